"""What several ERA5 files hold together around one place, over the times of a run."""

from collections.abc import Collection

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.inputs.era5.file import Era5File
from scm.inputs.era5.names import ON_LEVELS, SUMS, UNCHANGING, VARIABLES, download
from scm.inputs.era5.neighbourhood import Neighbourhood
from scm.inputs.era5.span import Span
from scm.inputs.era5.suspects import are_long_sums, long_sum_error
from scm.inputs.forcing import readable, series, unreadable

_MOST_TIMES = 3000  # more would pass the limit on a case's tables
_LOWEST_PRESSURE = 1e4  # Pa; the air above is never part of a run


def joined(
    files: list[Era5File], names: Collection[str], around: Neighbourhood, span: Span
) -> xr.Dataset:
    """Under ERA5's names, on (time, level, point). Where files overlap, the first one's stand.

    A variable of single levels has times of its own, and is `unreadable` if it cannot serve.
    """
    aloft = [file for file in files if len(file.pressure)] or files
    time = _times(aloft, span, "the files have")
    if len(time) > _MOST_TIMES:
        raise InputError(
            f"the run would take {len(time)} of the files' times, and the limit is {_MOST_TIMES}. "
            "Shorten `duration`."
        )
    pressure = np.unique(np.concatenate([file.pressure for file in files]))[::-1]
    coords = {"time": time, "level": pressure[pressure >= _LOWEST_PRESSURE], "ground": np.zeros(1)}
    data = xr.Dataset(coords=coords)
    for name in names:
        dims, having = ("time", "level"), [file for file in files if name in file.names]
        try:
            if name not in ON_LEVELS:
                dims, first = (f"time_{name}", "ground"), span.seconds(having[0].dates[:1])
                data[dims[0]] = (
                    first if name in UNCHANGING else _times(having, span, _subject(name))
                )
            shape = (*(data.sizes[dim] for dim in dims), around.size)
            data[name] = (*dims, "point"), np.full(shape, np.nan)
        except InputError as error:
            data[name] = unreadable(error)
    faults: dict[str, InputError] = {}
    for file in files:
        faults |= _fill(data, file, around, span)
    return data.assign({k: unreadable(v) for k, v in faults.items() if data[k].isnull().all()})


def _times(files: list[Era5File], span: Span, subject: str) -> np.ndarray:
    time = np.unique(span.seconds(np.concatenate([file.dates for file in files])))
    return time[span.covering(time, subject)]


def _subject(name: str) -> str:
    return f"of {VARIABLES[name].request}, the files have"


def _fill(
    data: xr.Dataset, file: Era5File, around: Neighbourhood, span: Span
) -> dict[str, InputError]:
    """Put a file's values in the gaps of `data`. Returns why any variable was left out."""
    wanted, seconds = {}, span.seconds(file.dates)
    for name in (name for name in file.names if name in data and data[name].ndim):
        time, pressure = (data.variables[dim].values for dim in data.variables[name].dims[:2])
        _, rows, own_rows = np.intersect1d(time, seconds, return_indices=True)
        own_pressure = file.pressure if name in ON_LEVELS else pressure
        _, levels, own_levels = np.intersect1d(pressure, own_pressure, return_indices=True)
        if len(rows) and len(levels):
            wanted[name] = np.ix_(rows, levels), {"time": own_rows, "level": own_levels}
    if not wanted:
        return {}

    def put(name: str, values: np.ndarray) -> None:
        whole, cells = data.variables[name].values, wanted[name][0]
        whole[cells] = np.where(np.isnan(whole[cells]), values, whole[cells])

    sums, faults = {}, {}
    with file.open() as raw:
        for name, (_, chosen) in wanted.items():
            try:
                values = file.read(raw, name, chosen | around.indices(file, name in ON_LEVELS))
            except InputError as error:
                if name in ON_LEVELS:
                    raise
                faults[name] = error
                continue
            if name in SUMS:  # they are judged together, before any is used
                sums[name] = file.dates[chosen["time"]], values
            else:
                put(name, values)
    here = {name: (dates, values[:, 0, around.centre]) for name, (dates, values) in sums.items()}
    if are_long_sums(here, file, around.spacing):
        return faults | {name: long_sum_error(name, file) for name in sums}
    for name, (_, values) in sums.items():
        put(name, values)
    return faults


def at_place(raw: xr.Dataset, name: str, centre: int, span: Span) -> xr.DataArray:
    """A variable of single levels at the point `centre`, with no gap in the run."""
    values, time = readable(raw, name).values[:, 0, centre], raw.variables[f"time_{name}"].values
    if not (known := np.isfinite(values)).any():
        raise InputError(f"{name} has no values at the place. Download {download(name)} again.")
    kept = slice(None) if name in UNCHANGING else span.covering(time[known], _subject(name))
    return series(name, time[known][kept], values[known][kept])
