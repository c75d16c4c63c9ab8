"""`scm inspect`"""

import argparse
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from scm.bases.describe import describe_case_file, describe_era5, describe_sounding
from scm.bases.load import load_case
from scm.cli.tower_options import add_reading_options, input_files, reading_options
from scm.errors import InputError, collected_warnings
from scm.files import check_destination, write_text
from scm.inputs import variables
from scm.inputs.formats import product_kind
from scm.inputs.formats.table import read_table
from scm.inputs.inspection import Inspection, printable
from scm.inputs.netcdf import open_dataset
from scm.inputs.options import reading_from
from scm.inputs.reader import looks_like_tower
from scm.inputs.soundings.columns import HEIGHTS
from scm.inputs.text import is_netcdf, read_text
from scm.inputs.times import TIME_NAMES
from scm.studies.references.user_files import read_reference

_YAML = (".yaml", ".yml")
_GPS_NOISE = 30.0  # m


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="tower files, a reference, a sounding or a case"
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="layout.yaml", help="write a tower's layout to correct"
    )
    parser.add_argument("--all", action="store_true", help="name every column that is left out")
    add_reading_options(parser)


def execute(arguments: argparse.Namespace) -> int:
    """A question is what the user came to see, so it is no failure."""
    files, layout = input_files(arguments.files), arguments.output
    options = reading_options(arguments)
    if layout:
        check_destination(layout, files)
        if layout.suffix.lower() not in _YAML:
            raise InputError(f"-o {layout}: a layout is YAML. Give a name that ends in .yaml.")
    if not (layout or options) and (text := describe_era5(files)):
        print(printable(text))
        return 0
    towers = []
    for path in files:
        if path.suffix.lower() in _YAML and re.search("^columns:", read_text(path), re.MULTILINE):
            raise InputError(f"{path} is a layout. Give it as --layout, beside the tower's files.")
        if (text := _output(path) or describe_case_file(path)) is None:
            towers.append(path)
        elif layout or options:
            raise InputError(
                f"{path} has a format of its own, and needs no layout. Leave out the options."
            )
        else:
            print(printable(text))
    if not towers:
        return 0
    # A table with a column of heights may serve as any of three things.
    others = [] if len(towers) > 1 or options else _uses(towers[0])
    try:
        inspection = Inspection(towers, reading_from(**options))
    except InputError as error:
        if layout or not others:
            raise
        print(*others, f"Not a tower's records: {error}", sep="\n\n")
        return 0
    if layout or not others or inspection.has_records:
        others.append("As a tower's records:\n" * bool(others) + inspection.report(arguments.all))
    print(*others, sep="\n\n")
    if layout:
        write_text(layout, inspection.layout())
        print(f"Wrote {layout}")
    return 0


def _output(path: Path) -> str | None:
    """Our own output. A run is described as the case that it holds."""
    if (kind := product_kind(path)) in (None, "run"):
        return None
    with open_dataset(path) as dataset:
        lines = [
            f"  {name} ({', '.join(map(str, each.dims))}): {each.attrs.get('long_name', '')}"
            + (f", in {each.attrs['units']}" if each.attrs.get("units", "1") != "1" else "")
            for name, each in dataset.variables.items()
        ]
    return "\n".join([f"{path}: output of the kind '{kind}', for `scm plot`.", *lines])


def _uses(path: Path) -> list[str]:
    uses: dict[str, Callable[[Path], str]] = {"sounding": _sounding, "reference": _reference}
    if looks_like_tower(path):  # as the NetCDF file of a large-eddy simulation does too
        uses = {"reference": partial(_reference, of_model=True)} if is_netcdf(path) else {}
    sections = []
    for use, describe in uses.items():
        with collected_warnings() as caught:
            try:
                text = describe(path)
            except InputError:
                continue
        notes = [f"Warning: {message}" for message in caught]
        sections.append(printable("\n".join([f"As a {use}:", text, *notes])))
    return sections


def _sounding(path: Path) -> str:
    table = read_table(path)
    time = variables.find(table, *TIME_NAMES)
    z = variables.find(table, *HEIGHTS)
    if time and z and len(set(variables.texts(table[time]))) > 1:
        heights = variables.in_si(table[z], "m")
        if len(np.unique(heights)) <= len(heights) / 2:
            raise InputError(f"{path} holds several profiles.")
        if not np.fmax.reduce(heights) - np.fmin.reduce(heights) > _GPS_NOISE:
            raise InputError(f"{path} holds the records of a station, which does not rise.")
    return describe_sounding(path)


def _reference(path: Path, of_model: bool = False) -> str:
    # Any case will do: it only sets the zero of time.
    reference = read_reference([path], load_case("gabls1"))
    if of_model and reference.observed:
        raise InputError(f"{path} is a tower's.")
    z = reference.z
    lines = [
        f"{path}: {len(reference.windows)} times, {len(z)} levels, {z[0]:g} to {z[-1]:g} m, in SI"
    ]
    for name, values in (reference.profiles | reference.series).items():
        lines.append(f"  {name}: {np.nanmin(values):.4g} to {np.nanmax(values):.4g}")
    return "\n".join(lines)
