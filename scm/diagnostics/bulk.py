"""Figures for the whole boundary layer. Compiled, since NumPy would take a tenth of a run."""

import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from scm.compiler.jit import compile_entry, kernel
from scm.compiler.types import MATRIX, NUMBER, VECTOR, VOID
from scm.similarity.scales import obukhov_length

SERIES = (
    *("ustar", "obukhov_length", "bl_height", "shear_depth", "thermal_depth", "feels_lid"),
    *("jet_speed", "jet_height", "wind_angle"),
)
_STRESS_SHARE = 0.05
_NEGLIGIBLE_FLUX, _LAMINAR_FLUX = 0.01, 1e-5  # as shares of the surface's
_NEAR_LID = 0.9
# An upward flux below this, in K m/s, is rounding or as good as neutral.
CONVECTIVE_WTHETA = 1e-6
# A wind maximum is a jet if it exceeds the winds around it by this, in m/s, and by this share of
# theirs. The Ekman spiral's 7 % is no jet.
JET_EXCESS, JET_SHARE = 0.5, 0.1
JET_TOP = 1500.0  # m: a higher one is not low-level
JET_CRITERION = (
    f"at least {JET_EXCESS:g} m/s and {100 * JET_SHARE:g} % faster than both a wind above it and "
    f"the wind at half its height, below {JET_TOP:g} m and outside a mixed layer"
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
def shear_depth(z_face: np.ndarray, uw: np.ndarray, vw: np.ndarray, ended: float) -> float:
    """h of stable and neutral air, in m, given the `stress_height` at which the stress has ended.

    A residual layer keeps a stress of its own, at which the surface's levels off. So the fall is
    continued as the steepest exponential from the ground through any face. That changes nothing
    where the stress falls ever faster in its logarithm, as (1 - z/h)^n does.
    """
    surface, height = _size(uw, vw, 0), ended
    for k in range(1, len(z_face)):
        share = _size(uw, vw, k) / surface if surface > 0 else 0.0
        if share < _STRESS_SHARE:
            break
        if share < 1:
            continued = z_face[k] * math.log(_STRESS_SHARE) / math.log(share) / (1 - _STRESS_SHARE)
            height = continued if continued < height else height
    return z_face[-1] if height > z_face[-1] else height


@kernel
def convective_height(z_face: np.ndarray, wtheta: np.ndarray) -> tuple[float, float]:
    """The height in m of the lowest flux of θv in the entrainment zone, above the upward flux.

    Where a closure entrains next to nothing, the height is that at which the upward flux ends.
    It lies between faces. The second result is the face on which it was found.
    """
    negligible, ended, top = _NEGLIGIBLE_FLUX * wtheta[0], 1, len(z_face) - 1
    while wtheta[ended] >= negligible and ended < top:
        ended += 1
    lowest = ended
    for k in range(ended + 1, top + 1):
        if wtheta[k] < wtheta[lowest]:
            lowest = k
        entrained = wtheta[lowest] < -negligible <= wtheta[k]
        if entrained or abs(wtheta[k]) < _LAMINAR_FLUX * wtheta[0]:
            break
    if wtheta[lowest] < -negligible:  # never on the lid, where the flux is zero
        return _vertex(z_face, wtheta, lowest), z_face[lowest]
    below = wtheta[ended - 1]
    weight = (below - negligible) / (below - wtheta[ended])
    return z_face[ended - 1] + weight * (z_face[ended] - z_face[ended - 1]), z_face[ended]


@kernel
def _vertex(z: np.ndarray, values: np.ndarray, k: int) -> float:
    """The height of the extreme of the parabola through an extreme at k and its neighbours."""
    below = (values[k] - values[k - 1]) / (z[k] - z[k - 1])
    above = (values[k + 1] - values[k]) / (z[k + 1] - z[k])
    return 0.5 * (z[k - 1] + z[k] + (z[k + 1] - z[k - 1]) * below / (below - above))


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
def jet(
    z: np.ndarray, u: np.ndarray, v: np.ndarray, ug: np.ndarray, vg: np.ndarray
) -> tuple[float, float]:
    """Speed and height of the jet that most exceeds a wind above it; missing if there is none.

    A wind above counts with the greatest speed of its inertial swing about the geostrophic wind
    (ug, vg), so that a passing lull aloft does not make a jet of the wind beneath it.
    """
    speed, height, excess, half = math.nan, math.nan, 0.0, 0
    for k in range(1, len(z) - 1):
        here = _size(u, v, k)
        if z[k] > JET_TOP or not _size(u, v, k - 1) <= here > _size(u, v, k + 1):
            continue
        while z[half + 1] < 0.5 * z[k]:
            half += 1
        weight = max(0.5 * z[k] - z[half], 0.0) / (z[half + 1] - z[half])
        below = (1 - weight) * _size(u, v, half) + weight * _size(u, v, half + 1)
        above, level = here, k + 1
        while level < len(z) and _size(u, v, level) <= here:
            swing = math.sqrt((u[level] - ug[level]) ** 2 + (v[level] - vg[level]) ** 2)
            fastest = _size(ug, vg, level) + swing
            above, level = min(above, fastest if fastest >= 0 else _size(u, v, level)), level + 1
        around = max(above, below)
        if here - around > max(JET_EXCESS, JET_SHARE * around) and here - above > excess:
            speed, height, excess = here, z[k], here - above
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
    geostrophic: tuple[np.ndarray, np.ndarray],
    buoyancy: float,
    kappa: float,
) -> dict[str, np.ndarray]:
    """Each of SERIES, from the solver's records and the geostrophic wind on (time, z)."""
    found = np.empty((len(SERIES), len(fields["u"])))
    flux = "wthetav" if "wthetav" in fields else "wtheta"
    profiles = (fields[name] for name in ("u", "v", "uw", "vw", flux))
    compiled_series()(z, z_face, *profiles, *geostrophic, buoyancy, kappa, found)
    return dict(zip(SERIES, found, strict=True))


@functools.cache
def compiled_series() -> Any:
    return compile_entry(_fill, VOID(VECTOR, VECTOR, *[MATRIX] * 7, NUMBER, NUMBER, MATRIX))


def _fill(
    z: np.ndarray,
    z_face: np.ndarray,
    u: np.ndarray,
    v: np.ndarray,
    uw: np.ndarray,
    vw: np.ndarray,
    wtheta: np.ndarray,
    ug: np.ndarray,
    vg: np.ndarray,
    buoyancy: float,
    kappa: float,
    found: np.ndarray,
) -> None:
    for t in range(len(u)):
        ustar, flux = math.sqrt(math.hypot(uw[t, 0], vw[t, 0])), wtheta[t, 0]
        length = obukhov_length(ustar, flux, buoyancy, kappa) if flux != 0 else math.nan
        stirred = stress_height(z_face, uw[t], vw[t])
        height = sheared = reached = shear_depth(z_face, uw[t], vw[t], stirred)
        if flux > CONVECTIVE_WTHETA:
            height, reached = convective_height(z_face, wtheta[t])
            stirred = reached
        near_lid = 1.0 if feels_lid(z_face, stirred, uw[t], vw[t]) else 0.0
        jet_speed, jet_height = jet(z, u[t], v[t], ug[t], vg[t])
        if flux > CONVECTIVE_WTHETA and height > max(jet_height, CONVECTIVE * length):
            jet_speed = jet_height = math.nan
        angle = turning_angle(u[t, 0], v[t, 0], ug[t, 0], vg[t, 0])
        values = (ustar, length, height, sheared, reached, near_lid, jet_speed, jet_height, angle)
        for row in range(len(values)):
            found[row, t] = values[row]
