"""How far a fitted parameter could move before the fit is worse by one standard deviation.

A series holds the residuals of one quantity in one case, on time, height or both. A gap is a zero.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import pinvh

INTERVAL = [0.05, 0.5, 0.95]  # the quantiles of every interval and band, with the median
INTERVAL_WORDS = "90 % interval"
SPARE_VALUES = 3  # a reference needs so many more values than parameters to show its own scatter
_SINGULAR = 1e8  # condition number of the scaled normal equations


def independent_values(series: np.ndarray) -> float:
    """How many independent values the residuals are worth. It is never less than one."""
    if not series.any():
        return 1.0
    alike = np.prod([_correlation_length(series, axis) for axis in range(series.ndim)])
    return max(float(np.count_nonzero(series) / alike), 1.0)


def _correlation_length(series: np.ndarray, axis: int) -> float:
    """1 + 2 Σ ρ(k) along an axis, over the lags k before the autocorrelation ρ first falls to zero.

    The variance of a mean of such values is that many times larger than if they were independent.
    The mean is not taken out, since a bias is an error that all the values share.
    """
    count = series.shape[axis]
    rows = np.moveaxis(series, axis, -1).reshape(-1, count)
    power = (np.abs(np.fft.rfft(rows, 2 * count)) ** 2).sum(axis=0)
    covariance = np.fft.irfft(power)[:count]
    correlation = covariance[1:] / covariance[0]
    return 1 + 2 * float(correlation[np.logical_and.accumulate(correlation > 1e-12)].sum())


def independent_counts(
    series: list[np.ndarray], jacobian: np.ndarray, cases: Sequence[int]
) -> np.ndarray:
    """`independent_values` of each series, reduced if their `cases` pull the parameters apart.

    On one night, the errors of the fluxes and the σ tend to share a cause. The slopes of the cases'
    costs then scatter more than independent series would explain. The ratio is that of the
    cluster-robust covariance to the usual one, as a mean over the parameters' directions.
    """
    counts, sizes = np.array([independent_values(part) for part in series]), _sizes(series)
    if len(set(cases)) < 2 or not jacobian.any():
        return counts
    pulls = np.zeros((max(cases) + 1, jacobian.shape[1]))
    np.add.at(pulls, np.repeat(cases, sizes), jacobian * np.concatenate(series, axis=None)[:, None])
    found = len(pulls) * np.atleast_2d(np.cov(pulls.T))
    expected = (jacobian.T * np.repeat(squares(series) / counts, sizes)) @ jacobian
    inverse, rank = pinvh(expected, rtol=1 / _SINGULAR, return_rank=True)
    return counts / max(np.trace(inverse @ found) / max(rank, 1), 1.0)


def linearised(
    series: list[np.ndarray], counts: np.ndarray, jacobian: np.ndarray, free: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The deviations, their correlation, and the rise of the cost at one deviation of each alone.

    Each series of residuals has a variance of its own, so the covariance is A⁻¹ JᵀVJ A⁻¹, with the
    Jacobian J, A = JᵀJ and the variances V. Only the `free` parameters have a deviation.
    """
    parameters = jacobian.shape[1]
    variances = np.repeat(squares(series) / counts, _sizes(series))
    # The fit has taken some of the scatter away: one independent value's for each parameter.
    spare = max(sum(counts) - parameters, SPARE_VALUES)
    enough = count_of_values(series) >= parameters + SPARE_VALUES
    scatter = 1 + parameters / spare if enough else np.nan
    covariance = np.full((parameters, parameters), np.nan)
    if not is_singular(slopes := jacobian[:, free]):
        spread = np.linalg.inv(slopes.T @ slopes) @ (slopes.T * np.sqrt(variances))
        covariance[np.ix_(free, free)] = spread @ spread.T
    deviation = np.sqrt(np.diag(covariance))
    with np.errstate(invalid="ignore"):  # an exact fit, or a parameter on a plateau
        correlation = covariance / np.outer(deviation, deviation)
        rises = variances @ jacobian**2 / (jacobian**2).sum(axis=0)
    rises[np.isnan(rises)] = variances.mean()
    return deviation * np.sqrt(scatter), correlation, rises * scatter


def squares(series: list[np.ndarray]) -> np.ndarray:
    """The sum of the squares of each."""
    return np.array([np.vdot(part, part) for part in series])


def _sizes(series: list[np.ndarray]) -> list[int]:
    return [part.size for part in series]


def count_of_values(series: list[np.ndarray]) -> int:
    return sum(map(np.count_nonzero, series))


def is_singular(jacobian: np.ndarray) -> bool:
    """Whether some change of the parameters together leaves the residuals as they are."""
    norms = np.linalg.norm(jacobian, axis=0)
    if not norms.size:
        return False
    return not norms.all() or np.linalg.cond((jacobian / norms).T @ (jacobian / norms)) > _SINGULAR


def reach_of_scan(positions: np.ndarray, costs: np.ndarray, limit: float, best: float) -> float:
    """The farthest distance from `best` at which a scanned cost is no more than `limit`.

    Between the points the root of the cost's rise is taken as linear, as it is for a parabola.
    """
    if np.isnan(limit):
        return np.nan
    least = costs[positions == best][0]
    rise, allowed = np.sqrt((costs - least).clip(min=0)), np.sqrt(max(limit - least, 0.0))
    within = np.flatnonzero(rise <= allowed)
    ends = []
    for inner, outer in ((within[0], within[0] - 1), (within[-1], within[-1] + 1)):
        pair = [inner, outer] if 0 <= outer < len(costs) and np.isfinite(costs[outer]) else [inner]
        ends.append(np.interp(allowed, rise[pair], positions[pair]))
    return float(np.abs(np.array(ends) - best).max())
