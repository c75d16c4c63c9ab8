"""The figure of a comparison, with all members overlaid."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scm.errors import InputError
from scm.plots.choices import check_times, check_top
from scm.plots.comparison.members import (
    SPREAD_KEY,
    comparison_page,
    member_curves,
    reference_curve,
    with_results,
)
from scm.plots.comparison.profiles import profile_panel, shown_depth
from scm.plots.comparison.score_table import is_record, mean_period, reference_figure
from scm.plots.comparison.station import record_figure, recorded
from scm.plots.panels import Band, Panel, axis_of, series, time_axis
from scm.plots.run.figure import overlay
from scm.plots.run.records import record_at
from scm.studies.references.profiles import SPREAD
from scm.studies.scoring.predictions import ONLY_AT_STATION

_SERIES = ("bl_height", "ustar", "surface_wtheta", "wind_angle")
_USUAL = ("speed", "theta", "uw", "wtheta", "km", "sigma_w", "sigma_theta", "hodograph")
_SPARE = ("q", "vw")  # they fill the places of usual panels that would be empty
_TURBULENCE = ("sigma_u", "sigma_v", "tke", "kh")  # a row for a reference that has any of them
_CLOUDY = (
    *("theta_l", "q_total", "cloud_fraction", "q_liquid"),
    *("speed", "wtheta_l", "wq_total", "sigma_w"),
    *("liquid_water_path", "cloud_cover", "bl_height", "ustar"),
)
_DERIVED = ("speed", "hodograph")
_ROUNDING = 1e-9
_SERIES_SIZE = (2.6, 1.9)  # inches


def figure(
    comparison: xr.Dataset,
    panels: Sequence[str] | None = None,
    times: Sequence[float] | None = None,
    heights: Sequence[float] | None = None,
    top: float | None = None,
) -> Figure:
    """The choices are those of `scm.plot`, in SI units."""
    members = with_results(comparison)
    if is_record(members) and not times and set(panels or ()) <= set(recorded(members)):
        return record_figure(comparison, panels, heights, top)
    if heights or not all(_is_overlaid(members, name) for name in panels or ()):
        # Sections, budgets and the like are drawn as for any runs.
        return overlay(_as_runs(members), panels, times, heights, top)
    names = list(dict.fromkeys(panels or _usual_panels(members, bool(times))))
    has_profiles = not all(_is_series(members, name) for name in names)
    check_times(times, has_profiles)
    records, depth = _records(members, names, times) if times else [None], shown_depth(members)
    drawn = []
    for name in names:
        if _is_series(members, name):
            drawn.append(_series(members, name))
        else:
            drawn += [profile_panel(members, name, top or depth, record) for record in records]
    check_top(top, drawn)
    if not has_profiles:
        return comparison_page(comparison, "time series", drawn)
    return comparison_page(comparison, "profiles" + f" {mean_period(members)}" * (not times), drawn)


def _is_series(members: xr.Dataset, name: str) -> bool:
    return name in members and members[name].dims == ("closure", "time")


def _is_overlaid(members: xr.Dataset, name: str) -> bool:
    """Whether it is a profile or a series with one line for each member."""
    if name in _DERIVED or f"mean_{name}" in members or _is_series(members, name):
        return True
    return name in members and members[name].dims[1:] in (("time", "z"), ("time", "z_face"))


def _as_runs(members: xr.Dataset) -> dict[str, xr.Dataset]:
    """Each member as its own run would be, by its name."""
    runs = {}
    names = [name for name, values in members.data_vars.items() if "time" in values.dims]
    for index, label in enumerate(members.closure.values):
        member = members.isel(closure=index, drop=True)
        others = [n for n in names if member[n].isnull().all() and members[n].notnull().any()]
        runs[label] = member[[name for name in names if name not in others]].assign_attrs(
            kind="run", closure=label, case=member["case"].item(), warnings=member.notes.item()
        )
    return runs


def _records(members: xr.Dataset, names: list[str], times: Sequence[float]) -> list[int]:
    for name in (name for name in names if name in ONLY_AT_STATION):
        raise InputError(f"the profile of {name} is only a mean. Leave out it or the times.")
    return list(dict.fromkeys(record_at(members, time) for time in times))


def _usual_panels(members: xr.Dataset, timed: bool) -> list[str]:
    """Without those that show nothing, as the wind's do in free convection."""

    def varies(name: str) -> bool:
        key = (
            name if _is_series(members, name) else "mean_u" if name in _DERIVED else f"mean_{name}"
        )
        if key not in members:
            return False
        values = members[key].values + (members.mean_v.values if name in _DERIVED else 0)
        known = values[np.isfinite(values)]
        return bool(known.size and np.ptp(known) > _ROUNDING)

    if varies("cloud_fraction") or "reference_theta_l" in members:
        return [name for name in _CLOUDY if varies(name)]
    profiles = [name for name in (*_USUAL, *_SPARE) if varies(name)]
    if not timed:  # those that the reference has
        profiles[1:1] = [name for name in ONLY_AT_STATION if f"mean_{name}" in members]
    more = _TURBULENCE * any(f"reference_{name}" in members for name in _TURBULENCE)
    return [*profiles[: len(_USUAL)], *filter(varies, (*more, *_SERIES))]


def _series(members: xr.Dataset, name: str) -> Panel:
    # The first record shows the initial profiles, whose stress would set the scale.
    marks = member_curves(members, members.elapsed.values[1:], members[name].values[:, 1:])
    if key := reference_figure(members, name):
        windows = np.column_stack([members.reference_start, members.reference_end])
        means = np.atleast_1d(members[key])
        spreads = np.atleast_1d(members.get(key + SPREAD, 0 * means))
        for window, mean, spread in zip(windows, means, spreads, strict=True):
            marker = "o" if window[0] == window[1] else ""
            marks += reference_curve(members, window, [mean, mean], marker=marker, clip_on=False)
            if spread > 0:
                marks.append(Band(window, (mean - spread, mean + spread), key=SPREAD_KEY))
    axis = axis_of(name, members[name].attrs)
    return series(axis, marks, time_axis([members]), size=_SERIES_SIZE)
