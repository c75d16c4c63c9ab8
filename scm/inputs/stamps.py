"""Each row's time, from one column or from several."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

import numpy as np

from scm.errors import InputError, warn
from scm.inputs.cells import name_key, split_unit
from scm.inputs.cf_time import decode_times, duration
from scm.inputs.options import AXES, TIME_PARTS, Reading
from scm.inputs.series import Series
from scm.inputs.times import TIME_NAMES, are_bare
from scm.inputs.variables import first_named, label_of, place, times
from scm.inputs.zones import without_zone
from scm.quantities import QUANTITIES
from scm.units import is_convertible

_ZONES = ("utc", "gmt", "lst", "est", "cst", "mst", "pst", "akst", "hst", "cet")
_CLOCKS = ("hhmm", "hrmin", "hour_minute", "hourmin", "hr_min", *_ZONES)
# The pairs of columns that bound each record's period.
_BOUNDS = (
    ("timestamp_start", "timestamp_end"),
    ("time_start", "time_end"),
    ("start_time", "end_time"),
)
_USUAL = {
    "time": (
        *(name for name in TIME_NAMES if name not in ("elapsed", "date")),
        *("time_stamp", "date_and_time", "date_&_time", "date_&_time_stamp", "time_offset"),
        *(f"{name}_{zone}" for name in ("time", "datetime", "timestamp") for zone in _ZONES),
        *(pair[side] for side in (0, 1) for pair in _BOUNDS),
        *_CLOCKS,
        "elapsed",
    ),
    "date": ("date", "yyyymmdd"),
    "year": ("year", "yr", "yyyy", "yy"),
    "month": ("month", "mon", "mo"),
    "day": ("day", "dd", "dy"),
    "day_of_year": ("day_of_year", "doy", "jday", "julian_day", "yday", "decimal_day"),
    "hour": ("hour", "hr", "hh", *(f"hour_{zone}" for zone in _ZONES)),
    "minute": ("minute", "min", "mn"),
    "second": ("second", "sec", "ss"),
    "z": (*QUANTITIES["z"].names("simulation")[1:], "height"),
}
TIME_HEADERS = tuple(name for part, usual in _USUAL.items() if part != "z" for name in usual)
# The usual counts of time from a fixed day: the range of their values, and their unit.
_COUNTS = (
    (2e4, 8e4, "a spreadsheet's day numbers", "days since 1899-12-30"),
    (1e8, 4e9, "Unix times", "s since 1970-01-01 00:00 UTC"),
    (1e11, 4e12, "Unix times", "milliseconds since 1970-01-01 00:00 UTC"),
)
_UNIT_REMEDY = (
    "Give it in the name, as in 'time (s)', or with --units time=s (or min, h, day, HHMM)."
)


class BareTimes(Exception):
    """The times of this series are numbers with no unit."""

    def __init__(self, series: Series) -> None:
        self.series = series


def find_axes(label: str, everything: list[Series], reading: Reading) -> dict[str, Series]:
    """The series that give the time or its parts, and the heights of a long table."""
    plain = [each for each in everything if each.heights is None and not each.station]
    named = {entry.quantity: header for header, entry in reading.entries.items()}
    taken = {*reading.entries, *reading.columns.values(), *reading.exclude}
    free = [each for each in plain if each.header not in taken]
    found = {}
    for axis in AXES:
        chosen = reading.columns.get(axis) or named.get(axis)
        series = _first(label, plain, (chosen,)) if chosen else None
        if series := series or _first(label, free, _USUAL[axis]):
            found[axis] = series
    declared = [each for each in free if each.attrs.get("standard_name") == "time"]
    if declared and "time" not in found:
        found["time"] = declared[0]
    for axis in [part for part in ("time", "date", "hour") if part not in found]:
        zoned = (each for each in free if name_key(without_zone(each.header)) in _USUAL[axis])
        if series := next((each for each in zoned if each not in found.values()), None):
            found[axis] = series
    if found.keys() <= {"z"} and len(dated := list(filter(_holds_dates, free[:3]))) == 1:
        found["time"] = dated[0]
    # NOAA's files have MM for the month and mm for the minute.
    for axis, header, partner in (("month", "MM", "day"), ("minute", "mm", "hour")):
        for each in free:
            if each.header == header and partner in found:
                found.setdefault(axis, each)
    for pair in _BOUNDS if "time" in found else ():
        start, end = (_first(label, plain, (name,)) for name in pair)
        if start and end and not {start.header, end.header} & {*reading.exclude}:
            return found | {"time_start": start, "time_end": end}
    return found


def _holds_dates(series: Series) -> bool:
    """Whether a column, whatever its name, has dates in it."""
    try:
        _ = series.numbers
    except InputError:
        try:
            return times(series.data).dtype.kind == "M"
        except InputError as error:
            return "--date-order" in str(error)
    return False


@lru_cache(maxsize=20_000)
def _name_and_unit(header: str) -> tuple[str, str | None]:
    """Hour_Minute is not an hour in minutes."""
    return (header, None) if name_key(header) in _CLOCKS else split_unit(header)


def _key(header: str) -> str:
    return name_key(_name_and_unit(header)[0])


def _first(label: str, series: list[Series], wanted: tuple[str, ...]) -> Series | None:
    spellings = {each.header: (each.header, _name_and_unit(each.header)[0]) for each in series}
    remedy = "Name one with --column, as in --column time=NAME."
    header = first_named(label, spellings, wanted, remedy)
    return next((each for each in series if each.header == header), None)


def written_times(axes: dict[str, Series], reading: Reading) -> np.ndarray:
    """datetime64, or timedelta64 where the file gives no year. A gap is NaT.

    The parts that another column makes needless are taken out of `axes`.
    """
    if "time" in axes and "day" in axes and "year" not in axes and not _counts(axes["day"]):
        _forget(axes, "day", "month")  # a weekday, or an experiment's one day
    dated = "date" in axes or "day" in axes or "day_of_year" in axes
    clock = None
    if "time" in axes:
        clock = _time_column(axes["time"], reading, dated)
        _forget(axes, "hour", "minute", "second")
        if clock.dtype.kind == "M":
            _forget(axes, *TIME_PARTS[1:])
            return clock
    elif "hour" in axes:
        clock = _hours(axes)
    if not dated and clock is not None:
        if "year" in axes and "hour" in axes and not (clock > np.timedelta64(1, "D")).any():
            raise InputError(
                f"{label_of(axes['year'].raw)} has years and hours, but no column of days. Name "
                "it 'doy', or give --column day_of_year=NAME."
            )
        return clock
    if "date" in axes:
        _forget(axes, "year", "month", "day", "day_of_year")
        days = _date_column(axes["date"], reading, alone=clock is None)
        if clock is not None and days.dtype.kind != "M":
            raise InputError(
                f"{place(axes['date'].data)}: it should hold dates, beside the times of "
                "day. Give one column with both."
            )
    else:
        days = _days(axes, whole=clock is not None)
    if clock is None:
        return days
    if "date" not in axes and (clock > np.timedelta64(1, "D")).any():
        return clock  # it counts from the start, and not from midnight
    # A spreadsheet may write the time into the date too.
    return days.astype(f"{days.dtype.kind}8[D]").astype(days.dtype) + clock


def warn_of_idle_unit(main: Series, part: str, reading: Reading) -> None:
    """The user's unit of time holds only for one column of numbers, which is `main` if any is."""
    is_whole = part in ("time", "date")
    units = reading.units_for("time", main.header) if is_whole else reading.units.get("time")
    if not units or not is_convertible(units.partition(" since ")[0], "s"):
        return
    with suppress(InputError):  # it holds text or dates
        if is_whole and main.numbers.size:
            return
    warn(
        f"{place(main.data)}: the times are dates or times of day, so the unit '{units}' that was "
        "given for them has no effect. Remove it. For a zone, give --utc-offset or `utc_offset`."
    )


