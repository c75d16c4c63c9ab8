"""The numbers that a calibration may change, each as a position from 0 to 1 between its bounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scm.bases.load import load_case
from scm.case import Case
from scm.case.fields import Choice
from scm.case.geometry import grid_faces
from scm.case.overrides import is_within
from scm.errors import InputError
from scm.problem import closure_values

# They decide how the model is solved and sampled, not what it describes.
_FIXED = ("grid", "solver", "duration", "start", "output.interval", "format_version")
_WIDE = 10  # a ratio of bounds from which the search is logarithmic


@dataclass(frozen=True)
class FreeParameter:
    """Bounds in SI units. `start` is the first case's own value, and NaN if that is no number."""

    key: str
    low: float
    high: float
    start: float
    entry: int | None = None  # its place in a key that is a table

    @property
    def name(self) -> str:
        return self.key if self.entry is None else f"{self.key}[{self.entry}]"

    @property
    def logarithmic(self) -> bool:
        return self.low > 0 and self.high >= _WIDE * self.low

    def value(self, position: Any) -> Any:
        """Of one position, or of an array of them."""
        if self.logarithmic:
            value = self.low * (self.high / self.low) ** position
        else:
            value = self.low + (self.high - self.low) * position
        return np.clip(value, self.low, self.high)

    def slope(self, position: float) -> float:
        if self.logarithmic:
            return self.value(position) * math.log(self.high / self.low)
        return self.high - self.low

    @property
    def first_guess(self) -> float:
        """The position of `start`. Out of bounds it is the middle, but a table keeps its shape."""
        if self.entry is None and not self.low <= self.start <= self.high:
            return 0.5
        start = min(max(self.start, self.low), self.high)
        if self.logarithmic:
            return math.log(start / self.low) / math.log(self.high / self.low)
        return (start - self.low) / (self.high - self.low)


class FreeParameters(tuple[FreeParameter, ...]):
    """All that are fitted together. A position is then an array, with a number for each."""

    @property
    def names(self) -> list[str]:
        return [one.name for one in self]

    @property
    def first_guess(self) -> np.ndarray:
        return np.array([one.first_guess for one in self])

    @property
    def in_table(self) -> np.ndarray:
        return np.array([one.entry is not None for one in self])

    @property
    def places(self) -> dict[str, Any]:
        """Where each key lies in a position: an index, or a list of them for a table."""
        found: dict[str, Any] = {}
        for place, one in enumerate(self):
            found[one.key] = place if one.entry is None else [*found.get(one.key, []), place]
        return found

    def values(self, positions: np.ndarray) -> np.ndarray:
        """In SI units. The parameters lie along the last axis."""
        return np.stack([one.value(positions[..., k]) for k, one in enumerate(self)], axis=-1)

    def named(self, position: np.ndarray) -> dict[str, float]:
        return dict(zip(self.names, self.values(position).tolist(), strict=True))

    def keys(self, position: np.ndarray) -> dict[str, Any]:
        """As a case takes them."""
        values = self.values(position)
        return {key: values[place].tolist() for key, place in self.places.items()}

    def bends(self, position: np.ndarray) -> np.ndarray:
        """The second differences along every table, as shares of the range between its bounds."""
        tables = [place for place in self.places.values() if isinstance(place, list)]
        return np.concatenate([[], *(np.diff(position[place], 2) for place in tables)])


def parameters_of_key(key: str, bounds: Any, cases: Sequence[Case]) -> list[FreeParameter]:
    """`bounds` is "LOW:HIGH" or a pair, with units or in SI. Every case must take both."""
    if any(is_within(key, fixed) for fixed in _FIXED):
        raise InputError(f"{key} cannot be fitted: it is not physical. Set it to one value.")
    ends = bounds.split(":") if isinstance(bounds, str) else bounds
    if not isinstance(ends, list | tuple) or len(ends) != 2 or any(e in (None, "") for e in ends):
        raise InputError(f"{key}: cannot read the bounds '{bounds}'. Write them as LOW:HIGH.")
    if key.startswith("closure.") and len({case.closure.name for case in cases}) > 1:
        raise InputError(f"{key}: the cases have different closures. Choose one with --closure.")
    start = _value_of(cases[0], key)
    size = len(start) if key.startswith("closure.") and isinstance(start, tuple) else None
    for case in cases:
        low, high = (_bound(case, key, end, size) for end in ends)
    if not low < high:
        raise InputError(f"{key}: the lower bound {low:g} is not below {high:g}. Write LOW:HIGH.")
    if size:
        return [FreeParameter(key, low, high, value, entry) for entry, value in enumerate(start)]
    if start == "blackadar":
        start = closure_values(cases[0], grid_faces(cases[0].grid)[1] / 2)[key.partition(".")[2]]
    elif not isinstance(start, float | str | None):
        raise InputError(
            f"{key} varies in case {cases[0].name}, and a fit would make it one number. "
            f"Fit a part, such as {key}.rate of a trend, or first set it to a number."
        )
    return [FreeParameter(key, low, high, start if isinstance(start, float) else math.nan)]


def _bound(case: Case, key: str, given: Any, size: int | None) -> float:
    """The case itself checks it, and converts its unit."""
    if size and isinstance(given, list | tuple):
        raise InputError(f"{key}: one pair of bounds serves all its entries. Write LOW:HIGH.")
    value = _value_of(load_case(case, {key: [given] * size if size else given}), key)
    if not isinstance(bound := value[0] if size else value, float):
        raise InputError(f"{key}: only numbers can be fitted. Give two, as LOW:HIGH.")
    return bound


def _value_of(case: Case, key: str) -> Any:
    node: Any = case
    for part in key.split("."):
        node = node.parameters.get(part) if isinstance(node, Choice) else getattr(node, part, None)
    return node
