"""A plugin's machine code is reused, but never once anything that it can reach has changed."""

import logging
import sys
import types

import numba
import numpy as np
import pytest
from helpers import python, still

import scm
from scm.column import get_closure, local_diffusivities
from scm.compiler import code_cache
from scm.compiler.reach import Reach
from scm.studies.runner.packing import pack
from scm.studies.sweep.driver import plan

PLUGIN = """
import numpy as np
import helpers_of_mine as helpers
from helpers_of_mine import jitted
from scm.mixing import column_closure

CONSTANT = 1.0
TABLE = np.array([10.0, 0.0])

@column_closure
def mine(column, given=0.0):
    k = CONSTANT + TABLE[0] + helpers.plain() + jitted() + 10000.0 + given
    return np.full(len(column.z_face), k), column.kh
"""
HELPERS = """
import numba

HIDDEN = 1000.0

def plain():
    return 100.0

@numba.njit("f8()", cache=True)
def jitted():
    return HIDDEN
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "plugin.py").write_text(PLUGIN)
    (tmp_path / "helpers_of_mine.py").write_text(HELPERS)
    yield tmp_path
    sys.modules.pop("helpers_of_mine", None)


def change(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def k_of(folder):
    scm.load_plugin(folder / "plugin.py")
    return still({"closure": "mine", "duration": 1})["km"][0, 1]


def test_a_sweeps_worker_reuses_it_and_an_edit_of_a_helper_is_seen(folder):
    assert k_of(folder) == 11111
    case = scm.load_case("gabls1", {"closure": "mine", "duration": 1})
    options = {"vary": {"closure.given": [0.0, 1.0]}, "variables": ["km"], "times": "final"}
    (elsewhere := folder / "elsewhere").mkdir()
    (elsewhere / "job").write_bytes(pack(plan(case, options, str).run, [get_closure("mine")]))
    as_a_worker = (
        "import logging, numpy; from scm.studies.runner.packing import run_packed\n"
        "logging.basicConfig(level=logging.INFO)\n"
        "(block,) = run_packed(open('job', 'rb').read(), [1]).results\n"
        "print(numpy.nanmax(numpy.frombuffer(block.records)))"
    )
    again = python("-c", as_a_worker, cwd=elsewhere)
    assert (again.stdout, "closure mine" in again.stderr) == ("11112.0\n", False), again.stderr
    change(folder / "helpers_of_mine.py", "1000.0", "2000.00")
    assert k_of(folder) == 12111


@pytest.mark.parametrize(
    ("file", "old", "new", "same"),
    [
        ("plugin.py", "10000.0", "20000.0", False),
        ("plugin.py", "+ given", "- given", False),
        ("plugin.py", "CONSTANT = 1.0", "CONSTANT = 2.0", False),
        ("plugin.py", "CONSTANT = 1.0", "CONSTANT = 1", False),
        ("plugin.py", "[10.0, 0.0]", "[20.0, 0.0]", False),
        ("plugin.py", "[10.0, 0.0]", "[[10.0, 0.0]]", False),
        ("plugin.py", "np.full", "np.arange", False),
        ("helpers_of_mine.py", "100.0\n", "200.00\n", False),
        ("helpers_of_mine.py", "1000.0", "2000.00", False),
        ("helpers_of_mine.py", "f8()", "int64()", False),
        ("helpers_of_mine.py", "cache=True", "fastmath=True", False),
        ("plugin.py", "CONSTANT = 1.0", "# a remark\nUNUSED = {}\nCONSTANT = 1.0", True),
        ("plugin.py", "given=0.0", "given=5.0", True),  # an argument, and no part of the code
    ],
)
def test_the_key_changes_with_what_the_code_can_reach(folder, file, old, new, same):
    scm.load_plugin(folder / "plugin.py")
    before = get_closure("mine").key
    change(folder / file, old, new)
    scm.load_plugin(folder / "plugin.py")
    assert (get_closure("mine").key == before) == same
    assert not Reach(get_closure("mine").function).unknown


def test_plugins_in_two_folders_each_get_their_own_helper(folder):
    (other := folder / "other").mkdir()
    (other / "plugin.py").write_text(PLUGIN)
    (other / "helpers_of_mine.py").write_text(HELPERS.replace("100.0\n", "300.0\n"))
    for place, expected in ((folder, 100), (other, 300)):
        scm.load_plugin(place / "plugin.py")
        assert get_closure("mine").function.__globals__["helpers"].plain() == expected


def test_a_notebooks_other_cells_are_seen_without_declaring_it_again():
    notebook = {"__name__": "__main__"}

    def cell(text):
        exec(compile(text, "<cell>", "exec"), notebook)
        return local_diffusivities("noted", 10.0, 0.1, 0.0, surface=(0.5, 0.0, 400.0))[0]

    first = """
import numpy as np, scm
A, TABLE = 1.0, np.array([10.0])
def helper(air): return 100.0
@scm.closure
def noted(air): return A + TABLE[0] + helper(air), 0.0
"""
    assert cell(first) == 111
    assert cell("A = 2.0") == 112
    assert cell("TABLE[0] = 20.0") == 122
    assert get_closure("noted").local
    assert cell("def helper(air): return air.depth") == 422
    assert get_closure("noted").needs == {"depth"}


def test_values_in_enclosing_functions_defaults_and_passed_modules_count():
    def key(enclosed=1.0, default=1.0, attribute=1.0):
        module = types.ModuleType("settings")
        module.value = attribute

        def helper(settings, scale=default):
            return settings.value * scale

        return Reach(lambda air: helper(module) * enclosed).key

    assert key() == key()
    assert len({key(), key(enclosed=2.0), key(default=2.0), key(attribute=2.0)}) == 4


def test_what_cannot_be_known_is_compiled_and_not_kept(caplog):
    opaque = numba.vectorize(lambda z: 2 * z)

    @scm.closure
    def unknowable(air):
        return opaque(air.z), 0.0

    with caplog.at_level(logging.INFO, "scm"):
        assert local_diffusivities("unknowable", 10.0, 0.1, 0.0)[0] == 20
    assert "cannot be kept, because it uses `opaque`" in caplog.text
    assert code_cache.lacks("unknowable")


def test_an_overload_is_compiled_as_its_author_meant_and_not_kept(tmp_path):
    code = """
import scm, numba.extending
from scm.compiler import code_cache
from scm.column import local_diffusivities
def stub(z): pass
numba.extending.overload(stub)(lambda z: lambda z: 3 * z)
@scm.closure
def overloaded(air): return stub(air.z), 0.0
print(local_diffusivities("overloaded", 10.0, 0.1, 0.0)[0], code_cache.lacks("overloaded"))
"""
    done = python("-c", code, cwd=tmp_path)
    assert done.stdout == "30.0 True\n", done.stderr


def test_a_large_table_is_read_where_it_is_and_not_kept():
    """Numba builds in the address of one over a megabyte, which another process would not have."""
    table = np.full(200_000, 7.0)

    @scm.closure
    def tabulated(air):
        return table[int(air.z)], 0.0

    assert local_diffusivities("tabulated", 10.0, 0.1, 0.0)[0] == 7
    assert code_cache.lacks("tabulated")
