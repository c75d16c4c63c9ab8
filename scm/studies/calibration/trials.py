"""The runs of a calibration, as residuals at a position between the bounds."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from scm.bases.load import load_case
from scm.errors import InputError, RunError
from scm.studies.calibration.least_squares import Residuals, Search
from scm.studies.calibration.plan import Pair, Plan
from scm.studies.comparison.ranking import case_weights

Found = TypeVar("Found")

_SEARCH_TOLERANCE = 1e-4  # of the solver, to keep its noise out of small differences
# A suite is too dear for that. It steps over the noise instead, by this share of each value.
_SUITE_STEP = 0.04


class Trials:
    """No case is run twice at one position."""

    def __init__(self, plan: Plan, progress: Callable[[float], None] | None) -> None:
        self.plan, self.progress = plan, progress
        self.failures, self._tried = list[str](), set[bytes]()
        self._failed: dict[str, set[bytes]] = {}
        self._known: dict[tuple[str, bytes], list[np.ndarray]] = {}

    @property
    def count(self) -> int:
        return len(self._tried)

    def values(self, position: np.ndarray) -> dict[str, float]:
        return {p.key: p.value(x) for p, x in zip(self.plan.free, position, strict=True)}

    def __call__(self, position: np.ndarray, without: str = "") -> list[np.ndarray] | None:
        if position.tobytes() in self._failed.get(without, ()):
            return None
        self._tried.add(position.tobytes())
        if self.progress:
            self.progress(self.count)
        pairs = [pair for pair in self.plan.pairs if pair.name != without]
        weights = case_weights(
            [p.scorer.reference.regime if self.plan.suite else "" for p in pairs]
        )
        try:
            return [
                np.sqrt(weight) * series
                for pair, weight in zip(pairs, weights, strict=True)
                for series in self._residuals(pair, position)
            ]
        except (InputError, RunError) as error:  # bounds may be valid singly but not together
            self.failures.append(str(error))
            self._failed.setdefault(without, set()).add(position.tobytes())
            return None

    def _residuals(self, pair: Pair, position: np.ndarray) -> list[np.ndarray]:
        if (key := (pair.name, position.tobytes())) not in self._known:
            changes = self.values(position)
            if not self.plan.suite:
                changes["solver.tolerance"] = min(pair.case.solver.tolerance, _SEARCH_TOLERANCE)
            series = pair.scorer.residuals(pair.scorer.sample(load_case(pair.case, changes)))
            if not np.isfinite(np.concatenate(series)).all():
                raise RunError(f"case {pair.name} leaves a scored quantity undefined")
            self._known[key] = series
        return self._known[key]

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
            raise RunError(f"{error}. The last: {self.failures[-1]}") from None

    def _suite_steps(self, position: np.ndarray) -> np.ndarray:
        shares = [
            abs(p.value(x)) / p.slope(x) for p, x in zip(self.plan.free, position, strict=True)
        ]
        return (_SUITE_STEP * np.array(shares)).clip(0.005, 0.1)
