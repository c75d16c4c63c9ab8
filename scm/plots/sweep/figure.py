"""The figure of a sweep: bulk figures at one time, as lines, maps or points; or Sobol indices."""

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from scm.plots.panels import (
    Axis,
    Bars,
    Curve,
    Field,
    Interval,
    Mark,
    Note,
    Panel,
    Points,
    classes,
    literal,
    page,
    rows_axis,
    scatter,
)
from scm.plots.panels.text import wrapped
from scm.plots.style import BLACK, BLUE, COLOURS, ORANGE, SKY, VERMILION
from scm.plots.sweep.view import Output, Varied, View, view_of_dataset
from scm.plots.sweep.words import word
from scm.studies.sweep.job import Status
from scm.studies.sweep.sensitivity import CONFIDENCE

if TYPE_CHECKING:
    import xarray as xr

# Round values of h/L from the diagrams of Holtslag and Nieuwstadt (1986); the changes are gradual.
_REGIME_EDGES = (-5, 1, 10)
_REGIMES = {
    "convective\n< −5": VERMILION,
    "near neutral\n−5 to 1": "#e3d5a0",
    "weakly stable\n1 to 10": SKY,
    "very stable\n> 10": "#16315c",
}
_OUTCOMES: dict[Status, dict[str, Any]] = {
    Status.WARNED: {"marker": "^", "mfc": "white", "mew": 0.8},
    Status.FAILED: {"marker": "x"},
}
_INDICES = {"first order: the key alone": BLUE, "total: with its interactions": ORANGE}
_MOST_MARKS, _MOST_DOTS_ON_A_LINE = 1000, 30
_FEWEST_FOR_A_MAP, _MOST_LEVEL_NAMES = 5, 4
_SIZE, _SMALL_SIZE = (3.5, 2.9), (2.7, 2.0)  # inches


class _Key(NamedTuple):
    dimension: int  # of a grid's arrays
    axis: Axis
    positions: np.ndarray

    @property
    def words(self) -> list[str]:
        """Those of its values, if they are no numbers."""
        return list((self.axis.ticks or {}).values())


def figure(
    sweep: "xr.Dataset", panels: Sequence[str] | None = None, times: Sequence[float] | None = None
) -> Figure:
    """`panels` are variables, or `stability`; `times` holds one elapsed time in s."""
    return figure_of_view(view_of_dataset(sweep, panels, times))


def figure_of_view(view: View) -> Figure:
    keys = [_key(dimension, varied) for dimension, varied in enumerate(view.keys)]
    columns, key_title = 2 if len(view.panels) == 4 else min(len(view.panels), 3), ""
    remarks = []
    if view.sobol:
        panels = [_indices(output, view.keys) for output in view.panels.values()]
        remarks = [f"{words} members" for words in _counts(view.status).values()]
    elif len(keys) == 2 and (_are_numbers(keys) if view.sampled else _suits_a_map(keys)):
        panels = [_plane(name, output, keys, view) for name, output in view.panels.items()]
    elif view.sampled:
        outputs = view.panels.values()
        panels = [_points(output, key, view) for output in outputs for key in keys]
        columns = len(keys) if len(keys) > 1 else columns
    else:
        # Along the axis goes a key with too many values to colour, else numbers, else the longer.
        keys.sort(
            key=lambda k: (len(k.positions) <= len(COLOURS), bool(k.words), -len(k.positions))
        )
        panels = [_lines(output, keys, view.status) for output in view.panels.values()]
        key_title = keys[1].axis.label if len(keys) > 1 else ""
    when = "at the end of each run" if view.hours is None else f"at {view.hours:g} h"
    lines = [f"{view.title}: {view.members} members, {when}", view.note]
    heading = "\n".join(literal(line, 200) for line in lines if line)
    return page(panels, heading, remarks=remarks, key_title=key_title, columns=columns)


def warm_up() -> None:
    """Make Matplotlib load what it puts off until its first use."""
    blank = Figure(figsize=(0.2, 0.2))
    blank.text(0, 0, "x")
    blank.savefig(io.BytesIO())


def _key(dimension: int, varied: Varied) -> _Key:
    axis, values = Axis(literal(varied.label, 120), shared=True), varied.values
    if values.dtype.kind != "f":
        places = {text: place for place, text in enumerate(dict.fromkeys(values))}
        ticks = {place: _name(text, len(places)) for text, place in places.items()}
        axis = axis.but(ticks=ticks, limits=(-0.5, len(places) - 0.5))
        return _Key(dimension, axis, np.array([places[text] for text in values]))
    if varied.log or (values.min() > 0 and np.median(values) < 0.15 * values.max()):
        near_zero = None if values.min() > 0 else 0.1 * np.abs(values).min()
        axis = axis.but(log=True, linear_within=near_zero)
    return _Key(dimension, axis, values)


def _name(text: str, count: int) -> str:
    """On as many lines as it needs beside the others. A list may break at its commas."""
    words = literal(re.sub(r",\s*", ", ", str(text)), 60)
    return wrapped(words, 10, 0.9 * _SIZE[0] / count) if count <= _MOST_LEVEL_NAMES else words


def _are_numbers(keys: list[_Key]) -> bool:
    return not any(key.words for key in keys)


def _suits_a_map(keys: list[_Key]) -> bool:
    fewest = min(len(key.positions) for key in keys)
    return fewest >= (_FEWEST_FOR_A_MAP if _are_numbers(keys) else len(COLOURS) + 1)


def _in_order(keys: list[_Key], *arrays: np.ndarray) -> tuple[list[_Key], list[np.ndarray]]:
    """With each key's values rising, and the arrays' axes in the order of `keys`."""
    orders = [np.argsort(key.positions) for key in keys]
    turned = (array.transpose([key.dimension for key in keys]) for array in arrays)
    pairs = zip(keys, orders, strict=True)
    rising = [key._replace(positions=key.positions[order]) for key, order in pairs]
    return rising, [array[np.ix_(*orders)] for array in turned]


