"""Figures of closures against a mast: their errors, their profiles, and their weak turbulence."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scm.plots.choices import chosen_panels
from scm.plots.comparison.members import REFERENCE, line_style
from scm.plots.comparison.score_table import full_names
from scm.plots.panels import (
    Axis,
    Backdrop,
    Band,
    Curve,
    Interval,
    Mark,
    Panel,
    Points,
    Rule,
    axis_of,
    even_columns,
    literal,
    page,
    profile,
    rows_axis,
    scatter,
)
from scm.plots.periods.text_tables import periods_text
from scm.plots.style import BLUE, REFERENCE_GREY
from scm.quantities import quantity
from scm.studies.comparison.dataset import ranked
from scm.studies.comparison.outcome import DONE
from scm.studies.periods.conditions import WIND_CLASSES
from scm.studies.periods.measures import MEASURES
from scm.studies.periods.scores import YARDSTICK, in_wind_classes, scored_quantities, statistics_of

_MOST_COLOURED = 7  # closures; the rest are grey
_MOST_COLUMNS = 5
_FEWEST_VALUES = 5  # for a median
_YARDSTICK_LOOK = {"color": "0.35", "ls": (0, (1, 1.2)), "lw": 1.8, "zorder": 4}
_SMALL = (2.1, 1.9)  # inches


def figure(data: xr.Dataset, panels: Sequence[str] | None = None) -> Figure:
    """`panels` names any of the groups errors, profiles, transition and closures."""
    members = ranked(data)
    members = members.isel(closure=members.status.values == DONE)
    names = chosen_panels(panels, GROUPS, ["errors"])
    groups = [GROUPS[name][0](members) for name in names]
    heading = f"{literal(members.title, 40)}, {periods_text(members)}"
    return page(
        [panel for group, _ in groups for panel in group],
        f"{heading}: {'; '.join(GROUPS[name][1] for name in names)}",
        columns=groups[0][1] if len(groups) == 1 else None,
        letters=names != ["closures"],
    )


def _labels(members: xr.Dataset) -> list[str]:
    return [literal(name, 60) for name in full_names(members)]


def _closure_curves(members: xr.Dataset, x: np.ndarray, y: np.ndarray) -> list[Mark]:
    """A line for each closure, through the points that it has."""
    curves: list[Mark] = []
    for number, (label, *line) in enumerate(
        zip(_labels(members), *np.broadcast_arrays(x, y), strict=True)
    ):
        if number < _MOST_COLOURED:
            look, key = line_style(number) | {"lw": 1.5}, f"{number + 1}. {label}"
            curves.append(_through(line[0], line[1], look, key))
        else:
            key = f"{members.sizes['closure'] - _MOST_COLOURED} more"
            curves.append(_through(line[0], line[1], {}, key, Backdrop))
    return curves


def _through(
    x: np.ndarray, y: np.ndarray, look: dict, key: str, kind: type[Curve] = Curve
) -> Curve:
    known = np.isfinite(x + y)
    alone = {"marker": "o", "ms": 5} if known.sum() == 1 else {}
    return kind(x[known], y[known], look | alone, key=key)


def _errors(members: xr.Dataset) -> tuple[list[Panel], int | None]:
    names = scored_quantities(members)
    tall = [name for name in names if _has_profile(members[f"{name}_is_scored"])]
    panels = [_ranking(members), *(_error_by_height(members, name) for name in tall)]
    panels += [_error_by_wind(members, name) for name in names]
    return panels, even_columns(len(panels), _MOST_COLUMNS)


def _has_profile(present: xr.DataArray) -> bool:
    return bool(present.any("time").sum() > 1)


def _ranking(members: xr.Dataset) -> Panel:
    rows, own = np.arange(members.sizes["closure"]), f"{YARDSTICK}overall_error"
    marks: list[Mark] = [
        Interval(tuple(members.overall_error_interval.values), rows),
        Points(members.overall_error, rows),
    ]
    if np.isfinite(members[own]):
        marks.append(Rule(x=float(members[own]), look=_YARDSTICK_LOOK, key="yardstick"))
    x = Axis("overall error, with its 90 % interval", limits=(0, None))
    return scatter(x, rows_axis(_labels(members)), marks, size=(2.6, max(2.55, 0.17 * len(rows))))


def _score_axis(name: str) -> Axis:
    symbol = quantity(name).heading
    if MEASURES[name].by_ratio:
        ticks = {0.25: "¼", 0.5: "½", 1.0: "1", 2.0: "2", 4.0: "4"}
        return Axis(f"median {symbol}, run / mast", log=True, limits=(0.2, 5), ticks=ticks)
    return axis_of(name, words=f"RMS error of {symbol}").but(limits=(0, None))


def _error_by_height(members: xr.Dataset, name: str) -> Panel:
    key, z = f"{name}_{statistics_of(name)[0]}_by_height", members.z.values
    marks = _closure_curves(members, members[key].values, z)
    marks.append(_through(members[YARDSTICK + key].values, z, _YARDSTICK_LOOK, "yardstick"))
    marks += [Rule(x=1)] * MEASURES[name].by_ratio
    return profile(_score_axis(name), marks, 1.05 * z[-1], size=(2.1, 2.55))


def _error_by_wind(members: xr.Dataset, name: str) -> Panel:
    key, places = f"{name}_{statistics_of(name)[0]}_by_wind", np.arange(len(WIND_CLASSES))
    marks = _closure_curves(members, places, members[key].values)
    marks.append(_through(places, members[YARDSTICK + key].values, _YARDSTICK_LOOK, "yardstick"))
    marks += [Rule(y=1)] * MEASURES[name].by_ratio
    ticks = {float(k): words.removesuffix(" m/s") for k, words in enumerate(WIND_CLASSES)}
    x = Axis("wind at 10 m (m/s)", limits=(-0.4, len(places) - 0.6), ticks=ticks)
    return scatter(x, _score_axis(name), marks, size=(2.1, 2.55))


def _quartiles(values: np.ndarray) -> np.ndarray:
    """Of the values that are not missing, if there are enough."""
    known = values[np.isfinite(values)]
    return (
        np.quantile(known, (0.25, 0.5, 0.75))
        if len(known) >= _FEWEST_VALUES
        else np.full(3, np.nan)
    )


def _mast_marks(quartiles: np.ndarray, along: np.ndarray, upright: bool) -> list[Mark]:
    """The mast's median and middle half, at heights if `upright`, and else at winds."""
    known = np.isfinite(quartiles[:, 1])
    (low, middle, high), along = quartiles[known].T, along[known]
    line = (middle, along) if upright else (along, middle)
    band = ((low, high), along) if upright else (along, (low, high))
    return [
        Curve(*line, REFERENCE | {"marker": "o", "ms": 3.5}, key="mast, median"),
        Band(*band, key="its middle half"),
    ]


