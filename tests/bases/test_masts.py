"""A mast, and any NetCDF variable, as forcing. Expected values are those written into the files."""

import warnings
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scm
from scm.case.varying import sample
from validation import land, swift

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")
TIMES = pd.date_range("2024-05-31 18:00", periods=13, freq="30min")
HOURS = np.arange(13) / 2
MAST = {"file": "mast.csv"}
CASE = {
    "duration": "3 h",
    "site": {"latitude": 52},
    "grid": {"top": 400, "levels": 20},
    "initial": MAST,
    "forcing": {"geostrophic_u": 8},
    "surface": {"z0m": 0.1, "wtheta": 0},
}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def mast(name="mast.csv", rows=slice(None), **changes):
    """An easterly wind that freshens by 0.5 m/s an hour, in air that cools by 1 K an hour."""
    columns = {"time": TIMES, "ws_10m": 4 + HOURS / 2, "ws_90m": 8 + HOURS / 2, "wd_10m": 90}
    columns |= {"wd_90m": 90, "T_2m (degC)": 15 - HOURS, "T_90m (degC)": 16 - HOURS}
    columns |= {"q_2m (g/kg)": 6, "q_90m (g/kg)": 5, "tskin (degC)": 13 - HOURS}
    columns |= {"sw_in": 0, "lw_in": 300 + HOURS, "H": -20 - HOURS}
    table = pd.DataFrame({k: v for k, v in (columns | changes).items() if v is not None})
    table.iloc[rows].to_csv(name, index=False)


def load(**keys):
    return scm.load_case(CASE, keys)


