"""The one decoder of numbers that count time: "hours since 2006-07-01 00:00:00 0:00", or "s".

cftime does the calendars, and is given the origin's date alone. Both it and xarray misread some
real origins without a word: to `xarray.decode_cf`, ARM's "12:00:00 0:00" is midnight, "UTC+2" is
behind UTC, and "CET" is UTC.
"""

import re
from datetime import datetime
from typing import Any

import numpy as np

from scm.inputs.zones import ZONE, fixed_offset
from scm.units import convert

# As in UDUNITS, the date and the clock may each be packed: 20240531T1200.
_ORIGIN = re.compile(
    r"(?P<date>\d{1,4}[-/.]\d\d?[-/.]\d\d?|\d{8})"
    r"(?:[ T_]+(?P<clock>\d{4}(?:\d\d(?:\.\d*)?)?|\d\d?(?::\d\d?(?::\d\d?(?:\.\d*)?)?)?))?"
    rf"(?:\s*\(?(?P<name>Z|{ZONE})\)?)?"
    r"(?:\s*(?P<offset>(?(clock)[-+ ]|[-+])\d\d?(?::?\d\d)?))?(?:\s*\(?UTC\)?)?",
    re.IGNORECASE | re.ASCII,
)
_ORDINARY = ("standard", "gregorian", "proleptic_gregorian")
_EPOCH = datetime(1970, 1, 1)
_REACH = 9e9  # of datetime64[ns], in seconds
_SINGLE_PRECISION_SLACK = 0.005  # s


def decode_times(values: Any, units: str, calendar: str = "standard") -> np.ndarray:
    """datetime64[ns] in UTC, or timedelta64[ns] if `units` has no origin. NaN gives NaT.

    Raises ValueError with a sentence that says what is wrong and how to mend it.
    """
    dated = "since" in units.lower().split()
    seconds = seconds_since(values, units, _EPOCH, calendar)
    if (np.abs(seconds) > _REACH).any():
        raise ValueError(f"in '{units}', its times are centuries away. Check the unit.")
    if dated and calendar.lower() not in _ORDINARY:
        return _model_dates(seconds, calendar)
    return np.datetime64(_EPOCH, "ns") + duration(seconds) if dated else duration(seconds)


def seconds_since(
    values: Any, units: str, start: datetime, calendar: str = "standard"
) -> np.ndarray:
    """Seconds from `start`, in any year and calendar. Without an origin, they count from it."""
    step, *origin = re.split(r"\s+since\s+", units.strip(), maxsplit=1, flags=re.IGNORECASE)
    try:
        scale = convert(1.0, step, "s")
    except ValueError:
        raise ValueError(
            f"'{units}' is no unit of time. Write it as 's', 'h' or 'seconds since 2024-05-31'."
        ) from None
    seconds = _without_rounding_errors(np.asarray(values, dtype=float), scale)
    return np.round(seconds + (_offset(origin[0], start, calendar) if origin else 0.0), 3)


def origin_has_zone(units: str) -> bool:
    """Whether units such as "s since 2024-05-31 00:00 +2" name their zone."""
    match = _ORIGIN.fullmatch(re.split(r"(?i)\ssince\s+", units.strip())[-1])
    return bool(match and (match["name"] or match["offset"]))


def duration(seconds: np.ndarray) -> np.ndarray:
    """timedelta64[ns], to the millisecond."""
    return np.round(seconds * 1e3).astype("timedelta64[ms]").astype("timedelta64[ns]")


def _offset(origin: str, start: datetime, calendar: str) -> float:
    """Seconds from `start` to the origin."""
    import cftime

    problem = f"its times count from '{origin}'. Write that date as 2024-05-31 18:30."
    if not (match := _ORIGIN.fullmatch(origin)):
        raise ValueError(problem)
    year, month, day = re.findall(r"^\d{1,4}|\d\d?", match["date"])
    parts = re.findall(r"\d\d?(?:\.\d*)?", match["clock"] or "0")
    clock = sum(float(part) * scale for part, scale in zip(parts, (3600, 60, 1), strict=False))
    zone = fixed_offset(match["offset"] or match["name"] or "UTC")
    if zone is None or clock > 86400:
        raise ValueError(f"{problem[:-1]}, with any zone as in +02:00.")
    try:
        midnight = cftime.datetime(int(year), int(month), int(day), calendar=calendar.lower())
        own_start = cftime.datetime(*start.timetuple()[:6], calendar=calendar.lower())
    except (ValueError, KeyError):
        raise ValueError(
            f"'{origin}' cannot be placed in the calendar '{calendar}'. Give real dates, or if "
            "other columns give the time, leave this one out with --exclude."
        ) from None
    return (midnight - own_start).total_seconds() + clock - zone


def _model_dates(seconds: np.ndarray, calendar: str) -> np.ndarray:
    """The dates of a model's calendar, such as one without leap years, as ordinary dates."""
    import cftime

    known = np.isfinite(seconds)
    dates = cftime.num2date(seconds[known], f"seconds since {_EPOCH}", calendar.lower())
    times = np.full(seconds.shape, np.datetime64("NaT", "ns"))
    try:
        times[known] = [np.datetime64(date.isoformat()) for date in dates]
    except ValueError:
        raise ValueError(f"it has the calendar '{calendar}'. Give ordinary dates.") from None
    return times


def _without_rounding_errors(values: np.ndarray, scale: float) -> np.ndarray:
    """Seconds, on whole minutes or seconds if all miss them by no more than their precision.

    Single precision puts 10 minutes at 600.00002 s, and day 134.5208 is 3 s short of 12:30.
    """
    seconds, known = values * scale, values[np.isfinite(values)]
    if not known.size or np.abs(known).max() > 1e30:
        return seconds
    slack = 0.0
    if single := bool((known.astype(np.float32) == known).all() and (known % 1).any()):
        spacing = float(np.spacing(np.float32(np.abs(known).max())))
        slack = max(2 * spacing * scale, _SINGLE_PRECISION_SLACK)
    if scale >= 3600:
        decimals = next((n for n in range(7) if (np.round(known, n) == known).all()), 0)
        slack = max(slack, 10.0**-decimals * scale if decimals > 1 else 0.0)
    for step in (600.0, 60.0, 1.0):
        whole = np.round(seconds / step) * step
        apart = len(np.unique(whole)) == len(np.unique(seconds))
        if apart and slack < step / 4 and not (np.abs(whole - seconds) > slack).any():
            return whole
    near = np.abs(whole - seconds) <= (0.5 if scale > 3600 else single * _SINGLE_PRECISION_SLACK)
    return np.where(near, whole, seconds)
