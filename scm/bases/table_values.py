"""A key's value from one column of a table that is given as it stands, with no gap to bridge."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from scm.bases.case_draft import CaseDraft
from scm.bases.records import heights_of
from scm.bases.soundings.rows import check_value
from scm.case.fields import Kind
from scm.errors import InputError, its_columns
from scm.inputs.reader import origin
from scm.inputs.soundings.columns import HEIGHTS
from scm.inputs.times import TIME_NAMES
from scm.inputs.variables import find, label_of, require, texts
from scm.quantities import QUANTITIES

_ALTITUDES = QUANTITIES["altitude"].names()


def profile_heights(table: xr.Dataset, given: Mapping[str, Any], kind: Kind) -> str | None:
    """The column of heights, if the table gives the key one profile."""
    if "z" not in kind.axes or "time" in given:
        return None
    z = require(table, str(given["z"])) if "z" in given else find(table, *HEIGHTS)
    if "time" not in kind.axes and z is None:
        raise InputError(
            f"{label_of(table)} has no column z. {its_columns(table)} "
            "Name the one to use, as in `z: NAME`."
        )
    # A sonde's rows each have a time, but make one profile.
    if z and "time" in kind.axes and z != find(table, *_ALTITUDES):
        time = find(table, *TIME_NAMES)
        if time and len(set(texts(table[time]))) > 1:
            return None
    for key in ("time_units", "repeat"):
        if z and key in given:
            raise InputError(f"{label_of(table)} has no times for `{key}`. Remove that key.")
    return z


def has_records(table: xr.Dataset) -> bool | None:
    """True for records at fixed heights, False for one profile, None with neither axis."""
    z, time = find(table, *HEIGHTS), find(table, *TIME_NAMES)
    if z is None:
        return True if time else None
    repeated = len(set(texts(table[z]))) <= table[z].size / 2
    return bool(repeated and time and len(set(texts(table[time]))) > 1)


def as_written(
    data: xr.Dataset, records: xr.DataArray, given: Mapping[str, Any], kind: Kind, draft: CaseDraft
) -> dict[str, Any]:
    """`{time, z, values}` from the start to the first gap after the run.

    The rows are the nodes of straight lines, so they may be any distance apart.
    """
    time, z, repeats = records.time.values, heights_of(records), "repeat" in given

    def place(row: int, level: int = 0) -> str:
        return origin(data, "values", data.time.values[row], None if z is None else z[level])

    first = 0 if repeats else max(int(np.searchsorted(time, 0, "right")) - 1, 0)
    if first == len(time) - 1:
        raise InputError(
            f"{place(first)}: the times end here, at or before the start of the run. "
            "Check `start` and the times."
        )
    values = records.values[first:]
    if len(gaps := np.argwhere(np.isnan(values))):
        row, level = gaps[0]
        if repeats or row < 2 or time[first + row - 1] < (draft.value("duration") or 0):
            heights = " Check too that no heights differ between times." * (values.shape[1] > 1)
            raise InputError(
                f"{place(first + row, level)}: a value is missing within the run. Fill it in, or "
                f"bridge such gaps with `max_gap: 1 h` beside `file`.{heights}"
            )
        values = values[:row]
    for index in (values.argmin(), values.argmax()):
        row, level = np.unravel_index(index, values.shape)
        check_value(
            values[row, level],
            kind.parameter,
            place(first + int(row), int(level)),
            str(given["column"]),
        )
    table = {"time": time[first : first + len(values)], "values": values[:, 0]}
    if z is not None and (len(z) > 1 or "z" in given):  # a lone height is the instrument's
        table |= {"z": z, "values": values}
    return table | ({"repeat": given["repeat"]} if repeats else {})
