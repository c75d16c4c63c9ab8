from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, python, result

import scm
from benchmarks.closures import largest_difference
from scm.column import get_closure

HEADER = "import math\nimport scm\n\n@scm.closure\ndef mine(air, length=12.0):\n"


def test_a_plugin_that_restates_sorbjan_gives_sorbjans_run():
    @scm.closure(source="restated")
    def restated(air, length=40, on=True):
        scale = scm.similarity.blackadar_length(air.z, length) ** 2 * air.shear
        if air.ri < 0 or not on:
            return scale * np.sqrt(1 - 16 * air.ri), scale * np.sqrt(1 - 40 * air.ri) / 0.9
        return scale * damping(air.ri, 300), scale * damping(air.ri, 250) / 0.9

    run = result("gabls1", {"closure": {"name": "restated", "length": "12"}})
    assert largest_difference(run, result("gabls1", {"closure": "sorbjan"})) < 1e-6
    assert get_closure("restated").local


def damping(ri, coefficient):
    return (1 + coefficient * ri**2) ** -1.5


def surface_k(air):
    return air.kappa * air.ustar * air.z * max(1 - air.z / air.depth, 0.0) ** 2


def test_a_plugin_sees_the_surface_scales_through_its_helpers():
    @scm.closure
    def profile(air):
        return surface_k(air), surface_k(air)

    run = result("gabls1", {"closure": "profile"})
    assert run["km"][-1, 1] == pytest.approx(0.4 * run["ustar"][-1] * 6.25, rel=0.05)
    assert not get_closure("profile").local


def test_declaring_it_again_in_a_notebook_uses_the_new_code():
    for value in (1.0, 2.0):

        @scm.closure
        def changing(air, k=value):
            return k, 0

        assert result("gabls1", {"closure": "changing"})["km"][-1, 5] == value


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        ("    k = 1.0\n    return k * air.sheer, k\n", 7, "Did you mean 'shear'"),
        ("    k = lenght\n    return k, k\n", 6, "lenght"),
        ("    k = 1.0\n    k = air.z + 'a'\n    return k, k\n", 7, "add"),
        ("    k = math.sqr(2.0)\n    return k, k\n", 6, "sqr"),
        ("    return 1.0\n", 4, "return km, kh"),
        ("    if air.ri > 0:\n        return 1.0, 1.0\n", 4, "on every path"),
        ("    return (1.0,\n", 6, "SyntaxError"),
        ("    return 1.0, 1.0\n1 / 0\n", 7, "ZeroDivisionError"),
    ],
)
def test_a_mistake_gets_a_short_message_with_its_line(scm_command, body, line, words):
    Path("my.py").write_text(HEADER + body)
    status, _, errors = scm_command("run", "gabls1", "--plugin", "my.py", "--closure", "mine")
    assert status == 2
    assert f"my.py, line {line}:" in errors
    assert words in errors
    assert len(errors.splitlines()) <= 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("def mine(air): return 1, 1", "declares no closure"),
        ("@scm.closure\ndef sorbjan(air): return 1, 1", "built-in"),
        ("@scm.closure\ndef mine(air, length): return 1, 1", "default of 'length'"),
        ("@scm.closure\ndef mine(air, prandtl=1.0): return 1, 1", "'prandtl'"),
    ],
)
def test_a_bad_declaration_is_refused(scm_command, text, words):
    Path("my.py").write_text(f"import scm\n{text}\n")
    status, _, errors = scm_command("closures", "--plugin", "my.py")
    assert status == 2
    assert words in errors


@pytest.mark.parametrize("bad", ["-1.0", "math.nan", "math.inf"])
def test_an_invalid_k_stops_the_run_and_spares_the_earlier_file(scm_command, bad):
    Path("my.py").write_text(
        HEADER + f"    return 1.0, {bad} if air.z == 50 and air.shear > 0.01 else 1.0\n"
    )
    Path("run.nc").write_bytes(b"earlier")
    status, _, errors = scm_command(
        "run", "gabls1", "--plugin", "my.py", "--closure", "mine", "-o", "run.nc"
    )
    assert status == 1
    assert "z = 50 m: closure mine gave" in errors
    assert "at t = " in errors and "t = 0 s" not in errors
    assert Path("run.nc").read_bytes() == b"earlier"


def test_an_exception_in_a_plugin_comes_through():
    @scm.closure
    def fussy(air):
        if air.shear > 0.05:
            raise ValueError("too much shear")
        return 1.0, 1.0

    with pytest.raises(scm.RunError, match="closure fussy raised ValueError: too much shear"):
        result("gabls1", {"closure": "fussy"})


def test_a_package_offers_its_closure_through_an_entry_point(tmp_path):
    (tmp_path / "theirs.py").write_text(HEADER + "    return length, length\n")
    (info := tmp_path / "theirs-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[ktheory_scm.closures]\nmine = theirs:mine\n")
    done = python(
        "-m",
        "scm",
        "run",
        "gabls1",
        "--closure",
        "mine",
        "--no-plot",
        cwd=tmp_path,
        PYTHONPATH=ROOT,
    )
    assert "gabls1 with mine" in done.stdout, done.stderr
