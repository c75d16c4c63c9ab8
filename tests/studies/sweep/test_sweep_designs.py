"""Log ranges, tables of members, and scores. Unless a test says otherwise, the reference is each
case run alone."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scm

WIND, RATE, Z0 = "forcing.geostrophic_u", "surface.theta.rate", "surface.z0m"
SHORT = {"duration": "1 h", "grid.levels": 16}
SET = [f"--set={key}={value}" for key, value in SHORT.items()]
TABLE = f"name,closure,{Z0} (cm),{WIND}+initial.u\nlow,sorbjan,0.5,7.5\nhigh,tke,50,9\n"
pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")


@pytest.fixture(scope="module")
def case():
    return scm.load_case("gabls1", SHORT)


def test_a_log_range_holds_the_numbers_that_one_would_type(case):
    """Expected: the geometric sequences, by hand."""
    vary = {Z0: "log:0.1 mm:1 m:5", "grid.levels": "log:4:32:4", RATE: "log:-1e-4:-1e-6:3"}
    result = scm.sweep(case, vary, variables=["ustar"], workers=1)
    assert result[Z0].values.tolist() == [1e-4, 1e-3, 0.01, 0.1, 1]
    assert result["grid.levels"].values.tolist() == [4, 8, 16, 32]
    assert result[RATE].values.tolist() == [-1e-4, -1e-5, -1e-6]


@pytest.mark.parametrize("given", ["log:1e-4:1", ("log", 1e-4, 1)])
def test_a_log_sample_fills_each_decade_alike(case, given):
    """Expected: the definition of a Latin hypercube, in the logarithm."""
    result = scm.sweep(case, {Z0: given}, samples=60, variables=["ustar"], workers=1)
    assert np.histogram(np.log10(result[Z0]), range(-4, 1))[0].tolist() == [15] * 4
    assert scm.plot(result).axes[0].get_xscale() == "log"


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        TABLE.replace(",", ";").replace("0.5", "0,5").replace("7.5", "7,5"),
        TABLE.replace(" (cm)", "").replace("0.5", "5 mm").replace("50", "0.5 m"),
        TABLE.replace("name", "").replace("tke", '"{name: tke}"'),
    ],
)
def test_a_table_gives_a_member_for_each_row(case, tmp_path, text):
    (tmp_path / "design.csv").write_text(text)
    result = scm.sweep(case, members=tmp_path / "design.csv")
    assert result.label.values.tolist() == ["low", "high"]
    for row, (closure, z0, wind) in enumerate([("sorbjan", 0.005, 7.5), ("tke", 0.5, 9)]):
        keys = {"closure": closure, Z0: z0, WIND: wind, "initial.u": wind}
        np.testing.assert_array_equal(result.theta[row], scm.run(scm.load_case(case, keys)).theta)


def test_a_table_needs_no_bare_number(case, tmp_path):
    (tmp_path / "design.csv").write_text(f"closure,{Z0}\nsorbjan,1 cm\nsharp,5 mm\n")
    result = scm.sweep(case, members=tmp_path / "design.csv", variables=["ustar"])
    assert result.closure.values.tolist() == ["sorbjan", "sharp"]
    assert result[Z0].values.tolist() == [0.01, 0.005]


def test_a_data_frame_is_a_table_and_may_repeat_its_values(case):
    frame = pd.DataFrame({WIND: [6, 6, 7], f"{RATE} (K/h)": [-1.0, -0.5, -1.0]})
    result = scm.sweep(case, members=frame)
    run = scm.run(scm.load_case(case, {WIND: 6, RATE: "-0.5 K/h"}))
    np.testing.assert_array_equal(result.u[1], run.u)
    xr.testing.assert_identical(result, scm.sweep(case, members=frame.to_dict("list")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.replace("z0m", "z0n"), "design.csv, column 'surface.z0n': unknown key"),
        (TABLE.replace(",50,", ",,"), "line 3 has no value"),
        (TABLE.replace(",50,", ",-9999,"), "line 3 has no value"),
        (TABLE.replace(",tke,", ",,"), "line 3 has no value"),
        (TABLE.replace(",50,", ",5O,"), "line 3.*'5O' is not a number"),
        (TABLE.replace("(cm)", "(kg)"), "kg"),
        (TABLE.replace("tke", "tk"), "Did you mean 'tke'"),
        (TABLE.replace("name", Z0), "two columns give the same key"),
        ("1,2\n3,4\n", "no row of keys"),
    ],
)
def test_a_bad_table_is_refused(case, tmp_path, text, message):
    (tmp_path / "design.csv").write_text(text)
    with pytest.raises(scm.InputError, match=message):
        scm.sweep(case, members=tmp_path / "design.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": {Z0: "log:0:1:3"}}, "cannot reach or cross 0"),
        ({"vary": {Z0: "log:0.1:1"}}, "log:START:STOP:COUNT"),
        ({"vary": {Z0: [0.1]}, "members": {WIND: [8]}}, "both give the members"),
        ({"members": {WIND: [8], Z0: [0.1, 0.2]}}, "differ in length"),
        ({"members": {WIND: [8, np.nan]}}, "not a finite number"),
        ({"members": {WIND: [8]}, "seed": 1}, "not random"),
        ({"vary": {"duration": [600, 900]}, "reference": "gabls1_les"}, "Set one duration"),
        ({"vary": {WIND: [8]}, "layout": {}}, "how to read a reference"),
        ({"vary": {WIND: [8]}, "reference": "gabls1_les"}, "reference: .*covers"),
    ],
)
def test_bad_options_are_refused(case, options, message):
    with pytest.raises(scm.InputError, match=message):
        scm.sweep(case, **options)


def test_scores_are_those_of_a_comparison():
    result = scm.sweep("gabls1", {"closure": ["sorbjan", "sharp"]}, reference="gabls1_les")
    compared = scm.compare("gabls1", ["sharp"], reference="gabls1_les").sel(closure="sharp")
    for name in ("overall_error", "wind_rmse", "theta_bias"):
        assert result[name].sel(closure="sharp") == compared[name]
        assert result[name].units == compared[name].units


def test_members_on_different_grids_are_scored_at_the_same_heights(case):
    """Expected: by hand, at the one height that lies between the levels of both grids."""
    heights = {"z": ("z", [100.0, 390.0], {"units": "m"})}
    reference = xr.Dataset({"theta": ("z", [265.0, 200.0], {"units": "K"})}, heights)
    with pytest.warns(scm.ModelWarning, match="not scored: theta at 390 m"):
        result = scm.sweep(case, {"grid.levels": [40, 10]}, reference=reference, times="final")
    for row in range(2):
        member = result.isel({"grid.levels": row, "time": -1}).dropna("level", subset=["theta"])
        expected = np.interp(100, member.z, member.theta) - 265
        assert member.theta_bias == pytest.approx(expected, rel=1e-9)


def test_a_stopped_sweep_does_not_resume_with_another_reference(case, tmp_path):
    def stop(_):
        raise KeyboardInterrupt

    options = {"vary": {WIND: [7, 8]}, "output": tmp_path / "out.nc", "workers": 1}
    first, second = (scm.run(scm.load_case(case, {WIND: wind})) for wind in (8, 7))
    with pytest.raises(KeyboardInterrupt):
        scm.sweep(case, reference=first, progress=stop, **options)
    with scm.sweep(case, reference=second, **options) as result:
        assert result.overall_error[0] < 1e-9 < result.overall_error[1]


def test_a_study_file_finds_its_table_and_reference_beside_it(scm_command):
    Path("study").mkdir()
    Path("study/design.csv").write_text(f"{WIND}\n7\n8\n")
    Path("study/mine.yaml").write_text(
        "study: sweep\ncase: gabls1\nmembers: design.csv\nreference: truth.nc\n"
    )
    assert scm_command("run", "gabls1", *SET, "-o", "study/truth.nc", "--no-plot")[0] == 0
    assert scm_command("sweep", "study/mine.yaml", *SET, "--no-plot")[0] == 0
    errors = xr.load_dataset("output/mine.nc").overall_error
    assert errors[1] < 1e-9 < errors[0]
    status, _, err = scm_command("sweep", "study/mine.yaml", *SET, "-o", "study/truth.nc")
    assert (status, "is an input" in err) == (2, True)
