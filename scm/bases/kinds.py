"""The kinds of data file that can be a case's `base`, and how each is recognised."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from scm.bases.case_draft import BaseFiles, CaseDraft
from scm.bases.dephy import dephy_case
from scm.bases.era5 import era5_case
from scm.bases.ls2d import ls2d_case
from scm.bases.mast.base import mast_case
from scm.bases.table_values import has_records
from scm.errors import InputError
from scm.inputs.dephy import is_dephy
from scm.inputs.era5 import is_era5_download
from scm.inputs.formats.table import read_table
from scm.inputs.ls2d import is_ls2d
from scm.inputs.netcdf import open_netcdf
from scm.inputs.reader import looks_like_tower
from scm.inputs.text import is_netcdf

Maker = Callable[[BaseFiles, CaseDraft], None]


def recognise(paths: Sequence[Path], options: dict[str, Any]) -> BaseFiles | None:
    """None for one text file of no known kind, which may be a case."""
    make = _maker(paths, bool(options))
    if options and make is not mast_case:
        raise InputError(f"{paths[0]} is not a mast's file. Remove `{next(iter(options))}`.")
    return BaseFiles(tuple(paths), options, make) if make else None


def is_forcing(path: Path) -> bool:
    """Whether it is surely ERA5, or a driver. A model's output may have DEPHY's dates too."""
    if is_netcdf(path):
        with open_netcdf(path) as dataset:
            if is_ls2d(dataset) or (is_dephy(dataset) and "forc_geo" in dataset.ncattrs()):
                return True
    return is_era5_download(path)


def _maker(paths: Sequence[Path], has_layout: bool) -> Maker | None:
    path = paths[0]
    for case in (each for each in paths if each.suffix.lower() in (".yaml", ".yml")):
        if len(paths) == 1:
            return None
        raise InputError(
            f"{case} is a case, and only data files can be joined. Give one case as `base`; it "
            "may have a `base` of its own."
        )
    if any(map(is_era5_download, paths[:3])):
        return era5_case
    if len(paths) > 1:
        return mast_case
    if is_netcdf(path):
        with open_netcdf(path) as dataset:
            if is_ls2d(dataset):
                return ls2d_case
            if is_dephy(dataset):
                return dephy_case
    if has_layout or looks_like_tower(path) or _is_table_of_records(path):
        return mast_case
    if not is_netcdf(path):
        return None
    raise InputError(
        f"{path} is neither a DEPHY file of format 1 (it has no attribute start_date), nor LS2D's "
        "forcing, nor ERA5, nor a mast's records, nor the output of `scm run`. Give one of those, "
        "or a YAML case. For a sonde, add --set initial.file=FILE to a case. For a mast with "
        "names of its own, write `base: {file: FILE, layout: LAYOUT}`."
    )


def _is_table_of_records(path: Path) -> bool:
    """As a mast's is if it has one row for each time and height."""
    try:
        return not is_netcdf(path) and bool(has_records(read_table(path)))
    except InputError:
        return False
