"""Drawing one panel of a run's figure: profiles, a hodograph, time series or a section."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullFormatter

from scm.errors import InputError
from scm.output.weather import FOG_VISIBILITY
from scm.plots.run.panels import Panel
from scm.plots.style import BLACK, BLUE, COLOURS, GREEN, REFERENCE_GREY, VERMILION, clear_legend
from scm.plots.time_axis import time_axis
from scm.turbulence.sigma_methods import Method

START: dict[str, Any] = {"color": REFERENCE_GREY, "ls": ":"}
POINTS: dict[str, Any] = {
    "color": REFERENCE_GREY,
    "ls": "",
    "marker": "o",
    "ms": 3.5,
    "zorder": 1.5,
}
DEPTH: dict[str, Any] = {"color": GREEN, "lw": 1}

_DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)))
_COMPONENT_COLOURS = {"speed": BLACK, "net_radiation": BLACK}
_DOUBTS = {
    Method.GRADIENT_BASED_OUTSIDE_FITTED_RI: "Ri > 0.7",
    Method.RAISED_TO_CARRY_THE_FLUX: "raised to carry wθ",
}
_SMALL_LEGEND = {"fontsize": 8.5, "handlelength": 1.2, "handletextpad": 0.4, "borderpad": 0}
_LOGARITHMIC = ("km", "kh")
_LOG_RANGE = 1e-6  # the least share of its largest value that a logarithmic axis shows
_MOST_COLUMNS = 1500  # of a section; more would be finer than its pixels
_LEAST_SPAN = 0.1  # of θ in K and the wind in m/s; less would show rounding noise as structure


class Curve(NamedTuple):
    """A run, or one record of it. A lone curve has no colour, and leaves that to its lines."""

    data: xr.Dataset
    colour: Any = None


class _Lines:
    """Tells a panel's lines apart: by colour if there is one curve, or else by dashes."""

    def __init__(self, axes: Axes) -> None:
        self._axes = axes
        self._keys: dict[str, Line2D] = {}

    def draw(self, x: Any, y: Any, label: str, curve: Curve, name: str = "") -> dict[str, Any]:
        number = [*self._keys, label].index(label)
        others = [key for key in self._keys.values() if key.get_color() != BLACK]
        own = _COMPONENT_COLOURS.get(name, COLOURS[len(others) % (len(COLOURS) - 1)])
        own = BLACK if label == "sum" else own
        dashes = _DASHES[number % len(_DASHES)] if curve.colour or number == 1 else "-"
        dashes = ":" if name == "dew_point_2m" and number else dashes  # it often lies on the air's
        look: dict[str, Any] = {"color": curve.colour or own, "ls": dashes, "lw": 1.8}
        look["lw"] = 1 if label == "sum" else look["lw"]
        self._axes.plot(x, y, **look)
        key = look | {"color": BLACK} if curve.colour else look
        self._keys.setdefault(label, Line2D([], [], label=label, **key))
        return look

    def add_key(self, label: str, colour: Any, dashes: str) -> None:
        self._keys[label] = Line2D([], [], label=label, color=colour, ls=dashes)

    def legend(self, always: bool = False, in_a_row: bool = False) -> None:
        handles = [key for label, key in self._keys.items() if label]
        if len(handles) > 1 or (always and handles):
            crowded = in_a_row or "sum" in self._keys or len(handles) > 3
            look: dict[str, Any] = _SMALL_LEGEND if crowded else {"handlelength": 1.6}
            row = {"ncols": len(handles), "columnspacing": 0.8} if in_a_row else {}
            clear_legend(self._axes, handles=handles, **look, **row)


