"""Figures for the whole boundary layer. Compiled, since NumPy would take a tenth of a run."""

import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numba import float64, void

from scm.column.frame import MATRIX, VECTOR
from scm.jit import compile_entry, kernel
from scm.similarity.scales import obukhov_length

SERIES = (
    *("ustar", "obukhov_length", "bl_height", "feels_lid"),
    *("jet_speed", "jet_height", "wind_angle"),
)
_STRESS_SHARE = 0.05
_NEGLIGIBLE_FLUX, _LAMINAR_FLUX = 0.01, 1e-5  # as shares of the surface's
_NEAR_LID = 0.9
# An upward flux below this, in K m/s, is rounding or as good as neutral.
CONVECTIVE_WTHETA = 1e-6
# Stress that grows again by this factor belongs to another layer of turbulence.
_RECOVERY = 1.2
# So does stress above a cooled layer that is deeper than L, yet only this share of its height.
_SHALLOW = 0.25
# A wind maximum is a jet if it exceeds a wind above it by this, in m/s, and by this share of that
# wind. The Ekman spiral's 7 % is no jet.
JET_EXCESS, JET_SHARE = 0.5, 0.1
JET_CRITERION = (
    f"at least {JET_EXCESS:g} m/s and {100 * JET_SHARE:g} % faster than a wind above it, "
    "outside a mixed layer"
)
# h/L beyond which a layer is stable or convective, as in `similarity.scaling_regime`.
STABLE, CONVECTIVE = 1.0, -5.0


@kernel
def _size(x: np.ndarray, y: np.ndarray, k: int) -> float:
    return math.sqrt(x[k] * x[k] + y[k] * y[k])


@kernel
def stress_height(z: np.ndarray, uw: np.ndarray, vw: np.ndarray) -> float:
    """The height of 5 % of the surface stress, over 0.95, in m (Beare et al. 2006).

    Missing where there is no surface stress, or the stress never falls so far.
    """
    below = _size(uw, vw, 0)
    threshold = _STRESS_SHARE * below
    for k in range(1, len(z)):
        here = _size(uw, vw, k)
        if here < threshold:
            height = z[k - 1] + (z[k] - z[k - 1]) * (below - threshold) / (below - here)
            return height / (1 - _STRESS_SHARE)
        below = here
    return math.nan


@kernel
def boundary_layer_height(
    z_face: np.ndarray, uw: np.ndarray, vw: np.ndarray, wtheta: np.ndarray, length: float
) -> float:
    """Where the surface's turbulence ends, in m; at most the lid.

    `wtheta` is the flux of θv, and `length` the Obukhov length.
    """
    if wtheta[0] > CONVECTIVE_WTHETA:
        return _convective_height(z_face, wtheta)
    height = stress_height(z_face, uw, vw)
    if wtheta[0] < -CONVECTIVE_WTHETA and height > 0:
        # The day's residual layer may keep a stress of its own above the night's layer.
        cooled = _cooled_height(z_face, wtheta)
        height = cooled if length < cooled < _SHALLOW * height else _dip(z_face, uw, vw, height)
    return z_face[-1] if height > z_face[-1] else height


@kernel
def _convective_height(z_face: np.ndarray, wtheta: np.ndarray) -> float:
    """The height of the lowest flux in the entrainment zone, which adjoins the upward flux.

    Where a closure entrains next to nothing, the height is that at which the upward flux ends.
    """
    negligible, ended = _NEGLIGIBLE_FLUX * wtheta[0], 1
    while wtheta[ended] >= negligible and ended < len(z_face) - 1:
        ended += 1
    lowest = ended
    for k in range(ended + 1, len(z_face)):
        if wtheta[k] < wtheta[lowest]:
            lowest = k
        entrained = wtheta[lowest] < -negligible <= wtheta[k]
        if entrained or abs(wtheta[k]) < _LAMINAR_FLUX * wtheta[0]:
            break
    return z_face[lowest if wtheta[lowest] < -negligible else ended]


@kernel
def _cooled_height(z_face: np.ndarray, wtheta: np.ndarray) -> float:
    """The height of 5 % of a downward surface flux, over 0.95."""
    threshold, k = _STRESS_SHARE * wtheta[0], 1
    while wtheta[k] <= threshold and k < len(z_face) - 1:
        k += 1
    weight = (threshold - wtheta[k - 1]) / (wtheta[k] - wtheta[k - 1])
    return (z_face[k - 1] + weight * (z_face[k] - z_face[k - 1])) / (1 - _STRESS_SHARE)


