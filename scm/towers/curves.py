"""The smooth curve through a profile that was measured with errors.

It is a + b z + c ln z, as in a stable surface layer, plus bends such as a jet. The bends are a
Gaussian process, whose size is weighed by the likelihood of each record. So the curve follows what
stands out from the instruments' errors, and no more.
"""

from typing import NamedTuple

import numpy as np

# The bends' width in √(z/top), so they may be sharper near the ground. Three levels show a jet.
_WIDTH = 0.15
_MANY_LEVELS = 15  # on a denser mast, the bends narrow in proportion
# What a record may have, as variances over that of the usual errors: bends of these sizes, and
# errors of these. The larger errors are rarer, but a ragged profile is better put down to them.
_SIZES, _NOISES = np.array(
    [(size, noise) for noise in (1, 8, 64) for size in (0, 1, 5, 25, 125, 625, 3125)]
).T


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
    """For one group of sensors. Each set gets an offset of its own, so none is differenced.

    What the trend leaves of a profile is split into independent `modes`, on (sensor, mode). Bends
    of unit size give each the variance `strengths`, and errors give all the same variance.
    """

    def __init__(self, sensors: Sensors) -> None:
        self._sensors, self._terms = sensors, sensors.terms
        self._width = _WIDTH * min(1.0, _MANY_LEVELS / len(sensors.z))
        basis, triangle = np.linalg.qr(self._trend(sensors.z, sensors.second), "complete")
        count = len(self._terms)
        self._to_trend = np.linalg.solve(triangle[:count], basis[:, :count].T)
        self._covariance, rest = self._bends(sensors.z), basis[:, count:]
        strengths, vectors = np.linalg.eigh(rest.T @ self._covariance @ rest)
        self.strengths, self.modes = np.maximum(strengths, 0.0), rest @ vectors

    def through(
        self, profiles: np.ndarray, errors: np.ndarray, heights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Values and slopes on (record, height), as the first set would read them.

        `profiles` are on (record, sensor), and the size of their errors is on (record, 1).
        """
        amplitudes = profiles @ self.modes
        variances = _NOISES + np.multiply.outer(self.strengths, _SIZES)
        misfit = (amplitudes / errors) ** 2 @ (1 / variances) + np.log(variances).sum(axis=0)
        misfit += 2 * np.log(_NOISES)  # the chance of an error's variance falls as its inverse
        likelihood = np.exp((misfit.min(axis=1, keepdims=True) - misfit) / 2)
        gains = likelihood @ (_SIZES / variances).T / likelihood.sum(axis=1, keepdims=True)
        bends = (gains * amplitudes) @ self.modes.T
        trend = (profiles - bends @ self._covariance) @ self._to_trend.T
        return (
            trend @ self._trend(heights, 0 * heights).T + bends @ self._bends(heights).T,
            trend @ self._trend_slopes(heights).T + bends @ self._bend_slopes(heights).T,
        )

    def _trend(self, z: np.ndarray, second: np.ndarray) -> np.ndarray:
        height = z / self._sensors.top
        return np.column_stack([np.ones(len(z)), height, np.log(height), second])[:, self._terms]

    def _trend_slopes(self, z: np.ndarray) -> np.ndarray:
        return np.column_stack([0 * z, 0 * z + 1 / self._sensors.top, 1 / z, 0 * z])[:, self._terms]

    def _bends(self, z: np.ndarray) -> np.ndarray:
        return np.exp(-0.5 * self._distance(z) ** 2)

    def _bend_slopes(self, z: np.ndarray) -> np.ndarray:
        stretch = self._coordinate(z) / (2 * z)
        return -self._distance(z) * stretch[:, None] * self._bends(z)

    def _distance(self, z: np.ndarray) -> np.ndarray:
        return np.subtract.outer(self._coordinate(z), self._coordinate(self._sensors.z))

    def _coordinate(self, z: np.ndarray) -> np.ndarray:
        return np.sqrt(z / self._sensors.top) / self._width
