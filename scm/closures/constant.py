"""Constant diffusivities."""

from typing import Annotated

from scm.column.interface import Air
from scm.column.registry import builtin
from scm.mixing.forms import Diffusivities
from scm.parameters import Parameter


@builtin(source="Ekman (1905)", valid="analytic checks only", regimes=(), implicitness=1.7)
def constant(
    air: Air,
    km: Annotated[float, Parameter("eddy viscosity", "m2/s", minimum=0, maximum=1e5)] = 1.0,
) -> Diffusivities:
    """The diffusivity is the same at every height and time.

    K_h equals K_m, unless you set `prandtl`.
    """
    return km, km
