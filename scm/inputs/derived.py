"""What follows from the quantities that were read: u and v, θ, q and the variances; and means."""

from typing import Any

import numpy as np
import xarray as xr

from scm.constants import GAS_CONSTANT, GRAVITY, REFERENCE_PRESSURE
from scm.errors import InputError
from scm.inputs.clock import time_step, time_steps
from scm.inputs.hydrostatic import DRY_LAPSE
from scm.inputs.options import setting
from scm.parameters import Parameter
from scm.thermodynamics import exner, heat_flux_per_wtheta, saturation_pressure, specific_humidity

LEAST_COVERAGE = 0.8

_AS_GIVEN = (
    "u",
    "v",
    "second_u",
    "second_v",
    "speed",
    "theta",
    "q",
    "uw",
    "vw",
    "stress",
    "wtheta",
    "uv_covariance",
    "tke",
    "visibility",
)
# Each variance, and the standard deviations that may stand for it.
VARIANCES = {
    "u_variance": ("sigma_u", "sigma_speed"),
    "v_variance": ("sigma_v",),
    "w_variance": ("sigma_w",),
    "theta_variance": ("sigma_theta",),
}
_NEVER_MISSING = ("pressure", "temperature_over_theta")
_PERIOD = Parameter("averaging period", "s", minimum=1, maximum=366 * 86400)
_PRESSURE = Parameter("air pressure", "Pa", minimum=3e4, maximum=1.1e5)


def standard_records(
    tower: xr.Dataset, pressure: float | str | None, average: float | str | None
) -> xr.Dataset:
    """Of u, v, speed, theta, q, stress, wtheta and the variances, those measured.

    `u_variance` is along the wind, and `v_variance` across it.

    θ from temperature is referred to the ground: θ = T + (g/c_p) z. A given θ is referred to
    1000 hPa. `temperature_over_theta`, at the ground, tells them apart. It is on time alone, as are
    `pressure`, any `surface_theta`, and the surface's other quantities, which keep their names.
    """
    records = xr.Dataset(coords=tower.coords, attrs=dict(tower.attrs))
    records["pressure"] = ground = _ground_pressure(tower, pressure)
    ratio: Any = exner(ground.variable.values) if "theta" in tower else np.ones(ground.shape)
    records["temperature_over_theta"] = ratio = xr.DataArray(ratio, dims="time")
    records.attrs["ground_temperature_over_theta"] = float(ratio.median())
    records.attrs["pressure_source"] = _pressure_source(tower, pressure)

    def add(name: str, values: xr.DataArray) -> None:
        # Files may give one thing in different forms.
        records[name] = records[name].fillna(values) if name in records else values

    records.update(
        {name: tower[name] for name in tower if "z" not in tower[name].dims and name != "pressure"}
    )
    for name in _AS_GIVEN:
        if name in tower:
            add(name, tower[name])
    if {"direction", "speed"} <= {*tower.data_vars} and (
        tower.direction.notnull() & (tower.speed > 0).any("z")
    ).any():
        angle = np.radians(_at_every_cup(tower))  # whence the wind blows, clockwise from north
        add("u", -tower.speed * np.sin(angle))
        add("v", -tower.speed * np.cos(angle))
        for name in "uv":  # a vane gives no direction in a calm
            add(name, tower.speed.where(tower.speed == 0))
    if "temperature" in tower:
        add("theta", (tower.temperature + DRY_LAPSE * tower.z) / ratio)
    if "surface_temperature" in tower:
        records["surface_theta"] = tower.surface_temperature / ratio
    _require_values(records)
    if "theta" in records:
        for q in _humidities(tower, records.theta * ratio - DRY_LAPSE * tower.z, ground):
            add("q", q)
    if "heat_flux" in tower and "theta" in records:
        theta: Any = records.theta.mean("z")
        add("wtheta", tower.heat_flux / heat_flux_per_wtheta(records.pressure, theta))
    for name, roots in VARIANCES.items():
        if name in tower:
            add(name, tower[name])
        for root in roots:
            if root in tower:
                add(name, tower[root] ** 2)
    if "turbulence_intensity" in tower and "speed" in tower:
        add("u_variance", (tower.turbulence_intensity * tower.speed) ** 2)
    if "ustar" in tower:
        add("stress", tower.ustar**2)
    if average is not None:
        records = _averaged(records, setting("average", _PERIOD, average))
    # Magnitudes come last: those of noisy short records would be biased high.
    if "uw" in records:
        add("stress", (records.uw**2 + records.get("vw", 0.0) ** 2) ** 0.5)
    if "u" in records:
        add("speed", (records.u**2 + records.v**2) ** 0.5)
    if not {"sigma_speed", "turbulence_intensity"} & {*tower.data_vars}:
        _turn_into_the_wind(records)
    return records.drop_vars(["uw", "vw", "uv_covariance"], errors="ignore")


