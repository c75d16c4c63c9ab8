"""Planning a sweep, and seeing it through to its file."""

import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scm.bases.load import CaseLike, load_case
from scm.case import Case
from scm.column.plugins import user_closures
from scm.errors import InputError, RunError, warn
from scm.files import check_destination
from scm.netcdf_files import lazy_dataset
from scm.similarity import family
from scm.studies.runner import Failure, Runner, RunOptions
from scm.studies.runner.journal import Block, Journal, journal_path, open_journal
from scm.studies.sweep.contents import plan_scores, survey
from scm.studies.sweep.fingerprint import fingerprint
from scm.studies.sweep.job import Job
from scm.studies.sweep.kept_variables import plan_layout
from scm.studies.sweep.members import Design, Place, located, read_members
from scm.studies.sweep.output_file import unfinished_path, write_sweep
from scm.studies.sweep.summary import Summary

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

log = logging.getLogger("scm")
_MOST_BYTES_IN_MEMORY = 2e9


def sweep(
    case: CaseLike,
    vary: Mapping[str, Any] | None = None,
    *,
    samples: int | None = None,
    sobol: int | None = None,
    members: "str | os.PathLike[str] | Mapping[str, Any] | pd.DataFrame | None" = None,
    seed: int | None = None,
    reference: "str | os.PathLike[str] | xr.Dataset | None" = None,
    layout: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    variables: Sequence[str] | None = None,
    times: str | Sequence[float | str] | None = None,
    output: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    step_limit: bool = True,
    progress: Callable[[float], None] | None = None,
) -> "xr.Dataset":
    """Run one case for many values of its keys: a grid, a sample, or a table of your own.

    Each member has the numbers of the same case run alone. One that fails has missing values,
    the others go on, and a ModelWarning says so.

    Args:
        case: A bundled case's name, a file, a dict or a Case.
        vary: Dotted keys with their values. For a grid: a list, `"START:STOP:COUNT"` or
            `"log:START:STOP:COUNT"`. With `samples` or `sobol`: `(low, high)` or
            `("log", low, high)`. Keys joined by `+` take the same value.
        samples: Draw a Latin hypercube of this many members in place of a grid.
        sobol: Find which keys govern each bulk output and score at the last time kept. A power
            of 2; it takes `sobol * (keys + 2)` members.
        members: In place of `vary`: a CSV file, a DataFrame or a dict, with a column for each
            key and a row for each member.
        seed: Of `samples` or `sobol`; by default 0.
        reference: Score each member against this file, Dataset or built-in reference, such as
            `"gabls1_les"`.
        layout: How to read a tower's file as the reference, as `scm inspect` writes it.
        variables: The output variables to keep. By default all, up to 100 MB; beyond that, the
            bulk series and the final profiles.
        times: The records to keep: `"all"`, `"final"`, or a list such as `["3 h", "6 h"]`.
        output: A NetCDF file that the members stream to. A sweep that was stopped then resumes,
            and the result is read from the file as it is used.
        workers: The number of processes; by default one for each core.
        scheduler: The address of a Dask cluster, to run there instead.
        step_limit: Whether to stop a member that takes a hundred times the others' steps.
        progress: A function that is called with the share done, from 0 to 1.

    Returns:
        A Dataset with a dimension for each key of a grid, or else the dimension `member`. Its
        `status` is 0 for a member that is done, 1 if warned and 2 if failed; `message` says why.
        `sobol` adds `sobol_first` and `sobol_total` on (`quantity`, `key`), and the ends of
        their 95 % intervals with the suffixes `_low` and `_high`. `scm.plot` draws it.

    Raises:
        InputError: The input is bad for every member.
        RunError: The file cannot be written, or the cluster cannot go on.

    Examples:
        >>> import scm
        >>> grid = scm.sweep("gabls1", {"surface.z0m": "log:0.001:0.1:3"}, times="final")
        >>> grid.bl_height.dims
        ('surface.z0m', 'time')
        >>> ranges = {"forcing.geostrophic_u+initial.u": (4, 12), "surface.z0m": ("log", 0.01, 0.1)}
        >>> study = scm.sweep("gabls1", ranges, sobol=16, variables=["bl_height"])
        >>> study.sobol_total.sel(quantity="bl_height").idxmax().item()
        'forcing.geostrophic_u'
    """
    options: dict[str, Any]
    options = {"vary": vary, "samples": samples, "sobol": sobol, "members": members, "seed": seed}
    options |= {"reference": reference, "layout": layout, "variables": variables, "times": times}
    job = plan(load_case(case), options, lambda key: key.replace(".", " ", 1))
    with ExitStack() as stack:
        if output is not None:
            path = Path(output)
            check_destination(path, job.files)
        elif (size := _size(job)) > _MOST_BYTES_IN_MEMORY:
            raise InputError(
                f"the result would take {size / 1e9:.3g} GB of memory. Give output='FILE.nc', or "
                "keep fewer variables or times."
            )
        else:
            path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "sweep.nc")
        summary = execute(job, path, RunOptions(workers, scheduler, step_limit), progress)
        dataset = lazy_dataset(path)
        if output is None:
            dataset.load().close()
    for message in summary.failures + summary.warnings:
        warn(message)
    return dataset


