"""Each row's time, from one column or from several."""

import re
import warnings
from collections.abc import Iterable, Mapping

import numpy as np

from scm.errors import InputError, ModelWarning
from scm.inputs.cells import name_key, split_unit
from scm.inputs.cf_time import decode_times, duration
from scm.inputs.quantities import TIME_NAMES, names
from scm.inputs.times import are_bare, carry_midnight
from scm.inputs.tower.clock import in_utc, stamps_in_name, stamps_in_notes, warn_of_steps_back
from scm.inputs.tower.options import AXES, TIME_PARTS, Reading
from scm.inputs.tower.series import Series, Source, as_notes
from scm.inputs.zones import Evidence, Zone, without_zone

_ZONES = ("utc", "gmt", "lst", "est", "cst", "mst", "pst", "akst", "hst", "cet")
_CLOCKS = ("hhmm", "hrmin", "hour_minute", "hourmin", "hr_min", *_ZONES)
_USUAL = {
    "time": (
        *(name for name in TIME_NAMES if name != "date"),
        *("time_stamp", "date_and_time", "date_&_time", "date_&_time_stamp", "time_offset"),
        *(f"{name}_{zone}" for name in ("time", "datetime", "timestamp") for zone in _ZONES),
        *("timestamp_start", "time_start", "start_time", "timestamp_end", "time_end", "end_time"),
        *_CLOCKS,
    ),
    "date": ("date", "yyyymmdd"),
    "year": ("year", "yr", "yyyy", "yy"),
    "month": ("month", "mon", "mo"),
    "day": ("day", "dd", "dy"),
    "day_of_year": ("day_of_year", "doy", "jday", "julian_day", "yday", "decimal_day"),
    "hour": ("hour", "hr", "hh", *(f"hour_{zone}" for zone in _ZONES)),
    "minute": ("minute", "min", "mn"),
    "second": ("second", "sec", "ss"),
    "z": (*names("z")[1:], "height"),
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


def find_axes(source: Source, reading: Reading) -> dict[str, Series]:
    """The series that give the time or its parts, and the heights of a long table."""
    plain = [each for each in source.series if each.z is None and not each.station]
    named = {entry.quantity: header for header, entry in reading.entries.items()}
    taken = {*reading.entries, *reading.columns.values()}
    free = [each for each in plain if each.header not in taken]
    found = {}
    for axis in AXES:
        chosen = reading.columns.get(axis) or named.get(axis)
        series = _first(source.label, plain, [chosen]) if chosen else None
        if series := series or _first(source.label, free, _USUAL[axis]):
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
    return found


def _holds_dates(series: Series) -> bool:
    """Whether a column, whatever its name, has dates in it."""
    try:
        series.read()
    except InputError:
        try:
            return series.times(None, None).dtype.kind == "M"
        except InputError as error:
            return "--date-order" in str(error)
    return False


def _name_and_unit(header: str) -> tuple[str, str | None]:
    """Hour_Minute is not an hour in minutes."""
    return (header, None) if name_key(header) in _CLOCKS else split_unit(header)


def _key(header: str) -> str:
    return name_key(_name_and_unit(header)[0])


def _first(label: str, series: list[Series], wanted: Iterable[str]) -> Series | None:
    keys: dict[str, list[Series]] = {}
    for each in series:
        for key in {name_key(each.header), _key(each.header)}:
            keys.setdefault(key, []).append(each)
    for name in wanted:
        alike = keys.get(name_key(name), [])
        exact = [each for each in alike if name in (each.header, split_unit(each.header)[0])]
        if len(alike) > 1 and len(exact) != 1:
            raise InputError(
                f"{label}: the columns '{alike[0].header}' and '{alike[1].header}' both give "
                f"{name}. Name one with --column, as in --column time=NAME."
            )
        if alike:
            return (exact or alike)[0]
    return None


def stated_stamps(source: Source, axes: Mapping[str, Series], reading: Reading) -> str | None:
    """Whether times mark their periods' "start", "middle" or "end"; None if nothing says."""
    by_name = by_notes = None
    if time := axes.get("time") or axes.get("hour") or axes.get("date"):
        by_name = stamps_in_name(time.header)
        by_notes = stamps_in_notes(as_notes(time.attrs)) or stamps_in_notes(source.notes)
    return reading.stamps or by_name or source.stamps or by_notes


def stated_zone(source: Source, axes: Mapping[str, Series], reading: Reading) -> Zone:
    """The zone of the file's `written_times`."""
    headers = [series.header for axis, series in axes.items() if axis != "z"]
    entries = (reading.entries[header].units for header in headers if header in reading.entries)
    return source.zone(headers, reading.units.get("time") or next(filter(None, entries), None))


def read_times(source: Source, axes: dict[str, Series], reading: Reading) -> np.ndarray:
    """The `written_times` of a file that is read by itself, in UTC if its zone is known."""
    times, zone = written_times(source, axes, reading), stated_zone(source, axes, reading)
    given = reading.utc_offset if zone.evidence < Evidence.TIMES else None
    times = in_utc(source.label, times, zone, given)
    warn_of_steps_back(source, times, axes["z"].read() if "z" in axes else None)
    return times


def written_times(source: Source, axes: dict[str, Series], reading: Reading) -> np.ndarray:
    """datetime64, or timedelta64 where the file gives no year. A gap is NaT.

    The parts that another column makes needless are taken out of `axes`.
    """
    return carry_midnight(_joined_parts(source, axes, reading), source.place)


def _joined_parts(source: Source, axes: dict[str, Series], reading: Reading) -> np.ndarray:
    if "time" in axes and "day" in axes and "year" not in axes and not _counts(axes["day"]):
        _forget(axes, "day", "month")  # a weekday, or an experiment's one day
    dated = "date" in axes or "day" in axes or "day_of_year" in axes
    clock = None
    if "time" in axes:
        clock = _time_column(source, axes["time"], reading, dated)
        _forget(axes, "hour", "minute", "second")
        if clock.dtype.kind == "M":
            _forget(axes, *TIME_PARTS[1:])
            return clock
    elif "hour" in axes:
        clock = _hours(source, axes)
    if not dated:
        return _no_times(source, "z" in axes) if clock is None else clock
    if "date" in axes:
        _forget(axes, "year", "month", "day", "day_of_year")
        days = _date_column(source, axes["date"], reading, alone=clock is None)
        if clock is not None and days.dtype.kind != "M":
            raise InputError(
                f"{source.label}: '{axes['date'].header}' should hold dates, beside the times of "
                "day. Give one column with both."
            )
    else:
        days = _days(source, axes, whole=clock is not None)
    if clock is None:
        return days
    if "date" not in axes and (clock > np.timedelta64(1, "D")).any():
        return clock  # it counts from the start, and not from midnight
    # A spreadsheet may write the time into the date too.
    return days.astype(f"{days.dtype.kind}8[D]").astype(days.dtype) + clock


def _forget(axes: dict[str, Series], *parts: str) -> None:
    for part in parts:
        axes.pop(part, None)


def is_about_time(header: str) -> bool:
    keys = _key(header), _key(without_zone(header))
    return any(key in TIME_HEADERS for key in keys) or header in ("time_bnds", "time_bounds")


def _units(series: Series, reading: Reading) -> str | None:
    entry = reading.entries.get(series.header)
    own = series.units or _name_and_unit(series.header)[1]
    return reading.units.get("time") or (entry.units if entry else None) or own


def _bare_numbers(series: Series) -> np.ndarray | None:
    """The column's numbers, unless it holds text, times, or numbers that spell dates."""
    try:
        numbers = series.read()
    except InputError:
        return None
    return numbers if are_bare(numbers) else None


def _counts(series: Series) -> bool:
    numbers = _bare_numbers(series)
    return numbers is not None and np.nanmax(numbers) > np.nanmin(numbers)


def _time_column(source: Source, series: Series, reading: Reading, dated: bool) -> np.ndarray:
    units, key = _units(series, reading), _key(series.header)
    spelt = bool(re.fullmatch("hh:?mm", units or "", re.IGNORECASE))
    if units and not spelt and without_zone(units):
        return series.times(units, reading.date_order)
    if (numbers := _bare_numbers(series)) is None:
        return series.times(None, reading.date_order)
    place = f"{source.label}, column '{series.header}'"
    known = numbers[np.isfinite(numbers)]
    # 0, 600, 1200 could be seconds or minutes as well, and 0, 10, 20 hours.
    telling = dated and known.max() > 24 and (known % 60).any() and _are_hhmm(known).all()
    if spelt or telling or key in _CLOCKS[: -len(_ZONES)] or (key in _ZONES and known.max() > 24):
        return _hhmm(source, series, numbers)
    if dated:
        raise InputError(
            f"{place}: beside a date, its numbers have no unit of time. {_UNIT_REMEDY}"
        )
    remedy = _UNIT_REMEDY
    for low, high, name, count in _COUNTS:
        if low < known.min() and known.max() < high and (high > 1e5 or _are_days(known)):
            remedy = f"If they are {name}, give --units 'time={count}'; else give --units time=s."
            if not count.startswith("s "):
                raise InputError(
                    f"{place}: its numbers, such as {known[0]:.12g}, have no unit. {remedy}"
                )
    if reading.averaging:
        raise InputError(f"{place}: averaging needs the unit of time. {remedy}")
    warnings.warn(
        f"{place} has no unit, so the records are labelled in seconds. {remedy}",
        ModelWarning,
        stacklevel=2,
    )
    return series.times("s", None)


def _are_days(numbers: np.ndarray) -> bool:
    """Records of means are not a second or less apart."""
    steps = np.diff(np.unique(numbers))
    return bool(np.median(steps) <= 1 if len(steps) else numbers[0] % 1)


def _date_column(source: Source, series: Series, reading: Reading, alone: bool) -> np.ndarray:
    if alone:
        return _time_column(source, series, reading, dated=False)
    entry = reading.entries.get(series.header)
    return series.times(entry.units if entry else None, reading.date_order)


def _are_hhmm(numbers: np.ndarray) -> np.ndarray:
    return (numbers % 1 == 0) & (numbers % 100 < 60) & (numbers >= 0) & (numbers <= 2400)


def _hhmm(source: Source, series: Series, numbers: np.ndarray) -> np.ndarray:
    _require(source, series, numbers, _are_hhmm(numbers), "a time of day as HHMM")
    return duration(3600 * (numbers // 100) + 60 * (numbers % 100))


def _require(
    source: Source, series: Series, numbers: np.ndarray, sound: np.ndarray, what: str
) -> None:
    if (wrong := ~sound & ~np.isnan(numbers)).any():
        row = int(wrong.argmax())
        raise InputError(
            f"{source.place(row)}, column '{series.header}': {numbers[row]:g} is not {what}. "
            "Correct it, or name the column of times with --column time=NAME."
        )


def _part(
    source: Source, series: Series, what: str, low: int, high: int, whole: bool
) -> np.ndarray:
    numbers = series.read()
    sound = (numbers >= low) & (numbers <= high) & ((numbers % 1 == 0) | (not whole))
    _require(source, series, numbers, sound, what)
    return numbers


def _hours(source: Source, axes: Mapping[str, Series]) -> np.ndarray:
    hour = axes["hour"]
    if (numbers := _bare_numbers(hour)) is None:
        return hour.times(None, None)
    if not axes.keys() & {"date", "day", "day_of_year", "minute"}:
        # They may count from the start.
        return decode_times(_part(source, hour, "a number of hours", 0, 10**6, False), "h")
    if np.nanmax(numbers) > 24 and "minute" not in axes:
        return _hhmm(source, hour, numbers)
    clock = decode_times(_part(source, hour, "an hour", 0, 24, "minute" in axes), "h")
    for part, seconds in (("minute", 60), ("second", 1)):
        if part in axes:
            clock = clock + duration(seconds * _part(source, axes[part], f"a {part}", 0, 60, False))
    return clock


def _days(source: Source, axes: Mapping[str, Series], whole: bool) -> np.ndarray:
    """From year, month and day, or from a day's number: 1 January is 1."""
    by_month = "month" in axes and "day" in axes and ("year" in axes or "day_of_year" not in axes)
    series = axes["day"] if by_month else axes.get("day_of_year") or axes["day"]
    first = 1 if "year" in axes else 0
    day = _part(source, series, "a day", first, 32 if by_month else 367, whole=False)
    elapsed = decode_times((np.floor(day) if whole else day), "days") - np.timedelta64(1, "D")
    if "year" not in axes:
        if by_month:
            raise InputError(f"{source.label} has months and days, but no column 'year'. Add one.")
        return elapsed
    year = _part(source, axes["year"], "a year", 0, 2200, whole=True)
    year = np.where(year < 100, 1969 + (year - 69) % 100, year)  # as POSIX does
    _require(source, axes["year"], year, year >= 1700, "a year")
    month = _part(source, axes["month"], "a month", 1, 12, whole=True) if by_month else 1
    start = (12 * (year - 1970) + month - 1).astype("timedelta64[M]") + np.datetime64("1970-01")
    end = start + np.timedelta64(1 if by_month else 12, "M")
    times = start.astype("datetime64[ns]") + elapsed
    last = end.astype("datetime64[ns]") - np.timedelta64(int(by_month), "ns")
    _require(source, series, day, ~(times > last), "a day of that month or year")
    return times


def _no_times(source: Source, is_long: bool) -> np.ndarray:
    """One profile needs no time."""
    if source.rows > 1 and not is_long:
        headers = list(dict.fromkeys(series.header for series in source.series))
        raise InputError(
            f"{source.label} has no column of times. Its columns are: {', '.join(headers[:30])}. "
            "Name one 'time', or give --column time=NAME."
        )
    return np.zeros(source.rows, "timedelta64[ns]")