def in_run_terms(tower: xr.Dataset, pressure: float | None, average: float | None) -> xr.Dataset:
    """The standard records as a run gives them: with θ referred to 1000 hPa, u* and each σ.

    A run has one surface pressure, which is kept in the attribute `surface_pressure`: the given
    one in Pa, else the median of the measured ones, else 1000 hPa. With it, the run's temperatures
    are the tower's whatever the barometer does.
    """
    if (source := _pressure_source(tower, pressure)) == "measured":
        pressure = float(tower.pressure.median().round())
    pressure = pressure or REFERENCE_PRESSURE
    records = standard_records(tower, pressure, average)
    for name in {"theta", "surface_theta"} & {*records.data_vars}:
        records[name] = records[name] * records.temperature_over_theta / exner(pressure)
    roots = {"stress": "ustar"} | {name: roots[0] for name, roots in VARIANCES.items()}
    if "sigma_u" not in tower and "u_variance" not in tower:
        roots["u_variance"] = "sigma_speed"
    for name in roots.keys() & {*records.data_vars}:
        records[roots[name]] = records[name].clip(min=0) ** 0.5
    records.attrs |= {"surface_pressure": pressure, "theta_as_given": int("theta" in tower)}
    records.attrs["pressure_source"] = source
    return records.drop_vars([*roots, *_NEVER_MISSING], errors="ignore")


def _turn_into_the_wind(records: xr.Dataset) -> None:
    """Rotate the variances of u and v, if the file gives their covariance and their means."""
    if not {"u_variance", "v_variance"} & {*records.data_vars}:
        return
    if not {"u_variance", "v_variance", "uv_covariance", "u"} <= {*records.data_vars}:
        assume(records, "the measured σu is along the wind, and σv across it")
        return
    angle = np.arctan2(records.v, records.u)
    total, excess = records.u_variance + records.v_variance, records.u_variance - records.v_variance
    excess = excess * np.cos(2 * angle) + 2 * records.uv_covariance * np.sin(2 * angle)
    records["u_variance"] = ((total + excess) / 2).clip(min=0)
    records["v_variance"] = ((total - excess) / 2).clip(min=0)


def assume(records: xr.Dataset, assumption: str) -> None:
    """Add to the list, in the attribute `assumed`, of what the files did not say."""
    records.attrs["assumed"] = "; ".join(filter(None, (records.attrs["assumed"], assumption)))


def _pressure_source(tower: xr.Dataset, given: float | str | None) -> str:
    return "given" if given is not None else "measured" if "pressure" in tower else "assumed"


def _ground_pressure(tower: xr.Dataset, given: float | str | None) -> xr.DataArray:
    """The given one, else the measured one, with its gaps bridged, else 1000 hPa."""
    time = tower.time.values.astype(np.int64)
    if given is not None or "pressure" not in tower:
        value = REFERENCE_PRESSURE if given is None else setting("pressure", _PRESSURE, given)
        return xr.DataArray(np.full(len(time), value), dims="time")
    known = tower.pressure.notnull().values
    return xr.DataArray(np.interp(time, time[known], tower.pressure.values[known]), dims="time")