def said(**keys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        case = load(**keys)
    return case, "\n".join(str(warning.message) for warning in caught)


def at(quantity, hours, z=0.0):
    return np.ravel(sample(quantity, 3600.0 * np.atleast_1d(hours), np.atleast_1d(z)))


def test_a_mast_starts_a_run_at_its_time_and_pressure():
    mast(**{"p (hPa)": 850})
    case, notes = said(start="2024-05-31 19:15", **{"surface.wq": 0})
    assert case.site.surface_pressure == 85000
    assert at(case.initial.u, 0, [0, 10, 90, 400]) == pytest.approx(
        [-4.625, -4.625, -8.625, -8.625]
    )
    theta = (273.15 + np.array([13.75, 14.75]) + 0.00976 * np.array([2, 90])) / 0.85 ** (2 / 7)
    assert at(case.initial.theta, 0, [2, 90]) == pytest.approx(theta, abs=0.01)
    assert at(case.initial.q, 0, [2, 90]) == pytest.approx([6e-3, 5e-3])
    assert "highest level is at 90 m" in notes
    assert load().start == datetime(2024, 5, 31, 18)


def test_each_key_takes_its_own_quantity():
    mast()
    nudge = {"target": MAST, "timescale": "1 h"}
    case = load(
        forcing={"geostrophic_u": MAST | {"height": 90}, "nudging": {"u": nudge, "q": nudge}},
        surface={"land": "grass"},
        radiation={"shortwave_down": MAST, "longwave_down": MAST},
    )
    assert at(case.forcing.geostrophic_u, 2, [5, 300]) == pytest.approx(-9)
    assert at(case.forcing.nudging.u.target, 2, [10, 90]) == pytest.approx([-5, -9])
    assert at(case.forcing.nudging.q.target, 2, 90) == pytest.approx(5e-3)
    assert at(case.radiation.longwave_down, 2) == pytest.approx(302)
    for key, given, expected in (
        ("temperature", MAST, 284.15),
        ("temperature", MAST | {"height": "2 m"}, 286.15),
        ("heat_flux", MAST, -22),
    ):
        surface = load(**{f"surface.{key}": given}).surface
        assert at(getattr(surface, key), 2) == pytest.approx(expected)


def test_the_held_wind_is_the_masts_and_the_output_needs_no_file():
    mast()
    keys = {"forcing.target_wind": {"z": 30, "u": MAST, "v": MAST}, "surface.temperature": MAST}
    run, whole = (scm.run(load(duration=length, **keys)) for length in ("3 h", "4 h"))
    # 30 m lies midway between 10 and 90 m in ln z.
    assert run.u.interp(z=30)[-1] == pytest.approx(-7.5, abs=1e-3)
    Path("mast.csv").unlink()
    assert np.array_equal(scm.run(run).u, run.u)
    rest = scm.run(scm.load_case({"continue_from": run, "duration": "4 h"}))
    assert rest.theta[-1].values == pytest.approx(whole.theta[-1].values, abs=0.01)


def test_a_gap_in_the_direction_is_bridged_through_north():
    veering = np.where(HOURS == 1, np.nan, (340 + 20 * HOURS) % 360)
    mast(wd_10m=veering, wd_90m=veering)
    given = MAST | {"max_gap": "1 h"}
    held = load(**{"forcing.target_wind": {"z": 90, "speed": given, "direction": given}})
    wind = held.forcing.target_wind
    assert [*at(wind.u, 1), *at(wind.v, 1)] == pytest.approx([0, -8.5], abs=1e-3)


def test_one_vane_serves_every_height_and_none_is_said():
    mast(wd_10m=None, wd_90m=180)
    assert at(load().initial.v, 0, [10, 90]) == pytest.approx([4, 8])
    mast(wd_10m=None, wd_90m=None)
    case, notes = said()
    assert at(case.initial.u, 0, [10, 90]) == pytest.approx([4, 8])
    assert "no wind direction" in notes


@pytest.mark.parametrize(("stamps", "hour"), [("start", 1.25), ("end", 0.75), ("middle", 1)])
def test_a_mean_stands_at_the_middle_of_its_period(stamps, hour):
    mast()
    given = MAST | {"layout": {"stamps": stamps}}
    assert at(load(**{"surface.heat_flux": given}).surface.heat_flux, hour) == pytest.approx(-21)


def test_a_file_of_longer_means_keeps_its_own_middles():
    mast(H=None)
    pd.DataFrame({"time": TIMES[::2], "H": -20 - HOURS[::2]}).to_csv("hourly.csv", index=False)
    given = {"file": ["mast.csv", "hourly.csv"], "layout": {"stamps": "start"}}
    assert at(load(**{"surface.heat_flux": given}).surface.heat_flux, 1.5) == pytest.approx(-21)


@pytest.mark.parametrize("column", [{}, {"column": "H"}], ids=["by name", "column"])
@pytest.mark.parametrize("lost", ["cells", "rows"])
def test_gaps_are_bridged_up_to_the_stated_length(lost, column):
    good = ~np.isin(HOURS, [1, 1.5])
    mast(rows=good) if lost == "rows" else mast(H=np.where(good, -20 - HOURS, np.nan))
    message = "between 2024-05-31 18:30 and 2024-05-31 20:00.*`max_gap: 60 min`"
    with pytest.raises(scm.InputError, match=message):
        load(**{"surface.heat_flux": MAST | column | {"max_gap": "59 min"}})
    case = load(**{"surface.heat_flux": MAST | column | {"max_gap": "60 min"}})
    assert at(case.surface.heat_flux, [1, 1.5]) == pytest.approx([-21, -21.5])


def test_a_gap_after_the_run_only_ends_the_series():
    mast(H=np.where(HOURS == 4, np.nan, -20))
    assert load(**{"surface.heat_flux": MAST}).surface.heat_flux.time[-1] == 3.5 * 3600


def test_a_dead_sensor_is_left_out_and_said():
    mast(ws_40m=np.where(HOURS > 4, 7, np.nan), wd_40m=90)
    case, notes = said()
    assert case.initial.u.z.tolist() == [0, 10, 90, 400]
    assert "no values at 40 m at the start" in notes


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"start": "2024-05-31 12:00"}, "begins at 2024-05-31 18:00, after the run does"),
        ({"duration": "9 h", "surface.heat_flux": MAST}, "ends at 2024-06-01 00:00, before"),
        ({"surface.latent_heat_flux": MAST}, "gives no latent_heat_flux"),
        ({"forcing.geostrophic_u": MAST}, "give `height: 90`"),
        ({"forcing.geostrophic_u": MAST | {"z": 90}}, "write `height` in place of `z`"),
        ({"forcing.geostrophic_u": MAST | {"height": 200}}, "at 10, 90 m, and not at 200 m"),
        ({"surface.heat_flux": MAST | {"height": 2}}, "has no heights. Remove `height`"),
        ({"surface.heat_flux": MAST | {"max_gap": "long"}}, "max_gap: "),
        ({"forcing.u_advection": MAST}, "say which column"),
        ({"initial.file": "masts/*.csv"}, r"no file matches masts/\*.csv"),
        ({"initial": {"u": 5, "theta": 290, "max_gap": 60}}, "initial.max_gap"),
    ],
)
def test_what_cannot_serve_is_named(keys, message):
    mast()
    with pytest.raises(scm.InputError, match=message):
        load(**keys)


