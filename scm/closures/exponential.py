"""The exponential mixing length."""

import math
from typing import Annotated

from scm.column.interface import Air
from scm.column.registry import builtin
from scm.mixing.forms import Diffusivities
from scm.mixing.lengths import PAPER, Beta, DepthExponent, SurfaceMatching, matched_form
from scm.parameters import Parameter


@builtin(source=f"{PAPER}, eqs. 28, 31-33", valid="stable air below 60 m", regimes=("stable",))
def exponential(
    air: Air,
    neutral_length: Annotated[float, Parameter.positive("the cap on l₀ = κz", "m")] = 8.0,
    a: Annotated[float, Parameter.not_negative("a")] = 18.0,
    residual_length: Annotated[float, Parameter("b", "m", minimum=0, maximum=1e6)] = 0.5,
    surface_matching: SurfaceMatching = False,
    beta: Beta = 3.7,
    depth_exponent: DepthExponent = 0.0,
) -> Diffusivities:
    """The mixing length is l = l₀ exp(-a Ri) + b, where l₀ is κz up to a limit.

    The paper prints a = 0.18, yet says that the length has collapsed by Ri = 0.2. The default of 18
    is our reading.
    """
    neutral = min(air.kappa * air.z, neutral_length)
    length = neutral * math.exp(-a * max(air.ri, 0.0)) + residual_length
    return matched_form(air, length, surface_matching, beta, depth_exponent)
