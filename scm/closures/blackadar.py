"""Blackadar's neutral mixing length."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Annotated, Any, get_args

from scm.column.definition import Closure
from scm.column.interface import Air
from scm.column.registry import builtin
from scm.compiler.jit import kernel
from scm.mixing.forms import AsymptoticLength, Diffusivities, length_form
from scm.mixing.lengths import PAPER
from scm.parameters import Value
from scm.similarity import Family, blackadar_length
from scm.similarity.scales import SORBJAN_LENGTH

_LENGTH = replace(get_args(AsymptoticLength)[1], words=("blackadar", "ballard"))


@kernel
def _ballard(air: Air) -> Diffusivities:
    return length_form(air, blackadar_length(air.z, air.depth / 3, air.kappa))


class _WithBallard(Closure):
    """Ballard's λ is compiled apart, so that a fixed one needs no depth."""

    def needs_with(self, values: Mapping[str, Value]) -> frozenset[str]:
        return frozenset(["depth"] if values["asymptotic_length"] == "ballard" else [])

    def _variant(self, values: dict[str, Value], surface: Family) -> tuple[str, list[Value]]:
        return ("ballard", []) if self.needs_with(values) else super()._variant(values, surface)

    def _callee(self, variant: str) -> Callable[..., Any]:
        return _ballard if variant else super()._callee(variant)


@builtin(
    _WithBallard,
    source=f"Blackadar (1962); {PAPER}, eq. 12",
    valid="neutral air",
    regimes=("neutral",),
)
def blackadar(
    air: Air, asymptotic_length: Annotated[float, _LENGTH] = SORBJAN_LENGTH
) -> Diffusivities:
    """The mixing length is l = κz/(1 + κz/λ), however stable the air.

    With `asymptotic_length: ballard`, the limit is λ = h/3 at every height (Ballard et al. 1991).
    """
    return length_form(air, blackadar_length(air.z, asymptotic_length, air.kappa))
