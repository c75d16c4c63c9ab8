"""The cases that ship with the package."""

import functools
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the checkout's `cases/` inside the package.
FOLDER = next(
    (
        folder
        for folder in (_PACKAGE / "bundled_cases", _PACKAGE.parent / "cases")
        if folder.is_dir()
    ),
    _PACKAGE,
)


@functools.cache
def bundled_cases() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.yaml"))}
