"""The Dataset that the readers of ERA5, DEPHY and LS2D give, and what those readers share.

It holds one column, in SI units and under the catalogue's names. A profile is on (time, z), and a
series on (time). Times are seconds from `attrs["start"]`. Files give each variable times and
heights of its own, so each has its own axes here too: `gathered` names them, and `picked` gives a
variable back with its axes, under the name that it has in the file.

The other attributes are `duration`, `surface_pressure`, `latitude` and `longitude` where the file
gives them, and the reader's `warnings`. A variable that a run may not need, and that
cannot be read, is `unreadable`: the error comes only when it is picked.
"""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.inputs.cf_time import seconds_since
from scm.inputs.variables import in_si, numbers, place, times, units_of

HOUR = 3600.0
# Forcing is kept for this long after a run, in s, so that it can be continued.
SPARE_TIME = 24 * HOUR
_JUMP = 0.5  # s between two values that a file gives for one time
_NOISE = 1e-4  # kg/kg


def profile(name: Any, time: Any, z: Any, values: Any) -> xr.DataArray:
    """`name` is the file's, for messages."""
    return xr.DataArray(values, {"time": time, "z": z}, ("time", "z"), name)


def series(name: Any, time: Any, values: Any) -> xr.DataArray:
    return xr.DataArray(values, {"time": time}, ("time",), name)


def unreadable(error: InputError) -> xr.DataArray:
    return xr.DataArray(np.nan, attrs={"fault": str(error)})


def readable(data: xr.Dataset, name: str) -> xr.Variable:
    if "fault" in (variable := data.variables[name]).attrs:
        raise InputError(variable.attrs["fault"])
    return variable


def gathered(variables: Mapping[str, xr.DataArray | None], **attrs: Any) -> xr.Dataset:
    """The variables that are not None, as one Dataset."""
    contents: dict[str, Any] = {}
    coords: dict[str, Any] = {}
    for name, variable in variables.items():
        if variable is not None:
            axes = {f"{dim}_{name}": variable[dim].values for dim in variable.dims}
            coords |= {axis: (axis, points) for axis, points in axes.items()}
            own = variable.attrs | {"columns": variable.name}
            contents[name] = tuple(axes), variable.values, own
    # Nothing selects by these axes, and an index makes their values slow to get.
    return xr.Dataset(contents, xr.Coordinates(coords, indexes={}), attrs)


class Picked(NamedTuple):
    """One variable as plain arrays. A sweep picks for each member, and DataArrays are too slow."""

    name: str  # in the file, for messages
    values: np.ndarray
    time: np.ndarray
    z: np.ndarray = np.empty(0)  # a series has none


def picked(data: xr.Dataset, name: str) -> Picked:
    variable = readable(data, name)
    axes = (data.variables[dim].values for dim in variable.dims)
    return Picked(variable.attrs["columns"], variable.values, *axes)


def at_start(variable: Picked | xr.DataArray) -> np.ndarray:
    """A run may start between two of the file's times."""
    time, values = np.asarray(variable.time), variable.values
    after = int(np.searchsorted(time, 0.0, "right"))
    if after in (0, len(time)) or time[after - 1] == 0:
        return values[max(after - 1, 0)]
    slope = (values[after] - values[after - 1]) / (time[after] - time[after - 1])
    return values[after - 1] - slope * time[after - 1]


def single(values: np.ndarray) -> np.ndarray:
    """Rounded to single precision, which ERA5 has at most. The stored case is then half as long."""
    return values.astype(np.float32).astype(float)


def without_noise_below_zero(humidity: xr.DataArray) -> xr.DataArray:
    """Models and their interpolations leave the humidity a little negative aloft."""
    values = humidity.values
    return humidity.copy(data=np.where((values < 0) & (values > -_NOISE), 0.0, values))


def fault(raw: xr.Dataset, where: str, problem: str) -> InputError:
    return InputError(f"{raw.encoding['source']}, {where}: {problem}")


def needed(raw: xr.Dataset, *names: str) -> xr.DataArray:
    """The first of these variables that a file has."""
    for name in names:
        if name in raw.variables:
            return raw[name]
    problem = "it is missing, but the format or the file's attributes call for it. Add it."
    raise fault(raw, f"variable {' or '.join(names)}", problem)


def attribute(raw: xr.Dataset, name: str) -> float:
    """A numeric attribute; 0 if it is absent."""
    try:
        if np.isfinite(value := float(raw.attrs.get(name, 0))):
            return value
    except (ValueError, TypeError):
        pass
    raise fault(raw, f"attribute {name}", "it is not a number. Correct it.")


def without_gaps(variable: xr.DataArray, values: np.ndarray) -> np.ndarray:
    """For values of a variable in which a gap cannot be put right by an override."""
    if np.isnan(values).any():
        entry = np.isnan(values).argmax() + 1
        raise InputError(f"{place(variable)}: entry {entry} is missing. Fill the gap.")
    return values


def dates_of(axis: xr.DataArray) -> np.ndarray:
    """Of a variable that must hold dates, along one dimension."""
    dates = times(axis if axis.ndim else axis.expand_dims("one")).ravel()
    if dates.dtype.kind != "M" or np.isnat(dates).any():
        raise InputError(f"{place(axis)}: not all its times have a date. Fetch the file again.")
    return dates


def read_series(variable: xr.DataArray, units: str, start: datetime) -> xr.DataArray:
    values, time = in_si(variable, units, required=units != "1"), times_of(variable, start)
    if values.size != len(time):
        raise InputError(f"{place(variable)}: it should vary in time alone. Correct its axes.")
    return series(variable.name, time, values.ravel())


def times_of(variable: xr.DataArray, start: datetime) -> np.ndarray:
    """Seconds from the start, along its first axis. A single time is the start."""
    if not variable.ndim or variable.shape[0] == 1:
        return np.zeros(1)
    if variable.dims[0] not in variable.coords:
        raise InputError(
            f"{place(variable)}: its times, {variable.dims[0]}, are missing. Add them."
        )
    axis = variable[variable.dims[0]]
    values, units = without_gaps(axis, numbers(axis)), units_of(axis) or ""
    try:
        if " since " not in units:
            raise ValueError(f"'{units}' has no date. Write 'seconds since {start}'.")
        seconds = seconds_since(values, units, start, str(axis.attrs.get("calendar", "standard")))
    except ValueError as error:
        raise InputError(f"{place(axis)}: {error}") from None
    if len(seconds) > 2:
        seconds[1:][np.diff(seconds) == 0] += _JUMP
    if (np.diff(seconds) <= 0).any():
        raise InputError(f"{place(axis)}: its times do not rise. Put them in order.")
    return seconds
