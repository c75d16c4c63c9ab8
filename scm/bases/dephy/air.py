"""A DEPHY file's initial wind and temperature, and their forcing."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scm.bases.dephy.file import TEMPERATURES, DephyFile
from scm.bases.gridded.variables import Field
from scm.constants import GRAVITY

# The specification's appendices name some variables in two ways, and its own writer in a third.
_UPWARD, _OMEGA = ("wa", "w"), ("wap", "omega")
_TARGETS, _RATES = ("{}_nud", "{}_nudging"), ("nudging_constant_{}", "nudging_coefficient_{}")


def initial_air(file: DephyFile) -> dict[str, Any]:
    initial = {
        "u": file.profile("ua", "m/s"),
        "v": file.profile("va", "m/s"),
        "theta": _in_theta(file, file.require(*TEMPERATURES), "K"),
    }
    if "tke" in file.variables:
        tke = file.profile("tke", "m2/s2")
        # It is often given for the boundary layer alone, ending in 0.
        if tke.z is not None and tke.values[0, -1] == 0:
            z = np.append(tke.z, tke.z[-1] + file.atmosphere.z[-1])
            tke = replace(tke, z=z, values=np.pad(tke.values, ((0, 0), (0, 1))))
        if tke.values.any():
            initial["tke"] = tke
    return initial


def air_forcing(file: DephyFile, radiative_tendency: bool) -> dict[str, Any]:
    forcing: dict[str, Any] = {}
    nudging = {}
    for wind in "uv":
        if file.number("forc_geo"):
            forcing[f"geostrophic_{wind}"] = file.profile(f"{wind}g", "m/s")
        if file.number(f"adv_{wind}a"):
            forcing[f"{wind}_advection"] = file.profile(f"tn{wind}a_adv", "m/s2")
        if nudged := nudged_variable(file, [f"{wind}a"]):
            nudging[wind] = nudged[1] | {"target": file.profile(nudged[0], "m/s")}
    if advected := advected_variable(file, file.forced_temperatures):
        forcing["theta_advection"] = _in_theta(file, advected, "K/s")
    if radiative_tendency:
        name = file.require(*(f"tn{name}_rad" for name in file.forced_temperatures))
        forcing["theta_radiation"] = _in_theta(file, name, "K/s")
    if file.number("forc_wa") and (file.first_of(*_UPWARD) or not file.number("forc_wap")):
        forcing["vertical_velocity"] = file.profile(file.require(*_UPWARD), "m/s")
    elif file.number("forc_wap"):
        omega, z = file.on_heights(file.require(*_OMEGA), "Pa/s")
        forcing["vertical_velocity"] = omega.times(-1 / (GRAVITY * file.atmosphere.density_at(z)))
    if nudged := nudged_variable(file, file.forced_temperatures):
        nudging["theta"] = nudged[1] | {"target": _in_theta(file, nudged[0], "K")}
    return forcing | {"nudging": nudging or None}


def advected_variable(file: DephyFile, forms: Sequence[str]) -> str | None:
    """The tendency of the first of a quantity's forms whose advection is switched on."""
    names = [f"tn{form}_adv" for form in forms if file.number(f"adv_{form}")]
    return file.require(*names) if names else None


def nudged_variable(file: DephyFile, forms: Sequence[str]) -> tuple[str, dict[str, Any]] | None:
    """The target of the first of a quantity's forms that is nudged, and the other keys for it."""
    targets = {
        pattern.format(form): form
        for form in forms
        for pattern in _TARGETS
        if file.number(f"nudging_{form}")
    }
    if not targets:
        return None
    target = file.require(*targets)
    # An SCM file switches every form on, but may give the rest for the original one alone.
    forms = [targets[target], *(form for form in forms if form != targets[target])]
    if (timescale := file.number(f"nudging_{forms[0]}")) == -1:
        rate = file.require(*(pattern.format(form) for form in forms for pattern in _RATES))
        return target, {"rate": file.profile(rate, "1/s")}
    limits = (f"{kind}_nudging_{form}" for form in forms for kind in ("zh", "pa"))
    limit = next((name for name in limits if name in file.attributes), "")
    above = max(file.number(limit), 0.0)
    if limit.startswith("pa"):
        above = max(float(file.atmosphere.height_of(above)), 0.0)
    return target, {"timescale": timescale, "above": above}


def _in_theta(file: DephyFile, name: str, units: str) -> Field:
    """A temperature or its tendency, in any of the three forms, as that of θ."""
    if "theta" in name:
        return file.profile(name, units)
    field, z = file.on_heights(name, units)
    return field.times(1 / file.atmosphere.exner_at(z))
