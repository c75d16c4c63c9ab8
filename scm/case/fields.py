"""The kinds of value in a case, each declared once for validation, the JSON Schema and the docs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import core_schema

from scm.case.processes import processes_text, read_processes
from scm.case.varying import check_rising, read_numbers, read_varying
from scm.errors import InputError
from scm.inputs.times import TimeError, from_cell
from scm.parameters import Parameter, ParameterError, Value

_NUMBER = {"type": ["number", "string"]}
_LIST = {"type": "array", "items": _NUMBER}


@dataclass(frozen=True, eq=False)
class Kind:
    """Pydantic metadata: how to read a key's value, and how to describe it."""

    read: Callable[[Any], Any]
    parameter: Parameter
    json: Callable[[], dict[str, Any]]
    axes: tuple[str, ...] = ()

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        return {**self.json(), "description": describe(self.parameter)}


def describe(parameter: Parameter) -> str:
    units = "" if parameter.units == "1" else f" ({parameter.units})"
    return f"{parameter.meaning}{units}"


def parameter_json(parameter: Parameter) -> dict[str, Any]:
    if isinstance(parameter.default, bool):
        return {"type": "boolean"}
    if not parameter.numeric:
        return {"enum": list(parameter.words)}
    bounds = {
        "exclusiveMinimum": parameter.above,
        "minimum": parameter.minimum,
        "maximum": parameter.maximum,
    }
    one = _NUMBER | {name: bound for name, bound in bounds.items() if math.isfinite(bound)}
    if size := parameter.size:
        return {"type": "array", "items": one, "minItems": size, "maxItems": size}
    return one


def number(meaning: str, units: str = "1", **bounds: Any) -> Kind:
    parameter = Parameter(meaning, units, **bounds)
    return Kind(parameter.check, parameter, lambda: parameter_json(parameter))


def count(meaning: str, minimum: int, maximum: int) -> Kind:
    parameter = Parameter(meaning, minimum=minimum, maximum=maximum)

    def read(given: Any) -> int:
        value = parameter.number(given)
        if value != int(value):
            raise ValueError(f"{value:g} is not a whole number. Round it.")
        return int(value)

    return Kind(read, parameter, lambda: parameter_json(parameter))


def text(meaning: str) -> Kind:
    def read(given: Any) -> str:
        if not isinstance(given, str) or "\0" in given:
            raise ValueError("expected text. Put it in quotes.")
        return " ".join(given.encode(errors="replace").decode().split())

    return Kind(read, Parameter(meaning), lambda: {"type": ["string", "number"]})


def file_name(meaning: str, *other_types: str) -> Kind:
    """A key that `load_case` replaces by the file's content, before validation."""

    def read(given: Any) -> None:
        raise ValueError(
            "it is read only from a case file or mapping, with the file that it is about."
        )

    return Kind(read, Parameter(meaning), lambda: {"type": ["string", *other_types]})


def processes(meaning: str) -> Kind:
    return Kind(
        lambda given: processes_text(read_processes(given)),
        Parameter(meaning),
        lambda: {"type": ["string", "array"]},
    )


def read_moment(given: Any) -> datetime:
    """A date and time in UTC."""
    text = str(given).strip()
    try:
        # Python would take one of the digits of 202405311830 for a separator.
        value = datetime.fromisoformat("" if text.isdigit() else text)
    except ValueError:
        try:
            value = from_cell(text)
        except TimeError as error:
            problem = "could be two dates" if "ambiguous" in str(error) else "is not a date"
            raise ValueError(f"'{given}' {problem}. Write it as 1999-10-23 19:00.") from None
    if not 1700 <= value.year <= 2200:
        raise ValueError(f"the year {value.year} is out of range. Use 1700 to 2200.")
    return value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value


def moment(meaning: str) -> Kind:
    return Kind(read_moment, Parameter(meaning), lambda: {"type": "string"})


def rising_heights(meaning: str, maximum: float, fewest: int = 2) -> Kind:
    parameter = Parameter(meaning, "m", minimum=0, maximum=maximum)

    def read(given: Any) -> tuple[float, ...]:
        lone = fewest == 1 and isinstance(given, int | float | str)
        points = read_numbers([given] if lone else given, "", parameter)
        if len(points) > 1 or fewest > 1:
            check_rising(points, "")
        return tuple(points.tolist())

    return Kind(read, parameter, lambda: dict(_LIST))


def varying(axes: tuple[str, ...], meaning: str, units: str, **bounds: Any) -> Kind:
    parameter = Parameter(meaning, units, **bounds)

    def json() -> dict[str, Any]:
        # An axis is a list, or the name of a column beside `file`.
        keys: dict[str, Any] = {name: {"type": ["array", "string", "integer"]} for name in axes}
        keys["values"] = {"type": "array"}
        keys |= dict.fromkeys(
            ("start", "rate", "units", "time_units", "column", "max_gap"), _NUMBER
        )
        keys |= {"file": {"type": ["string", "array"]}, "layout": {"type": ["string", "object"]}}
        keys |= dict.fromkeys(("repeat", "height"), _NUMBER) if "time" in axes else {}
        table = {"type": "object", "properties": keys, "additionalProperties": False}
        return {"anyOf": [parameter_json(parameter), table]}

    return Kind(lambda given: read_varying(given, parameter, axes), parameter, json, axes)


@dataclass(frozen=True)
class Choice:
    """A named closure or similarity family, with its parameters."""

    name: str
    parameters: dict[str, Value]  # all of them
    given: tuple[str, ...] = ()  # those that the user set

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Choice) and self.as_data() == other.as_data()

    def as_data(self) -> dict[str, Any]:
        plain = {k: list(v) if isinstance(v, tuple) else v for k, v in self.parameters.items()}
        return {"name": self.name, **plain}


def choice(
    meaning: str,
    resolve: Callable[[str, Mapping[str, Any]], dict[str, Value]],
    options: Callable[[], Mapping[str, Any]],
) -> Kind:
    def read(given: Any) -> Choice:
        if isinstance(given, Choice):
            return given
        parameters = dict(given) if isinstance(given, Mapping) else {"name": given}
        name = parameters.pop("name", None)
        if not isinstance(name, str):
            raise ValueError(f"give a `name`, one of: {', '.join(options())}.")
        try:
            return Choice(name, resolve(name, parameters), tuple(parameters))
        except ParameterError:
            raise
        except InputError as error:
            raise ParameterError("name" if isinstance(given, Mapping) else "", str(error)) from None

    def json() -> dict[str, Any]:
        forms: list[Any] = [{"enum": list(options())}]
        for name, option in options().items():
            keys = {
                key: parameter_json(p) | {"description": describe(p), "default": p.default}
                for key, p in option.parameters.items()
            }
            form = {"properties": {"name": {"const": name}, **keys}, "required": ["name"]}
            forms.append({"type": "object", "additionalProperties": False, **form})
        return {"anyOf": forms}

    return Kind(read, Parameter(meaning), json)
