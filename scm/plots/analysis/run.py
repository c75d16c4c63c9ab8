"""The figure of a run's diagnosis."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FixedLocator

from scm.analysis.runs import METHODS
from scm.output.clock import hours_text
from scm.plots.analysis.scaled_moments import points, say_empty, similarity_axes
from scm.plots.style import (
    BLACK,
    BLUE,
    COLOURS,
    REFERENCE_GREY,
    VERMILION,
    chosen_panels,
    clear_legend,
    letter_panels,
    literal,
    style,
)
from scm.plots.time_axis import time_axis
from scm.similarity import family
from scm.similarity.regimes import REGIMES
from scm.towers.mixing_lengths import HYBRID
from scm.turbulence.gradient_method import scaled_moments

_LEAST_ZETA, _GREATEST_ZETA = -20, 3
_REGIME_COLOURS = ("#ffffff", *COLOURS[:6], "#F0E442", "#555555", "#e6e6e6")
_DOTS: dict[str, Any] = {"marker": ".", "linestyle": "", "color": BLUE, "markersize": 5}
_AGAINST_HEIGHT = ("sigma_w", "sigma_theta", "ri", "regime")


def figure(
    result: xr.Dataset, panels: Sequence[str] | None = None, top: float | None = None
) -> Figure:
    """The last record's σw and σθ by each method, the regimes, and the similarity curves."""
    drawers = {
        **dict.fromkeys(("sigma_w", "sigma_theta"), _methods),
        **{"ri": _numbers, "regime": _regimes},
        **dict.fromkeys(("stress", "wtheta"), _scaled_flux),
        **dict.fromkeys(("phi_m", "phi_h"), _gradient),
    }
    names = chosen_panels(panels, drawers)
    rows, columns = math.ceil(len(names) / 4), min(len(names), 4)
    closure = result.attrs.get("closure_label", result.attrs.get("closure", ""))
    with style():
        whole = Figure(figsize=(max(4 * columns, 7), 4 * rows + 0.6))
        whole.suptitle(
            f"{literal(result.title, 60)} with {literal(closure)}\nProfiles at "
            f"{hours_text(float(result.elapsed[-1]))}; points from all records within the layer"
        )
        placed = {name: whole.add_subplot(rows, columns, n) for n, name in enumerate(names, 1)}
        for name, axes in placed.items():
            drawers[name](axes, result, name)
            if name in _AGAINST_HEIGHT:
                axes.set(ylabel="height (m)", ylim=(0, top or _usual_top(result)))
            clear_legend(axes)
        letter_panels(placed.values())
    return whole


def _usual_top(result: xr.Dataset) -> float:
    depth, (lowest, highest) = result.bl_height.max().item(), result.z_face.values[[0, -1]]
    return 1.02 * (np.clip(1.4 * depth, lowest, highest) if depth > 0 else highest)


def _methods(axes: Axes, result: xr.Dataset, name: str) -> None:
    last = result.isel(time=-1)
    for (method, (words, *_)), colour in zip(METHODS.items(), COLOURS, strict=False):
        if (values := last[f"{name}_{method}"]).notnull().any():
            axes.plot(values, last.z_face, ".-", color=colour, label=words)
    if name in last:
        axes.plot(last[name], last.z_face, color=BLACK, lw=1.2, label="the run's")
    label = "s.d. of w, σw (m/s)" if name == "sigma_w" else "s.d. of θ, σθ (K)"
    axes.set(xlabel=label, xlim=(0, None))


def _numbers(axes: Axes, result: xr.Dataset, _: str) -> None:
    last = result.isel(time=-1)
    inside = last.z_face <= last.bl_height
    for name, label in (("ri", "Ri"), ("flux_richardson", "Rf"), ("prandtl", "Pr")):
        axes.plot(last[name].where(inside), last.z_face, ".-", label=label)
    axes.set_xlabel("Richardson and Prandtl numbers")
    if (np.abs(last.ri.where(inside)) > 5).any():
        axes.set_xscale("symlog", linthresh=1)
        axes.xaxis.set_major_locator(FixedLocator([-1e4, -100, -1, 0, 1, 100, 1e4]))


def _regimes(axes: Axes, result: xr.Dataset, _: str) -> None:
    hours = np.atleast_1d(result.elapsed.values) / 3600
    colours = ListedColormap(_REGIME_COLOURS)
    span: dict[str, Any] = {"vmin": -0.5, "vmax": len(REGIMES) - 0.5}
    axes.pcolormesh(hours, result.z_face, result.regime.T, cmap=colours, rasterized=True, **span)
    patches = [
        Patch(
            facecolor=_REGIME_COLOURS[code], edgecolor="0.7", label=REGIMES[code].replace("_", " ")
        )
        for code in np.unique(result.regime)
    ]
    axes.legend(handles=patches, loc="upper left", bbox_to_anchor=(1, 1), fontsize=9)
    time_axis(axes, [result])


def _inside(result: xr.Dataset) -> xr.DataArray:
    return (result.z_face <= result.bl_height).transpose("time", "z_face")


def _scaled_flux(axes: Axes, result: xr.Dataset, name: str) -> None:
    names = ["ri", "theta_gradient", "buoyancy", "stress", "wtheta", "gradient_length_scale"]
    air = points(result, names, (result.ri > 0) & _inside(result))
    values = scaled_moments(air, air["gradient_length_scale"])[name]
    similarity_axes(axes, name)
    label = f"run, λ = {result.asymptotic_length:.3g} m"
    axes.plot(air["ri"], values, label=label, zorder=4, **_DOTS)
    if not len(values):
        say_empty(axes, "no stable air")


def _gradient(axes: Axes, result: xr.Dataset, name: str) -> None:
    shown = (result.zeta > _LEAST_ZETA) & (result.zeta < _GREATEST_ZETA) & _inside(result)
    air = points(result, ["zeta", "phi_m", "phi_h"], shown)
    stable = (air["zeta"] >= 0).any() or not len(air["zeta"])
    zeta = np.linspace(air["zeta"].min(initial=0), _GREATEST_ZETA if stable else 0, 400)
    axes.plot(air["zeta"], air[name], label="run", zorder=1, **_DOTS)
    highest = 0.0
    for each, colour in (("businger_dyer", BLACK), ("beljaars_holtslag", REFERENCE_GREY)):
        curve = getattr(family(each), name)(zeta)
        axes.plot(zeta, curve, color=colour, label=each)
        highest = max(highest, curve.max())
    if name == "phi_m" and stable:
        zeta = zeta[zeta >= 0]
        axes.plot(zeta, HYBRID.phi_m(zeta), color=VERMILION, label="1 + 3.7 z/Λ")
    label = rf"$\Phi_{name[-1]}$, in local fluxes"
    axes.set(xlabel="local stability z/Λ", ylabel=label, ylim=(0, 2 * highest))
