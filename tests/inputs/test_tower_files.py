"""Small files in the layouts of real ones. Most hold the two records of reference.csv.

Those give u* = 0.434 and 0.243 m/s, and heat fluxes of +270 and -32 W/m². The other expected
values are worked out by hand in place.
"""

import csv
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from helpers import ROOT
from numpy.testing import assert_allclose

import scm
from scm.errors import InputError, ModelWarning

TOWERS = ROOT / "tests" / "fixtures" / "towers"
AMERIFLUX_HEIGHTS = "WS_1_3_1=2,WS_1_2_1=4,*_1_1_1=8,TA_1_2_1=2"


@pytest.fixture
def fit(scm_command):
    """`scm fit FILE --d 0`: its table by columns, or its question."""

    def run(name, *words):
        fixed = [] if "--d" in words else ["--d", "0"]
        status, _, errors = scm_command(
            "fit", TOWERS / name, "--no-plot", "-o", "fit.csv", *fixed, *words
        )
        if status:
            return errors
        rows = list(csv.DictReader(Path("fit.csv").read_text().splitlines()))
        return {key: [row[key] for row in rows] for key in rows[0]}

    return run


def numbers(cells):
    return np.array(cells, float)


def assert_reference(table):
    assert not isinstance(table, str), table
    assert_allclose(numbers(table["ustar"][:2]), [0.434, 0.243], atol=2e-3)
    assert_allclose(numbers(table["heat_flux"][:2]), [270, -32], rtol=0.02)


@pytest.mark.parametrize(
    "name",
    [
        "reference.csv",
        "soil_depth.csv",
        "arm_time.nc",
        "toa5_min.dat",
        "compass.csv",
        "height_in_brackets.csv",
        "midc.csv",
        "split_time.csv",
    ],
)
def test_files_that_are_read_as_they_are(fit, name):
    assert_reference(table := fit(name))
    # NREL's file is in Mountain Standard Time, 7 h behind UTC.
    times = ("03 19", "04 06") if name == "midc.csv" else ("13 12", "13 23")
    assert table["time"][:2] == [f"2024-05-{time}:00:00" for time in times]


@pytest.mark.parametrize(
    ("name", "question"),
    [
        ("numbered_sensors.csv", "sensor 1 at 2 m, or be at 1.2 m"),
        ("booms.csv", "which boom or site: N or S"),
        ("two_masts.nc", "which boom or site: M or C"),
    ],
)
def test_following_a_questions_advice_works(fit, name, question):
    message = fit(name)
    assert question in message
    assert_reference(fit(name, *shlex.split(re.search(r"--sensor\S* ('.*?'|\S+)", message)[0])))


@pytest.mark.parametrize("name", ["booms.csv", "two_masts.nc"])
def test_so_does_its_advice_to_leave_columns_out(fit, name):
    assert_reference(fit(name, "--exclude", re.search(r"--exclude (\S+)\.", fit(name))[1]))


def test_positions_need_heights_in_one_option(fit):
    assert "--sensor-heights WS_1_3_1=Z,WS_1_2_1=Z,WS_1_1_1=Z,TA_1_2_1=Z" in fit("ameriflux.csv")
    assert_reference(fit("ameriflux.csv", "--sensor-heights", AMERIFLUX_HEIGHTS))


@pytest.mark.parametrize(
    ("name", "blank", "answers"),
    [
        ("ameriflux.csv", "height: ", [2, 4, 8, 2, 8]),
        ("numbered_sensors.csv", "height: ", [2, 4, 8, 2, 8]),
        ("booms.csv", "\nsensors:", [" N"]),
        ("two_masts.nc", "\nsensors:", [" [M]"]),
        ("midc.csv", "", []),
        ("toa5_min.dat", "", []),
        ("split_time.csv", "", []),
        ("arm_time.nc", "", []),
    ],
)
def test_a_layout_with_its_blanks_filled_in(fit, scm_command, name, blank, answers):
    status, out, _ = scm_command("inspect", TOWERS / name, "-o", "layout.yaml")
    assert status == 0 and ("Question" in out) == bool(answers)
    text, left = Path("layout.yaml").read_text(), iter(answers)
    if answers:
        assert isinstance(fit(name, "--layout", "layout.yaml"), str)
        Path("layout.yaml").write_text(re.sub(blank, lambda _: f"{blank}{next(left)}", text))
    assert_reference(fit(name, "--layout", "layout.yaml"))


