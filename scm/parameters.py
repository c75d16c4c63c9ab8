"""A setting's meaning, unit, bounds and default, declared once for validation, schema and docs."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast, get_args

from scm.errors import InputError, suggest
from scm.units import quantity

Value = float | bool | str | tuple[float, ...]
Kind = TypeVar("Kind", bound=type)

_MOST_SHOWN = 8  # entries of a tuple


class Brief(type):
    """Makes a class of which `help` shows the docstring, without pages of inherited methods."""

    def __dir__(cls) -> list[str]:
        return []


def brief(kind: Kind) -> Kind:
    """A NamedTuple, which cannot name its own metaclass, as a `Brief` class."""
    return cast(Kind, Brief(kind.__name__, kind.__bases__, dict(vars(kind))))


@dataclass(frozen=True)
class Parameter(metaclass=Brief):
    """Describes an argument: `length: Annotated[float, Parameter("...", "m", above=0)] = 12.0`.

    `words` are names that may stand in place of a number. A parameter whose default is a bool is
    a switch; one that is not `numeric` takes its words alone. One whose default is a tuple takes
    that many numbers, each within the bounds. `Parameter.positive("...")` and
    `Parameter.not_negative("...")` have the usual bounds of a coefficient.
    """

    meaning: str = ""
    units: str = "1"
    above: float = -math.inf
    minimum: float = -math.inf
    maximum: float = math.inf
    words: tuple[str, ...] = ()
    numeric: bool = True
    default: Value = math.nan
    hint: str = ""  # the likely cause of a value out of range

    @classmethod
    def positive(cls, meaning: str, units: str = "1") -> "Parameter":
        return cls(meaning, units, minimum=1e-6, maximum=1e6)

    @classmethod
    def not_negative(cls, meaning: str) -> "Parameter":
        return cls(meaning, minimum=0, maximum=1e6)

    def check(self, value: object) -> Value:
        """The value in SI units; ValueError with the remedy if it is not allowed."""
        if isinstance(self.default, bool):
            if str(value).lower() not in ("true", "false"):
                raise ValueError(f"'{value}' is not a switch. Write true or false.")
            return str(value).lower() == "true"
        if self.size:
            return self._numbers(value)
        if isinstance(value, str) and value in self.words:
            return value
        if not self.numeric:
            raise ValueError(f"'{value}' is not known. {suggest(str(value), self.words)}")
        try:
            return self.number(value)
        except ValueError as error:
            alternative = f" Or write one of: {', '.join(self.words)}." if self.words else ""
            raise ValueError(f"{error}{alternative}") from None

    def number(self, value: object) -> float:
        """The value as a number within bounds."""
        number = quantity(value, self.units)
        if not (number > self.above and self.minimum <= number <= self.maximum):
            celsius = self.units == "K" and number < self.minimum and number < 70
            hint = (
                f" If it is in °C, write '{number:g} degC'."
                if celsius
                else f" {self.hint}".rstrip()
            )
            raise ValueError(
                f"{number:g}{self._suffix} is out of range. Give a value {self.bounds}.{hint}"
            )
        return number

    def _numbers(self, value: object) -> tuple[float, ...]:
        listed = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
        given = list(cast(Iterable[object], value)) if listed else []
        if len(given) != self.size:
            found = f"this list has {len(given)}" if listed else f"'{value}' is no list"
            raise ValueError(
                f"it takes {self.size} numbers, but {found}. Write them as in "
                f"{value_text(self.default)}."
            )
        numbers = []
        for place, entry in enumerate(given, 1):
            try:
                numbers.append(self.number(entry))
            except ValueError as error:
                raise ValueError(f"entry {place}: {error}") from None
        return tuple(numbers)

    @property
    def size(self) -> int | None:
        """How many numbers it takes, if it is a tuple."""
        return len(self.default) if isinstance(self.default, tuple) else None

    @property
    def default_text(self) -> str:
        """The default as a case file would have it."""
        if isinstance(self.default, tuple):
            return str(list(self.default))
        return str(self.default).lower().removesuffix(".0")

    @property
    def _suffix(self) -> str:
        return "" if self.units == "1" else f" {self.units}"

    @property
    def bounds(self) -> str:
        """The allowed range in words; empty if there is none."""
        limits = {"above": self.above, "at least": self.minimum, "at most": self.maximum}
        parts = [f"{word} {limit:g}" for word, limit in limits.items() if math.isfinite(limit)]
        return " and ".join(parts) + self._suffix if parts else ""


def value_text(value: Value) -> str:
    """A value for a label or a message. A long tuple is cut short."""
    if isinstance(value, tuple):
        entries = [f"{entry:.3g}" for entry in value]
        return f"[{', '.join(entries if len(value) <= _MOST_SHOWN else [*entries[:3], '...'])}]"
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


class ParameterError(InputError):
    """A bad parameter, with its name so that a case file can point to its line."""

    def __init__(self, name: str, problem: str) -> None:
        super().__init__(name, problem)
        self.name, self.problem = name, problem

    def __str__(self) -> str:
        return f"{self.name}: {self.problem}"


def declared_parameters(function: Callable[..., Any]) -> dict[str, Parameter]:
    """The arguments of `function` that have defaults, with what their annotations declare."""
    parameters = {}
    for name, argument in inspect.signature(function, eval_str=True).parameters.items():
        if argument.default is not argument.empty:
            notes = [note for note in get_args(argument.annotation) if isinstance(note, Parameter)]
            default = argument.default
            if isinstance(default, tuple):
                default = tuple(map(float, default))
            parameters[name] = replace(notes[0] if notes else Parameter(), default=default)
    return parameters


def resolve(
    owner: str, declared: Mapping[str, Parameter], given: Mapping[str, object]
) -> dict[str, Value]:
    """Every parameter's value, in declared order: the given one, checked, or its default."""
    values = {name: parameter.default for name, parameter in declared.items()}
    for name, value in given.items():
        if name not in declared:
            raise ParameterError(name, f"{owner} has no such parameter. {suggest(name, declared)}")
        try:
            values[name] = declared[name].check(value)
        except ValueError as error:
            raise ParameterError(name, str(error)) from None
    return values
