"""Any files as one Dataset in SI units, with the catalogue's names and the product's signs.

Profiles are on (time, z), the soil's on (time, depth), and the rest on time. A gap is NaN. `time`
is the stamp that the files give, in UTC if their zone is known, and a duration if they have no
dates. `time_start` and `time_end` bound each mean, and equal `time` where that is not known.

These attributes are present only where they hold:

- `stamps`: whether `time` is the "start", "middle" or "end" of its period.
- `time_zone`: "UTC".
- `timeless`: there is one profile and no time.
- `bare_times`: the times have no unit, and were taken as seconds.
- `clock_times`: they are written as 08:30 with no date, and were counted from midnight.
- `impossible`: the number of values that no instrument could measure, and that became gaps.
- `simulated`: the file was read as a model's output.
"""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scm.errors import InputError, suggest, warn
from scm.inputs.cells import split_unit
from scm.inputs.clock import SHARE_BEFORE, time_step
from scm.inputs.columns.choice import NO_DEPTH, NO_HEIGHT
from scm.inputs.columns.levels import split_height
from scm.inputs.columns.meanings import Column, describe_columns
from scm.inputs.flux_signs import question_signs
from scm.inputs.formats import as_list, open_file, product_kind
from scm.inputs.joining import clock_of, join, name_of, with_surface
from scm.inputs.options import AXES, Reading
from scm.inputs.questions import check_heeded, what_is_missing
from scm.inputs.scan import Scan, open_scan, scan_files, settle_clocks
from scm.inputs.series import split_into_series
from scm.inputs.stamps import TIME_HEADERS
from scm.inputs.unit_checks import are_metric, in_words, warn_of_odd_wind
from scm.inputs.values import GUESSED, Measurement, entry_of, is_turned
from scm.inputs.variables import first_named, in_si, place
from scm.inputs.wanted import MEANS, SLOWEST_SENSOR, Wanted

_AS_WRITTEN = Reading()


def read(sources: Any, reading: Reading, wanted: Wanted) -> xr.Dataset:
    """The wanted quantities of files, Datasets or DataFrames. The first open question is raised.

    On time alone, u* and the heat flux are `surface_ustar` and `surface_heat_flux`. A second set
    of anemometers gives `second_u` and `second_v`.
    """
    for key in (*reading.columns, *reading.units):
        if split_height(key)[0] not in (*AXES, *wanted.profiles, *wanted.surface):
            raise InputError(f"this command does not use {key}. Leave out the option for it.")
    scans = scan_files(sources, reading, wanted)
    label = label_of_all(scans)
    check_heeded(scans, reading, label)
    missing = what_is_missing(scans, label, wanted)
    needed = [s for s in scans if any(not column.reason for column in s.columns)]
    for question in (*(question for scan in needed for question in scan.questions), missing):
        if question:
            raise InputError(question)
    return joined(scans, reading)


