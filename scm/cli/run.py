"""`scm run`"""

import argparse
import textwrap
from pathlib import Path

from scm.cli import common
from scm.cli.summary import summary
from scm.files import check_destination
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
    path = arguments.output
    if as_table := path is not None and path.suffix.lower() == ".csv":
        for written in (path, path.with_suffix(".png"))[: 1 + plot]:
            check_destination(written, inputs)
    else:
        path = common.netcdf_destination(path, case.name, inputs, plot)
    with common.progress_bar(case.duration, case.name) as progress:
        dataset = run(case, progress=progress)
    (write_station_table if as_table else write_netcdf)(dataset, path)
    if case._recipe and case._recipe.chosen:
        print(textwrap.fill(f"From {case.start:%Y-%m-%d %H:%M} UTC: {case._recipe.chosen}.", 100))
    print(summary(dataset))
    print(f"Wrote {path}")
    if plot:
        from scm.cli.plot import draw

        print(f"Wrote {draw(dataset, path.with_suffix('.png'))}")
    return 0
