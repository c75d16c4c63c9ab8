"""Statistics with confidence intervals, from resampling whole periods.

The errors within one night are alike, so its half hours are no independent samples. The nights are
drawn with replacement instead (a percentile bootstrap), with the same draws for all closures.
Each statistic below is a series: its value for the periods as they are, and then for each draw.
"""

import numpy as np

CONFIDENCE = 0.9
FEWEST_PERIODS = 4  # with fewer there is no interval
_DRAWS = 500
_MEDIAN_STEPS = np.linspace(0, 1, 101)  # the quantiles at which a draw's median is looked for


def draw_periods(count: int) -> np.ndarray:
    """How often each period is taken, on (draw, period). The first row takes each once."""
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _DRAWS)
    return np.vstack([np.ones(count), draws])


def mean(draws: np.ndarray, period: np.ndarray, values: np.ndarray) -> np.ndarray:
    """`period` holds the number of each value's period."""
    sums, counts = (np.bincount(period, each, draws.shape[1]) for each in (values, None))
    with np.errstate(invalid="ignore"):  # a draw may miss every period that has values
        return (draws @ sums) / (draws @ counts)


def median(draws: np.ndarray, period: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A draw's median is good to one per cent of the values. That is far quicker than sorting."""
    steps = np.quantile(values, _MEDIAN_STEPS)
    counts = np.zeros((draws.shape[1], len(steps)))
    np.add.at(counts, (period, steps.searchsorted(values)), 1)
    up_to = draws @ counts.cumsum(axis=1)
    medians = steps[(up_to >= up_to[:, -1:] / 2).argmax(axis=1)]
    medians[0] = np.median(values)
    return np.where(up_to[:, -1] > 0, medians, np.nan)


def with_interval(series: np.ndarray, periods: int, whole: bool = False) -> np.ndarray:
    """The value, and the low and high end of its interval. `whole` keeps ranks whole numbers."""
    drawn = series[1:][np.isfinite(series[1:])]
    if periods < FEWEST_PERIODS or not len(drawn):
        return np.array([series[0], np.nan, np.nan])
    shares = (1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2
    low, high = np.quantile(drawn, shares, method="nearest" if whole else "linear")
    return np.array([series[0], min(low, series[0]), max(high, series[0])])
