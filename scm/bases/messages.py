"""Validation errors in the user's terms: file, line, key and remedy."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from scm.case.fields import Kind, describe
from scm.case.overrides import is_within
from scm.case.schema import Case
from scm.case.varying_keys import field_types
from scm.errors import InputError, suggest
from scm.parameters import ParameterError

_MOST_SHOWN = 6
_OTHER_NAMES = {
    "subsidence": "Use vertical_velocity, which is negative for subsidence.",
    "dt": "The solver chooses its steps: set solver.tolerance or solver.max_step.",
    "z0": "Use z0m, and z0h if it differs.",
}


@dataclass(frozen=True)
class Origin:
    """Where a case's keys were written."""

    name: str
    places: Mapping[str, int | str] = field(default_factory=dict)  # a line of `name`, or in full
    overridden: Collection[str] = ()

    def place(self, key: str) -> str:
        for override in map(str, self.overridden):
            if is_within(key, override) or (
                override.startswith(f"{key}.") and key not in self.places
            ):
                return f"{self.name}, override of {override}"
        while key and key not in self.places:
            key = key.rpartition(".")[0]
        place = self.places[key] if key else self.name
        return place if isinstance(place, str) else f"{self.name}, line {place}"

    def message(self, key: str, problem: str) -> str:
        return f"{self.place(key)}: {key}: {problem}" if key else f"{self.name}: {problem}"

    def error(self, key: str, problem: str) -> InputError:
        return InputError(self.message(key, problem))


def explain(failure: ValidationError, origin: Origin) -> list[str]:
    """A message for each key that validation refused."""
    # A misspelt key also leaves a required one missing: say the cause first.
    errors = sorted(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    messages = [origin.message(*_key_and_problem(error)) for error in errors[:_MOST_SHOWN]]
    if len(errors) > _MOST_SHOWN:
        messages.append(f"There are {len(errors) - _MOST_SHOWN} more errors.")
    return messages


def _key_and_problem(error: Any) -> tuple[str, str]:
    path = [str(part) for part in error["loc"]]
    key, cause = ".".join(path), error.get("ctx", {}).get("error")
    if isinstance(cause, ParameterError):
        return ".".join(filter(None, [key, str(cause.name)])), cause.problem
    if cause is not None and error["input"] is not None:
        return key, str(cause)
    section = Case
    for part in path[:-1]:
        section = field_types(section)[part]
    keys = field_types(section)
    if not path or path[-1] not in keys:
        name = path[-1] if path else ""
        if "." in name:
            return key, "a file nests its keys. Write `grid: {levels: 64}`, not `grid.levels: 64`."
        if error["input"] is None and name[:1].isdigit():
            return key, "a comma has split a number. Write decimals with a point."
        return key, f"unknown key. {_OTHER_NAMES.get(name) or suggest(name, keys)}"
    kind = keys[path[-1]]
    wanted = (
        describe(kind.parameter)
        if isinstance(kind, Kind)
        else f"`key: value` pairs, from {', '.join(field_types(kind))}"
    )
    state = "it is missing" if error["type"] == "missing" else "it has no usable value"
    return key, f"{state}. Give it: {wanted}."
