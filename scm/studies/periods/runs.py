"""Running every closure on every period, and keeping those that all of them have in common."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from scm.case import Case
from scm.errors import InputError, RunError
from scm.problem import build_problem
from scm.studies.comparison.compiling import compile_ahead
from scm.studies.comparison.outcome import DONE, FAILED, NOT_APPLICABLE
from scm.studies.comparison.variants import changed_parameters, with_closure
from scm.studies.periods.fog import run_fog
from scm.studies.periods.splitting import ScoredPeriod, Split
from scm.studies.runner import Failure, Peer, Runner, RunOptions, peers_among, solve_member


@dataclass(frozen=True)
class PeriodRun:
    """What is kept of one run. `values` are those that the mast would have measured."""

    status: str
    notes: str
    values: Mapping[str, np.ndarray] = field(default_factory=dict)
    closure: str = ""
    parameters: str = ""  # those that differ from the defaults
    steps: float = np.nan
    fog: float = np.nan  # s


Runs = dict[str, list[PeriodRun]]  # each member's, in the order of `Split.usable`


def run_closures(
    split: Split,
    blocks: Mapping[str, dict[str, Any]],
    options: RunOptions,
    progress: Callable[[float], None] | None = None,
) -> Runs:
    """`blocks` holds each member's label and closure block."""
    compile_ahead(split.usable[0].case, blocks.values(), options)
    work = partial(_run_closure, split.usable, list(blocks.values()), options.step_limit)
    tasks = list(product(range(len(split.usable)), range(len(blocks))))
    with Runner(work, options, {block["name"] for block in blocks.values()}) as runner:
        results = [
            PeriodRun(FAILED, result.reason) if isinstance(result, Failure) else result
            for result in runner.map(tasks, progress)
        ]
    return {label: results[number :: len(blocks)] for number, label in enumerate(blocks)}


def _run_closure(
    periods: list[ScoredPeriod], blocks: list[dict[str, Any]], limit: bool, task: tuple[int, int]
) -> PeriodRun:
    period, number = periods[task[0]], task[1]
    member = partial(with_closure, period.case)
    try:
        case = member(blocks[number])
    except InputError as error:
        return PeriodRun(NOT_APPLICABLE, str(error))
    return run_period(period, case, peers_among(blocks, number, member) if limit else ())


def run_period(period: ScoredPeriod, case: Case, peers: Sequence[Peer] = ()) -> PeriodRun:
    """`case` is the period's own, with some keys changed."""
    scorer = period.scorer
    run = solve_member(case, peers, replace(build_problem(case), times=scorer.times))
    values = scorer.run_values(run)
    if not all(np.isfinite(values[name][at]).all() for name, at in scorer.points.items()):
        raise RunError("leaves a scored quantity undefined")
    return PeriodRun(
        DONE,
        "\n".join(run.warnings),
        {name: each.astype(np.float32) for name, each in values.items()},
        case.closure.name,
        changed_parameters(case),
        run.solution.accepted_steps + run.solution.rejected_steps,
        run_fog(run, scorer.reference.windows[0, 0]),
    )


def common_ground(split: Split, runs: Runs) -> tuple[list[str], dict[str, str]]:
    """The members that are ranked, and why each period that is not scored was left out.

    A period on which one member fails is left out for all. But a member that fails on more than
    half of the periods is left out itself, so that it does not ruin the study.
    """
    done = {label: np.array([run.status == DONE for run in own]) for label, own in runs.items()}
    ranked = [label for label in runs if done[label].mean() >= 0.5]
    skipped = dict(split.skipped)
    for number, period in enumerate(split.usable):
        if failed := [label for label in ranked if not done[label][number]]:
            reason = " ".join(runs[failed[0]][number].notes.split())
            skipped[period.name] = f"{', '.join(failed)} failed: {reason}"
    if not ranked or len(skipped) == len(split.spans):
        failures = {
            label: runs[label][done[label].argmin()] for label in runs if not all(done[label])
        }
        reasons = "".join(f"\n  {label}: {run.notes}" for label, run in failures.items())
        unsuited = all(run.status == NOT_APPLICABLE for run in failures.values())
        raise (InputError if unsuited else RunError)(f"no period can be scored.{reasons}")
    return ranked, skipped
