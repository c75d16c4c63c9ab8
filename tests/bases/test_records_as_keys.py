"""Keys that take a station's records. Expected values are those written into each file."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import scm

INPUTS = Path(__file__).parents[1] / "inputs" / "inputs"
CASE = {
    "start": "2024-04-06 07:00",
    "duration": "1 h",
    "site": {"latitude": 47},
    "grid": {"top": 200, "levels": 16},
    "initial": {"u": 5, "theta": 285},
    "surface": {"z0m": 0.05, "heat_flux": 0},
}


def load(changes):
    with warnings.catch_warnings(action="ignore", category=scm.ModelWarning):
        return scm.load_case(CASE, changes)


def at(series, seconds):
    return np.interp(seconds, series.time, series.values[:, 0])


@pytest.mark.parametrize(
    "more", [{}, {"column": "H"}, {"layout": {"columns": {"wind_speed": {"height": 2}}}}]
)
def test_eddypros_means_end_at_their_stamps(more):
    """40 W/m² for 06:30-07:00, and 80 for 07:00-07:30."""
    case = load({"surface.heat_flux": {"file": INPUTS / "eddypro.csv", **more}})
    assert at(case.surface.heat_flux, 0) == 60


def test_a_named_column_keeps_its_periods(tmp_path):
    (path := tmp_path / "flux.csv").write_text(
        "TIMESTAMP_START,TIMESTAMP_END,H\n"
        "202404060700,202404060730,0\n202404060730,202404060800,40\n"
    )
    flux = {"file": path, "column": "H", "time": "TIMESTAMP_START", "units": "W/m2"}
    assert_allclose(at(load({"surface.heat_flux": flux}).surface.heat_flux, [0, 2700]), [0, 40])


def test_a_key_of_the_surface_needs_no_wind(tmp_path):
    (path := tmp_path / "skin.csv").write_text(
        "time,tskin (K),Spd10mN,Spd10mS\n2024-04-06 07:00,265,1,2\n2024-04-06 08:00,263,1,2\n"
    )
    case = load({"surface": {"heat_flux": None, "z0m": 0.05, "temperature": {"file": path}}})
    assert at(case.surface.temperature, 1800) == 264


def test_nodes_may_be_any_distance_apart_and_other_columns_do_no_harm(tmp_path):
    (path := tmp_path / "nodes.csv").write_text(
        "time,height,H\n0,90,0\n60,95,1\n120,80,2\n3600,70,3\n"
    )
    flux = load({"surface.heat_flux": {"file": path, "column": "H"}}).surface.heat_flux
    assert flux.as_data() == {"time": [0, 60, 120, 3600], "values": [0, 1, 2, 3]}


def test_the_held_wind_has_the_vanes_direction():
    mast = {"file": INPUTS / "rotated_wind.csv"}
    held = {"z": 20, "u": mast | {"height": 3}, "v": mast | {"height": 3}}
    wind = load({"start": "2024-08-16 10:00", "forcing.target_wind": held}).forcing.target_wind
    u, v = at(wind.u, [0, 3600]), at(wind.v, [0, 3600])
    assert_allclose(np.degrees(np.arctan2(-u, -v)), [40, 45])


def test_a_local_clock_is_questioned():
    sun = {"file": INPUTS / "local_sun.csv"}
    site = {"site.latitude": 36.6, "site.longitude": -97.5, "start": "2021-07-01 12:00"}
    with pytest.raises(scm.InputError, match="utc_offset: -6"):
        load(site | {"initial": sun})


@pytest.fixture
def gappy(tmp_path):
    """The anemometer at 15 m dies just before the run, and the one at 5 m drops out during it."""
    time = pd.date_range("2024-04-06 06:00", periods=19, freq="10min")
    minutes = 10 * np.arange(19) - 60
    winds = {f"ws_{z}m": np.full(19, z / 10 + 2) for z in (5, 15, 55, 90)}
    winds["ws_15m"][minutes >= -10] = winds["ws_5m"][minutes == 30] = np.nan
    pd.DataFrame({"time": time, **winds}).to_csv(tmp_path / "mast.csv", index=False)
    return {"file": tmp_path / "mast.csv"}


def test_a_sensor_that_died_before_the_run_is_left_out(gappy):
    with pytest.warns(scm.ModelWarning) as caught:
        case = scm.load_case(CASE, {"initial": gappy | {"theta": 285}})
    assert any("no values at 15 m" in str(each.message) for each in caught)
    assert case.initial.u.z.tolist() == [0, 5, 55, 90, 200]


@pytest.mark.parametrize(
    "confined",
    [
        {"timescale": 600, "above": 55},
        {"rate": {"z": [0, 55, 60, 200], "values": [0, 0, 1e-3, 1e-3]}},
    ],
)
def test_gaps_below_the_nudging_do_not_matter(gappy, confined):
    target = load({"forcing.nudging.u": {"target": gappy, **confined}}).forcing.nudging.u.target
    assert_allclose(np.interp([55, 90], target.z, target.values[3]), [7.5, 11])
    with pytest.raises(scm.InputError, match="at 5 m has a gap"):
        load({"forcing.nudging.u": {"target": gappy, "timescale": 600}})


def test_all_of_cases99_starts_a_day_as_that_days_file_does(shared_data):
    def initial(pattern):
        files = {"file": sorted((shared_data / "cases99").glob(pattern))}
        return load({"start": "1999-10-07 00:02:30", "initial": files}).initial

    assert initial("cases.99100[67].nc") == initial("cases.991007.nc")
