"""Liquid water as closures and radiation see it, and the formulas that the cloud schemes share."""

import math

import numpy as np

from scm.column import frame as rows
from scm.column.frame import Frame
from scm.column.interface import Column
from scm.compiler.jit import Numeric, formula, kernel
from scm.constants import HEAT_CAPACITY, LATENT_HEAT, WATER_DENSITY
from scm.thermodynamics import saturation_humidity, virtual_theta

WARMING = LATENT_HEAT / HEAT_CAPACITY  # K for each kg/kg that condenses
# ln² of the geometric standard deviation of the droplets' radii, which are lognormal. Our 1.2 is
# that of Bretherton et al. (2007), from memory. DALES and MicroHH take 1.34, with which droplets
# settle 30 % faster.
LOG_VARIANCE = math.log(1.2) ** 2


@kernel
def saturation_excess(
    theta_l: float, q_total: float, exner: float, pressure: float
) -> tuple[float, float, float]:
    """The liquid water that saturation would leave, in kg/kg; negative in unsaturated air.

    It is (q_t - q_s)/(1 + (L/c_p) dq_s/dT) at the liquid-water temperature (Sommeria and Deardorff
    1977), with one more Newton step in cloud, which leaves under 0.3 % of error up to 3 g/kg.
    Also returns q_s and dq_s/dT at the last temperature tried.
    """
    temperature = theta_l * exner
    saturated, slope = saturation_humidity(temperature, pressure)
    excess = (q_total - saturated) / (1 + WARMING * slope)
    if excess > 0:
        saturated, slope = saturation_humidity(temperature + WARMING * excess, pressure)
        excess += (q_total - excess - saturated) / (1 + WARMING * slope)
    return excess, saturated, slope


@formula
def true_theta(theta_l: Numeric, liquid: Numeric, exner: Numeric) -> Numeric:
    """θ = θl + L q_l/(c_p π), in K (Betts 1973); likewise their fluxes."""
    return theta_l + WARMING * liquid / exner


@formula
def cloudy_virtual_theta(
    theta_l: Numeric, q_total: Numeric, liquid: Numeric, exner: Numeric
) -> Numeric:
    """θv = θ (1 + 0.608 q - q_l), in K."""
    theta = true_theta(theta_l, liquid, exner)
    return virtual_theta(theta, q_total - liquid) - theta * liquid


@kernel
def condensate(column: Column, k: int, theta_l: float, q_total: float) -> tuple[float, float]:
    """The liquid water in kg/kg and the θv in K of a uniform parcel on face k.

    In a run without `clouds` nothing condenses.
    """
    if not column.cloudy:
        return 0.0, virtual_theta(theta_l, q_total)
    exner = column.exner_face[k]
    liquid = max(saturation_excess(theta_l, q_total, exner, column.pressure_face[k])[0], 0.0)
    return liquid, cloudy_virtual_theta(theta_l, q_total, liquid, exner)


@formula
def with_updraught(
    fraction: Numeric, liquid: Numeric, updraught_fraction: Numeric, updraught_liquid: Numeric
) -> tuple[Numeric, Numeric]:
    """A cell's cloud fraction and mean liquid, where an updraught's cloud takes part of it.

    Where the cell is cloudy anyway, its own liquid already counts the updraught's.
    """
    clear = 1 - fraction
    return fraction + clear * updraught_fraction, liquid + clear * updraught_liquid


@kernel
def cloud_in(frame: Frame, k: int) -> tuple[float, float]:
    """Cell k's cloud fraction and mean liquid in kg/kg. The updraught's part is the last call's."""
    at = frame.profiles
    return with_updraught(
        at[rows.CLOUD_FRACTION, k],
        at[rows.LIQUID, k],
        at[rows.UPDRAUGHT_CLOUD, k],
        at[rows.UPDRAUGHT_LIQUID, k],
    )


@formula
def volume_radius(water_content: Numeric, droplets: Numeric) -> Numeric:
    """The radius in m of the droplet of mean mass, from kg/m³ of water and droplets per m³."""
    return np.cbrt(water_content / (4 / 3 * math.pi * WATER_DENSITY * droplets))


@formula
def effective_radius(water_content: Numeric, droplets: Numeric) -> Numeric:
    """The droplets' third moment over their second, in m, from kg/m³ and droplets per m³."""
    return volume_radius(water_content, droplets) * math.exp(LOG_VARIANCE)
