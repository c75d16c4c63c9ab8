"""Compiling a user's function with its helpers, which need no decorators."""

from collections.abc import Sequence
from typing import Any

import numba

from scm.compiler import numba_internals
from scm.compiler.jit import COMPILING, allocating
from scm.compiler.reach import Reach


class UserCode:
    """A copy of a function that compiled code can call, with all its globals as they are now.

    Attributes:
        function: The copy.
        obstacle: In words, what keeps its machine code from being stored; empty if nothing does.
    """

    def __init__(self, function: Any, check_bounds: bool) -> None:
        self._check_bounds, self._extended = check_bounds, numba_internals.extended_by_others()
        reach = Reach(function)
        self.obstacle = next((f"`{name}`" for name in reach.unknown), "")
        if self._extended != []:
            self.obstacle = self.obstacle or "what `numba.extending` has added"
        self._copies = reach.copy(self._decorate)
        self.function = self._copies[function]

    def _decorate(self, copy: Any, original: Any) -> Any:
        if not COMPILING or any(original is other for other in self._extended or ()):
            return original
        if not hasattr(original, "py_func"):
            return allocating(copy, error_model="numpy", boundscheck=self._check_bounds)
        return numba.jit(locals=original.locals, **original.targetoptions)(copy)

    def compile(self, arguments: Sequence[Any]) -> Any:
        """Compile it for arguments of these types alone, and return the type of its result."""
        for original, copy in self._copies.items():
            if signatures := numba_internals.fixed_signatures(original):
                for signature in signatures:
                    copy.compile(signature)
                copy.disable_compile()
        self.function.compile(tuple(arguments))
        self.function.disable_compile()
        return self.function.overloads[tuple(arguments)].signature.return_type
