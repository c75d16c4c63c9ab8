"""One file, read as far as it can be: its times, and each column's verdict and values."""

import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scm.errors import InputError, ModelWarning
from scm.inputs.cells import split_unit
from scm.inputs.tower.choice import (
    ESSENTIAL,
    NOT_WANTED,
    Wanted,
    choose,
)
from scm.inputs.tower.clock import in_utc, warn_of_mixed_clocks, warn_of_steps_back
from scm.inputs.tower.flux_signs import WITNESSES
from scm.inputs.tower.levels import split_height
from scm.inputs.tower.meanings import Column, Said, describe_columns
from scm.inputs.tower.options import Reading
from scm.inputs.tower.series import Series, Source
from scm.inputs.tower.sources import as_list, open_source
from scm.inputs.tower.stamps import (
    find_axes,
    is_about_time,
    stated_stamps,
    stated_zone,
    written_times,
)
from scm.inputs.tower.unit_checks import Context, are_metric
from scm.inputs.tower.values import Measurement, measure, read_numbers, users_units
from scm.inputs.zones import Evidence, Zone
from scm.units import convert


@dataclass
class ScannedFile:
    """`z` holds each row's height in a long table. `questions` must be answered before use.

    `raw` holds the columns' numbers until all files are read, and their units can be judged.
    `witnesses` are read only to check the signs of the fluxes.
    """

    source: Source
    axes: dict[str, Series]
    stamps: str | None
    zone: Zone = field(default_factory=Zone)
    time: np.ndarray | None = None
    z: np.ndarray | None = None
    columns: list[Column] = field(default_factory=list)
    found: list[Measurement] = field(default_factory=list)
    raw: dict[Column, np.ndarray] = field(default_factory=dict)
    witnesses: list[Measurement] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)
    heeded: set[Said] = field(default_factory=set)


def scan_files(sources: Any, reading: Reading, wanted: Wanted) -> list[ScannedFile]:
    """Each file as far as it can be read, beside the others."""
    scans = [_scan_file(given, reading, wanted) for given in as_list(sources)]
    _measure_columns(scans, reading)
    _settle_zones(scans, reading)
    return scans


def _scan_file(given: Any, reading: Reading, wanted: Wanted) -> ScannedFile:
    with open_source(given, reading) as source:
        axes = find_axes(source, reading)
        scan = ScannedFile(source, axes, stated_stamps(source, axes, reading))
        try:
            scan.time = written_times(source, axes, reading)
            scan.zone = stated_zone(source, axes, reading)
        except InputError as error:
            scan.questions.append(str(error))
        if "z" in axes:
            scan.z = _row_heights(source, axes["z"], reading)
        taken = {series.header for series in axes.values()}
        scan.heeded |= {("layout", header) for header in taken}
        series = [each for each in source.series if each.header not in taken]
        scan.columns = describe_columns(series, reading, scan.heeded)
        for column in scan.columns:
            if column.quantity is None and is_about_time(column.header):
                column.reason = "the time is read from another column"
        scan.heeded |= choose(source.label, scan.columns, "z" in axes, wanted, reading)
        _read_numbers(scan, reading)
    return scan


def _row_heights(source: Source, series: Series, reading: Reading) -> np.ndarray:
    entry = reading.entries.get(series.header)
    own = (entry.units if entry else None) or series.units or split_unit(series.header)[1]
    heights = series.read()
    if (heights.astype(np.float32) == heights).all():  # through text, a single 1.1 stays 1.1
        distinct, rows = np.unique(heights.astype(np.float32), return_inverse=True)
        heights = distinct.astype(str).astype(float)[rows]
    try:
        return convert(heights, reading.units.get("z") or own or "m", "m")
    except ValueError as error:
        raise InputError(
            f"{source.label}, column '{series.header}': {error}. Give --units z=m, or the like."
        ) from None


