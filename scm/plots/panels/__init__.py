"""Every figure is a list of panels, and a panel is two axes with some marks.

    marks = [Curve(run.theta[-1], run.z, key="run"), Band((low, high), z, key="90 % interval")]
    figure = page([profile("theta", marks, top=400)], "a heading")

A quantity's name gives an axis its label and unit from the catalogue. Marks and limits are in SI.
Text may hold Matplotlib's mathematics, so a user's own words must pass through `literal`.
"""

from scm.plots.panels.axis import Axis, axis_of, clock_axis, rows_axis, time_axis
from scm.plots.panels.kinds import Panel, hodograph, profile, scatter, section, series
from scm.plots.panels.marks import (
    Backdrop,
    Band,
    Bars,
    Curve,
    Field,
    Interval,
    Mark,
    Note,
    Points,
    Rule,
    classes,
)
from scm.plots.panels.page import even_columns, page
from scm.plots.panels.text import literal

__all__ = [
    "Axis",
    "Backdrop",
    "Band",
    "Bars",
    "Curve",
    "Field",
    "Interval",
    "Mark",
    "Note",
    "Panel",
    "Points",
    "Rule",
    "axis_of",
    "classes",
    "clock_axis",
    "even_columns",
    "hodograph",
    "literal",
    "page",
    "profile",
    "rows_axis",
    "scatter",
    "section",
    "series",
    "time_axis",
]
