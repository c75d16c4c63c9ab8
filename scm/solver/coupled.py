"""Implicit diffusion with the full Jacobian, in which K responds to the shear and to dθ/dz.

Near a critical Ri the fluxes answer a change of gradient far more strongly than K alone suggests.
The plain matrix then leaves them explicit, and the steps shrink as dz². Merely enlarging it would
also freeze the slow modes, and give a wrong answer that the error estimate cannot see. So here
the derivatives come from differences of the closure, and u, v and θ are solved together in 3 × 3
blocks. A step costs about three times as much.

In humid air the third unknown is θv, which closes the system. θ, vapour and tracers follow it,
each with the change of K_h that the blocks have found.
"""

import math
from typing import Any

import numpy as np

from scm.column.frame import (
    COUNTERGRADIENT,
    INVERSE_SPACING,
    KH,
    KM,
    N2,
    SHEAR,
    THETA,
    Frame,
    Q,
    U,
    V,
)
from scm.column.interface import shear_and_ri
from scm.compiler.jit import kernel
from scm.solver.arrays import Physics, Work
from scm.solver.evaluate import run_schemes
from scm.solver.tridiagonal import solve_one
from scm.thermodynamics import virtual_flux

# With a true Jacobian, this γ makes the scheme L-stable (Verwer et al. 1999).
IMPLICITNESS = 1 + 1 / math.sqrt(2)
# The surface exchange is not differentiated, and keeps about the plain scheme's weight.
_SURFACE_WEIGHT = 2.0
_NUDGE = 1e-5

Block = tuple[float, ...]  # 3 × 3, by rows


@kernel
def linearise(control: Any, frame: Frame, physics: Physics, work: Work) -> None:
    """Fill each face's block with -d(flux)/d(difference). Overwrites the frame's K, S and N²."""
    state, at, levels, lid = frame.state, frame.profiles, work.levels, work.k1.shape[1]
    for row in range(THETA + 1):
        frame.couplings[row, 0] *= _SURFACE_WEIGHT
    drag, conductance = frame.couplings[U, 0], frame.couplings[THETA, 0]
    _store(levels[0].coupling, (drag, 0.0, 0.0, 0.0, drag, 0.0, 0.0, 0.0, conductance))
    _store(levels[lid].coupling, (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0))
    for k in range(1, lid):
        at[SHEAR, k] *= 1 + _NUDGE
    run_schemes(frame, physics, control.first_mixing, control.end_mixing)
    for k in range(1, lid):
        face = levels[k]
        face.sheared_km, face.sheared_kh = at[KM, k], at[KH, k]
        at[SHEAR, k] /= 1 + _NUDGE
        shear = shear_and_ri(at[SHEAR, k], 0.0)[0]
        face.n2_nudge = _NUDGE * (abs(at[N2, k]) + 1e-3 * shear * shear)
        at[N2, k] += face.n2_nudge
    run_schemes(frame, physics, control.first_mixing, control.end_mixing)
    for k in range(1, lid):
        face, inverse, shear = levels[k], at[INVERSE_SPACING, k], shear_and_ri(at[SHEAR, k], 0.0)[0]
        km, kh = frame.couplings[U, k], frame.couplings[THETA, k]  # all K here are over dz
        per_shear, per_gradient = 1 / (_NUDGE * shear**2), frame.layer.buoyancy / face.n2_nudge
        m_shear = (face.sheared_km * inverse - km) * per_shear
        h_shear = (face.sheared_kh * inverse - kh) * per_shear
        m_gradient = (at[KM, k] * inverse - km) * per_gradient
        h_gradient = (at[KH, k] * inverse - kh) * per_gradient
        u, v = (state[U, k] - state[U, k - 1]) * inverse, (state[V, k] - state[V, k - 1]) * inverse
        theta = (at[N2, k] - face.n2_nudge) / frame.layer.buoyancy
        theta -= at[COUNTERGRADIENT, k] * frame.layer.wtheta_v
        response = face.kh_response
        response[U], response[V], response[THETA] = h_shear * u, h_shear * v, h_gradient
        for_u = (km + m_shear * u * u, m_shear * u * v, m_gradient * u)
        for_v = (m_shear * u * v, km + m_shear * v * v, m_gradient * v)
        for_theta = (h_shear * theta * u, h_shear * theta * v, kh + h_gradient * theta)
        _store(face.coupling, for_u + for_v + for_theta)


