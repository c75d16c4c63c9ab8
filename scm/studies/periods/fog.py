"""Whether a period had fog near the ground, at the mast and in a run."""

import numpy as np
import xarray as xr

from scm.output.result import Result
from scm.output.weather import FOG_VISIBILITY, fog_margin, spells

SHORTEST_FOG = 3600.0  # s in all, for a period to count as foggy
OUTCOMES = {
    "hits": (True, True),
    "misses": (True, False),
    "false_alarms": (False, True),
    "correct_negatives": (False, False),
}


def measured_fog(record: xr.Dataset, dates: np.ndarray) -> float:
    """The time in s with fog at the lowest sensor; NaN if most of its values are missing."""
    if "visibility" not in record:
        return np.nan
    record = record.sel(time=dates)
    working = record.visibility.notnull().mean("time").values > 0.5
    if not working.any():
        return np.nan
    foggy = record.visibility.values[:, working.argmax()] < FOG_VISIBILITY
    return float(((record.time_end - record.time_start) / np.timedelta64(1, "s"))[foggy].sum())


def run_fog(run: Result, since: float) -> float:
    """The time in s with fog after `since`; NaN for a dry run."""
    if (margin := fog_margin(run)) is None:
        return np.nan
    return sum(max(end, since) - max(start, since) for start, end in spells(run.times, margin))


def fog_counts(measured: np.ndarray, runs: np.ndarray) -> dict[str, np.ndarray]:
    """The periods with each outcome, from the times with fog on period and (closure, period)."""
    known = np.isfinite(measured) & np.isfinite(runs)
    seen, made = measured >= SHORTEST_FOG, runs >= SHORTEST_FOG
    return {
        name: (known & (seen == at_mast) & (made == in_run)).sum(axis=1)
        for name, (at_mast, in_run) in OUTCOMES.items()
    }
