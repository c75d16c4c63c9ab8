"""Running the compiled loop, with its progress, and naming what it recorded."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scm.column.assembly import Assembly
from scm.column.definition import Closure
from scm.column.fields import Description
from scm.compiler.jit import Entry, address, compile_all
from scm.errors import RunError
from scm.solver import allocate, budgets, coupled, failures
from scm.solver.arrays import CONTROL, Forcing, Status
from scm.solver.damping import compiled_damping
from scm.solver.evaluate import compiled_evaluate
from scm.solver.matrix_choice import MatrixChoice
from scm.solver.stepper import compiled_advance

# Level-steps in one compiled call: a few hundredths of a second, so Ctrl-C acts at once.
_BATCH = 500_000
_FIRST_STEP = 1.0
_CRAWLING_STEPS = 100_000  # after so many short ones, the user is told why

log = logging.getLogger("scm")


@dataclass(frozen=True)
class Solution:
    """The solver's records by name, each with time as its first axis."""

    fields: dict[str, np.ndarray]
    declared: dict[str, Description]  # those that the output's own table does not describe
    totals: dict[str, dict[str, np.ndarray]]  # by field and process, over height and time
    accepted_steps: int
    rejected_steps: int
    bounded_time: float  # how long the stable bound held the surface layer, and from when
    first_bounded: float
    cautions: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Problem:
    """A case as arrays and compiled schemes."""

    assembly: Assembly
    initial: np.ndarray  # (field, level)
    forcing: Forcing
    corners: np.ndarray  # the times at which the forcing bends
    start: float
    times: np.ndarray  # of the records
    closure: Closure
    tolerance: float
    max_step: float
    max_steps: int
    budgets: bool
    # Each adds to a Solution what follows from its records, given their times.
    postprocessors: tuple[Callable[[Solution, np.ndarray], None], ...]
    # Gets the count of steps after each batch of an unfinished run, and may raise RunError.
    watch: Callable[[int], None] | None = None

    @property
    def z_face(self) -> np.ndarray:
        return self.assembly.z_face

    @property
    def layer(self) -> Any:
        return self.assembly.layer

    @property
    def attributes(self) -> dict[str, str]:
        return self.closure.attributes

    @property
    def entries(self) -> list[Entry]:
        """The compiled code that a solve starts with."""
        schemes = [entry for entry, _ in self.assembly.schemes]
        damping = [compiled_damping()] if self.assembly.closure_rows else []
        return [*schemes, *damping, compiled_evaluate(), compiled_advance("plain")]


def integrate(problem: Problem, progress: Callable[[float], None] | None = None) -> Solution:
    """Solve to the last record. `progress` gets the model time after each batch of steps."""
    assembly, closure, control = problem.assembly, problem.closure, _control(problem)
    start, trial = allocate.frames(assembly, problem.initial)
    physics, work = allocate.physics(assembly, problem.tolerance), allocate.work(assembly)
    records, fields = allocate.records(assembly, problem.times, problem.corners)
    arguments = (control, start, trial, physics, problem.forcing, work, records)
    evaluate = address(compiled_evaluate())
    damping = address(compiled_damping()) if assembly.closure_rows else 0
    choice, status, steps = MatrixChoice(problem.tolerance, problem.start), Status.RUNNING, 0
    while status == Status.RUNNING and steps < problem.max_steps:
        advance = compiled_advance(choice.kind)
        compile_all([advance])  # here, or its faults would be laid to the closure
        control["implicitness"] = (
            coupled.IMPLICITNESS if choice.full_jacobian else closure.implicitness
        )
        batch = min(_BATCH // (len(assembly.z) + 16), problem.max_steps - steps)
        try:
            status = advance(*arguments, evaluate, damping, batch)
        except Exception as error:  # only a user's closure raises
            last = trial if start.layer.lead else start
            reason = failures.raised(error, closure, assembly, last)
            raise RunError(f"{failures.moment(control)}, {reason}") from None
        steps = int(control["accepted"] + control["rejected"])
        if status == Status.RUNNING and problem.watch:
            problem.watch(steps)
        if status == Status.RUNNING and not assembly.closure_rows:
            before = choice.short_steps
            choice.update(control, batch)
            if before < _CRAWLING_STEPS <= choice.short_steps:
                reason = f"the run is slow, with steps of about {control['step']:.2g} s"
                advice = failures.too_abrupt(reason, closure, assembly, work)
                log.warning("Still running %s, %s.", failures.moment(control), advice)
        if progress:
            progress(float(control["time"]))
    if status != Status.DONE:
        last = trial if status == Status.BAD_DIFFUSIVITY and start.layer.lead else start
        reason = failures.failure(status, closure, assembly, control, last, work)
        raise RunError(f"{failures.moment(control)}, {reason}")
    cautions = closure.review(start, failures.closure_memory(assembly), fields)
    if choice.first_lenient:
        cautions.append(failures.was_lenient(closure, choice.first_lenient))
    solution = _solution(problem, fields, control, start.layer)
    solution.cautions.extend(cautions)
    return solution


def _control(problem: Problem) -> Any:
    control, mixing = np.zeros(1, CONTROL)[0], problem.assembly.mixing
    control["tolerance"], control["max_step"] = problem.tolerance, problem.max_step
    control["time"], control["step"] = problem.start, _FIRST_STEP
    control["first_mixing"], control["end_mixing"] = mixing.start, mixing.stop
    return control


def _solution(
    problem: Problem, fields: dict[str, np.ndarray], control: Any, layer: Any
) -> Solution:
    assembly, declared = problem.assembly, {}
    for name, own in assembly.recorded.items():
        if own.description:
            declared[name] = own.description
            if own.source == "profiles" and own.description.dims[-1] == "z":
                fields[name] = fields[name][:, :-1]
    if problem.budgets:
        budgets.add_tendencies(assembly, problem.times, fields, declared)
    solution = Solution(
        *(fields, declared, budgets.take_totals(assembly, fields)),
        *(int(control["accepted"]), int(control["rejected"])),
        *(float(layer["bounded_time"]), float(layer["first_bounded"])),
    )
    for finish in problem.postprocessors:
        finish(solution, problem.times)
    return solution
