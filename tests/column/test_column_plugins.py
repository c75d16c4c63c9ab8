"""Closures of the whole column, as users write them. The two plugins are the manual's."""

import ast
import hashlib
import re
from pathlib import Path

import numpy as np
import pytest
from helpers import CONVECTIVE, ROOT, result, still

import scm
from scm.column import get_closure
from scm.column.registry import builtin_names
from scm.mixing import TKE, Diagnostic, Field, column_closure

MANUAL = (ROOT / "docs" / "plugins.md").read_text("utf-8")
HEADER = "from scm.mixing import *\n\n@column_closure(fields=[TKE])\ndef mine(column, tke):\n"


def from_manual(name, folder):
    path = folder / f"{name}.py"
    path.write_text(re.search(rf"```python\n(# {name}\.py\n.*?)```", MANUAL, re.DOTALL)[1], "utf-8")
    scm.load_plugin(path)
    return path


def test_the_manuals_k_profile_carries_heat_against_the_gradient(tmp_path):
    path = from_manual("k_profile", tmp_path)
    assert len(path.read_text("utf-8").splitlines()) <= 35
    run = scm.run(scm.load_case(CONVECTIVE, {"closure": "k_profile"}))
    last = run.isel(time=-1)
    assert ((last.wtheta > 0.01) & (last.n2 > 0)).any()
    assert last.top.item() == pytest.approx(last.bl_height.item(), rel=0.25)
    assert run.attrs["plugin_source"] == path.read_text("utf-8")
    assert run.attrs["plugin_sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
    with pytest.raises(scm.InputError, match="at most 20"):
        scm.load_case(CONVECTIVE, {"closure": {"name": "k_profile", "c": 30}})


def test_the_manuals_k_epsilon_is_near_the_simulations_of_gabls1(tmp_path):
    """Within two standard deviations of the LES of Beare et al. (2006) in u* and h."""
    assert len(from_manual("my_k_epsilon", tmp_path).read_text("utf-8").splitlines()) <= 60
    run = result("gabls1", {"closure": "my_k_epsilon", "output.budgets": True})
    assert run["ustar"][-1] == pytest.approx(0.269, abs=0.032)
    assert run["bl_height"][-1] == pytest.approx(180, abs=30)
    assert -run["tke_tendency_dissipation"][-1, 3:15] == pytest.approx(
        run["eps"][-1, 3:15], rel=0.02
    )


def test_fields_fluxes_and_an_updraught_follow_their_analytic_solutions():
    fields = [Field("age", "s", place="cell", scale=100), Field("swing", floor=None, initial=-2.0)]

    @column_closure(fields=fields, diagnostics=[Diagnostic("clock", "s", place="cell")])
    def probe(column, clock, swing, age):
        for k in range(len(column.z)):
            age.source[k], age.sink[k], clock[k] = 1.0, age.value[k] / 600, column.time
            swing.sink[k + 1], column.entrainment[k] = swing.value[k + 1] / 900, 0.002
            column.mass_flux[k], column.nonlocal_uw[k] = 1e-4, -1e-3
        column.updraught_excess[0] = 50.0
        return column.km, column.kh

    overrides = {"closure": "probe", "duration": 1800, "solver.tolerance": 1e-5}
    run = still({**overrides, "surface.wtheta": 0.01, "surface.z0m": 0.1})
    assert run["age"][:, 3] == pytest.approx(600 * -np.expm1(-run.times / 600), abs=0.02)
    assert run["swing"][:, 3] == pytest.approx(-2 * np.exp(-run.times / 900), abs=1e-4)
    assert run["clock"][:, -1] == pytest.approx(run.times)
    assert run["u"][-1, [0, 5, -1]] == pytest.approx([1.8 / 25, 0, -1.8 / 25])
    plume = 1e-4 * 50 * 0.01 * np.exp(-0.002 * (run.z_face[1:-1] - 25))
    assert run["wtheta"][0, 1:-1] == pytest.approx(plume)


def test_the_room_for_k_may_be_returned_in_any_place():
    @column_closure
    def swapped(column):
        column.km[1] = 2.0
        return 0.5 * column.km, column.km

    run = still({"closure": "swapped", "duration": 1})
    assert (run["km"][0, 1], run["kh"][0, 1]) == (1, 2)


@pytest.mark.parametrize("name", [n for n in builtin_names() if get_closure(n).whole_column])
def test_built_in_ones_import_only_public_names(name):
    tree = ast.parse((ROOT / "scm" / "closures" / f"{name}.py").read_text("utf-8"))
    public = {"scm.mixing": scm.mixing.__all__, "scm.similarity": scm.similarity.__all__}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("scm"):
            assert {alias.name for alias in node.names} <= set(public.get(node.module, ()))


def test_a_copy_of_a_built_in_one_runs_as_a_plugin(tmp_path):
    text = (ROOT / "scm" / "closures" / "tke.py").read_text("utf-8")
    (tmp_path / "copy.py").write_text(text.replace("def tke(", "def copied("), "utf-8")
    scm.load_plugin(tmp_path / "copy.py")
    copied, built_in = (result("gabls1", {"closure": name})["u"] for name in ("copied", "tke"))
    assert copied == pytest.approx(built_in, abs=1e-6)


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        ("k = column.sheer", 5, "Did you mean 'shear'"),
        ("tke.sorce[1] = 1.0", 5, "Did you mean 'source'"),
        ("tke.source = column.shear", 5, "`.source[:] = ...`"),
        ("column.theta[0] = 300.0", 5, "only shown"),
        ("theta = column.theta; theta -= 0.001", 5, "The state is read-only"),
        ("k = column.z * column.shear", 5, "an array in cells with one on faces"),
        ("k = column.z.copy(); k *= column.shear", 5, "an array in cells with one on faces"),
        ("k = tke + 1", 5, "cannot be computed"),
        ("return 1.0, 1.0", 3, "two arrays"),
        ("return column.z, column.z", 3, "on every face"),
        ("column.km[3] = column.u[len(column.z)]", 5, "out of bounds"),
        ("column.km[3] = (column.n2[3] - 1) ** 0.5", 5, "invalid value"),
        ("tke.source[3] = (column.n2[3] - 1) ** 0.5", 5, "tendency of tke is not finite"),
    ],
)
def test_a_mistake_gets_a_short_message_with_its_line(scm_command, body, line, words):
    Path("my.py").write_text(f"{HEADER}    {body}\n    return column.km, column.kh\n")
    status, _, errors = scm_command("run", "gabls1", "--plugin", "my.py", "--closure", "mine")
    assert status in (1, 2)
    assert f"my.py, line {line}" in errors
    assert words in errors
    assert len(errors.splitlines()) <= 3
    assert 'File "' not in errors


