import runpy

import numpy as np
import pytest
import xarray as xr
from conftest import ROOT
from matplotlib.text import Text

import scm
from scm.studies.references import default_reference, load_reference
from scm.studies.references.built_in import BUILT_IN, belongs_to, built_in_reference, table_paths

CASE = scm.load_case("gabls1")


def from_text(tmp_path, text, case=CASE):
    (tmp_path / "ref.csv").write_text(text, encoding="utf-8")
    return load_reference(tmp_path / "ref.csv", case)


def test_les_bulk_figures_are_those_of_the_archive():
    """Expected: an independent reduction of the archive, given in the reference data's README."""
    les = built_in_reference("gabls1_les")
    expected = {
        "ustar": (0.269, 0.016, 5e-4),
        "surface_wtheta": (-0.0116, 0.0014, 1.5e-4),  # that reduction has set E's surface flux
        "bl_height": (180, 15, 0.5),
        "jet_speed": (9.55, 0.08, 5e-3),
        "jet_height": (173, 16, 0.5),
        "wind_angle": (36.0, 1.9, 0.05),
    }
    for name, (mean, spread, rounding) in expected.items():
        found = les.series[name].item(), les.series[f"{name}_spread"].item()
        assert found == pytest.approx((mean, spread), abs=rounding)
    assert les.windows.tolist() == [[8 * 3600, 9 * 3600]]
    assert les.z.tolist() == list(range(10, 301, 10))
    assert les.profiles["sigma_theta"][0, 4] == pytest.approx(0.071, abs=5e-4)
    assert les.profiles["sigma_w"][0, 4] == pytest.approx(0.278, abs=1e-3)


def test_les_tables_are_what_the_script_makes(shared_data, tmp_path):
    script = runpy.run_path(str(ROOT / "data_scripts" / "make_references.py"))
    script["make_tables"](shared_data, tmp_path)
    for table in (table for name in BUILT_IN for table in table_paths(name)):
        assert (tmp_path / table.name).read_text() == table.read_text()


@pytest.mark.parametrize("name", BUILT_IN)
def test_each_reference_belongs_to_its_case_alone(name):
    case = scm.load_case(BUILT_IN[name].case, {"name": "mine", "grid.levels": 50})
    assert [other for other in BUILT_IN if belongs_to(other, case)] == [name]


@pytest.mark.parametrize(
    "changes",
    [
        {"name": "mine", "start": "2020-05-01 18:00"},
        {"grid": {"top": 350, "levels": 40, "first_spacing": 2}},
        {"closure": "louis", "solver.tolerance": 1e-4, "output.interval": "1 h"},
        {"site": {"latitude": 73}, "surface.z0h": None},
        {"surface.theta": {"time": [0, "9 h"], "values": [265, 262.75]}},
        {"forcing.theta_advection": 0},
    ],
)
def test_gabls1_is_known_by_its_physics(changes):
    assert belongs_to("gabls1_les", scm.load_case(CASE, changes))


@pytest.mark.parametrize(
    "changes",
    [
        {"forcing.geostrophic_u": 8.1},
        {"forcing.geostrophic_v": 0.1},
        {"forcing.geostrophic_u": {"time": [0, "4 h", "9 h"], "values": [8, 9, 8]}},
        {"initial.u": 7},
        {"initial.theta": 265},
        {"surface.theta.rate": "-0.26 K/h"},
        {"surface.wtheta": -0.01},
        {"surface.z0h": 0.01},
        {"surface.ustar": 0.27},
        {"site.latitude": -73},
        {"site.reference_theta": 300},
        {"duration": "12 h"},
        {"forcing.vertical_velocity": -0.001},
        {"forcing.nudging.u": {"target": 8, "timescale": "1 h"}},
    ],
)
def test_other_physics_has_no_default_reference(changes):
    assert default_reference(scm.load_case(CASE, changes)) is None


@pytest.mark.filterwarnings("ignore::scm.ModelWarning")
@pytest.mark.parametrize("form", ["DEF", "SCM"])
def test_dephy_gabls1_is_gabls1(shared_data, form):
    assert belongs_to(
        "gabls1_les", scm.load_case(shared_data / "dephy" / f"GABLS1_REF_{form}_driver.nc")
    )


@pytest.mark.parametrize(("wind", "shown"), [(8, True), (9, False)])
def test_run_figure_shows_the_les_only_for_gabls1(wind, shown):
    run = scm.run(scm.load_case(CASE, {"name": "x", "forcing.geostrophic_u": wind}))
    run.attrs["case"] = run.attrs["case"].replace("sorbjan", "a_plugin_that_is_not_loaded")
    assert any("LES" in text.get_text() for text in scm.plot(run).findobj(Text)) == shown


def test_les_for_another_set_up_warns():
    with pytest.warns(scm.ModelWarning, match="not that of gabls1"):
        load_reference("gabls1_les", scm.load_case(CASE, {"initial.u": 5}))


