"""A file's times as seconds from the start of a run."""

from datetime import datetime, time

import numpy as np
import xarray as xr

from scm.errors import InputError

_LAST_CLOCK = 2400  # no larger number can be a time of day, as 0830 can


def seconds_from(
    start: datetime, duration: float, times: np.ndarray, data: xr.Dataset
) -> np.ndarray:
    """`times` are of `data`, as the reader gives it. Those that the run leaves open are refused.

    Numbers with no unit are seconds if as minutes they would go beyond the run, and if they are
    too large to be times of day or else begin at zero.
    """
    if times.dtype.kind == "M":
        return (times - np.datetime64(start)) / np.timedelta64(1, "s")
    seconds, label = times / np.timedelta64(1, "s"), data.attrs["observations"]
    first, last = seconds.min(), seconds.max()
    if "bare_times" in data.attrs and (last <= duration / 60 or 0 < first <= last <= _LAST_CLOCK):
        raise InputError(
            f"{label}: its times, up to {last:g}, have no unit of time. Give one in the column's "
            "name, as in 'time (h)', or in the attribute `units`."
        )
    if "clock_times" in data.attrs and start.time() != time():
        raise InputError(
            f"{label}: each of its times could be a time of day or the time since the start. "
            "Give dates with the times, or numbers with a unit, as in 'time (h)'."
        )
    return seconds
