"""The zip archive in which the Climate Data Store delivers several files of one request."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scm.bases.era5.file import Era5File, is_era5
from scm.errors import InputError
from scm.inputs.netcdf import open_netcdf
from scm.inputs.text import is_netcdf

_MOST_GROWTH, _SMALL = 20, 1e8  # when unpacked; and a size in bytes that is always allowed


def is_era5_download(path: Path) -> bool:
    """Whether it is one of ERA5's files, or an archive of NetCDF files."""
    if is_netcdf(path):
        with open_netcdf(path) as dataset:
            return is_era5(dataset)
    return bool(_members(path))


def _members(path: Path) -> list[zipfile.ZipInfo]:
    try:
        if not path.is_file():  # a pipe can be read only once
            return []
        with zipfile.ZipFile(path) as archive:
            listed = archive.infolist()
    except (OSError, ValueError, zipfile.BadZipFile):
        return []
    return [m for m in listed if m.filename.endswith(".nc") and "__MACOSX" not in m.filename]


@contextmanager
def opened(paths: list[Path]) -> Iterator[list[Era5File]]:
    """The files, with each archive unpacked for as long as they are in use."""
    with tempfile.TemporaryDirectory(prefix="scm-era5-") as folder:
        files: list[Era5File] = []
        for path in paths:
            members = [] if is_netcdf(path) else _members(path)
            if not members and path.exists() and not is_netcdf(path):
                raise InputError(
                    f"{path} is not NetCDF, nor a whole archive of it. Download ERA5 with "
                    "`data_format: netcdf`, or leave this file out."
                )
            files += [] if members else [Era5File(path, str(path))]
            for member in members:
                copy = Path(folder, f"{len(files)}.nc")
                _unpack(path, member, copy)
                files.append(Era5File(copy, f"{path} ({member.filename})"))
        yield files


def _unpack(path: Path, member: zipfile.ZipInfo, copy: Path) -> None:
    try:
        if sum(m.file_size for m in _members(path)) > max(
            _MOST_GROWTH * path.stat().st_size, _SMALL
        ):
            raise ValueError("it would be too large")
        with (
            zipfile.ZipFile(path) as archive,
            archive.open(member) as packed,
            copy.open("wb") as file,
        ):
            shutil.copyfileobj(packed, file)
        if not is_netcdf(copy):
            raise ValueError(f"{member.filename} is not NetCDF")
    except (OSError, ValueError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"{path} cannot be unpacked: {error}. Unpack it yourself, or download it again."
        ) from None
