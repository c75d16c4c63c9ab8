"""φ and Ψ for ζ ≥ 0. Equation numbers are those of Kramm and Herbert (2009)."""

import numpy as np

from scm.compiler.jit import Numeric, kernel
from scm.similarity.families.side import PRANDTL, STABLE, Coefficients, Pair, Side


@kernel
def _linear_phi(zeta: Numeric, c: Coefficients) -> Pair:
    """Eqs. 5.14, 5.20 and 5.21."""
    return 1.0 + c[STABLE] * zeta, c[PRANDTL] + c[STABLE + 1] * zeta


@kernel
def _linear_psi(zeta: Numeric, c: Coefficients) -> Pair:
    """Eq. A6."""
    return -c[STABLE] * zeta, -c[STABLE + 1] * zeta


@kernel
def _linear_zeta(ri: Numeric, c: Coefficients) -> Numeric:
    """The root of the quadratic Ri φ_m² = ζ φ_h that starts from neutral."""
    prandtl, beta_m, beta_h = c[PRANDTL], c[STABLE], c[STABLE + 1]
    discriminant = np.maximum(prandtl * prandtl + 4.0 * ri * (beta_h - prandtl * beta_m), 0.0)
    # The floor matters only within rounding error of the critical Ri.
    return 2.0 * ri / np.maximum(prandtl - 2.0 * beta_m * ri + np.sqrt(discriminant), 1e-16)


@kernel
def _linear_critical_ri(c: Coefficients) -> float:
    prandtl, beta_m, beta_h = c[PRANDTL], c[STABLE], c[STABLE + 1]
    if 2.0 * beta_h < prandtl * beta_m:  # Ri(ζ) peaks, then falls to its limit
        return prandtl * prandtl / (4.0 * (prandtl * beta_m - beta_h))
    return beta_h / (beta_m * beta_m)


@kernel
def _beljaars_phi(zeta: Numeric, coefficients: Coefficients) -> Pair:
    """Beljaars and Holtslag (1991)."""
    a, b = coefficients[STABLE], coefficients[STABLE + 1]
    c, d = coefficients[STABLE + 2], coefficients[STABLE + 3]
    shared = 1.0 + b * zeta * np.exp(-d * zeta) * (1.0 + c - d * zeta)
    heat = shared + a * zeta * np.sqrt(1.0 + 2.0 / 3.0 * a * zeta)
    return shared + a * zeta, coefficients[PRANDTL] * heat


@kernel
def _beljaars_psi(zeta: Numeric, coefficients: Coefficients) -> Pair:
    a, b = coefficients[STABLE], coefficients[STABLE + 1]
    c, d = coefficients[STABLE + 2], coefficients[STABLE + 3]
    decay = np.exp(-d * zeta)
    shared = b * (c / d * (decay - 1.0) - zeta * decay)
    base = 1.0 + 2.0 / 3.0 * a * zeta
    return shared - a * zeta, coefficients[PRANDTL] * (shared + (1.0 - base * np.sqrt(base)))


@kernel
def _cheng_law_phi(zeta: Numeric, slope: float, exponent: float) -> Numeric:
    """Cheng and Brutsaert (2005); eqs. 5.23 and 5.24."""
    power = zeta**exponent
    norm = (1.0 + power) ** (1.0 / exponent)
    return 1.0 + slope * (zeta + norm * (power / (1.0 + power))) / (zeta + norm)


@kernel
def _cheng_law_psi(zeta: Numeric, slope: float, exponent: float) -> Numeric:
    return -slope * np.log(zeta + (1.0 + zeta**exponent) ** (1.0 / exponent))


@kernel
def _cheng_phi(zeta: Numeric, c: Coefficients) -> Pair:
    heat = _cheng_law_phi(zeta, c[STABLE + 2], c[STABLE + 3])
    return _cheng_law_phi(zeta, c[STABLE], c[STABLE + 1]), c[PRANDTL] * heat


@kernel
def _cheng_psi(zeta: Numeric, c: Coefficients) -> Pair:
    heat = _cheng_law_psi(zeta, c[STABLE + 2], c[STABLE + 3])
    return _cheng_law_psi(zeta, c[STABLE], c[STABLE + 1]), c[PRANDTL] * heat


LINEAR = Side(_linear_phi, _linear_psi, _linear_zeta, _linear_critical_ri)
BELJAARS_HOLTSLAG = Side(_beljaars_phi, _beljaars_psi)
CHENG_BRUTSAERT = Side(_cheng_phi, _cheng_psi)
