"""What several ERA5 files hold together around one place, over the times of a run."""

from collections.abc import Collection

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.inputs.era5.file import Era5File
from scm.inputs.era5.names import ON_LEVELS, SUMS, UNCHANGING, VARIABLES, download
from scm.inputs.era5.neighbourhood import Neighbourhood
from scm.inputs.era5.span import Span
from scm.inputs.era5.suspects import are_long_sums
from scm.inputs.forcing import series

_MOST_TIMES = 3000  # more would pass the limit on a case's tables
_LOWEST_PRESSURE = 1e4  # Pa; the air above is never part of a run


def joined(
    files: list[Era5File], names: Collection[str], around: Neighbourhood, span: Span
) -> xr.Dataset:
    """Under ERA5's names, on (time, level, point). Where files overlap, the first one's stand.

    A variable of single levels has times of its own. The run may not need it, so if it cannot
    serve, it is left out and `attrs["faults"]` says why.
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
    dims, faults = {name: ("time", "level") for name in names if name in ON_LEVELS}, {}
    for name in (name for name in names if name not in ON_LEVELS):
        having = [file for file in files if name in file.names]
        try:
            first = span.seconds(having[0].dates[:1])
            own = first if name in UNCHANGING else _times(having, span, _subject(name))
            coords[f"time_{name}"], dims[name] = own, (f"time_{name}", "ground")
        except InputError as error:
            faults[name] = str(error)
    found = {
        name: np.full([*(len(coords[dim]) for dim in own), around.size], np.nan)
        for name, own in dims.items()
    }
    for file in files:
        axes = {name: [coords[dim] for dim in dims[name]] for name in found if name in file.names}
        faults |= _fill(found, file, axes, around, span)
    faults = {k: v for k, v in faults.items() if k not in found or np.isnan(found[k]).all()}
    variables = {k: ((*dims[k], "point"), v) for k, v in found.items() if k not in faults}
    return xr.Dataset(variables, coords, {"faults": faults})


def _times(files: list[Era5File], span: Span, subject: str) -> np.ndarray:
    time = np.unique(span.seconds(np.concatenate([file.dates for file in files])))
    return time[span.covering(time, subject)]


def _subject(name: str) -> str:
    return f"of {VARIABLES[name].request}, the files have"


def _fill(
    found: dict[str, np.ndarray],
    file: Era5File,
    axes: dict[str, list[np.ndarray]],
    around: Neighbourhood,
    span: Span,
) -> dict[str, str]:
    """Put a file's values in the gaps of `found`. Returns why any variable was left out."""
    faults: dict[str, str] = {}
    wanted, cells = {}, {}
    for name, (time, pressure) in axes.items():
        _, rows, own_rows = np.intersect1d(time, span.seconds(file.dates), return_indices=True)
        own_pressure = file.pressure if name in ON_LEVELS else pressure
        _, levels, own_levels = np.intersect1d(pressure, own_pressure, return_indices=True)
        if len(rows) and len(levels):
            try:
                points = around.indices(file, exactly=name in ON_LEVELS)
                wanted[name] = {"time": own_rows, "level": own_levels} | points
                cells[name] = np.ix_(rows, levels)
            except InputError as error:
                faults[name] = str(error)
    read = file.read(wanted, faults) if wanted else {}
    for name in (name for name in faults if name in ON_LEVELS):
        raise InputError(faults[name])
    sums = {
        name: series(name, file.dates[wanted[name]["time"]], read[name][:, 0, around.centre])
        for name in SUMS
        if name in read
    }
    if are_long_sums(sums, file, around.spacing):
        for name in sums:
            del read[name]
            faults[name] = (
                f"{file.label}: {name} is no sum over one hour. ERA5-Land sums from midnight, and "
                f"the ensemble over three hours. Download {download(name)} of ERA5, with the "
                "product type `reanalysis`."
            )
    for name, values in read.items():
        earlier = found[name][cells[name]]
        found[name][cells[name]] = np.where(np.isnan(earlier), values, earlier)
    return faults


def at_place(raw: xr.Dataset, name: str, centre: int, span: Span) -> xr.DataArray:
    """A variable of single levels at the point `centre`, with no gap in the run."""
    if name in raw.attrs["faults"]:
        raise InputError(raw.attrs["faults"][name])
    time, values = raw.variables[f"time_{name}"].values, raw.variables[name].values[:, 0, centre]
    if not (known := np.isfinite(values)).any():
        raise InputError(f"{name} has no values at the place. Download {download(name)} again.")
    kept = slice(None) if name in UNCHANGING else span.covering(time[known], _subject(name))
    return series(name, time[known][kept], values[known][kept])
