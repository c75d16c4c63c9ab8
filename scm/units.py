"""Numbers with units, converted to SI.

The model needs a dozen kinds of quantity. A table serves them and spares every command the half
second that a Pint registry takes to load.
"""

import difflib
import math
import re
from datetime import timedelta
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from scm.constants import ZERO_CELSIUS

# Exponents of metre, second, kelvin, kilogram and degree of angle.
Dimension = tuple[int, ...]

_SYMBOLS: list[tuple[str, float, Dimension]] = [
    ("m meter meters metre metres gpm", 1.0, (1, 0, 0, 0, 0)),
    ("km", 1e3, (1, 0, 0, 0, 0)),
    ("cm", 1e-2, (1, 0, 0, 0, 0)),
    ("mm", 1e-3, (1, 0, 0, 0, 0)),
    ("ft feet", 0.3048, (1, 0, 0, 0, 0)),
    ("s sec secs second seconds", 1.0, (0, 1, 0, 0, 0)),
    ("millisecond milliseconds", 1e-3, (0, 1, 0, 0, 0)),
    ("microsecond microseconds", 1e-6, (0, 1, 0, 0, 0)),
    ("nanosecond nanoseconds", 1e-9, (0, 1, 0, 0, 0)),
    ("min mins minute minutes", 60.0, (0, 1, 0, 0, 0)),
    ("h hr hrs hour hours", 3600.0, (0, 1, 0, 0, 0)),
    ("d day days", 86400.0, (0, 1, 0, 0, 0)),
    ("kt kts knot knots", 1852 / 3600, (1, -1, 0, 0, 0)),
    ("mph", 0.44704, (1, -1, 0, 0, 0)),
    ("kph kmh", 1 / 3.6, (1, -1, 0, 0, 0)),
    ("mps", 1.0, (1, -1, 0, 0, 0)),
    ("f degf fahrenheit", 5 / 9, (0, 0, 1, 0, 0)),
    ("k kelvin kelvins degk c °c degc celsius centigrade", 1.0, (0, 0, 1, 0, 0)),
    ("kg", 1.0, (0, 0, 0, 1, 0)),
    ("g", 1e-3, (0, 0, 0, 1, 0)),
    ("pa pascal pascals", 1.0, (-1, -2, 0, 1, 0)),
    ("hpa hectopascal hectopascals mb mbar mbars millibar millibars", 1e2, (-1, -2, 0, 1, 0)),
    ("kpa kilopascal kilopascals", 1e3, (-1, -2, 0, 1, 0)),
    ("mmhg", 133.322, (-1, -2, 0, 1, 0)),
    ("inhg", 3386.39, (-1, -2, 0, 1, 0)),
    ("n newton newtons", 1.0, (1, -2, 0, 1, 0)),
    ("j", 1.0, (2, -2, 0, 1, 0)),
    ("kj", 1e3, (2, -2, 0, 1, 0)),
    ("mj", 1e6, (2, -2, 0, 1, 0)),
    ("w watt watts", 1.0, (2, -3, 0, 1, 0)),
    ("kw", 1e3, (2, -3, 0, 1, 0)),
    ("deg degree degrees °", 1.0, (0, 0, 0, 0, 1)),
    ("rad radian radians", 180 / math.pi, (0, 0, 0, 0, 1)),
    ("1 frac fraction unitless dimensionless", 1.0, (0, 0, 0, 0, 0)),
    ("% percent pct", 1e-2, (0, 0, 0, 0, 0)),
]
_UNITS = {name: (scale, powers) for names, scale, powers in _SYMBOLS for name in names.split()}
_ZEROS = {
    **dict.fromkeys(("c", "°c", "degc", "celsius", "centigrade"), ZERO_CELSIUS),
    **dict.fromkeys(("f", "degf", "fahrenheit"), ZERO_CELSIUS - 32 * 5 / 9),
}
_SPELLINGS = {"oc": "degc", "o": "deg", "%rh": "%", "% rh": "%", "decimal degrees": "deg"}
# The usual way to write a unit, by the spellings that a misspelt one may be near to.
_USUAL = {
    **{"celsius": "degC", "centigrade": "degC", "fahrenheit": "degF", "kelvin": "K"},
    **{"knots": "kt", "radians": "rad", "degrees": "deg", "percent": "%"},
    **{"meters/second": "m/s", "miles/hour": "mph", "kilometers/hour": "km/h"},
    **{"millibar": "hPa", "hectopascal": "hPa", "kilopascal": "kPa", "pascal": "Pa"},
    **{"meters": "m", "feet": "ft", "watts/m2": "W/m2", "grams/kg": "g/kg"},
}
_TYPOGRAPHY = str.maketrans("⁻¹²³−·º\u00a0", "-123- ° ", "{}")
_FACTOR = re.compile(r"\s*(/?)\s*([a-z°%]+|1(?![\da-z]))(?:\^|\*\*)?([-+]?\d)?[\s.*]*")
_BEARING = re.compile(r"^(?:deg|degrees?|°)[ _]?(?:true|t|(?:from[ _])?(?:true[ _])?n(?:orth)?)$")
# The first of two symbols with no space between them, as in Wm-2, gkg-1 and ms-1.
_RUN_TOGETHER = re.compile(r"(\b[wjn]|\bk?g|m(?!m))(?=(?:m|kg|s|h)(?:\^|\*\*)?-\d)")
_POWER_OF_TEN = re.compile(r"(1e-\d|0\.0*1)(?:\s+|$)")  # CF writes g/kg as 1e-3
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(.*)", re.DOTALL | re.ASCII)


