"""Tower records from any number of files, as one Dataset on (time, z) in SI units."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scm.constants import GAS_CONSTANT, GRAVITY
from scm.errors import InputError, ModelWarning
from scm.inputs.tower.choice import Wanted
from scm.inputs.tower.flux_signs import question_signs
from scm.inputs.tower.levels import split_height
from scm.inputs.tower.options import AXES, Reading
from scm.inputs.tower.questions import check_heeded, what_is_missing
from scm.inputs.tower.scanned_file import ScannedFile, scan_files
from scm.inputs.tower.unit_checks import are_metric, in_words
from scm.inputs.tower.values import GUESSED, Measurement
from scm.inputs.tower.words import AT_SURFACE

MAX_LEVELS = 2000
MAX_CELLS = 50_000_000

# For a barometer's height: 20 K of error is 0.08 % of the pressure in 100 m.
_SCALE_HEIGHT = GAS_CONSTANT * 288 / GRAVITY
SHARE_BEFORE = {"start": 0.0, "middle": 0.5, "end": 1.0}


def label_of(scans: list[ScannedFile]) -> str:
    more = f" and {len(scans) - 1} more" if len(scans) > 1 else ""
    mast = max(scans, key=lambda s: any(not item.column.at_surface for item in s.found))
    return Path(mast.source.label).name + more


def read_tower(sources: Any, reading: Reading, wanted: Wanted) -> xr.Dataset:
    """The wanted quantities as the files give them, NaN at levels that do not measure them.

    Those of the surface are on time alone, and its fluxes have `measured_` in front. A second
    set of anemometers gives `second_u` and `second_v`. The first open question is raised.
    """
    for key in (*reading.columns, *reading.units):
        if split_height(key)[0] not in (*AXES, *wanted.profiles, *wanted.surface):
            raise InputError(f"this command does not use {key}. Leave out the option for it.")
    scans = scan_files(sources, reading, wanted)
    label = label_of(scans)
    check_heeded(scans, reading, label)
    missing = what_is_missing(scans, label, wanted)
    needed = [s for s in scans if any(not column.reason for column in s.columns)]
    for question in (*(question for scan in needed for question in scan.questions), missing):
        if question:
            raise InputError(question)
    return join_files(scans, reading)


def join_files(scans: list[ScannedFile], reading: Reading) -> xr.Dataset:
    """The records of files that raise no question by themselves."""
    label = label_of(scans)
    giving = [scan for scan in scans if scan.found]
    masts = [s for s in giving if any(not item.column.at_surface for item in s.found)]
    stamps = _align_stamps(giving)
    tower = _on_levels(masts)
    for scan in giving:
        _add_surface(tower, scan, [item for item in scan.found if item.column.at_surface])
        if not any(scan is mast for mast in masts) and not np.isin(_times(scan), tower.time).any():
            warnings.warn(
                f"{scan.source.label} shares no time with the profiles, and is not used. Check the "
                "dates, and the files' time zones and stamps, which `scm inspect` shows.",
                ModelWarning,
                stacklevel=2,
            )
    _check_signs(tower, scans, reading, label)
    for key in reading.units.keys() - {
        "time",
        "z",
        *(i.column.quantity for s in giving for i in s.found),
    }:
        raise InputError(f"--units {key}=: no {key} is read from {label}. Leave the option out.")
    columns = [column for scan in scans for column in scan.columns]
    used = dict.fromkeys(column.header for column in columns if column.used)
    # First those with a known name, which a user may expect to be used.
    unused = sorted(
        columns, key=lambda column: column.quantity is None or bool(column.name.left_out)
    )
    tower.attrs = {
        "observations": label,
        "columns_used": ", ".join(used),
        "columns_passed_over": ", ".join(
            dict.fromkeys(column.header for column in unused if column.header not in used)
        ),
        "assumed": "; ".join([*_assumptions(giving, label), *_assumed_stamps(giving, stamps)]),
    } | ({"stamps": stamps} if stamps else {})
    if all(scan.zone.offset and _times(scan).dtype.kind == "M" for scan in giving):
        tower.attrs["time_zone"] = "UTC"
    return tower


def _check_signs(tower: xr.Dataset, scans: list[ScannedFile], reading: Reading, label: str) -> None:
    items = [item for scan in scans for item in scan.found]
    evidence = tower.copy()
    for scan in scans:
        if scan.time is not None and scan.time.dtype == tower.time.dtype:
            _add_surface(evidence, scan, scan.witnesses)
    asked = {str(item.column.quantity) for item in items} - reading.positive.keys()
    turned = {str(item.column.quantity) for item in items if item.turned}
    if question := question_signs(evidence, asked, turned, label):
        raise InputError(question)


def time_step(time: np.ndarray) -> np.timedelta64:
    """The usual interval between records; zero for a single one."""
    steps = np.diff(np.unique(time[~np.isnat(time)])).astype(np.int64)
    return np.timedelta64(round(np.median(steps)) if len(steps) else 0, "ns")


def _assumptions(scans: list[ScannedFile], label: str) -> list[str]:
    """Each unit that was guessed or taken from a name. The riskier guesses also get a warning."""
    notes: dict[str, None] = {}
    risky = {}
    for scan in scans:
        metric = are_metric(scan.columns)
        for item in (item for item in scan.found if item.units_from):
            quantity, guessed = item.column.quantity, item.units_from == GUESSED
            origin = "" if guessed else f" ({item.units_from})"
            notes[f"{quantity} is in {in_words(item.units)}{origin}"] = None
            # AmeriFlux's and ICOS's TA is in °C by their standard.
            celsius = item.units == "degC" and item.column.name.family[-1] != "TA"
            doubtful = {"temperature": celsius, "speed": not metric, "u": not metric}
            if guessed and doubtful.get(str(quantity)):
                risky[quantity] = item.units
    for quantity, units in risky.items():
        warnings.warn(
            f"{label}: {quantity} has no unit, and is taken to be in {units}. Confirm that with "
            f"--units {quantity}={units}, or give its true unit there.",
            ModelWarning,
            stacklevel=3,
        )
    return list(notes)


def _assumed_stamps(scans: list[ScannedFile], stamps: str | None) -> list[str]:
    silent = [Path(scan.source.label).name for scan in scans if stamps and not scan.stamps]
    return [f"the times of {silent[0]} mark the {stamps} of their periods"] if silent else []


def _times(scan: ScannedFile) -> np.ndarray:
    assert scan.time is not None
    return scan.time


def _align_stamps(scans: list[ScannedFile]) -> str | None:
    """Where files stamp their periods differently, move all to the start."""
    for scan in scans:
        if _times(scan).dtype != _times(scans[0]).dtype:
            raise InputError(
                f"only one of {scans[0].source.label} and {scan.source.label} has dates. "
                "Give both dates."
            )
    stated = {scan.stamps for scan in scans} - {None}
    if len(stated) < 2:
        return next(iter(stated), None)
    for scan in scans:
        share = SHARE_BEFORE[scan.stamps or "start"]
        scan.time = _times(scan) - share * time_step(_times(scan))
    return "start"


def _heights(scan: ScannedFile, item: Measurement) -> Any:
    return scan.z if item.column.z is None else item.column.z


def _check_places(scan: ScannedFile, item: Measurement) -> None:
    """Every value needs a time and a height above the ground."""
    present, place, header = np.isfinite(item.values), scan.source.place, item.column.header
    z = np.broadcast_to(_heights(scan, item), present.shape)
    for wrong, problem in (
        (np.isnat(_times(scan)), "has no time. Fill it in, or remove the row."),
        (np.isnan(z), "has no height. Fill it in, or remove the row."),
        (z < 0, "is below the ground. Give heights above the ground, or --exclude={z:g}m."),
    ):
        if (wrong := wrong & present).any():
            row = int(wrong.argmax())
            raise InputError(f"{place(row)}: '{header}' {problem.format(z=z[row])}")
    if (ground := (z == 0) & present).any():
        warnings.warn(
            f"{place(int(ground.argmax()))}: '{header}' at z = 0 is left out, "
            "since gradients have no finite value at the ground.",
            ModelWarning,
            stacklevel=2,
        )
        item.values[ground] = np.nan


def _on_levels(scans: list[ScannedFile]) -> xr.Dataset:
    placed = [(s, i) for s in scans for i in s.found if not i.column.at_surface]
    for scan, item in placed:
        _check_places(scan, item)
    time = np.unique(np.concatenate([np.unique(_times(scan)) for scan in scans]))
    time = time[~np.isnat(time)]
    heights = {id(z := _heights(scan, item)): z for scan, item in placed}
    z = np.unique(np.concatenate([np.unique(np.round(each, 6)) for each in heights.values()]))
    z = z[z > 0]
    if len(z) > MAX_LEVELS or len(z) * len(time) > MAX_CELLS:
        raise InputError(
            f"{scans[0].source.label}: {len(time)} times on {len(z)} levels are beyond the "
            f"limits of {MAX_LEVELS} levels and {MAX_CELLS} values. Give every time the same "
            "heights, or split the file."
        )
    level = {key: np.searchsorted(z, np.round(each, 6)) for key, each in heights.items()}
    record = {id(scan): np.searchsorted(time, _times(scan)) * len(z) for scan in scans}
    grids: dict[str, np.ndarray] = {}
    for scan, item in placed:
        name = f"{'second_' if item.column.second else ''}{item.column.quantity}"
        rows = np.flatnonzero(np.isfinite(item.values))
        cells = (record[id(scan)] + level[id(_heights(scan, item))])[rows]
        if name not in grids:
            grids[name] = np.full(len(time) * len(z), np.nan)
        grid, values = grids[name], item.values[rows]
        earlier = grid[cells]
        grid[cells[::-1]] = values[::-1]
        clash = (grid[cells] != values) | (np.isfinite(earlier) & (earlier != values))
        if clash.any():
            raise InputError(
                f"{scan.source.place(int(rows[clash.argmax()]))}: '{item.column.header}' gives a "
                f"second, different {name} for the same time and height. Remove one; check "
                "for a time column that is absent or lacks the hour, or a change of clocks, which "
                "needs its zone, as in --utc-offset Europe/Berlin."
            )
    variables = {
        name: (("time", "z"), grid.reshape(len(time), len(z))) for name, grid in grids.items()
    }
    return xr.Dataset(variables, {"time": time, "z": z})


def _add_surface(tower: xr.Dataset, scan: ScannedFile, items: list[Measurement]) -> None:
    """Each record takes the first value at its time; a pressure is brought to the ground."""
    time, own = tower.time.values, _times(scan)
    for item in sorted(items, key=lambda item: item.column.z or 0):
        name, values = str(item.column.quantity), item.values
        if name == "pressure" and (z := _heights(scan, item)) is not None:
            values = values * np.exp(np.minimum(z / _SCALE_HEIGHT, 1))
        name = name if name in AT_SURFACE else f"measured_{name}"
        known = np.isfinite(values) & ~np.isnat(own)
        times, first = np.unique(own[known], return_index=True)
        _, into, out_of = np.intersect1d(time, times, return_indices=True)
        found = np.full(len(time), np.nan)
        found[into] = values[known][first][out_of]
        if name in tower:
            tower[name] = tower[name].fillna(xr.DataArray(found, dims="time"))
        elif len(into):
            tower[name] = ("time", found)
