"""The velocity scale of a heated surface layer (Troen and Mahrt 1986), and what follows from it."""

from scm.column.interface import Column
from scm.compiler.jit import kernel

SURFACE_LAYER_FRACTION = 0.1
CONVECTIVE_COEFFICIENT = 7.0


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
