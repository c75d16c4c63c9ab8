"""Signs, units, clocks and headers. Expected values are those written into each file.

Where a message names an option, the test takes that option from the message and runs it.
"""

import re
import shlex
import warnings
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import scm
from scm.errors import InputError, ModelWarning
from scm.inputs import reader
from scm.inputs.cf_time import decode_times
from scm.inputs.options import reading_from
from scm.inputs.signs import is_reversed
from scm.inputs.wanted import (
    AT_SURFACE,
    BUDGET,
    HUMIDITY,
    MEANS,
    SURFACE_FLUXES,
    TURBULENCE,
    Wanted,
)
from scm.studies.references.user_files import read_reference

INPUTS = Path(__file__).parent / "inputs"
ALL = Wanted(MEANS + HUMIDITY + TURBULENCE, AT_SURFACE + SURFACE_FLUXES + BUDGET)
NAMES, ROW = "speed_2m,speed_8m,T_2m (degC),T_8m (degC)", "2.4,3.7,12.1,12.6"
NOON = np.datetime64("2024-05-31T12:00")


def read(*sources, **options):
    """Any warning is an error here, unless the test expects it."""
    paths = [INPUTS / each if isinstance(each, str) else each for each in sources]
    return reader.read(paths, reading_from(**options), ALL)


@pytest.fixture(autouse=True)
def _no_stray_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", ModelWarning)
        yield


