"""Eddy diffusivity with the mass flux of one dry updraught."""

import math
from typing import Annotated, Any

import numpy as np

from scm.mixing import (
    AsymptoticLength,
    Column,
    Diagnostic,
    Parameter,
    column_closure,
    entrain,
    local_mixing,
    next_sheared_depth,
    velocity_scale,
)

_PASSES = 6  # for the updraught's top, on which its entrainment depends; each gains a factor of 3
_GAMMA_M, _GAMMA_H, _BETA = 15.0, 39.0, 5.0  # φ = (1 - γ z/L)^(-1/3), or 1 + β z/L
_CRITICAL_RI, _FRICTION, _REFERENCE_HEIGHT = 0.3, 100.0, 20.0  # as in `holtslag_boville`
_UP_TO_TEN: dict[str, Any] = {"minimum": 0, "maximum": 10}


@column_closure(
    diagnostics=[Diagnostic("updraught_mass_flux", "m s-1", "the updraught's mass flux M")],
    source="Siebesma et al. (2007), eqs. 10, 15-17",
    valid="dry convection; our continuation in stable and neutral air",
    regimes=("stable", "neutral", "convective"),
)
def edmf(
    column: Column,
    updraught_mass_flux: np.ndarray,
    mass_flux: Annotated[float, Parameter("M/σw", minimum=0, maximum=1)] = 0.3,
    entrainment: Annotated[float, Parameter("c in ε = c/z + c/(h - z)", **_UP_TO_TEN)] = 0.4,
    excess: Annotated[float, Parameter("α in the first excess α wθ/σw", **_UP_TO_TEN)] = 1.0,
    drag: Annotated[float, Parameter("b in (½ - μ) dw²/dz = B - b ε w²", **_UP_TO_TEN)] = 0.5,
    pressure: Annotated[float, Parameter("μ", minimum=0, maximum=0.45)] = 0.15,
    asymptotic_length: AsymptoticLength = 12.0,
) -> tuple[np.ndarray, np.ndarray]:
    """A K-profile, together with one dry updraught.

    The heat flux is wθ = -K_h dθ/dz + M (θ_u - θ), where M is the updraught's mass flux and θ_u is
    its potential temperature. Up to the updraught's top h, the diffusivities are K = κ z (u*/φ) (1
    - z/h)². For heat, φ_h = (1 - 39 z/L)^(-1/3).

    The updraught entrains at the rate ε = c/z + c/(h - z + Δz), where Δz is the grid's spacing. The
    paper's first term has 1/(z + Δz) in place of our 1/z. Ours does not depend on the grid.

    The paper treats only heat, and only convection. The rest is ours. φ_m has 15 in place of 39,
    and in stable air φ = 1 + 5 z/L. The mixing of `sorbjan` is added, with the weight (z/h)² below
    h. As the heating fades, so does M, and h becomes that of `holtslag_boville`. The
    updraught starts with the velocity σw. GFS has c = 0.38, where we have 0.4. Where h is about to
    jump, the mixing is blended as in `troen_mahrt`.
    """
    heating = column.buoyancy * column.wtheta_v
    top = share = 0.0
    if heating > 0:
        top = math.inf
        for _ in range(_PASSES):
            top = _updraught_top(column, top, entrainment, excess, drag, pressure)
        share = heating * top / (heating * top + column.ustar**3)
        column.updraught_excess[0] = excess / _surface_sigma_w(column, column.z[0])
        for k in range(1, len(column.z)):
            z = column.z_face[k]
            if z < top:
                sigma_w = _surface_sigma_w(column, z) * math.sqrt(1 - z / top)
                column.mass_flux[k] = updraught_mass_flux[k] = share * mass_flux * sigma_w
                column.entrainment[k] = _entrainment(column.z[k], column.dz[k], top, entrainment)
    criterion, passed = (_CRITICAL_RI, _FRICTION, _REFERENCE_HEIGHT, 0.0), 0.0
    while passed < 1:  # nearly always once
        depth, firmness = next_sheared_depth(column, *criterion, passed)
        _add_mixing(column, depth + share * (top - depth), firmness - passed, asymptotic_length)
        passed = firmness
    return column.km, column.kh


def _add_mixing(column: Column, depth: float, share: float, asymptotic_length: float) -> None:
    """Add that share of the mixing of a boundary layer with this depth."""
    for k in range(1, len(column.z)):
        z = column.z_face[k]
        km, kh = local_mixing(column, k, asymptotic_length)
        if z < depth:
            phi = 1 + _BETA * z * max(column.inverse_obukhov, 0.0)
            length = column.kappa * z * (1 - z / depth) ** 2 / phi
            km = km * (z / depth) ** 2 + length * velocity_scale(column, z, _GAMMA_M)
            kh = kh * (z / depth) ** 2 + length * velocity_scale(column, z, _GAMMA_H)
        column.km[k] += share * km
        column.kh[k] += share * kh


def _surface_sigma_w(column: Column, z: float) -> float:
    """Eq. 17 without its factor √(1 - z/h), in m/s."""
    return 1.3 * (column.ustar**3 + 0.6 * column.buoyancy * column.wtheta_v * z) ** (1 / 3)


def _entrainment(z: float, dz: float, top: float, coefficient: float) -> float:
    """Eq. 16 with 1/z for its 1/(z + Δz), in 1/m. The grid's spacing keeps it finite at the top."""
    return coefficient * (1 / z + 1 / (max(top - z, 0.0) + dz))


def _updraught_top(
    column: Column, guess: float, entrainment: float, excess: float, drag: float, pressure: float
) -> float:
    """Where w² of eqs. 10 and 15 reaches zero, in m, with the entrainment of a top at `guess`."""
    z, inertia = column.z, 0.5 - pressure
    sigma = _surface_sigma_w(column, z[0])
    lift, w2 = column.buoyancy * excess * column.wtheta_v / sigma, sigma * sigma
    for k in range(1, len(z)):
        dz = z[k] - z[k - 1]
        rate, half = _entrainment(column.z_face[k], dz, guess, entrainment), 0.5 * dz
        above = entrain(w2 + half * lift / inertia, 0.0, drag * rate / inertia, dz)
        lift = entrain(lift - half * column.n2[k], 0.0, rate, dz) - half * column.n2[k]
        above += half * lift / inertia
        if above <= 0:
            return z[k - 1] + dz * w2 / (w2 - above)
        w2 = above
    return column.z_face[len(z)]
