"""One period of a mast's record, on the run's clock and with its short gaps bridged."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from scm.bases.mast.splitting import Period
from scm.errors import InputError

_JITTER = 60.0  # s by which clocks may be uneven
_SECOND = np.timedelta64(1, "s")


class PeriodError(InputError):
    """A period that the record cannot drive. `reason` says why in a few words."""

    reason = ""


@dataclass
class Window:
    record: xr.Dataset
    period: Period
    max_gap: float  # s

    @property
    def name(self) -> str:
        return self.record.attrs["observations"]

    @property
    def pressure(self) -> float:
        return self.record.attrs["surface_pressure"]

    @cached_property
    def _seconds(self) -> np.ndarray:
        return (self.record.time.values - np.datetime64(self.period.start)) / _SECOND

    @cached_property
    def _step(self) -> float:
        return float(np.median(np.diff(self._seconds))) if len(self._seconds) > 1 else 0.0

    @cached_property
    def _rows(self) -> slice:
        margin = self.max_gap + self._step + _JITTER
        return slice(*np.searchsorted(self._seconds, [-margin, self.period.duration + margin]))

    @cached_property
    def time(self) -> np.ndarray:
        """In s from the start: the ends of the period, and the middle of each mean between."""
        inside = (self._seconds > 0) & (self._seconds < self.period.duration)
        return np.concatenate([[0.0], self._seconds[inside], [self.period.duration]])

    def check_is_recorded(self) -> None:
        if self._seconds[0] > self._step or self._seconds[-1] < self.period.duration - self._step:
            first, last = (
                self.period.start + timedelta(seconds=self._seconds[end]) for end in (0, -1)
            )
            raise self.refusal(
                f"the record lasts only from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}",
                "Check `start` and `duration`.",
            )

    def series(self, name: str) -> np.ndarray | None:
        """A quantity of the surface at `time`; None if it is not measured, or has a long gap."""
        if name not in self.record:
            return None
        return self._bridged(self.record.variables[name].values[self._rows])

    def profile(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """The heights or depths that have no long gap, and their values on (time, level)."""
        if name not in self.record:
            return np.empty(0), np.empty((len(self.time), 0))
        variable = self.record.variables[name]
        levels = [self._bridged(values) for values in variable.values[self._rows].T]
        whole = [index for index, values in enumerate(levels) if values is not None]
        values = np.reshape([levels[index] for index in whole], (len(whole), len(self.time)))
        return self.record.variables[variable.dims[1]].values[whole], values.T

    def table(self, values: np.ndarray) -> dict[str, Any]:
        """A series as the value of a key."""
        return {"time": self.time, "values": values}

    def gap_refusal(self, what: str) -> PeriodError:
        return self.refusal(
            f"{what} has a gap of over {self.max_gap / 60:g} min",
            "Choose other dates, or give a longer `max_gap` beside `file`.",
        )

    def refusal(self, reason: str, remedy: str) -> PeriodError:
        """Why this period cannot be run."""
        start, duration = self.period
        error = PeriodError(
            f"{self.name}, {duration / 3600:g} h from {start:%Y-%m-%d %H:%M}: {reason}. {remedy}"
        )
        error.reason = reason
        return error

    def _bridged(self, values: np.ndarray) -> np.ndarray | None:
        known = np.isfinite(values)
        time = self._seconds[self._rows][known]
        if (
            not len(time)
            or _longest_gap(time, self._step, self.period.duration) > self.max_gap + _JITTER
        ):
            return None
        return np.interp(self.time, time, values[known])


def _longest_gap(time: np.ndarray, step: float, duration: float) -> float:
    """How long the records that are missing between these times last, within 0 to `duration`."""
    edges = np.concatenate([[min(time[0], 0.0)], time, [max(time[-1], duration)]])
    within = (edges[1:] > 0) & (edges[:-1] < duration)
    return float((np.diff(edges) - step)[within].max(initial=0.0))