def test_a_sink_with_a_minus_sign_is_named_whether_the_run_fails_or_not():
    @column_closure(fields=[TKE])
    def signed(column, tke, rate=1.0):
        for k in range(len(column.z_face)):
            tke.source[k], tke.sink[k] = 0.01, -rate * tke.value[k] ** 1.5
        return column.km, column.kh

    with pytest.raises(scm.RunError, match=r"made tke.sink negative.*drop the minus sign"):
        still({"closure": "signed"})
    mild = still({"closure": {"name": "signed", "rate": 1e-9}})
    assert any("made tke.sink negative" in warning for warning in mild.warnings)


def test_a_diagnostic_that_is_never_filled_is_not_written_as_zeros():
    @column_closure(diagnostics=[Diagnostic(name) for name in ("rebound", "forgotten", "idle")])
    def careless(column, rebound, forgotten, idle):
        rebound = 200.0
        if column.wtheta > 0:
            idle[0] = rebound
        return column.km, column.kh

    run = still({"closure": "careless", "duration": 1})
    first, second = (warning for warning in run.warnings if "never filled" in warning)
    assert re.search(r"line \d+, `rebound = ...` makes a new variable", first)
    assert "forgotten" in second
    assert np.isnan(run["rebound"]).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "declare it in `fields`"),
        ({"fields": [TKE, Field("eps")]}, "take it as an argument"),
        ({"fields": [Field("tke", place="edge")]}, "Choose from: face, cell"),
        ({"fields": [Field("tke", scale=0)]}, "typical size"),
        ({"fields": [TKE], "regimes": "unstable"}, "unknown regime"),
    ],
)
def test_a_bad_declaration_is_refused(options, words):
    with pytest.raises(scm.InputError, match=words):

        @column_closure(**options)
        def mine(column, tke):
            return column.km, column.kh
