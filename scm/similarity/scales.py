"""Richardson numbers, and the scales of length, velocity and temperature.

`buoyancy` is g/θ0 in m s⁻² K⁻¹. Fluxes are kinematic and positive upward.
"""

from typing import NamedTuple

import numpy as np

from scm.compiler.jit import Numeric, formula
from scm.constants import VON_KARMAN
from scm.similarity.domain import nan_if_negative

SORBJAN_LENGTH = 12.0  # λ in m: Sorbjan's (2012) fit to CASES-99


class Scales(NamedTuple):
    """A length (m), a velocity (m/s) and a temperature (K)."""

    length: Numeric
    velocity: Numeric
    temperature: Numeric


@formula
def buoyancy_frequency(theta_gradient: Numeric, buoyancy: Numeric) -> Numeric:
    """N = √(β Γ) in 1/s, from Γ in K/m; NaN in unstable air. Sorbjan (2012), after eq. 2."""
    return np.sqrt(buoyancy * theta_gradient)


@formula
def gradient_richardson(shear: Numeric, theta_gradient: Numeric, buoyancy: Numeric) -> Numeric:
    """Ri = β Γ/S², from S in 1/s and Γ in K/m; ±inf without shear. Sorbjan (2012), eq. 9."""
    return buoyancy * theta_gradient / (shear * shear)


@formula
def flux_richardson(stress: Numeric, wtheta: Numeric, shear: Numeric, buoyancy: Numeric) -> Numeric:
    """Rf = −β wθ/(τ S), from the stress's modulus τ in m²/s², wθ in K m/s and S in 1/s.

    Sorbjan (2008), eq. 12d, which omits S.
    """
    return -buoyancy * wtheta / (stress * shear)


@formula
def obukhov_length(
    ustar: Numeric, wtheta: Numeric, buoyancy: Numeric, kappa: Numeric = VON_KARMAN
) -> Numeric:
    """L = −u*³/(κ β wθ) in m, from u* in m/s and wθ in K m/s; +inf in neutral air.

    Obukhov (1946); Sorbjan (2012), eq. 5c.
    """
    return ustar * ustar * ustar / (kappa * buoyancy * (0.0 - wtheta))  # 0 − 0 is never −0


@formula
def convective_velocity(wtheta: Numeric, depth: Numeric, buoyancy: Numeric) -> Numeric:
    """w* = (β wθ h)^(1/3) in m/s, from the surface flux in K m/s and h in m; NaN for wθ < 0.

    Deardorff (1970); Kramm and Herbert (2009), after eq. 5.38.
    """
    return nan_if_negative(np.cbrt(buoyancy * wtheta * depth), wtheta)


@formula
def blackadar_length(
    z: Numeric, asymptotic_length: Numeric = SORBJAN_LENGTH, kappa: Numeric = VON_KARMAN
) -> Numeric:
    """The neutral mixing length l_o = κz/(1 + κz/λ) in m. Sorbjan (2012), eq. 17.

    The default λ is his fit to CASES-99; λ = inf gives κz.
    """
    return kappa * z / (1.0 + z * (kappa / asymptotic_length))


@formula
def blackadar_asymptotic_length(geostrophic_speed: Numeric, coriolis: Numeric) -> Numeric:
    """λ = 2.7e-4 G/|f| in m, from G in m/s and f in 1/s; inf at f = 0 and 0 at G = 0.

    Blackadar (1962); Sorbjan (2012), after eq. 17.
    """
    return 2.7e-4 * geostrophic_speed / np.abs(coriolis)


@formula
def local_scales(
    stress: Numeric, wtheta: Numeric, buoyancy: Numeric, kappa: Numeric = VON_KARMAN
) -> Scales:
    """The flux-based scales Λ, U* = √τ and ϑ* = −wθ/√τ, from τ in m²/s² and wθ in K m/s.

    Nieuwstadt (1984); Sorbjan (2012), eq. 5. Surface fluxes give L, u* and θ*.
    """
    velocity = np.sqrt(stress)
    return Scales(obukhov_length(velocity, wtheta, buoyancy, kappa), velocity, -wtheta / velocity)


@formula
def gradient_scales(length: Numeric, theta_gradient: Numeric, buoyancy: Numeric) -> Scales:
    """The scales L_s = l_o, U_s = l_o N and T_s = l_o Γ of stable air, from l_o in m and Γ in K/m.

    Sorbjan (2012), eq. 11; eq. 18 with `blackadar_length`.
    """
    frequency = buoyancy_frequency(theta_gradient, buoyancy)
    return Scales(length, length * frequency, length * theta_gradient)


@formula
def sigma_w_scales(sigma_w: Numeric, theta_gradient: Numeric, buoyancy: Numeric) -> Scales:
    """The scales L_w = σw/N, U_w = σw and T_w = σw N/β of stable air. Sorbjan (2008), eq. 3."""
    frequency = buoyancy_frequency(theta_gradient, buoyancy)
    return Scales(sigma_w / frequency, sigma_w, sigma_w * frequency / buoyancy)


@formula
def sigma_theta_scales(sigma_theta: Numeric, theta_gradient: Numeric, buoyancy: Numeric) -> Scales:
    """The scales L_θ = β σθ/N², U_θ = β σθ/N and T_θ = σθ of stable air. Sorbjan (2008), eq. 7."""
    frequency = buoyancy_frequency(theta_gradient, buoyancy)
    velocity = buoyancy * sigma_theta / frequency
    return Scales(velocity / frequency, velocity, sigma_theta)


@formula
def nieuwstadt_stress(z: Numeric, depth: Numeric, ustar: Numeric) -> Numeric:
    """τ = u*² (1 − z/h)^(3/2) in m²/s² in a steady stable layer; 0 above h. Nieuwstadt (1984)."""
    return ustar * ustar * np.maximum(1.0 - z / depth, 0.0) ** 1.5


@formula
def nieuwstadt_wtheta(z: Numeric, depth: Numeric, surface_wtheta: Numeric) -> Numeric:
    """wθ = wθ0 (1 − z/h) in K m/s in a steady stable layer; 0 above h. Nieuwstadt (1984)."""
    return surface_wtheta * np.maximum(1.0 - z / depth, 0.0)
