"""The periods of a case's recipe, and the case of each: what a study of many nights needs."""

from typing import Any

import xarray as xr

from scm.bases.case_draft import CaseDraft
from scm.bases.load import make_case
from scm.bases.mast.base import mast_case, position, site_record
from scm.bases.mast.splitting import SHORTEST, Period, extent, split
from scm.bases.recipe import Recipe
from scm.case import Case
from scm.errors import InputError
from scm.parameters import Parameter, ParameterError

SPIN_UP = 7200.0  # s in which a run forgets its start, and is not scored
_LENGTH = Parameter(units="s", minimum=SPIN_UP + 1800, maximum=1e9)


def has_mast_as_base(recipe: Recipe) -> bool:
    return recipe.base is not None and recipe.base.make is mast_case


def base_record(recipe: Recipe) -> xr.Dataset | None:
    """The record of a mast that is the base; None for any other base."""
    if recipe.base is None or not has_mast_as_base(recipe):
        return None
    return site_record(recipe.base, _users_keys(recipe))


def periods(recipe: Recipe, record: xr.Dataset, each: Any) -> list[Period]:
    """Each "night", each "day", or each length of time, within any `start` and `duration`."""
    try:
        each = each if each in ("night", "day") else _LENGTH.number(each)
    except ValueError as error:
        raise InputError(f"each: give night, day, or a length such as 24h. {error}") from None
    draft, whole = _users_keys(recipe), extent(record)
    start, duration = (draft.said(key) for key in ("start", "duration"))
    left = (whole.end - (start or whole.start)).total_seconds()
    span = Period(start or whole.start, min(left, duration or left))
    found = split(record, span, each, *position(draft))
    if not found:
        limits = "Check `start` and `duration`: they limit the whole study, and not each period."
        sun = "Where the sun does not both rise and set, give a length such as 24h."
        raise InputError(
            f"{record.attrs['observations']} lasts from {whole.start:%Y-%m-%d %H:%M} to "
            f"{whole.end:%Y-%m-%d %H:%M} UTC, and holds no such period of {SHORTEST / 3600:g} h or "
            f"more. {limits if start or duration else sun}"
        )
    return found


def site_position(recipe: Recipe) -> tuple[float, float]:
    return position(_users_keys(recipe))


def period_case(recipe: Recipe, period: Period) -> Case:
    """A period that a mast's record cannot drive raises a `PeriodError`."""
    return make_case(recipe.changed({"start": period.start, "duration": period.duration}))


def _users_keys(recipe: Recipe) -> CaseDraft:
    draft = CaseDraft(recipe.name, {}, layers=recipe.layers, reads=recipe.reads)
    try:
        draft.gather_users_keys()
        for key in ("start", "duration", "site.surface_pressure"):
            draft.said(key)
        position(draft)
    except ParameterError as error:
        place = draft.places.get(error.name, recipe.name)
        raise InputError(f"{place}: {error.name}: {error.problem}") from None
    return draft