def plan(case: Case, options: Mapping[str, Any], place: Place) -> Job:
    """Check all that can be checked before the work. `options` are named as `sweep` names them."""
    get = options.get
    members = read_members(case, options, place)
    plugins = tuple(closure for closure in user_closures() if closure.name in members.closures)
    for plugin in plugins:  # one that does not compile is bad input, not a thousand failures
        plugin.bind(plugin.resolve({}), family(case.surface.similarity.name))
    contents, scorer = survey(members), None
    if get("reference") is not None:
        with located(place("reference")):
            scorer, scores = plan_scores(members, get("reference"), get("layout"))
        contents.variables.update(scores)
    elif get("layout") is not None:
        raise InputError(f"{place('layout')}: it says how to read a reference. Give one.")
    layout = plan_layout(members, contents, get("variables"), get("times"), place)
    if members.design == Design.SOBOL and not layout.bulk:
        raise InputError(
            f"{place('variables')}: Sobol indices need a bulk output or a score. "
            "Keep one, such as bl_height."
        )
    return Job(members, layout, plugins, contents.closure_labels, scorer)


def execute(
    job: Job, path: Path, options: RunOptions, progress: Callable[[float], None] | None
) -> Summary:
    """Run the members that no earlier attempt finished, and write the file."""
    job, partial = replace(job, step_limit=options.step_limit), journal_path(path)
    _check_room(job, partial, unfinished_path(path))
    runner = Runner(job.run, options, job.members.closures)
    with ExitStack() as running:
        running.enter_context(runner)  # first, so that a wrong address leaves no journal
        with open_journal(partial, fingerprint(job)) as journal:
            _run_unfinished(job, runner, journal, progress)
            running.close()
            summary = write_sweep(path, job, journal)
    partial.unlink(missing_ok=True)
    return summary


def _run_unfinished(
    job: Job,
    runner: Runner[int, Block],
    journal: Journal,
    progress: Callable[[float], None] | None,
) -> None:
    finished, total = journal.numbers(), len(job.members)
    done = sum(len(job.span(number)) for number in finished)
    if done:
        log.info("Resuming: %d of %d members are done.", done, total)
    for block in runner.map([k for k in range(job.block_count) if k not in finished]):
        if isinstance(block, Failure):  # not a member's, which the block would hold
            raise RunError(f"the sweep could not go on: {block.reason}")
        journal.add(block)
        done += len(job.span(block.number))
        if progress:
            progress(done / total)


def _size(job: Job) -> int:
    return len(job.members) * job.layout.dtype.itemsize


def _bytes_on_disk(path: Path) -> int:
    """A file that is written in scattered pieces has holes, which take no room."""
    if not path.exists():
        return 0
    stat = path.stat()
    return min(stat.st_size, 512 * getattr(stat, "st_blocks", stat.st_size))


def _check_room(job: Job, partial: Path, unfinished: Path) -> None:
    """The journal stays until the file is whole. Both reuse the room of an earlier attempt's."""
    needed = 2 * _size(job) - sum(_bytes_on_disk(left) for left in (partial, unfinished))
    if needed > (free := shutil.disk_usage(partial.parent).free):
        raise InputError(
            f"the sweep needs {needed / 1e9:.3g} GB in {partial.parent}, which has "
            f"{free / 1e9:.3g} GB free. Keep fewer variables or times, or write elsewhere."
        )
