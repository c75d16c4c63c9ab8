"""The non-local K-profile of Holtslag and Boville."""

import math
from typing import Annotated

import numpy as np

from scm.mixing import (
    AsymptoticLength,
    Column,
    Parameter,
    column_closure,
    sheared_depth,
    velocity_scale,
)
from scm.similarity import blackadar_length

_SURFACE_FRACTION = 0.1


@column_closure(
    source="Holtslag and Boville (1993), eqs. 3.2-3.10, A1-A13; Vogelezang and Holtslag (1996)",
    valid="a boundary layer driven from the surface",
    regimes=("stable", "neutral", "convective"),
)
def holtslag_boville(
    column: Column,
    critical_ri: Annotated[float, Parameter.positive("bulk Richardson number at h")] = 0.3,
    friction: Annotated[float, Parameter.not_negative("weight of u*² in it")] = 100.0,
    reference_height: Annotated[float, Parameter.positive("its lower level", "m")] = 20.0,
    a: Annotated[float, Parameter.not_negative("countergradient a w* wθ/(w_m² h)")] = 7.2,
    b: Annotated[float, Parameter.not_negative("thermal excess b wθv/w_m")] = 8.5,
    beta: Annotated[float, Parameter.not_negative("stable φ = 1 + β z/L to z = L")] = 5.0,
    gamma: Annotated[float, Parameter.positive("unstable φ_m⁻³ = φ_h⁻² = 1 - γ z/L")] = 15.0,
    asymptotic_length: AsymptoticLength = 30.0,
) -> tuple[np.ndarray, np.ndarray]:
    """A K-profile, K = κ w z (1 - z/h)², with a countergradient flux in convection.

    The velocity scale is w = u*/φ. The height h is where a bulk Richardson number reaches its
    critical value. The friction velocity adds to the shear in that number. There is no lower bound
    on h or K.

    Local mixing applies wherever it is larger. Its stability function is f = 1/(1 + 10 Ri (1 + 8
    Ri)) in stable air, and f = √(1 - 18 Ri) in unstable air.

    The paper starts the countergradient flux at 0.1 h, with a step in K_h. We phase it in from the
    ground. The reference height is our choice for the lowest level of CAM, whose λ we take.
    """
    kappa, heating = column.kappa, column.buoyancy * column.wtheta_v
    depth = sheared_depth(column, critical_ri, friction, reference_height, 0.0)
    mixed = countergradient = 0.0
    if heating > 0:
        excess = b * column.wtheta_v / velocity_scale(column, _SURFACE_FRACTION * depth, gamma)
        depth = sheared_depth(column, critical_ri, friction, reference_height, excess)
        mixed = velocity_scale(column, _SURFACE_FRACTION * depth, gamma)
        countergradient = a * (heating * depth) ** (1 / 3) / (mixed * mixed * depth)
    for k in range(1, len(column.z)):
        z, km, kh = column.z_face[k], 0.0, 0.0
        if z < depth:
            if heating > 0:
                height = min(z, _SURFACE_FRACTION * depth)
                scale = velocity_scale(column, z, gamma) if z == height else mixed
                phi_ratio = math.sqrt(column.ustar / scale)
                prandtl = phi_ratio + kappa * height * scale * countergradient
            else:
                zeta = z * max(column.inverse_obukhov, 0.0)
                scale, prandtl = column.ustar / (1 + beta * zeta if zeta < 1 else beta + zeta), 1.0
            km = kappa * scale * z * (1 - z / depth) ** 2
            kh = km / prandtl
        local = _local_diffusivity(column, k, asymptotic_length)
        column.km[k], column.kh[k] = max(km, local), max(kh, local)
        if kh > 0:  # only the profile carries the countergradient flux
            column.countergradient[k] = countergradient * kh / column.kh[k]
    return column.km, column.kh


def _local_diffusivity(column: Column, k: int, asymptotic_length: float) -> float:
    ri, length = column.ri[k], blackadar_length(column.z_face[k], asymptotic_length, column.kappa)
    f = 1 / (1 + 10 * ri * (1 + 8 * ri)) if ri > 0 else math.sqrt(1 - 18 * ri)
    return length * length * column.shear[k] * f
