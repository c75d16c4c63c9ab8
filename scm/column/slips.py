"""Finding the slip in a user's closure, and saying it in the user's terms, with its line."""

import dis
import re
import traceback
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scm.column.definition import Closure
from scm.column.fields import Field
from scm.column.frame import FIXED_ROWS, LAYER, Frame, Q
from scm.column.interface import Air, Column, Prognostic
from scm.compiler.reach import Reach, nested_code
from scm.errors import suggest

_SEEN: dict[str, Any] = {
    "Air": ("air", Air),
    "Column": ("column", Column),
    "Prognostic": ("a field", Prognostic),
}
_ROUNDING = 1e-9
_READ_ONLY = (
    "it changes an array that it is only shown. The state is read-only: change a `.copy()`."
)


class Slip(NamedTuple):
    place: str
    cause: str
    certain: bool  # compiled code would be wrong too, and not only Python


def _code_of(reach: Reach) -> list[Any]:
    return [getattr(function, "py_func", function).__code__ for function in reach.functions]


def place_in(sources: Collection[str], error: Exception) -> str:
    """The innermost line of those files through which the error passed; empty if there is none."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in sources]
    return f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else ""


def rehearse(reach: Reach, arguments: tuple[Any, ...], invalid: Any) -> Slip | None:
    """Call a closure of the whole column as plain Python, which checks more and has lines."""
    try:
        with np.errstate(all="ignore", invalid=invalid):
            reach.copy(lambda copy, _: copy)[reach.functions[0]](*arguments)
    except Exception as error:
        if not (place := place_in({code.co_filename for code in _code_of(reach)}, error)):
            return None
        cause, cells = str(error).strip(), len(arguments[0].z)
        if "read-only" in cause:
            return Slip(place, _READ_ONLY, True)
        sizes = f"The column has {cells} cells, like column.z, and {cells + 1} faces, like z_face"
        if f"({cells},)" in cause and f"({cells + 1},)" in cause:
            return Slip(place, f"it combines an array in cells with one on faces. {sizes}.", True)
        if "broadcast" in cause or isinstance(error, IndexError):
            return Slip(place, f"{cause}. {sizes}.", "broadcast" in cause)
        return Slip(place, f"{cause}.", False)
    return None


def made_up_frames(own_rows: int) -> Iterator[tuple[Frame, int]]:
    """A heated and a cooled column for `rehearse`, each with the closure's first row."""
    for heating in (0.1, -0.01):
        layer: Any = np.ones(1, LAYER)[0]
        layer["wtheta"] = layer["wtheta_v"] = heating
        profiles = np.tile(np.arange(1.0, 25.0), (FIXED_ROWS + own_rows, 1))
        state = profiles[: Q + 1, :-1].copy()
        yield Frame(layer, state, profiles, profiles, state, profiles), FIXED_ROWS


def in_numbas_report(reach: Reach, message: str) -> tuple[str, str]:
    """It runs to pages. Keep the innermost of the user's lines, if it has one, and the cause."""
    message = re.sub(r"\x1b\[\d+m", "", message)
    lines = [line.strip() for line in message.splitlines() if line.strip()]
    cause = next((line for line in lines if not line.startswith("Failed in")), "")
    if unknown := re.search(rf"Unknown attribute '(\w+)' of type ({'|'.join(_SEEN)})", message):
        owner, kind = _SEEN[unknown[2]]
        cause = f"{owner} has no '{unknown[1]}'. {suggest(unknown[1], kind._fields)}"
    elif held := re.search(r"lowering (?:Column|Prognostic)\(.*\)\.(\w+) = ", message):
        cause = f"'{held[1]}' cannot be replaced. Fill it, as in `.{held[1]}[:] = ...`."
    elif re.search(r"setitem\(readonly|modify readonly", message):
        cause = _READ_ONLY
    elif call := re.search(r"for signature:\s+>>> (.*)", message):
        operation = re.sub(r"(Column|Prognostic)\(.*", r"a whole \1, ...)", call[1])
        cause = f"{operation} cannot be computed."
    sources = {Path(code.co_filename).name: code.co_filename for code in _code_of(reach)}
    for file, line in re.findall(r'File "([^"]*)", line (\d+)', message):
        if Path(file).name in sources and "numba" not in Path(file).parts:
            return f"{sources[Path(file).name]}, line {line}", cause
    quoted = re.findall(r"'(\w+)'", cause)[-1:]  # a name for which Numba gives no line
    return next((place for place, step in _steps(reach) if step.argval in quoted), ""), cause


def _steps(reach: Reach) -> Iterator[tuple[str, dis.Instruction]]:
    for code in (inner for outer in _code_of(reach) for inner in nested_code(outer)):
        for step in dis.get_instructions(code):
            yield f"{code.co_filename}, line {step.positions and step.positions.lineno}", step


def wrong_signs(closure: Closure, column: Column, *own: Any) -> list[str]:
    """A field that may take either sign may have a source and a sink of either sign too."""
    terms = {"column.entrainment": (column.entrainment, column.z, "It is a rate of mixing.")}
    for declared, field in zip(closure.own, own, strict=True):
        if not isinstance(declared, Field):
            continue
        name, z = declared.name, column.z_face if declared.place == "face" else column.z
        terms[f"{name}.diffusivity"] = (field.diffusivity, column.z_face, "Make it 0 or more.")
        if declared.floor is not None:
            terms[f"{name}.sink"] = (field.sink, z, "The solver subtracts it: drop the minus sign.")
            terms[f"{name}.source"] = (field.source, z, f"Put losses in {name}.sink, as positive.")
    found = []
    for name, (values, z, remedy) in terms.items():
        k = 1 + values[1:-1].argmin() if len(values) > 2 else 0  # the two ends may be unused
        if values[k] < -_ROUNDING * np.abs(values[1:]).max(initial=0.0):
            where = f"{values[k]:.3g} at z = {z[k]:.4g} m"
            found.append(f"closure {closure.name} made {name} negative: {where}. {remedy}")
    return found


def unfilled_diagnostics(closure: Closure, records: dict[str, np.ndarray]) -> list[str]:
    """Warn of each that is zero throughout, unless some line fills it. `x = 1` fills nothing."""
    warnings = []
    for name in (own.name for own in closure.own if not isinstance(own, Field)):
        if records[name].any():
            continue
        steps = list(_steps(Reach(closure.function)))
        filling = {at for at, step in steps if _fills(step)}
        uses = [(at, step) for at, step in steps if "FAST" in step.opname and _has(step, name)]
        rebound = [at for at, step in uses if step.opname.startswith("STORE") and at not in filling]
        if not rebound and any(at in filling for at, _ in uses):
            continue
        warning = f"closure {closure.name} never filled its diagnostic {name}."
        if rebound:
            records[name][:] = np.nan
            warning += f" In {rebound[0]}, `{name} = ...` makes a new variable."
        warnings.append(f"{warning} Write `{name}[:] = ...`.")
    return warnings


def _fills(step: dis.Instruction) -> bool:
    """Whether it is `x[k] = ...` or `x += ...`."""
    in_place = step.opname == "BINARY_OP" and step.argrepr.endswith("=")
    return in_place or step.opname in ("STORE_SUBSCR", "STORE_SLICE")


def _has(step: dis.Instruction, name: str) -> bool:
    """Python 3.13 joins two loads or stores into one step."""
    return name in (step.argval if isinstance(step.argval, tuple) else (step.argval,))
