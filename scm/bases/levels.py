"""Which rows of a file make a profile."""

from pathlib import Path
from typing import Protocol

import numpy as np

from scm.errors import InputError
from scm.parameters import Parameter

# A sonde sinks now and then. A fall of more than this share of its whole climb is no such dip.
_DEEPEST_DIP = 0.05


class Rows(Protocol):
    """A table or a sounding, as messages need it."""

    path: Path
    lines: np.ndarray

    def place(self, row: int) -> str: ...


def climbing(z: np.ndarray) -> np.ndarray:
    """Marks the heights that are above all those before them, along the last axis."""
    return np.diff(np.maximum.accumulate(z, axis=-1), prepend=-np.inf) > 0


def only_dips(z: np.ndarray) -> bool:
    """Whether heights rise along the last axis, but for shallow dips."""
    falls = np.maximum.accumulate(z, axis=-1) - z
    return bool(falls.max() <= _DEEPEST_DIP * np.ptp(z))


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


def profile_rows(
    source: Rows, label: str, z: np.ndarray, values: np.ndarray, top: float, sonde: bool
) -> tuple[np.ndarray, list[str]]:
    """The rows that give a profile from the ground up to `top`, and warnings about the others."""
    rows, warnings = np.flatnonzero(~np.isnan(z) & ~np.isnan(values)), []
    if sonde and len(rows) > 1:
        rows = rows if z[rows[0]] <= z[rows[-1]] else rows[::-1]
        if only_dips(z[rows]):
            dips = rows[(z[rows] < np.maximum.accumulate(z[rows])) & (z[rows] < top)]
            if len(dips):
                warnings.append(
                    f"{source.place(dips[0])}: the sonde sinks. Levels that it has passed "
                    "before are left out."
                )
            rows = rows[climbing(z[rows])]
    rows = rows[np.argsort(z[rows], kind="stable")]
    if len(rows) < 2:
        raise InputError(
            f"{source.path}, column '{label}': fewer than two rows have both a height and a value. "
            "Add rows, or give the value as a number in the case."
        )
    rows = rows[: max(np.searchsorted(z[rows], top) + 1, 2)]
    if sonde:  # fast sondes repeat a height on consecutive lines; a second launch, further on
        rows = rows[np.append(True, (np.diff(z[rows]) > 0) | (np.abs(np.diff(rows)) > 1))]
    check_distinct(source, "height", z, rows)
    return rows, warnings


def gap_warnings(
    source: Rows, label: str, z: np.ndarray, values: np.ndarray, rows: np.ndarray
) -> list[str]:
    """A warning if the profile in `rows` bridges gaps."""
    inside = (z >= min(z[rows[0]], 0)) & (z < z[rows[-1]])
    gaps = np.flatnonzero((inside & np.isnan(values)) | (np.isnan(z) & ~np.isnan(values)))
    if not len(gaps):
        return []
    return [
        f"{source.place(gaps[0])}, column '{label}': a value or its height is missing "
        f"({len(gaps)} such rows). The profile is made from the other rows."
    ]


def check_distinct(source: Rows, what: str, points: np.ndarray, rows: np.ndarray) -> None:
    if (repeated := np.diff(points[rows]) == 0).any():
        first, second = rows[repeated.argmax() :][:2]
        raise InputError(
            f"{source.place(second)}: it repeats the {what} of line {source.lines[first]}. "
            f"Keep one row for each {what}."
        )
