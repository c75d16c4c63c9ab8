"""The steps of a run that crawls, because its mixing switches on and off between thin cells.

Each switch takes hundreds of steps to follow, though its error only moves a little heat or water
to the next cell. So a lenient run averages the errors over height. It also retries a rejected step
with the mixing that switched on during it, and lets its steps grow only slowly.
"""

import math
from typing import Any

from scm.column.frame import INVERSE_SPACING, Frame
from scm.compiler.jit import kernel
from scm.solver.arrays import Physics, Work

DEPTH = 20.0  # m
RETRIES = 3
GROWTH = 1.5


@kernel
def excess(control: Any, step: float, physics: Physics, work: Work) -> float:
    """As `error.excess`, of a running mean that forgets the air below over `DEPTH`."""
    largest = 0.0
    for row in range(len(work.k2)):
        field, mean = physics.fields[row], 0.0
        in_air = field.inverse_spacing == INVERSE_SPACING
        for k in range(work.k2.shape[1]):
            share = min(work.volumes[row, k] / DEPTH, 1.0) if in_air else 1.0
            mean = (1 - share) * mean + share * (work.k1[row, k] + work.k2[row, k])
            largest = max(largest, abs(mean) / field.scale)
        if control.invalid or not math.isfinite(mean):
            return math.inf
    return 0.5 * step * largest / control.tolerance


@kernel
def widen_couplings(start: Frame, trial: Frame) -> None:
    """Let the matrix take the larger K of a step's two ends. The fluxes stay as they are."""
    for row in range(len(start.state)):
        for k in range(1, start.state.shape[1]):
            if start.couplings[row, k] < trial.couplings[row, k] < math.inf:
                start.couplings[row, k] = trial.couplings[row, k]