@kernel
def _dip(z_face: np.ndarray, uw: np.ndarray, vw: np.ndarray, top: float) -> float:
    """The height of a clear minimum of the stress below `top`; else `top`."""
    least, height = _size(uw, vw, 0), top
    for k in range(1, len(z_face)):
        if z_face[k] > (1 - _STRESS_SHARE) * top:
            break
        here = _size(uw, vw, k)
        if here < least:
            least, height = here, z_face[k]
        elif here > _RECOVERY * least:
            return height
    return top


@kernel
def feels_lid(z_face: np.ndarray, height: float, uw: np.ndarray, vw: np.ndarray) -> bool:
    """Whether the boundary layer, or the tail of a deep one's stress, reaches 0.9 of the lid."""
    lid = z_face[-1]
    if not height > 0.5 * lid:
        return False
    face = len(z_face) - 1
    while z_face[face - 1] >= _NEAR_LID * lid:
        face -= 1
    return height >= _NEAR_LID * lid or _size(uw, vw, face) > _NEGLIGIBLE_FLUX * _size(uw, vw, 0)


@kernel
def jet(z: np.ndarray, u: np.ndarray, v: np.ndarray) -> tuple[float, float]:
    """Speed and height of the jet that most exceeds a wind above it; missing if there is none."""
    speed, height, slowest, excess = math.nan, math.nan, math.inf, JET_EXCESS
    for k in range(len(z) - 1, -1, -1):
        here = _size(u, v, k)
        if here < slowest:
            slowest = here
        elif here - slowest > max(excess, JET_SHARE * slowest):
            speed, height, excess = here, z[k], here - slowest
    return speed, height


@kernel
def turning_angle(u: float, v: float, u_aloft: float, v_aloft: float) -> float:
    """Degrees anticlockwise from the wind aloft to (u, v); missing where either is calm."""
    cross, dot = u_aloft * v - v_aloft * u, u_aloft * u + v_aloft * v
    return math.degrees(math.atan2(cross, dot)) if cross != 0 or dot != 0 else math.nan


def bulk_series(
    z: np.ndarray,
    z_face: np.ndarray,
    fields: Mapping[str, np.ndarray],
    aloft: np.ndarray,
    buoyancy: float,
    kappa: float,
) -> dict[str, np.ndarray]:
    """Each of SERIES, from the solver's records and the geostrophic wind on (component, time)."""
    found = np.empty((len(SERIES), aloft.shape[1]))
    flux = "wthetav" if "wthetav" in fields else "wtheta"
    profiles = (fields[name] for name in ("u", "v", "uw", "vw", flux))
    compiled_series()(z, z_face, *profiles, aloft, buoyancy, kappa, found)
    return dict(zip(SERIES, found, strict=True))


@functools.cache
def compiled_series() -> Any:
    return compile_entry(_fill, void(VECTOR, VECTOR, *[MATRIX] * 6, float64, float64, MATRIX))


def _fill(
    z: np.ndarray,
    z_face: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    uw: np.ndarray,
    vw: np.ndarray,
    wtheta: np.ndarray,
    aloft: np.ndarray,
    buoyancy: float,
    kappa: float,
    found: np.ndarray,
) -> None:
    for t in range(len(u)):
        ustar, flux = math.sqrt(math.hypot(uw[t, 0], vw[t, 0])), wtheta[t, 0]
        length = obukhov_length(ustar, flux, buoyancy, kappa) if flux != 0 else math.nan
        height = boundary_layer_height(z_face, uw[t], vw[t], wtheta[t], length)
        stirred = height if flux > CONVECTIVE_WTHETA else stress_height(z_face, uw[t], vw[t])
        near_lid = 1.0 if feels_lid(z_face, stirred, uw[t], vw[t]) else 0.0
        jet_speed, jet_height = jet(z, u[t], v[t])
        if flux > CONVECTIVE_WTHETA and height > max(jet_height, CONVECTIVE * length):
            jet_speed = jet_height = math.nan
        angle = turning_angle(u[t, 0], v[t, 0], aloft[0, t], aloft[1, t])
        values = (ustar, length, height, near_lid, jet_speed, jet_height, angle)
        for row in range(len(values)):
            found[row, t] = values[row]
