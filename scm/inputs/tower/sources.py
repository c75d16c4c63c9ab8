"""A table, a NetCDF file or a Dataset as a Source."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import xarray as xr

from scm.errors import InputError
from scm.inputs.netcdf import open_dataset, open_netcdf, output_kind
from scm.inputs.table import Table
from scm.inputs.table_notes import with_suffix
from scm.inputs.table_reader import read_table
from scm.inputs.text import is_netcdf
from scm.inputs.tower.dataset_source import from_dataset
from scm.inputs.tower.options import Reading
from scm.inputs.tower.series import Series, Source


def as_list(sources: Any) -> list[Any]:
    """One source or several, as a list."""
    single = isinstance(sources, str | os.PathLike | xr.Dataset) or hasattr(sources, "columns")
    found = [sources] if single or not isinstance(sources, Iterable) else list(sources)
    if not found:
        raise InputError("no file was given. Check the name or the pattern.")
    return found


def product_kind(given: Any) -> str | None:
    """The kind of output, such as "run", if this package made the file or Dataset."""
    if isinstance(given, str | os.PathLike) and is_netcdf(given):
        with open_netcdf(given) as file:
            return output_kind(file)
    return output_kind(given) if isinstance(given, xr.Dataset) else None


@contextmanager
def open_source(given: Any, reading: Reading) -> Iterator[Source]:
    """Open a path, a Dataset or a DataFrame."""
    is_path = isinstance(given, str | os.PathLike)
    if is_path and is_netcdf(given):
        with open_dataset(given) as data:
            yield from_dataset(data, str(given), reading)
    elif is_path:
        yield _from_table(read_table(given, missing=reading.missing), reading)
    elif isinstance(given, xr.Dataset):
        yield from_dataset(given, "the Dataset", reading)
    elif hasattr(given, "to_xarray") and hasattr(given, "columns"):
        if given.index.dtype.kind == "M":
            given = given.rename_axis(given.index.name or "time")
        frame = given.reset_index(drop=not any(given.index.names)).rename(columns=str)
        zoned = [name for name in frame if getattr(frame[name].dtype, "tz", None)]
        data = frame.assign(**{name: frame[name].dt.tz_convert(None) for name in zoned}).to_xarray()
        for name in zoned:
            data[name].attrs["time_zone"] = "UTC"
        yield from_dataset(data, "the DataFrame", reading)
    else:
        raise InputError(
            f"cannot read a {type(given).__name__}. Give file names, a Dataset or a DataFrame."
        )


def _from_table(table: Table, reading: Reading) -> Source:
    if not (table.has_header or reading.columns or reading.entries):
        raise InputError(
            f"{table.path} has no row of column names. Add one, such as time,z,u,v,theta, or name "
            "the columns by their numbers, as in --column time=1 --column speed_10m=2."
        )
    # Columns that share a name are numbered, so that an option can tell them apart.
    totals, seen = Counter(table.headers), Counter[str]()
    for index, header in enumerate(table.headers):
        seen[header] += 1
        table.headers[index] = with_suffix(header, str(seen[header]) * (totals[header] > 1))
    series = [
        Series(header, units, partial(table.numbers, header), partial(table.written_times, header))
        for header, units in zip(table.headers, table.units_row, strict=True)
    ]
    # A Campbell logger writes each record when its period is over.
    stamps = "end" if table.is_toa5 else None
    return Source(str(table.path), len(table), series, table.place, table.zone, table.notes, stamps)
