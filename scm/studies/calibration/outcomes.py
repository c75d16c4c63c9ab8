"""How the cases score before a fit, after it, and when they were left out of it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from scm.bases.load import load_case
from scm.case import Case
from scm.errors import RunError
from scm.studies.calibration.plan import Plan, pairs_of_periods
from scm.studies.comparison.dataset import comparison_dataset
from scm.studies.comparison.outcome import DONE, FAILED, run_member
from scm.studies.comparison.ranking import column, ranking_dataset
from scm.studies.periods.dataset import periods_dataset
from scm.studies.periods.runs import PeriodRun, run_period
from scm.studies.periods.splitting import ScoredPeriod, Split
from scm.studies.runner import Failure, attempt, peers_among

_SCORES = {"error": "overall_error", "wind_rmse": "wind_rmse", "theta_rmse": "theta_rmse"}


class Outcomes(NamedTuple):
    cases: tuple[Case, ...]
    comparisons: tuple[xr.Dataset, ...]
    ranking: xr.Dataset | None
    left_out: pd.DataFrame | None
    cautions: list[str]


def outcomes_of(plan: Plan, best: np.ndarray, without: Mapping[str, np.ndarray]) -> Outcomes:
    """`without` has, for each case that was left out, the position fitted to the others."""
    cases = {pair.name: load_case(pair.case, plan.free.keys(best)) for pair in plan.pairs}
    unseen = {name: load_case(cases[name], plan.free.keys(end)) for name, end in without.items()}
    cautions: list[str] = []
    compare = _of_periods if plan.splits else _of_cases
    comparisons, ranking, scores = compare(plan, cases, unseen, cautions)
    rows = {name: row | plan.free.named(without[name]) for name, row in scores.items()}
    left_out = pd.DataFrame(rows).T.rename_axis("case") if rows else None
    return Outcomes((*cases.values(),), (*comparisons,), ranking, left_out, cautions)


# The comparisons, any ranking, and the scores of each case that was left out.
_Compared = tuple[list[xr.Dataset], xr.Dataset | None, dict[str, dict[str, float]]]


def _of_cases(
    plan: Plan, cases: dict[str, Case], unseen: dict[str, Case], cautions: list[str]
) -> _Compared:
    comparisons, columns, scores = [], {}, {}
    for number, (name, before, scorer) in enumerate(plan.pairs):
        after = run_member(cases[name], scorer)
        if after.status != DONE:
            raise RunError(f"with the fitted values, case {name} {after.notes}")
        place = "with the fitted values" + f" in case {name}" * (len(cases) > 1)
        cautions += [f"{place}, {note}" for note in after.notes.splitlines()]
        peers = [lambda case=cases[name]: case] if plan.step_limit else []
        members = {"before": run_member(before, scorer, peers), "after": after}
        comparisons.append(comparison_dataset(cases[name], members, scorer))
        comparisons[number].attrs["closure"] = after.closure
        columns[name] = column(scorer, members)
        if name in unseen:
            if (left_out := run_member(unseen[name], scorer, peers)).status != DONE:
                cautions.append(f"left out of the fit, case {name} {left_out.notes}")
            scores[name] = {
                f"{stage}_{word}": outcome.scores.get(score, np.nan)
                for word, score in _SCORES.items()
                for stage, outcome in (("fitted", after), ("left_out", left_out))
            }
    return comparisons, ranking_dataset(plan.name, columns) if plan.suite else None, scores


def _of_periods(
    plan: Plan, cases: dict[str, Case], unseen: dict[str, Case], cautions: list[str]
) -> _Compared:
    """If every period was left out in turn, those runs are a third member of the comparison."""
    comparisons, scores, pairs = [], {}, iter(plan.pairs)
    for split in plan.splits:
        members: dict[str, list[PeriodRun]] = {"before": [], "after": [], "left_out": []}
        for period, (name, before, _) in zip(split.usable, pairs, strict=False):
            own = {"before": before, "after": cases[name]}
            own |= {"left_out": unseen[name]} if name in unseen else {}
            runs = {stage: _run(plan, split, period, case) for stage, case in own.items()}
            for stage, run in runs.items():
                members[stage].append(run)
                if run.status != DONE:
                    cautions.append(f"{name} failed in the run '{stage}': {run.notes}")
            if name in unseen:
                words = ("start_error", "fitted_error", "left_out_error")
                errors = [
                    period.scorer.error_of(r.values) if r.values else np.nan for r in runs.values()
                ]
                scores[name] = dict(zip(words, errors, strict=True))
        whole = {stage: runs for stage, runs in members.items() if len(runs) == len(split.usable)}
        comparisons.append(periods_dataset(split, whole))
    return comparisons, None, scores


def _run(plan: Plan, split: Split, period: ScoredPeriod, case: Case) -> PeriodRun:
    peers = peers_among(split.usable, -1, lambda other: other.case) if plan.step_limit else ()
    run = attempt(run_period, period, case, peers)
    return PeriodRun(FAILED, run.reason) if isinstance(run, Failure) else run


def without_failing_periods(plan: Plan) -> Plan:
    """A period that fails before the fit is skipped, as in a comparison. It would fail them all."""
    if not plan.splits:
        return plan
    splits = []
    for split in plan.splits:
        runs = {period.name: _run(plan, split, period, period.case) for period in split.usable}
        failed = {name: f"failed: {run.notes}" for name, run in runs.items() if run.status != DONE}
        if not (usable := [period for period in split.usable if period.name not in failed]):
            raise RunError(f"every period of {split.name} {failed.popitem()[1]}")
        splits.append(replace(split, usable=usable, skipped=split.skipped | failed))
    return replace(plan, splits=splits, pairs=pairs_of_periods(splits))
