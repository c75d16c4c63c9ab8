"""Loading users' files of closures, with the modules that lie beside them."""

import importlib
import itertools
import site
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from scm.column.plugins import declarations
from scm.column.registry import register
from scm.column.slips import place_in
from scm.column.user_closure import UserClosure
from scm.errors import InputError
from scm.inputs.text import read_text

_serial = itertools.count()
_neighbours: dict[str, Path] = {}  # the modules that plugins have imported from their folders


def load_plugin(path: str | Path) -> list[str]:
    """Run a user's Python file, and return the names of the closures that it declares.

    They replace any earlier closures of those names.

    Args:
        path: The file. It may import modules in its own folder. Those are run afresh too, unless
            you imported them yourself. A run with one of its closures records the code.

    Raises:
        InputError: It cannot be run, or declares no closure. The message gives the line.
    """
    return [declared.name for declared in _load(path)]


def load_plugins(paths: Iterable[str | Path]) -> None:
    """Load files that are used together, so that none may replace another's closure."""
    sources: dict[str, Path] = {}
    for path in paths:
        for declared in _load(path):
            source = Path(declared.function.__code__.co_filename)
            if (first := sources.setdefault(declared.name, source)).resolve() != source.resolve():
                raise InputError(
                    f"{first} and {source} both declare a closure {declared.name}. Rename one of "
                    "the two functions."
                )


def _load(path: str | Path) -> list[UserClosure]:
    text = read_text(Path(path))
    namespace = {"__name__": f"scm_plugin_{next(_serial)}", "__file__": str(path)}
    before = len(declarations)
    try:
        with _modules_in(Path(path).resolve().parent):
            exec(compile(text, str(path), "exec"), namespace)
    except InputError:
        raise
    except Exception as error:
        place = place_in([str(path)], error) or f"{path}, line {getattr(error, 'lineno', 1)}"
        raise InputError(
            f"{place}: {type(error).__name__}: {getattr(error, 'msg', error)}. Correct that line."
        ) from None
    if not (found := declarations[before:]):
        raise InputError(
            f"{path} declares no closure. Add `import scm`, and `@scm.closure` above the function."
        )
    for declared in found:
        if declared.function.__code__.co_filename == str(path):  # and not in a file it imports
            register(replace(declared, text=text))
    return found


@contextmanager
def _modules_in(folder: Path) -> Iterator[None]:
    """Let a plugin import its neighbours as they now are, whatever else bears their names.

    Each import starts afresh, since a helper may read files, such as weights, that have changed.
    """
    for name, home in _neighbours.items():
        if name in sys.modules and _lies_in(home, name):
            del sys.modules[name]
    _neighbours.clear()
    importlib.invalidate_caches()
    beside = {file.stem for file in folder.glob("*.py")}
    beside |= {file.parent.name for file in folder.glob("*/*.py")}
    hidden = {
        name: sys.modules.pop(name)
        for name in list(sys.modules)
        if name.partition(".")[0] in beside and not (_is_library(name) or _lies_in(folder, name))
    }
    known, kept_bytecode = set(sys.modules), sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # Python would miss a second edit within the same second
    sys.path.insert(0, str(folder))
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        sys.dont_write_bytecode = kept_bytecode
        sys.modules.update(hidden)
        _neighbours.update({n: folder for n in sys.modules.keys() - known if _lies_in(folder, n)})


def _place_of(module: str) -> Path:
    """Its file or, for a package without one, its folder."""
    known = getattr(sys.modules[module], "__dict__", {})
    return Path(known.get("__file__") or next(iter(known.get("__path__", ())), "")).resolve()


def _lies_in(folder: Path, module: str) -> bool:
    own, place = folder / module.partition(".")[0], _place_of(module)
    return place.is_relative_to(own) or place == own.with_suffix(".py")


def _is_library(module: str) -> bool:
    """Those already in use stay, or a user's `random.py` would break whatever is imported next."""
    if module.partition(".")[0] in ("scm", "__main__", *sys.stdlib_module_names):
        return True
    installed = [*site.getsitepackages(), site.getusersitepackages()]
    return any(_place_of(module).is_relative_to(Path(home).resolve()) for home in installed)
