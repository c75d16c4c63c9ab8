"""Whether a file's u and v point the way that its own vane does."""

import re
from itertools import product

import numpy as np

from scm.errors import InputError
from scm.inputs.columns.meanings import Column
from scm.units import convert

_BLOWS_TOWARDS = re.compile(r"wind[ _]to[ _]direction|direction[^.]{0,20}\btowards? which", re.I)
_WIDEST_AGREEMENT = 25.0  # degrees; more than a vane's misalignment, or magnetic north's
_LEAST_WIND = 1.0  # in the file's unit; a vane sticks in less


def blows_towards(column: Column) -> bool:
    """Whether a direction is the one that the wind blows to, and not from."""
    attrs = column.series.attrs
    return bool(_BLOWS_TOWARDS.search(f"{attrs.get('standard_name')}.{attrs.get('long_name')}"))


def disagreement(u: list[Column], v: list[Column], vanes: list[Column]) -> str | None:
    """Words for the first level at which the components and the direction disagree."""
    for east, north, vane in product(u, v, vanes):
        if len({(frozenset(c.levels), c.series.station) for c in (east, north, vane)}) > 1:
            continue
        try:
            x, y, read = (column.series.numbers for column in (east, north, vane))
            direction = convert(read, vane.units or "deg", "deg") + 180 * blows_towards(vane)
            turn = np.abs((np.degrees(np.arctan2(-x, -y)) - direction + 180) % 360 - 180)
        except (InputError, ValueError):
            continue  # such a fault is reported if the column is used
        turn = turn[(np.hypot(x, y) > _LEAST_WIND) & np.isfinite(turn)]
        if len(turn) and (usual := np.median(turn)) > _WIDEST_AGREEMENT:
            return f"'{east.header}' and '{north.header}' point {usual:.0f}° from '{vane.header}'"
    return None
