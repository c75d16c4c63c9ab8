"""From a sounding's columns as they were written, to the catalogue's quantities in SI units."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.inputs.cells import IMPLIED_UNITS, name_key, split_unit
from scm.inputs.variables import ROW, find, in_si, label_of, place, require, units_of
from scm.quantities import QUANTITIES

MOISTURE = ("q", "mixing_ratio", "dew_point", "relative_humidity")  # the most direct first
_OTHERS = ("z", "altitude", "u", "v", "speed", "direction", "theta", "temperature", "pressure")
NAMES = {name: QUANTITIES[name].names("sounding") for name in (*_OTHERS, "tke", *MOISTURE)}
HEIGHTS = tuple(dict.fromkeys(("z", *NAMES["z"], *NAMES["altitude"])))
_IMPLIED_UNITS = IMPLIED_UNITS | {"tc": "degC"}


def named_columns(raw: xr.Dataset, format: str, **attrs: Any) -> xr.Dataset:
    """Of a table whose names say what its columns hold."""
    headers, faults = {}, {}
    for quantity, names in NAMES.items():
        try:
            if header := find(raw, *names, *["humidity"] * (quantity == "relative_humidity")):
                headers[quantity] = header
        except InputError as error:
            if quantity not in MOISTURE:
                raise
            faults[quantity] = {"columns": quantity, "file_units": "", "fault": str(error)}
    if not headers.keys() & {"z", "altitude"}:
        require(raw, *HEIGHTS)
    gaps = np.full(raw.sizes[ROW], np.nan)
    sounding = in_catalogue(raw, headers, format, **attrs)
    return sounding.assign({quantity: (ROW, gaps, own) for quantity, own in faults.items()})


def in_catalogue(
    raw: xr.Dataset, headers: Mapping[str, str], format: str, **attrs: Any
) -> xr.Dataset:
    """`headers` names the column of each quantity."""
    variables = {}
    for quantity, header in headers.items():
        column = raw[header]
        units = units_of(column) or _IMPLIED_UNITS.get(header.lower())
        own = {"columns": header, "file_units": units or ""}
        try:
            values = _values(column, quantity, units)
        except InputError as error:
            values, own["fault"] = np.full(column.shape, np.nan), str(error)
        variables[quantity] = column.dims, values, own
    unused = [str(name) for name in raw.data_vars if name not in headers.values()]
    lines = {ROW: raw[ROW].values} if ROW in raw.coords else {}
    sounding = xr.Dataset(variables, lines, {"format": format, "unused": unused} | attrs)
    sounding.encoding["source"] = label_of(raw)
    return sounding


def _values(column: xr.DataArray, quantity: str, units: str | None) -> np.ndarray:
    if name_key(split_unit(str(column.name))[0]) == "humidity" and units != "%":
        raise InputError(
            f"{place(column)}: it could be any kind of humidity. Name it q, mixing_ratio or rh."
        )
    values = in_si(column, QUANTITIES[quantity].units, units=units, required=ROW not in column.dims)
    largest = np.fmax.reduce(values)
    # No sounding starts under 12 hPa, and no air is far past saturation.
    if not units and quantity == "pressure" and 300 < largest < 1200:
        return 100 * values
    if not units and quantity == "relative_humidity" and largest > 1.5:
        return values / 100
    return values
