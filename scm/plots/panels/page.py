"""From panels to a figure: a heading, rows of panels, and a key.

All lengths are in inches, and follow from the size of the words. Matplotlib's own layout engine
would draw everything several times over to find them.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, product
from string import ascii_lowercase
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from scm.plots.panels.frame import Frame
from scm.plots.panels.kinds import Panel
from scm.plots.panels.legend import Legend, entries
from scm.plots.panels.text import text_height, text_width, wrapped
from scm.plots.panels.ticks import wanted_limits
from scm.plots.style import VERMILION, StyledFigure, style

Grid = list[list[int]]  # rows of panels whose columns line up, as places in the list of panels

_ROW_WIDTH, _LEAST_WIDTH = 13.2, 5.0  # the first counts only the panels' insides
_EDGE, _ROW_GAP = 0.1, 0.1
_MOST_STRETCH = 1.6
_HEADING_SIZE, _NOTE_SIZE = 14, 10  # points
# Given no height for a title, Matplotlib measures every tick label to find one.
_SETTINGS: Any = {"axes.titley": 1.0}


def page(
    panels: Sequence[Panel | None],
    heading: str,
    *,
    warnings: Sequence[str] = (),
    remarks: Sequence[str] = (),
    key_title: str = "",
    columns: int | None = None,
    letters: bool = True,
) -> Figure:
    """Draw the panels in their order.

    Args:
        panels: None leaves a place empty.
        heading: It may have several lines.
        warnings: Lines in red below the heading.
        remarks: Lines in small print below the key.
        key_title: Stands above the key.
        columns: How many panels a row has; by default as many of a kind as fit.
        letters: Whether several panels are named (a), (b) ...
    """
    with style(), matplotlib.rc_context(_SETTINGS):
        figure = StyledFigure()
        frames = {n: Frame(figure, panel) for n, panel in enumerate(panels) if panel}
        for side in "xy":
            _set_limits(list(frames.values()), side)
        grids = [_rows(range(len(panels)), columns)] if columns else _grids(frames)
        rows = [[n for n in row if n in frames] for grid in grids for row in grid]
        for row in rows:
            _fill_height([frames[n] for n in row])
        for grid in grids:
            _label_left_sides(grid, frames)
        width = max(_LEAST_WIDTH, *(_least_width(grid, frames) for grid in grids))
        # One word, such as a file's name, may be wider than all the panels.
        heading = wrapped(heading, size := _heading_size(heading, width), width - 2 * _EDGE)
        width = max(width, text_width(heading, size) + 2 * _EDGE)
        lefts = {n: x for grid in grids for n, x in _fill_width(grid, frames, width).items()}
        for grid in grids:
            _label_feet(grid, frames)
        for frame, letter in zip(frames.values(), _letters(), strict=False):
            frame.head(letter * (letters and len(frames) > 1))
        sheet = _Sheet(figure, width)
        sheet.write(heading, size)
        sheet.write("\n".join(warnings), _NOTE_SIZE, VERMILION)
        bottoms: dict[int, float] = {}
        for row in filter(None, rows):
            sheet.depth += max(frames[n].above + frames[n].height for n in row)
            bottoms |= dict.fromkeys(row, sheet.depth)
            sheet.depth += max(frames[n].below for n in row) + _ROW_GAP
        if key := entries((mark for f in frames.values() for mark in f.panel.marks), "key"):
            sheet.write(key_title, _NOTE_SIZE)
            sheet.add_key(Legend(key, _NOTE_SIZE, 2.4))
        sheet.write("\n".join(remarks), _NOTE_SIZE - 1)
        height = sheet.finish()
        for n, frame in frames.items():
            frame.place(lefts[n], height - bottoms[n])
    return figure


def _set_limits(frames: list[Frame], side: str) -> None:
    axes = [getattr(frame.panel, side) for frame in frames]
    wanted = [wanted_limits(f.axes, side, axis) for f, axis in zip(frames, axes, strict=True)]
    for frame, axis, limits in zip(frames, axes, wanted, strict=True):
        if axis.shared and None in axis.limits:
            alike = [
                ends
                for other, its_axis, ends in zip(frames, axes, wanted, strict=True)
                if its_axis == axis and np.isfinite(getattr(other.axes.dataLim, f"{side}max"))
            ]
            limits = (np.min(alike), np.max(alike)) if alike else limits
        getattr(frame.axes, f"set_{side}lim")(limits)


def _rows(places: Sequence[int], length: int) -> Grid:
    return [list(places[start : start + length]) for start in range(0, len(places), length)]


def even_columns(count: int, most: int) -> int:
    """How many of that many panels go in a row, so that the last row is nearly full too."""
    return math.ceil(count / math.ceil(count / most))


def _grids(frames: dict[int, Frame]) -> list[Grid]:
    """One row if all fit. Else each stretch of panels of one height, in nearly equal rows."""
    if sum(frame.width for frame in frames.values()) <= 0.85 * _ROW_WIDTH:
        return [[list(frames)]]
    stretches = [list(like) for _, like in groupby(frames, lambda n: frames[n].height)]
    if min(map(len, stretches)) == 1:  # it would stand alone in its row
        stretches = [list(frames)]
    grids = []
    for places in stretches:
        most = max(int(_ROW_WIDTH / max(frames[n].width + 0.2 for n in places)), 1)
        grids.append(_rows(places, even_columns(len(places), most)))
    return grids


def _fill_height(row: list[Frame]) -> None:
    for frame in row:
        frame.height = min(max(other.height for other in row), _MOST_STRETCH * frame.height)


def _label_left_sides(grid: Grid, frames: dict[int, Frame]) -> None:
    for row in grid:
        for before, frame in zip([None, *map(frames.get, row)], map(frames.get, row), strict=False):
            if frame:
                follows = before and frame.panel.y.shared and before.panel.y == frame.panel.y
                parted = bool(before and before.has_colour_bar)
                frame.label_y(ticks=parted or not follows, label=not follows)


def _label_feet(grid: Grid, frames: dict[int, Frame]) -> None:
    for n in (n for row in grid for n in row if n in frames):
        axis, under = frames[n].panel.x, n + len(grid[0])
        below = frames.get(under) if under <= grid[-1][-1] else None
        frames[n].label_x(not (below and axis.shared and below.panel.x == axis))


def _columns(grid: Grid, frames: dict[int, Frame]) -> tuple[np.ndarray, np.ndarray]:
    """The width of each column, and the gaps before, between and after them."""
    widths, gaps = np.zeros(len(grid[0])), np.zeros(len(grid[0]) + 1)
    for row in grid:
        needed = np.zeros(len(gaps))
        for column, frame in enumerate(map(frames.get, row)):
            if frame:
                widths[column] = max(widths[column], frame.width)
                needed[column : column + 2] += frame.left, frame.right
        gaps = np.maximum(gaps, needed)
    return widths, gaps


def _least_width(grid: Grid, frames: dict[int, Frame]) -> float:
    return sum(part.sum() for part in _columns(grid, frames)) + 2 * _EDGE


def _fill_width(grid: Grid, frames: dict[int, Frame], width: float) -> dict[int, float]:
    """Widen the panels to fill the page, within reason. Returns where their axes begin."""
    widths, gaps = _columns(grid, frames)
    widths *= min((width - 2 * _EDGE - gaps.sum()) / widths.sum(), _MOST_STRETCH)
    ends = (width - widths.sum() - gaps.sum()) / 2 + np.cumsum(gaps[:-1] + widths)
    columns = {n: column for row in grid for column, n in enumerate(row) if n in frames}
    for n, column in columns.items():
        frames[n].width = widths[column]
    return {n: ends[column] - widths[column] for n, column in columns.items()}


def _letters() -> Iterator[str]:
    for length in (1, 2, 3):
        yield from (f"({''.join(word)})" for word in product(ascii_lowercase, repeat=length))


def _heading_size(heading: str, width: float) -> float:
    fits = text_width(heading, _HEADING_SIZE) <= width - 2 * _EDGE
    return _HEADING_SIZE if fits else _HEADING_SIZE - 2


class _Sheet:
    """Fills a figure from the top down, before its height is known."""

    def __init__(self, figure: Figure, width: float) -> None:
        self.figure, self.width, self.depth = figure, width, _EDGE
        self._lines: list[tuple[float, str, float, str]] = []
        self._key: tuple[float, Legend] | None = None

    def write(self, text: str, size: float, colour: str = "black") -> None:
        """The first text is the figure's title."""
        if text or not self._lines:
            text = wrapped(text, size, self.width - 2 * _EDGE)
            self._lines.append((self.depth, text, size, colour))
            self.depth += text_height(text, size) + _ROW_GAP / 2

    def add_key(self, key: Legend) -> None:
        self._key = self.depth + _ROW_GAP / 2, (key := key.spread(self.width - 2 * _EDGE))
        self.depth += key.extent()[1] + _ROW_GAP

    def finish(self) -> float:
        """Returns the figure's height."""
        figure, height = self.figure, self.depth + _EDGE / 2
        figure.set_size_inches(self.width, height)
        for number, (depth, text, size, colour) in enumerate(self._lines):
            words = figure.text(0, 0, text) if number else figure.suptitle(text)
            words.set(x=0.5, y=1 - depth / height, ha="center", va="top", size=size, color=colour)
        if self._key:
            depth, key = self._key
            top = (0.5, 1 - depth / height)
            key.draw(figure, loc="upper center", bbox_to_anchor=top, borderaxespad=0)
        return height
