"""A NetCDF file or a Dataset as a Source."""

import re
from collections.abc import Iterable, Mapping
from datetime import UTC
from functools import partial

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.inputs.cells import name_key, split_unit, without_fills
from scm.inputs.netcdf import check_size, output_kind, without_invalid
from scm.inputs.quantities import names
from scm.inputs.signs import DESCRIPTIONS
from scm.inputs.times import TimeError, date_order_in, from_numbers, from_text, has_zone
from scm.inputs.tower.options import Reading
from scm.inputs.tower.series import Series, Source, as_notes
from scm.inputs.tower.stamps import TIME_HEADERS
from scm.inputs.zones import Evidence, Zone, says_local, stated_zone
from scm.units import convert, is_convertible

_MOST_STATIONS = 200
_HAS_ORIGIN = re.compile(r"since\s+\d")


def from_dataset(data: xr.Dataset, label: str, reading: Reading) -> Source:
    """A series for each variable that varies in time, and for each of its levels."""
    if (kind := output_kind(data)) not in (None, "run"):
        raise InputError(f"{label} is output of the kind '{kind}'. Give one run, or observations.")
    data = _with_base_time(data, label)
    time = _find(data, "time", TIME_HEADERS, reading)
    if time is not None and data[time].ndim == 0:
        data = data.set_coords(time).expand_dims(time)
    if time is not None and data[time].ndim == 1:
        along = str(data[time].dims[0])
    elif len(data.sizes) == 1:
        along = str(next(iter(data.sizes)))
    else:
        raise InputError(f"{label} has no time axis. Name it 'time', or give --column time=NAME.")
    height = _find(data, "z", names("z"), reading)
    axes = {
        str(dim): _heights(data, label, str(dim), height, along, reading)
        for dim in data.sizes
        if dim != along
    }
    series = []
    for key, variable in data.variables.items():
        is_index = key == along and key not in (time, height) and label == "the DataFrame"
        if along in variable.dims and not is_index and key not in axes:
            series += _split(label, str(key), variable, along, axes, reading)
    stamps = _stamps(data, time) if time else None
    zone, notes = partial(_zone, data), as_notes(data.attrs)
    return Source(
        label,
        data.sizes[along],
        series,
        lambda row: f"{label}, record {row + 1}",
        zone,
        notes,
        stamps,
    )


def _with_base_time(data: xr.Dataset, label: str) -> xr.Dataset:
    """ARM's and NCAR's files may count their times from the one value `base_time`."""
    counts = [name for name in ("time_offset", "time") if name in data.variables]
    if "base_time" not in data.variables or data["base_time"].size != 1 or not counts:
        return data
    units = {name: str(data[name].attrs.get("units") or "s") for name in (*counts, "base_time")}
    last = counts[-1]
    if data[last].dtype.kind not in "fium" or _HAS_ORIGIN.search(units[last]):
        return data
    base = data.variables["base_time"].squeeze().set_dims("one")
    origin = None if "since" in units["base_time"] else "s since 1970-01-01"
    start = str(_times(label, "base_time", base, origin, None)[0])
    offset = data.variables[counts[0]].copy(deep=False)
    if offset.dtype.kind == "m":
        offset = xr.Variable(offset.dims, offset.values / np.timedelta64(1, "s"))
    if not _HAS_ORIGIN.search(units[counts[0]]):
        offset.attrs["units"] = f"{units[counts[0]].partition(' since')[0]} since {start} UTC"
    return data.drop_vars(counts).assign({last: offset})


def _zone(data: xr.Dataset, names: list[str], given_units: str | None) -> Zone:
    """CF takes a unit of time for UTC, unless the file says otherwise."""
    variables = [data.variables[name] for name in names]
    units = [given_units or str((v.encoding | v.attrs).get("units", "")) for v in variables]
    cells = [str(v.values.flat[0]) for v in variables if v.size and v.dtype.kind in "OSU"]
    if any(map(has_zone, units + cells)) or any(hasattr(v.dtype, "tz") for v in variables):
        return Zone(UTC, Evidence.TIMES)
    own = "\n".join(f"time: {text}" for v in variables for text in _descriptions(v))
    own += "".join(f"\n{as_notes(v.attrs)}" for v in variables)
    for notes in (own, as_notes(data.attrs)):
        if (zone := stated_zone(names + units, notes)) != Zone():
            return zone
    is_cf = any(" since " in each for each in units) and not given_units
    is_local = says_local(f"{own}\n{as_notes(data.attrs)}")
    return Zone(UTC, Evidence.CONVENTION) if is_cf and not is_local else Zone()


def _descriptions(variable: xr.Variable) -> list[object]:
    return [variable.attrs[key] for key in DESCRIPTIONS if key in variable.attrs]


def _find(data: xr.Dataset, axis: str, usual: Iterable[str], reading: Reading) -> str | None:
    """The variable that the user names for time or z, else one with its standard or usual name."""
    named = [reading.columns[axis]] if axis in reading.columns else []
    named += [header for header, entry in reading.entries.items() if entry.quantity == axis]
    keys = {name_key(split_unit(str(name))[0]): str(name) for name in data.variables}
    keys |= {name_key(str(name)): str(name) for name in data.variables}
    declared = [
        str(name)
        for name, variable in data.variables.items()
        if variable.attrs.get("standard_name") == {"z": "height"}.get(axis, axis) and variable.ndim
    ]
    wanted = (name_key(name) for name in (*named, *usual, *declared))
    return next((keys[name] for name in wanted if name in keys), None)


