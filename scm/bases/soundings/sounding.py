"""What the reader of any format of sounding gives, and what those of text share."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scm.errors import InputError
from scm.inputs.cells import clean, decimal_marks, to_number, without_fills
from scm.inputs.quantities import names

MOISTURE = ("q", "mixing_ratio", "dew_point", "relative_humidity")  # the most direct first
_OTHERS = ("z", "altitude", "u", "v", "speed", "direction", "theta", "temperature", "pressure")
# Names that mean something else on a tower. Without clouds, total water is vapour.
_OWN_NAMES = {"temperature": ("tc",), "q": ("qt",), "mixing_ratio": ("r", "rt")}
NAMES = {name: names(name) + _OWN_NAMES.get(name, ()) for name in (*_OTHERS, "tke", *MOISTURE)}
_NEAREST_LAUNCH = timedelta(hours=6)


class Column(NamedTuple):
    """`read` gives SI values with NaN for gaps. A column that is not needed is never read."""

    label: str
    units: str  # the file's
    read: Callable[[], np.ndarray]


def column(label: str, units: str, values: np.ndarray) -> Column:
    return Column(label, units, lambda: values)


@dataclass
class Sounding:
    path: Path
    format: str
    columns: dict[str, Column]  # by the quantities of NAMES
    lines: np.ndarray  # each row's number in the file
    unused: Sequence[str] = field(default_factory=list)  # labels of the other columns
    surface_pressure: float | None = None  # Pa, where no column gives it
    sparse: bool = False  # the format gives each quantity at levels of its own
    row_name: str = "line"
    ground: float | None = None  # m above sea level, where the file says so
    marks_ground: bool = False  # the format does, so that a launch without the mark is in doubt

    def place(self, row: int) -> str:
        return f"{self.path}, {self.row_name} {self.lines[row]}"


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
