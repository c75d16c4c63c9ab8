"""Heights that a sonde passes on its way up."""

import numpy as np

# A sonde sinks now and then. A fall of more than this share of its whole climb is no such dip.
_DEEPEST_DIP = 0.05


def climbing(z: np.ndarray) -> np.ndarray:
    """Marks the heights that are above all those before them, along the last axis."""
    return np.diff(np.maximum.accumulate(z, axis=-1), prepend=-np.inf) > 0


def only_dips(z: np.ndarray) -> bool:
    """Whether heights rise along the last axis, but for shallow dips."""
    falls = np.maximum.accumulate(z, axis=-1) - z
    return bool(falls.max() <= _DEEPEST_DIP * np.ptp(z))
