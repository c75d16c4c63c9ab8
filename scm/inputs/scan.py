"""One file, read as far as it can be: its times, and each column's verdict and values."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from scm.errors import InputError, some_of, warn
from scm.inputs.clock import Clock, read_clock, settle_zones
from scm.inputs.columns.choice import NOT_WANTED, choose, leave_out
from scm.inputs.columns.meanings import Column, Said, describe_columns
from scm.inputs.columns.simulations import choose_variables, is_simulated
from scm.inputs.flux_signs import WITNESSES
from scm.inputs.formats import as_list, open_file
from scm.inputs.netcdf import output_kind
from scm.inputs.options import Reading
from scm.inputs.series import Series, heights_in_metres, split_into_series
from scm.inputs.stamps import TIME_HEADERS, find_axes, is_about_time
from scm.inputs.unit_checks import Context, are_metric
from scm.inputs.values import Measurement, measure, read_numbers, users_units
from scm.inputs.variables import label_of
from scm.inputs.wanted import ESSENTIAL, Wanted


@dataclass(eq=False)
class Scan:
    """What is known of one file.

    Attributes:
        axes: The series that give the time or its parts, and the heights of a long table.
        z: Each row's height in a long table.
        strict: Whether a second value for one time is an error, even without a height.
        found: The values of the columns that are used.
        witnesses: Those of columns that are read only to check the signs of the fluxes.
        questions: What the user must answer before the file can be used.
        heeded: The options that found their column here.
    """

    label: str
    rows: int
    series: list[Series]
    axes: dict[str, Series]
    clock: Clock | None = None
    z: np.ndarray | None = None
    simulated: bool = False
    strict: bool = False
    columns: list[Column] = field(default_factory=list)
    found: list[Measurement] = field(default_factory=list)
    witnesses: list[Measurement] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)
    heeded: set[Said] = field(default_factory=set)

    @property
    def others(self) -> list[Series]:
        """The series that are no axes."""
        taken = {series.header for series in self.axes.values()}
        return [each for each in self.series if each.header not in taken]

    def heights(self, column: Column) -> np.ndarray:
        """Those of a column's values, on (record or 1, level); NaN if it has none."""
        if column.series.heights is not None:
            return column.series.heights
        if column.z is None and self.z is not None:
            return self.z[:, None]
        return np.array([[np.nan if column.z is None else column.z]])


def scan_files(sources: Any, reading: Reading, wanted: Wanted) -> list[Scan]:
    """Each file as far as it can be read, beside the others."""
    sources = as_list(sources)
    wanted = wanted if len(sources) == 1 else wanted._replace(simulations=None)
    scans = [
        open_scan(source, reading, lambda scan: _choose_columns(scan, reading, wanted))
        for source in sources
    ]
    _measure_columns(scans, reading)
    settle_clocks(scans, reading)
    _prefer_profiles(scans)
    _warn_of_impossible([item for scan in scans for item in scan.found if item.impossible])
    return scans


def open_scan(source: Any, reading: Reading, pick: Callable[[Scan], None]) -> Scan:
    """A file's axes and times. `pick` takes its columns while the file is open."""
    with open_file(source, reading.missing) as raw:
        if output_kind(raw) == "run" and "z" in raw.dims:  # its profiles, and not its station's
            raw = raw.drop_dims("height", errors="ignore")
        raw, series = split_into_series(raw, TIME_HEADERS, reading)
        label, rows = label_of(raw), raw.sizes[series[0].along] if series else 0
        scan = Scan(label, rows, series, find_axes(label, series, reading))
        if z := scan.axes.get("z"):
            scan.z = heights_in_metres(z.data, reading.units_for("z", z.header))
        try:
            scan.clock = read_clock(raw, series, scan.axes, reading)
        except InputError as error:
            scan.questions.append(str(error))
        scan.heeded |= {("layout", each.header) for each in scan.axes.values()}
        pick(scan)
    return scan


def settle_clocks(scans: list[Scan], reading: Reading) -> None:
    """Bring the files' times to UTC, where their zones are known."""
    clocks = [(scan.clock, scan.z, bool(scan.found)) for scan in scans if scan.clock]
    settle_zones(clocks, reading.utc_offset, complete=len(clocks) == len(scans))


