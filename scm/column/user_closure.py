"""Compiling a user's closure, and knowing when that need not be done again."""

import functools
import hashlib
import inspect
import logging
import uuid
from collections.abc import Mapping, Set
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from numba import types

from scm.column import loops, slips
from scm.column.definition import Closure
from scm.column.fields import Field
from scm.column.frame import VECTOR, Frame
from scm.column.interface import Air, Column, Prognostic
from scm.compiler import numba_internals
from scm.compiler.jit import Entry, allocating, outlook, specialise
from scm.compiler.reach import Reach
from scm.errors import InputError
from scm.parameters import Value
from scm.similarity import Family

log = logging.getLogger("scm")
_entries: dict[tuple[str, bool], Entry] = {}  # so that code is loaded once, however often declared
_reviewed: set[str] = set()

_AIR_TYPE = types.NamedUniTuple(numba.float64, len(Air._fields), Air)
_PROGNOSTIC_TYPE = types.NamedUniTuple(VECTOR, len(Prognostic._fields), Prognostic)

# What a closure is only shown is read-only, so that a slip cannot change the state.
_FILLED = Column._fields[Column._fields.index("km") : Column._fields.index("cloudy")]
_MEMBER_TYPES = [
    VECTOR.copy(readonly=name not in _FILLED) if kind is np.ndarray else numba.typeof(kind())
    for name, kind in Column.__annotations__.items()
]
_COLUMN_TYPE = types.NamedTuple(_MEMBER_TYPES, Column)


@functools.partial(allocating, locals={"members": types.Tuple(_MEMBER_TYPES)})
def _read_only(column: Any) -> Column:
    members = column[0:]
    return Column(*members)


def _read_only_in_python(column: Any) -> Column:
    shown = {
        name: np.broadcast_to(member, member.shape)
        for name, member in column._asdict().items()
        if name not in _FILLED and isinstance(member, np.ndarray)
    }
    return column._replace(**shown)


