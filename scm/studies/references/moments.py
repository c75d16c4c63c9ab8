"""The standard deviations and the TKE, from the variances that simulations write."""

import numpy as np

Profiles = dict[str, np.ndarray]  # on (window, z), with NaN off each quantity's own heights

_VELOCITIES = ("u_variance", "v_variance", "w_variance")
MOMENTS = (*_VELOCITIES, "resolved_tke", "subgrid_tke", "theta_variance")


def along_and_across(
    uu: np.ndarray, vv: np.ndarray, u: np.ndarray, v: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The variances along and across the wind (u, v), from those along x and y.

    The covariance of u and v, which simulations seldom write, is taken as zero. That is exact for
    a wind along either axis, and it always keeps the sum.
    """
    share = np.cos(np.arctan2(v, u)) ** 2
    along = share * uu + (1 - share) * vv
    return along, uu + vv - along


def from_moments(z: np.ndarray, profiles: Profiles) -> tuple[Profiles, list[str]]:
    """The profiles with deviations in place of moments, and the moments that were of no use.

    A third of twice the subgrid energy goes to each velocity's variance.
    """
    filled = {
        name: _without_gaps(z, profiles[name]) for name in (*MOMENTS, "u", "v") if name in profiles
    }
    subgrid = filled.get("subgrid_tke", 0.0)
    total = {name: filled[name] + 2 / 3 * subgrid for name in _VELOCITIES if name in filled}
    # Each result, the moments behind it, and its values. It has the heights of the last moment.
    derived: dict[str, tuple[tuple[str, ...], np.ndarray]] = {}
    if "theta_variance" in filled:
        derived["sigma_theta"] = ("theta_variance",), filled["theta_variance"]
    if "w_variance" in total:
        derived["sigma_w"] = ("subgrid_tke", "w_variance"), total["w_variance"]
    if {"u_variance", "v_variance", "u", "v"} <= filled.keys():
        pair = along_and_across(total["u_variance"], total["v_variance"], filled["u"], filled["v"])
        for name, variance in zip(("sigma_u", "sigma_v"), pair, strict=True):
            derived[name] = ("subgrid_tke", *_VELOCITIES[:2]), variance
    if "resolved_tke" in filled:
        derived["tke"] = ("subgrid_tke", "resolved_tke"), filled["resolved_tke"] + subgrid
    elif len(total) == len(_VELOCITIES):
        derived["tke"] = ("subgrid_tke", *_VELOCITIES), np.sum([*total.values()], axis=0) / 2
    kept, used = {k: v for k, v in profiles.items() if k not in MOMENTS}, set[str]()
    for name, (sources, values) in derived.items():
        values = np.where(np.isfinite(profiles[sources[-1]]), values.clip(min=0), np.nan)
        if name not in kept and np.isfinite(values).any():
            kept[name] = values if name == "tke" else np.sqrt(values)
            used.update(sources)
    return kept, [name for name in profiles if name in MOMENTS and name not in used]


def _without_gaps(z: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Linear between a quantity's own heights, and missing beyond them."""
    return np.array(
        [
            np.interp(z, z[given], row[given], np.nan, np.nan) if given.any() else row
            for row, given in zip(values, np.isfinite(values), strict=True)
        ]
    )
