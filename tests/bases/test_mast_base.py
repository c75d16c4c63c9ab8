"""A mast as `base`. Expected values come from the formulas that write the made-up masts."""

import warnings
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from analytic_mast import HEIGHTS, SITE, Z0, mast_table, write_mast
from numpy.testing import assert_allclose

import scm
from scm.bases.mast.periods import base_record, period_case, periods
from scm.bases.mast.record import during, read_record, without_drivers
from scm.bases.mast.window import PeriodError
from scm.bases.sources import read_recipe
from scm.errors import InputError, ModelWarning

NIGHT = {"start": "2021-06-02 20:00", "duration": "6 h"}
SIGMA = 5.670374e-8


@pytest.fixture
def keys(tmp_path):
    def write(table=None, **base):
        (mast_table() if table is None else table).to_csv(tmp_path / "mast.csv", index=False)
        return {"base": {"file": tmp_path / "mast.csv", **base}, "site": SITE}

    return write


def hours(table, first, last):
    return table.time.between(f"2021-06-02 {first}+00:00", f"2021-06-02 {last}+00:00")


def humid_table():
    return mast_table().assign(**{"RH_2m (%)": 70.0, "RH_60m (%)": 45.0})


def test_the_files_and_the_position_give_the_first_night_without_a_warning(keys):
    with warnings.catch_warnings():
        warnings.simplefilter("error", ModelWarning)
        case = scm.load_case(keys(humid_table()))
        result = scm.run(case)
    # At 52° N, 5° E, the sun's centre sets at 19:44 and rises at 03:32 UTC.
    assert case.start == datetime(2021, 6, 1, 19, 45) and case.duration == 7.75 * 3600 + 900
    assert case.closure.name == "unified_edmf" and case.site.submeso == 0.2
    assert case.forcing.target_wind.z == 60 and case.forcing.nudging.theta.above == 60
    assert (case.radiation.scheme, case.radiation.relative_humidity) == ("clear_sky", 0.45)
    assert np.abs(result.z_face - 60).min() < 0.1


def test_the_summary_says_what_was_chosen_whatever_the_description(tmp_path, scm_command):
    case = write_mast(tmp_path)
    words = "--set", "description=mine", "--no-plot", "-o", tmp_path / "run.nc"
    said = " ".join(scm_command("run", case, *words)[1].split())
    assert "skin temperature from the radiometer; clear_sky; wind held at 60 m" in said
    assert "0 spikes screened" in said and "near-neutral" not in said


@pytest.mark.parametrize("dropped", [[], ["ustar_10m (m/s)"]])
def test_the_roughness_is_that_of_the_log_law(keys, dropped):
    case = scm.load_case(keys(mast_table().drop(columns=dropped)))
    assert case.surface.z0m == pytest.approx(Z0, rel=0.05)


def test_mixed_layers_do_not_pass_for_smooth_ground(keys):
    table = mast_table().drop(columns="ustar_10m (m/s)")
    day = table.time.dt.hour.between(7, 16)
    for z in HEIGHTS:
        table.loc[day, f"speed_{z}m (m/s)"] = table["speed_60m (m/s)"] - 0.1 * np.log(60 / z)
        table.loc[day, f"T_{z}m (K)"] = table["T_2m (K)"] - 0.0099 * (z - 2)
    assert scm.load_case(keys(table)).surface.z0m == pytest.approx(Z0, rel=0.05)


def test_a_calm_record_asks_for_the_roughness(keys):
    table = mast_table()
    table[[f"speed_{z}m (m/s)" for z in HEIGHTS]] = np.linspace(0.01, 0.05, 5)
    with pytest.raises(InputError, match=r"surface.z0m.*too few near-neutral"):
        scm.load_case(keys(table))


