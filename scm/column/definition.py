"""A closure's declaration, and its way from a Python function to machine code."""

import functools
import inspect
import itertools
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from scm.column import loops
from scm.column.fields import Diagnostic, Field
from scm.column.frame import SCHEME_SIGNATURE, Frame
from scm.column.interface import PROGNOSTIC_ROWS
from scm.column.prandtl import PRANDTL, prandtl_coefficients
from scm.compiler.jit import Entry, compile_entry, kernel, specialise, unpacker
from scm.compiler.reach import names_used
from scm.compiler.types import MATRIX, NUMBER, VECTOR, VOID
from scm.parameters import Parameter, Value, declared_parameters, resolve
from scm.similarity import Family

Sizes = list[int | None]  # of a closure's parameters: None for a number, or a tuple's length

REGIMES = ("stable", "neutral", "convective")

_NOT_LOCAL = frozenset(("ustar", "inverse_obukhov", "depth"))
_NONLOCAL_FLUXES = (
    *("countergradient", "mass_flux"),
    *("nonlocal_uw", "nonlocal_vw", "nonlocal_wtheta", "nonlocal_wq"),
)
_SAMPLES_SIGNATURE = VOID(MATRIX, MATRIX, NUMBER, VECTOR, VECTOR)


class BoundClosure(NamedTuple):
    """A compiled closure and the numbers to call it with."""

    function: Any
    prandtl: np.ndarray
    values: np.ndarray
    needs: frozenset[str] = frozenset()  # the closure's, with these values


