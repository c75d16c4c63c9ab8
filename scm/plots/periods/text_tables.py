"""The scores of closures on a mast's periods, as words and tables for a terminal or a page."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from scm.plots.comparison.score_table import MISSING, TextTable, full_names
from scm.quantities import quantity, units_text
from scm.studies.comparison.dataset import ranked
from scm.studies.comparison.outcome import DONE
from scm.studies.periods.fog import OUTCOMES
from scm.studies.periods.measures import MEASURES
from scm.studies.periods.resampling import FEWEST_PERIODS
from scm.studies.periods.scores import YARDSTICK, scored_quantities, statistics_of

_WORDS = {"rmse": "RMSE", "bias": "bias", "ratio": "ratio", "within_two": "within ×2"}
_MOST_IN_TERMINAL = 6  # quantities
INTERVALS = (
    "Brackets hold 90 % intervals, from resampling whole periods. They leave out the errors of the "
    "set-up, so try another surface.z0m before you trust a close ranking."
)


def periods_text(data: xr.Dataset, count: int | None = None) -> str:
    """Such as "9 nights"; by default, those that are scored."""
    count = int(data.scored.sum()) if count is None else count
    word = data.each if data.each in ("night", "day") else "period"
    return f"{count} {word}{'s' * (count != 1)}"


def verdict(data: xr.Dataset) -> str:
    """Which closure is best, how sure that is, and how it stands against the yardstick."""
    data = ranked(data)
    names, low = full_names(data), data.rank_interval.values[0]
    words = []
    if (data.status == DONE).sum() > 1:
        words.append(f"{names[0]} ranks first")
        if np.isnan(low[0]):
            words[0] += f", but fewer than {FEWEST_PERIODS} periods cannot say how sure that is."
        else:
            words[0] += (
                f", and does so in {100 * data.first_share.values[0]:.0f} % of the resamplings."
            )
        if rivals := [name for name, best in zip(names[1:], low[1:], strict=True) if best == 1]:
            words.append(f"These could also be first: {', '.join(rivals)}.")
    if np.isfinite(own := float(data[f"{YARDSTICK}overall_error"])):
        better = int((data.overall_error < own).sum())
        who = {0: "No closure beats", 1: "One closure beats"}.get(better, f"{better} closures beat")
        words.append(
            f"{who} the yardstick, which has no physics and is fitted to the other periods."
        )
    return " ".join(words)


def heading(name: str, statistic: str) -> str:
    units = "" if MEASURES[name].by_ratio else f" ({units_text(quantity(name).units)})"
    return f"{quantity(name).heading} {_WORDS[statistic]}{units}"


def _cell(value: float, bounds: Iterable[float] | None, digits: int = 2) -> str:
    if not np.isfinite(value):
        return MISSING
    low, high = (np.nan, np.nan) if bounds is None else bounds
    interval = f" [{low:.{digits}f}, {high:.{digits}f}]" if np.isfinite(low) else ""
    return f"{value:.{digits}f}{interval}"


def _column(data: xr.Dataset, key: str, intervals: bool = True, **where: int) -> list[str]:
    """A score of each closure, and then the yardstick's."""
    cells: list[str] = []
    for name in (key, YARDSTICK + key):
        if name not in data:
            return [*cells, ""]
        values, bounds = (data[each].isel(where).values for each in (name, f"{name}_interval"))
        cells += [
            _cell(value, ends if intervals else None, 0 if key == "rank" else 2)
            for value, ends in zip(np.ravel(values), bounds.reshape(2, -1).T, strict=True)
        ]
    return cells


def _table(data: xr.Dataset, columns: dict[str, list[str]]) -> TextTable:
    names = [*full_names(data), "(yardstick)"]
    rows = [list(row) for row in zip(names, *columns.values(), strict=True)]
    has_yardstick = np.isfinite(data[f"{YARDSTICK}overall_error"])
    return TextTable(["closure", *columns], rows if has_yardstick else rows[:-1])


def summary_table(data: xr.Dataset, brief: bool) -> TextTable:
    """The rank and one score of each quantity. If `brief`, only the rank has its interval."""
    data = ranked(data)
    columns = {"rank": _column(data, "rank"), "overall": _column(data, "overall_error")}
    for name in scored_quantities(data)[: _MOST_IN_TERMINAL if brief else None]:
        statistic = "within_two" if MEASURES[name].by_ratio else "rmse"
        columns[heading(name, statistic)] = _column(data, f"{name}_{statistic}", not brief)
    counts = data.warned.sum("period").values.tolist()
    warned = [f"warned on {periods_text(data, count)}" if count else "" for count in counts]
    notes = [
        words if status == DONE else status
        for words, status in zip(warned, data.status.values, strict=True)
    ]
    return _table(data, columns | ({"note": [*notes, ""]} if any(notes) else {}))


def wind_table(data: xr.Dataset, key: str) -> TextTable:
    """One score, over all times and in each class of wind."""
    data = ranked(data)
    by_wind = {
        f"wind {words}": _column(data, f"{key}_by_wind", wind_class=number)
        for number, words in enumerate(data.wind_class.values)
    }
    return _table(data, {"all": _column(data, key)} | by_wind)


def detail_tables(data: xr.Dataset, name: str) -> dict[str, TextTable]:
    """Both scores of a quantity, by class of wind and by height, under their titles."""
    data, tables = ranked(data), {}
    for statistic in statistics_of(name):
        key, title = f"{name}_{statistic}", heading(name, statistic)
        by_height = {
            f"{z:g} m" if z else "ground": _column(data, f"{key}_by_height", z=level)
            for level, z in enumerate(data.z.values)
            if data[f"{name}_is_scored"][:, level].any()
        }
        tables[f"{title}, by the wind at 10 m"] = wind_table(data, key)
        tables[f"{title}, by height"] = _table(data, by_height)
    return tables


def fog_table(data: xr.Dataset) -> TextTable | None:
    """None if the mast has no visibility, or the runs have no water."""
    if "run_fog" not in data or data.run_fog.isnull().all():
        return None
    data = ranked(data)
    data = data.isel(closure=data.status.values == DONE)
    columns = [full_names(data), *(map(str, data[f"fog_{name}"].values) for name in OUTCOMES)]
    header = ["closure", *(name.replace("_", " ") for name in OUTCOMES)]
    return TextTable(header, [list(row) for row in zip(*columns, strict=True)])


def period_table(data: xr.Dataset) -> TextTable:
    """Each period with its best closure, or the reason why it is not scored."""
    rows, names = [], full_names(data)
    for number, name in enumerate(data.period.values):
        own = data[["period_start", "period_end", "period_error", "reason"]].isel(period=number)
        hours = (own.period_end - own.period_start).values / np.timedelta64(1, "h")
        wind = data.measured_wind[data.period_index == number].dropna("time")
        start = np.datetime_as_string(own.period_start.values, "m").replace("T", " ")
        errors, reason = own.period_error.values, own.reason.item()
        best = "" if reason else f"best: {names[np.nanargmin(errors)]}, {np.nanmin(errors):.2f}"
        mean_wind = f"{float(wind.mean()):.1f}" if len(wind) else MISSING
        rows.append([name, str(start), f"{hours:g}", mean_wind, best or f"skipped: {reason}"])
    return TextTable(["period", "start (UTC)", "length (h)", "wind at 10 m (m/s)", "note"], rows)
