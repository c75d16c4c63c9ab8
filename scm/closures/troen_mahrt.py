"""The K-profile scheme of Troen and Mahrt."""

import math
from typing import Annotated

import numpy as np

from scm.mixing import (
    AsymptoticLength,
    Column,
    Parameter,
    column_closure,
    local_mixing,
    next_bulk_depth,
    velocity_scale,
)

# Local mixing fades in over this top share of the boundary layer. A switch at h would flip each
# time that h crosses a face.
_BLEND = 0.2


@column_closure(
    source="Troen and Mahrt (1986); Mahrt and Vickers (2003), eq. 2",
    valid="a stable or convective boundary layer driven from the surface",
    regimes=("stable", "neutral", "convective"),
)
def troen_mahrt(
    column: Column,
    critical_ri: Annotated[float, Parameter.positive("bulk Richardson number at h")] = 0.5,
    exponent: Annotated[float, Parameter("p", minimum=1, maximum=10)] = 2.0,
    beta: Annotated[float, Parameter.not_negative("stable φ_m = φ_h = 1 + β z/L")] = 4.7,
    gamma_m: Annotated[float, Parameter.positive("unstable φ_m = (1 - γ_m z/L)^(-1/3)")] = 7.0,
    gamma_h: Annotated[float, Parameter.positive("unstable φ_h = (1 - γ_h z/L)^(-1/2)")] = 16.0,
    thermal_coefficient: Annotated[
        float,
        Parameter.not_negative(
            "C in the thermal excess C wθ/w_s and the countergradient C wθ/(w_s h)"
        ),
    ] = 6.5,
    surface_fraction: Annotated[
        float, Parameter("ε: the surface layer ends at εh", above=0, maximum=1)
    ] = 0.1,
    reference_height: Annotated[
        float,
        Parameter.positive(
            "height of the near-surface θ, or the first level if that is higher", "m"
        ),
    ] = 10.0,
    asymptotic_length: AsymptoticLength = 12.0,
) -> tuple[np.ndarray, np.ndarray]:
    """A K-profile, K_m = κ w_s z (1 - z/h)^p, with a countergradient flux in convection.

    The velocity scale is w_s = u*/φ_m. The height h is where the bulk Richardson number reaches its
    critical value. That number starts from θ near the surface, plus the thermals' excess.

    In convection, Pr = φ_h/φ_m + κ C (z/h) w_s(z)/w_s(εh). Above the surface layer, which ends at
    εh, both w_s and Pr are constant. The last term of Pr does not vanish with the heating, so K_h
    steps by up to a fifth when the surface flux changes sign.

    Above h the mixing is that of `sorbjan`. It fades in from 0.8 h, wherever it exceeds the
    profile. That choice and the fixed reference height are ours.

    The Richardson number may pass its critical value by under 5 %, and fall back above. Then h is
    about to jump, and the mixing would flip from step to step. So there we blend the mixing for
    that h with the mixing for the next.
    """
    criterion = critical_ri, thermal_coefficient, surface_fraction, gamma_m, reference_height
    shape = exponent, beta, gamma_m, gamma_h, thermal_coefficient, surface_fraction
    passed = 0.0
    while passed < 1:  # nearly always once
        depth, firmness = next_bulk_depth(column, *criterion, passed)
        _add_mixing(column, depth, firmness - passed, asymptotic_length, *shape)
        passed = firmness
    return column.km, column.kh


def _add_mixing(
    column: Column,
    depth: float,
    share: float,
    asymptotic_length: float,
    exponent: float,
    beta: float,
    gamma_m: float,
    gamma_h: float,
    thermal_coefficient: float,
    surface_fraction: float,
) -> None:
    """Add that share of the mixing of a boundary layer with this depth."""
    kappa, inverse = column.kappa, column.inverse_obukhov
    convective = column.wtheta_v > 0
    surface_top = surface_fraction * depth
    mixed_scale = velocity_scale(column, surface_top, gamma_m) if convective else 0.0
    for k in range(1, len(column.z)):
        z = column.z_face[k]
        km = kh = countergradient = 0.0
        if z < depth:
            if convective:
                height = min(z, surface_top)
                scale = velocity_scale(column, z, gamma_m) if z < surface_top else mixed_scale
                phi_ratio = scale / column.ustar / math.sqrt(1 - gamma_h * height * inverse)
                prandtl = (
                    phi_ratio + kappa * thermal_coefficient * height / depth * scale / mixed_scale
                )
                countergradient = thermal_coefficient / (mixed_scale * depth)
            else:
                scale, prandtl = column.ustar / (1 + beta * z * inverse), 1.0
            km = kappa * scale * z * (1 - z / depth) ** exponent
            kh = km / prandtl
        weight = min(1 - (1 - z / depth) / _BLEND, 1.0)
        if weight > 0:
            local_m, local_h = local_mixing(column, k, asymptotic_length)
            if weight * local_h > kh:  # only the profile carries the countergradient flux
                countergradient *= kh / (weight * local_h)
            km, kh = max(km, weight * local_m), max(kh, weight * local_h)
        column.km[k] += share * km
        column.kh[k] += share * kh
        column.countergradient[k] += share * countergradient
