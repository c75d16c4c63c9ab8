"""`scm calibrate`"""

import argparse
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from scm.case.text import case_yaml
from scm.cli import common
from scm.cli.study_folder import checked_folder, staged
from scm.cli.study_options import add_study_options, request_from, run_options
from scm.files import safe_stem, write_text
from scm.output.csv_writer import write_csv
from scm.plots.comparison.score_table import as_text, period, ranking_table, summary_table
from scm.studies.calibration.driver import Calibration, run_plan
from scm.studies.calibration.plan import EACH, plan_calibration
from scm.studies.comparison.dataset import score_columns
from scm.studies.scoring.scores import added_last


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_options(parser, "calibrate")
    parser.add_argument(
        "--fit",
        action="append",
        default=[],
        metavar="KEY=LOW:HIGH",
        help="a key and its bounds, such as closure.asymptotic_length=5:50; may be repeated",
    )
    parser.add_argument(
        "--leave-out",
        action="append",
        metavar="CASE",
        help=f"also score this case, or `{EACH}`, after a fit to the others; may be repeated",
    )


def execute(arguments: argparse.Namespace) -> int:
    common.load_plugins(arguments)
    options = run_options(arguments)
    fit = common.split_assignments(arguments.fit, "--fit")
    plan = plan_calibration(
        arguments.case or None, fit, request_from(arguments), arguments.suite, arguments.leave_out
    )
    common.warn_of_idle_plugins(arguments, [pair.case.closure.name for pair in plan.pairs])
    stems = ["calibrated", *(f"calibrated_{n}" for n in range(2, len(plan.pairs) + 1))]
    if plan.suite:
        stems = [f"calibrated_{safe_stem(pair.name)}" for pair in plan.pairs]
    suffixes = [".yaml"] if arguments.no_plot else [".yaml", ".png"]
    files = [stem + suffix for stem in stems for suffix in suffixes]
    files += ["parameters.csv", "scores.csv", *["left_out.csv"] * bool(plan.leave_out)]
    files += [f"scans{suffix}" for suffix in ([".csv"] if arguments.no_plot else [".csv", ".png"])]
    inputs = [*plan.files, *arguments.plugin]
    folder = checked_folder(arguments.output, f"{safe_stem(plan.name)}_calibrate", files, inputs)
    # The number of trials is not known beforehand.
    with tqdm(desc=plan.name, unit=" trials", leave=False, delay=1, disable=None) as counter:
        calibration = run_plan(plan, options, lambda count: counter.update(count - counter.n))
    print(_summary(calibration))
    with staged(folder, [f"{stem}.png" for stem in (*stems, "scans")]) as stage:
        _write(calibration, stage, stems)
        if not arguments.no_plot:
            _draw(calibration, plan.name, stage, stems)
    print(f"Wrote {', '.join(files)} in {folder}")
    return 0


def _summary(calibration: Calibration) -> str:
    def text(table: pd.DataFrame, notation: str) -> str:
        return str(table.to_string(float_format=notation.format, na_rep="–"))

    tables = [text(calibration.parameters, "{:.5g}")]
    searches = calibration.searches.rename(lambda row: row + 1).rename_axis("search")
    tables.append(text(searches, "{:.4g}"))
    if len(calibration.parameters) > 1:
        tables.append(text(calibration.correlation.rename_axis("correlation"), "{:.2f}"))
    for comparison in calibration.comparisons:
        heading = f"{comparison.title} against {comparison.reference}, {period(comparison)}:"
        fitted = f"Fitted: {', '.join(comparison.overall_error.quantities.split())}."
        if others := comparison.overall_error.other_quantities.split():
            fitted += f" Scored, but not fitted: {', '.join(others)}."
        tables.append(f"{heading}\n{as_text(summary_table(comparison))}\n{fitted}")
    if calibration.ranking is not None:
        tables.append(f"The suite's errors:\n{as_text(ranking_table(calibration.ranking))}")
    if calibration.left_out is not None:
        scores = calibration.left_out.drop(columns=calibration.parameters.index)
        tables.append(f"Each case in the fit, and left out of it:\n{text(scores, '{:.3f}')}")
    return "\n\n".join(tables)


def _write(calibration: Calibration, folder: Path, stems: list[str]) -> None:
    heading = f"# Fitted by `scm calibrate`: {', '.join(calibration.parameters.index)}\n"
    for stem, case in zip(stems, calibration.cases, strict=True):
        write_text(folder / f"{stem}.yaml", heading + case_yaml(case))
    scores = []
    for comparison in calibration.comparisons:
        table = pd.DataFrame(score_columns(comparison)).drop(columns="rank")
        table.insert(2, "reference", comparison.reference)
        scores.append(table.rename(columns={"closure": "stage"}))
    correlation = calibration.correlation.add_prefix("correlation with ")
    write_csv(folder / "parameters.csv", calibration.parameters.join(correlation).reset_index())
    joined = pd.concat(scores)
    write_csv(folder / "scores.csv", joined[added_last(joined.columns)])
    write_csv(folder / "scans.csv", calibration.scans)
    if calibration.left_out is not None:
        write_csv(folder / "left_out.csv", calibration.left_out.reset_index())


def _draw(calibration: Calibration, name: str, folder: Path, stems: list[str]) -> None:
    from scm.plots.calibration import figure as scans
    from scm.plots.comparison.figure import figure  # Matplotlib is slow to import
    from scm.plots.style import save_figure

    for stem, comparison in zip(stems, calibration.comparisons, strict=True):
        save_figure(figure(comparison), folder / f"{stem}.png", dpi=110, kind="compare")
    save_figure(scans(calibration, name), folder / "scans.png", dpi=110, kind="calibrate")
