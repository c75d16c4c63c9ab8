"""What is taken from ERA5's air above its boundary layer: the nudging, and if need be the wind."""

import numpy as np
import xarray as xr

from scm.bases.case_draft import CaseDraft
from scm.bases.gridded.keys import state
from scm.inputs.forcing import HOUR, Picked, picked

LOWEST_FREE_AIR, _NUDGING_RAMP = 300.0, 200.0  # m
_HALF_DAY, _LONGEST_FREE = 12 * HOUR, 72 * HOUR
_PLACING = ("above", "rate", "target")


def _free_air_height(data: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Times, and at each the top of ERA5's deepest boundary layer within half a day, in m."""
    depth = picked(data, "bl_height")
    time, values = depth.time, depth.values
    deepest = [values[np.abs(time - now) <= _HALF_DAY].max() for now in time]
    return time, np.maximum(deepest, LOWEST_FREE_AIR)


def wind_above_the_layer(data: xr.Dataset) -> dict[str, Picked]:
    """As the geostrophic wind, held constant down to the ground."""
    (time, heights), keys = _free_air_height(data), {}
    for name in "uv":
        wind = picked(data, name)
        z, rows = wind.z, zip(heights, wind.values, strict=False)
        held = [np.interp(np.maximum(z, height), z, row) for height, row in rows]
        keys[f"forcing.geostrophic_{name}"] = Picked(name, np.array(held), time, z)
    return keys


def confine_nudging(draft: CaseDraft, data: xr.Dataset) -> None:
    """Keep the nudging out of the boundary layer, unless the user has placed or aimed it."""
    time, height = _free_air_height(data)
    top = max(draft.kept_height, height.max() + 2 * _NUDGING_RAMP)
    z = np.array([0, *np.arange(height.min() // 100 * 100, top, 100.0), top])
    share = np.clip((z - height[:, None]) / _NUDGING_RAMP, 0, 1).round(2)
    # Levels above the first at which the nudging is always full add nothing.
    kept = np.append((share[:, :-1] < 1).any(axis=0), True)
    kept[kept.argmin()] = True
    for name in state(data):
        key = f"forcing.nudging.{name}"
        nudge, timescale = draft.given(key), draft.value(f"{key}.timescale")
        if timescale and all(draft.said(f"{key}.{own}") is None for own in _PLACING):
            del nudge["timescale"]
            rate = share[:, kept] * float(f"{1 / timescale:.4g}")
            nudge["rate"] = {"time": time, "z": z[kept], "values": rate.round(12)}
            if name == "theta" and data.attrs["duration"] > _LONGEST_FREE:
                draft.warnings.append(
                    "ERA5: nothing holds the boundary layer to ERA5's, and in a run of this length "
                    "it may drift by several kelvin. To hold it loosely, give "
                    "`theta: {above: 0, timescale: 12 h}` under forcing.nudging, and likewise q."
                )
