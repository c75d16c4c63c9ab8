"""Advection by the large-scale vertical velocity: second-order upwind, with no new extremes."""

from collections.abc import Sequence

import numpy as np

from scm.column.frame import DZ, INVERSE_SPACING, Frame, Z, half_rise, limited_slope
from scm.column.scheme import Settings
from scm.compiler.jit import kernel


class Subsidence(Settings):
    term: int
    field: int
    velocity_row: int
    inflow_row: int
    floor: float


class OtherTerm(Settings):
    """Another process that changes the same field."""

    term: int
    integral_row: int


def subsidence(frame: Frame, own: Subsidence, others: Sequence[OtherTerm]) -> None:
    at, values = frame.profiles, frame.state[own.field]
    source, velocity = frame.sources[own.term], at[own.velocity_row]
    top = len(values) - 1
    if _is_zero(velocity):
        source[:] = 0.0
        return
    # Above the lid stands the case's own air.
    above, top_rise = values[top], half_rise(at, values, top)
    if velocity[top] < 0:
        above = _inflow(frame, own, others)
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
def _inflow(frame: Frame, own: Subsidence, others: Sequence[OtherTerm]) -> float:
    """The initial air that has sunk to the lid, changed on its way as the highest cell has been."""
    at, top = frame.profiles, frame.state.shape[1] - 1
    change = 0.0
    for other in others:
        change += at[other.integral_row, top]
        change += frame.layer.lead * frame.sources[other.term, top]
    return max(at[own.inflow_row, 0] + change / at[DZ, top], own.floor)