@pytest.fixture
def write(tmp_path):
    def file(text, name="mast.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return file


@pytest.fixture
def fit(scm_command):
    """`scm fit --d 0`: its result or None, and all that it says."""

    def run(*words):
        words = [INPUTS / w if isinstance(w, str) and (INPUTS / w).is_file() else w for w in words]
        status, out, errors = scm_command("fit", *words, "--d", "0", "--no-plot", "-o", "fit.nc")
        return None if status else xr.load_dataset("fit.nc", decode_timedelta=False), errors + out

    return run


def advice(message, flag, which=0):
    return shlex.split(re.findall(rf"{flag} (?:'.*?'|\S+)", message)[which].rstrip(".,;"))


def mast(time_attrs=None, attrs=None, **more):
    values = {"speed_2m": 2.4, "speed_8m": 3.7, "T_2m": 285.25, "T_8m": 285.75}
    units = {"units": "hours since 2024-05-31 12:00"} | (time_attrs or {})
    variables = {name: ("time", [value] * 3) for name, value in values.items()}
    return xr.Dataset(variables | more, {"time": ("time", [0.0, 1, 2], units)}, attrs)


# Signs


def test_a_downward_flux_is_scored_as_upward_no_more(fit):
    assert_allclose(fit("flux_downward.nc")[0].measured_heat_flux, -20)


@pytest.mark.parametrize(
    ("quantity", "attrs", "notes", "expected"),
    [
        ("heat_flux", {"positive": "down"}, "", True),
        ("heat_flux", {"long_name": "Downward sensible heat flux"}, "", True),
        ("heat_flux", {"comment": "positive towards the surface"}, "", True),
        ("heat_flux", {"comment": "negative when directed away from the surface"}, "", True),
        ("heat_flux", {"comment": "upward is positive and downward is negative"}, "", False),
        ("heat_flux", {"comment": "Positive up, negative down"}, "Fluxes are positive down", False),
        ("latent_heat_flux", {}, "# All fluxes are positive downwards.", True),
        ("heat_flux", {}, "Radiative fluxes are positive downward", False),
        ("heat_flux", {}, "Radiation is positive down, turbulent fluxes are positive up", False),
        ("heat_flux", {}, "Radiation is positive up, turbulent fluxes are positive down", True),
        ("heat_flux", {}, "The momentum flux is positive downward", False),
        ("net_radiation", {"long_name": "downward minus upward radiation"}, "", False),
        ("net_radiation", {"standard_name": "surface_net_upward_radiative_flux"}, "", True),
        ("ground_heat_flux", {"comment": "positive towards the surface"}, "", True),
        ("ground_heat_flux", {"comment": "positive into the soil"}, "", False),
        ("shortwave_down", {"long_name": "upward-looking pyranometer"}, "", False),
    ],
)
def test_ways_to_state_a_sign(quantity, attrs, notes, expected):
    assert is_reversed(quantity, attrs, notes) == expected


def test_a_reference_on_its_own_heights_has_its_signs_and_valid_range_too():
    flux = {"units": "W m-2", "standard_name": "surface_downward_sensible_heat_flux"}
    theta = (("time", "z"), [[265.0, 266], [265, 333]], {"valid_max": 320.0})
    data = xr.Dataset({"theta": theta, "H": ("time", [20.0, 30], flux)}, {"z": [10.0, 50]})
    data["time"] = ("time", [8.0, 9], {"units": "h"})
    reference = read_reference([data], scm.load_case("gabls1"))
    assert_allclose(reference.series["surface_heat_flux"], [-20, -30])
    assert_allclose(reference.profiles["theta"], [[265, 266], [265, np.nan]])


def test_attributes_that_disagree_on_the_sign():
    attrs = {"standard_name": "surface_upward_sensible_heat_flux", "positive": "down"}
    data = mast(H=("time", [20.0] * 3, attrs))
    with pytest.warns(ModelWarning, match="both positive upward and.*--positive heat_flux=down"):
        assert "surface_heat_flux" not in read(data)
    assert_allclose(read(data, positive={"heat_flux": "down"}).surface_heat_flux, -20)


def test_negative_fluxes_in_sunshine_are_questioned(fit):
    result, message = fit("bowen_sign.csv")
    assert result is None and "in sunshine" in message
    turned, kept = (fit("bowen_sign.csv", *advice(message, "--positive", k))[0] for k in (0, 1))
    assert (turned.measured_heat_flux[0], turned.measured_latent_heat_flux[0]) == (147, 231)
    assert (kept.measured_heat_flux[0], kept.measured_latent_heat_flux[0]) == (-147, -231)


def test_a_layout_answers_for_signs_and_zones(fit, scm_command):
    scm_command("inspect", INPUTS / "bowen_sign.csv", "--utc-offset", "-5.5", "-o", "layout.yaml")
    layout = Path("layout.yaml")
    layout.write_text(layout.read_text().replace("heat_flux:\n", "heat_flux: down\n"))
    result = fit("bowen_sign.csv", "--layout", layout)[0]
    assert result.measured_heat_flux[0] == 147
    assert result.time[0] == np.datetime64("2024-06-01T15:30")


def test_the_gradient_alone_betrays_a_sign():
    with pytest.raises(InputError, match=r"from the colder air to the warmer.*wtheta=down"):
        read(mast(wtheta_2m=("time", [0.02] * 3)))


def test_an_oasis_is_not_questioned():
    """Warm air over a wet field: heat flows down the gradient, and feeds the evaporation."""
    fluxes = {"H": -60.0, "LE": 520.0, "net_radiation": 500.0}
    tower = read(mast(**{name: ("time", [value] * 3) for name, value in fluxes.items()}))
    assert_allclose(tower.surface_heat_flux, -60)


def test_the_direction_that_the_wind_blows_to():
    vane = ("time", [90.0] * 3, {"standard_name": "wind_to_direction"})
    assert_allclose(read(mast(dir_2m=vane, dir_8m=vane)).direction, 270)


# Units


def test_units_above_the_names():
    assert_allclose(read("units_above.csv").speed[0, 0], 3.6 * 0.44704)


@pytest.mark.parametrize(
    "heading",
    [
        "z,speed,T\n# m,mph,C",
        "# m, mph, C\nz,speed,T",
        "Mast 3\n[m],[mph],[°C]\n\nz,speed,T",
        "# units: m,mph,degC\nz,speed,T",
        "# columns: z,speed,T\n# units: m,mph,degC",
    ],
)
def test_units_anywhere_in_the_heading(write, heading):
    tower = read(write(f"{heading}\n1,10,12\n2,20,13\n"))
    assert_allclose([tower.speed[0, 0], tower.temperature[0, 0]], [4.4704, 285.15])


def test_polar_humidity_is_in_grams():
    tower = read("q_polar.csv")
    assert_allclose(tower.q[0], [3e-5, 3.2e-5])
    assert "q is in g/kg" in tower.assumed


@pytest.mark.parametrize(
    ("names", "values", "quantity", "expected"),
    [
        ("q_2m (g/kg),q_8m (g/kg)", "0.006,0.006", "q", 0.006),
        ("q_2m (kg/kg),q_8m (kg/kg)", "6.0,6.1", "q", 0.006),
        ("RH_2m (%),RH_8m (%)", "0.7,0.6", "relative_humidity", 0.7),
        ("dir_2m,dir_8m", "3.1416,3.2", "direction", 180),
    ],
)
def test_values_that_belie_their_unit(write, names, values, quantity, expected):
    path = write(f"time,{NAMES},{names}\n2024-05-31,{ROW},{values}\n")
    with pytest.warns(ModelWarning, match="left out") as caught:
        assert quantity not in read(path)
    units = advice(str(caught[0].message), "--units", -1)[1].partition("=")[2]
    assert_allclose(read(path, units={quantity: units})[quantity][0, 0], expected, rtol=1e-4)


def test_a_wind_without_a_unit_beside_one_in_knots(fit, write):
    path = write(f"time,{NAMES.replace('_2m,', '_2m (kt),')}\n2024-05-31,{ROW}\n")
    result = fit(path, *advice(fit(path)[1], "--units"))[0]
    assert_allclose(result.speed[0], np.array([2.4, 3.7]) * 1852 / 3600)


def test_a_final_f_may_mean_gap_filled(fit):
    result, message = fit("unit_or_suffix.csv")
    assert result is None and "gap-filled" in message
    assert_allclose(
        fit("unit_or_suffix.csv", *advice(message, "--units"))[0].theta[0, 0], 297.97, 1e-4
    )


def test_a_layout_does_not_answer_that_by_itself(fit, scm_command):
    scm_command("inspect", INPUTS / "unit_or_suffix.csv", "-o", layout := Path("layout.yaml"))
    assert "gap-filled" in fit("unit_or_suffix.csv", "--layout", layout)[1]
    layout.write_text(layout.read_text().replace("units: }", "units: degC}"))
    assert_allclose(fit("unit_or_suffix.csv", "--layout", layout)[0].theta[0, 0], 297.97, 1e-4)


def test_the_summary_shows_units_from_names_and_guesses(fit, write):
    said = fit(write("time,WS_2m,WS_8m,Tair_2m_F,Tair_8m_F\n2024-09-02,3.1,4.2,76.6,75.0\n"))[1]
    assert "speed is in m/s; temperature is in F (from its name)" in said


@pytest.mark.parametrize(
    ("name", "celsius"), [("domec.csv", [-74.1, -72.3]), ("gap_9999.csv", [np.nan, -12.1])]
)
def test_cold_air_and_gaps_are_no_fahrenheit(fit, name, celsius):
    result, message = fit(name)
    assert "degF" not in message
    confirmed, message = fit(name, *advice(message, "--units"))
    assert "has no unit" not in message
    for each in (result, confirmed):
        theta = np.array(celsius) + 273.15 + 0.00976 * each.z.values[0]
        assert_allclose(each.theta[:2, 0], theta, atol=1e-3)


def test_minus_99_is_a_gap_in_temperature_and_direction(write):
    rows = f"2024-05-30,{ROW},200,210\n2024-05-31,2.4,3.7,-99,12.6,-99,210\n"
    with pytest.warns(ModelWarning, match="-99 is impossible"):
        tower = read(write(f"time,{NAMES},dir_2m,dir_8m\n{rows}"))
    assert np.isnan([tower.temperature[1, 0], tower.direction[1, 0]]).all()


def test_radians():
    assert_allclose(read("radians.csv").direction[0], [355.234, 5.7296], atol=1e-3)


def test_radiation_is_not_in_radians(write):
    assert (
        reader.read_variable(write("time (s),net_rad\n0,50\n"), "net_rad", "W/m2")["values"] == 50
    )
    assert read(mast(Net_Rad=("time", [-50.0] * 3))).net_radiation[0] == -50


def test_a_misspelt_unit(fit):
    words = advice(fit("celcius.csv")[1], "--units")
    assert words == ["--units", "temperature=degC"]
    assert_allclose(fit("celcius.csv", *words)[0].theta[0, 0], 285.27, atol=1e-3)


def test_a_value_above_valid_max_is_a_gap():
    assert_allclose(read("valid_max.nc").speed.sel(z=8), [3.7, np.nan, 3.7], rtol=1e-6)


@pytest.mark.parametrize("limits", [np.int16([0, 5000]), np.float32([0, 50]), "0, 50"])
def test_the_valid_range_of_packed_values(tmp_path, limits):
    data = mast(speed_8m=("time", [3.7, 77.7, 50], {"valid_range": limits}))
    packing = {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -32767}
    data.to_netcdf(tmp_path / "mast.nc", encoding={"speed_8m": packing})
    assert_allclose(read(tmp_path / "mast.nc").speed.sel(z=8), [3.7, np.nan, 50])


# Clocks


def test_local_time_beside_utc(fit):
    message = fit("local.csv", "utc_flux.csv")[1]
    assert "states no time zone" in message
    for which, hour in enumerate(["10", "12"]):
        result, said = fit("local.csv", "utc_flux.csv", *advice(message, "--utc-offset", which))
        assert result.time[0] == np.datetime64(f"2024-05-31T{hour}:00") and "states no" not in said
    assert_allclose(result.measured_ustar, 0.2)


@pytest.mark.parametrize(
    ("above", "name", "cell"),
    [
        ("", "time", "2024-05-31 14:00 CEST"),
        ("", "time", "2024-05-31 14:00 UTC+2"),
        ("", "time", "20240531T1400+0200"),
        ("", "time (UTC+2)", "2024-05-31 14:00"),
        ("", '"Date Time, GMT-05:00"', "2024-05-31 07:00"),
        ("", "TIMESTAMP_CET", "202405311300"),
        ("", "date,time (EST)", "2024-05-31,07:00"),
        ("", "Year,DOY,MST", "2024,152,500"),
        ("", "time,timezone", "2024-05-31 17:30,UTC+5:30"),
        ("# timezone = -3.5\n", "time", "2024-05-31 08:30"),
        ("Time zone: Europe/Berlin\n", "time", "2024-05-31 14:00"),
        ("# All times are in CST (UTC-6).\n", "time", "2024-05-31 06:00"),
        ("# timezone = 9\n", "time", "2024-05-31T12:00Z"),
        ("# timezone = Etc/GMT+5\n", "time", "2024-05-31 07:00"),
        ("# Time is local standard time (UTC-06:00)\n", "time", "2024-05-31 06:00"),
        ("# Time series from the WEST mast and the MST radar\n", "time", "2024-05-31 12:00"),
        ("# Download time (CET): 2024-06-03\n", "time", "2024-05-31 12:00"),
        ("# timezone = 9\n", "time_utc", "2024-05-31 12:00"),
        ("# Export time: 2024-06-03 08:00 CET\n", "time", "2024-05-31 12:00"),
    ],
)
def test_a_zone_stated_anywhere_is_applied(write, above, name, cell):
    assert read(write(f"{above}{name},{NAMES}\n{cell},{ROW}\n")).time == NOON


def test_so_it_is_in_any_other_table(write):
    assert (
        reader.read_variable(write("time (CET),H\n2024-05-31 13:00,1\n"), "H", "W/m2").time == NOON
    )


@pytest.mark.parametrize(
    ("time_attrs", "attrs"),
    [
        ({"units": "hours since 2024-05-31 13:00 CET"}, {}),
        ({"units": "hours since 2024-05-31 14:00", "time_zone": "UTC+2"}, {}),
        ({"units": "hours since 2024-05-31 07:00", "long_name": "time, EST"}, {}),
        ({"units": "hours since 2024-05-31 21:30"}, {"time_zone": "Australia/Darwin"}),
        ({"units": "hours since 2024-05-31 12:00 UTC"}, {"utc_offset": 10}),
    ],
)
def test_zones_in_netcdf(time_attrs, attrs):
    assert read(mast(time_attrs, attrs)).time[0] == NOON


def test_a_frame_with_a_zone():
    index = pd.DatetimeIndex(["2024-05-31 14:00"], tz="Europe/Berlin")
    tower = read(pd.DataFrame({"ws_2m": 3.0, "theta_2m": 290.0}, index))
    assert tower.time == NOON and tower.time_zone == "UTC"


def test_the_offset_is_for_the_file_that_states_no_zone(write):
    flux = write("time,ustar\n2024-05-31 14:00,0.2\n")
    assert read(mast(), flux, utc_offset=2).surface_ustar.sel(time=NOON) == 0.2
    assert read(mast(), utc_offset=-1).time[0] == NOON + np.timedelta64(1, "h")
    with pytest.warns(ModelWarning, match="states the zone UTC, and --utc-offset replaces it"):
        assert read(write(f"time_utc,{NAMES}\n2024-05-31 13:00,{ROW}\n"), utc_offset=1).time == NOON
    with pytest.raises(InputError, match="carry their own zone"):
        read("base_time.nc", utc_offset=2)


def test_fluxes_at_other_times_are_not_dropped_silently():
    with pytest.warns(ModelWarning, match="utc_flux.csv shares no time"):
        tower = read("local.csv", "utc_flux.csv", utc_offset=9)
    assert "utc_flux.csv mark the start" in tower.assumed


def test_a_zone_of_several_meanings(fit, write):
    path = write(f"time (CST),{NAMES}\n2024-05-31 06:00,{ROW}\n")
    assert fit(path, *advice(fit(path)[1], "--utc-offset"))[0].time == NOON


@pytest.mark.parametrize(
    "note", ["Times are in UTC. Local time is UTC+2", "Time in UTC (here UTC+2)"]
)
def test_notes_that_name_two_zones(write, note):
    with pytest.warns(ModelWarning, match="names the time zones UTC and UTC.2"):
        assert read(write(f"# {note}\ntime,{NAMES}\n2024-05-31 12:00,{ROW}\n")).time == NOON


def test_the_end_of_summer_time(fit, write):
    clocks = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    rows = "".join(f"2024-10-27 {clock},2.{k},3.7,12.1,12.6\n" for k, clock in enumerate(clocks))
    path = write(f"time,{NAMES}\n{rows}")
    result = fit(path, *advice(fit(path)[1], "--utc-offset"))[0]
    assert_array_equal(result.time, pd.date_range("2024-10-26 23:30", periods=6, freq="30min"))
    assert_allclose(result.speed[:, 0], 2 + np.arange(6) / 10)


def test_midnight_written_for_24_00():
    with pytest.warns(ModelWarning, match="line 4: time steps back"):
        tower = read("midnight.csv")
    assert tower.speed.sel(time="2024-05-15 00:00", z=2) == 2.6


@pytest.mark.parametrize("clocks", [["11:30", "12:30", "01:30"], ["23:50", "00:00"]])
def test_any_other_step_back_warns(write, clocks):
    rows = "".join(f"2024-05-31 {clock},{ROW}\n" for clock in clocks)
    with pytest.warns(ModelWarning, match=f"line {len(clocks) + 1}: time steps back"):
        read(write(f"time,{NAMES}\n{rows}"))


def test_tables_that_are_only_ordered_otherwise_do_not(write):
    newest_first = "".join(f"2024-05-31 {hour}:00,{ROW}\n" for hour in ("12", "06", "00"))
    assert read(write(f"time,{NAMES}\n{newest_first}")).time[-1] == NOON
    by_height = "".join(f"2024-05-31 {h}:00,{z},3,290\n" for z in (2, 8) for h in ("00", "12"))
    assert read(write(f"time,z,speed,theta\n{by_height}")).sizes == {"time": 2, "z": 2}


def test_a_packed_clock():
    assert read("packed_clock.nc").time[0] == NOON


@pytest.mark.parametrize(
    "origin",
    ["2024-05-31 120000", "20240531T1200", "2024-05-31 0600 -0600", "2024-05-31 18:00 0600"],
)
def test_origins_as_udunits_reads_them(origin):
    """Each was checked with the cf-units library."""
    assert decode_times([0], f"hours since {origin}") == NOON


@pytest.mark.parametrize("opened", [False, True])
def test_times_that_count_from_base_time(opened):
    source = xr.load_dataset(INPUTS / "base_time.nc", decode_timedelta=True)
    times = read(source if opened else "base_time.nc").time
    assert_array_equal(times, pd.date_range("2024-05-31 22:00", periods=3, freq="30min"))


def test_stamps_stated_above_the_table(fit):
    assert_allclose(fit("stamps_stated.txt", "--average", "30min")[0].speed[:, 0], [4, 7])


@pytest.mark.parametrize(
    ("above", "name", "expected"),
    [
        ("# timestamp_meaning = beginning\n", "time", "start"),
        ("Times refer to the centre of each 10-minute interval\n", "time", "middle"),
        ("Timestamps are period\u00a0ending\n", "time", "end"),
        ("", "Period End", "end"),
        ("", "time (end)", "end"),
        ("Time is counted since the start of the measurements\n", "time", None),
        ("# End time: 2024-06-30\n", "time", None),
    ],
)
def test_other_ways_to_state_them(write, above, name, expected):
    tower = read(write(f"{above}{name},{NAMES}\n2024-05-31 12:00,{ROW}\n"))
    assert tower.attrs.get("stamps") == expected


def test_stamps_in_the_attributes_of_time():
    assert read(mast({"long_name": "End of the averaging period"})).stamps == "end"


def test_a_spreadsheets_day_numbers(fit):
    result = fit("excel_serial.csv", *advice(fit("excel_serial.csv")[1], "--units"))[0]
    assert_array_equal(result.time, [NOON, NOON + np.timedelta64(30, "m")])


@pytest.mark.parametrize("number", [1717156800, 1717156800000])
def test_unix_times(fit, write, number):
    path = write(f"time,{NAMES}\n{number},{ROW}\n")
    assert fit(path, *advice(fit(path)[1], "--units"))[0].time == NOON


# Headers


@pytest.mark.parametrize(
    ("name", "heights", "celsius"),
    [
        ("gps_altitude.csv", [2, 8, 2, 8], 12.1),
        ("nead.csv", [2, 8, 2, 8], -12.1),
        ("legend.txt", [2, 8, 2, 8], -12.1),
    ],
)
def test_only_the_heights_are_asked_for(fit, scm_command, name, heights, celsius):
    shown = scm_command("inspect", INPUTS / name)[1]
    assert "sounding" not in shown and "how high are the sensors" in shown
    flag, pairs = advice(shown, "--sensor-heights")
    result = fit(name, flag, pairs.replace("=Z", "={}").format(*heights))[0]
    assert result.time[0] == np.datetime64("2024-05-31T22:00")
    assert_allclose(result.speed[0], [2.4, 3.7])
    assert_allclose(result.theta[0, 0], celsius + 273.17, atol=1e-3)


def test_a_station_with_one_level_is_no_sounding(scm_command, write):
    rows = "2024-05-31 22:00,21.9,2.4,200,12.1\n2024-05-31 22:10,22.4,2.5,210,12.0\n"
    path = write(f"time,Altitude,speed,direction,T (degC)\n{rows}")
    assert "sounding" not in scm_command("inspect", path)[1]


@pytest.mark.parametrize("first_line", ["", "sep=,\n"])
def test_nead_states_units_and_stamps(write, first_line):
    tower = read(
        write(first_line + (INPUTS / "nead.csv").read_text()), sensor_heights={"*1": 2, "*2": 8}
    )
    assert (tower.stamps, tower.assumed, tower.sizes["time"]) == ("end", "", 2)


@pytest.mark.parametrize("units", ["", "units = - degC m/s\n", "units = - K m/s\n"])
def test_smet_with_offsets_a_zone_and_its_own_gap(write, units):
    path = write(
        f"SMET 1.1 ASCII\n[HEADER]\nnodata = -77\ntz = 1\nfields = timestamp TA VW\n{units}"
        "units_offset = 0 273.15 0\nunits_multiplier = 1 1 0.1\n[DATA]\n"
        "2024-05-31T13:00 12.1 24\n2024-05-31T14:00 12.0 -77\n"
    )
    tower = read(path, sensor_heights={"*A": 2, "VW": 2})
    assert tower.time[0] == NOON
    assert_allclose([tower.temperature[:, 0], tower.speed[:, 0]], [[285.25, 285.15], [2.4, np.nan]])


def test_a_row_of_heights():
    tower = read("height_row.csv").isel(time=0)
    assert tower.z.values.tolist() == [2, 8]
    assert_allclose([tower.speed, tower.temperature], [[2.4, 3.7], [285.2, 285.7]])


@pytest.mark.parametrize(
    "heading",
    [
        "time,T,ws,T,ws\n,2 m,2 m,8 m,8 m\n,K,m/s,K,m/s",
        "time,T,ws,T,ws\n,K,m/s,K,m/s\nheight (cm),200,200,800,800",
        "z,2,2,8,8\ntime,T (K),ws,T (K),ws",
    ],
)
def test_other_rows_of_heights(write, heading):
    tower = read(write(f"{heading}\n2024-05-31,285.2,2.4,285.7,3.7\n"))
    assert tower.speed.sel(z=[2, 8]).values.tolist() == [[2.4, 3.7]]


def test_columns_of_one_name_are_numbered(fit, write):
    path = write("time,T,ws,T,ws\n2024-05-31,285.2,2.4,285.7,3.7\n")
    flag, pairs = advice(fit(path)[1], "--sensor-heights")
    assert_allclose(
        fit(path, flag, pairs.replace("Z", "{}").format(2, 2, 8, 8))[0].speed, [[2.4, 3.7]]
    )


def test_bare_heights_are_offered_in_one_option(fit):
    result = fit("bare_heights.csv", *advice(fit("bare_heights.csv")[1], "--sensor-heights"))[0]
    assert result.speed.sel(z=[40, 80]).values.tolist() == [[5.4, 6.7]]


def test_so_they_are_under_a_name_of_ones_own(fit, write):
    path = write((INPUTS / "bare_heights.csv").read_text().replace("lidar_ws", "zephir"))
    named = ["--column", "speed=zephir"]
    result = fit(path, *named, *advice(fit(path, *named)[1], "--sensor-heights"))[0]
    assert result.speed.sel(z=80) == 6.7


def test_a_table_without_names(fit, write):
    path = write("2024-05-31 12:00,2.4,3.7\n")
    message = fit(path)[1]
    assert "no row of column names" in message
    named = [*advice(message, "--column", 0), *advice(message, "--column", 1)]
    result = fit(path, *named, "--neutral", "--z0", "0.1")[0]
    assert_allclose(result.ustar, 0.4 * 2.4 / np.log(100))


def test_the_neutral_law_needs_no_temperature(fit, scm_command):
    """The wind gains 1.3 m/s in three doublings, and its mean of 2.225 m/s is at √8 m."""
    assert "--neutral" in fit("wind_only.csv")[1]
    result = fit("wind_only.csv", "--neutral")[0]
    slope = 1.3 / np.log(8)
    assert_allclose([result.ustar, result.z0], [[0.4 * slope], [8**0.5 * np.exp(-2.225 / slope)]])
    assert "heat_flux" not in result and scm_command("plot", "fit.nc")[0] == 0


def test_the_neutral_law_finds_a_displacement():
    z = np.array([12.0, 16, 24, 40])
    result = scm.fit_profiles(pd.DataFrame({"z": z, "speed": np.log((z - 7) / 0.5)}), neutral=True)
    assert_allclose([result.ustar, result.z0, result.d], [[0.4], [0.5], [7]], rtol=1e-3)


# Case files


@pytest.mark.parametrize(
    "start",
    ["31.05.2024 18:00", "5/31/2024 6:00 PM", "202405311800", 2024053118, "31 May 2024 20:00 CEST"],
)
def test_a_case_starts_on_any_date_that_a_table_may_have(start):
    assert scm.load_case("gabls1", {"start": start}).start == datetime(2024, 5, 31, 18)


def test_but_not_on_one_that_could_be_two():
    with pytest.raises(InputError, match="could be two dates"):
        scm.load_case("gabls1", {"start": "01/02/2024 18:00"})


@pytest.mark.parametrize(
    ("words", "encoding", "shown"),
    [
        ("Nuit à Orléans", "cp1252", "Nuit à Orléans"),
        ("Ночь 1", "cp1251", "Íî÷ü 1"),
        ("Wrocław", "cp1250", "Wroc³aw"),
    ],
)
def test_a_description_in_a_code_page_gets_a_warning_whose_advice_works(
    tmp_path, words, encoding, shown
):
    path, text = tmp_path / "case.yaml", f"base: gabls1\ndescription: {words}\n"
    path.write_text(text, encoding)
    with pytest.warns(ModelWarning, match="line 2: the file is not in UTF-8.*# coding: cp1251"):
        assert scm.load_case(path).description == shown
    path.write_text(f"# coding: {encoding}\n{text}", encoding)
    assert scm.load_case(path).description == words
