"""Monin–Obukhov similarity applied with local fluxes."""

import math
from collections.abc import Callable
from typing import Annotated, Any

from scm.column.definition import Closure
from scm.column.interface import Air
from scm.column.registry import builtin
from scm.compiler.jit import kernel, specialise
from scm.mixing.forms import AsymptoticLength, Diffusivities
from scm.parameters import Parameter, Value
from scm.similarity import Family, blackadar_length, family
from scm.similarity.families import FAMILIES

_FREE_CONVECTION_RI = -2.0

_phi: Any = None  # bound to a family's kernels
_zeta_from_ri: Any = None


def _with_family(air: Air, asymptotic_length: float, *coefficients: float) -> Diffusivities:
    ri = max(air.ri, _FREE_CONVECTION_RI)
    zeta = _zeta_from_ri(ri, coefficients)
    if zeta == math.inf:
        return 0.0, 0.0
    phi_m, phi_h = _phi(zeta, coefficients)
    length = blackadar_length(air.z, asymptotic_length, air.kappa)
    free_convection = math.sqrt(max(air.ri / _FREE_CONVECTION_RI, 1.0))
    neutral = length * length * air.shear * free_convection
    return neutral / (phi_m * phi_m), neutral / (phi_m * phi_h)


class _FamilyClosure(Closure):
    """Compiled once for each family that is used."""

    def _variant(self, values: dict[str, Value], surface: Family) -> tuple[str, list[Value]]:
        name = str(values["similarity"])
        chosen = surface if name == "surface" else family(name)
        return chosen.name, [values["asymptotic_length"], *chosen.coefficients]

    def _callee(self, variant: str) -> Callable[..., Any]:
        chosen = FAMILIES[variant]
        return kernel(
            specialise(
                _with_family, f"with_{variant}", _phi=chosen.phi, _zeta_from_ri=chosen.zeta_from_ri
            )
        )


@builtin(
    _FamilyClosure,
    source="Nieuwstadt (1984); Sorbjan (2012), eqs. 8, 9",
    valid="that of the family",
)
def local_monin_obukhov(
    air: Air,
    asymptotic_length: AsymptoticLength = 40.0,
    similarity: Annotated[
        str,
        Parameter(
            "the family of φ; `surface` is the case's, with its parameters",
            words=("surface", *FAMILIES),
            numeric=False,
        ),
    ] = "surface",
) -> None:
    """Monin–Obukhov similarity with the local fluxes: f_m = 1/φ_m² and f_h = 1/(φ_m φ_h).

    The functions are taken at the stability ζ that gives the local Ri. A family that has a critical
    Richardson number stops mixing there.

    The Kansas data end at Ri = -2. Below that, both functions grow as √(-Ri), so that K stays
    finite as the shear vanishes.
    """
