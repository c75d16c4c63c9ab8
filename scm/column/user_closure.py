"""Compiling a user's closure, and knowing when that need not be done again."""

import copy
import functools
import hashlib
import inspect
import logging
import uuid
from collections.abc import Iterable, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from scm.column import loops, slips
from scm.column.definition import Closure, Sizes
from scm.column.fields import Field
from scm.column.frame import Frame
from scm.column.interface import Air, Column, Prognostic
from scm.compiler.jit import COMPILING, Entry, allocating, outlook, specialise, unpack
from scm.compiler.reach import Reach, as_bytes
from scm.compiler.types import NUMBER, VECTOR, is_pair, tuple_type, type_of
from scm.compiler.user_code import UserCode
from scm.compiler.user_errors import in_numbas_report
from scm.errors import InputError
from scm.parameters import Value
from scm.similarity import Family

log = logging.getLogger("scm")
_entries: dict[tuple[str, bool], Entry] = {}  # so that code is loaded once, however often declared
_reviewed: set[str] = set()

_AIR_TYPE = tuple_type([NUMBER] * len(Air._fields), Air)
_PROGNOSTIC_TYPE = tuple_type([VECTOR] * len(Prognostic._fields), Prognostic)

# What a closure is only shown is read-only, so that a slip cannot change the state.
_FILLED = Column._fields[Column._fields.index("km") : Column._fields.index("cloudy")]
_MEMBER_TYPES = [
    VECTOR.copy(readonly=name not in _FILLED) if kind is np.ndarray else type_of(kind())
    for name, kind in Column.__annotations__.items()
]
_COLUMN_TYPE = tuple_type(_MEMBER_TYPES, Column)


@functools.partial(allocating, locals={"members": tuple_type(_MEMBER_TYPES)})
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

    def pinned(self) -> "UserClosure":
        twin = copy.copy(self)  # it shares the compiled code
        vars(twin).update(_pinned=Reach(self.function), _python_arguments=self._python_arguments)
        return twin

    @property
    def _reach(self) -> Reach:
        return vars(self).get("_pinned") or Reach(self.function)

    @property
    def place(self) -> str:
        code = self.function.__code__
        return f"{code.co_filename}, line {code.co_firstlineno}"

    @property
    def key(self) -> str:
        """The same wherever and whenever its machine code would be."""
        own = [(own.name, isinstance(own, Field), own.place) for own in self.own]
        whole = f"{self._reach.key} {self.name} {self.whole_column} {own} {self._sizes}"
        return hashlib.sha256(whole.encode()).hexdigest()[:32]

    @property
    def _sizes(self) -> Sizes:
        return [own.size for name, own in self.parameters.items() if name != "prandtl"]

    @property
    def _names(self) -> Set[str]:
        return self._reach.names

    def may_read(self, *names: str) -> bool:
        return True  # it could take them by position

    @property
    def attributes(self) -> dict[str, str]:
        """Its source with that of its helpers, and a hash of those and of the data they read."""
        text = source_text(self.function, self.text)
        if not text:
            return {"plugin_source": "Python keeps no source for code typed at a prompt."}
        return {"plugin_source": text, "plugin_sha256": _sha256(text, self._reach.data)}

    def differs_from(self, stored: Mapping[str, Any]) -> bool:
        text, digest = str(stored.get("plugin_source", "")), stored.get("plugin_sha256")
        # Up to version 0.3, the hash was that of the plugin's own text alone.
        if digest == _sha256(text) and text in (self.text, source_text(self.function)):
            return False
        return digest != self.attributes.get("plugin_sha256")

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
        arguments = (_read_only_in_python(column), *own, *unpack(memory[1:], self._sizes))
        return slips.rehearse(Reach(self.function), arguments, invalid)

    @functools.cached_property
    def _python_arguments(self) -> Any:
        return self._arguments("")

    def _variant(self, values: dict[str, Value], surface: Family) -> tuple[str, list[Value]]:
        return self.key, list(values.values())

    def _compile(self, samples: bool, variant: str, sizes: Sizes) -> Entry:
        code = UserCode(self.function, check_bounds=self.whole_column)
        key = variant if COMPILING and not code.obstacle else uuid.uuid4().hex
        if (key, samples) in _entries:
            return _entries[key, samples]
        name, callee = f"{self.name}_{key}", code.function
        if self.whole_column:
            shown = _read_only if COMPILING else _read_only_in_python
            keep = specialise(loops.keep_result, f"keep_{name}", _function=callee, _shown=shown)
            callee = allocating(keep)  # unlike a kernel, it frees the arrays that it is handed
        entry = self._entry(name, callee, samples, sizes, cache=not code.obstacle)
        if not entry.load():
            again = f" The result cannot be kept, because it uses {code.obstacle}."
            log.info("Compiling %s.%s", entry.label, again if code.obstacle else outlook())
            self._check(code)
            entry.compile()
        return _entries.setdefault((key, samples), entry)

    def _check(self, code: UserCode) -> None:
        """Compile the user's own functions first, so that an error can be put in their terms."""
        first = _COLUMN_TYPE if self.whole_column else _AIR_TYPE
        own = [_PROGNOSTIC_TYPE if isinstance(own, Field) else VECTOR for own in self.own]
        parameters = [NUMBER if n is None else tuple_type([NUMBER] * n) for n in self._sizes]
        try:
            result = code.compile([first, *own, *parameters])
        except Exception as error:  # Numba lets some mistakes out as plain Python errors
            raise InputError(self._explain(str(error))) from None
        if not is_pair(result, of_vectors=self.whole_column):
            raise InputError(
                f"{self.place}: closure {self.name} returns {str(result)[:100]}. Return two "
                f"{'arrays' if self.whole_column else 'numbers'} on every path, as in "
                "`return km, kh`."
            )

    def _explain(self, message: str) -> str:
        place, cause = in_numbas_report(Reach(self.function), message, slips.SEEN)
        if self.whole_column and not place:  # Numba gives no line for `theta -= 1`
            defaults = [parameter.default for parameter in self.parameters.values()][:-1]
            for frame, first in slips.made_up_frames(self.offsets[-1]):
                if (slip := self._rehearse(frame, np.hstack([first, *defaults]))) and slip.certain:
                    place, cause = slip.place, slip.cause
        return (
            f"{place or self.place}: closure {self.name} does not compile: {cause[:600]}\n"
            "A closure may use numbers, `if`, loops, math, NumPy and scm.similarity's formulas."
        )


def source_text(function: Any, own_file: str = "") -> str:
    """That of it and its helpers; empty if Python has none. `own_file` stands for those in it."""
    parts, reach = [own_file] if own_file else [], Reach(function)
    for one, code in zip(reach.functions, reach.code, strict=True):
        if not (own_file and code.co_filename == function.__code__.co_filename):
            parts.append(_first_source(one))
    return "\n\n".join(filter(None, dict.fromkeys(parts)))


@functools.cache  # its file may be edited while it runs
def _first_source(function: Any) -> str:
    with suppress(OSError, TypeError):
        return inspect.getsource(getattr(function, "py_func", function))
    return ""


def _sha256(text: str, data: Iterable[Any] = ()) -> str:
    return hashlib.sha256(text.encode(errors="replace") + as_bytes(data)).hexdigest()
