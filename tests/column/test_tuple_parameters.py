"""A closure's parameter that is a tuple of numbers. Expected K is worked out by hand or NumPy."""

import logging
from typing import Annotated

import numpy as np
import pytest
import xarray as xr
from helpers import result, still

import scm
from scm.column import get_closure, local_diffusivities
from scm.mixing import Parameter, column_closure

TABLE = """
import numpy as np, scm
RI = np.array([0, 0.1, 0.4])

@scm.closure
def lut(air, f=(1.0, 0.15, 0.005)):
    k = scm.similarity.blackadar_length(air.z, 12.0) ** 2 * air.shear
    k *= np.interp(air.ri, RI, np.array(f))
    return k, k
"""
Shares = Annotated[tuple, Parameter("shares", "m", minimum=0, maximum=10)]


def declare_mixed():
    @scm.closure
    def mixed(air, a=1.0, b: Shares = (2, 3), on=True, c=(4.0,)):
        return a + 10 * b[0] + 100 * b[1], c[0] * on


def test_tuples_and_numbers_each_reach_their_own_argument_without_compiling(caplog):
    declare_mixed()
    assert local_diffusivities("mixed", 10.0, 0.1, 0.0) == (321, 4)
    caplog.clear()
    with caplog.at_level(logging.INFO, "scm"):
        changed = local_diffusivities("mixed", 10.0, 0.1, 0.0, b=np.array([5, 6]), c=[7])
    assert changed == (651, 7)
    assert "Compiling" not in caplog.text


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([1, 2, 3], "takes 2 numbers, but this list has 3"),
        (1.5, "is no list"),
        ("1,2", r"as in \[2, 3\]"),
        ([1, 11], "entry 2: 11 m is out of range"),
        ([[1], 2], "entry 1"),
        ([1, float("nan")], "entry 2"),
    ],
)
def test_a_bad_list_is_refused_with_the_remedy(given, words):
    declare_mixed()
    with pytest.raises(scm.InputError, match=words):
        scm.load_case("gabls1", {"closure": {"name": "mixed", "b": given}})


def test_each_entry_may_have_a_unit():
    declare_mixed()
    assert get_closure("mixed").resolve({"b": ["50 cm", 1]})["b"] == (0.5, 1.0)


@pytest.mark.parametrize("default", [(), ((1.0, 2.0),), [1.0], np.ones(2), ("a",)])
def test_any_other_default_is_refused(default):
    with pytest.raises(scm.InputError, match=r"f=tuple\(array\)"):
        scm.closure(lambda air, f=default: (1.0, 1.0))


def test_a_longer_default_is_compiled_anew():
    for default in ((1.0, 2.0), (1.0, 2.0, 4.0)):

        @scm.closure
        def summed(air, f=default):
            return sum(f), 0.0

        assert local_diffusivities("summed", 10.0, 0.1, 0.0)[0] == sum(default)


def test_a_network_of_fifty_weights_gives_what_numpy_does():
    weights = np.random.default_rng(0).normal(size=50)

    @column_closure(scratch="hidden")
    def network(column, hidden, w=tuple(weights)):
        for unit in range(25):
            hidden += w[25 + unit] * np.tanh(w[unit] * column.z_face / 100)
        return hidden**2, hidden**2

    run = still({"closure": {"name": "network", "w": list(2 * weights)}, "duration": 1})
    expected = (np.tanh(np.outer(run.z_face / 100, 2 * weights[:25])) @ (2 * weights[25:])) ** 2
    assert run["km"][-1, 1:-1] == pytest.approx(expected[1:-1])
    assert "hidden" not in run


def test_a_list_survives_set_and_the_stored_run(scm_command, tmp_path):
    (tmp_path / "table.py").write_text(TABLE, "utf-8")
    words = ("--plugin", "table.py", "--no-plot", "-o")
    change = ("--closure", "lut", "--set", "closure.f=[1, 0.2123456789, 1e-2]")
    assert scm_command("run", "gabls1", *change, *words, "first.nc")[0] == 0
    assert scm_command("run", "first.nc", *words, "again.nc")[0] == 0
    assert scm.load_case("again.nc").closure.parameters["f"] == (1, 0.2123456789, 0.01)
    first, again = (xr.load_dataset(name)["km"] for name in ("first.nc", "again.nc"))
    assert first.equals(again)
    assert first[-1].max() > result("gabls1", {"closure": "lut"})["km"][-1].max()


def test_lists_serve_as_variants_and_as_a_sweeps_values(scm_command, tmp_path):
    """Expected: each is the same case run alone."""
    (tmp_path / "table.py").write_text(TABLE, "utf-8")
    words = (
        "gabls1",
        "--set",
        "closure=lut",
        "--plugin",
        "table.py",
        "--no-plot",
        "--workers",
        "1",
    )
    lists = ("[1,0.2,0.01]", "[1,0.3,0.02]")
    variants = ",".join(f"lut:f={each}" for each in lists)
    assert scm_command("compare", *words, "--closures", variants, "-o", "out")[0] == 0
    assert scm_command("sweep", *words, f"--vary=closure.f={','.join(lists)}", "-o", "s.nc")[0] == 0
    alone = result("gabls1", {"closure": {"name": "lut", "f": (1, 0.3, 0.02)}})["ustar"][-1]
    for name in ("out/compare.nc", "s.nc"):
        assert xr.load_dataset(name).ustar[1, -1] == pytest.approx(alone, rel=1e-6)
