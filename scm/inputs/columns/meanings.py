"""What each series is: by the user's word, else by its CF attributes, else by its name."""

import re
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

import numpy as np

from scm.errors import InputError
from scm.inputs.cells import name_key, split_unit
from scm.inputs.columns.levels import find_levels, split_height
from scm.inputs.columns.names import SECOND_MOMENTS, Name, read_names
from scm.inputs.columns.words import OTHER_THINGS
from scm.inputs.options import AXES, IGNORE, Entry, Reading
from scm.inputs.series import Series
from scm.inputs.signs import opposite_standard_name
from scm.inputs.wanted import MEASURED, SOIL
from scm.quantities import QUANTITIES
from scm.units import is_convertible

BY_USER = "left out by you"

_STANDARD = {QUANTITIES[name].standard_name: name for name in MEASURED}
_STANDARD |= {"surface_air_pressure": "pressure", "x_wind": "u", "y_wind": "v"}
_STANDARD |= {
    "wind_to_direction": "direction",
    "upward_sensible_heat_flux_in_air": "heat_flux",
    "upward_latent_heat_flux_in_air": "latent_heat_flux",
}
_STANDARD |= {opposite_standard_name(name): quantity for name, quantity in _STANDARD.items()}
_STANDARD |= {"air_pressure_at_sensor_level": "pressure"}  # at Cabauw
del _STANDARD[""]
_FOREIGN_WORDS = (OTHER_THINGS | {"gust", "to", "error", "flag"}) - {"vertical"}
_NOT_A_MEAN = re.compile(r"time: *(maximum|minimum|standard_deviation|variance|sum)")
# Cabauw gives the standard name wind_speed to the speed's extremes and deviation too.
_DESCRIBED_STATISTIC = re.compile(r"(min|max)(?:imum|\.)? |(?:sdv|std|standard dev\w*)\.? ", re.I)
_HEIGHT_ATTRIBUTES = ("height", "sensor_height", "measurement_height", "instrument_height")
_ISFS_NAME = re.compile(r"[\w']+(\.\w+)+")

# An option that a user gave, as (option, key). Each must find its column in some file.
Said = tuple[str, str]


@dataclass(eq=False)
class Column:
    """A series and the verdict on it. It is used unless it has a `reason` or a `question`.

    `origin` is "column" or "layout" if the user gave the quantity. `z` is the height that a name,
    an attribute or the user gives, and may be a depth in the soil.
    """

    series: Series
    name: Name
    quantity: str | None
    z: float | None
    units: str | None
    tag: str
    doubt: str
    origin: str = ""
    reason: str = ""
    question: str = ""
    without_levels: dict[str, float] = field(default_factory=dict)  # by the pattern that excludes
    at_surface: bool = False
    second: bool = False  # of a second set of anemometers

    @classmethod
    def unnamed(cls, series: Series, quantity: str | None) -> "Column":
        """A series whose name says nothing."""
        name = Name(series.header, quantity, None, None, ())
        return cls(series, name, quantity, None, None, "", "")

    @property
    def levels(self) -> set[float | None]:
        """Its heights; None for those of a long table's rows, or for none at all."""
        axis = self.series.heights
        return {self.z} if axis is None else set(axis[0][np.isfinite(axis[0])].tolist())

    @property
    def is_declared(self) -> bool:
        """Whether a CF standard name gives its quantity."""
        return _standard(self.series) is not None

    @property
    def header(self) -> str:
        return self.series.header

    @property
    def used(self) -> bool:
        return not (self.reason or self.question)


