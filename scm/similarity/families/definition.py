"""Joins an unstable and a stable side into the kernels of one family."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from scm.compiler.jit import kernel, specialise
from scm.parameters import Parameter
from scm.similarity.families.inversion import scalar_inverse
from scm.similarity.families.side import Coefficients, Pair, Side

MAX_RI = 1e30  # kernels take a larger |Ri| as this, so that no power overflows


class FamilyDefinition(NamedTuple):
    """A family's declaration and its scalar kernels.

    `coefficients` holds the parameters in declared order. φ_h(0) is the neutral Prandtl number,
    and Ψ(ζ) = ∫₀^ζ (φ(0) − φ(x))/x dx. `zeta_from_ri` is inf from `critical_ri` on.
    """

    name: str
    source: str
    parameters: dict[str, Parameter]
    phi: Callable[[float, Coefficients], Pair]
    psi: Callable[[float, Coefficients], Pair]
    zeta_from_ri: Callable[[float, Coefficients], float]
    critical_ri: Callable[[Coefficients], float]
    unstable: Side
    stable: Side


# Bound by `specialise`.
_unstable: Any = None
_stable: Any = None
_critical_ri: Any = None


def _either_side(zeta: float, coefficients: Coefficients) -> Pair:
    if zeta < 0.0:
        return _unstable(zeta, coefficients)
    return _stable(zeta, coefficients)


def _zeta_from_ri(ri: float, coefficients: Coefficients) -> float:
    bounded = np.minimum(np.maximum(ri, -MAX_RI), MAX_RI)
    if bounded < 0.0:
        return _unstable(bounded, coefficients)
    if bounded >= _critical_ri(coefficients):
        return np.inf
    return _stable(bounded, coefficients)


@kernel
def _no_critical_ri(coefficients: Coefficients) -> float:
    return np.inf


def define(
    name: str, source: str, parameters: dict[str, Parameter], unstable: Side, stable: Side
) -> FamilyDefinition:
    """The family with these two sides. Nothing is compiled until a kernel calls it."""
    critical_ri = stable.critical_ri or _no_critical_ri
    phi = specialise(_either_side, f"{name}_phi", _unstable=unstable.phi, _stable=stable.phi)
    psi = specialise(_either_side, f"{name}_psi", _unstable=unstable.psi, _stable=stable.psi)
    zeta = specialise(
        _zeta_from_ri,
        f"{name}_zeta_from_ri",
        _unstable=scalar_inverse(unstable),
        _stable=scalar_inverse(stable),
        _critical_ri=critical_ri,
    )
    return FamilyDefinition(
        name,
        source,
        parameters,
        kernel(phi),
        kernel(psi),
        kernel(zeta),
        critical_ri,
        unstable,
        stable,
    )
