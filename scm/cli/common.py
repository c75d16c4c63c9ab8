"""Options and feedback that several commands share."""

import argparse
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scm.bases.load import load_case
from scm.case import Case
from scm.case.processes import PROCESSES
from scm.column.registry import builtin_names
from scm.errors import InputError, warn
from scm.files import check_destination
from scm.inputs.yaml_text import parse_yaml
from scm.provenance import NETCDF_SUFFIXES

if TYPE_CHECKING:
    import xarray as xr

_QUIET_SECONDS = 1.0


def add_plugin_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plugin",
        action="append",
        default=[],
        type=Path,
        metavar="FILE.py",
        help="load closures of your own; may be repeated",
    )


def add_no_plot_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-plot", action="store_true", help="write no figure")


def load_plugins(arguments: argparse.Namespace) -> None:
    if arguments.plugin:
        from scm.column import plugin_files

        plugin_files.load_plugins(arguments.plugin)


def warn_of_idle_plugins(arguments: argparse.Namespace, closures: Iterable[str]) -> None:
    """Loading a plugin does not choose its closure, which is easily forgotten."""
    if arguments.plugin and (used := set(closures)) <= set(builtin_names()):
        warn(
            f"--plugin only loads closures, and the one in use is {', '.join(sorted(used))}. "
            "Choose yours with --closure NAME."
        )


def add_case_options(
    parser: argparse.ArgumentParser, closure: bool = True, several: bool = False
) -> None:
    parser.add_argument(
        "case",
        metavar="CASE",
        nargs="*" if several else None,
        help="a YAML, DEPHY, LS2D or ERA5 file, an earlier output, or a bundled case's name"
        + "; or several of these, or one study file" * several,
    )
    if closure:
        parser.add_argument("--closure", metavar="NAME", help="replace the case's closure block")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change one key, such as grid.levels=128; may be repeated",
    )
    parser.add_argument(
        "--ignore",
        action="append",
        default=[],
        metavar="A,B",
        help=f"run without these processes: {', '.join(PROCESSES)}",
    )
    add_plugin_option(parser)


def split_assignments(words: Iterable[str], flag: str) -> dict[str, str]:
    """The KEY=TEXT words of a repeated flag."""
    assignments: dict[str, str] = {}
    for word in words:
        key, _, text = (part.strip() for part in word.partition("="))
        if not (key and text):
            raise InputError(f"{flag} {word}: write KEY=VALUE, with no spaces around the `=`.")
        if key in assignments:
            raise InputError(f"{flag} {key} is given twice. Keep one.")
        assignments[key] = text
    return assignments


def overrides_from(arguments: argparse.Namespace) -> dict[str, Any]:
    """--closure, then each --set."""
    closure = getattr(arguments, "closure", None)
    assignments = split_assignments(arguments.set, "--set")
    if closure is not None and "closure" in assignments:
        raise InputError("--closure and --set closure= both choose the closure. Keep one.")
    overrides = {key: parse_yaml(text, f"--set {key}")[0] for key, text in assignments.items()}
    return overrides if closure is None else {"closure": closure} | overrides


def case_from(arguments: argparse.Namespace) -> Case:
    load_plugins(arguments)
    case = load_case(arguments.case, overrides_from(arguments), ignore=arguments.ignore)
    warn_of_idle_plugins(arguments, [case.closure.name])
    return case


def destination(
    chosen: Path | None, default: str, inputs: Iterable[Path], plot: bool, or_csv: bool = False
) -> Path:
    """Where to write: the `chosen` file, or else the name `default` in the folder `output`.

    It is checked before the work starts, and so is the PNG beside it.
    """
    path, inputs = chosen or Path("output", default), list(inputs)
    check_destination(path, inputs)
    if path.suffix.lower() not in (*NETCDF_SUFFIXES, *[".csv"] * or_csv):
        kind, ending = (" or a table", ".nc or .csv") if or_csv else ("", ".nc")
        raise InputError(
            f"-o {path}: the output is NetCDF{kind}. Give a name that ends in {ending}."
        )
    if plot:
        check_destination(path.with_suffix(".png"), inputs)
    return path


def draw(dataset: "xr.Dataset", path: Path, panels: str | None = None) -> None:
    """Save the figure of a result as a PNG of this stem, and say so."""
    from scm.plots.plot import plot  # a command with --no-plot never imports Matplotlib
    from scm.plots.style import save_figure

    save_figure(plot(dataset, panels=panels), figure := path.with_suffix(".png"))
    print(f"Wrote {figure}")


@contextmanager
def progress_bar(total: float | None, label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the amount done. Long work shows a bar on a terminal.

    Without a `total`, it counts trials.
    """
    bar, started = None, None

    def report(done: float) -> None:
        nonlocal bar, started
        started = started or time.monotonic()
        is_last = total is not None and done >= total
        if bar is None and not is_last and time.monotonic() - started > _QUIET_SECONDS:
            from tqdm import tqdm

            layout = "{l_bar}{bar}| {elapsed}, {remaining} left"
            layout = layout if total else "{desc}: {n} trials in {elapsed}"
            bar = tqdm(
                total=total, initial=done, desc=label, bar_format=layout, leave=False, disable=None
            )
        if bar is not None:
            bar.update(done - bar.n)

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()
