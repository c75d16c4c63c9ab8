"""The grammar of a column's name. Every part must be accounted for.

A name has a quantity, and may have a sensor number, an instrument, a height, a unit, a statistic,
a quality suffix, and tags: a boom or a site. An unknown word before the height makes the quantity
unknown, as in Tleaf_5cm. One after the height is kept as a tag, for the user to confirm.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from scm.inputs.cells import IMPLIED_UNITS, unit_text
from scm.inputs.columns import words as known
from scm.inputs.columns.levels import Level, find_levels
from scm.inputs.columns.words import (
    Alias,
    Word,
    find_alias,
    is_boom,
    is_known,
    split_words,
    unit_of,
)
from scm.quantities import QUANTITIES
from scm.units import is_convertible, is_unit

UNKNOWN = "its name is not known"

_BRACKETS = re.compile(r"\[([^\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
_LABEL = re.compile(r"[A-JL-Z]?\d+|[NSEW]")  # never a unit
_MEAN_SUFFIX = re.compile(r"[\s_.](?:avg|mean)$", re.IGNORECASE)
# The outputs of a Campbell logger's wind vector instruction.
_WIND_VECTOR = {
    re.compile(r"SD[1U]_WVT$"): "Std",
    re.compile(r"(S|D1|DU)_WVT$|WVc\(1\)$"): "Avg",
    re.compile(r"U_WVT$"): "Vec",
}
_MOMENTS = {
    ("u", "deviation"): "sigma_u",
    ("u", "variance"): "u_variance",
    ("v", "deviation"): "sigma_v",
    ("v", "variance"): "v_variance",
    ("speed", "deviation"): "sigma_speed",
    ("speed", "ti"): "turbulence_intensity",
    ("w", "deviation"): "sigma_w",
    ("w", "variance"): "w_variance",
    ("sonic_temperature", "deviation"): "sigma_theta",
    ("sonic_temperature", "variance"): "theta_variance",
}
SECOND_MOMENTS = frozenset(_MOMENTS.values())
_NOT_READ = {
    "w": "a mean vertical wind",
    "sonic_temperature": "a sonic's or the soil's temperature, not the air's",
    "analog": UNKNOWN,
}
_BY_UNIT = ("temperature", "pressure", "relative_humidity")
_TEMPERATURES = ("temperature", "theta", "dew_point", "surface_temperature")
_ON_BOOMS = ("speed", "direction", "sigma_speed", "turbulence_intensity", "surface_temperature")
_SOIL_WORDS = {"soil", "ground", "depth", "deep", "below"}
_LONGEST_ALIAS = 6  # words


class Name(NamedTuple):
    """What a name says. `stem` is the part by which `--column` names a whole profile.

    Columns of one `family` are one set of instruments; of two families, the lesser is preferred.
    `left_out` says why the column is no mean of a quantity, and `doubt` why its height is unsure.
    `units_in_words` marks a unit that no brackets set apart, as in T_2m_F.
    """

    stem: str
    quantity: str | None
    z: float | None
    units: str | None
    family: tuple
    tag: str = ""
    left_out: str = ""
    doubt: str = ""
    units_in_words: bool = False


def read_names(headers: Sequence[str], quantities: Sequence[str | None] = ()) -> list[Name]:
    """The names of one file. `quantities` gives any that are known by other means."""
    texts, units = zip(*map(_without_brackets, headers), strict=True) if headers else ((), ())
    levels, given = find_levels(texts), quantities or [None] * len(headers)
    parts = list(zip(levels, units, given, strict=True))
    names = [_name(*each, frozenset()) for each in parts]
    swiss = [index for index, name in enumerate(names) if _is_swiss_wind(name)]
    if not any(name.quantity == "uw" for name in names):  # in SMET and NEAD, VW is the wind's speed
        for index in swiss:
            parts[index] = (levels[index], units[index], given[index] or "speed")
            names[index] = _name(*parts[index], frozenset())
    # In T_2m_C, the C is a site if the wind has it too, or if the other levels have another.
    letters = {
        word.text
        for level, name in zip(levels, names, strict=True)
        if name.quantity in ("speed", "direction", "u", "v", "relative_humidity")
        for word in split_words(level.tail)
    }
    if any(name.quantity in _TEMPERATURES and _is_site(name) for name in names):
        letters |= set("CFK")
    sites = frozenset(letters & set("CFKcfk"))
    names = [_name(*each, sites) for each in parts] if sites else names
    if any(name.family[-1] == "PA" for name in names):  # as AmeriFlux and ICOS name them
        rain = "precipitation, since PA is the pressure"
        names = [n._replace(left_out=rain) if n.family[-1] == "P" else n for n in names]
    return names


def _is_swiss_wind(name: Name) -> bool:
    spelling = name.family[-1]
    return spelling == "VW" or (spelling == "vw" and name.z is None and name.stem[-1].isdigit())


def _is_site(name: Name) -> bool:
    lettered = len(name.units or "") == 1
    return len(name.tag) == 1 and name.tag not in known.COMPASS and not lettered


@lru_cache(maxsize=20_000)
def _without_brackets(header: str) -> tuple[str, str | None]:
    """The name with its brackets opened, and the unit that they held."""
    if len(header) > 200:
        return header, None
    for pattern, statistic in _WIND_VECTOR.items():
        header = pattern.sub(statistic, header)
    units = []

    def opened(match: re.Match[str]) -> str:
        text = (match[1] or match[2] or "").strip()
        index = text.isdigit() and (text != "1" or header[match.start() - 1] != " ")
        has_height = find_levels([text])[0].z is not None
        described = text not in ("F", "f") and all(is_known(w.text) for w in split_words(text))
        if unit_text(text) is None:
            return ""
        if not (index or has_height or described) and (is_unit(text) or match.end() == len(header)):
            units.append(text)
            return ""
        return f" {text} "

    text = _BRACKETS.sub(opened, header).strip(" _")
    return text, units[-1] if units else None


@lru_cache(maxsize=20_000)
def _name(level: Level, units: str | None, given: str | None, sites: frozenset[str]) -> Name:
    head, tail = split_words(level.head), split_words(level.tail)
    if not head:  # as in "10m wind speed"
        head, tail = tail, []
    alias, spelling, head, tail = _take_alias(head, tail)
    quantity = given or (alias.quantity if alias else None)
    if quantity == "analog":
        texts = [units or "", *(word.text for word in tail if word.text not in known.COMPASS)]
        fits = (q for q in _BY_UNIT for t in texts if t and is_convertible(t, QUANTITIES[q].units))
        quantity = next(fits, quantity)
    lowered = {word.text.lower() for word in head + tail}
    if "sonic" in lowered and quantity == "temperature" and not given:
        quantity = "sonic_temperature"
    in_soil = quantity == "soil_temperature" or (
        not given and _is_of_the_soil(quantity, spelling, lowered, level)
    )
    if in_soil:
        quantity, lowered = "soil_temperature", lowered - _SOIL_WORDS
    statistic = _statistic(lowered)
    if moment := _MOMENTS.get((str(quantity), statistic)):
        quantity = moment
    if quantity in SECOND_MOMENTS:
        statistic = "" if statistic in ("deviation", "variance", "ti") else statistic

    # AmeriFlux's TA_F is gap-filled, and not in Fahrenheit.
    not_units = sites | ({"F"} if spelling == "TA" else set())
    own, before = _take_unit([word.text for word in head], quantity, not_units)
    later, after = _take_unit(_with_their_numbers(tail), quantity, not_units)
    in_words = None if units else later or own or IMPLIED_UNITS.get(spelling.lower())
    units = units or in_words

    booms = [word for word in before if is_boom(word) and quantity in _ON_BOOMS]
    if level.z is None:
        before = [word for word in before if word.lower() not in known.POSITIONS]
    unknown = [word for word in before if word not in booms and not _is_plain(word)]
    tags = booms + [word for word in after if is_boom(word) or word in sites or not is_known(word)]
    left_out = _why_not(lowered, statistic, None if in_soil else level.z)
    if not given and (unknown or quantity in (None, *_NOT_READ)):
        reason = _NOT_READ.get(str(quantity)) if not unknown else None
        quantity, left_out = None, left_out or reason or UNKNOWN

    instrument = max(
        (k for k, word in enumerate(known.INSTRUMENTS, 1) if word in lowered), default=0
    )
    treated = bool((lowered - {word.lower() for word in tags}) & known.TREATED - _lower(units))
    rank = (alias.rank, alias.text != spelling) if alias else (0, False)
    doubt = level.doubt
    of_air = "air" in spelling.lower() or spelling.lower() == "ta"
    if level.maybe_depth and quantity == "temperature" and not of_air:
        doubt = doubt or "it could be in the soil or in the air"
    family = (treated, instrument, *rank, spelling or level.head)
    stem = _stem(level, own)
    tag = "_".join(tags)
    return Name(stem, quantity, level.z, units, family, tag, left_out, doubt, bool(in_words))


def _is_of_the_soil(quantity: str | None, spelling: str, words: set[str], level: Level) -> bool:
    """Ts is a sonic's temperature, except at a depth such as 5 cm."""
    if spelling.lower() == "ts":
        return level.maybe_depth and not words & (known.DEVIATION | known.VARIANCE | {"sonic"})
    return quantity == "temperature" and "soil" in words


