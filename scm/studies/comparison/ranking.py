"""One ranking of closures over several cases: in each regime, and overall."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from scm.output.variables import global_attributes
from scm.studies.comparison.dataset import (
    flag,
    label_coordinate,
    plugin_sources,
    pure_number,
    ranked,
    ranks,
    texts,
)
from scm.studies.comparison.outcome import DONE, Outcome
from scm.studies.scoring.error_scales import FIXED
from scm.studies.scoring.scores import Scorer, added_last, score_attributes
from scm.studies.suites import was_fitted

REGIMES = ("stable", "neutral", "convective", "cloudy", "diurnal")
_NEUTRAL_FLUX = 1e-3  # K m/s, about 1 W/m²
_THIN_CLOUD = 1e-3  # kg/m²
_BRIEF = 0.1  # a share of the run, below which a sign of the heat flux is a transient


class Column(NamedTuple):
    """What the ranking keeps of one case; the runs themselves can then be freed."""

    regime: str
    scorer: Scorer | None
    outcomes: dict[str, Outcome]


def column(scorer: Scorer | None, outcomes: Mapping[str, Outcome]) -> Column:
    regime = (scorer and scorer.reference.regime) or _regime_of(outcomes)
    return Column(regime, scorer, {label: replace(o, run=None) for label, o in outcomes.items()})


def _regime_of(outcomes: Mapping[str, Outcome]) -> str:
    """By the members' median cloud, or else the sign of their median heat flux at the ground."""
    done = [outcome for outcome in outcomes.values() if outcome.status == DONE]
    if done and np.median([outcome.water_path for outcome in done]) > _THIN_CLOUD:
        return "cloudy"
    fluxes = [outcome.heat_flux[1:] for outcome in done]
    flux = np.median(fluxes, axis=0) if fluxes else np.zeros(1)
    up, down = ((sign * flux > _NEUTRAL_FLUX).mean() > _BRIEF for sign in (1, -1))
    return "diurnal" if up and down else "convective" if up else "stable" if down else "neutral"


def case_weights(regimes: Sequence[str]) -> np.ndarray:
    """Every regime weighs the same, and so does every case within one. They add up to 1."""
    counts = Counter(regimes)
    return np.array([1 / (len(counts) * counts[regime]) for regime in regimes])


def weights_in(ranking: xr.Dataset) -> np.ndarray:
    """Each case's share of the overall error's square. One without a reference has none."""
    weights, scored = np.zeros(ranking.sizes["case"]), ranking.reference.values != ""
    weights[scored] = case_weights(list(ranking.case_regime.values[scored]))
    return weights


def _combined(errors: np.ndarray, cases: Sequence[Column]) -> tuple[np.ndarray, np.ndarray]:
    """The error and rank of each closure, from `errors` on (closure, case).

    One that lacks a case has no error. It ranks behind all that lack fewer, lest it gain by
    failing where it would be poor.
    """
    scored = np.array([case.scorer is not None for case in cases])
    if not scored.any():
        return np.full(len(errors), np.nan), np.full(len(errors), np.nan)
    absent = np.transpose([[o.status != DONE for o in case.outcomes.values()] for case in cases])
    lacking = (absent | (np.isnan(errors) & scored)).sum(axis=1)
    weights, errors = case_weights([c.regime for c in cases if c.scorer]), errors[:, scored]
    with np.errstate(invalid="ignore"):
        partial = np.sqrt(np.nan_to_num(errors) ** 2 @ weights / (np.isfinite(errors) @ weights))
    return np.where(lacking, np.nan, partial), ranks(lacking * len(errors) + ranks(partial))


def ranking_dataset(title: str, columns: Mapping[str, Column]) -> xr.Dataset:
    """Every column must have the same members."""
    cases = list(columns.values())
    labels = list(cases[0].outcomes)
    table = [[case.outcomes[label] for case in cases] for label in labels]

    def matrix(name: str) -> np.ndarray:
        return np.array([[cell.scores.get(name, np.nan) for cell in row] for row in table])

    both = ("closure", "case")
    errors = matrix("overall_error")
    variables = _ranks(errors, cases) | _scales(cases) | _descriptions(table, cases)
    variables |= plugin_sources(max(cell.closure for cell in row) for row in table)
    for name in (f"{quantity}_rmse" for quantity in _quantities(cases)):
        variables[name] = (both, matrix(name), score_attributes(name))
    axes = {"closure": labels, "case": list(columns), "regime": _scored_regimes(cases)}
    coordinates = {name: label_coordinate(name, values) for name, values in axes.items()}
    return xr.Dataset(variables, coordinates, global_attributes("suite", title))


