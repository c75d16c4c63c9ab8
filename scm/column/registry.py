"""The closures by name: built-in modules, users' functions, and packages' entry points."""

import functools
import importlib
import pkgutil
from collections.abc import Callable
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from scm.column.definition import Closure
from scm.errors import InputError, suggest, warn

ENTRY_POINT_GROUP = "ktheory_scm.closures"
_PACKAGE = "scm.closures"
_registered: dict[str, Closure] = {}


def builtin(kind: type[Closure] = Closure, **declaration: Any) -> Callable[[Any], Any]:
    """Declare the closure of a module in this package. The module bears its name.

    Unless it says otherwise, it suits stable and neutral air.
    """

    def declare(function: Any) -> Any:
        register(kind(function, **{"regimes": ("stable", "neutral"), **declaration}))
        return function

    return declare


def is_builtin(function: Any) -> bool:
    return function.__module__ == f"{_PACKAGE}.{function.__name__}"


def register(closure: Closure) -> None:
    _registered[closure.name] = closure


@functools.cache
def builtin_names() -> tuple[str, ...]:
    modules = pkgutil.iter_modules([str(Path(__file__).parent.with_name("closures"))])
    return tuple(module.name for module in modules)


def get_closure(name: str) -> Closure:
    """The closure of that name. Only its own module is imported."""
    if name not in _registered:
        if name in builtin_names():
            importlib.import_module(f"{_PACKAGE}.{name}")
        else:
            _load_entry_points()
    if name not in _registered:
        raise InputError(
            f"there is no closure '{name}'. {suggest(name, closures())} "
            "Load a closure of your own with --plugin."
        )
    return _registered[name]


def closures() -> dict[str, Closure]:
    """Every closure: the built-in ones by name, then users'."""
    _load_entry_points()
    return {name: get_closure(name) for name in builtin_names()} | _registered


@functools.cache
def _load_entry_points() -> None:
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            entry.load()  # its @scm.closure does the registering
        except Exception as error:
            warn(
                f"the closure plugin {entry.value} did not load: {error}. "
                "Repair or uninstall its package.",
            )
