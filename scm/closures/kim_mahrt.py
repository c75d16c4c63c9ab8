"""Kim and Mahrt's z-less mixing length."""

import math
from typing import Annotated

from scm.column.interface import Air
from scm.column.registry import builtin
from scm.mixing.forms import Diffusivities
from scm.mixing.lengths import PAPER, Beta, DepthExponent, SurfaceMatching, matched_form
from scm.parameters import Parameter


@builtin(
    source=f"Kim and Mahrt (1992); {PAPER}, eqs. 22, 31-34",
    valid="stable air aloft",
    regimes=("stable",),
    prandtl="kim_mahrt",
)
def kim_mahrt(
    air: Air,
    neutral_length: Annotated[float, Parameter.positive("l₀", "m")] = 15.0,
    c1: Annotated[float, Parameter.not_negative("c₁")] = 8.5,
    c2: Annotated[float, Parameter.not_negative("c₂")] = 0.15,
    c3: Annotated[float, Parameter.positive("c₃")] = 3.0,
    surface_matching: SurfaceMatching = True,
    beta: Beta = 3.7,
    depth_exponent: DepthExponent = 0.0,
) -> Diffusivities:
    """The mixing length is l = l₀ (exp(-c₁ Ri) + c₂/(Ri + c₃)), where l₀ is a constant.

    Eq. 22 omits the coefficients, so we take those in operational use. The value of l₀ is that of
    Ha and Mahrt (2001), in place of the original 50 m.

    As in eqs. 7 and 22, this is the length for momentum. Forecast models apply it to heat, and so
    mix more by a factor of Pr.
    """
    ri = max(air.ri, 0.0)
    length = neutral_length * (math.exp(-c1 * ri) + c2 / (ri + c3))
    return matched_form(air, length, surface_matching, beta, depth_exponent)
