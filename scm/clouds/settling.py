"""Droplets fall, evaporate in clear air below, and are deposited on the ground."""

import math

from scm.column import frame as rows
from scm.column.cloud import LOG_VARIANCE, WARMING, volume_radius
from scm.column.frame import Frame
from scm.column.scheme import Settings
from scm.compiler.jit import Numeric, formula

_STOKES = 1.19e8  # fall speed over radius², in 1/(m s) (Rogers and Yau 1989, eq. 8.5)


class Settling(Settings):
    water_term: int
    heat_term: int
    droplets: float  # in 1/m³


@formula
def fall_speed(water_content: Numeric, droplets: Numeric) -> Numeric:
    """Of the droplets' mass, in m/s, from kg/m³ of water within the cloud and droplets per m³.

    Stokes's law over a lognormal spectrum, as in Ackerman et al. (2009); for radii under 30 µm.
    """
    return _STOKES * volume_radius(water_content, droplets) ** 2 * math.exp(5 * LOG_VARIANCE)


def settle(frame: Frame, own: Settling) -> None:
    """After the surface. Eddies bring droplets to the ground too, as they bring vapour to dew."""
    at, water, heat = frame.profiles, frame.sources[own.water_term], frame.sources[own.heat_term]
    arriving = 0.0
    for k in range(len(water) - 1, -1, -1):
        liquid, speed = at[rows.LIQUID, k], frame.layer.exchange if k == 0 else 0.0
        if liquid > 0:
            within = at[rows.DENSITY, k] * liquid / at[rows.CLOUD_FRACTION, k]
            speed += fall_speed(within, own.droplets)
        water[k] = arriving - speed * liquid
        heat[k] = -WARMING * water[k] / at[rows.EXNER, k]
        arriving = speed * liquid
    frame.layer.deposition = arriving
