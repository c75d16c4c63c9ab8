"""What every kind of tower file is reduced to: named series over rows."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from scm.inputs.zones import Zone


class Series(NamedTuple):
    """One column, or one level of a variable. Nothing is read until it is asked for.

    `units` and `z` are those that the file gives outside the name. `times` takes a unit and a
    date order. `unusable` says why a variable is no series.
    """

    header: str
    units: str | None
    read: Callable[[], np.ndarray]
    times: Callable[[str | None, str | None], np.ndarray]
    attrs: Mapping[str, Any] = {}
    z: float | None = None
    station: str = ""
    unusable: str = ""


def as_notes(attrs: Mapping[Any, Any]) -> str:
    """Attributes as `name = value` lines, without the file's history."""
    return "\n".join(f"{k} = {str(value)[:2000]}" for k, value in attrs.items() if k != "history")


class Source(NamedTuple):
    """`stamps` is where the file says that its times lie in their periods, if it does.

    `zone` takes the names of the series that give the time, and any unit that the user gives them.
    `notes` are the lines above a table, or a NetCDF file's own attributes.
    """

    label: str
    rows: int
    series: list[Series]
    place: Callable[[int], str]
    zone: Callable[[list[str], str | None], Zone]
    notes: str
    stamps: str | None = None
