"""The figure of a profile fit."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, MaxNLocator, StrMethodFormatter

from scm.plots.analysis.scaled_moments import say_empty, some_records
from scm.plots.analysis.tower_grid import Panel, panel_grid, time_axis
from scm.plots.style import BLUE, COLOURS, ORANGE, chosen_panels, literal
from scm.towers.profile_method import WITH_FLUXES, Status

_SERIES = {
    "ustar": "Friction velocity $u_*$ (m s⁻¹)",
    "heat_flux": "Heat flux (W m⁻²)",
    "z0": "Roughness length $z_0$ (m)",
    "d": "Displacement $d$ (m)",
    "z0h": "Roughness for heat $z_{0h}$ (m)",
    "latent_heat_flux": "Latent heat flux (W m⁻²)",
}
_PROFILES = {
    "speed": "Wind (m s⁻¹): measured ●, fitted —",
    "theta": "θ above that of the lowest level (K)",
}
_NOTHING = "no record could be fitted"
_MOST_TIMES = 3000


def figure(result: xr.Dataset, panels: Sequence[str] | None = None) -> Figure:
    """The parameters in time, some fitted profiles, the residuals, and the records' statuses."""
    shown, thinned = some_records(result, _MOST_TIMES)
    fitted = result.isel(time=np.isin(result.status.values, WITH_FLUXES))
    available: dict[str, Panel] = {n: partial(_series, shown, n) for n in _SERIES if n in result}
    available |= {name: partial(_examples, fitted, name) for name in _PROFILES if name in result}
    available |= {"residuals": partial(_residuals, fitted), "status": partial(_statuses, result)}
    # A fixed d is not worth a panel.
    fourth = [n for n in ("z0h", "latent_heat_flux") if n in result and "fixed_d" in result.attrs]
    usual = ["ustar", "heat_flux", "z0", [*fourth, "d"][0], *_PROFILES, "residuals", "status"]
    usual = [name for name in usual if name in available]
    family = result.similarity.split("'")[1] if "theta" in result else "neutral"
    return panel_grid(
        f"{literal(result.title, 60)}: profile method, {family}{thinned}",
        [available[name] for name in chosen_panels(panels, available, usual)],
    )


def _series(shown: xr.Dataset, name: str, axes: Axes) -> None:
    time, sound = time_axis(axes, shown), shown.status == Status.OK
    layers = [
        (shown.get(f"measured_{name}"), "0.7", "measured"),
        (shown[name].where(sound), BLUE, "fitted"),
        (shown[name].where(~sound), ORANGE, "flagged, refitted"),
    ]
    for values, colour, label in layers:
        if values is not None and values.count():
            axes.plot(time, values, ".", color=colour, markersize=4, label=label)
    axes.set_ylabel(_SERIES[name] + (", fixed" if f"fixed_{name}" in shown.attrs else ""))
    if not shown[name].count():
        say_empty(axes, _NOTHING)
    elif name.startswith("z0"):
        axes.set_yscale("log")


def _height_axis(axes: Axes) -> None:
    axes.set(ylabel="Height (m)", yscale="log")
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))


def _examples(fitted: xr.Dataset, name: str, axes: Axes) -> None:
    """Three records that span the range of stability: points are measured, lines fitted."""
    axes.set_xlabel(_PROFILES[name])
    if not len(order := np.argsort(fitted.top_zeta.values)):
        say_empty(axes, _NOTHING)
        return
    chosen = dict.fromkeys(order[(np.array([0.1, 0.5, 0.9]) * len(order)).astype(int)])
    for index, colour in zip(chosen, COLOURS, strict=False):
        record = fitted.isel(time=index)
        length = record.obukhov_length.item()
        label = f"L = {float(f'{length:.3g}'):g} m" if np.isfinite(length) else "neutral"
        label = label if "theta" in fitted else ""
        measured = record[name].dropna("z")
        if name == "theta":
            measured = measured - measured.values[0]
        axes.plot(measured, measured.z, "o", color=colour)
        axes.plot(measured - record[f"{name}_residual"], measured.z, color=colour, label=label)
    _height_axis(axes)


def _residuals(fitted: xr.Dataset, axes: Axes) -> None:
    """A level whose median is off zero has a biased sensor, or is above the surface layer."""
    axes.set_xlabel("Measured − fitted: median, quartiles")
    if not fitted.sizes["time"]:
        say_empty(axes, _NOTHING)
        return
    for name, label in (("speed", "wind (m s⁻¹)"), ("theta", "θ (K)")):
        if name in fitted and (residual := fitted[f"{name}_residual"].dropna("z", how="all")).size:
            low, median, high = np.nanpercentile(residual.values, [25, 50, 75], axis=0)
            spread = [median - low, high - median]
            axes.errorbar(median, residual.z, xerr=spread, fmt="o", label=label)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    _height_axis(axes)


def _statuses(result: xr.Dataset, axes: Axes) -> None:
    codes, counts = np.unique(result.status.values, return_counts=True)
    axes.barh(range(len(codes)), counts, 0.35, color=BLUE)
    for place, (code, count) in enumerate(zip(codes, counts, strict=True)):
        name = Status(code).name.lower().replace("_", " ")
        axes.text(0, place - 0.22, f" {name}: {count}", fontsize=10)
    axes.set(xlabel="Records", yticks=[], ylim=(max(len(codes), 4) - 0.5, -0.7))
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
