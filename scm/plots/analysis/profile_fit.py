"""The figure of a profile fit."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scm.plots.analysis.common import note_if, record_times, some_records
from scm.plots.choices import chosen_levels, chosen_panels, warn_of_unused
from scm.plots.panels import (
    Axis,
    Bars,
    Curve,
    Interval,
    Mark,
    Note,
    Panel,
    Points,
    axis_of,
    literal,
    page,
    profile,
    scatter,
    series,
)
from scm.plots.panels.kinds import SQUARE
from scm.plots.style import BLUE, COLOURS, ORANGE, VERMILION
from scm.towers.profile_method import WITH_FLUXES, Status

_SERIES = ("ustar", "heat_flux", "z0", "d", "z0h", "latent_heat_flux")
_PROFILES = {
    "speed": axis_of("speed"),
    "theta": axis_of("theta", words="θ less the lowest level's"),
}
_HEIGHT = axis_of("z").but(log=True, shared=True)
_NOTHING = "no record could be fitted"
_MOST_TIMES = 3000


def figure(
    result: xr.Dataset, panels: Sequence[str] | None = None, heights: Sequence[float] | None = None
) -> Figure:
    """The parameters in time, some fitted profiles, the residuals, and the records' statuses."""
    if heights:
        result = result.isel(z=chosen_levels(result.z.values, heights))
    shown, thinned = some_records(result, _MOST_TIMES)
    fitted = result.isel(time=np.isin(result.status.values, WITH_FLUXES))
    offered = {name: partial(_series, shown, name) for name in _SERIES if name in result}
    offered |= {name: partial(_examples, fitted, name) for name in _PROFILES if name in result}
    offered |= {"residuals": partial(_residuals, fitted), "status": partial(_statuses, result)}
    # A fixed d is not worth a panel.
    fourth = [n for n in ("z0h", "latent_heat_flux") if n in result and "fixed_d" in result.attrs]
    usual = ["ustar", "heat_flux", "z0", [*fourth, "d"][0], *_PROFILES, "residuals", "status"]
    names = chosen_panels(panels, offered, [name for name in usual if name in offered])
    if heights and not {*_PROFILES, "residuals"} & set(names):
        warn_of_unused("heights", "To fit only those levels, give them to `scm fit`.")
    family = result.similarity.split("'")[1] if "theta" in result else "neutral"
    heading = f"{literal(result.title, 60)}: profile method, {family}{thinned}"
    return page([offered[name]() for name in names], heading)


def _series(shown: xr.Dataset, name: str) -> Panel:
    (seconds, time), sound = record_times(shown), shown.status == Status.OK
    layers = [
        (shown.get(f"measured_{name}"), "0.7", "measured"),
        (shown[name].where(sound), BLUE, "fitted"),
        (shown[name].where(~sound), ORANGE, "flagged, refitted"),
    ]
    marks = note_if(not shown[name].count(), _NOTHING) + [
        Points(seconds, values, {"color": colour, "ms": 2}, key=words)
        for values, colour, words in layers
        if values is not None and values.count()
    ]
    axis, title = (
        axis_of(name).but(log=name.startswith("z0")),
        "fixed" * (f"fixed_{name}" in shown.attrs),
    )
    return series(axis, marks, time, title=title, size=SQUARE)


def _examples(fitted: xr.Dataset, name: str) -> Panel:
    """Three records that span the range of stability."""
    if not len(order := np.argsort(fitted.top_zeta.values)):
        return profile(_PROFILES[name], note_if(True, _NOTHING), _HEIGHT)
    marks: list[Mark] = []
    chosen = dict.fromkeys(order[(np.array([0.1, 0.5, 0.9]) * len(order)).astype(int)])
    for index, colour in zip(chosen, COLOURS, strict=False):
        record, look = fitted.isel(time=index), {"color": colour}
        length = record.obukhov_length.item()
        label = f"L = {float(f'{length:.3g}'):g} m" if np.isfinite(length) else "neutral"
        measured = record[name].dropna("z")
        if name == "theta":
            measured = measured - measured.values[:1].sum()
        curve = measured - record[f"{name}_residual"]
        marks.append(Points(measured, measured.z, look))
        marks.append(Curve(curve, measured.z, look, label=label * ("theta" in fitted)))
    return profile(_PROFILES[name], marks, _HEIGHT, title="measured ●, fitted —")


def _residuals(fitted: xr.Dataset) -> Panel:
    """A level whose median is off zero has a biased sensor, or is above the surface layer."""
    marks = note_if(not fitted.sizes["time"], _NOTHING)
    for name, label, colour in (("speed", "wind (m/s)", BLUE), ("theta", "θ (K)", VERMILION)):
        if name in fitted and (residual := fitted[f"{name}_residual"].dropna("z", how="all")).size:
            low, median, high = np.nanpercentile(residual.values, [25, 50, 75], axis=0)
            marks.append(Interval((low, high), residual.z, {"color": colour}))
            marks.append(Points(median, residual.z, {"color": colour}, label=label))
    return profile(Axis("measured − fitted"), marks, _HEIGHT, title="median and quartiles")


def _statuses(result: xr.Dataset) -> Panel:
    codes, counts = np.unique(result.status.values, return_counts=True)
    marks: list[Mark] = [Bars(counts, range(len(codes)), {"height": 0.3})]
    for row, (code, count) in enumerate(zip(codes, counts, strict=True)):
        words = f" {Status(code).name.lower().replace('_', ' ')}: {count}"
        marks.append(Note(0, row - 0.15, {"ha": "left", "va": "bottom"}, text=words))
    rows = Axis(limits=(max(len(codes), 4) - 0.5, -0.8), ticks={})
    return scatter(Axis("records", limits=(0, max(1.05 * counts.max(), 5))), rows, marks)
