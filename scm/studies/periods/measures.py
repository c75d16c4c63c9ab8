"""What is scored at a mast, and how errors of different kinds are added up."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np


class Measure(NamedTuple):
    """A mean is judged by its difference, and turbulence by its ratio.

    `size` is in SI units. For a mean it is the error that counts as 1. For turbulence a factor of
    two counts as 1, and `size` is about the least that a mast can tell from zero.
    """

    group: str
    size: float
    by_ratio: bool = True


# Round numbers of our own choice, near the errors that closures make at towers.
MEASURES = {
    "speed": Measure("wind", 1.0, by_ratio=False),
    "theta": Measure("θ", 1.0, by_ratio=False),
    "ustar": Measure("fluxes", 0.03),
    "wtheta": Measure("fluxes", 0.002),
    "sigma_w": Measure("σ", 0.03),
    "sigma_theta": Measure("σ", 0.03),
    "sigma_u": Measure("σ", 0.03),
    "sigma_v": Measure("σ", 0.03),
    "tke": Measure("σ", 0.002),
}


def scaled_error(name: str, run: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """The error at each point, in units of that which counts as 1."""
    measure = MEASURES[name]
    if not measure.by_ratio:
        return (run - measured) / measure.size
    # This is the logarithm of the ratio, except that it stays finite at zero and across it.
    return (np.arcsinh(run / measure.size) - np.arcsinh(measured / measure.size)) / math.log(2)


def weights(names: Iterable[str]) -> dict[str, float]:
    """Every group weighs the same, and so does every quantity within one. They add up to 1."""
    groups = {name: MEASURES[name].group for name in names}
    counts = Counter(groups.values())
    return {name: 1 / (len(counts) * counts[group]) for name, group in groups.items()}
