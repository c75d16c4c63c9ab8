"""Drawing from a distribution between bounds with emcee, until its chains agree.

Every parameter is a position from 0 to 1. All random numbers are drawn here, in one process, so the
draws do not depend on where the model runs.
"""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

LogDensity = Callable[[np.ndarray], np.ndarray]  # of positions on (walker, parameter)

MOST_R_HAT, FEWEST_EFFECTIVE = 1.05, 400
FEWEST_DRAWS = 6  # so that each half of a chain has a variance
_FIRST_CHECK, _BETWEEN_CHECKS, _MOST_STEPS = 160, 20, 2000
_FEWEST_WALKERS = 32
_MOST_FOR_KDE = 6  # parameters; in more, so few walkers say little of the distribution's shape
_RETREATS = 20


class Chains(NamedTuple):
    """`positions` lie on (chain, draw, parameter). The first quarter of the steps is left out."""

    positions: np.ndarray
    interrupted: bool = False

    @property
    def r_hat(self) -> np.ndarray:
        """The spread of all draws over that within half a chain. It tends to 1.

        This is the split R-hat of Gelman et al. (2013, eq. 11.4), from memory.
        """
        count = self.positions.shape[1] // 2
        halves = np.concatenate([self.positions[:, :count], self.positions[:, -count:]])
        within = halves.var(axis=1, ddof=1).mean(axis=0)
        between = halves.mean(axis=1).var(axis=0, ddof=1)
        return np.sqrt((count - 1) / count + between / np.maximum(within, 1e-300))

    @property
    def effective_draws(self) -> np.ndarray:
        """How many independent draws they are worth. A chain that never moved makes it one each."""
        import emcee

        chains, draws, _ = self.positions.shape
        with np.errstate(invalid="ignore"):
            steps = emcee.autocorr.integrated_time(self.positions.swapaxes(0, 1), tol=0)
        return chains * draws / np.where(steps > 0, np.maximum(steps, 1), draws)

    @property
    def converged(self) -> bool:
        return self.r_hat.max() <= MOST_R_HAT and self.effective_draws.min() >= FEWEST_EFFECTIVE


def sample(
    log_density: LogDensity,
    best: np.ndarray,
    curvature: np.ndarray,
    seed: int,
    draws: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Chains | None:
    """Start about `best`, where −`curvature` is the second derivative of the log density.

    Without `draws`, go on until the chains converge. Ctrl-C ends them early, with None if they are
    too short to judge. `progress` gets the share that is done, as far as it can be known.
    """
    import emcee  # it loads much of SciPy, which a worker is spared

    raised: list[BaseException] = []

    def within_bounds(positions: np.ndarray) -> np.ndarray:
        inside = ((positions >= 0) & (positions <= 1)).all(axis=1)
        found = np.full(len(positions), -np.inf)
        found[inside] = log_density(positions[inside])
        return found

    def for_emcee(positions: np.ndarray) -> np.ndarray:
        """emcee prints a traceback of whatever passes through it, so that waits for its step."""
        try:
            if not raised:
                return within_bounds(positions)
        except (Exception, KeyboardInterrupt) as error:
            raised.append(error)
        return np.full(len(positions), -np.inf)

    # On GABLS1 this mixture needs a quarter of the runs of emcee's usual move.
    moves = [emcee.moves.DEMove(), *[emcee.moves.KDEMove()] * (len(best) <= _MOST_FOR_KDE)]
    walkers = max(_FEWEST_WALKERS, 4 * len(best))
    sampler = emcee.EnsembleSampler(walkers, len(best), for_emcee, moves=moves, vectorize=True)
    last = _MOST_STEPS if draws is None else draws + (draws - 1) // 3
    expected = 2.0 * _FIRST_CHECK if draws is None else last
    steps: list[np.ndarray] = []
    try:
        start = emcee.State(**_start(within_bounds, best, curvature, walkers, seed))
        for state in itertools.islice(sampler.sample(start, iterations=None, store=False), last):
            if raised:
                raise raised[0]
            steps.append(state.coords.copy())
            if progress:
                progress(min(len(steps) / expected, 1.0))
            if draws is None and len(steps) >= _FIRST_CHECK and not len(steps) % _BETWEEN_CHECKS:
                if (chains := _after_warm_up(steps)).converged:
                    break
                # R-hat's excess over 1 falls in inverse proportion to the chains' length.
                needed = len(steps) * (chains.r_hat.max() - 1) / (MOST_R_HAT - 1)
                expected = min(max(needed, len(steps) + _BETWEEN_CHECKS), last)
    except KeyboardInterrupt:
        return _after_warm_up(steps)._replace(interrupted=True) if steps[FEWEST_DRAWS:] else None
    return _after_warm_up(steps)


def _after_warm_up(steps: list[np.ndarray]) -> Chains:
    return Chains(np.stack(steps[len(steps) // 4 :], axis=1))


def _start(
    log_density: LogDensity, best: np.ndarray, curvature: np.ndarray, walkers: int, seed: int
) -> dict[str, Any]:
    """The parts of emcee's State. Walkers spread half as widely as a linear model has them."""
    random = np.random.RandomState(seed)  # the kind that emcee uses
    # A uniform prior has the variance 1/12, which holds whatever the reference leaves free.
    root = np.linalg.cholesky(curvature + 12 * np.eye(len(best)))
    shifts = np.linalg.solve(root.T, random.standard_normal((len(best), walkers))).T
    positions = 1 - np.abs(1 - np.abs(best + shifts / 2))  # reflected at the bounds
    densities = log_density(positions)
    for _ in range(_RETREATS):
        if (failed := np.isinf(densities)).any():
            positions[failed] = (positions[failed] + best) / 2
            densities[failed] = log_density(positions[failed])
    return {"coords": positions, "log_prob": densities, "random_state": random.get_state()}
