"""Sharing a first comparison's compilation among the cores, through the cache on disk."""

import logging
import operator
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from scm.bases.load import load_case
from scm.case import Case
from scm.column import get_closure
from scm.column.registry import builtin_names
from scm.compiler import code_cache
from scm.compiler.jit import Entry, compile_all, outlook
from scm.diagnostics.bulk import compiled_series
from scm.errors import InputError
from scm.problem import build_problem
from scm.solver.evaluate import compiled_evaluate
from scm.solver.stepper import compiled_advance
from scm.studies.runner import Runner, RunOptions

log = logging.getLogger("scm")
_FEWEST_CLOSURES = 4  # fewer take no longer than a process does to start


def compile_ahead(case: Case, closures: Iterable[Mapping[str, Any]], options: RunOptions) -> None:
    """Fill the cache for `case` with these closure blocks. What fails is left to the runs."""
    lacking: dict[str, Case] = {}
    for block in closures:
        if block["name"] in builtin_names() and code_cache.lacks(block["name"]):
            with suppress(InputError), warnings.catch_warnings(action="ignore"):
                lacking[block["name"]] = load_case(case, {"closure": block})
    if len(lacking) < _FEWEST_CLOSURES or options.scheduler is not None:
        return
    # The longest come first, so that all finish together.
    names = sorted(lacking, key=lambda name: not get_closure(name).whole_column)
    tasks = [partial(_compile, partial(compiled_advance, False))]
    tasks += [partial(_compile_schemes, lacking[name]) for name in names]
    tasks[2:2] = [partial(_compile, entry) for entry in (compiled_evaluate, compiled_series)]
    log.info("Compiling %d closures, shared among the cores.%s", len(names), outlook())
    with Runner[Callable[[], None], None](operator.call, options, closures=()) as runner:
        list(runner.map(tasks))


def _compile(entry: Callable[[], Entry]) -> None:
    compile_all([entry()])


def _compile_schemes(case: Case) -> None:
    compile_all(entry for entry, _ in build_problem(case).assembly.schemes)