def test_the_skin_comes_from_a_radiometer_or_the_longwave_or_a_thermometer(keys):
    table = mast_table()
    skin = table.pop("T_skin (K)")
    at_ten = float(skin[hours(table, "22:00", "22:00")].iloc[0])
    upward = 0.98 * SIGMA * skin**4 + 0.02 * 300
    longwave = {"longwave_up (W/m2)": upward, "longwave_down (W/m2)": 300.0}
    for columns in ({"T_skin (K)": skin}, longwave):
        surface = scm.load_case(keys(table.assign(**columns)) | NIGHT).surface
        found = np.interp(7200, surface.temperature.time, surface.temperature.values.ravel())
        assert found == pytest.approx(at_ten, abs=1e-3) and surface.temperature_height is None
    result = scm.run(scm.load_case(keys(table) | NIGHT, {"output.heights": [2]}))
    reading = table["T_2m (K)"][hours(table, "22:00", "22:00")].iloc[0]
    assert result.theta.interp(z=2)[12] - 0.02 == pytest.approx(reading, abs=0.15)


@pytest.mark.filterwarnings("ignore:.*shortwave_down is under 2")
def test_the_night_sky_follows_from_net_radiation(keys):
    table = mast_table()
    net = 0.98 * (310 - SIGMA * table["T_skin (K)"] ** 4)
    table = table.assign(**{"net_radiation (W/m2)": net, "shortwave_down (W/m2)": 0.0})
    assert_allclose(scm.load_case(keys(table) | NIGHT).radiation.longwave_down.values, 310, 1e-4)


def test_fast_records_are_averaged_without_their_spikes(tmp_path):
    time = pd.date_range("2021-06-01", periods=360, freq="1min", tz="UTC")
    gusts = np.tile([-1.0, 1.0], 180)
    table = pd.DataFrame({"time_start": time, "time_end": time + pd.Timedelta("1min")})
    for z in (10, 40):
        table[f"speed_{z}m (m/s)"], table[f"T_{z}m (K)"] = 5 + gusts, 285.0
    table["visibility_10m (m)"] = np.where(np.arange(360) % 30 < 15, 100.0, 1e4)
    table.loc[100, "T_10m (K)"], table.loc[[200, 201], "speed_40m (m/s)"] = 300.0, 40.0
    table.loc[300:, "T_40m (K)"] += 4  # a front is no spike
    table.to_csv(tmp_path / "fast.csv", index=False)
    record = read_record([tmp_path / "fast.csv"])
    assert record.attrs["spikes"] == 3 and record.sizes["time"] == 12
    assert record.time[0] == np.datetime64("2021-06-01T00:15")
    assert_allclose(record.speed, 5)
    assert_allclose(record.theta.sel(z=10), 285 + 10 * 9.81 / 1005, atol=1e-3)
    assert_allclose(record.theta.sel(z=40)[-1] - record.theta.sel(z=40)[0], 4)
    assert_allclose(record.visibility.sel(z=10), 2 / (1 / 100 + 1 / 1e4))


def test_a_short_gap_is_bridged_and_a_long_one_costs_its_level(keys):
    table = mast_table()
    whole = scm.load_case(keys(table) | NIGHT)
    table.loc[hours(table, "22:00", "22:30"), table.columns[1:]] = np.nan
    bridged = scm.load_case(keys(table) | NIGHT)
    assert_allclose(bridged.forcing.target_wind.u.values, whole.forcing.target_wind.u.values, 0.01)
    table.loc[hours(table, "21:00", "23:30"), ["speed_60m (m/s)", "T_skin (K)"]] = np.nan
    lower = scm.load_case(keys(table) | NIGHT)
    assert lower.forcing.target_wind.z == 40 and lower.surface.temperature_height == 2
    assert scm.load_case(keys(table, max_gap="3 h") | NIGHT).forcing.target_wind.z == 60


def test_a_period_that_cannot_run_gives_its_reason_and_the_next_is_taken(keys):
    table = mast_table(start="2021-06-02 12:00")
    table.loc[hours(table, "21:00", "23:30"), table.filter(like="speed").columns] = np.nan
    assert scm.load_case(keys(table)).start.day == 3
    recipe = read_recipe(keys(table))
    nights = periods(recipe, base_record(recipe), "night")
    with pytest.raises(PeriodError, match="max_gap") as refusal:
        period_case(recipe, nights[0])
    assert len(nights) == 5 and refusal.value.reason == "the wind has a gap of over 60 min"
    with pytest.raises(InputError, match="lasts only from 2021-06-02 12:00"):
        scm.load_case(keys(table), {"start": "2022-01-01"})


