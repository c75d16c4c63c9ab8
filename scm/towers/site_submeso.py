"""A site's `submeso`, from the σ that its mast measures in weak winds and stable air."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from scm.constants import GRAVITY
from scm.inputs.clock import time_step
from scm.towers.fitted_records import CALM_WIND
from scm.towers.gradients import gradient
from scm.towers.mean_air import levels_of
from scm.towers.scores import FEWEST_RECORDS
from scm.turbulence.submeso import motions

# What may be read for it, and what the standard records make of those.
SIGMAS = (
    *("sigma_u", "sigma_v", "sigma_w", "sigma_theta", "sigma_speed", "turbulence_intensity"),
    *("u_variance", "v_variance", "w_variance", "theta_variance", "tke"),
)
WEAK_WIND = 2.0  # m/s, at the anemometer nearest to 10 m


class Estimate(NamedTuple):
    submeso: float  # m/s; NaN if the records are too few
    source: str
    records: int
    period: float  # s over which each σ was taken; NaN for a single record


def estimate(records: xr.Dataset) -> Estimate | None:
    """The median over those records and all levels; None if no σ is measured.

    Without temperatures, half of the weak winds are taken to be by day, when the σ are larger. The
    lower quartile then stands for the median of the nights.
    """
    weak, stable = weak_wind(records), is_stable(records)
    chosen = records.isel(time=weak if stable is None else weak & stable)
    found = []
    for source, name, values in _implied(chosen):
        # A cup that has stalled shows no σ, or only its own starts and stops.
        stalled = (values <= 0) | ((chosen.speed.values < CALM_WIND) & (source == "σ of the speed"))
        values = np.where(stalled, np.nan, values)
        count, submeso = int(np.isfinite(values).any(axis=1).sum()), np.nan
        if count >= FEWEST_RECORDS:
            submeso = float(np.nanquantile(values, 0.25 if stable is None else 0.5))
        step = time_step(records.time.values[records[name].notnull().any("z").values])
        found.append(Estimate(submeso, source, count, step / np.timedelta64(1, "s") or np.nan))
    return max(found, key=lambda each: min(each.records, FEWEST_RECORDS), default=None)


def weak_wind(records: xr.Dataset) -> np.ndarray:
    """Which records have it."""
    cups = levels_of(records, "speed")
    return records.speed.sel(z=cups[np.abs(np.log(cups / 10)).argmin()]).values < WEAK_WIND


def is_stable(records: xr.Dataset) -> np.ndarray | None:
    """Where θ rises between the lowest two thermometers; None without two."""
    if "theta" not in records or len(levels := levels_of(records, "theta")) < 2:
        return None
    return np.diff(records.theta.sel(z=levels[:2]).values)[:, 0] > 0


def _implied(records: xr.Dataset) -> Iterator[tuple[str, str, np.ndarray]]:
    """The `submeso` that each measured value implies, the most direct source first."""
    z, n2, buoyancy = records.z.values, np.zeros(records.speed.shape), 1.0
    if has_theta := "theta" in records and len(thermometers := levels_of(records, "theta")) > 1:
        buoyancy = GRAVITY / float(records.theta.mean())
        nearest = z.clip(thermometers[0], thermometers[-1])
        n2 = buoyancy * gradient(records.theta.values, z, nearest, "differences")[0]
    unit = motions(1.0, z, n2, buoyancy)
    if "u_variance" in records and "v_variance" in records:
        yield "σu and σv", "v_variance", np.sqrt(records.u_variance + records.v_variance).values
    for source, name, sigma in (
        ("σ of the speed", "u_variance", unit.sigma_u),
        ("σv", "v_variance", unit.sigma_v),
        ("TKE", "tke", np.sqrt((unit.sigma_u**2 + unit.sigma_v**2 + unit.sigma_w**2) / 2)),
        ("σw", "w_variance", unit.sigma_w),
        ("σθ", "theta_variance", unit.sigma_theta if has_theta else np.nan),
    ):
        if name in records:
            yield source, name, np.sqrt(records[name].values) / sigma
