"""A DEPHY file's switches, and its variables on seconds and metres."""

from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from scm.inputs import forcing
from scm.inputs.ascent import climbing, only_dips
from scm.inputs.cf_time import seconds_since
from scm.inputs.dephy.axes import has_unit, vertical_axis
from scm.inputs.hydrostatic import Atmosphere
from scm.inputs.times import TimeError, from_text
from scm.inputs.variables import in_si
from scm.thermodynamics import exner, hydrostatic_theta, virtual_theta

# An SCM file gives each temperature and its forcing in all three forms: only the first is applied.
TEMPERATURES = ("theta", "thetal", "ta")
# A level whose pressure is within this share of the ground's follows it, where ps_forc is absent.
_NEAR_GROUND = 0.01


class Driver:
    """An open file. `atmosphere`, its initial column, relates pressure to height and T to θ."""

    def __init__(self, raw: xr.Dataset) -> None:
        self.raw, self.path = raw, raw.encoding["source"]
        self.error, self.number = partial(forcing.fault, raw), partial(forcing.attribute, raw)
        self.warnings: list[str] = []
        self.start = self._date("start_date")
        self.surface_pressure = self._surface_pressure()
        self.dry_atmosphere = self.atmosphere = self._atmosphere(None)

    def moisten(self, q: xr.DataArray) -> None:
        """Let the column's pressure and density count its vapour."""
        self.atmosphere = self._atmosphere(q)

    def word(self, name: str, choices: tuple[str, ...], default: str) -> str:
        word = str(self.raw.attrs.get(name, default)).strip().lower()
        if word not in choices:
            raise self.error(
                f"attribute {name}", f"'{word}' is not known. Use one of: {', '.join(choices)}."
            )
        return word

    def has(self, name: str) -> bool:
        """Whether it is there as a variable or as an attribute."""
        return name in self.raw or name in self.raw.attrs

    def first_of(self, *names: str) -> str | None:
        return next((name for name in names if name in self.raw), None)

    def require(self, *names: str) -> str:
        return str(forcing.needed(self.raw, *names).name)

    def values(self, name: str, units: str) -> np.ndarray:
        return in_si(forcing.needed(self.raw, name), units, required=units != "1")

    def series(self, name: str, units: str) -> xr.DataArray:
        return forcing.read_series(forcing.needed(self.raw, name), units, self.start)

    def site_series(self, name: str, units: str) -> xr.DataArray:
        """A property of the site. SCM files may give a constant one for the first times alone."""
        if name not in self.raw and name in self.raw.attrs:
            return forcing.series(name, [0.0], [self.number(name)])
        values = self.values(name, units).ravel()
        count = np.isfinite(values).sum()
        if count and (values[:count] == values[0]).all():
            return forcing.series(name, [0.0], values[:1])
        return self.series(name, units)

    def profile(self, name: str, units: str) -> xr.DataArray:
        values, levels, is_pressure = self._on_levels(name, units)
        time = forcing.times_of(self.raw[name], self.start)
        if values.shape[1] == 1:  # it holds at all heights
            z = self.atmosphere.z[:-1]
            return forcing.profile(name, time, z, np.repeat(values, len(z), axis=1))
        z = self._heights(name, time, levels) if is_pressure else levels
        if (z != z[0]).any():  # levels that move: bring each time to the first one's heights
            values = np.array([np.interp(z[0], *row) for row in zip(z, values, strict=True)])
        return forcing.profile(name, time, z[0], values)

    def _heights(self, name: str, time: np.ndarray, pressure: np.ndarray) -> np.ndarray:
        """Of a variable's levels at each of its times, as the surface pressure changes."""
        lowest, ground = pressure[:, 0], self.ground_pressure(time)
        if np.ptp(lowest) == 0 and self._follows_the_ground(pressure[0]):
            ground = np.full(len(time), self.surface_pressure)
        elif np.ptp(ground) == 0 and abs(lowest[0] / self.surface_pressure - 1) < _NEAR_GROUND:
            ground = self.surface_pressure * lowest / lowest[0]
        z = self.atmosphere.height_of(pressure * (self.surface_pressure / ground[:, None]))
        if z.max() <= 0:
            raise self.error(
                f"variable {name}", "its pressures lie below the ground. Correct their unit, or ps."
            )
        return z

    def _follows_the_ground(self, pressure: np.ndarray) -> bool:
        """Whether these are the first pressures of levels that `pa_forc` shows to move."""
        if not has_unit(self.raw, "pa_forc", "Pa") or self.raw["pa_forc"].ndim != 2:
            return False
        moving = np.sort(self.values("pa_forc", "Pa"))[:, ::-1]
        same = moving.shape[1] == len(pressure) and np.allclose(moving[0], pressure)
        return same and bool(np.ptp(moving[:, 0]) > 0)

    def ground_pressure(self, time: Any) -> np.ndarray:
        """In Pa, at these times."""
        if "ps_forc" in self.raw and len(time) > 1:
            pressure = self.site_series("ps_forc", "Pa")
            if len(pressure) > 1 and (known := pressure.values > 0).any():
                return np.interp(time, pressure.time[known], pressure[known])
        return np.full(len(time), self.surface_pressure)

    def duration(self) -> float:
        variables = self.raw.variables
        axis = next((k for k, v in variables.items() if " since " in str(v.attrs.get("units"))), "")
        calendar = str(variables[axis].attrs.get("calendar", "standard")) if axis else "standard"
        end = self._date("end_date")
        try:
            return float(seconds_since([0], f"seconds since {end}", self.start, calendar)[0])
        except ValueError as error:
            raise self.error(f"variable {axis}", str(error)) from None

    def _surface_pressure(self) -> float:
        name = self.require("ps", "ps_forc")
        pressure = forcing.without_gaps(self.raw[name], self.values(name, "Pa").ravel()[:1])[0]
        if not pressure > 0:
            raise self.error(f"variable {name}", "it is not above 0. Correct it.")
        return float(pressure)

    def _atmosphere(self, q: xr.DataArray | None) -> Atmosphere:
        name = self.require(*TEMPERATURES)
        values, levels, is_pressure = self._on_levels(name, "K")
        known = values[0] > 0
        if not known.any():
            raise self.error(f"variable {name}", "it has no value above 0 K. Correct it.")
        theta, level = values[0, known], levels[0, known]
        if q is not None:
            vapour = np.nan_to_num(q.values[0]).clip(0, 0.1)
            theta = virtual_theta(theta, np.interp(self.dry_atmosphere.z[:-1], q.z, vapour))
        if is_pressure:
            theta = theta / exner(level) if name == "ta" else theta
            return Atmosphere.on_pressures(level, theta, self.surface_pressure)
        if name == "ta":
            theta = hydrostatic_theta(level, theta, self.surface_pressure)
        return Atmosphere.on_heights(level, theta, self.surface_pressure)

    def _date(self, name: str) -> datetime:
        try:
            date = from_text([str(self.raw.attrs.get(name, "")).strip()], "ymd")[0]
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
        axis, unit, levels = vertical_axis(self.raw, name, self.surface_pressure, self.warnings)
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
