"""Profiles, series and soundings from files. Expected values are worked by hand from the rows."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import scm
from scm.case.text import case_yaml

pytestmark = pytest.mark.filterwarnings("error::scm.ModelWarning")

SOUNDING = "z,u,v,theta\n0,1.5,-1,280\n200,4,0.5,281.25\n500,8,2,284\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """GABLS1, as a Case, with one key read from a table in the working folder."""
    monkeypatch.chdir(tmp_path)

    def with_table(content, key="initial", more=None, **form):
        Path("t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        source = "gabls1" if key == "initial" else scm.load_case("gabls1")
        return scm.load_case(source, {key: {"file": "t.csv", **form}} | (more or {}))

    return with_table


@pytest.mark.parametrize(
    "content",
    [
        SOUNDING.encode("utf-8-sig"),
        SOUNDING.replace("\n", "\r\n").encode("utf-16"),
        SOUNDING.replace(",", ";").replace(".", ","),
        SOUNDING.replace(",", "   "),
        "Launch at Orléans\n\n".encode("cp1252") + SOUNDING.upper().encode(),
        "z,u,v,theta\n500,8,2,284\n\n200,4,0.5,281.25\n0,1.5,-1,280\n",
        "Height (km),u,v,theta [°C]\n0,1.5,-1,6.85\n0.2,4,0.5,8.1\n0.5,8,2,10.85\n",
    ],
    ids=["mark", "utf-16", "semicolons", "spaces", "title", "descending", "units"],
)
def test_sounding_however_it_was_saved(load, content):
    initial = load(content).initial
    assert_allclose(initial.theta.z, [0, 200, 500])
    assert_allclose(initial.theta.values, [[280, 281.25, 284]])
    assert_allclose([initial.u.values, initial.v.values], [[[1.5, 4, 8]], [[-1, 0.5, 2]]])


def test_wind_comes_from_its_direction_and_theta_from_poissons_equation(load):
    case = load("z,speed (kt),dir,tc,p\n0,0,,15,950\n100,10,270,14,939\n900,20,360,10,850\n")
    assert_allclose(case.initial.u.values, [[0, 5.1444, 0]], atol=1e-4)
    assert_allclose(case.initial.v.values, [[0, 0, -10.2889]], atol=1e-4)
    assert case.initial.theta.values[0, -1] == pytest.approx(283.15 * (1000 / 850) ** (2 / 7))
    assert case.site.surface_pressure == 95000


def test_keys_beside_the_file_come_first(load):
    initial = load("z,T\n0,280\n500,275\n", u=3, v=0).initial
    assert (initial.u, initial.theta, initial.temperature.values[0, 1]) == (3, None, 275)
    assert load(SOUNDING, temperature=270).initial.theta is None


def test_file_set_on_a_case_replaces_its_profiles(load):
    expected = load(SOUNDING)
    case = scm.load_case(scm.load_case("gabls1"), {"initial.file": "t.csv"})
    assert case == expected
    assert Path("t.csv") in case.files


def test_gap_in_a_profile_is_bridged_and_said(load):
    with pytest.warns(scm.ModelWarning, match=r"t\.csv, line 3, column 'theta'.*other rows"):
        assert_allclose(load(SOUNDING.replace("281.25", "-9999")).initial.theta.z, [0, 500])


def test_moisture_is_said_and_recorded(load):
    with pytest.warns(scm.ModelWarning, match="holds moisture"):
        case = load("z,u,v,theta,q\n0,1,0,280,0.004\n500,1,0,281,0.003\n")
    assert case.ignored == "moisture"
    assert scm.load_case("gabls1", {"initial.file": "t.csv"}, ignore="moisture") == case


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (SOUNDING + "200,4,0,281\n", "line 5: it repeats the height of line 3"),
        (SOUNDING.replace("280", "7"), r"line 2, column 'theta'.*theta \(degC\)"),
        (SOUNDING.replace("v,", "w,"), "no column v"),
        (SOUNDING.replace("z,", "level,"), "no column 'z'"),
        ("z,speed,dir,theta\n0,1,999,280\n500,1,0,281\n", "line 2, column 'dir'"),
        (SOUNDING.replace("500", "300"), r"t\.csv: initial\.u|stops at 300 m"),
        ("1000 300 0\n0 300 0 1 0\n500 301 0 1\n", "line 3: this line of a WRF sounding"),
    ],
)
def test_bad_sounding(load, content, words):
    with pytest.raises(scm.InputError, match=words):
        load(content)


@pytest.mark.parametrize(
    ("content", "form"),
    [
        ("time,H\n0,10\n32400,20\n", {}),
        ("time (h),H\n9,20\n0,10\n", {}),
        ("hour,H\n0,10\n9,20\n", {"time": "hour", "time_units": "h"}),
        ("time,H\n2024-05-01 03:00,NaN\n2024-05-01 06:00,10\n2024-05-01 15:00,20\n", {}),
        ("date,time,H\n2024-05-01,06:00,10\n2024-05-01,15:00,20\n2024-05-01,16:00,-9999\n", {}),
        ("0 10\n32400 20\n", {"time": 1, "column": 2}),
    ],
)
def test_series(load, content, form):
    case = load(
        content, "surface.heat_flux", {"start": "2024-05-01 06:00"}, **{"column": "H"} | form
    )
    assert case.surface.heat_flux.as_data() == {"time": [0, 32400], "values": [10, 20]}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("time,H\n0,10\n9,20\n", "time_units: h"),
        ("time (h),H\n0,10\n5,-9999\n9,20\n", "line 3, column 'H': a value is missing"),
        ("time (h),H\n0,10\n5,\n9,20\n", "line 3, column 'H': a value is missing"),
        ("time (h),H (K m/s)\n0,0.1\n9,0.2\n", "cannot be converted to W/m2"),
        ("time,H\n00:00,10\n24:00,20\n", "could be a time of day"),
        ("time,H\n45413.25,10\n45413.75,20\n", "a spreadsheet's day numbers"),
        (
            "time (h),H\n0,10\n0,15\n9,20\n",
            "line 3, column 'H': it gives a second, different value",
        ),
    ],
    ids=["hours as seconds", "fill value", "empty cell", "kinematic", "clock", "days", "repeat"],
)
def test_bad_series(load, content, words):
    with pytest.raises(scm.InputError, match=words):
        load(content, "surface.heat_flux", {"start": "2024-05-01 06:00"}, column="H")


def test_time_and_height_from_one_row_a_point(load):
    rows = "time (h),z,ug\n9,0,3\n0,0,1\n0,400,2\n9,400,4\n"
    with pytest.warns(scm.ModelWarning, match="line 3: time steps back"):
        table = load(rows, "forcing.geostrophic_u", column="ug").forcing.geostrophic_u
    assert table.as_data() == {"time": [0, 32400], "z": [0, 400], "values": [[1, 2], [3, 4]]}
    with pytest.raises(scm.InputError, match="heights differ between times"):
        load(
            "time (h),z,ug\n0,0,1\n0,400,2\n9,0,3\n9,500,4\n", "forcing.geostrophic_u", column="ug"
        )


def test_paths_start_at_the_case_file_and_the_stored_case_needs_none(tmp_path):
    (tmp_path / "data").mkdir()
    (table := tmp_path / "data/t.csv").write_text(SOUNDING)
    (tmp_path / "a.yaml").write_text("base: gabls1\ninitial:\n  file: data\\t.csv\n")
    case = scm.load_case(tmp_path / "a.yaml")
    assert table in case.files
    table.unlink()
    (tmp_path / "b.yaml").write_text(case_yaml(case), encoding="utf-8")
    assert scm.load_case(tmp_path / "b.yaml") == case


def test_wyoming_sounding(shared_data):
    """Its second row: 931.3 hPa, 610 m over a station at 345 m, 20.2 °C, 20.6 m/s from 165°."""
    path = shared_data / "soundings/wyoming_OUN_1999050400.csv"
    case = scm.load_case("gabls1", {"initial.file": path}, ignore="moisture")
    second = [getattr(case.initial, name).values[0, 1] for name in ("u", "v", "theta")]
    assert_allclose(second, [-5.332, 19.898, 299.376], atol=2e-3)
    assert (*case.initial.u.z[:2], case.site.surface_pressure) == (0, 265, 95900)


def test_both_wrf_layouts_with_terrain(load):
    ideal = load("970.0 300.0 0\n 0 290 0 3 -9\n 600 292 0 4 -8\n")
    single = load("100 3 -9 290 0 97000\n100 3 -9 290 0\n700 4 -8 292 0\n")
    assert ideal == single
    assert ideal.initial.v.as_data() == {"z": [0, 600], "values": [-9, -8]}
    assert ideal.site.surface_pressure == 97000


@pytest.mark.parametrize(
    ("name", "z", "theta", "v", "pressure"),
    [("les", 25, 300, 0, 1e5), ("scm", 200, 286, -9, 97200)],
)
def test_wrf_soundings(shared_data, name, z, theta, v, pressure):
    """The first level of each file."""
    path = shared_data / f"soundings/wrf_{name}_input_sounding"
    case = scm.load_case("gabls1", {"initial.file": path}, ignore="moisture")
    found = [np.interp(z, p.z, p.values[0]) for p in (case.initial.theta, case.initial.v)]
    assert (*found, case.site.surface_pressure) == (theta, v, pressure)


@pytest.fixture
def first_half(scm_command):
    words = ["--set", "duration=4 h", "--set", "solver.tolerance=1e-5", "--no-plot"]
    assert scm_command("run", "gabls1", "-o", "first.nc", *words)[0] == 0
    return Path("first.nc")


def test_output_reruns_to_the_same_numbers(first_half):
    xr.testing.assert_allclose(scm.run(first_half), xr.load_dataset(first_half), rtol=0, atol=0)


def test_continued_run_ends_where_the_whole_run_does(first_half):
    changes = {"initial.file": first_half, "duration": "5 h", "solver.tolerance": 1e-5}
    second = scm.run(scm.load_case("gabls1", changes | {"surface.theta.start": 264}))
    whole = scm.run(scm.load_case("gabls1", {"solver.tolerance": 1e-5}))
    for name in ("u", "v", "theta"):
        assert_allclose(second[name][-1], whole[name][-1], atol=1e-3)
    assert second.time[-1] == whole.time[-1]


def test_continuing_with_the_forcing_set_back_is_pointed_out(first_half):
    with pytest.warns(scm.ModelWarning, match=r"surface\.theta: .* same forcing again"):
        scm.load_case({"base": first_half, "initial": {"file": first_half}})


@pytest.mark.parametrize(
    "words", [["first.nc"], ["gabls1", "--set", "initial.file=first.nc"], ["based.yaml"]]
)
@pytest.mark.filterwarnings("ignore::scm.ModelWarning")
def test_output_cannot_overwrite_the_file_that_the_run_starts_from(first_half, scm_command, words):
    Path("based.yaml").write_text("base: first.nc\n")
    before = first_half.read_bytes()
    status, _, errors = scm_command("run", *words, "-o", "./first.nc")
    assert (status, first_half.read_bytes()) == (2, before)
    assert "would be overwritten" in errors


def test_series_from_a_file_may_repeat(load):
    rows = "time (h),H\n0,10\n1,20\n2,10\n"
    assert (
        load(rows, "surface.heat_flux", column="H", repeat="2 h").surface.heat_flux.repeat == 7200
    )


@pytest.mark.parametrize("command", [["run"], ["sweep", "--vary", "surface.z0m=0.1,0.2"]])
def test_copy_of_a_bundled_case_that_is_not_used_is_mentioned_once(scm_command, command):
    assert scm_command("cases", "gabls1")[0] == 0
    words = [*command[1:], "--set", "duration=10 min", "--no-plot"]
    assert scm_command(command[0], "gabls1", *words)[2].count("gabls1.yaml in this folder") == 1
    assert "not used" not in scm_command(command[0], "gabls1.yaml", *words)[2]


@pytest.mark.parametrize("others", [["b.yaml"], ["mast.csv"]])
def test_list_of_bases_with_a_case_in_it_is_refused(tmp_path, monkeypatch, others):
    monkeypatch.chdir(tmp_path)
    for name in ("a.yaml", *others):
        (tmp_path / name).write_text("base: gabls1\n")
    for base in (["a.yaml", *others], [*others, "a.yaml"]):
        with pytest.raises(scm.InputError, match="is a case, and only data files can be joined"):
            scm.load_case({"base": base})
    assert scm.load_case({"base": ["a.yaml"]}).duration == 9 * 3600


def test_period_of_zero_beside_a_file_asks_for_no_repeat(tmp_path):
    (path := tmp_path / "flux.csv").write_text("time (h),H\n0,-10\n6,-20\n12,-10\n")
    given = {"file": path, "column": "H", "max_gap": "1 h", "repeat": 0}
    assert scm.load_case("gabls1", {"surface.heat_flux": given}).surface.heat_flux.repeat is None


def test_earlier_run_in_memory_takes_no_key_of_a_mast():
    run = scm.run(scm.load_case("gabls1", {"duration": "10 min"}))
    with pytest.warns(scm.ModelWarning) as said:
        scm.load_case("gabls1", {"initial": {"file": run, "max_gap": "1 h"}})
    assert any("`max_gap` has no effect" in str(each.message) for each in said)