@dataclass(frozen=True, eq=False)
class Closure:
    """One closure: `function(air, **parameters)` returns K_m and K_h at one height.

    With `whole_column`, `function(column, *own, **parameters)` returns them on every face.
    """

    function: Callable[..., Any]
    source: str = ""
    valid: str = ""
    regimes: tuple[str, ...] = ()  # those of REGIMES that it suits; empty if it does not say
    prandtl: str = "own"  # the default of `closure.prandtl`
    implicitness: float = 3.0  # γ of the time scheme; steep functions of Ri need more
    whole_column: bool = False
    own: tuple[Diagnostic, ...] = ()  # its fields, diagnostics and scratch, in its arguments' order
    gradient_sigmas: bool = False  # σw and σθ follow Sorbjan (2012), with its asymptotic_length
    _compiled: dict[Any, Any] = field(default_factory=dict, init=False)

    def __repr__(self) -> str:
        defaults = ", ".join(f"{name}={p.default!r}" for name, p in self.parameters.items())
        return f"<closure {self.name}({defaults})>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Machine code stays behind; another process compiles its own."""
        return type(self), tuple(getattr(self, f.name) for f in fields(self) if f.init)

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.function) or "").split("\n\n")[0].replace("\n", " ")

    @property
    def notes(self) -> str:
        return (inspect.getdoc(self.function) or "").partition("\n\n")[2]

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """The function's own parameters, then `prandtl`."""
        prandtl = replace(PRANDTL, default=self.prandtl)
        return {**declared_parameters(self.function), "prandtl": prandtl}

    @property
    def prognostic(self) -> bool:
        """Whether it carries TKE."""
        return any(isinstance(own, Field) and own.name == "tke" for own in self.own)

    @property
    def has_nonlocal_fluxes(self) -> bool:
        return self.whole_column and self.uses(*_NONLOCAL_FLUXES)

    @cached_property
    def offsets(self) -> list[int]:
        """Where the rows of each of `own` start, and where the last end."""
        counts = [PROGNOSTIC_ROWS if isinstance(own, Field) else 1 for own in self.own]
        return [0, *itertools.accumulate(counts)]

    @property
    def _names(self) -> Set[str]:
        return names_used(self.function)

    def uses(self, *names: str) -> bool:
        """Whether its code mentions any of these, so that a run pays only for what it needs."""
        return not self._names.isdisjoint(names)

    def may_read(self, *names: str) -> bool:
        """Whether these members of its Column have to be worked out."""
        return self.uses(*names)

    @property
    def needs(self) -> frozenset[str]:
        """The fields of Air that it reads and that local gradients cannot give."""
        return frozenset() if self.whole_column else _NOT_LOCAL.intersection(self._names)

    def needs_with(self, values: Mapping[str, Value]) -> frozenset[str]:
        """`needs`, for a closure in which a parameter adds to them."""
        return self.needs

    @property
    def attributes(self) -> dict[str, str]:
        """What the output says of it, beyond its name and parameters."""
        return {}

    def pinned(self) -> "Closure":
        """Itself for one run, during which its code and data are not looked at again."""
        return self

    def differs_from(self, stored: Mapping[str, Any]) -> bool:
        """Whether a run with these attributes had other code or data under this name."""
        return False

    def locate_fault(self, frame: Frame, memory: np.ndarray) -> str:
        """A sentence on where in its source the last call went wrong, if that can be told."""
        return ""

    def wrong_signs(self, frame: Frame, memory: np.ndarray) -> list[str]:
        """A message for each term that was negative in the last call, and may not be."""
        return []

    def review(self, frame: Frame, memory: np.ndarray, records: dict[str, np.ndarray]) -> list[str]:
        """Warnings about slips in its code that a finished run shows. `frame` is the last."""
        return []

    @property
    def local(self) -> bool:
        return not (self.whole_column or self.needs)

    def resolve(self, given: Mapping[str, object]) -> dict[str, Value]:
        return resolve(f"closure {self.name}", self.parameters, given)

    def bind(
        self, values: Mapping[str, Value], surface: Family, samples: bool = False
    ) -> BoundClosure:
        """Compile for the solver, or for loose `samples`. `values` come from `resolve`."""
        own = dict(values)
        prandtl = own.pop("prandtl")
        variant, numbers = self._variant(own, surface)
        if (samples, variant) not in self._compiled:
            sizes = [len(value) if isinstance(value, tuple) else None for value in numbers]
            self._compiled[samples, variant] = self._compile(samples, variant, sizes)
        flat = [x for value in numbers for x in (value if isinstance(value, tuple) else [value])]
        return BoundClosure(
            self._compiled[samples, variant],
            prandtl_coefficients(self.prandtl if prandtl == "own" else prandtl),
            np.array([0.0, *flat], float),  # the first is for its own first row
            self.needs_with(values),
        )

    def _variant(self, values: dict[str, Value], surface: Family) -> tuple[str, list[Value]]:
        """Which machine code these values need, and the numbers that it takes."""
        return "", list(values.values())

    def _callee(self, variant: str) -> Callable[..., Any]:
        return _as_kernel(self.function)

    def _compile(self, samples: bool, variant: str, sizes: Sizes) -> Entry:
        name, callee = f"{self.name}_{variant}", self._callee(variant)
        if self.whole_column:
            callee = kernel(specialise(loops.keep_result, f"keep_{name}", _function=callee))
        return self._entry(name, callee, samples, sizes, cache=True)

    def _entry(self, name: str, callee: Any, samples: bool, sizes: Sizes, cache: bool) -> Entry:
        """The loop around `callee`, whose parameters have these sizes."""
        loop: Any = loops.over_samples if samples else loops.over_faces
        arguments = None
        if self.whole_column:
            loop, arguments = loops.whole_column, self._arguments(name)
        function = specialise(
            loop,
            f"{loop.__name__}_{name}",
            _function=callee,
            _arguments=arguments,
            _parameters=unpacker(sizes),
        )
        signature = _SAMPLES_SIGNATURE if samples else SCHEME_SIGNATURE
        return compile_entry(function, signature, cache, samples, f"the closure {self.name}")

    def _arguments(self, name: str) -> Callable[[Frame, int], tuple[Any, ...]]:
        """A kernel that gives the column and each of `own`, built up one at a time."""
        gather: Any = loops.column_alone
        for own, offset in zip(self.own, self.offsets, strict=False):
            template = loops.and_field if isinstance(own, Field) else loops.and_diagnostic
            place = {"_FACES": int(own.place == "face"), "_CELLS": int(own.place == "cell")}
            gather = kernel(
                specialise(
                    template, f"{name}_{own.name}", _arguments=gather, _OFFSET=offset, **place
                )
            )
        return gather


@functools.cache
def _as_kernel(function: Any) -> Any:
    """`kernel`, for it and the helpers in its module: as in a plugin, they need no decorator."""
    for helper in map(function.__globals__.get, function.__code__.co_names):
        if inspect.isfunction(helper) and helper.__module__ == function.__module__:
            _as_kernel(helper)
    return kernel(function)
