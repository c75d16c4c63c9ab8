"""The kinds of data file that can be a case's `base`, and how each is recognised."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from scm.bases import dephy, era5, ls2d
from scm.bases.case_draft import BaseFiles, CaseDraft
from scm.bases.mast.base import mast_case
from scm.errors import InputError
from scm.inputs.netcdf import open_netcdf
from scm.inputs.reader import looks_like_tower
from scm.inputs.text import is_netcdf

Maker = Callable[[BaseFiles, CaseDraft], None]


def recognise(paths: Sequence[Path], options: dict[str, Any]) -> BaseFiles | None:
    """None for one text file of no known kind, which may be a case."""
    make = _maker(paths, bool(options))
    if make and make is not mast_case and options:
        raise InputError(f"{paths[0]} is not a mast's file. Remove `{next(iter(options))}`.")
    return BaseFiles(tuple(paths), options, make) if make else None


def _maker(paths: Sequence[Path], has_layout: bool) -> Maker | None:
    path = paths[0]
    if path.suffix.lower() in (".yaml", ".yml"):
        return None
    if path.suffix.lower() in (".grib", ".grb") or any(map(era5.is_era5_download, paths[:3])):
        return _era5_case
    if len(paths) > 1:
        return mast_case
    if is_netcdf(path):
        with open_netcdf(path) as dataset:
            if ls2d.is_ls2d(dataset):
                return _ls2d_case
            if dephy.is_dephy(dataset):
                return _dephy_case
    if has_layout or looks_like_tower(path):
        return mast_case
    if not is_netcdf(path):
        return None
    raise InputError(
        f"{path} is neither a DEPHY file of format 1 (it has no attribute start_date), nor LS2D's "
        "forcing, nor ERA5, nor a mast's records, nor the output of `scm run`. Give one of those, "
        "or a YAML case. For a sonde, add --set initial.file=FILE to a case. For a mast with "
        "names of its own, write `base: {file: FILE, layout: LAYOUT}`."
    )


def _era5_case(base: BaseFiles, draft: CaseDraft) -> None:
    _adopt(era5.read_era5(list(base.paths), draft.said, draft.ignored), draft)


def _ls2d_case(base: BaseFiles, draft: CaseDraft) -> None:
    with open_netcdf(base.paths[0]) as dataset:
        own = ls2d.read_ls2d(base.paths[0], dataset, draft.ignored)
    _adopt(own, draft)


def _dephy_case(base: BaseFiles, draft: CaseDraft) -> None:
    with open_netcdf(base.paths[0]) as dataset:
        own = dephy.read_dephy(base.paths[0], dataset, draft.ignored)
    _adopt(own, draft)


def _adopt(own: CaseDraft, draft: CaseDraft) -> None:
    """Join a reader's own draft, which waits in `complete` for the user's keys, to the case's."""
    keys, complete = own.data, own.complete
    own.warnings[:0] = draft.warnings
    for name in ("places", "warnings", "left_out", "former_soil", "tke_from_file"):
        setattr(draft, name, getattr(own, name))
    own.__dict__ = draft.__dict__
    draft.start_from(keys)
    assert complete is not None
    complete(draft)
