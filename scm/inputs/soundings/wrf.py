"""The `input_sounding` of WRF, CM1 and ERF: a line for the ground, then five numbers a level.

The idealised layout has the ground's pressure (hPa), θ and mixing ratio r (g/kg), and then z, θ, r,
u and v. That of WRF's single-column model has the terrain's height, u and v at 10 m, θ and r at
2 m and the pressure (Pa), and then the altitude, u, v, θ and r (kg/kg).
"""

from datetime import datetime
from pathlib import Path

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.inputs.cells import is_value
from scm.inputs.soundings.text import by_position, numbered_cells, whole_rows

_IDEAL = {"z": "m", "theta": "K", "mixing_ratio": "g/kg", "u": "m/s", "v": "m/s"}
_SINGLE_COLUMN = {"z": "m", "u": "m/s", "v": "m/s", "theta": "K", "mixing_ratio": "kg/kg"}
_SCREEN, _MAST = 2.0, 10.0  # m


def read_wrf(path: Path, text: str, start: datetime | None) -> xr.Dataset | None:
    """The length of the first line tells WRF's single-column layout from the idealised one."""
    head = [cells for _, cells in numbered_cells(text[:10_000])[:2]]
    if len(head) < 2 or len(head[0]) not in (3, 5, 6) or len(head[1]) != 5:
        return None
    if not all(map(is_value, head[0])):
        return None
    rows = numbered_cells(text)
    while not is_value(rows[-1][1][0]):  # notes below the levels
        rows.pop()
    first = whole_rows(path, "WRF", rows[:1], len(head[0]))[0]
    if len(first) == 5 and not _is_padded_ground(first, text):
        return None
    units = _SINGLE_COLUMN if len(first) == 6 else _IDEAL
    levels = dict(zip(units, whole_rows(path, "WRF", rows[1:], 5).T, strict=True))
    if (falling := np.diff(levels["z"]) <= 0).any():
        line = rows[falling.argmax() + 2][0]
        raise InputError(f"{path}, line {line}: the height does not rise. Put the levels in order.")
    if units is _IDEAL:
        format, pressure = "WRF, CM1 or ERF sounding", 100 * first[0]
        below = [{"z": 0.0, "theta": first[1], "mixing_ratio": first[2]}]
        if levels["z"][0] > 0:  # the first line has no wind
            below[0] |= {"u": levels["u"][0], "v": levels["v"][0]}
    else:
        terrain, u, v, theta, vapour, pressure = first  # WRF takes its "t2" for θ
        format, levels["z"] = "WRF single-column sounding", levels["z"] - terrain
        air, wind = {"theta": theta, "mixing_ratio": vapour}, {"u": u, "v": v}
        below = [{"z": 0.0, **air, **wind}, {"z": _SCREEN, **air}, {"z": _MAST, **wind}]
    below = [row for row in below if row["z"] < levels["z"][0]]
    columns = {
        name: (name, unit, np.append([row.get(name, np.nan) for row in below], levels[name]))
        for name, unit in units.items()
    }
    lines = [rows[0][0]] * len(below) + [number for number, _ in rows[1:]]
    return by_position(path, format, lines, columns, surface_pressure=float(pressure), sparse=True)


def _is_padded_ground(first: np.ndarray, text: str) -> bool:
    """The models read three numbers of the first line, and some files fill it up with zeros."""
    return bool(300 < first[0] < 1200 and not first[3:].any() and is_value(text.split(None, 1)[0]))
