"""A file's clock: its times, their zone, and the period that each record is a mean of."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from scm.errors import InputError, its_columns, warn
from scm.inputs.cells import name_key
from scm.inputs.options import STAMPS, TIME_PARTS, Reading
from scm.inputs.series import Series
from scm.inputs.signs import DESCRIPTIONS
from scm.inputs.stamps import BareTimes, doubt_about_seconds, warn_of_idle_unit, written_times
from scm.inputs.times import carry_midnight, has_zone
from scm.inputs.variables import ROW, label_of, notes_of, place, row_place, texts, times, units_of
from scm.inputs.wanted import SLOWEST_SENSOR
from scm.inputs.zones import Evidence, Zone, says_local, stated_zone, to_utc

# The share of a period that lies before its stamp.
SHARE_BEFORE = {"start": 0.0, "middle": 0.5, "end": 1.0}
_ZONE_COLUMNS = ("timezone", "time_zone", "tz", "utc_offset")
_NO_TIME = np.timedelta64(0, "ns")
_NEW_INTERVAL, _JITTER = 12, 0.2  # records that show one; the share by which it may waver
_PLACES = {
    "start": r"start(?:ing)?|begin(?:ning)?",
    "middle": r"middle|cent(?:er|re)(?:e?d)?|mid(?:[ -]?point)?",
    "end": r"end(?:ing)?",
}
_PERIOD = r"(?:period|interval|step|averag|hour|minute|record|measurement|sampl)"
_STATEMENTS = (
    r"(?:stamp|time)[ _]?(?:meaning|position|convention|at)?s?\W*[=:,;\t]\W*(?:{place})\W*$",
    # "Time since the start of the record" and "time at the start" of a run are about other things.
    r"(?:time|stamp|date)(?:(?!since|from|after|until)[^.\n]){{0,80}}?\b(?:{place})[ -]of[ -]"
    r"[^.\n]{{0,30}}" + _PERIOD,
    r"^(?:long_name|comment|description) = (?:the )?(?:{place})[ -](?:time )?of[ -][^.\n]{{0,30}}"
    + _PERIOD,
    r"(?:time|stamp|date)[^.\n]{{0,40}}\b(?:period|interval|hour)[ -](?:{place})\b(?! *[=:])",
)
_OFFSET_REMEDY = "Give the hours by which its clock is ahead of UTC, as in --utc-offset"


@dataclass
class Clock:
    """The time of each of a file's rows.

    Attributes:
        place: Starts a message about a row's time.
        stamps: Whether a time marks the "start", "middle" or "end" of its period, if known.
        bounds: The start and the end of each period, counted from its time, if the file has them.
        timeless: Whether the file has one profile and no time.
        bare: Whether numbers with no unit were taken as seconds.
        on_clock: Whether the times are written as 08:30, with no date.
    """

    label: str
    time: np.ndarray
    place: Callable[[int], str] = str
    zone: Zone = field(default_factory=Zone)
    stamps: str | None = None
    bounds: np.ndarray | None = None
    timeless: bool = False
    bare: bool = False
    on_clock: bool = False

    def periods(self) -> np.ndarray:
        """The starts and the ends. Without bounds, a mean lasts for the logger's interval."""
        if self.bounds is not None:
            return self.time + self.bounds
        if not self.stamps:
            return np.array([self.time, self.time])
        step = time_steps(self.time, self.stamps == "end")
        start = self.time - SHARE_BEFORE[self.stamps] * step
        return np.array([start, start + step])

    def stamped_at(self, stamps: str) -> "Clock":
        """With its times at that part of their periods. Unknown stamps are taken to be there."""
        if self.stamps in (None, stamps):
            return replace(self, stamps=stamps)
        start, end = periods = self.periods()
        time = start + SHARE_BEFORE[stamps] * (end - start)
        return replace(self, time=time, stamps=stamps, bounds=periods - time)


