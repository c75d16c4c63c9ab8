"""The columns of any number of files, joined by time and height."""

import warnings
from typing import NamedTuple

import numpy as np
import xarray as xr

from scm.constants import GAS_CONSTANT, GRAVITY
from scm.errors import InputError, warn
from scm.inputs.clock import Clock
from scm.inputs.scan import Scan
from scm.inputs.values import Measurement
from scm.inputs.variables import ROW, place
from scm.inputs.wanted import SOIL, surface_name

MAX_LEVELS = 2000
MAX_CELLS = 50_000_000
# For a barometer's height: 20 K of error is 0.08 % of the pressure in 100 m.
_SCALE_HEIGHT = GAS_CONSTANT * 288 / GRAVITY


class Origin(NamedTuple):
    """Where one column's values stand in their file. `lines` is None unless that is a table."""

    label: str
    header: str
    time: np.ndarray
    heights: np.ndarray
    lines: np.ndarray | None


def clock_of(scan: Scan) -> Clock:
    """A file that raises no question has its times."""
    assert scan.clock is not None
    return scan.clock


def join(scans: list[Scan], keep_ground: bool) -> xr.Dataset:
    """The files' values on the records of those that have profiles, or else of all."""
    clocks, stamps = _aligned(scans)
    masts = [s for s in scans if any(not item.column.at_surface for item in s.found)] or scans
    coords, rows = _records({scan: clocks[scan] for scan in masts})
    for scan in (scan for scan in scans if scan not in masts):
        rows[scan] = _rows_among(coords["time"], clocks[scan].time)
        if (rows[scan] < 0).all():
            warn(
                f"{scan.label} shares no time with the profiles, and is not used. Check the "
                "dates, and the files' time zones and stamps, which `scm inspect` shows."
            )
    items = [(scan, item) for scan in scans for item in scan.found]
    in_air = [(scan, item) for scan, item in items if not item.column.at_surface]
    in_soil = [(scan, item) for scan, item in items if item.column.quantity in SOIL]
    for scan, item in in_air:
        _check_places(scan, item, keep_ground)

    data = xr.Dataset(coords={name: ("time", values) for name, values in coords.items()})
    data = _with_levels(data, "z", in_air, rows, keep_ground)
    data = _with_levels(data, "depth", in_soil, rows, keep_ground=True) if in_soil else data
    for scan in scans:
        own = [i for i in scan.found if i.column.at_surface and i.column.quantity not in SOIL]
        data = with_surface(data, scan, own, rows[scan])
    data.attrs = {"stamps": stamps} if stamps else {}
    data.encoding["origins"] = {}
    for scan, item in items:
        raw, header = item.column.series.raw, item.column.header
        lines = raw.variables[ROW].values if ROW in raw.dims else None
        origin = Origin(scan.label, header, clocks[scan].time, scan.heights(item.column), lines)
        data.encoding["origins"].setdefault(name_of(item), []).append(origin)
    return data


def name_of(item: Measurement) -> str:
    """The variable that a column goes into."""
    column, quantity = item.column, str(item.column.quantity)
    return surface_name(quantity) if column.at_surface else "second_" * column.second + quantity


def with_surface(
    data: xr.Dataset, scan: Scan, items: list[Measurement], rows: np.ndarray | None = None
) -> xr.Dataset:
    """With one file's values at the surface, in the records that have none yet.

    Several stations give their median. Of several heights, the lowest counts.
    """
    rows = _rows_among(data.time.values, clock_of(scan).time) if rows is None else rows
    groups: dict[tuple[float, str], list[np.ndarray]] = {}
    for item in items:
        values, z = item.values, scan.heights(item.column)
        if item.column.quantity == "pressure":  # brought down to the ground
            values = values * np.exp(np.minimum(np.nan_to_num(z) / _SCALE_HEIGHT, 1))
        for level in np.argsort(z[0]):
            height = 0.0 if len(z) > 1 else float(np.nan_to_num(z[0, level]))
            groups.setdefault((height, name_of(item)), []).append(values[:, level])
    found: dict[str, np.ndarray] = {}
    for (_, name), stations in sorted(groups.items(), key=lambda group: group[0][0]):
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of common gaps
            values = np.nanmedian(stations, axis=0) if len(stations) > 1 else stations[0]
        known = np.flatnonzero(np.isfinite(values) & (rows >= 0))
        if not len(known):
            continue
        series = np.full(data.sizes["time"], np.nan)
        series[rows[known[::-1]]] = values[known[::-1]]
        if scan.strict and (clash := series[rows[known]] != values[known]).any():
            item = next(item for item in items if name_of(item) == name)
            raise _second_value(item, int(known[clash.argmax()]))
        earlier = found.get(name, data[name].values if name in data else series)
        found[name] = np.where(np.isnan(earlier), series, earlier)
    return data.assign({name: ("time", values) for name, values in found.items()})


def _aligned(scans: list[Scan]) -> tuple[dict[Scan, Clock], str | None]:
    """The clocks, and their common stamps. Where files differ, all are moved to the start."""
    clocks = {scan: clock_of(scan) for scan in scans}
    for scan, clock in clocks.items():
        if clock.time.dtype != clocks[scans[0]].time.dtype:
            raise InputError(
                f"only one of {scans[0].label} and {scan.label} has dates. Give both dates."
            )
    stated = {clock.stamps for clock in clocks.values()} - {None}
    if not stated:
        return clocks, None
    stamps = str(stated.pop()) if len(stated) == 1 else "start"
    return {scan: clock.stamped_at(stamps) for scan, clock in clocks.items()}, stamps


