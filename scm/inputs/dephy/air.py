"""A DEPHY file's initial wind and temperature, and their forcing."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import xarray as xr

from scm.constants import GRAVITY
from scm.inputs.dephy.file import TEMPERATURES, Driver
from scm.inputs.forcing import profile

# The specification's appendices name some variables in two ways, and its own writer in a third.
_UPWARD, _OMEGA = ("wa", "w"), ("wap", "omega")
_TARGETS, _RATES = ("{}_nud", "{}_nudging"), ("nudging_constant_{}", "nudging_coefficient_{}")


def initial_air(file: Driver) -> dict[str, xr.DataArray]:
    found = {wind: file.profile(f"{wind}a", "m/s") for wind in "uv"}
    found["theta"] = _in_theta(file, file.require(*TEMPERATURES))
    if "tke" in file.raw and (tke := file.profile("tke", "m2/s2")).values.any():
        # It is often given for the boundary layer alone, ending in 0.
        if tke.values[0, -1] == 0:
            z = np.append(tke.z, tke.z[-1] + file.atmosphere.z[-1])
            tke = profile("tke", tke.time.values, z, np.pad(tke.values, ((0, 0), (0, 1))))
        found["tke"] = tke
    return found


def air_forcing(file: Driver, cloudy: bool, radiative_tendency: bool) -> dict[str, xr.DataArray]:
    found = {}
    for wind in "uv":
        if file.number("forc_geo"):
            found[f"geostrophic_{wind}"] = file.profile(f"{wind}g", "m/s")
        if name := advected_variable(file, [f"{wind}a"]):
            found[f"{wind}_advection"] = file.profile(name, "m/s2")
        found |= nudging(file, wind, [f"{wind}a"], partial(file.profile, units="m/s"))
    forms = ("thetal", "theta", "ta") if cloudy else TEMPERATURES
    if name := advected_variable(file, forms):
        found["theta_advection"] = _in_theta(file, name, "K/s")
    if radiative_tendency:
        name = file.require(*(f"tn{form}_rad" for form in forms))
        found["theta_radiation"] = _in_theta(file, name, "K/s")
    if file.number("forc_wa") and (file.first_of(*_UPWARD) or not file.number("forc_wap")):
        found["w"] = file.profile(file.require(*_UPWARD), "m/s")
    elif file.number("forc_wap"):
        omega = file.profile(file.require(*_OMEGA), "Pa/s")
        found["w"] = omega / (-GRAVITY * file.atmosphere.density_at(omega.z.values))
    return found | nudging(file, "theta", forms, partial(_in_theta, file))


def advected_variable(file: Driver, forms: Sequence[str]) -> str | None:
    """The tendency of the first of a quantity's forms whose advection is switched on."""
    names = [f"tn{form}_adv" for form in forms if file.number(f"adv_{form}")]
    return file.require(*names) if names else None


def nudging(
    file: Driver, field: str, forms: Sequence[str], read: Callable[[str], xr.DataArray]
) -> dict[str, xr.DataArray]:
    """A field's target, which `read` makes from the first of its forms that is nudged.

    A profile of rates goes with it, or else its attributes `timescale` in s and `above` in m.
    """
    targets = {
        pattern.format(form): form
        for form in forms
        for pattern in _TARGETS
        if file.number(f"nudging_{form}")
    }
    if not targets:
        return {}
    name = file.require(*targets)
    # An SCM file switches every form on, but may give the rest for the original one alone.
    forms = [targets[name], *(form for form in forms if form != targets[name])]
    if (timescale := file.number(f"nudging_{forms[0]}")) == -1:
        rate = file.require(*(pattern.format(form) for form in forms for pattern in _RATES))
        return {f"{field}_target": read(name), f"{field}_nudging_rate": file.profile(rate, "1/s")}
    limits = (f"{kind}_nudging_{form}" for form in forms for kind in ("zh", "pa"))
    limit = next((each for each in limits if each in file.raw.attrs), "")
    above = max(file.number(limit), 0.0)
    if limit.startswith("pa"):
        above = max(float(file.atmosphere.height_of(above)), 0.0)
    return {f"{field}_target": read(name).assign_attrs(timescale=timescale, above=above)}


def _in_theta(file: Driver, name: str, units: str = "K") -> xr.DataArray:
    """A temperature or its tendency, in any of the three forms, as that of θ."""
    given = file.profile(name, units)
    return given if "theta" in name else given / file.atmosphere.exner_at(given.z.values)
