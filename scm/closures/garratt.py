"""Garratt's z-less mixing length."""

from typing import Annotated, Any

from scm.column.definition import Closure
from scm.column.interface import Air
from scm.column.registry import builtin
from scm.mixing.forms import Diffusivities
from scm.mixing.lengths import (
    PAPER,
    Beta,
    DepthExponent,
    SurfaceMatching,
    inverse_matched_length,
    matched_form,
)
from scm.parameters import Parameter, Value
from scm.similarity import Family


class _WithHeat(Closure):
    def _variant(self, values: dict[str, Value], surface: Family) -> tuple[str, list[Value]]:
        same = {"c_heat": values["c"]} if values["c_heat"] == "same" else {}
        return super()._variant(values | same, surface)


@builtin(
    _WithHeat,
    source=f"Garratt (1992); {PAPER}, eqs. 11, 21, 31-33",
    valid="stable air aloft",
    regimes=("stable",),
)
def garratt(
    air: Air,
    neutral_length: Annotated[float, Parameter.positive("l₀, the length at Ri = 0", "m")] = 1.0,
    c: Annotated[float, Parameter.not_negative("c")] = 5.0,
    surface_matching: SurfaceMatching = True,
    beta: Beta = 3.7,
    depth_exponent: DepthExponent = 0.0,
    c_heat: Annotated[
        Any, Parameter("c for heat", minimum=0, maximum=1e6, words=("same",))
    ] = "same",
) -> Diffusivities:
    """The mixing length is l = l₀/(1 + c Ri)², where l₀ is a constant.

    Heat has a length l_h of the same form, with `c_heat` in place of c, and K_h = l_h l S. The
    equations are ill-posed if `c_heat` is more than 20 times `c`.

    The paper gives no value of c, and 5 is our choice. It prints a length of one metre, which mixes
    far too little for a boundary layer. Raise `neutral_length` to use it there.
    """
    length = neutral_length / (1 + c * max(air.ri, 0.0)) ** 2
    for_heat = neutral_length / (1 + c_heat * max(air.ri, 0.0)) ** 2
    km = matched_form(air, length, surface_matching, beta, depth_exponent)[0]
    inverse = inverse_matched_length(air, length, surface_matching, beta)
    return km, km * (inverse / inverse_matched_length(air, for_heat, surface_matching, beta))
