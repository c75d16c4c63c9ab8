"""The keys that a calibration may change, and their bounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from scm.bases.load import load_case
from scm.case import Case
from scm.case.fields import Choice
from scm.case.geometry import grid_faces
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

    @property
    def logarithmic(self) -> bool:
        return self.low > 0 and self.high >= _WIDE * self.low

    def value(self, position: float) -> float:
        """The value at a position from 0 to 1 between the bounds."""
        if self.logarithmic:
            value = self.low * (self.high / self.low) ** position
        else:
            value = self.low + (self.high - self.low) * position
        return float(min(max(value, self.low), self.high))

    def slope(self, position: float) -> float:
        if self.logarithmic:
            return self.value(position) * math.log(self.high / self.low)
        return self.high - self.low

    @property
    def first_guess(self) -> float:
        """The position of `start`, or the middle if that is out of bounds."""
        if not self.low <= self.start <= self.high:
            return 0.5
        if self.logarithmic:
            return math.log(self.start / self.low) / math.log(self.high / self.low)
        return (self.start - self.low) / (self.high - self.low)


def free_parameter(key: str, bounds: Any, cases: Sequence[Case]) -> FreeParameter:
    """`bounds` is "LOW:HIGH" or a pair, with units or in SI. Every case must take both."""
    if any(f"{key}.".startswith(f"{fixed}.") for fixed in _FIXED):
        raise InputError(f"{key} cannot be fitted: it is not physical. Set it to one value.")
    ends = bounds.split(":") if isinstance(bounds, str) else bounds
    if not isinstance(ends, list | tuple) or len(ends) != 2 or any(e in (None, "") for e in ends):
        raise InputError(f"{key}: cannot read the bounds '{bounds}'. Write them as LOW:HIGH.")
    if key.startswith("closure.") and len({case.closure.name for case in cases}) > 1:
        raise InputError(f"{key}: the cases have different closures. Choose one with --closure.")
    for case in cases:
        low, high = (_value_of(load_case(case, {key: end}), key) for end in ends)
    if not (isinstance(low, float) and isinstance(high, float)):
        raise InputError(f"{key}: only numbers can be fitted. Give two, as LOW:HIGH.")
    if not low < high:
        raise InputError(f"{key}: the lower bound {low:g} is not below {high:g}. Write LOW:HIGH.")
    start = _value_of(cases[0], key)
    if start == "blackadar":
        start = closure_values(cases[0], grid_faces(cases[0].grid)[1] / 2)[key.partition(".")[2]]
    elif not isinstance(start, float | str | None):
        raise InputError(
            f"{key} varies in case {cases[0].name}, and a fit would make it one number. "
            f"Fit a part, such as {key}.rate of a trend, or first set it to a number."
        )
    return FreeParameter(key, low, high, start if isinstance(start, float) else math.nan)


def _value_of(case: Case, key: str) -> Any:
    node: Any = case
    for part in key.split("."):
        node = node.parameters.get(part) if isinstance(node, Choice) else getattr(node, part, None)
    return node
