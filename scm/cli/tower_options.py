"""The options and messages that `scm diagnose`, `scm fit` and `scm inspect` share."""

import argparse
import glob
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import xarray as xr

from scm.cli.common import split_assignments
from scm.errors import date_text, some_of
from scm.inputs.options import STAMPS
from scm.inputs.times import DATE_ORDERS

_MOST_NAMES = 6
_SINGLE = ("layout", "stamps", "date_order", "missing", "utc_offset")


def add_reading_options(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("reading tower files; `scm inspect` shows the outcome")
    group.add_argument(
        "--layout", type=Path, metavar="layout.yaml", help="from `scm inspect -o`, corrected"
    )
    for flag, metavar, meaning in (
        (
            "--column",
            "QUANTITY=NAME",
            "your name for it, as in speed=WS, z=level or speed_10m=cup1",
        ),
        ("--units", "QUANTITY=UNIT", "as in temperature=degC or time=s"),
        ("--sensor-heights", "NAME=Z,...", "heights in m, as in WS_1_1_1=8,WS_1_2_1=4"),
        ("--sensors", "TAG,...", "the booms or sites to use, as in N"),
        ("--exclude", "NAME,...", "leave out columns or levels, as in T_15m, 'RH*' or 2m"),
        ("--positive", "FLUX=up|down,...", "the way that a flux counts, as in heat_flux=down"),
    ):
        group.add_argument(
            flag, action="append", default=[], metavar=metavar, help=f"{meaning}; may be repeated"
        )
    group.add_argument("--stamps", choices=STAMPS, help="the part of its period that a time marks")
    group.add_argument(
        "--utc-offset", metavar="HOURS", help="of times that state no zone: 2, -6, Europe/Berlin"
    )
    group.add_argument("--date-order", choices=DATE_ORDERS, help="for dates such as 01/02/2024")
    group.add_argument(
        "--missing",
        action="append",
        type=float,
        metavar="NUMBER",
        help="another number that marks a gap; may be repeated",
    )
    return group


def add_tower_options(parser: argparse.ArgumentParser) -> None:
    group = add_reading_options(parser)
    group.add_argument("--average", metavar="PERIOD", help="average records first, as in 30min")
    group.add_argument(
        "--pressure", metavar="P", help="at the ground; default: as measured, or else 1000hPa"
    )


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of `reading_from` that the user gave."""
    # A comma before the `=` belongs to the name.
    heights = [
        pair for word in arguments.sensor_heights for pair in re.findall(r"[^,][^=]*=?[^,]*", word)
    ]
    signs = [pair for word in arguments.positive for pair in word.split(",")]
    options = {
        "positive": split_assignments(signs, "--positive"),
        "columns": split_assignments(arguments.column, "--column"),
        "units": split_assignments(arguments.units, "--units"),
        "sensor_heights": split_assignments(heights, "--sensor-heights"),
        "sensors": [tag.strip() for word in arguments.sensors for tag in word.split(",")],
        "exclude": [name for word in arguments.exclude for name in re.split(r",(?![ )\]])", word)],
    } | {key: vars(arguments)[key] for key in _SINGLE}
    return {key: value for key, value in options.items() if value not in (None, {}, [])}


def tower_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments that the user gave."""
    own = {"average": arguments.average, "pressure": arguments.pressure}
    return reading_options(arguments) | {key: text for key, text in own.items() if text is not None}


def input_files(words: Iterable[str]) -> list[Path]:
    """The files, with patterns expanded: Windows shells leave that to the program."""
    files: list[Path] = []
    for word in words:
        matches = [] if Path(word).exists() else sorted(glob.glob(word))  # noqa: PTH207
        files += map(Path, matches or [word])
    return files


def describe_reading(result: xr.Dataset) -> list[str]:
    """What was read and what was not, so that a misnamed column shows."""
    time = result.time.values
    ends = [
        f"{end:g} s" if time.dtype.kind == "f" else date_text(end) for end in (time[0], time[-1])
    ]
    span = (
        f"{len(time)} records, {ends[0]} to {ends[1]}" if len(time) > 1 else f"1 record, {ends[0]}"
    )
    lines = [f"{result.attrs['observations']}: {span} {result.attrs.get('time_zone', '')}".rstrip()]
    for title, key in (("read", "columns_used"), ("not used", "columns_passed_over")):
        if names := [name for name in result.attrs[key].split(", ") if name]:
            lines.append(f"  {title + ':':13}{some_of(names, _MOST_NAMES)}")
    if result.attrs["assumed"]:
        lines.append(f"  assumed:     {result.attrs['assumed']}")
    return lines
