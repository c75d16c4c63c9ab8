"""What a sweep returns. Unless a test says otherwise, the reference is each case run alone."""

import itertools
import warnings

import numpy as np
import pytest
import xarray as xr

import scm
from scm.studies.sweep import kept_variables, output_file

WIND, RATE = "forcing.geostrophic_u", "surface.theta.rate"
pytestmark = pytest.mark.filterwarnings("ignore:.*does not resolve")  # coarse grids are quick


@pytest.fixture(scope="module")
def case():
    return scm.load_case("gabls1", {"duration": "1 h", "grid.levels": 16})


def alone(case, overrides):
    return scm.run(scm.load_case(case, overrides))


def assert_same(member, run):
    for name in run.data_vars:
        np.testing.assert_array_equal(member[name], run[name], name)


def test_each_member_of_a_grid_equals_its_case_run_alone(case):
    vary = {WIND: [12, 4, 8], RATE: ["-1 K/h", "-0.5 K/h"]}
    result = scm.sweep(case, vary)
    assert result.u.dims == (WIND, RATE, "time", "z")
    assert result[RATE].units == "K/s"
    np.testing.assert_allclose(result[RATE], [-1 / 3600, -0.5 / 3600], rtol=1e-15)
    for wind, (k, rate) in itertools.product(vary[WIND], enumerate(vary[RATE])):
        run = alone(case, {WIND: wind, RATE: rate})
        assert_same(result.sel({WIND: wind}).isel({RATE: k}), run)
    for name in ("time", "elapsed", "z", "z_face"):
        np.testing.assert_array_equal(result[name], run[name])


def test_ranges_hold_the_numbers_that_one_would_type(case):
    """Expected: the arithmetic sequences, by hand."""
    vary = {"surface.z0m": "0.1:0.5:5", "forcing.geostrophic_v": "-0.1:0.2:4"}
    result = scm.sweep(case, vary, variables=["ustar"])
    assert result["surface.z0m"].values.tolist() == [0.1, 0.2, 0.3, 0.4, 0.5]
    assert result["forcing.geostrophic_v"].values.tolist() == [-0.1, 0, 0.1, 0.2]


def test_joined_keys_take_the_same_value(case):
    result = scm.sweep(case, {f"{WIND}+initial.u": np.array([3.0, 5.0])})
    assert_same(result.sel({WIND: 3}), alone(case, {WIND: 3, "initial.u": 3}))


def test_closures_vary_by_name_and_do_not_undo_a_varied_parameter(case):
    length = "closure.asymptotic_length"
    result = scm.sweep(case, {length: [7, "blackadar"], "closure": ["sorbjan", "louis"]})
    for name, value in itertools.product(["sorbjan", "louis"], ["7", "blackadar"]):
        run = alone(case, {"closure": name, length: value})
        assert_same(result.sel({"closure": name, length: value}), run)


def test_tke_is_missing_where_the_closure_has_none(case):
    result = scm.sweep(case, {"closure": ["sorbjan", "tke"]})
    assert result.tke.sel(closure="sorbjan").isnull().all()
    assert_same(result.sel(closure="tke"), alone(case, {"closure": "tke"}))


def test_members_on_different_grids_keep_their_own_heights(case):
    result = scm.sweep(case, {"grid.levels": [8, 20]})
    coarse, run = result.sel({"grid.levels": 8}), alone(case, {"grid.levels": 8})
    assert_same(coarse.isel(level=slice(8), face=slice(9)), run)
    np.testing.assert_array_equal(coarse.z[:8], 25 + 50 * np.arange(8))
    assert coarse.z[8:].isnull().all()
    assert coarse.u[:, 8:].isnull().all()


def test_members_of_different_length_keep_their_own_end_or_shared_times(case):
    vary, run = {"duration": ["30 min", "1 h"]}, alone(case, {"duration": 1800})
    ends = scm.sweep(case, vary)
    assert ends.elapsed.values.tolist() == [1800, 3600]
    assert_same(ends.sel(duration=1800), run.isel(time=-1))
    assert_same(scm.sweep(case, vary, times=["20 min"]).sel(duration=1800), run.isel(time=[2]))
    with pytest.warns(scm.ModelWarning, match="1 of 2 members failed.*no record at 2400 s"):
        assert scm.sweep(case, vary, times=["40 min"]).u.sel(duration=1800).isnull().all()


def test_a_large_sweep_keeps_bulk_series_and_final_profiles(case, monkeypatch):
    monkeypatch.setattr(kept_variables, "_SMALL_BYTES", 0)
    member, run = scm.sweep(case, {WIND: [5, 6]}).sel({WIND: 5}), alone(case, {WIND: 5})
    np.testing.assert_array_equal(member.bl_height, run.bl_height)
    np.testing.assert_array_equal(member.theta, run.theta[-1])
    assert "sigma_w" not in member
    chosen = scm.sweep(case, {WIND: [5]}, variables=["sigma_w"], times="all")
    assert set(chosen.data_vars) == {"sigma_w", "status", "message"}
    np.testing.assert_array_equal(chosen.sigma_w[0], run.sigma_w)


