"""The figure of a run's diagnosis."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scm.output.clock import hours_text
from scm.plots.analysis.common import note_if, points, similarity_panel
from scm.plots.choices import check_top, chosen_panels
from scm.plots.panels import (
    Axis,
    Curve,
    Field,
    Mark,
    Panel,
    Points,
    axis_of,
    classes,
    literal,
    page,
    profile,
    scatter,
    section,
    time_axis,
)
from scm.plots.panels.kinds import TALL
from scm.plots.style import BLACK, COLOURS, REFERENCE_GREY, VERMILION
from scm.similarity import family
from scm.similarity.regimes import REGIMES
from scm.towers.mixing_lengths import HYBRID
from scm.turbulence.gradient_method import scaled_moments
from scm.turbulence.published_sigmas import METHODS

_LEAST_ZETA, _GREATEST_ZETA = -20, 3
_REGIME_COLOURS = ("#ffffff", *COLOURS[:6], "#F0E442", "#555555", "#e6e6e6")
_DOTS = {"marker": "."}


def figure(
    result: xr.Dataset, panels: Sequence[str] | None = None, top: float | None = None
) -> Figure:
    """The last record's σw and σθ by each method, the regimes, and the similarity curves."""
    last, height = result.isel(time=-1), top or _usual_top(result)
    offered = {name: partial(_methods, last, name, height) for name in ("sigma_w", "sigma_theta")}
    offered |= {"ri": partial(_numbers, last, height), "regime": partial(_regimes, result, height)}
    offered |= {name: partial(_scaled_flux, result, name) for name in ("stress", "wtheta")}
    offered |= {name: partial(_gradient, result, name) for name in ("phi_m", "phi_h")}
    drawn = [offered[name]() for name in chosen_panels(panels, offered)]
    check_top(top, drawn)
    closure = result.attrs.get("closure_label", result.attrs.get("closure", ""))
    return page(
        drawn,
        f"{literal(result.title, 60)} with {literal(closure)}\nProfiles at "
        f"{hours_text(float(last.elapsed))}; points from all records within the layer",
    )


def _usual_top(result: xr.Dataset) -> float:
    depth, (lowest, highest) = result.bl_height.max().item(), result.z_face.values[[0, -1]]
    return 1.02 * (np.clip(1.4 * depth, lowest, highest) if depth > 0 else highest)


def _methods(last: xr.Dataset, name: str, top: float) -> Panel:
    marks = [
        Curve(values, last.z_face, _DOTS | {"color": colour}, label=published.adjective)
        for (method, published), colour in zip(METHODS.items(), COLOURS, strict=False)
        if (values := last[f"{name}_{method}"]).notnull().any()
    ]
    if name in last:
        marks.append(Curve(last[name], last.z_face, {"color": BLACK, "lw": 1.2}, label="the run's"))
    return profile(axis_of(name).but(limits=(0, None)), marks, top)


def _numbers(last: xr.Dataset, top: float) -> Panel:
    inside = last.z_face <= last.bl_height
    labels = {"ri": "Ri", "flux_richardson": "Rf", "prandtl": "Pr"}
    marks = [
        Curve(last[name].where(inside), last.z_face, _DOTS | {"color": colour}, label=label)
        for (name, label), colour in zip(labels.items(), COLOURS, strict=False)
    ]
    large = (np.abs(last.ri.where(inside)) > 5).any()
    axis = Axis("Richardson and Prandtl numbers", linear_within=1 if large else None)
    return profile(axis, marks, top)


def _regimes(result: xr.Dataset, top: float) -> Panel:
    codes, regimes = np.unique(result.regime, return_inverse=True)
    colours = {REGIMES[code].replace("_", " "): _REGIME_COLOURS[code] for code in codes}
    values = regimes.reshape(result.regime.shape)
    field = Field(result.elapsed, result.z_face, values=values, **classes(colours))
    return section([field], time_axis([result]), top, size=TALL)


def _inside(result: xr.Dataset) -> xr.DataArray:
    return (result.z_face <= result.bl_height).transpose("time", "z_face")


def _scaled_flux(result: xr.Dataset, name: str) -> Panel:
    names = ["ri", "theta_gradient", "buoyancy", "stress", "wtheta", "gradient_length_scale"]
    air = points(result, names, (result.ri > 0) & _inside(result))
    values = scaled_moments(air, air["gradient_length_scale"])[name]
    label = f"run, λ = {result.asymptotic_length:.3g} m"
    dots = Points(air["ri"], values, _DOTS | {"zorder": 4}, label=label)
    return similarity_panel(name, [dots, *note_if(not len(values), "no stable air")])


def _gradient(result: xr.Dataset, name: str) -> Panel:
    shown = (result.zeta > _LEAST_ZETA) & (result.zeta < _GREATEST_ZETA) & _inside(result)
    air = points(result, ["zeta", "phi_m", "phi_h"], shown)
    stable = (air["zeta"] >= 0).any() or not len(air["zeta"])
    zeta = np.linspace(air["zeta"].min(initial=0), _GREATEST_ZETA if stable else 0, 400)
    marks: list[Mark] = [Points(air["zeta"], air[name], _DOTS, label="run")]
    for each, colour in (("businger_dyer", BLACK), ("beljaars_holtslag", REFERENCE_GREY)):
        marks.append(Curve(zeta, getattr(family(each), name)(zeta), {"color": colour}, label=each))
    highest = max(curve.y.max() for curve in marks[1:])
    if name == "phi_m" and stable:
        zeta = zeta[zeta >= 0]
        marks.append(Curve(zeta, HYBRID.phi_m(zeta), {"color": VERMILION}, label="1 + 3.7 z/Λ"))
    phi = Axis(f"Φ{name[-1]}, in local fluxes", limits=(0, 2 * highest))
    return scatter(Axis("local stability z/Λ"), phi, marks)
