"""The stable side that follows from Sorbjan's (2012) ψ_m(Ri) and ψ_h(Ri), eqs. 9 and 15.

With l_o = κz they are φ_m and φ_h, and ζ = Ri ψ_m²/ψ_h. So Ri is the natural argument: φ(ζ) needs
a root, and Ψ a quadrature.
"""

import numpy as np

from scm.compiler.jit import Numeric, kernel
from scm.similarity.families.side import PRANDTL, STABLE, Coefficients, Pair, Side
from scm.similarity.sorbjan import gradients

# Gauss–Legendre nodes and weights on (0, 1), written out to spare every import their computation.
_GAUSS = (
    (0.009219682876640378, 0.023587668193255706),
    (0.0479413718147626, 0.05346966299765953),
    (0.11504866290284765, 0.08003916427167321),
    (0.20634102285669126, 0.10158371336153287),
    (0.31608425050090994, 0.1167462682691773),
    (0.43738329574426554, 0.12457352290670134),
    (0.5626167042557344, 0.12457352290670134),
    (0.6839157494990901, 0.1167462682691773),
    (0.7936589771433087, 0.10158371336153287),
    (0.8849513370971523, 0.08003916427167321),
    (0.9520586281852375, 0.05346966299765953),
    (0.9907803171233596, 0.023587668193255706),
)


@kernel
def _gradients(ri: Numeric, c: Coefficients) -> Pair:
    return gradients(ri, c[STABLE], c[STABLE + 1], c[PRANDTL])


@kernel
def _zeta(ri: Numeric, c: Coefficients) -> Numeric:
    phi_m, phi_h = _gradients(ri, c)
    return ri * phi_m * phi_m / phi_h


@kernel
def _log_slope(ri: Numeric, c: Coefficients) -> Numeric:
    """d ln ζ/d ln Ri."""
    square = ri * ri
    return 2.5 - 4.5 / (1.0 + c[STABLE] * square) + 3.0 / (1.0 + c[STABLE + 1] * square)


@kernel
def _ri(zeta: Numeric, c: Coefficients) -> Numeric:
    """Newton's method on ln(Ri/ζ), from a blend of the limits Ri ∝ ζ and Ri ∝ ζ^(2/5)."""
    scaled = c[PRANDTL] * zeta * c[STABLE] * np.sqrt(c[STABLE]) / c[STABLE + 1]
    ratio = c[PRANDTL] * (1.0 + scaled * scaled) ** -0.3
    for _ in range(4):
        phi_m, phi_h = _gradients(ratio * zeta, c)
        ratio = ratio * (phi_h / (ratio * phi_m * phi_m)) ** (1.0 / _log_slope(ratio * zeta, c))
    return ratio * zeta


@kernel
def _phi(zeta: Numeric, c: Coefficients) -> Pair:
    return _gradients(_ri(zeta, c), c)


@kernel
def _psi(zeta: Numeric, c: Coefficients) -> Pair:
    """Integrates over t = asinh(Ri √coefficient_m), in which the integrand is smooth."""
    scale = np.sqrt(c[STABLE])
    end = np.arcsinh(scale * _ri(zeta, c))
    psi_m = psi_h = 0.0 * end
    for node, weight in _GAUSS:
        sinh = np.sinh(node * end)
        phi_m, phi_h = _gradients(sinh / scale, c)
        # The offset keeps neutral air clear of 0/0.
        step = weight * end * np.sqrt(1.0 + sinh * sinh) / (sinh + 1e-300)
        step = step * _log_slope(sinh / scale, c)
        psi_m = psi_m + (1.0 - phi_m) * step
        psi_h = psi_h + (c[PRANDTL] - phi_h) * step
    return psi_m, psi_h


SORBJAN = Side(_phi, _psi, _zeta)
