"""Several closures on one case, or ranked over several."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import xarray as xr

from scm.bases.load import CaseLike, load_case
from scm.case import Case
from scm.errors import InputError, ModelWarning, RunError
from scm.studies.comparison.compiling import compile_ahead
from scm.studies.comparison.dataset import comparison_dataset
from scm.studies.comparison.outcome import (
    DONE,
    NOT_APPLICABLE,
    Outcome,
    as_outcome,
    run_member,
)
from scm.studies.comparison.ranking import column, ranking_dataset
from scm.studies.comparison.variants import Variant, closure_blocks
from scm.studies.references import ReferenceLike
from scm.studies.runner import Runner, RunOptions, peers_among
from scm.studies.scored_cases import Request, distinct_names, files_of, listed, single_path
from scm.studies.scoring.scores import Scorer
from scm.studies.study_file import Study, read_study

_STUDY_KEYS = ("closures", "reference", "layout", "cases", "suite")


@dataclass(frozen=True)
class Plan:
    """A comparison whose input has been read and checked."""

    name: str
    cases: dict[str, tuple[Case, Scorer | None]]
    blocks: dict[str, dict[str, Any]]  # each member's label and closure block
    named: bool  # whether the user chose the members
    several: bool  # whether the result is a ranking over cases
    files: tuple[Path, ...]

    @property
    def runs(self) -> int:
        return len(self.cases) * len(self.blocks)


def compare(
    case: CaseLike | Sequence[CaseLike] | None = None,
    closures: Iterable[Variant] | None = None,
    *,
    reference: ReferenceLike | Sequence[ReferenceLike | None] | None = None,
    suite: str | None = None,
    layout: str | Path | Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    step_limit: bool = True,
) -> xr.Dataset:
    """Run closures on one case or several, and rank them against a reference. Writes nothing.

    Args:
        case: A case as for `scm.load_case`, a list of cases, or a study file.
        closures: The members; by default every closure. Each is a name, a variant such as
            `"sorbjan:prandtl=1"`, a mapping as in a case file, or a function decorated with
            `@scm.closure`.
        reference: What to score against: profiles or a tower's record, as a file or a Dataset,
            or the name of a built-in reference. For a list of cases, a list with one for each.
            By default, the built-in reference of each case that has one.
        suite: A set of cases with large-eddy simulations, in place of `case`. `"les"` has six
            stable, neutral and convective cases, and `"clear"` two more. `"cloudy"` has a
            stratocumulus and a cumulus case, and `"all"` has the ten.
        layout: How to read a tower's file, as `scm inspect` writes it.
        workers: The number of processes; by default one for each core.
        scheduler: The address of a Dask cluster, to run there instead.
        step_limit: Whether to stop a run that takes a hundred times the others' steps.

    Returns:
        For one case, every run along the dimension `closure`, with `rank`, `overall_error` and
        errors such as `theta_rmse`. For a list or a suite, the scores alone: `rank`,
        `regime_rank`, `case_error` and the errors, along `closure`, `regime` and `case`.
        `scm.plot` draws either. A closure that cannot run has missing values, and its reason in
        `status` and `notes`; `warned` marks a result that needs care.

    Raises:
        InputError: A case, closure or reference cannot be read.
        RunError: No closure could run.

    Examples:
        >>> import scm
        >>> result = scm.compare("gabls1", ["sorbjan", "sorbjan:asymptotic_length=25"])
        >>> result["rank"].values.tolist()
        [2.0, 1.0]
    """
    request = Request(reference=reference, layout=layout)
    options = RunOptions(workers, scheduler, step_limit)
    dataset = run_plan(plan_comparison(case, closures, request, suite), options)
    noted = (dataset.notes.values != "").reshape(dataset.sizes["closure"], -1).any(axis=1)
    if noted.any():
        warnings.warn(
            "these closures failed, or their results need care: "
            f"{', '.join(dataset.closure.values[noted])}. See the variables `status` and `notes`.",
            ModelWarning,
            stacklevel=2,
        )
    return dataset


def plan_comparison(
    source: Any, closures: Iterable[Variant] | None, request: Request, suite: str | None = None
) -> Plan:
    """The arguments take the place of what a study file says."""
    study = read_study(path, "compare", _STUDY_KEYS) if (path := single_path(source)) else None
    several = study.several if study else isinstance(source, list | tuple | None) or bool(suite)
    changed = [*(study.overrides if study else ()), *request.overrides]
    changed = [key for key in changed if _in_closure(key)]
    if several and changed:
        raise InputError(
            f"setting {changed[0]} has no effect: over several cases every closure starts from "
            "its defaults. List NAME:PARAMETER=VALUE as a closure."
        )
    if several or suite:
        scored_cases = request.scored_cases(source, suite, study)
    else:
        scored_cases = [request.of_study(_base_case(listed(source)[0], study, request), study)]
    first = scored_cases[0].case
    blame_closures: Any = nullcontext()
    if study and closures is None:
        closures, blame_closures = study.settings.get("closures"), study.blame("closures")
    with blame_closures:
        blocks = closure_blocks(None if several else first, closures)
    if changed:
        _check_reach(changed[0], first, blocks)
    names = distinct_names(case for case, _ in scored_cases)
    cases = {
        name: (case, Scorer(reference, case, fixed=several) if reference else None)
        for name, (case, reference) in zip(names, scored_cases, strict=True)
    }
    if several and (bare := [name for name, (_, scorer) in cases.items() if scorer is None]):
        warnings.warn(
            f"these cases have no reference, and so no part in the ranks: {', '.join(bare)}.",
            ModelWarning,
            stacklevel=2,
        )
    name = study.name if study else suite or "+".join(names)
    return Plan(name, cases, blocks, bool(closures), several, files_of(scored_cases, study))


def _in_closure(key: str) -> bool:
    return key.partition(".")[0] == "closure"


def _check_reach(key: str, case: Case, blocks: dict[str, dict[str, Any]]) -> None:
    own = [block["name"] == case.closure.name for block in blocks.values()]
    problem = f"setting {key} changes only the case's closure, {case.closure.name}"
    if not any(own):
        raise InputError(
            f"{problem}, which is not among those compared. "
            "Add it, or list NAME:PARAMETER=VALUE as a closure."
        )
    if not all(own):
        remedy = "For the others, list NAME:PARAMETER=VALUE as a closure."
        warnings.warn(f"{problem}. {remedy}", ModelWarning, stacklevel=3)


def _base_case(source: CaseLike, study: Study | None, request: Request) -> Case:
    """The case, even if the overrides leave its own closure unable to run.

    That is one member's fault, and is found again when that member is loaded.
    """
    overrides, ignore = dict(request.overrides), request.ignore
    try:
        if study:
            return study.load_case(overrides, ignore)
        return load_case(source, overrides, ignore=ignore)
    except InputError as error:
        if study:
            source, overrides = study.case, study.overrides | overrides
        own = {key: value for key, value in overrides.items() if _in_closure(key)}
        rest = {key: value for key, value in overrides.items() if key not in own}
        try:
            stand_in = load_case(source, rest | {"closure": "constant"}, ignore=ignore)
            closure = load_case(source, own, ignore=ignore).closure
            return stand_in.model_copy(update={"closure": closure})
        except InputError:
            raise error from None


def run_plan(
    plan: Plan,
    options: RunOptions,
    progress: Callable[[float], None] | None = None,
    each_case: Callable[[str, xr.Dataset], None] | None = None,
) -> xr.Dataset:
    """`progress` gets the number of runs done.

    Over several cases, `each_case` gets the name and comparison of each that has a result.
    """
    columns, closures = {}, {block["name"] for block in plan.blocks.values()}
    compile_ahead(next(iter(plan.cases.values()))[0], plan.blocks.values(), options)
    work = partial(_run, plan, options.step_limit, not plan.several or each_case is not None)
    with Runner(work, options, closures) as runner:
        results = runner.map(list(product(plan.cases, range(len(plan.blocks)))), progress)
        for name, (case, scorer) in plan.cases.items():
            outcomes = {label: as_outcome(next(results)) for label in plan.blocks}
            if not plan.several:
                _check_any_ran([outcomes])
                return comparison_dataset(case, outcomes, scorer)
            if each_case and any(outcome.run for outcome in outcomes.values()):
                each_case(name, comparison_dataset(case, outcomes, scorer))
            columns[name] = column(scorer, outcomes)
    _check_any_ran([each.outcomes for each in columns.values()])
    return ranking_dataset(plan.name, columns)


def _run(plan: Plan, step_limit: bool, keep_run: bool, task: tuple[str, int]) -> Outcome:
    """The task is a case's name and a closure's number."""
    (base, scorer), number, blocks = plan.cases[task[0]], task[1], list(plan.blocks.values())

    def member(block: dict[str, Any]) -> Case:
        return load_case(base, {"closure": block})

    try:
        case = member(blocks[number])
    except InputError as error:
        reason = str(error).partition(f"case {base.name}")[2].partition(": ")[2]
        return Outcome(NOT_APPLICABLE, reason or str(error))
    peers = peers_among(blocks, number, member) if step_limit else ()
    return run_member(case, scorer, peers, keep_run)


def _check_any_ran(cases: list[dict[str, Outcome]]) -> None:
    statuses = {outcome.status for outcomes in cases for outcome in outcomes.values()}
    if DONE not in statuses:
        reasons = "".join(f"\n  {label}: {outcome.notes}" for label, outcome in cases[0].items())
        error = InputError if statuses == {NOT_APPLICABLE} else RunError
        raise error(f"no closure could run.{reasons}")