def _records(clocks: dict[Scan, Clock]) -> tuple[dict[str, np.ndarray], dict[Scan, np.ndarray]]:
    """The coordinates of the records, and the record of each file's rows; -1 without a time."""
    time = np.concatenate([clock.time for clock in clocks.values()])
    start, end = np.concatenate([clock.periods() for clock in clocks.values()], axis=1)
    timed = np.flatnonzero(~np.isnat(time))
    keys = time[timed]
    if any(scan.simulated for scan in clocks):  # a model's means may overlap, as 7-9 h and 8-9 h
        keys = np.rec.fromarrays([keys, start[timed], end[timed]])
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    rows = np.full(len(time), -1)
    rows[timed] = inverse
    coords = {"time": time, "time_start": start, "time_end": end}
    ends = np.cumsum([len(clock.time) for clock in clocks.values()])
    return (
        {name: values[timed[first]] for name, values in coords.items()},
        dict(zip(clocks, np.split(rows, ends[:-1]), strict=True)),
    )


def _rows_among(records: np.ndarray, time: np.ndarray) -> np.ndarray:
    if not len(records):
        return np.full(len(time), -1)
    rows = np.searchsorted(records, time).clip(max=len(records) - 1)
    return np.where(records[rows] == time, rows, -1)


def _check_places(scan: Scan, item: Measurement, keep_ground: bool) -> None:
    """Every value needs a time and a height above the ground."""
    present, series = np.isfinite(item.values), item.column.series
    z = np.broadcast_to(scan.heights(item.column), present.shape)
    if series.heights is not None:  # an axis may have an unused level, or one under the ground
        present &= z >= 0
    for wrong, problem in (
        (np.isnat(clock_of(scan).time)[:, None], "it has no time. Fill it in, or remove the row."),
        (np.isnan(z), "it has no height. Fill it in, or remove the row."),
        (z < 0, "it is below the ground. Give heights above the ground, or --exclude={z:g}m."),
    ):
        if (wrong := wrong & present).any():
            row = int(wrong.any(axis=1).argmax())
            raise InputError(f"{place(series.data, row)}: {problem.format(z=z[row, 0])}")
    if not keep_ground and (ground := (z == 0) & present).any():
        warn(
            f"{place(series.data, int(ground.any(axis=1).argmax()))}: its value at z = 0 is left "
            "out, since gradients have no finite value at the ground."
        )


def _with_levels(
    data: xr.Dataset,
    axis: str,
    items: list[tuple[Scan, Measurement]],
    rows: dict[Scan, np.ndarray],
    keep_ground: bool,
) -> xr.Dataset:
    """With these columns on (time, `axis`), which has the levels of them all."""
    # The columns of a long table share their heights, which are then sorted only once.
    heights: dict[tuple, np.ndarray] = {}
    keys = [(scan, item.column.z, id(item.column.series.heights)) for scan, item in items]
    for key, (scan, item) in zip(keys, items, strict=True):
        if key not in heights:
            own = np.round(scan.heights(item.column), 6)
            heights[key] = np.abs(own) if axis == "depth" else own
    levels = np.unique(np.concatenate([[], *map(np.unique, heights.values())]))
    levels, records = levels[levels >= 0 if keep_ground else levels > 0], data.sizes["time"]
    if len(levels) * records > MAX_CELLS or (len(levels) > MAX_LEVELS and records > 1):
        raise InputError(
            f"{items[0][0].label}: {records} times on {len(levels)} levels are beyond the "
            f"limits of {MAX_LEVELS} levels and {MAX_CELLS} values. Give every time the same "
            "heights, or split the file."
        )
    cells = {}
    for key, own in heights.items():
        record, level = rows[key[0]][:, None], _rows_among(levels, own.ravel()).reshape(own.shape)
        cells[key] = np.where((record < 0) | (level < 0), -1, record * len(levels) + level).ravel()
    grids: dict[str, np.ndarray] = {}
    for key, (_, item) in zip(keys, items, strict=True):
        known = np.flatnonzero(np.isfinite(item.values).ravel() & (cells[key] >= 0))
        into, values = cells[key][known], item.values.ravel()[known]
        if (name := name_of(item)) not in grids:
            grids[name] = np.full(records * len(levels), np.nan)
        grid = grids[name]
        earlier = grid[into]
        grid[into[::-1]] = values[::-1]
        if (clash := (grid[into] != values) | (np.isfinite(earlier) & (earlier != values))).any():
            raise _second_value(item, int(known[clash.argmax()]) // item.values.shape[1])
    shape = (records, len(levels))
    data = data.assign_coords({axis: levels})
    return data.assign({name: (("time", axis), g.reshape(shape)) for name, g in grids.items()})


def _second_value(item: Measurement, row: int) -> InputError:
    name = name_of(item).replace("values", "value")
    return InputError(
        f"{place(item.column.series.data, row)}: it gives a second, different {name} for the "
        "same time and height. Remove one; check for a time column that is absent or lacks the "
        "hour, or a change of clocks, which needs its zone, as in --utc-offset Europe/Berlin."
    )
