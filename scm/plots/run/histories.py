"""A run's time series and time–height sections."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.output.weather import FOG_VISIBILITY
from scm.plots.panels import (
    Axis,
    Curve,
    Field,
    Mark,
    Panel,
    Points,
    Rule,
    axis_of,
    literal,
    section,
    series,
    time_axis,
)
from scm.plots.run.offered import Offer
from scm.plots.run.records import below, lasts_many_days
from scm.plots.run.scene import DASHES, DEPTH, Scene, Shown, line_look
from scm.plots.run.weather import extremes
from scm.plots.style import REFERENCE_GREY
from scm.studies.references.profiles import Reference

_STATION = {"temperature_2m": ("temperature", 2.0), "wind_speed_10m": ("speed", 10.0)}
_OVER_THE_SPEED, _CALM = ("turbulence_intensity", "shear_exponent"), 2.0  # m/s
_OF_CLOUD = ("q_liquid", "cloud_fraction")
_MOST_COLUMNS = 1500  # of a section; more would be finer than its pixels


def series_panel(offer: Offer, scene: Scene, heights: Sequence[float]) -> Panel:
    runs = list(scene.runs.values())
    histories, title = _without_calms(offer, scene.histories)
    lines = [
        (shown, name, label, values)
        for shown in histories
        for name in offer.lines
        if name in shown.data
        for label, values in _lines(shown.data, name, offer.lines[name], heights).items()
    ]
    labels = list(dict.fromkeys(label for _, _, label, _ in lines))
    marks: list[Mark] = []
    for shown, name, label, values in lines:
        look = line_look(label, labels, shown)
        if lasts_many_days(shown.data):
            look |= {"lw": 1} | ({} if shown.colour else {"ls": "-"})
        marks.append(Curve(shown.data.elapsed, values, look, label=label, key=shown.key))
        # Where colour tells the lines apart, it tells their points apart too.
        if scene.reference and (len(labels) == 1 or not shown.colour):
            colour = look["color"] if len(labels) > 1 else REFERENCE_GREY
            marks += _reference_series(scene.reference, name, colour)
    axis, names = offer.axis, offer.lines.keys()
    if names & {"liquid_water_path", "cloud_cover"}:
        axis = axis.but(limits=(0, None))
    if "visibility" in names:
        marks.append(Rule(y=FOG_VISIBILITY))
    if "shear_exponent" in names:  # it leaps as the top of a growing layer passes
        axis = axis.but(limits=_without_spikes(np.concatenate([line[-1] for line in lines])))
    if "dew_point_2m" in names and len(names) > 1 and len(runs) == 1:
        title, more = extremes(runs[0])
        marks += more
    return series(axis, marks, time_axis(runs), title=title)


def _without_spikes(values: np.ndarray) -> tuple[float | None, float | None]:
    """Limits for an axis. Only an end that a few values would take far out is fixed."""
    if not (known := values[np.isfinite(values)]).size:
        return None, None
    low, high = np.quantile(known, [0.02, 0.98])
    room = 0.5 * (high - low) or np.inf
    low, high = low - room, high + room
    return low if known.min() < low else None, high if known.max() > high else None


def _without_calms(offer: Offer, histories: list[Shown]) -> tuple[list[Shown], str]:
    """Blanks a ratio to the wind speed where the wind dies, and says so.

    Calm is under 2 m/s, or under half of the median wind if that is less.
    """
    names = [name for name in _OVER_THE_SPEED if name in offer.lines]
    if not names or not all({"wind_speed", *names} <= set(shown.data) for shown in histories):
        return histories, ""
    speeds = np.concatenate([shown.data.wind_speed.values.ravel() for shown in histories])
    calm = min(_CALM, round(float(np.median(speeds)) / 2, 1))
    if not (speeds < calm).any():
        return histories, ""
    windy = [
        shown._replace(data=shown.data[names].where(shown.data.wind_speed >= calm))
        for shown in histories
    ]
    return windy, f"where the wind exceeds {calm:g} m/s"


def _lines(
    run: xr.Dataset, name: str, label: str, heights: Sequence[float]
) -> dict[str, np.ndarray]:
    """A variable's series by their labels: a profile's at `heights`, else at some of its levels."""
    values, dims = run[name].values, run[name].dims
    if len(dims) == 1:
        return {label: values}
    levels = run[dims[1]].values
    if dims[1] not in ("z", "z_face"):
        some = np.unique(np.linspace(0, len(levels) - 1, len(DASHES)).round().astype(int))
        return {f"{levels[k]:.4g} m": values[:, k] for k in some}
    if not heights:
        raise InputError(f"the panel {name}_series needs heights. Give some, such as 10,100.")
    if heights[0] < levels[0] or heights[-1] > levels[-1]:
        raise InputError(
            f"heights: {name} is known from {levels[0]:.4g} to {levels[-1]:.4g} m. Choose "
            "heights within that; for lower ones, run with output.heights."
        )
    return {f"{z:.4g} m": np.array([np.interp(z, levels, row) for row in values]) for z in heights}


def _reference_series(reference: Reference, name: str, colour: str) -> Iterator[Mark]:
    values = reference.series.get(name)
    quantity, z = _STATION.get(name, ("", 0.0))
    if reference.observed and quantity in reference.profiles and z in reference.z:
        values = reference.profiles[quantity][:, reference.z.searchsorted(z)]
    if values is not None:
        look = {"ms": 3.5, "zorder": 1.5}
        key = f"{'observed' if reference.observed else 'LES'} series ({reference.source})"
        yield Points(reference.windows.mean(axis=1), values, look | {"color": colour})
        yield Points([], [], look | {"color": REFERENCE_GREY}, key=key)


def section_panels(offer: Offer, scene: Scene) -> Iterator[Panel]:
    """One for each run that has the variable, on one scale so that they can be compared."""
    (name,) = offer.lines
    top = scene.cloud_section_top if name in _OF_CLOUD else scene.section_top
    runs = {label: below(run, top) for label, run in scene.runs.items() if name in run}
    everywhere = np.concatenate([run[name].values.ravel() for run in runs.values()])
    axis = axis_of(name, words="θ") if name == "theta" else offer.axis
    colours, axis = _colour_scale(name, axis, everywhere[np.isfinite(everywhere)])
    for label, run in runs.items():
        some = run.isel(time=slice(None, None, 1 + run.sizes["time"] // _MOST_COLUMNS))
        z = some[some[name].dims[1]]
        field = Field(some.elapsed, z, values=some[name], axis=axis, colours=colours)
        title = literal(label, 60) * (len(scene.runs) > 1)
        yield section([field, *_depth(some)], time_axis([run]), top, title=title)


def _depth(run: xr.Dataset) -> list[Mark]:
    """None over many days, where the daily rise and fall of h would hide the section."""
    if lasts_many_days(run):
        return []
    edge = Curve(run.elapsed, run.bl_height, {"color": "white", "lw": 2.4})
    return [edge, Curve(run.elapsed, run.bl_height, **DEPTH)]


def _colour_scale(name: str, axis: Axis, values: np.ndarray) -> tuple[str, Axis]:
    low, high = (values.min(), values.max()) if values.size else (0.0, 0.0)
    if name in ("km", "kh"):
        high = max(high, 1e-3)
        return "cividis", axis.but(log=True, limits=(1e-3 * high, high))
    if axis.log and high > 0:
        return "cividis", axis.but(limits=(max(low, 1e-6 * high), high))
    axis = axis.but(log=False)
    if name in _OF_CLOUD:
        return "Blues", axis.but(limits=(0, max(high, 1e-3 / axis.scale)))
    if low < -0.01 * high and high > 0:
        return "coolwarm", axis.but(limits=(-max(high, -low), max(high, -low)))
    limits = low, max(high, low + axis.least_span)
    return "magma" if name == "theta" else "viridis", axis.but(limits=limits)
