"""Advection by the large-scale vertical velocity: second-order upwind, with no new extremes."""

import numpy as np

from scm.column.frame import DZ, INVERSE_SPACING, Frame, Z, half_rise, limited_slope
from scm.jit import kernel

# The memory: then a pair for each other term of the field, with the row of its integral.
TERM, FIELD, VELOCITY, INFLOW, FLOOR, OTHER_TERMS = range(6)


def subsidence(frame: Frame, memory: np.ndarray) -> None:
    at, values = frame.profiles, frame.state[int(memory[FIELD])]
    source, velocity = frame.sources[int(memory[TERM])], at[int(memory[VELOCITY])]
    top = len(values) - 1
    if _is_zero(velocity):
        source[:] = 0.0
        return
    # Above the lid stands the case's own air.
    above, top_rise = values[top], half_rise(at, values, top)
    if velocity[top] < 0:
        above = _inflow(frame, memory)
        below = (values[top] - values[top - 1]) * at[INVERSE_SPACING, top]
        top_rise = 0.5 * at[DZ, top] * limited_slope(below, 2 * (above - values[top]) / at[DZ, top])
    lower, rise = 0.0, half_rise(at, values, 0)
    for k in range(top + 1):
        upper = top_rise if k + 1 >= top else half_rise(at, values, k + 1)
        if velocity[k] < 0:
            across = (above if k == top else values[k + 1] - upper) - values[k] + rise
        elif k == 0:
            across = _rise_from_below(at, values)
        else:
            across = values[k] - values[k - 1] + rise - lower
        source[k] = -velocity[k] * across
        lower, rise = rise, upper


@kernel
def _is_zero(values: np.ndarray) -> bool:
    moving = 0
    for k in range(len(values)):
        moving += values[k] != 0
    return moving == 0


@kernel
def _rise_from_below(at: np.ndarray, values: np.ndarray) -> float:
    """The change across the lowest cell, for air that rises into it.

    It takes the gentler of the lowest gradient and the column's: a surface inversion that went on
    below the ground would bring in ever colder air.
    """
    top = len(values) - 1
    lowest = (values[1] - values[0]) * at[INVERSE_SPACING, 1]
    mean = (values[top] - values[0]) / (at[Z, top] - at[Z, 0])
    return at[DZ, 0] * min(max(lowest, min(mean, 0.0)), max(mean, 0.0))


@kernel
def _inflow(frame: Frame, memory: np.ndarray) -> float:
    """The initial air that has sunk to the lid, changed on its way as the highest cell has been."""
    at, top = frame.profiles, frame.state.shape[1] - 1
    change = 0.0
    for pair in range(OTHER_TERMS, len(memory), 2):
        change += at[int(memory[pair + 1]), top]
        change += frame.layer.lead * frame.sources[int(memory[pair]), top]
    return max(at[int(memory[INFLOW]), 0] + change / at[DZ, top], memory[FLOOR])
