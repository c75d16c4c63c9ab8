"""The figure of a tower's diagnosis."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scm.plots.analysis.scaled_moments import points, say_empty, similarity_axes, some_records
from scm.plots.analysis.tower_grid import Panel, panel_grid, time_axis
from scm.plots.style import BLACK, BLUE, COLOURS, GREEN, VERMILION, chosen_panels, literal
from scm.similarity import SORBJAN_MAX_RI, blackadar_length
from scm.towers.mixing_lengths import HYBRID, MAX_ZETA
from scm.towers.scores import SCORED
from scm.towers.turbulence import HORIZONTAL
from scm.turbulence.gradient_method import MOMENTS, scaled_moments

_LABELS = {
    "stress": r"Stress $\tau$ (m² s⁻²)",
    "wtheta": r"Heat flux $\overline{w\theta}$ (K m s⁻¹)",
    "sigma_w": r"$\sigma_w$ (m s⁻¹)",
    "sigma_theta": r"$\sigma_\theta$ (K)",
    "sigma_u": r"$\sigma_u$ (m s⁻¹)",
    "sigma_v": r"$\sigma_v$ (m s⁻¹)",
    "turbulence_intensity": r"Turbulence intensity $\sigma_u/U$",
    "dissipation": r"Dissipation rate $\varepsilon$ (m² s⁻³)",
    "ct2": "$C_T^2$ (K² m$^{-2/3}$)",
    **{f"lagrangian_time_{axis}": f"Lagrangian time $T_{axis}$ (s)" for axis in "uvw"},
}
_LOGARITHMIC = ("dissipation", "ct2")
_LENGTHS = {
    "hybrid": r"$κz/\Phi_m$",
    "ustar_over_n": "$u_*/N$",
    "sigma_w_over_n": r"$\sigma_w/N$",
    "one_metre_over_ri": "1/Ri",
}
_MOST_TIMES, _MOST_PANELS = 1500, 12


def figure(result: xr.Dataset, panels: Sequence[str] | None = None) -> Figure:
    """Time series; with measured moments, also Sorbjan's functions and the binned gradients."""
    if result.sizes["time"] > 1:
        shown, thinned = some_records(_best_level(result), _MOST_TIMES)
    else:
        shown, thinned = result.isel(time=0), ""
    draw = _series if "time" in shown.dims else _profile
    available: dict[str, Panel] = {n: partial(draw, shown, n) for n in _LABELS if n in result}
    scored = []
    if measured := [name for name in MOMENTS if f"measured_{name}" in result]:
        available |= {f"{name}_scaled": partial(_similarity, result, name) for name in MOMENTS}
        binned = {"phi": _phi, "prandtl": _prandtl, "lengths": _lengths}
        available |= {
            name: partial(f, result) for name, f in ({"ratios": _ratios} | binned).items()
        }
        scored = [*(f"{name}_scaled" for name in measured), "ratios"]
        scored += binned if _has_bins(result) else ()
    others = ["turbulence_intensity", "dissipation", *HORIZONTAL]
    usual = [*MOMENTS, *others[: _MOST_PANELS - len(MOMENTS) - len(scored)], *scored]
    chosen = chosen_panels(panels, available, [name for name in usual if name in available])
    title = (
        f"{literal(result.title, 60)}: {literal(result.attrs['closure'])}, "
        f"λ = {result.asymptotic_length:g} m; diagnosed for 0 ≤ Ri < 0.7{thinned}"
    )
    return panel_grid(title, [available[name] for name in chosen])


