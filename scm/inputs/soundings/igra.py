"""A station's file of NOAA's Integrated Global Radiosonde Archive, version 2."""

import re
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import xarray as xr

from scm.constants import GAS_CONSTANT, GRAVITY, ZERO_CELSIUS
from scm.errors import InputError
from scm.inputs.soundings.text import by_position, nearest_launch
from scm.inputs.variables import ROW

# The station, the date, the nominal hour, the release time and the number of levels.
_HEADER = re.compile(r"^#\w{11} (\d{4}) (\d\d) (\d\d) (\d\d) (\d\d)(\d\d) +(\d+) .*", re.M)
# The characters of each field of a level, and its size in SI units.
_FIELDS = {
    "PRESS": (9, 15, 1.0),
    "GPH": (16, 21, 1.0),
    "TEMP": (22, 27, 0.1),
    "RH": (28, 33, 0.001),
    "DPDP": (34, 39, 0.1),
    "WDIR": (40, 45, 1.0),
    "WSPD": (46, 51, 0.1),
}
_MISSING, _UNKNOWN_HOUR = (-9999, -8888), "99"


def read_igra(path: Path, text: str, start: datetime | None) -> xr.Dataset | None:
    if not _HEADER.search(text[:2000]):
        return None
    headers = list(_HEADER.finditer(text))
    ends = [*(header.start() for header in headers[1:]), len(text)]

    def lines(index: int) -> list[str]:
        return text[headers[index].end() : ends[index]].split("\n")

    launches = [_launch(path, text, header) for header in headers]
    index = nearest_launch(path, launches, start, lambda index: _is_full(lines(index)))
    header, first = headers[index], text.count("\n", 0, headers[index].start()) + 1
    rows = {number: line for number, line in enumerate(lines(index), first) if line.strip()}
    if len(rows) != int(header[7]) or not rows:
        raise InputError(
            f"{path}, line {first}: it announces {header[7]} levels, and {len(rows)} follow. "
            "Copy the whole sounding."
        )
    table = np.array([_level(path, number, line) for number, line in rows.items()])
    field = dict(zip(_FIELDS, table.T, strict=True))
    temperature = field["TEMP"] + ZERO_CELSIUS
    altitude = _with_all_heights(field["GPH"], field["PRESS"], temperature)
    at_ground = np.array([line[1] == "1" for line in rows.values()]) & ~np.isnan(altitude)
    ground = float(altitude[at_ground][0]) if at_ground.any() else None
    if ground is not None:
        altitude[altitude < ground] = np.nan
    # Levels without a pressure come last, and may repeat a height.
    order = np.argsort(altitude, kind="stable")[: np.count_nonzero(~np.isnan(altitude))]
    columns = {
        "altitude": ("GPH", "m", altitude),
        "pressure": ("PRESS", "Pa", field["PRESS"]),
        "temperature": ("TEMP", "K", temperature),
        "dew_point": ("DPDP", "K", temperature - field["DPDP"]),
        "relative_humidity": ("RH", "1", field["RH"]),
        "direction": ("WDIR", "deg", field["WDIR"]),
        "speed": ("WSPD", "m/s", field["WSPD"]),
    }
    format = f"IGRA2 sounding of {launches[index]:%Y-%m-%d %H:%M}, of {len(headers)}"
    attrs = {"sparse": True, "ground": ground, "marks_ground": True}
    return by_position(path, format, list(rows), columns, **attrs).isel({ROW: order})


def _is_full(lines: list[str]) -> bool:
    """A pilot balloon measures the wind alone, and some early sondes measured none."""
    gaps = ("", *map(str, _MISSING))
    return all(
        sum(line[slice(*_FIELDS[name][:2])].strip() not in gaps for line in lines) > 1
        for name in ("TEMP", "WSPD")
    )


def _launch(path: Path, text: str, header: re.Match[str]) -> datetime:
    hour = next((hour for hour in (header[4], header[5]) if hour != _UNKNOWN_HOUR), "0")
    try:
        return datetime(int(header[1]), int(header[2]), int(header[3])) + timedelta(hours=int(hour))
    except ValueError:
        line = text.count("\n", 0, header.start()) + 1
        raise InputError(f"{path}, line {line}: its date does not exist. Correct it.") from None


def _level(path: Path, number: int, line: str) -> list[float]:
    try:
        if len(line.rstrip()) != _FIELDS["WSPD"][1]:
            raise ValueError
        counts = [(int(line[begin:end]), size) for begin, end, size in _FIELDS.values()]
    except ValueError:
        raise InputError(
            f"{path}, line {number}: this is not a level of IGRA2's sounding data, which has 51 "
            "characters in fixed columns. Give the station's `-data.txt` as it was downloaded."
        ) from None
    return [np.nan if count in _MISSING else round(count * size, 3) for count, size in counts]


def _with_all_heights(z: np.ndarray, pressure: np.ndarray, temperature: np.ndarray) -> np.ndarray:
    """Significant levels often have no height: dz = -(R T/g) d ln p, tied to those that do."""
    rows = np.flatnonzero(pressure > 0)
    rows = rows[np.argsort(-pressure[rows], kind="stable")]
    depth, has_height, measured = -np.log(pressure[rows]), ~np.isnan(z[rows]), temperature[rows] > 0
    if not (has_height.any() and measured.any()):
        return z
    warmth = np.interp(depth, depth[measured], temperature[rows][measured])
    layers = GAS_CONSTANT / GRAVITY * 0.5 * (warmth[1:] + warmth[:-1]) * np.diff(depth)
    climb = np.append(0, np.cumsum(layers))
    offset = np.interp(depth, depth[has_height], (z[rows] - climb)[has_height])
    filled = z.copy()
    filled[rows] = np.round(climb + offset, 1)
    return filled