def _at_every_cup(tower: xr.Dataset) -> xr.DataArray:
    """Directions. A level without a vane takes those around it, along the shorter arc."""
    direction, z = tower.direction.values.copy(), tower.z.values
    measured = np.isfinite(direction)
    vanes = measured.any(axis=0)
    rows, index = np.arange(len(direction)), np.arange(len(z))
    for level in np.flatnonzero(~vanes & tower.speed.notnull().any("time").values):
        below = np.where(measured & (index < level), index, -1).max(axis=1)
        above = np.where(measured & (index > level), index, len(z)).min(axis=1)
        below, above = np.where(below < 0, above, below), np.where(above == len(z), below, above)
        below, above = below.clip(0, len(z) - 1), above.clip(0, len(z) - 1)
        lower, upper = (tower.direction.values[rows, each] for each in (below, above))
        share = (z[level] - z[below]) / np.where(above > below, z[above] - z[below], np.inf)
        direction[:, level] = lower + share * ((upper - lower + 180) % 360 - 180)
    return tower.direction.copy(data=direction)


def _humidities(tower: xr.Dataset, temperature: Any, ground: xr.DataArray) -> list[xr.DataArray]:
    """q from each other form of humidity. Relative humidity needs a thermometer at its level."""
    found = [tower.mixing_ratio / (1 + tower.mixing_ratio)] if "mixing_ratio" in tower else []
    if "relative_humidity" not in tower and "dew_point" not in tower:
        return found
    warmth = temperature.fillna(temperature.mean("z"))
    local = (ground * np.exp(-GRAVITY * tower.z / (GAS_CONSTANT * warmth))).values
    vapours = [saturation_pressure(tower.dew_point.values)] if "dew_point" in tower else []
    if "relative_humidity" in tower:
        vapours.append(tower.relative_humidity.values * saturation_pressure(temperature.values))
    return found + [temperature.copy(data=specific_humidity(each, local)) for each in vapours]


def _require_values(records: xr.Dataset) -> None:
    for thing, names in (("wind", ("u", "speed")), ("temperature", ("theta",))):
        read = [records[name] for name in names if name in records]
        if read and not any(values.notnull().any() for values in read):
            raise InputError(
                f"{records.attrs['observations']} has no {thing}, only gaps. The columns used are: "
                f"{records.attrs['columns_used']}. Check them, or name others with --column."
            )


def _averaged(records: xr.Dataset, period: float) -> xr.Dataset:
    """Means over whole periods, stamped at their middles; NaN where too few records are present."""
    time, length = records.time.values, round(period * 1e9)
    if not 0 < (step := time_step(time)).astype(np.int64) <= length:
        raise InputError(
            f"average: {period:g} s is shorter than the records of "
            f"{records.attrs['observations']}. Give a longer period with its unit, as in '30 min'."
        )
    if "stamps" not in records.attrs:
        assume(records, "times mark the start or middle of their periods (--stamps)")
    ends = records.attrs.get("stamps") == "end"
    periods, starts = np.unique((time.astype(np.int64) - ends) // length, return_index=True)
    means = {}
    for name, variable in records.data_vars.items():
        present = np.isfinite(variable.values)
        # Joined files may have different steps, and a logger may change its own.
        own, rows = np.full(len(time), step), present.reshape(len(time), -1).any(axis=1)
        if rows.sum() > 1:
            own[rows] = time_steps(time[rows], ends)
        expected = np.maximum(np.floor(length / own.astype(np.int64) + 0.01), 1)
        coverage = np.add.reduceat((present.T / expected).T, starts) + 1e-9  # for rounding
        count = np.add.reduceat(present, starts, dtype=float)
        total = np.add.reduceat(np.where(present, variable.values, 0.0), starts)
        count[count < 1 if name in _NEVER_MISSING else coverage < LEAST_COVERAGE] = np.nan
        means[name] = (variable.dims, total / count)
    middles = (periods * length + length // 2).astype(time.dtype)
    attrs = records.attrs | {"averaging_period": f"{period:g} s", "stamps": "middle"}
    coords = {name: records[name] for name in ("z", "depth") if name in records.coords}
    half = np.timedelta64(length // 2, "ns")
    bounds = {"time_start": ("time", middles - half), "time_end": ("time", middles + half)}
    return xr.Dataset(means, {"time": middles, **bounds, **coords}, attrs)
