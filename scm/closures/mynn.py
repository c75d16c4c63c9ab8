"""The Mellor–Yamada–Nakanishi–Niino closure at level 2.5."""

import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from scm.mixing import (
    TKE,
    Column,
    Diagnostic,
    Parameter,
    Prognostic,
    column_closure,
    match_surface_layer,
    turbulence_centroid,
)

_FLOOR = TKE.floor or 0.0
_STEEP_RI = 0.1  # N² gives way to its mean above about this Ri, where layers would form
_SHARE: dict[str, Any] = {"minimum": 0, "maximum": 1}


@column_closure(
    fields=[replace(TKE, surface="flux")],
    diagnostics=[Diagnostic("master_length", "m", "MYNN's master length L")],
    scratch=["mean_shear", "mean_n2"],
    source="Nakanishi and Niino (2009)",
    valid="any Ri; steady turbulence dies above Ri = 0.95",
    regimes=("stable", "neutral", "convective"),
    implicitness=1.6,
)
def mynn(
    column: Column,
    tke: Prognostic,
    master_length: np.ndarray,
    mean_shear: np.ndarray,
    mean_n2: np.ndarray,
    gamma1: Annotated[float, Parameter("γ₁, the neutral σw²/q²", minimum=0.2, maximum=0.3)] = 0.235,
    b1: Annotated[float, Parameter("B₁ in ε = q³/(B₁L)", minimum=10, maximum=50)] = 24.0,
    b2: Annotated[float, Parameter("B₂, the same for σθ²", minimum=5, maximum=50)] = 15.0,
    c2: Annotated[float, Parameter("C₂", **_SHARE)] = 0.75,
    c3: Annotated[float, Parameter("C₃", **_SHARE)] = 0.352,
    c5: Annotated[float, Parameter("C₅", **_SHARE)] = 0.2,
    neutral_prandtl: Annotated[float, Parameter("Pr at Ri = 0", minimum=0.5, maximum=2)] = 0.74,
    alpha1: Annotated[float, Parameter.positive("α₁: L_T over the centroid of q")] = 0.23,
    alpha2: Annotated[float, Parameter.positive("α₂ in L_B = α₂ q/N")] = 1.0,
    alpha3: Annotated[float, Parameter.not_negative("α₃, L_B's convective growth")] = 5.0,
    alpha4: Annotated[float, Parameter.not_negative("α₄, L_S's convective growth")] = 100.0,
    tke_diffusivity: Annotated[float, Parameter.positive("E's diffusivity over K_m")] = 3.0,
    averaging: Annotated[
        float, Parameter.not_negative("distance over which the shear is averaged, over L")
    ] = 1.0,
    surface_matching: Annotated[bool, Parameter("match K_m to a convective surface layer")] = True,
) -> tuple[np.ndarray, np.ndarray]:
    """The Mellor–Yamada–Nakanishi–Niino closure at level 2.5, which steps the TKE.

    The diffusivities are K_m = L q S_M and K_h = L q S_H. Here q = √(2E), and S_M and S_H are
    functions of the shear and the stratification. L is the master length, with 1/L = 1/L_S + 1/L_T
    + 1/L_B. Its parts are set by the surface, the depth of the turbulence, and buoyancy. No TKE
    passes through the ground.

    Growing turbulence is damped by the factor α_c of Helfand and Labraga (1988). The closure gives
    its own σw, and σθ² = α_c B₂ L² S_H (dθ/dz)².

    It departs from the paper in two ways.

    - As published, K zigzags in stable air. We therefore average the shear over the distance L, and
      in α_c also N². Setting `averaging=0` turns this off.
    - As published, u* grows with each finer grid in convection. We therefore draw K_m toward its
      Monin–Obukhov value near the ground. Setting `surface_matching=false` turns this off.
    """
    a1 = b1 * (1 - 3 * gamma1) / 6
    c1 = gamma1 - 1 / (3 * a1 * b1 ** (1 / 3))
    a2 = a1 * (gamma1 - c1) / (gamma1 * neutral_prandtl)
    # Φ₁ to Φ₄ are 1 + p L²N²/q², and Φ₅ is p₅ L²S²/q².
    p1, p2, p5 = 3 * a2 * b2 * (1 - c3), 9 * a1 * a2 * (1 - c2), 6 * a1 * a1
    p3, p4 = p1 - 9 * a2 * a2 * (1 - c2) * (1 - c5), p1 + 12 * a1 * a2 * (1 - c2)

    turbulent = alpha1 * turbulence_centroid(column, tke, _FLOOR)
    _set_length(column, tke, master_length, turbulent, alpha2, alpha3, alpha4)
    _average(column, master_length, averaging, mean_shear, mean_n2)

    # This loop takes most of the time. With no rare branch in it, it runs on several faces at once.
    for k in range(1, len(column.z_face)):
        q2, s2, n2 = 2 * tke.value[k], mean_shear[k] ** 2, column.n2[k]
        inverse = 1 / master_length[k]
        stable = max(n2, 0.0) ** 2
        around = n2 + (mean_n2[k] - n2) * stable / (stable + (_STEEP_RI * s2) ** 2)
        # Level 2: production equals dissipation, a quadratic in q²/L² that needs no Ri.
        linear = (b1 * a1 * (1 - 3 * c1) - p5) * s2 - (b1 * a2 + p2 + p4) * around
        sheared = p5 * p3 - b1 * a1 * (p3 - 3 * c1 * p4) + 3 * b1 * a2 * c1 * p5
        constant = (sheared * s2 + p2 * (p4 + b1 * a2) * around) * around
        balanced = 0.5 * (linear + math.sqrt(max(linear * linear - 4 * constant, 0.0)))
        time2 = 1 / max(q2 * inverse**2, balanced)  # (α_c L/q)²

        phi2, phi3, phi4 = 1 + p2 * n2 * time2, 1 + p3 * n2 * time2, 1 + p4 * n2 * time2
        phi5 = p5 * s2 * time2
        divisor = 1 / (phi2 * phi4 + phi5 * phi3)
        scale, vertical = q2 * math.sqrt(time2), (phi2 + 3 * c1 * phi5) * divisor
        km = column.km[k] = scale * a1 * (phi3 - 3 * c1 * phi4) * divisor
        kh = column.kh[k] = scale * a2 * vertical
        tke.diffusivity[k] = tke_diffusivity * km
        tke.sink[k] = q2 * math.sqrt(q2) * inverse * (1 / b1)
        if column.recording:  # as variances, until the last loop
            column.sigma_w[k] = q2 * (1 + p1 * n2 * time2) * vertical * (1 / 3)
            column.sigma_theta[k] = b2 * kh * math.sqrt(time2)  # α_c B₂ L K_h/q, per (dθ/dz)²
    if surface_matching:  # the layer is about twice as deep as its centroid
        _match_lowest_faces(column, 2 * turbulent / alpha1)
    if column.imposes_prandtl:
        for k in range(1, len(column.z_face)):
            column.sigma_theta[k] *= column.km[k] / (column.prandtl[k] * column.kh[k])
            column.kh[k] = column.km[k] / column.prandtl[k]
    for k in range(1, len(column.z_face)):
        tke.source[k] = column.km[k] * column.shear[k] ** 2
        tke.buoyancy[k] = -column.kh[k] * column.n2[k]
    if column.recording:
        for k in range(1, len(column.z_face)):
            column.sigma_theta[k] = math.sqrt(column.sigma_theta[k]) * abs(column.dtheta_dz[k])
            column.sigma_w[k] = math.sqrt(column.sigma_w[k])
    return column.km, column.kh


