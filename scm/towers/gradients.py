"""Profiles with gaps, and their gradients by differences or by a log-linear fit."""

from collections.abc import Iterator

import numpy as np


def same_levels(present: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Group the rows of a (time, z) mask: yield the records and the levels that they share."""
    packed = np.ascontiguousarray(np.packbits(present, axis=1))
    patterns = packed.view(f"S{packed.shape[1]}").ravel()
    order = np.argsort(patterns, kind="stable")
    changes = np.flatnonzero(patterns[order][1:] != patterns[order][:-1]) + 1
    for records in np.split(order, changes):
        yield records, np.flatnonzero(present[records[0]])


def gradient(
    values: np.ndarray, z: np.ndarray, heights: np.ndarray, method: str
) -> tuple[np.ndarray, np.ndarray]:
    """d(values)/dz on (time, heights), and where it leans on levels to one side only.

    It is NaN outside the levels that a record has: nothing is extrapolated.
    """
    slopes = np.full((len(values), len(heights)), np.nan, values.dtype)
    one_sided = np.zeros(slopes.shape, bool)
    weights_for, fewest = (_fit_weights, 3) if method == "fit" else (_difference_weights, 2)
    for records, levels in same_levels(np.isfinite(values)):
        if len(levels) < fewest:
            continue
        own = z[levels]
        inside, one_sided[records] = reach(own, heights)
        profiles = values[np.ix_(records, levels)]
        # Without the lowest value, a uniform profile has a gradient of exactly zero.
        found = (profiles - profiles[:, :1]) @ weights_for(own, heights)
        slopes[records] = np.where(inside, found, np.nan)
    return slopes, one_sided


def reach(z: np.ndarray, heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which heights lie within the levels z, and which of those have levels to one side only."""
    inside = (heights >= z[0]) & (heights <= z[-1])
    lowest, highest = (3 * z[0] + z[1]) / 4, (z[-2] + 3 * z[-1]) / 4
    return inside, inside & ((heights < lowest) | (heights > highest))


def interpolate(values: np.ndarray, z: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """The values on (time, heights), linear in ln z; NaN outside the levels that a record has."""
    found = np.full((len(values), len(heights)), np.nan)
    for records, levels in same_levels(np.isfinite(values)):
        if len(levels):
            own, rows = np.log(z[levels]), np.eye(len(levels))
            weights = [np.interp(np.log(heights), own, row, np.nan, np.nan) for row in rows]
            found[records] = values[np.ix_(records, levels)] @ np.array(weights)
    return found


def span(z: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """The distance between the nearest levels below and above each height; inf if one is absent."""
    padded = np.concatenate([[-np.inf], z, [np.inf]])
    return padded[np.searchsorted(z, heights, "right") + 1] - padded[np.searchsorted(z, heights)]


def _difference_weights(z: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Each layer's difference quotient, set at its middle and interpolated linearly.

    This is the simple difference midway between two levels, and the second-order three-point
    formula at a level.
    """
    quotients = np.diff(np.eye(len(z)), axis=1) / np.diff(z)
    middles = (z[1:] + z[:-1]) / 2
    return np.array([np.interp(heights, middles, row) for row in quotients])


def _fit_weights(z: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """The slope of the least-squares fit of a + b z + c ln z to all levels."""
    _, linear, logarithmic = np.linalg.pinv(np.column_stack([np.ones_like(z), z, np.log(z)]))
    return linear[:, None] + logarithmic[:, None] / heights
