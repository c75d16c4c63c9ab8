"""What follows from local fluxes and gradients, whether of a tower or of a run."""

from collections.abc import Mapping

import numpy as np

from scm import similarity

Fields = Mapping[str, np.ndarray]
Ratio = tuple[np.ndarray, np.ndarray]


def finite(values: np.ndarray) -> np.ndarray:
    """Division by zero gives no value."""
    return np.where(np.isinf(values), np.nan, values)


def ratios(air: Fields, kappa: float) -> dict[str, Ratio]:
    """Numerator and denominator of each ratio that the fields in `air` allow.

    They stay apart so that a bin can average each before dividing (Mahrt and Vickers 2003,
    section 2). The lengths are their eqs. 8 and 11, Φ_m is eq. 16, and the scaled fluxes are
    eqs. 6 and 10 of Sorbjan (2008).
    """
    z, shear, gradient = air["z"], air["shear"], air["theta_gradient"]
    stress, wtheta = air.get("stress"), air.get("wtheta")
    found: dict[str, Ratio] = {}
    if stress is not None:
        ustar = np.sqrt(stress)
        found["mixing_length"] = ustar, shear
        found["phi_m"] = kappa * z * shear, ustar
    if stress is not None and wtheta is not None:
        found["heat_mixing_length"] = -wtheta, ustar * gradient
        found["phi_h"] = kappa * z * gradient, -wtheta / ustar
        found["prandtl"] = stress * gradient, -wtheta * shear
    for name, scales in sigma_scales(air).items():
        if stress is not None:
            found[f"stress_in_{name}_scales"] = stress, scales.velocity**2
        if wtheta is not None:
            found[f"wtheta_in_{name}_scales"] = -wtheta, scales.velocity * scales.temperature
    return found


def sigma_scales(air: Fields) -> dict[str, similarity.Scales]:
    """The scales of Sorbjan (2008), eqs. 3 and 7, for the standard deviations that `air` has."""
    forms = {"sigma_w": similarity.sigma_w_scales, "sigma_theta": similarity.sigma_theta_scales}
    stable = np.where(air["theta_gradient"] > 0, air["theta_gradient"], np.nan)
    return {
        name: form(air[name], stable, air["buoyancy"])
        for name, form in forms.items()
        if name in air
    }


def local_quantities(air: Fields, kappa: float) -> dict[str, np.ndarray]:
    """Lengths, dimensionless gradients and scales, record by record. Some may be infinite."""
    with np.errstate(all="ignore"):
        found = {
            name: above / below
            for name, (above, below) in ratios(air, kappa).items()
            if not name.endswith("_scales")
        }
        if "stress" in air and "wtheta" in air:
            fluxes = air["stress"], air["wtheta"]
            length = similarity.local_scales(*fluxes, air["buoyancy"], kappa).length
            found["local_obukhov_length"], found["zeta"] = length, air["z"] / length
            found["flux_richardson"] = similarity.flux_richardson(
                *fluxes, air["shear"], air["buoyancy"]
            )
        for name, scales in sigma_scales(air).items():
            other = "temperature" if name == "sigma_w" else "velocity"
            found[f"{name}_length_scale"] = scales.length
            found[f"{name}_{other}_scale"] = getattr(scales, other)
    return found