@dataclass(frozen=True, eq=False, repr=False)
class UserClosure(Closure):
    """Its globals and helpers are looked at afresh for each run, since a notebook changes them."""

    text: str = ""  # that of its file, if it was loaded as a plugin

    @property
    def place(self) -> str:
        code = self.function.__code__
        return f"{code.co_filename}, line {code.co_firstlineno}"

    @property
    def key(self) -> str:
        """The same wherever and whenever its machine code would be."""
        own = [(own.name, isinstance(own, Field), own.place) for own in self.own]
        whole = f"{Reach(self.function).key} {self.name} {self.whole_column} {own}"
        return hashlib.sha256(whole.encode()).hexdigest()[:32]

    @property
    def _names(self) -> Set[str]:
        return Reach(self.function).names

    def may_read(self, *names: str) -> bool:
        return True  # it could take them by position

    @property
    def attributes(self) -> dict[str, str]:
        if not (text := self.text or source_text(self.function)):
            return {"plugin_source": "Python keeps no source for code typed at a prompt."}
        digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()
        return {"plugin_source": text, "plugin_sha256": digest}

    def locate_fault(self, frame: Frame, memory: np.ndarray) -> str:
        """Machine code has no line numbers, so call it once more as plain Python."""
        if not self.whole_column:
            return ""
        slip = self._rehearse(frame, memory, invalid="raise")
        return f" See {slip.place}: {slip.cause}" if slip else f" See {self.place}."

    def review(self, frame: Frame, memory: np.ndarray, records: dict[str, np.ndarray]) -> list[str]:
        if not self.whole_column:
            return []
        if (key := self.key) not in _reviewed:
            # Compiled code checks no sizes in `a *= b`, and can write through some views.
            if (slip := self._rehearse(frame, memory)) and slip.certain:
                raise InputError(f"{slip.place}: closure {self.name} is wrong: {slip.cause}")
            _reviewed.add(key)
        return self.wrong_signs(frame, memory) + slips.unfilled_diagnostics(self, records)

    def wrong_signs(self, frame: Frame, memory: np.ndarray) -> list[str]:
        if not self.whole_column:
            return []
        return slips.wrong_signs(self, *self._python_arguments(frame, int(memory[0])))

    def _rehearse(self, frame: Frame, memory: np.ndarray, invalid: Any = "ignore") -> Any:
        column, *own = self._python_arguments(frame, int(memory[0]))
        arguments = (_read_only_in_python(column), *own, *memory[1:])
        return slips.rehearse(Reach(self.function), arguments, invalid)

    @functools.cached_property
    def _python_arguments(self) -> Any:
        return self._arguments("")

    def _variant(self, values: dict[str, Value], surface: Family) -> tuple[str, list[Value]]:
        return self.key, list(values.values())

    def _compile(self, samples: bool, variant: str, count: int) -> Entry:
        reach, extended = Reach(self.function), numba_internals.extended_by_others()
        obstacle = next((f"`{name}`" for name in reach.unknown), "")
        if extended != []:
            obstacle = obstacle or "what `numba.extending` has added"
        key = uuid.uuid4().hex if obstacle or numba.config.DISABLE_JIT else variant
        if (key, samples) in _entries:
            return _entries[key, samples]
        name = f"{self.name}_{key}"

        def decorate(copy: Any, original: Any) -> Any:
            if numba.config.DISABLE_JIT or any(original is other for other in extended or ()):
                return original
            if not hasattr(original, "py_func"):
                return allocating(copy, error_model="numpy", boundscheck=self.whole_column)
            return numba.jit(locals=original.locals, **original.targetoptions)(copy)

        copies = reach.copy(decorate)
        callee = function = copies[self.function]
        if self.whole_column:
            shown = _read_only_in_python if numba.config.DISABLE_JIT else _read_only
            keep = specialise(loops.keep_result, f"keep_{name}", _function=function, _shown=shown)
            callee = allocating(keep)  # unlike a kernel, it frees the arrays that it is handed
        entry = self._entry(name, callee, samples, count, cache=not obstacle)
        if not entry.load():
            again = f" The result cannot be kept, because it uses {obstacle}."
            log.info("Compiling %s.%s", entry.label, again if obstacle else outlook())
            self._check(copies)
            entry.compile()
        return _entries.setdefault((key, samples), entry)

    def _check(self, copies: Mapping[Any, Any]) -> None:
        """Compile the user's own functions first, so that an error can be put in their terms."""
        own = [_PROGNOSTIC_TYPE if isinstance(own, Field) else VECTOR for own in self.own]
        first = _COLUMN_TYPE if self.whole_column else _AIR_TYPE
        arguments = (first, *own, *[numba.float64] * (len(self.parameters) - 1))
        compiled = copies[self.function]
        try:
            for original, copy in copies.items():
                if signatures := numba_internals.fixed_signatures(original):
                    for signature in signatures:
                        copy.compile(signature)
                    copy.disable_compile()
            compiled.compile(arguments)
        except Exception as error:  # Numba lets some mistakes out as plain Python errors
            raise InputError(self._explain(str(error))) from None
        compiled.disable_compile()
        result = compiled.overloads[arguments].signature.return_type
        pair = isinstance(result, types.BaseTuple) and len(result) == 2
        if not (pair and all(map(self._is_diffusivity, result))):
            raise InputError(
                f"{self.place}: closure {self.name} returns {str(result)[:100]}. Return two "
                f"{'arrays' if self.whole_column else 'numbers'} on every path, as in "
                "`return km, kh`."
            )

    def _is_diffusivity(self, kind: Any) -> bool:
        if self.whole_column:
            kind = kind.dtype if isinstance(kind, types.Array) and kind.ndim == 1 else None
        return isinstance(kind, types.Float | types.Integer)

    def _explain(self, message: str) -> str:
        place, cause = slips.in_numbas_report(Reach(self.function), message)
        if self.whole_column and not place:  # Numba gives no line for `theta -= 1`
            defaults = [parameter.default for parameter in self.parameters.values()][:-1]
            for frame, first in slips.made_up_frames(self.offsets[-1]):
                if (slip := self._rehearse(frame, np.array([first, *defaults]))) and slip.certain:
                    place, cause = slip.place, slip.cause
        return (
            f"{place or self.place}: closure {self.name} does not compile: {cause[:600]}\n"
            "A closure may use numbers, `if`, loops, math, NumPy and scm.similarity's formulas."
        )


def source_text(function: Any) -> str:
    """It and its helpers, for one declared in a script or a notebook; empty if Python has none."""
    with suppress(OSError, TypeError):
        return "\n\n".join(map(_first_source, dict.fromkeys(Reach(function).functions)))
    return ""


@functools.cache  # its file may be edited while it runs
def _first_source(function: Any) -> str:
    return inspect.getsource(getattr(function, "py_func", function))
