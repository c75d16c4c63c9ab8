"""Names as loggers and archives write them. Each table is built from known heights and units."""

import random
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from scm.errors import InputError, ModelWarning
from scm.inputs import reader
from scm.inputs.columns.names import read_names
from scm.inputs.derived import standard_records
from scm.inputs.options import reading_from
from scm.inputs.wanted import AT_SURFACE, HUMIDITY, MEANS, TURBULENCE, Wanted

WANTED = Wanted(MEANS + HUMIDITY + TURBULENCE, AT_SURFACE)


def read(source, **options):
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        return reader.read(source, reading_from(**options), WANTED)


@pytest.mark.parametrize(
    ("header", "quantity", "z", "units", "tag"),
    [
        ("Spd80mN", "speed", 80, None, "N"),  # wind industry
        ("Dir78mS", "direction", 78, None, "S"),
        ("Speed 80 m A [m/s]", "speed", 80, "m/s", "A"),
        ("Ch1_Anem_55.50m_WSW_Avg_m/s", "speed", 55.5, "m/s", "WSW"),
        ("Ch13_Vane_100.00m_N_Avg_Deg [°]", "direction", 100, "°", "N"),
        ("Ch16_Analog_10.00m_N_Avg_C", "temperature", 10, "C", "N"),
        ("Ch17_Analog_8.00m_N_Avg_kPa", "pressure", 8, "kPa", "N"),
        ("Avg Avg Wind Speed @ 80m [m/s]", "speed", 80, "m/s", ""),  # NREL
        ("Avg Wind Direction @ 22ft [deg from N]", "direction", 6.7056, "deg from N", ""),
        ("Station Pressure [mBar]", "pressure", None, "mBar", ""),
        ("Tower Dry Bulb Temp [deg C]", "temperature", None, "deg C", ""),
        ("Dew Point Temp [deg C]", "dew_point", None, "deg C", ""),
        ("Cup_WS_C1_130m", "speed", 130, None, ""),
        ("Vane_WD_122m", "direction", 122, None, ""),
        ("Air_Temp_38m", "temperature", 38, None, ""),
        ("WS_ms_10m_S_WVT", "speed", 10, "m/s", ""),  # Campbell
        ("WindDir_10m_D1_WVT", "direction", 10, None, ""),
        ("BP_mbar_Avg", "pressure", None, "mbar", ""),
        ("AirTF_2m_Avg", "temperature", 2, "degF", ""),
        ("Uz_3m_Std", "sigma_w", 3, None, ""),
        ("wspd_arith_mean", "speed", None, None, ""),  # ARM
        ("atmos_pressure", "pressure", None, None, ""),
        ("TA_PI_F_1_1_1", "temperature", None, None, ""),  # AmeriFlux
        ("T_SONIC_SIGMA", "sigma_theta", None, None, ""),
        ("w_tc_1_5m", "wtheta", 1.5, None, ""),  # ISFS
        ("u_10m_W", "u", 10, None, "W"),
        ("10m wind speed (kt)", "speed", 10, "kt", ""),
        ("Wind_10m_Dir", "direction", 10, None, ""),
        ("speed_10m_m_s", "speed", 10, "m/s", ""),
        ("T_2m_F", "temperature", 2, "F", ""),
        ("Spd80mNStd", "sigma_speed", 80, None, "N"),
        ("Ch1_Anem_80.00m_N_SD_m/s", "sigma_speed", 80, "m/s", "N"),
        ("Avg Wind Speed (std dev) @ 20m [m/s]", "sigma_speed", 20, "m/s", ""),
        ("u_u_10m", "u_variance", 10, None, ""),
    ],
)
def test_real_names(header, quantity, z, units, tag):
    name = read_names([header])[0]
    assert (name.quantity, name.z, name.units, name.tag) == (quantity, z, units, tag)
    assert not (name.left_out or name.doubt)


