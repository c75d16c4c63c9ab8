"""What several ERA5 files hold together around one place, over the times of a run."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from scm.bases.era5.file import Era5File
from scm.bases.era5.names import ON_LEVELS, UNCHANGING, VARIABLES, download
from scm.bases.era5.neighbourhood import Neighbourhood, middle
from scm.bases.records import SPARE_TIME
from scm.errors import InputError

HOUR = 3600.0
_LONGEST_STEP = 6 * HOUR
_DEFAULT_DAYS, _MOST_TIMES = 31, 3000  # more times would pass the limit on a case's tables
_LOWEST_PRESSURE = 1e4  # Pa; the air above is never part of a run


class Series(NamedTuple):
    time: np.ndarray  # s from the start
    values: np.ndarray


class Extract:
    """Variables are read when they are asked for. `said` gives the user's value of a case's key.

    `lacks` gathers what stops the run and `warnings` what was assumed, to be said all at once.
    """

    def __init__(self, files: list[Era5File], said: Callable[[str], Any]) -> None:
        self.files, self.said = files, said
        self.lacks: list[str] = []
        self.warnings: list[str] = []
        self.at_surface = cache(self._at_surface)
        aloft = [file for file in files if len(file.pressure)]
        self.around = Neighbourhood((aloft or files)[0], *self._place((aloft or files)[0]))
        dates = np.unique(np.concatenate([file.dates for file in aloft or files]))
        self.start: datetime = said("start") or dates[0].astype("datetime64[s]").item()
        time = self._seconds(dates)
        self.duration = said("duration") or self._longest_run(time)
        self.time = time[self._stretch(time, "the files have")]
        if len(self.time) > _MOST_TIMES:
            raise InputError(
                f"the run would take {len(self.time)} of the files' times, and the limit is "
                f"{_MOST_TIMES}. Shorten `duration`."
            )
        self.times_in_run = int(np.searchsorted(self.time, self.duration)) + 1
        levels = np.unique(np.concatenate([file.pressure for file in files]))[::-1]
        self.pressure = levels[levels >= _LOWEST_PRESSURE]

    def _place(self, file: Era5File) -> tuple[float, float]:
        latitude, longitude = self.said("site.latitude"), self.said("site.longitude")
        if latitude is not None and longitude is not None:
            return latitude, longitude
        north, east = middle(file)
        place = north if latitude is None else latitude, east if longitude is None else longitude
        if len(file.latitude) * len(file.longitude) > 1:
            self.warnings.append(
                f"the place is taken to be at latitude {place[0]:g}, longitude {place[1]:g}, in "
                "the middle of the files' area. For another, give site.latitude and site.longitude."
            )
        return place

    def _seconds(self, dates: np.ndarray) -> np.ndarray:
        return (dates - np.datetime64(self.start)) / np.timedelta64(1, "s")

    def _date(self, seconds: float) -> str:
        return f"{self.start + timedelta(seconds=seconds):%Y-%m-%d %H:%M}"

    def _longest_run(self, time: np.ndarray) -> float:
        """Up to the first gap. If that leaves nothing, a length at which `_stretch` names it."""
        last = _end_of_stretch(time, max(int(np.searchsorted(time, 0, "right")) - 1, 0))
        if time[last] > _DEFAULT_DAYS * 24 * HOUR:
            self.warnings.append(f"the run takes {_DEFAULT_DAYS} days. For more, give `duration`.")
            return _DEFAULT_DAYS * 24 * HOUR
        if time[last] > 0 and last < len(time) - 1:
            self.warnings.append(
                f"the files have no times between {self._date(time[last])} and "
                f"{self._date(time[last + 1])} UTC, so the run ends at the first of these. To go "
                "on, download every hour."
            )
        return float(time[last]) if time[last] > 0 else HOUR

    def _stretch(self, time: np.ndarray, subject: str) -> slice:
        """The times that cover the run without a gap, and up to a day more."""
        first = int(np.searchsorted(time, 0, "right")) - 1
        last = _end_of_stretch(time, max(first, 0))
        if first >= 0 and time[last] >= self.duration:
            end = min(last, int(np.searchsorted(time, self.duration + SPARE_TIME)))
            return slice(first, end + 1)
        if first >= 0 and last < len(time) - 1:
            span = f"no times between {self._date(time[last])} and {self._date(time[last + 1])}"
        else:
            span = f"only the times from {self._date(time[0])} to {self._date(time[-1])}"
        raise InputError(
            f"{subject} {span} UTC, but the run is from {self._date(0)} to "
            f"{self._date(self.duration)}. Change `start` or `duration`, or download every hour of "
            "those days."
        )

    def has(self, *names: str) -> bool:
        return all(any(name in file.names for file in self.files) for name in names)

    def on_levels(self, name: str) -> np.ndarray:
        """On (time, level, point), with NaN where no file has a value."""
        return self._joined(name, self.time, self.pressure)

    def _at_surface(self, name: str) -> Series:
        """On (time, point), at the variable's own times."""
        time = np.unique(
            np.concatenate([self._seconds(f.dates) for f in self.files if name in f.names])
        )
        if name in UNCHANGING:
            return Series(time[:1], self._joined(name, time[:1])[:, 0])
        subject = f"of {VARIABLES[name].request}, the files have"
        time = time[self._stretch(time, subject)]
        return Series(time, self._joined(name, time)[:, 0])

    def at_place(self, name: str) -> Series:
        """A single-level variable at the nearest grid point, with no gap in the run."""
        time, values = self.at_surface(name)
        known = np.isfinite(values := values[:, self.around.centre])
        if not known.any():
            raise InputError(f"{name} has no values at the place. Download {download(name)} again.")
        time, values = time[known], values[known]
        if name in UNCHANGING:
            return Series(time, values)
        kept = self._stretch(time, f"of {VARIABLES[name].request}, the files have")
        return Series(time[kept], values[kept])

    def at_start(self, name: str) -> float:
        return float(np.interp(0.0, *self.at_place(name)))

    def _joined(self, name: str, time: np.ndarray, pressure: Any = (0,)) -> np.ndarray:
        """Where files overlap, the first one's values stand."""
        joined = np.full((len(time), len(pressure), self.around.size), np.nan)
        for file in (file for file in self.files if name in file.names):
            _, rows, own_rows = np.intersect1d(time, self._seconds(file.dates), return_indices=True)
            own_levels = file.pressure if name in ON_LEVELS else pressure
            _, levels, own = np.intersect1d(pressure, own_levels, return_indices=True)
            if len(rows) and len(levels):
                points = self.around.indices(file, exactly=name in ON_LEVELS)
                values = file.read(name, {"time": own_rows, "level": own} | points)
                earlier = joined[cells := np.ix_(rows, levels)]
                values = values.reshape(len(values), len(levels), -1)
                joined[cells] = np.where(np.isnan(earlier), values, earlier)
        return joined

    def check_whole(self, name: str, values: np.ndarray, needed: Any = True) -> None:
        """Refuse a gap within the run in `values` on (time, level), where they are `needed`."""
        if len(gaps := np.argwhere((np.isnan(values) & needed)[: self.times_in_run])):
            row, level = gaps[0]
            raise InputError(
                f"{VARIABLES[name].request} is missing at {self.pressure[level] / 100:g} hPa on "
                f"{self._date(self.time[row])} UTC. Download the same variables and levels for "
                "every day."
            )


def _end_of_stretch(time: np.ndarray, first: int) -> int:
    """The index of the last time that follows `first` without a gap."""
    gaps = np.flatnonzero(np.diff(time[first:]) > _LONGEST_STEP)
    return first + int(gaps[0]) if len(gaps) else len(time) - 1
