"""The catalogue: each quantity's unit, names, range, sign and label, declared once.

Readers, output, scores and figures all take from it. To add a quantity, add its entry to the file
of its subject.
"""

from scm.quantities import air, forcing, ground, layer, turbulence
from scm.quantities.quantity import Dialect, Quantity, Shown, units_text

QUANTITIES = {
    entry.name: entry
    for subject in (air, turbulence, ground, layer, forcing)
    for entry in subject.ENTRIES
}
# What a run's output calls some quantities.
OUTPUT_NAMES = {
    "surface_heat_flux": "heat_flux",
    "wind_speed": "speed",
    "wind_direction": "direction",
    **{f"sigma_{part}_at_height": f"sigma_{part}" for part in ("u", "v", "w", "theta")},
}

__all__ = [
    "OUTPUT_NAMES",
    "QUANTITIES",
    "Dialect",
    "Quantity",
    "Shown",
    "find",
    "quantity",
    "units_text",
]


def quantity(name: str) -> Quantity:
    """The entry of a quantity, or of an output variable."""
    return QUANTITIES[OUTPUT_NAMES.get(name, name)]


def find(name: str) -> Quantity | None:
    """The same, for a name that may be a user's own, such as a tracer's."""
    return QUANTITIES.get(OUTPUT_NAMES.get(name, name))
