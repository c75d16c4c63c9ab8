"""Pressure and height in a column at rest."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from scm.constants import GAS_CONSTANT, GRAVITY, HEAT_CAPACITY
from scm.thermodynamics import exner, hydrostatic_exner, pressure_from_exner

STANDARD_LAPSE = 0.0065  # K/m, in the troposphere of the U.S. Standard Atmosphere (1976)
DRY_LAPSE = GRAVITY / HEAT_CAPACITY  # K/m
# The end values of θ are continued this far, in m, for levels outside the profile.
_MARGINS = (-1e4, 1e5)


@dataclass(frozen=True)
class Atmosphere:
    """θ in K (θv in humid air) and Π = T/θ on rising heights in m: dΠ/dz = -g/(c_p θ)."""

    z: np.ndarray
    theta: np.ndarray
    exner: np.ndarray

    @classmethod
    def on_heights(cls, z: np.ndarray, theta: np.ndarray, surface_pressure: float) -> Self:
        z, theta = np.append(z, z[-1] + _MARGINS[1]), np.append(theta, theta[-1])
        return cls(z, theta, hydrostatic_exner(z, theta, surface_pressure))

    @classmethod
    def on_pressures(cls, pressure: np.ndarray, theta: np.ndarray, surface_pressure: float) -> Self:
        means = 0.5 * (theta + np.append(theta[0], theta[:-1]))
        z = (
            -np.cumsum(means * np.diff(exner(pressure), prepend=exner(surface_pressure)))
            / DRY_LAPSE
        )
        return cls.on_heights(z, theta, surface_pressure)

    def _extended(self) -> tuple[np.ndarray, np.ndarray]:
        below = self.exner[0] - DRY_LAPSE * _MARGINS[0] / self.theta[0]
        return np.append(self.z[0] + _MARGINS[0], self.z), np.append(below, self.exner)

    def exner_at(self, z: np.ndarray) -> np.ndarray:
        """Missing above the height at which the pressure runs out."""
        values = np.interp(z, *self._extended())
        return np.where(values > 0, values, np.nan)

    def height_of(self, pressure: Any) -> np.ndarray:
        z, values = self._extended()
        return np.interp(-exner(pressure), -values, z)

    def pressure_at(self, z: np.ndarray) -> np.ndarray:
        return pressure_from_exner(self.exner_at(z))

    def temperature_at(self, z: np.ndarray) -> np.ndarray:
        return self.exner_at(z) * np.interp(z, self.z, self.theta)

    def density_at(self, z: np.ndarray) -> np.ndarray:
        return self.pressure_at(z) / (GAS_CONSTANT * self.temperature_at(z))