def _read_numbers(scan: ScannedFile, reading: Reading) -> None:
    for column in scan.columns:
        if column.question:
            scan.questions.append(f"{scan.source.label}: {column.question}")
        elif column.used or (column.reason == NOT_WANTED and column.quantity in WITNESSES):
            try:
                scan.raw[column] = read_numbers(column)
            except InputError as error:
                if column.used:
                    _refuse(scan, column, str(error), reading)


def _measure_columns(scans: list[ScannedFile], reading: Reading) -> None:
    """Wind and temperature come first, and of them those with a unit: they judge the rest."""

    def is_open(column: Column) -> tuple[bool, bool]:
        stated = bool(column.series.units or users_units(column, reading))
        return not (stated or column.units), not stated and column.name.units_in_words

    contexts = [Context(are_metric(scan.columns)) for scan in scans]
    for essential in (True, False):
        elsewhere = [value for context in contexts for value in context.temperatures]
        for scan, context in zip(scans, contexts, strict=True):
            context.temperatures = context.temperatures or list(elsewhere)
            for column in sorted(scan.raw, key=is_open):
                if (column.quantity in ESSENTIAL) == essential:
                    _measure_column(scan, column, reading, context)
    for scan in scans:
        order = {column: index for index, column in enumerate(scan.columns)}
        scan.found.sort(key=lambda item: order[item.column])
        scan.questions = list(dict.fromkeys(scan.questions))


def _measure_column(scan: ScannedFile, column: Column, reading: Reading, context: Context) -> None:
    raw = scan.raw.pop(column)
    if not column.used:
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            scan.witnesses.append(measure(scan.source, column, raw, reading, context))
        return
    try:
        item = measure(scan.source, column, raw, reading, context)
    except InputError as error:
        _refuse(scan, column, str(error), reading)
        return
    context.add(str(column.quantity), item.units, item.values)
    if scan.z is not None and column.without_levels:
        for pattern in reading.exclude:
            scan.heeded |= _leave_out_rows(item, scan.z, pattern)
    scan.found.append(item)


def _settle_zones(scans: list[ScannedFile], reading: Reading) -> None:
    """The user's offset is for the files whose zone is least certain."""
    dated = [scan for scan in scans if scan.time is not None and scan.time.dtype.kind == "M"]
    weakest = min([Evidence.NOTES, *(scan.zone.evidence for scan in dated)])
    open_ones = {id(scan) for scan in dated if scan.zone.evidence == weakest}
    if reading.utc_offset and not open_ones and all(scan.time is not None for scan in scans):
        cause = "the times carry their own zone" if dated else "the files have no dates"
        raise InputError(f"--utc-offset is not needed, since {cause}. Leave it out.")
    for scan in scans:
        if scan.time is not None:
            given = reading.utc_offset if id(scan) in open_ones else None
            scan.time = in_utc(scan.source.label, scan.time, scan.zone, given)
            scan.zone = Zone(given) if given else scan.zone
            warn_of_steps_back(scan.source, scan.time, scan.z)
    labels = {scan.zone.offset is None: scan.source.label for scan in dated if scan.found}
    if len(labels) > 1:
        warn_of_mixed_clocks(labels[True], labels[False])


def _refuse(scan: ScannedFile, column: Column, problem: str, reading: Reading) -> None:
    """A column that is not needed never stops a command."""
    if (
        column.quantity in ESSENTIAL
        or column.origin == "column"
        or column.quantity in (*reading.units, *reading.positive)
    ):
        column.question = problem
        scan.questions.append(problem)
        return
    column.reason = problem.removeprefix(scan.source.label).lstrip(",: ")
    # A P without a height is as often rain as pressure.
    if column.z is not None or scan.z is not None or column.origin or column.quantity != "pressure":
        where = "" if problem.startswith(scan.source.label) else f"{scan.source.label}: "
        warnings.warn(f"{where}{problem} Such columns are left out.", ModelWarning, 2)


def _leave_out_rows(item: Measurement, z: np.ndarray, pattern: str) -> set[Said]:
    level = split_height(pattern)[1]
    if level not in item.column.without_levels or not (rows := np.isclose(z, level)).any():
        return set()
    item.values[rows] = np.nan
    return {("--exclude", pattern)}
