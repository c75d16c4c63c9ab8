"""Which way a flux counts as positive, as a file's attributes or notes state it."""

import re
from collections.abc import Mapping
from typing import Any

from scm.quantities import QUANTITIES

DIRECTIONS = ("up", "down")
# The direction in which the product counts each flux.
POSITIVE = {name: entry.positive for name, entry in QUANTITIES.items() if entry.positive}
_WAY = (
    r"(?P<up>up(?:wards?)?\b|(?:in)?to(?:wards?)? the (?:air|atmosphere))"
    r"|(?P<down>down(?:wards?)?\b|into the (?:soil|ground))"
    r"|(?P<to>to(?:wards?)? the (?:surface|ground))|(?P<away>(?:away )?from the (?:surface|ground))"
)
_SIGN = r"(?P<sign>positive|negative)"
_SIGN_FIRST = re.compile(rf"{_SIGN}[^.,;\n]{{0,30}}?\b(?:{_WAY})")
_SIGN_LAST = re.compile(
    rf"\b(?:{_WAY})[a-z ]{{0,20}}?(?:\b(?:is|are)\b[a-z ]{{0,12}}|[ =:]+){_SIGN}"
)
_ADJECTIVE = re.compile(r"\b(up|down)(?:wards?\b|$)")
DESCRIPTIONS = ("long_name", "comment", "description", "sign_convention", "note")
# A comma or an "and" ends a clause only once that has given its sign.
_CLAUSE = re.compile(r"[^.;\n]*?(?:positive|negative)[^.;,\n]*?(?=[.;,\n]| and | while | but |$)")
_OTHER_FLUXES = re.compile(r"momentum|stress|co2|carbon|\bnee\b|gas|wave")
_SUBJECTS = {
    "heat_flux": r"sensible|\bh\b",
    **dict.fromkeys(("wtheta", "wtheta_l"), r"sensible|kinematic"),
    "latent_heat_flux": r"latent|\ble\b",
    "net_radiation": r"radiati|\br ?n(et)?\b",
    "ground_heat_flux": r"(ground|soil) (heat|flux)|\bg\b",
}


def opposite_standard_name(name: str) -> str:
    """CF's name for the same flux, counted the other way."""
    return re.sub("up(?=ward)|down(?=ward)", lambda m: "up" if m[0] == "down" else "down", name)


def is_reversed(quantity: str, attrs: Mapping[str, Any], notes: str = "") -> bool:
    """Whether a variable's attributes, or else its file's notes, count it against `POSITIVE`.

    Raises ValueError if they disagree.
    """
    # "Upward" in the description of a pyranometer is the way that it looks.
    found = _directions(quantity, attrs, notes) if quantity in _SUBJECTS else set()
    if len(found) > 1:
        raise ValueError("the file calls it both positive upward and positive downward")
    return bool(found) and found != {POSITIVE[quantity]}


def _directions(quantity: str, attrs: Mapping[str, Any], notes: str) -> set[str]:
    found = {str(attrs.get("positive", "")).strip().lower().removesuffix("ward")} & {*DIRECTIONS}
    found |= set(_ADJECTIVE.findall(_words(attrs.get("standard_name", ""))))
    texts = [_words(attrs.get(key, "")) for key in DESCRIPTIONS]
    said = set().union(*(_conventions(quantity, text) for text in texts))
    adjectives = set(_ADJECTIVE.findall(texts[0]))  # "downward minus upward" settles nothing
    found |= said or (adjectives if len(adjectives) == 1 else set())
    if found:
        return found
    for clause in _CLAUSE.findall(_words(notes)):
        subjects = {name for name, words in _SUBJECTS.items() if re.search(words, clause)}
        of_heat = "flux" in clause and not _OTHER_FLUXES.search(clause)
        general = not subjects and of_heat and POSITIVE[quantity] == "up"
        if general or quantity in subjects:
            found |= _conventions(quantity, clause)
    return found


def _words(text: object) -> str:
    return str(text).lower().replace("_", " ")


def _conventions(quantity: str, text: str) -> set[str]:
    """The positive direction, from "positive downward" or "upward fluxes are negative"."""
    first, last = (list(pattern.finditer(text)) for pattern in (_SIGN_FIRST, _SIGN_LAST))
    # In "upward is positive and downward negative", the order of the first pair holds.
    matches = last if last and (not first or last[0].start() < first[0].start()) else first
    found = set()
    for match in matches:
        # The soil's flux is below the surface, and all others above it.
        up = match["up"] or match["to" if quantity == "ground_heat_flux" else "away"]
        found.add("up" if bool(up) == (match["sign"] == "positive") else "down")
    return found
