"""A file's variables as series along its records, each with any heights that its axes give."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.inputs import variables
from scm.inputs.cells import as_typed, name_key, split_unit, unit_text
from scm.inputs.netcdf import output_kind
from scm.inputs.options import Reading
from scm.inputs.variables import ROW, label_of
from scm.quantities import QUANTITIES
from scm.units import convert, is_convertible

_MOST_STATIONS = 200
_HAS_ORIGIN = re.compile(r"since\s+\d")


@dataclass(eq=False)
class Series:
    """A variable of the Dataset `raw`, or one station of it. Nothing is read until asked for.

    Attributes:
        index: The entry of each dimension that is neither the records' nor one of heights.
        heights: Those of its own axis, in m and negative in the soil, on (record or 1, level).
        unusable: Why the variable is no series.
    """

    raw: xr.Dataset
    header: str
    along: str
    index: Mapping[str, int] = field(default_factory=dict)
    heights: np.ndarray | None = None
    station: str = ""
    unusable: str = ""

    @property
    def attrs(self) -> Mapping[str, Any]:
        return self.raw.variables[self.header].attrs

    @property
    def units(self) -> str | None:
        """The unit that the file gives outside the name."""
        return unit_text(str(self.attrs.get("units", "")))

    @cached_property
    def data(self) -> xr.DataArray:
        data = self.raw[self.header]
        data = data.isel(self.index) if self.index else data
        return data.transpose(self.along, ...) if data.ndim > 1 else data

    @cached_property
    def numbers(self) -> np.ndarray:
        """On (record), or on (record, level) if it has `heights`."""
        return variables.numbers(self.data)


def split_into_series(
    raw: xr.Dataset, time_names: Iterable[str], reading: Reading
) -> tuple[xr.Dataset, list[Series]]:
    """The Dataset with a dimension of records, and a series for each variable on it."""
    label = label_of(raw)
    if (kind := output_kind(raw)) not in (None, "run"):
        raise InputError(f"{label} is output of the kind '{kind}'. Give one run, or observations.")
    if not (raw.encoding.get("has_header", True) or reading.columns or reading.entries):
        raise InputError(
            f"{label} has no row of column names. Add one, such as time,z,u,v,theta, or name "
            "the columns by their numbers, as in --column time=1 --column speed_10m=2."
        )
    raw, along = _with_records(_with_base_time(raw), time_names, reading)
    named = _named(raw, "z", QUANTITIES["z"].names("simulation"), reading)
    axes = {
        str(dim): _heights(raw, str(dim), named, along, reading)
        for dim in raw.sizes
        if dim != along
    }
    bounds = {str((each.attrs | each.encoding).get("bounds")) for each in raw.variables.values()}
    series = []
    for name, variable in raw.variables.items():
        is_axis = name in (*axes, *bounds, ROW) or (name in named and variable.ndim > 1)
        if along in variable.dims and not is_axis:
            series += _stations(Series(raw, str(name), along), variable, axes)
    return raw, series


def heights_in_metres(variable: xr.DataArray, units: str | None) -> np.ndarray:
    """Heights as they were typed: a 1.1 that was stored in single precision stays 1.1."""
    heights = as_typed(variables.numbers(variable))
    try:
        return convert(heights, units or variables.units_of(variable) or "m", "m")
    except ValueError as error:
        raise InputError(
            f"{variables.place(variable)}: {error}. Give --units z=m, or the like."
        ) from None


def _with_base_time(raw: xr.Dataset) -> xr.Dataset:
    """ARM's and NCAR's files may count their times from the one value `base_time`."""
    counts = [name for name in ("time_offset", "time") if name in raw.variables]
    if "base_time" not in raw.variables or raw["base_time"].size != 1 or not counts:
        return raw
    units = {name: str(raw[name].attrs.get("units") or "s") for name in (*counts, "base_time")}
    last = counts[-1]
    if raw[last].dtype.kind not in "fium" or _HAS_ORIGIN.search(units[last]):
        return raw
    origin = None if "since" in units["base_time"] else "s since 1970-01-01"
    start = str(variables.times(raw["base_time"].squeeze().expand_dims("one"), origin)[0])
    offset = raw.variables[counts[0]].copy(deep=False)
    if offset.dtype.kind == "m":
        offset = xr.Variable(offset.dims, offset.values / np.timedelta64(1, "s"))
    if not _HAS_ORIGIN.search(units[counts[0]]):
        offset.attrs["units"] = f"{units[counts[0]].partition(' since')[0]} since {start} UTC"
    return raw.drop_vars(counts).assign({last: offset})


def _with_records(
    raw: xr.Dataset, time_names: Iterable[str], reading: Reading
) -> tuple[xr.Dataset, str]:
    """The dimension of the records. Profiles for one time, or for none, are given one."""
    times = _named(raw, "time", time_names, reading)
    if along := [str(raw[name].dims[0]) for name in times[:1] if raw[name].ndim == 1]:
        return raw, along[0]
    heights = _named(raw, "z", QUANTITIES["z"].names(), reading)
    upright = ROW not in raw.dims and all(
        _heights(raw, str(dim), heights, "", reading) is not None for dim in raw.sizes
    )
    # A value without an axis belongs to a profile's one record.
    has_scalars = any(each.ndim == 0 for each in raw.data_vars.variables.values())
    if not times and len(raw.sizes) == 1 and not (has_scalars and upright):
        return raw, str(next(iter(raw.sizes)))
    if not (raw[times[0]].ndim == 0 if times else upright and raw.sizes):
        raise InputError(
            f"{label_of(raw)} has no time axis: it varies along {', '.join(map(str, raw.sizes))}. "
            "Name one 'time', or give --column time=NAME. Of any other axis but the height, select "
            "one entry."
        )
    records = {
        name: xr.Variable(("record", *each.dims), each.values[None], each.attrs, each.encoding)
        for name, each in raw.variables.items()
        if name not in raw.dims
    }
    expanded = raw.drop_vars(records).assign(records)
    return expanded, "record"


def _named(raw: xr.Dataset, axis: str, usual: Iterable[str], reading: Reading) -> list[str]:
    """The variables that the user names for time or z, then those with a usual or standard name."""
    named = [reading.columns[axis]] if axis in reading.columns else []
    named += [header for header, entry in reading.entries.items() if entry.quantity == axis]
    keys = {name_key(split_unit(str(name))[0]): str(name) for name in raw.variables}
    keys |= {name_key(str(name)): str(name) for name in raw.variables}
    declared = [
        str(name)
        for name, variable in raw.variables.items()
        if variable.attrs.get("standard_name") == {"z": "height"}.get(axis, axis) and variable.ndim
    ]
    wanted = (name_key(name) for name in (*named, *usual, *declared))
    return list(dict.fromkeys(keys[name] for name in wanted if name in keys))


def _heights(
    raw: xr.Dataset, dim: str, named: list[str], along: str, reading: Reading
) -> np.ndarray | None:
    """The heights of a dimension, or its depths as negative heights. None if it has neither."""
    name = next((each for each in named if dim in raw.variables[each].dims), dim)
    if name not in raw.variables or not set(raw.variables[name].dims) <= {dim, along}:
        return None
    attrs, is_chosen = raw.variables[name].attrs, "z" in reading.columns
    about = " ".join(str(attrs.get(key, "")) for key in ("standard_name", "long_name", "positive"))
    about = f"{name} {about}".lower()
    in_metres = is_convertible(str(reading.units.get("z") or variables.units_of(raw[name])), "m")
    in_soil = bool(re.search("depth|soil|down", about)) and not is_chosen
    upright = re.search(r"^z|^(lev|levels?) |height|\bup$", about) or attrs.get("axis") == "Z"
    by_name = name in named or re.match(r"(z|height)(_|\d|$)", name.lower())
    if re.search("altitude|sea.level", about) and not is_chosen:
        return None
    if not (in_metres if in_soil else by_name or (upright and in_metres)):
        return None
    z = np.atleast_2d(heights_in_metres(raw[name].transpose(..., dim), reading.units.get("z")))
    lowest, highest = np.fmin.reduce(z, keepdims=True), np.fmax.reduce(z, keepdims=True)
    z = lowest if np.array_equal(lowest, highest, equal_nan=True) else z
    return -np.abs(z) if in_soil else z


def _stations(
    whole: Series, variable: xr.Variable, axes: Mapping[str, np.ndarray | None]
) -> list[Series]:
    """A variable as one series for each of its stations."""
    others = [str(dim) for dim in variable.dims if dim != whole.along]
    if not others:
        return [whole]
    vertical = [dim for dim in others if axes.get(dim) is not None]
    stations = [dim for dim in others if dim not in vertical and variable.sizes[dim] != 1]
    many = any(not 0 < variable.sizes[dim] <= _MOST_STATIONS for dim in stations)
    if len(vertical) > 1 or len(stations) > 1 or many:
        unusable = f"it varies along {' and '.join(others)}"
        return [replace(whole, index=dict.fromkeys(others, 0), unusable=unusable)]
    whole.index = {dim: 0 for dim in others if dim not in vertical}
    whole.heights = axes[vertical[0]] if vertical else None
    if whole.heights is not None and np.isnan(whole.heights).all():
        whole.unusable = "its heights are missing"
    return [
        replace(whole, index={**whole.index, dim: k}, station=f"{dim}{k + 1}")
        for dim in stations
        for k in range(variable.sizes[dim])
    ] or [whole]
