"""The Met Office's sharp stability function."""

from typing import Annotated

from scm.column.interface import Air
from scm.column.registry import builtin
from scm.mixing.forms import AsymptoticLength, Diffusivities, stability_form
from scm.parameters import Parameter


@builtin(source="King et al. (2001)", valid="any Ri")
def sharp(
    air: Air,
    asymptotic_length: AsymptoticLength = 40.0,
    c: Annotated[float, Parameter.positive("c")] = 5.0,
) -> Diffusivities:
    """The functions are f_m = f_h = (1 - c Ri)² up to Ri = 1/(2c), and 1/(4c Ri)² beyond."""
    scaled = c * max(air.ri, 0.0)
    f = (1 - scaled) ** 2 if scaled < 0.5 else 1 / (4 * scaled) ** 2
    return stability_form(air, asymptotic_length, f, f)