def _scored_regimes(cases: list[Column]) -> list[str]:
    return [regime for regime in REGIMES if any(c.scorer and c.regime == regime for c in cases)]


def _ranks(errors: np.ndarray, cases: list[Column]) -> dict[str, Any]:
    def over(regimes: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        chosen = [k for k, case in enumerate(cases) if case.regime in regimes]
        return _combined(errors[:, chosen], [cases[k] for k in chosen])

    by_regime = np.array([over([regime]) for regime in _scored_regimes(cases)]).reshape(
        -1, 2, len(errors)
    )
    overall, rank = over(REGIMES)
    last = "A closure that lacks a case ranks behind all that lack fewer"
    each = "RMS over the case's quantities of their RMS errors, each over its scale"
    return {
        "rank": ("closure", rank, pure_number("rank by overall_error", last)),
        "overall_error": ("closure", overall, pure_number("overall error", "RMS of regime_error")),
        "regime_rank": (
            ("closure", "regime"),
            by_regime[:, 1].T,
            pure_number("rank in the regime", last),
        ),
        "regime_error": (
            ("closure", "regime"),
            by_regime[:, 0].T,
            pure_number("error in the regime", "RMS of case_error over the regime's cases"),
        ),
        "case_error": (("closure", "case"), errors, pure_number("error on the case", each)),
    }


def _quantities(cases: list[Column]) -> list[str]:
    used = [name for case in cases if case.scorer for name in case.scorer.scales]
    return list(dict.fromkeys([*(name for name in FIXED if name in used), *used]))


def _scales(cases: list[Column]) -> dict[str, Any]:
    return {
        f"{name}_scale": (
            "case",
            [case.scorer.scales.get(name, np.nan) if case.scorer else np.nan for case in cases],
            score_attributes(f"{name}_rmse") | {"long_name": f"error of {name} that counts as 1"},
        )
        for name in _quantities(cases)
    }


def _descriptions(table: list[list[Outcome]], cases: list[Column]) -> dict[str, Any]:
    def cells(value: Any) -> np.ndarray:
        return np.array([[value(cell) for cell in row] for row in table], object)

    both = ("closure", "case")
    references = [case.scorer.reference if case.scorer else None for case in cases]
    of_cases = {
        "case_regime": ("the case's regime", [case.regime for case in cases]),
        "reference": ("the case's reference", [r.name if r else "" for r in references]),
        "credit": ("whom the reference is from", [r.credit if r else "" for r in references]),
    }
    changed = texts(max(cell.parameters for cell in row) for row in table)
    return {
        "status": (both, cells(lambda cell: cell.status), {"long_name": f"{DONE}, or why not"}),
        "notes": (
            both,
            cells(lambda c: c.notes),
            {"long_name": "warnings, or why there is no result"},
        ),
        "warned": (both, *flag(cells(lambda cell: cell.warned))),
        "parameters": ("closure", changed, {"long_name": "parameters that are not the defaults"}),
    } | {
        name: ("case", texts(values), {"long_name": meaning})
        for name, (meaning, values) in of_cases.items()
    }


def ranking_columns(ranking: xr.Dataset) -> dict[Any, Any]:
    """A table with a row for each closure and case, the best closure first."""
    table = ranked(ranking)
    by_regime = table[["regime_rank", "regime_error"]].reindex(regime=list(REGIMES))
    table = table.drop_dims("regime").merge(by_regime.sel(regime=table.case_regime))
    names = ["regime", "rank", "overall_error", "regime_rank", "regime_error", "case_error"]
    names += [str(name) for name in table if str(name).endswith("_rmse")]
    frame = table[[*names, "parameters", "status", "warned", "notes"]].to_dataframe(
        ["closure", "case"]
    )
    frame["notes"] = [" ".join(text.split()) for text in frame.notes]
    units = {name: table[name].attrs.get("units", "1") for name in names}
    headers = {name: f"{name} ({unit})" for name, unit in units.items() if unit != "1"}
    references = dict(zip(table["case"].values, table.reference.values, strict=True))
    frame["fitted"] = [int(was_fitted(member, references[case])) for member, case in frame.index]
    frame = frame.reset_index().rename(columns=headers)
    return {header: frame[header] for header in added_last(frame.columns)}
