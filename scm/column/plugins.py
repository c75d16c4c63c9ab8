"""Declaring closures and loading them from users' files."""

import importlib
import inspect
import itertools
import math
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from scm.column.definition import REGIMES, Closure
from scm.column.fields import Diagnostic, Field
from scm.column.registry import builtin_names, closures, is_builtin, register
from scm.column.slips import place_in
from scm.column.user_closure import UserClosure, source_text
from scm.errors import InputError, suggest
from scm.inputs.text import read_text

_serial = itertools.count()
_declared: list[UserClosure] = []
_neighbours: dict[str, tuple[Path, bytes]] = {}  # the folder and text of modules beside a plugin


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
        function: It gets an `Air`, then its parameters, each with a number as its default.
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
    source: str = "",
    valid: str = "",
    regimes: str | Iterable[str] = (),
    implicitness: float = 3.0,
) -> Any:
    """Make `function(column, ...)`, which returns K_m and K_h on every face, a closure.

    Args:
        function: It gets a `Column`; then an argument named after each of its fields and
            diagnostics; then its parameters, each with a number as its default.
        fields: What the solver is to step for it, such as `TKE`.
        diagnostics: What else it writes to the output.
        source: Where it comes from, for `scm closures` to show.
        valid: Where it holds, in words.
        regimes: Those of "stable", "neutral" and "convective" that it suits.
        implicitness: γ of the time scheme; 1.7 is enough if K follows from its own fields.
    """
    own = (*_listed(fields, Field, "fields"), *_listed(diagnostics, Diagnostic, "diagnostics"))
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
        _declared.append(_in_order(declared))
        register(_declared[-1])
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
        elif argument.name not in names and not isinstance(argument.default, int | float):
            other = " Or declare it in `fields` or `diagnostics`." if declared.whole_column else ""
            yield f"needs a number as the default of '{argument.name}': {argument.name}=1.0.{other}"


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


def load_plugin(path: str | Path) -> list[str]:
    """Run a user's Python file, and return the names of the closures that it declares.

    Args:
        path: The file. It may import modules in its own folder. A run with
            one of its closures records its text and that text's SHA-256.

    Raises:
        InputError: It cannot be run, or declares no closure. The message gives the line.
    """
    text, before = read_text(Path(path)), len(_declared)
    try:
        namespace = {"__name__": f"scm_plugin_{next(_serial)}", "__file__": str(path)}
        with _modules_beside(Path(path)):
            exec(compile(text, str(path), "exec"), namespace)
    except InputError:
        raise
    except Exception as error:
        place = place_in([str(path)], error) or f"{path}, line {getattr(error, 'lineno', 1)}"
        raise InputError(
            f"{place}: {type(error).__name__}: {getattr(error, 'msg', error)}. Correct that line."
        ) from None
    if len(_declared) == before:
        raise InputError(
            f"{path} declares no closure. Add `import scm`, and `@scm.closure` above the function."
        )
    for declared in _declared[before:]:
        if declared.function.__code__.co_filename == str(path):  # and not in a file it imports
            register(replace(declared, text=text))
    return [declared.name for declared in _declared[before:]]


@contextmanager
def _modules_beside(plugin: Path) -> Iterator[None]:
    """Let a plugin import its neighbours, as they now are and not as an earlier one found them."""
    folder = plugin.resolve().parent
    for name, (home, _) in list(_neighbours.items()):
        if home != folder or name not in sys.modules or not _file_of(name).exists():
            sys.modules.pop(name, None)
            del _neighbours[name]
    known = sys.modules.keys() - _neighbours.keys()
    sys.path.append(str(folder))
    importlib.invalidate_caches()
    try:
        if any(_file_of(name).read_bytes() != text for name, (_, text) in _neighbours.items()):
            for name in _neighbours:  # each comes after those that it imports
                importlib.reload(sys.modules[name])
        _neighbours.clear()
        yield
    finally:
        del sys.path[-1 - sys.path[::-1].index(str(folder))]  # the last, which is ours
        for name in [name for name in sys.modules if name.partition(".")[0] not in known]:
            own = folder / name.partition(".")[0]
            if (file := _file_of(name)).is_relative_to(own) or file == own.with_suffix(".py"):
                _neighbours.setdefault(name, (folder, file.read_bytes()))


def _file_of(module: str) -> Path:
    return Path(getattr(sys.modules[module], "__file__", None) or "")


def user_closures() -> list[Closure]:
    """Those that another process would not find by itself. They pickle with cloudpickle."""
    return [found for found in closures().values() if isinstance(found, UserClosure)]


def adopt(shipped: Iterable[Closure]) -> None:
    """Register the `user_closures()` of another process."""
    for declared in shipped:
        register(declared)