def _best_level(result: xr.Dataset) -> xr.Dataset:
    """The middle one of the levels that have most to show."""
    weight = result.sigma_w.count("time").values > 0
    for name in SCORED:
        if f"measured_{name}" in result:
            weight = weight * (1 + (result[f"measured_{name}"].count("time").values > 0))
    best = np.flatnonzero(weight == weight.max())
    return result.isel(z=best[len(best) // 2])


def _series(level: xr.Dataset, name: str, axes: Axes) -> None:
    time, inside = time_axis(axes, level), (level.ri >= 0) & (level.ri < SORBJAN_MAX_RI)
    if f"measured_{name}" in level:
        axes.plot(time, level[f"measured_{name}"].where(inside), ".", color="0.6", label="measured")
    axes.plot(time, level[name].where(inside), ".", markersize=4, label="diagnosed")
    words, bracket, units = _LABELS[name].partition(" (")
    axes.set_ylabel(f"{words} at {level.z.item():g} m{bracket}{units}")
    if name in _LOGARITHMIC and (level[name].where(inside) > 0).any():
        axes.set_yscale("log")
    elif name != "wtheta":
        axes.update_datalim([(0, 0)], updatex=False)
        axes.set_ylim(bottom=0)
    if not inside.any():
        say_empty(axes, "no record has 0 ≤ Ri < 0.7")


def _profile(record: xr.Dataset, name: str, axes: Axes) -> None:
    inside = (record.ri >= 0) & (record.ri < SORBJAN_MAX_RI)
    if f"measured_{name}" in record:
        axes.plot(record[f"measured_{name}"], record.z, "o", color="0.6", label="measured")
    axes.plot(record[name].where(inside), record.z, ".-", label="diagnosed")
    axes.set(xlabel=_LABELS[name], ylabel="Height (m)")
    axes.locator_params("x", nbins=4)
    if not inside.any():
        say_empty(axes, "no level has 0 ≤ Ri < 0.7")


def _similarity(result: xr.Dataset, name: str, axes: Axes) -> None:
    similarity_axes(axes, name)
    if (key := f"measured_{name}") not in result:
        say_empty(axes, "not measured")
        return
    names = ["z", "ri", "theta_gradient", "buoyancy", key, *(["n2"] if "n2" in result else [])]
    air = points(result, names, (result.ri > 0) & result[key].notnull())
    for label, length, colour in (
        ("$l_o = κz$", np.inf, VERMILION),
        ("height-corrected", result.asymptotic_length, BLUE),
    ):
        scaled = scaled_moments(air | {name: air[key]}, blackadar_length(air["z"], length))
        axes.plot(air["ri"], scaled[name], ".", color=colour, markersize=3, alpha=0.4, label=label)


def _ratios(result: xr.Dataset, axes: Axes) -> None:
    for name, colour in zip(SCORED, COLOURS, strict=False):
        if f"{name}_ratio" in result:
            known, symbol = result[f"{name}_ratio"][0].dropna("z"), _LABELS[name].split("$")[1]
            axes.plot(known, known.z, "o-", color=colour, label=f"${symbol}$")
    axes.axvline(1, color=BLACK, linewidth=1)
    axes.set(xlabel="Median of diagnosed / measured", ylabel="Height (m)", xlim=(0, None))


def _has_bins(result: xr.Dataset, axes: Axes | None = None) -> bool:
    if "length_explained" in result and result.length_explained.count():
        return True
    if axes:
        say_empty(axes, "needs more stable records\nof stress and heat flux")
    return False


def _phi(result: xr.Dataset, axes: Axes) -> None:
    axes.set(xlabel="z/Λ, binned", ylabel="Dimensionless gradient")
    if _has_bins(result, axes):
        zeta = np.linspace(0, MAX_ZETA)
        axes.plot(zeta, HYBRID.phi_m(zeta), color=BLACK, label="1 + 3.7 z/Λ")
        for part, colour in (("m", BLUE), ("h", VERMILION)):
            binned = result[f"phi_{part}_by_zeta"]
            axes.plot(result.zeta_by_zeta, binned, "o", color=colour, label=rf"$\Phi_{part}$")


def _prandtl(result: xr.Dataset, axes: Axes) -> None:
    axes.set(xlabel="Ri, binned", ylabel="Prandtl number", xscale="log", xlim=(1e-3, 10))
    if _has_bins(result, axes):
        axes.plot(result.ri_by_ri, result.prandtl_by_ri, "o", color=GREEN)
        axes.set_ylim(bottom=0)


def _lengths(result: xr.Dataset, axes: Axes) -> None:
    axes.set(xlabel="Variance of $u_*/S$ explained", xlim=(0, 1))
    if _has_bins(result, axes):
        scores = result.isel(length=result.length_name != "blackadar")  # constant at each level
        names = [_LENGTHS.get(name, name) for name in scores.length_name.values]
        spurious = scores.length_self_correlation.mean("z")
        axes.barh(names, scores.length_explained.mean("z"), color=BLUE, label="observed")
        axes.barh(names, spurious, 0.4, color=VERMILION, label="randomised")
        axes.invert_yaxis()
