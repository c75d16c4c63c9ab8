"""One moist updraught for any closure: its mass flux, its speed, and the cloud in it."""

import math
from typing import NamedTuple

import numpy as np

from scm.column.cloud import condensate, true_theta
from scm.column.frame import limited_slope
from scm.column.interface import Column
from scm.compiler.jit import kernel
from scm.thermodynamics import virtual_theta

# dw²/dz = 2.86 B - 1.43 ε w², from Siebesma et al. (2007), eq. 15, with μ = 0.15 and b = 0.5.
_LIFT, _DRAG = 1 / 0.35, 0.5 / 0.35
# ε z in clear air and in cumulus. Both are our own choice: Siebesma et al. (2007), eq. 16, have
# another law for clear air, which needs the updraught's top beforehand.
_CLEAR_MIXING, _CUMULUS_MIXING = 1.0, 1.5
# A cumulus has twice the area M/w of its core, and M times 0.3 s/m more for what lingers.
_CLOUD_AREA, _LINGERING = 2.0, 0.3
_HALF_CLOUDY = 2e-5  # kg/kg: an updraught with this much liquid counts as half cloudy
_OVERSHOOT_RI = 4.0  # at this Richardson number, half the overshoot's detrainment has set in
_LEAST_FLUX, _LEAST_SPEED = 1e-7, 1e-3  # m/s
_LEAST_EXCESS = 1e-3  # K


class _Air(NamedTuple):
    theta_l: float
    q_total: float
    liquid: float
    theta_v: float


@kernel
def updraught(
    column: Column,
    intake: np.ndarray,
    velocity: np.ndarray,
    buoyancy: np.ndarray,
    theta_excess: np.ndarray,
    overshoot: float = 36.0,
    cumulus_detrainment: float = 3.7,
    sharp_inversion: float = 0.22,
) -> None:
    """Lift an updraught that carries heat, water, tracers and momentum through the column.

    It starts wherever air joins it, so it needs no heating at the ground. The call fills the
    column's `mass_flux`, `entrainment`, `nonlocal_uw`, `nonlocal_vw`, `updraught_cloud_fraction`
    and `updraught_liquid`. docs/unified_edmf.md has the equations.

    Args:
        column: The closure's first argument.
        intake: How fast air joins the updraught, on faces: its part of dM/dz, in 1/s.
        velocity: An array on faces, which is filled with the updraught's w in m/s.
        buoyancy: Likewise for its buoyancy B in m/s². M B is the energy that it releases.
        theta_excess: Likewise for its θ less that of the air around it, in K.
        overshoot: Clear air that is heavier than its surroundings leaves it at this over z.
        cumulus_detrainment: Cloud leaves it at up to this over z, as dry air cools it.
        sharp_inversion: The larger this is, the less air it entrains at the top of layer cloud.
    """
    theta, water, u, v = column.theta[0], column.q[0], column.u[0], column.v[0]
    flux = speed2 = lift = cloudy = cover = jump = area = liquid = 0.0  # on the face below
    for k in range(len(column.z) - 1):
        z, dz, face = column.z[k], column.dz[k], k + 1
        joining = 0.5 * (intake[k] + intake[face]) * dz
        if flux + joining < _LEAST_FLUX:
            flux = speed2 = lift = cloudy = cover = jump = area = liquid = 0.0
            continue

        cumulus = cloudy * (1 - column.cloud_fraction[k])
        exchange = (_CLEAR_MIXING + cumulus * (_CUMULUS_MIXING - _CLEAR_MIXING)) * dz / z
        dilution = exchange + math.log1p(joining / (flux + 1e-30))
        column.entrainment[k], kept = dilution / dz, math.exp(-dilution)
        theta, water = _mixed(theta, column.theta[k], kept), _mixed(water, column.q[k], kept)
        u, v = _mixed(u, column.u[k], kept), _mixed(v, column.v[k], kept)

        # At a sharp inversion, the air just below the face and just above it differ.
        condensed, theta_v = condensate(column, face, theta, water)
        below, above = _surroundings(column, k, face), _surroundings(column, face, face)
        mean_lift = 0.5 * (lift + column.buoyancy * (theta_v - below.theta_v))
        lift = column.buoyancy * (theta_v - above.theta_v)
        slowed = kept * math.exp((1 - _DRAG) * exchange)
        speed2 = slowed * speed2 + 0.5 * (1 + slowed) * _LIFT * max(mean_lift, 0.0) * dz
        speed2 = max(speed2, _LEAST_SPEED**2)

        ri = _LIFT * max(-mean_lift, 0.0) * z / speed2
        too_heavy = ri * (cloudy + (1 - cloudy) * overshoot / (_OVERSHOOT_RI + ri))
        if cumulus > 0:
            sinking = _sinking_share(column, face, theta, water, theta_v, below)
            too_heavy += cumulus_detrainment * cumulus * sinking
        flux = (flux + joining) * math.exp(-too_heavy * dz / z)
        cloudy, speed = condensed / (condensed + _HALF_CLOUDY), math.sqrt(speed2)

        # Under layer cloud the inversion stays sharp, and entrainment falls as its jump grows.
        cover = max(cover, column.cloud_fraction[k])
        stiffness = sharp_inversion * cover * cover * _LIFT * column.z_face[face] / speed2
        warmer = virtual_theta(above.theta_l, above.q_total) - virtual_theta(theta, water)
        new_jump = column.buoyancy * max(warmer, 0.0) * (1 - column.cloud_fraction[face])
        flux *= min((1 + stiffness * jump) / (1 + stiffness * new_jump), 1.0)
        jump = new_jump

        column.mass_flux[face], velocity[face], buoyancy[face] = flux, speed, lift
        column.nonlocal_uw[face] = flux * (u - _at_face(column, column.u, column.du_dz, face, face))
        column.nonlocal_vw[face] = flux * (v - _at_face(column, column.v, column.dv_dz, face, face))
        theta_excess[face] = theta - above.theta_l
        if column.cloudy:
            exner = column.exner_face[face]
            theta_excess[face] = true_theta(theta - above.theta_l, condensed - above.liquid, exner)
            share = flux / (flux + speed / (_CLOUD_AREA + _LINGERING * speed))
            column.updraught_cloud_fraction[k] = 0.5 * (area + share * cloudy)
            column.updraught_liquid[k] = 0.5 * (liquid + share * condensed)
            area, liquid = share * cloudy, share * condensed


