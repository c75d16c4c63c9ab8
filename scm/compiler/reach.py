"""All that a function's compiled code can reach: its helpers, wherever they are, and their data.

Numba freezes every global into the machine code, so these decide whether that code can be reused.
They are taken from the running objects and not from files, which serves a notebook as well.
"""

import dis
import functools
import hashlib
import inspect
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np
from numba.extending import is_jitted

from scm.compiler.code_cache import is_watched
from scm.compiler.numba_internals import fixed_signatures

# The cache's folder is named after their versions, so their functions are known by name.
_LIBRARIES = frozenset(("scm", "numpy", "numba", *sys.stdlib_module_names))
_PLAIN = (bool, int, float, complex, str, bytes, type(None), type(...), slice)
_MOST_COPIED_BYTES = 10**6  # of a larger array, or one with gaps, Numba builds in the address
_THIS_PROCESS = uuid.uuid4().hex


class _Code(NamedTuple):
    digest: str  # of what it does, and not of where it stands
    names: frozenset[str]  # of globals and attributes, and any text that could be one
    globals: tuple[str, ...]


class Reach:
    """What `function` can reach at this moment. Its own defaults are left out: they are arguments.

    Attributes:
        functions: It, and the user's other functions, plain or decorated with `numba.njit`.
        modules: The user's modules that they name, with the attributes that they may read.
        names: Every global and attribute name in them, and in the package's kernels that they call.
        data: The user's own numbers, text and arrays among all this, in a fixed order.
        unknown: The names of objects that another process cannot be known to have.
    """

    def __init__(self, function: Any) -> None:
        self.functions: list[Any] = [function]
        self.modules: dict[ModuleType, dict[str, Any]] = {}
        self.names: set[str] = set()
        self.data: list[Any] = []
        self.unknown: list[str] = []
        self._parts: list[Any] = []
        self._read: dict[ModuleType, dict[str, Any]] = {}  # the libraries' modules too
        self._own_names: set[str] = set()
        self._add_body(function)
        # Last, since a module can be handed from one function to another.
        while unread := [
            (module, name)
            for module, read in self._read.items()
            for name in sorted((vars(module).keys() & self._own_names) - read.keys())
        ]:
            for module, name in unread:
                self._read[module][name] = vars(module)[name]
                self._parts.append(list(self._read).index(module))
                own_data = len(self.data)
                self._add(name, vars(module)[name])
                if module not in self.modules:  # a library's, such as π
                    del self.data[own_data:]
        self.names |= self._own_names

    @property
    def key(self) -> str:
        """Equal keys mean equal machine code. No other process has the key of an opaque object."""
        return hashlib.sha256(as_bytes(self._parts)).hexdigest()

    @property
    def code(self) -> list[CodeType]:
        """That of each of `functions`."""
        return [getattr(function, "py_func", function).__code__ for function in self.functions]

    @property
    def homes(self) -> set[str]:
        """The names of the user's modules in which all this stands."""
        return {function.__module__ for function in self.functions} | {
            module.__name__ for module in self.modules
        }

    def _add_body(self, function: Any) -> None:
        code = _read_code(function.__code__)
        self._parts.append(code.digest)
        self._own_names |= code.names
        for name, value in _referred(function).items():
            self._add(name, value)

    def _add(self, name: str, value: Any) -> None:
        self._parts.append((name, type(value).__name__))
        if type(value) in _PLAIN or isinstance(value, np.dtype):
            self._parts.append(value)
            self.data += [] if value is None else [value]
        elif isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            array = np.asarray(value)
            self._parts += [(array.dtype, array.shape, array.strides), array]
            self.data += [array.shape, array]
            if array.nbytes > _MOST_COPIED_BYTES or not array.flags.forc:
                self.unknown.append(name)
        elif isinstance(value, tuple):
            self._parts.append((len(value), getattr(value, "_fields", None)))
            for item in value:
                self._add(name, item)
        elif isinstance(value, ModuleType):
            self._add_module(name, value)
        elif known := _library_name(value):
            self._parts.append(known)
            self.names |= names_used(value) if known.startswith("scm.") else set()
        elif isinstance(value, FunctionType) or is_jitted(value):
            self._add_function(name, value)
        elif isinstance(value, type) and issubclass(value, tuple) and hasattr(value, "_fields"):
            self._parts.append((value.__name__, value._fields))
            self._add(name, value.__new__.__defaults__)
        else:
            self._add_unknown(name, value)

    def _add_module(self, name: str, module: ModuleType) -> None:
        read = self._read.setdefault(module, {})
        self._parts.append(list(self._read).index(module))
        if _is_library(module.__name__, getattr(module, "__file__", None)):
            self._parts.append(module.__name__)
        elif type(module) is ModuleType and "__getattr__" not in vars(module):
            self.modules[module] = read
        else:
            self._add_unknown(name, module)

    def _add_function(self, name: str, function: Any) -> None:
        plain = getattr(function, "py_func", function)
        if _is_library(plain.__module__, plain.__code__.co_filename):  # one made at run time
            self.names |= names_used(plain)
            self._add_unknown(name, function)
        elif function in self.functions[1:]:
            self._parts.append(self.functions.index(function, 1))
        else:
            self.functions.append(function)
            if plain is not function:
                options = sorted(function.targetoptions.items())
                self._parts.append((options, function.locals, fixed_signatures(function)))
            self._add(name, (plain.__defaults__, *(plain.__kwdefaults__ or {}).items()))
            self._add_body(plain)

    def _add_unknown(self, name: str, value: Any) -> None:
        self.unknown.append(name)
        self._parts.append((_THIS_PROCESS, id(value)))

    def copy(self, decorate: Callable[[Any, Any], Any]) -> dict[Any, Any]:
        """Each of `functions` anew, as `decorate(copy, original)`, and after those that it calls.

        A user's own compiled helper is replaced too, since it may hold globals that have changed
        since.
        """
        copies: dict[int, Any] = {}
        finished: dict[Any, Any] = {}

        def renewed(value: Any) -> Any:
            if id(value) in copies:
                return copies[id(value)]
            if isinstance(value, tuple):
                return getattr(value, "_make", tuple)(map(renewed, value))
            if isinstance(value, ModuleType) and value in self.modules:
                module = copies[id(value)] = ModuleType(value.__name__)
                vars(module).update({k: renewed(v) for k, v in self.modules[value].items()})
                return module
            if not any(value is function for function in self.functions):
                return value
            plain = getattr(value, "py_func", value)
            cells = {name: CellType() for name in plain.__code__.co_freevars}
            # Numba imports the module by this name when it loads the code.
            namespace = {"__name__": __name__, "__builtins__": plain.__builtins__}
            defaults, closure = renewed(plain.__defaults__), tuple(cells.values())
            copy = FunctionType(plain.__code__, namespace, plain.__name__, defaults, closure)
            # Of two symbols with one name, LLVM would call the one that it loaded first.
            copy.__qualname__ = f"{plain.__name__}_{uuid.uuid4().hex[:12]}"
            copy.__kwdefaults__ = plain.__kwdefaults__
            copies[id(value)] = decorate(copy, value)
            for name, referred in _referred(plain).items():
                if name in cells:
                    cells[name].cell_contents = renewed(referred)
                else:
                    namespace[name] = renewed(referred)
            return finished.setdefault(value, copies[id(value)])

        renewed(self.functions[0])
        return finished


