"""Runs on one grid, side by side in a Dataset, with their scores and their reference."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from scm.case import Case
from scm.column import get_closure
from scm.output.variables import (
    CENTRES,
    COORDINATES,
    STATION_VARIABLES,
    VARIABLES,
    global_attributes,
)
from scm.studies.comparison.outcome import (
    BULK,
    DONE,
    FAILED,
    NOT_APPLICABLE,
    Outcome,
    Run,
    last_window,
)
from scm.studies.references.profiles import OF_CLOUD, SPREAD, Reference
from scm.studies.scoring.daylight import daytime
from scm.studies.scoring.predictions import ONLY_AT_STATION
from scm.studies.scoring.scores import MEASURES, Scorer, added_last, score_attributes, units_of

_OF_PLUGINS = {"plugin_source": "the source of a plugin", "plugin_sha256": "its SHA-256"}
_NO_FLAG = np.int8(-1)


def comparison_dataset(
    case: Case, outcomes: Mapping[str, Outcome], scorer: Scorer | None
) -> xr.Dataset:
    """The members differ from `case` in no key of its grid or times. At least one has a run."""
    members = list(outcomes.values())
    first = next(member.run for member in members if member.run)
    variables = _outputs(members) | _descriptions(members)
    coordinates = first.coordinates | {"closure": label_coordinate("closure", outcomes)}
    start, end = last_window(case, scorer)
    attrs = global_attributes("compare", case.name) | {"mean_start": start, "mean_end": end}
    if case.ignored:
        attrs["ignored"] = case.ignored
    if scorer:
        variables |= _scores(members, scorer) | _reference(scorer.reference)
        if scorer.reference.is_record:
            variables |= _record(members, scorer, case)
        coordinates |= _reference_coordinates(scorer.reference)
        attrs["reference"] = scorer.reference.name
        if scorer.reference.credit:
            attrs["references"] = scorer.reference.credit
    return xr.Dataset(variables, coordinates, attrs)


def texts(values: Iterable[str]) -> np.ndarray:
    return np.array(list(values), object)


def label_coordinate(name: str, labels: Iterable[str]) -> tuple[Any, ...]:
    # As characters: CF takes a string variable named after its dimension for a numeric axis.
    return name, texts(labels), {"long_name": name}, {"dtype": "S1"}


def flag(warned: Any) -> tuple[np.ndarray, dict[str, Any]]:
    """The values and attributes of the variable `warned`."""
    return np.array(warned, np.int8), {
        "long_name": "whether the run gave a warning; see notes",
        "flag_values": np.array([0, 1], np.int8),
        "flag_meanings": "quiet warned",
    }


def pure_number(meaning: str, comment: str = "") -> dict[str, str]:
    """The attributes of a variable that has no unit."""
    return {"long_name": meaning, "units": "1"} | ({"comment": comment} if comment else {})


def ranks(errors: np.ndarray) -> np.ndarray:
    """1 for the least. Equal errors share a rank, and a missing one has none."""
    return np.where(np.isnan(errors), np.nan, 1 + (errors < errors[:, None]).sum(axis=1))


def _stack(parts: Sequence[Mapping[str, Any]], name: str) -> np.ndarray:
    """Each member's values, missing where it has none."""
    gap = np.full(next(np.shape(part[name]) for part in parts if name in part), np.nan)
    return np.array([part.get(name, gap) for part in parts], float)


def _outputs(members: list[Outcome]) -> dict[str, Any]:
    """Every variable that any member has, such as a closure's own fields."""
    runs = [member.run for member in members]
    described = {name: one for run in runs if run for name, one in run.variables.items()}
    variables: dict[str, Any] = {}
    for name, variable in described.items():
        if variable.dims == (name,):  # an axis, such as the soil's depth, which members share
            values = next(run.values[name] for run in runs if run and name in run.values)
            variables[name] = (name, values, variable.attrs)
            continue
        # Two plugins may give one name to different things; neither may pass for the other.
        alike = [run.values if run and _is_like(run, name, variable) else {} for run in runs]
        flags = "flag_values" in variable.attrs
        encoding = {"dtype": "int8", "_FillValue": _NO_FLAG} if flags else {}
        variables[name] = (
            ("closure", *variable.dims),
            _stack(alike, name),
            variable.attrs,
            encoding,
        )
    described |= {name: STATION_VARIABLES[name]._replace(dims=CENTRES) for name in ONLY_AT_STATION}
    described["tke"] = VARIABLES["tke"]
    means = [run.means if run else {} for run in runs]
    for name in dict.fromkeys(name for own in means for name in own):
        attrs = described[name].attrs
        variables[f"mean_{name}"] = (
            ("closure", *described[name].dims[1:]),
            _stack(means, name),
            {
                "long_name": f"{attrs['long_name']}, averaged from mean_start to mean_end",
                "units": attrs["units"],
            },
        )
    return variables


def _is_like(run: Run, name: str, variable: Any) -> bool:
    if name not in run.variables:
        return False
    own = run.variables[name]
    return bool(own.dims == variable.dims and own.attrs.get("units") == variable.attrs.get("units"))


