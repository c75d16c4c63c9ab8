"""`scm calibrate`"""

import argparse
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from scm.case.text import case_yaml
from scm.cli import common, period_files
from scm.cli.study_folder import checked_folder, staged
from scm.cli.study_options import add_study_options, request_from, run_options
from scm.files import safe_stem, write_text
from scm.output.csv_writer import write_csv
from scm.output.netcdf import write_netcdf
from scm.plots.comparison.score_table import as_text, period, ranking_table, summary_table
from scm.studies.calibration.driver import Calibration, run_plan
from scm.studies.calibration.plan import EACH, OPTIONS, Plan, plan_calibration
from scm.studies.calibration.uncertainty import INTERVAL_WORDS
from scm.studies.comparison.dataset import score_columns
from scm.studies.runner import RunOptions
from scm.studies.runner.journal import journal_path
from scm.studies.scoring.scores import added_last

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POSTERIOR = "posterior.nc"
_MOST_IN_MATRIX = 8  # parameters, for which a table with a column for each is printed
_INTERRUPTED = 130


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_options(parser, "calibrate")
    add = parser.add_argument
    add(
        "--fit",
        action="append",
        default=[],
        metavar="KEY=LOW:HIGH",
        help="a key and its bounds, such as closure.asymptotic_length=5:50; may be repeated",
    )
    add(
        "--leave-out",
        action="append",
        metavar="CASE",
        help=f"also score this case, or `{EACH}`, after a fit to the others; may be repeated. "
        "A,B are left out together, and a number deals the cases into that many groups",
    )
    add(
        "--smooth",
        nargs="?",
        const=True,
        metavar="STRENGTH",
        help="penalise the bends of fitted tables; the usual strength is 1",
    )
    add(
        "--posterior",
        action="store_const",
        const=True,
        help="also sample the posterior, with the bounds as the prior",
    )
    add("--draws", metavar="N", help="the length of each chain; default: until they converge")
    add("--seed", metavar="N", help="of the posterior; default: 0")


def execute(arguments: argparse.Namespace) -> int:
    common.load_plugins(arguments)
    options, plot = run_options(arguments), not arguments.no_plot
    plan = plan_calibration(
        arguments.case or None,
        common.split_assignments(arguments.fit, "--fit"),
        request_from(arguments),
        arguments.suite,
        **{key: getattr(arguments, key) for key in OPTIONS},
    )
    common.warn_of_idle_plugins(arguments, [pair.case.closure.name for pair in plan.pairs])
    files, inputs = _files(plan, plot), [*plan.files, *arguments.plugin]
    folder = checked_folder(arguments.output, f"{safe_stem(plan.name)}_calibrate", files, inputs)
    journal = journal_path(folder / _POSTERIOR)
    calibration = _run(plan, options, journal)
    print(_summary(plan, calibration))
    figures = [name for name in _files(plan, True) if name.endswith(".png")]
    with staged(folder, [*figures, "tables.png"]) as stage:
        _write(plan, calibration, stage, plot)
        if plot:
            _draw(plan, calibration, stage)
        written = sorted(path.name + "/" * path.is_dir() for path in stage.iterdir())
    print(f"Wrote {', '.join(written)} in {folder}")
    if calibration.posterior is None and (earlier := folder / _POSTERIOR).exists():
        print(f"warning: {earlier} and its bands are from an earlier fit.", file=sys.stderr)
    if not plan.sampling:
        return 0
    if calibration.posterior is None or calibration.posterior.interrupted:
        print(f"Stopped. The same command will resume from {journal}.", file=sys.stderr)
        return _INTERRUPTED
    if calibration.posterior.converged:
        journal.unlink(missing_ok=True)
    else:
        print(f"The same command with more --draws will carry on from {journal}.")
    return 0


def _run(plan: Plan, options: RunOptions, journal: Path) -> Calibration:
    with common.progress_bar(1.0, "posterior") as show, ExitStack() as fitting:
        tried = fitting.enter_context(common.progress_bar(None, plan.name))

        def sampled(share: float) -> None:
            fitting.close()
            show(share)

        return run_plan(plan, options, tried, sampled, journal)


def _stems(plan: Plan) -> list[str]:
    """Of each case's own files."""
    if plan.suite:
        return [f"calibrated_{safe_stem(pair.name)}" for pair in plan.pairs]
    return ["calibrated", *(f"calibrated_{n}" for n in range(2, len(plan.pairs) + 1))]


def _mast_folders(plan: Plan) -> list[str]:
    several = [f"{k}_{safe_stem(split.name)}/" for k, split in enumerate(plan.splits, 1)]
    return [""] if len(several) == 1 else several


