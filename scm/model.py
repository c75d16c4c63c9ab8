"""Running a case."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from scm.bases.load import CaseLike, load_case
from scm.case import Case
from scm.compiler.jit import compile_all
from scm.diagnostics.bulk import compiled_series
from scm.errors import RunError, warn
from scm.output.names import check_names
from scm.output.result import Result
from scm.problem import build_problem
from scm.solver.integrate import Problem, integrate

if TYPE_CHECKING:
    import xarray as xr


def solve(case: CaseLike, progress: Callable[[float], None] | None = None) -> Result:
    """Run a case and return plain arrays, whose diagnostics are computed when asked for."""
    case = load_case(case)
    return solve_problem(case, build_problem(case), progress)


def solve_problem(
    case: Case, problem: Problem, progress: Callable[[float], None] | None = None
) -> Result:
    """`solve`, for a case whose arrays are built."""
    check_names(case, problem)
    compile_all([*problem.entries, compiled_series()])  # together, to tell how many are left
    try:
        return Result(case, problem, integrate(problem, progress))
    except RunError as error:
        raise RunError(f"case {case.name} stopped {error}") from None


def run(case: CaseLike, *, progress: Callable[[float], None] | None = None) -> "xr.Dataset":
    """Run a case, or anything that `load_case` takes, and return its output. Writes nothing.

    `progress` is called now and then with the model time in s. Raises RunError if the run cannot
    go on, and warns with ModelWarning where the result needs care.
    """
    result = solve(case, progress)
    dataset = result.to_dataset()
    for message in result.warnings:
        warn(message)
    return dataset
