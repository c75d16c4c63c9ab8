"""A tower's turbulence statistics, from its gradients. docs/diagnosis.md has the equations."""

from collections.abc import Mapping

import numpy as np

from scm import similarity
from scm.similarity.dissipation import (
    balanced_dissipation,
    lagrangian_time,
    temperature_structure_parameter,
)
from scm.similarity.scales import SORBJAN_LENGTH
from scm.turbulence.gradient_method import closure_fluxes, sorbjan_sigmas
from scm.turbulence.local_similarity import Fields, finite
from scm.turbulence.submeso import joint_time, motions

HORIZONTAL = ("sigma_u", "sigma_v")
_USTAR_OVER_G, _CORIOLIS = 0.03, 1e-4


def windy_length(lowest: Fields) -> np.ndarray:
    """A record's λ in m, from the gradients at a mast's lowest level.

    Sorbjan's (2012) 12 m suits quiet nights, and gives half of the σw of windy ones. There this
    is Blackadar's 2.7e-4 G/f (ibid., after eq. 17). A mast shows neither G nor f, so we take the
    usual u*/G of land and the f of middle latitudes, which makes it 0.009 u*/f.
    """
    neutral = {**lowest, "n2": np.maximum(lowest["n2"], 0.0)}  # in place of unstable air
    ustar = np.sqrt(closure_fluxes(neutral, "sorbjan", {})["stress"])
    length = similarity.blackadar_asymptotic_length(ustar / _USTAR_OVER_G, _CORIOLIS)
    return np.fmax(length, SORBJAN_LENGTH)


def fluxes(air: Fields, closure: str, parameters: Mapping) -> dict[str, np.ndarray]:
    """A closure's K and fluxes. `sorbjan` takes any `windy_length` in `air`, as the σ do.

    A closure has one λ for all records, but this one's K is l_o² S f(Ri), so it can be rescaled.
    """
    found = closure_fluxes(air, closure, parameters)
    if closure != "sorbjan" or "windy_length" not in air:
        return found
    windy = similarity.blackadar_length(air["z"], air["windy_length"])
    growth = (windy / similarity.blackadar_length(air["z"], SORBJAN_LENGTH)) ** 2
    return {name: growth * values for name, values in found.items()}


def standard_deviations(
    air: Fields, asymptotic_length: np.ndarray | float
) -> dict[str, np.ndarray]:
    """Sorbjan's σw and σθ, with σu and σv in their neutral ratios to σw; NaN in unstable air.

    His stress falls faster with Ri than his σw, so a σu made from it would sink below σw.
    """
    sigmas = sorbjan_sigmas(air, asymptotic_length)
    velocity = sigmas["sigma_w"] / similarity.stable_sigma_w(1.0)
    return sigmas | {
        "sigma_u": similarity.neutral_sigma_u(velocity),
        "sigma_v": similarity.neutral_sigma_v(velocity),
    }


def with_submeso(turbulent: Fields, air: Fields, submeso: float) -> dict[str, np.ndarray]:
    """The standard deviations and any time scales of `turbulent`, with the waves and meandering.

    Sorbjan's (2012) σ fall towards zero above Ri = 0.7, so there these are all that is left.
    """
    found = dict(turbulent)
    if submeso:
        extra = motions(submeso, air["z"], air["n2"], air["buoyancy"])
        for axis in ("u", "v", "w", "theta"):
            sigma = turbulent[f"sigma_{axis}"]
            found[f"sigma_{axis}"] = np.sqrt(sigma**2 + extra.sigma(axis) ** 2)
            if (time := f"lagrangian_time_{axis}") in turbulent:
                found[time] = joint_time(sigma, turbulent[time], extra, axis)
    return found


def small_scales(air: Fields, buoyancy_flux: np.ndarray) -> dict[str, np.ndarray]:
    """ε, C_T², and a Lagrangian time for each σ in `air`, where production equals destruction.

    `air` has the shear, θ's gradient, the stress and the heat flux. `buoyancy_flux` is in m²/s³.
    """
    wtheta, gradient = air["wtheta"], air["theta_gradient"]
    with np.errstate(all="ignore"):
        dissipation = balanced_dissipation(air["stress"] * air["shear"], buoyancy_flux)
        # A flux up the gradient comes from elsewhere, and these local laws do not hold for it.
        production = np.where(wtheta * gradient > 0, np.nan, 0.0 - wtheta * gradient)
        found = {
            "dissipation": dissipation,
            "ct2": temperature_structure_parameter(production, dissipation),
        }
        for axis in "uv":
            if (sigma := air.get(f"sigma_{axis}")) is not None:
                found[f"lagrangian_time_{axis}"] = lagrangian_time(sigma, dissipation)
        if "sigma_w" in air:
            kh = air["kh"] if "kh" in air else production / gradient**2
            found["lagrangian_time_w"] = kh / air["sigma_w"] ** 2
    return {name: finite(values) for name, values in found.items()}


def turbulence_intensity(sigma_u: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """σu over the mean speed; NaN in a calm."""
    return sigma_u / np.where(speed > 0, speed, np.nan)
