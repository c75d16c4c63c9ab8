"""Sobol indices."""

import numpy as np
import pytest
import xarray as xr
from helpers import ROOT
from scipy import stats

import scm
from scm.studies.sweep.sensitivity import sobol_indices, sobol_shares

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")
RANGES = {"initial.u": (0, 6), "initial.v": (0, 3)}


@pytest.fixture(scope="module")
def case():
    return scm.load_case("gabls1", {"duration": "10 min", "grid.levels": 16})


def ishigami(groups, seed=0):
    x = np.pi * (2 * sobol_shares(groups, 3, seed) - 1)
    return np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])


def ishigami_indices(a=7, b=0.1):
    """From the variances of its three terms, integrated by hand over [-π, π]³."""
    v1, v2, v13 = (1 + b * np.pi**4 / 5) ** 2 / 2, a**2 / 8, 8 * b**2 * np.pi**8 / 225
    return np.array([[v1, v2, 0], [v1 + v13, v2, v13]]) / (v1 + v2 + v13)


def test_the_indices_of_ishigamis_function_are_the_analytic_ones():
    found = sobol_indices({"f": 265 + ishigami(4096)}, 3, failures=False)
    (estimate, low, high), exact = found.values[0], ishigami_indices()
    np.testing.assert_allclose(estimate, exact, atol=0.01)
    assert ((low < exact) & (exact < high) & (high - low < 0.1)).all()
    assert (found.groups.tolist(), found.warnings) == ([4096], [])


def test_the_estimates_are_scipys():
    groups = ishigami(64).reshape(64, 5)
    given = {"f_A": groups[None, :, 0], "f_B": groups[None, :, 1], "f_AB": groups.T[2:, None]}
    expected = stats.sobol_indices(func={key: v.copy() for key, v in given.items()}, n=64)
    found = sobol_indices({"f": groups.ravel()}, 3, failures=False).values[0, 0]
    np.testing.assert_allclose(found, [expected.first_order, expected.total_order], rtol=1e-10)


def test_a_few_missing_members_cost_their_groups_and_many_the_indices():
    few, many = ishigami(1024), ishigami(1024)
    few[:50], many[::50] = np.nan, np.nan
    found = sobol_indices({"few": few, "many": many, "flat": np.full(5120, 0.1)}, 3, failures=True)
    assert found.groups.tolist() == [1014, 921, 1024]
    np.testing.assert_allclose(found.values[0, 0], ishigami_indices(), atol=0.03)
    assert np.isnan(found.values[1:]).all()
    assert ["few leave out" in found.warnings[0], "for many:" in found.warnings[1]] == [True] * 2


def test_a_sweep_gives_each_key_its_own_index(case):
    """Expected: at t = 0 the error of u is linear in initial.u, and knows nothing of initial.v."""
    heights = {"z": ("z", [100.0], {"units": "m"}), "time": ("time", [0.0], {"units": "s"})}
    wind = (("time", "z"), [[0.0]], {"units": "m/s"})
    reference = xr.Dataset({"u": wind, "v": wind}, heights)
    result = scm.sweep(case, RANGES, sobol=64, reference=reference, variables=["ustar"], workers=1)
    assert result.key.values.tolist() == list(RANGES)
    for name in ("sobol_first", "sobol_total"):
        found = result[name].sel(quantity=["u_bias", "v_bias"])
        np.testing.assert_allclose(found, np.eye(2), atol=0.05)
    assert (result.sobol_total_low <= result.sobol_total_high).all()
    panel = scm.plot(result, panels=["v_bias"]).axes[0]
    drawn = [bar.get_width() for bar in panel.patches]
    np.testing.assert_allclose(drawn, [0, 1, 0, 1], atol=0.05)


def test_failed_members_leave_no_indices_and_the_command_says_so(scm_command):
    words = ["--set=duration=600", "--vary=surface.z0m=1:5", "--vary=initial.u=6:8", "--sobol=8"]
    status, out, err = scm_command("sweep", "gabls1", *words, "--variables=ustar")
    assert (status, "no Sobol indices for ustar" in err, "none:" in out) == (1, True, True)
    assert xr.load_dataset("output/gabls1.nc").sobol_total.isnull().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sobol": 100}, "Give 64 or 128"),
        ({"sobol": 2**23}, "pass the limit"),
        ({"sobol": 8, "samples": 8}, "both give the members"),
        ({"sobol": 8, "variables": ["u"]}, "need a bulk output"),
        ({"sobol": 8, "vary": {"initial.u": (0, 6)}}, "at least two"),
    ],
)
def test_bad_input_is_refused(case, options, message):
    with pytest.raises(scm.InputError, match=message):
        scm.sweep(case, **{"vary": RANGES} | options)


def test_stored_indices_open_and_are_drawn():
    stored = xr.load_dataset(ROOT / "tests/fixtures/format_1/sweep_sobol.nc")
    drawn = [bar.get_width() for bar in scm.plot(stored).axes[0].patches]
    assert drawn == [*stored.sobol_first.values[0], *stored.sobol_total.values[0]]