def test_a_layout_of_format_1_is_still_read(fit):
    assert_reference(fit("ameriflux.csv", "--layout", TOWERS.parent / "format_1" / "layout.yaml"))


def test_inspect_shows_quantity_height_unit_range_and_reasons(scm_command):
    out = scm_command("inspect", TOWERS / "soil_depth.csv")[1]
    assert re.search(r"T_2m \(degC\) +temperature +2 m +degC +12.1 to 22.4", out)
    assert "below the ground: T_-5cm (degC)" in out


def test_measured_pressure_is_used_and_its_absence_stated(fit):
    """The density, and so the flux, is 810/1000 of the reference's."""
    assert_allclose(numbers(fit("pressure.csv")["heat_flux"][0]), 219, atol=1)
    assert "1000 hPa" in scm.fit_profiles(TOWERS / "reference.csv").assumed
    given = scm.fit_profiles(TOWERS / "pressure.csv", d=0, pressure="1000 hPa")
    assert_allclose(given.heat_flux[0], 270, atol=1)


def test_a_calm_is_flagged(fit):
    assert (table := fit("calm.csv"))["status"] == ["calm"] and table["heat_flux"] == [""]


def test_stamps_at_the_end(fit):
    """u* = 0.4 Δu/ln 4, for Δu = 1 and 2 m/s."""
    table = fit("end_stamps.csv", "--average", "30min", "--stamps", "end")
    assert_allclose(numbers(table["ustar"]), [0.289, 0.577], atol=1e-3)
    assert table["time"] == ["2024-05-13 00:15:00", "2024-05-13 00:45:00"]


@pytest.mark.parametrize("words", [["--min-height", "30"], ["--exclude", "2m,speed_10m"]])
def test_levels_within_a_forest_can_be_left_out(fit, words):
    """u* = 0.4 (3.59 - 2.15)/ln(35/10)."""
    assert "--min-height 30" in fit("forest.csv", "--d", "20")
    assert_allclose(numbers(fit("forest.csv", "--d", "20", *words)["ustar"]), 0.46, atol=0.01)


def test_two_levels_are_diagnosed_midway():
    """The wind is logarithmic, with u* = 0.4 m/s."""
    result = scm.diagnose(TOWERS / "two_levels.csv")
    assert result.z.values.tolist() == [6]
    assert_allclose(result.stress, 0.16, rtol=0.02)


def test_humidity_counts_in_the_richardson_number():
    """Δθv = 0.05 K × 1.011 - 0.608 × 300 K × 0.001 = -0.132 K over 8 m, with a shear of 0.1/s."""
    assert_allclose(scm.diagnose(TOWERS / "moist.csv").ri, -0.0533, rtol=0.01)
    assert_allclose(scm.diagnose(TOWERS / "moist.csv", exclude="q").ri, 0.0204, rtol=0.01)


def test_fewer_vanes_than_cups():
    """The winds at 10 and 50 m differ by 1.782 m/s, across north, and θ by 1 K."""
    result = scm.diagnose(TOWERS / "fewer_vanes.csv", gradients="differences")
    assert_allclose(result.ri.sel(z=30), 0.425, rtol=0.01)


