"""Reading Numba's reports and Python's bytecode, to find the line of a user's mistake."""

import dis
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from scm.compiler.reach import Reach, nested_code
from scm.errors import suggest

READ_ONLY = "it changes an array that it is only shown. The state is read-only: change a `.copy()`."


def in_numbas_report(reach: Reach, message: str, seen: Mapping[str, Any]) -> tuple[str, str]:
    """It runs to pages. Keep the innermost of the user's lines, if it has one, and the cause.

    `seen` has what the user calls each NamedTuple among the arguments, and its class, by name.
    """
    names = "|".join(seen)
    message = re.sub(r"\x1b\[\d+m", "", message)
    lines = [line.strip() for line in message.splitlines() if line.strip()]
    cause = next((line for line in lines if not line.startswith("Failed in")), "")
    if unknown := re.search(rf"Unknown attribute '(\w+)' of type ({names})", message):
        owner, kind = seen[unknown[2]]
        cause = f"{owner} has no '{unknown[1]}'. {suggest(unknown[1], kind._fields)}"
    elif held := re.search(rf"lowering (?:{names})\(.*\)\.(\w+) = ", message):
        cause = f"'{held[1]}' cannot be replaced. Fill it, as in `.{held[1]}[:] = ...`."
    elif re.search(r"setitem\(readonly|modify readonly", message):
        cause = READ_ONLY
    elif call := re.search(r"for signature:\s+>>> (.*)", message):
        operation = re.sub(rf"({names})\(.*", r"a whole \1, ...)", call[1])
        cause = f"{operation} cannot be computed."
    sources = {Path(code.co_filename).name: code.co_filename for code in reach.code}
    for file, line in re.findall(r'File "([^"]*)", line (\d+)', message):
        if Path(file).name in sources and "numba" not in Path(file).parts:
            return f"{sources[Path(file).name]}, line {line}", cause
    quoted = re.findall(r"'(\w+)'", cause)[-1:]  # a name for which Numba gives no line
    return next((place for place, step in _steps(reach) if step.argval in quoted), ""), cause


def _steps(reach: Reach) -> Iterator[tuple[str, dis.Instruction]]:
    for code in (inner for outer in reach.code for inner in nested_code(outer)):
        for step in dis.get_instructions(code):
            yield f"{code.co_filename}, line {step.positions and step.positions.lineno}", step


def assignments(reach: Reach, name: str) -> tuple[bool, list[str]]:
    """Whether a line fills the array of that name, and the lines that make a new variable of it."""
    steps = list(_steps(reach))
    filling = {at for at, step in steps if _fills(step)}
    uses = [(at, step) for at, step in steps if "FAST" in step.opname and _has(step, name)]
    rebound = [at for at, step in uses if step.opname.startswith("STORE") and at not in filling]
    return any(at in filling for at, _ in uses), rebound


def _fills(step: dis.Instruction) -> bool:
    """Whether it is `x[k] = ...` or `x += ...`."""
    in_place = step.opname == "BINARY_OP" and step.argrepr.endswith("=")
    return in_place or step.opname in ("STORE_SUBSCR", "STORE_SLICE")


def _has(step: dis.Instruction, name: str) -> bool:
    """Python 3.13 joins two loads or stores into one step."""
    return name in (step.argval if isinstance(step.argval, tuple) else (step.argval,))