def _forget(axes: dict[str, Series], *parts: str) -> None:
    for part in parts:
        axes.pop(part, None)


def is_about_time(header: str) -> bool:
    keys = _key(header), _key(without_zone(header))
    return any(key in TIME_HEADERS for key in keys) or header in ("time_bnds", "time_bounds")


def _units(series: Series, reading: Reading) -> str | None:
    own = series.units or _name_and_unit(series.header)[1]
    return reading.units_for("time", series.header) or own


def _bare_numbers(series: Series) -> np.ndarray | None:
    """The column's numbers, unless it holds text, times, or numbers that spell dates."""
    try:
        numbers = series.numbers
    except InputError:
        return None
    return numbers if are_bare(numbers) else None


def _counts(series: Series) -> bool:
    numbers = _bare_numbers(series)
    return numbers is not None and np.nanmax(numbers) > np.nanmin(numbers)


def _time_column(series: Series, reading: Reading, dated: bool) -> np.ndarray:
    units, key = _units(series, reading), _key(series.header)
    spelt = bool(re.fullmatch("hh:?mm", units or "", re.IGNORECASE))
    if units and not spelt and without_zone(units):
        return times(series.data, units, reading.date_order)
    if (numbers := _bare_numbers(series)) is None:
        return times(series.data, None, reading.date_order)
    known = numbers[np.isfinite(numbers)]
    is_named_clock = key in _CLOCKS[: -len(_ZONES)] or (key in _ZONES and known.max() > 24)
    if spelt or is_named_clock or (dated and _look_like_hhmm(known)):
        return _hhmm(series, numbers)
    if dated:
        raise InputError(
            f"{place(series.data)}: beside a date, its numbers have no unit of time. {_UNIT_REMEDY}"
        )
    raise BareTimes(series)


