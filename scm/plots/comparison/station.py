"""The figure of a comparison with a tower or a station: time series, and night beside day."""

import warnings
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scm.output.clock import start_date
from scm.plots.choices import check_top, chosen_levels, chosen_panels, warn_of_unused
from scm.plots.comparison.members import (
    comparison_page,
    member_curves,
    reference_curve,
    reference_values,
    with_results,
)
from scm.plots.panels import Mark, Panel, Rule, clock_axis, profile, series

_OTHERS = (
    *("q", "ustar", "local_ustar", "wtheta", "sigma_w", "sigma_theta", "sigma_u", "sigma_v", "tke"),
    *("turbulence_intensity", "shear_exponent", "theta_l", "q_total", "q_liquid", "cloud_fraction"),
)
_MOST_HEIGHTS = 4
_SERIES_SIZE = (2.8, 1.9)  # inches
_NIGHT = {"color": "#e8ecf4", "zorder": 0}


def recorded(members: xr.Dataset) -> list[str]:
    """The quantities that the members have at the reference's times."""
    names = [name for name in map(str, members.data_vars) if name.startswith("sampled_")]
    return [name.removeprefix("sampled_") for name in names]


def leading(members: xr.Dataset) -> list[str]:
    """One quantity for the wind and one for the temperature, where there are such."""
    names = recorded(members)
    kinds = (("speed", "u", "v"), ("temperature", "theta"))
    found = [next((name for name in kind if name in names), None) for kind in kinds]
    return [name for name in found if name] or names[:2]


def measured_levels(members: xr.Dataset, name: str) -> np.ndarray:
    """The indices of the heights at which a quantity is both measured and modelled."""
    both = reference_values(members, name) + members[f"sampled_{name}"].values[0]
    return np.flatnonzero(np.isfinite(both).any(axis=0))


def record_figure(
    comparison: xr.Dataset,
    panels: Sequence[str] | None,
    heights: Sequence[float] | None,
    top: float | None,
) -> Figure:
    members = with_results(comparison)
    names, main = recorded(members), leading(members)
    at_ground = [name for name in names if members[f"sampled_{name}"].ndim == 2]
    others = [name for name in _OTHERS if name in names and name not in main]
    chosen = chosen_panels(panels, names, [*main, *at_ground, *others])
    places: list[tuple[str, int | None]] = []
    for name in chosen:
        most = _MOST_HEIGHTS if panels or name in main else 1
        levels = [None] if name in at_ground else _levels(members, name, heights, most)
        places += [(name, level) for level in levels]
    shown = [members.reference_z.values[level] for _, level in places if level is not None]
    for height in (height for height in heights or () if not np.isclose(shown, height).any()):
        warn_of_unused(f"the height {height:g} m", "Add a quantity that was measured there.")
    day = members.reference_day.values.astype(bool)
    drawn = [series_panel(members, name, level) for name, level in places] + [
        _mean_profile(members, name, times, f"mean by {part}", top)
        for name in chosen
        if name in main and name not in at_ground and len(measured_levels(members, name)) > 1
        for part, times in (("night", ~day), ("day", day))
        if times.any()
    ]
    check_top(top, drawn)
    return comparison_page(comparison, "time series, with the night shaded", drawn)


def _levels(
    members: xr.Dataset, name: str, heights: Sequence[float] | None, most: int
) -> list[int]:
    levels = measured_levels(members, name)
    if heights:
        return levels[chosen_levels(members.reference_z.values, heights)[levels]].tolist()
    picks = np.linspace(0, len(levels) - 1, min(most, len(levels))).round().astype(int)
    return levels[picks].tolist()


def series_panel(members: xr.Dataset, name: str, level: int | None) -> Panel:
    """At one of the reference's heights, or with None at the ground."""
    times = (members.reference_start.values + members.reference_end.values) / 2
    sampled, measured = members[f"sampled_{name}"].values, reference_values(members, name)
    title = ""
    if level is not None:
        sampled, measured = sampled[..., level], measured[:, level]
        title = f"at {members.reference_z.values[level]:g} m"
    marks = member_curves(members, times, sampled) + reference_curve(members, times, measured)
    time = clock_axis(start_date(members), times[0], times[-1])
    return series(name, marks + _nights(members, times), time, title=title, size=_SERIES_SIZE)


def _nights(members: xr.Dataset, times: np.ndarray) -> list[Mark]:
    edges = np.concatenate([times[:1], (times[1:] + times[:-1]) / 2, times[-1:]])
    changes = np.flatnonzero(
        np.diff(members.reference_day.values == 0, prepend=False, append=False)
    )
    return [Rule(x=(dusk, dawn), look=_NIGHT) for dusk, dawn in edges[changes].reshape(-1, 2)]


def _mean_profile(
    members: xr.Dataset, name: str, times: np.ndarray, title: str, top: float | None
) -> Panel:
    levels = measured_levels(members, name)
    measured = reference_values(members, name)[times][:, levels]
    # Over the same times as the measurements, which have gaps.
    sampled = members[f"sampled_{name}"].values[:, times][..., levels] + 0 * measured
    z = members.reference_z.values[levels]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Mean of empty slice")
        marks = member_curves(members, np.nanmean(sampled, axis=1), z)
        marks += reference_curve(members, np.nanmean(measured, axis=0), z)
    return profile(name, marks, top, title=title)