def _files(plan: Plan, plot: bool) -> list[str]:
    """Those whose names are known before the work."""
    files = ["parameters.csv", "scans.csv", "scans.png", *["left_out.csv"] * bool(plan.leave_out)]
    files += ["tables.png"] * bool(plan.free.in_table.any())
    files += [_POSTERIOR, "posterior.png", "bands.csv", "bands.png"] * bool(plan.sampling)
    if plan.splits:
        files += [mast + name for mast in _mast_folders(plan) for name in period_files.names(plot)]
    else:
        files += ["scores.csv", *(stem + end for stem in _stems(plan) for end in (".yaml", ".png"))]
    return [name for name in files if plot or not name.endswith(".png")]


def _summary(plan: Plan, calibration: Calibration) -> str:
    def text(table: pd.DataFrame, notation: str) -> str:
        return str(table.to_string(float_format=notation.format, na_rep="–"))

    parameters, posterior = calibration.parameters, calibration.posterior
    source = "a linear estimate"
    if posterior is not None:
        source = f"the posterior: {posterior.chain.size} chains of {posterior.draw.size} draws"
    tables = [f"{text(parameters, '{:.4g}')}\nThe {INTERVAL_WORDS}s are from {source}."]
    searches = calibration.searches.rename(lambda row: row + 1).rename_axis("search")
    if len(parameters) <= _MOST_IN_MATRIX:
        tables.append(text(searches, "{:.4g}"))
    if 1 < len(parameters) <= _MOST_IN_MATRIX:
        tables.append(text(calibration.correlation.rename_axis("correlation"), "{:.2f}"))
    for comparison in calibration.comparisons:
        if plan.splits:
            tables.append(period_files.summary(comparison))
            continue
        heading = f"{comparison.title} against {comparison.reference}, {period(comparison)}:"
        fitted = f"Fitted: {', '.join(comparison.overall_error.quantities.split())}."
        if others := comparison.overall_error.other_quantities.split():
            fitted += f" Scored, but not fitted: {', '.join(others)}."
        tables.append(f"{heading}\n{as_text(summary_table(comparison))}\n{fitted}")
    if calibration.ranking is not None:
        tables.append(f"The suite's errors:\n{as_text(ranking_table(calibration.ranking))}")
    if calibration.left_out is not None:
        scores = calibration.left_out.drop(columns=parameters.index)
        tables.append(f"Each case in the fit, and left out of it:\n{text(scores, '{:.3f}')}")
    return "\n\n".join(tables)


def _write(plan: Plan, calibration: Calibration, folder: Path, plot: bool) -> None:
    stems = _stems(plan)
    if plan.splits:
        stems = [f"cases/{safe_stem(c.name)}_{c.start:%Y-%m-%dT%H%M}" for c in calibration.cases]
        for mast, comparison in zip(_mast_folders(plan), calibration.comparisons, strict=True):
            period_files.write(comparison, folder / mast, plot)
    else:
        write_csv(folder / "scores.csv", _scores(calibration))
    heading = f"# Fitted by `scm calibrate`: {', '.join(plan.free.places)}\n"
    for stem, case in zip(stems, calibration.cases, strict=True):
        write_text(folder / f"{stem}.yaml", heading + case_yaml(case))
    # Columns that were added later come last, so that the others keep their places.
    first, later = (
        calibration.parameters.loc[:, :"high"],
        calibration.parameters.loc[:, "interval_low":],
    )
    correlation = calibration.correlation.add_prefix("correlation with ")
    write_csv(folder / "parameters.csv", first.join([correlation, later]).reset_index())
    write_csv(folder / "scans.csv", calibration.scans)
    if calibration.left_out is not None:
        write_csv(folder / "left_out.csv", calibration.left_out.reset_index())
    if calibration.posterior is not None:
        write_netcdf(calibration.posterior, folder / _POSTERIOR, also_in="posterior")
    if calibration.bands is not None:
        write_csv(folder / "bands.csv", calibration.bands)


def _scores(calibration: Calibration) -> pd.DataFrame:
    scores = []
    for comparison in calibration.comparisons:
        table = pd.DataFrame(score_columns(comparison)).drop(columns="rank")
        table.insert(2, "reference", comparison.reference)
        scores.append(table.rename(columns={"closure": "stage"}))
    joined = pd.concat(scores)
    return joined[added_last(joined.columns)]


def _draw(plan: Plan, calibration: Calibration, folder: Path) -> None:
    from scm.plots import calibration as plots  # Matplotlib is slow to import
    from scm.plots import posterior
    from scm.plots.comparison.figure import figure
    from scm.plots.style import save_figure

    def save(drawing: "Figure", stem: str, kind: str = "calibrate") -> None:
        save_figure(drawing, folder / f"{stem}.png", dpi=110, kind=kind)

    if not plan.splits:
        for stem, comparison in zip(_stems(plan), calibration.comparisons, strict=True):
            save(figure(comparison), stem, "compare")
    save(plots.scans_figure(calibration, plan.name), "scans")
    if plan.free.in_table.any():
        save(plots.tables_figure(calibration, plan.name), "tables")
    if calibration.posterior is not None:
        save(posterior.figure(calibration.posterior), "posterior", "posterior")
    if calibration.bands is not None:
        save(plots.bands_figure(calibration.bands, plan.name), "bands")
