"""Writing files so that nothing is lost: not to a failure, a kill, or a clash of names."""

import errno
import itertools
import logging
import os
import re
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from scm.errors import InputError, RunError
from scm.provenance import ANY_FIGURE, FIGURE_SUFFIXES, NETCDF_SUFFIXES, kind_of, sealed

_log = logging.getLogger("scm")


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
def atomic_path(path: Path, temporary: Path | None = None, is_own: bool = False) -> Iterator[Path]:
    """Yield a temporary name beside `path`, and rename it to `path` once it is whole.

    Only our own output of the same kind is replaced; any other file is moved aside, and the user
    told. Writing a.nc also removes a figure a.png that we drew of the earlier data. So write the
    data first, and draw afterwards. `is_own` says that `path` is known to be our unedited output.
    """
    named = path
    path, temporary = _target(path), temporary or part_path(path, uuid.uuid4().hex[:8])
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        _put_in_place(temporary, path, named, is_own)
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


def write_text(path: Path, text: str) -> None:
    """Write YAML or HTML. Once a user has edited the file, it is never replaced."""
    with atomic_path(path) as temporary:
        temporary.write_text(sealed(text, path.suffix), encoding="utf-8", errors="replace")


def remove_stale(*paths: Path) -> None:
    """Delete our own figures and pages of earlier data. Leave any other file."""
    for path in paths:
        if path.suffix != ".csv" and path.is_file() and kind_of(path):
            with suppress(OSError):  # the data are in place, so this is no failure to write them
                path.unlink()


def _put_in_place(temporary: Path, path: Path, named: Path, is_own: bool) -> None:
    """`path` is the file that the user's name for it, `named`, leads to."""
    figures = _figures_beside(named)
    if not (path.exists() or figures):
        temporary.replace(path)
        return
    old, new = kind_of(path, named.suffix), kind_of(temporary, named.suffix)
    reasons, redrawable, label = {}, None, "old"
    if path.exists() and not (is_own or _replaceable(old, new)):
        reasons[path] = "it is not this command's own output, or has been edited"
        if old and old.isidentifier():
            reasons[path], label = f"it is output of another kind ({old})", old
        elif old and named.suffix.lower() == ".csv":
            reasons[path] = "it has other columns than the new table"
    elif path.exists() and (png := named.with_suffix(".png")) in figures:
        of_these_data = named.suffix.lower() == ".csv" or _replaceable(figures[png], old)
        redrawable = png if of_these_data else None
    reasons |= {figure: "it shows earlier data" for figure in figures if figure != redrawable}
    moves = _free_names(list(reasons), label)
    with ExitStack() as undo:
        for source, destination in moves.items():
            source.rename(destination)
            undo.callback(destination.rename, source)
        temporary.replace(path)
        undo.pop_all()
    for source, destination in moves.items():
        _log.warning("Moved %s to %s: %s.", source, destination, reasons[source])
    if redrawable:
        remove_stale(redrawable)


def _replaceable(old: str | None, new: str | None) -> bool:
    return old is not None and (old == new or ANY_FIGURE in (old, new))


def _figures_beside(data: Path) -> dict[Path, str]:
    """Our figures of a data file, with their kinds."""
    suffix = data.suffix.lower()
    if suffix not in NETCDF_SUFFIXES and (suffix != ".csv" or data.with_suffix(".nc").exists()):
        return {}
    figures = (data.with_suffix(suffix) for suffix in FIGURE_SUFFIXES)
    return {figure: kind for figure in figures if figure.is_file() and (kind := kind_of(figure))}


def _free_names(paths: list[Path], label: str) -> dict[Path, Path]:
    """Unused names that keep the files together, such as a.run.nc and a.run.png."""
    for number in itertools.count(1):
        tag = label if number == 1 else f"{label}-{number}"
        names = {path: path.with_name(f"{path.stem}.{tag}{path.suffix}") for path in paths}
        if not any(os.path.lexists(name) for name in names.values()):
            break
    return names


def _remedy(error: Exception) -> str:
    if getattr(error, "errno", None) in (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY):
        return (
            "Close any program that has it open, check that the disk has room, "
            "or choose another place with -o."
        )
    return "The disk may be full: free some space, or choose another place with -o."
