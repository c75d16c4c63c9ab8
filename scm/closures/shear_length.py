"""The shear length scale."""

from typing import Annotated

from scm.column.interface import Air
from scm.column.registry import builtin
from scm.mixing.forms import Diffusivities, length_form
from scm.mixing.lengths import PAPER, Beta, DepthExponent, inverse_surface_length, solve_length
from scm.parameters import Parameter


@builtin(source=f"{PAPER}, eqs. 23, 31-33", valid="stable air, away from neutral")
def shear_length(
    air: Air,
    c: Annotated[float, Parameter.positive("C")] = 0.015,
    layer_depth: Annotated[float, Parameter.positive("Δz over which C was fitted", "m")] = 10.0,
    beta: Beta = 3.7,
    depth_exponent: DepthExponent = 0.0,
) -> Diffusivities:
    """The mixing length is l = C Δz/Ri, where Δz is a fixed depth.

    In the paper, Δz is the spacing of the tower's levels. We keep that value in place of the
    grid's, so that the answer converges. The length is infinite at Ri = 0, so it is always matched
    to the surface layer.
    """
    inverse = max(air.ri, 0.0) / (c * layer_depth) + inverse_surface_length(air, beta)
    return length_form(air, solve_length(air, inverse, 0.0, beta, depth_exponent))
