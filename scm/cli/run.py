"""`scm run`"""

import argparse
import textwrap
from pathlib import Path

from scm.cli import common
from scm.cli.summary import summary
from scm.files import safe_stem
from scm.model import run
from scm.output.netcdf import write_netcdf
from scm.output.table import write_station_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_case_options(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE.nc",
        help="default: output/<name>.nc; FILE.csv writes the station series as a table instead",
    )
    common.add_no_plot_option(parser)


def execute(arguments: argparse.Namespace) -> int:
    case, plot = common.case_from(arguments), not arguments.no_plot
    inputs = [*case.files, *arguments.plugin]
    default = f"{safe_stem(case.name)}.nc"
    path = common.destination(arguments.output, default, inputs, plot, or_csv=True)
    with common.progress_bar(case.duration, case.name) as progress:
        dataset = run(case, progress=progress)
    (write_station_table if path.suffix.lower() == ".csv" else write_netcdf)(dataset, path)
    if case._recipe and case._recipe.chosen:
        print(textwrap.fill(f"From {case.start:%Y-%m-%d %H:%M} UTC: {case._recipe.chosen}.", 100))
    print(summary(dataset))
    print(f"Wrote {path}")
    if plot:
        common.draw(dataset, path)
    return 0