def _profiles(members: xr.Dataset) -> tuple[list[Panel], int | None]:
    names = scored_quantities(members)
    tall = [name for name in names if _has_profile(members[f"measured_{name}"].notnull())]
    names, panels = (tall or names)[:_MOST_COLUMNS], []
    for words, times in zip(WIND_CLASSES, in_wind_classes(members), strict=True):
        if (count := int(times.sum())) >= _FEWEST_VALUES:
            own = members.isel(time=times)
            titles = [f"{words}, n = {count}", *[""] * len(names)]
            panels += [
                _composite(own, name, title) for name, title in zip(names, titles, strict=False)
            ]
    return panels or [_composite(members, name, "") for name in names], len(names)


def _composite(members: xr.Dataset, name: str, title: str) -> Panel:
    measured, runs, axis = members[f"measured_{name}"], members[f"run_{name}"], axis_of(name)
    if name == "theta":
        measured, runs = measured - members.top_theta, runs - members.top_theta
        axis = axis_of(name, words="θ less the mast's top")
    z = members.z.values
    medians = np.apply_along_axis(_quartiles, 1, runs.values)[:, 1]
    marks = _mast_marks(np.apply_along_axis(_quartiles, 0, measured.values).T, z, upright=True)
    marks += _closure_curves(members, medians, z)
    return profile(axis, marks, 1.05 * z[-1], title=title, size=(2.2, 2.2))


def _responses(members: xr.Dataset) -> list[tuple[Axis, np.ndarray, np.ndarray]]:
    """The inversion, and the turbulence nearest to 10 m: at the mast, and in each run."""
    found: list[Any] = []
    if np.any(members.measured_inversion.fillna(0)):
        words = members.measured_inversion.long_name.replace("theta", "θ")
        series = members.measured_inversion.values, members.run_inversion.values
        found.append((Axis(f"{words} (K)"), *series))
    for name in (name for name in scored_quantities(members) if MEASURES[name].by_ratio):
        counts, z = members[f"{name}_is_scored"].sum("time").values, members.z.values
        level = int(np.where(counts >= counts.max() / 2, abs(z - 10), np.inf).argmin())
        place = f"at {z[level]:g} m" if level else "at the ground"
        values = (members[f"{who}_{name}"].values[..., level] for who in ("measured", "run"))
        found.append((axis_of(name, words=f"{quantity(name).heading} {place}"), *values))
    return found


def _wind_axis(members: xr.Dataset) -> Axis:
    top = float(np.nan_to_num(members.measured_wind.quantile(0.995), nan=10))
    return Axis("own wind at 10 m (m/s)", limits=(0, 1.05 * top), shared=True)


def _transition(members: xr.Dataset) -> tuple[list[Panel], int | None]:
    x = _wind_axis(members)
    edges = np.linspace(0, x.limits[1] or 1, 11)

    def binned(wind: np.ndarray, values: np.ndarray) -> np.ndarray:
        bins = np.digitize(wind, edges)
        return np.array([_quartiles(values[bins == k]) for k in range(1, len(edges))])

    middles, panels = (edges[1:] + edges[:-1]) / 2, []
    for axis, measured, runs in _responses(members)[:4]:
        medians = [binned(*own)[:, 1] for own in zip(members.run_wind.values, runs, strict=True)]
        marks = _mast_marks(binned(members.measured_wind.values, measured), middles, upright=False)
        panels.append(
            scatter(x, axis, marks + _closure_curves(members, middles, np.array(medians)))
        )
    return panels, None


def _closures(members: xr.Dataset) -> tuple[list[Panel], int | None]:
    x, responses, panels = _wind_axis(members), _responses(members)[:2], []
    dots = {"ms": 2.5, "mew": 0, "alpha": 0.7, "rasterized": True}
    for number, label in enumerate(_labels(members)):
        for (axis, measured, runs), title in zip(responses, (label, ""), strict=False):
            marks = [
                Points(
                    members.measured_wind, measured, dots | {"color": REFERENCE_GREY}, key="mast"
                ),
                Points(members.run_wind[number], runs[number], dots | {"color": BLUE}, key="run"),
            ]
            short = axis.but(label="inversion (K)") if "less" in axis.label else axis
            panels.append(scatter(x, short.but(shared=True), marks, title=title, size=_SMALL))
    return panels, min(len(panels), 6) or None


GROUPS: dict[str, tuple[Callable[[xr.Dataset], tuple[list[Panel], int | None]], str]] = {
    "errors": (_errors, "errors"),
    "profiles": (_profiles, "median profiles by the wind at 10 m"),
    "transition": (_transition, "from weak to strong turbulence"),
    "closures": (_closures, "every mean, one closure at a time"),
}
