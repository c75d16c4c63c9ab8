"""Sorbjan's (2008) limits for Ri > 1, from CASES-99 data up to Ri = 6.

σθ is in K, `theta_gradient` in K/m, and `buoyancy` is g/θ0. Functions of Ri are NaN below Ri = 1.
The coefficients of eq. 12 are rounded as printed, so they agree with each other only within 2.5 %.
"""

import numpy as np

from scm.compiler.jit import Numeric, formula, kernel
from scm.similarity.domain import nan_if_negative
from scm.similarity.scales import sigma_theta_scales


@formula
def weak_turbulence_wtheta(
    sigma_theta: Numeric, theta_gradient: Numeric, buoyancy: Numeric
) -> Numeric:
    """wθ = −0.15 U_θ T_θ in K m/s, for Ri > 1. Sorbjan (2008), eq. 11."""
    return -0.15 * sigma_theta_scales(sigma_theta, theta_gradient, buoyancy).velocity * sigma_theta


@formula
def weak_turbulence_stress(
    sigma_theta: Numeric, theta_gradient: Numeric, buoyancy: Numeric
) -> Numeric:
    """The stress's modulus τ = 0.2 U_θ² in m²/s², for Ri > 1. Sorbjan (2008), eq. 11."""
    return 0.2 * sigma_theta_scales(sigma_theta, theta_gradient, buoyancy).velocity ** 2


@formula
def weak_turbulence_sigma_w(
    sigma_theta: Numeric, theta_gradient: Numeric, buoyancy: Numeric
) -> Numeric:
    """σw = √0.9 U_θ in m/s, for Ri > 1. Sorbjan (2008), eq. 11."""
    return np.sqrt(0.9) * sigma_theta_scales(sigma_theta, theta_gradient, buoyancy).velocity


@kernel
def _power(ri: Numeric, exponent: float) -> Numeric:
    return nan_if_negative(ri**exponent, ri - 1.0)


@kernel
def scaled_height(ri: Numeric) -> Numeric:
    """z/L_θ, the fit given after eq. 12."""
    return 25.0 * _power(ri, 0.6)


@formula
def weak_turbulence_phi_m(ri: Numeric) -> Numeric:
    """φ_m = 0.9 (z/L_θ)/√Ri with z/L_θ = 25 Ri^0.6, for 1 ≤ Ri ≤ 6. Sorbjan (2008), eq. 12a."""
    return 0.9 * scaled_height(ri) / np.sqrt(ri)


@formula
def weak_turbulence_phi_h(ri: Numeric) -> Numeric:
    """φ_h = 1.2 z/L_θ with z/L_θ = 25 Ri^0.6, for 1 ≤ Ri ≤ 6. Sorbjan (2008), eq. 12b."""
    return 1.2 * scaled_height(ri)


@formula
def weak_turbulence_prandtl(ri: Numeric) -> Numeric:
    """Pr = 1.3 √Ri, for Ri ≥ 1. Sorbjan (2008), eq. 12c."""
    return 1.3 * _power(ri, 0.5)


@formula
def weak_turbulence_flux_richardson(ri: Numeric) -> Numeric:
    """Rf = 0.75 √Ri, for Ri ≥ 1. Sorbjan (2008), eq. 12d.

    At Ri = 6 this gives 1.84, where the paper prints 1.18.
    """
    return 0.75 * _power(ri, 0.5)
