"""The package's imports: no circle, and no reach into what another package keeps private."""

import ast
import graphlib
from importlib.util import resolve_name

import pytest
from conftest import QUICK
from helpers import ROOT

PRIVATE_NUMBA = ("numba.core", "numba.np", "numba.cloudpickle", "numba.cpython", "numba.misc")


def imports_of(root, package):
    """For each module, the dotted names that it imports: in functions and for typing too."""
    found = {}
    for path in sorted((root / package).rglob("*.py")):
        parts = path.relative_to(root).with_suffix("").parts
        names = found[".".join(parts).removesuffix(".__init__")] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                names |= {f"{source}.{alias.name}" for alias in node.names}
    return found


def circle(imports):
    def module(name):
        return name if name in imports else name.rpartition(".")[0]

    graph = {importer: {*map(module, names)} - {importer} for importer, names in imports.items()}
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return " imports ".join(reversed(error.args[1]))
    return None


def trespasses(imports):
    """Imports of an underscored module or name from outside the package that holds it."""
    found = []
    for importer, names in imports.items():
        for name in names:
            parts = name.split(".")
            hidden = [n for n, part in enumerate(parts) if part[0] == "_" and part[-2:] != "__"]
            if hidden and parts[0] in imports:
                home = ".".join(parts[: max(2, hidden[0] - (name not in imports))])
                if not f"{importer}.".startswith(f"{home}."):
                    found.append(f"{importer} imports {name}")
    return found


@pytest.fixture(scope="module")
def imports():
    return imports_of(ROOT, "scm")


def test_there_is_no_import_circle(imports):
    assert circle(imports) is None


def test_no_package_imports_what_another_keeps_private(imports):
    assert trespasses(imports) == []


def test_numbas_private_modules_are_not_imported(imports):
    """`numba_internals` looks them up, and has a fallback for each."""
    used = [(k, name) for k, names in imports.items() for name in names]
    assert [(k, name) for k, name in used if name.startswith(PRIVATE_NUMBA)] == []


def test_the_checks_find_what_they_look_for(tmp_path):
    sources = {
        "p/__init__.py": "",
        "p/a/_inner.py": "def f():\n    from ..b import user",
        "p/a/friend.py": "from p.a import _inner",
        "p/b/user.py": "if False:\n    from p.a._inner import f",
    }
    for name, source in sources.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(source)
    imports = imports_of(tmp_path, "p")
    assert set(circle(imports).split(" imports ")) == {"p.a._inner", "p.b.user"}
    assert trespasses(imports) == ["p.b.user imports p.a._inner.f"]


def test_the_quick_tests_are_real_and_come_from_every_folder():
    folders = {
        path.relative_to(ROOT / "tests").parts[0] for path in ROOT.glob("tests/*/**/test_*.py")
    }
    assert set(QUICK) == folders
    for folder, names in QUICK.items():
        assert all(list((ROOT / "tests" / folder).rglob(f"test_{name}.py")) for name in names)
