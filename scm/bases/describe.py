"""How a case file or a sounding is read, as text for `scm inspect`."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import xarray as xr

from scm.bases.case_draft import CaseDraft, kind_of
from scm.bases.load import CaseLike, load_case
from scm.bases.sources import read_recipe
from scm.errors import InputError, aligned, collected_warnings
from scm.inputs.dephy import is_dephy
from scm.inputs.era5 import era5_files, is_era5_download
from scm.inputs.ls2d import is_ls2d
from scm.inputs.netcdf import open_netcdf, output_kind
from scm.inputs.soundings import SeveralLaunchesError, read_known_format, read_named_columns
from scm.inputs.text import is_netcdf
from scm.inputs.variables import label_of
from scm.quantities import QUANTITIES, units_text

_AXIS = re.compile(r"(zh|pa)(_.*)?")


def describe_case_file(path: Path) -> str | None:
    """None unless it is a case, a run's output, a driver, or a sounding in a format of its own."""
    path = Path(path)
    if path.suffix.lower() in (".yaml", ".yml"):
        return f"{path}: a case.\n\n{_loaded(path)}"
    if is_netcdf(path):
        with open_netcdf(path) as dataset:
            kind = output_kind(dataset)
            has_air = not {"ua", "thl"}.isdisjoint(dataset.variables)
            is_driver = is_ls2d(dataset) or (is_dephy(dataset) and has_air)
            format = "LS2D" if is_ls2d(dataset) else "DEPHY"
            variables = [name for name in dataset.variables if name not in dataset.dimensions]
        if kind:
            return f"{path}: a run of this case.\n\n{_loaded(path)}" if kind == "run" else None
        if is_driver:
            heading = f"{path}: forcing in {format}'s format."
            return "\n\n".join([heading, _driver(path, variables), _loaded(path)])
    try:
        sounding = read_known_format(path, None)
    except SeveralLaunchesError as several:
        sounding = read_known_format(path, several.first)
        return f"{several}\n\n{_sounding(sounding)}" if sounding is not None else None
    return _sounding(sounding) if sounding is not None else None


def describe_era5(paths: list[Path]) -> str | None:
    """None unless all are ERA5's files, which make one case together."""
    if not all(map(is_era5_download, paths)):
        return None
    contents = [file.contents() for file in era5_files(paths)]
    return "\n\n".join([*contents, _loaded({"base": paths})])


def describe_sounding(path: Path) -> str:
    """For a table with a column of heights."""
    return _sounding(read_named_columns(path))


def _loaded(source: CaseLike) -> str:
    """The case as it would run, or what stops it."""
    with collected_warnings() as notes:
        try:
            text = str(load_case(source))
        except InputError as error:
            text = f"It does not run as it is: {error}"
    return "\n".join([text, *(f"Warning: {note}" for note in notes)])


def _driver(path: Path, variables: list[str]) -> str:
    base, draft = read_recipe(path).base, CaseDraft(str(path), {}, files=(path,))
    with suppress(InputError):  # `_loaded` says what stops it
        assert base is not None
        base.make(base, draft)
    used = {
        key: place.rpartition(", variable ")[2]
        for key, place in draft.places.items()
        if place.rpartition(", variable ")[2] in variables and draft.given(key) is not None
    }
    rows = [(name, key, *_extent(draft, key)) for key, name in used.items()]
    others = [name for name in variables if name not in used.values() and not _AXIS.fullmatch(name)]
    reason = "describe the site, are switched off, or repeat one above"
    return _listing(
        ("variable", "key", "values", "heights"), rows, others, f"Other variables, which {reason}"
    )


def _extent(draft: CaseDraft, key: str) -> tuple[str, str]:
    given, units = draft.given(key), kind_of(key).parameter.units
    table = given if isinstance(given, dict) else {"values": given}
    return _range(table["values"], units), _range(table["z"], "m") if "z" in table else ""


def _sounding(sounding: xr.Dataset) -> str:
    rows, attrs = [], sounding.attrs
    for quantity, column in sounding.items():
        values = _range(column.values, units_text(QUANTITIES[str(quantity)].units) or "1")
        if "fault" in column.attrs:
            values = f"unreadable: {column.attrs['fault']}"
        units = column.attrs["file_units"] or "none given"
        rows.append((column.attrs["columns"], str(quantity), units, values))
    (count,) = sounding.sizes.values()
    heading = f"{label_of(sounding)}: {attrs['format']}, {count} levels, for initial.file."
    if "z" not in sounding:
        ground = attrs.get("ground")
        height = "that of the lowest observation" if ground is None else f"{ground:g} m"
        heading += f"\nHeights are above sea level. The ground's is {height}."
    header = ("column", "quantity", "unit", "values")
    listing = _listing(header, rows, attrs["unused"], "Left out, as no profile needs them")
    return f"{heading}\n\n{listing}"


def _range(values: np.ndarray | float, units: str) -> str:
    known = np.ravel(values)[~np.isnan(np.ravel(values))]
    if not len(known):
        return "none"
    span = " to ".join(dict.fromkeys(f"{end:.6g}" for end in (known.min(), known.max())))
    gaps = np.size(values) - len(known)
    return f"{span} {units}".removesuffix(" 1") + (f", {gaps} missing" if gaps else "")


def _listing(
    header: Sequence[str], rows: Iterable[Sequence[str]], others: Sequence[str], reason: str
) -> str:
    lines = aligned([header, *rows])
    if others:
        lines += ["", textwrap.fill(f"{reason}: {', '.join(others)}.", 100)]
    return "\n".join(lines)
