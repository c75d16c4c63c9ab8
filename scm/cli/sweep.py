"""`scm sweep`"""

import argparse
import sys
from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from scm.bases.load import load_case
from scm.case.overrides import as_mapping, is_within
from scm.cli import common
from scm.cli.study_options import add_runner_options, run_options
from scm.errors import InputError, warn
from scm.files import safe_stem
from scm.studies.runner.journal import journal_path
from scm.studies.study_file import Study, read_study
from scm.studies.sweep import driver
from scm.studies.sweep.job import Job
from scm.studies.sweep.members import Design, Members
from scm.studies.sweep.sensitivity import CONFIDENCE, Indices

_STUDY_KEYS = (
    "vary",
    "samples",
    "sobol",
    "members",
    "seed",
    "reference",
    "layout",
    "variables",
    "times",
)
_HEADLINES, _MOST_TABLES = ("ustar", "surface_wtheta", "bl_height", "overall_error"), 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_case_options(parser)
    add = parser.add_argument
    add(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=VALUES",
        help="A,B,C or [log:]START:STOP:COUNT; [log:]LOW:HIGH with --samples or --sobol. "
        "KEY+KEY share their values. May be repeated",
    )
    add("--samples", metavar="N", help="draw a Latin hypercube sample in place of a grid")
    add("--sobol", metavar="N", help="Sobol indices, from N × (keys + 2) members; a power of 2")
    add("--members", metavar="FILE", help="a table with a column for each key, in place of --vary")
    add(
        "--reference",
        action="append",
        metavar="NAME_OR_FILE",
        help="score each member, as `scm compare` does; repeat it for a tower's several files",
    )
    add("--layout", metavar="FILE.yaml", help="how to read a tower's file; see `scm inspect`")
    add("--seed", metavar="N", help="of the sample; default: 0")
    add("--variables", metavar="A,B,...", help="those to keep; default: all, if they are small")
    add("--times", metavar="TIMES", help="those to keep: all, final, or a list such as 3h,6h")
    add("-o", "--output", type=Path, metavar="FILE.nc", help="default: output/<name>.nc")
    add_runner_options(parser)
    common.add_no_plot_option(parser)


def execute(arguments: argparse.Namespace) -> int:
    common.load_plugins(arguments)
    options = run_options(arguments)
    study = read_study(arguments.case, "sweep", _STUDY_KEYS)
    job, plot = _plan(arguments, study), not arguments.no_plot
    case = job.members.base
    inputs = [*job.files, *arguments.plugin, *([study.path] if study else [])]
    default = f"{safe_stem((study or case).name)}.nc"
    path = common.destination(arguments.output, default, inputs, plot)
    print(_outline(job), flush=True)
    with common.progress_bar(1.0, case.name) as show:

        def progress(share: float) -> None:
            if plot:
                _prepare_figure()
            show(share)

        try:
            summary = driver.execute(job, path, options, progress)
        except KeyboardInterrupt:
            if (journal := journal_path(path)).exists():
                print(f"\nThe same command will resume from {journal}.", end="", file=sys.stderr)
            raise
    for message in summary.warnings:
        warn(message)
    for message in summary.failures:
        print(f"error: {message}", file=sys.stderr)
    if summary.indices:
        print(_indices_table(summary.indices, job))
    print(f"Wrote {path}" + (f", with {summary.failed} missing" if summary.failed else ""))
    if plot:
        print(f"Wrote {_draw(path)}")
    return 1 if summary.failed else 0


def _draw(path: Path) -> Path:
    from scm.plots.style import save_figure
    from scm.plots.sweep.figure import figure_of_view
    from scm.plots.sweep.view import view_of_file

    picture = path.with_suffix(".png")
    save_figure(figure_of_view(view_of_file(path)), picture, kind="sweep")
    return picture


@cache
def _prepare_figure() -> None:
    """Load Matplotlib while the other cores are still at work."""
    from scm.plots.sweep.figure import warm_up

    warm_up()


