"""Each file format as a Dataset with the file's own names and units.

To add a format, write a module that returns such a Dataset, and call it from `open_file`. A
variable may have CF's attributes. The Dataset may have `notes`, which are searched for a time zone
and for the signs of fluxes, and `stamps`, the part of its period that a time marks.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import xarray as xr

from scm.errors import InputError
from scm.inputs.formats.frame import from_frame
from scm.inputs.formats.table import read_table
from scm.inputs.netcdf import labelled, open_dataset, open_netcdf, output_kind
from scm.inputs.text import is_netcdf


@contextmanager
def open_file(source: Any, missing: Iterable[float] = ()) -> Iterator[xr.Dataset]:
    """A path, a Dataset or a DataFrame. `missing` adds to the numbers that stand for a gap."""
    with ExitStack() as opened:
        if isinstance(source, str | os.PathLike) and is_netcdf(source):
            raw, label = opened.enter_context(open_dataset(source)), str(source)
        elif isinstance(source, str | os.PathLike):
            raw, label = read_table(source), str(source)
        elif isinstance(source, xr.Dataset):
            raw, label = source.copy(), "the Dataset"
        elif _is_frame(source):
            raw, label = from_frame(source), "the DataFrame"
        else:
            raise InputError(
                f"cannot read a {type(source).__name__}. Give file names, a Dataset or a DataFrame."
            )
        yield labelled(raw, label, missing)


def as_list(sources: Any) -> list[Any]:
    """One source or several, as a list."""
    single = isinstance(sources, str | os.PathLike | xr.Dataset) or _is_frame(sources)
    found = [sources] if single or not isinstance(sources, Iterable) else list(sources)
    if not found:
        raise InputError("no file was given. Check the name or the pattern.")
    return found


def product_kind(source: Any) -> str | None:
    """The kind of output, such as "run", if this package made the file or Dataset."""
    if isinstance(source, str | os.PathLike) and is_netcdf(source):
        with open_netcdf(source) as file:
            return output_kind(file)
    return output_kind(source) if isinstance(source, xr.Dataset) else None


def _is_frame(source: Any) -> bool:
    return hasattr(type(source), "columns") and hasattr(source, "reset_index")
