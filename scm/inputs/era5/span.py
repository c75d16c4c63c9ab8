"""The times of a run among those of ERA5's files."""

from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from scm.errors import InputError
from scm.inputs.forcing import HOUR, SPARE_TIME

_LONGEST_STEP = 6 * HOUR
_DEFAULT_DAYS = 31


class Span(NamedTuple):
    start: datetime
    duration: float  # s

    def seconds(self, dates: np.ndarray) -> np.ndarray:
        return (dates - np.datetime64(self.start)) / np.timedelta64(1, "s")

    def date(self, seconds: float) -> str:
        return f"{self.start + timedelta(seconds=seconds):%Y-%m-%d %H:%M}"

    def count(self, time: np.ndarray) -> int:
        """How many of these times the run needs, if the first is at or before its start."""
        return int(np.searchsorted(time, self.duration)) + 1

    def covering(self, time: np.ndarray, subject: str) -> slice:
        """The times that cover the run without a gap, and up to a day more."""
        first, last = _stretch(time)
        if first >= 0 and time[last] >= self.duration:
            end = min(last, int(np.searchsorted(time, self.duration + SPARE_TIME)))
            return slice(first, end + 1)
        if first >= 0 and last < len(time) - 1:
            span = f"no times between {self.date(time[last])} and {self.date(time[last + 1])}"
        else:
            span = f"only the times from {self.date(time[0])} to {self.date(time[-1])}"
        raise InputError(
            f"{subject} {span} UTC, but the run is from {self.date(0)} to "
            f"{self.date(self.duration)}. Change `start` or `duration`, or download every hour of "
            "those days."
        )


def longest_span(dates: np.ndarray, start: datetime, warnings: list[str]) -> Span:
    """Up to the first gap. If that leaves nothing, a length at which `covering` names the gap."""
    span = Span(start, HOUR)
    last = _stretch(time := span.seconds(dates))[1]
    if time[last] > _DEFAULT_DAYS * 24 * HOUR:
        warnings.append(f"the run takes {_DEFAULT_DAYS} days. For more, give `duration`.")
        return Span(start, _DEFAULT_DAYS * 24 * HOUR)
    if time[last] > 0 and last < len(time) - 1:
        warnings.append(
            f"the files have no times between {span.date(time[last])} and "
            f"{span.date(time[last + 1])} UTC, so the run ends at the first of these. To go on, "
            "download every hour."
        )
    return Span(start, float(time[last])) if time[last] > 0 else span


def _stretch(time: np.ndarray) -> tuple[int, int]:
    """The index of the last time up to the start, or -1, and of the last before the next gap."""
    first = int(np.searchsorted(time, 0, "right")) - 1
    gaps = np.flatnonzero(np.diff(time[max(first, 0) :]) > _LONGEST_STEP)
    return first, max(first, 0) + int(gaps[0]) if len(gaps) else len(time) - 1
