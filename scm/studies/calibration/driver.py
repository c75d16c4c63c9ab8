"""Fitting keys of a case to reference profiles."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from scm.bases.load import CaseLike, load_case
from scm.case import Case
from scm.errors import InputError, ModelWarning, RunError
from scm.studies.calibration.cautions import cautions_of
from scm.studies.calibration.least_squares import Estimate, descend_from_several, minimise
from scm.studies.calibration.plan import Pair, Plan, plan_calibration
from scm.studies.calibration.trials import TrialRun, Trials
from scm.studies.comparison.dataset import comparison_dataset
from scm.studies.comparison.outcome import DONE, run_member
from scm.studies.comparison.ranking import column, ranking_dataset
from scm.studies.comparison.variants import Variant, closure_blocks
from scm.studies.references import ReferenceLike
from scm.studies.runner import Runner, RunOptions
from scm.studies.scored_cases import Request


@dataclass(frozen=True)
class Calibration:
    """The result of `scm.calibrate`, in SI units.

    Attributes:
        parameters: A row for each key, with `value`, `uncertainty`, `start`, `low` and `high`.
        correlation: Of the fitted values' errors.
        cases: The cases with the fitted values.
        comparisons: As from `scm.compare`, one for each case, with the members "before" and
            "after".
        ranking: For a suite, those two members as from `scm.compare(suite=...)`.
        left_out: A row for each case that was left out of a fit of its own: its errors with the
            values fitted to all (`fitted_...`) and to the others (`left_out_...`), and the latter
            values.
        scans: The overall `error` at each `value` of each `key`, from bound to bound, with the
            other keys at their fitted values. An error below `limit` is as good as the best, to
            within one standard deviation.
        searches: A row for each search, the best first, with its final `error` and values.
    """

    parameters: pd.DataFrame
    correlation: pd.DataFrame
    cases: tuple[Case, ...]
    comparisons: tuple[xr.Dataset, ...]
    ranking: xr.Dataset | None = None
    left_out: pd.DataFrame | None = None
    scans: pd.DataFrame = field(default_factory=pd.DataFrame)
    searches: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        return f"<Calibration of {', '.join(case.name for case in self.cases)}>\n{self.parameters}"


def calibrate(
    case: CaseLike | Sequence[CaseLike] | None = None,
    fit: Mapping[str, Any] | None = None,
    *,
    reference: ReferenceLike | Sequence[ReferenceLike | None] | None = None,
    suite: str | None = None,
    closure: Variant | None = None,
    leave_out: str | Sequence[str] | None = None,
    layout: str | Path | Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    step_limit: bool = True,
) -> Calibration:
    """Fit keys of a case to a reference, by bounded least squares. Writes nothing.

    The search starts from several points, and warns if they lead to different values.

    Args:
        case: A case as for `scm.load_case`, a list of cases that share the fitted values, or a
            study file.
        fit: Dotted keys with their bounds, such as `{"closure.asymptotic_length": (5, 50)}`.
        reference: As for `scm.compare`; for a list of cases, a list with one for each.
        suite: The name of a suite, such as `"les"`, in place of `case`. The fit then lowers
            the suite's overall error.
        closure: The closure of every case, with any starting values, in a form that
            `scm.compare` takes. By default each case keeps its own.
        leave_out: Names of cases, or `"each"`. Each is also scored after a fit to the others
            alone, which shows how well the values carry over.
        layout: How to read a tower's file, as `scm inspect` writes it.
        workers: The number of processes; by default one for each core.
        scheduler: The address of a Dask cluster, to run there instead.
        step_limit: Whether to stop a trial that takes a hundred times the case's own steps.

    Returns:
        A `Calibration`: the values with their uncertainties in `parameters`, the fitted `cases`,
        their `comparisons` before and after, a suite's `ranking`, and the tables `scans`,
        `searches` and `left_out`.

    Raises:
        InputError: A key cannot be fitted, or changes nothing that is scored.
        RunError: Every trial run failed.

    Examples:
        >>> import scm
        >>> result = scm.calibrate("gabls1", {"closure.asymptotic_length": (5, 50)})
        >>> result.comparisons[0]["rank"].sel(closure="after").item()
        1.0
    """
    overrides = {} if closure is None else {"closure": closure_blocks(None, [closure]).popitem()[1]}
    request = Request(overrides, reference=reference, layout=layout)
    options = RunOptions(workers, scheduler, step_limit)
    return run_plan(plan_calibration(case, fit, request, suite, leave_out), options)


def run_plan(
    plan: Plan, options: RunOptions, progress: Callable[[float], None] | None = None
) -> Calibration:
    """`progress` gets the number of trials so far."""
    closures = {pair.case.closure.name for pair in plan.pairs}
    with Runner(TrialRun(plan, options.step_limit), options, closures) as runner:
        return _calibration(plan, Trials(plan, runner, progress))


def _calibration(plan: Plan, trials: Trials) -> Calibration:
    _check_effects(trials)
    estimate = trials.search(minimise)
    values, cautions = trials.values(estimate.position), cautions_of(trials, estimate)
    cases = tuple(load_case(pair.case, values) for pair in plan.pairs)
    comparisons, columns = {}, {}
    for (name, before, scorer), after in zip(plan.pairs, cases, strict=True):
        outcomes = {"before": run_member(before, scorer), "after": run_member(after, scorer)}
        if outcomes["after"].status != DONE:
            raise RunError(f"with {values}, case {name} {outcomes['after'].notes}")
        place = "with the fitted values" + f" in case {name}" * (len(cases) > 1)
        cautions += [f"{place}, {note}" for note in outcomes["after"].notes.splitlines()]
        comparisons[name], columns[name] = (
            comparison_dataset(after, outcomes, scorer),
            column(scorer, outcomes),
        )
    rows = {
        p.name: _left_out(trials, p, comparisons[p.name], cautions)
        for p in plan.pairs
        if p.name in plan.leave_out
    }
    for caution in cautions:
        warnings.warn(caution, ModelWarning, stacklevel=4)
    parameters, correlation = _tables(trials, estimate)
    ranking = ranking_dataset(plan.name, columns) if plan.suite else None
    for dataset in (*comparisons.values(), *([] if ranking is None else [ranking])):
        dataset.attrs["fitted"] = _as_text(parameters)
    for comparison, case in zip(comparisons.values(), cases, strict=True):
        comparison.attrs["closure"] = case.closure.name
    left_out = pd.DataFrame(rows).T.rename_axis("case") if rows else None
    searches = [{"error": d.cost**0.5} | trials.values(d.end) for d in estimate.descents]
    return Calibration(
        parameters,
        correlation,
        cases,
        (*comparisons.values(),),
        ranking,
        left_out,
        _scans(plan, estimate),
        pd.DataFrame(searches),
    )


def _scans(plan: Plan, estimate: Estimate) -> pd.DataFrame:
    rows = [
        (parameter.key, parameter.value(position), cost**0.5, scan.limit**0.5)
        for parameter, scan in zip(plan.free, estimate.scans, strict=True)
        for position, cost in zip(scan.positions, scan.costs, strict=True)
    ]
    return pd.DataFrame(rows, columns=["key", "value", "error", "limit"])


def _tables(trials: Trials, estimate: Estimate) -> tuple[pd.DataFrame, pd.DataFrame]:
    free, values = trials.plan.free, trials.values(estimate.position)
    keys = pd.Index(list(values), name="key")
    slopes = [p.slope(x) for p, x in zip(free, estimate.position, strict=True)]
    columns = {"value": list(values.values()), "uncertainty": estimate.deviation * slopes}
    columns |= {name: [getattr(p, name) for p in free] for name in ("start", "low", "high")}
    return pd.DataFrame(columns, keys), pd.DataFrame(estimate.correlation, keys, list(keys))


def _as_text(parameters: pd.DataFrame) -> str:
    return "\n".join(
        f"{key} = {value:.4g}"
        + f" ± {error:.2g}" * bool(np.isfinite(error))
        + f" (from {start:.4g})" * bool(np.isfinite(start))
        for key, value, error, start in parameters[["value", "uncertainty", "start"]].itertuples()
    )


def _left_out(
    trials: Trials, pair: Pair, fitted: xr.Dataset, cautions: list[str]
) -> dict[str, float]:
    """Fit to the other cases, from the same starts as the whole fit, and score this one."""
    estimate = trials.search(descend_from_several, without=pair.name)[0]
    values = trials.values(estimate.end)
    outcome = run_member(load_case(pair.case, values), pair.scorer)
    if outcome.status != DONE:
        cautions.append(f"left out of the fit, case {pair.name} {outcome.notes}")
    if not estimate.converged:
        cautions.append(f"the search without case {pair.name} stopped before it converged.")
    row = {}
    for score in ("overall_error", "wind_rmse", "theta_rmse"):
        name = score.removeprefix("overall_")
        row[f"fitted_{name}"] = (
            float(fitted[score].sel(closure="after")) if score in fitted else np.nan
        )
        row[f"left_out_{name}"] = outcome.scores.get(score, np.nan)
    return row | values


def _check_effects(trials: Trials) -> None:
    """The fitted value of a key that changes nothing would be made up."""
    for parameter, axis in zip(trials.plan.free, np.eye(len(trials.plan.free)), strict=True):
        middle = np.full(len(axis), 0.5)  # the two bounds alone may act alike, as ±v do on a speed
        low, *others = trials([middle + shift * axis for shift in (-0.5, 0.0, 0.5)])
        if low and all(other and all(map(np.array_equal, low, other)) for other in others):
            raise InputError(
                f"{parameter.key} has no effect on what is scored, from {parameter.low:g} to "
                f"{parameter.high:g}. Leave it out of the fit."
            )
