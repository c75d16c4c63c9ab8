"""The runs of a calibration, as residuals at positions between the bounds."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import numpy as np

from scm.bases.load import load_case
from scm.case import Case
from scm.errors import RunError
from scm.output.result import Result
from scm.problem import build_problem
from scm.studies.calibration.least_squares import Residuals, Search
from scm.studies.calibration.plan import MANY, Plan
from scm.studies.runner import Failure, Runner, solve_member
from scm.studies.scoring.scores import Scorer

Found = TypeVar("Found")

_SEARCH_TOLERANCE = 1e-4  # of the solver, to keep its noise out of small differences
# Many runs are too dear for that. They step over the noise instead, by this share of each value.
_COARSE_STEP = 0.04
_MOST_REMEMBERED = 100_000_000  # bytes


def residual_series(scorer: Scorer, result: Result) -> list[np.ndarray]:
    """Each on the times and heights that it has, with zeros in its gaps."""
    series = []
    for values, points in zip(scorer.residuals(result), scorer.residual_points, strict=True):
        if not np.isfinite(values).all():
            raise RunError(f"case {result.case.name} leaves a scored quantity undefined")
        field = np.zeros(points.shape)
        field[points] = values
        series.append(
            field[points.any(axis=1)][:, points.any(axis=0)] if field.ndim > 1 else field[points]
        )
    return series


class Trial(NamedTuple):
    number: int  # of the case
    keys: dict[str, Any]
    measure: Callable[[Scorer, Result], Any] = residual_series  # what is wanted of the run
    precise: bool = False  # whether the solver takes smaller steps than the case asks for


def run_trial(plan: Plan, trial: Trial) -> Any:
    """The runner's work."""
    _, base, scorer = plan.pairs[trial.number]

    def case_with(keys: dict[str, Any]) -> Case:
        tolerance = {"solver.tolerance": min(base.solver.tolerance, _SEARCH_TOLERANCE)}
        return load_case(base, keys | tolerance if trial.precise else keys)

    case, peers = case_with(trial.keys), [partial(case_with, {})] if plan.step_limit else []
    problem = replace(build_problem(case), times=scorer.times)
    return trial.measure(scorer, solve_member(case, peers, problem))


class Trials:
    """The cases at positions between the bounds. A search often returns, so runs are remembered."""

    def __init__(
        self, plan: Plan, runner: Runner, progress: Callable[[float], None] | None
    ) -> None:
        self.plan, self._runner, self._progress = plan, runner, progress
        self.failures: dict[bytes, str] = {}  # by position
        self._tried: set[bytes] = set()
        self._known: dict[tuple[bytes, int], list[np.ndarray] | Failure] = {}

    @property
    def count(self) -> int:
        return len(self._tried)

    @property
    def last_failure(self) -> str:
        return next(reversed(self.failures.values()))

    def __call__(
        self, positions: Sequence[np.ndarray], without: Collection[str] = ()
    ) -> Iterator[list[np.ndarray] | None]:
        """The weighted residuals of the cases at each position; None where a run fails."""
        plan, factors = self.plan, self.plan.factors(without)
        self._forget_oldest()
        trials = {
            (position.tobytes(), number): Trial(number, keys, precise=not plan.coarse)
            for position, keys in zip(positions, map(plan.free.keys, positions), strict=True)
            for number in factors
            if (position.tobytes(), number) not in self._known
        }
        results = self._runner.map(list(trials.values()))
        for place in (position.tobytes() for position in positions):
            for number in factors:
                if (place, number) not in self._known:
                    self._known[place, number] = next(results)
            self._tried.add(place)
            if self._progress:
                self._progress(self.count)
            series = weighted([self._known[place, number] for number in factors], factors)
            if isinstance(series, Failure):
                self.failures[place] = series.reason
            yield None if isinstance(series, Failure) else series

    def _forget_oldest(self) -> None:
        sound = next((run for run in self._known.values() if isinstance(run, list)), [])
        most = _MOST_REMEMBERED // (sum(part.nbytes for part in sound) + 1000)
        for key in list(islice(self._known, max(len(self._known) - most, 0))):
            del self._known[key]

    def search(
        self,
        method: Callable[[Residuals, np.ndarray, Search], Found],
        without: Collection[str] = (),
    ) -> Found:
        plan, free = self.plan, self.plan.free
        cases = [k for k, pair in enumerate(plan.pairs) for _ in pair.scorer.residual_points]
        # A table of random entries is no closure, so every search starts from the table as given.
        search = Search(scouted=~free.in_table, cases=cases, penalties=plan.penalties)
        if free.in_table.any():  # some entry is always so weakly held that it would creep for long
            search = search._replace(tolerance=1e-3)
        if len(free) > MANY:  # with one entry far off, a run is slow: scans would outlast the fit
            search = search._replace(scan_points=5)
        if plan.coarse:
            search = search._replace(steps=self._coarse_steps, scouts=2, tolerance=1e-3)
        try:
            return method(partial(self, without=without), free.first_guess, search)
        except RunError as error:
            raise RunError(f"{error}. The last: {self.last_failure}") from None

    def _coarse_steps(self, position: np.ndarray) -> np.ndarray:
        shares = [
            abs(p.value(x)) / p.slope(x) for p, x in zip(self.plan.free, position, strict=True)
        ]
        return (_COARSE_STEP * np.array(shares)).clip(0.005, 0.1)


def weighted(runs: list[Any], factors: dict[int, float]) -> list[np.ndarray] | Failure:
    """The series of several cases in one list, unless one of them failed."""
    failure = next((run for run in runs if isinstance(run, Failure)), None)
    by_case = zip(factors.values(), runs, strict=True)
    return failure or [factor * part for factor, run in by_case for part in run]
