"""The mixing length of a well-defined boundary layer."""

from typing import Annotated

from scm.column.interface import Air
from scm.column.registry import builtin
from scm.mixing.forms import Diffusivities, length_form
from scm.mixing.lengths import PAPER, Beta, inverse_surface_length
from scm.parameters import Parameter


@builtin(source=f"{PAPER}, eqs. 4, 13", valid="a boundary layer driven from the surface")
def depth_length(
    air: Air,
    beta: Beta = 3.7,
    depth_exponent: Annotated[float, Parameter("p", above=0, maximum=10)] = 1.5,
) -> Diffusivities:
    """The mixing length is l = (κz/φ_m) (1 - z/h)^p, and there is no mixing above h.

    φ_m comes from the surface fluxes. The paper gives β and p only for its eqs. 18 and 26, and we
    use those values.
    """
    limit = max(1 - air.z / air.depth, 0.0) ** depth_exponent
    return length_form(air, limit / inverse_surface_length(air, beta))
