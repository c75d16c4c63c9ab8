"""The panels that a run offers, by name: the kind of each, its axis and its variables."""

from collections.abc import Iterable
from functools import reduce
from operator import add
from typing import Literal, NamedTuple

import numpy as np
import xarray as xr

from scm.constants import ZERO_CELSIUS
from scm.output.weather import has_land
from scm.plots.panels import Axis, axis_of, literal
from scm.quantities import quantity

Kind = Literal["profile", "hodograph", "series", "section", "spells"]

TENDENCY = "_tendency_"


class Offer(NamedTuple):
    kind: Kind
    axis: Axis  # of the values
    lines: dict[str, str]  # the variables, with their labels in a legend


def _together(kind: Kind, words: str, lines: dict[str, str]) -> Offer:
    """Variables with one unit, under a common name."""
    return Offer(kind, axis_of(next(iter(lines)), words=words), lines)


_NEAR_GROUND = {"temperature_2m": "at 2 m", "surface_temperature": "ground"}
_HEAT_FLUXES = {"surface_heat_flux": "sensible", "latent_heat_flux": "latent"}
# Each needs its first two variables.
_SEVERAL = {
    "wind": _together("profile", "wind", {"u": "u", "v": "v", "speed": "speed"}),
    "stress": _together("profile", "momentum flux", {"uw": "uw", "vw": "vw"}),
    "k": _together("profile", "eddy diffusivity", {"km": "momentum", "kh": "heat"}),
    "sigmas": _together("profile", "s.d. of the wind", {f"sigma_{x}": f"σ{x}" for x in "uvw"}),
    "lagrangian_times": Offer(
        "profile",
        axis_of("lagrangian_time_w", words="Lagrangian time scale").but(log=True),
        {f"lagrangian_time_{part}": part for part in "uvw"},
    ),
    "temperatures": Offer(
        "series",
        Axis("temperature (°C)", offset=-ZERO_CELSIUS),
        _NEAR_GROUND | {"dew_point_2m": "dew point"},
    ),
    "hodograph": Offer("hodograph", Axis(), {"u": "", "v": ""}),
    "temperature_2m": _together("series", "temperature", _NEAR_GROUND),
    "fluxes": _together("series", "surface heat flux", _HEAT_FLUXES),
    "energy_balance": _together(
        "series",
        "energy balance",
        {"net_radiation": "net radiation", **_HEAT_FLUXES, "ground_heat_flux": "into the ground"},
    ),
}
_PROCESSES = {"coriolis": "Coriolis", "floor": "lower bound"}
_PER_HOUR = ("u", "v", "theta", "theta_l", "q", "q_total")  # as their budgets are usually given


def with_derived(run: xr.Dataset) -> xr.Dataset:
    """With the wind speed, and the sum of each budget's terms."""
    run = run if "time" in run.dims else run.expand_dims("time")
    run = run.assign_coords(elapsed=("time", np.atleast_1d(run.elapsed)))
    speed = np.hypot(run.u, run.v)
    totals = {
        f"{field}{TENDENCY}sum": reduce(add, (run[name] for name in terms)).assign_attrs(
            long_name=f"tendency of {field}", units=run[terms[0]].attrs.get("units", "")
        )
        for field, terms in _budget_terms(map(str, run.data_vars)).items()
    }
    return run.assign(totals | {"speed": speed}).transpose("time", ...)


def _budget_terms(names: Iterable[str]) -> dict[str, list[str]]:
    terms: dict[str, list[str]] = {}
    for name in (name for name in names if TENDENCY in name):
        terms.setdefault(name.rpartition(TENDENCY)[0], []).append(name)
    return terms


def offered_panels(runs: list[xr.Dataset]) -> dict[str, Offer]:
    """By name, for the variables of any of the runs."""
    variables = {str(name): run.variables[name] for run in runs for name in run.data_vars}
    offers = {n: o for n, o in _SEVERAL.items() if set(list(o.lines)[:2]) <= variables.keys()}
    for name, values in variables.items():
        if values.dims[:1] != ("time",) or values.ndim > 2 or "flag_values" in values.attrs:
            continue
        series = Offer("series", axis_of(name, values.attrs), {name: ""})
        if values.dims[-1] in ("z", "z_face"):
            offers.setdefault(name, series._replace(kind="profile"))
            offers[f"{name}_section"] = series._replace(kind="section")
            offers[f"{name}_series"] = series
        else:
            offers.setdefault(name, series)
        if f"{name}_nonlocal" in variables:
            parts = {f"{name}_local": "local", f"{name}_nonlocal": "non-local", name: "sum"}
            offers[f"{name}_parts"] = Offer("profile", series.axis, parts)
    if "surface_heat_flux" in offers:
        offers.setdefault("fluxes", offers["surface_heat_flux"])
    if all(map(has_land, runs)):
        offers["weather"] = Offer("spells", Axis(), {})
    for field, terms in _budget_terms(variables).items():
        total = f"{field}{TENDENCY}sum"
        acting = [name for name in terms if name == total or (abs(variables[name]) > 0).any()]
        words = {name: name.rpartition(TENDENCY)[2] for name in acting}
        lines = {name: _PROCESSES.get(word, word.replace("_", " ")) for name, word in words.items()}
        offers[f"{field}_budget"] = Offer("profile", _budget_axis(field, variables[total]), lines)
    return offers


def _budget_axis(field: str, total: xr.Variable) -> Axis:
    if field not in _PER_HOUR:
        name = "TKE" if field == "tke" else literal(field, 30)
        return axis_of(f"{field}{TENDENCY}sum", total.attrs, f"tendency of {name}")
    entry = quantity(field)
    units, scale = entry.display
    hourly = f"{units} per h" if "/" in units else f"{units}/h"
    return Axis(f"tendency of {entry.heading} ({hourly})", 3600 * scale)
