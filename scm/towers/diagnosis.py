"""A tower's gradients, what the closures make of them, and how that compares with its fluxes."""

from collections.abc import Iterable, Mapping
from enum import IntFlag
from typing import Any

import numpy as np
import xarray as xr

from scm import similarity
from scm.column import get_closure
from scm.constants import GRAVITY, VON_KARMAN
from scm.errors import InputError, suggest
from scm.inputs.tower import Wanted, read_tower, reading_from, standard_records
from scm.inputs.tower.joining import MAX_CELLS
from scm.inputs.tower.options import setting
from scm.inputs.tower.records import VARIANCES, assume
from scm.inputs.tower.words import HUMIDITY, MEANS, TURBULENCE
from scm.parameters import Parameter
from scm.similarity.scales import SORBJAN_LENGTH
from scm.thermodynamics import virtual_flux, virtual_theta
from scm.towers.gradients import METHODS, gradient, interpolate, span
from scm.towers.metadata import described, finite, tower_dataset
from scm.towers.mixing_lengths import binned, length_scores
from scm.towers.scores import scores
from scm.towers.turbulence import (
    HORIZONTAL,
    small_scales,
    standard_deviations,
    turbulence_intensity,
)
from scm.turbulence.gradient_method import closure_fluxes, is_local
from scm.turbulence.local_similarity import Fields, local_quantities

HEIGHT = Parameter("height", "m", above=0)
LENGTH = Parameter("asymptotic length", "m", above=0, maximum=1e6)
_THETA = Parameter("reference potential temperature", "K", minimum=170, maximum=400)
_FIELD = ("time", "z")
_MOMENTS = ("stress", "wtheta", "w_variance", "theta_variance")
_WANTED = Wanted(MEANS + HUMIDITY + TURBULENCE, ("pressure",), two_winds=True)
_SORBJAN = "Sorbjan (2012), eqs. 14c, 14d, 18"
_NEED_PRESSURE = {"heat_flux", "relative_humidity", "dew_point"}


class Flag(IntFlag):
    NO_RICHARDSON_NUMBER = 1
    UNSTABLE = 2
    ABOVE_FITTED_RI = 4
    ONE_SIDED_GRADIENT = 8


def diagnose_tower(
    source: Any,
    *,
    heights: Iterable[float | str] | float | None = None,
    asymptotic_length: float | str | None = None,
    closure: str = "sorbjan",
    parameters: Mapping[str, object] | None = None,
    gradients: str = "differences",
    reference_theta: float | str | None = None,
    average: float | str | None = None,
    pressure: float | str | None = None,
    **reading: Any,
) -> xr.Dataset:
    """The tower's half of `diagnose`. `reading` holds the options of `reading_from`."""
    if gradients not in METHODS:
        raise InputError(
            f"'{gradients}' is no way to find gradients. {suggest(gradients, METHODS)}"
        )
    length, settings = _closure_settings(closure, parameters or {}, asymptotic_length)
    tower = read_tower(source, reading_from(**reading, averaging=average is not None), _WANTED)
    needs_pressure = not _NEED_PRESSURE.isdisjoint(tower.data_vars)
    if pressure is not None and not needs_pressure:
        raise InputError(
            "pressure serves only to convert a heat flux in W/m2, or humidity. Leave it out."
        )
    records = standard_records(tower, pressure, average)
    if needs_pressure and records.pressure_source == "assumed":
        assume(records, "1000 hPa at the ground (--pressure)")
    if "q" in records and len(_levels(records, "q")) < _fewest_levels(gradients):
        records = records.drop_vars("q")
    if "q" not in records:
        assume(records, "dry air")
    del tower
    z = _heights(records, heights, gradients)
    air, flag = _gradients(records, z, gradients, reference_theta)

    attrs = {
        "closure": closure,
        "closure_parameters": ", ".join(f"{name}={value}" for name, value in settings.items()),
        "asymptotic_length": length,
        "gradients": gradients,
        "shear_from": "wind vector" if "u" in records else "wind speed",
        "wind_levels": _levels(records, "u" if "u" in records else "speed"),
        "temperature_levels": _levels(records, "theta"),
    }
    if "second_u" in records:
        attrs["second_wind_levels"] = _levels(records, "second_u")
    if "q" in records:
        attrs["humidity_levels"] = _levels(records, "q")
    result = tower_dataset("tower", records, z, attrs)
    result["buoyancy"] = ("time", air["buoyancy"][:, 0], described("buoyancy"))
    for name in ("shear", "theta_gradient", "n2", "ri"):
        result[name] = (_FIELD, finite(air[name]), described(name))
    air["speed"] = interpolate(records.speed.values, records.z.values, z)
    _add_diagnosed(result, air, settings)
    result["flag"] = (_FIELD, flag, _flag_attributes())
    if measured := _measured(records, z):
        _compare(result, air | measured, list(measured), _surface(records, air), settings)
    return result


