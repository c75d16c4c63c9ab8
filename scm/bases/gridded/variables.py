"""A NetCDF file's attributes and variables, in SI units."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from scm.errors import InputError
from scm.inputs.cf_time import seconds_since
from scm.inputs.netcdf import attributes, read_values
from scm.units import convert

_JUMP = 0.5  # s between two values that a file gives for one time


@dataclass(frozen=True)
class Field:
    """One variable. An absent axis has length one in `values`, which may hold NaN."""

    name: str
    time: np.ndarray | None
    z: np.ndarray | None
    values: np.ndarray  # (time, z)

    def times(self, factor: Any) -> "Field":
        return replace(self, values=self.values * factor)

    def at_start(self) -> "Field":
        return replace(self, time=None, values=self.values[:1])

    def without_noise_below_zero(self) -> "Field":
        """For humidity, which models and their interpolations leave a little negative aloft."""
        noise = (self.values < 0) & (self.values > -1e-4)
        return replace(self, values=np.where(noise, 0.0, self.values))


class Variables:
    start: datetime

    def __init__(self, path: Path, dataset: Any) -> None:
        self.path, self.variables, self.attributes = path, dataset.variables, attributes(dataset)
        self.warnings: list[str] = []

    def error(self, place: str, problem: str) -> InputError:
        return InputError(f"{self.path}, {place}: {problem}")

    def number(self, name: str) -> float:
        """A numeric attribute; 0 if it is absent."""
        try:
            if np.isfinite(value := float(self.attributes.get(name, 0))):
                return value
        except (ValueError, TypeError):
            pass
        raise self.error(f"attribute {name}", "it is not a number. Correct it.")

    def first_of(self, *names: str) -> str | None:
        return next((name for name in names if name in self.variables), None)

    def require(self, *names: str) -> str:
        if name := self.first_of(*names):
            return name
        raise self.error(
            f"variable {' or '.join(names)}",
            "it is missing, but the format or the file's attributes call for it. Add it.",
        )

    def units(self, name: str) -> str:
        return str(attributes(self.variables[name]).get("units", "")).strip()

    def calendar(self, axis: str) -> str:
        return str(attributes(self.variables[axis]).get("calendar", "standard"))

    def raw(self, name: str) -> np.ndarray:
        return read_values(self.path, self.variables[self.require(name)])

    def values(self, name: str, units: str) -> np.ndarray:
        values, own = self.raw(name), self.units(name)
        try:
            if not own and units != "1":
                raise ValueError("it has no attribute `units`")
            return convert(values, "1" if own in ("", "-") else own, units)
        except ValueError as error:
            raise self.error(f"variable {name}", f"{error}. Give it in {units}.") from None

    def without_gaps(self, name: str, values: np.ndarray) -> np.ndarray:
        """For a variable in which a gap cannot be put right by an override."""
        if np.isnan(values).any():
            entry = np.isnan(values).argmax() + 1
            raise self.error(f"variable {name}", f"entry {entry} is missing. Fill the gap.")
        return values

    def series(self, name: str, units: str) -> Field:
        values, time = self.values(name, units), self.time_of(name)
        if values.size != (1 if time is None else len(time)):
            raise self.error(f"variable {name}", "it should vary in time alone. Correct its axes.")
        return Field(name, time, None, values.reshape(-1, 1))

    def time_of(self, name: str) -> np.ndarray | None:
        """Seconds from the start, along the first axis; None for a variable with one time."""
        variable = self.variables[name]
        if not variable.ndim or variable.shape[0] == 1:
            return None
        axis = variable.dimensions[0]
        values, units = self.without_gaps(axis, self.raw(axis)).ravel(), self.units(axis)
        try:
            if " since " not in units:
                raise ValueError(f"'{units}' has no date. Write 'seconds since {self.start}'.")
            seconds = seconds_since(values, units, self.start, self.calendar(axis))
        except ValueError as error:
            raise self.error(f"variable {axis}", str(error)) from None
        if len(seconds) > 2:
            seconds[1:][np.diff(seconds) == 0] += _JUMP
        if len(seconds) != variable.shape[0] or (np.diff(seconds) <= 0).any():
            raise self.error(f"variable {axis}", "its times do not rise. Put them in order.")
        return seconds
