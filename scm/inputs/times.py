"""Times, from text in the usual notations or from numbers with a unit."""

import datetime
import re
from calendar import monthrange
from collections.abc import Callable

import numpy as np

from scm.errors import warn
from scm.inputs.cells import MISSING_WORDS
from scm.inputs.cf_time import decode_times, duration, origin_has_zone
from scm.inputs.zones import ZONE, fixed_offset
from scm.units import is_convertible

DATE_ORDERS = ("dmy", "mdy", "ymd")
TIME_NAMES = (
    *("time", "timestamp", "datetime", "date_time", "date/time", "timestamp_start"),
    *("elapsed", "date"),
)

_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"(?:^|(?<=[\sT_]))(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]\.?m\.?)?"
    rf"\s*(z|[-+]\d\d?(?::?\d\d)?|00:00|{ZONE})?$",
    re.IGNORECASE | re.ASCII,
)
_DATE = re.compile(r"(\w{1,9})[-/.,\s]+(\w{1,9})[-/.,\s]+(\d{1,4})\.?", re.ASCII)
# 20240531T1830Z, and 2024-05-31 1830
_PACKED = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)[ T_](\d\d):?(\d\d)(?::?(\d\d))?", re.ASCII)
_SINCE_THE_START = re.compile(r" since (the )?(start|begin)\D*$", re.IGNORECASE)
_DAY = np.timedelta64(1, "D")
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_FIRST_YEAR, _LAST_YEAR = 1700, 2200  # within the reach of datetime64[ns]
_NOT_A_TIME = (
    "is not a date and time. Write it as 2024-05-31 18:30, or as a plain number with its unit in "
    "the header, or remove the row."
)


class TimeError(ValueError):
    """What is wrong with the cell at `index`, worded to follow that cell's text."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index = index


def from_text(cells: list[str], date_order: str | None = None) -> np.ndarray:
    """datetime64 (in UTC where a zone is given), or timedelta64 for clock times alone."""
    seconds = np.full(len(cells), np.nan)
    dates: dict[str, list[int]] = {}
    zoned: dict[bool, int] = {}
    for index, cell in enumerate(cells):
        if cell.lower() in MISSING_WORDS:
            continue
        cell, clock = _with_its_clock(cell)
        seconds[index] = _clock_seconds(index, clock) if clock else 0.0
        if clock:
            zoned.setdefault(bool(clock[5]), index)
        date = cell[: clock.start()].rstrip("Tt_, ") if clock else cell
        dates.setdefault(date, []).append(index)
    if len(zoned) > 1:
        raise TimeError(
            max(zoned.values()), "differs from the rest in its time zone. Give all or none a zone."
        )
    if set(dates) == {""}:
        return duration(seconds)
    for rows, day in zip(dates.values(), _days(dates, date_order), strict=True):
        seconds[rows] += day * 86400.0
    return np.datetime64(0, "ns") + duration(seconds)


def _with_its_clock(cell: str) -> tuple[str, re.Match[str] | None]:
    if cell[13:14] != ":" and (packed := _PACKED.match(cell)):
        cell = "{}-{}-{} {}:{}:{}".format(*packed.groups("00")) + cell[packed.end() :]
    return cell, _CLOCK.search(cell, max(len(cell) - 35, 0))


def has_zone(text: str) -> bool:
    """Whether a cell, or a unit with an origin, names its own time zone."""
    if " since " in text:
        return origin_has_zone(text)
    clock = _with_its_clock(text)[1]
    return bool(clock and clock[5])


def from_cell(cell: str) -> datetime.datetime:
    """One date, written in any way that a table may have it. Raises TimeError."""
    is_packed = cell.isascii() and cell.isdigit() and _spells_date(float(cell))
    time = from_text([_spelt(float(cell)) if is_packed else cell])[0]
    if time.dtype.kind != "M" or np.isnat(time):
        raise TimeError(0, _NOT_A_TIME)
    return time.astype("datetime64[us]").item()


def carry_midnight(times: np.ndarray, place: Callable[[int], str]) -> np.ndarray:
    """Move on by a day, with a warning, each 00:00 that a logger wrote for 24:00.

    Such a time is a day behind its place in a series that runs forward on both sides of it.
    """
    starts = np.flatnonzero(np.concatenate([[True], times[1:] != times[:-1]]))
    if times.dtype.kind != "M" or len(starts) < 3:
        return times
    steps, none = np.diff(times[starts]), np.timedelta64(0, "s")
    if not len(forward := steps[(steps > none) & (steps < _DAY)]):
        return times
    fits = (steps + _DAY > none) & (steps + _DAY <= np.median(forward))
    fits[:-1] &= steps[1:] > _DAY
    fits[-1] &= (steps[:-1][~fits[:-1]] > none).all()  # a long table starts again at each height
    is_shuffled = ((steps < none) & ~fits).mean() > 1 / 3
    if is_shuffled or not fits.any():
        return times
    late = np.repeat(np.concatenate([[False], fits]), np.diff(starts, append=len(times)))
    warn(
        f"{place(int(late.argmax()))}: time steps back, as if 00:00 were written for 24:00. "
        f"Such times ({fits.sum()} in all) are moved on by a day."
    )
    return np.where(late, times + _DAY, times)


def date_order_in(pattern: str | None) -> str | None:
    """The order that a header's pattern, such as "MM/DD/YYYY hh:mm", states."""
    match = re.match(r"([dmy])\1*[-/. ]([dmy])\2*[-/. ]([dmy])", (pattern or "").lower())
    return order if match and (order := "".join(match.groups())) in DATE_ORDERS else None


