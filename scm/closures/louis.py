"""The Louis–Tiedtke–Geleyn stability functions."""

import math
from typing import Annotated

from scm.column.interface import Air
from scm.column.registry import builtin
from scm.mixing.forms import AsymptoticLength, Diffusivities, stability_form
from scm.parameters import Parameter


@builtin(source="Louis, Tiedtke and Geleyn (1982)", valid="any Ri; tuned for forecast models")
def louis(
    air: Air,
    asymptotic_length: AsymptoticLength = 40.0,
    b: Annotated[float, Parameter.not_negative("b")] = 5.0,
    d: Annotated[float, Parameter.not_negative("d")] = 5.0,
) -> Diffusivities:
    """The stability functions of the ECMWF model of 1982.

    They are f_m = 1/(1 + 2b Ri/√(1 + d Ri)) and f_h = 1/(1 + 3b Ri √(1 + d Ri)). The paper's
    unstable functions depend on the grid, so we use those of the other local closures. The limit λ
    is that of `long_tail` and `sharp`, so the three differ only in their stability functions.
    """
    ri = max(air.ri, 0.0)
    root = math.sqrt(1 + d * ri)
    f_m, f_h = 1 / (1 + 2 * b * ri / root), 1 / (1 + 3 * b * ri * root)
    return stability_form(air, asymptotic_length, f_m, f_h)
