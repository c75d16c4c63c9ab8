"""The one place where the NetCDF library is handed a file's name."""

import os
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scm.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

# On Windows the library reads a name in the system's code page, while netCDF4 sends UTF-8 unless
# told otherwise. A folder such as José would then not be found.
_NAME_ENCODING = "mbcs" if os.name == "nt" else None


def netcdf_file(path: str | os.PathLike[str], mode: str = "r") -> Any:
    """A `netCDF4.Dataset`."""
    name = Path(path).resolve()  # so it is never taken for the address of a server
    try:
        file = _knowing_its_path("Dataset")(name, mode, encoding=_NAME_ENCODING)
    except UnicodeEncodeError as error:
        raise InputError(
            f"{name}: on this system, the NetCDF library cannot open a path that holds "
            f"'{error.object[error.start]}'. Use a folder and a file name without that letter."
        ) from None
    if mode == "r" and file.groups and _NAME_ENCODING and not str(name).isascii():
        file.close()  # its groups could not tell xarray their path, but a copy needs none
        return type(file)("copy.nc", memory=name.read_bytes())
    return file


def new_group(file: Any, name: str) -> Any:
    """A `netCDF4.Group` in a file that is being written."""
    file.groups[name] = _knowing_its_path("Group")(file, name)
    return file.groups[name]


@cache
def _knowing_its_path(kind: str) -> Any:
    """That class of netCDF4's. xarray asks it for its path, and cannot name the encoding."""
    import netCDF4

    def filepath(self: Any, encoding: str | None = None) -> str:
        return netCDF4.Dataset.filepath(self, encoding or _NAME_ENCODING)

    # With no slots, `vars` still gives the attributes that the file holds.
    return type(kind, (getattr(netCDF4, kind),), {"filepath": filepath, "__slots__": ()})


def lazy_dataset(path: str | os.PathLike[str]) -> "xr.Dataset":
    """A file of our own, whose values are read when they are used."""
    import xarray as xr

    manager = xr.backends.CachingFileManager(netcdf_file, Path(path).resolve(), mode="r")
    dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(manager), decode_timedelta=False)
    dataset.encoding["source"] = str(Path(path).resolve())
    return dataset
