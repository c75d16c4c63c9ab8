"""The runs on a mast's periods as one Dataset: the values side by side, and then their scores."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from scm.case.text import case_yaml
from scm.output.variables import COORDINATES, global_attributes
from scm.quantities import quantity
from scm.studies.comparison.dataset import flag, label_coordinate, plugin_sources, texts
from scm.studies.comparison.outcome import DONE
from scm.studies.periods.conditions import WIND_CLASSES, mast_conditions
from scm.studies.periods.fog import fog_counts
from scm.studies.periods.measures import MEASURES
from scm.studies.periods.runs import PeriodRun, Runs, common_ground
from scm.studies.periods.scores import (
    BOUNDS,
    YARDSTICK,
    all_scores,
    in_wind_classes,
    scored_quantities,
    with_yardstick,
)
from scm.studies.periods.splitting import ScoredPeriod, Split
from scm.studies.periods.yardstick import yardstick

_PROFILE = ("time", "z")


def periods_dataset(split: Split, runs: Runs) -> xr.Dataset:
    """`period` lists every period, and `time` the middle of each mean in those that are scored."""
    ranked, skipped = common_ground(split, runs)
    kept = [number for number, period in enumerate(split.usable) if period.name not in skipped]
    periods = [split.usable[number] for number in kept]
    members = {
        label: [own[number] if label in ranked else None for number in kept]
        for label, own in runs.items()
    }
    data = xr.Dataset(
        _of_periods(split, skipped) | _of_members(split, runs, ranked) | _values(periods, members),
        _coordinates(split, periods, runs),
        _attributes(split),
    )
    data = data.assign(mast_conditions(data))
    data = data.assign(_yardstick(data))
    data = data.assign(_period_errors(data, periods))
    return data.assign(all_scores(data) | _fog(split, runs, data))


def _attributes(split: Split) -> dict[str, Any]:
    first = split.usable[0].case
    attrs = global_attributes("periods", split.name) | {
        "each": split.each,
        "reference": split.mast,
        "mast_is_base": int(split.is_base),
        "description": split.description,
        "first_case": case_yaml(first),
    }
    return attrs | ({"ignored": first.ignored} if first.ignored else {})


def _coordinates(split: Split, periods: Sequence[ScoredPeriod], runs: Runs) -> dict[str, Any]:
    dates = np.concatenate([period.scorer.dates for period in periods]).astype("datetime64[ns]")
    places = {name: number for number, name in enumerate(split.spans)}
    numbers = [places[period.name] for period in periods for _ in period.scorer.dates]
    labels: dict[str, Iterable[str]] = {"closure": runs, "period": split.spans}
    labels |= {"wind_class": WIND_CLASSES, "bound": BOUNDS}
    return {name: label_coordinate(name, values) for name, values in labels.items()} | {
        "time": ("time", dates, COORDINATES["time"], _clock(split)),
        "period_index": (
            "time",
            np.array(numbers, np.int32),
            {"long_name": "place of the time's period along the dimension period, from 0"},
        ),
        "z": ("z", periods[0].scorer.reference.z, COORDINATES["z"] | {"long_name": "height"}),
    }


def _clock(split: Split) -> dict[str, str]:
    first = next(iter(split.spans.values())).start
    return {"units": f"seconds since {first.isoformat(' ')}", "dtype": "float64"}


def _of_periods(split: Split, skipped: Mapping[str, str]) -> dict[str, Any]:
    variables: dict[str, Any] = {}
    for edge in ("start", "end"):
        dates = np.array([getattr(span, edge) for span in split.spans.values()], "datetime64[ns]")
        attrs = {"long_name": f"{edge} of the period"}
        variables[f"period_{edge}"] = ("period", dates, attrs, _clock(split))
    reasons = texts(" ".join(skipped.get(name, "").split()) for name in split.spans)
    return variables | {
        "scored": ("period", *_yes_or_no(reasons == "", "whether the period is scored")),
        "reason": ("period", reasons, {"long_name": "why the period is not scored"}),
    }


def _yes_or_no(values: np.ndarray, meaning: str) -> tuple[np.ndarray, dict[str, Any]]:
    flags = {"flag_values": np.array([0, 1], np.int8), "flag_meanings": "no yes"}
    return values.astype(np.int8), {"long_name": meaning} | flags


def _on_periods(split: Split, runs: Runs, name: str, gap: Any) -> np.ndarray:
    """A field of every run on (closure, period)."""
    rows = []
    for own in runs.values():
        found = {p.name: getattr(run, name) for p, run in zip(split.usable, own, strict=True)}
        rows.append([found.get(period, gap) for period in split.spans])
    return np.array(rows, object if isinstance(gap, str) else float)


def _of_members(split: Split, runs: Runs, ranked: Sequence[str]) -> dict[str, Any]:
    both = ("closure", "period")
    status, notes = (_on_periods(split, runs, name, "") for name in ("status", "notes"))
    verdicts = [
        DONE if label in ranked else next(run.status for run in own if run.status != DONE)
        for label, own in runs.items()
    ]
    changed = texts(max(run.parameters for run in own) for own in runs.values())
    steps = {"long_name": "the solver's steps, accepted and rejected", "units": "1"}
    return plugin_sources(max(run.closure for run in own) for own in runs.values()) | {
        "status": ("closure", texts(verdicts), {"long_name": f"{DONE}, or why it has no rank"}),
        "parameters": ("closure", changed, {"long_name": "parameters that are not the defaults"}),
        "run_status": (both, status, {"long_name": f"{DONE}, or why the run has no result"}),
        "notes": (both, notes, {"long_name": "warnings, or why there is no result"}),
        "warned": (both, *flag((status == DONE) & (notes != ""))),
        "steps": (both, _on_periods(split, runs, "steps", np.nan), steps),
    }


def _described(name: str, whose: str) -> dict[str, str]:
    return {"long_name": f"{quantity(name).long_name}, {whose}", "units": quantity(name).units}


def _values(
    periods: Sequence[ScoredPeriod], members: Mapping[str, Sequence[PeriodRun | None]]
) -> dict[str, Any]:
    """The means of all periods, one after another."""
    scorers = [period.scorer for period in periods]

    def joined(parts: Sequence[Mapping[str, np.ndarray]], name: str, gap: Any) -> np.ndarray:
        gaps = (np.full((len(s.dates), len(s.reference.z)), gap) for s in scorers)
        return np.concatenate([part.get(name, own) for part, own in zip(parts, gaps, strict=True)])

    variables: dict[str, Any] = {}
    for name in (name for name in MEASURES if any(name in scorer.measured for scorer in scorers)):
        measured = joined([scorer.measured for scorer in scorers], name, np.nan)
        scored = joined([scorer.points for scorer in scorers], name, False)
        run = [
            joined([run.values if run else {} for run in own], name, np.float32("nan"))
            for own in members.values()
        ]
        variables |= {
            f"measured_{name}": (_PROFILE, measured, _described(name, "at the mast")),
            f"run_{name}": (("closure", *_PROFILE), np.array(run), _described(name, "in the run")),
            f"{name}_is_scored": (_PROFILE, *_yes_or_no(scored, f"whether {name} is scored")),
        }
    return variables


def _yardstick(data: xr.Dataset) -> dict[str, Any]:
    measured = {name: data[key].values for name in MEASURES if (key := f"measured_{name}") in data}
    traits = (data[name].values for name in ("top_wind", "top_theta", "whole_inversion"))
    return {
        f"{YARDSTICK}{name}": (_PROFILE, values, _described(name, "of the yardstick"))
        for name, values in yardstick(measured, data.period_index.values, *traits).items()
    }


def _period_errors(data: xr.Dataset, periods: Sequence[ScoredPeriod]) -> dict[str, Any]:
    """Of each whole period, and of its part in each class of wind. With no values, NaN."""
    parts = [np.full(data.sizes["time"], True), *in_wind_classes(data)]
    members = {name: with_yardstick(data, name) for name in scored_quantities(data)}
    errors = np.full((data.sizes["closure"] + 1, data.sizes["period"], len(parts)), np.nan)
    for period, number in zip(periods, np.unique(data.period_index), strict=True):
        scorer, rows = period.scorer, data.period_index.values == number
        for column, part in enumerate(parts):
            kept = part[rows, None]
            own = {name: np.where(kept, members[name][:, rows], np.nan) for name in scorer.points}
            for member in range(len(errors)):
                values = {name: each[member] for name, each in own.items()}
                errors[member, number, column] = scorer.error_of(values)
    attrs, both = {"long_name": "error on the period", "units": "1"}, ("period", "wind_class")
    return {
        "period_error": (("closure", "period"), errors[:-1, :, 0], attrs),
        "period_error_by_wind": (("closure", *both), errors[:-1, :, 1:], attrs),
        f"{YARDSTICK}period_error": ("period", errors[-1, :, 0], attrs),
        f"{YARDSTICK}period_error_by_wind": (both, errors[-1, :, 1:], attrs),
    }


def _fog(split: Split, runs: Runs, data: xr.Dataset) -> dict[str, Any]:
    at_mast = {period.name: period.fog for period in split.usable}
    measured = np.where(data.scored, [at_mast.get(name, np.nan) for name in split.spans], np.nan)
    if np.isnan(measured).all():
        return {}
    made = np.where(np.isfinite(data.period_error), _on_periods(split, runs, "fog", np.nan), np.nan)
    return {
        "measured_fog": ("period", measured, {"long_name": "fog at the mast", "units": "s"}),
        "run_fog": (("closure", "period"), made, {"long_name": "fog in the run", "units": "s"}),
    } | {
        f"fog_{name}": ("closure", count.astype(np.int32), _count_of(name))
        for name, count in fog_counts(measured, made).items()
    }


def _count_of(outcome: str) -> dict[str, str]:
    return {"long_name": f"{outcome.replace('_', ' ')} of fog, in periods", "units": "1"}
