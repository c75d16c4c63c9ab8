"""Forms that several closures share: K = l² S f(Ri), and its continuation into unstable air."""

import math
from typing import Annotated

from scm.column.interface import Air, Column
from scm.column.prandtl import unstable_factors
from scm.compiler.jit import kernel
from scm.parameters import Parameter
from scm.similarity import blackadar_length, sorbjan_f_h, sorbjan_f_m
from scm.similarity.sorbjan import HEAT_COEFFICIENT, MOMENTUM_COEFFICIENT, NEUTRAL_PRANDTL

Diffusivities = tuple[float, float]

AsymptoticLength = Annotated[
    float,
    Parameter(
        "λ in Blackadar's length κz/(1 + κz/λ); `blackadar` is 2.7e-4 G/|f|",
        "m",
        above=0,
        maximum=1e6,
        words=("blackadar",),
    ),
]


@kernel
def stability_form(air: Air, asymptotic_length: float, f_m: float, f_h: float) -> Diffusivities:
    """K = l_o² S f (Sorbjan 2012, eq. 2), in m²/s, given the stable f at max(Ri, 0)."""
    length = blackadar_length(air.z, asymptotic_length, air.kappa)
    neutral = length * length * air.shear
    growth_m, growth_h = unstable_factors(air.ri)
    return neutral * f_m * growth_m, neutral * f_h * growth_h


@kernel
def length_form(air: Air, length: float) -> Diffusivities:
    """K = l² S (Mahrt and Vickers 2003, eq. 7), in m²/s, given the stable l at max(Ri, 0)."""
    km = length * length * air.shear * unstable_factors(air.ri)[0]
    return km, km


@kernel
def local_mixing(column: Column, k: int, asymptotic_length: float) -> Diffusivities:
    """K_m and K_h of the closure `sorbjan` on face k, in m²/s: for the air above a K-profile."""
    air = Air(
        column.z_face[k], column.shear[k], column.n2[k], column.ri[k], 1.0, column.kappa,
        column.ustar, column.inverse_obukhov, math.nan,
    )  # fmt: skip
    ri = max(air.ri, 0.0)
    f_m, f_h = (
        sorbjan_f_m(ri, MOMENTUM_COEFFICIENT),
        sorbjan_f_h(ri, HEAT_COEFFICIENT, NEUTRAL_PRANDTL),
    )
    return stability_form(air, asymptotic_length, f_m, f_h)
