"""What every surface scheme shares: the bounds on its stability, and handing over its fluxes."""

import math
from enum import IntEnum

from scm.column.frame import (
    SURFACE_LIMIT,
    SURFACE_ZETA,
    THETA,
    USTAR,
    Z0H,
    Z0M,
    Frame,
    Q,
    U,
    V,
    true_air,
)
from scm.compiler.jit import kernel
from scm.thermodynamics import virtual_flux


class Limit(IntEnum):
    """Which bound, if any, holds the surface layer's stability."""

    NONE = 0
    STABLE = 1
    FREE_CONVECTION = 2


STABLE, FREE_CONVECTION = float(Limit.STABLE), float(Limit.FREE_CONVECTION)


@kernel
def read_given(frame: Frame) -> None:
    """Pass the roughness lengths and any prescribed u* to the surface layer."""
    layer, given = frame.layer, frame.profiles
    layer.z0m, layer.z0h, layer.given_ustar = given[Z0M, 0], given[Z0H, 0], given[USTAR, 0]


@kernel
def lowest_air(frame: Frame) -> tuple[float, float, float]:
    """The wind speed, and the true θ and vapour, at the first level."""
    state = frame.state
    wind = math.sqrt(state[U, 0] * state[U, 0] + state[V, 0] * state[V, 0])
    theta, q = true_air(frame, 0)
    return wind, theta, q


@kernel
def hand_over(frame: Frame, wtheta: float, wq: float) -> None:
    """Give the solver and the closure these fluxes, with the layer's drag and its bound."""
    layer, (_, theta, q) = frame.layer, lowest_air(frame)
    layer.wtheta, layer.wq, layer.wtheta_v = wtheta, wq, virtual_flux(wtheta, wq, theta, q)
    for row in range(THETA):
        frame.couplings[row, 0] = layer.drag
        frame.fluxes[row, 0] = -layer.drag * frame.state[row, 0]
    frame.fluxes[THETA, 0] = wtheta
    if layer.humid:
        frame.fluxes[Q, 0] = wq
    frame.profiles[SURFACE_LIMIT, 0], frame.profiles[SURFACE_ZETA, 0] = layer.limit, layer.zeta
    if layer.lead == 0:
        if layer.last_limit == STABLE:
            layer.first_bounded = min(layer.first_bounded, layer.last_time)
            layer.bounded_time += layer.time - layer.last_time
        layer.last_time, layer.last_limit = layer.time, layer.limit