def test_a_polar_night_is_cut_into_days(keys):
    recipe = read_recipe(keys(mast_table(3, "2021-12-20")) | {"site": SITE | {"latitude": 80}})
    assert [n.duration for n in periods(recipe, base_record(recipe), "night")] == [86400] * 3
    with pytest.raises(InputError, match="holds no such period"):
        periods(recipe, base_record(recipe), "day")


def test_a_day_runs_and_says_what_not_to_trust(keys):
    table = mast_table()
    for z in HEIGHTS:
        table[f"T_{z}m (K)"] = table["T_skin (K)"] - 0.3 * np.log(z / Z0) - 0.0098 * z
    with pytest.warns(ModelWarning, match="but not its h"):
        case = scm.load_case(keys(table), {"start": "2021-06-02 08:00", "duration": "6 h"})
    assert (scm.run(case).surface_heat_flux[3:] > 0).all()


@pytest.mark.filterwarnings("ignore:.*shortwave_down is under 2")
def test_land_takes_the_radiation_and_the_soil(keys):
    columns = {"shortwave_down (W/m2)": -3.0, "longwave_down (W/m2)": 320.0}
    columns |= {"soil_temperature_5cm (K)": 286.0, "soil_temperature_20cm (K)": 284.0}
    case = scm.load_case(keys(humid_table().assign(**columns)) | NIGHT, {"surface.land": "grass"})
    soil, radiation = case.initial.soil_temperature, case.radiation
    assert_allclose([soil.z, soil.values.ravel()], [[0.05, 0.2], [286, 284]])
    assert radiation.scheme == "all_sky" and case.clouds and case.surface.temperature is None
    assert (radiation.longwave_down.values == 320).all()
    assert (radiation.shortwave_down.values == 0).all()


def test_visibility_brings_fog_unless_the_user_says_no(keys):
    foggy = keys(humid_table().assign(**{"visibility_2m (m)": 5000.0})) | NIGHT
    assert scm.load_case(foggy).clouds and scm.load_case(foggy).radiation.scheme == "all_sky"
    with warnings.catch_warnings():
        warnings.simplefilter("error", ModelWarning)
        for off in (
            scm.load_case(foggy | {"clouds": False}),
            scm.load_case(foggy | {"clouds": None}),
            scm.load_case(foggy, ignore="moisture"),
            scm.load_case(foggy, ignore="clouds"),
        ):
            assert not off.clouds and off.radiation.scheme == "clear_sky"


@pytest.mark.parametrize(
    "key, value",
    [
        ("surface.z0m", 0.3),
        ("surface.heat_flux", -10),
        ("surface.temperature", 280),
        ("surface.wq", 1e-6),
        ("forcing.geostrophic_u", 8),
        ("forcing.target_wind.z", 30),
        ("forcing.nudging.theta.timescale", 3600),
        ("forcing.nudging", None),
        ("radiation", None),
        ("radiation.relative_humidity", 0.9),
        ("radiation.longwave_down", 280),
        ("grid.levels", 30),
        ("grid.top", 40 * 10),
        ("grid.faces", (0, 2, 5, 10, 30, 60, 100, 300)),
        ("initial.theta", 290),
        ("site.surface_pressure", 8e4),
        ("site.submeso", 0.5),
        ("closure.name", "sharp"),
    ],
)
def test_any_key_overrides_the_base_without_a_warning(keys, key, value):
    base = keys(humid_table().drop(columns="T_skin (K)")) | NIGHT
    nested = value
    for part in reversed(key.split(".")):
        nested = {part: nested}
    with warnings.catch_warnings():
        warnings.simplefilter("error", ModelWarning)
        case = scm.load_case(base, {key: value})
        written = scm.load_case(base | nested | {"site": SITE | nested.get("site", {})})
    found = case
    for part in key.split("."):
        found = getattr(found, part)
    assert found == value and written == case


def test_the_record_loses_only_what_drove_the_run(keys):
    case = scm.load_case(keys() | NIGHT, {"forcing.target_wind.z": 20})
    left = without_drivers(during(base_record(case._recipe), case), case)
    assert list(left.z[left.speed.notnull().all("time")]) == [2, 10, 40]
    assert list(left.z[left.theta.notnull().all("time")]) == [2, 10, 20, 40]
    assert "surface_theta" not in left and left.ustar.sel(z=10).notnull().all()


