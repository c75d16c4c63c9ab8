"""A quantity that may vary in time, in height, or in both."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from scm.errors import suggest
from scm.parameters import Parameter, ParameterError
from scm.units import convert

_AXIS_UNITS = {"time": "s", "z": "m"}
PERIOD = Parameter(units="s", minimum=1, maximum=1e9)
# A repeated series that does not end as it starts returns within this share of its period.
_SEAM = 1e-5


@dataclass(frozen=True)
class Ramp:
    """start + rate × time; in an initial profile, start + rate × height."""

    start: float
    rate: float
    axis: str

    def as_data(self) -> dict[str, Any]:
        return {"start": self.start, "rate": self.rate}


@dataclass(frozen=True, eq=False)
class Table:
    """Values that are linear between their points. An absent axis has length one in `values`."""

    time: np.ndarray | None
    z: np.ndarray | None
    values: np.ndarray  # (time, z)
    repeat: float | None = None  # the period in s

    def as_data(self) -> dict[str, Any]:
        axes = {"time": self.time, "z": self.z}
        data = {name: axis.tolist() for name, axis in axes.items() if axis is not None}
        values = (self.values if len(data) == 2 else self.values.ravel()).tolist()
        return {**data, "values": values} | ({"repeat": self.repeat} if self.repeat else {})

    @cached_property
    def cycle(self) -> "Table":
        """One period of a repeated table, from its first time, closed by its first values."""
        assert self.time is not None and self.repeat
        end = self.time[0] + self.repeat
        time = self.time[self.time < end - 2 * _SEAM * self.repeat]
        values = self.values[: len(time)]
        if len(time) < len(self.time):
            closing = np.array([[np.interp(end, self.time, series) for series in self.values.T]])
            if not np.allclose(closing, values[0], rtol=1e-9, atol=0):
                time, values = (
                    np.append(time, end - _SEAM * self.repeat),
                    np.vstack([values, closing]),
                )
        return Table(np.append(time, end), self.z, np.vstack([values, values[0]]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self.as_data() == other.as_data()

    def __repr__(self) -> str:
        return f"Table({self.as_data()})" if self.values.size < 20 else f"Table{self.values.shape}"


Varying = float | Ramp | Table


def read_varying(given: Any, parameter: Parameter, axes: tuple[str, ...]) -> Varying:
    """Check one of the forms that a case file may use, and convert it to SI units."""
    if isinstance(given, float):
        return parameter.number(given)
    if isinstance(given, Ramp | Table):  # from a case that is being varied, maybe from another key
        if _fits(given, parameter, axes):
            return given
        given = given.as_data()
    if isinstance(given, list | tuple | np.ndarray):
        raise ValueError(f"a bare list has no axis. Write {{{axes[0]}: [...], values: [...]}}.")
    if isinstance(given, str) and given.startswith("<"):
        raise ValueError("printing has abridged this table. Save the case with `to_yaml`.")
    if not isinstance(given, Mapping):
        return parameter.number(given)
    ramp = "start" in given or "rate" in given
    allowed = ("start", "rate") if ramp else (*axes, "values", "units", "time_units")
    allowed += ("repeat",) if "time" in axes else ()
    for key in given:
        if key in _AXIS_UNITS and not ramp and key not in axes:
            raise ParameterError(key, f"this quantity cannot vary with {key}. Remove that axis.")
        if key not in allowed:
            others = () if ramp else ("start", "rate", "file", "column")
            raise ParameterError(key, f"unknown key. {suggest(key, (*allowed, *others))}")
    return _ramp(given, parameter, axes[0]) if ramp else _table(given, parameter, axes)


def _fits(given: Ramp | Table, parameter: Parameter, axes: tuple[str, ...]) -> bool:
    if isinstance(given, Ramp):
        return given.axis == axes[0] and parameter.minimum <= given.start <= parameter.maximum
    return (
        (given.time is None or "time" in axes)
        and (given.z is None or "z" in axes)
        and parameter.minimum <= given.values.min() <= given.values.max() <= parameter.maximum
    )


def _ramp(given: Mapping[str, Any], parameter: Parameter, axis: str) -> Ramp | Table:
    if "start" not in given or "rate" not in given:
        raise ValueError("a trend needs both `start` and `rate`.")
    rate = Parameter(units=f"{parameter.units}/{_AXIS_UNITS[axis]}")
    ramp = Ramp(_number(given, "start", parameter), _number(given, "rate", rate), axis)
    if given.get("repeat") is None:
        return ramp
    period = _number(given, "repeat", PERIOD)
    values = [ramp.start, ramp.start + ramp.rate * period]
    return _table({"time": [0, period], "values": values, "repeat": period}, parameter, (axis,))


def _number(given: Mapping[str, Any], key: str, parameter: Parameter) -> float:
    try:
        return parameter.number(given[key])
    except ValueError as error:
        raise ParameterError(key, str(error)) from None


def _table(given: Mapping[str, Any], parameter: Parameter, axes: tuple[str, ...]) -> Table:
    present = [axis for axis in axes if axis in given]
    if not present or "values" not in given:
        raise ValueError(f"give a number, or {{{axes[0]}: [...], values: [...]}}.")
    for key in ("time_units", "repeat"):
        if key in given and "time" not in given:
            raise ParameterError(key, "there is no `time` for it. Remove it.")
    points = {axis: _axis(given, axis) for axis in present}
    rows = given["values"] if len(present) == 2 else [given["values"]]
    shape = tuple(len(axis) for axis in points.values())
    if len(present) == 2 and (not _is_list(rows) or len(rows) != shape[0]):
        raise ParameterError("values", f"give {shape[0]} lists, one for each time.")
    parsed = _rows(rows, parameter, given.get("units"))
    for row in parsed:
        if len(row) != shape[-1]:
            raise ParameterError(
                "values", f"{len(row)} values for {shape[-1]} points of {present[-1]}. Match them."
            )
    time, z = points.get("time"), points.get("z")
    values = np.array(parsed).reshape(1 if time is None else len(time), -1)
    values.flags.writeable = False
    repeat = None if given.get("repeat") is None else _number(given, "repeat", PERIOD)
    if repeat and time is not None and repeat < time[1] - time[0]:
        raise ParameterError(
            "repeat",
            f"{repeat:g} s is shorter than the series' first interval. A bare number is in "
            "seconds: for hours, write '24 h'.",
        )
    return Table(time, z, values, repeat)


def _rows(rows: Any, parameter: Parameter, units: Any) -> Any:
    if isinstance(rows, np.ndarray) and rows.ndim == 2:
        with suppress(ParameterError):  # all at once is quick, but cannot name the row's bad entry
            return read_numbers(rows.ravel(), "values", parameter, units).reshape(rows.shape)
    return [read_numbers(row, "values", parameter, units) for row in rows]


def _axis(given: Mapping[str, Any], axis: str) -> np.ndarray:
    bounded = Parameter(units=_AXIS_UNITS[axis], minimum=-1e12, maximum=1e12)
    points = read_numbers(given[axis], axis, bounded, given.get(f"{axis}_units"))
    check_rising(points, axis)
    points.flags.writeable = False
    return points


def check_rising(points: np.ndarray, key: str) -> None:
    if len(points) < 2:
        raise ParameterError(key, "give at least two points, or one number for a constant.")
    if not (rising := points[1:] > points[:-1]).all():
        k = int(rising.argmin())
        raise ParameterError(
            key,
            f"{points[k + 1]:g} follows {points[k]:g}. Make each larger than the last; "
            "for a jump, use two points close together.",
        )


def _is_list(given: Any) -> bool:
    return isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim > 0)


def read_numbers(given: Any, key: str, parameter: Parameter, units: Any = None) -> np.ndarray:
    """A list as SI numbers within bounds. Its entries share `units`, or each has its own."""
    if not _is_list(given) or len(given) == 0:
        raise ParameterError(key, "give a list of numbers in square brackets.")
    if isinstance(given, np.ndarray) and given.ndim == 1 and given.dtype.kind in "fiu":
        numbers = np.ma.filled(given.astype(float), np.nan)
    else:
        entry = Parameter(units="1" if units else parameter.units)
        numbers = np.array([_entry(value, key, k, entry) for k, value in enumerate(given)])
    if units:
        try:
            numbers = convert(numbers, str(units), parameter.units)
        except ValueError as error:
            raise ParameterError(key, f"{error}. Correct its units.") from None
    for k in (numbers.argmin(), numbers.argmax()):  # either finds a NaN first
        _entry(float(numbers[k]), key, int(k), parameter)
    return numbers


def _entry(value: Any, key: str, index: int, parameter: Parameter) -> float:
    if value is None or (isinstance(value, float) and np.isnan(value)):
        raise ParameterError(key, f"entry {index + 1} is missing. Fill the gap or drop that point.")
    try:
        return parameter.number(value)
    except ValueError as error:
        raise ParameterError(key, f"entry {index + 1}: {error}") from None


def corners(quantities: list[Varying], duration: float) -> np.ndarray:
    """The times between which all of them are linear; t = 0 alone if they are constant."""
    times = []
    for quantity in quantities:
        if isinstance(quantity, Ramp):
            times.append(np.array([0.0, duration]))
        elif isinstance(quantity, Table) and quantity.time is not None:
            own = _repeated_times(quantity, duration) if quantity.repeat else quantity.time
            times.append(np.unique(np.clip(np.append(own, [0.0, duration]), 0.0, duration)))
    if len(times) > 1:
        return np.unique(np.concatenate(times))
    return times[0] if times else np.zeros(1)


def _repeated_times(table: Table, duration: float) -> np.ndarray:
    assert table.cycle.time is not None and table.repeat
    periods = np.arange(-1, duration // table.repeat + 1) * table.repeat
    return np.ravel(periods[:, None] + table.cycle.time[:-1] % table.repeat)


def shared_period(quantities: list[Varying], duration: float) -> float:
    """The time after which all of them repeat, if they do within `duration`; else that."""
    periods = {
        quantity.repeat if isinstance(quantity, Table) else None
        for quantity in quantities
        if isinstance(quantity, Ramp) or (isinstance(quantity, Table) and quantity.time is not None)
    }
    return min(periods.pop() or duration, duration) if len(periods) == 1 else duration


def sample(quantity: Varying, times: np.ndarray, z: np.ndarray) -> Any:
    """Its values there, in a shape that broadcasts to (time, z)."""
    if isinstance(quantity, Ramp):
        return quantity.start + quantity.rate * (times[:, None] if quantity.axis == "time" else z)
    if not isinstance(quantity, Table):
        return quantity
    if quantity.repeat and quantity.time is not None:
        first = quantity.time[0]
        return _sample_table(quantity.cycle, first + (times - first) % quantity.repeat, z)
    return _sample_table(quantity, times, z)


def _sample_table(table: Table, times: np.ndarray, z: np.ndarray) -> np.ndarray:
    def in_height(row: int) -> np.ndarray:
        return table.values[row] if table.z is None else np.interp(z, table.z, table.values[row])

    if table.time is None:
        return in_height(0)[None]
    if table.z is None:
        return np.interp(times, table.time, table.values[:, 0])[:, None]
    position = np.interp(times, table.time, np.arange(len(table.time)))
    early = np.minimum(position.astype(int), len(table.time) - 2)
    # Only the rows in use: the table may run far past the case's end.
    rows, index = np.unique([early, early + 1], return_inverse=True)
    before, after = np.array([in_height(row) for row in rows])[index.reshape(2, -1)]
    return before + (position - early)[:, None] * (after - before)
