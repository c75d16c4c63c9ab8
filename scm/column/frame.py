"""What a scheme sees of the column at one evaluation. `scheme.py` says how to declare one."""

from typing import Any, NamedTuple

import numpy as np

from scm.compiler.jit import caller, kernel
from scm.compiler.types import MATRIX, VECTOR, VOID, record_type, tuple_type

# The first rows of the state. Q is there only if `layer.humid`. If `layer.cloudy`, THETA and Q
# hold θl and qt.
U, V, THETA, Q = range(4)

# The rows of `profiles` that every case has. An Assembly hands out more.
ZERO, Z, Z_FACE, DZ, INVERSE_SPACING, INVERSE_DZ, THETA_V, SHEAR, N2 = range(9)
# Series, in the first entry: the case's values at the ground, and what the surface reports.
THERMAL, MOISTURE, Z0M, Z0H, USTAR, SURFACE_THETA, SURFACE_LIMIT, SURFACE_ZETA = range(9, 17)
# Fixed in time, and filled only for those who need them: in cells, then on faces.
PRESSURE, EXNER, DENSITY, PRESSURE_FACE, EXNER_FACE = range(17, 22)
# If `layer.cloudy`: the true θ and vapour, the cloud, and that of a closure's updraught.
AIR_THETA, VAPOUR, LIQUID, CLOUD_FRACTION, UPDRAUGHT_CLOUD, UPDRAUGHT_LIQUID = range(22, 28)
# What a whole-column closure sees besides, and then what any closure may fill.
FLOORED_SHEAR, RI, PRANDTL, DU_DZ, DV_DZ, DTHETA_DZ, DQ_DZ, SIGMA_W, SIGMA_THETA = range(28, 37)
KM, KH, COUNTERGRADIENT, MASS_FLUX, ENTRAINMENT, UPDRAUGHT_EXCESS = range(37, 43)
NONLOCAL, FIXED_ROWS = 43, 47  # the non-local fluxes of u, v, θ and q

_SCALARS = [
    # Set once
    *("z", "buoyancy", "kappa", "coriolis", "humid", "cloudy"),
    *("neutral_prandtl", "prandtl_slope", "prandtl_root"),  # what `closure.prandtl` imposes
    "flux_given",  # THERMAL is wθ, and not the surface θ
    "q_given",  # MOISTURE is the surface q, and not wq
    *("ustar_given", "wall_km", "wall_kh"),
    # Set by the solver
    "time",
    "lead",  # how far a trial state is ahead of the last accepted one, in s; 0 for that itself
    "recording",
    # The surface layer's input, and what it keeps for the roughness lengths last seen
    *("z0m", "z0h", "given_ustar", "known_z0m", "known_z0h", "neutral_m", "neutral_h"),
    *("zeta_min", "by_excess_min", "by_flux_min", "zeta_max", "by_excess_max", "by_flux_max"),
    # Its results
    "zeta",
    "ustar",  # includes the gusts of free convection
    "drag",  # uw = -drag u, in m/s
    "exchange",  # a scalar's flux over its excess at the ground, in m/s
    *("wtheta", "wq", "wtheta_v", "limit"),
    *("bounded_time", "first_bounded", "last_time", "last_limit"),  # under the stable bound
    "deposition",  # the flux of droplets into the ground, in kg/kg times m/s
    "depth",  # from a bulk Richardson number, for the closures that ask for it
]
LAYER = np.dtype((np.record, [(name, "f8") for name in _SCALARS]))


class Frame(NamedTuple):
    """One evaluation. A field has the same row in `state`, `fluxes` and `couplings`.

    The start of a step and its trial end have a Frame each; they share `layer` and `profiles`.
    Schemes fill the first entry of `fluxes` and `couplings`, and the solver diffuses the rest.
    """

    layer: Any  # a LAYER record
    state: np.ndarray  # (field, level); entry k of a field on faces lies on face k + 1
    fluxes: np.ndarray  # (field, at least level + 1), upward
    couplings: np.ndarray  # the same shape: how fast a flux grows with the difference, in m/s
    sources: np.ndarray  # (term, level): tendencies times the cell's depth
    profiles: np.ndarray  # (row, level + 1): the grid, the forcing now, K, and diagnostics


FRAME_TYPE = tuple_type([record_type(LAYER), *[MATRIX] * 5], Frame)
SCHEME_SIGNATURE = VOID(FRAME_TYPE, VECTOR)
call_scheme = caller(SCHEME_SIGNATURE)


@kernel
def true_air(frame: Frame, k: int) -> tuple[float, float]:
    """Cell k's θ and vapour, which in cloud are not what the state holds."""
    if frame.layer.cloudy:
        return frame.profiles[AIR_THETA, k], frame.profiles[VAPOUR, k]
    return frame.state[THETA, k], frame.state[Q, k] if frame.layer.humid else 0.0


@kernel
def half_rise(profiles: np.ndarray, values: np.ndarray, k: int) -> float:
    """The change from cell k's centre to its top, limited; one-sided in the outermost cells."""
    lower, upper = max(k, 1), min(k + 1, len(values) - 1)
    below = (values[lower] - values[lower - 1]) * profiles[INVERSE_SPACING, lower]
    above = (values[upper] - values[upper - 1]) * profiles[INVERSE_SPACING, upper]
    return 0.5 * profiles[DZ, k] * limited_slope(below, above)


@kernel
def limited_slope(below: float, above: float) -> float:
    """Van Leer's mean of two gradients, with which transport makes no new extremes."""
    return 2 * below * above / (below + above) if below * above > 0 else 0.0
