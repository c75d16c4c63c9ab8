"""`scm converge`"""

import argparse
import math
from collections.abc import Iterable
from pathlib import Path

import xarray as xr

from scm.cli import common
from scm.files import safe_stem
from scm.output.netcdf import write_netcdf
from scm.studies.convergence.driver import REFINEMENTS, converge
from scm.studies.convergence.grid_errors import LABELS
from scm.studies.convergence.trial_grids import Change


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_case_options(parser)
    parser.add_argument(
        "--refinements",
        type=int,
        default=REFINEMENTS,
        metavar="N",
        help=f"double the levels N times; default: {REFINEMENTS}",
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE.nc", help="default: output/<name>_converge.nc"
    )
    common.add_no_plot_option(parser)


def execute(arguments: argparse.Namespace) -> int:
    case, plot = common.case_from(arguments), not arguments.no_plot
    inputs = [*case.files, *arguments.plugin]
    default = safe_stem(f"{case.name}_converge") + ".nc"
    path = common.destination(arguments.output, default, inputs, plot)
    with common.progress_bar(1.0, case.name) as progress:
        dataset = converge(case, refinements=arguments.refinements, progress=progress)
    write_netcdf(dataset, path)
    print(_table(dataset))
    print(f"Wrote {path}")
    if plot:
        common.draw(dataset, path)
    return 0


def _row(start: str, values: Iterable[float], end: str = "") -> str:
    cells = "".join(f"{'-' if math.isnan(value) else f'{value:.2f}':>11}" for value in values)
    return f"  {start:<24}{cells}  {end}".rstrip()


def _table(dataset: xr.Dataset) -> str:
    attrs, labels = dataset.attrs, [LABELS[name] for name in dataset.quantity.values]
    lines = [
        f"{attrs['title']} with {attrs['closure_label']}: errors in % against the finest grid",
        f"  {'levels':>6}{'first cell (m)':>18}" + "".join(f"{n:>11}" for n in labels),
    ]
    for row in range(dataset.sizes["run"] - 1):
        run = dataset.isel(run=row)
        marks = {
            "the case's own": run.change == Change.EVEN and run.refinement == 0,
            "enough": run.enough,
            "failed": run.error.isnull().all(),
        }
        start = f"{int(run.levels):>6}{float(run.first_spacing):>18.3g}"
        lines.append(_row(start, 100 * run.error.values, ", ".join(k for k in marks if marks[k])))
    lid = dataset.isel(run=-1)
    return "\n".join(
        [
            *lines,
            _row("to add: the finest's own", 100 * dataset.finest_error.values),
            _row("top raised by half", 100 * lid.error.values),
            _row("observed order", dataset.order.values),
            attrs["verdict"],
        ]
    )
