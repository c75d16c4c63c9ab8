"""The scores of the closures and of the yardstick over all periods, each with its interval."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from scm.quantities import quantity
from scm.studies.comparison.dataset import pure_number, ranks
from scm.studies.periods import resampling
from scm.studies.periods.conditions import WIND_CLASSES, wind_class
from scm.studies.periods.measures import MEASURES

YARDSTICK = "yardstick_"
BOUNDS = ("low", "high")
# The end of a score's name, and the dimension that it then has.
GROUPINGS = {"": (), "_by_height": ("z",), "_by_wind": ("wind_class",)}
STATISTICS = {
    "rmse": "RMS error of {}",
    "bias": "mean of {} less the mast's",
    "ratio": "median of {} over the mast's",
    "within_two": "share of {} within a factor of two of the mast's",
}


def statistics_of(name: str) -> tuple[str, str]:
    return ("ratio", "within_two") if MEASURES[name].by_ratio else ("rmse", "bias")


def scored_quantities(data: xr.Dataset) -> list[str]:
    return [name for name in MEASURES if np.any(data.get(f"{name}_is_scored", False))]


def with_yardstick(data: xr.Dataset, name: str) -> np.ndarray:
    """The closures' values of a quantity or an error, with the yardstick's as the last member."""
    closures = data[f"run_{name}" if name in MEASURES else name]
    return np.concatenate([closures, data[YARDSTICK + name].values[None]])


def in_wind_classes(data: xr.Dataset) -> list[np.ndarray]:
    """For each class of wind, the times that belong to it."""
    classes = wind_class(data.measured_wind.values)
    return [classes == number for number in range(len(WIND_CLASSES))]


def all_scores(data: xr.Dataset) -> dict[str, Any]:
    """Those of the closures, and the same for the yardstick with its name in front."""
    numbers, period = np.unique(data.period_index, return_inverse=True)
    draws = resampling.draw_periods(len(numbers))
    variables = _overall(data.isel(period=numbers), draws)
    variables |= _overall_by_wind(data, period, draws)
    for name in scored_quantities(data):
        members, measured = with_yardstick(data, name), data[f"measured_{name}"].values
        for ending, groups in _groups(data, name):
            table = np.array(
                [
                    [
                        _statistics(name, run[at], measured[at], period[at.nonzero()[0]], draws)
                        for at in groups
                    ]
                    for run in members
                ]
            )
            for number, statistic in enumerate(statistics_of(name)):
                units = "1" if MEASURES[name].by_ratio else quantity(name).units
                attrs = {"long_name": STATISTICS[statistic].format(name), "units": units}
                values = table[:, :, number] if ending else table[:, 0, number]
                key, dims = f"{name}_{statistic}{ending}", GROUPINGS[ending]
                variables |= _with_bounds(key, ("closure", *dims), values[:-1], attrs)
                variables |= _with_bounds(YARDSTICK + key, dims, values[-1], attrs)
    return variables


def _groups(data: xr.Dataset, name: str) -> Iterator[tuple[str, list[np.ndarray]]]:
    """For each grouping, the points of each group."""
    scored = data[f"{name}_is_scored"].values > 0
    yield "", [scored]
    yield "_by_height", [scored & level for level in np.eye(data.sizes["z"], dtype=bool)]
    yield "_by_wind", [scored & times[:, None] for times in in_wind_classes(data)]


def _statistics(
    name: str, run: np.ndarray, measured: np.ndarray, period: np.ndarray, draws: np.ndarray
) -> np.ndarray:
    """Those of `statistics_of`, each with its value and its two bounds."""
    known = np.isfinite(run) & ((measured != 0) | (not MEASURES[name].by_ratio))
    if not known.any():
        return np.full((2, 3), np.nan)
    run, measured, period = run[known], measured[known], period[known]
    if MEASURES[name].by_ratio:
        ratio = run / measured
        near = (ratio >= 0.5) & (ratio <= 2)
        series = resampling.median(draws, period, ratio), resampling.mean(draws, period, near)
    else:
        error = run - measured
        square = resampling.mean(draws, period, error**2)
        series = np.sqrt(square), resampling.mean(draws, period, error)
    return np.array([resampling.with_interval(each, len(np.unique(period))) for each in series])


def _overall(data: xr.Dataset, draws: np.ndarray) -> dict[str, Any]:
    """Every period weighs the same."""
    count = data.sizes["period"]
    squares = with_yardstick(data, "period_error") ** 2
    errors = np.sqrt(squares @ draws.T / count)  # on (member, draw)
    places = np.transpose([ranks(draw) for draw in errors[:-1].T])
    overall = np.array([resampling.with_interval(series, count) for series in errors])
    rank = np.array([resampling.with_interval(series, count, whole=True) for series in places])
    first = np.where(np.isfinite(rank[:, 1]), (places[:, 1:] == 1).mean(axis=1), np.nan)
    attrs = {"long_name": "overall error", "units": "1", "comment": "RMS of period_error"}
    return {
        **_with_bounds("rank", ("closure",), rank, pure_number("rank by overall_error")),
        "first_share": (
            "closure",
            first,
            pure_number("share of the resamplings that rank it first"),
        ),
        **_with_bounds("overall_error", ("closure",), overall[:-1], attrs),
        **_with_bounds(f"{YARDSTICK}overall_error", (), overall[-1], attrs),
    }


def _overall_by_wind(data: xr.Dataset, period: np.ndarray, draws: np.ndarray) -> dict[str, Any]:
    """A period weighs as much as it has times in the class."""
    errors, classes = with_yardstick(data, "period_error_by_wind"), in_wind_classes(data)
    table = np.full((len(errors), len(classes), 3), np.nan)
    for member, at_times in enumerate(errors[:, data.period_index.values]):
        for number, times in enumerate(classes):
            known = times & np.isfinite(at_times[:, number])
            square = resampling.mean(draws, period[known], at_times[known, number] ** 2)
            count = len(np.unique(period[known]))
            table[member, number] = resampling.with_interval(np.sqrt(square), count)
    key, attrs = "overall_error_by_wind", pure_number("overall error")
    return {
        **_with_bounds(key, ("closure", "wind_class"), table[:-1], attrs),
        **_with_bounds(YARDSTICK + key, ("wind_class",), table[-1], attrs),
    }


def _with_bounds(
    name: str, dims: tuple[str, ...], values: np.ndarray, attrs: dict[str, str]
) -> dict[str, Any]:
    """The last axis of `values` holds a value and its bounds."""
    meaning = f"{resampling.CONFIDENCE * 100:g} % confidence interval of {name}"
    values = np.moveaxis(values, -1, 0)
    return {
        name: (dims, values[0], attrs),
        f"{name}_interval": (("bound", *dims), values[1:], attrs | {"long_name": meaning}),
    }