@kernel
def solve_all(frame: Frame, physics: Physics, work: Work, scale: float, x: np.ndarray) -> None:
    """`solve`, and then the scalars that follow θv, whose own matrices must be factorised."""
    state, at, levels, lid = frame.state, frame.profiles, work.levels, x.shape[1]
    humid = frame.layer.humid > 0
    if humid:
        for k in range(lid):
            levels[k].theta_side = x[THETA, k]
            x[THETA, k] = virtual_flux(x[THETA, k], x[Q, k], state[THETA, k], state[Q, k])
    solve(work, scale, x)
    if len(x) <= Q:
        return
    for k in range(1, lid):
        change = 0.0
        for row in range(Q):
            change += levels[k].kh_response[row] * (x[row, k] - x[row, k - 1])
        levels[k].kh_change = scale * change
    if humid:
        for k in range(lid):
            x[THETA, k] = levels[k].theta_side
    for row in range(THETA if humid else Q, len(x)):
        if physics.fields[row].diffusivity == KH:
            for k in range(1, lid):
                gradient = (state[row, k] - state[row, k - 1]) * at[INVERSE_SPACING, k]
                gradient -= at[COUNTERGRADIENT, k] * frame.fluxes[row, 0]
                x[row, k - 1] += levels[k].kh_change * gradient
                x[row, k] -= levels[k].kh_change * gradient
        solve_one(work.pivots[row], work.ratios[row], x[row])


@kernel
def factorise(work: Work, scale: float) -> None:
    """As `tridiagonal.factorise`, in blocks: keep each pivot's inverse and ratio."""
    levels = work.levels
    carry = _load(levels[0].coupling, scale)
    for k in range(work.k1.shape[1]):
        dz = work.volumes[U, k]
        excess = _add(carry, (dz, 0.0, 0.0, 0.0, dz, 0.0, 0.0, 0.0, dz))
        upper = _load(levels[k + 1].coupling, scale)
        inverse = _invert(_add(excess, upper))
        ratio = _multiply(upper, inverse)
        _store(levels[k].inverse, inverse)
        _store(levels[k].ratio, ratio)
        carry = _multiply(ratio, excess)


@kernel
def solve(work: Work, scale: float, x: np.ndarray) -> None:
    levels, lid = work.levels, x.shape[1]
    u = v = theta = 0.0
    for k in range(lid):
        u, v, theta = x[U, k] + u, x[V, k] + v, x[THETA, k] + theta
        x[U, k], x[V, k], x[THETA, k] = u, v, theta
        u, v, theta = _apply(_load(levels[k].ratio, 1.0), u, v, theta)
    u = v = theta = 0.0
    for k in range(lid - 1, -1, -1):
        u, v, theta = _apply(_load(levels[k + 1].coupling, scale), u, v, theta)
        inverse = _load(levels[k].inverse, 1.0)
        u, v, theta = _apply(inverse, x[U, k] + u, x[V, k] + v, x[THETA, k] + theta)
        x[U, k], x[V, k], x[THETA, k] = u, v, theta


# fmt: off
@kernel
def _load(a: np.ndarray, scale: float) -> Block:
    return (scale * a[0], scale * a[1], scale * a[2],
            scale * a[3], scale * a[4], scale * a[5],
            scale * a[6], scale * a[7], scale * a[8])


@kernel
def _store(row: np.ndarray, a: Block) -> None:
    row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8] = a


@kernel
def _add(a: Block, b: Block) -> Block:
    return (a[0] + b[0], a[1] + b[1], a[2] + b[2],
            a[3] + b[3], a[4] + b[4], a[5] + b[5],
            a[6] + b[6], a[7] + b[7], a[8] + b[8])


@kernel
def _apply(a: Block, x: float, y: float, z: float) -> tuple[float, float, float]:
    return (a[0] * x + a[1] * y + a[2] * z,
            a[3] * x + a[4] * y + a[5] * z,
            a[6] * x + a[7] * y + a[8] * z)


@kernel
def _multiply(a: Block, b: Block) -> Block:
    p, q, r = _apply(a, b[0], b[3], b[6]), _apply(a, b[1], b[4], b[7]), _apply(a, b[2], b[5], b[8])
    return (p[0], q[0], r[0],
            p[1], q[1], r[1],
            p[2], q[2], r[2])


@kernel
def _invert(a: Block) -> Block:
    p, q, r = a[4] * a[8] - a[5] * a[7], a[5] * a[6] - a[3] * a[8], a[3] * a[7] - a[4] * a[6]
    s = 1 / (a[0] * p + a[1] * q + a[2] * r)
    return (s * p, s * (a[2] * a[7] - a[1] * a[8]), s * (a[1] * a[5] - a[2] * a[4]),
            s * q, s * (a[0] * a[8] - a[2] * a[6]), s * (a[2] * a[3] - a[0] * a[5]),
            s * r, s * (a[1] * a[6] - a[0] * a[7]), s * (a[0] * a[4] - a[1] * a[3]))
# fmt: on
