"""What the user of a calibration should know before trusting its values."""

from itertools import compress

import numpy as np

from scm.errors import some_of
from scm.studies.calibration.least_squares import APART, Descent, Estimate
from scm.studies.calibration.trials import Trials
from scm.studies.calibration.uncertainty import SPARE_VALUES, count_of_values

_TRADE_OFF = 0.99  # a correlation at which two parameters are not told apart
_MISSED = 0.1  # the overall error at which a few wanted values count as not reached
_MOST_NAMED = 6


def cautions_of(trials: Trials, estimate: Estimate, correlation: np.ndarray) -> list[str]:
    names, found = np.array(trials.plan.free.names), []
    loose = np.array([(scan.costs[[0, -1]] <= scan.limit).all() for scan in estimate.scans])
    if (held := estimate.at_bound & ~loose).any():
        found.append(
            f"{some_of(names[held], _MOST_NAMED)} {'ends' if held.sum() == 1 else 'end'} at a "
            "bound, and the fit takes that as fixed. Widen the bounds if that is physical."
        )
    found += _disagreement(trials, estimate)
    if estimate.singular:
        found.append("the reference does not determine these values one by one. Fit fewer numbers.")
    if loose.any():
        found.append(
            f"the reference does not determine {some_of(names[loose], _MOST_NAMED)}: both bounds "
            "fit about as well as the best value. Do not quote it."
        )
    for first, second in np.argwhere(np.abs(np.triu(correlation, 1)) > _TRADE_OFF)[:3]:
        found.append(
            f"{names[first]} and {names[second]} make up for each other (correlation "
            f"{correlation[first, second]:.3f}). Trust neither value alone."
        )
    few_values = count_of_values(estimate.series) < len(names) + SPARE_VALUES
    if few_values and (error := estimate.descents[0].cost ** 0.5) > _MISSED:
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
    free, best = trials.plan.free, estimate.descents[0]
    apart = np.array([np.abs(d.end - best.end) >= APART for d in estimate.descents])
    if not apart.any():
        return []

    def words(descent: Descent) -> str:
        values = [f"{name} = {value:.3g}" for name, value in free.named(descent.end).items()]
        differing = list(compress(values, np.ravel(apart.any(axis=0))))
        return f"{some_of(differing, _MOST_NAMED)} (error {descent.cost**0.5:.3g})"

    others = (d for d, differs in zip(estimate.descents, apart, strict=True) if differs.any())
    return [
        "searches from different starts disagree, so the error has several minima. The lowest is "
        f"kept: {words(best)}. Others ended at {' and '.join(dict.fromkeys(map(words, others)))}. "
        "See the scans."
    ]
