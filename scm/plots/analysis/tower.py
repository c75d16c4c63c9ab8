"""The figure of a tower's diagnosis."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scm.plots.analysis.common import note_if, points, record_times, similarity_panel, some_records
from scm.plots.choices import chosen_levels, chosen_panels
from scm.plots.panels import (
    Axis,
    Bars,
    Curve,
    Mark,
    Panel,
    Points,
    Rule,
    axis_of,
    literal,
    page,
    profile,
    rows_axis,
    scatter,
    series,
)
from scm.plots.panels.kinds import SQUARE
from scm.plots.style import BLACK, BLUE, COLOURS, GREEN, VERMILION
from scm.quantities import quantity
from scm.similarity import SORBJAN_MAX_RI, blackadar_length
from scm.towers.mixing_lengths import HYBRID, MAX_ZETA, binned
from scm.towers.scores import SCORED
from scm.turbulence.gradient_method import MOMENTS, scaled_moments
from scm.turbulence.of_tower import HORIZONTAL

_DIAGNOSED = (
    *SCORED,
    *("turbulence_intensity", "dissipation", "ct2"),
    *(f"lagrangian_time_{part}" for part in "uvw"),
)
_LENGTHS = {
    "hybrid": "κz/Φm",
    "ustar_over_n": "u*/N",
    "sigma_w_over_n": "σw/N",
    "one_metre_over_ri": "1/Ri",
}
_MEASURED = {"color": "0.6", "ms": 3}
_FEW_RECORDS = "needs more stable records\nof stress and heat flux"
_MOST_TIMES, _MOST_PANELS = 1500, 12


def figure(
    result: xr.Dataset, panels: Sequence[str] | None = None, heights: Sequence[float] | None = None
) -> Figure:
    """Time series; with measured moments, also Sorbjan's functions and the binned gradients."""
    if heights:
        result = _at_heights(result, heights)
    scoring: dict[str, Callable[[xr.Dataset], Panel]] = {}
    usual = []
    if measured := [name for name in MOMENTS if f"measured_{name}" in result]:
        of_bins = {"phi": _phi, "prandtl": _prandtl, "lengths": _lengths}
        scoring = {f"{name}_scaled": partial(_similarity, name) for name in MOMENTS}
        scoring |= {"ratios": _ratios} | of_bins
        usual = [*(f"{name}_scaled" for name in measured), "ratios"]
        usual += of_bins if _has_bins(result) else ()
    others = ["turbulence_intensity", "dissipation", *HORIZONTAL]
    usual = [*MOMENTS, *others[: _MOST_PANELS - len(MOMENTS) - len(usual)], *usual]
    records, thinned = some_records(result, _MOST_TIMES)
    levels = range(result.sizes["z"]) if heights else [_best_level(result)]
    drawn = []
    offered = [*(name for name in _DIAGNOSED if name in result), *scoring]
    for name in chosen_panels(panels, offered, [name for name in usual if name in offered]):
        if name in scoring:
            drawn.append(scoring[name](result))
        elif result.sizes["time"] == 1:
            drawn.append(_profile(name, result.isel(time=0)))
        else:
            drawn += [_series(name, records.isel(z=level)) for level in levels]
    place = f" at {', '.join(f'{z:g}' for z in heights)} m" if heights else ""
    return page(
        drawn,
        f"{literal(result.title, 60)}{place}: {literal(result.attrs['closure'])}, "
        f"λ = {result.asymptotic_length:g} m; diagnosed for 0 ≤ Ri < 0.7{thinned}",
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


def _in_range(result: xr.Dataset) -> xr.DataArray:
    return (result.ri >= 0) & (result.ri < SORBJAN_MAX_RI)


def _series(name: str, level: xr.Dataset) -> Panel:
    (seconds, time), inside = record_times(level), _in_range(level)
    marks = note_if(not inside.any(), "no record has 0 ≤ Ri < 0.7")
    if (key := f"measured_{name}") in level:
        marks.append(Points(seconds, level[key].where(inside), _MEASURED, key="measured"))
    marks.append(Points(seconds, level[name].where(inside), {"ms": 2}, key="diagnosed"))
    axis = axis_of(name)
    if not axis.log and name != "wtheta":
        axis = axis.but(limits=(0, None))
    return series(axis, marks, time, title=f"at {level.z.item():g} m", size=SQUARE)


def _profile(name: str, record: xr.Dataset) -> Panel:
    inside = _in_range(record)
    marks = note_if(not inside.any(), "no level has 0 ≤ Ri < 0.7")
    if (key := f"measured_{name}") in record:
        marks.append(Points(record[key], record.z, _MEASURED | {"ms": 6}, key="measured"))
    marks.append(Curve(record[name].where(inside), record.z, {"marker": "."}, key="diagnosed"))
    return profile(name, marks)


def _similarity(name: str, result: xr.Dataset) -> Panel:
    if (key := f"measured_{name}") not in result:
        return similarity_panel(name, note_if(True, "not measured"))
    names = ["z", "ri", "theta_gradient", "buoyancy", key, *(["n2"] if "n2" in result else [])]
    air = points(result, names, (result.ri > 0) & result[key].notnull())
    marks = []
    for words, length, colour in (
        ("scaled with κz", np.inf, VERMILION),
        ("height-corrected", result.asymptotic_length, BLUE),
    ):
        scaled = scaled_moments(air | {name: air[key]}, blackadar_length(air["z"], length))
        look = {"color": colour, "marker": ".", "ms": 3, "alpha": 0.4}
        marks.append(Points(air["ri"], scaled[name], look, key=words))
    return similarity_panel(name, marks)


def _ratios(result: xr.Dataset) -> Panel:
    marks: list[Mark] = [Rule(x=1)]
    for name, colour in zip(SCORED, COLOURS, strict=False):
        if f"{name}_ratio" in result:
            known, look = result[f"{name}_ratio"][0].dropna("z"), {"color": colour, "marker": "o"}
            marks.append(Curve(known, known.z, look, label=quantity(name).heading))
    return profile(Axis("median of diagnosed / measured", limits=(0, None)), marks)


def _has_bins(result: xr.Dataset) -> bool:
    return bool("length_explained" in result and result.length_explained.count())


def _phi(result: xr.Dataset) -> Panel:
    marks = note_if(not _has_bins(result), _FEW_RECORDS)
    if not marks:
        zeta = np.linspace(0, MAX_ZETA)
        marks.append(Curve(zeta, HYBRID.phi_m(zeta), {"color": BLACK}, label="1 + 3.7 z/Λ"))
        for part, colour in (("m", BLUE), ("h", VERMILION)):
            phi = result[f"phi_{part}_by_zeta"]
            marks.append(Points(result.zeta_by_zeta, phi, {"color": colour}, label=f"Φ{part}"))
    return scatter(Axis("z/Λ, binned"), Axis("dimensionless gradient"), marks)


def _prandtl(result: xr.Dataset) -> Panel:
    marks = note_if(not _has_bins(result), _FEW_RECORDS)
    marks = marks or [Points(result.ri_by_ri, result.prandtl_by_ri, {"color": GREEN})]
    ri = Axis("Ri, binned", log=True, limits=(1e-3, 10))
    return scatter(ri, axis_of("prandtl").but(limits=(0, None)), marks)


def _lengths(result: xr.Dataset) -> Panel:
    share = Axis("variance of u*/S explained", limits=(0, 1))
    if not _has_bins(result):
        return scatter(share, rows_axis([]), note_if(True, _FEW_RECORDS))
    scores = result.isel(length=result.length_name != "blackadar")  # constant at each level
    names = [_LENGTHS.get(name, name) for name in scores.length_name.values]
    rows, thin = range(len(names)), {"color": VERMILION, "height": 0.35}
    marks = [
        Bars(scores.length_explained.mean("z"), rows, label="observed"),
        Bars(scores.length_self_correlation.mean("z"), rows, thin, label="randomised"),
    ]
    return scatter(share, rows_axis(names), marks)
