"""The hybrid mixing length of Mahrt and Vickers."""

from scm.column.interface import Air
from scm.column.registry import builtin
from scm.mixing.forms import Diffusivities, length_form
from scm.mixing.lengths import PAPER, Beta, flux_ratio


@builtin(
    source=f"{PAPER}, eqs. 17, 18, 35",
    valid="fitted for 0 < z/Λ < 2, below 60 m",
    prandtl="mahrt_vickers",
    implicitness=5.0,  # with less, K can zigzag on cells of half a metre
)
def mahrt_vickers(air: Air, beta: Beta = 3.7) -> Diffusivities:
    """The hybrid mixing length is l = κz/Φ_m, where Φ_m = 1 + β z/Λ uses the local fluxes.

    Since z/Λ = Φ_m Ri/Pr, the length is also l = κz (1 - β Ri/Pr), which needs no iteration. With a
    constant Prandtl number, mixing ends at Ri = Pr/β. With the default one it never ends, and
    nothing bounds the length.

    Eqs. 11 and 34 disagree on the length for heat. We take K_h = K_m/Pr.
    """
    return length_form(air, air.kappa * air.z * max(1 - flux_ratio(air, beta), 0.0))