def profiles(axes: Axes, panel: Panel, records: Sequence[Curve], top: float) -> None:
    lines = _Lines(axes)
    doubts: set[str] = set()
    for record in records:
        for name in (name for name in panel.lines if name in record.data):
            values = panel.shown(record.data[name])
            z, doubted = values[values.dims[0]], _doubted(record.data, name)
            outside = np.any(list(doubted.values()), axis=0)
            named = name if len(panel.lines) > 1 else ""
            look = lines.draw(values.where(~outside), z, panel.lines[name], record, named)
            if outside.any():
                axes.plot(values, z, ":", color=look["color"], lw=1.3)
                doubts |= doubted.keys()
    axes.set(xlabel=panel.label, ylim=(0, top))
    if panel.logarithmic and _has_positive(panel, records):
        axes.set_xscale("log", nonpositive="mask")
        axes.set_xlim(left=max(axes.get_xlim()[0], _LOG_RANGE * axes.get_xlim()[1]))
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 4, 5, 10], min_n_ticks=3))
    if "theta" in panel.lines and np.ptp(axes.get_xlim()) < _LEAST_SPAN:
        axes.set_xlim(np.mean(axes.get_xlim()) + np.array([-1, 1]))
    if any("_tendency_" in name for name in panel.lines) and len(panel.lines) > 1:
        _fit_above_the_surface_layer(axes, top)
    if doubts:
        lines.add_key(", or\n".join(sorted(doubts)), BLACK if records[0].colour else BLUE, ":")
    lines.legend(always=bool(doubts))


def _has_positive(panel: Panel, curves: Sequence[Curve]) -> bool:
    return any((c.data[name] > 0).any() for c in curves for name in panel.lines if name in c.data)


def _fit_above_the_surface_layer(axes: Axes, top: float) -> None:
    """A budget's terms grow without bound towards the ground, and would flatten the rest."""
    curves = [np.asarray(line.get_xydata()) for line in axes.lines]
    aloft = [xy[xy[:, 1] > 0.04 * top, 0] for xy in curves if len(xy) > 2]  # not h's line
    values = np.concatenate([[0.0], *aloft])
    if span := np.nanmax(values) - np.nanmin(values):  # with room on the right for the legend
        axes.set_xlim(np.nanmin(values) - 0.05 * span, np.nanmax(values) + 0.75 * span)


def _doubted(record: xr.Dataset, name: str) -> dict[str, np.ndarray]:
    """Where σw or σθ do not come from a form within its range, by the reason."""
    if name not in ("sigma_w", "sigma_theta") or "sigma_method" not in record:
        return {}
    found = {words: record.sigma_method.values == code for code, words in _DOUBTS.items()}
    return {words: where for words, where in found.items() if where.any()}


