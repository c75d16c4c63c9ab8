"""A radiosonde's flight in NetCDF, as ARM writes it: every quantity along one axis."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from scm.inputs.netcdf import open_dataset
from scm.inputs.soundings.columns import NAMES, in_catalogue
from scm.inputs.variables import find_variables, numbers

_DIRECTION = "deg"  # ARM's name for it
_ABOVE_SEA = re.compile(r"\s+(above .*|a?msl|asl)$", re.IGNORECASE)


def read_arm(path: Path) -> xr.Dataset | None:
    """None unless a height varies along the axis of the temperature."""
    with open_dataset(path) as raw:
        series = {name: v for name, v in raw.variables.items() if v.ndim == 1 and v.size > 1}
        heights = find_variables(series, "altitude") + find_variables(series, "z")
        if not heights:
            return None
        (axis,) = series[heights[0]].dims
        series = {name: v for name, v in series.items() if v.dims == (axis,)}
        found = {quantity: find_variables(series, quantity, "sounding") for quantity in NAMES}
        found["direction"] += [_DIRECTION] * (_DIRECTION in series)
        z = numbers(raw[heights[0]])
        has_temperature = found["theta"] or found["temperature"]
        if not (has_temperature and np.fmax.reduce(z) > np.fmin.reduce(z)):
            return None
        for variable in series.values():
            units = str(variable.attrs.get("units", "")).strip()
            variable.attrs["units"] = _ABOVE_SEA.sub("", units)
        flight = raw[list(series)].reset_coords().isel({axis: _ascent(z)})
        headers = {quantity: names[0] for quantity, names in found.items() if names}
        return in_catalogue(flight, headers, "radiosonde in NetCDF")


def _ascent(z: np.ndarray) -> slice:
    """The records up to the balloon's burst; all of them for a profile that only descends."""
    summit = int(np.nanargmax(z))
    climb, whole = z[summit] - np.nanmin(z[: summit + 1]), z[summit] - np.nanmin(z)
    return slice(summit + 1 if climb > whole / 2 else len(z))
