"""The countergradient and updraught fluxes of every scalar, from a closure's description."""

import math
from collections.abc import Sequence

import numpy as np

from scm.column import frame as rows
from scm.column.frame import Frame, half_rise
from scm.column.scheme import Settings
from scm.compiler.jit import kernel

# No eddy empties a cell faster than this, in m/s, so that a scarce scalar stays positive.
_FASTEST = 2.0


class Transport(Settings):
    updraught: bool


class Scalar(Settings):
    field: int
    flux_row: int
    diffusivity_row: int
    share: float  # of that diffusivity
    positive: bool


def nonlocal_fluxes(frame: Frame, own: Transport, scalars: Sequence[Scalar]) -> None:
    at, levels = frame.profiles, frame.state.shape[1]
    for scalar in scalars:
        flux, diffusivity = at[scalar.flux_row], at[scalar.diffusivity_row]
        values, surface_flux = frame.state[scalar.field], frame.fluxes[scalar.field, 0]
        strength = scalar.share * surface_flux
        if scalar.flux_row >= rows.FIXED_ROWS:
            for k in range(levels):
                flux[k] = 0.0  # a tracer's row, which the closure does not see
        for k in range(levels):
            flux[k] += diffusivity[k] * at[rows.COUNTERGRADIENT, k] * strength
        if own.updraught:
            _add_updraught(at, values, surface_flux, flux)
        if scalar.positive:
            for k in range(levels - 1):
                most_up, most_down = (
                    _FASTEST * max(values[k], 0.0),
                    _FASTEST * max(values[k + 1], 0.0),
                )
                flux[k + 1] = min(max(flux[k + 1], -most_down), most_up)


@kernel
def _add_updraught(
    at: np.ndarray, values: np.ndarray, surface_flux: float, flux: np.ndarray
) -> None:
    """M (φ_u - φ). The air that sinks around the updraught brings φ from above, to second order."""
    top = len(values) - 1
    while top > 0 and at[rows.MASS_FLUX, top] == 0:
        top -= 1
    carried = values[0] + at[rows.UPDRAUGHT_EXCESS, 0] * surface_flux
    for k in range(1, top + 1):
        flux[k] += at[rows.MASS_FLUX, k] * (carried - values[k] + half_rise(at, values, k))
        carried = entrain(carried, values[k], at[rows.ENTRAINMENT, k], at[rows.DZ, k])


@kernel
def entrain(carried: float, around: float, rate: float, depth: float) -> float:
    """An updraught's φ at the top of a cell, from that at its bottom: dφ_u/dz = -ε (φ_u - φ).

    `around` is the cell's own φ, `rate` is ε in 1/m, and `depth` is the cell's in m.
    """
    return around + (carried - around) * math.exp(-rate * depth)