def time_step(time: np.ndarray) -> np.timedelta64:
    """The usual interval between records; zero for a single one."""
    steps = np.diff(np.unique(time[~np.isnat(time)])).astype(np.int64)
    return np.timedelta64(round(np.median(steps)) if len(steps) else 0, "ns")


def time_steps(time: np.ndarray, ends: bool = False) -> np.ndarray:
    """The logger's interval at each time: the one after it, or before it if times are `ends`.

    It is the usual one, until a dozen records in a row keep another. So a gap changes nothing.
    """
    distinct, usual = np.unique(time[~np.isnat(time)]), time_step(time)
    if len(steps := np.diff(distinct)) < _NEW_INTERVAL:
        return np.full(len(time), usual)
    firsts = np.flatnonzero(np.append(True, np.abs(np.diff(steps)) > _JITTER * steps[1:]))
    counts = np.diff(firsts, append=len(steps))
    kept: Any = np.add.reduceat(steps, firsts) / counts
    lasting = (counts >= _NEW_INTERVAL) & (kept <= (1 + _JITTER) * max(usual, SLOWEST_SENSOR))
    kept = np.append(usual, np.where(np.abs(kept - usual) > _JITTER * usual, kept, usual)[lasting])
    # The first interval that lasts holds from the start.
    changes = distinct[firsts[lasting]][1:]
    return kept[np.searchsorted(changes, time, "left" if ends else "right") + lasting.any()]


def read_clock(
    raw: xr.Dataset, series: list[Series], axes: dict[str, Series], reading: Reading
) -> Clock:
    """The times as written. The parts that another column makes needless leave `axes`."""
    if not axes.keys() & {"time", "hour", "date", "day", "day_of_year"}:
        return _without_times(raw, series, is_long="z" in axes)
    ends = [axes[key] for key in ("time_start", "time_end") if key in axes]
    bare = False
    try:
        time = written_times(axes, reading)
    except BareTimes as found:
        bare = True
        _question_seconds(found.series, ends, reading)
        reading = replace(reading, units={**reading.units, "time": "s"})
        time = written_times(axes, reading)
    part, main = next((part, axes[part]) for part in ("time", "hour", *TIME_PARTS) if part in axes)
    warn_of_idle_unit(main, part, reading)
    at = partial(row_place, main.data)
    clock = Clock(label_of(raw), carry_midnight(time, at), at, bare=bare)
    undated = time.dtype.kind == "m" and axes.keys().isdisjoint({"date", "day", "day_of_year"})
    clock.on_clock = undated and ":" in "".join(texts(main.data[:100]))
    clock.zone = _zone(raw, [each for key, each in axes.items() if key in TIME_PARTS], reading)
    if ends:
        bounds = np.array([written_times(axes | {"time": end}, reading) for end in ends])
        clock.bounds = _from_columns(bounds - time, ends[1])
    else:
        clock.bounds = _from_cf(raw, main, time, reading)
    bounded = _stamps_within(clock.bounds)
    own = str(raw.attrs.get("stamps")) if str(raw.attrs.get("stamps")) in STAMPS else None
    noted = stamps_in_notes(notes_of(main.attrs)) or stamps_in_notes(notes_of(raw.attrs))
    # Records whose start and end are equal are instants, whatever their column is called.
    named = None if ends and not bounded else stamps_in_name(main.header)
    clock.stamps = reading.stamps or named or bounded or own or noted
    if clock.stamps != bounded and (bounded or reading.stamps):
        clock.bounds = None
    return clock