def doubt_about_seconds(series: Series, numbers: np.ndarray, for_a_run: bool) -> str | None:
    """How to give the unit of times that have none. None if a run's length will settle it."""
    known = np.unique(numbers[np.isfinite(numbers)])
    for low, high, name, count in _COUNTS:
        if low < known.min() and known.max() < high and (high > 1e5 or _are_days(known)):
            remedy = f"If they are {name}, give --units 'time={count}'; else give --units time=s."
            if count.startswith("s "):
                return remedy
            problem = f"its numbers, such as {known[0]:.12g}, have no unit"
            raise InputError(f"{place(series.data)}: {problem}. {remedy}")
    return None if for_a_run and not _look_like_hhmm(known) else _UNIT_REMEDY


def _look_like_hhmm(known: np.ndarray) -> bool:
    """0, 600, 1200 could be seconds or minutes as well, and 0, 10, 20 hours."""
    return bool(known.max() > 24 and (known % 60).any() and _are_hhmm(known).all())


def _are_days(numbers: np.ndarray) -> bool:
    """Records of means are not a second or less apart."""
    steps = np.diff(np.unique(numbers))
    return bool(np.median(steps) <= 1 if len(steps) else numbers[0] % 1)


def _date_column(series: Series, reading: Reading, alone: bool) -> np.ndarray:
    if alone:
        return _time_column(series, reading, dated=False)
    return times(series.data, reading.units_for("", series.header), reading.date_order)


def _are_hhmm(numbers: np.ndarray) -> np.ndarray:
    return (numbers % 1 == 0) & (numbers % 100 < 60) & (numbers >= 0) & (numbers <= 2400)


def _hhmm(series: Series, numbers: np.ndarray) -> np.ndarray:
    _require(series, numbers, _are_hhmm(numbers), "a time of day as HHMM")
    return duration(3600 * (numbers // 100) + 60 * (numbers % 100))


def _require(series: Series, numbers: np.ndarray, sound: np.ndarray, what: str) -> None:
    if (wrong := ~sound & ~np.isnan(numbers)).any():
        row = int(wrong.argmax())
        raise InputError(
            f"{place(series.data, row)}: {numbers[row]:g} is not {what}. "
            "Correct it, or name the column of times with --column time=NAME."
        )


def _part(series: Series, what: str, low: int, high: int, whole: bool) -> np.ndarray:
    numbers = series.numbers
    sound = (numbers >= low) & (numbers <= high) & ((numbers % 1 == 0) | (not whole))
    _require(series, numbers, sound, what)
    return numbers


def _hours(axes: Mapping[str, Series]) -> np.ndarray:
    hour = axes["hour"]
    if (numbers := _bare_numbers(hour)) is None:
        return times(hour.data)
    if not axes.keys() & {"date", "day", "day_of_year", "minute"}:
        # They may count from the start.
        return decode_times(_part(hour, "a number of hours", 0, 10**6, False), "h")
    if np.nanmax(numbers) > 24 and "minute" not in axes:
        return _hhmm(hour, numbers)
    clock = decode_times(_part(hour, "an hour", 0, 24, "minute" in axes), "h")
    for part, seconds in (("minute", 60), ("second", 1)):
        if part in axes:
            clock = clock + duration(seconds * _part(axes[part], f"a {part}", 0, 60, False))
    return clock


def _days(axes: Mapping[str, Series], whole: bool) -> np.ndarray:
    """From year, month and day, or from a day's number: 1 January is 1."""
    by_month = "month" in axes and "day" in axes and ("year" in axes or "day_of_year" not in axes)
    series = axes["day"] if by_month else axes.get("day_of_year") or axes["day"]
    first = 1 if "year" in axes else 0
    day = _part(series, "a day", first, 32 if by_month else 367, whole=False)
    elapsed = decode_times((np.floor(day) if whole else day), "days") - np.timedelta64(1, "D")
    if "year" not in axes:
        if by_month:
            raise InputError(
                f"{label_of(series.raw)} has months and days, but no column 'year'. Add one."
            )
        return elapsed
    year = _part(axes["year"], "a year", 0, 2200, whole=True)
    year = np.where(year < 100, 1969 + (year - 69) % 100, year)  # as POSIX does
    _require(axes["year"], year, year >= 1700, "a year")
    month = _part(axes["month"], "a month", 1, 12, whole=True) if by_month else 1
    start = (12 * (year - 1970) + month - 1).astype("timedelta64[M]") + np.datetime64("1970-01")
    end = start + np.timedelta64(1 if by_month else 12, "M")
    days = start.astype("datetime64[ns]") + elapsed
    last = end.astype("datetime64[ns]") - np.timedelta64(int(by_month), "ns")
    _require(series, day, ~(days > last), "a day of that month or year")
    return days
