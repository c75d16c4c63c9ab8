"""Bounded least squares for residuals that are slightly noisy and sometimes fail.

Every parameter is a position from 0 to 1 between its bounds.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import qmc

from scm.errors import RunError
from scm.studies.calibration.uncertainty import SPARE_VALUES, is_singular, linearised, reach_of_scan

# For each of several positions, which can be run in parallel: series of residuals, in which
# neighbours may be correlated, or None where the model fails.
Residuals = Callable[[Sequence[np.ndarray]], Iterable[list[np.ndarray] | None]]

# Adaptive time steps make residuals jump a little as a parameter changes. SciPy's own step of
# 1e-8 would differentiate those jumps.
_STEP = 5e-3
_AT_BOUND = 1e-3
APART = 0.05  # searches that end closer than this in every parameter agree
_STARTS, _SCAN_POINTS, _MOST_RESTARTS = 3, 13, 3
_GAIN = 1e-3  # the share of the cost by which a scan must beat the search to restart it
_EXACT = 1e-8  # a cost that is as good as none


class Search(NamedTuple):
    steps: Callable[[np.ndarray], np.ndarray | float] = lambda _: _STEP  # of the differences
    scouts: int = 8  # for each parameter
    tolerance: float = 1e-7  # the relative fall of the cost at which to stop


class Descent(NamedTuple):
    """One search downhill. The cost is the sum of the squared residuals."""

    start: np.ndarray
    end: np.ndarray
    cost: float
    converged: bool


class Scan(NamedTuple):
    """The cost along one parameter, with the others at their best. It is NaN where a run fails."""

    positions: np.ndarray
    costs: np.ndarray
    limit: float  # the cost at one standard deviation


class Estimate(NamedTuple):
    """Uncertainties are missing for a parameter at a bound, or if the fit is not unique."""

    position: np.ndarray
    deviation: np.ndarray
    correlation: np.ndarray
    at_bound: np.ndarray
    converged: bool
    descents: list[Descent]  # the best first
    scans: list[Scan]
    singular: bool  # whether the fit is not unique
    too_few_values: bool  # to give an uncertainty


def minimise(residuals: Residuals, guess: np.ndarray, search: Search | None = None) -> Estimate:
    """Search from several starts, and again from any better point on a scan of one parameter."""
    search = search or Search()
    descents = descend_from_several(residuals, guess, search)
    for restarts_left in range(_MOST_RESTARTS, -1, -1):
        best = descents[0]
        lines = [_line(best.end, index) for index in range(len(guess))]
        costs = [_costs(residuals, list(line)) for line in lines]
        lowest = np.nanargmin(np.concatenate(costs))
        beaten = np.concatenate(costs)[lowest] < (1 - _GAIN) * best.cost - _EXACT
        if not (beaten and restarts_left):
            break
        descents.insert(0, _descend(residuals, np.concatenate(lines)[lowest], search))

    at_bound = np.minimum(best.end, 1 - best.end) < _AT_BOUND
    (series,) = filter(None, residuals([best.end]))
    jacobian = _jacobian(residuals, best.end, search.steps(best.end))
    deviation, correlation, rises = linearised(series, jacobian, ~at_bound)
    scans = [Scan(lines[k][:, k], costs[k], best.cost + rises[k]) for k in range(len(guess))]
    for k, scan in enumerate(scans):
        # Another search that ends as low is as good an answer.
        rivals = [abs(d.end[k] - best.end[k]) for d in descents if d.cost <= scan.limit]
        deviation[k] = np.max([deviation[k], reach_of_scan(*scan, best.end[k]), *rivals])
    return Estimate(
        best.end,
        deviation,
        correlation,
        at_bound,
        best.converged and not beaten,
        descents,
        scans,
        is_singular(jacobian[:, ~at_bound]),
        len(jacobian) < len(guess) + SPARE_VALUES,
    )


def descend_from_several(residuals: Residuals, guess: np.ndarray, search: Search) -> list[Descent]:
    """From `guess` and the best of a seeded sample, since the cost may have several minima.

    The lowest end comes first.
    """
    count = len(guess)
    points = [guess, *qmc.LatinHypercube(count, seed=0).random(search.scouts * count)]
    costs = _costs(residuals, points)
    if np.isnan(costs).all():
        raise RunError("every trial run failed")
    order = [k for k in np.argsort(costs) if np.isfinite(costs[k])]
    chosen = {0, *[k for k in order if k][: _STARTS - 1]}
    descents: list[Descent] = []
    for start in (points[k] for k in order if k in chosen):
        descents.append(_descend(residuals, start, search, descents))
    return sorted(descents, key=lambda descent: descent.cost)


def _costs(residuals: Residuals, positions: Sequence[np.ndarray]) -> np.ndarray:
    return np.array(
        [
            np.nan if series is None else sum(float(part @ part) for part in series)
            for series in residuals(positions)
        ]
    )


def _line(centre: np.ndarray, index: int) -> np.ndarray:
    """Points from bound to bound along one parameter, with `centre` among them."""
    positions = np.union1d(np.linspace(0, 1, _SCAN_POINTS), centre[index])
    points = np.tile(centre, (len(positions), 1))
    points[:, index] = positions
    return points


def _vectors(residuals: Residuals, positions: Sequence[np.ndarray]) -> list[np.ndarray | None]:
    return [None if series is None else np.concatenate(series) for series in residuals(positions)]


class _Joined(Exception):
    """A search has reached the end of an earlier one, and need not repeat its last steps."""


def _descend(
    residuals: Residuals, start: np.ndarray, search: Search, earlier: Sequence[Descent] = ()
) -> Descent:
    (series,) = filter(None, residuals([start]))
    failed = np.full(sum(map(len, series)), np.nan)

    def vector(position: np.ndarray) -> np.ndarray:
        (found,) = _vectors(residuals, [position])
        return failed if found is None else found

    def slopes(position: np.ndarray) -> np.ndarray:
        for other in earlier:
            near = np.abs(position - other.end).max() < APART
            if near and _costs(residuals, [position])[0] >= other.cost:
                raise _Joined(other)
        return _jacobian(residuals, position, search.steps(position))

    # SciPy's first step is in proportion to the start, so the origin is put well outside the box.
    try:
        fit = least_squares(
            lambda shifted: vector(shifted - 1),
            start + 1,
            lambda shifted: slopes(shifted - 1),
            bounds=(1, 2),
            xtol=max(1e-6, search.tolerance / 10),
            ftol=search.tolerance,
            gtol=1e-12,
        )
    except _Joined as joined:
        other: Descent = joined.args[0]
        return other._replace(start=start)
    return Descent(start, fit.x - 1, 2 * fit.cost, fit.success)


def _jacobian(residuals: Residuals, position: np.ndarray, steps: np.ndarray | float) -> np.ndarray:
    """Central differences; one-sided at a bound, or beside a run that fails."""
    shifts = steps * np.eye(len(position))
    ends = (position + np.vstack([-shifts, shifts])).clip(0, 1)
    centre, *vectors = _vectors(residuals, [position, *ends])
    ends[[vector is None for vector in vectors]] = position
    below, above = np.split(np.array([centre if one is None else one for one in vectors]), 2)
    low, high = (np.diag(half) for half in np.split(ends, 2))
    return (above - below).T / np.where(high > low, high - low, _STEP)
