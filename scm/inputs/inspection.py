"""How tower files are read, as a table for the eye and as a layout to correct."""

import json
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from scm.errors import InputError, aligned, collected_warnings, heights_text, some_of
from scm.inputs.clock import time_steps
from scm.inputs.columns.choice import NO_HEIGHT
from scm.inputs.columns.meanings import BY_USER, Column
from scm.inputs.columns.names import UNKNOWN
from scm.inputs.options import AXES, IGNORE, Reading
from scm.inputs.questions import check_heeded, what_is_missing
from scm.inputs.reader import joined, label_of_all
from scm.inputs.scan import Scan, scan_files
from scm.inputs.signs import POSITIVE
from scm.inputs.values import Measurement
from scm.inputs.wanted import ESSENTIAL, MEANS, MEASURED, SURFACE_FLUXES, Wanted
from scm.quantities import QUANTITIES, ground
from scm.units import convert

_AT_THE_GROUND = {"pressure", *(entry.name for entry in ground.ENTRIES)}
_EVERYTHING = Wanted(
    [name for name in MEASURED if name not in _AT_THE_GROUND or name in SURFACE_FLUXES[:2]],
    [name for name in MEASURED if name in _AT_THE_GROUND],
    two_winds=True,
)
_ORDER = tuple(dict.fromkeys((*MEANS, *MEASURED)))
_MOST_LEVELS = 8
_MOST_NAMES = 12  # of the columns that share a reason, unless all are asked for
_LAYOUT_HEADING = """\
# Correct this layout, and pass it as --layout. Heights are in m above the ground.
# A column that is not listed is read by its name. To leave one out, write `NAME: ignore`."""


class Inspection:
    """The files as every command would read them, with the questions that would stop it."""

    def __init__(self, sources: Any, reading: Reading) -> None:
        self.reading = reading
        with collected_warnings() as self.warnings:
            self.scans = scan_files(sources, reading, _EVERYTHING)
            label = label_of_all(self.scans)
            check_heeded(self.scans, reading, label)
            asked = [question for scan in self.scans for question in scan.questions]
            missing = what_is_missing(self.scans, label, _EVERYTHING)
            self.questions = asked + ([missing] if missing else [])
            try:
                if not self.questions:
                    joined(self.scans, reading)
            except InputError as error:
                self.questions.append(str(error))
        self.lacks_names = bool(missing)
        self.has_records = not missing and any(s.axes.keys() - {"z"} for s in self.scans)

    def report(self, everything: bool = False) -> str:
        lines = [line for scan in self.scans for line in _describe(scan, everything)]
        lines += [f"Warning: {text}" for text in self.warnings]
        lines += [f"Question: {text}" for text in self.questions]
        return printable("\n".join(lines))

    def layout(self) -> str:
        """YAML that reads the files in the same way. What is asked for is left blank."""
        reading, columns = self.reading, [c for s in self.scans for c in s.columns]
        stamps = {scan.clock.stamps if scan.clock else None for scan in self.scans}
        lines = [_LAYOUT_HEADING]
        lines.append(
            _key("stamps", stamps.pop() if len(stamps) == 1 else None, "start, middle, end")
        )
        if reading.date_order or any("--date-order" in text for text in self.questions):
            lines.append(_key("date_order", reading.date_order, "dmy, mdy, ymd"))
        if reading.utc_offset or any("--utc-offset" in text for text in self.warnings):
            given = reading.utc_offset and str(reading.utc_offset)
            lines.append(_key("utc_offset", given or None) + "  # hours ahead of UTC")
        asked = re.findall(r"(\w+)=(?:up|down)", " ".join(self.questions))
        if signs := dict.fromkeys(asked, "") | dict(reading.positive):
            lines += [
                "positive:  # up or down",
                *(f"  {k}: {way}".rstrip() for k, way in signs.items()),
            ]
        tags = sorted({c.tag for c in columns if "--sensors" in c.question})
        if tags or reading.sensors:
            lines.append(_key("sensors", list(reading.sensors), ", ".join(tags)))
        lines += [
            _key(key, list(given))
            for key, given in (
                ("exclude", reading.exclude),
                ("missing", map(float, reading.missing)),
            )
            if getattr(reading, key)
        ]
        entries: dict[str, str] = {}
        for scan in self.scans:
            entries = _entries(scan, reading) | entries
        for column in columns if self.lacks_names else ():
            if column.reason == UNKNOWN:
                entries[column.header] = f"  # {_quoted(column.header)}: {{quantity: , height: }}"
        return printable("\n".join([*lines, "columns:", *entries.values(), ""]))


