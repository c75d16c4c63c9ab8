"""What a user says about files: in options, or in a layout file."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any, NamedTuple

import numpy as np
import yaml

from scm.constants import REFERENCE_PRESSURE
from scm.errors import InputError, suggest
from scm.inputs.columns.levels import split_height
from scm.inputs.columns.words import quantity_called
from scm.inputs.signs import DIRECTIONS, POSITIVE
from scm.inputs.text import read_text
from scm.inputs.times import DATE_ORDERS
from scm.inputs.wanted import MEASURED
from scm.inputs.zones import read_zone
from scm.parameters import Parameter

STAMPS = ("start", "middle", "end")
TIME_PARTS = ("time", "date", "year", "month", "day", "day_of_year", "hour", "minute", "second")
AXES = (*TIME_PARTS, "z")
IGNORE = "ignore"

_HEIGHT = Parameter("height", "m", minimum=0, maximum=1e5)
_LAYOUT_KEYS = (
    *("columns", "sensors", "exclude", "stamps", "date_order", "missing"),
    *("utc_offset", "positive"),
)
_ENTRY_KEYS = ("quantity", "height", "units")
_NOTHING = ("", "~", "null")


class Entry(NamedTuple):
    """A layout's line about one column. `place` starts a message about it."""

    place: str
    quantity: str | None = None
    z: float | None = None
    units: str | None = None


@dataclass(frozen=True)
class Reading:
    """A user's options for reading files, checked. See docs/tower_files.md."""

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    date_order: str | None = None
    missing: tuple[float, ...] = ()
    sensor_heights: Mapping[str, float] = field(default_factory=dict)
    sensors: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    stamps: str | None = None
    entries: Mapping[str, Entry] = field(default_factory=dict)
    averaging: bool = False  # only then does the unit of time change a result
    for_a_run: bool = False  # whose length then shows whether bare times are seconds
    utc_offset: tzinfo | None = None
    positive: Mapping[str, str] = field(default_factory=dict)
    pressure: float = REFERENCE_PRESSURE  # at a model's ground, in Pa, for its fluxes in W/m²

    def __post_init__(self) -> None:
        known = [*AXES, *MEASURED]
        for key in self.columns:
            if key not in AXES and split_height(key)[0] not in MEASURED:
                raise InputError(
                    f"--column {key}=: there is no such quantity. {suggest(key, known)}"
                )
        for key in self.units:
            if key not in (names := ["time", "z", *MEASURED]):
                raise InputError(
                    f"--units {key}=: there is no such quantity. {suggest(key, names)}"
                )
        _check_word("date order", self.date_order, DATE_ORDERS)
        _check_word("place of a stamp", self.stamps, STAMPS)
        _check_signs(self.positive, "--positive: ")

    @property
    def describes_instruments(self) -> bool:
        """Whether it names or chooses columns, as only a tower's files need."""
        named = self.columns.keys() - set(AXES)
        return any((named, self.entries, self.sensors, self.sensor_heights, self.exclude))

    def units_for(self, quantity: str, header: str) -> str | None:
        """The unit that an option gives the quantity, or else that the layout gives the column."""
        entry = self.entries.get(header)
        return self.units.get(quantity) or (entry.units if entry else None)


def setting(name: str, parameter: Parameter, value: object) -> float:
    """An option's value in SI units."""
    try:
        return parameter.number(value)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def reading_from(
    *,
    layout: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    date_order: str | None = None,
    missing: Any = (),
    sensor_heights: Mapping[str, float | str] | None = None,
    sensors: Iterable[str] | str | None = None,
    exclude: Iterable[str] | str | None = None,
    stamps: str | None = None,
    utc_offset: float | str | None = None,
    positive: Mapping[str, str] | None = None,
    averaging: bool = False,
) -> Reading:
    """Options come before the layout's lines; lists are joined."""
    if not isinstance(positive, Mapping | None):
        raise InputError("give `positive` as a dict, such as {'heat_flux': 'down'}.")
    said = _load_layout(layout) if layout is not None else {}
    heights = (sensor_heights or {}).items()
    return Reading(
        {_usual_key(key): name for key, name in (columns or {}).items()},
        {_usual_key(key): text for key, text in (units or {}).items()},
        date_order or said.get("date_order"),
        (*np.ravel(() if missing is None else missing), *said.get("missing", ())),
        {name: setting(f"--sensor-heights {name}", _HEIGHT, z) for name, z in heights},
        _texts(sensors) or said.get("sensors", ()),
        _texts(exclude) + said.get("exclude", ()),
        stamps or said.get("stamps"),
        said.get("columns", {}),
        averaging,
        False,
        said.get("utc_offset") if utc_offset is None else _zone(utc_offset, "--utc-offset"),
        {**said.get("positive", {}), **(positive or {})},
    )


