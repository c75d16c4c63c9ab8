"""Closures and Sorbjan's scaling against measured fluxes and standard deviations."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from scipy.optimize import minimize_scalar

from scm.column import Closure, closures
from scm.similarity import SORBJAN_MAX_RI, blackadar_length
from scm.turbulence.gradient_method import (
    MOMENTS,
    SIMILARITY_FUNCTIONS,
    is_local,
    scaled_moments,
)
from scm.turbulence.local_similarity import Fields
from scm.turbulence.of_tower import HORIZONTAL, fluxes, standard_deviations, with_submeso

LEAST_RI = 0.01  # below it the temperature gradient is within the thermometers' error
FEWEST_RECORDS = 10
SCORED = (*MOMENTS, *HORIZONTAL)
SELECTION = f"records with {LEAST_RI} < Ri < {SORBJAN_MAX_RI}"

LENGTH_RANGE = (0.1, 1e4)
_STATISTICS = {
    "ratio": "median of diagnosed over measured",
    "within_2": "share of records within a factor of 2",
    "count": "number of records",
}


def select(air: Fields, chosen: np.ndarray) -> dict[str, np.ndarray]:
    """The chosen records of every field, level after level."""
    return {name: np.broadcast_to(values, chosen.shape).T[chosen.T] for name, values in air.items()}


def level_slices(z: np.ndarray, heights: np.ndarray) -> list[slice]:
    """Where each height lies in a selection."""
    return [slice(np.searchsorted(z, h), np.searchsorted(z, h, "right")) for h in heights]


def scores(
    air: Fields,
    heights: np.ndarray,
    closure: str,
    parameters: Mapping,
    submeso: float,
) -> xr.Dataset:
    """Each closure's fluxes, and the σ with and without the height correction.

    `closure` has its `parameters`; the others have their defaults. `air` has `sigma_length`.
    """
    stable = select(air, (air["ri"] > LEAST_RI) & (air["ri"] < SORBJAN_MAX_RI))
    levels = level_slices(stable["z"], heights)
    result = xr.Dataset()

    def add(dim: str, predictions: Mapping[str, Fields]) -> None:
        result.coords[f"{dim}_name"] = (dim, list(predictions), {"long_name": dim})
        for moment in SCORED:
            if moment in stable and all(moment in fields for fields in predictions.values()):
                pairs = [(fields[moment], stable[moment]) for fields in predictions.values()]
                table = np.array(
                    [[_score(a[s], b[s]) for s in (*levels, slice(None))] for a, b in pairs]
                )
                for index, (statistic, meaning) in enumerate(_STATISTICS.items()):
                    attrs = {
                        "long_name": f"{moment}: {meaning}",
                        "units": "1",
                        "comment": SELECTION,
                    }
                    result[f"{moment}_{statistic}"] = ((dim, "z"), table[:, :-1, index], attrs)
                    result[f"{moment}_{statistic}_all"] = (dim, table[:, -1, index], attrs)

    if stable.keys() & {"stress", "wtheta"}:
        usable = [n for n, each in closures().items() if n == closure or _can_score(each, stable)]
        result.attrs["closures_not_scored"] = ", ".join(n for n in closures() if n not in usable)
        add(
            "closure",
            {
                name: fluxes(stable, name, parameters if name == closure else {})
                for name in dict.fromkeys([closure, *usable])
            },
        )
    if stable.keys() & {"sigma_w", "sigma_theta", *HORIZONTAL}:
        lengths = {"height_corrected": stable["sigma_length"], "uncorrected": np.array(np.inf)}
        sigmas = {name: standard_deviations(stable, each) for name, each in lengths.items()}
        add("scaling", {name: with_submeso(each, stable, submeso) for name, each in sigmas.items()})
    return result.assign(fitted_lengths(stable) if stable.keys() & {*MOMENTS} else {})


def _can_score(closure: Closure, air: Fields) -> bool:
    """A tower may give the surface fluxes, but not the boundary layer's depth."""
    if is_local(closure, closure.resolve({})):
        return closure.name != "constant"
    exponent = closure.parameters.get("depth_exponent")
    needs_depth = "depth" in closure.needs and (exponent is None or exponent.default != 0)
    return "ustar" in air and not (closure.whole_column or needs_depth)


def _score(diagnosed: np.ndarray, measured: np.ndarray) -> tuple[float, float, int]:
    """A flux of the wrong sign counts as a miss, and as larger than any other ratio."""
    known = np.isfinite(diagnosed) & np.isfinite(measured) & (measured != 0)
    ratio = diagnosed[known] / measured[known]
    if not len(ratio):
        return np.nan, np.nan, 0
    ratio[ratio < 0] = np.inf
    median = np.median(ratio)
    return median if median < np.inf else np.nan, np.mean((ratio >= 0.5) & (ratio <= 2)), len(ratio)


def fitted_lengths(stable: Fields) -> dict[str, xr.Variable]:
    """The λ that best fits each moment, and all together, to Sorbjan (2012), eqs. 14 and 18.

    Each record implies the l_o that would make its G exact. λ minimises the mean absolute
    difference of ln l_o from these, which outliers hardly move.
    """
    implied = {}
    for moment, scaled in scaled_moments(stable, np.ones(1)).items():
        exponent = 1 if moment.startswith("sigma") else 2
        ratio = scaled / SIMILARITY_FUNCTIONS[moment](stable["ri"])
        usable = ratio > 0
        implied[f"fitted_length_{moment}"] = stable["z"][usable], np.log(ratio[usable]) / exponent
    z, logarithms = (np.concatenate(parts) for parts in zip(*implied.values(), strict=True))
    implied["fitted_length"] = z, logarithms
    comment = f"{SELECTION}; missing if they are too few, or ask for no height correction"
    attrs = {"long_name": "fitted asymptotic length", "units": "m", "comment": comment}
    return {name: xr.Variable((), _best_length(*data), attrs) for name, data in implied.items()}


def _best_length(z: np.ndarray, logarithms: np.ndarray) -> float:
    if len(z) < FEWEST_RECORDS:
        return np.nan
    heights = np.unique(z)
    level = np.searchsorted(heights, z)

    def cost(log_length: float) -> float:
        return np.abs(
            logarithms - np.log(blackadar_length(heights, np.exp(log_length)))[level]
        ).mean()

    low, high = np.log(LENGTH_RANGE)
    best = minimize_scalar(cost, bounds=(low, high), method="bounded", options={"xatol": 1e-4}).x
    return float(np.exp(best)) if low + 0.01 < best < high - 0.01 else np.nan
