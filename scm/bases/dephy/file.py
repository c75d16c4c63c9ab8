"""A DEPHY file's switches, and its variables on seconds and metres."""

from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from scm.bases.dephy.axes import vertical_axis
from scm.bases.gridded.variables import Field, Variables
from scm.bases.hydrostatic import Atmosphere
from scm.bases.levels import climbing, only_dips
from scm.inputs.cf_time import seconds_since
from scm.inputs.times import TimeError, from_text
from scm.thermodynamics import exner, hydrostatic_theta, virtual_theta
from scm.units import is_convertible

# An SCM file gives each temperature and its forcing in all three forms: only the first is applied.
TEMPERATURES = ("theta", "thetal", "ta")
# A level whose pressure is within this share of the ground's follows it, where ps_forc is absent.
_NEAR_GROUND = 0.01


class DephyFile(Variables):
    def __init__(self, path: Path, dataset: Any) -> None:
        super().__init__(path, dataset)
        self.start = self._date("start_date")
        self.cloudy = False  # whether the run may have clouds, and so prefers forcing of θl and qt
        self.surface_pressure = self._surface_pressure()
        # The initial column, which relates pressure to height and temperature to θ.
        self.dry_atmosphere = self.atmosphere = self._atmosphere(None)

    @property
    def forced_temperatures(self) -> tuple[str, ...]:
        return ("thetal", "theta", "ta") if self.cloudy else TEMPERATURES

    def moisten(self, q: Field) -> None:
        """Let the column's pressure and density count its vapour."""
        self.atmosphere = self._atmosphere(q)

    def word(self, name: str, choices: tuple[str, ...], default: str) -> str:
        word = str(self.attributes.get(name, default)).strip().lower()
        if word not in choices:
            raise self.error(
                f"attribute {name}", f"'{word}' is not known. Use one of: {', '.join(choices)}."
            )
        return word

    def site_series(self, name: str, units: str) -> Field:
        """A property of the site. SCM files may give a constant one for the first times alone."""
        if name not in self.variables and name in self.attributes:
            return Field(name, None, None, np.array([[self.number(name)]]))
        values = self.values(name, units).ravel()
        known = values[~np.isnan(values)]
        unwritten = np.ma.count_masked(self.variables[name][...])
        if len(known) == len(values) - unwritten > 0 and (values[: len(known)] == known[0]).all():
            return Field(name, None, None, known[:1, None])
        return self.series(name, units)

    def has(self, name: str) -> bool:
        """Whether it is there as a variable or as an attribute."""
        return name in self.variables or name in self.attributes

    def profile(self, name: str, units: str) -> Field:
        values, levels, is_pressure = self._on_levels(name, units)
        z = self._heights(name, levels) if is_pressure else levels
        if (z != z[0]).any():  # levels that move: bring each time to the first one's heights
            values = np.array([np.interp(z[0], *row) for row in zip(z, values, strict=True)])
        return Field(name, self.time_of(name), z[0] if z.shape[1] > 1 else None, values)

    def _heights(self, name: str, pressure: np.ndarray) -> np.ndarray:
        """Of a variable's levels at each of its times, as the surface pressure changes."""
        lowest, time = pressure[:, :1], self.time_of(name)
        ground = self.ground_pressure(time)
        if np.ptp(lowest) == 0 and self._follows_the_ground(pressure[0]):
            ground = self.surface_pressure
        elif np.ptp(ground) == 0 and abs(lowest[0, 0] / self.surface_pressure - 1) < _NEAR_GROUND:
            ground = self.surface_pressure * lowest / lowest[0]
        z = self.atmosphere.height_of(pressure * (self.surface_pressure / ground))
        if z.shape[1] > 1 and z.max() <= 0:
            raise self.error(
                f"variable {name}", "its pressures lie below the ground. Correct their unit, or ps."
            )
        return z

    def _follows_the_ground(self, pressure: np.ndarray) -> bool:
        """Whether these are the first pressures of levels that `pa_forc` shows to move."""
        usable = "pa_forc" in self.variables and is_convertible(self.units("pa_forc") or "1", "Pa")
        if not usable or self.variables["pa_forc"].ndim != 2:
            return False
        moving = np.sort(self.values("pa_forc", "Pa"))[:, ::-1]
        same = moving.shape[1] == len(pressure) and np.allclose(moving[0], pressure)
        return same and bool(np.ptp(moving[:, 0]) > 0)

    def ground_pressure(self, time: np.ndarray | None) -> Any:
        """In Pa at these times, as a column; one number if it does not change."""
        if "ps_forc" in self.variables and time is not None:
            pressure = self.site_series("ps_forc", "Pa")
            known = pressure.values[:, 0] > 0
            if pressure.time is not None and known.any():
                return np.interp(time, pressure.time[known], pressure.values[known, 0])[:, None]
        return self.surface_pressure

    def on_heights(self, name: str, units: str) -> tuple[Field, np.ndarray]:
        """As `profile`, with heights even if it has one level, for a factor that varies."""
        field = self.profile(name, units)
        if field.z is not None:
            return field, field.z
        z = self.atmosphere.z[:-1]
        return Field(name, field.time, z, np.repeat(field.values, len(z), axis=1)), z

    @cached_property
    def duration(self) -> float:
        axis = next((name for name in self.variables if " since " in self.units(name)), None)
        calendar, end = self.calendar(axis) if axis else "standard", self._date("end_date")
        try:
            return float(seconds_since([0], f"seconds since {end}", self.start, calendar)[0])
        except ValueError as error:
            raise self.error(f"variable {axis}", str(error)) from None

    def _surface_pressure(self) -> float:
        name = self.require("ps", "ps_forc")
        pressure = float(self.without_gaps(name, self.values(name, "Pa").ravel()[:1])[0])
        if not pressure > 0:
            raise self.error(f"variable {name}", "it is not above 0. Correct it.")
        return pressure

    def _atmosphere(self, q: Field | None) -> Atmosphere:
        name = self.require(*TEMPERATURES)
        values, levels, is_pressure = self._on_levels(name, "K")
        known = values[0] > 0
        if not known.any():
            raise self.error(f"variable {name}", "it has no value above 0 K. Correct it.")
        theta, level = values[0, known], levels[0, known]
        if q is not None:
            vapour = np.nan_to_num(q.values[0]).clip(0, 0.1)
            z = self.dry_atmosphere.z[:-1]
            theta = virtual_theta(theta, vapour if q.z is None else np.interp(z, q.z, vapour))
        if is_pressure:
            theta = theta / exner(level) if name == "ta" else theta
            return Atmosphere.on_pressures(level, theta, self.surface_pressure)
        if name == "ta":
            theta = hydrostatic_theta(level, theta, self.surface_pressure)
        return Atmosphere.on_heights(level, theta, self.surface_pressure)

    def _date(self, name: str) -> datetime:
        try:
            date = from_text([str(self.attributes.get(name, "")).strip()], "ymd")[0]
            if isinstance(date, np.datetime64) and not np.isnat(date):
                return date.astype("datetime64[s]").item()
        except TimeError:
            pass
        raise self.error(f"attribute {name}", "it is not a date. Write it as 2000-01-01 10:00:00.")

    def _on_levels(self, name: str, units: str) -> tuple[np.ndarray, np.ndarray, bool]:
        """Values and their levels as (time, level) from the ground up; whether those are in Pa."""
        values = self.values(name, units)
        if values.ndim < 2 or values.size != values.shape[0] * values.shape[1]:
            raise self.error(f"variable {name}", "its axes should be (time, level). Correct them.")
        values = values.reshape(len(values), -1)
        axis, unit, levels = vertical_axis(self, name, self.surface_pressure)
        if unit == "Pa" and (levels < 0).any():
            raise self.error(f"variable {axis}", "a pressure is negative. Correct it.")
        rising = -levels if unit == "Pa" else levels
        order = np.arange(values.shape[1])[:: 1 if rising[0, -1] >= rising[0, 0] else -1]
        kept = climbing(rising[:, order]).all(axis=0)
        if not only_dips(rising[:, order]) or kept.sum() < min(len(order), 2):
            raise self.error(f"variable {axis}", "its levels are out of order. Sort them.")
        if not kept.all():
            self.warnings.append(
                f"{self.path}: the levels dip or repeat at {levels[0, order[kept.argmin()]]:g} "
                f"{unit}, as a sonde's do. Those that do not rise are left out."
            )
        order = order[kept]
        return values[:, order], np.broadcast_to(levels, values.shape)[:, order], unit == "Pa"
