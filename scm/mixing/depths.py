"""Measures of a boundary layer's depth that several closures share."""

import math

import numpy as np

from scm.column.frame import Frame
from scm.column.interface import Column, Prognostic, column_of
from scm.compiler.jit import kernel, summing_kernel
from scm.mixing.convection import CONVECTIVE_COEFFICIENT, SURFACE_LAYER_FRACTION, velocity_scale

CRITICAL_RI, THERMAL_COEFFICIENT = 0.5, 6.5  # Troen and Mahrt (1986)
# They take the near-surface θ from the lowest level. A fixed height keeps the depth from changing
# as the grid is refined.
REFERENCE_HEIGHT = 10.0
# The share of the floor's √E that still counts, so that a column at rest has a centroid too.
_AT_REST = 1e-3
# A bulk Richardson number has firmly passed its critical value once it exceeds it by this share.
_MARGIN = 0.05
_CALM = 1e-6  # m²/s²: keeps rounding noise in a calm, neutral column from deciding the depth


@kernel
def turbulence_centroid(
    column: Column, tke: Prognostic, floor: float, connected: bool = False
) -> float:
    """∫ z √E dz / ∫ √E dz, in m (Mellor and Yamada 1974).

    √E is counted from that of its `floor`, or the still air under a high model top would raise it.
    If `connected`, the weight follows each fall of √E with height but none of its rises, so that
    turbulence which is cut off aloft, as in a residual layer, does not count.
    """
    still, energy, cells = (1 - _AT_REST) * math.sqrt(floor), tke.value, len(column.z)
    scale, moment, total, first = 1.0, 0.0, 0.0, 0
    while first < cells:  # through each stretch in which √E counts as it is
        end = first if connected else cells
        while end < cells and energy[end + 1] <= energy[end]:
            end += 1
        sums = _integrals(column.z[first:end], column.dz[first:], energy[first:], still)
        moment, total, first = moment + scale * sums[0], total + scale * sums[1], end + 1
        if end < cells:  # it rises through this cell
            held = scale * _above(energy[end], still)
            moment += held * column.dz[end] * column.z[end]
            total += held * column.dz[end]
            scale = held / _above(energy[end + 1], still)
    return moment / total


@summing_kernel
def _integrals(
    z: np.ndarray, dz: np.ndarray, energy: np.ndarray, still: float
) -> tuple[float, float]:
    moment = total = 0.0
    for k in range(len(z)):
        part = 0.5 * (_above(energy[k], still) + _above(energy[k + 1], still)) * dz[k]
        moment, total = moment + part * z[k], total + part
    return moment, total


@kernel
def _above(energy: float, still: float) -> float:
    return max(math.sqrt(energy) - still, 0.0)


@kernel
def bulk_depth(
    column: Column,
    critical_ri: float = CRITICAL_RI,
    thermal_coefficient: float = THERMAL_COEFFICIENT,
    surface_fraction: float = SURFACE_LAYER_FRACTION,
    gamma_m: float = CONVECTIVE_COEFFICIENT,
    reference_height: float = REFERENCE_HEIGHT,
) -> float:
    """The lowest height, in m, where β z (θv - θ_s)/|U|² reaches `critical_ri`, or the top.

    In convection θ_s carries the thermal excess C wθv/w_s, with w_s from a first estimate of the
    depth that has none.
    """
    return next_bulk_depth(
        column, critical_ri, thermal_coefficient, surface_fraction, gamma_m, reference_height, 0.0
    )[0]


