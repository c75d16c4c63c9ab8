"""What a figure shows."""

from itertools import combinations

import numpy as np
from matplotlib.text import Text


def texts(figure):
    return "\n".join(text.get_text() for text in figure.findobj(Text))


def has_line(axes, x, y):
    lines = [line.get_xydata() for line in axes.lines if len(line.get_xdata()) == len(x)]
    return any(np.allclose(line, np.column_stack([x, y]), equal_nan=True) for line in lines)


def _visible_texts(figure):
    yield from figure.texts
    yield from (text for key in figure.legends for text in key.texts)
    for axes in figure.axes:
        yield from (child for child in axes.get_children() if isinstance(child, Text))
        yield from axes.get_legend().texts if axes.get_legend() else ()
        for axis in (axes.xaxis, axes.yaxis):
            low, high = sorted(axis.get_view_interval())
            slack = 1e-9 * (high - low)
            yield axis.label
            for tick in axis.get_major_ticks(len(axis.get_majorticklocs())):
                if low - slack <= tick.get_loc() <= high + slack:
                    yield from (tick.label1, tick.label2)


def misplaced_words(figure):
    """The texts that overprint another or leave the page, by Matplotlib's own measure."""
    figure.draw_without_rendering()
    shown = [text for text in _visible_texts(figure) if text.get_visible() and text.get_text()]
    boxes = [(text.get_text(), text.get_window_extent().padded(-0.5)) for text in shown]
    outside = [words for words, box in boxes if figure.bbox.count_contains(box.corners()) < 4]
    # The boxes of slanted names overlap where their letters do not.
    level = [box for text, box in zip(shown, boxes, strict=True) if text.get_rotation() % 90 == 0]
    return outside + [(a[0], b[0]) for a, b in combinations(level, 2) if a[1].overlaps(b[1])]


def contents(figure):
    """The limits and the data of each panel, for comparing two figures."""
    found = []
    for axes in figure.axes:
        lines = [line.get_xydata() for line in axes.lines]
        fields = [group.get_array() for group in axes.collections if group.get_array() is not None]
        bars = [patch.get_extents().bounds for patch in axes.patches]
        parts = (axes.get_xlim(), axes.get_ylim(), *lines, *fields, *bars)
        found.append([np.asarray(part).tobytes() for part in parts])
    return found
