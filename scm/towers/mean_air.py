"""A tower's shear, stratification and Richardson number at chosen heights, by a chosen method."""

from enum import IntFlag
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from scm import similarity
from scm.constants import GRAVITY
from scm.thermodynamics import virtual_flux, virtual_theta
from scm.towers.gradients import gradient, interpolate, span
from scm.towers.smooth import smooth_scalar, smooth_wind
from scm.turbulence.local_similarity import finite

METHODS = ("smooth", "differences", "fit")


class Flag(IntFlag):
    NO_RICHARDSON_NUMBER = 1
    UNSTABLE = 2
    ABOVE_FITTED_RI = 4
    ONE_SIDED_GRADIENT = 8


FLAG_ATTRIBUTES: dict[str, Any] = {
    "long_name": "reasons for caution; 0 within the range of Sorbjan's functions",
    "flag_masks": np.array(list(Flag), np.int8),
    "flag_meanings": " ".join(str(flag.name).lower() for flag in Flag),
}


class MeanAir(NamedTuple):
    fields: dict[str, np.ndarray]  # on (time, z), or broadcast to that
    flag: np.ndarray
    faults: list[str]


def levels_of(records: xr.Dataset, name: str) -> np.ndarray:
    """The heights at which a quantity was ever measured."""
    return records.z.values[np.isfinite(records[name].values).any(axis=0)]


def mean_air(
    records: xr.Dataset, z: np.ndarray, method: str, reference_theta: float | None
) -> MeanAir:
    """N² counts the humidity's gradient. Without `reference_theta`, g/θ has each record's mean."""
    faults: list[str] = []

    def slope(name: str) -> tuple[np.ndarray, np.ndarray]:
        if method == "smooth":
            curve = smooth_scalar(records, name, z)
            faults.extend(curve.faults)
            return curve.slopes, curve.one_sided
        return gradient(records[name].values, records.z.values, z, method)

    if method == "smooth":
        speed, shear, wind_edge, faults = smooth_wind(records, z)
    else:
        speed = interpolate(records.speed.values, records.z.values, z)
        shear, wind_edge = _shear(records, z, method)
    shear[shear < 1e-12] = 0.0  # what rounding leaves of a uniform wind
    theta_gradient, theta_edge = slope("theta")
    theta = records.theta.mean("z").values[:, None]
    if reference_theta is not None:
        theta = np.full_like(theta, reference_theta)
    effective = theta_gradient
    if "q" in records:  # where the humidity has a gap, its gradient counts as zero
        q = np.nan_to_num(records.q.mean("z").values[:, None])
        virtual = virtual_flux(theta_gradient, np.nan_to_num(slope("q")[0]), theta, q)
        effective = virtual * theta / virtual_theta(theta, q)
    ri = finite(similarity.gradient_richardson(shear, effective, GRAVITY / theta))
    flag = np.zeros(ri.shape, np.int8)
    conditions = (np.isnan(ri), ri < 0, ri >= similarity.SORBJAN_MAX_RI, wind_edge | theta_edge)
    for bit, where in zip(Flag, conditions, strict=True):
        flag |= where * np.int8(bit)
    fields = {
        "z": z,
        "buoyancy": GRAVITY / theta,
        "speed": speed,
        "shear": shear,
        "theta_gradient": theta_gradient,
        "n2": GRAVITY / theta * effective,
        "ri": ri,
    }
    return MeanAir(fields, flag, faults)


def _shear(records: xr.Dataset, z: np.ndarray, method: str) -> tuple[np.ndarray, np.ndarray]:
    """Of two sets of anemometers, each height takes the one with the closer levels around it."""

    def of_set(prefix: str) -> tuple[np.ndarray, np.ndarray]:
        wind = records[f"{prefix}u"].values + 1j * records[f"{prefix}v"].values
        slopes, edge = gradient(wind, records.z.values, z, method)
        return np.abs(slopes), edge

    if "u" not in records:
        slopes, edge = gradient(records.speed.values, records.z.values, z, method)
        return np.abs(slopes), edge
    shear, edge = of_set("")
    if "second_u" in records:
        closer = span(levels_of(records, "second_u"), z) < span(levels_of(records, "u"), z)
        second, second_edge = of_set("second_")
        shear[:, closer], edge[:, closer] = second[:, closer], second_edge[:, closer]
    return shear, edge