def test_a_stored_run_reruns_and_moves_to_another_night(tmp_path):
    site = write_mast(tmp_path)
    first = scm.run(scm.load_case(site, {"duration": "3 h"}))
    assert scm.load_case(first, NIGHT) == scm.load_case(site, NIGHT)
    (tmp_path / "nights.csv").unlink()
    assert (scm.run(scm.load_case(first)).theta == first.theta).all()


def test_a_long_table_with_no_vane_serves_by_its_bare_name(tmp_path):
    wide = mast_table()
    levels = [
        {"time": wide.time, "z (m)": z, "speed (m/s)": wide[f"speed_{z}m (m/s)"]}
        | {"T (K)": wide[f"T_{z}m (K)"]}
        for z in HEIGHTS
    ]
    pd.concat(map(pd.DataFrame, levels)).to_csv(tmp_path / "long.csv", index=False)
    case = scm.load_case({"base": tmp_path / "long.csv", "site": SITE})
    assert "from the west" in case.description and not case.forcing.target_wind.v.values.any()


def test_what_is_missing_is_named(keys):
    with pytest.raises(InputError, match=r"site.latitude: it is missing"):
        scm.load_case({"base": keys()["base"]})
    lone = mast_table().drop(columns=[f"T_{z}m (K)" for z in HEIGHTS[1:]])
    with pytest.raises(InputError, match="thermometers at two heights"):
        scm.load_case(keys(lone))
    undated = mast_table().assign(time=1800.0 * np.arange(240))
    with pytest.raises(InputError, match="has no dates"):
        scm.load_case(keys(undated))
    dated = {"columns": {"time": {"quantity": "time", "units": "seconds since 2021-06-01 12:00Z"}}}
    assert scm.load_case(keys(undated, layout=dated)).start == scm.load_case(keys()).start
    local = mast_table().assign(time=lambda table: table.time.dt.tz_localize(None))
    with pytest.warns(ModelWarning, match="states no time zone"):
        scm.load_case(keys(local))
    local["shortwave_down (W/m2)"] = 500.0 * local.time.dt.hour.between(0, 8)
    with pytest.raises(InputError, match="Is the clock local"):
        scm.load_case(keys(local))


def mast_of_a_run(closure):
    """Two nights of GABLS1's kind under a clear sky, as a 60 m mast would record them."""
    nights = []
    for day, wind in ((20, 8), (21, 6)):
        changes = {"start": f"2020-03-{day} 17:30", "duration": "12.5 h", "closure": closure}
        changes |= {"forcing.geostrophic_u": wind, "initial.u": wind, "radiation": "clear_sky"}
        changes |= {"site": SITE, "grid": {"top": 800, "levels": 96, "first_spacing": 1}}
        changes["initial.theta"] = {"z": [0, 100, 800], "values": [265, 265, 272]}
        run = scm.run(scm.load_case("gabls1", changes))
        time = pd.date_range(changes["start"], periods=run.sizes["time"], freq="10min", tz="UTC")
        columns = {"time": time, "T_skin (K)": 265 - 0.25 * np.arange(len(time)) / 6}
        for z in (2, 5, 10, 20, 30, 45, 60):
            level = run[["u", "v", "theta"]].assign_coords(z=np.log(run.z)).interp(z=np.log(z))
            columns |= {f"u_{z}m (m/s)": level.u, f"v_{z}m (m/s)": level.v}
            columns[f"T_{z}m (K)"] = level.theta - 9.81 / 1005 * z
        nights.append(pd.DataFrame(columns))
    return pd.concat(nights)


@pytest.mark.parametrize("closure", ["sorbjan", "unified_edmf"])
def test_a_closure_wins_on_a_mast_written_from_its_own_run(keys, closure):
    table, rivals = mast_of_a_run(closure), ["sorbjan", "unified_edmf", "sharp", "mynn"]
    for dropped in ([], ["T_skin (K)"]):
        case = keys(table.drop(columns=dropped)) | {"surface": {"z0m": 0.1, "z0h": 0.1}}
        own = scm.compare(case, rivals, each="night", workers=1).sel(closure=closure)
        assert own["rank"] == 1 and own.speed_rmse < 0.15 and own.theta_rmse < 0.15


