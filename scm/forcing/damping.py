"""Damping the inertial oscillation above the boundary layer, under a target wind.

The air there relaxes to the geostrophic wind that is equivalent to the holding force. The rate is
zero where the stress is over 5 % of the ground's, and full where the stress has gone.

The force answers to the air around the target, so that air must not answer to the force in turn,
or the two swing ever more widely. The rate is therefore also zero within one Ekman depth √(K/f) of
the target, and full beyond two.
"""

import math

from scm.column import frame as rows
from scm.column.frame import Frame, U, V
from scm.column.scheme import Settings
from scm.compiler.jit import kernel

_EDGE = 0.05  # the share of the ground's stress at the boundary layer's top


class Damping(Settings):
    u_term: int
    v_term: int
    u_force_row: int  # as in HeldWind
    v_force_row: int
    u_target_row: int
    v_target_row: int
    below: int
    rate: float


@kernel
def _ekman_depths(frame: Frame, face: int) -> float:
    """Those between the cells on either side of a face, up to two."""
    at = frame.profiles
    coupling = at[rows.KM, face] * at[rows.INVERSE_SPACING, face] ** 2 / abs(frame.layer.coriolis)
    return 1 / math.sqrt(max(coupling, 0.25))


def damp_aloft(frame: Frame, own: Damping) -> None:
    """After the closure."""
    at, state, coriolis = frame.profiles, frame.state, frame.layer.coriolis
    edge = _EDGE * math.hypot(frame.fluxes[U, 0], frame.fluxes[V, 0])
    inside = 1.0 if edge > 0 else 0.0
    from_target = 0.0  # in Ekman depths; negative below it
    for face in range(1, own.below + 1):
        from_target -= _ekman_depths(frame, face)
    for k in range(state.shape[1]):
        if k > 0 and k != own.below + 1:
            from_target += _ekman_depths(frame, k)
        if k > 0 and inside > 0:
            conductance = at[rows.KM, k] * at[rows.INVERSE_SPACING, k]
            uw = at[rows.NONLOCAL + U, k] - conductance * (state[U, k] - state[U, k - 1])
            vw = at[rows.NONLOCAL + V, k] - conductance * (state[V, k] - state[V, k - 1])
            inside = min(inside, math.hypot(uw, vw) / edge)
        u, v = at[own.v_force_row, 0] / coriolis, -at[own.u_force_row, 0] / coriolis
        share = min(max(abs(from_target) - 1, 0.0), 1.0)
        if own.below <= k <= own.below + 1:  # the target's own cells relax to it instead
            u, v, share = at[own.u_target_row, 0], at[own.v_target_row, 0], 1.0
        weight = at[rows.DZ, k] * own.rate * (1 - inside) * share
        frame.sources[own.u_term, k] = weight * (u - state[U, k])
        frame.sources[own.v_term, k] = weight * (v - state[V, k])
