"""A Problem on its way: its Assembly, and what the case gives as a function of time."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scm.case import Case
from scm.case.varying import Ramp, Table, Varying, corners, sample, shared_period
from scm.column.assembly import Assembly
from scm.column.fields import Description, Diagnostic, Field
from scm.quantities import quantity as entry_of
from scm.solver import arrays
from scm.solver.integrate import Solution

_ORIGIN = np.zeros(1)
_STEADY = arrays.Table(np.zeros(0), np.zeros((0, 0, 0)), np.zeros(0, np.intp), math.inf)


class _Given(NamedTuple):
    row: int
    quantity: Varying
    factor: np.ndarray  # at each level


class ProblemBuilder:
    def __init__(self, case: Case, z_face: np.ndarray) -> None:
        earlier = case.continue_from
        self.case, self.start = case, earlier.time if earlier else 0.0
        self.assembly = Assembly(z_face, earlier.profile if earlier else None)
        self.rows: dict[str, int] = {}  # of the air's fields, by name
        self.postprocessors: list[Callable[[Solution, np.ndarray], None]] = []
        self.explicit_rate = 0.0  # in 1/s: no step may be longer than its inverse
        self._series: list[_Given] = []
        self._profiles: list[_Given] = []

    def series(self, quantity: Varying, factor: float = 1.0, row: int | None = None) -> int:
        """A row of `profiles` whose first entry follows `quantity` in time."""
        row = self.assembly.profile() if row is None else row
        if isinstance(quantity, Ramp | Table):
            self._series.append(_Given(row, quantity, np.array([factor])))
        else:
            self.assembly.constants[row] = factor * quantity
        return row

    def profile(self, quantity: Varying, above: float = 0.0) -> int:
        """A row of `profiles` that follows `quantity` in the cells from that height up."""
        z = self.assembly.z
        if isinstance(quantity, Ramp) or (
            isinstance(quantity, Table) and quantity.time is not None
        ):
            self._profiles.append(_Given(self.assembly.profile(), quantity, z >= above))
            return self._profiles[-1].row
        return self.assembly.profile(np.ravel(sample(quantity, _ORIGIN, z) * (z >= above)))

    def over_the_run(self, quantity: Varying) -> np.ndarray:
        """Its values in the cells at its corners, for bounds. It broadcasts to (time, z)."""
        times = corners([quantity], shared_period([quantity], self.case.duration))
        return np.asarray(sample(quantity, times, self.assembly.z))

    def forcing(self) -> tuple[arrays.Forcing, np.ndarray]:
        """The solver's tables, and every time at which they bend."""
        tables = self._table(self._series, _ORIGIN), self._table(self._profiles, self.assembly.z)
        given = [entry.quantity for entry in self._series + self._profiles]
        return arrays.Forcing(*tables), corners(given, self.case.duration)

    def _table(self, entries: list[_Given], z: np.ndarray) -> arrays.Table:
        if not entries:
            return _STEADY
        quantities = [entry.quantity for entry in entries]
        period = shared_period(quantities, self.case.duration)
        times = corners(quantities, period)
        values = np.empty((len(times), len(entries), len(z)))
        for item, entry in enumerate(entries):
            values[:, item] = entry.factor * sample(entry.quantity, times, z)
        rows = np.array([entry.row for entry in entries], np.intp)
        return arrays.Table(
            times, values, rows, period if period < self.case.duration else math.inf
        )


def catalogued(name: str, place: str) -> Description:
    """A quantity of the catalogue as an output variable on "face", "cell" or "series"."""
    return Diagnostic(name, place=place).describe(**entry_of(name).attrs)


@functools.cache
def catalogued_field(name: str) -> Field:
    """A quantity of the catalogue as a field that the solver steps in the cells, with no floor."""
    entry = entry_of(name)
    return Field(name, entry.units, entry.long_name, "cell", floor=None)


def running_integral(values: np.ndarray, points: np.ndarray) -> np.ndarray:
    return np.append(0.0, np.cumsum(0.5 * (values[1:] + values[:-1]) * np.diff(points)))
