"""The flags that the studies share."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from scm.cli import common
from scm.studies.runner import RunOptions
from scm.studies.suites import SUITES

if TYPE_CHECKING:
    from scm.studies.scored_cases import Request


def add_runner_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--workers", metavar="N", help="the number of processes; default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="run on this dask.distributed cluster")
    add(
        "--no-step-limit",
        action="store_true",
        help="let a run finish even if it takes a hundred times the others' steps",
    )


def run_options(arguments: argparse.Namespace) -> RunOptions:
    return RunOptions(arguments.workers, arguments.scheduler, not arguments.no_step_limit)


def add_study_options(parser: argparse.ArgumentParser, command: str) -> None:
    common.add_case_options(parser, closure=command == "calibrate", several=True)
    parser.add_argument(
        "--suite", metavar="NAME", help=f"a set of cases, in place of CASE: {', '.join(SUITES)}"
    )
    parser.add_argument(
        "--reference",
        action="append",
        metavar="NAME_OR_FILE",
        help="profiles or a tower's record, in CSV or NetCDF; default: the case's built-in one. "
        "Repeat it for each case, or for each file of one tower",
    )
    parser.add_argument(
        "--layout", metavar="FILE.yaml", help="how to read a tower's file; see `scm inspect`"
    )
    parser.add_argument(
        "--each",
        metavar="PERIOD",
        help="night, day, or a length such as 24h: split a mast's record, and run each period",
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help=f"default: output/<name>_{command}"
    )
    add_runner_options(parser)
    common.add_no_plot_option(parser)


def request_from(arguments: argparse.Namespace) -> "Request":
    from scm.studies.scored_cases import Request  # loads xarray, which a sweep never needs

    overrides = common.overrides_from(arguments)
    return Request(
        overrides, arguments.ignore, arguments.reference, arguments.layout, arguments.each
    )