def hodograph(axes: Axes, records: Sequence[Curve]) -> Line2D:
    """Returns the mark of the geostrophic wind, for the key."""
    for last, colour in records:
        axes.plot(last.u, last.v, ".-", color=colour or BLUE, lw=1.5, ms=0 if colour else 5)
        aloft = last.geostrophic_u[0], last.geostrophic_v[0]
        (star,) = axes.plot(*aloft, "*", color=BLACK if colour else VERMILION, ms=12)
    axes.plot(0, 0, "+", color=BLACK)
    axes.set(xlabel="eastward wind u (m/s)", ylabel="northward wind v (m/s)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.08)
    axes.locator_params(nbins=5)
    if len(records) == 1:
        _mark_heights(axes, records[0].data)
    return star


def _mark_heights(axes: Axes, last: xr.Dataset) -> None:
    wind = last.u.values + 1j * last.v.values
    marked = [wind[-1]]  # heights crowd where the spiral closes
    apart = 0.3 * max(np.abs(wind).max(), np.hypot(last.geostrophic_u[0], last.geostrophic_v[0]))
    for z, point in zip(last.z.values, wind, strict=True):
        if z == last.z[0] or all(abs(point - other) > apart for other in marked):
            marked.append(point)
            axes.plot(point.real, point.imag, "o", color=BLACK, ms=4)
            axes.annotate(
                f"{z:.0f} m" if z >= 10 else f"{z:.2g} m",
                (point.real, point.imag),
                (0, 8),
                textcoords="offset points",
                ha="center",
                size=9,
            )


def series(
    axes: Axes,
    panel: Panel,
    runs: Sequence[Curve],
    heights: Sequence[float],
    known: xr.Dataset,
    finish: Callable[[Axes], None] | None = None,
) -> None:
    """`known` has a reference's series, along `hours`.

    `finish` may write above the panel, and the legend then gets room inside it.
    """
    lines, levelled = _Lines(axes), False
    for run in runs:
        hours = run.data.elapsed / 3600
        for name in (name for name in panel.lines if name in run.data):
            values = panel.shown(run.data[name])
            if values.ndim == 1:
                look = lines.draw(hours, values, panel.lines[name], run, name)
                # Where colour tells the lines apart, it tells their points apart too.
                if name in known and (len(panel.lines) == 1 or not run.colour):
                    own = {"color": look["color"]} if len(panel.lines) > 1 else {}
                    axes.plot(known.hours, panel.shown(known[name]), **POINTS | own)
                continue
            levelled = True
            for level, at_level in _at_levels(values, heights).items():
                lines.draw(hours, at_level, f"{level:.3g} m", run)
    axes.set(ylabel=panel.label)
    if panel.logarithmic and _has_positive(panel, runs):
        axes.set_yscale("log", nonpositive="mask")
    if panel.lines.keys() & {"liquid_water_path", "cloud_cover"}:
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    if "visibility" in panel.lines:
        axes.axhline(FOG_VISIBILITY, color=BLACK, lw=0.7, zorder=1)
    if finish:
        finish(axes)
        axes.set_ylim(top=axes.get_ylim()[1] + 0.25 * np.ptp(axes.get_ylim()))
    time_axis(axes, [run.data for run in runs])
    lines.legend(always=levelled, in_a_row=bool(finish))


def _at_levels(values: xr.DataArray, heights: Sequence[float]) -> dict[float, np.ndarray]:
    """A variable on (time, level) at `heights`; by default at its own levels, if they are few."""
    levels = values[values.dims[1]].values
    if values.dims[1] not in ("z", "z_face"):
        some = np.unique(np.linspace(0, len(levels) - 1, len(_DASHES)).round().astype(int))
        return {levels[k]: values.values[:, k] for k in some}
    if not heights:
        raise InputError(
            f"the panel {values.name}_series needs heights. Give some, such as 10,100."
        )
    if heights[0] < levels[0] or heights[-1] > levels[-1]:
        raise InputError(
            f"heights: {values.name} is known from {levels[0]:.4g} to {levels[-1]:.4g} m. Choose "
            "heights within that; for lower ones, run with output.heights."
        )
    return {z: np.array([np.interp(z, levels, row) for row in values.values]) for z in heights}


def colour_scale(panel: Panel, runs: Sequence[xr.Dataset]) -> tuple[str, Normalize]:
    """One for all runs, so that their sections can be compared."""
    (name,) = panel.lines
    values = np.concatenate([run[name].values.ravel() for run in runs]) * panel.scale
    values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    low, high = values.min(), values.max()
    if name in _LOGARITHMIC:
        return "cividis", LogNorm(1e-3 * max(high, 1e-3), max(high, 1e-3), clip=True)
    if panel.logarithmic and high > 0:
        return "cividis", LogNorm(max(low, _LOG_RANGE * high), high, clip=True)
    if name in ("q_liquid", "cloud_fraction"):
        return "Blues", Normalize(0, max(high, 1e-3))
    if name in ("theta", "speed"):
        return "magma" if name == "theta" else "viridis", Normalize(
            low, max(high, low + _LEAST_SPAN)
        )
    if low < -0.01 * high and high > 0:
        return "coolwarm", Normalize(-max(high, -low), max(high, -low))
    return "viridis", Normalize(low, high)


def section(
    axes: Axes, panel: Panel, run: xr.Dataset, scale: tuple[str, Normalize], top: float
) -> None:
    (name,), (colours, norm) = panel.lines, scale
    time_axis(axes, [run])
    run = run.isel(time=slice(None, None, 1 + run.sizes["time"] // _MOST_COLUMNS))
    hours, values = run.elapsed / 3600, run[name] * panel.scale
    z = values[values.dims[1]]
    mesh = axes.pcolormesh(hours, z, values.T, cmap=colours, norm=norm, rasterized=True)
    axes.plot(hours, run.bl_height, color="white", lw=2.6)
    axes.plot(hours, run.bl_height, **DEPTH)
    axes.set(ylim=(0, top))
    axes.grid(False)
    extend = "min" if name in _LOGARITHMIC else "neither"
    label = panel.label.replace("potential temperature ", "")
    axes.figure.colorbar(mesh, ax=axes, pad=0.02, extend=extend, label=label)