@kernel
def _mixed(carried: float, around: float, kept: float) -> float:
    return around + kept * (carried - around)


@kernel
def _sinking_share(
    column: Column, face: int, theta: float, water: float, theta_v: float, around: _Air
) -> float:
    """By how much the mixtures of cloud and clear air that sink outnumber those that rise.

    This is the buoyancy sorting of Kain and Fritsch (1990), judged from the even mixture. Cumulus
    in moist air loses less, and so goes on to the inversion before it can make a false stratus.
    """
    even = condensate(column, face, 0.5 * (theta + around.theta_l), 0.5 * (water + around.q_total))
    heavy, light = max(around.theta_v - even[1], 0.0), max(theta_v - around.theta_v, 0.0)
    return heavy / (heavy + light + _LEAST_EXCESS)


@kernel
def _surroundings(column: Column, cell: int, face: int) -> _Air:
    """A cell's air on one of its faces. It condenses as the updraught does, so they compare."""
    theta = _at_face(column, column.theta, column.dtheta_dz, cell, face)
    water = _at_face(column, column.q, column.dq_dz, cell, face)
    liquid, theta_v = condensate(column, face, theta, water)
    return _Air(theta, water, liquid, theta_v)


@kernel
def _at_face(
    column: Column, values: np.ndarray, gradient: np.ndarray, cell: int, face: int
) -> float:
    """A cell's value, continued to one of its faces by the slope that the scalars' fluxes use."""
    slope = limited_slope(gradient[max(cell, 1)], gradient[min(cell + 1, len(values) - 1)])
    return values[cell] + slope * (column.z_face[face] - column.z[cell])
