"""What every method for σw and σθ returns, and the values of `sigma_method`."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np


class Method(IntEnum):
    UNDEFINED = 0
    GRADIENT_BASED = 1
    GRADIENT_BASED_OUTSIDE_FITTED_RI = 2
    SURFACE_LAYER = 3  # these two with `output.sigma: gradient` only
    MIXED_LAYER = 4
    FLUX = 5
    CONVECTION_AND_SHEAR = 6
    ENTRAINMENT_ZONE = 7
    TKE = 8
    CLOSURE = 9
    RAISED_TO_CARRY_THE_FLUX = 10


class Sigmas(NamedTuple):
    """σw in m/s, σθ in K, and the Method behind them, on (time, face)."""

    w: np.ndarray
    theta: np.ndarray
    method: np.ndarray
