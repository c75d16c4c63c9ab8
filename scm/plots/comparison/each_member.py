"""Each member of a comparison in panels of its own, for when the overlay is crowded."""

from dataclasses import replace

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scm.plots.comparison import station
from scm.plots.comparison.members import (
    heading,
    member_labels,
    reference_values,
    with_results,
)
from scm.plots.comparison.profiles import profile_panel, shown_depth
from scm.plots.comparison.score_table import is_record, period
from scm.plots.panels import Backdrop, Curve, Panel, page

_COLUMNS, _MOST_MEMBERS = 6, 60
_SIZE = (1.9, 1.6)  # inches
_OWN = {"lw": 2.2, "zorder": 5}


def gallery(comparison: xr.Dataset) -> Figure:
    """For each row of members, a row of panels for the wind and one for the temperature."""
    members = with_results(comparison).isel(closure=slice(_MOST_MEMBERS))
    record, labels = is_record(members), member_labels(members)
    overlays = _series(members) if record else _profiles(members)
    count, columns = len(labels), min(len(labels), _COLUMNS)
    panels = [
        _single_out(overlay, n, count, labels[n] * (overlay is overlays[0])) if n < count else None
        for first in range(0, count, columns)
        for overlay in overlays
        for n in range(first, first + columns)
    ]
    title = "time series" if record else f"profiles {period(members)}"
    return page(panels, f"{heading(members)}: {title}", columns=columns, letters=False)


def _single_out(overlay: Panel, member: int, count: int, title: str) -> Panel:
    """The overlay's first `count` marks are the members' curves."""
    curves, own = overlay.marks[:count], overlay.marks[member]
    # One line with gaps is drawn much faster than a line for each.
    x, y = ([np.append(getattr(curve, side), np.nan) for curve in curves] for side in "xy")
    rest = [replace(mark, key="") for mark in overlay.marks[count:] if isinstance(mark, Curve)]
    marks = [Backdrop(x, y), *rest, Curve(own.x, own.y, _OWN | {"marker": own.look["marker"]})]
    return replace(overlay, marks=marks, title=title, size=_SIZE)


def _profiles(members: xr.Dataset) -> list[Panel]:
    usual = ("speed", "theta")
    scored = [
        name
        for name in ("theta_l", "q_total", *usual, "temperature", "wtheta", "uw", "vw")
        if (name == "speed" or f"mean_{name}" in members)
        and np.isfinite(reference_values(members, name)).any()
    ]
    names = list(dict.fromkeys([*scored, *usual]))[:2]
    return [profile_panel(members, name, shown_depth(members)) for name in names]


def _series(members: xr.Dataset) -> list[Panel]:
    """The wind at the top of the tower, and the temperature at its foot."""
    panels = []
    for name in station.leading(members):
        level = None
        if members[f"sampled_{name}"].ndim > 2:
            level = station.measured_levels(members, name)[-1 if name in ("speed", "u", "v") else 0]
        panel = station.series_panel(members, name, level)
        y = panel.y.but(label=f"{panel.y.label}\n{panel.title}".strip(), shared=True)
        panels.append(replace(panel, x=panel.x.but(shared=True), y=y))
    return panels
