"""A tower's gradients, what the closures make of them, and how that compares with its fluxes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from scm.column import get_closure
from scm.errors import InputError, suggest, warn
from scm.inputs.derived import assume, standard_records
from scm.inputs.joining import MAX_CELLS
from scm.inputs.options import reading_from, setting
from scm.inputs.reader import read
from scm.inputs.wanted import HUMIDITY, MEANS, TURBULENCE, Wanted
from scm.output.variables import CENTRES, described
from scm.parameters import Parameter
from scm.similarity.scales import SORBJAN_LENGTH
from scm.towers.dataset import tower_dataset
from scm.towers.mean_air import FLAG_ATTRIBUTES, METHODS, MeanAir, levels_of, mean_air
from scm.towers.measured import add_comparison
from scm.turbulence import of_tower
from scm.turbulence.gradient_method import is_local
from scm.turbulence.local_similarity import Fields, finite
from scm.turbulence.submeso import FLAT_LAND

LENGTH = Parameter("asymptotic length", "m", above=0, maximum=1e6)
_THETA = Parameter("reference potential temperature", "K", minimum=170, maximum=400)
_SUBMESO = Parameter("waves and meandering", "m/s", minimum=0, maximum=3)
_GRADIENTS = ("shear", "theta_gradient", "n2", "ri")
_MOMENTS = ("stress", "wtheta", "w_variance", "theta_variance")
_PROFILES = (*MEANS, *HUMIDITY, *TURBULENCE, "turbulence_intensity")
_SIGMA_METHODS = {
    **dict.fromkeys(("sigma_w", "sigma_theta"), "Sorbjan (2012), eqs. 14c, 14d, 18"),
    **dict.fromkeys(of_tower.HORIZONTAL, "the neutral ratio to sigma_w"),
}
_NEED_PRESSURE = {"heat_flux", "relative_humidity", "dew_point"}


def diagnose_tower(
    source: Any,
    *,
    heights: np.ndarray | None = None,
    asymptotic_length: float | None = None,
    closure: str = "sorbjan",
    parameters: Mapping[str, object] | None = None,
    gradients: str = "smooth",
    submeso: float | str = FLAT_LAND,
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
    background = setting("submeso", _SUBMESO, submeso)
    theta = None if reference_theta is None else setting("reference_theta", _THETA, reference_theta)
    # The other methods keep the numbers of 0.3, which passed over the stations' barometers.
    wanted = Wanted(_PROFILES, ("pressure",), two_winds=True, stations=gradients == "smooth")
    tower = read(source, reading_from(**reading, averaging=average is not None), wanted)
    needs_pressure = not _NEED_PRESSURE.isdisjoint(tower.data_vars)
    if pressure is not None and not needs_pressure:
        raise InputError(
            "pressure serves only to convert a heat flux in W/m2, or humidity. Leave it out."
        )
    records = standard_records(tower, pressure, average)
    del tower  # years of records take much memory
    if needs_pressure and records.pressure_source == "assumed":
        assume(records, "1000 hPa at the ground, with none read from the tower itself (--pressure)")
    if "q" in records and len(levels_of(records, "q")) < _fewest_levels(gradients):
        records = records.drop_vars("q")
    if "q" not in records:
        assume(records, "dry air")
    z = _heights(records, heights, gradients)
    wind_levels = levels_of(records, "u" if "u" in records else "speed")
    # Two levels give a straight line, too steep midway, and a longer λ would add to that error.
    follows_wind = gradients == "smooth" and len(wind_levels) > 2 and asymptotic_length is None
    follows_wind &= "asymptotic_length" not in (parameters or {})
    air, flag, faults = _air(records, z, gradients, theta, None if follows_wind else length)

    attrs = {
        "closure": closure,
        "closure_parameters": ", ".join(f"{name}={value}" for name, value in settings.items()),
        "asymptotic_length": length,
        "gradients": gradients,
        "submeso": background,
        "shear_from": "wind vector" if "u" in records else "wind speed",
        "wind_levels": wind_levels,
        "temperature_levels": levels_of(records, "theta"),
    }
    if "second_u" in records:
        attrs["second_wind_levels"] = levels_of(records, "second_u")
    if "q" in records:
        attrs["humidity_levels"] = levels_of(records, "q")
    if faults:
        attrs["faulty_sensors"] = "\n".join(faults)
        warn(
            f"{records.attrs['observations']}: some sensors disagree with their neighbours: "
            f"{'; '.join(faults)}. To leave a sensor out, give --exclude; to take all as they "
            "read, --gradients differences.",
            stacklevel=3,
        )
    length_notes = described("sigma_length", comment="the closure sorbjan takes it too")
    result = tower_dataset("tower", records, z, attrs)
    result.update(
        {
            "buoyancy": ("time", air["buoyancy"][:, 0], described("buoyancy")),
            **{name: (CENTRES, finite(air[name]), described(name)) for name in _GRADIENTS},
            **_diagnosed(air, closure, settings, background),
            "flag": (CENTRES, flag, dict(FLAG_ATTRIBUTES)),
            "speed": (CENTRES, air["speed"], described("speed")),
            "sigma_length": ("time", air["sigma_length"][:, 0], length_notes),
        }
    )
    add_comparison(result, records, air, settings)
    return result


def _air(
    records: xr.Dataset, z: np.ndarray, method: str, theta: float | None, length: float | None
) -> MeanAir:
    """The mean air with `sigma_length`. Without a `length`, that is the `windy_length`."""
    if length is not None:
        found = mean_air(records, z, method, theta)
        found.fields["sigma_length"] = np.full(found.fields["buoyancy"].shape, length)
        return found
    # The lowest level goes in front, whatever heights were asked for.
    levels = np.append(_heights(records, None, method)[0], z)
    fields, flag, faults = mean_air(records, levels, method, theta)
    air = {name: each if name == "buoyancy" else each[..., 1:] for name, each in fields.items()}
    lowest = {name: each[..., :1] for name, each in fields.items()}
    air["sigma_length"] = air["windy_length"] = of_tower.windy_length(lowest)
    return MeanAir(air, flag[:, 1:], faults)


def _diagnosed(air: Fields, name: str, settings: Mapping, submeso: float) -> dict[str, tuple]:
    """The closure's fluxes, and the turbulence statistics."""
    # Without shear Ri is undefined, and so is all that a function of Ri would give.
    defined = {**air, "shear": np.where(np.isfinite(air["ri"]), air["shear"], np.nan)}
    fluxes = of_tower.fluxes(defined, name, settings)
    found = of_tower.standard_deviations(air, air["sigma_length"])
    found |= of_tower.small_scales({**air, **fluxes, **found}, -fluxes["kh"] * air["n2"])
    found = of_tower.with_submeso(found, air, submeso)
    found["turbulence_intensity"] = of_tower.turbulence_intensity(found["sigma_u"], air["speed"])

    closure = get_closure(name)
    source = {"method": f"{closure.name}: {closure.source}", "valid": closure.valid or "not stated"}
    notes = dict.fromkeys(fluxes, source)
    for sigma, method in _SIGMA_METHODS.items():
        notes[sigma] = {"method": method, "valid": "0 <= Ri < 0.7"}
        if submeso:
            notes[sigma] = {"method": f"{method}, with waves and meandering", "valid": "Ri >= 0"}
    return {
        key: (CENTRES, values, described(key, **notes.get(key, {})))
        for key, values in (fluxes | found).items()
    }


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


def _fewest_levels(method: str) -> int:
    return 3 if method == "fit" else 2


def _heights(records: xr.Dataset, asked: Any, method: str) -> np.ndarray:
    label = records.attrs["observations"]
    wind, theta = (
        levels_of(records, "u" if "u" in records else "speed"),
        levels_of(records, "theta"),
    )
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
            moments = [levels_of(records, name) for name in _MOMENTS if name in records]
            z = np.unique(np.concatenate([[np.clip(wind.mean(), low, high)], *moments]))
        return z[(z >= low) & (z <= high)]
    z = asked
    if z[0] < low or z[-1] > high:
        raise InputError(
            f"heights: {z[0] if z[0] < low else z[-1]:g} m is outside the levels of {label} that "
            f"have both wind and temperature. Give heights from {low:g} to {high:g} m."
        )
    if len(z) * records.sizes["time"] > MAX_CELLS:
        raise InputError(f"heights: the result would have over {MAX_CELLS} values. Give fewer.")
    return z
