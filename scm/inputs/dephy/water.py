"""A DEPHY file's water in the air, in any of its forms, as specific humidity or total water."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from scm.constants import HEAT_CAPACITY, LATENT_HEAT
from scm.inputs.dephy.air import advected_variable, nudging
from scm.inputs.dephy.axes import LOW_AIR
from scm.inputs.dephy.file import Driver
from scm.inputs.forcing import profile, without_noise_below_zero
from scm.inputs.variables import numbers
from scm.thermodynamics import saturation_pressure, specific_humidity

CONDENSATE = ("ql", "qi", "rl", "ri")
# Without clouds, total water is vapour. It goes with θl, and vapour with θ.
_VAPOUR_FIRST, _TOTAL_FIRST = ("qv", "rv", "qt", "rt", "hur"), ("qt", "rt", "qv", "rv", "hur")
WATER = (*_VAPOUR_FIRST, *CONDENSATE)
FLUXES = tuple(f"wp{form}p{suffix}" for form in _VAPOUR_FIRST[:4] for suffix in ("_s", ""))
_LEAST_LIQUID = 1e-6  # kg/kg
_SPACING = 100.0  # m


def holds_water(file: Driver) -> bool:
    """Whether any water, or any source of it, is not zero."""
    forced = [f"tn{form}_adv" for form in WATER if file.number(f"adv_{form}")]
    forced += [
        f"{form}_{suffix}"
        for form in WATER
        for suffix in ("nud", "nudging")
        if file.number(f"nudging_{form}")
    ]
    names = (*WATER, *FLUXES, "hfls", "beta", "mrsos_forc", *forced)
    return any(_is_not_zero(file, name) for name in names)


def _is_not_zero(file: Driver, name: str) -> bool:
    return name in file.raw and bool((np.abs(numbers(file.raw[name])) > 0).any())


def _forms(file: Driver) -> tuple[str, ...]:
    return _TOTAL_FIRST if file.first_of("theta", "thetal") == "thetal" else _VAPOUR_FIRST


def _first_with_water(file: Driver, *names: str) -> xr.DataArray | None:
    return next((_as_q(file, name) for name in names if _is_not_zero(file, name)), None)


def initial_humidity(file: Driver) -> xr.DataArray:
    q = _first_with_water(file, *_forms(file))
    return profile("qv", [0.0], [0.0], [[0.0]]) if q is None else q


def initial_cloud(file: Driver, theta: xr.DataArray, q: xr.DataArray) -> dict[str, xr.DataArray]:
    """θl and qt, from the θ and q that a run without clouds takes.

    Nothing, if the file starts from θ with no liquid water.
    """
    if any(_has_low_cloud(file, name) for name in ("qi", "ri")):
        file.warnings.append(f"{file.path}: its cloud ice is left out, as the model has no ice.")
    liquid, total = _first_with_water(file, "ql", "rl"), _first_with_water(file, "qt", "rt")
    heights = [each.z for each in (q, liquid, total) if each is not None]
    z = np.unique(np.concatenate([file.atmosphere.z[:-1], *heights]))
    z = z[z <= file.atmosphere.z[-2]]
    vapour = _at(q, z)
    excess = np.zeros(len(z)) if total is None else _at(total, z) - vapour
    condensed = excess if liquid is None else _at(liquid, z, beyond=0)
    is_conserved = theta.name == "thetal"
    if not (condensed > _LEAST_LIQUID).any():
        return {"theta_l": theta, "q_total": q} if is_conserved else {}
    # The format's own writer copies θ to θl and the vapour to qt, whatever the liquid water.
    if total is None or (q.name != total.name and not (excess > _LEAST_LIQUID).any()):
        total = profile(q.name, [0.0], z, [vapour + condensed])
    theta_l = file.profile("thetal", "K") if "thetal" in file.raw else theta
    if not is_conserved and np.allclose(
        _at(theta_l, z), _at(theta, z), rtol=0, atol=1e-3, equal_nan=True
    ):
        latent = LATENT_HEAT / HEAT_CAPACITY * condensed / file.atmosphere.exner_at(z)
        theta_l = profile(theta.name, [0.0], z, [_at(theta, z) - latent])
    return {"theta_l": theta_l, "q_total": total}


def _has_low_cloud(file: Driver, name: str) -> bool:
    if not _is_not_zero(file, name):
        return False
    water = file.profile(name, "kg/kg")
    return bool((water.values[0, water.z < LOW_AIR] > _LEAST_LIQUID).any())


def _at(initial: xr.DataArray, z: Any, beyond: float | None = None) -> np.ndarray:
    """A profile at these heights. It is held above its top, unless `beyond` is given."""
    return np.interp(z, initial.z, initial.values[0], right=beyond)


def humidity_forcing(file: Driver, q: xr.DataArray, cloudy: bool) -> dict[str, xr.DataArray]:
    """`q` is the initial profile."""
    for switch in ("adv_hur", *(f"{kind}_{c}" for kind in ("adv", "nudging") for c in CONDENSATE)):
        if file.number(switch):
            file.warnings.append(f"{file.path}, attribute {switch}: this forcing is left out.")
    forms = _TOTAL_FIRST if cloudy else _forms(file)
    found = nudging(file, "q", forms, partial(_as_q, file))
    if name := advected_variable(file, forms[:4]):
        tendency = file.profile(name, "1/s")
        share = q_per_mixing_ratio(q, tendency.z) if name.startswith("tnr") else 1
        found["q_advection"] = tendency * share
    return found


def q_per_mixing_ratio(q: xr.DataArray, z: Any) -> np.ndarray:
    """dq/dr = (1 - q)², for tendencies and fluxes, in the initial column."""
    return (1 - _at(q, z)) ** 2


def _as_q(file: Driver, name: str) -> xr.DataArray:
    if not name.startswith("hur"):
        water = without_noise_below_zero(file.profile(name, "kg/kg"))
        return water / (1 + abs(water)) if name.startswith("r") else water
    given = file.profile(name, "1")
    # q is far from linear between the few points that a relative humidity needs.
    levels, column = given.z.values, file.atmosphere.z[:-1]
    z = np.unique(np.concatenate([levels, column, np.arange(0, LOW_AIR, _SPACING)]))
    z = z[(z >= levels[0]) & (z <= levels[-1])]
    relative = np.array([np.interp(z, levels, row) for row in given.values])
    if 0 < np.nanmax(relative) <= 0.015:  # as in several published drivers
        file.warnings.append(f"{file.path}, variable {name}: it is taken for a fraction, not %.")
        relative *= 100
    # The dry column's temperature is the true one. The floor keeps the formula finite aloft.
    temperature = np.fmax(file.dry_atmosphere.temperature_at(z), 150)
    vapour = relative * saturation_pressure(temperature)
    q = specific_humidity(vapour, file.atmosphere.pressure_at(z))
    return profile(name, given.time.values, z, q)
