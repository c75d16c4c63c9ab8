"""The one place where the NetCDF library is handed a file's name."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scm.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

# On Windows the library reads a name in the system's code page, while netCDF4 sends UTF-8 unless
# told otherwise. A folder such as José would then not be found.
_NAME_ENCODING = "mbcs" if os.name == "nt" else None


def netcdf_file(path: str | os.PathLike[str], mode: str = "r", memory: Any = None) -> Any:
    """A `netCDF4.Dataset`. If `memory` is given, it holds the file's bytes."""
    import netCDF4

    name = Path(path).resolve()  # so it is never taken for the address of a server
    try:
        return netCDF4.Dataset(name, mode, memory=memory, encoding=_NAME_ENCODING)  # type: ignore[arg-type]
    except UnicodeEncodeError as error:
        raise InputError(
            f"{name}: on this system, the NetCDF library cannot open a path that holds "
            f"'{error.object[error.start]}'. Use a folder and a file name without that letter."
        ) from None


def lazy_dataset(path: str | os.PathLike[str]) -> "xr.Dataset":
    """A file of our own, whose values are read when they are used."""
    import xarray as xr

    manager = xr.backends.CachingFileManager(netcdf_file, Path(path).resolve(), mode="r")
    dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(manager), decode_timedelta=False)
    dataset.encoding["source"] = str(Path(path).resolve())
    return dataset