def test_files_and_their_layout_lie_beside_the_case():
    Path("site [1]").mkdir()
    for name, rows in (("a", slice(3)), ("b", slice(3, None))):
        mast(f"site [1]/{name}.csv", rows, ws_90m=None, top=9.0)
    Path("site [1]/names.yaml").write_text("columns: {top: {quantity: speed, height: 90}}")
    Path("site [1]/case.yaml").write_text(
        "base: gabls1\nduration: 3 h\ninitial: &mast {file: '*.csv', layout: names.yaml}\n"
        "surface: {temperature: {<<: *mast, file: [a.csv, b.csv]}}"
    )
    case = scm.load_case("site [1]/case.yaml")
    assert at(case.initial.u, 0, 90) == pytest.approx(-9)
    assert at(case.surface.temperature, 2.5) == pytest.approx(283.65)
    assert {"a.csv", "b.csv", "names.yaml"} <= {path.name for path in case.files}


def test_a_long_table_of_many_times_is_a_mast():
    rows = [
        (time, z, z / 10 + hour, 0, 290)
        for time, hour in zip(TIMES, HOURS, strict=True)
        for z in (10, 50)
    ]
    pd.DataFrame(rows, columns=["time", "z", "u", "v", "theta"]).to_csv("mast.csv", index=False)
    assert at(load(start="2024-05-31 20:00").initial.u, 0, [10, 50]) == pytest.approx([3, 7])


def write_model(name="model.nc", rows=slice(None), axis="z"):
    z = np.array([500.0, 200, 5])
    heating = (axis, "time"), z[:, None] / 100 + HOURS, {"units": "K/day"}
    skin = "time", 20 - HOURS, {"units": "degC"}
    data = xr.Dataset(
        {"heating": heating, "skin": skin}, {"time": TIMES, axis: (axis, z, {"units": "m"})}
    )
    data.isel(time=rows).to_netcdf(name)


def test_any_netcdf_variable_on_time_and_height():
    mast()
    write_model("a.nc", slice(4), "eta")
    write_model("b.nc", slice(3, None), "eta")
    heating, skin = ({"file": ["a.nc", "b.nc"], "column": name} for name in ("heating", "skin"))
    with pytest.raises(scm.InputError, match="add `z: NAME`"):
        load(**{"forcing.theta_advection": heating})
    case = load(**{"forcing.theta_advection": heating | {"z": "eta"}, "surface.temperature": skin})
    assert at(case.forcing.theta_advection, 2.25, [5, 300]) * 86400 == pytest.approx([2.3, 5.25])
    assert at(case.surface.temperature, 2.25) == pytest.approx(290.9)


@pytest.mark.parametrize(
    ("key", "column", "message"),
    [
        ("forcing.theta_advection", "heatin", "Did you mean 'heating'"),
        ("forcing.u_advection", "heating", "Give its `units`"),
        ("initial.theta", "skin", "has no heights"),
    ],
)
def test_a_variable_that_does_not_fit_is_named(key, column, message):
    mast()
    write_model()
    with pytest.raises(scm.InputError, match=message):
        load(**{key: {"file": "model.nc", "column": column}})


def test_a_named_flux_keeps_the_sign_that_its_file_states():
    mast()
    attrs = {"units": "W m-2", "standard_name": "surface_downward_sensible_heat_flux"}
    xr.Dataset({"f": ("time", 20 + HOURS, attrs)}, {"time": TIMES}).to_netcdf("flux.nc")
    given = {"file": "flux.nc", "column": "f"}
    assert at(load(**{"surface.heat_flux": given}).surface.heat_flux, 1) == pytest.approx(-21)
    given |= {"layout": {"positive": {"heat_flux": "up"}}}
    assert at(load(**{"surface.heat_flux": given}).surface.heat_flux, 1) == pytest.approx(21)


def test_the_sun_needs_the_masts_time_zone():
    mast()
    keys = {"site.longitude": 5, "radiation": "clear_sky"}
    assert "`layout: {utc_offset: 0}`" in said(**keys)[1]
    case, notes = said(**keys, **{"initial.layout": {"utc_offset": 2}})
    assert case.start == datetime(2024, 5, 31, 16)
    assert "time zone" not in notes


def test_the_cabauw_case_is_short_and_holds_the_observations(shared_data):
    assert len(land.TEN_DAYS.read_text("utf-8").splitlines()) <= 25
    case, observed = scm.load_case(land.TEN_DAYS), land.read_cabauw(shared_data / "cabauw")
    hours, top = observed.time.values / 3600, observed.sel(z=200)
    assert at(case.radiation.shortwave_down, hours) == pytest.approx(observed.SWD.values, abs=1e-3)
    eastward = -top.F * np.sin(np.radians(top.D))
    assert at(case.forcing.nudging.u.target, hours, 600) == pytest.approx(eastward.values, abs=1e-4)


def test_swift_is_closer_to_the_tower_than_wrf(shared_data):
    assert swift.closure_error("unified_edmf") < swift.wrf_error() == pytest.approx(3.1, abs=0.05)
