"""A case and a mast, split into periods that each have a case and a scorer of their own."""

from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from scm.bases.daylight import check_daylight
from scm.bases.load import make_case
from scm.bases.mast.periods import SPIN_UP, base_record, period_case, periods, site_position
from scm.bases.mast.record import during, read_record, remarks, without_drivers
from scm.bases.mast.splitting import Period
from scm.bases.mast.window import PeriodError
from scm.bases.recipe import Recipe
from scm.case import Case
from scm.errors import InputError, collected_warnings, warn
from scm.inputs.file_names import listed_files
from scm.studies.periods.fog import measured_fog
from scm.studies.periods.scorer import NothingToScore, PeriodScorer

_MOST_WARNINGS = 5


class ScoredPeriod(NamedTuple):
    name: str
    case: Case
    scorer: PeriodScorer
    fog: float  # s with fog at the mast; NaN if it has no visibility


@dataclass(frozen=True)
class Split:
    """`spans` holds every period by its name. Each is `usable`, or `skipped` for a reason."""

    name: str
    each: str
    mast: str
    description: str  # what was chosen for the first usable period
    is_base: bool  # whether the mast also drives the runs
    spans: dict[str, Period]
    usable: list[ScoredPeriod]
    skipped: dict[str, str]
    files: tuple[Path, ...]


def split_case(recipe: Recipe, reference: Any, layout: Any, each: Any) -> Split:
    """The mast is the `reference`, with any `layout`, or else the case's base.

    Without `each`, the only period is the case's own.
    """
    base = base_record(recipe)
    record, own_files = _record(recipe, base, reference, layout)
    if each is None:
        case = make_case(recipe)
        spans = _named([Period(case.start, case.duration)], recipe, each)
    else:
        spans = _named(periods(recipe, record, each), recipe, each)
    usable, skipped, refusals = [], {}, []
    with collected_warnings() as messages:
        for name, span in spans.items():
            try:
                case = period_case(recipe, span)
                whole = during(record, case)
                undriven = whole if base is None else without_drivers(whole, case)
                scorer = PeriodScorer(whole, undriven, case)
            except NothingToScore:
                skipped[name] = (
                    f"no wind or temperature is left to score after {SPIN_UP / 3600:g} h"
                )
            except InputError as error:
                skipped[name] = error.reason if isinstance(error, PeriodError) else str(error)
                refusals.append(error)
            else:
                usable.append(ScoredPeriod(name, case, scorer, measured_fog(whole, scorer.dates)))
    if not usable:
        raise _none_usable(skipped, refusals)
    _warn_once(messages)
    first = usable[0].case
    mast, files = record.attrs["observations"], (*first.files, *own_files)
    notes = [(first._recipe and first._recipe.chosen) or first.description]
    if record is not base:
        notes.append(f"in the reference, {'; '.join(remarks(record))}")
    each, description = str(each or "run"), "; ".join(filter(None, notes))
    return Split(
        first.name, each, mast, description, base is not None, spans, usable, skipped, files
    )


def _record(
    recipe: Recipe, base: xr.Dataset | None, reference: Any, layout: Any
) -> tuple[xr.Dataset, list[Path]]:
    """The mast's record, and the files that the case itself does not name."""
    if reference is not None:
        given = reference if isinstance(reference, list | tuple) else [reference]
        sources: list[Any] = [
            source
            for one in given
            for source in ([one] if isinstance(one, xr.Dataset) else listed_files(one))
        ]
        files = [Path(file) for file in (*sources, layout) if isinstance(file, str | Path)]
        record = read_record(sources, layout)
        check_daylight(record, *site_position(recipe))
        _warn_once(_doubts(record))
        return record, files
    if base is None:
        raise InputError(
            f"{recipe.name}: --each splits a mast's record, and there is none. Give the mast's "
            "files as the case's `base`, or with --reference."
            + " If this run came from a mast, its files are gone or have changed."
            * bool(recipe.stored)
        )
    if layout is not None:
        raise InputError("--layout describes a reference. For a base, put `layout` beside `file`.")
    return base, []


def _doubts(reference: xr.Dataset) -> list[str]:
    name, found = reference.attrs["observations"], []
    if "time_zone" not in reference.attrs:
        found.append(
            f"{name} states no time zone, and its times are taken as UTC. To confirm or change "
            "that, give a --layout that holds `utc_offset: 0`."
        )
    if stuck := reference.attrs["stuck"]:
        found.append(f"{name}: not scored while stuck: {stuck}.")
    return found


def _named(spans: list[Period], recipe: Recipe, each: Any) -> dict[str, Period]:
    """A night or a day by the local date on which it begins, and any other by its start in UTC."""
    ahead = timedelta(hours=((site_position(recipe)[1] + 180) % 360 - 180) / 15)
    if each == "night":  # a record may begin after midnight, in the night of the day before
        ahead -= timedelta(hours=12)
    by_date = {f"{span.start + ahead:%Y-%m-%d}": span for span in spans}
    if each in ("night", "day") and len(by_date) == len(spans):
        return by_date
    return {f"{span.start:%Y-%m-%dT%H:%M}": span for span in spans}


def _none_usable(skipped: dict[str, str], refusals: list[InputError]) -> InputError:
    general = [error for error in refusals if not isinstance(error, PeriodError)]
    if len(set(map(str, general))) == 1:
        return general[0]  # the fault is the case's, and not a period's
    name, reason = next(iter(skipped.items()))
    first = refusals[0] if refusals else f"{name}: {reason}. See `scm inspect`."
    return InputError(f"none of the {len(skipped)} periods can be scored. For example, {first}")


def _warn_once(messages: list[str]) -> None:
    """Most warnings about one period hold for all."""
    distinct = list(dict.fromkeys(messages))
    for message in distinct[:_MOST_WARNINGS]:
        warn(message, 3)
    if (more := len(distinct) - _MOST_WARNINGS) > 0:
        message = f"{more} more warnings concern the periods. Run one alone to see its own."
        warn(message, 3)