def _add_diagnosed(result: xr.Dataset, air: Fields, settings: Mapping) -> None:
    closure = get_closure(result.attrs["closure"])
    # Without shear Ri is undefined, and so is all that a function of Ri would give.
    defined = {**air, "shear": np.where(np.isfinite(air["ri"]), air["shear"], np.nan)}
    fluxes = closure_fluxes(defined, result.attrs["closure"], settings)
    for name, values in fluxes.items():
        notes = {
            "method": f"{closure.name}: {closure.source}",
            "valid": closure.valid or "not stated",
        }
        result[name] = (_FIELD, values, described(name, **notes))
    sigmas = standard_deviations(air, result.attrs["asymptotic_length"])
    for name, values in sigmas.items():
        method = "the neutral ratio to sigma_w" if name in HORIZONTAL else _SORBJAN
        result[name] = (_FIELD, values, described(name, method=method, valid="0 <= Ri < 0.7"))
    others = small_scales({**air, **fluxes, **sigmas}, -fluxes["kh"] * air["n2"])
    others["turbulence_intensity"] = turbulence_intensity(sigmas["sigma_u"], air["speed"])
    for name, values in others.items():
        result[name] = (_FIELD, values, described(name))


def _closure_settings(
    name: str, parameters: Mapping[str, object], asymptotic_length: object
) -> tuple[float, dict[str, Any]]:
    """The λ of σw and σθ, and the closure's parameters. A given λ serves both."""
    closure = get_closure(name)
    given = dict(parameters)
    if asymptotic_length is not None and "asymptotic_length" in given:
        raise InputError("asymptotic_length is given twice. Leave one out.")
    chosen = given.get("asymptotic_length", asymptotic_length)
    length = SORBJAN_LENGTH if chosen is None else setting("asymptotic_length", LENGTH, chosen)
    if chosen is not None and "asymptotic_length" in closure.parameters:
        given["asymptotic_length"] = length
    settings = closure.resolve(given)
    if not is_local(closure, settings):
        remedy = (
            "Give --set surface_matching=false, and leave depth_exponent at 0."
            if "surface_matching" in settings
            else "Choose a local one, such as sorbjan."
        )
        raise InputError(f"closure {name} needs more than local gradients. {remedy}")
    return length, settings


def _levels(records: xr.Dataset, name: str) -> np.ndarray:
    return records.z.values[np.isfinite(records[name].values).any(axis=0)]


def height_list(heights: Any) -> np.ndarray:
    """The heights that a user asks for, in m and in order."""
    several = isinstance(heights, Iterable) and not isinstance(heights, str)
    z = [
        setting("heights", HEIGHT, each)
        for each in (np.asarray(heights, object) if several else [heights])
    ]
    if not z:
        raise InputError("heights is empty. Give at least one, or leave it out.")
    return np.unique(np.round(z, 6))


def _fewest_levels(method: str) -> int:
    return 3 if method == "fit" else 2


def _heights(records: xr.Dataset, asked: Any, method: str) -> np.ndarray:
    label = records.attrs["observations"]
    wind, theta = _levels(records, "u" if "u" in records else "speed"), _levels(records, "theta")
    fewest = _fewest_levels(method)
    if min(len(wind), len(theta)) < fewest:
        raise InputError(
            f"{label} has wind on {len(wind)} levels and temperature on {len(theta)}; gradients by "
            f"{method} need {fewest} of each. The columns used are: {records.columns_used}. "
            "`scm inspect` shows why others are not; check too that --average leaves records."
        )
    low, high = max(wind[0], theta[0]), min(wind[-1], theta[-1])
    if low > high:
        raise InputError(
            f"{label}: the levels of wind ({wind[0]:g} to {wind[-1]:g} m) and temperature "
            f"({theta[0]:g} to {theta[-1]:g} m) do not overlap. Use `scm fit` for such a mast."
        )
    if asked is None:
        z = records.drop_vars("q", errors="ignore").dropna("z", how="all").z.values
        if len(wind) == 2:  # one difference is the shear midway, and far from that at either end
            moments = [_levels(records, name) for name in _MOMENTS if name in records]
            z = np.unique(np.concatenate([[np.clip(wind.mean(), low, high)], *moments]))
        return z[(z >= low) & (z <= high)]
    z = height_list(asked)
    if z[0] < low or z[-1] > high:
        raise InputError(
            f"heights: {z[0] if z[0] < low else z[-1]:g} m is outside the levels of {label} that "
            f"have both wind and temperature. Give heights from {low:g} to {high:g} m."
        )
    if len(z) * records.sizes["time"] > MAX_CELLS:
        raise InputError(f"heights: the result would have over {MAX_CELLS} values. Give fewer.")
    return z


