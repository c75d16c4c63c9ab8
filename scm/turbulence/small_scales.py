"""The dissipation rate, and the Lagrangian times and C_T² that follow from it.

All are on (time, face), and of the turbulence alone. `epsilon` is ε.
"""

import numpy as np

from scm.diagnostics.bulk import CONVECTIVE_WTHETA
from scm.diagnostics.run import Run, uses_tke
from scm.similarity.dissipation import (
    balanced_dissipation,
    lagrangian_time,
    temperature_structure_parameter,
    unstable_structure_parameter,
)
from scm.turbulence.convective_sigmas import TINY, Thermals

# ε h/w*³ of thermals: the mean buoyancy production of a layer that entrains a fifth of its heat.
_THERMAL_DISSIPATION = 0.4
_LEAST_AT_WALL = 0.25  # ε over u*³/κz
_LONGEST = 3600.0  # s: a motion that lasts longer is no turbulence
# θ's variance decays even where it was brought and not produced. This is that rate over σθ² ε/σw²,
# at half its value in the neutral surface layer.
_LEAST_DECAY = 0.2
# Air with less ε, in m²/s³, or less σw², in m²/s², is all but laminar. Its time scales would be
# 0/0, and with these floors they fall to zero.
_LAMINAR_DISSIPATION, _LAMINAR_VARIANCE = 1e-6, 1e-4


def dissipation(run: Run, rising: Thermals, sigma_w: np.ndarray, flat: np.ndarray) -> np.ndarray:
    """ε in m²/s³: the closure's own, or else what shear and buoyancy produce."""
    if uses_tke(run) and run["tke sink"].any():
        # E lags behind u* at the start, whereas σu and σv near the ground do not.
        wall = run["ustar"][:, None] ** 3 / (run.kappa * run.z_face + TINY)
        found = np.maximum(run["tke sink"], _LEAST_AT_WALL * flat * wall)
        if rising.present:  # E lacks the overshoot of the thermals, where σw has it
            lacking = np.fmax(1 - 2 * run["tke"] / (sigma_w**2 + TINY), 0.0)
            found += lacking * _THERMAL_DISSIPATION * rising.power
    else:
        lift = run.buoyancy * run["wthetav"]
        if rising.present:  # they spread their production over the layer
            lift *= 1 - rising.strength
        found = balanced_dissipation(run["stress"] * run["shear"], lift)
        if rising.present:
            found += _THERMAL_DISSIPATION * rising.power
    found[:, 0] = found[:, -1] = np.nan
    return found


def horizontal_time(sigma: np.ndarray, epsilon: np.ndarray) -> np.ndarray:
    """T_u from σu, or T_v from σv, in s."""
    time = lagrangian_time(sigma, np.maximum(epsilon, _LAMINAR_DISSIPATION))
    return np.minimum(time, _LONGEST)


def vertical_time(
    run: Run, rising: Thermals, sigma_w: np.ndarray, epsilon: np.ndarray
) -> np.ndarray:
    """T_w in s. It is K_h/σw², but for the thermals, which carry far more than K_h does."""
    variance = np.maximum(sigma_w**2, _LAMINAR_VARIANCE)
    time = np.minimum(run["kh"] / variance, _LONGEST)
    if rising.present:
        # At h the inversion stops them, and particles must not leak through it.
        inside = 1 - np.minimum(rising.height, 1.0) ** 4
        time += inside * rising.share(variance) * (horizontal_time(sigma_w, epsilon) - time)
    return time


def structure_parameter(
    run: Run, rising: Thermals, sigma_w: np.ndarray, sigma_theta: np.ndarray, epsilon: np.ndarray
) -> np.ndarray:
    """C_T² in K² m^(-2/3), from the local production of θ's variance, or what thermals bring."""
    variance = np.maximum(sigma_w**2, _LAMINAR_VARIANCE)
    decaying = _LEAST_DECAY * sigma_theta**2 * epsilon / variance
    produced = np.maximum(-run["wtheta"] * run["theta_gradient"], decaying)
    found = temperature_structure_parameter(produced, epsilon + TINY)
    if rising.present:
        surface = (run["ustar"][:, None], run["wtheta"][:, :1], run["wthetav"][:, :1])
        heated = run["wthetav"][:, :1] > CONVECTIVE_WTHETA
        lifted = unstable_structure_parameter(run.z_face, *surface, run.buoyancy)
        found = np.maximum(
            found, np.where((rising.strength > 0) & heated, lifted, 0.0) * rising.strength**2
        )
    return found