def _normalise(units: str) -> str:
    text = units.translate(_TYPOGRAPHY).strip().lower()
    text = _SPELLINGS.get(text, text)
    text = _BEARING.sub("deg", text)
    text = _RUN_TOGETHER.sub(r"\1 ", text)
    text = re.sub(r"_(?=[a-z]+-\d)", " ", text).replace(" per ", "/")
    text = re.sub(r"^\(([^()]{1,15})\)\^?2$", r"\1 \1", text)  # a variance: (m/s)^2
    return re.sub(r"(?:deg|degrees?|°)[ _]?([ckf])(?:elsius|elvin|ahrenheit)?\b", r"deg\1", text)


def _parse(units: str) -> tuple[float, Dimension]:
    text, position = _normalise(units), 0
    scale, dimension = 1.0, [0] * 5
    if power_of_ten := _POWER_OF_TEN.match(text):
        scale, position = float(power_of_ten[1]), power_of_ten.end()
    while position < len(text):
        factor = _FACTOR.match(text, position)
        if not factor or factor[2] not in _UNITS or len(text) > 40:
            raise ValueError(f"'{units}' is not a unit that the model knows")
        power = int(factor[3] or 1) * (-1 if factor[1] else 1)
        factor_scale, powers = _UNITS[factor[2]]
        scale *= factor_scale**power
        dimension = [total + power * own for total, own in zip(dimension, powers, strict=True)]
        position = factor.end()
    return scale, tuple(dimension)


@lru_cache(maxsize=256)
def _conversion(units: str, target: str) -> tuple[float, float]:
    target_scale, target_dimension = _parse(target)
    scale, dimension = _parse(units)
    if dimension != target_dimension and units.startswith("Km"):  # a heat flux in "Km/s"
        scale, dimension = _parse(f"K {units[1:]}")
    if dimension != target_dimension:
        wanted = "a pure number" if target == "1" else target
        raise ValueError(f"'{units}' cannot be converted to {wanted}")
    return scale / target_scale, _ZEROS.get(_normalise(units), 0.0)


def is_unit(text: str) -> bool:
    """Whether `text` is a unit that `convert` knows."""
    try:
        _parse(text)
    except ValueError:
        return False
    return bool(text.strip())


def is_convertible(units: str, target: str) -> bool:
    """Whether `units` is a known unit of the same kind as `target`."""
    try:
        _conversion(units, target)
    except ValueError:
        return False
    return True


def nearest_unit(units: str, target: str) -> str | None:
    """The unit of the target's kind that an unknown one, such as "Celcius", seems to be."""
    spellings = [word for word, usual in _USUAL.items() if is_convertible(usual, target)]
    word = re.sub(r"^(?:degrees?[ _]|deg[ _]|°)", "", _normalise(units))
    close = difflib.get_close_matches(word, spellings, n=1, cutoff=0.75)
    return _USUAL[close[0]] if close and not is_unit(units) else None


def leads_to_si(units: str, scale: float, offset: float) -> bool:
    """Whether numbers in `units` are in SI once they are multiplied and shifted by these."""
    if not is_unit(units):
        return False
    own = _parse(units)[0], _ZEROS.get(_normalise(units), 0.0)
    return bool(np.allclose(own, (scale, offset), rtol=1e-3, atol=0))


def convert(values: Any, units: str, target: str) -> Any:
    """Convert a number or array to the SI unit `target`; raise ValueError if that cannot be."""
    try:
        scale, offset = _conversion(units, target)
    except ValueError as error:
        if nearest := nearest_unit(units, target):
            raise ValueError(f"{error} (perhaps {nearest} is meant)") from None
        raise
    return values * scale + offset


def quantity(value: object, target: str) -> float:
    """Read a finite number, bare (already in `target`) or with a unit, as in "-0.25 K/h"."""
    if type(value) is float and abs(value) < 1e308:  # a sweep asks this of every member's keys
        return value
    if isinstance(value, timedelta | np.timedelta64):
        value = f"{np.timedelta64(value) / np.timedelta64(1, 's')} s"
    if isinstance(value, str):
        number = _read(value, target)
    elif isinstance(value, float | Real) and not isinstance(value, bool):
        number = float(value) if abs(float(min(max(value, -1e308), 1e308))) < 1e308 else math.inf
    else:
        raise ValueError(f"expected a number, not {str(value)[:40]}. {_advice(target)}")
    if not math.isfinite(number):
        raise ValueError(f"{str(value)[:40]} is not a finite number. {_advice(target)}")
    return number


def _read(text: str, target: str) -> float:
    match = _QUANTITY.fullmatch(text.translate(_TYPOGRAPHY).strip())
    if not match:
        raise ValueError(f"'{text[:40]}' is not a number. {_advice(target)}")
    number, units = float(match[1]), match[2]
    if not units:
        return number
    if units.startswith(","):
        raise ValueError(f"'{text[:40]}' has a comma. Write decimals with a point.")
    if units.startswith(":"):
        raise ValueError(f"'{text[:40]}' could be hours or minutes. Write it as '9 h' or '9 min'.")
    try:
        if units[0] == "." or (units.strip()[:1].isdigit() and not units.startswith(" 1/")):
            raise ValueError("it holds two numbers")
        return float(convert(number, units, target))
    except ValueError as error:
        raise ValueError(f"cannot read '{text[:40]}': {error}. {_advice(target)}") from None


def _advice(target: str) -> str:
    if target == "1":
        return "Write a plain number."
    return f"Write a number in {target}, or a number and a unit of that kind."
