"""What the panels of a run's figure show: which runs and records, in which colours, how high."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
import xarray as xr

from scm.output.clock import hours_text
from scm.plots.panels import literal
from scm.plots.run.records import below, cloud_depth, record_at, shown_depth
from scm.plots.style import BLACK, COLOURS, GREEN
from scm.studies.references import run_reference
from scm.studies.references.profiles import Reference

Runs = Mapping[str, xr.Dataset]  # by their labels

DEPTH: dict[str, Any] = {"look": {"color": GREEN, "lw": 1}, "key": "boundary-layer height h"}
DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)))
_IN_BLACK = ("speed", "net radiation", "sum")


class Shown(NamedTuple):
    """A run, or one record of it. A lone one has no colour and no entry in the key."""

    data: xr.Dataset
    colour: Any = None
    key: str = ""


class Scene(NamedTuple):
    runs: Runs
    records: list[Shown]  # for profiles
    histories: list[Shown]  # for series
    profile_top: float
    section_top: float
    cloud_section_top: float
    reference: Reference | None  # the built-in one, if the runs share it


def scene_of(runs: Runs, times: Sequence[float] | None, top: float | None) -> Scene:
    chosen = [
        (label, run.isel(time=[record]))
        for label, run in runs.items()
        for record in ([record_at(run, time) for time in times] if times else [-1])
    ]
    profile_top = top or max(shown_depth(record) for _, record in chosen)
    dated = len({record.elapsed.item() for _, record in chosen}) > 1
    records, histories = [], {}
    for (label, record), colour in zip(chosen, _colours(len(chosen), len(runs)), strict=True):
        parts = [label] * (len(runs) > 1) + [hours_text(record.elapsed.item())] * dated
        key = literal(", ".join(parts), 60)
        records.append(Shown(below(record.isel(time=0), profile_top), colour, key))
        histories[label] = Shown(runs[label], colour, key) if len(runs) > 1 else Shown(runs[label])
    section_top = top or max(map(shown_depth, runs.values()))
    cloud_top = top or max(map(cloud_depth, runs.values())) or section_top
    tops = profile_top, section_top, cloud_top
    return Scene(runs, records, list(histories.values()), *tops, _shared_reference(runs))


def line_look(label: str, labels: Sequence[str], shown: Shown) -> dict[str, Any]:
    """Tells a panel's lines apart: by colour if there is one run or record, or else by dashes."""
    number = list(labels).index(label)
    in_colour = [each for each in labels[:number] if each not in _IN_BLACK]
    colour = BLACK if label in _IN_BLACK else COLOURS[len(in_colour) % (len(COLOURS) - 1)]
    # The dew point often lies on the air's temperature.
    dashed = shown.colour or number == 1 or label == "dew point"
    return {
        "color": shown.colour or colour,
        "ls": DASHES[number % len(DASHES)] if dashed else "-",
        "lw": 1 if label == "sum" else 1.8,
    }


def _colours(records: int, runs: int) -> list[Any]:
    """The times of one run darken in order; different runs have unlike colours."""
    if records == 1:
        return [None]
    if runs > 1 and records <= len(COLOURS):
        return list(COLOURS[:records])
    shades = matplotlib.colormaps["turbo" if runs > 1 else "viridis"]
    return [tuple(shade) for shade in shades(np.linspace(0.85, 0.05, records))]


def _shared_reference(runs: Runs) -> Reference | None:
    reference, *others = map(run_reference, runs.values())
    shared = reference and all(other and other.name == reference.name for other in others)
    return reference if shared else None