def _heights(
    data: xr.Dataset, label: str, dim: str, height: str | None, along: str, reading: Reading
) -> np.ndarray | None:
    """The heights of a dimension, in m; None if it is not one of heights above the ground."""
    name = height if height and dim in data[height].dims else dim
    if name not in data.variables or not set(data[name].dims) <= {dim, along}:
        return None
    variable, attrs = data.variables[name], data.variables[name].attrs
    units = reading.units.get("z") or attrs.get("units") or split_unit(name)[1]
    about = " ".join(str(attrs.get(key, "")) for key in ("standard_name", "long_name", "positive"))
    if (
        re.search(r"depth|soil|down|altitude|sea.level", about.lower())
        and "z" not in reading.columns
    ):
        return None
    by_name = name == height or re.match(r"(z|height)(_|\d|$)", name.lower())
    described = "height" in about.lower() or name.lower() in ("level", "levels", "lev", "heights")
    if not (by_name or (described and is_convertible(str(units), "m"))):
        return None
    try:
        values = variable.transpose(..., dim).values
        # Through text, a single-precision 1.1 stays 1.1.
        values = values.astype(str) if values.dtype == np.float32 else values
        z = np.atleast_2d(convert(without_fills(values), str(units or "m"), "m"))
    except ValueError as error:
        raise InputError(f"{label}, '{name}': {error}. Give --units z=m, or the like.") from None
    lowest, highest = np.fmin.reduce(z), np.fmax.reduce(z)
    return np.where(lowest == highest, lowest, np.nan)


def _split(
    label: str,
    name: str,
    variable: xr.Variable,
    along: str,
    axes: Mapping[str, np.ndarray | None],
    reading: Reading,
) -> list[Series]:
    """A variable as one series for each of its levels and stations."""
    place, units = f"{label}: '{name}'", str(variable.attrs.get("units", "")).strip()

    def read(index: Mapping[str, int]) -> np.ndarray:
        check_size(place, variable.shape)
        if variable.dtype.kind in "Mm":
            raise InputError(f"{place} holds times. Give it as numbers.")
        try:
            values = without_fills(variable.load().isel(index).values, reading.missing)
            return without_invalid(values, variable)
        except (ValueError, TypeError):
            raise InputError(f"{place} holds text. Give it as numbers.") from None

    others = [str(dim) for dim in variable.dims if dim != along]
    first = dict.fromkeys(others, 0)
    times = partial(_times, label, name, variable)
    whole = Series(name, None if units in ("", "-") else units, partial(read, first), times)
    whole = whole._replace(attrs=variable.attrs)
    vertical = [dim for dim in others if axes.get(dim) is not None]
    stations = [dim for dim in others if dim not in vertical and variable.sizes[dim] != 1]
    many = any(not 0 < variable.sizes[dim] <= _MOST_STATIONS for dim in stations)
    if len(vertical) > 1 or len(stations) > 1 or many:
        return [whole._replace(unusable=f"it varies along {' and '.join(others)}")]
    series = [(whole, first)]
    for dim in vertical:
        levels = enumerate(np.asarray(axes[dim]).tolist())
        series = [(whole._replace(z=z), first | {dim: k}) for k, z in levels if not np.isnan(z)]
    for dim in stations:
        series = [
            (each._replace(station=f"{dim}{k + 1}"), index | {dim: k})
            for each, index in series
            for k in range(variable.sizes[dim])
        ]
    split = [each._replace(read=partial(read, index)) for each, index in series]
    return split or [whole._replace(unusable="its heights are missing, or change with time")]


def _times(
    label: str, name: str, variable: xr.Variable, units: str | None, order: str | None
) -> np.ndarray:
    values = variable.values
    if values.dtype.kind in "Mm":
        return values.astype(f"{values.dtype.kind}8[ns]")
    units = units or str(variable.attrs.get("units") or split_unit(name)[1] or "")
    try:
        if values.dtype.kind in "fiu":
            calendar = str(variable.attrs.get("calendar", "standard"))
            return from_numbers(without_fills(values), units, calendar)
        return from_text(values.astype(str).tolist(), order or date_order_in(units))
    except TimeError as error:
        raise InputError(
            f"{label}, record {error.index + 1}: the time '{values[error.index]}' {error}"
        ) from None


def _stamps(data: xr.Dataset, time: str) -> str | None:
    """Where CF's bounds put the first time in its period."""
    axis = data.variables[time]
    bounds = data.variables.get(str((axis.attrs | axis.encoding).get("bounds")))
    if bounds is None or bounds.shape != (axis.size, 2) or not axis.size:
        return None
    if bounds.dtype.kind not in ("fiu" if axis.dtype.kind in "fiu" else axis.dtype.kind):
        return None
    (start, end), stamp = bounds[0].values, axis[0].values
    if not end > start or not -0.01 < (share := (stamp - start) / (end - start)) < 1.01:
        return None
    return ("start", "middle", "end")[round(2 * float(share))]
