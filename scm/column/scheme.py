"""Declaring a scheme: one piece of physics, compiled alone and called at each evaluation.

A scheme is a function of a Frame, its Settings, and at most one array:

    class Decay(Settings):
        term: int
        field: int
        rate: float

    def decay(frame: Frame, own: Decay) -> None: ...

    assembly.add_scheme(decay, Decay(term=..., field=..., rate=...))

The array is of numbers (`np.ndarray`) or of further records (`Sequence[Item]`). The solver holds
all of this as one vector of memory, whose packing and unpacking follow from the annotations.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, get_args, get_type_hints

import numpy as np

from scm.column.frame import SCHEME_SIGNATURE, Frame
from scm.compiler.jit import compile_entry, describe, inlined, specialise, viewed

_NUMBER = np.dtype(float)


class Settings:
    """A scheme's rows, parameters, and whatever it keeps between calls. Any left out are zero.

    A field is an `int`, a `bool`, a `float`, or `Annotated[np.ndarray, length]`.
    """

    dtype: ClassVar[np.dtype]
    _zeros: ClassVar[dict[str, int]]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        fields = [
            (name, "i8" if kind in (int, bool) else "f8", get_args(kind)[1:])
            for name, kind in hints.items()
            if name not in Settings.__annotations__
        ]
        cls.dtype = np.dtype((np.record, fields))
        cls._zeros = {name: 0 for name, _, _ in fields}

    def __init__(self, **values: Any) -> None:
        if unknown := values.keys() - self._zeros.keys():
            raise TypeError(f"{type(self).__name__} has no {', '.join(sorted(unknown))}")
        vars(self).update(self._zeros | values)


def pack(own: Settings | None, items: Sequence[Any] | np.ndarray = ()) -> np.ndarray:
    """A scheme's memory."""
    parts = [_records([own])] if own else []
    if len(items):
        parts.append(_records(items) if isinstance(items[0], Settings) else np.asarray(items))
    return np.concatenate([part.view(float) for part in parts]) if parts else np.zeros(0)


def _records(items: Any) -> np.ndarray:
    return np.array([tuple(vars(item).values()) for item in items], items[0].dtype)


# Bound by `specialise`: the scheme, the types of its record and its items, and the record's size.
_scheme: Any = None
_RECORD = _ITEM = _NUMBER
_SIZE = 0


def _record(frame: Frame, memory: np.ndarray) -> None:
    _scheme(frame, viewed(memory, _RECORD)[0])


def _record_and_numbers(frame: Frame, memory: np.ndarray) -> None:
    _scheme(frame, viewed(memory[:_SIZE], _RECORD)[0], memory[_SIZE:])


def _record_and_items(frame: Frame, memory: np.ndarray) -> None:
    _scheme(frame, viewed(memory[:_SIZE], _RECORD)[0], viewed(memory[_SIZE:], _ITEM))


@functools.cache
def compiled(scheme: Callable[..., None]) -> Any:
    """Its machine code, which takes a Frame and the memory from `pack`."""
    _, own, *items = (kind for name, kind in get_type_hints(scheme).items() if name != "return")
    if own is np.ndarray:
        return compile_entry(scheme, SCHEME_SIGNATURE, from_python=False)
    bound = {"_RECORD": own.dtype, "_SIZE": own.dtype.itemsize // _NUMBER.itemsize}
    template = _record_and_numbers if items else _record
    if items and items[0] is not np.ndarray:
        template, bound["_ITEM"] = _record_and_items, get_args(items[0])[0].dtype
    name = f"{scheme.__module__.rpartition('.')[2]}_{scheme.__name__}"
    function = specialise(template, name, _scheme=inlined(scheme), **bound)
    return compile_entry(function, SCHEME_SIGNATURE, from_python=False, label=describe(scheme))
