"""The profile method on every record, with a second try where humidity or z0 spoils the first."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from scm.constants import HEAT_CAPACITY, LATENT_HEAT
from scm.similarity import Family
from scm.thermodynamics import heat_flux_per_wtheta
from scm.towers.profile_method import WITH_FLUXES, Profile, ProfileMethod, Status

PROFILES = {"speed": "ustar", "theta": "theta_star", "q": "q_star"}
# In W/m². Over land the net radiation, which feeds both fluxes, stays under about 1000.
HEAT_FLUX_RANGE, LATENT_FLUX_RANGE, MOST_ENERGY = (-300.0, 800.0), (-200.0, 700.0), 1000.0
CALM_WIND = 0.5  # m/s, about the speed at which cups start to turn

_BATCH = 8192  # records at a time: their arrays stay in the processor's cache


class Fitted(NamedTuple):
    """`values` are on time, or on (time, z) for the residuals."""

    status: np.ndarray
    values: dict[str, np.ndarray]

    def replace(self, rows: np.ndarray, other: "Fitted", status: Status) -> None:
        """Take these rows from a second try, where that gave fluxes."""
        good = np.isin(other.status, WITH_FLUXES)
        self.status[rows[good]] = np.where(other.status == Status.OK, status, other.status)[good]
        for name, values in self.values.items():
            values[rows[good]] = other.values[name][good] if name in other.values else np.nan


def fit_records(
    records: xr.Dataset, functions: Family, z0: float | None, d: float | None
) -> Fitted:
    """A record whose z0 comes out impossible is fitted again with the median of the others."""
    fitted = _with_possible_fluxes(records, functions, z0, d)
    good = np.isin(fitted.status, WITH_FLUXES)
    rows = np.flatnonzero(fitted.status == Status.IMPOSSIBLE_ROUGHNESS)
    if z0 is None and len(rows) and good.any():
        median = float(np.median(fitted.values["z0"][good]))
        again = _with_possible_fluxes(records.isel(time=rows), functions, median, d)
        fitted.replace(rows, again, Status.MEDIAN_ROUGHNESS)
    for values in fitted.values.values():
        values[~np.isin(fitted.status, WITH_FLUXES)] = np.nan
    return fitted


def _with_possible_fluxes(
    records: xr.Dataset, functions: Family, z0: float | None, d: float | None
) -> Fitted:
    fitted = _in_batches(records, functions, z0, d)
    status, heat = fitted.status, fitted.values.get("heat_flux", np.zeros(1))
    status[(status == Status.OK) & (records.speed.max("z").values < CALM_WIND)] = Status.CALM
    status[(status == Status.OK) & _outside(heat, HEAT_FLUX_RANGE)] = Status.IMPOSSIBLE_HEAT_FLUX
    if "q" in records:
        latent = fitted.values["latent_heat_flux"]
        wrong = _outside(latent, LATENT_FLUX_RANGE) | (heat + latent > MOST_ENERGY)
        if len(rows := np.flatnonzero((status == Status.OK) & wrong)):
            dry = _with_possible_fluxes(records.drop_vars("q").isel(time=rows), functions, z0, d)
            status[rows] = dry.status
            fitted.replace(rows, dry, Status.IMPOSSIBLE_LATENT_HEAT_FLUX)
    return fitted


def _outside(values: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    return (values < limits[0]) | (values > limits[1])


def _in_batches(
    records: xr.Dataset, functions: Family, z0: float | None, d: float | None
) -> Fitted:
    """Fit in batches of records that have equally many levels, whichever those are."""
    z, count = records.z.values, records.sizes["time"]
    measured = {name: records[name].values for name in PROFILES if name in records}
    sizes = np.array([np.isfinite(values).sum(axis=1) for values in measured.values()])
    status = np.select(
        [sizes[0] < fewest_wind_levels(z0, d), (sizes[1:2] < 2).any(axis=0)],
        [Status.TOO_FEW_WIND_LEVELS, Status.TOO_FEW_TEMPERATURE_LEVELS],
    ).astype(np.int8)
    series = ["inverse_length", "z0", "d", "top", *(PROFILES[name] for name in measured)]
    series += ["z0h"] if "surface_theta" in records else []
    found = {name: np.full(count, np.nan) for name in series}
    found |= {f"{name}_residual": np.full((count, len(z)), np.nan) for name in measured}
    kinds = np.where(status == Status.OK, np.ravel_multi_index(sizes, [len(z) + 1] * len(sizes)), 0)
    for kind in np.unique(kinds[kinds > 0]):
        alike = np.flatnonzero(kinds == kind)
        for batch in np.array_split(alike, -(-len(alike) // _BATCH)):
            levels = {
                name: np.nonzero(np.isfinite(values[batch]))[1].reshape(len(batch), size).T.copy()
                for (name, values), size in zip(measured.items(), sizes[:, batch[0]], strict=True)
                if name != "q" or size >= 2
            }
            profiles = [Profile(z[at], measured[name][batch, at]) for name, at in levels.items()]
            method = ProfileMethod(functions, profiles, z0, d)
            fit = method.solve()
            status[batch], found["top"][batch] = fit.status, method.top
            for name in ("inverse_length", "z0", "d"):
                found[name][batch] = getattr(fit, name)
            if "z0h" in found:
                found["z0h"][batch] = method.heat_roughness(
                    fit, records.surface_theta.values[batch]
                )
            for index, (name, at) in enumerate(levels.items()):
                found[PROFILES[name]][batch] = fit.scales[index]
                found[f"{name}_residual"][batch, at] = fit.residuals[index]
    with np.errstate(all="ignore"):
        return Fitted(status, found | _fluxes(records, found))


def fewest_wind_levels(z0: float | None, d: float | None) -> int:
    return 1 + (z0 is None) + (d is None)


def _fluxes(records: xr.Dataset, found: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    if "theta" not in records:
        return {"stress": found["ustar"] ** 2}
    pressure: Any = records.pressure.values
    theta: Any = records.theta.mean("z").values
    capacity = heat_flux_per_wtheta(pressure, theta)
    wtheta = 0.0 - found["ustar"] * found["theta_star"]
    fluxes = {"stress": found["ustar"] ** 2, "wtheta": wtheta, "heat_flux": capacity * wtheta}
    if "q_star" in found:
        wq = 0.0 - found["ustar"] * found["q_star"]
        density = capacity / HEAT_CAPACITY / records.temperature_over_theta.values
        fluxes |= {"wq": wq, "latent_heat_flux": density * LATENT_HEAT * wq}
    return fluxes