def test_the_raw_files_of_cases99(shared_data):
    """The data's notes give z0 as 0.015-0.036 m, and a wild u* at 30 m on 8 October."""
    files = sorted((shared_data / "cases99").glob("cases.99100[678].nc"))
    with warnings.catch_warnings():
        warnings.simplefilter("error", ModelWarning)
        site = {"latitude": 37.65, "longitude": -96.74}
        case = scm.load_case({"base": {"file": files}, "site": site})
        scm.run(case)
    record = base_record(case._recipe)
    assert 0.015 < case.surface.z0m < 0.036 and record.ustar.max() < 1.2
    assert record.shortwave_down.sel(time="1999-10-06 18:15").isnull()  # it reads 0 at noon


@pytest.mark.parametrize(
    ("column", "value", "sensor"),
    [
        ("speed_60m (m/s)", 0.0, "speed at 60 m"),
        ("direction_60m (deg)", 0.0, "direction at 60 m"),
        ("T_60m (K)", 288.0, "temperature at 60 m"),
        ("T_skin (K)", 284.0, "surface_temperature"),
    ],
)
def test_a_stuck_sensor_is_named_and_drives_nothing(keys, column, value, sensor):
    table = mast_table()
    table.loc[hours(table, "18:00", "23:30"), column] = np.nan
    without = scm.load_case(keys(table) | NIGHT)
    case = scm.load_case(keys(table.fillna(value)) | NIGHT)
    assert f"stuck: {sensor};" in case.description and "stuck" not in without.description
    assert (case.forcing, case.surface) == (without.forcing, without.surface)


def test_a_turned_vane_is_refused_until_it_is_left_out(keys):
    table = mast_table()
    table["direction_60m (deg)"] -= 30
    with pytest.warns(ModelWarning, match="at 40 and 60 m mostly differ by over 28°"):
        scm.load_case(keys(table))
    table["direction_60m (deg)"] -= 150
    with pytest.raises(InputError, match=r"at 40 and 60 m mostly differ by over 178°.*exclude"):
        scm.load_case(keys(table))
    case = scm.load_case(keys(table, layout={"exclude": ["direction_60m"]}))
    assert case.forcing.target_wind.z == 60 and case.forcing.target_wind.u.values.min() > 0


@pytest.mark.parametrize("name", ["longwave_down", "longwave_up"])
def test_a_pyrgeometers_raw_signal_is_refused(keys, name):
    table = mast_table().assign(**{f"{name} (W/m2)": -90.0 if "down" in name else 10.0})
    with pytest.raises(InputError, match=f"{name} is about .* raw signal"):
        scm.load_case(keys(table))
    assert scm.load_case(keys(table, layout={"exclude": [name]})).radiation.longwave_down is None


def test_an_unstable_night_casts_doubt_on_the_clock_and_the_thermometers(keys):
    table = mast_table()
    for wrong in ({"T_skin (K)": table["T_skin (K)"] + 30}, {"T_60m (K)": table["T_2m (K)"] - 2}):
        with pytest.warns(ModelWarning, match="unstable for hours of the site's night"):
            scm.load_case(keys(table.assign(**wrong)) | NIGHT)


def test_the_summary_names_unused_columns_and_an_assumed_pressure(keys):
    table = humid_table().assign(**{"battery (V)": 12.0, "Td_2m (K)": 280.0, "visibility (m)": 5e3})
    table["q_2m (g/kg)"] = 7.0
    said = scm.load_case(keys(table)).description
    assert "explains: visibility (m), " in said and "battery (V)" in said
    assert "1000 hPa, for want of a barometer" in said
    for known in (
        scm.load_case(keys(mast_table().assign(**{"pressure (hPa)": 1000.0}))),
        scm.load_case(keys(), {"site.surface_pressure": 1e5}),
    ):
        assert "barometer" not in known.description and "not used" not in known.description


