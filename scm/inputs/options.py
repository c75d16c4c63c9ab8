"""What a user says about files: in options, or in a layout file."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any, NamedTuple

import numpy as np

from scm.constants import REFERENCE_PRESSURE
from scm.errors import InputError, suggest
from scm.inputs.columns.levels import split_height
from scm.inputs.columns.words import quantity_called
from scm.inputs.signs import DIRECTIONS, POSITIVE
from scm.inputs.text import read_text
from scm.inputs.times import DATE_ORDERS
from scm.inputs.wanted import MEASURED
from scm.inputs.yaml_text import parse_yaml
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
    utc_offset: tzinfo | None = None
    positive: Mapping[str, str] = field(default_factory=dict)
    for_a_run: bool = False  # its length then shows whether bare times are seconds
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
    if not isinstance(layout, str | os.PathLike):
        return _Layout("layout", {}).read(layout)
    keys, lines = parse_yaml(read_text(layout, prose=True), str(layout))
    return _Layout(str(layout), lines).read(keys)


@dataclass
class _Layout:
    """Checks a layout's keys. `lines` holds the line of each dotted key, if it is from a file."""

    origin: str
    lines: Mapping[str, int]

    def place(self, key: str) -> str:
        return f"{self.origin}, line {self.lines[key]}" if key in self.lines else self.origin

    def read(self, root: Any) -> dict[str, Any]:
        said: dict[str, Any] = {}
        for key, node in self.mapping(root, "", _LAYOUT_KEYS).items():
            place = self.place(key)
            if key == "columns":
                columns = self.mapping(node, key).items()
                said[key] = {name: self.entry(each, f"{key}.{name}") for name, each in columns}
            elif key == "positive":
                signs = {name: _text(each, place) for name, each in self.mapping(node, key).items()}
                said[key] = {name: direction for name, direction in signs.items() if direction}
                _check_signs(said[key], f"{place}: ")
            elif key == "utc_offset":
                said[key] = (text := _text(node, place)) and _zone(text, place)
            elif key in ("stamps", "date_order"):
                said[key] = _text(node, place)
                choices = STAMPS if key == "stamps" else DATE_ORDERS
                _check_word(f"value of {key}", said[key], choices, f"{place}: ")
            else:
                items = node if isinstance(node, list | tuple) else [node]
                said[key] = tuple(filter(None, (_text(item, place) for item in items)))
            if key == "missing":
                said[key] = [setting(place, Parameter(), each) for each in said[key]]
        return said

    def entry(self, node: Any, key: str) -> Entry:
        place = self.place(key)
        is_word = not isinstance(node, Mapping)
        parts = {"quantity": node} if is_word else self.mapping(node, key, _ENTRY_KEYS)
        quantity, height, units = (_text(parts.get(name), place) for name in _ENTRY_KEYS)
        quantity = quantity and _usual_key(quantity)
        _check_word("quantity", quantity, (IGNORE, *AXES, *MEASURED), f"{place}: ")
        z = None if height is None else setting(f"{place}: height", _HEIGHT, height)
        return Entry(place, quantity, z, units)

    def mapping(self, node: Any, key: str, allowed: tuple[str, ...] = ()) -> dict[str, Any]:
        if not isinstance(node, Mapping) and (node is not None or not key):
            raise InputError(
                f"{self.place(key)}: expected `name: value` lines. Start from the layout that "
                "`scm inspect FILE -o layout.yaml` writes."
            )
        found = {str(name): value for name, value in (node or {}).items()}
        for name in found if allowed else ():
            place = self.place(f"{key}.{name}".removeprefix("."))
            _check_word("key of a layout", name, allowed, f"{place}: ")
        return found


def _text(node: Any, place: str) -> str | None:
    if isinstance(node, Mapping | list | tuple):
        raise InputError(f"{place}: expected one word or number. Correct it.")
    return None if node is None else str(node) or None
