"""Sorbjan's gradient-based closure."""

from typing import Annotated

from scm.column.interface import Air
from scm.column.registry import builtin
from scm.mixing.forms import AsymptoticLength, Diffusivities, stability_form
from scm.parameters import Parameter
from scm.similarity import sorbjan_f_h, sorbjan_f_m
from scm.similarity.scales import SORBJAN_LENGTH
from scm.similarity.sorbjan import HEAT_COEFFICIENT, MOMENTUM_COEFFICIENT, NEUTRAL_PRANDTL


@builtin(
    source="Sorbjan (2012), eqs. 2, 16, 17",
    valid="fitted for 0 < Ri < 0.7",
    regimes=("stable",),
    gradient_sigmas=True,
)
def sorbjan(
    air: Air,
    asymptotic_length: AsymptoticLength = SORBJAN_LENGTH,
    momentum_coefficient: Annotated[
        float, Parameter.not_negative("a in f_m = (1 + a Ri²)^(-3/2)")
    ] = MOMENTUM_COEFFICIENT,
    heat_coefficient: Annotated[
        float, Parameter.not_negative("b in f_h = (1 + b Ri²)^(-3/2)/Pr₀")
    ] = HEAT_COEFFICIENT,
    neutral_prandtl: Annotated[
        float, Parameter.positive("Pr₀, the Prandtl number at Ri = 0")
    ] = NEUTRAL_PRANDTL,
) -> Diffusivities:
    """Blackadar's mixing length, with stability functions that were fitted to SHEBA data.

    They are f_m = (1 + a Ri²)^(-3/2) and f_h = (1 + b Ri²)^(-3/2)/Pr₀. Eq. 16b is printed with a
    stray minus sign.
    """
    ri = max(air.ri, 0.0)
    f_m, f_h = (
        sorbjan_f_m(ri, momentum_coefficient),
        sorbjan_f_h(ri, heat_coefficient, neutral_prandtl),
    )
    return stability_form(air, asymptotic_length, f_m, f_h)
