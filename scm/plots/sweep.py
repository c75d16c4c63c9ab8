"""The figure of a sweep: bulk figures at the last time kept, as lines, maps or points."""

import io
import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from scm.plots.style import BLACK, COLOURS, ORANGE, SKY, VERMILION, literal, style
from scm.plots.sweep_view import STABILITY, Varied, View, view_of_dataset, word
from scm.studies.sweep.job import Status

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
_MARKS: dict[Status, dict[str, Any]] = {
    Status.WARNED: {"marker": ".", "markerfacecolor": ORANGE, "markeredgewidth": 0.5},
    Status.FAILED: {"marker": "x"},
}
_MOST_MARKS, _MOST_DOTS_ON_A_LINE = 1000, 30
_FEWEST_FOR_A_MAP = 5


class _Key(NamedTuple):
    axis: int  # of a grid's arrays
    label: str
    positions: np.ndarray
    words: list[str] | None  # for values that are no numbers


def figure(sweep: "xr.Dataset") -> Figure:
    return figure_of_view(view_of_dataset(sweep))


def figure_of_view(view: View) -> Figure:
    keys = [_key(axis, varied) for axis, varied in enumerate(view.keys)]
    planes = len(keys) == 2 if view.sampled else _suits_a_map(keys)
    draw = _points if view.sampled else _map if planes else _lines
    with style():
        columns = min(len(view.panels), 3)
        rows = math.ceil(len(view.panels) / columns)
        result = _blank_figure(rows, columns, keys)
        shared: dict[str, Any] = {}
        for index, (label, values) in enumerate(view.panels.items()):
            axes = result.add_subplot(rows, columns, index + 1, **shared)
            shared = shared or {"sharex": axes, "sharey": axes if planes else None}
            draw(axes, keys, values, view.status, label)
            if index + columns < len(view.panels):
                _leave_to_neighbour(axes.xaxis)
            if planes and index % columns:
                _leave_to_neighbour(axes.yaxis)
        _legend(result, view.status)
        when = "at the end of each run" if view.hours is None else f"at {view.hours:g} h"
        title = f"{literal(view.title)}: {view.members} members, {when}"
        result.suptitle(f"{title}\n{literal(view.note, 26 * columns + 50)}".strip(), fontsize=14)
    return result


def warm_up() -> None:
    """Make Matplotlib load what it puts off until its first use."""
    blank = Figure(figsize=(0.2, 0.2))
    blank.text(0, 0, "x")
    blank.savefig(io.BytesIO())


def _blank_figure(rows: int, columns: int, keys: list[_Key]) -> Figure:
    size = max(5.2 * columns, 8), 4 * rows + 1.2
    if any(key.words for key in keys):  # labels of unknown width
        return Figure(figsize=size)
    # Fixed margins, since working them out takes as long as several hundred members.
    width, height = size
    result = Figure(figsize=size, layout="none")  # type: ignore[arg-type]
    sides = {"left": 1.1 / width, "right": 1 - 0.7 / width}
    result.subplots_adjust(
        **sides, bottom=1.3 / height, top=1 - 1 / height, wspace=0.36, hspace=0.2
    )
    return result


def _leave_to_neighbour(axis: Axis) -> None:
    """The panels share their keys, so only the outer ones name them."""
    axis.set_tick_params(which="both", label1On=False)
    axis.set_label_text("")


def _key(axis: int, varied: Varied) -> _Key:
    name, units, values = varied
    if values.dtype.kind != "f":
        return _Key(axis, literal(name), np.arange(len(values)), [literal(v, 40) for v in values])
    if units == "K/s":
        values, units = values * 3600, "K/h"
    return _Key(axis, literal(name if units in ("", "1") else f"{name} ({units})"), values, None)


def _suits_a_map(keys: list[_Key]) -> bool:
    fewest = min(len(key.positions) for key in keys)
    named = any(key.words for key in keys)
    return len(keys) == 2 and fewest >= (len(COLOURS) + 1 if named else _FEWEST_FOR_A_MAP)


def _label_axis(axes: Axes, side: str, key: _Key) -> None:
    axis = getattr(axes, f"{side}axis")
    axis.set_label_text(key.label)
    if key.words:
        slant = {"rotation": 35, "ha": "right"} if side == "x" else {}
        axis.set_ticks(key.positions, key.words, fontsize=9, **slant)
    elif _is_geometric(key.positions):
        axes.set(**{f"{side}scale": "log"})


def _is_geometric(values: np.ndarray) -> bool:
    return bool(values.min() > 0 and np.median(values) < 0.15 * values.max())


def _in_order(keys: list[_Key], *arrays: np.ndarray) -> tuple[list[_Key], list[np.ndarray]]:
    """With each key's values rising, and the arrays' axes in the order of `keys`."""
    orders = [np.argsort(key.positions) for key in keys]
    ordered = [array.transpose([key.axis for key in keys])[np.ix_(*orders)] for array in arrays]
    pairs = zip(keys, orders, strict=True)
    return [key._replace(positions=key.positions[order]) for key, order in pairs], ordered


