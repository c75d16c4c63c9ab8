"""The large-scale forcing that ERA5's air implies.

At each time and level, a plane is fitted to each field. Its slopes give the advection, and those of
the geopotential Φ give u_g = -(∂Φ/∂y)/f and v_g = (∂Φ/∂x)/f. The Earth's curvature is left out.
Near the equator, the force -∇Φ joins the wind's advection instead. Below the lowest level, w falls
to zero while the others stay constant.
"""

import math

import numpy as np
import xarray as xr

from scm.constants import EARTH_ROTATION, GAS_CONSTANT, GRAVITY
from scm.inputs.era5.air import STANDARD_GRAVITY, Air
from scm.inputs.era5.neighbourhood import Neighbourhood

# Nearer the equator than this, in degrees, the geostrophic wind is no useful measure of the force.
_TROPICS = 10.0
# Advection from higher up than this, in m, says little of the slow air near the ground.
_WIDEST_HOLD = 400.0


def from_gradients(air: Air, around: Neighbourhood) -> dict[str, xr.DataArray]:
    """The pressure force -∇Φ and the advection -(u ∂/∂x + v ∂/∂y), along pressure surfaces."""
    planes = {name: around.plane(values, air.above_ground) for name, values in air.state.items()}
    u, v = planes["u"][0], planes["v"][0]
    advection = {f"{name}_advection": -(u * dx + v * dy) for name, (_, dx, dy) in planes.items()}
    eastward, northward = -STANDARD_GRAVITY * around.plane(air.altitude, air.above_ground)[1:]
    found = {}
    if abs(around.latitude) < _TROPICS:
        advection["u_advection"] += eastward
        advection["v_advection"] += northward
    else:
        coriolis = 2 * EARTH_ROTATION * math.sin(math.radians(around.latitude))
        found["geostrophic_u"] = air.profile("geostrophic_u", northward / coriolis)
        found["geostrophic_v"] = air.profile("geostrophic_v", -eastward / coriolis)
    lowest = (0.0, np.zeros(len(u))) if air.lowest_level > _WIDEST_HOLD else None
    return found | {name: air.profile(name, values, lowest) for name, values in advection.items()}


def vertical_velocity(air: Air, omega: np.ndarray, around: Neighbourhood) -> xr.DataArray:
    """w = -ω/(ρ g), averaged over the neighbourhood, and zero at the ground."""
    w = -omega * GAS_CONSTANT * air.virtual / (air.levels[:, None] * GRAVITY)
    mean = around.plane(w, air.above_ground)[0] if around.has_gradients else w[..., around.centre]
    return air.profile("w", mean, (0.0, np.zeros(len(w))))
