"""A radiosonde's flight in NetCDF, as ARM writes it: every quantity along one axis."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from scm.bases.soundings.sounding import NAMES, Column, Sounding
from scm.errors import InputError
from scm.inputs.netcdf import attributes, open_netcdf, read_values
from scm.inputs.quantities import QUANTITIES, find_variables
from scm.units import convert

_DIRECTION = "deg"  # ARM's name for it
_ABOVE_SEA = re.compile(r"\s+(above .*|a?msl|asl)$", re.IGNORECASE)


def read_arm(path: Path) -> Sounding | None:
    """None unless a height varies along the axis of the temperature."""
    with open_netcdf(path) as dataset:
        series = {name: v for name, v in dataset.variables.items() if v.ndim == 1 and v.size > 1}
        heights = find_variables(series, "altitude") + find_variables(series, "z")
        if not heights:
            return None
        axis = series[heights[0]].dimensions
        series = {name: v for name, v in series.items() if v.dimensions == axis}
        found = {quantity: find_variables(series, quantity) for quantity in NAMES}
        found["direction"] += [_DIRECTION] * (_DIRECTION in series)
        if not (found["theta"] or found["temperature"]):
            return None
        z = read_values(path, series[heights[0]])
        if not np.fmax.reduce(z) > np.fmin.reduce(z):
            return None
        rows = _ascent(z)
        columns = {
            quantity: _column(path, series[names[0]], quantity, rows)
            for quantity, names in found.items()
            if names
        }
    unused = [name for name in series if name not in [c.label for c in columns.values()]]
    return Sounding(path, "radiosonde in NetCDF", columns, rows + 1, unused, row_name="record")


def _ascent(z: np.ndarray) -> np.ndarray:
    """The records up to the balloon's burst; all of them for a profile that only descends."""
    summit = int(np.nanargmax(z))
    climb, whole = z[summit] - np.nanmin(z[: summit + 1]), z[summit] - np.nanmin(z)
    return np.arange(summit + 1 if climb > whole / 2 else len(z))


def _column(path: Path, variable: Any, quantity: str, rows: np.ndarray) -> Column:
    units = str(attributes(variable).get("units", "")).strip()
    values = read_values(path, variable)[rows]
    return Column(
        variable.name, units, partial(_in_si, path, variable.name, values, units, quantity)
    )


def _in_si(path: Path, name: str, values: np.ndarray, units: str, quantity: str) -> np.ndarray:
    wanted = QUANTITIES[quantity].units
    try:
        if not units:
            raise ValueError("it has no attribute `units`")
        return convert(values, _ABOVE_SEA.sub("", units), wanted)
    except ValueError as error:
        raise InputError(f"{path}, variable {name}: {error}. Give it in {wanted}.") from None
