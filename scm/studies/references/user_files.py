"""A user's reference: which reader takes it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from scm.case import Case
from scm.errors import InputError
from scm.inputs import read_table
from scm.inputs.netcdf import open_dataset
from scm.inputs.text import is_netcdf
from scm.inputs.tower import looks_like_tower, tower_reference
from scm.studies.references import datasets, tables
from scm.studies.references.profiles import Reference

_IN_MEMORY = "the reference Dataset"
_BY_LAYOUT = "\nFor a reference, take the way of the layout, and give it with --layout."


def read_reference(sources: list[Any], case: Case, layout: Any = None) -> Reference:
    """Files or Datasets. Times count from the start of `case`."""
    paths = [Path(source) for source in sources if not isinstance(source, xr.Dataset)]
    reference = _profiles(sources[0], case) if len(sources) == 1 and layout is None else None
    name = f"{paths[0]}{f' and {len(paths) - 1} more' * (len(paths) > 1)}" if paths else _IN_MEMORY
    reference = reference or _tower(sources, name, case, layout)
    read = [*paths, *([Path(layout)] if isinstance(layout, str | Path) else [])]
    return replace(reference, files=tuple(read))


def _profiles(source: Any, case: Case) -> Reference | None:
    """None if it takes the reader of towers."""
    if isinstance(source, xr.Dataset):
        return _of_dataset(source, _IN_MEMORY, case)
    if is_netcdf(Path(source)):
        with open_dataset(source) as dataset:
            return _of_dataset(dataset, str(source), case)
    table = read_table(source)
    if tables.lacks_heights(table):
        is_tower = tables.has_times(table) or looks_like_tower(source)
    else:
        is_tower = tables.has_times(table) and tables.has_direction_only(table)
    return None if is_tower else tables.from_table(table, case)


def _of_dataset(dataset: xr.Dataset, name: str, case: Case) -> Reference | None:
    return (
        None if datasets.needs_tower_reader(dataset) else datasets.from_dataset(dataset, name, case)
    )


def _tower(sources: list[Any], name: str, case: Case, layout: Any) -> Reference:
    given = sources[0] if len(sources) == 1 else sources
    try:
        record = tower_reference(given, layout, case.site.surface_pressure)
    except InputError as error:
        raise InputError(f"{error}{_BY_LAYOUT * ('--' in str(error))}") from None
    # A sonic's stress comes without its direction, and u* already stands for it.
    reference = datasets.from_dataset(record.drop_vars("stress", errors="ignore"), name, case)
    return replace(reference, observed=True)
