"""Branch-free ways to keep a formula inside its range."""

import numpy as np

from scm.compiler.jit import Numeric, kernel

TINY = 1e-300  # turns 0/0 into the limit 0


@kernel
def nan_if_negative(value: Numeric, test: Numeric) -> Numeric:
    """`value`, or NaN where `test` is negative or missing."""
    return value + 0.0 * np.sqrt(np.minimum(test, 0.0))
