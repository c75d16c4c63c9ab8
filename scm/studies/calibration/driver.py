"""Fitting keys of a case to reference profiles."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from scm.bases.load import CaseLike
from scm.case import Case
from scm.errors import InputError, RunError, warn
from scm.studies.calibration.cautions import cautions_of
from scm.studies.calibration.least_squares import descend_from_several, minimise
from scm.studies.calibration.outcomes import outcomes_of, without_failing_periods
from scm.studies.calibration.plan import Plan, plan_calibration
from scm.studies.calibration.posterior import posterior_of
from scm.studies.calibration.tables import as_text, parameter_tables, scan_table
from scm.studies.calibration.trials import Trials, run_trial
from scm.studies.comparison.variants import Variant, closure_blocks
from scm.studies.references import ReferenceLike
from scm.studies.runner import Runner, RunOptions
from scm.studies.scored_cases import Request

_TRIALS_PER_VALUE = 50  # about what a fit takes


@dataclass(frozen=True)
class Calibration:
    """The result of `scm.calibrate`, in SI units.

    Attributes:
        parameters: A row for each key, or for each entry of a table, as in `closure.f[0]`. It has
            the best `value`, its `uncertainty`, the `start`, the bounds `low` and `high`, and the
            90 % interval from `interval_low` to `interval_high`. A posterior adds `median`,
            `r_hat` and `effective_draws`.
        correlation: Of the fitted values' errors.
        cases: The cases with the fitted values.
        comparisons: As from `scm.compare`, one for each case, with the members "before" and
            "after". With `each`, one for each mast.
        ranking: For a suite, those two members as from `scm.compare(suite=...)`.
        left_out: A row for each case that was left out of a fit of its own: its errors with the
            values fitted to all (`fitted_...`) and to the others (`left_out_...`), and the latter
            values.
        scans: The overall `error` at each `value` of each `key`, from bound to bound, with the
            other keys at their fitted values. An error below `limit` is as good as the best, to
            within one standard deviation.
        searches: A row for each search, the best first, with its final `error` and values.
        posterior: If asked for, a variable for each key, on `chain` and `draw`.
        bands: With a posterior, the `median` and the 90 % interval of each predicted profile,
            beside the `reference`.
    """

    parameters: pd.DataFrame
    correlation: pd.DataFrame
    cases: tuple[Case, ...]
    comparisons: tuple[xr.Dataset, ...]
    ranking: xr.Dataset | None = None
    left_out: pd.DataFrame | None = None
    scans: pd.DataFrame = field(default_factory=pd.DataFrame)
    searches: pd.DataFrame = field(default_factory=pd.DataFrame)
    posterior: xr.Dataset | None = None
    bands: pd.DataFrame | None = None

    def __repr__(self) -> str:
        return f"<Calibration of {', '.join(case.name for case in self.cases)}>\n{self.parameters}"


def calibrate(
    case: CaseLike | Sequence[CaseLike] | None = None,
    fit: Mapping[str, Any] | None = None,
    *,
    reference: ReferenceLike | Sequence[ReferenceLike | None] | None = None,
    suite: str | None = None,
    closure: Variant | None = None,
    leave_out: int | str | Sequence[str] | None = None,
    layout: str | Path | Mapping[str, Any] | None = None,
    each: str | float | None = None,
    smooth: bool | float | None = None,
    posterior: bool | None = None,
    draws: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    step_limit: bool = True,
    progress: Callable[[float], None] | None = None,
) -> Calibration:
    """Fit keys of a case to a reference, by bounded least squares. Writes nothing.

    The search starts from several points, and warns if they lead to different values.

    Args:
        case: A case as for `scm.load_case`, a list of cases that share the fitted values, or a
            study file.
        fit: Dotted keys with their bounds, such as `{"closure.asymptotic_length": (5, 50)}`.
            For a parameter that is a table, one pair serves all its entries.
        reference: As for `scm.compare`; for a list of cases, a list with one for each.
        suite: The name of a suite, such as `"les"`, in place of `case`. The fit then lowers
            the suite's overall error.
        closure: The closure of every case, with any starting values, in a form that
            `scm.compare` takes. By default each case keeps its own.
        leave_out: Names of cases, or `"each"`. Each is also scored after a fit to the others
            alone, which shows how well the values carry over. Names joined by commas are left
            out together. A number deals all the cases into that many such groups.
        layout: How to read a tower's file, as `scm inspect` writes it.
        each: `"night"`, `"day"` or a length such as `"24h"`. It splits a mast's record as in
            `scm.compare`, and each period is then a case, with a name such as `"1999-10-23"`.
        smooth: Penalise the bends of fitted tables. A number gives the strength; True is 1.
        posterior: Also sample the posterior, with the bounds as the prior. Ctrl-C ends the
            sampling, and the result then has the draws so far.
        draws: The length of each chain. By default they go on until they converge.
        seed: Of the posterior; by default 0.
        workers: The number of processes; by default one for each core.
        scheduler: The address of a Dask cluster, to run there instead.
        step_limit: Whether to stop a trial that takes a hundred times the case's own steps.
        progress: A function that is called with the share of the posterior that is done.

    Returns:
        A `Calibration`: the values with their uncertainties in `parameters`, the fitted `cases`,
        their `comparisons` before and after, a suite's `ranking`, and the tables `scans`,
        `searches` and `left_out`; and any `posterior` with its `bands`.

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
    request = Request(overrides, reference=reference, layout=layout, each=each)
    options = RunOptions(workers, scheduler, step_limit)
    given = {"smooth": smooth, "posterior": posterior, "draws": draws, "seed": seed}
    plan = plan_calibration(case, fit, request, suite, leave_out=leave_out, **given)
    return run_plan(plan, options, sampled=progress)


