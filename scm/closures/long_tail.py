"""The Met Office's long-tailed stability function."""

from typing import Annotated

from scm.column.interface import Air
from scm.column.registry import builtin
from scm.mixing.forms import AsymptoticLength, Diffusivities, stability_form
from scm.parameters import Parameter


@builtin(source="Cuxart et al. (2006)", valid="any Ri; tuned for forecast models")
def long_tail(
    air: Air,
    asymptotic_length: AsymptoticLength = 40.0,
    c: Annotated[float, Parameter.not_negative("c")] = 10.0,
) -> Diffusivities:
    """The stability functions are f_m = f_h = 1/(1 + c Ri)."""
    f = 1 / (1 + c * max(air.ri, 0.0))
    return stability_form(air, asymptotic_length, f, f)