def settle_zones(
    clocks: list[tuple[Clock, np.ndarray | None, bool]], given: tzinfo | None, complete: bool
) -> None:
    """Bring clocks to UTC. The user's offset is for those whose zone is least certain.

    Each clock comes with the heights of its rows, if it is a long table's, and with whether its
    file is used. Unless `complete`, some other file's times could not be read.
    """
    dated = [clock for clock, *_ in clocks if clock.time.dtype.kind == "M"]
    weakest = min([Evidence.NOTES, *(clock.zone.evidence for clock in dated)])
    open_ones = {id(clock) for clock in dated if clock.zone.evidence == weakest}
    if given and not open_ones and complete:
        cause = "the times carry their own zone" if dated else "the files have no dates"
        raise InputError(f"--utc-offset is not needed, since {cause}. Leave it out.")
    labels = {}
    for clock, z, is_used in clocks:
        own = given if id(clock) in open_ones else None
        clock.time = _in_utc(clock.label, clock.time, clock.zone, own)
        clock.zone = Zone(own) if own else clock.zone
        _warn_of_steps_back(clock, z)
        if is_used and clock.time.dtype.kind == "M":
            labels[clock.zone.offset is not None] = clock.label
    if len(labels) > 1:
        warn(
            f"{labels[False]} states no time zone, and is joined to {labels[True]} as if its times "
            f"were in UTC. {_OFFSET_REMEDY} 2, or confirm UTC with --utc-offset 0."
        )


def _without_times(raw: xr.Dataset, series: list[Series], is_long: bool) -> Clock:
    """One profile needs no time."""
    rows = raw.sizes[series[0].along] if series else 0
    if rows > 1 and not is_long:
        raise InputError(
            f"{label_of(raw)} has no column of times. {its_columns(s.header for s in series)} "
            "Name one 'time', or give --column time=NAME."
        )
    return Clock(label_of(raw), np.zeros(rows, "timedelta64[ns]"), timeless=True)


def _question_seconds(series: Series, ends: list[Series], reading: Reading) -> None:
    """Times with no unit are taken as seconds, with a warning if that is in doubt."""
    numbers = np.concatenate([each.numbers for each in ends or [series]])
    if not (remedy := doubt_about_seconds(series, numbers, reading.for_a_run)):
        return
    if reading.averaging:
        raise InputError(f"{place(series.data)}: averaging needs the unit of time. {remedy}")
    warn(f"{place(series.data)} has no unit, so the records are labelled in seconds. {remedy}")


def _from_columns(bounds: np.ndarray, end: Series) -> np.ndarray:
    """An end that is a time of day may be past midnight."""
    if bounds.dtype.kind != "m":
        raise InputError(f"{place(end.data)}: write the start and the end of a period alike.")
    backwards, day = bounds[1] < bounds[0], np.timedelta64(24, "h")
    bounds[1, backwards & (bounds[0] - bounds[1] > 0.9 * day)] += day
    if (wrong := (bounds[1] < bounds[0]) | (np.isnat(bounds[1]) & ~np.isnat(bounds[0]))).any():
        raise InputError(
            f"{place(end.data, int(wrong.argmax()))}: the period's end is missing, or is before "
            "its start. Correct it."
        )
    return bounds


def _from_cf(raw: xr.Dataset, main: Series, time: np.ndarray, reading: Reading) -> Any:
    """CF's bounds, which are in the unit of their time. None unless they enclose it."""
    name = str((main.data.attrs | main.data.encoding).get("bounds"))
    if name not in raw.variables or raw[name].shape != (len(time), 2):
        return None
    units = reading.units_for("time", main.header) or units_of(main.data)
    described = raw[name].assign_attrs(calendar=main.attrs.get("calendar", "standard"))
    try:
        bounds = np.array([times(described[:, side], units) for side in (0, 1)])
    except InputError:
        return None
    if bounds.dtype != time.dtype or (np.isnat(bounds) & ~np.isnat(time)).any():
        return None
    return bounds - time if _stamps_within(bounds - time) else None


def _stamps_within(bounds: np.ndarray | None) -> str | None:
    """Where the bounds put a time in its period."""
    if bounds is None or not (lasting := bounds[1] > bounds[0]).any():
        return None
    start, end = bounds[:, lasting.argmax()]
    share = float((_NO_TIME - start) / (end - start))
    return STAMPS[round(2 * share)] if -0.01 < share < 1.01 else None


