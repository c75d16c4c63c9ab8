"""Boundary-layer depth from a bulk Richardson number (Troen and Mahrt 1986)."""

import numpy as np

from scm.column.frame import Frame
from scm.column.interface import Column, column_of
from scm.jit import kernel

CRITICAL_RI = 0.5
THERMAL_COEFFICIENT = 6.5
SURFACE_LAYER_FRACTION = 0.1
CONVECTIVE_COEFFICIENT = 7.0
# The paper takes the near-surface θ from the lowest level. A fixed height keeps the depth from
# changing as the grid is refined.
REFERENCE_HEIGHT = 10.0


@kernel
def velocity_scale(column: Column, z: float, gamma_m: float = CONVECTIVE_COEFFICIENT) -> float:
    """u*/φ_m with φ_m = (1 - γ z/L)^(-1/3), in m/s; finite at u* = 0, and u* in stable air."""
    return (column.ustar**3 + _buoyant_cube(column, z, gamma_m)) ** (1 / 3)


@kernel
def convective_share(column: Column, z: float) -> float:
    """1 - φ_m³: buoyancy's share of the cubed `velocity_scale` at z; 0 in stable air."""
    buoyant = _buoyant_cube(column, z, CONVECTIVE_COEFFICIENT)
    return buoyant / (buoyant + column.ustar**3) if buoyant > 0 else 0.0


@kernel
def _buoyant_cube(column: Column, z: float, gamma_m: float) -> float:
    return gamma_m * column.kappa * z * column.buoyancy * max(column.wtheta_v, 0.0)


@kernel
def match_surface_layer(column: Column, z: float, km: float, depth: float) -> float:
    """`km` drawn toward Monin–Obukhov's κ z w_s in a convective layer's lowest tenth, in m²/s.

    There a TKE is mostly the thermals' sideways gusts, which carry no stress. A K_m made from it
    would be at odds with the surface fluxes, and u* would grow with each finer grid.
    """
    top = SURFACE_LAYER_FRACTION * depth
    if not (column.wtheta_v > 0 and z < top):
        return km
    convective = convective_share(column, top)
    similar = column.kappa * z * velocity_scale(column, z)
    return km / (1 + convective * (1 - (z / top) ** 2) ** 2 * (km / similar - 1))


@kernel
def bulk_depth(
    column: Column,
    critical_ri: float = CRITICAL_RI,
    thermal_coefficient: float = THERMAL_COEFFICIENT,
    surface_fraction: float = SURFACE_LAYER_FRACTION,
    gamma_m: float = CONVECTIVE_COEFFICIENT,
    reference_height: float = REFERENCE_HEIGHT,
) -> float:
    """The lowest height, in m, where β z (θv - θ_s)/|U|² reaches `critical_ri`, or the lid.

    In convection θ_s carries the thermal excess C wθv/w_s, with w_s from a first estimate of the
    depth that has none.
    """
    depth = _crossing(column, critical_ri, reference_height, 0.0)
    if column.wtheta_v > 0:
        w_s = velocity_scale(column, surface_fraction * depth, gamma_m)
        excess = thermal_coefficient * column.wtheta_v / w_s
        depth = _crossing(column, critical_ri, reference_height, excess)
    return depth


@kernel
def _crossing(column: Column, critical_ri: float, reference_height: float, excess: float) -> float:
    z, last = column.z, len(column.z) - 1
    first = 1
    while first < last and z[first] <= reference_height:
        first += 1
    weight = min(max((reference_height - z[first - 1]) / (z[first] - z[first - 1]), 0.0), 1.0)
    z_below = z[first - 1] + weight * (z[first] - z[first - 1])
    u = column.u[first - 1] + weight * (column.u[first] - column.u[first - 1])
    v = column.v[first - 1] + weight * (column.v[first] - column.v[first - 1])
    theta = column.theta_v[first - 1] + weight * (column.theta_v[first] - column.theta_v[first - 1])
    buoyancy = column.buoyancy
    # Multiplied through by |U|², the criterion stays continuous in calm air. The small offset
    # keeps rounding noise in a calm, neutral column from deciding it.
    offset = 1e-6
    below = -buoyancy * z_below * excess - critical_ri * (u * u + v * v) - offset
    for k in range(first, last + 1):
        wind_squared = column.u[k] ** 2 + column.v[k] ** 2
        warmth = column.theta_v[k] - theta - excess
        here = buoyancy * z[k] * warmth - critical_ri * wind_squared - offset
        if here > 0:
            return z_below + (z[k] - z_below) * below / (below - here)
        z_below, below = z[k], here
    return column.z_face[last + 1]


def depth_scheme(frame: Frame, memory: np.ndarray) -> None:
    """For the closures at one height that ask for `air.depth`."""
    frame.layer.depth = bulk_depth(column_of(frame))
