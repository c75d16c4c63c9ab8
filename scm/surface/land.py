"""A land surface: the skin's energy balance, solved together with the surface layer.

The skin's excess of θv over the first level sets the air's conductance, and that sets the skin's
temperature and humidity, and so the excess. None of this enters the solver's implicit matrix: the
air and the soil then get exactly the heat that the skin gives off.
"""

import functools
import math
from typing import Any

import numpy as np

from scm.column.frame import SURFACE_THETA, Frame
from scm.compiler.jit import kernel, specialise
from scm.surface.layer import hand_over, lowest_air, read_given
from scm.surface.monin_obukhov import exchange_kernel
from scm.surface.no_slip import wall_exchange
from scm.surface.skin import Skin, balance, light_response
from scm.surface.soil_water import water_response
from scm.thermodynamics import virtual_flux

_PRECISION = 1e-5  # K

_exchange: Any = None  # bound to one way of crossing the surface layer


class LandSurface(Skin):
    albedo: float
    net_given: bool
    least_resistance: float
    stomata: bool
    bare: bool
    soil_heat_capacity: float  # infinite for a soil that is held
    excess: float  # the last solution
    # Rows of the state; `water` is 0 if the soil's water is not followed
    soil: int
    water: int
    # Rows of `profiles`
    shortwave_row: int
    longwave_row: int
    net_row: int
    temperature_row: int
    latent_row: int
    ground_row: int


@kernel
def _expose(frame: Frame, land: LandSurface) -> None:
    """Give the skin its radiation, its resistance and the soil beneath it."""
    at = frame.profiles
    if land.net_given:
        land.absorbed = at[land.net_row, 0]
        sunshine = land.absorbed / max(1 - land.albedo, 0.01)
    else:
        sunshine = at[land.shortwave_row, 0]
        land.absorbed = (1 - land.albedo) * sunshine + land.emissivity * at[land.longwave_row, 0]
    openness = light_response(max(sunshine, 0.0)) if land.stomata else 1.0
    if land.water:
        openness *= water_response(frame.state[land.water, 0], land.bare)
    land.resistance = land.least_resistance / openness
    land.soil_temperature = frame.state[land.soil, 0]


def _land(frame: Frame, land: LandSurface, coefficients: np.ndarray) -> None:
    layer, at = frame.layer, frame.profiles
    read_given(frame)
    _expose(frame, land)
    wind, theta, q = lowest_air(frame)

    # The secant method from the last solution, kept within a bracket. Where a very stable layer
    # has several solutions, it stays with the last for as long as that exists.
    low, high, excess = -math.inf, math.inf, land.excess
    last, last_gap, slope = math.nan, math.nan, 1.0
    for _ in range(200):
        _exchange(layer, coefficients, wind, excess, 0.0)
        balance(land, layer.exchange, theta, q)
        gap = virtual_flux(land.temperature / land.exner - theta, land.q - q, theta, q) - excess
        low, high = (excess, high) if gap > 0 else (low, excess)
        if not min(abs(gap), high - low) > _PRECISION:
            break
        secant = (last_gap - gap) / (excess - last)
        slope = max(secant, 0.25 * slope) if secant == secant else slope
        last, last_gap, excess = excess, gap, excess + gap / slope
        if not low < excess < high:
            excess = 0.5 * (low + high)
    if math.isfinite(gap):
        land.excess = excess
    else:  # a wild trial state, which must not spoil the next first guess
        land.temperature = land.soil_temperature if land.soil_temperature > 0 else 300.0

    hand_over(frame, land.wtheta, land.wq)
    layer.wtheta_v = layer.exchange * excess  # so that, however small, it has the sign of -ζ
    frame.fluxes[land.soil, 0] = land.ground_flux / land.soil_heat_capacity
    at[SURFACE_THETA, 0] = land.temperature / land.exner
    at[land.temperature_row, 0], at[land.net_row, 0] = land.temperature, land.net_radiation
    at[land.latent_row, 0], at[land.ground_row, 0] = land.heat_per_wq * land.wq, land.ground_flux


@functools.cache
def land_surface(family_name: str | None) -> Any:
    """The scheme for one similarity family, or with None for a no-slip wall."""
    exchange = exchange_kernel(family_name) if family_name else wall_exchange
    return specialise(_land, f"land_{family_name}", _exchange=exchange)
