"""The smooth curve through a profile that was measured with errors.

It is a + b z + c ln z, as in a stable surface layer, plus bends such as a jet. The bends are a
Gaussian process, usually in √z, so they may be sharper near the ground. This is universal
kriging. It is linear in the measured values, so one matrix of weights serves many records.
"""

import functools
from typing import NamedTuple

import numpy as np


class Smoothing(NamedTuple):
    power: float  # the bends are alike at all heights in (z/top)^power
    width: float  # of a bend, in that coordinate
    noise: float  # the sensors' errors, over the size of the bends


# Our choice, with CASES-99's scores known. It keeps a jet that three levels show.
USUAL = Smoothing(0.5, 0.12, 0.3)


class Sensors(NamedTuple):
    """Their heights in m, which of them are of a second set, and the height of the highest."""

    z: np.ndarray
    second: np.ndarray
    top: float

    def only(self, chosen: np.ndarray) -> "Sensors":
        return Sensors(self.z[chosen], self.second[chosen], self.top)

    @property
    def terms(self) -> list[int]:
        """Those of 1, z, ln z and the second set's offset that these levels can settle."""
        counts = np.count_nonzero(~self.second), np.count_nonzero(self.second)
        return [0, 1, *([2] if max(counts) > 2 else []), *([3] if min(counts) else [])]

    @property
    def freedom(self) -> int:
        """How many values those terms leave over. If it is negative, there is no curve."""
        return len(self.z) - len(self.terms)

    @property
    def at_ends(self) -> np.ndarray:
        return (self.z == self.z.min()) | (self.z == self.z.max())


class Curve:
    """For one group of sensors. Each set gets an offset of its own, so none is differenced."""

    def __init__(self, sensors: Sensors, smoothing: Smoothing = USUAL) -> None:
        self._sensors, self._smoothing = sensors, smoothing
        count, self._terms = len(sensors.z), sensors.terms
        trend = self._trend(sensors.z, sensors.second)
        bends = self._bends(sensors.z) + smoothing.noise**2 * np.eye(count)
        self._system = np.zeros((count + len(self._terms),) * 2)
        self._system[:count] = np.hstack([bends, trend])
        self._system[count:, :count] = trend.T
        self._solution = np.linalg.inv(self._system)[:, :count]

    def values(self, profiles: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """On (record, height), from profiles on (record, sensor), as the first set would read."""
        terms = np.hstack([self._bends(heights), self._trend(heights, 0 * heights)])
        return profiles @ (terms @ self._solution).T

    def slopes(self, profiles: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """d/dz of the values."""
        stretch = self._smoothing.power * self._coordinate(heights) / heights
        bends = -self._distance(heights) * stretch[:, None] * self._bends(heights)
        zero = 0 * heights
        trend = np.column_stack([zero, zero + 1 / self._sensors.top, 1 / heights, zero])
        return profiles @ (np.hstack([bends, trend[:, self._terms]]) @ self._solution).T

    def departures(self, profiles: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each value less the curve through the others, with the misfit with and without it.

        The first and last are on (record, sensor), and the second on (record, 1).
        """
        pulls = profiles @ self._precision
        departures = pulls / self._own_precision
        misfit = (pulls * profiles).sum(axis=1, keepdims=True)
        return departures, misfit, misfit - pulls * departures

    def misfit_of_noise(self, size: float) -> float:
        """The misfit that random errors of this size would give."""
        return size**2 * float(np.trace(self._precision))

    @functools.cached_property
    def log_spread(self) -> tuple[float, np.ndarray]:
        """ln of the determinant in a profile's likelihood: with all sensors, and without each."""
        whole = float(np.linalg.slogdet(self._system)[1])
        return whole, whole + np.log(self._own_precision)

    @property
    def _precision(self) -> np.ndarray:
        return self._solution[: len(self._sensors.z)]

    @functools.cached_property
    def _own_precision(self) -> np.ndarray:
        """It is zero for the only sensor of a set, which nothing can contradict."""
        return np.maximum(np.diag(self._precision), 1e-9)

    def _trend(self, z: np.ndarray, second: np.ndarray) -> np.ndarray:
        height = z / self._sensors.top
        return np.column_stack([np.ones(len(z)), height, np.log(height), second])[:, self._terms]

    def _distance(self, z: np.ndarray) -> np.ndarray:
        return np.subtract.outer(self._coordinate(z), self._coordinate(self._sensors.z))

    def _coordinate(self, z: np.ndarray) -> np.ndarray:
        return (z / self._sensors.top) ** self._smoothing.power / self._smoothing.width

    def _bends(self, z: np.ndarray) -> np.ndarray:
        return np.exp(-0.5 * self._distance(z) ** 2)
