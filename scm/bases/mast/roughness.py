"""A site's roughness lengths, from the lowest two anemometers and thermometers of its mast."""

import numpy as np
import xarray as xr

from scm.constants import GRAVITY
from scm.similarity import family

_FEWEST = 3  # records
_MOST_STABLE = 0.5  # z/L at the upper anemometer, up to which the similarity functions are trusted
_LEAST_INVERSION = 0.2  # K from the skin to the lowest thermometer; less is mostly their error
_SMOOTHEST = 1e-5  # m


def roughness(record: xr.Dataset) -> tuple[float | None, float | None]:
    """z0m and z0h in m, each None if the record does not show it.

    Two levels give u* and θ* by the Businger–Dyer profiles (Kramm and Herbert 2009, eqs. 7.1 and
    7.6). z0m is where that wind vanishes: the median over the most nearly neutral third of the
    windier half of the records. z0h is where that θ meets the skin's, in the stable ones of that
    half.
    """
    (z, speed), (z_theta, theta) = _lowest_two(record.speed), _lowest_two(record.theta)
    shear, rise = speed[1] - speed[0], theta[1] - theta[0]
    usable = np.isfinite(shear + rise) & (shear > 0)
    if usable.sum() < _FEWEST:
        return None, None
    usable &= speed[1] >= np.median(speed[1, usable])
    speed, theta, shear, rise = speed[:, usable], theta[:, usable], shear[usable], rise[usable]

    laws, inverse_length = family("businger_dyer"), np.zeros(len(shear))
    for _ in range(30):
        wind_scale = shear / (np.log(z[1] / z[0]) - laws.psi_m(*np.outer(z[::-1], inverse_length)))
        bending = laws.psi_h(*np.outer(z_theta[::-1], inverse_length))
        theta_scale = rise / (np.log(z_theta[1] / z_theta[0]) - bending)
        inverse_length = np.clip(GRAVITY / theta[0] * theta_scale / wind_scale**2, -1.0, 1.0)
    trusted = np.abs(z[1] * inverse_length) < _MOST_STABLE
    if trusted.sum() < _FEWEST:
        return None, None

    stability = np.abs(rise) / speed[1] ** 2
    neutral = trusted & (stability <= np.quantile(stability[trusted], 1 / 3))
    depth = speed[0] / wind_scale + laws.psi_m(z[0] * inverse_length)  # ln(z/z0m)
    z0m = float(np.clip(z[0] * np.exp(-np.median(depth[neutral])), _SMOOTHEST, z[0] / 10))
    if "surface_theta" not in record:
        return z0m, None
    inversion = theta[0] - record.surface_theta.values[usable]
    stable = trusted & (rise > 0) & (inversion > _LEAST_INVERSION)
    if stable.sum() < _FEWEST:
        return z0m, None
    depth = inversion[stable] / theta_scale[stable] + laws.psi_h(
        z_theta[0] * inverse_length[stable]
    )
    return z0m, float(z_theta[0] * np.exp(-np.median(depth)))


def _lowest_two(profile: xr.DataArray) -> tuple[np.ndarray, np.ndarray]:
    """The heights, and values on (level, time), of the lowest two sensors that mostly work."""
    counts = profile.count("time").values
    levels = np.flatnonzero(counts >= np.sort(counts)[-2] / 2)[:2]
    return profile.z.values[levels], profile.values[:, levels].T
