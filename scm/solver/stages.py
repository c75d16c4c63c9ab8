"""The vector operations of a step. Right-hand sides and tendencies are times the cells' depths.

One loop over all the fields is faster than one for each, since a column has few levels.
"""

from scm.column.frame import THETA, Frame, Q
from scm.compiler.jit import flat, inlined, kernel
from scm.constants import MAX_THETA, MIN_THETA
from scm.solver.arrays import TERM_INTEGRAL, Physics, Work

_AT_START, _DRIFT = range(2)


@inlined
def note_given_values(start: Frame, physics: Physics, work: Work) -> None:
    for row in range(len(physics.fields)):
        work.ground[row, _AT_START] = start.profiles[physics.fields[row].given, 0]


@inlined
def load_first(implicitness: float, start: Frame, physics: Physics, work: Work) -> None:
    """F + γ h F_t. The lowest cell's tendency follows the value or flux given at the ground."""
    k1, tendency = flat(work.k1), flat(work.tendency)
    for n in range(len(k1)):
        k1[n] = tendency[n]
    for row in range(len(physics.fields)):
        field = physics.fields[row]
        change = start.profiles[field.given, 0] - work.ground[row, _AT_START]
        sensitivity = start.couplings[row, 0] if field.value_given else 1.0
        work.ground[row, _DRIFT] = implicitness * sensitivity * change
        work.k1[row, 0] += work.ground[row, _DRIFT]


@inlined
def weigh_damping(scale: float, work: Work) -> None:
    for row in range(Q, len(work.weights)):
        for k in range(work.weights.shape[1]):
            work.weights[row, k] = work.volumes[row, k] * (1 + scale * work.damping[row, k])


@inlined
def predict(step: float, start: Frame, trial: Frame, work: Work) -> None:
    before, after, k1 = flat(start.state), flat(trial.state), flat(work.k1)
    for n in range(len(k1)):
        after[n] = before[n] + step * k1[n]


@inlined
def load_second(work: Work) -> None:
    """From F in k2, F - 2 k1 - γ h F_t."""
    k1, k2, volumes = flat(work.k1), flat(work.k2), flat(work.volumes)
    for n in range(len(k2)):
        k2[n] -= 2 * volumes[n] * k1[n]
    for row in range(len(work.k2)):
        work.k2[row, 0] -= work.ground[row, _DRIFT]


@kernel
def accept(
    implicitness: float,
    step: float,
    start: Frame,
    trial: Frame,
    physics: Physics,
    work: Work,
) -> None:
    """Complete the step, and add to each budget exactly what it has done.

    A step changes y by h (F₁ + F₂)/2 + γ h² A (k1 + k2)/2.
    """
    at, half, implicit = start.profiles, 0.5 * step, implicitness * step
    for term in range(len(physics.terms)):
        integral = at[physics.terms[term, TERM_INTEGRAL]]
        for k in range(work.k1.shape[1]):
            integral[k] += half * (start.sources[term, k] + trial.sources[term, k])
    state, k1, k2 = flat(start.state), flat(work.k1), flat(work.k2)
    for n in range(len(state)):
        state[n] += step * (1.5 * k1[n] + 0.5 * k2[n])
    for row in range(len(work.k1)):
        exchange = implicit * start.couplings[row, 0] * (work.k1[row, 0] + work.k2[row, 0])
        flux = start.fluxes[row, 0] + trial.fluxes[row, 0] - exchange
        at[physics.fields[row].surface_integral, 0] += half * flux


@inlined
def settle_extra_fields(step: float, start: Frame, physics: Physics, work: Work) -> None:
    """Book the implicit part of their sinks, and lift them to their floors."""
    for row in range(Q, len(work.k1)):
        field, values, volumes = physics.fields[row], start.state[row], work.volumes[row]
        damped, lifted = start.profiles[field.damped_integral], start.profiles[field.floor_integral]
        if field.damped_integral:
            for k in range(len(values)):
                implicit = work.weights[row, k] - volumes[k]
                damped[k] -= 0.5 * step * implicit * (work.k1[row, k] + work.k2[row, k])
        if field.floor_integral:
            for k in range(len(values)):
                value = max(values[k], field.least)
                lifted[k] += volumes[k] * (value - values[k])
                values[k] = value


@inlined
def has_run_away(frame: Frame) -> bool:
    outside = 0
    for k in range(frame.state.shape[1]):
        outside += (frame.state[THETA, k] < MIN_THETA) | (frame.state[THETA, k] > MAX_THETA)
    return outside > 0