def _plan(arguments: argparse.Namespace, study: Study | None) -> Job:
    """A flag goes before the study file's key of the same name."""
    overrides = common.overrides_from(arguments)
    load = study.load_case if study else partial(load_case, arguments.case)
    case = load(overrides, ignore=arguments.ignore)
    written = _settings(study) if study else {}
    flags = {key: value for key in _STUDY_KEYS if (value := getattr(arguments, key)) is not None}
    varied = common.split_assignments(arguments.vary, "--vary")
    vary = written.get("vary", {})
    options = written | flags | {"vary": vary | varied if isinstance(vary, dict) else vary}

    def place(key: str) -> str:
        option, _, entry = key.partition(".")
        from_flag = entry in varied if entry else flags.get(option) or option not in written
        if study and not from_flag:
            return f"{study.origin.place(key)}: {entry or option}"
        return f"--{option} {entry}".strip()

    job = driver.plan(case, options, place)
    _check_nothing_undone((study.overrides if study else {}) | overrides, job.members)
    return job


def _settings(study: Study) -> dict[str, Any]:
    """Its files lie beside it."""
    settings = dict(study.settings)
    for key in ("members", "layout"):
        if isinstance(settings.get(key), str):
            settings[key] = study.path.parent / settings[key]
    if "reference" in settings:
        from scm.studies.references import BUILT_IN  # loads xarray

        given = settings["reference"]
        names = given if isinstance(given, list) else [given]
        settings["reference"] = [study.locate("reference", name, BUILT_IN) for name in names]
    return settings


def _check_nothing_undone(overrides: Mapping[str, Any], members: Members) -> None:
    member = next(members.valid_cases())
    for key in overrides:
        replaced = any(is_within(key, varied) for varied in members.keys)
        if replaced or (_holds(members.base, key) and not _holds(member, key)):
            raise InputError(
                f"{key} is set, but a varied key replaces it in every member. Leave it out, or "
                "vary it too."
            )


def _holds(node: Any, key: str) -> bool:
    for part in key.split("."):
        node = None if node is None or isinstance(node, float) else as_mapping(node).get(part)
    return node is not None


def _outline(job: Job) -> str:
    members, layout = job.members, job.layout
    count = len(members)
    shape = " × ".join(f"{size} {name}" for name, size in members.sizes.items())
    design = {
        Design.GRID: shape,
        Design.HYPERCUBE: f"a Latin hypercube, seed {members.seed}",
        Design.SOBOL: f"for Sobol indices, seed {members.seed}",
        Design.TABLE: "from the table",
    }[members.design]
    closures = job.closure_labels
    heading = members.base.name + (f" with {closures[0]}" if len(closures) == 1 else "")
    records = 1 if layout.times is None else len(layout.times)
    when = "one time" if records == 1 else f"{records} times"
    if layout.final_profiles and records > 1:
        when += ", but profiles only at the end"
    return (
        f"{heading}: {count} members ({design}). Keeping {len(layout.variables)} "
        f"variables at {when}: {count * layout.dtype.itemsize / 1e6:,.1f} MB."
    )


def _indices_table(indices: Indices, job: Job) -> str:
    """Of a few quantities; the file has them all."""
    names, keys = indices.quantities, [axis.name for axis in job.members.axes]
    if len(names) > _MOST_TABLES:
        names = [name for name in names if name in _HEADLINES] or names[:_MOST_TABLES]
    width = max(map(len, [*keys, *names])) + 4
    lines = [f"Sobol indices, with {100 * CONFIDENCE:g} % confidence intervals:"]
    for name in names:
        values = indices.values[indices.quantities.index(name)].round(2) + 0.0  # no "-0.00"
        if np.isnan(values).any():
            lines.append(f"{name:{width}}none: it is constant, or missing in too many members")
            continue
        lines.append(f"{name:{width}}{'first order':24}total")
        for column in np.argsort(-values[0, 1], kind="stable"):
            cells = ["{:.2f} ({:.2f} to {:.2f})".format(*one) for one in values[..., column].T]
            lines.append(f"  {keys[column]:{width - 2}}{cells[0]:24}{cells[1]}")
    return "\n".join(lines)
