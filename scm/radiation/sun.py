"""The sun's position, and its light under a clear sky."""

from datetime import datetime

import numpy as np

from scm.compiler.jit import Numeric, formula

SOLAR_CONSTANT = 1361.0  # W/m², at one astronomical unit
DIFFUSE_PATH = 5 / 3  # of reflected light, over the vertical one (Lacis and Hansen 1974)
DAY = 86400.0
_DEGREE = np.pi / 180


def days_since_j2000(moment: datetime) -> float:
    """Days from noon on 1 January 2000 to a time in UTC."""
    return (moment - datetime(2000, 1, 1, 12)).total_seconds() / DAY


@formula
def sun_position(days: Numeric, latitude: Numeric, longitude: Numeric) -> tuple[Numeric, Numeric]:
    """The sine of the sun's height, without refraction, and its distance in astronomical units.

    The Astronomical Almanac's low-precision formulas. `days` count from J2000; angles are degrees.
    """
    anomaly = _DEGREE * (357.528 + 0.9856003 * days)
    centre = 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    ecliptic = _DEGREE * (280.460 + 0.9856474 * days + centre)
    obliquity = _DEGREE * (23.439 - 4e-7 * days)
    sidereal = _DEGREE * (280.46062 + 360.98564737 * days + longitude)
    # The sun's direction, along the Earth's axis and toward the local meridian on the equator
    polar = np.sin(obliquity) * np.sin(ecliptic)
    meridian = np.cos(sidereal) * np.cos(ecliptic)
    meridian = meridian + np.sin(sidereal) * np.cos(obliquity) * np.sin(ecliptic)
    sine = np.sin(_DEGREE * latitude) * polar + np.cos(_DEGREE * latitude) * meridian
    return sine, 1.00014 - 0.01671 * np.cos(anomaly) - 0.00014 * np.cos(2 * anomaly)


@formula
def beam_transmission(sine: Numeric, pressure: Numeric, water: Numeric) -> Numeric:
    """The share of the sunshine that reaches the ground through clean air without being scattered.

    ASCE-EWRI (2005), eq. D.2, from the sine of the sun's height (above 0), the surface pressure in
    Pa and the precipitable water in kg/m².
    """
    return 0.98 * np.exp(-1.46e-6 * pressure / sine - 0.075 * (water / sine) ** 0.4)


@formula
def clear_sky_transmission(sine: Numeric, pressure: Numeric, water: Numeric) -> Numeric:
    """That share with the diffuse light added: ASCE-EWRI (2005), eqs. D.1 and D.4."""
    direct = beam_transmission(sine, pressure, water)
    return direct + np.minimum(0.35 - 0.36 * direct, 0.18 + 0.82 * direct)


@formula
def air_mass(sine: Numeric) -> Numeric:
    """The sunbeam's path over the vertical one, on a round Earth (Lacis and Hansen 1974)."""
    return 35 / np.sqrt(1224 * sine * sine + 1)


@formula
def vapour_absorption(path: Numeric) -> Numeric:
    """The share of the sunshine that a path of vapour in kg/m² absorbs (Lacis and Hansen 1974)."""
    centimetres = 0.1 * path
    return 2.9 * centimetres / ((1 + 141.5 * centimetres) ** 0.635 + 5.925 * centimetres)