def describe_columns(series: list[Series], reading: Reading, heeded: set[Said]) -> list[Column]:
    """A Column for each series. The options that found their column are added to `heeded`."""
    texts = [_text(each) for each in series]
    plain = read_names(texts)
    named = _named(series, plain, reading, heeded)
    entries = [reading.entries.get(each.header) for each in series]
    stated = [
        named[index][0] if index in named else _entry_quantity(entry) or _standard(each)
        for index, (each, entry) in enumerate(zip(series, entries, strict=True))
    ]
    names = read_names(texts, stated) if any(stated) else plain
    columns, headers = [], {each.header for each in series}
    for index, (each, name, entry) in enumerate(zip(series, names, entries, strict=True)):
        column = _column(each, name, plain[index])
        if entry:
            heeded.add(("layout", each.header))
            _follow_entry(column, entry)
        if index in named:
            _follow_option(column, *named[index][1:])
        for pattern, z in reading.sensor_heights.items():
            if _matches(pattern, column, by_stem=False) and not column.reason:
                heeded.add(("--sensor-heights", pattern))
                _place(column, z, f"--sensor-heights {pattern}")
        _exclude(column, reading, headers, heeded)
        columns.append(column)
    return columns


def _text(series: Series) -> str:
    """NCAR's w_w_1_5m has the short name w'w'.1.5m, which leaves no doubt about the height."""
    units = series.units or split_unit(series.header)[1] or "1"
    if split_unit(series.header)[0] == "h" and is_convertible(units, "W/m2"):
        return "H" + series.header[1:]  # any other h is a height or an hour
    short = str(series.attrs.get("short_name", ""))
    same = re.sub(r"[\W_]", "", short) == series.header.replace("_", "")
    if same and _ISFS_NAME.fullmatch(short):
        return re.sub(r"'\.|'|(?<!\d)\.|\.(?!\d)", "_", short)
    return series.header


def _standard(series: Series) -> str | None:
    """The quantity of the CF standard name, unless the unit belies it."""
    quantity = _STANDARD.get(str(series.attrs.get("standard_name")))
    if quantity and series.units and not is_convertible(series.units, QUANTITIES[quantity].units):
        return None
    said = _DESCRIBED_STATISTIC.match(str(series.attrs.get("long_name", "")))
    return "sigma_speed" if quantity == "speed" and said and not said[1] else quantity


def _entry_quantity(entry: Entry | None) -> str | None:
    return entry.quantity if entry and entry.quantity not in (IGNORE, *AXES) else None


def _column(series: Series, name: Name, plain: Name) -> Column:
    z, doubt, axis = name.z, name.doubt, series.heights
    if axis is not None:
        z, doubt = None, ""
    elif z is None:
        z = _height_attribute(series, in_soil=name.quantity in SOIL)
    # A unit of m beside a name such as u_10_m belongs to the height, and not to the values.
    units = None if series.units == "m" and name.z is not None else series.units
    tag = "_".join(filter(None, (name.tag, series.station)))
    reason = series.unusable or name.left_out
    # A variable on an axis of heights is an instrument set of its own, and the first choice.
    name = name._replace(family=(*name.family[:-1], axis is None, name.family[-1]))
    standard = str(series.attrs.get("standard_name", ""))
    # A column with a CF standard name is preferred, unless its own name gives another quantity.
    if _standard(series):
        disputed = plain.quantity not in (None, name.quantity)
        name = name._replace(family=(disputed, *name.family[1:2], -1, *name.family[3:]))
    elif standard not in _STANDARD and _FOREIGN_WORDS & set(re.split("[_ ]", standard)):
        reason = f"its standard name is {standard}"
    method = _NOT_A_MEAN.search(str(series.attrs.get("cell_methods", "")))
    method = method or _DESCRIBED_STATISTIC.match(str(series.attrs.get("long_name", "")))
    if method and not re.search("sigma|variance", str(name.quantity)):
        reason = reason or f"not a mean ({(method[1] or 'deviation').lower()})"
    below = z < 0 if z is not None else axis is not None and np.nanmax(axis, initial=-1) <= 0
    if below and name.quantity not in SOIL:
        reason = reason or "below the ground"
    return Column(series, name, name.quantity, z, units or name.units, tag, doubt, reason=reason)


