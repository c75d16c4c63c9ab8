"""The buoyancy length from the local friction velocity."""

from typing import Annotated

from scm.column.interface import Air
from scm.column.registry import builtin
from scm.mixing.forms import Diffusivities
from scm.mixing.lengths import PAPER, Beta, DepthExponent, buoyancy_length_form
from scm.parameters import Parameter


@builtin(source=f"{PAPER}, eqs. 30-33", valid="stable air; no mixing above Ri = C²")
def ustar_length(
    air: Air,
    c: Annotated[float, Parameter.positive("C")] = 0.5,
    beta: Beta = 3.7,
    depth_exponent: DepthExponent = 0.0,
) -> Diffusivities:
    """The mixing length is l = C u*/N, with the local friction velocity u* = l S.

    Alone, that equation fixes Ri and not the length. Matched to the surface layer, it has the
    solution l = (κz/φ_m) (1 - √Ri/C).
    """
    return buoyancy_length_form(air, c, beta, depth_exponent)
