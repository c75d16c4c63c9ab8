"""From records with gaps to a case's table: the run's times, with the gaps bridged.

Records are a DataArray on (time, z), with NaN in a gap. `time` is in s from the run's start. A
series with no height has one level and no coordinate `z`. Their name starts a message.
"""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import xarray as xr

from scm.bases.case_draft import CaseDraft
from scm.errors import InputError, heights_text
from scm.inputs import options
from scm.inputs.cf_time import duration
from scm.inputs.clock import time_steps
from scm.inputs.forcing import SPARE_TIME
from scm.inputs.wanted import SLOWEST_SENSOR
from scm.parameters import Parameter

_SETTINGS = {
    "height": Parameter(units="m", above=0, maximum=1e5),
    "max_gap": Parameter(units="s", minimum=0, maximum=1e9),
    "repeat": Parameter(units="s", minimum=0, maximum=1e9),  # 0 asks for no repeat
}
_SECOND = np.timedelta64(1, "s")


def heights_of(records: xr.DataArray) -> np.ndarray | None:
    return records.z.values if "z" in records.coords else None


def setting(given: Mapping[str, Any], key: str) -> float | None:
    """The value of `height`, `max_gap` or `repeat` in SI units, if it is given."""
    if given.get(key) is None:
        return None
    return options.setting(key, _SETTINGS[key], given[key])


def as_table(
    records: xr.DataArray, given: Mapping[str, Any], draft: CaseDraft, lowest: float = 0.0
) -> dict[str, Any]:
    """`{time, z, values}` over the run, or over one period if the keys `given` have `repeat`.

    The run uses no value below the height `lowest`.
    """
    period = setting(given, "repeat")
    needed = period or draft.value("duration") or 0.0
    records = _used_levels(records, (lowest, draft.lid or np.inf), needed, given, draft)
    time, z, values = _bridged(records, needed, 0.0 if period else SPARE_TIME, given, draft)
    table = {"time": time, "values": values[:, 0]}
    if z is not None and len(z) > 1:
        table |= {"z": z, "values": values}
    return table | ({"repeat": period} if period else {})


def as_profile(records: xr.DataArray, given: Mapping[str, Any], draft: CaseDraft) -> dict[str, Any]:
    """`{z, values}` at the start of the run."""
    records = _used_levels(records, (0.0, draft.kept_height), 0.0, given, draft)
    time, z, values = _bridged(records, 0.0, 0.0, given, draft)
    return {"z": z, "values": np.array([np.interp(0.0, time, level) for level in values.T])}


def at_height(
    records: xr.DataArray, height: float, given: Mapping[str, Any], draft: CaseDraft
) -> dict[str, Any]:
    """`{time, values}`, linear in ln z between the two nearest levels."""
    if (measured := heights_of(records)) is None:
        raise InputError(f"{records.name} has no heights. Remove `height`.")
    needed = setting(given, "repeat") or draft.value("duration") or 0.0
    if (same := np.isclose(measured, height, rtol=1e-3)).any():
        height = measured[same.argmax()]
    if measured[0] <= height <= measured[-1]:
        records = _used_levels(records, (height, height), needed, given, draft)
    z = records.z.values
    if height in z:
        return as_table(records.sel(z=[height]), given, draft)
    if not z[0] < height < z[-1]:
        raise InputError(
            f"{records.name} is known at {heights_text(z)}, and not at {height:g} m. "
            "Give a height in that range."
        )
    upper = int(np.searchsorted(z, height))
    low, high = z[upper - 1 : upper + 1]
    share = math.log(height / low) / math.log(high / low) if low > 0 else height / high
    values = records.values[:, upper - 1 : upper + 1] @ [[1 - share], [share]]
    return as_table(records.isel(z=[0]).copy(data=values).assign_coords(z=[height]), given, draft)


