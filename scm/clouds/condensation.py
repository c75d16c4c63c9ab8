"""Cloud fraction and liquid water from a Gaussian (Sommeria and Deardorff 1977), and the moist N².

Within a cell the saturation excess s has a mean from θl and qt, and a standard deviation σ. With
Q = s/σ, the cloud fraction is C = (1 + erf(Q/√2))/2 and the liquid is s C + σ exp(-Q²/2)/√(2π).
"""

import math

from scm.column import frame as rows
from scm.column.cloud import WARMING, cloudy_virtual_theta, saturation_excess, true_theta
from scm.column.frame import THETA, Frame, Q
from scm.column.scheme import Settings
from scm.compiler.jit import kernel
from scm.constants import VAPOUR_BUOYANCY

# Bounds on the spread of relative humidity. The least keeps the steps long as a cloud forms, and
# the most keeps the Gaussian's tail from holding more water than there is.
LEAST_SPREAD, MOST_SPREAD = 0.01, 0.1
_TAIL = 6.0  # standard deviations; beyond it a cell is wholly clear or wholly cloudy


class Condensation(Settings):
    spread: int  # the row of the state
    # In cells: q_s, and dq_s/dθl
    saturation_row: int
    slope_row: int
    # On faces: the liquid's response to qt, and less that to θl
    per_water_row: int
    per_theta_row: int


@kernel
def gaussian_cloud(excess: float, width: float) -> tuple[float, float]:
    """The cloud fraction, and the liquid in the unit of the mean `excess` and its `width`."""
    if abs(excess) > _TAIL * width:
        return (1.0, excess) if excess > 0 else (0.0, 0.0)
    ratio = excess / width
    fraction = 0.5 * math.erfc(-ratio / math.sqrt(2))
    tail = width * math.exp(-0.5 * ratio * ratio) / math.sqrt(2 * math.pi)
    return fraction, excess * fraction + tail


def condense(frame: Frame, own: Condensation) -> None:
    """Before any other scheme. It corrects the θv and N² that the solver found for clear air."""
    state, at = frame.state, frame.profiles
    for k in range(state.shape[1]):
        theta_l, q_total, exner = state[THETA, k], state[Q, k], at[rows.EXNER, k]
        excess, saturated, slope = saturation_excess(theta_l, q_total, exner, at[rows.PRESSURE, k])
        spread = min(math.sqrt(state[own.spread, k] ** 2 + LEAST_SPREAD**2), MOST_SPREAD)
        fraction, liquid = gaussian_cloud(excess, spread * saturated / (1 + WARMING * slope))
        at[rows.CLOUD_FRACTION, k], at[rows.LIQUID, k] = fraction, liquid
        at[own.saturation_row, k], at[own.slope_row, k] = saturated, slope * exner
        at[rows.AIR_THETA, k] = true_theta(theta_l, liquid, exner)
        at[rows.VAPOUR, k] = q_total - liquid
        if liquid > 0:
            at[rows.THETA_V, k] = cloudy_virtual_theta(theta_l, q_total, liquid, exner)
    for k in range(1, state.shape[1]):
        at[own.per_water_row, k] = at[own.per_theta_row, k] = 0.0
        # With the mean of the two fractions, a cloud's top would entrain too much.
        fraction = min(at[rows.CLOUD_FRACTION, k - 1], at[rows.CLOUD_FRACTION, k])
        if fraction > 0:
            _add_latent_buoyancy(frame, own, k, fraction)


@kernel
def _add_latent_buoyancy(frame: Frame, own: Condensation, k: int, fraction: float) -> None:
    """Air that crosses face k within cloud gains or loses liquid, and with it θv."""
    theta_l, q_total, at = frame.state[THETA], frame.state[Q], frame.profiles
    slope = 0.5 * (at[own.slope_row, k - 1] + at[own.slope_row, k])
    warming = WARMING / at[rows.EXNER_FACE, k]
    per_water = at[own.per_water_row, k] = fraction / (1 + warming * slope)
    per_theta = at[own.per_theta_row, k] = per_water * slope
    liquid = per_water * (q_total[k] - q_total[k - 1]) - per_theta * (theta_l[k] - theta_l[k - 1])
    theta = 0.5 * (at[rows.AIR_THETA, k - 1] + at[rows.AIR_THETA, k])
    gain = warming * (1 + VAPOUR_BUOYANCY * at[rows.VAPOUR, k]) - (1 + VAPOUR_BUOYANCY) * theta
    at[rows.N2, k] += frame.layer.buoyancy * gain * liquid * at[rows.INVERSE_SPACING, k]
