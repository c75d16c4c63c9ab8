"""The time loop: a second-order W-method that chooses its own steps.

With A the diffusion matrix at the old K, surface exchange included, and W = I - γ h A:

    W k1 = F(t, y) + γ h F_t
    W k2 = F(t + h, y + h k1) - 2 k1 - γ h F_t
    y ← y + h (3 k1 + k2)/2,    with the error estimate h (k1 + k2)/2

It is second order for any A, so closures need supply no derivatives (Verwer et al. 1999).
"""

import functools
import math
from typing import Any

import numpy as np

from scm.column.frame import FRAME_TYPE, THETA, Frame, Q
from scm.compiler.jit import compile_entry, inlined, specialise
from scm.compiler.types import INTEGER
from scm.solver import arrays, coupled, error, lenient, stages, tridiagonal
from scm.solver.arrays import Forcing, Physics, Records, Status, Work
from scm.solver.clock import next_step, record_if_due, set_time
from scm.solver.damping import call_damping
from scm.solver.evaluate import call_evaluate

MIN_STEP = 1e-9
# After a longer step than this, in s, an invalid K may be the fault of a wild trial state.
_TRUSTED_STEP = 1e-3
_RUNNING, _DONE, _BAD_DIFFUSIVITY, _STEP_TOO_SHORT, _THETA_OUT_OF_RANGE = map(int, Status)

# Bound by `specialise`; only the branches that they select are compiled.
_COUPLED = _LENIENT = False


def advance(
    control: Any,
    start: Frame,
    trial: Frame,
    physics: Physics,
    forcing: Forcing,
    work: Work,
    records: Records,
    evaluate: Any,
    damping: Any,
    attempts: int,
) -> int:
    """Take about `attempts` steps and return a Status. The caller may then report or stop.

    `evaluate` and `damping` are addresses. The second is 0 if the closure has no fields of its own.
    """
    attempts += control.accepted + control.rejected
    set_time(start, forcing, control.time, 0.0)
    while True:
        start.layer.lead, start.layer.recording = 0.0, control.time == records.times[control.record]
        call_evaluate(evaluate, (control, start, physics, work.tendency))  # F(t, y)
        if control.invalid:
            return _BAD_DIFFUSIVITY
        if record_if_due(control, start, records):
            return _DONE
        if control.accepted + control.rejected >= attempts:
            return _RUNNING
        stages.note_given_values(start, physics, work)
        start.layer.recording = 0.0
        if damping != 0 and control.accepted >= control.damping_due:
            call_damping(damping, (control, start, trial, physics, work))
        if _COUPLED:
            coupled.linearise(control, start, physics, work)

        step, excess, retries = math.inf, math.inf, 0
        while excess > 1:
            if control.step < MIN_STEP:
                return _STEP_TOO_SHORT
            step, end = next_step(control, records)
            set_time(trial, forcing, end, step)

            stages.load_first(control.implicitness, start, physics, work)
            _factorise_and_solve(control.implicitness * step, start, physics, work)  # k1
            stages.predict(step, start, trial, work)

            call_evaluate(evaluate, (control, trial, physics, work.k2))  # F(t + h, y + h k1)
            if control.invalid and step < _TRUSTED_STEP:
                return _BAD_DIFFUSIVITY
            stages.load_second(work)
            _solve_again(control.implicitness * step, start, physics, work)  # k2

            if _LENIENT:
                excess = lenient.excess(control, step, physics, work)
                error.adapt_step(control, step, excess, lenient.GROWTH)
                if excess > 1:
                    lenient.widen_couplings(start, trial)
                    if retries < lenient.RETRIES:
                        retries, control.step = retries + 1, step
            else:
                to_record = records.times[control.record] - end
                excess = error.excess(control, step, to_record, start, physics, work)
                error.adapt_step(control, step, excess, error.GROWTH)

        control.time = trial.layer.time
        stages.accept(control.implicitness, step, start, trial, physics, work)  # y
        stages.settle_extra_fields(step, start, physics, work)
        if stages.has_run_away(start):
            return _THETA_OUT_OF_RANGE


def _factorise_and_solve(scale: float, start: Frame, physics: Physics, work: Work) -> None:
    weights, pivots, ratios, x = work.weights, work.pivots, work.ratios, work.k1
    stages.weigh_damping(scale, work)
    for row in range(THETA if _COUPLED else Q + 1, len(x)):
        tridiagonal.factorise_one(
            weights[row], start.couplings[row], scale, pivots[row], ratios[row]
        )
    if _COUPLED:
        coupled.factorise(work, scale)
    else:
        tridiagonal.factorise(weights, start.couplings, scale, pivots, ratios, x)
    _finish_solve(scale, start, physics, work, x)


def _finish_solve(scale: float, start: Frame, physics: Physics, work: Work, x: np.ndarray) -> None:
    """The plain matrices have had their sweep up."""
    if _COUPLED:
        coupled.solve_all(start, physics, work, scale, x)
    else:
        tridiagonal.sweep_down(work.pivots, work.ratios, x)
        for row in range(Q + 1, len(x)):
            tridiagonal.solve_one(work.pivots[row], work.ratios[row], x[row])


def _solve_again(scale: float, start: Frame, physics: Physics, work: Work) -> None:
    if not _COUPLED:
        tridiagonal.sweep_up(work.ratios, work.k2)
    _finish_solve(scale, start, physics, work, work.k2)


@functools.cache
def compiled_advance(kind: str) -> Any:
    """Schemes are passed by address, so a loop is compiled only for each `kind`.

    That is "plain", "coupled" with the full Jacobian, or "lenient".
    """
    signature = INTEGER(
        *(arrays.CONTROL_TYPE, FRAME_TYPE, FRAME_TYPE, arrays.PHYSICS_TYPE, arrays.FORCING_TYPE),
        *(arrays.WORK_TYPE, arrays.RECORDS_TYPE, INTEGER, INTEGER, INTEGER),
    )
    bound: dict[str, Any] = {"_COUPLED": kind == "coupled", "_LENIENT": kind == "lenient"}
    for template in (_finish_solve, _factorise_and_solve, _solve_again):
        bound[template.__name__] = inlined(
            specialise(template, f"{template.__name__}_{kind}", **bound)
        )
    label = "the time loop" + " for a stiff run" * (kind != "plain")
    return compile_entry(specialise(advance, f"advance_{kind}", **bound), signature, label=label)
