"""What an observer would report of a run's cloud. Profiles are on (time, z)."""

import numpy as np

from scm.compiler.jit import Numeric

# The height over which the overlap of cloud falls from the most to random, by a factor of e, in
# m: that of shallow cumulus in large-eddy simulations (Neggers et al. 2011, from memory).
OVERLAP_LENGTH = 310.0
LEAST_FRACTION = 0.01  # a thinner scattering of cloud has no base or top
CLEAREST = 20_000.0  # m; there is no haze, so a greater visibility would mean nothing
_BASE_SHARE, _TOP_SHARE = 0.5, 0.1  # of the largest fraction in the column


def cloud_cover(z: np.ndarray, fraction: np.ndarray) -> np.ndarray:
    """The share of the sky, with the exponential-random overlap of Hogan and Illingworth (2000)."""
    lower, upper = fraction[:, :-1], fraction[:, 1:]
    aligned = np.exp(-np.diff(z) / OVERLAP_LENGTH)
    both_clear = aligned * (1 - np.maximum(lower, upper))
    both_clear += (1 - aligned) * (1 - lower) * (1 - upper)
    stays_clear = np.minimum(both_clear / np.maximum(1 - lower, 1e-12), 1.0)
    return np.where(fraction.any(axis=1), 1 - (1 - fraction[:, 0]) * stays_clear.prod(axis=1), 0.0)


def cloud_base(z: np.ndarray, fraction: np.ndarray) -> np.ndarray:
    """The lowest height, in m, where the fraction reaches half its largest value. 0 in fog."""
    return _first_height(z, fraction, _BASE_SHARE, 0.0)


def cloud_top(z: np.ndarray, fraction: np.ndarray, lid: float) -> np.ndarray:
    """The greatest height, in m, where the fraction has a tenth of its largest value."""
    return _first_height(z[::-1], fraction[:, ::-1], _TOP_SHARE, lid)


def _first_height(z: np.ndarray, fraction: np.ndarray, share: float, edge: float) -> np.ndarray:
    largest, records = fraction.max(axis=1), np.arange(len(fraction))
    inside = np.argmax(fraction >= share * largest[:, None], axis=1)
    here, before = fraction[records, inside], fraction[records, inside - 1]
    with np.errstate(all="ignore"):
        height = z[inside] - (z[inside] - z[inside - 1]) * (here - share * largest) / (
            here - before
        )
    return np.where(largest < LEAST_FRACTION, np.nan, np.where(inside == 0, edge, height))


def visibility(water_content: Numeric) -> Numeric:
    """In m, from the liquid water in kg/m³.

    Kunkel (1984): the extinction is 144.7 W^0.88 per km, for W in g/m³, and an object is lost at a
    contrast of 2 %. It was fitted in advection fog, and does not know the number of droplets.
    """
    extinction = 0.1447 * (1e3 * water_content) ** 0.88
    return -np.log(0.02) / np.maximum(extinction, -np.log(0.02) / CLEAREST)