def test_table_units_gaps_and_times(tmp_path):
    """Expected by definition: -8.15 °C is 265 K, and a spread of 0.5 °C is 0.5 K."""
    reference = from_text(
        tmp_path,
        "time (h),height (km),theta (degC),theta_spread (degC),u\n"
        "3,0.05,,,6\n9,0.1,-8.15,0.5,\n9,0.05,-9.15,0.5,4\n",
    )
    assert reference.windows.tolist() == [[10800, 10800], [32400, 32400]]
    assert reference.z.tolist() == [50, 100]
    np.testing.assert_allclose(reference.profiles["theta"], [[np.nan] * 2, [264, 265]])
    np.testing.assert_allclose(reference.profiles["theta_spread"][1], 0.5)
    np.testing.assert_allclose(reference.profiles["u"], [[6, np.nan], [4, np.nan]])


def test_unused_column_warns(tmp_path):
    with pytest.warns(scm.ModelWarning, match="not used: thetta"):
        from_text(tmp_path, "z,u,thetta\n10,3,264\n20,4,264\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("level,u\n1,3\n2,4\n", "no wind or temperature at a known height"),
        ("z,ozone\n10,3\n20,4\n", "has none of u, v"),
        ("z,theta\n10,-9\n20,-8\n", "line 2, column .theta.: theta is outside"),
        ("z,u\n10,3\n10,4\n", "line 3, .* a second, different u"),
        ("z,u,v\n10,3,1\n20,3,1\n,4,1\n", "line 4, .* has no height"),
        ("z,wtheta (m)\n10,-3\n20,-2\n", "column 'wtheta"),
        ("z,u,v_spread\n10,3,1\n20,4,1\n", "v_spread and v"),
        ("time (h),z,u\n10,10,3\n10,20,4\n", "covers 10 to 10 h"),
        ("time_start (h),z,u\n8,10,3\n8,20,4\n", "no column 'time_end'"),
        ("time_start (h),time_end (h),z,u\n9,8,10,3\n", "is before its start"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    with pytest.raises(scm.InputError, match=message):
        from_text(tmp_path, text)


@pytest.mark.filterwarnings("error::scm.ModelWarning")
def test_netcdf_with_standard_names_and_time_bounds(tmp_path):
    time = {"units": "hours since 2000-01-01 00:00", "bounds": "limits"}
    xr.Dataset(
        {
            "ua": (("lev", "time"), [[5.0], [3.0]], {"standard_name": "eastward_wind"}),
            "limits": (("time", "edge"), [[7.0, 9.0]]),
        },
        {
            "lev": ("lev", [0.2, 0.1], {"standard_name": "height", "units": "km"}),
            "time": ("time", [8.0], time),
        },
    ).to_netcdf(tmp_path / "ref.nc")
    reference = load_reference(tmp_path / "ref.nc", CASE)
    assert reference.windows.tolist() == [[7 * 3600, 9 * 3600]]
    assert reference.z.tolist() == [100, 200]
    assert reference.profiles["u"].tolist() == [[3, 5]]


def test_netcdf_with_another_dimension_is_refused():
    ensemble = xr.Dataset({"u": (("member", "z"), np.ones((2, 2)))}, {"z": [10.0, 20.0]})
    with pytest.raises(scm.InputError, match="varies along member"):
        load_reference(ensemble, CASE)


@pytest.mark.parametrize(
    ("header", "cells", "window"),
    [
        ("time", "30600", [30600, 30600]),
        ("time_start,time_end", "0,3600", [0, 3600]),
        ("timestamp", "2000-01-02 08:30", [117000, 117000]),
        ("date,time", "2000-01-02,08:30", [117000, 117000]),
    ],
)
def test_ways_to_give_the_time(tmp_path, header, cells, window):
    """By hand: the case starts on 2000-01-01 at midnight, and 32.5 h are 117000 s."""
    case = scm.load_case(CASE, {"duration": "36 h", "start": "2000-01-01"})
    assert from_text(tmp_path, f"{header},z,u\n{cells},10,3\n", case).windows.tolist() == [window]


@pytest.mark.parametrize("time", ["9", "540", "0830", "30000.25"])
@pytest.mark.filterwarnings("ignore:.*labelled in seconds")
def test_bare_times_that_may_not_be_seconds(tmp_path, time):
    with pytest.raises(scm.InputError, match="have no unit"):
        from_text(tmp_path, f"time,z,u\n{time},10,3\n")


def test_a_dataset_with_capitals_and_other_profiles():
    given = xr.Dataset({"U": ("Z", [3.0, 5]), "O3": ("Z", [30.0, 40])}, {"Z": [10, 50]})
    with pytest.warns(scm.ModelWarning, match="not used: O3[.]"):
        assert load_reference(given, CASE).profiles["u"].tolist() == [[3, 5]]
    with pytest.raises(scm.InputError, match="to_xarray"):
        load_reference(given.to_dataframe(), CASE)


def test_a_flux_that_the_file_counts_downward_is_turned(tmp_path):
    flux = ("z", [0.01, 0.005, 1.5], {"positive": "down", "valid_max": 1.0})
    reference = load_reference(xr.Dataset({"wtheta": flux}, {"z": [10, 50, 90]}), CASE)
    assert reference.profiles["wtheta"].tolist() == [[-0.01, -0.005]]
    table = "# heat fluxes are positive downward\nz,wtheta\n10,0.01\n50,0.005\n"
    assert from_text(tmp_path, table).profiles["wtheta"].tolist() == [[-0.01, -0.005]]