@pytest.mark.parametrize(
    "header",
    [
        *("Spd80mSMax", "Peak Wind Speed @ 2m [m/s]"),
        *("WindDir_10m_SD1_WVT", "DeltaT_122_87m"),
        *("Sea-Level Pressure (Est) [mBar]", "Tower Wet Bulb Temp [deg C]", "Sonic_Temp_15m"),
        *("qc_temp_60m", "TA_F_QC", "TS_1_1_1", "WS_MAX_1_1_1"),
        *("T (-5 cm)", "T_H_2m", "TT_2m", "u_tc_10m", "theta_v_2m", "PTemp_C_Avg", "T_2m (min)"),
    ],
)
def test_names_that_are_no_mean_of_the_air(header):
    assert read_names([header])[0].left_out


@pytest.mark.parametrize("header", ["Tsoil_5cm", "T_5cm_soil"])
def test_names_of_the_soil(header):
    name = read_names([header])[0]
    assert (name.quantity, name.z) == ("soil_temperature", 0.05)


# The grammar. A habit is chosen once for each quantity of a table, as a person would.
STEMS = {
    "speed": ["WS", "ws", "Spd", "speed", "Wind Speed", "WindSpeed", "wspd", "Cup_WS", "Anem"],
    "temperature": ["T", "Temp", "TA", "AirT", "Air Temperature", "temp", "Tair", "Air_Temp"],
}
UNITS = {
    "speed": {"m/s": (1, 0), "km/h": (3.6, 0), "kt": (1.94384, 0), "mph": (2.23694, 0)},
    "temperature": {"degC": (1, -273.15), "C": (1, -273.15), "K": (1, 0), "degF": (1.8, -459.67)},
}
HEIGHTS = [0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 8, 10, 12.5, 16, 20, 25, 40, 50, 55, 80, 105]
HEIGHT_FORMS = [
    lambda z: f"_{z:g}m",
    lambda z: f"{z:g}m",
    lambda z: f" @ {z:g}m",
    lambda z: f" ({z:g} m)",
    lambda z: f" at {z:g} m",
    lambda z: f"_{z:.2f}m",
    lambda z: f"_{z:g}m".replace(".", "_"),
    lambda z: f"_{z:g}m".replace(".", "p"),
    lambda z: f".{z:g}m",
    lambda z: f"-{z:g}m",
    lambda z: f"_{100 * z:g}cm",
    lambda z: f"_{z / 0.3048:.4f}ft",
    lambda z: f"_{z:g}",
]
SOIL = ["T_-5cm", "T_5cm", "T-10cm", "Tsoil_5cm", "T_soil_0.1m", "TS_1_1_1", "Temp (-0.05 m)"]
TIMES = pd.to_datetime(["2024-05-13 12:30", "2024-05-14 00:00", "2024-05-14 23:10"])
TIME_FORMS = [
    {"TIMESTAMP": "%Y-%m-%d %H:%M:%S"},
    {"TIMESTAMP_START": "%Y%m%d%H%M"},
    {"Date": "%d.%m.%Y", "Time": "%H:%M"},
    {"DATE (MM/DD/YYYY)": "%m/%d/%Y", "LST": "%H:%M"},
    {"Year": "%Y", "DOY": "%j", "LST": "%H%M"},
    {"date": "%Y%m%d", "time": "%H%M"},
    {"YY": "%y", "MM": "%m", "DD": "%d", "hh": "%H", "mm": "%M"},
    {"Year": "%Y", "Day": "%j", "Hour_Minute": "%H%M"},
]


def truth(quantity, z):
    return (3 + np.log(1 + z) if quantity == "speed" else 285 + 0.1 * z) + 0.1 * np.arange(3)


