"""Legends: their entries, their size in inches, and a place where they hide nothing."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from scm.plots.panels.marks import Mark
from scm.plots.panels.text import text_height, text_width
from scm.plots.style import BLACK

_PLACES = {
    "upper right": (1, 1),
    "upper left": (0, 1),
    "lower right": (1, 0),
    "lower left": (0, 0),
    "center right": (1, 0.5),
    "center left": (0, 0.5),
    "upper center": (0.5, 1),
    "lower center": (0.5, 0),
}
_TEXT_GAP, _ROW_GAP, _COLUMN_GAP = 0.5, 0.25, 1.2  # in units of the font's size
_CLEARANCE = 0.12  # inches


class Legend(NamedTuple):
    entries: Mapping[str, Artist]
    size: float  # of its font
    swatch_length: float  # in units of that size
    columns: int = 1

    def extent(self) -> np.ndarray:
        """Its width and height."""
        em = self.size / 72
        columns = np.array_split(np.array(list(self.entries), object), self.columns)
        widths = [max(text_width(text, self.size) for text in column) for column in columns]
        gaps = self.columns * (self.swatch_length + _TEXT_GAP + _COLUMN_GAP) - _COLUMN_GAP
        heights = [sum(text_height(t, self.size) + _ROW_GAP * em for t in c) for c in columns]
        return np.array([sum(widths) + gaps * em, max(heights)])

    def spread(self, width: float) -> "Legend":
        """In as few rows as the width allows."""
        count = len(self.entries)
        choices = (self._replace(columns=-(-count // rows)) for rows in range(1, count))
        return next((choice for choice in choices if choice.extent()[0] <= width), self)

    def draw(self, parent: Any, **place: Any) -> None:
        parent.legend(
            list(self.entries.values()),
            list(self.entries),
            ncols=self.columns,
            fontsize=self.size,
            handlelength=self.swatch_length,
            handletextpad=_TEXT_GAP,
            labelspacing=_ROW_GAP,
            columnspacing=_COLUMN_GAP,
            **{"borderpad": 0} | place,
        )


def entries(marks: Iterable[Mark], which: str) -> dict[str, Artist]:
    """The swatches of the marks' `label`, or of their `key`.

    Where a line has both, its colour stands for the key and its dashes for the label.
    """
    found: dict[str, Artist] = {}
    for mark in marks:
        # Matplotlib would hide an entry that begins with an underscore.
        text = getattr(mark, which)
        text = " " * text.startswith("_") + text
        if text and text not in found:
            found[text] = swatch = mark.swatch()
            if mark.label and mark.key and isinstance(swatch, Line2D):
                swatch.set(**{"color": BLACK} if which == "label" else {"ls": "-"})
    return found


def free_place(axes: Axes, legend: Legend) -> str | None:
    """A corner or a side of the panel where the legend would cover no mark."""
    size, room = (legend.extent() + _CLEARANCE) * axes.figure.dpi, axes.bbox
    if (size > room.size).any():
        return None
    outlines = list(_outlines(axes))
    for place, corner in _PLACES.items():
        start = room.p0 + corner * (room.size - size)
        box = Bbox([start, start + size])
        if not any(path.intersects_bbox(box, filled) for path, filled in outlines):
            return place
    return None


def _outlines(axes: Axes) -> Iterator[tuple[Path, bool]]:
    """What is drawn in a panel, in pixels, and whether it is filled."""
    for line in axes.lines:
        path = line.get_transform().transform_path(line.get_path())
        yield _apart(path.vertices) if line.get_linestyle() == "None" else path, False
    for patch in axes.patches:
        yield patch.get_transform().transform_path(patch.get_path()), True
    for text in axes.texts:
        yield _apart(text.get_transform().transform([text.get_position()])), False
    for group in axes.collections:
        if isinstance(group, QuadMesh | PathCollection):
            yield Path(axes.bbox.corners()[[0, 1, 3, 2]]), True
        else:
            yield from ((group.get_transform().transform_path(p), True) for p in group.get_paths())


def _apart(points: Any) -> Path:
    """A short stroke at each point, with nothing between them."""
    points = points[np.isfinite(points).all(axis=1)]
    strokes = np.stack([points - 2, points + 2], axis=1).reshape(-1, 2)
    return Path(strokes, np.tile([Path.MOVETO, Path.LINETO], len(points)))
