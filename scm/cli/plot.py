"""`scm plot`"""

import argparse
from pathlib import Path

from scm.errors import InputError
from scm.files import check_destination
from scm.plots.plot import plot
from scm.plots.style import save_figure
from scm.provenance import FIGURE_SUFFIXES

_CHOICES = ("panels", "times", "heights", "top")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE.nc", help="output of any command")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="FIGURE",
        help="a .png, .pdf or .svg, on which several runs are overlaid; "
        "default: a PNG beside each file",
    )
    add(
        "--panels",
        metavar="A,B,...",
        help="such as wind,theta,bl_height,km_section; an unknown name lists them all",
    )
    add(
        "--times", metavar="TIMES", help="of the profiles, such as 3h,6h or 06:00; default: the end"
    )
    add(
        "--heights",
        metavar="A,B,...",
        help="of time series, or the levels of a tower to show, in m",
    )
    add("--top", metavar="HEIGHT", help="of the height axis, in m")


def execute(arguments: argparse.Namespace) -> int:
    files, chosen = arguments.files, arguments.output
    if chosen and chosen.suffix.lower() not in FIGURE_SUFFIXES:
        raise InputError(f"-o {chosen}: give a name that ends in .png, .pdf or .svg.")
    options = {name: getattr(arguments, name) for name in _CHOICES}
    for shown in [files] if chosen else [[path] for path in files]:
        figure = plot(shown, **options)
        destination = chosen or shown[0].with_suffix(".png")
        check_destination(destination, files)
        save_figure(figure, destination, kind="overlay" if len(shown) > 1 else None)
        print(f"Wrote {destination}")
    return 0