def _zone(raw: xr.Dataset, parts: list[Series], reading: Reading) -> Zone:
    """By the times themselves, else by their names and descriptions, else by the file's notes."""
    given = next(filter(None, (reading.units_for("time", each.header) for each in parts)), None)
    data = [each.data for each in parts]
    units = [given or units_of(each) or str(each.encoding.get("units", "")) for each in data]
    cells = [next(filter(None, texts(each[:100])), "") for each in data if each.dtype.kind in "OSU"]
    if any(map(has_zone, units + cells)) or any(hasattr(each.dtype, "tz") for each in data):
        return Zone(UTC, Evidence.TIMES)
    own = "\n".join(_descriptions(each.attrs) for each in parts)
    columns = [name for name in raw.data_vars if name_key(str(name)) in _ZONE_COLUMNS]
    stated = [f"tz = {cell}" for name in columns for cell in {*texts(raw[name]).flat} - {""}]
    notes = "\n".join([notes_of(raw.attrs), *sorted(stated)[:9]])
    for text in (own, notes):
        if (zone := stated_zone([each.header for each in parts] + units, text)) != Zone():
            return zone
    is_cf = any(" since " in each for each in units) and not given and ROW not in raw.dims
    return Zone(UTC, Evidence.CONVENTION) if is_cf and not says_local(f"{own}\n{notes}") else Zone()


def _descriptions(attrs: Mapping[str, Any]) -> str:
    described = [f"time: {attrs[key]}" for key in DESCRIPTIONS if key in attrs]
    return "\n".join([*described, notes_of(attrs)])


def stamps_in_name(header: str) -> str | None:
    """The place in its period that a name such as TIMESTAMP_END gives to a time."""
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", header)
    found = [k for k, place in _PLACES.items() for w in words if re.fullmatch(place, w.lower())]
    return found[0] if len(found) == 1 and not {"since", "from", "after"} & {*words} else None


def stamps_in_notes(notes: str) -> str | None:
    """The same, from a line such as "Time stamps mark the end of the period"."""
    found = [
        name
        for name, place in _PLACES.items()
        if any(re.search(each.format(place=place), notes, re.I | re.M) for each in _STATEMENTS)
    ]
    return found[0] if len(found) == 1 else None


def _in_utc(label: str, time: np.ndarray, zone: Zone, given: tzinfo | None) -> np.ndarray:
    """The times in UTC, by the zone that the user has `given`, or else by the file's own."""
    if zone.doubt and not given and time.dtype.kind == "M":
        warn(f"{label}: {zone.doubt}, so its times are taken as they stand. {_OFFSET_REMEDY} -6.")
    if given and zone.evidence == Evidence.NOTES and given != zone.offset:
        warn(f"{label} states the zone {zone.offset}, and --utc-offset replaces it with {given}.")
    try:
        return to_utc(time, given or zone.offset)
    except ValueError as error:
        raise InputError(f"{label}: {error}. {_OFFSET_REMEDY} 1.") from None


def _warn_of_steps_back(clock: Clock, z: np.ndarray | None) -> None:
    """A long table is followed at each height. One that lists its newest record first is sound."""
    rows = np.flatnonzero(~np.isnat(clock.time))
    rows = rows if z is None else rows[np.argsort(z[rows], kind="stable")]
    steps = np.diff(clock.time[rows]).astype(np.int64)
    if z is not None:
        steps[np.diff(z[rows]) != 0] = 0
    back = rows[1:][steps < 0]
    is_counted = clock.time.dtype.kind == "m" and not clock.on_clock
    # A single step back on a clock, as from 23:00 to 00:00, is more likely midnight.
    is_reversed = not (steps > 0).any() and (len(back) > 1 or is_counted)
    if not len(back) or is_reversed:
        return
    warn(
        f"{clock.place(int(back.min()))}: time steps back ({len(back)} such places), and the "
        "records are sorted by the times that they give. Unless the rows are only out of order, "
        "check for a wrong or missing date, a 12-hour clock, or the end of summer time."
    )
