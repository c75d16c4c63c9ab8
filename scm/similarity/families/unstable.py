"""φ and Ψ for ζ ≤ 0. Equation numbers are those of Kramm and Herbert (2009).

Each law is a function of x = −γζ.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from scm.compiler.jit import Numeric, kernel, specialise
from scm.similarity.families.side import GAMMA_H, GAMMA_M, PRANDTL, Coefficients, Pair, Side

_ROOT_3 = 3.0**0.5


@kernel
def _quarter_phi(x: Numeric) -> Numeric:
    """Eq. 5.14."""
    return np.sqrt(_half_phi(x))


@kernel
def _paulson(y: Numeric) -> Numeric:
    """Paulson (1970); eq. 7.3, under one logarithm, with y = 1/φ."""
    product = 0.125 * (1.0 + y) * (1.0 + y) * (1.0 + y * y)
    return np.log(product) - 2.0 * np.arctan((y - 1.0) / (y + 1.0))


@kernel
def _quarter_psi(x: Numeric) -> Numeric:
    return _paulson(np.sqrt(np.sqrt(1.0 + x)))


@kernel
def _half_phi(x: Numeric) -> Numeric:
    """Eq. 5.15."""
    return 1.0 / np.sqrt(1.0 + x)


@kernel
def _half_psi(x: Numeric) -> Numeric:
    """Paulson (1970); eq. 7.8."""
    return 2.0 * np.log(0.5 + 0.5 * np.sqrt(1.0 + x))


@kernel
def _third_phi(x: Numeric) -> Numeric:
    """Carl et al. (1973); eq. 5.30."""
    return 1.0 / np.cbrt(1.0 + x)


@kernel
def _cube_root_terms(x: Numeric) -> Pair:
    """The logarithm and the arctangent that eqs. 7.5 and 7.9 share."""
    y = np.cbrt(1.0 + x)
    angle = np.arctan((y - 1.0) / (_ROOT_3 * (y + 1.0)))
    return 1.5 * np.log((y * y + y + 1.0) / 3.0), _ROOT_3 * angle


@kernel
def _third_psi(x: Numeric) -> Numeric:
    """Eq. 7.5."""
    logarithm, angle = _cube_root_terms(x)
    return logarithm - angle


@kernel
def _two_thirds_phi(x: Numeric) -> Numeric:
    """The square of eq. 5.30."""
    phi = _third_phi(x)
    return phi * phi


@kernel
def _two_thirds_psi(x: Numeric) -> Numeric:
    """Eq. 7.9."""
    logarithm, angle = _cube_root_terms(x)
    return logarithm + angle


@kernel
def _okeyps_phi(x: Numeric) -> Numeric:
    """The root of φ⁴ + x φ³ = 1, eq. 5.25."""
    y = np.cbrt(1.0 + x)  # 1/φ to within 4 %, so four Newton steps reach rounding error
    for _ in range(4):
        cube = y * y * y
        y = y - (y * (cube - x) - 1.0) / (4.0 * cube - x)
    return 1.0 / y


@kernel
def _okeyps_psi(x: Numeric) -> Numeric:
    """The integral of eq. 5.25, taken over φ with x = (1 − φ⁴)/φ³."""
    phi = _okeyps_phi(x)
    return 1.0 - phi + _paulson(1.0 / phi) + np.log(phi)


class Law(NamedTuple):
    """φ(x)/φ(0) and its integral."""

    name: str
    phi: Callable[[Numeric], Numeric]
    psi: Callable[[Numeric], Numeric]


QUARTER = Law("quarter", _quarter_phi, _quarter_psi)
HALF = Law("half", _half_phi, _half_psi)
THIRD = Law("third", _third_phi, _third_psi)
TWO_THIRDS = Law("two_thirds", _two_thirds_phi, _two_thirds_psi)
OKEYPS = Law("okeyps", _okeyps_phi, _okeyps_psi)

# Bound by `specialise`.
_momentum: Any = None
_heat: Any = None


def _pair(zeta: Numeric, c: Coefficients) -> Pair:
    return _momentum(-c[GAMMA_M] * zeta), c[PRANDTL] * _heat(-c[GAMMA_H] * zeta)


def unstable_side(momentum: Law, heat: Law) -> Side:
    """The side with one law for φ_m, and another, times the neutral Prandtl number, for φ_h."""
    name = f"{momentum.name}_{heat.name}"
    return Side(
        kernel(specialise(_pair, f"{name}_phi", _momentum=momentum.phi, _heat=heat.phi)),
        kernel(specialise(_pair, f"{name}_psi", _momentum=momentum.psi, _heat=heat.psi)),
    )
