"""What the user of a calibration should know before trusting its values."""

import numpy as np

from scm.studies.calibration.least_squares import APART, Estimate
from scm.studies.calibration.trials import Trials

_TRADE_OFF = 0.99  # a correlation at which two parameters are not told apart
_MISSED = 0.1  # the overall error at which a few wanted values count as not reached


def cautions_of(trials: Trials, estimate: Estimate) -> list[str]:
    keys = np.array([parameter.key for parameter in trials.plan.free])
    found = [
        f"{key} ends at a bound. It has no uncertainty, and the others' take it as fixed. "
        "Widen the bounds if that is physical."
        for key in keys[estimate.at_bound]
    ]
    found += _disagreement(trials, estimate)
    if estimate.singular:
        found.append("the reference does not determine these values. Fit fewer keys.")
    for key, scan in zip(keys, estimate.scans, strict=True):
        if (scan.costs[[0, -1]] <= scan.limit).all():
            found.append(
                f"the reference does not determine {key}: both of its bounds fit about as well as "
                "the best value. Leave it out of the fit."
            )
    for first, second in np.argwhere(np.abs(np.triu(estimate.correlation, 1)) > _TRADE_OFF):
        found.append(
            f"{keys[first]} and {keys[second]} make up for each other (correlation "
            f"{estimate.correlation[first, second]:.3f}). Trust neither value alone."
        )
    if estimate.too_few_values and (error := estimate.descents[0].cost ** 0.5) > _MISSED:
        found.append(
            f"no values within the bounds give what the reference asks for: an overall error of "
            f"{error:.2g} remains. See the scores, and widen the bounds or fit another key."
        )
    if not estimate.converged:
        found.append("the search stopped before it converged. Narrow the bounds or fit fewer keys.")
    if trials.failures:
        found.append(
            f"{len(trials.failures)} of {trials.count} trials failed, and the search went round "
            f"them. The last: {trials.last_failure}"
        )
    return found


def _disagreement(trials: Trials, estimate: Estimate) -> list[str]:
    best = estimate.descents[0]
    apart = np.array([np.abs(d.end - best.end) >= APART for d in estimate.descents])
    if not apart.any():
        return []

    def words(end: np.ndarray, cost: float) -> str:
        values = zip(trials.values(end).items(), np.ravel(apart.any(axis=0)), strict=True)
        shown = ", ".join(f"{key} = {value:.3g}" for (key, value), differs in values if differs)
        return f"{shown} (error {cost**0.5:.3g})"

    others = (d for d, differs in zip(estimate.descents, apart, strict=True) if differs.any())
    return [
        "searches from different starts disagree, so the error has several minima. The lowest is "
        f"kept: {words(best.end, best.cost)}. Others ended at "
        f"{' and '.join(dict.fromkeys(words(d.end, d.cost) for d in others))}. See the scans."
    ]