def _set_length(
    column: Column,
    tke: Prognostic,
    length: np.ndarray,
    turbulent: float,
    alpha2: float,
    alpha3: float,
    alpha4: float,
) -> None:
    """1/L = 1/L_S + 1/L_T + 1/L_B, where L_T is `turbulent`."""
    if column.inverse_obukhov >= 0:
        for k in range(1, len(column.z_face)):
            z, n2 = column.z_face[k], max(column.n2[k], 0.0)
            shrinking = 1 + 2.7 * min(z * column.inverse_obukhov, 1.0)  # κz/L_S
            buoyant = math.sqrt(n2 / (2 * tke.value[k] * alpha2**2))  # 1/L_B
            length[k] = (
                column.kappa * z / (shrinking + column.kappa * z * (1 / turbulent + buoyant))
            )
        return
    convective = (column.buoyancy * max(column.wtheta_v, 0.0) * turbulent) ** (1 / 3) / turbulent
    for k in range(1, len(column.z_face)):
        z, n2 = column.z_face[k], max(column.n2[k], 0.0)
        shrinking = (1 - alpha4 * z * column.inverse_obukhov) ** -0.2
        growth = alpha3 * math.sqrt(convective / math.sqrt(n2)) if n2 > 0 else 0.0
        buoyant = math.sqrt(n2 / (2 * tke.value[k] * (alpha2 + growth) ** 2))
        length[k] = 1 / (shrinking / (column.kappa * z) + 1 / turbulent + buoyant)


def _match_lowest_faces(column: Column, depth: float) -> None:
    for k in range(1, len(column.z_face)):
        matched = match_surface_layer(column, column.z_face[k], column.km[k], depth)
        if matched == column.km[k]:
            break
        column.km[k] = matched


def _average(
    column: Column, length: np.ndarray, width: float, shear: np.ndarray, n2: np.ndarray
) -> None:
    """Fill `shear` and `n2` with S and the stable N², averaged over `width` times `length`.

    At a given E a flux can fall as its gradient grows, so that layers thinner than the eddies
    would sharpen. The means are weighted by z, which leaves the log law as it is.
    """
    z, top = column.z_face, len(column.z) - 1
    mean_shear, mean_n2 = z[1] * column.shear[1], z[1] * max(column.n2[1], 0.0)
    for k in range(1, top + 1):
        new = column.dz[k - 1] / (column.dz[k - 1] + width * length[k])
        shear[k] = mean_shear = (1 - new) * mean_shear + new * z[k] * column.shear[k]
        n2[k] = mean_n2 = (1 - new) * mean_n2 + new * z[k] * max(column.n2[k], 0.0)
    for k in range(top, 0, -1):
        new = column.dz[k] / (column.dz[k] + width * length[k])
        shear[k] = mean_shear = (1 - new) * mean_shear + new * shear[k]
        n2[k] = mean_n2 = (1 - new) * mean_n2 + new * n2[k]
    for k in range(1, top + 2):
        shear[k], n2[k] = shear[k] * (1 / z[k]), n2[k] * (1 / z[k])
    shear[top + 1] = column.shear[top + 1]  # the model top's, which is never zero
