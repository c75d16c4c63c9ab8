"""Each member of a comparison in panels of its own, for when the overlay is crowded."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scm.plots.comparison import station
from scm.plots.comparison.members import (
    OTHERS,
    REFERENCE,
    heading,
    member_labels,
    reference_values,
    with_results,
)
from scm.plots.comparison.profiles import profiles_of, shown_depth, value_limits
from scm.plots.comparison.score_table import is_record, period
from scm.plots.panels import Axis, Curve, Panel, axis_of, page, scatter

_COLUMNS, _MOST_MEMBERS = 6, 60
_SIZE = (1.9, 1.6)  # inches
_OWN = {"lw": 2.2, "zorder": 5}


class _View(NamedTuple):
    """One quantity. Its lines are pairs of x and y; the members' have a row for each."""

    x: Axis
    y: Axis
    members: tuple[np.ndarray, ...]
    reference: tuple[np.ndarray, np.ndarray]


def gallery(comparison: xr.Dataset) -> Figure:
    """For each row of members, a row of panels for the wind and one for the temperature."""
    members = with_results(comparison).isel(closure=slice(_MOST_MEMBERS))
    record, labels = is_record(members), member_labels(members)
    views = _record_views(members) if record else _profile_views(members)
    columns = min(len(labels), _COLUMNS)
    panels = [
        _panel(view, n, labels[n] * (view is views[0])) if n < len(labels) else None
        for first in range(0, len(labels), columns)
        for view in views
        for n in range(first, first + columns)
    ]
    title = "time series" if record else f"profiles {period(members)}"
    return page(panels, f"{heading(members)}: {title}", columns=columns, letters=False)


def _panel(view: _View, member: int, title: str) -> Panel:
    # One line with gaps is drawn much faster than a line for each.
    x, y = (np.pad(part, ((0, 0), (0, 1)), constant_values=np.nan) for part in view.members)
    marks = [
        Curve(x, y, OTHERS),
        Curve(*view.reference, REFERENCE),
        Curve(x[member], y[member], _OWN),
    ]
    return scatter(view.x, view.y, marks, title=title, size=_SIZE)


def _profile_views(members: xr.Dataset) -> list[_View]:
    top, views = shown_depth(members), []
    z = members.reference_z.values if "reference_z" in members.coords else np.zeros(0)
    usual = ("speed", "theta")
    scored = [
        name
        for name in ("theta_l", "q_total", *usual, "temperature", "wtheta", "uw", "vw")
        if (name == "speed" or f"mean_{name}" in members)
        and np.isfinite(reference_values(members, name)).any()
    ]
    height = axis_of("z").but(limits=(0, top), shared=True)
    for name in list(dict.fromkeys([*scored, *usual]))[:2]:
        own, given = profiles_of(members, name, top), reference_values(members, name)[-1]
        shown = np.isfinite(given) & (z <= top)
        values = axis_of(name).but(limits=value_limits(name, own[0], given[shown]))
        views.append(_View(values, height, np.broadcast_arrays(*own), (given[shown], z[shown])))
    return views


def _record_views(members: xr.Dataset) -> list[_View]:
    """The wind at the top of the tower, and the temperature at its foot."""
    (times, time), views = station.middle_times(members), []
    for name in station.leading(members):
        level, place = None, ""
        if members[f"sampled_{name}"].ndim > 2:
            level = station.measured_levels(members, name)[-1 if name in ("speed", "u", "v") else 0]
            place = f"\nat {members.reference_z.values[level]:g} m"
        sampled, given = station.series_of(members, name, level)
        axis, limits = axis_of(name), value_limits(name, sampled, given)
        axis = axis.but(label=axis.label + place, limits=limits, shared=True)
        lines = np.broadcast_arrays(times, sampled)
        views.append(_View(time.but(shared=True), axis, lines, (times, given)))
    return views
