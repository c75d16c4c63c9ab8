"""Stopping a member that takes a hundred times the steps of the others.

The member finds its own limit, by running a few of the others once it has become slow. So the
verdict does not depend on the clock, on the number of workers, or on which members ran before.
"""

import math
import statistics
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from scm.case import Case
from scm.errors import InputError, RunError
from scm.model import solve_problem
from scm.output.result import Result
from scm.problem import build_problem
from scm.solver.integrate import Problem

Item = TypeVar("Item")
Peer = Callable[[], Case]  # makes the case of another member

RATIO = 100
_ALWAYS_ALLOWED = 100_000  # steps; they take about a second
_PEERS = 5


def peers_among(items: Sequence[Item], own: int, make: Callable[[Item], Case]) -> list[Peer]:
    """A few evenly spread members, other than number `own`."""
    spread = {(2 * k + 1) * len(items) // (2 * _PEERS) for k in range(_PEERS)}
    return [partial(make, items[k]) for k in sorted(spread - {own})]


def solve_member(case: Case, peers: Sequence[Peer], problem: Problem | None = None) -> Result:
    """Solve a case, or the `problem` that was built from it. Without peers there is no limit."""
    return solve_problem(case, replace(problem or build_problem(case), watch=_Watch(peers)))


class _Watch:
    """The solver calls it now and then, with the steps so far."""

    def __init__(self, peers: Sequence[Peer]) -> None:
        self._peers, self._next_look, self._usual = peers, _ALWAYS_ALLOWED, math.inf

    def __call__(self, steps: int) -> None:
        if steps < self._next_look:
            return
        if self._usual == math.inf:
            # The peers get just enough steps to show whether the limit comes before the next look.
            self._next_look = 2 * steps
            self._usual = _median_steps(self._peers, self._next_look // RATIO)
        if steps >= RATIO * self._usual:
            raise RunError(
                f"after {steps} steps, over {RATIO} times the {self._usual:.0f} of the study's "
                "other runs. To let it finish, give --no-step-limit, or step_limit=False in Python."
            )
        if self._usual < math.inf:
            self._next_look = int(RATIO * self._usual)


def _median_steps(peers: Sequence[Peer], most: int) -> float:
    """A peer that does not finish within `most` steps counts as endless."""
    counts = []
    for peer in peers:
        try:
            with warnings.catch_warnings(action="ignore"):  # the peer's own run gives them
                case = peer()
                solution = solve_problem(
                    case, replace(build_problem(case), max_steps=most)
                ).solution
            counts.append(float(solution.accepted_steps + solution.rejected_steps))
        except RunError:
            counts.append(math.inf)
        except InputError:
            continue
    return statistics.median(counts) if counts else math.inf
