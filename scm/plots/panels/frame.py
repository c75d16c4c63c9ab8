"""One panel as it is drawn, and the room that its words need around it, in inches."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scm.plots.panels.kinds import Panel
from scm.plots.panels.legend import Legend, entries, free_place
from scm.plots.panels.marks import Field, Points
from scm.plots.panels.text import text_height, text_width, wrapped
from scm.plots.panels.ticks import TICK_SIZE, Labels, fit_side_by_side, set_scale, set_ticks

_LABEL_SIZE, _SMALL_SIZE = 11, 9  # points
_TICK_ROOM, _GAP, _LETTER_ROOM = 0.1, 0.06, 0.4
_BAR_GAP, _BAR_WIDTH = 0.08, 0.11
_OVERHANG = 0.4  # by which a label may be longer than its axis
_SLANT = 35  # degrees, of names that do not fit side by side


class Frame:
    """The page calls `label_y`, then `label_x` and `head` once the width is known, then `place`."""

    def __init__(self, figure: Figure, panel: Panel) -> None:
        self.panel, self.figure = panel, figure
        self.width, self.height = panel.size
        self.left, self.right, self.above, self.below = _GAP, 0.2, _GAP, _GAP
        self.axes = axes = figure.add_axes((0, 0, 1, 1))
        self._field: tuple[Field, Any] | None = None
        self._bar: Axes | None = None
        for mark in panel.marks:
            drawn = mark.draw(axes, panel.x, panel.y)
            if isinstance(mark, Field) and np.isfinite(mark.values).any():
                self._field = mark, drawn
        set_scale(axes, "x", panel.x)
        set_scale(axes, "y", panel.y)
        if panel.equal_scales:
            axes.margins(0.1)
        if panel.bare:
            axes.spines[:].set_visible(False)
            axes.tick_params(length=0)
        axes.autoscale_view()

    @property
    def has_colour_bar(self) -> bool:
        return self._field is not None

    def label_y(self, ticks: bool, label: bool) -> None:
        """Label the left side as far as asked, and any colour bar on the right."""
        axis = self.axes.yaxis
        if self.panel.equal_scales:
            self._equalise()
        labels = set_ticks(axis, self.panel.y, self.height)
        if self.panel.y.ticks is not None and not self.panel.y.label:  # rows of names
            axis.grid(False)
        if not ticks:
            axis.set_tick_params(label1On=False)
        self._to_y_label = _TICK_ROOM + _widest(labels) * ticks + _GAP
        text = wrapped(self.panel.y.label * label, _LABEL_SIZE, self.height + _OVERHANG)
        axis.set_label_text(text)
        self.left = max(self._to_y_label + text_height(text, _LABEL_SIZE), self._slant_room())
        if self._field:
            self._colour_bar(*self._field)

    def _slant_room(self) -> float:
        """How far slanted names along the foot reach beyond the left edge."""
        if not self.panel.x.ticks:
            return 0
        labels = set_ticks(self.axes.xaxis, self.panel.x, self.width)
        if fit_side_by_side(labels):
            return 0
        reach = np.cos(np.radians(_SLANT))
        return max(reach * text_width(text, TICK_SIZE) - x for x, text in labels.items()) + _GAP

    def _equalise(self) -> None:
        """Widen the axis that needs it."""
        limits = np.array([self.axes.get_xlim(), self.axes.get_ylim()])
        size = np.array([self.width, self.height])
        halves = size * (np.ptp(limits, axis=1) / size).max() / 2
        x, y = limits.mean(axis=1)[:, None] + np.outer(halves, [-1, 1])
        self.axes.set(xlim=x, ylim=y)

    def _colour_bar(self, field: Field, drawn: Any) -> None:
        self._bar = self.figure.add_axes((0, 0, 1, 1), label="<colorbar>")
        self.figure.colorbar(drawn, cax=self._bar, extend=field.overflow)
        labels = set_ticks(self._bar.yaxis, field.axis, self.height)
        text = wrapped(field.axis.label, _LABEL_SIZE, self.height + _OVERHANG)
        to_label = _BAR_WIDTH + _TICK_ROOM + _widest(labels) + _GAP
        self._bar.set_ylabel(text)
        self._bar.yaxis.set_label_coords(to_label / _BAR_WIDTH, 0.5)
        self.right = _BAR_GAP + to_label + text_height(text, _LABEL_SIZE) + 2 * _GAP

    def label_x(self, labelled: bool) -> None:
        axis = self.axes.xaxis
        if self.panel.equal_scales:
            self._equalise()
        labels = set_ticks(axis, self.panel.x, self.width)
        depth = max((text_height(label, TICK_SIZE) for label in labels.values()), default=0)
        if not labelled:
            axis.set_tick_params(label1On=False)
        elif self.panel.x.ticks and not fit_side_by_side(labels):
            for label in axis.get_ticklabels():
                label.set(rotation=_SLANT, ha="right", rotation_mode="anchor")
            depth += _widest(labels) * np.sin(np.radians(_SLANT))
        text = wrapped(self.panel.x.label * labelled, _LABEL_SIZE, self.width + _OVERHANG)
        to_label = _TICK_ROOM + (depth + _GAP / 2) * labelled
        axis.set_label_text(text)
        # Left to Matplotlib, each label's place would be found by laying out all the ticks again.
        axis.set_label_coords(0.5, -to_label / self.height)
        self.axes.yaxis.set_label_coords(-self._to_y_label / self.width, 0.5)
        self.below = to_label + text_height(text, _LABEL_SIZE)

    def head(self, letter: str) -> None:
        """Write the letter and the title, and the legend: inside if there is room, else on top."""
        title, size, room = self.panel.title, _LABEL_SIZE, self.width - _LETTER_ROOM * bool(letter)
        self.axes.set_title(letter, loc="left", fontweight="bold")
        if text_width(title, size) <= 2 * room - self.width:
            self.axes.set_title(title, size=size)
        else:
            size = size if text_width(title, size) <= room else _SMALL_SIZE
            self.axes.set_title(title := wrapped(title, size, room), loc="right", size=size)
        used = text_height(title, size) + _GAP * bool(title)
        if labelled := entries(self.panel.marks, "label"):
            used += self._legend(
                Legend(labelled, _SMALL_SIZE + (len(labelled) < 4), 1.6), used, room
            )
        self.above = max(used, text_height(letter, _LABEL_SIZE + 1)) + 2 * _GAP

    def _legend(self, legend: Legend, clear_of: float, room: float) -> float:
        """Returns the height that it takes above the panel."""
        self.place(0, 0)
        flat = legend._replace(size=_SMALL_SIZE).spread(room)
        for shape in (legend, flat):
            if place := free_place(self.axes, shape):
                # Without a frame, the legend's dots would pass for data.
                dots = any(isinstance(mark, Points) and mark.label for mark in self.panel.marks)
                shape.draw(self.axes, loc=place, borderaxespad=0.2, borderpad=0.3, frameon=dots)
                return 0
        corner = (1, 1 + (clear_of + _GAP / 2) / self.height)
        flat.draw(self.axes, loc="lower right", bbox_to_anchor=corner, borderaxespad=0)
        return flat.extent()[1]

    def place(self, left: float, bottom: float) -> None:
        """Put the axes' corner there."""
        page = np.tile(self.figure.get_size_inches(), 2)
        self.axes.set_position(tuple([left, bottom, self.width, self.height] / page))
        if self._bar:
            start = left + self.width + _BAR_GAP
            self._bar.set_position(tuple([start, bottom, _BAR_WIDTH, self.height] / page))


def _widest(labels: Labels) -> float:
    return max((text_width(label, TICK_SIZE) for label in labels.values()), default=0.0)
