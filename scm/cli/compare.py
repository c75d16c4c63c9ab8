"""`scm compare`"""

import argparse
import sys
from pathlib import Path

import numpy as np
import xarray as xr

from scm.cli import common, period_files
from scm.cli.study_folder import checked_folder, staged
from scm.cli.study_options import add_study_options, request_from, run_options
from scm.files import safe_stem, write_text
from scm.output.csv_writer import write_csv
from scm.output.netcdf import write_netcdf
from scm.plots.comparison.report import case_page, ranking_report, report
from scm.plots.comparison.score_table import (
    as_text,
    fitted_note,
    hides_errors,
    period,
    rank_table,
    ranking_key,
    ranking_table,
    summary_table,
    weight_table,
)
from scm.studies.comparison.dataset import ranked, score_columns
from scm.studies.comparison.driver import PeriodsPlan, Plan, plan_comparison, run_plan
from scm.studies.comparison.outcome import FAILED, NOT_APPLICABLE
from scm.studies.comparison.ranking import ranking_columns
from scm.studies.runner import RunOptions

_NETCDF, _SCORES, _REPORT = "compare.nc", "scores.csv", "report.html"
_FIGURE, _GALLERY = "compare.png", "closures.png"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_options(parser, "compare")
    parser.add_argument(
        "--closures",
        action="append",
        metavar="A,B,...",
        help="names, or variants such as sorbjan:asymptotic_length=25; default: all",
    )


def execute(arguments: argparse.Namespace) -> int:
    common.load_plugins(arguments)
    options = run_options(arguments)
    closures = arguments.closures and ",".join(arguments.closures)
    source = arguments.case[0] if len(arguments.case) == 1 else arguments.case or None
    plan = plan_comparison(source, closures, request_from(arguments), arguments.suite)
    plot = not arguments.no_plot
    if isinstance(plan, PeriodsPlan):
        names, within, outdated = period_files.names(plot), [], [*period_files.FIGURES.values()]
    else:
        stems = _case_stems(plan)
        names = [_NETCDF, _SCORES, *[_FIGURE] * plot, *[_GALLERY] * (plot and not stems), _REPORT]
        within = [f"{stem}.nc" for stem in stems.values()]
        outdated = [*period_files.FIGURES.values(), *(f"{s}_{_GALLERY}" for s in stems.values())]
    inputs = [*plan.files, *arguments.plugin]
    default = f"{safe_stem(plan.name)}_compare"
    folder = checked_folder(arguments.output, default, names + within, inputs)
    with staged(folder, outdated) as stage:
        if isinstance(plan, PeriodsPlan):
            result = _compare_periods(plan, options, stage, plot)
        elif plan.several:
            result = _rank(plan, options, stage, stems, plot)
        else:
            result = _compare(plan, options, stage, plot)
    print(f"Wrote {', '.join(names + ['cases/'] * bool(within))} in {folder}")
    status = _tell_of_absent(result)
    # Among all closures, one that does not suit the case is to be expected.
    return int(FAILED in status or (plan.named and NOT_APPLICABLE in status))


def _case_stems(plan: Plan) -> dict[str, str]:
    """Where each of several cases goes. Numbers keep apart names that make the same stem."""
    names = plan.cases if plan.several else ()
    return {name: f"cases/{k}_{safe_stem(name)}" for k, name in enumerate(names, 1)}


def _compare(plan: Plan, options: RunOptions, folder: Path, plot: bool) -> xr.Dataset:
    with common.progress_bar(plan.runs, plan.name) as progress:
        comparison = run_plan(plan, options, progress)
    best_first = ranked(comparison)
    print(f"{comparison.title}, {period(comparison)}:\n{as_text(summary_table(best_first))}")
    if hides_errors(best_first):
        print(f"The errors in the rank, each over its scale:\n{as_text(rank_table(best_first))}")
    if note := fitted_note(best_first):
        print(note)
    write_csv(folder / _SCORES, score_columns(best_first))
    figures = _write_case(comparison, folder / _NETCDF, folder / _GALLERY, plot)
    write_text(folder / _REPORT, report(best_first, figures))
    return comparison


def _rank(
    plan: Plan, options: RunOptions, folder: Path, stems: dict[str, str], plot: bool
) -> xr.Dataset:
    pages = {}

    def write(name: str, comparison: xr.Dataset) -> None:
        netcdf, gallery = (folder / f"{stems[name]}{end}" for end in (".nc", f"_{_GALLERY}"))
        pages[name] = case_page(comparison, _write_case(comparison, netcdf, gallery, plot), 3)

    with common.progress_bar(plan.runs, plan.name) as progress:
        ranking = run_plan(plan, options, progress, write)
    print(f"{as_text(ranking_table(ranking))}\n{ranking_key(ranking)}")
    print(f"\nEvery regime weighs the same:\n{as_text(weight_table(ranking))}")
    if "diurnal" in ranking.case_regime:
        print("In a diurnal case, the ground heats the air at some times and cools it at others.")
    write_netcdf(ranking, folder / _NETCDF)
    write_csv(folder / _SCORES, ranking_columns(ranking))
    if plot:
        from scm.plots.comparison.suite import figure
        from scm.plots.style import save_figure

        save_figure(figure(ranking), folder / _FIGURE, dpi=110, kind="suite")
    write_text(folder / _REPORT, ranking_report(ranking, pages))
    return ranking


def _write_case(comparison: xr.Dataset, netcdf: Path, each: Path, plot: bool) -> list[bytes]:
    """Returns the overlay and the gallery as PNG, if they are drawn."""
    write_netcdf(comparison, netcdf)
    if not plot:
        return []
    from scm.plots.comparison.each_member import gallery
    from scm.plots.comparison.figure import figure  # Matplotlib is slow to import
    from scm.plots.style import save_figure

    overlay, best_first = netcdf.with_suffix(".png"), ranked(comparison)
    save_figure(figure(best_first), overlay, dpi=100, kind="compare")
    save_figure(gallery(best_first), each, dpi=100, kind="compare")
    return [overlay.read_bytes(), each.read_bytes()]


def _compare_periods(
    plan: PeriodsPlan, options: RunOptions, folder: Path, plot: bool
) -> xr.Dataset:
    with common.progress_bar(plan.runs, plan.name) as progress:
        result = run_plan(plan, options, progress)
    print(period_files.summary(result))
    period_files.write(result, folder, plot)
    return result


def _tell_of_absent(result: xr.Dataset) -> set[str]:
    """Name each run without a result, and return the statuses that occur."""
    status, told = result.get("run_status", result.status), set()
    for cell in map(tuple, np.argwhere(np.isin(status, (FAILED, NOT_APPLICABLE)))):
        labels = [result[dim].values[k] for dim, k in zip(status.dims, cell, strict=True)]
        reason = result.notes.values[cell]
        if (labels[0], reason) not in told:
            print(f"{status.values[cell]}: {' on '.join(labels)}: {reason}", file=sys.stderr)
        if "period" in status.dims:  # one reason may hold for hundreds
            told.add((labels[0], reason))
    return set(status.values.flat)
