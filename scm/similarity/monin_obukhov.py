"""A Monin–Obukhov family with its parameters, for scalars, arrays and xarray objects."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from scm.compiler.jit import Numeric
from scm.errors import InputError, suggest
from scm.parameters import resolve
from scm.similarity.families import FAMILIES, FamilyDefinition
from scm.similarity.families.definition import MAX_RI
from scm.similarity.families.inversion import array_inverse
from scm.similarity.families.side import KAPPA, PRANDTL, Side
from scm.similarity.labels import keep_labels

_BLOCK = 16384  # values at a time, so that a formula's temporaries stay in the processor's cache


class Family:
    """The universal functions of ζ = z/L of one family. Make one with `family`.

    Ψ(ζ) = ∫₀^ζ (φ(0) − φ(x))/x dx. Kramm and Herbert (2009), eqs. 7.6 and 7.7, have 1 in place of
    φ_h(0), with which Ψ_h would diverge for some families.
    """

    __slots__ = ("_values", "definition")
    definition: FamilyDefinition
    _values: tuple[float, ...]

    def __init__(self, name: str, /, **parameters: object) -> None:
        if not isinstance(name, str) or name not in FAMILIES:
            raise InputError(f"'{name}' is not a similarity family. {suggest(name, FAMILIES)}")
        values: dict[str, Any] = resolve(name, FAMILIES[name].parameters, parameters)
        object.__setattr__(self, "definition", FAMILIES[name])
        object.__setattr__(self, "_values", tuple(map(float, values.values())))

    @property
    def name(self) -> str:
        """The name that `family` takes."""
        return self.definition.name

    @property
    def source(self) -> str:
        """The publications behind it."""
        return self.definition.source

    @property
    def coefficients(self) -> np.ndarray:
        """The parameters in declared order, as the kernels take them: a new array each time."""
        return np.array(self._values)

    @property
    def parameters(self) -> dict[str, float]:
        """Every parameter's value."""
        return dict(zip(self.definition.parameters, self._values, strict=True))

    @property
    def kappa(self) -> float:
        """The von Kármán constant that goes with these functions."""
        return self._values[KAPPA]

    @property
    def neutral_prandtl(self) -> float:
        """φ_h(0), the factor of the logarithm in the temperature profile."""
        return self._values[PRANDTL]

    @property
    def critical_ri(self) -> float:
        """The upper limit of Ri(ζ); inf if there is none."""
        return float(self.definition.critical_ri(self.coefficients))

    def phi_m(self, zeta: Numeric) -> Numeric:
        """The dimensionless shear κz S/u*."""
        return self._map(lambda side, x, c: side.phi(x, c)[0], zeta)

    def phi_h(self, zeta: Numeric) -> Numeric:
        """The dimensionless temperature gradient κz Γ/θ*."""
        return self._map(lambda side, x, c: side.phi(x, c)[1], zeta)

    def psi_m(self, zeta: Numeric, zeta0: Numeric = 0.0) -> Numeric:
        """∫ (1 − φ_m)/ζ dζ from ζ0 to ζ. Kramm and Herbert (2009), eq. 7.2."""
        return self._integral(0, zeta, zeta0)

    def psi_h(self, zeta: Numeric, zeta0: Numeric = 0.0) -> Numeric:
        """∫ (φ_h(0) − φ_h)/ζ dζ from ζ0 to ζ. Kramm and Herbert (2009), eq. 7.7."""
        return self._integral(1, zeta, zeta0)

    def ri(self, zeta: Numeric) -> Numeric:
        """The gradient Richardson number ζ φ_h/φ_m². Kramm and Herbert (2009), eq. 5.16."""
        return self._map(_ri, zeta)

    def zeta(self, ri: Numeric) -> Numeric:
        """The ζ that has this gradient Richardson number; inf from `critical_ri` on.

        With coefficients of your own there may be several. A linear law then gives the one nearest
        to neutral, and the others give any of them.
        """
        return self._map(partial(_zeta, self.critical_ri), ri)

    def _integral(self, part: int, zeta: Numeric, zeta0: Numeric) -> Numeric:
        def psi(side: Side, x: np.ndarray, c: np.ndarray) -> np.ndarray:
            return side.psi(x, c)[part]

        upper = self._map(psi, zeta)
        return upper if isinstance(zeta0, float) and zeta0 == 0 else upper - self._map(psi, zeta0)

    def _map(self, function: Callable[..., np.ndarray], argument: Numeric) -> Numeric:
        return keep_labels(partial(self._by_side, function), argument)

    def _by_side(self, function: Callable[..., np.ndarray], values: np.ndarray) -> np.ndarray:
        """Apply each side's formula to its own values only."""
        flat, coefficients = values.ravel(), self.coefficients
        result = np.full(flat.size, np.nan)
        with np.errstate(all="ignore"):
            for start in range(0, flat.size, _BLOCK):
                block, out = flat[start : start + _BLOCK], result[start : start + _BLOCK]
                for side, mask in (
                    (self.definition.unstable, block < 0),
                    (self.definition.stable, block >= 0),
                ):
                    if (chosen := np.flatnonzero(mask)).size:
                        out[chosen] = function(side, block[chosen], coefficients)
        return result.reshape(values.shape)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Family cannot be changed. Make another with family(name, ...).")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Family, self.name, **self.parameters), ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Family) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"family({self.name!r}, {settings})"


def _ri(side: Side, zeta: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    phi_m, phi_h = side.phi(zeta, coefficients)
    return zeta / phi_m * (phi_h / phi_m)


def _zeta(critical_ri: float, side: Side, ri: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    zeta = array_inverse(side, np.clip(ri, -MAX_RI, MAX_RI), coefficients)
    return np.where((ri >= critical_ri) | np.isinf(ri), np.inf * ri, zeta)


def family(name: str, /, **parameters: object) -> Family:
    """The Monin–Obukhov family `name`, with its published coefficients unless others are given.

    Raises InputError, listing the choices, for an unknown name or parameter.
    """
    return Family(name, **parameters)