def read_variable(
    sources: Any,
    name: str,
    units: str,
    reading: Reading = _AS_WRITTEN,
    *,
    given_units: str | None = None,
    quantity: str | None = None,
    heights: bool = True,
) -> xr.Dataset:
    """One column of any name, as the variable `values` in the SI unit `units`.

    `given_units` replaces the file's own. If the column is of a `quantity` that has a convention
    of sign, it is given the product's. Without `heights`, a table's column of them is passed over.
    """

    def pick(scan: Scan) -> None:
        scan.z = scan.z if heights else None
        spellings = {
            s.header: (s.header, split_unit(s.header)[0], s.data.encoding.get("header", s.header))
            for s in scan.series
        }
        header = first_named(scan.label, spellings, (name,))
        for series in [each for each in scan.series if each.header == header][:1]:
            if reason := series.unusable or (series.station and "it has a third axis"):
                raise InputError(
                    f"{place(series.data)}: {reason}. Give it on time and on fixed heights above "
                    "the ground. If those have an unusual name, add `z: NAME` beside `file`."
                )
            column = Column.unnamed(series, quantity)
            own = given_units or reading.units_for("", series.header)
            values = in_si(series.data, units, units=own).reshape(scan.rows, -1)
            if turned := is_turned(column, reading):
                values = (values + 180) % 360 if quantity == "direction" else 0.0 - values
            column.quantity = "values"
            column.at_surface = series.heights is None and scan.z is None
            scan.columns, scan.found = [column], [Measurement(column, values, units, "", turned)]
            scan.strict = True

    scans = [open_scan(source, reading, pick) for source in as_list(sources)]
    if not (giving := [scan for scan in scans if scan.found]):
        headers = list(dict.fromkeys(series.header for scan in scans for series in scan.series))
        raise InputError(f"{scans[0].label} has no column '{name}'. {suggest(name, headers[:40])}")
    for key, word in reading.columns.items():
        if key in AXES:
            check_heeded(giving, Reading(columns={key: word}), giving[0].label)
    for question in (question for scan in giving for question in scan.questions):
        raise InputError(question)
    settle_clocks(giving, reading)
    data = join(giving, keep_ground=True)
    if "values" not in data:
        raise InputError(f"{giving[0].label}: '{name}' has no values, only gaps. Check the file.")
    data["values"].attrs = {"units": units, "columns": giving[0].columns[0].header}
    return data.assign_attrs(_described(giving))


