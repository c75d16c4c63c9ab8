"""Bounded least squares for residuals that are slightly noisy and sometimes fail.

Every parameter is a position from 0 to 1 between its bounds.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from scm.errors import RunError
from scm.studies.calibration import uncertainty

# For each of several positions, which can be run in parallel: series of residuals, in which
# neighbours may be correlated, or None where the model fails.
Residuals = Callable[[Sequence[np.ndarray]], Iterable[list[np.ndarray] | None]]

# Adaptive time steps make residuals jump a little as a parameter changes. SciPy's own step of
# 1e-8 would differentiate those jumps.
_STEP = 5e-3
_AT_BOUND = 1e-3
APART = 0.05  # searches that end closer than this in every parameter agree
_STARTS, _MOST_RESTARTS = 3, 3
_MOST_MOVES = 100  # of one search downhill
_GAIN = 1e-3  # the least share of the cost by which a scan must beat the search to restart it
_EXACT = 1e-8  # a cost that is as good as none


class Search(NamedTuple):
    steps: Callable[[np.ndarray], np.ndarray | float] = lambda _: _STEP  # of the differences
    scouts: int = 8  # for each parameter
    scan_points: int = 13
    tolerance: float = 1e-7  # the relative fall of the cost at which to stop
    scouted: Any = slice(None)  # the parameters in which the starts differ
    cases: Sequence[int] = ()  # the number of the case that each series is from
    # The cost is multiplied by one plus the sum of the squares of these.
    penalties: Callable[[np.ndarray], np.ndarray] = lambda _: np.empty(0)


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
    """Deviations are missing if the fit is not unique, or if the residuals are too few."""

    position: np.ndarray
    deviation: np.ndarray
    correlation: np.ndarray
    at_bound: np.ndarray
    converged: bool
    descents: list[Descent]  # the best first
    scans: list[Scan]
    singular: bool  # whether the fit is not unique
    series: list[np.ndarray]  # the residuals at `position`
    counts: np.ndarray  # the independent values that each series is worth
    jacobian: np.ndarray  # the slopes, on (residual, parameter)


def minimise(residuals: Residuals, guess: np.ndarray, search: Search | None = None) -> Estimate:
    """Search from several starts, and again from any better point on a scan of one parameter."""
    search = search or Search()
    descents, vectors = descend_from_several(residuals, guess, search), _vectors(residuals, search)
    gain = max(_GAIN, 10 * search.tolerance)
    for restarts_left in range(_MOST_RESTARTS, -1, -1):
        best = descents[0]
        lines = [_line(best.end, index, search.scan_points) for index in range(len(guess))]
        points = np.concatenate(lines)
        costs = _costs(vectors, list(points))
        beaten = np.nanmin(costs) < (1 - gain) * best.cost - _EXACT
        if not (beaten and restarts_left):
            break
        descents.insert(0, _descend(vectors, points[np.nanargmin(costs)], search))

    (series,) = filter(None, residuals([best.end]))
    count = sum(part.size for part in series)  # the penalties come after these
    jacobian = _jacobian(vectors, best.end, search.steps(best.end))[:count]
    at_bound = np.minimum(best.end, 1 - best.end) < _AT_BOUND
    free = ~at_bound & jacobian.any(axis=0)
    counts = uncertainty.independent_counts(series, jacobian[:, free], search.cases)
    deviation, correlation, rises = uncertainty.linearised(series, counts, jacobian, free)
    deviation[~free] = 0.0  # only their scans say how far these could move
    scans = []
    for k, along in enumerate(np.split(costs, np.cumsum([len(line) for line in lines])[:-1])):
        scans.append(scan := Scan(lines[k][:, k], along, best.cost + rises[k]))
        # Another search that ends as low is as good an answer.
        rivals = [abs(d.end[k] - best.end[k]) for d in descents if d.cost <= scan.limit]
        reach = uncertainty.reach_of_scan(*scan, best.end[k])
        deviation[k] = np.max([deviation[k], reach, *rivals])
    return Estimate(
        best.end,
        deviation,
        correlation,
        at_bound,
        best.converged and not beaten,
        descents,
        scans,
        uncertainty.is_singular(jacobian[:, free]),
        series,
        counts,
        jacobian,
    )


def descend_from_several(residuals: Residuals, guess: np.ndarray, search: Search) -> list[Descent]:
    """From `guess` and the best of a seeded sample, since the cost may have several minima.

    The lowest end comes first.
    """
    from scipy.stats import qmc  # a second's loading: workers start meanwhile, and are spared it

    count, vectors = len(guess[search.scouted]), _vectors(residuals, search)
    points = np.tile(guess, (1 + search.scouts * count, 1))
    points[1:, search.scouted] = qmc.LatinHypercube(count, seed=0).random(len(points) - 1)
    costs = _costs(vectors, list(points))
    if np.isnan(costs).all():
        raise RunError("every trial run failed")
    order = [k for k in np.argsort(costs) if np.isfinite(costs[k])]
    chosen = {0, *[k for k in order if k][: _STARTS - 1]}
    descents: list[Descent] = []
    for start in (points[k] for k in order if k in chosen):
        descents.append(_descend(vectors, start, search, descents))
    return sorted(descents, key=lambda descent: descent.cost)


_Vectors = Callable[[Sequence[np.ndarray]], Iterator[np.ndarray | None]]


def _vectors(residuals: Residuals, search: Search) -> _Vectors:
    """The residuals at each position in one row, with the penalties at its end."""

    def vectors(positions: Sequence[np.ndarray]) -> Iterator[np.ndarray | None]:
        for position, series in zip(positions, residuals(positions), strict=True):
            if series is None:
                yield None
            else:
                row = np.concatenate(series, axis=None)
                yield np.append(row, np.linalg.norm(row) * search.penalties(position))

    return vectors


def _costs(vectors: _Vectors, positions: Sequence[np.ndarray]) -> np.ndarray:
    return np.array([np.nan if row is None else row @ row for row in vectors(positions)])


def _line(centre: np.ndarray, index: int, count: int) -> np.ndarray:
    """Points from bound to bound along one parameter, with `centre` among them."""
    positions = np.union1d(np.linspace(0, 1, count), centre[index])
    points = np.tile(centre, (len(positions), 1))
    points[:, index] = positions
    return points


class _Joined(Exception):
    """A search has reached the end of an earlier one, and need not repeat its last steps."""


def _descend(
    vectors: _Vectors, start: np.ndarray, search: Search, earlier: Sequence[Descent] = ()
) -> Descent:
    from scipy.optimize import least_squares

    failed = np.full_like(next(vectors([start])), np.nan)

    def vector(position: np.ndarray) -> np.ndarray:
        (found,) = vectors([position])
        return failed if found is None else found

    def slopes(position: np.ndarray) -> np.ndarray:
        for other in earlier:
            near = np.abs(position - other.end).max() < APART
            if near and _costs(vectors, [position])[0] >= other.cost:
                raise _Joined(other)
        return _jacobian(vectors, position, search.steps(position))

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
            max_nfev=_MOST_MOVES,
        )
    except _Joined as joined:
        other: Descent = joined.args[0]
        return other._replace(start=start)
    return Descent(start, fit.x - 1, 2 * fit.cost, fit.success)


def _jacobian(vectors: _Vectors, position: np.ndarray, steps: np.ndarray | float) -> np.ndarray:
    """Central differences; one-sided at a bound, or beside a run that fails."""
    shifts = steps * np.eye(len(position))
    ends = (position + np.vstack([-shifts, shifts])).clip(0, 1)
    centre, *rows = vectors([position, *ends])
    ends[[row is None for row in rows]] = position
    below, above = np.split(np.array([centre if row is None else row for row in rows]), 2)
    low, high = (np.diag(half) for half in np.split(ends, 2))
    return (above - below).T / np.where(high > low, high - low, _STEP)
