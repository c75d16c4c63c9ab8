"""Conversions between temperatures, humidities and fluxes."""

import numpy as np

from scm.compiler.jit import Numeric, formula, kernel
from scm.constants import (
    GAS_CONSTANT,
    GRAVITY,
    HEAT_CAPACITY,
    LATENT_HEAT,
    REFERENCE_PRESSURE,
    SUBLIMATION_HEAT,
    VAPOUR_BUOYANCY,
    VAPOUR_MASS_RATIO,
    ZERO_CELSIUS,
)

_BOLTON_RATE, _BOLTON_OFFSET = 17.67, 243.5
COLDEST = 50.0  # K; the saturation pressure's formula fails below it


def exner(pressure: Numeric) -> Numeric:
    """T/θ = (p/p₀)^(R/c_p), for a pressure in Pa."""
    return (pressure / REFERENCE_PRESSURE) ** (GAS_CONSTANT / HEAT_CAPACITY)


def hydrostatic_theta(
    z: np.ndarray, temperature: np.ndarray, surface_pressure: float
) -> np.ndarray:
    """θ in K from a temperature profile in K on rising heights in m: d ln(T/θ)/dz = -g/(c_p T)."""
    inverse = 1 / np.concatenate([temperature[:1], temperature])
    integral = np.cumsum(np.diff(z, prepend=0.0) * 0.5 * (inverse[1:] + inverse[:-1]))
    return temperature / exner(surface_pressure) * np.exp(GRAVITY / HEAT_CAPACITY * integral)


def heat_flux_per_wtheta(pressure: float, theta: float) -> float:
    """ρ c_p T/θ = c_p p/(R θ): the W/m² that a kinematic flux of 1 K m/s carries."""
    return HEAT_CAPACITY * pressure / (GAS_CONSTANT * theta)


def latent_flux_per_wq(pressure: float, theta: float) -> float:
    """ρ L: the W/m² that a kinematic moisture flux of 1 m/s carries."""
    return LATENT_HEAT * pressure / (GAS_CONSTANT * theta * exner(pressure))


def exner_lapse(theta_v: Numeric) -> Numeric:
    """-d(T/θ)/dz = g/(c_p θv) in air at rest, in 1/m."""
    return GRAVITY / HEAT_CAPACITY / theta_v


def hydrostatic_exner(z: np.ndarray, theta_v: np.ndarray, surface_pressure: float) -> np.ndarray:
    """T/θ at rising heights in m, along the last axis of θv in K: dπ/dz = -g/(c_p θv)."""
    lapse = exner_lapse(np.concatenate([theta_v[..., :1], theta_v], axis=-1))
    means = 0.5 * (lapse[..., 1:] + lapse[..., :-1])
    return exner(surface_pressure) - np.cumsum(np.diff(z, prepend=0.0) * means, axis=-1)


@formula
def pressure_from_exner(ratio: Numeric) -> Numeric:
    """The pressure in Pa at which T/θ is `ratio`."""
    return REFERENCE_PRESSURE * ratio ** (HEAT_CAPACITY / GAS_CONSTANT)


@formula
def virtual_theta(theta: Numeric, q: Numeric) -> Numeric:
    """θv = θ (1 + 0.608 q) in K, for a specific humidity in kg/kg and no cloud water."""
    return theta * (1 + VAPOUR_BUOYANCY * q)


@formula
def virtual_flux(wtheta: Numeric, wq: Numeric, theta: Numeric, q: Numeric) -> Numeric:
    """The flux of θv in K m/s; likewise any small change of θv, from those of θ and q."""
    return wtheta * (1 + VAPOUR_BUOYANCY * q) + VAPOUR_BUOYANCY * theta * wq


@formula
def saturation_pressure(temperature: Numeric) -> Numeric:
    """Over water, in Pa, from a temperature in K: Bolton (1980), eq. 10; fitted for ±35 °C."""
    celsius = temperature - ZERO_CELSIUS
    return 611.2 * np.exp(_BOLTON_RATE * celsius / (celsius + _BOLTON_OFFSET))


@formula
def dew_point(vapour_pressure: Numeric) -> Numeric:
    """In K, from Pa: the inverse of `saturation_pressure`. NaN in perfectly dry air."""
    exponent = np.log(vapour_pressure / 611.2)
    return ZERO_CELSIUS + 243.5 * exponent / (17.67 - exponent)


@formula
def ice_saturation_pressure(temperature: Numeric) -> Numeric:
    """Over ice, in Pa, from a temperature in K: the WMO's Magnus formula, for -65 to 0 °C."""
    celsius = temperature - ZERO_CELSIUS
    return 611.2 * np.exp(22.46 * celsius / (celsius + 272.62))


@formula
def specific_humidity(vapour_pressure: Numeric, pressure: Numeric) -> Numeric:
    """q in kg/kg, from the two pressures in one unit."""
    return (
        VAPOUR_MASS_RATIO * vapour_pressure / (pressure - (1 - VAPOUR_MASS_RATIO) * vapour_pressure)
    )


@formula
def saturation_humidity(temperature: Numeric, pressure: Numeric) -> tuple[Numeric, Numeric]:
    """q_s over water in kg/kg, and dq_s/dT in 1/K, from K and Pa."""
    bounded = np.maximum(temperature, COLDEST)
    q = specific_humidity(np.minimum(saturation_pressure(bounded), pressure), pressure)
    rate = _BOLTON_RATE * _BOLTON_OFFSET / (bounded - ZERO_CELSIUS + _BOLTON_OFFSET) ** 2
    return q, q * (1 + VAPOUR_BUOYANCY * q) * rate


@kernel
def ground_saturation(temperature: float, pressure: float, frozen: bool) -> tuple[float, float]:
    """`saturation_humidity`, but over ice if the ground is of a `frozen` kind and below 0 °C."""
    if not (frozen and temperature < ZERO_CELSIUS):
        return saturation_humidity(temperature, pressure)
    q = specific_humidity(ice_saturation_pressure(temperature), pressure)
    rate = SUBLIMATION_HEAT * VAPOUR_MASS_RATIO / (GAS_CONSTANT * temperature * temperature)
    return q, q * rate  # the Clausius–Clapeyron equation


@formula
def relative_humidity(q: Numeric, temperature: Numeric, pressure: Numeric) -> Numeric:
    """The vapour pressure over its saturation value over water, from kg/kg, K and Pa."""
    vapour = q * pressure / (VAPOUR_MASS_RATIO + (1 - VAPOUR_MASS_RATIO) * q)
    return vapour / saturation_pressure(temperature)
