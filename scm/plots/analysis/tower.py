"""The figure of a tower's diagnosis."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scm.plots.analysis import mahrt_vickers, sorbjan
from scm.plots.analysis.common import note_if, record_times, some_records
from scm.plots.choices import chosen_levels, chosen_panels
from scm.plots.panels import (
    Axis,
    Curve,
    Mark,
    Panel,
    Points,
    Rule,
    axis_of,
    literal,
    page,
    profile,
    series,
)
from scm.plots.panels.kinds import SQUARE
from scm.plots.style import COLOURS
from scm.quantities import quantity
from scm.similarity import SORBJAN_MAX_RI
from scm.towers.dataset import length_text
from scm.towers.mixing_lengths import binned
from scm.towers.scores import SCORED
from scm.turbulence.gradient_method import MOMENTS
from scm.turbulence.of_tower import HORIZONTAL

_DIAGNOSED = (
    *SCORED,
    *("turbulence_intensity", "dissipation", "ct2"),
    *(f"lagrangian_time_{part}" for part in "uvw"),
)
_MEASURED = {"color": "0.6", "ms": 3}
# A panel of one of these names stands for all the panels of that paper.
PAPERS = {
    "sorbjan_2012": ("Sorbjan (2012)", sorbjan.sorbjan_2012),
    "sorbjan_2008": ("Sorbjan (2008)", sorbjan.sorbjan_2008),
    "mahrt_vickers_2003": ("Mahrt and Vickers (2003)", mahrt_vickers.mahrt_vickers_2003),
}
_MOST_TIMES, _MOST_PANELS = 1500, 12
_FEW_TIMES = 60  # so few are drawn as larger dots


def figure(
    result: xr.Dataset, panels: Sequence[str] | None = None, heights: Sequence[float] | None = None
) -> Figure:
    """Time series; with measured moments, also Sorbjan's functions and the binned gradients."""
    if heights:
        result = _at_heights(result, heights)
    scoring: dict[str, Callable[[xr.Dataset], Panel]] = {}
    usual = []
    if measured := [name for name in MOMENTS if f"measured_{name}" in result]:
        of_bins = {name: getattr(mahrt_vickers, name) for name in ("phi", "prandtl", "lengths")}
        scoring = {f"{name}_scaled": partial(sorbjan.in_gradient_scales, name) for name in MOMENTS}
        scoring |= {"ratios": _ratios} | of_bins
        usual = [*(f"{name}_scaled" for name in measured), "ratios"]
        usual += of_bins if mahrt_vickers.has_bins(result) else ()
    others = ["turbulence_intensity", "dissipation", *HORIZONTAL]
    usual = [*MOMENTS, *others[: _MOST_PANELS - len(MOMENTS) - len(usual)], *usual]
    records, thinned = some_records(result, _MOST_TIMES)
    levels = range(result.sizes["z"]) if heights else [_best_level(result)]
    drawn = []
    offered = [
        *(name for name in _DIAGNOSED if name in result),
        *scoring,
        *(PAPERS if measured else ()),
    ]
    names = chosen_panels(panels, offered, [name for name in usual if name in offered])
    for name in names:
        if name in PAPERS:
            drawn += PAPERS[name][1](result, heights)
        elif name in scoring:
            drawn.append(scoring[name](result))
        elif result.sizes["time"] == 1:
            drawn.append(_profile(name, result.isel(time=0)))
        else:
            drawn += [_series(name, records.isel(z=level)) for level in levels]
    place = f" at {', '.join(f'{z:g}' for z in heights)} m" if heights else ""
    heading = f"{literal(result.title, 60)}{place}"
    if PAPERS.keys() >= {*names}:
        return page(drawn, f"{heading}, against {', '.join(PAPERS[name][0] for name in names)}")
    sigmas = f", σ for Ri ≥ 0 with submeso {submeso:g} m/s" if (submeso := _submeso(result)) else ""
    return page(
        drawn,
        f"{heading}: {literal(result.attrs['closure'])}, "
        f"{length_text(result)}; diagnosed for 0 ≤ Ri < 0.7{sigmas}{thinned}",
    )


def _at_heights(result: xr.Dataset, heights: Sequence[float]) -> xr.Dataset:
    """The stored bins hold all levels together, so those of the chosen levels are made anew."""
    part = result.isel(z=chosen_levels(result.z.values, heights))
    stored = {name: name for name in ("ri", "shear", "theta_gradient", "buoyancy", "z")}
    stored |= {name: f"measured_{name}" for name in MOMENTS} | {"zeta": "observed_zeta"}
    air = {
        name: part[key].broadcast_like(part.ri).transpose("time", "z").values
        for name, key in stored.items()
        if key in part
    }
    return part.drop_dims(["ri_bin", "zeta_bin"], errors="ignore").merge(binned(air))


def _best_level(result: xr.Dataset) -> int:
    """The middle one of the levels that have most to show."""
    weight = result.sigma_w.count("time").values > 0
    for name in SCORED:
        if f"measured_{name}" in result:
            weight = weight * (1 + (result[f"measured_{name}"].count("time").values > 0))
    best = np.flatnonzero(weight == weight.max())
    return int(best[len(best) // 2])


def _submeso(result: xr.Dataset) -> float:
    return float(result.attrs.get("submeso", 0.0))  # files of earlier releases lack it


def _in_range(name: str, result: xr.Dataset) -> xr.DataArray:
    """The fluxes end with Sorbjan's fit, whereas waves and meandering carry the σ beyond it."""
    beyond = _submeso(result) > 0 and name not in (*MOMENTS[:2], "dissipation", "ct2")
    return (result.ri >= 0) & ((result.ri < SORBJAN_MAX_RI) | beyond)


def _series(name: str, level: xr.Dataset) -> Panel:
    (seconds, time), inside = record_times(level), _in_range(name, level)
    marks = note_if(not inside.any(), "no record has 0 ≤ Ri < 0.7")
    size = 2 if len(seconds) > _FEW_TIMES else 4.5
    if (key := f"measured_{name}") in level:
        look = _MEASURED | {"ms": size + 1}
        marks.append(Points(seconds, level[key].where(inside), look, key="measured"))
    marks.append(Points(seconds, level[name].where(inside), {"ms": size}, key="diagnosed"))
    axis = axis_of(name)
    if not axis.log and name != "wtheta":
        axis = axis.but(limits=(0, None))
    return series(axis, marks, time, title=f"at {level.z.item():g} m", size=SQUARE)


def _profile(name: str, record: xr.Dataset) -> Panel:
    inside = _in_range(name, record)
    marks = note_if(not inside.any(), "no level has 0 ≤ Ri < 0.7")
    if (key := f"measured_{name}") in record:
        marks.append(Points(record[key], record.z, _MEASURED | {"ms": 6}, key="measured"))
    marks.append(Curve(record[name].where(inside), record.z, {"marker": "."}, key="diagnosed"))
    return profile(name, marks)


def _ratios(result: xr.Dataset) -> Panel:
    marks: list[Mark] = [Rule(x=1)]
    for name, colour in zip(SCORED, COLOURS, strict=False):
        if f"{name}_ratio" in result:
            known, look = result[f"{name}_ratio"][0].dropna("z"), {"color": colour, "marker": "o"}
            marks.append(Curve(known, known.z, look, label=quantity(name).heading))
    return profile(Axis("median of diagnosed / measured", limits=(0, None)), marks)