def _lower(units: str | None) -> set[str]:
    return {units.lower()} if units else set()


def _stem(level: Level, units: str | None) -> str:
    stem = level.head or level.tail.strip(" _")
    if units and level.z is None:
        stem = stem.removesuffix(units).rstrip(" _,/")
    return _MEAN_SUFFIX.sub("", stem)


def _take_alias(
    head: list[Word], tail: list[Word]
) -> tuple[Alias | None, str, list[Word], list[Word]]:
    """The longest run of words that names a quantity, its spelling, and the words left over."""
    # A whole word after the height may complete the name, as in Wind_10m_Dir.
    reach = [tail[0]._replace(glued=False)] if tail and len(tail[0].text) > 2 else []
    words = head + reach
    spans = [
        (start, end)
        for start in range(len(head))
        for end in range(start + 1, min(start + _LONGEST_ALIAS, len(words)) + 1)
    ]
    found = [(span, alias) for span in spans if (alias := find_alias(words[slice(*span)]))]
    if not found:
        return None, "", head, tail

    def preference(item: tuple[tuple[int, int], Alias]) -> tuple[int, bool]:
        (start, end), alias = item
        return start - end, alias.text in known.INSTRUMENTS  # in Cup_WS, the cup is the instrument

    (start, end), alias = min(found, key=preference)
    spelling = "".join(("" if w.glued else "_") + w.text for w in words[start:end]).lstrip("_")
    return alias, spelling, head[:start] + head[end:], tail[1:] if end > len(head) else tail


