"""One evaluation of the right-hand side: gradients, then the case's schemes, then diffusion."""

import functools
import math
from typing import Any

import numpy as np

from scm.column.frame import (
    FRAME_TYPE,
    INVERSE_SPACING,
    KH,
    KM,
    N2,
    SHEAR,
    THETA,
    THETA_V,
    Frame,
    Q,
    U,
    V,
    call_scheme,
)
from scm.compiler.jit import caller, compile_entry, flat, inlined, kernel
from scm.compiler.types import MATRIX, VOID
from scm.solver.arrays import ADDRESS, CONTROL_TYPE, END, FIRST, PHYSICS_TYPE, TERM_FIELD, Physics
from scm.thermodynamics import virtual_theta

_SIGNATURE = VOID(CONTROL_TYPE, FRAME_TYPE, PHYSICS_TYPE, MATRIX)
call_evaluate = caller(_SIGNATURE)


def evaluate(control: Any, frame: Frame, physics: Physics, tendency: np.ndarray) -> None:
    """Fill `tendency`, times each cell's depth, and count in `control.invalid` the faces' bad K."""
    # Until it is filled, it holds each field's fall to the level above. A row's last is not used.
    state, drops = flat(frame.state), flat(tendency)
    for n in range(len(state) - 1):
        drops[n] = state[n] - state[n + 1]
    _set_gradients(frame, tendency)
    run_schemes(frame, physics, 0, len(physics.schemes))
    levels, bad = tendency.shape[1], 0
    for k in range(levels):
        bad += not is_valid(frame.profiles[KM, k], frame.profiles[KH, k])
    control.invalid = bad
    for row in range(len(tendency)):
        _diffuse(frame, physics.fields[row], row, tendency[row])
    for row in range(len(tendency)):
        for k in range(levels):
            tendency[row, k] = frame.fluxes[row, k] - frame.fluxes[row, k + 1]
    for term in range(len(physics.terms)):
        total = tendency[physics.terms[term, TERM_FIELD]]
        for k in range(levels):
            total[k] += frame.sources[term, k]


@functools.cache
def compiled_evaluate() -> Any:
    """Called by address, so that its code stands once for both stages and every kind of loop."""
    return compile_entry(evaluate, _SIGNATURE, from_python=False)


@kernel
def run_schemes(frame: Frame, physics: Physics, first: int, end: int) -> None:
    for index in range(first, end):
        memory = physics.memory[physics.schemes[index, FIRST] : physics.schemes[index, END]]
        call_scheme(physics.schemes[index, ADDRESS], (frame, memory))


@inlined
def _set_gradients(frame: Frame, drops: np.ndarray) -> None:
    state, at, buoyancy = frame.state, frame.profiles, frame.layer.buoyancy
    theta_v = state[THETA]
    if frame.layer.humid:
        theta_v = at[THETA_V]
        for k in range(state.shape[1]):
            theta_v[k] = virtual_theta(state[THETA, k], state[Q, k])
    levels, inverse = state.shape[1], at[INVERSE_SPACING]
    for k in range(levels):
        at[SHEAR, k + 1] = math.sqrt(drops[U, k] ** 2 + drops[V, k] ** 2) * inverse[k + 1]
    for k in range(levels - 1):
        at[N2, k + 1] = buoyancy * (theta_v[k + 1] - theta_v[k]) * inverse[k + 1]
    at[SHEAR, levels] = 0.0


@inlined
def _diffuse(frame: Frame, field: Any, row: int, drops: np.ndarray) -> None:
    """`drops` are the field's differences across the face above each level."""
    at, share, lid = frame.profiles, field.share, len(drops)
    diffusivity, inverse = at[field.diffusivity], at[field.inverse_spacing]
    added, couplings, fluxes = at[field.nonlocal_flux], frame.couplings[row], frame.fluxes[row]
    through_lid = fluxes[lid]
    for k in range(lid):  # with the lid, the usual grids fill whole vectors
        couplings[k + 1] = coupling = share * diffusivity[k + 1] * inverse[k + 1]
        fluxes[k + 1] = coupling * drops[k] + added[k + 1]
    couplings[lid], fluxes[lid] = 0.0, through_lid


@kernel
def is_valid(km: Any, kh: Any) -> Any:
    return (km >= 0) & (kh >= 0) & (km + kh < math.inf)