@pytest.mark.parametrize(
    ("z", "pair"), [(2, "10 m is 0.7. .* 2 m"), (20, "20 m is 2.2 .* 10 m"), (60, "60 m is 2.1 ")]
)
def test_one_level_in_knots_is_questioned(keys, z, pair):
    """The log law gives ratios of 1.38, 1.12 and 1.06, and a knot is 1852 m/h."""
    table = mast_table()
    table[f"speed_{z}m (m/s)"] *= 3600 / 1852
    with pytest.warns(ModelWarning, match=f"the wind at {pair}.*knots"):
        read_record([keys(table)["base"]["file"]])


def test_a_unit_of_time_beside_dates_is_said_to_be_idle(keys):
    skin = {"file": keys()["base"]["file"], "column": "T_skin"}
    without = scm.load_case("gabls1", {"surface.temperature": skin})
    with pytest.warns(ModelWarning, match="the unit 'h' that was given for them has no effect"):
        assert (
            scm.load_case("gabls1", {"surface.temperature": skin | {"time_units": "h"}}) == without
        )


@pytest.mark.parametrize("stamps", ["start", "end"])
@pytest.mark.parametrize("minutes", [(10, 30), (30, 10), (10, 60), (30, 1)])
@pytest.mark.parametrize("hours_before", [13, 42])
def test_a_logger_may_change_its_interval(tmp_path, stamps, minutes, hours_before):
    """The mean of a straight line is its value in the middle of the period."""
    first, second = minutes
    change = 60 * hours_before
    edges = np.append(np.arange(0, change, first), np.arange(change, 55 * 60 + 1, second))
    start, middles = pd.Timestamp("2021-06-01"), (edges[1:] + edges[:-1]) / 2
    time = start + pd.to_timedelta(edges[1:] if stamps == "end" else edges[:-1], "min")
    columns = {"speed_10m (m/s)": 3 + middles / 1000, "T_skin (K)": 280 + middles / 1000}
    pd.DataFrame({f"timestamp_{stamps}": time} | columns).to_csv(tmp_path / "a.csv", index=False)
    record = read_record([tmp_path / "a.csv"])
    middles = np.arange(0, 55 * 60, max(minutes)) + max(minutes) / 2
    assert_allclose(record.speed[:, 0], 3 + middles / 1000)
    changes = {"surface.temperature": {"file": tmp_path / "a.csv"}, "duration": "54 h"}
    skin = scm.load_case("gabls1", changes).surface.temperature
    assert_allclose(skin.values.ravel()[1:], 280 + skin.time[1:] / 6e4)


def test_shuffled_rows_are_sorted(keys):
    ordered = scm.load_case(keys())
    for seed in range(3):
        with pytest.warns(ModelWarning, match="rows are only out of order"):
            assert scm.load_case(keys(mast_table().sample(frac=1, random_state=seed))) == ordered


def test_one_wrong_date_adds_no_periods(keys):
    """Five days from noon to noon hold five nights."""
    table = mast_table()
    table.loc[96, "time"] = pd.Timestamp("1970-01-01", tz="UTC")
    recipe = read_recipe(keys(table))
    with pytest.warns(ModelWarning, match="line 98.*wrong or missing date"):
        record = base_record(recipe)
    assert [len(periods(recipe, record, each)) for each in ("night", "24h")] == [5, 5]


def test_a_stored_run_goes_on_and_is_scored_as_its_case_is(tmp_path):
    site = write_mast(tmp_path)
    first = scm.run(scm.load_case(site, {"duration": "3 h"}))
    longer = {"continue_from": first, "duration": "6 h"}
    assert scm.load_case(longer) == scm.load_case(first, longer) == scm.load_case(site, longer)
    stored, fresh = (
        scm.compare(case, ["sharp"], workers=1)
        for case in (first, scm.load_case(site, {"duration": "3 h"}))
    )
    assert stored.speed_rmse == fresh.speed_rmse > 0
    (tmp_path / "nights.csv").unlink()
    with pytest.raises(InputError, match=r"duration: the files .* are gone"):
        scm.load_case(longer)


def test_another_coriolis_parameter_needs_the_latitude_beside_it(keys):
    with pytest.raises(InputError, match=r"site.coriolis: it takes the place.*Set both"):
        scm.load_case(keys(), {"site.coriolis": 0})
    both = scm.load_case(keys(), {"site.coriolis": 0, "site.latitude": 52})
    assert both.site.coriolis_parameter == 0 and both.start == scm.load_case(keys()).start
