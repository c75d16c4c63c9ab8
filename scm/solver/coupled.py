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
# Where each level's blocks start in its row of `Work.blocks`.
_COUPLING, _INVERSE, _RATIO = 0, 9, 18
# Then how K_h answers each difference, its change in a solve, and θ's own right-hand side.
_RESPONSE, _CHANGE, _KEPT, BLOCK_COLUMNS = 27, 30, 31, 32


@kernel
def linearise(control: Any, frame: Frame, physics: Physics, work: Work) -> None:
    """Fill each face's block with -d(flux)/d(difference). Overwrites the frame's K, S and N²."""
    state, at, blocks, levels = frame.state, frame.profiles, work.blocks, work.k1.shape[1]
    for row in range(THETA + 1):
        frame.couplings[row, 0] *= _SURFACE_WEIGHT
    drag, conductance = frame.couplings[U, 0], frame.couplings[THETA, 0]
    _store(blocks, 0, _COUPLING, (drag, 0.0, 0.0, 0.0, drag, 0.0, 0.0, 0.0, conductance))
    _store(blocks, levels, _COUPLING, (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0))
    for k in range(1, levels):
        at[SHEAR, k] *= 1 + _NUDGE
    run_schemes(frame, physics, control.first_mixing, control.end_mixing)
    for k in range(1, levels):
        blocks[k, _RATIO], blocks[k, _RATIO + 1] = at[KM, k], at[KH, k]
        at[SHEAR, k] /= 1 + _NUDGE
        shear = shear_and_ri(at[SHEAR, k], 0.0)[0]
        blocks[k, _RATIO + 2] = _NUDGE * (abs(at[N2, k]) + 1e-3 * shear * shear)
        at[N2, k] += blocks[k, _RATIO + 2]
    run_schemes(frame, physics, control.first_mixing, control.end_mixing)
    for k in range(1, levels):
        inverse, shear = at[INVERSE_SPACING, k], shear_and_ri(at[SHEAR, k], 0.0)[0]
        km, kh = frame.couplings[U, k], frame.couplings[THETA, k]  # all K here are over dz
        per_shear, per_gradient = (
            1 / (_NUDGE * shear**2),
            frame.layer.buoyancy / blocks[k, _RATIO + 2],
        )
        m_shear = (blocks[k, _RATIO] * inverse - km) * per_shear
        h_shear = (blocks[k, _RATIO + 1] * inverse - kh) * per_shear
        m_gradient = (at[KM, k] * inverse - km) * per_gradient
        h_gradient = (at[KH, k] * inverse - kh) * per_gradient
        u, v = (state[U, k] - state[U, k - 1]) * inverse, (state[V, k] - state[V, k - 1]) * inverse
        theta = (at[N2, k] - blocks[k, _RATIO + 2]) / frame.layer.buoyancy
        theta -= at[COUNTERGRADIENT, k] * frame.layer.wtheta_v
        blocks[k, _RESPONSE], blocks[k, _RESPONSE + 1] = h_shear * u, h_shear * v
        blocks[k, _RESPONSE + 2] = h_gradient
        for_u = (km + m_shear * u * u, m_shear * u * v, m_gradient * u)
        for_v = (m_shear * u * v, km + m_shear * v * v, m_gradient * v)
        for_theta = (h_shear * theta * u, h_shear * theta * v, kh + h_gradient * theta)
        _store(blocks, k, _COUPLING, for_u + for_v + for_theta)


@kernel
def solve_all(frame: Frame, physics: Physics, work: Work, scale: float, x: np.ndarray) -> None:
    """`solve`, and then the scalars that follow θv, whose own matrices must be factorised."""
    state, at, blocks, levels = frame.state, frame.profiles, work.blocks, x.shape[1]
    humid = frame.layer.humid > 0
    for k in range(levels if humid else 0):
        blocks[k, _KEPT] = x[THETA, k]
        x[THETA, k] = virtual_flux(x[THETA, k], x[Q, k], state[THETA, k], state[Q, k])
    solve(work, scale, x)
    for k in range(1, levels if len(x) > Q else 0):
        change = 0.0
        for row in range(Q):
            change += blocks[k, _RESPONSE + row] * (x[row, k] - x[row, k - 1])
        blocks[k, _CHANGE] = scale * change
    for k in range(levels if humid else 0):
        x[THETA, k] = blocks[k, _KEPT]
    for row in range(THETA if humid else Q, len(x)):
        for k in range(1, levels if physics.fields[row].diffusivity == KH else 0):
            gradient = (state[row, k] - state[row, k - 1]) * at[INVERSE_SPACING, k]
            gradient -= at[COUNTERGRADIENT, k] * frame.fluxes[row, 0]
            x[row, k - 1] += blocks[k, _CHANGE] * gradient
            x[row, k] -= blocks[k, _CHANGE] * gradient
        solve_one(work.pivots[row], work.ratios[row], x[row])


@kernel
def factorise(work: Work, scale: float) -> None:
    """As `tridiagonal.factorise`, in blocks: keep each pivot's inverse and ratio."""
    blocks = work.blocks
    carry = _load(blocks, 0, _COUPLING, scale)
    for k in range(work.k1.shape[1]):
        dz = work.volumes[U, k]
        excess = _add(carry, (dz, 0.0, 0.0, 0.0, dz, 0.0, 0.0, 0.0, dz))
        upper = _load(blocks, k + 1, _COUPLING, scale)
        inverse = _invert(_add(excess, upper))
        ratio = _multiply(upper, inverse)
        _store(blocks, k, _INVERSE, inverse)
        _store(blocks, k, _RATIO, ratio)
        carry = _multiply(ratio, excess)


@kernel
def solve(work: Work, scale: float, x: np.ndarray) -> None:
    blocks, levels = work.blocks, x.shape[1]
    u = v = theta = 0.0
    for k in range(levels):
        u, v, theta = x[U, k] + u, x[V, k] + v, x[THETA, k] + theta
        x[U, k], x[V, k], x[THETA, k] = u, v, theta
        u, v, theta = _apply(_load(blocks, k, _RATIO, 1.0), u, v, theta)
    u = v = theta = 0.0
    for k in range(levels - 1, -1, -1):
        u, v, theta = _apply(_load(blocks, k + 1, _COUPLING, scale), u, v, theta)
        inverse = _load(blocks, k, _INVERSE, 1.0)
        u, v, theta = _apply(inverse, x[U, k] + u, x[V, k] + v, x[THETA, k] + theta)
        x[U, k], x[V, k], x[THETA, k] = u, v, theta


# fmt: off
@kernel
def _load(blocks: np.ndarray, k: int, start: int, scale: float) -> Block:
    a = blocks[k, start:]
    return (scale * a[0], scale * a[1], scale * a[2],
            scale * a[3], scale * a[4], scale * a[5],
            scale * a[6], scale * a[7], scale * a[8])


@kernel
def _store(blocks: np.ndarray, k: int, start: int, a: Block) -> None:
    row = blocks[k, start:]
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