def periods(data: xr.Dataset, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The start and end of a variable's means. A joined file may have longer ones than the rest."""
    time, start, end = (data[key].values for key in ("time", "time_start", "time_end"))
    known = np.isfinite(data[name].transpose("time", ...).values).reshape(len(time), -1).any(axis=1)
    own = time_step(time[known])
    if "stamps" not in data.attrs or not time_step(time) < own <= SLOWEST_SENSOR:
        return start, end
    start = time - SHARE_BEFORE[data.attrs["stamps"]] * own
    return start, start + own


def origin(data: xr.Dataset, name: str, time: Any = None, z: float | None = None) -> str:
    """The file, line and column of the value at these coordinates, to start a message."""
    if not (origins := data.encoding.get("origins", {}).get(name)):
        return f"{data.attrs['observations']}, {name}"
    for each in origins:
        here = np.ones(len(each.time), bool) if time is None else each.time == time
        if z is not None and not np.isnan(each.heights).all():
            here = here & np.isclose(np.abs(each.heights), z).any(axis=1)
        if not here.any():
            continue
        row, is_one = int(here.argmax()), time is not None or int(here.sum()) == 1
        if each.lines is not None:
            return f"{each.label}{f', line {each.lines[row]}' * is_one}, column '{each.header}'"
        level = "" if z is None else f" at {z:g} m"
        return f"{each.label}{f', record {row + 1}' * is_one}, variable {each.header}{level}"
    return f"{origins[0].label}, column '{origins[0].header}'"


def looks_like_tower(source: Any) -> bool:
    """Whether another's file has wind or temperature with heights or positions of their own."""
    try:
        if product_kind(source):
            return False
        with open_file(source) as raw:
            series = split_into_series(raw, TIME_HEADERS, _AS_WRITTEN)[1]
            columns = describe_columns(series, _AS_WRITTEN, set())
    except InputError:
        return False
    means = [column for column in columns if column.quantity in MEANS and not column.reason]
    repeated = len(means) > len({column.quantity for column in means})
    return repeated or any(column.levels != {None} for column in means)


def label_of_all(scans: list[Scan]) -> str:
    more = f" and {len(scans) - 1} more" if len(scans) > 1 else ""
    mast = max(scans, key=lambda s: any(not item.column.at_surface for item in s.found))
    return Path(mast.label).name + more


def joined(scans: list[Scan], reading: Reading) -> xr.Dataset:
    """The records of files that raise no question by themselves."""
    label, giving = label_of_all(scans), [scan for scan in scans if scan.found]
    simulated = any(scan.simulated for scan in giving)
    data = join(giving, keep_ground=simulated)
    items = [item for scan in giving for item in scan.found]
    if not simulated:
        _check_signs(data, scans, reading, label)
        warn_of_odd_wind(data, label)
    for key in reading.units.keys() - {"time", "z", *(item.column.quantity for item in items)}:
        raise InputError(f"--units {key}=: no {key} is read from {label}. Leave the option out.")
    headers: dict[str, dict[str, None]] = {}
    for item in items:
        headers.setdefault(name_of(item), {})[item.column.header] = None
    units = {name_of(item): entry_of(item.column).units for item in items}
    for name in map(str, data.data_vars):
        data.variables[name].attrs = {"units": units[name], "columns": ", ".join(headers[name])}
    assumed = _assumed_units(giving, label)
    if (stamps := data.attrs.get("stamps")) and (
        silent := [Path(scan.label).name for scan in giving if not clock_of(scan).stamps]
    ):
        assumed.append(f"the times of {silent[0]} mark the {stamps} of their periods")
    return data.assign_attrs(_described(scans) | {"assumed": "; ".join(assumed)})


def _described(scans: list[Scan]) -> dict[str, Any]:
    columns = [column for scan in scans for column in scan.columns]
    used = dict.fromkeys(column.header for column in columns if column.used)
    # First those with a known name, which a user may expect to be used, and of them first the
    # quantities that are lost for want of a height.
    lost = {c.quantity for c in columns if c.reason in (NO_HEIGHT, NO_DEPTH)}
    lost -= {c.quantity for c in columns if c.used}
    unused = sorted(
        columns, key=lambda c: (c.quantity is None or bool(c.name.left_out), c.quantity not in lost)
    )
    passed_over = dict.fromkeys(column.header for column in unused if column.header not in used)
    clocks = [clock_of(scan) for scan in scans if scan.found]
    facts = {
        "time_zone": all(c.zone.offset and c.time.dtype.kind == "M" for c in clocks) and "UTC",
        "timeless": int(all(clock.timeless for clock in clocks)),
        "bare_times": int(any(clock.bare for clock in clocks)),
        "clock_times": int(any(clock.on_clock for clock in clocks)),
        "impossible": sum(item.impossible for scan in scans for item in scan.found),
        "simulated": int(any(scan.simulated for scan in scans)),
    }
    return {
        "observations": label_of_all(scans),
        "columns_used": ", ".join(used),
        "columns_passed_over": ", ".join(passed_over),
        "assumed": "",
    } | {key: value for key, value in facts.items() if value}


def _check_signs(data: xr.Dataset, scans: list[Scan], reading: Reading, label: str) -> None:
    for scan in scans:
        if scan.witnesses and scan.clock and scan.clock.time.dtype == data.time.dtype:
            data = with_surface(data, scan, scan.witnesses)
    items = [item for scan in scans for item in scan.found]
    asked = {str(item.column.quantity) for item in items} - reading.positive.keys()
    turned = {str(item.column.quantity) for item in items if item.turned}
    if question := question_signs(data, asked, turned, label):
        raise InputError(question)


def _assumed_units(scans: list[Scan], label: str) -> list[str]:
    """Each unit that was guessed or taken from a name. The riskier guesses also get a warning."""
    notes: dict[str, None] = {}
    risky = {}
    for scan in scans:
        metric = are_metric(scan.columns)
        for item in (item for item in scan.found if item.units_from):
            quantity, guessed = item.column.quantity, item.units_from == GUESSED
            source = "" if guessed else f" ({item.units_from})"
            notes[f"{quantity} is in {in_words(item.units)}{source}"] = None
            # AmeriFlux's and ICOS's TA is in °C by their standard.
            celsius = item.units == "degC" and item.column.name.family[-1] != "TA"
            doubtful = {"temperature": celsius, "speed": not metric, "u": not metric}
            if guessed and doubtful.get(str(quantity)):
                risky[quantity] = item.units
    for quantity, units in risky.items():
        warn(
            f"{label}: {quantity} has no unit, and is taken to be in {units}. Confirm that with "
            f"--units {quantity}={units}, or give its true unit there."
        )
    return list(notes)