def test_points_of_the_compass_do_not_stop_a_diagnosis():
    with pytest.warns(ModelWarning, match="too coarse"):
        result = scm.diagnose(TOWERS / "compass.csv")
    xr.testing.assert_equal(result.ri, scm.diagnose(TOWERS / "reference.csv").ri)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("colums: {}", "line 1.*Did you mean 'columns'"),
        ("columns:\n  WS_3m: ignore", "line 2.*no column 'WS_3m'"),
        ("columns:\n  WS_2m: {quantity: spead}", "line 2.*Did you mean 'speed'"),
        ("columns:\n  WS_2m: {hieght: 3}", "line 2.*Did you mean 'height'"),
        ("columns:\n  WS_2m: {height: tall}", "line 2.*not a number"),
        ("columns:\n  WS_2m: ignore\n  WS_2m: speed", "line 3.*repeats the key"),
        ("columns: [a", "line 1.*Check the indentation"),
        ("stamps: late", "line 1.*start, middle, end"),
        ("exclude: [3m]", "no such column or level"),
        ("sensors: N", "no such boom or site"),
        ("", "expected `name: value` lines"),
    ],
)
def test_a_wrong_layout_names_its_line(tmp_path, text, message):
    (tmp_path / "layout.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        scm.fit_profiles(TOWERS / "reference.csv", layout=tmp_path / "layout.yaml")


def test_cabauw_as_the_archive_writes_it(shared_data):
    """Against the site's own eddy covariance, with GABLS3's z0."""
    files = sorted(shared_data.glob("cabauw/cesar_*.nc"))
    fit = scm.fit_profiles(files, d=0, z0=0.15, max_height=20, average="30 min")
    assert fit.z.values.tolist() == [2, 10, 20] and fit.sizes["time"] == 480
    assert xr.corr(fit.ustar, fit.measured_ustar) > 0.85
    assert xr.corr(fit.heat_flux, fit.measured_heat_flux) > 0.85
    assert 0.005 < fit.q.median() < 0.012
    result = scm.diagnose(files)
    assert result.z.values.tolist() == [10, 20, 40, 80, 140, 200]
    assert result.shear_from == "wind vector" and result.time[1] == np.datetime64(
        "2006-07-01T00:10"
    )


@pytest.mark.parametrize("command", ["fit", "diagnose"])
@pytest.mark.parametrize("dated", [True, False])
def test_output_is_cf_with_or_without_dates(scm_command, command, dated):
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    text = (TOWERS / "reference.csv").read_text()
    undated = re.sub(r"2024-05-13 (..):00", r"\1", text).replace("time", "time (h)")
    Path("mast.csv").write_text(text if dated else undated)
    assert scm_command(command, "mast.csv", "-o", "out.nc", "--no-plot")[0] == 0
    CheckSuite.load_all_available_checkers()
    assert ComplianceChecker.run_checker("out.nc", ["cf:1.8"], 0, "strict") == (True, False)
    if not dated:
        stored = xr.load_dataset("out.nc", decode_timedelta=False)
        assert stored.elapsed.values.tolist() == [12 * 3600, 23 * 3600]


def test_inspect_takes_every_kind_of_input(scm_command):
    Path("profile.csv").write_text("z,u,v,theta,u_spread\n10,3,1,265,0.2\n50,6,2,266,0.3\n")
    status, out, _ = scm_command("inspect", "profile.csv")
    assert status == 0 and "As a sounding" in out and "u_spread: 0.2 to 0.3" in out
    assert "duration: 9 h" in scm_command("inspect", ROOT / "cases" / "gabls1.yaml")[1]
    stored = ROOT / "tests" / "fixtures" / "format_1" / "tower.nc"
    assert "of the kind 'tower'" in scm_command("inspect", stored)[1]
    assert "needs no layout" in scm_command("inspect", stored, "-o", "layout.yaml")[2]


def test_cases99_has_no_impossible_latent_heat_flux_marked_ok(shared_data):
    """Its hygrometer at 15 m reads dry, enough to pass for 780 W/m² of evaporation."""
    with pytest.warns(ModelWarning, match="hygrometer is probably biased"):
        fit = scm.fit_profiles(
            sorted(shared_data.glob("cases99/cases.99101[1-4].nc")),
            max_height=15,
            average="30 min",
            columns={"u": "u", "v": "v"},
        )
    assert fit.latent_heat_flux.max() <= 700