def printable(text: str) -> str:
    """A file's names must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029]", "?", text)


def _describe(scan: Scan, everything: bool) -> list[str]:
    lines = [f"{scan.label}: {scan.rows} row{'s' * (scan.rows != 1)}{_span(scan)}"]
    for axis, series in scan.axes.items():
        lines.append(f"  {axis.replace('_', ' ')} is read from '{series.header}'")
    items = sorted(
        scan.found,
        key=lambda i: (_ORDER.index(str(i.column.quantity)), i.column.second, i.column.z or 0),
    )
    variables: dict[object, list[Measurement]] = {}
    for item in items:  # a variable's levels share a row
        variables.setdefault(_label(item.column), []).append(item)
    rows = [_row(scan, levels) for levels in variables.values()]
    rows += [
        [_label(c), str(c.quantity), _height(scan, c), c.units or "", "see the question", ""]
        for c in scan.columns
        if c.question
    ]
    if rows:
        rows.insert(0, ["column", "quantity", "height", "unit", "values", "gaps"])
        lines += [f"  {line}" for line in aligned(rows)]
    reasons: dict[str, dict[str, None]] = {}
    for column in scan.columns:
        if column.reason:
            reasons.setdefault(column.reason, {})[_label(column)] = None
    lines += ["  Left out:"] if reasons else []
    for reason, named in reasons.items():
        most = len(named) if everything else _MOST_NAMES
        hint = " (--all)" * (len(named) > most)
        lines.append(f"    {reason.rstrip('.')}: {some_of(named, most)}{hint}")
    return lines


def _span(scan: Scan) -> str:
    if (clock := scan.clock) is None or not len(time := clock.time[~np.isnat(clock.time)]):
        return ""
    second = np.timedelta64(1, "s")
    first, last = (
        str(end)[:19].replace("T", " ") if time.dtype.kind == "M" else f"{end / second:g} s"
        for end in (time.min(), time.max())
    )
    steps = dict.fromkeys(time_steps(time) / second)
    texts = [f"{step / 60:g} min" if step % 60 == 0 else f"{step:g} s" for step in steps if step]
    every = f", every {' or '.join(texts[:3])}" if texts else ""
    zone = " UTC" * bool(clock.zone.offset and time.dtype.kind == "M")
    return f", {first} to {last}{zone}{every}" + (
        f", stamped at the {clock.stamps}" * bool(clock.stamps)
    )


def _label(column: Column) -> str:
    station = column.series.station
    return f"{column.header} ({station})" if station and not column.reason else column.header


def _height(scan: Scan, column: Column) -> str:
    if column.z is not None:
        return f"{column.z:g} m{'?' * bool(column.doubt)}"
    if scan.z is None or np.isnan(scan.z).all():
        return "surface"
    return f"{np.nanmin(scan.z):g} to {np.nanmax(scan.z):g} m"


def _working_levels(item: Measurement) -> np.ndarray:
    """Those that have values, or all if none has."""
    working = np.isfinite(item.values).any(axis=0)
    return working if working.any() else ~working


def _working(item: Measurement) -> np.ndarray:
    return item.values[:, _working_levels(item)].ravel()


def _working_heights(item: Measurement) -> list[float]:
    if (axis := item.column.series.heights) is not None:
        return axis[0][_working_levels(item)].tolist()
    return [] if item.column.z is None else [item.column.z]


def _row(scan: Scan, levels: list[Measurement]) -> list[str]:
    """The values are shown in the file's own unit."""
    levels = [level for level in levels if np.isfinite(level.values).any()] or levels
    item, values = levels[0], np.concatenate([_working(level) for level in levels])
    quantity, known = str(item.column.quantity), values[np.isfinite(values)]
    zero, one = (convert(number, item.units, QUANTITIES[quantity].units) for number in (0.0, 1.0))
    known = (known - zero * (quantity != "sigma_theta")) / (one - zero)
    sign = ""
    if item.turned and quantity in POSITIVE:
        known, sign = -known, f", positive {'down' if POSITIVE[quantity] == 'up' else 'up'}"
    heights = sorted(z for level in levels for z in _working_heights(level))
    return [
        _label(item.column),
        quantity + " (second set)" * item.column.second,
        heights_text(heights, _MOST_LEVELS) if heights else _height(scan, item.column),
        item.units + f" ({item.units_from})" * bool(item.units_from) + sign,
        f"{known.min():.4g} to {known.max():.4g}" if len(known) else "none",
        str(len(values) - len(known) or ""),
    ]


