"""Finding the slip in a user's closure, and saying it in the user's terms, with its line."""

import traceback
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from scm.column.definition import Closure
from scm.column.fields import Diagnostic, Field
from scm.column.frame import FIXED_ROWS, LAYER, Frame, Q
from scm.column.interface import Air, Column, Prognostic
from scm.compiler.reach import Reach
from scm.compiler.user_errors import READ_ONLY, assignments

# By the name of its type: what a message calls each argument of a closure, and that type.
SEEN: dict[str, Any] = {
    "Air": ("air", Air),
    "Column": ("column", Column),
    "Prognostic": ("a field", Prognostic),
}
_ROUNDING = 1e-9


class Slip(NamedTuple):
    place: str
    cause: str
    certain: bool  # compiled code would be wrong too, and not only Python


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
        if not (place := place_in({code.co_filename for code in reach.code}, error)):
            return None
        cause, cells = str(error).strip(), len(arguments[0].z)
        if "read-only" in cause:
            return Slip(place, READ_ONLY, True)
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
    for name in (own.name for own in closure.own if type(own) is Diagnostic):
        if records[name].any():
            continue
        filled, rebound = assignments(Reach(closure.function), name)
        if filled and not rebound:
            continue
        warning = f"closure {closure.name} never filled its diagnostic {name}."
        if rebound:
            records[name][:] = np.nan
            warning += f" In {rebound[0]}, `{name} = ...` makes a new variable."
        warnings.append(f"{warning} Write `{name}[:] = ...`.")
    return warnings
