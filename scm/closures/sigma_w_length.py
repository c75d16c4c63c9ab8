"""The buoyancy length from σw."""

from typing import Annotated

from scm.column.interface import Air
from scm.column.registry import builtin
from scm.mixing.forms import Diffusivities
from scm.mixing.lengths import PAPER, Beta, DepthExponent, buoyancy_length_form
from scm.parameters import Parameter


@builtin(source=f"{PAPER}, eqs. 29, 31-33", valid="stable air; no mixing above Ri = (C σw/u*)²")
def sigma_w_length(
    air: Air,
    c: Annotated[float, Parameter.positive("C")] = 0.25,
    sigma_w_ratio: Annotated[float, Parameter.positive("σw over the local u*")] = 1.3,
    beta: Beta = 3.7,
    depth_exponent: DepthExponent = 0.0,
) -> Diffusivities:
    """The mixing length is l = C σw/N.

    The paper takes σw from measurements. We take it as 1.3 times the local friction velocity l S,
    and solve for the length as in `ustar_length`.
    """
    return buoyancy_length_form(air, c * sigma_w_ratio, beta, depth_exponent)
