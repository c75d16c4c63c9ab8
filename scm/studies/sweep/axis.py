"""One varied key: its values as the user wrote them, and as a coordinate."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from scm.errors import InputError
from scm.inputs.yaml_text import parse_yaml
from scm.parameters import Parameter
from scm.studies.runner.options import whole_number
from scm.studies.sweep.keys import NO_FILES, is_count
from scm.units import quantity

MAX_VALUES = 10_000_000
_LOG = "log"


@dataclass(frozen=True)
class Axis:
    keys: tuple[str, ...]  # all take the same value, and the first names the axis
    parameter: Parameter
    values: Any  # an array of SI numbers, or a list of anything else that a case may hold
    log: bool = False  # spaced, or drawn, evenly in the logarithm
    ends: tuple[float, float] | None = None  # of a sample's range

    @property
    def name(self) -> str:
        return self.keys[0]

    @property
    def numeric(self) -> bool:
        return isinstance(self.values, np.ndarray)

    def value(self, index: int) -> Any:
        return self.values.item(index) if self.numeric else self.values[index]

    def coordinate(self) -> np.ndarray:
        return self.values if self.numeric else np.array([*map(label, self.values)], object)


def label(value: Any, digits: int | None = None) -> str:
    """A value as a case file would have it, on one line. `digits` shortens a lone number."""
    if digits and isinstance(value, float):
        return f"{value:.{digits}g}"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {label(part)}" for key, part in value.items()) + "}"
    if isinstance(value, list | tuple | np.ndarray):
        return "[" + ", ".join(map(label, value)) + "]"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def is_range(given: Any) -> bool:
    return isinstance(given, str) and ":" in given and not set(given) & set(",{[")


def as_list(given: Any) -> list[Any]:
    """The entries of a sequence, or of the text A,B,C."""
    if isinstance(given, str):
        entries = parse_yaml(f"[{given}]", f"'{given}'")[0]
        if given.lstrip().startswith("[") and len(entries) == 1:
            entries = entries[0]
    elif hasattr(given, "tolist") and np.ndim(given) > 0:
        entries = given.tolist()
    elif isinstance(given, Iterable) and not isinstance(given, Mapping | set | np.ndarray):
        entries = list(given)
    else:
        raise InputError("give a list of values, such as [4, 8, 12].")
    if not entries:
        raise InputError("the list is empty. Give at least one value.")
    return entries


def grid_axis(keys: tuple[str, ...], parameter: Parameter, given: Any) -> Axis:
    """From a list, or from [log:]START:STOP:COUNT."""
    if is_range(given):
        log, (*ends, count) = _spacing(given.split(":"))
        if len(ends) != 2:
            form = "log:" * log + "START:STOP:COUNT"
            raise InputError(f"write {form}, not {given}. LOW:HIGH needs a number of samples.")
        first, last = _ends(ends, parameter, log)
        count = whole_number(count, "COUNT", 2, MAX_VALUES)
        spaced = (np.geomspace if log else np.linspace)(first, last, count)
        # Rounded, so that 0.3 can be selected as 0.3.
        values = np.array([float(f"{value:.{13 if log else 15}g}") for value in spaced])
        if not log:
            values[np.abs(values) < 1e-15 * np.abs(values).max()] = 0.0
        axis = Axis(keys, parameter, _checked_counts(keys, values), log)
    else:
        axis = listed_axis(keys, parameter, as_list(given))
    distinct, counts = np.unique(axis.coordinate(), return_counts=True)
    if counts.max() > 1:
        raise InputError(f"{label(distinct[counts.argmax()])} comes twice. Keep one.")
    return axis


def listed_axis(keys: tuple[str, ...], parameter: Parameter, values: list[Any]) -> Axis:
    if any(map(_names_a_file, values)):
        raise InputError(NO_FILES)
    numbers = [value for value in values if _must_be_number(value, parameter)]
    converted = si_numbers(numbers, parameter.units)
    numeric = len(numbers) == len(values)
    return Axis(keys, parameter, _checked_counts(keys, converted) if numeric else values)


def sampled_axis(
    keys: tuple[str, ...], parameter: Parameter, given: Any, shares: np.ndarray
) -> Axis:
    """From [log:]LOW:HIGH, or those parts as a tuple. `shares` lie in [0, 1)."""
    log, ends = _spacing(given.split(":") if is_range(given) else as_list(given))
    if len(ends) != 2 or (isinstance(given, str) and not is_range(given)):
        raise InputError("a sample needs the two ends of a range. Write LOW:HIGH or log:LOW:HIGH.")
    low, high = _ends(ends, parameter, log)
    if low >= high:
        raise InputError(f"{ends[0]} is not below {ends[1]}. Give the lower end first.")
    given_ends = low, high
    if whole := is_count(keys[0]):
        low, high = math.ceil(low), math.floor(high) + 1
    values = low * (high / low) ** shares if log else low + shares * (high - low)
    return Axis(keys, parameter, np.floor(values) if whole else values, log, given_ends)


def _spacing(parts: list[Any]) -> tuple[bool, list[Any]]:
    """Whether a range starts with `log`, and its other parts."""
    log = str(parts[0]).strip().lower() == _LOG
    return log, parts[log:]


def _checked_counts(keys: tuple[str, ...], values: np.ndarray) -> np.ndarray:
    if is_count(keys[0]) and (values % 1).any():
        raise InputError(f"{values[values % 1 > 0][0]:g} is not a whole number. List whole ones.")
    return values


def si_numbers(given: list[Any], units: str) -> np.ndarray:
    try:
        numbers = [quantity(value, units) for value in given]
    except ValueError as error:
        raise InputError(str(error)) from None
    # In "1,2,3 h" the first two would be seconds, which nobody means.
    written = [_leading_number(value) for value in given]
    scaled = [value for value, own, si in zip(given, written, numbers, strict=True) if own[0] != si]
    bare = [number for number, has_unit in written if number and not has_unit]
    if scaled and bare:
        raise InputError(
            f"'{scaled[0]}' has a unit, but {bare[0]:g} has none and would be in {units}. "
            "Give each number its unit."
        )
    return np.array(numbers)


def _leading_number(value: Any) -> tuple[float, bool]:
    """The number as written, and whether a unit follows it."""
    text = str(value).replace("−", "-")
    for end in range(len(text), 0, -1):
        try:
            return float(text[:end]), end < len(text)
        except ValueError:
            continue
    return math.nan, True


def _ends(given: list[Any], parameter: Parameter, log: bool) -> tuple[float, float]:
    if not parameter.numeric or isinstance(parameter.default, bool):
        raise InputError("it takes no numbers, so it has no range. List its values: A,B,C.")
    if parameter.size:
        raise InputError("it takes a list, so it has no range. List its values: [1,2],[3,4].")
    first, last = si_numbers(given, parameter.units)
    if log and np.sign(first) * np.sign(last) <= 0:
        raise InputError("a log range cannot reach or cross 0. Give two ends of the same sign.")
    return first, last


def _names_a_file(value: Any) -> bool:
    return isinstance(value, Mapping) and (
        "file" in value or any(map(_names_a_file, value.values()))
    )


def _must_be_number(value: Any, parameter: Parameter) -> bool:
    if value is None or isinstance(value, Mapping) or isinstance(parameter.default, bool | tuple):
        return False
    return parameter.numeric and not (isinstance(value, str) and value in parameter.words)
