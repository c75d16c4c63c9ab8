"""The hybrid mixing length, limited by the boundary layer's depth."""

from scm.column.interface import Air
from scm.column.registry import builtin
from scm.mixing.forms import Diffusivities, length_form
from scm.mixing.lengths import PAPER, Beta, DepthExponent, flux_ratio, solve_length


@builtin(
    source=f"{PAPER}, eqs. 18, 26, 27, 35",
    valid="fitted for 0 < z/Λ < 2, below 60 m",
    prandtl="mahrt_vickers",
)
def mahrt_vickers_depth(
    air: Air, beta: Beta = 3.7, depth_exponent: DepthExponent = 1.5
) -> Diffusivities:
    """The hybrid mixing length, limited by h: l = (κz/Φ_m) (1 - z/(Φ_m h))^p.

    Φ_m = 1 + β z/Λ depends on the fluxes that this length gives, so the length is solved for. The
    shortcut Φ_m = 1 + β Ri holds only without the limit. In unstable air Φ_m = 1.

    The limit fades as the air becomes more stable, so weak mixing goes on above h.
    """
    inverse = 1 / (air.kappa * air.z)
    return length_form(air, solve_length(air, inverse, flux_ratio(air, beta), beta, depth_exponent))