def _descriptions(members: list[Outcome]) -> dict[str, Any]:
    words = {
        "status": (f"{DONE}, {FAILED} or {NOT_APPLICABLE}", [m.status for m in members]),
        "notes": ("warnings, or why there is no result", [m.notes for m in members]),
        "parameters": (
            "parameters that differ from the closure's defaults",
            [member.parameters for member in members],
        ),
        "case": ("the resolved case as YAML", [member.case_text for member in members]),
    }
    variables: dict[str, Any] = {
        name: ("closure", texts(values), {"long_name": meaning})
        for name, (meaning, values) in words.items()
    }
    variables |= plugin_sources(member.closure for member in members)
    variables["warned"] = ("closure", *flag([member.warned for member in members]))
    for name in ("accepted_steps", "rejected_steps"):
        counts = [getattr(m.run, name) if m.run else np.nan for m in members]
        attrs = {"long_name": f"the solver's {name.replace('_', ' ')}", "units": "1"}
        variables[name] = ("closure", np.array(counts, float), attrs)
    return variables


def plugin_sources(closures: Iterable[str]) -> dict[str, Any]:
    """The source and hash of each member that is a plugin, as text that is never run."""
    found = [get_closure(name).attributes if name else {} for name in closures]
    return {
        name: ("closure", texts(own.get(name, "") for own in found), {"long_name": meaning})
        for name, meaning in _OF_PLUGINS.items()
        if any(name in own for own in found)
    }


def _scores(members: list[Outcome], scorer: Scorer) -> dict[str, Any]:
    scores: list[Mapping[str, Any]] = [member.scores for member in members]
    overall = _stack(scores, "overall_error")
    variables: dict[str, Any] = {
        "rank": ("closure", ranks(overall), {"long_name": "rank by overall_error", "units": "1"}),
        "overall_error": (
            "closure",
            overall,
            {
                "long_name": "overall error",
                "units": "1",
                "comment": scorer.definition,
                "quantities": " ".join(scorer.scales),
                "other_quantities": " ".join(scorer.unranked),
            },
        ),
    }
    for name in next(filter(None, scores)):
        scale = scorer.scales.get(name.removesuffix("_rmse"))
        attrs = score_attributes(name) | ({"error_scale": scale} if scale else {})
        variables.setdefault(name, ("closure", _stack(scores, name), attrs))
    return variables


def _record(members: list[Outcome], scorer: Scorer, case: Case) -> dict[str, Any]:
    """The members at the instruments' heights and times, and their errors by night and day."""
    runs = [member.run and member.run.at_instruments for member in members]
    day = daytime(case, scorer.reference.windows, [run.heat_flux for run in runs if run])
    flags = {"flag_values": np.array([0, 1], np.int8), "flag_meanings": "night day"}
    attrs = {"long_name": "whether the reference's time is by day"} | flags
    variables: dict[str, Any] = {"reference_day": ("reference_window", day.astype(np.int8), attrs)}
    scores = [scorer.scores_by_day(run.errors, day) if run else {} for run in runs]
    for name in next(filter(None, scores), ()):
        variables[name] = ("closure", _stack(scores, name), score_attributes(name))
    records = [run.values if run else {} for run in runs]
    for name, values in next(filter(None, records)).items():
        dims = ("closure", "reference_window", "reference_z")[: 1 + values.ndim]
        attrs = {"long_name": f"{name} at the reference's points", "units": units_of(name)}
        variables[f"sampled_{name}"] = (dims, _stack(records, name), attrs)
    return variables


def _reference(reference: Reference) -> dict[str, Any]:
    def described(name: str, units: str) -> dict[str, str]:
        return {"long_name": f"{name.replace(SPREAD, ' spread')} of the reference", "units": units}

    variables: dict[str, Any] = {}
    for name, values in reference.profiles.items():
        attrs = described(name, units_of(name))
        variables[f"reference_{name}"] = (("reference_window", "reference_z"), values, attrs)
    for name, values in reference.series.items():
        attrs = described(name, units_of(name))
        data = ("reference_window", values) if len(values) > 1 else ((), values[0])
        variables[f"reference_{name}"] = (*data, attrs)
    return variables


def _reference_coordinates(reference: Reference) -> dict[str, Any]:
    height = COORDINATES["z"] | {"long_name": "height of the reference's values"}
    coordinates: dict[str, Any] = {"reference_z": ("reference_z", reference.z, height)}
    for edge, times in zip(("start", "end"), reference.windows.T, strict=True):
        attrs = {"long_name": f"{edge} of the reference's average, into the run", "units": "s"}
        coordinates[f"reference_{edge}"] = ("reference_window", times, attrs)
    return coordinates


def ranked(comparison: xr.Dataset) -> xr.Dataset:
    """The best first, and those without a result last."""
    key = comparison["rank"].values if "rank" in comparison else comparison.status.values != DONE
    order = np.argsort(key, kind="stable")
    return comparison if (np.diff(order) > 0).all() else comparison.isel(closure=order)


def score_columns(comparison: xr.Dataset) -> dict[str, Any]:
    """A table of every figure that a member has one of, with the units in the headers."""
    table = ranked(comparison)
    columns = {"closure": table.closure.values, "case": [table.title] * table.sizes["closure"]}
    scores = [str(name) for name in table if str(name).endswith(("rank", "_error", *MEASURES))]
    figures = [key for name in (*BULK, *OF_CLOUD) if (key := f"mean_{name}") in table]
    for name in (*scores, *figures):
        units = "" if table[name].units == "1" else f" ({table[name].units})"
        columns[name.removeprefix("mean_") + units] = table[name].values
    for name in ("parameters", "status", "notes"):
        columns[name] = [" ".join(text.split()) for text in table[name].values]
    columns["warned"] = table.warned.values
    return {header: columns[header] for header in added_last(columns)}
