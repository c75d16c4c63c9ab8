"""A reference from files or Datasets: a tower's records, or a model's profiles."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scm.bases.daylight import check_daylight
from scm.bases.kinds import is_forcing
from scm.case import Case
from scm.errors import InputError, some_of, warn
from scm.inputs.derived import standard_records
from scm.inputs.formats import open_file, product_kind
from scm.inputs.options import reading_from
from scm.inputs.reader import origin, read
from scm.inputs.stamps import is_about_time
from scm.inputs.wanted import (
    AT_SURFACE,
    BUDGET,
    HUMIDITY,
    MEANS,
    SURFACE_FLUXES,
    TURBULENCE,
    Wanted,
)
from scm.quantities import quantity
from scm.studies.references.moments import MOMENTS, from_moments
from scm.studies.references.profiles import OF_CLOUD, SPREAD, UNITS, Reference
from scm.studies.references.records import nothing_to_score, of_tower, select

_OF_TOWERS = Wanted(
    (*MEANS, *HUMIDITY, *TURBULENCE, "turbulence_intensity"),
    (*AT_SURFACE, *SURFACE_FLUXES, *BUDGET),
    needs="nothing",
)
_OF_MODELS = Wanted(
    (*UNITS, "ustar", *MOMENTS), ("surface_temperature", *SURFACE_FLUXES, *BUDGET, *OF_CLOUD)
)
_OF_RUNS = Wanted(tuple(UNITS), tuple(OF_CLOUD))
_BY_LAYOUT = "\nFor a reference, give such options in a layout, with --layout."
_MOST_LISTED = 30


def read_reference(sources: list[Any], case: Case, layout: Any = None) -> Reference:
    """All their times, counted from the start of `case`. A `layout` describes a tower."""
    paths = [Path(source) for source in sources if not isinstance(source, xr.Dataset)]
    name = some_of(paths, 1) or "the reference Dataset"
    for path in filter(is_forcing, paths):
        raise InputError(
            f"{path} is forcing from ERA5, DEPHY or LS2D, which drives a run and cannot judge it. "
            "Give it as the case's `base`. A reference is a tower's records, or the profiles of a "
            "simulation or a run."
        )
    is_run = len(sources) == 1 and product_kind(sources[0]) == "run"
    data = _read(sources, case, layout, is_run)
    check_daylight(data, case.site.latitude, case.site.longitude)
    if data.attrs.get("simulated"):
        reference = _of_model(data, case, name, is_run)
    else:
        pressure = None if "pressure" in data else case.site.surface_pressure
        records = standard_records(data, pressure, None)
        if "temperature" in data:
            records["temperature"] = data.temperature
        reference = of_tower(records, case, name)
    layouts = [Path(layout)] if isinstance(layout, str | Path) else []
    return replace(reference, files=(*paths, *layouts))


def _read(sources: list[Any], case: Case, layout: Any, is_run: bool) -> xr.Dataset:
    first, columns = sources[0], {}
    in_memory = len(sources) == 1 and isinstance(first, xr.Dataset)
    if in_memory and "z" in first.coords and not first.z.ndim:  # one level, chosen with `sel`
        sources = [first.expand_dims("z")]
    if is_run or in_memory:
        with open_file(first) as raw:  # a run counts from its start, whatever its date
            columns = {"time": "elapsed"} if "elapsed" in raw.variables else {}
    reading = reading_from(layout=layout, columns=columns)
    reading = replace(reading, for_a_run=True, pressure=case.site.surface_pressure)
    of_models = None if layout is not None else _OF_RUNS if is_run else _OF_MODELS
    try:
        return read(sources, reading, _OF_TOWERS._replace(simulations=of_models))
    except InputError as error:
        raise InputError(f"{error}{_BY_LAYOUT * ('--' in str(error))}") from None


def _of_model(data: xr.Dataset, case: Case, name: str, is_run: bool) -> Reference:
    if data.attrs.get("stamps") == "start" and (data.time_start == data.time_end).all():
        raise InputError(f"{name} has no column 'time_end', so its means have no length. Add it.")
    if "ustar" in data and "surface_ustar" not in data and _is_uniform(data.ustar):
        data = data.assign(ustar=data.ustar.max("z", keep_attrs=True))  # the ground's, in each row
    headers = {str(key): data[key].attrs["columns"] for key in data.data_vars}
    for key in headers:
        _check_values(data, key)
    reference = select(data, case, name)
    profiles, idle = from_moments(reference.z, reference.profiles)
    if not profiles:
        raise nothing_to_score(name)
    notes = _doubts_about_moments(headers, idle)
    unused = [headers[key] for key in idle if key != "subgrid_tke"]
    passed_over = data.attrs["columns_passed_over"].split(", ")
    unused += [header for header in passed_over if header and not is_about_time(header)]
    if unused and not is_run:  # a run holds much that nobody means to score
        notes.append(
            f"these are not used: {some_of(unused, _MOST_LISTED)}. A reference holds z, "
            f"time or time_start and time_end, and {', '.join(UNITS)}, each with any {SPREAD}."
        )
    for note in notes:
        warn(f"{name}: {note}")
    return replace(reference, profiles=profiles)


def _is_uniform(profile: xr.DataArray) -> bool:
    varies = profile.max("z") > profile.min("z")
    return bool((profile.count("z") > 1).any() and not varies.any())


def _check_values(data: xr.Dataset, key: str) -> None:
    """A tower's impossible values are spikes, which the reader drops. A model's are a mistake."""
    name, values = key.removesuffix(SPREAD), data[key].values
    entry = quantity("ustar" if name == "surface_ustar" else name)
    low, high = entry.possible if key == name else (0, np.ptp(entry.possible))
    if (wrong := (values < low) | (values > high)).any():
        row, *level = np.argwhere(wrong)[0]
        place = origin(data, key, data.time.values[row], *data.z.values[level])
        raise InputError(
            f"{place}: {key} is outside {low:g} to {high:g} {entry.units}. State its unit, or "
            "leave a gap empty."
        )
    if name not in data or (np.isfinite(data[name].values) & np.isnan(values)).any():
        raise InputError(
            f"{origin(data, key)}: {key} and {name} are not given at the same points. Fill the "
            "gaps, or remove the spread."
        )


def _doubts_about_moments(headers: dict[str, str], idle: list[str]) -> list[str]:
    """An LES resolves only the larger eddies, and its subgrid energy holds the rest."""
    if "subgrid_tke" in idle:
        return [
            f"{headers['subgrid_tke']} is taken for the subgrid TKE, which cannot be scored alone. "
            "Add the resolved variances, or name it tke if it is the whole TKE."
        ]
    velocities = headers.keys() & set(MOMENTS) - {"theta_variance", *idle}
    resolved = [headers[key] for key in velocities if headers[key] not in quantity(key).names()]
    if "subgrid_tke" in headers or not resolved:
        return []
    return [
        f"the resolved turbulence in {', '.join(sorted(resolved))} is too weak near the ground, "
        "where the eddies are small. Add the subgrid TKE as subgrid_tke."
    ]