def _choose_columns(scan: Scan, reading: Reading, wanted: Wanted) -> None:
    scan.columns, is_long = describe_columns(scan.others, reading, scan.heeded), scan.z is not None
    for column in scan.columns:
        if column.quantity is None and is_about_time(column.header):
            column.reason = "the time is read from another column"
    is_run = bool(scan.series) and output_kind(scan.series[0].raw) == "run"
    if wanted.simulations and not reading.describes_instruments:
        scan.simulated = scan.strict = is_run or is_simulated(scan.columns, is_long)
    if scan.simulated and wanted.simulations:
        choose_variables(scan.label, scan.columns, is_long, wanted.simulations)
    else:
        scan.heeded |= choose(scan.label, scan.columns, is_long, wanted, reading)
    for column in scan.columns:
        if column.question:
            scan.questions.append(f"{scan.label}: {column.question}")
        elif _is_read(column):
            try:
                read_numbers(column)
            except InputError as error:
                _refuse(scan, column, str(error), reading)


def _is_read(column: Column) -> bool:
    return column.used or (column.reason == NOT_WANTED and column.quantity in WITNESSES)


def _measure_columns(scans: list[Scan], reading: Reading) -> None:
    """Wind and temperature come first, and of them those with a unit: they judge the rest."""

    def is_open(column: Column) -> tuple[bool, bool]:
        stated = bool(column.series.units or users_units(column, reading))
        return not (stated or column.units), not stated and column.name.units_in_words

    contexts = [Context(are_metric(scan.columns), scan.simulated) for scan in scans]
    for essential in (True, False):
        elsewhere = [value for context in contexts for value in context.temperatures]
        for scan, context in zip(scans, contexts, strict=True):
            context.temperatures = context.temperatures or list(elsewhere)
            for column in sorted(filter(_is_read, scan.columns), key=is_open):
                if (column.quantity in (*ESSENTIAL, "theta_l")) == essential:
                    _measure_column(scan, column, reading, context)
    for scan in scans:
        order = {column: index for index, column in enumerate(scan.columns)}
        scan.found.sort(key=lambda item: order[item.column])
        scan.questions = list(dict.fromkeys(scan.questions))


def _measure_column(scan: Scan, column: Column, reading: Reading, context: Context) -> None:
    if not column.used:
        with suppress(InputError):
            scan.witnesses.append(measure(column, reading, context))
        return
    try:
        item = measure(column, reading, context)
    except InputError as error:
        _refuse(scan, column, str(error), reading)
        return
    for pattern, level in column.without_levels.items():
        if (cells := np.isclose(scan.heights(column), level)).any():
            item.values[np.broadcast_to(cells, item.values.shape)] = np.nan
            scan.heeded.add(("--exclude", pattern))
    context.add(str(column.quantity), item.units, item.values)
    scan.found.append(item)


def _prefer_profiles(scans: list[Scan]) -> None:
    """A station's lone level gives way to another file's profile through that height and time."""
    levels: dict[tuple[Scan, str | None], set[float | None]] = defaultdict(set)
    for scan in scans:
        for item in (item for item in scan.found if not item.column.at_surface):
            levels[scan, item.column.quantity] |= item.column.levels
    profiles = {key: own for key, own in levels.items() if len(own) > 1}
    for (scan, quantity), own in levels.items():
        if len(own) > 1:
            continue
        for (mast, measured), heights in profiles.items():
            if measured == quantity and own < heights and _overlap(scan.clock, mast.clock):
                lone = [c for c in scan.columns if c.quantity == quantity and not c.at_surface]
                leave_out(lone, f"{Path(mast.label).name} gives a profile of it")
                scan.found = [item for item in scan.found if item.column.used]


def _overlap(first: Clock | None, second: Clock | None) -> bool:
    if not (first and second and first.time.dtype == second.time.dtype):
        return False
    return bool(np.isin(first.time, second.time).any())


def _warn_of_impossible(items: list[Measurement]) -> None:
    if not items:
        return
    headers = list(dict.fromkeys(item.column.header for item in items))
    where = f", in {some_of(headers, 12)}"
    warn(
        f"{items[0].first_impossible}; {sum(item.impossible for item in items)} such values are "
        f"taken as missing{where * (len(headers) > 1)}."
    )


def _refuse(scan: Scan, column: Column, problem: str, reading: Reading) -> None:
    """A tower's column that is not needed never stops a command."""
    was_used, is_named = column.used, column.quantity in (*reading.units, *reading.positive)
    is_needed = column.quantity in ESSENTIAL or column.origin == "column" or scan.simulated
    if was_used and (is_needed or is_named):
        column.question = problem
        scan.questions.append(problem)
        return
    column.reason = problem.removeprefix(scan.label).lstrip(",: ")
    # A P without a height is as often rain as pressure.
    may_be_rain = column.name.stem.upper() == "P" and np.isnan(scan.heights(column)).all()
    may_be_rain &= not re.search("pa|bar", column.units or "", re.IGNORECASE)
    if was_used and (column.origin or not may_be_rain):
        where = "" if problem.startswith(scan.label) else f"{scan.label}: "
        warn(f"{where}{problem} Such columns are left out.")
