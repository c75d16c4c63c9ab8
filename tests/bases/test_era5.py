"""ERA5 as a case. Expected values are those of the analytic flow in era5_files.py, or a file's."""

import re
import warnings
import zipfile
from datetime import datetime
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from era5_files import LEVELS, RADIUS, Flow, G, R, create, sunshine

import scm
from scm.case.varying import sample
from scm.inputs.era5 import file as era5_file

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")
FLOW = Flow()
CHEAP = {"closure": "unified", "grid": {"top": 2500, "levels": 24, "first_spacing": 8}}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(files, flow=FLOW, ignore=(), **keys):
    site = {"latitude": flow.latitude, "longitude": flow.longitude}
    return scm.load_case({"base": files, "site": site}, keys, ignore=ignore)


def both(flow=FLOW, **options):
    return [flow.write_levels("pl.nc", **options), flow.write_surface("sl.nc", **options)]


def said(*arguments, **keys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        case = load(*arguments, **keys)
    return case, "\n".join(str(warning.message) for warning in caught)


def at(quantity, hours, z=0.0):
    return np.ravel(sample(quantity, 3600.0 * np.atleast_1d(hours), np.atleast_1d(z)))


def exact(flow, hour, z):
    """The forcing z metres above the ground, by small differences along a pressure surface."""
    here, step = (flow.latitude, flow.longitude), 1e-4
    pressure = flow.pressure(flow.ground + z)

    def air(north=0.0, east=0.0):
        fields = flow.air(hour, pressure, here[0] + north, here[1] + east)
        return fields | {"theta": fields["t"] * (1e5 / pressure) ** (2 / 7)}

    dy = 2 * RADIUS * np.radians(step)
    dx = dy * np.cos(np.radians(here[0]))
    by_x = {k: (air(east=step)[k] - air(east=-step)[k]) / dx for k in air()}
    by_y = {k: (air(north=step)[k] - air(north=-step)[k]) / dy for k in air()}
    f, now = 2 * 7.292115e-5 * np.sin(np.radians(here[0])), air()
    return {
        "geostrophic_u": -by_y["z"] / f,
        "geostrophic_v": by_x["z"] / f,
        "vertical_velocity": -now["w"] * R * now["t"] * (1 + 0.608 * now["q"]) / (pressure * G),
        **{
            f"{name}_advection": -now["u"] * by_x[name] - now["v"] * by_y[name]
            for name in ("u", "v", "theta", "q")
        },
    }


@pytest.mark.parametrize("old", [False, True], ids=["present", "older"])
@pytest.mark.parametrize("place", [(51.97, 4.93), (-33.9, 151.2), (51.5, -0.1), (-40.1, 0.05)])
def test_forcing_of_an_analytic_flow_is_right_to_one_per_cent(place, old):
    flow = Flow(*place)
    forcing = load(both(flow, old=old), flow).forcing
    z = np.array([200.0, 700, 1500, 3000])
    for hour in (0, 4.5):
        for key, expected in exact(flow, hour, z).items():
            assert at(getattr(forcing, key), hour, z) == pytest.approx(expected, rel=0.01), key


@pytest.mark.parametrize("longitude", [-0.1, 359.9, 0.2, 179.9, -180])
def test_a_place_on_the_seam_of_a_global_file(longitude):
    flow = Flow(-45, longitude)
    first = 0 if abs(longitude % 360 - 180) > 90 else -180
    grid = flow.grid()[0], np.arange(first, first + 360, 0.25)
    files = both(flow, grid=grid, hours=[0, 1])
    forcing = load(files, flow).forcing
    for key, expected in exact(flow, 0, 1000.0).items():
        assert at(getattr(forcing, key), 0, 1000.0) == pytest.approx(expected, rel=0.01), key


def test_near_the_equator_the_pressure_force_joins_the_advection():
    flow = Flow(2, 30)
    forcing, expected = load(both(flow), flow).forcing, exact(flow, 0, 1000.0)
    force = -2 * 7.292115e-5 * np.sin(np.radians(2)) * expected["geostrophic_v"]
    assert forcing.geostrophic_u == forcing.geostrophic_v == 0
    assert at(forcing.u_advection, 0, 1e3) == pytest.approx(expected["u_advection"] + force, 0.01)


@pytest.mark.parametrize("without", [{}, {"z": None}, {"sp": None}])
def test_heights_count_from_the_ground_and_buried_levels_are_left_out(without):
    case = load([FLOW.write_levels("pl.nc"), FLOW.write_surface("sl.nc", **without)])
    heights = FLOW.height(100.0 * LEVELS[2:6]) - FLOW.ground
    assert case.initial.u.z[:7] == pytest.approx([0, 2, 10, *heights], abs=1.5)
    assert case.initial.u.values[0, :7] == pytest.approx([4, 4, 4, *(8.42 + 1e-3 * heights)], 1e-3)
    pressure = FLOW.pressure(FLOW.ground)
    assert case.site.surface_pressure == pytest.approx(pressure, abs=10)
    assert at(case.initial.theta, 0, 2.0) == pytest.approx(
        286.92 * (1e5 / pressure) ** (2 / 7), abs=0.02
    )
    assert at(case.forcing.vertical_velocity, 3, 0.0) == 0


def test_buried_levels_of_higher_neighbours_do_not_enter_the_gradients():
    north, east = FLOW.grid()
    ground = np.where(north[:, None] + 0 * east > 52.3, 1300.0, FLOW.ground)
    air = FLOW.air(
        np.arange(7)[:, None, None, None], 100.0 * LEVELS[:, None, None], north[:, None], east
    )
    t = np.where(air["z"] < G * ground, 330, air["t"])
    files = [FLOW.write_levels("pl.nc", t=t), FLOW.write_surface("sl.nc", z=G * ground, sp=None)]
    found = at(load(files).forcing.theta_advection, 0, 400.0)
    assert found == pytest.approx(exact(FLOW, 0, 400.0)["theta_advection"], rel=0.02)


def test_sums_become_fluxes_at_the_middle_of_their_hour_and_upward():
    files = both(hours=range(25))
    radiation = load(files).radiation
    hours = np.array([7.5, 9.5, 15.5])
    assert at(radiation.shortwave_down, hours) == pytest.approx(sunshine(hours), rel=0.005)
    assert radiation.longwave_down == pytest.approx(310)
    surface = load(files, ignore="surface_model").surface
    assert at(surface.heat_flux, [1.5, 9.5]) == pytest.approx(
        [-10, 0.2 * sunshine(9.5) - 10], 0.005
    )
    assert at(surface.latent_heat_flux, 9.5) == pytest.approx(0.3 * sunshine(9.5), rel=0.005)
    assert (surface.z0m, surface.z0h) == (0.2, 0.002)


@pytest.mark.parametrize(("name", "hour"), [("ishf", 2), ("avg_ishf", 1.5), ("msshf", 1.5)])
def test_means_and_instants_keep_their_own_times(name, hour):
    flux = {name: -10.0 * np.arange(7)[:, None, None], "ie": -4e-5}
    files = [FLOW.write_levels("pl.nc"), FLOW.write_surface("sl.nc", only=["sp"], **flux)]
    surface = load(files).surface
    assert at(surface.heat_flux, hour) == pytest.approx(20)
    assert surface.latent_heat_flux == pytest.approx(4e-5 * 2.501e6)


def test_land_takes_what_the_files_know_of_it():
    case, notes = said(both())
    assert (case.surface.land.preset, case.surface.land.albedo) == ("grass", 0.18)
    assert case.initial.soil_temperature.values.ravel().tolist() == [288, 287, 286, 285]
    assert "taken to be grass" in notes
    case, notes = said(both(), **{"surface.land.soil_water": 0.5})
    assert case.surface.land.rain == pytest.approx(0.2)
    assert "taken to be" not in notes
    levels = FLOW.write_levels("pl.nc", hours=range(13))
    assert (
        load([levels, FLOW.write_surface("sl.nc", hours=range(13), sd=0.2)]).surface.land.preset
        == "snow"
    )
    assert "much drier" in said([levels, FLOW.write_surface("sl.nc", hours=range(13), slhf=0.0)])[1]


def test_the_sea_has_its_temperature_and_waves():
    surface = load([FLOW.write_levels("pl.nc"), FLOW.write_surface("sl.nc", lsm=0.0)]).surface
    assert (surface.temperature, surface.z0m, surface.q) == (287, "charnock", "saturated")


def test_without_a_mask_the_sea_is_where_it_has_a_temperature():
    levels = FLOW.write_levels("pl.nc")
    assert load([levels, FLOW.write_surface("sl.nc", lsm=None, sst=np.nan)]).surface.land
    sea = load([levels, FLOW.write_surface("sl.nc", lsm=None, skt=None, sst=285.0)])
    assert sea.surface.temperature == 285


def test_a_coast_says_that_it_is_taken_for_water_and_how_to_get_land():
    east = FLOW.grid()[1]
    levels = FLOW.write_levels("pl.nc")
    coast = [levels, FLOW.write_surface("sl.nc", lsm=np.clip(0.45 + 4 * (east - 5), 0, 1))]
    assert "water, since it is 45% land. For a site on land, give" in said(coast)[1]
    assert "45% land" in said(coast, **{"surface.heat_flux": 50})[1]
    assert "water" not in said(coast, **{"surface.z0m": "charnock"})[1]
    assert load(coast, **{"surface.land": "grass"}).surface.z0m == 0.2
    sea = [levels, FLOW.write_surface("sl.nc", lsm=0.0, fsr=2e-4)]
    assert "water" not in said(sea)[1]
    assert "sets only the water's roughness" in said(sea, **{"surface.z0m": 0.1})[1]
    assert "land gets its roughness of 0.0002 m" in said(sea, **{"surface.land": "grass"})[1]


def test_a_preset_has_its_own_albedo_and_its_short_form_gets_the_rain():
    files = both()
    snow = scm.load_case(load(files), {"surface.land.preset": "snow"})
    assert snow == load(files, **{"surface.land": "snow"})
    assert snow.surface.land.albedo != 0.18
    for land in ("bare_soil", {"preset": "bare_soil"}):
        case = {"base": files, "surface": {"land": land}}
        dry = scm.load_case(case, {"surface.land.soil_water": 0.1})
        assert dry.surface.land.rain == pytest.approx(0.2)
    whole = {"surface.land": {"preset": "bare_soil", "soil_water": 0.1}}
    assert scm.load_case(case, whole) == dry
    assert not scm.load_case(dry, {"surface.land.rain": None}).surface.land.rain


def test_the_users_humidity_ends_the_dryness_of_the_air_and_of_the_ground():
    files = [FLOW.write_levels("pl.nc", q=None), FLOW.write_surface("sl.nc", slhf=-3.6e5)]
    assert "air is dry" in said(files)[1]
    case, notes = said(files, ignore="surface_model", **{"initial.relative_humidity": "50 %"})
    assert "dry" not in notes
    assert case.surface.latent_heat_flux == pytest.approx(100)


def test_each_night_reads_only_the_files_of_its_hours(monkeypatch):
    Path("days").mkdir()
    for day in range(4):
        hours = range(24 * day, 24 * day + 24, 6)
        FLOW.write_levels(f"days/pl{day}.nc", hours=hours)
        FLOW.write_surface(f"days/sl{day}.nc", hours=hours)
    first = load("days/*.nc", duration="6 h")
    opened, real = [], era5_file.opened
    monkeypatch.setattr(era5_file, "opened", lambda *of: opened.append(of[0].name) or real(*of))
    scm.load_case(first, {"surface.land": "snow"})
    assert opened == []
    last = scm.load_case(first, {"start": "2021-06-04 06:00"})
    assert opened == ["pl3.nc", "sl0.nc", "sl3.nc"]  # the ground's height is that of the first day
    assert last == load("days/*.nc", start="2021-06-04 06:00", duration="6 h")


def test_six_hourly_sunshine_at_davos_is_as_wrong_as_the_warning_says(shared_data):
    """Against the hourly file's own sum."""
    place = {"latitude": 46.8, "longitude": 9.83}
    hourly = xr.load_dataset(shared_data / "era5" / "davos_SURF_202001.nc")
    hourly.isel(time=slice(None, None, 6)).to_netcdf("thin.nc")
    files = [shared_data / "era5" / "davos_PLEV_202001.nc", "thin.nc"]
    case, notes = said(files, Flow(**place), duration="30 d")
    true = hourly.ssrd.sel(place, method="nearest")[1:721].mean() / 3600
    error = at(case.radiation.shortwave_down, np.arange(0, 720, 0.25)).mean() / true - 1
    told = re.search(r"one hour in 6.* wrong by about ([-+]\d+)%", notes)
    assert int(told[1]) == pytest.approx(100 * error, abs=4)
    assert error > 0.1


def test_relative_humidity_serves_where_q_is_absent():
    """Saturation at 10 °C is 1228 Pa over water, and at -30 °C 38.0 Pa over ice (Smithsonian)."""
    t = np.where(LEVELS > 600, 283.15, 243.15)[:, None, None]
    files = [FLOW.write_levels("pl.nc", q=None, r=50.0, t=t), FLOW.write_surface("sl.nc")]
    q = at(load(files).initial.q, 0, FLOW.height(np.array([9e4, 5e4])) - FLOW.ground)
    assert q == pytest.approx([0.622 * 614 / 9e4, 0.622 * 19 / 5e4], rel=0.01)


def test_cloud_water_joins_the_state():
    files = [FLOW.write_levels("pl.nc", clwc=4e-4), FLOW.write_surface("sl.nc")]
    cloudy, clear = load(files).initial, load(files, ignore="clouds").initial
    assert at(cloudy.q_total, 0, 1e3) - at(clear.q, 0, 1e3) == pytest.approx(4e-4, rel=1e-3)
    assert at(clear.theta, 0, 1e3) - at(cloudy.theta_l, 0, 1e3) == pytest.approx(1.04, abs=0.02)


def test_nudging_keeps_above_the_boundary_layer_unless_told():
    warm = [FLOW.write_levels("pl.nc"), FLOW.write_surface("sl.nc", t2m=293.0)]
    # θ rises by 4.9 K/km, and so passes that at 2 m near 1040 m; shear and vapour add 200 m.
    rate = load(warm).forcing.nudging.theta.rate
    assert at(rate, 3, [100.0, 1050, 1800, 3000]) * 10800 == pytest.approx([0, 0, 1, 1], abs=1e-3)
    nudging = load(
        warm, **{"forcing.nudging.u.above": 50, "forcing.nudging.v.timescale": "6 h"}
    ).forcing.nudging
    assert (nudging.u.above, nudging.u.timescale) == (50, 10800)
    assert at(nudging.v.rate, 3, [100.0, 3000]) * 21600 == pytest.approx([0, 1], abs=1e-3)
    assert load(warm, **{"forcing.nudging.u.target": 5}).forcing.nudging.u.rate is None
    assert load(warm, **{"forcing.nudging": None}).forcing.nudging is None


def test_a_long_run_is_told_how_to_hold_its_boundary_layer():
    files = both(hours=range(0, 97, 6))
    assert "`theta: {above: 0, timescale: 12 h}`" in said(files)[1]
    held = {"nudging": {"theta": {"above": 0, "timescale": "12 h"}}}
    with pytest.warns(scm.ModelWarning) as caught:
        case = scm.load_case({"base": files, "forcing": held})
    assert case.forcing.nudging.theta.timescale == 43200
    assert not any("drift" in str(warning.message) for warning in caught)


def test_humid_air_has_clouds_and_a_sky_that_sees_them():
    files = both()
    case = load(files, ignore="surface_model")
    assert case.clouds and case.radiation.scheme == "all_sky"
    assert case.closure.name.startswith("unified")
    case = load(files, ignore="surface_model,clouds")
    assert not case.clouds and case.radiation.scheme == "clear_sky"


def test_files_are_joined_by_time_level_and_variable_and_from_an_archive():
    whole = load(both())
    Path("parts").mkdir()
    FLOW.write_levels("parts/late.nc", hours=range(3, 7))
    FLOW.write_levels("parts/low.nc", hours=range(4), levels=LEVELS[:8])
    FLOW.write_levels("parts/high.nc", hours=range(4), levels=LEVELS[8:])
    FLOW.write_surface("parts/ground.nc", hours=[-900], only=["z", "lsm"])
    sums = ["ssrd", "strd", "sshf", "slhf", "tp"]
    with zipfile.ZipFile("parts/download.nc", "w") as archive:
        archive.write(FLOW.write_surface("accum.nc", only=sums))
        archive.write(FLOW.write_surface("instant.nc", **dict.fromkeys([*sums, "z", "lsm"])))
    joined = load("parts/*.nc")
    assert joined == whole
    assert len(joined.files) == 5


def test_final_and_preliminary_values_are_merged():
    file, names = create("mixed.nc", True, [np.arange(7), *FLOW.grid()])
    with file:
        file.createDimension("expver", 2)
        strd = file.createVariable(
            "strd", "f4", (names[0], "expver", *names[1:]), fill_value=-32767
        )
        strd[:3, 0], strd[3:, 1], strd.units = 300 * 3600, 320 * 3600, "J m**-2"
    files = [FLOW.write_levels("pl.nc"), FLOW.write_surface("sl.nc", strd=None), "mixed.nc"]
    assert at(load(files).radiation.longwave_down, [1.5, 2.5]) == pytest.approx([300, 320])


def test_the_dates_are_the_users_even_between_two_hours():
    case = load(both(hours=range(60)), start="2021-06-01 05:30+02:00", duration="2 h")
    assert case.start == datetime(2021, 6, 1, 3, 30)
    wind = FLOW.air(3.5, FLOW.pressure(FLOW.ground + 1e3), 52, 5)["v"]
    assert at(case.initial.v, 0, 1e3) == pytest.approx(wind, rel=1e-3)
    assert case.forcing.geostrophic_u.time[[0, -1]].tolist() == [-1800, 26.5 * 3600]


@pytest.mark.parametrize(
    ("levels", "surface", "keys", "message"),
    [
        ({"t": None, "v": None}, {}, {}, "Download temperature, v_component_of_wind on pressure"),
        ({}, {"z": None, "sp": None}, {}, "geopotential, surface_pressure on single levels"),
        ({}, {"only": ["sp"]}, {}, "the heating of the surface. Download surface_solar"),
        ({}, {"z": G * 1500}, {}, "at 1500 m by its geopotential, but at 420 m by its pressure"),
        ({}, {"strd": 3600 * 310 * np.arange(1, 8)[:, None, None]}, {}, "ERA5-Land sums from"),
        ({}, {"hours": range(4)}, {}, "only the times from 2021-06-01 00:00 to 2021-06-01 03:00"),
        ({}, {"grid": Flow(30, 5).grid()}, {}, "sl.nc covers latitudes 28.75 to 31.25"),
        ({"levels": [1000, 975, 950]}, {}, {}, "Download the pressure levels 925, 900"),
        ({"u": np.where(LEVELS == 850, np.nan, 5)[:, None, None]}, {}, {}, "missing at 850 hPa"),
        ({"hours": [0, 1, 12]}, {}, {"duration": "6 h"}, "no times between 2021-06-01 01:00 and"),
        ({}, {}, {"start": "2021-05-31"}, "but the run is from 2021-05-31 00:00"),
        ({}, {}, {"start": "2021-06-02"}, "only the times from 2021-06-01 00:00"),
        ({"levels": [50, 20]}, {}, {}, "all the pressure levels from 1000 to 300 hPa"),
        ({}, {}, {"duration": {"hours": 3}}, "duration: "),
        ({}, {}, {"ignored": "surface_model", "surface.land": "grass"}, "Remove one of the two"),
        ({}, {}, {"start": "noon"}, "start: 'noon' is not a date"),
        ({}, {}, {"site.longitude": -5}, "longitudes 2.5 to 7.5, and not the place"),
    ],
)
def test_what_cannot_serve_is_named(levels, surface, keys, message):
    files = [FLOW.write_levels("pl.nc", **levels), FLOW.write_surface("sl.nc", **surface)]
    with pytest.raises(scm.InputError, match=message):
        load(files, **keys)


def test_other_products_are_refused():
    Path("era5.grib").write_bytes(b"GRIB" + bytes(100))
    with pytest.raises(scm.InputError, match="data_format: netcdf"):
        scm.load_case("era5.grib")
    with netCDF4.Dataset(FLOW.write_levels("model.nc", levels=[137, 136, 135]), "a") as file:
        file["pressure_level"].delncattr("units")
    with pytest.raises(scm.InputError, match=r"model levels\. Download pressure levels"):
        scm.load_case("model.nc")
    with netCDF4.Dataset(FLOW.write_levels("members.nc"), "a") as file:
        file.createDimension("number", 10)
        file.createVariable("r", "f4", ("number", *file["t"].dimensions))
    with pytest.raises(scm.InputError, match="varies along 'number'"):
        scm.load_case("members.nc")


def test_era5_is_no_reference():
    with pytest.raises(scm.InputError, match=r"is forcing from ERA5.* as the case's `base`"):
        scm.compare("gabls1", ["unified"], reference=FLOW.write_levels("pl.nc"))


def test_what_was_assumed_is_said():
    grid = np.array([52.0]), np.array([5.0])
    levels = FLOW.write_levels("pl.nc", grid=grid, q=None, w=None, levels=LEVELS[::2])
    case, notes = said(levels, **{"site.surface_pressure": "966 hPa", "surface.wtheta": 0})
    for words in (
        "too few grid points",
        "air is dry",
        "no subsidence",
        "925, 875, 825",
        "roughness",
    ):
        assert words in notes
    assert at(case.forcing.geostrophic_u, 0, 2000.0) == pytest.approx(10.42, abs=0.01)
    assert case.forcing.theta_advection is None


def test_the_commands_run_rerun_and_continue(scm_command):
    both()
    status, out, _ = scm_command("inspect", "pl.nc", "sl.nc")
    assert status == 0
    assert "pl.nc: ERA5 on pressure levels" in out and "geostrophic_u: <7 times" in out
    status, _, errors = scm_command("run", "pl.nc")
    assert status == 2 and '"era5/*.nc"' in errors
    options = [f"--set={key}={value}" for key, value in CHEAP.items()]
    assert scm_command("run", "*l.nc", "--set=duration=1 h", *options, "--no-plot")[0] == 0
    whole = scm.run(load(["pl.nc", "sl.nc"], duration="2 h", **CHEAP))
    for name in ("pl.nc", "sl.nc"):
        Path(name).unlink()
    first = xr.load_dataset("output/era5.nc")
    assert np.array_equal(scm.run("output/era5.nc").theta, first.theta)
    rest = scm.run(scm.load_case({"continue_from": "output/era5.nc", "duration": "2 h"}))
    assert rest.theta[-1].values == pytest.approx(whole.theta[-1].values, abs=0.01)


@pytest.mark.parametrize(
    ("name", "lacks"),
    [
        ("ERA5_SGP*", ["height of the ground", "heating", "too few grid points", "no subsidence"]),
        ("euroc*", ["height of the ground", "heating", "specific_humidity", "no times between"]),
        ("davos_PLEV*", ["height of the ground", "heating", "975, 950", "no subsidence"]),
        ("davos_SURF*", ["geopotential, temperature, u_component_of_wind, v_component_of_wind"]),
    ],
)
def test_each_real_file_is_told_what_it_lacks(shared_data, name, lacks):
    with pytest.raises(scm.InputError) as error:
        scm.load_case(shared_data / "era5" / name)
    assert [words for words in lacks if words not in str(error.value)] == []


@pytest.mark.parametrize(("name", "pressure"), [("ERA5_SGP*", "975 hPa"), ("euroc*", "1005 hPa")])
def test_real_files_run_on_the_advice(shared_data, name, pressure):
    keys = {"site.surface_pressure": pressure, "surface.land": "grass", "duration": "3 h"}
    run = scm.run(scm.load_case(shared_data / "era5" / name, CHEAP | keys))
    assert 285 < run.temperature_2m.min() < run.temperature_2m.max() < 308


def test_davos_has_the_files_daily_radiation(shared_data):
    place = {"latitude": 46.8, "longitude": 9.83}
    keys = {"site": place, "start": "2020-01-09", "duration": "2 d", "output": {"interval": 1800}}
    run = scm.run(scm.load_case({"base": shared_data / "era5" / "davos*"} | keys | CHEAP))
    file = xr.load_dataset(shared_data / "era5" / "davos_SURF_202001.nc").sel(
        place, method="nearest"
    )
    for day in range(2):
        ours = run.isel(time=slice(48 * day, 48 * day + 49))
        hours = file.sel(time=ours.time.values[2::2])
        for name, own in (("shortwave_down", "ssrd"), ("longwave_down", "strd")):
            assert np.trapezoid(ours[name], dx=1800) == pytest.approx(float(hours[own].sum()), 1e-3)
