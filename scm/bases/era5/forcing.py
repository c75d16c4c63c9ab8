"""The large-scale forcing that ERA5's air implies. docs/era5.md has the equations."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from scm.bases.case_draft import CaseDraft
from scm.bases.era5.air import STANDARD_GRAVITY, Air
from scm.bases.era5.extract import HOUR, Extract
from scm.bases.era5.names import download
from scm.bases.gridded.variables import Field
from scm.constants import EARTH_ROTATION, GAS_CONSTANT, GRAVITY

# Nearer the equator than this, in degrees, the geostrophic wind is no useful measure of the force.
_TROPICS = 10.0
_NUDGING_TIME = 3 * HOUR
LOWEST_NUDGED, _NUDGING_RAMP = 300.0, 200.0  # m
# Advection from higher up than this, in m, says little of the slow air near the ground.
_WIDEST_HOLD = 400.0
_RUGGED = 200.0  # m by which the ground's height may scatter around the place without comment
_HALF_DAY, _LONGEST_FREE = 12 * HOUR, 72 * HOUR
_PLACING = ("above", "rate", "target")
_AREA = "Download an area that reaches 1° or more beyond the place on every side."


def note_missing_forcing(era5: Extract) -> None:
    if not era5.has("t"):
        return
    if not era5.around.has_gradients:
        era5.warnings.append(
            "the files have too few grid points for gradients. There is no advection, and the wind "
            f"above the boundary layer stands for the geostrophic wind. {_AREA}"
        )
    elif era5.around.one_sided:
        era5.warnings.append(
            f"the place is at the edge of the files' area, so its gradients are one-sided. {_AREA}"
        )
    if not era5.has("w") and era5.said("forcing.vertical_velocity") is None:
        era5.warnings.append(f"there is no subsidence, since the files lack {download('w')}.")


def large_scale(air: Air) -> dict[str, Any]:
    """The keys of `forcing`."""
    if np.nanstd(air.ground) > _RUGGED:
        air.era5.warnings.append(
            f"the ground around the place lies between {np.nanmin(air.ground):.0f} and "
            f"{np.nanmax(air.ground):.0f} m. The column stands on level ground at "
            f"{air.ground[air.era5.around.centre]:.0f} m, and has no slope or valley winds."
        )
    forcing = _from_gradients(air) if air.era5.around.has_gradients else _without_gradients(air)
    forcing["vertical_velocity"] = _vertical_velocity(air)
    nudge = {"timescale": _NUDGING_TIME}
    return forcing | {"nudging": {k: nudge | {"target": v} for k, v in air.profiles.items()}}


def _plane(air: Air, values: np.ndarray) -> np.ndarray:
    return air.era5.around.plane(values, air.above_ground & np.isfinite(values))


def _from_gradients(air: Air) -> dict[str, Any]:
    """The pressure force -∇Φ and the advection -(u ∂/∂x + v ∂/∂y), along pressure surfaces."""
    around = air.era5.around
    planes = {name: _plane(air, values) for name, values in air.state.items()}
    u, v = planes["u"][0], planes["v"][0]
    found = {f"{name}_advection": -(u * dx + v * dy) for name, (_, dx, dy) in planes.items()}
    eastward, northward = -STANDARD_GRAVITY * _plane(air, air.altitude)[1:]
    if abs(around.latitude) < _TROPICS:
        found["u_advection"] += eastward
        found["v_advection"] += northward
    else:
        coriolis = 2 * EARTH_ROTATION * math.sin(math.radians(around.latitude))
        found |= {"geostrophic_u": northward / coriolis, "geostrophic_v": -eastward / coriolis}
    fields = {key: air.field(key, values) for key, values in found.items()}
    if air.lowest_level > _WIDEST_HOLD:
        still = 0.0, np.zeros(len(u))
        fields |= {key: air.field(key, found[key], still) for key in found if "advection" in key}
    return fields


def _without_gradients(air: Air) -> dict[str, Any]:
    found = {}
    for name in "uv":
        wind = air.profiles[name]
        rows = zip(free_air_height(air), wind.values, strict=False)
        held = np.array([np.interp(np.maximum(air.z, height), air.z, row) for height, row in rows])
        found[f"geostrophic_{name}"] = replace(wind, time=air.era5.time[: len(held)], values=held)
    return found


def _vertical_velocity(air: Air) -> Field | None:
    """w = -ω/(ρ g), averaged over the neighbourhood, and zero at the ground."""
    era5 = air.era5
    if not era5.has("w"):
        return None
    w = -era5.on_levels("w") * GAS_CONSTANT * air.virtual / (air.pressure * GRAVITY)
    mean = _plane(air, w)[0] if era5.around.has_gradients else w[..., era5.around.centre]
    return air.field("w", mean, (0.0, np.zeros(len(w))))


def free_air_height(air: Air) -> np.ndarray:
    """At each time, the top of ERA5's deepest boundary layer within half a day, in m."""
    depth = air.layer_depth
    time = air.era5.time[: len(depth)]
    deepest = [depth[np.abs(time - now) <= _HALF_DAY].max() for now in time]
    return np.maximum(deepest, LOWEST_NUDGED)


def confine_nudging(draft: CaseDraft, air: Air) -> None:
    """Keep the nudging out of the boundary layer, unless the user has placed or aimed it."""
    height = free_air_height(air)
    time = air.era5.time[: len(height)]
    top = max(draft.kept_height, height.max() + 2 * _NUDGING_RAMP)
    z = np.array([0, *np.arange(height.min() // 100 * 100, top, 100.0), top])
    share = np.clip((z - height[:, None]) / _NUDGING_RAMP, 0, 1).round(2)
    # Levels above the first at which the nudging is always full add nothing.
    kept = np.append((share[:, :-1] < 1).any(axis=0), True)
    kept[kept.argmin()] = True
    for name in air.profiles:
        key = f"forcing.nudging.{name}"
        nudge, timescale = draft.given(key), draft.value(f"{key}.timescale")
        if timescale and all(air.era5.said(f"{key}.{own}") is None for own in _PLACING):
            del nudge["timescale"]
            rate = share[:, kept] * float(f"{1 / timescale:.4g}")
            nudge["rate"] = {"time": time, "z": z[kept], "values": rate.round(12)}
            if name == "theta" and air.era5.duration > _LONGEST_FREE:
                draft.warnings.append(
                    "ERA5: nothing holds the boundary layer to ERA5's, and in a run of this length "
                    "it may drift by several kelvin. To hold it loosely, give "
                    "`theta: {above: 0, timescale: 12 h}` under forcing.nudging, and likewise q."
                )