def as_bytes(parts: Iterable[Any]) -> bytes:
    """Plain values and arrays, for a hash."""
    return b"".join(p.tobytes() if isinstance(p, np.ndarray) else repr(p).encode() for p in parts)


def _referred(function: Any) -> dict[str, Any]:
    """The globals and the enclosing function's variables that it reads."""
    code, visible = function.__code__, function.__builtins__
    found = {
        name: function.__globals__.get(name, visible.get(name))
        for name in _read_code(code).globals
        if name in function.__globals__ or name in visible
    }
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it is not yet assigned
            found[name] = cell.cell_contents
    return found


@functools.cache
def _read_code(outermost: CodeType) -> _Code:
    parts: list[Any] = []
    names: set[str] = set()
    loaded: set[str] = set()
    for code in nested_code(outermost):
        constants = [c.co_name if inspect.iscode(c) else c for c in code.co_consts]
        parts += [code.co_code, code.co_exceptiontable, constants, code.co_names, code.co_flags]
        parts += [code.co_varnames, code.co_cellvars, code.co_freevars]
        parts += [code.co_argcount, code.co_kwonlyargcount]
        names.update(code.co_names, (text for text in constants if isinstance(text, str)))
        loaded.update(s.argval for s in dis.get_instructions(code) if s.opname == "LOAD_GLOBAL")
    digest = hashlib.sha256(repr(parts).encode()).hexdigest()
    return _Code(digest, frozenset(names), tuple(sorted(loaded)))


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """It, and the code of the functions and comprehensions within it."""
    yield code
    for constant in filter(inspect.iscode, code.co_consts):
        yield from nested_code(constant)


@functools.cache
def _is_library(module: str | None, file: str | None) -> bool:
    """A user's `random.py` or `code.py` has a library's name, but not its place."""
    package = str(module).partition(".")[0]
    if package not in _LIBRARIES:
        return False
    home = inspect if package in sys.stdlib_module_names else sys.modules[package]
    written = file is not None and file.endswith(".py")
    return not written or Path(str(file)).is_relative_to(Path(str(home.__file__)).parent)


def _library_name(value: Any) -> str:
    """The full name of a library's function or class, if that name leads back to it."""
    name = getattr(value, "__name__", None)
    module = sys.modules.get(getattr(value, "__module__", "numpy"))  # a ufunc may name none
    if not (isinstance(name, str) and module and getattr(module, name, None) is value):
        return ""
    file = getattr(module, "__file__", None)
    if module.__name__.startswith("scm.") and not is_watched(str(file)):
        return ""
    return f"{module.__name__}.{name}" if _is_library(module.__name__, file) else ""


@functools.cache
def names_used(function: Any) -> frozenset[str]:
    """Every global and attribute name in one of the package's functions, and in those it calls."""
    names: set[str] = set()
    callees = [function]
    for callee in callees:
        plain = getattr(callee, "py_func", callee)
        if inspect.isfunction(plain):
            own = {name for code in nested_code(plain.__code__) for name in code.co_names}
            found = list(_referred(plain).values())
            found += [vars(m).get(name) for m in found if inspect.ismodule(m) for name in own]
            callees += [f for f in found if callable(f) and not any(f is c for c in callees)]
            names |= own
    return frozenset(names)
