"""The words of tower columns' names, beyond the catalogue's names of quantities."""

import re
from typing import NamedTuple

from scm.inputs.wanted import MEASURED
from scm.quantities import QUANTITIES
from scm.units import is_unit

ANALOG = "analog"  # NRG's loggers name such a channel by its unit alone
_FOR_THEIR_VARIANCES = ("w", "sonic_temperature")


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


MEAN = _set("avg ave av average mean arith scalar smp wvt")
DEVIATION = _set("std sd stdev stddev stdv dev sigma sig")
VARIANCE = _set("var variance")
OTHER_STATISTIC = _set(
    "min max minimum maximum peak gust gusts tot total sum count samples median ti tmx tmn cov "
    "skew kurt err error unc uncertainty randunc range"
)
QUALITY = _set("qc qf qa flag flags quality status ssitc valid availability")
# Second choices, where the plain column is absent.
TREATED = _set("f pi mds filled gapfilled corr corrected raw vec vector resultant")
INSTRUMENTS = (
    "cup",
    "anem",
    "vane",
    "prop",
    "propeller",
    "aspirated",
    "hmp",
    "sonic",
    "lidar",
    "sodar",
)
FILLERS = _set("at in agl tower mast station ambient horizontal horiz boom height level ch channel")
OTHER_THINGS = _set(
    "soil ground depth deep below water sea snow leaf panel logger box battery internal wet "
    "virtual chill msl asl amsl shear vertical diff difference delta gradient era synthesized"
)
# In a name without a height, these tell sensors apart.
POSITIONS = _set("low lower lowest lo high higher hi upper top bottom mid middle")
COMPASS = _set("N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW")
COMPASS_WORDS = _set("north east south west")
_UNIT_WORDS = {"ms": "m/s", "m s": "m/s", "ms1": "m/s", "km h": "km/h", "g kg": "g/kg"}
_UNIT_WORDS |= {"gkg": "g/kg", "wm2": "W/m2", "w m2": "W/m2"}
_KNOWN = MEAN | DEVIATION | VARIANCE | OTHER_STATISTIC | QUALITY | TREATED | FILLERS | OTHER_THINGS
_KNOWN |= COMPASS_WORDS | set(INSTRUMENTS)

# A label such as C1 stays whole, unless its letter is a quantity's, as in T1.
_PIECE = re.compile(r"^[A-GI-OR-S]\d+$|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^A-Za-z\d]+")
_GLUED_STATISTIC = re.compile(r"(?<=[A-Za-z])(avg|mean|std|max|min)$")


class Word(NamedTuple):
    text: str
    glued: bool  # to the word before it, as in AirTemp


class Alias(NamedTuple):
    quantity: str
    rank: int
    text: str


def is_known(word: str) -> bool:
    return word.lower() in _KNOWN or word in COMPASS


def is_boom(word: str) -> bool:
    """Booms are named after the points of the compass."""
    return word in COMPASS or word.lower() in COMPASS_WORDS


def unit_of(text: str) -> str:
    """A unit as names spell it, without slashes."""
    return _UNIT_WORDS.get(text.lower(), text)


def split_words(text: str) -> list[Word]:
    """Part a name at separators, capitals and digits. Units and known words stay whole."""
    words = []
    for chunk in re.split(r"[\s_,@.:;()\[\]]+|-(?!\d)|(?<![smgK])-", text):
        if is_known(chunk) or is_unit(unit_of(chunk)) or chunk.casefold() in _ALIASES:
            pieces = [chunk]
        else:
            pieces = _PIECE.findall(_GLUED_STATISTIC.sub(lambda m: m[0].title(), chunk))
        words += [Word(piece, index > 0) for index, piece in enumerate(pieces)]
    return words


def find_alias(words: list[Word]) -> Alias | None:
    """The quantity that exactly these words name. T_H is not th, and nor is TT t_t."""
    if [word.text for word in words] == ["h"]:  # a height or an hour more often than the flux H
        return None
    spelt = "".join(("" if word.glued else "_") + word.text for word in words).lstrip("_")
    for alias in _ALIASES.get(spelt.replace("_", "").casefold(), ()):
        short = max(map(len, alias.text.split("_"))) < 3
        if _breaks(spelt) == _breaks(alias.text) or (
            not short and _breaks(spelt) <= _breaks(alias.text)
        ):
            return alias
    return None


def _breaks(name: str) -> set[int]:
    return {len(name[:index].replace("_", "")) for index, c in enumerate(name) if c == "_"}


def quantity_called(name: str) -> str | None:
    """The measured quantity that has this alias."""
    alias = find_alias(split_words(name))
    return alias.quantity if alias and alias.quantity in MEASURED else None


def _index() -> dict[str, list[Alias]]:
    index = {ANALOG: [Alias(ANALOG, 0, ANALOG)]}
    for quantity in (*MEASURED, *_FOR_THEIR_VARIANCES):
        for rank, text in enumerate((quantity, *QUANTITIES[quantity].names("tower"))):
            key = text.replace("_", "").casefold()
            index.setdefault(key, []).append(Alias(quantity, rank, text))
    return index


_ALIASES = _index()
