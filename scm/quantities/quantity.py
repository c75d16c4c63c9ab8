"""What the catalogue says of one quantity."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Range = tuple[float, float]
# Kinds of file that have names of their own: `tc` is a sonic's temperature at a tower, and the
# air's in a sounding.
Dialect = Literal["tower", "sounding", "simulation"]

UNBOUNDED = (-math.inf, math.inf)
_POWERS = {"1": "", "2": "²", "3": "³", "4": "⁴"}


class Shown(NamedTuple):
    """The unit that people read, and the factor from SI to it."""

    units: str
    scale: float = 1.0


@dataclass(frozen=True)
class Quantity:
    """One entry of the catalogue.

    Attributes:
        name: Its name in Datasets, output and tables.
        units: Its SI unit, as CF writes it.
        long_name: What a NetCDF file calls it.
        standard_name: Its CF name, if it has one.
        label: What an axis calls it, if not the long name.
        symbol: What the head of a narrow column calls it, if not the name.
        shown: The unit of figures, if not the SI one.
        logarithmic: Whether it is drawn on a logarithmic axis.
        aliases: What any file may call it, the likeliest first.
        only_in: More aliases, which hold in one kind of file alone.
        near_ground: What an instrument near the ground can really measure. A value beyond this
            is a gap, a spike, or in another unit.
        possible: The same for a whole column, real or simulated.
        positive: For a flux whose sign is a matter of convention, the way that counts as positive.
    """

    name: str
    units: str
    long_name: str
    standard_name: str = ""
    label: str = ""
    symbol: str = ""
    shown: Shown | None = None
    logarithmic: bool = False
    aliases: str = ""
    only_in: Mapping[Dialect, str] = field(default_factory=dict, hash=False)
    near_ground: Range = UNBOUNDED
    possible: Range = UNBOUNDED
    positive: Literal["up", "down"] | None = None

    def names(self, *dialects: Dialect) -> tuple[str, ...]:
        """What a file may call it: its CF name, its own name, and then its aliases."""
        more = (self.only_in.get(dialect, "") for dialect in dialects)
        words = " ".join((self.standard_name, self.name, self.aliases, *more))
        return tuple(dict.fromkeys(words.split()))

    @property
    def attrs(self) -> dict[str, str]:
        """Its attributes in a Dataset."""
        attrs = {"long_name": self.long_name, "units": self.units}
        attrs["standard_name"] = self.standard_name
        return {key: value for key, value in attrs.items() if value}

    @property
    def display(self) -> Shown:
        """The unit of figures, and the factor to it."""
        return self.shown or Shown(units_text(self.units))

    @property
    def heading(self) -> str:
        return self.symbol or self.name


def units_text(units: str) -> str:
    """CF units as people write them: `K m s-1` becomes `K m/s`, and `1` nothing."""
    above: list[str] = []
    below: list[str] = []
    for word in units.replace("degree", "°").split():
        power = re.fullmatch(r"([^\W\d]+|°)(-?)([1-4])", word)
        text = power[1] + _POWERS[power[3]] if power else word
        (below if power and power[2] else above).append(text)
    if not below:
        return "" if units == "1" else " ".join(above)
    divisor = f"({' '.join(below)})" if len(below) > 1 else below[0]
    return f"{' '.join(above) or '1'}/{divisor}"
