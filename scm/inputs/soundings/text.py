"""What the readers of soundings in plain text share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.inputs.cells import clean, decimal_marks, to_number, without_fills
from scm.inputs.netcdf import labelled
from scm.inputs.soundings.columns import in_catalogue
from scm.inputs.variables import ROW

_NEAREST_LAUNCH = timedelta(hours=6)
Column = tuple[str, str, Any]  # its name, its unit and its values


def as_table(path: Path, lines: Any, columns: Iterable[Column]) -> xr.Dataset:
    """In the form of any table. `lines` holds each row's number in the file."""
    variables = {name: (ROW, values, {"units": units}) for name, units, values in columns}
    return labelled(xr.Dataset(variables, {ROW: lines}), str(path))


def by_position(
    path: Path, format: str, lines: Any, columns: Mapping[str, Column], **attrs: Any
) -> xr.Dataset:
    """The sounding of a format that fixes the column of each quantity."""
    headers = {quantity: name for quantity, (name, _, _) in columns.items()}
    return in_catalogue(as_table(path, lines, columns.values()), headers, format, **attrs)


class SeveralLaunchesError(InputError):
    first: datetime


def nearest_launch(
    path: Path,
    launches: Sequence[datetime | None],
    start: datetime | None,
    is_full: Callable[[int], bool],
) -> int:
    """The index of the launch that the case starts with. A full one has wind and temperature."""
    if len(launches) == 1:
        return 0
    dates = {index: date for index, date in enumerate(launches) if date}
    if len(dates) < len(launches):
        raise InputError(f"{path} holds {len(launches)} soundings, not all with a date. Keep one.")
    order = sorted(dates, key=lambda index: abs(dates[index] - (start or dates[0])))
    index = next(filter(is_full, order), order[0])
    if start is None or abs(dates[index] - start) > _NEAREST_LAUNCH:
        error = SeveralLaunchesError(
            f"{path} holds {len(dates)} soundings, from {min(dates.values()):%Y-%m-%d %H:%M} to "
            f"{max(dates.values()):%Y-%m-%d %H:%M}. The case's `start` chooses one within 6 h "
            "that has both wind and temperature: "
            f'give one, as in --set "start={dates[index]:%Y-%m-%d %H:%M}".'
        )
        error.first = dates[index]
        raise error
    return index


def numbered_cells(text: str) -> list[tuple[int, list[str]]]:
    """The number and the cells of each line that holds more than a comment."""
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        bare = line.partition("#")[0].partition("!")[0].replace(", ", " ").replace(";", " ")
        if cells := [clean(cell) for cell in bare.split()]:
            rows.append((number, cells))
    return rows


def decimal_mark(rows: Iterable[Sequence[str]]) -> str:
    return "," if decimal_marks(cell for row in rows for cell in row) == {","} else "."


def whole_rows(
    path: Path, format: str, rows: Sequence[tuple[int, list[str]]], width: int
) -> np.ndarray:
    """Lines of numbers that are known by their position, so that none may be missing."""
    mark = decimal_mark(cells for _, cells in rows[:100])
    table = np.full((len(rows), width), np.nan)
    for values, (_, cells) in zip(table, rows, strict=True):
        if len(cells) == width:
            values[:] = np.array([to_number(cell, mark) for cell in cells], dtype=float)
    if (broken := np.isnan(without_fills(table)).any(axis=1)).any():
        raise InputError(
            f"{path}, line {rows[broken.argmax()][0]}: this line of a {format} sounding needs "
            f"{width} numbers, with none missing. Complete it or remove it."
        )
    return table
