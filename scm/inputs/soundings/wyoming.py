"""The University of Wyoming's text listing, alone or in its web page: gaps are left blank."""

import re
from datetime import datetime
from pathlib import Path

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.inputs.cells import is_value
from scm.inputs.soundings.columns import named_columns
from scm.inputs.soundings.text import as_table, decimal_mark, nearest_launch

_HEADING = re.compile(r"^[ \t]*PRES[ \t]+HGHT[ \t].*\n+[ \t]*(?:hPa|mb)[ \t].*", re.M | re.I)
_TITLE = re.compile(r"Observations at (\d\d)Z (\d\d? [A-Z][a-z]{2} \d{4})")
_ELEVATION = re.compile(r"Station elevation: *(-?\d{1,4}(?:\.\d*)?)\s")
_WORD = re.compile(r"\S+")


def read_wyoming(path: Path, text: str, start: datetime | None) -> xr.Dataset | None:
    text = text.replace("\u00a0", " ")
    headings = list(_HEADING.finditer(text))
    if not headings:
        return None
    ends = [0, *(heading.end() for heading in headings), len(text)]
    launches = [_launch(text[ends[k] : heading.start()]) for k, heading in enumerate(headings)]
    starts = [*(heading.start() for heading in headings[1:]), len(text)]

    def read(index: int) -> xr.Dataset:
        return _listing(path, text, headings[index], starts[index])

    return read(nearest_launch(path, launches, start, lambda index: _is_full(read(index))))


def _is_full(sounding: xr.Dataset) -> bool:
    return all(name in sounding and sounding[name].count() > 1 for name in ("temperature", "speed"))


def _listing(path: Path, text: str, heading: re.Match[str], stop: int) -> xr.Dataset:
    above = text.count("\n", 0, heading.end()) + 1
    names, *_, units_line = heading[0].split("\n")
    labels, edges = names.split(), [word.end() for word in _WORD.finditer(names)]
    units = _cells(path, above, units_line, edges, slack=1)
    rows = _levels(path, text[heading.end() : stop], above, edges)
    cells = np.array(list(rows.values()), dtype=object)
    table = as_table(path, list(rows), zip(labels, (u or "?" for u in units), cells.T, strict=True))
    for column in table.variables.values():
        column.encoding["decimal_marks"] = decimal_mark(cells[:100])
    elevation = _ELEVATION.search(text, heading.end(), stop)
    ground = float(elevation[1]) if elevation and float(elevation[1]) > -500 else None
    return named_columns(table, "Wyoming listing", ground=ground)


def _launch(text: str) -> datetime | None:
    titles = _TITLE.findall(text)
    try:
        return datetime.strptime(" ".join(titles[-1]), "%H %d %b %Y") if titles else None
    except ValueError:
        return None


def _levels(path: Path, text: str, first: int, edges: list[int]) -> dict[int, list[str]]:
    """The cells of each line, by its number. Indices and other notes follow the last level."""
    lines = dict(enumerate(text.split("\n"), first))
    numeric = [n for n, line in lines.items() if all(map(is_value, line.split()[:2] or ["blank"]))]
    if len(numeric) < 2:
        raise InputError(f"{path}, line {first}: no levels follow. Download the sounding again.")
    return {
        number: _cells(path, number, line, edges)
        for number, line in lines.items()
        if numeric[0] <= number <= numeric[-1] and line.strip(" \t-")
    }


def _cells(path: Path, number: int, line: str, edges: list[int], slack: int = 0) -> list[str]:
    """Each value ends where its column's name does."""
    words, cells = list(_WORD.finditer(line)), [""] * len(edges)
    places = [int(np.abs(np.subtract(edges, word.end())).argmin()) for word in words]
    aligned = len(set(places)) == len(places) and all(
        abs(edges[place] - word.end()) <= slack for place, word in zip(places, words, strict=True)
    )
    # Levels below the ground have only a pressure and a height.
    if len(words) == len(edges) or (len(words) == 2 and not aligned):
        places = list(range(len(words)))
    elif not aligned:
        raise InputError(
            f"{path}, line {number}: its values do not stand under the names, so the gaps cannot "
            "be placed. Save the listing with its spaces, or download it as CSV."
        )
    for place, word in zip(places, words, strict=True):
        cells[place] = word[0]
    return cells
