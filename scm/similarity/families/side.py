"""One side of neutral of a Monin–Obukhov family."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scm.compiler.jit import Numeric

Pair = tuple[Numeric, Numeric]  # momentum, heat
Coefficients = np.ndarray

# Every family's coefficients start alike, so that any two sides can be joined.
KAPPA, PRANDTL, GAMMA_M, GAMMA_H, STABLE = range(5)


class Side(NamedTuple):
    """Branch-free kernels that serve scalars and arrays alike. The last argument is coefficients.

    Without a closed form `zeta` of Ri, a root search stands in. With `critical_ri`, `zeta` is
    called below that value only.
    """

    phi: Callable[[Numeric, Coefficients], Pair]
    psi: Callable[[Numeric, Coefficients], Pair]
    zeta: Callable[[Numeric, Coefficients], Numeric] | None = None
    critical_ri: Callable[[Coefficients], float] | None = None