@kernel
def next_bulk_depth(
    column: Column,
    critical_ri: float,
    thermal_coefficient: float,
    surface_fraction: float,
    gamma_m: float,
    reference_height: float,
    passed: float,
) -> tuple[float, float]:
    """The lowest depth that is firmer than `passed`, and its firmness. With 0, it is `bulk_depth`.

    The number may pass its critical value only just, and fall back above. The depth is then about
    to jump. The firmness rises smoothly from 0 to 1 as the number's peak excess there nears 5 %.
    A closure stays continuous if it weights each depth's mixing by what it adds to the firmness.
    """
    calm, excess = _CALM / critical_ri, 0.0
    if column.wtheta_v > 0:
        depth = _crossing(column, critical_ri, reference_height, 0.0, calm, True, 0.0)[0]
        w_s = velocity_scale(column, surface_fraction * depth, gamma_m)
        excess = thermal_coefficient * column.wtheta_v / w_s
    return _crossing(column, critical_ri, reference_height, excess, calm, True, passed)


@kernel
def sheared_depth(
    column: Column, critical_ri: float, friction: float, reference_height: float, excess: float
) -> float:
    """The boundary-layer height of Vogelezang and Holtslag (1996), in m, or the model top.

    It is the lowest z where (g/θ₀) (z - z_s) (θv - θv_s - excess)/(|U - U_s|² + friction u*²)
    reaches `critical_ri`. z_s is `reference_height` in m, or the first level if that is higher.
    """
    return next_sheared_depth(column, critical_ri, friction, reference_height, excess, 0.0)[0]


@kernel
def next_sheared_depth(
    column: Column,
    critical_ri: float,
    friction: float,
    reference_height: float,
    excess: float,
    passed: float,
) -> tuple[float, float]:
    """As `next_bulk_depth`, for `sheared_depth`."""
    stirring = friction * column.ustar**2 + _CALM
    return _crossing(column, critical_ri, reference_height, excess, stirring, False, passed)


@kernel
def _crossing(
    column: Column,
    critical_ri: float,
    reference_height: float,
    excess: float,
    stirring: float,
    from_ground: bool,
    passed: float,
) -> tuple[float, float]:
    """Where a bulk Richardson number reaches `critical_ri`, and how firmly: see `next_bulk_depth`.

    θv is compared with that at the reference height. So are the height and the wind, unless they
    are counted `from_ground`. Multiplied through by its denominator, the criterion stays
    continuous in calm air.
    """
    z, u, v, theta_v = column.z, column.u, column.v, column.theta_v
    first = 1
    while first < len(z) - 1 and z[first] <= reference_height:
        first += 1
    z_below = min(max(reference_height, z[0]), z[first])
    down = (z[first] - z_below) / (z[first] - z[first - 1])
    u_s, v_s = _below(u, first, down), _below(v, first, down)
    theta_s = _below(theta_v, first, down) + excess
    z_0, u_0, v_0 = (0.0, 0.0, 0.0) if from_ground else (z_below, u_s, v_s)
    kinetic = (u_s - u_0) ** 2 + (v_s - v_0) ** 2 + stirring
    below = -column.buoyancy * (z_below - z_0) * excess - critical_ri * kinetic
    depth, firmness = column.z_face[len(z)], 0.0
    for k in range(first, len(z)):
        kinetic = (u[k] - u_0) ** 2 + (v[k] - v_0) ** 2 + stirring
        here = column.buoyancy * (z[k] - z_0) * (theta_v[k] - theta_s) - critical_ri * kinetic
        if here > 0:
            if below <= 0:
                depth = z_below + (z[k] - z_below) * below / (below - here)
            excess_share = here / (_MARGIN * critical_ri * kinetic)
            if excess_share >= 1:
                return depth, 1.0
            firmness = max(firmness, excess_share**2 * (3 - 2 * excess_share))
        elif firmness > passed:
            return depth, firmness
        z_below, below = z[k], here
    return (depth, firmness) if firmness > passed else (column.z_face[len(z)], 1.0)


@kernel
def _below(values: np.ndarray, k: int, share: float) -> float:
    """The value that share of the way from level k to the one beneath it."""
    return values[k] + share * (values[k - 1] - values[k])


def depth_scheme(frame: Frame, memory: np.ndarray) -> None:
    """For the closures at one height that ask for `air.depth`."""
    frame.layer.depth = bulk_depth(column_of(frame))
