"""The work of a sweep, in blocks of members that any process can run."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from scm.column import Closure
from scm.output.result import Result
from scm.problem import build_problem
from scm.solver.integrate import Problem
from scm.studies.runner import Failure, attempt, peers_among, solve_member
from scm.studies.runner.journal import Block
from scm.studies.sweep.contents import DEPTH
from scm.studies.sweep.kept_variables import Layout, find_records
from scm.studies.sweep.members import Members

if TYPE_CHECKING:
    from scm.studies.scoring.scores import Scorer

# Enough blocks to share out evenly; each large enough that sending it costs next to nothing.
_FEWEST_BLOCKS, _MOST_MEMBERS, _MOST_BYTES = 256, 64, 2_000_000
_MOST_POINTS = 250_000  # times × levels of a block's members
_SOLVED_AT_ONCE = 10  # so that the memory for their whole output does not grow with the block


class Status(IntEnum):
    DONE = 0
    WARNED = 1
    FAILED = 2


@dataclass(frozen=True)
class Job:
    members: Members
    layout: Layout
    plugins: tuple[Closure, ...]
    closure_labels: tuple[str, ...]
    scorer: "Scorer | None"
    step_limit: bool = True

    @cached_property
    def block_size(self) -> int:
        """The same for any number of workers, so that a sweep can resume with another."""
        fitting = min(_MOST_BYTES // self.layout.dtype.itemsize, _MOST_POINTS // self.layout.points)
        return max(1, min(len(self.members) // _FEWEST_BLOCKS, _MOST_MEMBERS, fitting))

    @property
    def block_count(self) -> int:
        return math.ceil(len(self.members) / self.block_size)

    @property
    def files(self) -> tuple[Path, ...]:
        """Those that it was read from."""
        reference = self.scorer.reference.files if self.scorer else ()
        return *self.members.base.files, *self.members.files, *reference

    def span(self, number: int) -> range:
        """The members of a block."""
        return range(len(self.members))[number * self.block_size : (number + 1) * self.block_size]

    def run(self, number: int) -> Block:
        """Each step is done for many members in a row: with the processor's caches warm, the
        Python around the solver runs faster."""
        span, everyone, notes = self.span(number), range(len(self.members)), {}
        records = self.layout.blank(len(span))
        columns = {name: records[name] for name in self.layout.dims}

        def each(step: Callable[[int, Any], Any], given: dict[int, Any]) -> dict[int, Any]:
            found = {}
            for index, value in given.items():
                outcome = attempt(step, index, value)
                if isinstance(outcome, Failure):
                    notes[index] = int(Status.FAILED), outcome.reason
                    records[index - span.start] = self.layout.blank(1)[0]
                else:
                    found[index] = outcome
            return found

        def solve(index: int, problem: Problem) -> Result:
            peers = peers_among(everyone, index, self.members.case) if self.step_limit else ()
            return solve_member(cases[index], peers, problem)

        def keep(index: int, result: Result) -> None:
            self._keep(result, columns, index - span.start)
            if result.warnings:
                notes[index] = int(Status.WARNED), "\n".join(result.warnings)

        cases = each(lambda index, _: self.members.case(index), dict.fromkeys(span))
        problems = each(lambda _, case: build_problem(case), cases)
        waiting = iter(problems.items())
        while few := dict(itertools.islice(waiting, _SOLVED_AT_ONCE)):
            # They are held while the next few are solved. Memory that is all freed at once goes
            # back to the system, and fetching it again costs a twentieth of the sweep.
            solved = each(solve, few)
            each(keep, solved)
        return Block(number, records.tobytes(), [(k, *notes[k]) for k in sorted(notes)])

    def _keep(self, result: Result, columns: dict[str, np.ndarray], row: int) -> None:
        layout = self.layout
        times: Any = slice(None)
        if layout.times is not None and layout.times.tobytes() != result.times.tobytes():
            times = find_records(result.times, layout.times)
        own = {"z": result.z, "z_face": result.z_face, "elapsed": result.times[-1]}
        if self.scorer:
            own |= self.scorer.scores(self.scorer.sample(result.case, result))
        for name, dims in layout.dims.items():
            if name in own:
                values = own[name]
            elif name in result.variables:
                values = result[name][times if "time" in dims else -1]
            elif name == DEPTH and name in result.solution.fields:
                values = result.solution.fields[name]
            else:
                continue
            if not layout.counters or np.ndim(values) == 0:
                columns[name][row] = values
            else:
                columns[name][row, ..., : values.shape[-1]] = values
