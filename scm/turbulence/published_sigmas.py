"""Four published methods for σw and σθ, each as it stands, which `scm diagnose` sets side by side.

`air` holds profiles on (time, height), and `surface` the series on (time, 1). A method's values are
missing outside the air that it describes.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scm import similarity
from scm.diagnostics.bulk import CONVECTIVE_WTHETA
from scm.turbulence.convective_sigmas import heat_share
from scm.turbulence.local_similarity import Fields

SURFACE_LAYER = 0.1  # of the boundary layer's depth
Pair = tuple[np.ndarray, np.ndarray]  # σw in m/s and σθ in K


def gradient_based(air: Fields, _surface: Fields) -> Pair:
    length, ri = air["neutral_length"], air["ri"]
    return _only(
        ri < similarity.SORBJAN_MAX_RI,
        similarity.sorbjan_sigma_w(length, air["shear"], ri),
        similarity.sorbjan_sigma_theta(length, np.abs(air["theta_gradient"]), ri),
    )


def local_flux_based(air: Fields, surface: Fields) -> Pair:
    inside = (air["z"] <= surface["bl_height"]) & (surface["wthetav"] <= CONVECTIVE_WTHETA)
    return _only(inside & (air["wthetav"] <= 0), *_stable(air["stress"], air["wtheta"]))


def surface_layer(air: Fields, surface: Fields) -> Pair:
    ustar, flux, heating = surface["ustar"], surface["surface_wtheta"], surface["wthetav"]
    stable_w, stable_theta = _stable(ustar**2, flux)
    heated = (air["z"], ustar, heating, air["buoyancy"])
    unstable_theta = similarity.unstable_sigma_theta(*heated) * heat_share(flux, heating)
    return _only(
        air["z"] <= SURFACE_LAYER * surface["bl_height"],
        np.where(heating > 0, similarity.unstable_sigma_w(*heated), stable_w),
        np.where(heating > 0, unstable_theta, stable_theta),
    )


def mixed_layer(air: Fields, surface: Fields) -> Pair:
    layer = (air["z"], surface["bl_height"], convective_velocity(air, surface))
    return (
        similarity.mixed_layer_sigma_w(*layer),
        similarity.mixed_layer_sigma_theta(*layer, abs(surface["surface_wtheta"])),
    )


class Published(NamedTuple):
    sigmas: Callable[[Fields, Fields], Pair]
    adjective: str
    source: str
    valid: str


METHODS = {
    "gradient": Published(
        gradient_based, "gradient-based", "Sorbjan (2012), eqs. 14c, 14d, 18", "0 <= Ri < 0.7"
    ),
    "local": Published(
        local_flux_based,
        "local flux-based",
        "Nieuwstadt (1984); Kramm and Herbert (2009), eqs. 5.36, 5.40, in local fluxes",
        "stable air within the boundary layer; fitted for 0 <= z/L <= 1",
    ),
    "surface": Published(
        surface_layer,
        "surface-layer",
        "Kramm and Herbert (2009), eqs. 5.36, 5.37, 5.40, in surface fluxes",
        "z <= 0.1 h",
    ),
    "mixed_layer": Published(
        mixed_layer,
        "mixed-layer",
        "Lenschow et al. (1980) for sigma_w; Kaimal et al. (1976) for sigma_theta",
        "upward surface heat flux, z <= h; meant for -h/L > 5, and sigma_theta for z < h/2",
    ),
}


def convective_velocity(air: Fields, surface: Fields) -> np.ndarray:
    """w* in m/s; missing unless the surface is heated."""
    heating = np.where(surface["wthetav"] > CONVECTIVE_WTHETA, surface["wthetav"], np.nan)
    return similarity.convective_velocity(heating, surface["bl_height"], air["buoyancy"])


def _stable(stress: np.ndarray, wtheta: np.ndarray) -> Pair:
    return similarity.stable_sigma_w(stress), similarity.stable_sigma_theta(stress, -abs(wtheta))


def _only(where: np.ndarray, sigma_w: np.ndarray, sigma_theta: np.ndarray) -> Pair:
    return np.where(where, sigma_w, np.nan), np.where(where, sigma_theta, np.nan)
