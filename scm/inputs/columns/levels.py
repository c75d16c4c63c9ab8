"""The height or depth in a column's name, judged beside the other names of its file."""

import re
import string
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from scm.units import convert

# After the unit may come a capital, as in Spd80mN, but nothing that makes it another word or m/s.
_HEIGHT = re.compile(
    r"(?<!\d)(?:(?P<lead>\d{1,4})(?P<join>[_-]))?(?P<number>\d{1,5}(?:[.,p]\d{1,6})?)[ _]?"
    r"(?P<unit>(?i:met(?:er|re)s?|feet|ft|cm)|mm|m|M(?![A-Z]))(?![a-z/²^]| ?s\^?[-⁻])",
    re.ASCII,
)
_USUAL_FRACTIONS = ("5", "25", "75")
_SEPARATORS = " _.,@:-"


class Level(NamedTuple):
    """A name as the text before its height, the height in m, and the text after it.

    `doubt` says what else the name could mean. `maybe_depth` marks forms that soil probes have.
    """

    head: str
    z: float | None = None
    tail: str = ""
    doubt: str = ""
    maybe_depth: bool = False


def split_height(name: str) -> tuple[str, float | None]:
    """The two parts of what a user types, such as "speed_10m" or "u_1_5m" (1.5 m)."""
    match = _find(name)
    if not match or name[match.end() :]:
        return name, None
    level = _level(match, decimal=match["join"] == "_" and _form(match) != "numbered")
    return level.head, level.z


def find_levels(names: Sequence[str]) -> list[Level]:
    """Each name's level. Names that begin alike are taken to share their habits."""
    levels = [Level(name) for name in names]
    families: dict[str, dict[int, re.Match[str]]] = defaultdict(dict)
    for index, name in enumerate(names):
        if match := _find(name):
            families[name[: match.start()].rstrip(_SEPARATORS + string.digits)][index] = match
    for family in families.values():
        matches = list(family.values())
        habit = _habit(matches)
        hyphens = all(match.string[: match.start()].endswith("-") for match in matches)
        tall = any(m["unit"].lower() == "cm" and _metres(m["number"], "cm") > 1 for m in matches)
        for index, match in family.items():
            level = _settled(match, habit)
            low = level.z is not None and level.z <= 1
            small = match["unit"].lower() in ("cm", "mm") and not tall
            minus = match.string[: match.start()].endswith("-") and (not hyphens or low)
            levels[index] = level._replace(maybe_depth=minus or (small and low))
    return levels


@lru_cache(maxsize=20_000)
def _find(name: str) -> re.Match[str] | None:
    return _HEIGHT.search(name.replace("−", "-")) if len(name) < 200 else None


def _form(match: re.Match[str]) -> str:
    """What the name alone shows of N_Mm: "decimal" N.M, sensor N "numbered", or "either"."""
    lead, number = match["lead"], match["number"]
    if lead is None:
        return "plain"
    if not number.isdigit():
        return "numbered"
    if match["join"] == "_" and (int(lead) == 0 or number.startswith("0")):
        return "decimal"
    return "numbered" if number.endswith("0") or len(number) > 2 else "either"


def _habit(matches: list[re.Match[str]]) -> str:
    forms = {_form(match) for match in matches}
    if any(m["lead"] and re.search(r"\d_?$", m.string[: m.start()]) for m in matches):
        return "either"  # WS1_1_5m has one number too many
    if "decimal" in forms:
        return "decimal"
    if "numbered" in forms:
        return "either" if "plain" in forms else "numbered"
    open_ones = [match for match in matches if match["lead"]]
    if any(match["number"] not in _USUAL_FRACTIONS for match in open_ones):
        return "either"
    # T_1_5m with T_2_25m could be two sensors, at 5 and 25 m.
    numbers = {match["number"] for match in open_ones}
    return "decimal" if "plain" in forms or len(numbers) == 1 else "either"


def _settled(match: re.Match[str], habit: str) -> Level:
    form = _form(match)
    numbered = _level(match, decimal=False)
    if second := _find(numbered.tail):
        return numbered._replace(doubt=f"it has a second height, {second[0]}")
    if match["join"] == "-":
        return numbered._replace(doubt=f"{match[0]} could be a layer, or a sensor and its height")
    if form == "plain" or not match["number"].isdigit():
        return numbered
    decimal = _level(match, decimal=True)
    if form == "decimal" or (habit == "decimal" and form == "either"):
        return decimal
    if habit == "numbered" or (habit == "either" and form == "numbered"):
        return numbered
    doubt = f"it could be sensor {match['lead']} at {numbered.z:g} m, or be at {decimal.z:g} m"
    return numbered._replace(doubt=doubt)


def _level(match: re.Match[str], decimal: bool) -> Level:
    decimal = decimal and match["number"].isdigit()
    head = match.string[: match.start() if decimal else match.start("number")]
    z = _metres(f"{match['lead']}.{match['number']}" if decimal else match["number"], match["unit"])
    if re.search(r"(^|[\s_.@:(\[])-$", head):
        z = -z
    head = re.sub(r"[\s_]at$", "", head.rstrip(_SEPARATORS))
    return Level(head, z, match.string[match.end() :])


def _metres(number: str, unit: str) -> float:
    return round(float(convert(float(re.sub("[,p]", ".", number)), unit, "m")), 6)
