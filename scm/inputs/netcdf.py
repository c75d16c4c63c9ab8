"""The one way to open NetCDF input. netCDF4 and xarray are imported only when a file is opened."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from scm.errors import InputError
from scm.inputs.classic_netcdf import expected_length
from scm.inputs.text import MAX_BYTES
from scm.netcdf_files import netcdf_file


@contextmanager
def open_netcdf(path: str | os.PathLike[str]) -> Iterator[Any]:
    """The file as a `netCDF4.Dataset`. Damage, found now or while reading, is an InputError."""
    path = Path(path)
    try:
        _check_length(path)
        with netcdf_file(path) as dataset:
            yield dataset
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except (OSError, RuntimeError, UnicodeError) as error:
        if type(error).__module__.startswith("scm."):
            raise
        raise _damaged(path, getattr(error, "strerror", None) or error) from None


def _check_length(path: Path) -> None:
    with path.open("rb") as file:
        try:
            expected = expected_length(file)
        except (EOFError, LookupError, OverflowError, ValueError):
            raise _damaged(path, "its header is broken") from None
    if (size := path.stat().st_size) < expected:
        raise _damaged(path, f"it has {size} of its {expected} bytes")


def _damaged(path: Path, cause: object) -> InputError:
    return InputError(
        f"{path} is damaged or cut short ({cause}), and cannot be read as NetCDF. "
        "Copy or download it again."
    )


@contextmanager
def open_dataset(path: str | os.PathLike[str]) -> Iterator[Any]:
    """The file as a lazy `xarray.Dataset`, with its times left to `scm.inputs.cf_time`.

    The variables of its groups stand beside its own, unless they clash with those.
    """
    with open_netcdf(path) as file:
        dataset = _as_dataset(path, file)
        for group in file.groups.values():
            for name, variable in _as_dataset(path, group).variables.items():
                fits = all(dataset.sizes.get(dim, n) == n for dim, n in variable.sizes.items())
                if fits and name not in dataset.variables:
                    dataset[name] = variable
        yield labelled(dataset, str(path))


def _as_dataset(path: str | os.PathLike[str], group: Any) -> Any:
    import xarray as xr

    for name, dimension in group.dimensions.items():  # xarray loads every axis at once
        if name in group.variables:
            check_size(f"{path}, variable {name}", (len(dimension),))
    if group.data_model.startswith("NETCDF4"):
        for variable in group.variables.values():  # each chunk is read once, so a cache is waste
            variable.set_var_chunk_cache(size=0)
    try:
        store = xr.backends.NetCDF4DataStore(group)
        dataset = xr.open_dataset(store, decode_times=False, decode_timedelta=False)
    except (ValueError, TypeError) as error:
        reason = str(error).split(". ")[0]
        raise InputError(f"{path} cannot be read as NetCDF: {reason}. Write it again.") from None
    # `open_netcdf` closes the file. A part that kept hold of it could not be sent to a worker.
    dataset.set_close(None)
    return dataset


def labelled(dataset: Any, label: str, missing: Iterable[float] = ()) -> Any:
    """Tell each variable its file's name, for messages, and any more numbers that mark a gap."""
    dataset.encoding["source"], missing = label, tuple(missing)
    for variable in dataset.variables.values():
        own = variable.encoding.get("missing", ())
        variable.encoding.update(source=label, missing=(*own, *missing))
    return dataset


def check_size(place: str, shape: tuple[int, ...]) -> None:
    """Refuse a variable that would unpack to more than the limit, before it is read."""
    if 8 * np.prod(shape, dtype=float) > MAX_BYTES:
        raise InputError(f"{place}: its values pass the limit of {MAX_BYTES / 1e6:g} MB. Thin it.")


def attributes(holder: Any) -> Mapping[str, Any]:
    """The attributes of a dataset or a variable, whether netCDF4's or xarray's."""
    return vars(holder) if hasattr(type(holder), "ncattrs") else holder.attrs


def output_kind(dataset: Any) -> str | None:
    """The kind of output, such as "run", if this package wrote the dataset."""
    attrs = attributes(dataset)
    return str(attrs["kind"]) if {"kind", "format_version"} <= attrs.keys() else None
