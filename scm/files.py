"""Writing files so that a failure or a kill never damages an earlier one."""

import errno
import os
import re
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scm.errors import InputError, RunError


def safe_stem(name: str) -> str:
    """A user's name for something, made fit to be a file name on any system."""
    return re.sub(r"[^\w.+-]+", "_", name).strip("._")[:60] or "case"


def check_destination(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Before any work is done, refuse a destination that is unwritable or is one of the inputs."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give a file name with -o.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not an ordinary file. Give another name with -o.")
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(
                f"{path} is an input of this command and would be overwritten. "
                "Give another name with -o."
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}. Choose a folder that you can write to with -o."
        ) from None


def part_path(path: Path, mark: str) -> Path:
    """The hidden name under which `path` is written."""
    target = _target(path)
    return target.with_name(f".{target.name[:100]}.{mark}.part")


def _target(path: Path) -> Path:
    return path.resolve() if path.is_symlink() else path


@contextmanager
def atomic_path(path: Path, temporary: Path | None = None) -> Iterator[Path]:
    """Yield a temporary name beside `path`, and rename it to `path` once it is whole."""
    path, temporary = _target(path), temporary or part_path(path, uuid.uuid4().hex[:8])
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(path)
    except (OSError, RuntimeError) as error:
        # The NetCDF library reports a full disk as a plain RuntimeError.
        if not isinstance(error, OSError) and "NetCDF" not in str(error):
            raise
        raise RunError(
            f"cannot write {path}: {getattr(error, 'strerror', None) or error}. "
            f"{_remedy(error)} Any earlier file of that name is unchanged."
        ) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _remedy(error: Exception) -> str:
    if getattr(error, "errno", None) in (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY):
        return (
            "Close any program that has it open, check that the disk has room, "
            "or choose another place with -o."
        )
    return "The disk may be full: free some space, or choose another place with -o."
