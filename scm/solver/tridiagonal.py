"""The symmetric tridiagonal systems of implicit diffusion, solved side by side.

Each is (w_k + c_k + c_k+1) x_k - c_k x_k-1 - c_k+1 x_k+1 = b_k, with weights w > 0 and couplings
c >= 0. A recurrence waits on its own last result, so several interleaved cost little more than one:
u and v, which share a matrix, θ, and a fourth field if there is one. Any more go one by one.
"""

from typing import Any

import numpy as np

from scm.compiler.jit import kernel

MOMENTUM, HEAT, FOURTH = 0, 2, 3  # their matrices' rows
_REDUCE_EVERY = 8  # levels; the product of so many pivots cannot overflow

Fraction = tuple[float, float]


@kernel
def factorise(
    weights: np.ndarray,
    couplings: np.ndarray,
    scale: float,
    pivots: np.ndarray,
    ratios: np.ndarray,
    x: np.ndarray,
) -> None:
    """LDLᵀ for c = scale × couplings, with 1/D in `pivots` and -L in `ratios`; and `sweep_up` of x.

    Carrying the pivot less its upper coupling leaves only sums of positive terms, so nothing
    cancels however large K is, and no pivoting is needed.
    """
    fourth = len(x) > FOURTH
    carry_m, carry_h = (scale * couplings[MOMENTUM, 0], 1.0), (scale * couplings[HEAT, 0], 1.0)
    carry_4 = (scale * couplings[FOURTH, 0] if fourth else 0.0, 1.0)
    u = v = theta = field = ratio_m = ratio_h = ratio_4 = 0.0
    for k in range(x.shape[1]):
        u, v, theta = x[0, k] + ratio_m * u, x[1, k] + ratio_m * v, x[2, k] + ratio_h * theta
        x[0, k], x[1, k], x[2, k] = u, v, theta
        pivots[MOMENTUM, k], ratio_m, carry_m = _eliminate(
            weights[MOMENTUM, k], carry_m, scale * couplings[MOMENTUM, k + 1]
        )
        pivots[HEAT, k], ratio_h, carry_h = _eliminate(
            weights[HEAT, k], carry_h, scale * couplings[HEAT, k + 1]
        )
        ratios[MOMENTUM, k], ratios[HEAT, k] = ratio_m, ratio_h
        if fourth:
            x[3, k] = field = x[3, k] + ratio_4 * field
            pivots[FOURTH, k], ratio_4, carry_4 = _eliminate(
                weights[FOURTH, k], carry_4, scale * couplings[FOURTH, k + 1]
            )
            ratios[FOURTH, k] = ratio_4
        if k % _REDUCE_EVERY == _REDUCE_EVERY - 1:
            carry_m, carry_h, carry_4 = _reduced(carry_m), _reduced(carry_h), _reduced(carry_4)


@kernel
def _eliminate(weight: float, carry: Fraction, upper: float) -> tuple[float, float, Fraction]:
    """The carry is kept as a fraction, so that the next level need not wait for a division."""
    held = weight * carry[1] + carry[0]
    whole = upper * carry[1] + held
    pivot = carry[1] / whole
    return pivot, upper * pivot, (upper * held, whole)


@kernel
def _reduced(carry: Fraction) -> Fraction:
    return carry[0] / carry[1], 1.0


@kernel
def sweep_up(ratios: np.ndarray, x: np.ndarray) -> None:
    """Forward substitution on the right-hand sides in the rows of x."""
    fourth = len(x) > FOURTH
    u, v, theta, field = x[0, 0], x[1, 0], x[2, 0], x[3, 0] if fourth else 0.0
    for k in range(x.shape[1] - 1):
        u = x[0, k + 1] + ratios[MOMENTUM, k] * u
        v = x[1, k + 1] + ratios[MOMENTUM, k] * v
        theta = x[2, k + 1] + ratios[HEAT, k] * theta
        x[0, k + 1], x[1, k + 1], x[2, k + 1] = u, v, theta
        if fourth:
            x[3, k + 1] = field = x[3, k + 1] + ratios[FOURTH, k] * field


@kernel
def sweep_down(pivots: np.ndarray, ratios: np.ndarray, x: np.ndarray) -> None:
    """Back substitution, which leaves the solutions in x."""
    fourth = len(x) > FOURTH
    u = v = theta = field = 0.0
    for step in range(x.shape[1]):
        k: Any = np.uint64(x.shape[1] - 1 - step)  # unsigned: no test for a negative index
        u = ratios[MOMENTUM, k] * u + x[0, k] * pivots[MOMENTUM, k]
        v = ratios[MOMENTUM, k] * v + x[1, k] * pivots[MOMENTUM, k]
        theta = ratios[HEAT, k] * theta + x[2, k] * pivots[HEAT, k]
        x[0, k], x[1, k], x[2, k] = u, v, theta
        if fourth:
            x[3, k] = field = ratios[FOURTH, k] * field + x[3, k] * pivots[FOURTH, k]


@kernel
def factorise_one(
    weights: np.ndarray, couplings: np.ndarray, scale: float, pivots: np.ndarray, ratios: np.ndarray
) -> None:
    carry = (scale * couplings[0], 1.0)
    for k in range(len(weights)):
        pivots[k], ratios[k], carry = _eliminate(weights[k], carry, scale * couplings[k + 1])
        if k % _REDUCE_EVERY == _REDUCE_EVERY - 1:
            carry = _reduced(carry)


@kernel
def solve_one(pivots: np.ndarray, ratios: np.ndarray, x: np.ndarray) -> None:
    value = x[0]
    for k in range(len(x) - 1):
        x[k + 1] = value = x[k + 1] + ratios[k] * value
    value = 0.0
    for step in range(len(x)):
        k = len(x) - 1 - step
        x[k] = value = ratios[k] * value + x[k] * pivots[k]