def _height_attribute(series: Series, in_soil: bool) -> float | None:
    texts = [str(series.attrs[key]) for key in _HEIGHT_ATTRIBUTES if key in series.attrs]
    texts = [f"{text} m" if re.fullmatch(r"[-\d.]+", text) else text for text in texts]
    described = " ".join(str(series.attrs.get("long_name", "")).split())
    texts += [described] if in_soil else re.findall(r"\bat \d[^,;]*", described)
    levels = [find_levels([text])[0] for text in texts]
    if in_soil:
        return next((level.z for level in levels if level.z is not None), None)
    sure = (level for level in levels if not level.doubt and not re.search("dep|bel", level.tail))
    return next((level.z for level in sure if level.z is not None), None)


def _follow_entry(column: Column, entry: Entry) -> None:
    if entry.quantity == IGNORE:
        column.reason = BY_USER
        return
    if entry.quantity in AXES:
        return
    if entry.quantity:
        column.origin, column.tag = "layout", column.series.station
        column.reason = column.series.unusable
        column.name = column.name._replace(left_out="")
    elif column.quantity is None:
        raise InputError(f"{entry.place}: '{column.header}' needs a `quantity`. Add it.")
    if entry.z is not None:
        _place(column, entry.z, entry.place)
    column.units = entry.units or column.units


def _follow_option(column: Column, z: float | None, whole_name: bool) -> None:
    column.origin, column.reason = "column", column.series.unusable
    if whole_name:
        column.tag = column.series.station
    if z is not None:
        column.z, column.doubt = z, ""


def _place(column: Column, z: float, place: str) -> None:
    if column.series.heights is not None:
        raise InputError(f"{place}: '{column.header}' has its own axis of heights. Leave this out.")
    column.z, column.doubt = z, ""


def _named(
    series: list[Series], names: list[Name], reading: Reading, heeded: set[Said]
) -> dict[int, tuple[str, float | None, bool]]:
    """By index, the quantity and height that `--column` gives, and whether by the whole name."""
    named = {}
    spellings = [
        (each.header, split_unit(each.header)[0], name.stem, re.sub(r"[ _][\d.]+$", "", name.stem))
        for each, name in zip(series, names, strict=True)
    ]
    for key, words in reading.columns.items():
        if key in AXES:
            continue
        quantity, z = split_height(key)
        for word in map(str.strip, words.split("+")):
            found = [k for k, own in enumerate(spellings) if word in own] or [
                k for k, own in enumerate(spellings) if name_key(word) in map(name_key, own)
            ]
            # A stem stands for the means, and not for the maxima and flags beside them.
            means = [k for k in found if _is_meant(names[k], quantity)]
            for index in means or found:
                heeded.add(("--column", f"{key}={word}"))
                whole = name_key(word) in map(name_key, spellings[index][:2])
                named[index] = quantity, z, whole
    return named


def _is_meant(name: Name, quantity: str) -> bool:
    other_moment = name.quantity in SECOND_MOMENTS and quantity not in SECOND_MOMENTS
    return not (other_moment or re.match("not a mean|a qual|below", name.left_out))


def _matches(pattern: str, column: Column, by_stem: bool = True) -> bool:
    """`*` stands for any text. A name with its unit in brackets is matched without it too."""
    own = [column.header, split_unit(column.header)[0], re.sub(r"\s*[(\[].*", "", column.header)]
    own += [column.name.stem, str(column.quantity)] if by_stem else []
    return any(fnmatchcase(name, pattern.replace("[", "[[]")) for name in own)


def _exclude(column: Column, reading: Reading, headers: set[str], heeded: set[Said]) -> None:
    """A pattern is a name, a quantity or a height, or one of the first two with a height."""
    for pattern in reading.exclude:
        if pattern in headers and pattern != column.header:
            continue
        stem, z = split_height(pattern)
        at_level = z is not None and (not stem or _matches(stem, column))
        if _matches(pattern, column) or (at_level and column.z == z and not column.doubt):
            heeded.add(("--exclude", pattern))
            column.reason = BY_USER
        elif at_level and column.z is None and z is not None:
            column.without_levels[pattern] = z
