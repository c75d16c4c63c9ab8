"""The folder of a study's files, which is left either all old or all new."""

import shutil
import signal
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from scm.errors import InputError
from scm.files import atomic_path, check_destination, remove_stale
from scm.provenance import vouch_for, vouched_for

_DATA = (".nc", ".csv", ".yaml")


def checked_folder(
    chosen: Path | None, name: str, files: Iterable[str], inputs: list[Path]
) -> Path:
    """Where to write `files`, checked before the work starts."""
    folder = chosen or Path("output", name)
    if folder.suffix.lower() in (".nc", ".csv", ".html", ".yaml", ".png") and not folder.is_dir():
        raise InputError(f"-o {folder}: the output is a folder of files. Give a folder's name.")
    for file in files:
        check_destination(folder / file, inputs)
    return folder


@contextmanager
def staged(folder: Path, outdated: Iterable[str]) -> Iterator[Path]:
    """Yield a hidden folder to write in. Its files move to `folder` once all are whole.

    `outdated` names the figures that must not outlast the old data, even if none is drawn now.
    """
    with tempfile.TemporaryDirectory(".part", ".", folder, ignore_cleanup_errors=True) as name:
        stage = Path(name)
        yield stage
        files = [path.relative_to(stage) for path in sorted(stage.rglob("*")) if path.is_file()]
        tables, own = [file for file in files if file.suffix == ".csv"], []
        for netcdf in stage.glob("*.nc"):
            vouch_for([stage / table for table in tables], netcdf)
            own += vouched_for([folder / table for table in tables], folder / netcdf.name)
        with _uninterrupted():
            # New data remove the old figures beside them, so the new figures come last.
            _move([file for file in files if file.suffix in _DATA], stage, folder, own)
            remove_stale(*(folder / figure for figure in outdated))
            _move([file for file in files if file.suffix not in _DATA], stage, folder, own)


def _move(files: list[Path], stage: Path, folder: Path, own: list[Path]) -> None:
    for file in files:
        with atomic_path(folder / file, is_own=folder / file in own) as temporary:
            shutil.move(stage / file, temporary)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
