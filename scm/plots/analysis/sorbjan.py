"""A tower's measured moments in the scales of Sorbjan (2012) and Sorbjan (2008)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from scm import similarity
from scm.plots.analysis.common import (
    DOTS,
    RI_RANGE,
    measured_air,
    medians,
    note_if,
    similarity_panel,
)
from scm.plots.panels import Axis, Curve, Mark, Panel, Points, scatter
from scm.plots.style import BLACK, BLUE, VERMILION
from scm.similarity.weak_turbulence import scaled_height
from scm.turbulence.gradient_method import SIMILARITY_FUNCTIONS, scaled_moments
from scm.turbulence.local_similarity import Fields, sigma_scales

_PAPERS_HEIGHTS = (10, 50)
_WEAK_RI = np.geomspace(1, 6)  # the range of the weak-turbulence limits
_HEATED = 0.005  # K m/s at the lowest sonic; more than the noise of a weak night
_RI = Axis("Ri", log=True, limits=(0.005, 10))


def in_gradient_scales(name: str, result: xr.Dataset) -> Panel:
    """One of Figs 1 to 6 of Sorbjan (2012), with and without his height correction."""
    air, marks = measured_air(result), []
    fixed = result.asymptotic_length  # as in the paper, it does not follow the wind
    for words, length, colour in (
        ("scaled with κz", np.inf, VERMILION),
        (f"height-corrected, λ = {fixed:g} m", fixed, BLUE),
    ):
        scaled = scaled_moments(air, similarity.blackadar_length(air["z"], length))
        if name not in (scaled := scaled | _scaled_gradients(air["ri"], scaled)):
            return similarity_panel(name, note_if(True, "not measured"))
        marks.append(Points(air["ri"], scaled[name], DOTS | {"color": colour}, key=words))
    return similarity_panel(name, marks)


def _scaled_gradients(ri: np.ndarray, scaled: Fields) -> dict[str, np.ndarray]:
    """ψ_m and ψ_h (eq. 15), from G_t and G_h."""
    found = {}
    with np.errstate(all="ignore"):
        if "stress" in scaled:
            found["psi_m"] = 1 / np.sqrt(ri * scaled["stress"])
        if "stress" in scaled and "wtheta" in scaled:
            found["psi_h"] = np.sqrt(scaled["stress"]) / scaled["wtheta"]
    return found


def _without_convection(result: xr.Dataset) -> xr.Dataset:
    """The papers are about nights. Over heated ground, Ri can be large aloft in strong thermals."""
    if "measured_wtheta" not in result:
        return result
    lowest = result.measured_wtheta.isel(z=result.measured_wtheta.notnull().argmax("z"), drop=True)
    return result.assign(ri=result.ri.where(~(lowest.drop_vars("z", errors="ignore") > _HEATED)))


def sorbjan_2012(result: xr.Dataset, heights: Sequence[float] | None) -> list[Panel]:
    """Figs 1 to 6 at each height. By default those are the sonics nearest to the paper's two."""
    result = _without_convection(result)
    if not heights:
        moments = [name for name in SIMILARITY_FUNCTIONS if f"measured_{name}" in result]
        counts = sum(result[f"measured_{name}"].count("time").values for name in moments)
        sonics = result.z.values[np.flatnonzero(counts)]
        heights = [sonics[np.abs(np.log(sonics / z)).argmin()] for z in _PAPERS_HEIGHTS]
        heights = heights if heights[0] != heights[1] else [sonics[0], sonics[-1]]
    levels = [result.sel(z=[z], method="nearest") for z in np.unique(heights)]
    return [
        replace(in_gradient_scales(name, level), title=f"at {level.z.item():g} m")
        for name in (*SIMILARITY_FUNCTIONS, "psi_m", "psi_h")
        for level in levels
    ]


def _in_sigma_scales(air: Fields) -> dict[str, np.ndarray]:
    """What `air` allows of Sorbjan (2008), eqs. 6 and 10, and z/L_θ."""
    found: dict[str, np.ndarray] = {}
    for sigma, (length, velocity, temperature) in sigma_scales(air).items():
        units = {"wtheta": -velocity * temperature, "stress": velocity**2}
        found |= {f"{name}/{sigma}": air[name] / units[name] for name in units if name in air}
        units = {"sigma_w": velocity, "sigma_theta": temperature}
        found |= {f"{n}/{sigma}": (air[n] / units[n]) ** 2 for n in units if n in air}
        found[f"z/{sigma}"] = air["z"] / length
    return found


def _of_2008(ri: np.ndarray) -> Fields:
    """Air that obeys eq. 11, in units of σθ, β and N. Its height is that of the fit in Fig. 3."""
    one = np.ones(len(ri))
    return {
        **dict.fromkeys(("sigma_theta", "theta_gradient", "buoyancy"), one),
        "wtheta": similarity.weak_turbulence_wtheta(one, one, one),
        "stress": similarity.weak_turbulence_stress(one, one, one),
        "sigma_w": similarity.weak_turbulence_sigma_w(one, one, one),
        "z": scaled_height(ri),
    }


def _of_2012(ri: np.ndarray) -> Fields:
    """Air that obeys eq. 14, in units of l_o, β and N. That fixes no height."""
    air = {name: function(ri) for name, function in SIMILARITY_FUNCTIONS.items()}
    one = np.ones(len(ri))
    return air | {
        "wtheta": -air["wtheta"],
        "theta_gradient": one,
        "buoyancy": one,
        "z": np.nan * one,
    }


class _Law(NamedTuple):
    words: str
    ri: np.ndarray
    air: Callable[[np.ndarray], Fields]
    line: str


_LAWS = (
    _Law("Sorbjan (2008), for Ri > 1", _WEAK_RI, _of_2008, "-"),
    _Law("Sorbjan (2012)", np.geomspace(RI_RANGE[0], similarity.SORBJAN_MAX_RI), _of_2012, "--"),
)
_SIGMA_SCALED = {
    "wtheta/sigma_w": r"$-\overline{w\theta}\,/\,U_w T_w$",
    "stress/sigma_w": r"$\tau\,/\,U_w^2$",
    "sigma_theta/sigma_w": r"$\sigma_\theta^2\,/\,T_w^2$",
    "wtheta/sigma_theta": r"$-\overline{w\theta}\,/\,U_\theta T_\theta$",
    "stress/sigma_theta": r"$\tau\,/\,U_\theta^2$",
    "sigma_w/sigma_theta": r"$\sigma_w^2\,/\,U_\theta^2$",
    "z/sigma_theta": r"$z\,/\,L_\theta$",
}


def sorbjan_2008(result: xr.Dataset, _heights: Sequence[float] | None) -> list[Panel]:
    """Figs 2 and 3, for all levels together."""
    air, panels = measured_air(_without_convection(result)), []
    with np.errstate(all="ignore"):
        scaled = _in_sigma_scales(air)
    for name, label in _SIGMA_SCALED.items():
        marks: list[Mark] = note_if(name not in scaled, "not measured")
        if name in scaled:
            marks += [Points(air["ri"], scaled[name], DOTS, key="records")]
            marks += [medians(air["ri"], scaled[name])]
        for words, ri, ideal, line in _LAWS:
            look = {"color": BLACK, "ls": line, "zorder": 4}
            marks.append(Curve(ri, _in_sigma_scales(ideal(ri))[name], look, key=words))
        limits = (0.1, 1e3) if name.startswith("z") else (0.01, 100)
        panels.append(scatter(_RI, Axis(label, log=True, limits=limits), marks))
    return panels