def _quoted(text: object) -> str:
    plain = re.fullmatch(r"[^\W\d][\w./]*( [\w./]+)*", str(text)) and str(text) != "null"
    return str(text) if plain else json.dumps(text, ensure_ascii=False)


def _key(key: str, value: Iterable[object] | str | None, choices: str = "") -> str:
    text = f"[{', '.join(map(_quoted, value))}]" if isinstance(value, list) else value
    hint = f"  # {'several or one' if key == 'sensors' else 'one'} of {choices}" if choices else ""
    return f"{key}: {text if value else ''}".rstrip() + hint


def _entries(scan: Scan, reading: Reading) -> dict[str, str]:
    """A line for each column that is used or asked about, and a comment for other known ones."""
    lines = {}
    for axis, series in scan.axes.items():
        if axis not in AXES:
            continue
        units = reading.units_for(axis, series.header)
        more = f", units: {_quoted(units)}" if units else ""
        lines[series.header] = f"  {_quoted(series.header)}: {{quantity: {axis}{more}}}"
    read = {item.column: item.units for item in scan.found}
    placed = {column.quantity for column in scan.columns if not column.reason}
    order = [*_ORDER, None]
    for column in sorted(
        scan.columns, key=lambda c: (bool(c.reason), order.index(c.quantity), c.second, c.z or 0)
    ):
        if column.header in lines or column.quantity is None or column.name.left_out:
            continue
        entry = reading.entries.get(column.header)
        unplaced = column.reason == NO_HEIGHT and column.quantity not in placed
        # A unit in doubt would be trusted once it stood in the layout.
        doubted = "--units" in column.question + column.reason
        line = _entry(column, "" if doubted else read.get(column) or column.units, unplaced)
        if column.reason == BY_USER and entry and entry.quantity == IGNORE:
            lines[column.header] = f"  {_quoted(column.header)}: {IGNORE}"
        elif "--sensors" in column.question or column.second:
            lines[column.header] = (
                f"  # {line}  # {'second set' if column.second else 'see sensors'}"
            )
        elif unplaced or column.doubt:
            need = "needs" if column.quantity in ESSENTIAL else "may have"
            lines[column.header] = f"  {line}  # {column.doubt or f'{need} its height'}"
        elif column.reason:
            lines[column.header] = f"  # {line}  # {column.reason.split('. ')[0]}"
        else:
            twin = "at one height" in column.question
            lines[column.header] = f"  {line}" + "  # two at one height: ignore one" * twin
    return {header: line.replace("\n", " ") for header, line in lines.items()}


def _entry(column: Column, units: str | None, unplaced: bool) -> str:
    parts = [f"quantity: {column.quantity}"]
    if unplaced or column.doubt:
        parts.append("height: ")
    elif column.z is not None:
        parts.append(f"height: {abs(column.z):g}")
    if units is not None:
        parts.append(f"units: {units and _quoted(units)}")
    return f"{_quoted(column.header)}: {{{', '.join(parts)}}}"
