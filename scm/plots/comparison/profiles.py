"""The profiles of a comparison's members, over its reference."""

import numpy as np
import xarray as xr

from scm.output.clock import hours_text
from scm.plots.comparison.members import (
    SPREAD_KEY,
    member_curves,
    reference_curve,
    reference_values,
)
from scm.plots.panels import Band, Panel, axis_of, hodograph, profile
from scm.studies.references.profiles import SPREAD
from scm.studies.scoring.predictions import SAME_TIME

_ALWAYS_WHOLE = 4  # so many of the best members never leave a panel
_WIDEST = {"ri": (-2.0, 1.0)}  # it grows without bound where the shear vanishes


def shown_depth(members: xr.Dataset) -> float:
    """Twice the deepest boundary layer, and all of the reference, within the column."""
    lid = float(members.z_face.values[-1])
    deepest = np.nan_to_num(members.bl_height.values[:, 1:]).max()
    if "reference_z" in members.coords:
        deepest = max(
            np.median(np.nan_to_num(members.mean_bl_height.values)),
            0.67 * members.reference_z.values[-1],
        )
    lowest = members.z_face.values[min(8, members.sizes["z"])]
    return lid if deepest == 0 else float(min(max(2 * deepest, lowest), lid))


def profile_panel(members: xr.Dataset, name: str, top: float, record: int | None = None) -> Panel:
    """A profile or the hodograph: of one `record`, or else the mean over the period."""
    title = "" if record is None else f"at {hours_text(members.elapsed.values[record])}"
    if name == "hodograph":
        winds = (_profiles(members, part, top, record)[0] for part in "uv")
        u, v = (_reference_at(members, part, record) for part in "uv")
        given = np.isfinite(u + v)
        marks = member_curves(members, *winds) + reference_curve(members, u[given], v[given])
        return hodograph(marks, title=title)
    values, levels = _profiles(members, name, top, record)
    marks = member_curves(members, values, levels)
    mean, spread = (_reference_at(members, key, record) for key in (name, name + SPREAD))
    if (given := np.isfinite(mean)).any():
        z = members.reference_z.values[given]
        marks += reference_curve(members, mean[given], z)
        if np.isfinite(spread).any():
            marks.append(Band(((mean - spread)[given], (mean + spread)[given]), z, key=SPREAD_KEY))
    limits = _value_limits(name, values, mean + np.outer([-1, 1], np.nan_to_num(spread)))
    axis = axis_of(name, members[name].attrs if name in members else None)
    return profile(axis.but(limits=limits, log=False), marks, top, title=title)


def _reference_at(members: xr.Dataset, name: str, record: int | None) -> np.ndarray:
    """The reference's last profile, or the one whose period holds a record; else all missing."""
    values = reference_values(members, name)
    if record is None or "reference_start" not in members.coords:
        return values[-1]
    start, end = members.reference_start.values, members.reference_end.values
    time = members.elapsed.values[record]
    holding = (start - 1 <= time) & (time <= end + 1)
    return values[holding][0] if holding.any() else np.nan * values[-1]


def _profiles(
    members: xr.Dataset, name: str, top: float, record: int | None
) -> tuple[np.ndarray, np.ndarray]:
    """The values on (closure, height) and their heights, up to the first above `top`."""
    if name == "speed":
        (u, z), (v, _) = (_profiles(members, part, top, record) for part in "uv")
        return np.hypot(u, v), z
    if record is not None:
        values = _history(members, name).isel(time=record)
    else:
        values = members[key] if (key := f"mean_{name}") in members else _period_mean(members, name)
    z = members[values.dims[1]].values
    shown = slice(int((z < top).sum()) + 1)
    return values.values[:, shown], z[shown]


def _history(members: xr.Dataset, name: str) -> xr.DataArray:
    """For a closure that carries no TKE, half the sum of its variances stands for it."""
    if name != "tke" or "sigma_u" not in members:
        return members[name]
    summed = (members.sigma_u**2 + members.sigma_v**2 + members.sigma_w**2) / 2
    return members.get("tke", summed).fillna(summed)


def _period_mean(members: xr.Dataset, name: str) -> xr.DataArray:
    """From the records, for a variable whose mean is not stored."""
    values, elapsed = _history(members, name), members.elapsed.values
    ends = [np.abs(elapsed - members.attrs[key]).argmin() for key in ("mean_start", "mean_end")]
    within = values.isel(time=slice(ends[0], ends[1] + 1))
    if (span := np.ptp(elapsed[ends])) < SAME_TIME:
        return within.isel(time=0)
    if "_tendency_" in name:  # each record holds the mean since the one before
        later = within.isel(time=slice(1, None))
        return (later * within.elapsed.diff("time")).sum("time", skipna=False) / span
    return within.integrate("elapsed") / span


def _value_limits(name: str, members: np.ndarray, reference: np.ndarray) -> tuple[float, float]:
    """An axis for `members`, the best first. The worst may run off it, to leave room."""

    def extent(values: np.ndarray) -> np.ndarray:
        known = np.append(values[np.isfinite(values)], reference[np.isfinite(reference)])
        return np.array([known.min(), known.max()]) if known.size else np.zeros(2)

    low, high = extent(members).clip(*_WIDEST.get(name, (-np.inf, np.inf)))
    if np.isfinite(reference).any():
        near = extent(members[: max(len(members) // 3, _ALWAYS_WHOLE)])
        room = 0.5 * np.ptp(near) or np.inf
        low, high = max(low, near[0] - room), min(high, near[1] + room)
    axis = axis_of(name)
    margin = max(0.05 * (high - low), (axis.least_span - (high - low)) / 2) or 0.05 / axis.scale
    return low - margin, high + margin
