"""Several closures on one case, or ranked over several."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import xarray as xr

from scm.bases.load import CaseLike, load_case
from scm.case import Case
from scm.errors import InputError, RunError, warn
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
from scm.studies.comparison.variants import Variant, closure_blocks, with_closure
from scm.studies.periods.dataset import periods_dataset
from scm.studies.periods.runs import run_closures
from scm.studies.periods.splitting import Split
from scm.studies.references import ReferenceLike
from scm.studies.runner import Runner, RunOptions, peers_among
from scm.studies.scored_cases import Entry, Request, distinct_names, files_of, single_path
from scm.studies.scoring.scores import Scorer
from scm.studies.study_file import Study, read_study

_STUDY_KEYS = ("closures", "reference", "layout", "cases", "suite", "each")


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


@dataclass(frozen=True)
class PeriodsPlan:
    """The same, for the periods of a mast's record."""

    name: str
    split: Split
    blocks: dict[str, dict[str, Any]]
    named: bool
    files: tuple[Path, ...]

    @property
    def runs(self) -> int:
        return len(self.split.usable) * len(self.blocks)


def compare(
    case: CaseLike | Sequence[CaseLike] | None = None,
    closures: Iterable[Variant] | None = None,
    *,
    reference: ReferenceLike | Sequence[ReferenceLike | None] | None = None,
    suite: str | None = None,
    layout: str | Path | Mapping[str, Any] | None = None,
    each: str | float | None = None,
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
        each: `"night"`, `"day"` or a length such as `"24h"`. It splits the record of a mast,
            which is the case's `base` or the `reference`, and starts each period afresh.
        workers: The number of processes; by default one for each core.
        scheduler: The address of a Dask cluster, to run there instead.
        step_limit: Whether to stop a run that takes a hundred times the others' steps.

    Returns:
        For one case, every run along the dimension `closure`, with `rank`, `overall_error` and
        errors such as `theta_rmse`. For a list or a suite, the scores alone: `rank`,
        `regime_rank`, `case_error` and the errors, along `closure`, `regime` and `case`.
        With `each`, the scores over all periods, such as `speed_rmse` and `ustar_ratio`, each
        with its `_interval`, and the values behind them, such as `run_speed` and `measured_speed`.
        `scm.plot` draws any of these. A closure that cannot run has missing values, and its reason
        in `status` and `notes`; `warned` marks a result that needs care.

    Raises:
        InputError: A case, closure or reference cannot be read.
        RunError: No closure could run.

    Examples:
        >>> import scm
        >>> result = scm.compare("gabls1", ["sorbjan", "sorbjan:asymptotic_length=25"])
        >>> result["rank"].values.tolist()
        [2.0, 1.0]
    """
    request = Request(reference=reference, layout=layout, each=each)
    options = RunOptions(workers, scheduler, step_limit)
    dataset = run_plan(plan_comparison(case, closures, request, suite), options)
    noted = (dataset.notes.values != "").reshape(dataset.sizes["closure"], -1).any(axis=1)
    if noted.any():
        warn(
            "these closures failed, or their results need care: "
            f"{', '.join(dataset.closure.values[noted])}. See the variables `status` and `notes`."
        )
    return dataset


def plan_comparison(
    source: Any, closures: Iterable[Variant] | None, request: Request, suite: str | None = None
) -> Plan | PeriodsPlan:
    """The arguments take the place of what a study file says."""
    study = read_study(path, "compare", _STUDY_KEYS) if (path := single_path(source)) else None
    if splits := request.splits(source, suite, study):
        if len(splits) > 1:
            raise InputError("--each compares closures at one mast. Give one case at a time.")
        blocks = _members(splits[0].usable[0].case, closures, request, study)
        name, own = (study.name, (study.path,)) if study else (splits[0].name, ())
        return PeriodsPlan(name, splits[0], blocks, _chosen(closures, study), splits[0].files + own)
    several = study.several if study else isinstance(source, list | tuple | None) or bool(suite)
    if several:
        blocks = _members(None, closures, request, study)
        scored_cases = request.scored_cases(source, suite, study)
    else:
        (entry,) = request.entries(source, suite, study)
        scored_cases = [entry.scored(_base_case(entry))]
        blocks = _members(scored_cases[0].case, closures, request, study)
    names = distinct_names(case for case, _ in scored_cases)
    cases = {
        name: (case, Scorer(reference, case, fixed=several) if reference else None)
        for name, (case, reference) in zip(names, scored_cases, strict=True)
    }
    if several and (bare := [name for name, (_, scorer) in cases.items() if scorer is None]):
        warn(f"these cases have no reference, and so no part in the ranks: {', '.join(bare)}.")
    name = study.name if study else suite or "+".join(names)
    return Plan(
        name, cases, blocks, _chosen(closures, study), several, files_of(scored_cases, study)
    )


def _chosen(closures: Iterable[Variant] | None, study: Study | None) -> bool:
    return bool(closures or (study and study.settings.get("closures")))


def _members(
    case: Case | None, closures: Iterable[Variant] | None, request: Request, study: Study | None
) -> dict[str, dict[str, Any]]:
    """Each member's label and closure block. There is no `case` if several are compared."""
    changed = list(filter(_in_closure, [*(study.overrides if study else ()), *request.overrides]))
    if changed and case is None:
        raise InputError(
            f"setting {changed[0]} has no effect: over several cases every closure starts from "
            "its defaults. List NAME:PARAMETER=VALUE as a closure."
        )
    if study and closures is None:
        with study.blame("closures"):
            blocks = closure_blocks(case, study.settings.get("closures"))
    else:
        blocks = closure_blocks(case, closures)
    if changed and case:
        _check_reach(changed[0], case, blocks)
    return blocks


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
        warn(f"{problem}. {remedy}", 3)


def _base_case(entry: Entry) -> Case:
    """The case, even if the overrides leave its own closure unable to run.

    That is one member's fault, and is found again when that member is loaded.
    """
    try:
        return entry.load()
    except InputError as error:
        source, overrides, ignore, *_ = entry.outside_study()
        own = {key: value for key, value in overrides.items() if _in_closure(key)}
        rest = {key: value for key, value in overrides.items() if key not in own}
        try:
            stand_in = load_case(source, rest | {"closure": "constant"}, ignore=ignore)
            closure = load_case(source, own, ignore=ignore).closure
            return stand_in.model_copy(update={"closure": closure})
        except InputError:
            raise error from None


def run_plan(
    plan: Plan | PeriodsPlan,
    options: RunOptions,
    progress: Callable[[float], None] | None = None,
    each_case: Callable[[str, xr.Dataset], None] | None = None,
) -> xr.Dataset:
    """`progress` gets the number of runs done.

    Over several cases, `each_case` gets the name and comparison of each that has a result.
    """
    if isinstance(plan, PeriodsPlan):
        runs = run_closures(plan.split, plan.blocks, options, progress)
        return periods_dataset(plan.split, runs).assign_attrs(title=plan.name)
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
    member = partial(with_closure, base)
    try:
        case = member(blocks[number])
    except InputError as error:
        return Outcome(NOT_APPLICABLE, str(error))
    peers = peers_among(blocks, number, member) if step_limit else ()
    return run_member(case, scorer, peers, keep_run)


def _check_any_ran(cases: list[dict[str, Outcome]]) -> None:
    statuses = {outcome.status for outcomes in cases for outcome in outcomes.values()}
    if DONE not in statuses:
        reasons = "".join(f"\n  {label}: {outcome.notes}" for label, outcome in cases[0].items())
        error = InputError if statuses == {NOT_APPLICABLE} else RunError
        raise error(f"no closure could run.{reasons}")
