"""A site's roughness lengths, from the windy and nearly neutral records of its mast."""

import numpy as np
import xarray as xr

from scm.constants import GRAVITY, VON_KARMAN

_FEWEST = 3  # records
_SURFACE_LAYER = 30.0  # m; higher sensors serve only if there are not three below
_LEAST_INVERSION = 0.2  # K from the skin to the lowest thermometer; less is mostly their error
_MOST_STABLE = 0.1  # bulk Richardson number, up to which a profile may be called log-linear
_SMOOTHEST = 1e-7  # m


def roughness(record: xr.Dataset) -> tuple[float | None, float | None]:
    """z0m and z0h in m, each None if the record does not show it.

    z0m comes from the most nearly neutral third of the windier half of the records. It is the
    height at which the wind a ln(z/z0) + b z vanishes, with a = u*/κ if u* is measured.
    z0h is where θ meets the skin's, in the stable records of that half.
    """
    (z, speed), (z_theta, theta) = _lowest(record.speed), _lowest(record.theta)
    usable = np.isfinite(speed.sum(axis=1) + theta.sum(axis=1)) & (speed[:, -1] > 0)
    if usable.sum() < _FEWEST:
        return None, None
    windy = usable & (speed[:, -1] >= np.median(speed[usable, -1]))
    buoyancy = GRAVITY / theta[:, 0] * (theta[:, -1] - theta[:, 0]) / np.ptp(z_theta)
    richardson = np.abs(buoyancy) * (z[-1] / np.where(usable, speed[:, -1], np.nan)) ** 2
    windy &= richardson < _MOST_STABLE
    if windy.sum() < _FEWEST:
        return None, None
    neutral = windy & (richardson <= np.quantile(richardson[windy], 1 / 3))

    ustar = _friction_velocity(record)
    z0m: float | None
    if (rough := neutral & (ustar > 0)).sum() >= _FEWEST:
        scaled = np.median(VON_KARMAN * speed[rough] / ustar[rough, None], axis=0)
        bending = max(
            np.polyfit(z, scaled - np.log(z), 1)[0], 0.0
        )  # b, from what stability is left
        z0m = _bounded(z[0], scaled[0] - bending * z[0])
    else:
        # A mixed layer looks neutral in θ, but has far less shear than the log law.
        unmixed = np.flatnonzero(windy & (buoyancy > 0))
        nearest = unmixed[np.argsort(richardson[unmixed])][: max(neutral[unmixed].sum(), _FEWEST)]
        z0m = _vanishing_height(z, speed[nearest if len(nearest) >= _FEWEST else neutral])
    if "surface_theta" not in record:
        return z0m, None
    inversion = theta - record.surface_theta.values[:, None]
    stable = windy & (buoyancy > 0) & (inversion[:, 0] > _LEAST_INVERSION)
    return z0m, _vanishing_height(z_theta, inversion[stable]) if stable.sum() >= _FEWEST else None


def _vanishing_height(z: np.ndarray, profiles: np.ndarray) -> float | None:
    """The median z0 of fits of a ln(z/z0) + b z. Stability makes b positive, or else it is 0."""
    terms = np.column_stack([np.ones(len(z)), np.log(z / z[0]), z])
    bent, straight = (np.linalg.lstsq(terms[:, :n], profiles.T, rcond=None)[0] for n in (3, 2))
    offset, slope = np.where((len(z) > 2) & (bent[2] > 0) & (bent[1] > 0), bent[:2], straight)
    rising = slope > 0
    return _bounded(z[0], np.median(offset[rising] / slope[rising])) if rising.any() else None


def _bounded(lowest: float, logarithm: float) -> float:
    """z0 from ln(z/z0) at the lowest sensor, which stands well above the roughness."""
    return float(np.clip(lowest * np.exp(-max(logarithm, 0.0)), _SMOOTHEST, lowest / 10))


def _friction_velocity(record: xr.Dataset) -> np.ndarray:
    """The surface's, or else that of the lowest sonic that works in each record."""
    if "surface_ustar" in record:
        return record.surface_ustar.values
    if "ustar" not in record:
        return np.full(record.sizes["time"], np.nan)
    values = record.ustar.values
    return values[np.arange(len(values)), np.isfinite(values).argmax(axis=1)]


def _lowest(profile: xr.DataArray) -> tuple[np.ndarray, np.ndarray]:
    """The heights, and values on (time, level), of the low sensors that mostly work."""
    counts, z = profile.count("time").values, profile.z.values
    levels = np.flatnonzero(counts >= np.sort(counts)[-2] / 2)
    levels = levels[: max((z[levels] <= _SURFACE_LAYER).sum(), 3)]
    return z[levels], profile.values[:, levels]
