"""The size of a step's error estimate h (k1 + k2)/2, and the step that it asks for next."""

import math
from typing import Any

import numpy as np

from scm.column.frame import INVERSE_SPACING, Frame
from scm.compiler.jit import inlined, kernel
from scm.solver.arrays import Physics, Work

# On a fine grid, errors within the tolerance can still be a large part of the differences between
# levels, and would show as wiggles in K. They decay within seconds, so it is enough to control
# them for this long before each record, with the weight (length/dz)².
_POLISH_SECONDS = 60.0
_POLISH_LENGTH = 5.0
_MOST_POLISH = 100.0
# Where K is very large, the same holds for the fluxes: their error may be the tolerance times this.
_FLUX_VELOCITY = 0.5
GROWTH = 4.0  # of a step over the last, at most


@kernel
def excess(
    control: Any,
    step: float,
    to_record: float,
    start: Frame,
    physics: Physics,
    work: Work,
) -> float:
    """The step's largest error over the tolerance; infinite if it is no number."""
    lowest, largest = 0.0, 0
    for row in range(len(work.k2)):
        k1, k2, field = work.k1[row], work.k2[row], physics.fields[row]
        lowest += k2[0]  # the solve carries a NaN or an infinity at any level down to the lowest
        if field.root_error:
            rate = _largest_by_root(k1, k2, start.state[row], field.scale)
        else:
            rate = _largest(k1, k2)
            if to_record < _POLISH_SECONDS and field.inverse_spacing == INVERSE_SPACING:
                inverse = start.profiles[INVERSE_SPACING]
                rate = max(rate, _largest_jump(k1, k2, inverse, start.couplings[row]))
        largest = max(largest, _bits(_number(rate) / field.scale))
    if control.invalid or not math.isfinite(lowest):
        return math.inf
    return 0.5 * step * _number(largest) / control.tolerance


@kernel
def _bits(value: float) -> Any:
    """Finite magnitudes are ordered as their bits are, and a maximum of integers vectorises."""
    return np.float64(abs(value)).view(np.int64)


@kernel
def _number(bits: int) -> Any:
    return np.int64(bits).view(np.float64)


@inlined
def _largest(k1: np.ndarray, k2: np.ndarray) -> int:
    largest = 0
    for k in range(len(k1)):
        largest = max(largest, _bits(k1[k] + k2[k]))
    return largest


@inlined
def _largest_by_root(k1: np.ndarray, k2: np.ndarray, values: np.ndarray, scale: float) -> int:
    """An energy, say, is judged by its velocity."""
    largest, inverse = 0, 1 / scale
    for k in range(len(k1)):
        largest = max(largest, _bits((k1[k] + k2[k]) / (2 * math.sqrt(values[k] * inverse) + 0.01)))
    return largest


@inlined
def _largest_jump(
    k1: np.ndarray, k2: np.ndarray, inverse: np.ndarray, couplings: np.ndarray
) -> int:
    largest = 0
    for k in range(len(k1) - 1):
        jump = k1[k + 1] + k2[k + 1] - k1[k] - k2[k]
        # Near the ground, large differences between levels are the log law's own.
        weight = min((_POLISH_LENGTH * inverse[k + 1]) ** 2, k + 1.0)
        weight = max(weight, couplings[k + 1] / _FLUX_VELOCITY)
        largest = max(largest, _bits(jump * min(weight, _MOST_POLISH)))
    return largest


@inlined
def adapt_step(control: Any, step: float, excess: float, growth: float) -> None:
    """Count the step, and propose the next from its error, which goes as h²."""
    proposal = step * min(max(0.9 / math.sqrt(excess + 1e-10), 0.2), growth)
    if excess > 1:
        control.rejected, control.step = control.rejected + 1, proposal
        control.damping_due = 0
    else:
        control.accepted += 1
        # A step cut short to land on a stop says little about the next.
        control.step = max(proposal, control.step) if proposal > step else proposal
