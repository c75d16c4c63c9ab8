"""A profile, a series or a time-height table from the columns of a table file."""

from collections.abc import Mapping
from datetime import datetime, time
from typing import Any

import numpy as np

from scm.bases import levels
from scm.bases.case_draft import CaseDraft
from scm.bases.soundings.initial import column_profile
from scm.case.fields import Kind
from scm.errors import InputError
from scm.inputs import Table
from scm.inputs.quantities import names
from scm.inputs.times import TIME_COLUMNS

HEIGHT_COLUMNS = (*names("z"), *names("altitude"))


def read_varying_column(
    table: Table, given: Mapping[str, Any], kind: Kind, draft: CaseDraft
) -> dict[str, Any]:
    """`{file, column, ...}` as `{time, z, values}` in SI units."""
    header = table.require(str(given["column"]))
    units = None if given.get("units") is None else str(given["units"])
    values = table.numbers(header, kind.parameter.units, units)
    named = {axis: table.require(str(given[axis])) for axis in kind.axes if axis in given}
    if "z" in kind.axes and "z" not in named and (found := table.find(*HEIGHT_COLUMNS)):
        named["z"] = found
    is_sonde = "z" in named and named["z"] == table.find(*names("altitude"))
    # A sonde's rows each have a time, but make one profile.
    seeks_time = "time" in kind.axes and "time" not in named and not is_sonde
    found = table.find(*TIME_COLUMNS) if seeks_time else None
    if found and not ("z" in named and len(set(table.text(found))) == 1):
        named["time"] = found
    if not named:
        raise InputError(
            f"{table.path} has no column {' or '.join(kind.axes)}. Its columns are: "
            f"{', '.join(table.headers[:40])}. Name the one to use, as in `{kind.axes[0]}: NAME`."
        )
    if "time_units" in given and "time" not in named:
        raise InputError(f"{table.path} has no times for `time_units`. Remove that key.")
    if "time" not in named:
        return column_profile(table.path, dict(given) | {"z": named["z"]}, kind.parameter, draft)
    z = table.numbers(named["z"], "m") if "z" in named else None
    times = _seconds(table, named["time"], given.get("time_units"), draft.value("start"))
    if z is not None and "z" not in given and np.ptp(z) == 0:  # an instrument's height
        z = None
    rows = _arranged(table, times, z)
    needed = np.inf if "repeat" in given else draft.value("duration") or 0
    rows = _whole_stretch(table, header, times, values, rows, needed)
    axes = {"time": times[rows[:, 0]]} | ({} if z is None else {"z": z[rows[0]]})
    rows = rows[:, 0] if z is None else rows
    levels.check_range(table, header, values, rows.ravel(), kind.parameter)
    return axes | {"values": values[rows]} | {k: given[k] for k in given.keys() & {"repeat"}}


def _seconds(table: Table, header: str, units: Any, start: datetime | None) -> np.ndarray:
    """Times from the start of the run."""
    cells = table.text(header)
    clock = ":" in cells[0]
    if units is None and table.units(header) is None and not clock:
        try:
            # Bare numbers are seconds only if they can be: a series includes the run's start.
            if ((seconds := table.numbers(header)) <= 0).any():
                return seconds
        except InputError:
            pass  # dates
    date = table.find("date")
    if clock and len(cells[0]) < 12 and date not in (None, header):
        times = table.times(str(date), clock=header)
    else:
        times = table.times(header, units=None if units is None else str(units))
    if times.dtype.kind == "M":
        if start is None:
            raise InputError(
                f"{table.path}, column '{header}': it holds dates, but the case has no `start`. "
                f"Add one, such as `start: {str(times[0])[:16].replace('T', ' ')}`."
            )
        times = times - np.datetime64(start, "ns")
    elif clock and start is not None and start.time() != time():
        raise InputError(
            f"{table.place(0)}, column '{header}': '{cells[0]}' could be a time of day or the time "
            "since the start. Give dates with the times, or numbers with a unit, as in 'time (h)'."
        )
    return times / np.timedelta64(1, "s")


def _arranged(table: Table, times: np.ndarray, z: np.ndarray | None) -> np.ndarray:
    """Row numbers as (time, z)."""
    for what, points in {"time": times, "height": z}.items():
        if points is not None and np.isnan(points).any():
            place = table.place(int(np.isnan(points).argmax()))
            raise InputError(f"{place}: its {what} is missing. Fill it in, or remove the row.")
    if z is None:
        rows = np.argsort(times, kind="stable")
        levels.check_distinct(table, "time", times, rows)
        return rows[:, None]
    rows, heights = np.lexsort((z, times)), np.unique(z)
    wrong = z[rows] != np.resize(heights, len(rows))
    if not wrong.any() and len(rows) % len(heights) == 0:
        grid = rows.reshape(-1, len(heights))
        wrong = (times[grid] != times[grid[:, :1]]).ravel()
        if not wrong.any():
            return grid
    raise InputError(
        f"{table.place(rows[wrong.argmax() if wrong.any() else -1])}: the heights differ between "
        "times. Give one row for every time and height, or remove the column of times or heights."
    )


def _whole_stretch(
    table: Table,
    header: str,
    times: np.ndarray,
    values: np.ndarray,
    rows: np.ndarray,
    duration: float,
) -> np.ndarray:
    """The rows from the start to the first gap after the run. A gap within it is never filled."""
    if np.isfinite(duration):  # a series that repeats is needed whole
        rows = rows[max(int(np.searchsorted(times[rows[:, 0]], 0, "right")) - 1, 0) :]
    if len(rows) < 2:
        raise InputError(
            f"{table.place(rows[0, 0])}: the times end here, at or before the start of the run. "
            "Check `start` and the times."
        )
    gaps = np.isnan(values[rows])
    if not gaps.any():
        return rows
    first = int(gaps.any(axis=1).argmax())
    if first > 1 and times[rows[first - 1, 0]] >= duration:
        return rows[:first]
    raise InputError(
        f"{table.place(rows[first, gaps[first].argmax()])}, column '{header}': a value is missing "
        "within the run. Fill it in, or bridge such gaps with `max_gap: 1 h` beside `file`."
    )
