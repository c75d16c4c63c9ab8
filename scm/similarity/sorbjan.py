"""Sorbjan's (2012) functions of the gradient Richardson number.

They were fitted for 0 < Ri < 0.7. Above that they extrapolate; for Ri < 0 they give NaN.
"""

import numpy as np

from scm.compiler.jit import Numeric, formula, kernel

SORBJAN_MAX_RI = 0.7
MOMENTUM_COEFFICIENT = 300.0
HEAT_COEFFICIENT = 250.0
NEUTRAL_PRANDTL = 0.9


@kernel
def _damping(ri: Numeric, coefficient: Numeric) -> Numeric:
    """√(1 + c Ri²). The sign makes it NaN in unstable air at no cost; adding 0 clears a −0."""
    return np.sqrt(np.copysign(1.0 + coefficient * ri * ri, ri + 0.0))


@formula
def sorbjan_f_m(ri: Numeric, coefficient: Numeric = MOMENTUM_COEFFICIENT) -> Numeric:
    """f_m = K_m/(l_o² S) = (1 + 300 Ri²)^(−3/2), for 0 ≤ Ri < 0.7. Sorbjan (2012), eq. 16a."""
    root = _damping(ri, coefficient)
    return 1.0 / (root * root * root)


@formula
def sorbjan_f_h(
    ri: Numeric, coefficient: Numeric = HEAT_COEFFICIENT, neutral_prandtl: Numeric = NEUTRAL_PRANDTL
) -> Numeric:
    """f_h = K_h/(l_o² S) = (1 + 250 Ri²)^(−3/2)/0.9, for 0 ≤ Ri < 0.7.

    Sorbjan (2012), eq. 16b, without its stray minus sign.
    """
    root = _damping(ri, coefficient)
    return 1.0 / (neutral_prandtl * root * root * root)


@formula
def sorbjan_sigma_w(length: Numeric, shear: Numeric, ri: Numeric) -> Numeric:
    """σw = l_o S/(0.85 √(1 + 450 Ri²)) in m/s, from l_o in m and S in 1/s, for 0 ≤ Ri < 0.7.

    Sorbjan (2012), eq. 14c times 11a, which is finite at Ri = 0.
    """
    return length * shear / (0.85 * _damping(ri, 450.0))


@formula
def sorbjan_sigma_theta(length: Numeric, theta_gradient: Numeric, ri: Numeric) -> Numeric:
    """σθ = 5 l_o Γ/√(1 + 2500 Ri²) in K, from l_o in m and Γ in K/m, for 0 ≤ Ri < 0.7.

    Sorbjan (2012), eq. 14d times 11b.
    """
    return 5.0 * length * theta_gradient / _damping(ri, 2500.0)


@formula
def sorbjan_g_t(ri: Numeric) -> Numeric:
    """G_t = τ/U_s² = f_m/Ri, for 0 < Ri < 0.7. Sorbjan (2012), eq. 14a."""
    return sorbjan_f_m(ri) / np.abs(ri)


@formula
def sorbjan_g_h(ri: Numeric) -> Numeric:
    """G_h = −wθ/(U_s T_s) = f_h/√Ri, for 0 < Ri < 0.7. Sorbjan (2012), eq. 14b."""
    return sorbjan_f_h(ri) / np.sqrt(np.abs(ri))


@formula
def sorbjan_g_w(ri: Numeric) -> Numeric:
    """G_w = σw/U_s, for 0 < Ri < 0.7. Sorbjan (2012), eq. 14c."""
    return sorbjan_sigma_w(1.0, 1.0, ri) / np.sqrt(np.abs(ri))


@formula
def sorbjan_g_theta(ri: Numeric) -> Numeric:
    """G_θ = σθ/T_s, for 0 ≤ Ri < 0.7. Sorbjan (2012), eq. 14d."""
    return sorbjan_sigma_theta(1.0, 1.0, ri)


@kernel
def gradients(
    ri: Numeric, momentum: Numeric, heat: Numeric, prandtl: Numeric
) -> tuple[Numeric, Numeric]:
    """ψ_m = 1/√f_m and ψ_h = √f_m/f_h, with any coefficients."""
    root = np.sqrt(sorbjan_f_m(ri, momentum))
    return 1.0 / root, root / sorbjan_f_h(ri, heat, prandtl)


@formula
def sorbjan_psi_m(ri: Numeric) -> Numeric:
    """The dimensionless shear ψ_m = l_o S/U*, for 0 ≤ Ri < 0.7. Sorbjan (2012), eq. 15a."""
    return gradients(ri, MOMENTUM_COEFFICIENT, HEAT_COEFFICIENT, NEUTRAL_PRANDTL)[0]


@formula
def sorbjan_psi_h(ri: Numeric) -> Numeric:
    """The dimensionless gradient ψ_h = l_o Γ/ϑ*, for 0 ≤ Ri < 0.7. Sorbjan (2012), eq. 15b."""
    return gradients(ri, MOMENTUM_COEFFICIENT, HEAT_COEFFICIENT, NEUTRAL_PRANDTL)[1]
