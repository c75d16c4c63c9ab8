"""σu, along the wind at each height, and σv, across it.

At the ground they are the surface layer's published values. Those include wide, flat eddies that
carry no flux and that no closure's TKE holds, and which die out with height.
"""

import numpy as np

from scm import similarity
from scm.column.assembly import on_faces
from scm.diagnostics.run import Run, uses_tke
from scm.turbulence.convective_sigmas import TINY, Thermals

# These seven are our fit to the large-eddy simulations of the suite `clear`.
_FLAT_EDDIES = 0.25  # the z/h at which they have died out
_ALONG, _ACROSS = 2.1, 1.9  # σu² and σv² over the stress
_PRODUCED = 1.7  # what the component along the stress has besides, over the stress
_THERMALS = 0.19  # σu² and σv² over w*²
_CARRIED = 0.6  # the share of shear's variance that is lost where thermals carry the stress
_LIFTED = 3.5  # σu² over u*² at h, where thermals bring slow air up into the faster wind
# The least σu² + σv² over σw². The middle of a free convective layer has 0.7.
_LEAST = 0.5
_MOST = 6.0  # σu² + σv² over E or σw², so that they end where the closure's turbulence does
_NEUTRAL = np.array([similarity.neutral_sigma_u(1.0), similarity.neutral_sigma_v(1.0)])
_GUSTS = float(similarity.unstable_sigma_horizontal(1.0, 0.0, 1.0, 1.0))  # over w*


def horizontal_variances(
    run: Run, rising: Thermals, sigma_w: np.ndarray, flat: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """σu² and σv² in m²/s² on (time, face), with their surface values on the lowest face.

    `flat` is the weight that `flat_eddies` gives.
    """
    vertical = np.fmax(sigma_w**2, TINY)
    along, across = _from_fluxes(run, rising, vertical)
    total = along + across
    wanted = _within_tke(run, rising, vertical, total) if uses_tke(run) else total
    scale = np.maximum(wanted, _LEAST * vertical) / total
    low = np.s_[:, : np.count_nonzero(flat.any(axis=0))]
    # With either variance below this, the stress could be more than they allow.
    needed = run["stress"] * run["stress"] / vertical
    needed[vertical == TINY] = 0.0
    for variance, surface in zip((along, across), _at_the_ground(run, rising), strict=True):
        variance *= scale
        variance[low] += flat[low] * (surface[:, None] - variance[low])
        np.maximum(variance, needed, out=variance)
    return along, across


def _from_fluxes(run: Run, rising: Thermals, vertical: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """σu² and σv² above the surface layer: multiples of the stress, and of the thermals' w*²."""
    produced = _PRODUCED * _stress_along_wind(run)
    along = _ALONG * run["stress"] + produced
    across = (_ACROSS + _PRODUCED) * run["stress"] - produced
    if rising.present:
        kept = 1 - _CARRIED * rising.share(vertical)
        height = np.minimum(run.z_face / _depth(run, rising), 1.0)
        along += _LIFTED * (rising.strength * run["ustar"][:, None] * height) ** 2
        stirred = _THERMALS * rising.velocity**2
        along, across = kept * along + stirred, kept * across + stirred
    return along + TINY, across + TINY


def _at_the_ground(run: Run, rising: Thermals) -> np.ndarray:
    """σu² and σv² in time: neutral values, with the gusts of Panofsky et al. (1977) in cubes."""
    sheared = np.multiply.outer(_NEUTRAL**3, run["ustar"] ** 3)
    return np.cbrt(sheared + (_GUSTS * rising.velocity[:, 0]) ** 3) ** 2


def flat_eddies(run: Run, rising: Thermals) -> np.ndarray:
    """The weight of the surface's values on (time, face), from 1 at the ground to 0."""
    return np.maximum(1 - run.z_face / (_FLAT_EDDIES * _depth(run, rising)), 0.0) ** 2


def largest_stress_correlation(run: Run) -> float:
    """The most that the stress reaches over σw times the smaller of σu and σv.

    Up to 1, the stress is one that real air could have, whatever its direction.
    """
    allowed = (run["sigma_w"] * np.minimum(run["sigma_u"], run["sigma_v"]))[:, 1:-1]
    stress = run["stress"][:, 1:-1]
    with np.errstate(divide="ignore"):
        return float(np.max(stress[stress > 1e-12] / allowed[stress > 1e-12], initial=0.0))


def _within_tke(run: Run, rising: Thermals, vertical: np.ndarray, total: np.ndarray) -> np.ndarray:
    """σu² + σv²: what σw² leaves of 2E, or the `total` from the fluxes where thermals rule.

    Thermals spread out near the ground and the inversion, which a single E cannot know. Once they
    are too weak to explain E, as at dusk, it counts again.
    """
    left = 2 * run["tke"] - vertical
    if not rising.present:
        return left
    ruling = rising.strength * np.minimum(4 * rising.velocity**2 / (run["tke"] + TINY), 1.0)
    wanted = total + (1 - ruling) ** 2 * (left - total)
    return np.minimum(wanted, _MOST * np.maximum(run["tke"], vertical))


def _stress_along_wind(run: Run) -> np.ndarray:
    """τ cos² of the angle between them. That share of shear production goes to σu²."""
    u, v = on_faces(run["u"]), on_faces(run["v"])
    along = run["uw"] * u + run["vw"] * v
    return along * along / (run["stress"] * (u * u + v * v) + TINY)


def _depth(run: Run, rising: Thermals) -> np.ndarray:
    """h on (time, 1). It passes from shear's to the thermals' smoothly, as they take over."""
    sheared = np.fmax(run["shear_depth"][:, None], TINY)
    if not rising.present:
        return sheared
    thermal = rising.velocity[:, :1] ** 3
    weight = thermal / (thermal + run["ustar"][:, None] ** 3 + TINY)
    return sheared + weight * (np.fmax(run["bl_height"][:, None], TINY) - sheared)