def random_table(choose):
    """The columns, each true one's layout entry, and the names of those that must not be used."""
    columns = {key: TIMES.strftime(form) for key, form in choose.choice(TIME_FORMS).items()}
    entries, decoys = {}, []
    site = choose.choice(["", "", "", "_M", "_N", "_tnw01"])
    for quantity, stems in STEMS.items():
        stem, place = choose.choice(stems), choose.choice(HEIGHT_FORMS)
        number = choose.choice(["", "", "", "{}", "_{}"])
        mean = choose.choice(["", "", "_Avg", "_mean", " Avg"])
        units, (scale, offset) = choose.choice(list(UNITS[quantity].items()))
        unit = choose.choice([" ({})", " [{}]", "_{}", *[""] * (units in ("m/s", "K", "degC"))])
        levels = sorted(choose.sample(HEIGHTS, choose.randint(2, 4)))
        for k, z in enumerate(levels, 1):
            start, end = f"{stem}{number.format(k)}", unit.format(units)
            if number and place(z)[0] in ".0123456789":
                start += "_"  # nobody writes sensor 1 at 2 m as T12m
            header = f"{start}{place(z)}{site}{mean}{end}"
            columns[header] = truth(quantity, z) * scale + offset
            entries[header] = {"quantity": quantity, "height": z, "units": units}
            others = [f"{site}_Max", f"{site}_Std", f"{site}_Min", f"{site}_QC", "_S", "_p95"]
            decoys += [f"{start}{place(z)}{each}{end}" for each in others if choose.random() < 0.08]
        if site and choose.random() < 0.2:
            decoys.append(f"{stem}{place(7)}_C{unit.format(units)}")
    decoys += [f"{name} (degC)" for name in SOIL if choose.random() < 0.08]
    decoys += [name for name in ("RECORD", "BattV", "Notes", "WD_2m") if choose.random() < 0.3]
    decoys = [name for name in decoys if name not in entries]
    for name in decoys:
        columns[name] = ["NW", "ok", "S"] if name in ("Notes", "WD_2m") else [17.0, 16.0, 15.0]
    order = choose.sample(list(columns), len(columns))
    return pd.DataFrame(columns)[order], entries, decoys


def assert_true(tower, entries):
    assert list(tower.time.values) == list(TIMES.values)
    for quantity in STEMS:
        found = tower[quantity].dropna("z")
        z = [entry["height"] for entry in entries.values() if entry["quantity"] == quantity]
        assert_allclose(found.z, z, atol=1e-4, err_msg=str(list(entries)))
        assert_allclose(found.T, [truth(quantity, each) for each in z], 1e-4, err_msg=str(entries))


def test_a_table_is_read_right_or_refused_with_a_question(tmp_path, count=300):
    choose, path, asked = random.Random(1), tmp_path / "mast.csv", 0
    for _ in range(count):
        table, entries, decoys = random_table(choose)
        table.to_csv(path, index=False)
        try:
            tower = read(path)
        except InputError as question:
            assert "--" in str(question)
            asked += 1
            tower = read(path, layout={"columns": entries | dict.fromkeys(decoys, "ignore")})
        assert_true(tower, entries)
    assert count / 10 < asked < 2 * count / 3


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Year": 2024, "DoY": 134, "Hour": 12.5}, "2024-05-13T12:30"),
        ({"year": 2024, "doy": 134.5208}, "2024-05-13T12:30"),
        ({"year": 2024, "doy": 134.520845}, "2024-05-13T12:30:01"),
        ({"Year": 2024, "DOY": 134, "HHMM": 2400}, "2024-05-14T00:00"),
        ({"Date": "2024-05-13", "HHMM": 30}, "2024-05-13T00:30"),
        ({"date": "2024-05-13", "hour": 7, "min": 10, "sec": 5}, "2024-05-13T07:10:05"),
    ],
)
def test_times_over_several_columns(columns, expected):
    frame = pd.DataFrame([columns | {"ws_2m": 3, "theta_2m": 290}])
    assert read(frame).time == np.datetime64(expected)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Year": 2023, "Month": 2, "Day": 29}, "29 is not a day"),
        ({"Year": 2024, "DOY": 134, "HHMM": 1275}, "1275 is not a time of day"),
        ({"date": "2024-05-13", "time": 1200}, "--units time=s .*HHMM"),
    ],
)
def test_times_that_cannot_be_or_could_be_two(columns, message):
    with pytest.raises(InputError, match=message):
        read(pd.DataFrame([columns | {"ws_2m": 3, "theta_2m": 290}]))


