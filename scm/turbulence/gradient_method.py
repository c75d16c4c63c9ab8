"""Fluxes and standard deviations from local gradients, with the model's own functions."""

from collections.abc import Mapping

import numpy as np

from scm import similarity
from scm.column import Closure, local_diffusivities
from scm.errors import RunError
from scm.turbulence.local_similarity import Fields

MOMENTS = ("stress", "wtheta", "sigma_w", "sigma_theta")


def is_local(closure: Closure, settings: Mapping) -> bool:
    """Whether local gradients suffice, as they do for a mixing length with its matching off."""
    switches = ("surface_matching", "depth_exponent")
    return closure.local or all(settings.get(name) == 0 for name in switches)


def _n2(air: Fields) -> np.ndarray:
    """N², which in humid air does not follow from θ alone."""
    return air["n2"] if "n2" in air else air["buoyancy"] * air["theta_gradient"]


def closure_fluxes(air: Fields, name: str, parameters: Mapping) -> dict[str, np.ndarray]:
    """K_m, K_h, τ = K_m S and wθ = −K_h Γ (Sorbjan 2012, eq. 1), by a closure.

    One for which `is_local` fails needs the surface's `ustar` and `inverse_obukhov` in `air`.
    """
    shear, gradient = air["shear"], air["theta_gradient"]
    surface = air.get("ustar", 0.0), air.get("inverse_obukhov", 0.0), np.inf
    z, n2 = air["z"], _n2(air)
    km, kh = local_diffusivities(name, z, shear, n2, surface=surface, **parameters)
    sound = (np.minimum(km, kh) >= 0) & np.isfinite(km + kh)
    if (wrong := ~sound & np.isfinite(shear + n2 + surface[0] + surface[1])).any():
        at = [np.broadcast_to(each, wrong.shape)[wrong][0] for each in (km, kh, z, shear, n2)]
        raise RunError(
            "closure {} gives K_m = {:.3g} and K_h = {:.3g} m²/s at {:g} m, where S = {:.3g} 1/s "
            "and N² = {:.3g} 1/s². Return a finite K that is not negative.".format(name, *at)
        )
    return {"km": km, "kh": kh, "stress": km * shear, "wtheta": 0.0 - kh * gradient}


def sorbjan_sigmas(air: Fields, asymptotic_length: np.ndarray | float) -> dict[str, np.ndarray]:
    """σw and σθ by Sorbjan (2012), eqs. 14c, 14d and 18; NaN in unstable air."""
    length = similarity.blackadar_length(air["z"], asymptotic_length)
    return {
        "sigma_w": similarity.sorbjan_sigma_w(length, air["shear"], air["ri"]),
        "sigma_theta": similarity.sorbjan_sigma_theta(
            length, np.abs(air["theta_gradient"]), air["ri"]
        ),
    }


def scaled_moments(air: Fields, length: np.ndarray) -> dict[str, np.ndarray]:
    """G_t, G_h, G_w and G_θ (Sorbjan 2012, eq. 14) of the moments in `air`, for a length l_o."""
    gradient = air["theta_gradient"]
    with np.errstate(all="ignore"):
        _, velocity, temperature = similarity.gradient_scales(length, gradient, _n2(air) / gradient)
        scales = (velocity**2, -velocity * temperature, velocity, temperature)
        return {n: air[n] / scale for n, scale in zip(MOMENTS, scales, strict=True) if n in air}


SIMILARITY_FUNCTIONS = {
    "stress": similarity.sorbjan_g_t,
    "wtheta": similarity.sorbjan_g_h,
    "sigma_w": similarity.sorbjan_g_w,
    "sigma_theta": similarity.sorbjan_g_theta,
}
