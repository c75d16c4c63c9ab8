"""The files that a key names: one, a list, or a pattern such as `era5/*.nc`."""

import os
from pathlib import Path
from typing import Any

from scm.errors import InputError


def names_several(given: Any) -> bool:
    """Whether it is a list or a pattern. A file whose own name holds a `*` is neither."""
    if isinstance(given, str | os.PathLike):
        return "*" in os.fspath(given) and not os.path.exists(given)  # noqa: PTH110
    return isinstance(given, list | tuple)


def listed_files(given: Any) -> list[Path]:
    """Each file once, in the order given. The matches of a pattern are in order of name."""
    entries = given if isinstance(given, list | tuple) else [given]
    if not entries or not all(isinstance(entry, str | os.PathLike) for entry in entries):
        raise InputError("expected the name of a file. Give one.")
    paths = [Path(os.path.expanduser(entry)) for entry in entries]  # noqa: PTH111
    return list(dict.fromkeys(match for path in paths for match in _matches(path)))


def _matches(path: Path) -> list[Path]:
    if not names_several(path):
        return [path]
    # The folders before the first `*` are taken as they are spelt, brackets and all.
    folder = next(parent for parent in path.parents if "*" not in str(parent))
    try:
        found = sorted(
            each for each in folder.glob(str(path.relative_to(folder))) if each.is_file()
        )
    except (OSError, ValueError):
        found = []
    if not found:
        raise InputError(f"no file matches {path}. Check the folder and the pattern.")
    return found
