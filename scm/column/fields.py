"""Declarations of what a run steps and writes."""

import functools
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from scm.parameters import Brief

_DIMENSIONS = {"cell": ("time", "z"), "face": ("time", "z_face"), "series": ("time",)}
_POWER = re.compile(r"([A-Za-z]+)(-?\d+)?")


class Description(NamedTuple):
    """An output variable's dimensions and attributes."""

    dims: tuple[str, ...]
    attrs: dict[str, Any]


@dataclass(frozen=True)
class Diagnostic(metaclass=Brief):
    """A quantity that a closure works out, and that reaches the output under its name.

    Args:
        name: That of the output variable, and of the closure's argument, an array to fill.
        units: As CF writes them, such as "m2 s-1".
        meaning: Its `long_name`.
        place: "face", "cell", or "series" for an array of one entry.
    """

    name: str
    units: str = "1"
    meaning: str = ""
    place: str = "face"

    def describe(self, **attrs: Any) -> Description:
        own = {"long_name": self.meaning or self.name, "units": self.units}
        return Description(_DIMENSIONS[self.place], own | attrs)


@dataclass(frozen=True)
class Field(Diagnostic):
    """A quantity that the solver steps.

    Args:
        name: That of the output variable, and of the closure's argument, a `Prognostic`.
        units: As CF writes them, such as "m2 s-2".
        meaning: Its `long_name`.
        place: "face" or "cell".
        floor: Its least value, or None if it may take either sign.
        scale: A typical size. A step's error may be `solver.tolerance` times this; a closure's
            field with a floor is judged by its square root, and so more finely where it is small.
        initial: Its value at the start, if above the floor. `initial.tke` sets the field `tke`.
        surface: Whether the closure gives its "flux" at the ground or, on faces, its "value".
        terms: What the budget calls its `source`, `buoyancy` and `sink`.
    """

    floor: float | None = 0.0
    scale: float = 1.0
    initial: float = 0.0
    surface: str = "flux"
    terms: tuple[str, str, str] = ("source", "buoyancy", "sink")


@dataclass(frozen=True)
class Scratch(Diagnostic):
    """An array on faces for a closure's own working, which does not reach the output."""


TKE = Field(
    "tke",
    "m2 s-2",
    "turbulence kinetic energy",
    floor=1e-6,
    surface="value",
    terms=("shear", "buoyancy", "dissipation"),
)


@functools.cache
def times_units(units: str, factor: str) -> str:
    """The units of a flux, a tendency or an integral: "m2 s-2" times "s-1" is "m2 s-3"."""
    parts = [] if units == "1" else units.split()
    if not all(map(_POWER.fullmatch, parts)):  # a user's own spelling stays as it is
        return f"{units} {factor}"
    powers = [(symbol, int(power or 1)) for symbol, power in _POWER.findall(" ".join(parts))]
    for symbol, power in _POWER.findall(factor):
        same = [n for n, known in enumerate(powers) if known[0] == symbol]
        if len(same) == 1:  # a ratio, such as m3 m-3, stays whole
            powers[same[0]] = (symbol, powers[same[0]][1] + int(power or 1))
        else:
            powers.append((symbol, int(power or 1)))
    return " ".join(f"{symbol}{n}" if n != 1 else symbol for symbol, n in powers if n) or "1"