def _with_their_numbers(words: list[Word]) -> list[str]:
    """A site such as tnw01 is one word."""
    texts: list[str] = []
    for word in words:
        if texts and word.glued and word.text.isdigit() and not is_known(texts[-1]):
            texts[-1] += word.text
        else:
            texts.append(word.text)
    return texts


def _take_unit(
    words: list[str], quantity: str | None, not_units: frozenset[str]
) -> tuple[str | None, list[str]]:
    """The run of words that is a unit of this quantity, and the words left over."""
    words = [word for word in words if word != "/"]
    if quantity in QUANTITIES:
        for length in (3, 2, 1):
            for start in range(len(words) - length, -1, -1):
                run = words[start : start + length]
                text = unit_of(" ".join(run))
                if text in not_units or any(map(_LABEL.fullmatch, run)):
                    continue
                if is_convertible(text, QUANTITIES[quantity].units):
                    return text, words[:start] + words[start + length :]
    return None, words


def _is_plain(word: str) -> bool:
    """A word that leaves the quantity as it is, such as Avg, or a sensor's number."""
    return (is_known(word) and not is_boom(word)) or bool(re.fullmatch(r"[A-Z]?\d+", word))


def _statistic(words: set[str]) -> str:
    if other := sorted(words & known.OTHER_STATISTIC):
        return other[0]
    return "deviation" if words & known.DEVIATION else "variance" if words & known.VARIANCE else ""


def _why_not(words: set[str], statistic: str, z: float | None) -> str:
    if words & known.QUALITY:
        return "a quality flag, which is not applied"
    if statistic:
        return f"not a mean ({statistic})"
    if z is not None and z < 0:
        return "below the ground"
    if other := sorted(words & known.OTHER_THINGS):
        return f"not of the air at one height ({other[0]})"
    return ""