def _bridged(
    records: xr.DataArray, needed: float, spare: float, given: Mapping[str, Any], draft: CaseDraft
) -> tuple[np.ndarray, np.ndarray | None, np.ndarray]:
    """Times that cover 0 to `needed`, and up to `spare` more; the levels; and their values."""
    start, max_gap = draft.value("start"), setting(given, "max_gap") or 0.0
    time, known = records.time.values, np.isfinite(records.values)
    end = needed + spare
    for level, good in enumerate(known.T):
        gaps = _gaps(time[good], usual_step(time), needed)
        for before, after, length in gaps[gaps[:, 2] > max_gap + 1]:
            if before >= needed:
                end = min(end, before)
            elif after > 0:
                raise _gap_error(records, level, before, after, length, start)
    time = time[known.any(axis=1)]
    first = max(np.searchsorted(time, 0.0, "right") - 1, 0)
    time = time[first : np.searchsorted(time, end) + 1]
    time = np.unique([min(time[0], 0.0), *time, max(time[-1], needed)])
    values = [
        np.interp(time, records.time.values[good], level[good])
        for level, good in zip(records.values.T, known.T, strict=True)
    ]
    return time, heights_of(records), np.transpose(values)


def _used_levels(
    records: xr.DataArray,
    heights: tuple[float, float],
    needed: float,
    given: Mapping[str, Any],
    draft: CaseDraft,
) -> xr.DataArray:
    """The levels that span these heights, without those that are dead throughout the run."""
    time, known = records.time.values, np.isfinite(records.values)
    if not known.any():
        raise InputError(f"{records.name} has no values, only gaps. Check the file.")
    if (z := heights_of(records)) is None:
        return records
    max_gap, dead = setting(given, "max_gap") or 0.0, ~known.any(axis=0)
    for level in np.flatnonzero(~dead):
        before, after, length = _gaps(time[known[:, level]], usual_step(time), needed).T
        covers_run = (before < 0) & (after > needed)
        dead[level] = (covers_run & (length > max_gap + 1)).any()
    if dead.all():  # the gap is then reported, with its remedy
        dead = ~known.any(axis=0)
    lowest = z[~dead & (z <= heights[0])].max(initial=-np.inf)
    highest = z[~dead & (z >= heights[1])].min(initial=np.inf)
    spanned = (lowest <= z) & (z <= highest)
    if (idle := dead & spanned).any():
        draft.warnings.append(
            f"{records.name} has no values at {heights_text(z[idle])} "
            f"{'during' if needed else 'at the start of'} the run. The other heights are used."
        )
    return records.isel(z=spanned & ~dead)


def usual_step(time: np.ndarray) -> float:
    return float(np.median(np.diff(time))) if len(time) > 1 else 0.0


def _gaps(time: np.ndarray, file_step: float, needed: float) -> np.ndarray:
    """For each gap: the good times before and after it, and how long the missing records last.

    A record stands for one step on either side, so the first and last may be held that far.
    """
    # Where a logger changes its interval, the longer one counts.
    own = np.pad(time_steps(duration(time)) / _SECOND, 1, "edge")
    step = np.maximum(np.maximum(own[:-1], own[1:]), usual_step(time) or file_step)
    step = np.minimum(step, max(file_step, SLOWEST_SENSOR / _SECOND))
    lengths = np.diff([min(time[0], 0.0), *time, max(time[-1], needed)]) - step
    gaps = np.column_stack([[-np.inf, *time], [*time, np.inf], lengths])
    jitter = np.pad(step[1:-1] / 2, 1)
    return gaps[lengths > jitter]


def _gap_error(
    records: xr.DataArray,
    level: int,
    before: float,
    after: float,
    length: float,
    start: datetime | None,
) -> InputError:
    def when(seconds: float) -> str:
        if start is None:
            return f"t = {seconds / 3600:.4g} h"
        return f"{start + timedelta(seconds=seconds):%Y-%m-%d %H:%M}"

    z = heights_of(records)
    label = f"{records.name}" + ("" if z is None else f" at {z[level]:g} m")
    allow = f"`max_gap: {math.ceil(length / 60)} min` beside `file`"
    if np.isinf(before):
        problem = f"begins at {when(after)}, after the run does. Give a later `start`"
    elif np.isinf(after):
        problem = f"ends at {when(before)}, before the run does. Check `start` and `duration`"
    else:
        return InputError(
            f"{label} has a gap between {when(before)} and {when(after)}. To bridge it with a "
            f"straight line, give {allow}. Otherwise, choose other dates."
        )
    hold = f", or hold that value with {allow}" * bool(length <= SPARE_TIME)
    return InputError(f"{label} {problem}{hold}.")
