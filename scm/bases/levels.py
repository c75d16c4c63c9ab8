"""Which rows of a file make a profile."""

from pathlib import Path
from typing import Protocol

import numpy as np

from scm.errors import InputError
from scm.parameters import Parameter


class Rows(Protocol):
    """A table or a sounding, as messages need it."""

    path: Path
    lines: np.ndarray

    def place(self, row: int) -> str: ...


def check_range(
    source: Rows, label: str, values: np.ndarray, rows: np.ndarray, parameter: Parameter
) -> None:
    for row in (rows[values[rows].argmin()], rows[values[rows].argmax()]):
        try:
            parameter.number(float(values[row]))
        except ValueError:
            example = {"K": "degC", "kg/kg": "g/kg"}.get(parameter.units, parameter.units)
            raise InputError(
                f"{source.place(row)}, column '{label}': {values[row]:g} {parameter.units} is out "
                f"of range: it must be {parameter.bounds}. Correct it, or give the column's unit, "
                f"as in '{label} ({example})'. {parameter.hint}".rstrip()
            ) from None


def check_distinct(source: Rows, what: str, points: np.ndarray, rows: np.ndarray) -> None:
    if (repeated := np.diff(points[rows]) == 0).any():
        first, second = rows[repeated.argmax() :][:2]
        raise InputError(
            f"{source.place(second)}: it repeats the {what} of line {source.lines[first]}. "
            f"Keep one row for each {what}."
        )
