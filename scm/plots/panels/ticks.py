"""Putting an Axis on Matplotlib's: its scale, its limits, and ticks that do not collide."""

import re
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from scm.plots.panels.axis import Axis
from scm.plots.panels.text import text_width

Labels = dict[float, str]  # of ticks, by their place along the axis in inches

TICK_SIZE = 10  # points
_LOG_RANGE = 1e-6  # the least share of its largest value that a logarithmic axis shows unasked
_TICK_SPACING, _LABEL_GAP = 0.3, 0.1  # at least, in inches
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def set_scale(axes: Axes, side: str, axis: Axis) -> None:
    """Call it once the marks are drawn. `side` is "x" or "y"."""
    scale, ends = getattr(axes, f"set_{side}scale"), getattr(axes.dataLim, f"interval{side}")
    if axis.linear_within:
        if np.abs(ends).max() > axis.linear_within:
            scale("symlog", linthresh=axis.linear_within)
    elif axis.log and (ends[1] > 0 or None not in axis.limits):
        scale("log", nonpositive="mask")


def wanted_limits(axes: Axes, side: str, axis: Axis) -> tuple[float, float]:
    low, high = getattr(axes, f"get_{side}lim")()
    if getattr(axes, f"get_{side}scale")() == "log":
        low = max(low, _LOG_RANGE * high)
    elif (lack := axis.least_span * axis.scale - (high - low)) > 0:
        low, high = low - lack / 2, high + lack / 2
    start, end = axis.shown_limits
    if start is not None and end is None and high <= start:  # no mark lies beyond the given end
        high = start + 1
    elif start is not None and start < low and not axis.log:  # the margin suits the whole range
        high += 0.05 * (low - start)
    return low if start is None else start, high if end is None else end


def set_ticks(drawn: Any, axis: Axis, length: float) -> Labels:
    """Mark Matplotlib's axis, which is `length` inches long. Returns the labels in view."""
    most = int(np.clip(length / _TICK_SPACING, 3, 7))
    drawn.set_minor_locator(ticker.NullLocator())
    if axis.ticks is not None:
        drawn.set_major_locator(ticker.FixedLocator(axis.shown(list(axis.ticks)).tolist()))
        drawn.set_major_formatter(ticker.FixedFormatter(list(axis.ticks.values())))
        labels = _in_view(drawn, length)
        if axis.fewer_ticks and not fit_side_by_side(labels):
            return set_ticks(drawn, axis.but(ticks=axis.fewer_ticks, fewer_ticks=None), length)
        return labels
    drawn.set_major_formatter(_Numbers(drawn.get_scale() == "linear"))
    for intervals in range(most, 0, -1):
        drawn.set_major_locator(_locator(drawn, axis, intervals))
        labels = _in_view(drawn, length)
        if drawn.axis_name == "y" or fit_side_by_side(labels):
            break
    return labels


def _in_view(drawn: Any, length: float) -> Labels:
    ticks = drawn.get_majorticklocs()
    texts = drawn.get_major_formatter().format_ticks(ticks)
    start, end, *scaled = drawn.get_transform().transform([*drawn.get_view_interval(), *ticks])
    places = length * (np.array(scaled) - start) / (end - start)
    return {x: text for x, text in zip(places, texts, strict=True) if -1e-6 < x < length + 1e-6}


def fit_side_by_side(labels: Labels) -> bool:
    widths = np.array([text_width(text, TICK_SIZE) for text in labels.values()])
    needed = (widths[1:] + widths[:-1]) / 2 + _LABEL_GAP
    return bool((np.abs(np.diff(list(labels))) >= needed).all())


def _locator(drawn: Any, axis: Axis, intervals: int) -> ticker.Locator:
    if drawn.get_scale() == "symlog":
        locator = ticker.SymmetricalLogLocator(base=10, linthresh=axis.linear_within)
        locator.set_params(numticks=max(intervals, 2))
        return locator
    decades = np.ptp(np.log10(drawn.get_view_interval())) if drawn.get_scale() == "log" else 0
    if decades < 1:
        steps = [1, 2, 5, 10] if intervals > 2 else [1, 2, 3, 4, 5, 6, 8, 10]
        return ticker.MaxNLocator(intervals, steps=steps, min_n_ticks=2 + (intervals > 3))
    if 3 * decades <= intervals + 1:
        return ticker.LogLocator(subs=(1, 2, 5), numticks=10)
    if decades < 2:  # it may hold only one power of ten
        return ticker.LogLocator(subs=(1, 3), numticks=10)
    return ticker.LogLocator(numticks=max(intervals, 2) + 1)


class _Numbers(ticker.ScalarFormatter):
    """Writes any power of ten on each tick, since Matplotlib's lone one runs into the label.

    It uses plain characters: loading Matplotlib's mathematics takes as long as several panels.
    """

    def __init__(self, linear: bool) -> None:
        super().__init__(useOffset=False)
        self.set_scientific(False)
        self._linear = linear

    def format_ticks(self, values: list[float]) -> list[str]:
        low, high = sorted(self.axis.get_view_interval())  # type: ignore[union-attr]
        if self._linear:
            plain, largest = super().format_ticks(values), max(abs(low), abs(high))
            short = largest >= 0.01 or not any(re.search(r"\.\d{5}", text) for text in plain)
            if largest < 1e6 and short:
                return plain
            values = [x * (abs(x) > 1e-9 * largest) for x in values]  # zero may be inexact
        elif all(1e-3 <= abs(x) < 1e5 for x in values if x and low <= x <= high):
            return [self.fix_minus(f"{x:g}") for x in values]
        return [self.fix_minus(_with_power(x)) if x else "0" for x in values]


def _with_power(x: float) -> str:
    factor, power = f"{x:e}".split("e")
    return re.sub("^(-?)1×", r"\1", f"{float(factor):g}×10{str(int(power)).translate(_RAISED)}")
