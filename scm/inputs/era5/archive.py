"""The zip archive in which the Climate Data Store delivers several files of one request."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import xarray as xr

from scm.errors import InputError
from scm.inputs.netcdf import labelled, open_dataset
from scm.inputs.text import is_netcdf

_MOST_GROWTH, _SMALL = 20, 1e8  # when unpacked; and a size in bytes that is always allowed


def members(path: Path) -> list[str]:
    """The NetCDF or GRIB files in it, if it is an archive."""
    try:
        if not path.is_file() or is_netcdf(path):  # a pipe can be read only once
            return []
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (OSError, ValueError, zipfile.BadZipFile):
        return []
    return [name for name in names if name.endswith((".nc", ".grib")) and "__MACOSX" not in name]


@contextmanager
def opened(path: Path, member: str) -> Iterator[xr.Dataset]:
    """The file as it was written. Any `member` of an archive is unpacked while it is in use."""
    label = f"{path} ({member})" if member else str(path)
    with ExitStack() as stack:
        if member:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="scm-era5-"))
            path = _unpacked(path, member, Path(folder, "member.nc"))
        if path.exists() and not is_netcdf(path):
            raise InputError(
                f"{label} is not NetCDF, nor a whole archive of it. Download ERA5 with "
                "`data_format: netcdf`, or leave this file out."
            )
        try:
            yield labelled(stack.enter_context(open_dataset(path)), label)
        except InputError as error:
            raise InputError(str(error).replace(str(path), label) if member else error) from None


def _unpacked(path: Path, member: str, copy: Path) -> Path:
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(each.file_size for each in archive.infolist())
            if size > max(_MOST_GROWTH * path.stat().st_size, _SMALL):
                raise ValueError("it would be too large")
            with archive.open(member) as packed, copy.open("wb") as file:
                shutil.copyfileobj(packed, file)
    except (OSError, ValueError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"{path} cannot be unpacked: {error}. Unpack it yourself, or download it again."
        ) from None
    return copy