def run_plan(
    plan: Plan,
    options: RunOptions,
    tried: Callable[[float], None] | None = None,
    sampled: Callable[[float], None] | None = None,
    journal: Path | None = None,
) -> Calibration:
    """`tried` gets the number of the fit's trials so far, and `sampled` the posterior's share done.

    The posterior's runs are saved to any `journal`, and those that it holds are not run again.
    """
    plan = without_failing_periods(replace(plan, step_limit=options.step_limit))
    free, closures = plan.free, {pair.case.closure.name for pair in plan.pairs}
    runs = _TRIALS_PER_VALUE * len(free) * len(plan.pairs)
    with Runner(partial(run_trial, plan), options, closures, runs) as runner:
        trials = Trials(plan, runner, tried)
        _check_effects(trials)
        estimate = trials.search(minimise)
        cautions: list[str] = []
        outcomes = outcomes_of(plan, estimate.position, _fits_without(trials, cautions))
        posterior = plan.sampling and posterior_of(plan, runner, estimate, sampled, journal)
    parameters, correlation = parameter_tables(free, estimate, posterior and posterior.chains)
    cautions = cautions_of(trials, estimate, correlation.to_numpy()) + cautions + outcomes.cautions
    if plan.sampling:
        cautions += posterior.cautions if posterior else ["interrupted: there is no posterior."]
    for caution in cautions:
        warn(caution, 3)
    for dataset in (*outcomes.comparisons, outcomes.ranking):
        if dataset is not None:
            dataset.attrs["fitted"] = as_text(free, parameters)
    return Calibration(
        parameters,
        correlation,
        outcomes.cases,
        outcomes.comparisons,
        outcomes.ranking,
        outcomes.left_out,
        scan_table(free, estimate),
        pd.DataFrame([{"error": d.cost**0.5} | free.named(d.end) for d in estimate.descents]),
        posterior and posterior.dataset,
        posterior and posterior.bands,
    )


def _fits_without(trials: Trials, cautions: list[str]) -> dict[str, np.ndarray]:
    """For each case that is left out, the best position for those outside its group.

    They start afresh: a start at the whole fit's values would have seen the case.
    """
    found: dict[str, np.ndarray] = {}
    for group in trials.plan.leave_out:
        if not (kept := trials.plan.factors(group)):
            raise RunError("the only periods that run are left out. Leave out others.")
        best = trials.search(descend_from_several, without=group)[0]
        if not best.converged:
            cautions.append(f"the search without {', '.join(group)} stopped before it converged.")
        found |= {pair.name: best.end for k, pair in enumerate(trials.plan.pairs) if k not in kept}
    return found


def _check_effects(trials: Trials) -> None:
    """The fitted value of a key that changes nothing would be made up."""
    free = trials.plan.free
    middle = np.where(free.in_table, free.first_guess, 0.5)
    for key, place in free.places.items():
        # The two bounds alone may act alike, as ±v do on a speed. A table keeps its shape.
        positions = np.tile(middle, (3, 1))
        positions[[0], place] -= (reach := 0.1 if isinstance(place, list) else 0.5)
        positions[[2], place] += reach
        low, *others = trials(list(positions.clip(0, 1)))
        if low and all(other and all(map(np.array_equal, low, other)) for other in others):
            first = free[np.min(place)]
            raise InputError(
                f"{key} has no effect on what is scored, from {first.low:g} to {first.high:g}. "
                "Leave it out of the fit."
            )
