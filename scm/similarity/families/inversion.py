"""ζ from Ri = ζ φ_h/φ_m² where there is no closed form.

The unknown is x = ln(Pr ζ/Ri). Ri(ζ) is close to a power law, so secant steps in x converge in a
few tries; a bracket catches those that stray.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from scm.compiler.jit import kernel, specialise
from scm.similarity.families.side import PRANDTL, Coefficients, Side

_TOLERANCE = 1e-12  # relative, in Ri
_MAX_STEPS = 100
_REACH = 100.0  # |x| at the first bracket's ends

_phi: Any = None  # bound by `specialise`


def _search(ri: float, c: Coefficients) -> float:
    x, low, high, last_x, last_error = 0.0, -_REACH, _REACH, 0.0, 0.0
    zeta = ri / c[PRANDTL]
    factor = 1.0 / c[PRANDTL]
    for step in range(_MAX_STEPS):
        phi_m, phi_h = _phi(zeta, c)
        ratio = factor * phi_h / (phi_m * phi_m)
        if not abs(ratio - 1.0) > _TOLERANCE:
            break
        error = np.log(ratio)
        if error > 0.0:
            high = x
        else:
            low = x
        slope = (error - last_error) / (x - last_x) if step > 0 and x != last_x else 1.0
        last_x, last_error = x, error
        x -= error / max(slope, 0.01)
        if not low < x < high:
            x = 0.5 * (low + high)
        factor = np.exp(x) / c[PRANDTL]
        zeta = ri * factor
    return zeta


@functools.cache
def scalar_inverse(side: Side) -> Callable[[float, Coefficients], float]:
    """The kernel that gives ζ for one Ri."""
    if side.zeta is not None:
        return side.zeta
    return kernel(specialise(_search, f"{side.phi.__name__}_search", _phi=side.phi))


def array_inverse(side: Side, ri: np.ndarray, c: Coefficients) -> np.ndarray:
    """ζ for a vector of Ri: the same search, on the values that have yet to converge."""
    if side.zeta is not None:
        return side.zeta(ri, c)
    zeta = ri / c[PRANDTL]
    left = np.arange(ri.size)
    x, last_x, last_error = np.zeros((3, ri.size))
    low, high = x - _REACH, x + _REACH
    for _ in range(_MAX_STEPS):
        factor = np.exp(x) / c[PRANDTL]
        zeta[left] = trial = ri[left] * factor
        phi_m, phi_h = side.phi(trial, c)
        error = np.log(factor * phi_h / (phi_m * phi_m))
        keep = np.flatnonzero(np.abs(error) > _TOLERANCE)
        if not keep.size:
            break
        if keep.size < left.size:
            left, x, error, low, high = left[keep], x[keep], error[keep], low[keep], high[keep]
            last_x, last_error = last_x[keep], last_error[keep]
        low, high = np.where(error > 0.0, low, x), np.where(error > 0.0, x, high)
        slope = np.where(x != last_x, (error - last_error) / (x - last_x), 1.0)
        last_x, last_error = x, error
        x = x - error / np.maximum(slope, 0.01)
        x = np.where((low < x) & (x < high), x, 0.5 * (low + high))
    return zeta
