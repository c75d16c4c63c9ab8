"""How a sweep's figure names keys and outputs: in words, with units."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from scm.plots.panels import Axis, axis_of, literal
from scm.quantities import find, units_text

_PLAIN_KEYS = re.compile(r"(closure|radiation|site|tracers|solver|output|surface\.land)\.")
_NAMES = {
    "coriolis": "Coriolis parameter",
    "prandtl": "Prandtl number",
    "schmidt": "Schmidt number",
    "charnock_constant": "Charnock's constant",
    "soil_temperature": "soil temperature",
    "net": "net radiation",
    "km": "eddy viscosity",
    "z": "height of the target wind",
}


def word(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:g}"


def shown_units(values: np.ndarray, units: str) -> tuple[float, str]:
    """The factor to the unit that people would use, and that unit."""
    if units == "K/s":
        return 3600, "K/h"
    if units == "s" and values.max() > 7200:
        return 1 / 3600, "h"
    return 1, units_text(units)


def output_axis(name: str, attrs: Mapping[str, Any]) -> Axis:
    """Scores are not in the catalogue, and have room here for their long names."""
    if find(name):
        return axis_of(name).but(log=False, least_span=0)
    meaning = "overall error" if name == "overall_error" else attrs.get("long_name", name)
    return axis_of(name, attrs, literal(meaning.removesuffix(" at the end of the run"), 120))


def key_words(meanings: Mapping[str, str]) -> dict[str, str]:
    """Each key in words. Those that would read alike are told by their keys."""
    words = {key: _key_words(key, meaning) for key, meaning in meanings.items()}
    alike = list(words.values())
    return {key: text if alike.count(text) == 1 else _spelt(key) for key, text in words.items()}


def _key_words(key: str, meaning: str) -> str:
    """By its name where that is words already, since a meaning may be a gloss or a formula."""
    first, *rest = parts = key.split(".")
    if meaning == key or parts[-1] == "name":
        return _spelt(meaning)
    if meaning.startswith(("trend of the ", "start of the ")) and parts[-1] in ("rate", "start"):
        return meaning[:13] + _key_words(key.rpartition(".")[0], meaning[13:])
    text = _spelt(parts[-1]) if _PLAIN_KEYS.match(key) else re.split("[;:]|, ", meaning)[0]
    text = _NAMES.get(parts[-1], text)
    if first == "tracers":
        return f"{rest[0]}: {text}"
    if "nudging" in rest[:1]:
        return f"nudging of {rest[1]}: {text}"
    return f"initial {text}" if first == "initial" else text


def _spelt(key: str) -> str:
    return re.sub("[._]", " ", key)
