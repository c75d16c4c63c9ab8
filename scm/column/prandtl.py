"""The turbulent Prandtl number that `closure.prandtl` imposes on any closure."""

import math

import numpy as np

from scm.compiler.jit import kernel
from scm.parameters import Parameter, Value

# Pr = neutral + slope Ri; where there is a third coefficient, that times √Ri above Ri = 1.
_OPTIONS = {
    "own": (0.0, 0.0, 0.0),
    "mahrt_vickers": (1.0, 3.7, 0.0),  # Mahrt and Vickers (2003), eq. 35
    "kim_mahrt": (1.5, 3.08, 0.0),  # the same paper, eq. 34
    # Sorbjan (2008), eq. 12c, holds above Ri = 1. Below, our join is the straight line to the
    # neutral 0.9 of Sorbjan (2012).
    "sorbjan_2008": (0.9, 0.4, 1.3),
}

PRANDTL = Parameter(
    "turbulent Prandtl number K_m/K_h", minimum=0.01, maximum=100, words=tuple(_OPTIONS)
)


def prandtl_coefficients(option: Value) -> np.ndarray:
    return np.array(_OPTIONS[option] if isinstance(option, str) else (option, 0.0, 0.0), float)


@kernel
def unstable_factors(ri: float) -> tuple[float, float]:
    """Growth of f_m and f_h in unstable air: √(1 - 16 Ri) and √(1 - 40 Ri); 1 for Ri >= 0.

    The standard functions of the Met Office large-eddy model (Brown et al. 1994). The first is
    Businger–Dyer's. Both keep K finite as the shear vanishes, which Businger–Dyer's f_h does not.
    """
    unstable = min(ri, 0.0)
    return math.sqrt(1 - 16 * unstable), math.sqrt(1 - 40 * unstable)


@kernel
def prandtl_number(ri: float, neutral: float, slope: float, root: float) -> float:
    """Pr at any Ri; 1 where the closure keeps its own (`neutral` is 0)."""
    if slope == 0:
        return neutral if neutral > 0 else 1.0
    if ri < 0:
        growth_m, growth_h = unstable_factors(ri)
        return neutral * growth_m / growth_h
    return root * math.sqrt(ri) if root > 0 and ri > 1 else neutral + slope * ri
