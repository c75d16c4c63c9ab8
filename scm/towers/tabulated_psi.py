"""Ψ from a table: a fit asks for it many times, and some families need a quadrature for it."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from scm.similarity import Family

Psi = Callable[[np.ndarray], np.ndarray]

# Nodes are even in asinh(ζ/0.01), out to |ζ| = 2200. The splines are good to about 1e-10.
_SCALE, _STEP, _NODES = 0.01, 0.005, 2600


@lru_cache(maxsize=8)
def tabulated_psi(family: Family) -> tuple[Psi, Psi]:
    """Ψ_m(ζ) and Ψ_h(ζ)."""
    return _tabulate(family.psi_m), _tabulate(family.psi_h)


def _tabulate(psi: Psi) -> Psi:
    # One spline for each side, since the slope jumps at ζ = 0.
    sides = np.arange(-_NODES, 1), np.arange(_NODES + 1)
    cubics = np.hstack([CubicSpline(x, psi(_SCALE * np.sinh(_STEP * x))).c for x in sides])

    def evaluate(zeta: np.ndarray) -> np.ndarray:
        # Even nodes need no search, which makes this faster than the spline's own call.
        position = np.arcsinh(zeta * (1 / _SCALE)) * (1 / _STEP)
        node = np.floor(position)
        index, offset = node.astype(np.intp) + _NODES, position - node
        value = cubics[0].take(index, mode="clip")
        for coefficients in cubics[1:]:
            value *= offset
            value += coefficients.take(index, mode="clip")
        return value

    return evaluate