def are_bare(values: np.ndarray) -> bool:
    """Whether these numbers spell no date, and so need a unit."""
    present = values[np.isfinite(values)]
    return len(present) > 0 and not _spells_date(present[0])


def from_numbers(values: np.ndarray, units: str | None, calendar: str = "standard") -> np.ndarray:
    """Times from numbers in `units` ("h", "s since 2024-05-31"), or that spell a date."""
    present = np.flatnonzero(np.isfinite(values))
    if not len(present):
        raise TimeError(0, "is no time, and nor is any other in this column. Fill them in.")
    first = int(present[0])
    units = units and _SINCE_THE_START.sub("", units)
    step, _, origin = (units or "").partition(" since ")
    if not is_convertible(step, "s"):
        if _spells_date(values[first]) and not origin:
            return from_text([_spelt(value) for value in values.tolist()])
        raise TimeError(
            first,
            "is a number with no unit of time. Put one in the header, as in 'time (s)', 'time (h)' "
            "or, for a spreadsheet's day numbers, 'time (days since 1899-12-30)'.",
        )
    try:
        return decode_times(values, str(units), calendar)
    except ValueError as error:
        row = int(np.nanargmax(np.abs(values))) if "centuries" in str(error) else first
        raise TimeError(row, f"cannot be read: {error}") from None


def _spells_date(value: float) -> bool:
    return bool(re.fullmatch(r"(19|20)\d{6}(\d\d){0,3}", f"{value:.15g}"))


def _spelt(value: float) -> str:
    if np.isnan(value):
        return ""
    digits = f"{value:.15g}".ljust(14, "0")
    return re.sub(r"^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$", r"\1-\2-\3 \4:\5:\6", digits)


def _clock_seconds(index: int, clock: re.Match[str]) -> float:
    hour, minute = int(clock[1]), int(clock[2])
    second = float(clock[3].replace(",", ".")) if clock[3] else 0.0
    if clock[4]:
        if not 1 <= hour <= 12:
            raise TimeError(index, _NOT_A_TIME)
        hour = hour % 12 + 12 * (clock[4][0] in "pP")
    total = 3600 * hour + 60 * minute + second
    if minute > 59 or second > 60 or (total > 86400 and clock.start() > 0):
        raise TimeError(index, _NOT_A_TIME)
    if clock[5]:
        if (offset := fixed_offset(clock[5])) is None:
            raise TimeError(index, "has a zone that gives no one offset. Write it as in +02:00.")
        total -= offset
    return total


def _days(dates: dict[str, list[int]], date_order: str | None) -> list[int]:
    """Days since 1970 in the one order of day, month and year that fits every date."""
    readings = {
        order: [_day(date, order) for date in dates]
        for order in ([date_order] if date_order else DATE_ORDERS)
    }
    whole = {order: days for order, days in readings.items() if None not in days}
    rows = [indices[0] for indices in dates.values()]
    if not whole:
        furthest = max(days.index(None) for days in readings.values())
        raise TimeError(rows[furthest], _NOT_A_TIME)
    first, *others = whole.values()
    for position, row in enumerate(rows):
        if any(days[position] != first[position] for days in others):
            raise TimeError(
                row,
                f"is ambiguous: its order could be {' or '.join(whole)}. Write dates as "
                "2024-05-31, or give the date order (--date-order for tower tables).",
            )
    return [day for day in first if day is not None]


def _day(date: str, order: str) -> int | None:
    if not (match := _DATE.fullmatch(date)):
        return None
    if len(match[1]) == 4 and match[1].isdigit():
        order = "ymd"
    elif match[1].isalpha():
        order = "mdy"
    elif match[2].isalpha():
        order = "dmy"
    fields = dict(zip(order, match.groups(), strict=True))
    year, month, day = fields["y"], fields["m"].lower(), fields["d"]
    for number, name in enumerate(_MONTHS.split(), 1):
        if len(month) >= 3 and name.startswith(month):
            month = str(number)
    if not (year + month + day).isdigit() or len(year) not in (2, 4) or len(day) > 2:
        return None
    full_year = int(year) if len(year) == 4 else 1969 + (int(year) - 69) % 100  # as POSIX does
    if not (_FIRST_YEAR <= full_year <= _LAST_YEAR and 1 <= int(month) <= 12):
        return None
    if not 1 <= int(day) <= monthrange(full_year, int(month))[1]:
        return None
    return datetime.date(full_year, int(month), int(day)).toordinal() - _EPOCH
