"""The words that ask a user for the heights of sensors, with the option that would give them."""

import re
import shlex
from collections.abc import Iterable

from scm.inputs.columns.meanings import Column

IN_LAYOUT = "in a layout (scm inspect FILE -o layout.yaml)"
_BARE_NUMBER = re.compile(r"\D+(\d+(?:\.\d+)?)\D*")


def heights_option(columns: Iterable[Column]) -> str:
    """The option that places these columns, with Z for each height that the name does not give."""
    return _sensor_heights({c.header: "Z" if c.z is None else f"{c.z:g}" for c in columns})


def ask_for_heights(columns: list[Column]) -> str:
    """The question about columns without heights. Numbers such as those of ws_40 are offered."""
    endings = {c.header: _BARE_NUMBER.fullmatch(c.name.stem) for c in columns}
    numbers = {header: match[1] for header, match in endings.items() if match}
    # Sensors are numbered from 1, so these numbers are more likely heights.
    if len(numbers) == len(endings) and max(map(float, numbers.values())) > len(numbers):
        remedy = f"If their numbers are heights in m, give {_sensor_heights(numbers)}"
    else:
        remedy = f"Put the heights in m for each Z in {heights_option(columns)}"
    return (
        f"how high are the sensors? Names such as '{columns[0].header}' give no height with a "
        f"unit. {remedy}, or fill in each `height:` {IN_LAYOUT}. Columns without one are left out."
    )


def _sensor_heights(heights: dict[str, str]) -> str:
    return "--sensor-heights " + shlex.quote(",".join(f"{k}={z}" for k, z in heights.items()))