def _gradients(
    records: xr.Dataset, z: np.ndarray, method: str, reference_theta: object
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    def slope(values: xr.DataArray) -> tuple[np.ndarray, np.ndarray]:
        return gradient(values.values, records.z.values, z, method)

    def vector(u: xr.DataArray, v: xr.DataArray) -> tuple[np.ndarray, np.ndarray]:
        du, edge = slope(u.where(v.notnull()))
        return np.hypot(du, slope(v.where(u.notnull()))[0]), edge

    if "u" in records:
        shear, wind_edge = vector(records.u, records.v)
        if "second_u" in records:  # each height takes the set with the closer levels around it
            closer = span(_levels(records, "second_u"), z) < span(_levels(records, "u"), z)
            second, second_edge = vector(records.second_u, records.second_v)
            shear[:, closer], wind_edge[:, closer] = second[:, closer], second_edge[:, closer]
    else:
        du, wind_edge = slope(records.speed)
        shear = np.abs(du)
    theta_gradient, theta_edge = slope(records.theta)
    theta = records.theta.mean("z").values[:, None]
    if reference_theta is not None:
        theta = np.full_like(theta, setting("reference_theta", _THETA, reference_theta))
    shear[shear < 1e-12] = 0.0  # what rounding leaves of a uniform wind
    effective = theta_gradient
    if "q" in records:  # where the humidity has a gap, its gradient counts as zero
        q = np.nan_to_num(records.q.mean("z").values[:, None])
        virtual = virtual_flux(theta_gradient, np.nan_to_num(slope(records.q)[0]), theta, q)
        effective = virtual * theta / virtual_theta(theta, q)
    ri = finite(similarity.gradient_richardson(shear, effective, GRAVITY / theta))
    flag = np.zeros(ri.shape, np.int8)
    conditions = (np.isnan(ri), ri < 0, ri >= similarity.SORBJAN_MAX_RI, wind_edge | theta_edge)
    for bit, where in zip(Flag, conditions, strict=True):
        flag |= where * np.int8(bit)
    fields = {
        "shear": shear,
        "theta_gradient": theta_gradient,
        "n2": GRAVITY / theta * effective,
        "ri": ri,
    }
    return {"z": z, "buoyancy": GRAVITY / theta, **fields}, flag


def _flag_attributes() -> dict[str, Any]:
    return {
        "long_name": "reasons for caution; 0 within the range of Sorbjan's functions",
        "flag_masks": np.array(list(Flag), np.int8),
        "flag_meanings": " ".join(str(flag.name).lower() for flag in Flag),
    }


def _measured(records: xr.Dataset, z: np.ndarray) -> dict[str, np.ndarray]:
    """The moments measured at these very heights; none is interpolated."""
    names = {variance: roots[0] for variance, roots in VARIANCES.items()}
    found = {}
    for name in ("stress", "wtheta", *names):
        if name in records and np.isfinite(values := records[name].reindex(z=z).values).any():
            found[names.get(name, name)] = np.sqrt(values) if name in names else values
    return found


def _surface(records: xr.Dataset, air: Fields) -> dict[str, np.ndarray]:
    """u* and 1/L from the lowest level that measures both fluxes, if there is one."""
    if "stress" not in records or "wtheta" not in records:
        return {}
    both = np.intersect1d(_levels(records, "stress"), _levels(records, "wtheta"))
    if not len(both):
        return {}
    lowest = records[["stress", "wtheta"]].sel(z=both[:1])
    scales = similarity.local_scales(lowest.stress.values, lowest.wtheta.values, air["buoyancy"])
    with np.errstate(divide="ignore"):
        return {"ustar": scales.velocity, "inverse_obukhov": finite(1 / scales.length)}


def _compare(
    result: xr.Dataset, air: Fields, measured: list[str], surface: Fields, settings: Mapping
) -> None:
    for name in measured:
        result[f"measured_{name}"] = (_FIELD, air[name], described(name, "measured"))
    if "sigma_u" in air:
        intensity = turbulence_intensity(air["sigma_u"], air["speed"])
        notes = described("turbulence_intensity", "measured")
        result["measured_turbulence_intensity"] = (_FIELD, intensity, notes)
    observed = local_quantities(air, VON_KARMAN)
    if "stress" in air and "wtheta" in air:
        observed |= small_scales(air, air["buoyancy"] * air["wtheta"])
    for name, values in observed.items():
        result[f"observed_{name}"] = (_FIELD, finite(values), described(name, "observed"))
    closure, length = result.attrs["closure"], result.attrs["asymptotic_length"]
    scored = scores({**air, **surface}, air["z"], closure, settings, length)
    result.update(scored)
    result.attrs |= scored.attrs
    if "zeta" in observed:
        air = {**air, "zeta": observed["zeta"]}
        result.update(length_scores(air, air["z"]))
    result.update(binned(air))
