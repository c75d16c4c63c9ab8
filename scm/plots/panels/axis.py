"""What an axis shows: a quantity of the catalogue, a time, or a list of names."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np

from scm.output.clock import day_text, start_date
from scm.plots.panels.text import literal
from scm.quantities import find, units_text

if TYPE_CHECKING:
    import xarray as xr

_HOUR, _DAY = 3600, 86400
_CLOCK_STEPS = (60, 300, 600, 900, 1800, *(_HOUR * n for n in (1, 2, 3, 4, 6, 12)))  # s
_DAY_STEPS = tuple(_DAY * n for n in (1, 2, 3, 4, 7, 10, 14, 21))
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 600)
_LONGEST_NAME = 30
# A narrower axis would show rounding noise as structure.
_LEAST_SPAN = {"theta": 0.1, "theta_l": 0.1, "temperature": 0.1, "speed": 0.1}


@dataclass(frozen=True)
class Axis:
    """Limits and ticks are in the units of the marks, which `scale` and `offset` convert.

    Attributes:
        label: With the unit that is shown.
        log: A logarithmic axis becomes linear if it has no positive value to show.
        linear_within: Makes it logarithmic on both sides of zero, beyond this size.
        limits: An end that is None follows the marks.
        least_span: The narrowest range that may follow from the marks.
        ticks: Their labels by position; by default round numbers.
        fewer_ticks: For a panel that is too narrow for `ticks`.
        shared: Panels with equal axes of this sort get the same limits. Only the left one of a
            row, or the lowest of a column, is labelled.
    """

    label: str = ""
    scale: float = 1.0
    offset: float = 0.0
    log: bool = False
    linear_within: float | None = None
    limits: tuple[float | None, float | None] = (None, None)
    least_span: float = 0.0
    ticks: Mapping[float, str] | None = None
    fewer_ticks: Mapping[float, str] | None = None
    shared: bool = False

    def shown(self, values: Any) -> np.ndarray:
        return np.asarray(values, float) * self.scale + self.offset

    @property
    def shown_limits(self) -> list[float | None]:
        return [end if end is None else float(self.shown(end)) for end in self.limits]

    def but(self, **changes: Any) -> "Axis":
        return replace(self, **changes)


def axis_of(name: str, attrs: Mapping[str, Any] | None = None, words: str = "") -> Axis:
    """The axis of a quantity. `words` replace its name, but keep its unit.

    A variable that the catalogue lacks, such as a tracer, is labelled from its own `attrs`.
    """
    if entry := find(name):
        words, (units, scale) = words or entry.label or entry.long_name, entry.display
    else:
        meaning = str((attrs or {}).get("long_name", name))
        short = len(meaning) <= _LONGEST_NAME
        words = words or literal(meaning if short else name.replace("_", " "), 45)
        units, scale = literal(units_text(str((attrs or {}).get("units", "1"))), 20), 1.0
    return Axis(
        f"{words} ({units})" if units else words,
        scale,
        log=bool(entry and entry.logarithmic),
        least_span=_LEAST_SPAN.get(name, 0.0),
    )


def rows_axis(names: Iterable[str], shared: bool = False) -> Axis:
    """An upright axis with the names at 0, 1, 2 ... from the top."""
    ticks: dict[float, str] = dict(enumerate(names))
    return Axis(limits=(max(len(ticks), 1) - 0.5, -0.5), ticks=ticks, shared=shared)


def time_axis(runs: Sequence["xr.Dataset"]) -> Axis:
    """For the `elapsed` of these runs. Those that start at different dates share no clock."""
    start, *others = {start_date(run) for run in runs}
    elapsed = np.concatenate([np.ravel(run.elapsed) for run in runs])
    return clock_axis(None if others else start, elapsed.min(), elapsed.max())


def clock_axis(start: datetime | None, first: float, last: float, zone: str = "UTC") -> Axis:
    """For seconds since a `start`, marked with the clock's times if that is known."""
    last = max(last, first + 1)
    axis = Axis(scale=1 / _HOUR, limits=(first, last))
    if start is None or last - first < _CLOCK_STEPS[0]:
        if last - first > 5 * _DAY:
            return axis.but(label="time since the start (days)", scale=1 / _DAY)
        step = _step(last - first, 5) or _DAY
        ticks = {time: f"{time / _HOUR:g}" for time in _multiples(step, first, last)}
        return axis.but(label="time since the start (h)", ticks=ticks if step >= _HOUR else None)
    words = "time" if last - first <= 5 * _CLOCK_STEPS[-1] else "date"
    usual, fewer = (_date_ticks(start, first, last, intervals) for intervals in (5, 3))
    return axis.but(label=f"{words} ({zone})" if zone else words, ticks=usual, fewer_ticks=fewer)


def _step(span: float, intervals: int) -> int | None:
    """The least round one that gives no more intervals. None if that takes months."""
    return next((step for step in (*_CLOCK_STEPS, *_DAY_STEPS) if step * intervals >= span), None)


def _date_ticks(start: datetime, first: float, last: float, intervals: int) -> dict[float, str]:
    begin, end = (start + timedelta(seconds=float(time)) for time in (first, last))
    step = _step(last - first, intervals)
    dates = _clock_ticks(begin, end, step) if step else _month_ticks(begin, end, intervals)
    return {(date - start).total_seconds(): text for date, text in dates.items()}


def _multiples(step: float, first: float, last: float) -> list[float]:
    counts = range(math.ceil(first / step - 1e-9), math.floor(last / step + 1e-9) + 1)
    return [step * count for count in counts]


def _clock_ticks(begin: datetime, end: datetime, step: float) -> dict[datetime, str]:
    """Below the times stands each new day, and below the days each new month."""
    midnight = datetime(begin.year, begin.month, begin.day)
    ticks, before = {}, ""
    for seconds in _multiples(step, *((date - midnight).total_seconds() for date in (begin, end))):
        date = midnight + timedelta(seconds=seconds)
        fine, coarse = (f"{date:%H:%M}", day_text(date)) if step < _DAY else day_text(date).split()
        ticks[date], before = fine if coarse == before else f"{fine}\n{coarse}", coarse
    return ticks


def _month_ticks(begin: datetime, end: datetime, intervals: int) -> dict[datetime, str]:
    first, last = (12 * date.year + date.month - 1 for date in (begin, end))
    fitting = (step for step in _MONTH_STEPS if last - first <= intervals * step)
    months = map(round, _multiples(next(fitting, _MONTH_STEPS[-1]), first, last))
    dates = (datetime(month // 12, month % 12 + 1, 1) for month in months)
    return {date: f"{date:%b}\n{date.year}" for date in dates if date >= begin}
