"""When, and for how long, something holds. `records` marks each record after the first."""

import numpy as np

from scm.diagnostics.run import Run

_LASTING = 3 * 3600.0


def hours(seconds: float) -> str:
    return f"{seconds / 3600:.3g} h" if seconds < 3.5e6 else f"{seconds / 3600:.0f} h"


def first_time(run: Run, records: np.ndarray) -> str:
    return hours(run.times[1 + records.argmax()])


def _duration(run: Run, records: np.ndarray) -> float:
    return float((run.times[1:] - run.times[:-1]) @ records)


def lasts(run: Run, records: np.ndarray, share: float = 0.25, enough: float = _LASTING) -> bool:
    """Whether it holds for over `enough` s, or that share of the run. Less is a transition."""
    if not records.any():
        return False
    return _duration(run, records) > min(share * (run.times[-1] - run.times[0]), enough)


def how_long(run: Run, records: np.ndarray) -> str:
    return f"for {hours(_duration(run, records))} in all, from t = {first_time(run, records)}"