def test_a_loggers_row_of_statistics_and_its_end_stamps(tmp_path):
    (path := tmp_path / "mast.dat").write_text(
        '"TOA5","mast"\n"TIMESTAMP","WS_2m","WS_2m","T_2m"\n"TS","m/s","m/s","Deg C"\n'
        '"","Max","Avg","Avg"\n"2024-05-13 00:10:00",9,3,10\n"2024-05-13 00:20:00",9,4,10\n'
    )
    tower = standard_records(read(path), 9e4, None)
    assert tower.speed.values.tolist() == [[3], [4]]
    assert tower.time_start[0] == np.datetime64("2024-05-13T00:00")
    assert_allclose(tower.theta, 283.17, rtol=1e-5)  # T + (g/c_p) z, referred to the ground


def test_netcdf_attributes_come_before_names():
    def variable(value, **attrs):
        return ("time", [value], attrs)

    data = xr.Dataset(
        {
            "U": variable(3.0, standard_name="wind_speed", units="m s-1", height="10 m"),
            "temp": variable(9.0, long_name="Temperature at 2 m", units="degC"),
            "T_1m": variable(5.0, standard_name="soil_temperature", units="degC"),
            "T_3m": variable(5.0, cell_methods="time: maximum", units="degC"),
            "T_4_2m": variable(8.0, short_name="T.4.2m", units="degC"),
        },
        {"time": pd.to_datetime(["2024-05-13"])},
    )
    tower = read(data).isel(time=0)
    assert tower.speed.dropna("z").z == 10
    assert tower.temperature.dropna("z").z.values.tolist() == [2, 4.2]


def test_stations_along_a_dimension_are_kept_apart():
    both = ("time", "station")
    data = xr.Dataset({"spd_2m": (both, [[3.0, 5.0]]), "theta_2m": (both, [[290.0, 280.0]])})
    data = data.assign_coords(time=pd.to_datetime(["2024-05-13"]))
    with pytest.raises(InputError, match="--sensors station1"):
        read(data)
    tower = read(data, sensors="station2")
    assert (tower.speed.item(), tower.theta.item()) == (5, 280)


@pytest.mark.parametrize(
    ("others", "used"),
    [
        ({"Sonic_WS_6m": 9}, []),  # its offset from the cups would pass for shear
        ({"T107_C_5cm": 15}, []),
        ({"P": 0, "PA_F": 98.1}, ["PA_F"]),  # AmeriFlux's rain and pressure
        ({"P (mm)": 0, "RH_2m": "wet", "H_2m (furlongs)": 3}, []),
    ],
)
def test_columns_that_are_not_needed_do_no_harm(others, used):
    mast = {"Cup_WS_2m": 3, "Cup_WS_8m": 4, "AirTC_2m": 10, "AirTC_8m": 11}
    assert read(pd.DataFrame([mast | others])).columns_used.split(", ") == [*mast, *used]


def test_a_few_rows_under_a_long_preamble(tmp_path):
    notes = "".join(f"Note {k} = some words, and more\n" for k in range(9))
    table = "Date/Time\tSpeed 8 m A [m/s]\tTemperature 2 m [°C]\n2024-05-13 12:00\t4.5\t20\n"
    (tmp_path / "mast.txt").write_text(f"{notes}\n{table}", encoding="utf-8")
    assert read(tmp_path / "mast.txt").speed.sel(z=8) == 4.5
