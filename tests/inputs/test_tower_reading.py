"""Expected values are those written into each file, and hand calculations stated in place."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import scm
from scm.errors import InputError, ModelWarning
from scm.inputs import reader
from scm.inputs.columns.levels import split_height
from scm.inputs.derived import standard_records
from scm.inputs.options import Reading
from scm.inputs.wanted import HUMIDITY, MEANS, TURBULENCE, Wanted

QUANTITIES = Wanted(MEANS + HUMIDITY + TURBULENCE)
LONG = "time,z,u,v,theta\n2024-05-31 00:00,2,-3,0,290\n2024-05-31 00:00,10,0,-5,291\n"
WIDE = "time,u_2m,u_10m,v_2m,v_10m,theta_2m,theta_10m\n2024-05-31 00:00,-3,0,0,-5,290,291\n"


@pytest.fixture
def records(tmp_path):
    def read(*contents, average=None, **options):
        paths = [tmp_path / f"mast{index}.csv" for index in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_text(content, encoding="utf-8")
        return standard_records(reader.read(paths, Reading(**options), QUANTITIES), 1e5, average)

    return read


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (LONG, {}),
        (WIDE, {}),
        (WIDE.replace("u_10m", "U_10m").replace("v_2m", "V 200 cm"), {}),
        (LONG + LONG.partition("\n")[2], {}),
        (LONG.replace("z,u", "level,east"), {"columns": {"z": "level", "u": "east"}}),
        (WIDE.replace("theta_2m", "low"), {"columns": {"theta_2m": "low"}}),
        (LONG.replace("time", "Date,Time").replace(" 00:00", ",00:00"), {}),
        # 3 m/s from the east and 5 m/s from the north; T = θ - 0.00976 K/m z
        (
            "TIMESTAMP,WS_2m_Avg,WS_10m_Avg,WD_2m,WD_10m,T_2m,T_10m\n"
            "2024-05-31,10.8,18,90,360,16.83047,17.75235\n",
            {"units": {"speed": "km/h", "temperature": "degC"}},
        ),
    ],
)
def test_layouts_give_the_same_records(records, content, options):
    read = records(content, **options)
    assert read.time == np.datetime64("2024-05-31") and read.z.values.tolist() == [2, 10]
    assert_allclose([read.u[0], read.v[0], read.theta[0]], [[-3, 0], [0, -5], [290, 291]], 0, 1e-5)


def test_a_dataframe_with_a_time_index():
    frame = pd.DataFrame({"ws_2m": [3.0], "T_2m (degC)": [10.0]}, pd.to_datetime(["2024-05-31"]))
    assert_allclose(reader.read(frame, Reading(), QUANTITIES).temperature, [[283.15]])


@pytest.mark.parametrize(
    ("name", "expected"),
    [("w_w_1_5m", ("w_w", 1.5)), ("u.0.5m", ("u", 0.5)), ("T2m", ("T", 2)), ("T_2", ("T_2", None))],
)
def test_heights_in_names(name, expected):
    assert split_height(name) == expected


def test_a_standard_deviation_in_celsius_has_no_offset(records):
    read = records("time,z,speed,theta,sigma_theta (°C)\n2024-05-31,2,3,290,0.5\n")
    assert_allclose(read.theta_variance, 0.25)


@pytest.mark.parametrize(
    ("column", "value"), [("RH (%)", 100), ("RH", 100), ("Td (degC)", 20), ("mixr (g/kg)", 14.9)]
)
def test_humidity_against_tables(records, column, value):
    """Saturation at 20 °C is 23.39 hPa (IAPWS), which at 1000 hPa is 14.68 g/kg."""
    read = records(f"time,z,speed,T (degC),{column}\n2024-05-31,2,3,20,{value}\n")
    assert_allclose(read.q, 0.01468, rtol=2e-3)


def test_averaging_takes_vectors_and_variances_and_needs_most_records(records):
    rows = ["00:00,1,0.1,0.3", "00:10,2,-0.1,0.3", "00:20,6,0.3,0.6", "00:30,1,0,1", "00:40,1,0,1"]
    text = "time,speed_2m,uw_2m,sigma_w_2m,theta_2m\n" + "".join(f"{r},290\n" for r in rows)
    read = records(text, average="30 min").isel(z=0)
    assert_allclose(read.speed, [3, np.nan])
    assert_allclose([read.stress[0], read.w_variance[0]], [0.1, 0.18])
    assert read.time[0] == np.timedelta64(15, "m")


def test_an_impossible_value_is_missing_with_a_warning(records):
    with pytest.warns(ModelWarning, match="line 4, column 'u': 999"):
        assert np.isnan(records(LONG + "2024-05-31 00:00,20,999,0,292\n").u[0, 2])


@pytest.mark.parametrize(
    ("contents", "options", "message"),
    [
        ([LONG.replace(",29", ",1")], {}, "column 'theta'.*--units theta=degC"),
        ([LONG.replace("2024-05-31", "05/06/2024")], {}, "line 2.*ambiguous.*--date-order"),
        ([LONG.replace(",10,", ",2,")], {}, "line 3.*second, different u"),
        ([LONG, LONG.replace("291", "292")], {}, "mast1.csv, line 3.*second, different theta"),
        ([LONG.replace(",10,", ",,")], {}, "line 3.*no height"),
        ([LONG.replace(",10,", ",-10,")], {}, "line 3.*below the ground"),
        ([LONG.replace("2024-05-31 00:00,10", ",10")], {}, "line 3.*no time"),
        ([LONG.replace(",v,", ",other,")], {}, "no wind.*--column speed="),
        ([LONG.replace("theta", "tc")], {}, "no temperature"),
        ([LONG.replace(",z,", ",level,")], {}, "--column z=level"),
        ([LONG], {"columns": {"sped": "u"}}, "Did you mean 'speed'"),
        ([LONG], {"columns": {"speed": "cup"}}, "no column 'cup'"),
        ([LONG], {"units": {"temperature": "degC"}}, "no temperature is read"),
    ],
)
def test_bad_input_names_place_and_remedy(records, contents, options, message):
    with pytest.raises(InputError, match=message):
        records(*contents, **options)


@pytest.mark.parametrize("text", [LONG, WIDE])
def test_bare_times_are_labelled_as_seconds(records, text):
    with pytest.warns(ModelWarning, match="labelled in seconds"):
        read = records(text.replace("2024-05-31 00:00", "600"))
    assert read.time == np.timedelta64(10, "m")


def test_a_date_beside_hours(records):
    text = LONG.replace("time", "date,time").replace(" 00:00", ",18.5")
    assert records(text, units={"time": "h"}).time == np.datetime64("2024-05-31T18:30")
    with pytest.raises(InputError, match="no unit of time"):
        records(text)


@pytest.mark.parametrize("method", [scm.diagnose, scm.fit_profiles])
def test_frames_without_times_or_their_unit(method):
    profile = pd.DataFrame({"z": [2, 4, 8], "speed": [2.4, 3, 3.7], "theta": [285.3, 285.5, 285.8]})
    for single in (profile, profile.set_index("z").to_xarray()):
        assert method(single).time.values.tolist() == [0]
    several = pd.concat([profile.assign(time=time) for time in (0, 600)])
    with pytest.warns(ModelWarning, match="labelled in seconds"):
        assert method(several).time.values.tolist() == [0, 600]
    with pytest.raises(InputError, match="averaging needs the unit"):
        method(several, average="20 min")


def test_a_frame_with_dates_and_times_apart():
    days = ["2024-05-30", "2024-05-31"]
    frame = pd.DataFrame({"date": days, "time": "18:30", "ws_2m": [3, 99]})
    frame = frame.assign(ws_4m=4, theta_2m=290, theta_4m=290.1)
    result = scm.diagnose(frame, missing=99)
    assert list(result.time.values) == [np.datetime64(f"{day}T18:30") for day in days]
    assert_allclose(result.shear[:, 0], [0.5, np.nan])