def _lines(
    axes: Axes, keys: list[_Key], values: np.ndarray, status: np.ndarray, label: str
) -> None:
    # Along the axis goes a key with too many values to colour, else numbers, else the longer one.
    keys = sorted(
        keys, key=lambda k: (len(k.positions) <= len(COLOURS), bool(k.words), -len(k.positions))
    )
    (along, *across), arrays = _in_order(keys, values, status)
    heights, outcomes = (array.reshape(len(along.positions), -1) for array in arrays)
    dots = along.words or len(along.positions) <= _MOST_DOTS_ON_A_LINE
    lines = axes.plot(
        along.positions, heights, ("o" if dots else "") + ("" if along.words else "-")
    )
    for key in across:
        for line, text in zip(lines, key.words or map(word, key.positions), strict=True):
            line.set_label(f" {text}")  # the space keeps a leading underscore from hiding it
            line.set_gid(key.label)  # the legend's title
    _mark(axes, along.positions[:, None], heights, outcomes)
    _label_axis(axes, "x", along)
    axes.set_ylabel(label)


def _map(axes: Axes, keys: list[_Key], values: np.ndarray, status: np.ndarray, label: str) -> None:
    (x, y), (colours, outcomes) = _in_order(keys, values, status)
    colours, scale = _colouring(colours, label)
    mesh = axes.pcolormesh(_edges(x), _edges(y), colours.T, rasterized=True, **scale)
    _mark(axes, x.positions[:, None], y.positions, outcomes)
    _finish_plane(axes, [x, y], mesh, label, colours)


def _edges(key: _Key) -> np.ndarray:
    geometric = not key.words and _is_geometric(key.positions)
    points = np.log(key.positions) if geometric else key.positions
    padded = np.pad(points, 1, "reflect", reflect_type="odd")
    edges = 0.5 * (padded[1:] + padded[:-1])
    return np.exp(edges) if geometric else edges


def _points(
    axes: Axes, keys: list[_Key], values: np.ndarray, status: np.ndarray, label: str
) -> None:
    x, size = keys[0].positions, float(np.clip(20_000 / values.size, 6, 60))
    if len(keys) == 1:
        axes.scatter(x, values, size / 2)
        _mark(axes, x, values, status)
        axes.set(xlabel=keys[0].label, ylabel=label)
    else:
        colours, scale = _colouring(values, label)
        dots = axes.scatter(x, keys[1].positions, size, colours, linewidths=0, **scale)
        _mark(axes, x, keys[1].positions, status)
        _finish_plane(axes, keys, dots, label, values)


def _colouring(values: np.ndarray, label: str) -> tuple[np.ndarray, dict[str, Any]]:
    """The numbers to colour by, and their scale."""
    if label != STABILITY:
        return values, {"cmap": "viridis"}
    regimes = np.where(np.isnan(values), np.nan, np.digitize(values, _REGIME_EDGES))
    colours = ListedColormap(list(_REGIMES.values()))
    return regimes, {"cmap": colours, "vmin": -0.5, "vmax": len(_REGIMES) - 0.5}


def _finish_plane(axes: Axes, keys: list[_Key], drawn: Any, label: str, values: np.ndarray) -> None:
    for side, key in zip("xy", keys, strict=True):
        _label_axis(axes, side, key)
    undefined = np.isnan(values).all()
    # Given no `y`, Matplotlib measures every tick label to place a title, even an empty one.
    axes.set_title(f"{label}: undefined" if undefined else label, y=1)
    axes.grid(False)
    if undefined:  # a colour bar would show a range that means nothing
        return
    bar = axes.figure.colorbar(drawn, ax=axes)
    bar.ax.set_title("", y=1)
    if label == STABILITY:
        bar.set_ticks(range(len(_REGIMES)), labels=list(_REGIMES), fontsize=9)


def _mark(axes: Axes, x: np.ndarray, y: np.ndarray, outcomes: np.ndarray) -> None:
    x, y = np.broadcast_arrays(x, y)
    for outcome, look in _MARKS.items():
        where = np.flatnonzero(outcomes == outcome)
        if len(where) > _MOST_MARKS:  # at random, since a stride would draw stripes on a map
            where = np.random.default_rng(0).choice(where, _MOST_MARKS, replace=False)
        across, up = x.flat[where], y.flat[where]
        if outcome == Status.FAILED and np.isnan(up).any():  # on a line, it has no height
            look = look | {"transform": axes.get_xaxis_transform()}
            up = np.full(len(where), 0.03)
        if len(where):
            axes.plot(across, up, linestyle="", color=BLACK, **look)


def _legend(result: Figure, outcomes: np.ndarray) -> None:
    handles = result.axes[0].get_legend_handles_labels()[0]
    title = handles[-1].get_gid() if handles else None
    for outcome, look in _MARKS.items():
        if count := int((outcomes == outcome).sum()):
            label = f"{count} {outcome.name.lower()}"
            handles.append(Line2D([], [], linestyle="", color=BLACK, label=label, **look))
    if handles:
        columns = min(len(handles), int(result.get_figwidth() / 1.6))
        result.legend(handles=handles, title=title, loc="outside lower center", ncols=columns)
