"""What ERA5's files hold, as text for `scm inspect`."""

import textwrap
from pathlib import Path

import numpy as np

from scm.bases.era5.archive import opened
from scm.bases.era5.file import Era5File
from scm.bases.era5.names import VARIABLES
from scm.bases.era5.neighbourhood import area


def contents(paths: list[Path]) -> str:
    with opened(paths) as files:
        return "\n\n".join(map(_contents, files))


def _contents(file: Era5File) -> str:
    first, last = (str(date)[:16].replace("T", " ") for date in np.sort(file.dates)[[0, -1]])
    levels = ", ".join(f"{pressure / 100:g}" for pressure in np.sort(file.pressure)[::-1])
    rows = {
        "times": f"{len(file.dates)}, from {first} to {last} UTC",
        "area": f"{len(file.latitude)} by {len(file.longitude)} points, {area(file)}",
        "levels": levels and f"{levels} hPa",
        "known": ", ".join(f"{VARIABLES[key].request} ({own})" for key, own in file.names.items()),
        "left out": ", ".join(file.unused),
    }
    lines = [
        textwrap.fill(text, 100, initial_indent=f"  {title:10}", subsequent_indent=" " * 12)
        for title, text in rows.items()
        if text
    ]
    return "\n".join(
        [f"{file.label}: ERA5 on {'pressure' if levels else 'single'} levels.", *lines]
    )