def _usual_key(key: str) -> str:
    """A quantity may be called as in a file: T_10m stands for temperature_10m."""
    name = split_height(key)[0]
    known = name in (IGNORE, *AXES, *MEASURED)
    return key if known else key.replace(name, quantity_called(name) or name, 1)


def _zone(given: object, place: str) -> tzinfo:
    try:
        return read_zone(str(given))
    except ValueError as error:
        raise InputError(
            f"{place}: {error}. Give the hours by which the clock is ahead of UTC, such as 2, -6 "
            "or 5.5, or a zone with summer time, such as Europe/Berlin."
        ) from None


def _check_signs(positive: Mapping[str, str], place: str) -> None:
    for quantity, direction in positive.items():
        _check_word("flux", quantity, tuple(POSITIVE), place)
        _check_word("direction", str(direction), DIRECTIONS, place)


def _texts(given: Any) -> tuple[str, ...]:
    if given is None:
        return ()
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(map(str, given)) if several else (str(given),)


def _check_word(what: str, word: str | None, choices: tuple[str, ...], place: str = "") -> None:
    if word not in (None, *choices):
        raise InputError(f"{place}'{word}' is no {what}. {suggest(str(word), choices)}")


def _load_layout(layout: Any) -> dict[str, Any]:
    """Only YAML's nodes are read: scalars stay text, and nothing can construct an object."""
    is_file = isinstance(layout, str | os.PathLike)
    origin = str(layout) if is_file else "layout"
    try:
        text = read_text(layout, prose=True) if is_file else yaml.safe_dump(_plain(layout))
        root = yaml.compose(text, yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            f"{origin}{f', line {mark.line + 1}' if mark else ''}: this is not valid YAML. Put "
            "names with brackets or colons in quotes, or start from `scm inspect FILE -o "
            "layout.yaml`."
        ) from None
    return _Layout(origin, is_file).read(root)


def _plain(node: Any) -> Any:
    if isinstance(node, Mapping):
        return {str(key): _plain(value) for key, value in node.items()}
    if isinstance(node, list | tuple):
        return list(_texts(node))
    return None if node is None else str(node)


@dataclass
class _Layout:
    origin: str
    has_lines: bool

    def place(self, node: Any) -> str:
        line = f", line {node.start_mark.line + 1}" if node and self.has_lines else ""
        return self.origin + line

    def read(self, root: Any) -> dict[str, Any]:
        said: dict[str, Any] = {}
        for key, node in self.mapping(root, _LAYOUT_KEYS).items():
            if key == "columns":
                said[key] = {name: self.entry(each) for name, each in self.mapping(node).items()}
            elif key == "positive":
                signs = {name: self.text(each) for name, each in self.mapping(node).items()}
                said[key] = {name: direction for name, direction in signs.items() if direction}
                _check_signs(said[key], f"{self.place(node)}: ")
            elif key == "utc_offset":
                said[key] = (text := self.text(node)) and _zone(text, self.place(node))
            elif key in ("stamps", "date_order"):
                said[key] = self.text(node)
                choices = STAMPS if key == "stamps" else DATE_ORDERS
                _check_word(f"value of {key}", said[key], choices, f"{self.place(node)}: ")
            else:
                items = node.value if isinstance(node, yaml.SequenceNode) else [node]
                said[key] = tuple(filter(None, map(self.text, items)))
            if key == "missing":
                said[key] = [setting(self.place(node), Parameter(), each) for each in said[key]]
        return said

    def entry(self, node: Any) -> Entry:
        place = self.place(node)
        parts = {"quantity": node} if isinstance(node, yaml.ScalarNode) else None
        parts = parts or self.mapping(node, _ENTRY_KEYS)
        quantity, height, units = (self.text(parts.get(key)) for key in _ENTRY_KEYS)
        quantity = quantity and _usual_key(quantity)
        _check_word("quantity", quantity, (IGNORE, *AXES, *MEASURED), f"{place}: ")
        z = None if height is None else setting(f"{place}: height", _HEIGHT, height)
        return Entry(place, quantity, z, units)

    def mapping(self, node: Any, keys: tuple[str, ...] = ()) -> dict[str, Any]:
        if isinstance(node, yaml.ScalarNode) and node.value in _NOTHING:
            return {}
        if not isinstance(node, yaml.MappingNode):
            raise InputError(
                f"{self.place(node)}: expected `name: value` lines. Start from the layout that "
                "`scm inspect FILE -o layout.yaml` writes."
            )
        found: dict[str, Any] = {}
        for key, value in node.value:
            name = self.text(key) or ""
            if keys:
                _check_word("key of a layout", name, keys, f"{self.place(key)}: ")
            if name in found:
                raise InputError(f"{self.place(key)}: '{name}' is given twice. Keep one.")
            found[name] = value
        return found

    def text(self, node: Any) -> str | None:
        if node is not None and not isinstance(node, yaml.ScalarNode):
            raise InputError(f"{self.place(node)}: expected one word or number. Correct it.")
        return None if node is None or node.value in _NOTHING else str(node.value)
