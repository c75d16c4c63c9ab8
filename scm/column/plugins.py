"""Declaring users' closures, and checking the declarations."""

import inspect
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from numbers import Real
from typing import Any

from scm.column.definition import REGIMES, Closure
from scm.column.fields import Diagnostic, Field, Scratch
from scm.column.registry import builtin_names, closures, is_builtin, register
from scm.column.user_closure import UserClosure, source_text
from scm.errors import InputError, suggest

_LONGEST_TUPLE = 1000  # Numba's own limit

declarations: list[UserClosure] = []  # every one so far, in order


def closure(
    function: Any = None,
    *,
    source: str = "",
    valid: str = "",
    regimes: str | Iterable[str] = (),
    implicitness: float = 3.0,
) -> Any:
    """Make `function(air, name=default, ...)`, which returns K_m and K_h, a closure of that name.

    Use it as `@scm.closure`, or with options. For one that sees the whole column, use
    `scm.mixing.column_closure`.

    Args:
        function: It gets an `Air`, then its parameters, each with a number or a tuple of
            numbers as its default.
        source: Where it comes from, for `scm closures` to show.
        valid: Where it holds, in words.
        regimes: Those of "stable", "neutral" and "convective" that it suits. A run that leaves
            them warns.
        implicitness: γ of the time scheme. Raise it if K falls very steeply with Ri and runs take
            many steps.
    """
    return _decorator(function, regimes, source=source, valid=valid, implicitness=implicitness)


def column_closure(
    function: Any = None,
    *,
    fields: Iterable[Field] = (),
    diagnostics: Iterable[Diagnostic] = (),
    scratch: str | Iterable[str] = (),
    source: str = "",
    valid: str = "",
    regimes: str | Iterable[str] = (),
    implicitness: float = 3.0,
) -> Any:
    """Make `function(column, ...)`, which returns K_m and K_h on every face, a closure.

    Args:
        function: It gets a `Column`; then an argument named after each of its fields,
            diagnostics and scratch arrays; then its parameters, each with a number or a tuple of
            numbers as its default.
        fields: What the solver is to step for it, such as `TKE`.
        diagnostics: What else it writes to the output.
        scratch: Names of arrays on faces for its own working. They are zero at each call.
        source: Where it comes from, for `scm closures` to show.
        valid: Where it holds, in words.
        regimes: Those of "stable", "neutral" and "convective" that it suits.
        implicitness: γ of the time scheme; 1.7 is enough if K follows from its own fields.
    """
    own = (*_listed(fields, Field, "fields"), *_listed(diagnostics, Diagnostic, "diagnostics"))
    own += tuple(map(Scratch, [scratch] if isinstance(scratch, str) else scratch))
    options = {"source": source, "valid": valid, "implicitness": implicitness}
    return _decorator(function, regimes, whole_column=True, own=own, **options)


def _listed(given: Any, kind: type, option: str) -> list[Any]:
    found = list(given) if isinstance(given, Iterable) else [given]
    if any(type(entry) is not kind for entry in found):
        raise TypeError(f"`{option}` takes a list of scm.mixing.{kind.__name__}")
    return found


def _decorator(function: Any, regimes: str | Iterable[str], **options: Any) -> Any:
    options["regimes"] = (regimes,) if isinstance(regimes, str) else tuple(regimes)

    def declare(function: Any) -> Any:
        plain = getattr(function, "py_func", function)
        if not inspect.isfunction(plain):
            raise InputError("put @scm.closure on a function, and give its options by name.")
        if is_builtin(plain):
            register(_in_order(Closure(plain, **options)))
            return function
        declared = UserClosure(plain, **options)
        source_text(plain)  # read now, before its file can be edited
        if problem := next(_problems(declared), None):
            raise InputError(f"{declared.place}: closure {declared.name} {problem}")
        declarations.append(_in_order(declared))
        register(declarations[-1])
        return function

    return declare if function is None else declare(function)


def _in_order(declared: Any) -> Any:
    names = list(inspect.signature(declared.function).parameters)
    return replace(declared, own=tuple(sorted(declared.own, key=lambda own: names.index(own.name))))


def _problems(declared: UserClosure) -> Iterator[str]:
    arguments = list(inspect.signature(declared.function).parameters.values())
    first = "column" if declared.whole_column else "air"
    if declared.name in builtin_names():
        yield "has the name of a built-in closure. Rename the function."
    if not 1 <= declared.implicitness <= 100:
        yield "needs an implicitness from 1 to 100."
    if not arguments or arguments[0].default is not arguments[0].empty:
        yield f"must take `{first}`, with no default, as its first argument."
    for regime in set(declared.regimes).difference(REGIMES):
        yield f"has the unknown regime '{regime}'. {suggest(regime, REGIMES)}"
    names = [own.name for own in declared.own]
    bare = [argument.name for argument in arguments[1:] if argument.default is argument.empty]
    for own in declared.own:
        if own.name not in bare or names.count(own.name) > 1:
            yield f"must declare '{own.name}' once, and take it as an argument with no default."
        yield from (f"declares '{own.name}' with {problem}" for problem in _own_problems(own))
    for argument in arguments[1:]:
        if argument.name in ("name", "prandtl"):
            yield f"cannot have a parameter '{argument.name}': cases use that key. Rename it."
        elif argument.kind is not argument.POSITIONAL_OR_KEYWORD:
            yield "can have plain parameters only. Remove the * or / from its arguments."
        elif argument.name not in names and not _is_parameter(argument.default):
            name = argument.name
            other = " Or declare it in `fields` or `diagnostics`." if declared.whole_column else ""
            yield (
                f"needs a number as the default of '{name}': {name}=1.0. For several, write a "
                f"flat tuple: {name}=(1.0, 2.0), or {name}=tuple(array).{other}"
            )


def _is_parameter(default: object) -> bool:
    if isinstance(default, tuple):
        return 0 < len(default) <= _LONGEST_TUPLE and all(isinstance(x, Real) for x in default)
    return isinstance(default, int | float)


def _own_problems(own: Diagnostic) -> Iterator[str]:
    places = ("face", "cell") if isinstance(own, Field) else ("face", "cell", "series")
    if own.place not in places:
        yield f"the place '{own.place}'. {suggest(own.place, places)}"
    elif own.name == "tke" and own.place != "face":
        yield f"the place '{own.place}', but the output's tke is on faces. Move it, or rename it."
    if not re.fullmatch(r"[A-Za-z]\w*", own.name, re.ASCII):
        yield "a name unfit for NetCDF. Use plain letters, digits and underscores."
    if isinstance(own, Field):
        if own.surface not in (("flux", "value") if own.place == "face" else ("flux",)):
            yield f"the surface '{own.surface}'. Use 'flux' or, on faces, 'value'."
        if not 0 < own.scale < math.inf:
            yield f"the scale {own.scale}. Give a typical size, above 0."
        if own.floor is not None and not 0 <= own.floor < math.inf:
            yield f"the floor {own.floor}. Give 0 or more, or None."
        if len({*own.terms, "transport", "floor"}) != 5:
            yield "unfit `terms`. Give three different names, other than transport and floor."


def user_closures() -> list[Closure]:
    """Those that another process would not find by itself. They pickle with cloudpickle."""
    return [found for found in closures().values() if isinstance(found, UserClosure)]


def adopt(shipped: Iterable[Closure]) -> None:
    """Register the `user_closures()` of another process."""
    for declared in shipped:
        register(declared)
