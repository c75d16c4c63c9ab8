"""Where a sounding's ground is, and the pressure there."""

import numpy as np

from scm.constants import GAS_CONSTANT, GRAVITY
from scm.inputs.hydrostatic import STANDARD_LAPSE

# Archives list these pressures, in Pa, even where they lie below the ground.
_STANDARD_LEVELS = (1e5, 92500.0, 85000.0, 70000.0)
# The troposphere of the U.S. Standard Atmosphere (1976): Pa and K at sea level.
_SEA_PRESSURE, SEA_TEMPERATURE = 101325.0, 288.15


def lowest_real_level(altitude: np.ndarray, pressure: np.ndarray, measured: np.ndarray) -> int:
    """The row of the ground, in a sounding that does not mark it.

    A standard level at which nothing was measured is an extrapolation below the ground.
    """
    real = measured | (~np.isnan(pressure) & ~np.isin(pressure, _STANDARD_LEVELS))
    return int(np.lexsort((altitude, ~real | np.isnan(altitude)))[0])


def starts_with_standard_levels(z: np.ndarray, pressure: np.ndarray) -> bool:
    """Whether the two lowest levels are standard ones, so that the ground's is likely missing."""
    lowest = pressure[z >= 0][np.argsort(z[z >= 0])[:2]]
    return len(lowest) == 2 and bool(np.isin(lowest, _STANDARD_LEVELS).all())


def pressure_below(
    pressure: float | np.ndarray, temperature: float, depth: np.ndarray
) -> np.ndarray:
    """The pressure at `depth` in m below a level, at the standard lapse rate; in Pa, from K."""
    return pressure * (1 + STANDARD_LAPSE * depth / temperature) ** (
        GRAVITY / (GAS_CONSTANT * STANDARD_LAPSE)
    )


def standard_pressure(altitude: float) -> float:
    """In Pa, at a height in m above sea level."""
    return float(pressure_below(_SEA_PRESSURE, SEA_TEMPERATURE, np.array(-altitude)))