def _lines(output: Output, keys: list[_Key], status: np.ndarray) -> Panel:
    """Along the first key, with a line for each value of any second."""
    (along, *across), arrays = _in_order(keys, output.values, status)
    heights, outcomes = (array.reshape(len(along.positions), -1) for array in arrays)
    dots = along.words or len(along.positions) <= _MOST_DOTS_ON_A_LINE
    look = {"marker": "o" if dots else "", "ls": "" if along.words else "-"}
    names = (across[0].words or list(map(word, across[0].positions))) if across else [""]
    marks: list[Mark] = [
        Curve(along.positions, line, look | {"color": COLOURS[n % len(COLOURS)]}, key=names[n])
        for n, line in enumerate(heights.T)
    ]
    marks += _troubled(along.positions[:, None], heights, outcomes)
    return _against(along, output, marks, _SIZE)


def _points(output: Output, key: _Key, view: View) -> Panel:
    dots = Points(key.positions, output.values, {"ms": np.sqrt(_dot_area(view) / 2), "mew": 0})
    marks = [dots, *_troubled(key.positions, output.values, view.status)]
    if len(view.keys) == 1:
        return _against(key, output, marks, _SIZE)
    return _against(key, output._replace(axis=output.axis.but(shared=True)), marks, _SMALL_SIZE)


def _dot_area(view: View) -> float:
    return float(np.clip(20_000 / view.status.size, 6, 60))


def _against(key: _Key, output: Output, marks: list[Mark], size: tuple[float, float]) -> Panel:
    if np.isnan(output.values).all():  # ticks would show a range that means nothing
        marks = [*marks, Note(text="no member has one")]
        return scatter(key.axis, output.axis.but(ticks={}), marks, size=size)
    return scatter(key.axis, output.axis, marks, size=size)


def _plane(name: str, output: Output, keys: list[_Key], view: View) -> Panel:
    """An output in colour against two keys: a grid's cells, or a sample's points."""
    values, status = output.values, view.status
    if view.sampled:
        x, y = where = [key.positions for key in keys]
    else:
        keys, (values, status) = _in_order(keys, values, status)
        (x, y), where = (keys[0].positions[:, None], keys[1].positions), list(map(_edges, keys))
    look = {"s": _dot_area(view)} if view.sampled else {}
    field = Field(where[0], where[1], look, values=values, axis=output.axis.but(label=""))
    if name == "stability":
        regimes = np.where(np.isnan(values), np.nan, np.digitize(values, _REGIME_EDGES))
        field = replace(field, values=regimes, **classes(_REGIMES))
    title = output.axis.label + ": none" * bool(np.isnan(values).all())
    marks = [field, *_troubled(x, y, status)]
    return scatter(keys[0].axis, keys[1].axis, marks, title=title, size=_SIZE)


def _edges(key: _Key) -> np.ndarray:
    points = np.log(np.abs(key.positions)) if key.axis.log else key.positions
    padded = np.pad(points, 1, "reflect", reflect_type="odd")
    edges = 0.5 * (padded[1:] + padded[:-1])
    return np.sign(key.positions[0]) * np.exp(edges) if key.axis.log else edges


def _counts(status: np.ndarray) -> dict[Status, str]:
    counts = {outcome: int((status == outcome).sum()) for outcome in _OUTCOMES}
    return {outcome: f"{n} {outcome.name.lower()}" for outcome, n in counts.items() if n}


def _troubled(x: np.ndarray, y: np.ndarray, status: np.ndarray) -> list[Mark]:
    """Marks the members that warned or failed."""
    x, y = np.broadcast_arrays(x, y)
    marks: list[Mark] = []
    for outcome, words in _counts(status).items():
        where = np.flatnonzero(status == outcome)
        if len(where) > _MOST_MARKS:  # at random, since a stride would draw stripes on a map
            where = np.random.default_rng(0).choice(where, _MOST_MARKS, replace=False)
        no_height = outcome == Status.FAILED and np.isnan(y.flat[where]).any()
        look = _OUTCOMES[outcome] | {"color": BLACK, "ms": 8 if status.size <= 100 else 4}
        marks.append(Points(x.flat[where], None if no_height else y.flat[where], look, key=words))
    return marks


def _indices(output: Output, keys: list[Varied]) -> Panel:
    """Two bars for each key."""
    (values, low, high), interval = output.values, f"{100 * CONFIDENCE:g} % interval"
    # Unseen, these make the axis span all shares.
    marks: list[Mark] = [Points([0, 1], [0, 0], {"marker": ""})]
    for order, (words, colour) in enumerate(_INDICES.items()):
        rows = np.arange(len(keys)) + 0.38 * (order - 0.5)
        marks.append(Bars(values[order], rows, {"color": colour, "height": 0.36}, key=words))
        marks.append(Interval((low[order], high[order]), rows, key=interval * order))
    title = re.sub(r" \([^()]*\)$", "", output.axis.label)  # a share has no unit
    return scatter(
        Axis("share of the variance", shared=True),
        rows_axis(map(_with_range, keys), shared=True),
        marks,
        title=title + ": undefined" * bool(np.isnan(values).all()),
        size=(_SIZE[0], 0.4 + 0.62 * len(keys)),
    )


def _with_range(key: Varied) -> str:
    """The indices hold only for these ranges."""
    ends = " to ".join(f"{end:.4g}" for end in key.ends) + ", log" * key.log
    return f"{wrapped(literal(key.label, 120), 10, 3.4)}\n{ends}"
