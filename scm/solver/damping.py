"""How fast the sources of a closure's own fields fall as they grow: the part taken implicitly.

It must be the true slope. Any more slows the growth of turbulence at a front, with errors that
the estimate cannot see. So it comes from one more call of the closure for each field. It
changes slowly, and is kept for a few steps, or until one is rejected.
"""

import functools
from typing import Any

from scm.column.frame import FRAME_TYPE, Frame
from scm.compiler.jit import Entry, caller, compile_entry, flat
from scm.compiler.types import VOID
from scm.solver.arrays import CONTROL_TYPE, PHYSICS_TYPE, TERM_FIELD, WORK_TYPE, Physics, Work
from scm.solver.evaluate import run_schemes

_RELATIVE, _ABSOLUTE = 1e-6, 1e-12  # the nudge, as shares of the value and of the field's scale
_STEPS_KEPT = 4
_SIGNATURE = VOID(CONTROL_TYPE, FRAME_TYPE, FRAME_TYPE, PHYSICS_TYPE, WORK_TYPE)
call_damping = caller(_SIGNATURE)


@functools.cache
def compiled_damping() -> Entry:
    """Called by address, so that a closure without fields need not wait for it to compile."""
    return compile_entry(find_damping, _SIGNATURE, from_python=False)


def find_damping(control: Any, start: Frame, trial: Frame, physics: Physics, work: Work) -> None:
    """Overwrites the trial state, and what the closure has put in `profiles`."""
    control.damping_due = control.accepted + _STEPS_KEPT
    fields, levels = start.state.shape
    state, nudged = flat(start.state), flat(trial.state)
    for row in range(fields):
        if not physics.fields[row].from_closure:
            continue
        for n in range(len(state)):
            nudged[n] = state[n]
        least, damping = _ABSOLUTE * physics.fields[row].scale, work.damping[row]
        for k in range(levels):
            trial.state[row, k] += _RELATIVE * abs(start.state[row, k]) + least
            damping[k] = 0.0
        run_schemes(trial, physics, control.first_mixing, control.end_mixing)
        for term in range(len(physics.terms)):
            if physics.terms[term, TERM_FIELD] == row:
                for k in range(levels):
                    damping[k] += start.sources[term, k] - trial.sources[term, k]
        for k in range(levels):
            nudge = trial.state[row, k] - start.state[row, k]
            damping[k] = max(damping[k], 0.0) / (nudge * work.volumes[row, k])
