"""A yardstick with no physics: what the mast measured at similar times of other periods."""

from collections.abc import Mapping

import numpy as np

ANALOGUES = 15
_CALM = 0.5  # m/s; a weaker wind is no measure for the others


def yardstick(
    measured: Mapping[str, np.ndarray],
    period: np.ndarray,
    top_wind: np.ndarray,
    top_theta: np.ndarray,
    inversion: np.ndarray,
) -> dict[str, np.ndarray]:
    """Each quantity on (time, z), as the median over the analogues that have it.

    Times are alike if their `top_wind` and their `inversion` are, each in units of its standard
    deviation. The speed is taken as a share of `top_wind`, and θ as a difference from `top_theta`.
    All is missing if there is only one period.
    """
    traits = np.column_stack([top_wind, inversion])
    given = np.ma.masked_invalid(traits)  # a mast may have no thermometer
    traits = ((given - given.mean(axis=0)) / given.std(axis=0)).filled(0.0)
    found = {name: np.full(values.shape, np.nan) for name, values in measured.items()}
    for number in np.unique(period):
        own, others = np.flatnonzero(period == number), np.flatnonzero(period != number)
        distance = np.linalg.norm(traits[own, None] - traits[others], axis=2)
        by_likeness = others[distance.argsort(axis=1, kind="stable")]
        for name, values in measured.items():
            origin = top_theta if name == "theta" else np.zeros(len(period))
            unit = np.maximum(top_wind, _CALM) if name == "speed" else np.ones(len(period))
            for level in np.flatnonzero(np.isfinite(values[own]).any(axis=0)):
                found[name][own, level] = origin[own] + unit[own] * _median_of_first(
                    ((values[:, level] - origin) / unit)[by_likeness]
                )
    return found


def _median_of_first(candidates: np.ndarray) -> np.ndarray | float:
    """Of each row's first few values. The rows hold the same values, each in its own order."""
    known = candidates[np.isfinite(candidates)].reshape(len(candidates), -1)
    return np.median(known[:, :ANALOGUES], axis=1) if known.size else np.nan