def test_a_sample_is_a_seeded_latin_hypercube(case):
    """Expected: the definition, one member in each of the equal slices of each range."""
    vary = {WIND: (4, 12), "surface.z0m": "1 cm:21 cm", "grid.levels": (10, 19)}
    result = scm.sweep(case, vary, samples=20, seed=3, times="final")
    assert sorted((result[WIND].values - 4) // 0.4) == list(range(20))
    assert sorted((result["surface.z0m"].values - 0.01) // 0.01) == list(range(20))
    assert sorted(result["grid.levels"].values) == sorted(2 * list(range(10, 20)))
    assert abs(np.corrcoef(result[WIND], result["surface.z0m"])[0, 1]) < 0.7
    member = result.isel(member=7)
    assert member.ustar == alone(case, {key: float(member[key]) for key in vary}).ustar[-1]
    xr.testing.assert_identical(result, scm.sweep(case, vary, samples=20, seed=3, times="final"))
    assert (result[WIND] != scm.sweep(case, vary, samples=20, times="final")[WIND]).all()


def test_failures_and_warnings_are_recorded_and_cost_no_other_member(case):
    vary = {"surface.z0m": [0.1, 40], "solver.max_steps": [3, 100_000], "grid.top": [40, 400]}
    with pytest.warns(scm.ModelWarning) as caught:
        result = scm.sweep(case, vary)
    assert result.status.values.tolist() == [[[2, 2], [1, 0]], [[2, 2], [2, 2]]]
    assert "3 steps are used up" in result.message[0, 0, 1].item()
    assert "not below the first level" in result.message[1, 1, 1].item()
    assert "reaches the lid at 40 m" in result.message[0, 1, 0].item()
    assert result.message[0, 1, 1].item() == ""
    assert result.surface_limit[1].isnull().all()
    assert_same(result.isel(dict(zip(vary, (0, 1, 1), strict=True))), scm.run(case))
    counts = [str(warning.message).partition(",")[0] for warning in caught]
    assert counts == ["4 of 8 members failed", "2 of 8 members failed", "1 of 8 members warned"]


def test_members_reach_their_place_however_the_writing_is_cut_up(case, monkeypatch):
    """Expected: the first record holds the initial values, which are the coordinates."""
    monkeypatch.setattr(output_file, "_BYTES_AT_ONCE", 17 * 3 * 16 * 8)
    vary = {"initial.u": "6:9:7", "initial.v": "-1:1:9", "initial.theta": "265:266:11"}
    result = scm.sweep(case, vary, variables=["u", "v", "theta"], times=[0], workers=1)
    for name in ("u", "v", "theta"):
        assert (result[name] == result[f"initial.{name}"]).all()


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({}, {}, "at least one key"),
        ({"forcing.geostrofic_u": [1]}, {}, "Did you mean 'geostrophic_u'"),
        ({"closure.asymptotic": [1]}, {}, "Did you mean 'asymptotic_length'"),
        ({"closure": ["sorbjan", "luis"]}, {}, "Did you mean 'louis'"),
        ({"grid.top.x": [1]}, {}, "has no parts"),
        ({"name": ["a", "b"]}, {}, "only labels"),
        ({"initial.file": ["a.csv"]}, {}, "cannot read files"),
        ({WIND: [{"file": "a.csv"}]}, {}, "cannot read files"),
        ({WIND: 8}, {}, "give a list"),
        ({WIND: []}, {}, "empty"),
        ({WIND: [8, "8 m/s"]}, {}, "8 comes twice"),
        ({WIND: [8, "9 kg"]}, {}, "cannot be converted"),
        ({WIND: [8, np.nan]}, {}, "not a finite number"),
        ({WIND: [300, 400]}, {}, "no member can run"),
        ({WIND: "4:12"}, {}, "START:STOP:COUNT"),
        ({WIND: "4:12:2.5"}, {}, "whole number"),
        ({WIND: "4:12:3"}, {"samples": 5}, "LOW:HIGH"),
        ({WIND: (12, 4)}, {"samples": 5}, "lower end first"),
        ({WIND: [4]}, {"seed": 1}, "not random"),
        ({"duration": "1,2,3 h"}, {}, "Give each number its unit"),
        ({"duration": [600, 1200]}, {"times": "all"}, "records differ"),
        ({"grid.levels": "8:9:3"}, {}, "8.5 is not a whole number"),
        ({f"{WIND}+grid.top": [400]}, {}, "share their unit"),
        ({f"{WIND}+initial.u": [4], "initial.u": [5]}, {}, "varied twice"),
        ({WIND: "1:9:4000", "initial.u": "1:9:4000"}, {}, "pass the limit"),
        ({WIND: "1:9:2000", "initial.u": "1:9:2000"}, {}, "GB of memory"),
        ({WIND: [4]}, {"variables": ["ustr"]}, "Did you mean 'ustar'"),
        ({WIND: [4]}, {"times": ["25 min"]}, "no record at 1500 s"),
        ({WIND: [4]}, {"workers": 0}, "number of workers"),
    ],
)
def test_bad_input_is_refused(case, vary, options, message):
    with pytest.raises(scm.InputError, match=message):
        scm.sweep(case, vary, **options)


def test_members_may_start_at_different_times():
    """Expected: each is the same case run alone, whose start sets the sun."""
    case = scm.load_case("fog", {"duration": "20 min", "grid.levels": 24})
    starts = ["2020-06-21 00:00", "2020-06-21 12:00"]
    with warnings.catch_warnings(action="ignore", category=scm.ModelWarning):
        result = scm.sweep(case, {"start": ",".join(starts)}, times="final")
        alone = [scm.run(scm.load_case(case, {"start": start})).theta[-1] for start in starts]
    np.testing.assert_array_equal(result.theta.isel(time=-1), alone)
    assert (alone[0].values != alone[1].values).any()
    assert result.time.values.tolist() == [1200]  # and no date, which would be wrong for one
