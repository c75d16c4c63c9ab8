"""The runs of a calibration, as residuals at a position between the bounds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from scm.bases.load import load_case
from scm.case import Case
from scm.errors import RunError
from scm.problem import build_problem
from scm.studies.calibration.least_squares import Residuals, Search
from scm.studies.calibration.plan import Pair, Plan
from scm.studies.comparison.ranking import case_weights
from scm.studies.runner import Failure, Runner, solve_member

Found = TypeVar("Found")

_SEARCH_TOLERANCE = 1e-4  # of the solver, to keep its noise out of small differences
# A suite is too dear for that. It steps over the noise instead, by this share of each value.
_SUITE_STEP = 0.04
_MOST_REMEMBERED = 100_000_000  # bytes


class TrialRun:
    """The runner's work: the residuals of one case, by its number, with some keys changed."""

    def __init__(self, plan: Plan, step_limit: bool) -> None:
        self._plan, self._step_limit = plan, step_limit

    def __call__(self, task: tuple[int, dict[str, Any]]) -> list[np.ndarray]:
        pair = self._plan.pairs[task[0]]
        case = self._case(pair, task[1])
        peers = [partial(self._case, pair, {})] if self._step_limit else []
        problem = replace(build_problem(case), times=pair.scorer.times)
        series = pair.scorer.residuals(solve_member(case, peers, problem))
        if not np.isfinite(np.concatenate(series)).all():
            raise RunError(f"case {pair.name} leaves a scored quantity undefined")
        return series

    def _case(self, pair: Pair, values: dict[str, Any]) -> Case:
        tolerance = {"solver.tolerance": min(pair.case.solver.tolerance, _SEARCH_TOLERANCE)}
        return load_case(pair.case, values if self._plan.suite else values | tolerance)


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

    def values(self, position: np.ndarray) -> dict[str, float]:
        return {p.key: p.value(x) for p, x in zip(self.plan.free, position, strict=True)}

    def __call__(
        self, positions: Sequence[np.ndarray], without: str = ""
    ) -> Iterator[list[np.ndarray] | None]:
        """The weighted residuals of all cases but one at each position; None where a run fails."""
        pairs = {k: pair for k, pair in enumerate(self.plan.pairs) if pair.name != without}
        regimes = [p.scorer.reference.regime if self.plan.suite else "" for p in pairs.values()]
        scales = np.sqrt(case_weights(regimes))
        self._forget_oldest()
        tasks = {
            (position.tobytes(), number): (number, self.values(position))
            for position in positions
            for number in pairs
            if (position.tobytes(), number) not in self._known
        }
        results = self._runner.map(list(tasks.values()))
        for place in (position.tobytes() for position in positions):
            for key in ((place, number) for number in pairs if (place, number) not in self._known):
                self._known[key] = next(results)
            self._tried.add(place)
            if self._progress:
                self._progress(self.count)
            runs: list[Any] = [self._known[place, number] for number in pairs]
            if failure := next((run for run in runs if isinstance(run, Failure)), None):
                self.failures[place] = failure.reason
                yield None
            else:
                yield [
                    scale * part for scale, run in zip(scales, runs, strict=True) for part in run
                ]

    def _forget_oldest(self) -> None:
        sound = next((run for run in self._known.values() if isinstance(run, list)), [])
        most = _MOST_REMEMBERED // (sum(part.nbytes for part in sound) + 1000)
        for key in list(islice(self._known, max(len(self._known) - most, 0))):
            del self._known[key]

    def search(
        self, method: Callable[[Residuals, np.ndarray, Search], Found], without: str = ""
    ) -> Found:
        free, search = self.plan.free, Search()
        if self.plan.suite:
            search = Search(self._suite_steps, scouts=2, tolerance=1e-3)
        try:
            guess = np.array([parameter.first_guess for parameter in free])
            return method(partial(self, without=without), guess, search)
        except RunError as error:
            raise RunError(f"{error}. The last: {self.last_failure}") from None

    def _suite_steps(self, position: np.ndarray) -> np.ndarray:
        shares = [
            abs(p.value(x)) / p.slope(x) for p, x in zip(self.plan.free, position, strict=True)
        ]
        return (_SUITE_STEP * np.array(shares)).clip(0.005, 0.1)
