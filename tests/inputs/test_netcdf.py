"""The NetCDF opener, the decoder of times and the vocabulary. Dates are worked out by hand."""

import subprocess
import sys
from datetime import datetime

import numpy as np
import pytest
import xarray as xr

from scm.errors import InputError
from scm.inputs.cf_time import decode_times, seconds_since
from scm.inputs.netcdf import open_dataset
from scm.inputs.variables import find_variables, numbers


@pytest.mark.parametrize(
    ("value", "units", "calendar", "date"),
    [
        (60, "seconds since 2024-05-13 12:00:00 0:00", "standard", "2024-05-13T12:01"),
        (1, "hours since 2006-07-01 00:00:00 -6:00", "standard", "2006-07-01T07:00"),
        (1, "hours since 2006-07-01 00:00:00 +0530", "standard", "2006-06-30T19:30"),
        (1, "hours since 2006-07-01 12", "gregorian", "2006-07-01T13:00"),
        (1, "Hours Since 2006-7-1T0:0:0.0Z", "standard", "2006-07-01T01:00"),
        (1, "hours since 2006-07-01 00:00:00 (UTC)", "standard", "2006-07-01T01:00"),
        (17067072, "hours since 1-1-1 00:00:0.0", "standard", "1948-01-01T00:00"),  # NCEP's start
        (59, "days since 2024-01-01", "noleap", "2024-03-01T00:00"),
        (133.5208, "days since 2024-01-01", "standard", "2024-05-13T12:30"),
        (np.float32(239.83333), "hours since 2006-07-01", "standard", "2006-07-10T23:50"),
    ],
)
def test_times_as_archives_write_them(value, units, calendar, date):
    assert decode_times([value], units, calendar)[0] == np.datetime64(date)


def test_single_precision_is_still_the_start_and_fast_records_stay_apart():
    start, units = datetime(1, 1, 1), "seconds since 0001-01-01"
    assert seconds_since(np.float32([0.003, 1800.7]), units, start).tolist() == [0, 1800.7]
    assert seconds_since(np.float32([0, 0.05, 0.1]), units, start).tolist() == [0, 0.05, 0.1]


@pytest.mark.parametrize("units", ["hours since noon", "h since 2006-07-01 00:00 CST", "months"])
def test_a_time_unit_that_is_not_understood_is_refused(units):
    with pytest.raises(ValueError, match="Write"):
        decode_times([1], units)


@pytest.mark.parametrize("lost", [8, 40_000, 300_000, -20])
@pytest.mark.parametrize("records", [(), ("time",)])
@pytest.mark.parametrize("form", ["3_CLASSIC", "3_64BIT", "3_64BIT_DATA", "4"])
def test_a_file_cut_short_is_never_read(tmp_path, form, records, lost):
    path = tmp_path / "cut.nc"
    ones = {"flag": np.ones(50_001, "int16"), "u": np.ones(50_001)}
    data = xr.Dataset({name: ("time", each, {"units": "1"}) for name, each in ones.items()})
    data.to_netcdf(path, format=f"NETCDF{form}", engine="netcdf4", unlimited_dims=records)
    with open_dataset(path) as file:
        assert numbers(file["u"]).sum() == 50_001
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(InputError, match="cut short"), open_dataset(path):
        pass


def test_a_standard_name_comes_first_unless_the_unit_belies_it():
    def variable(**attrs):
        return ("z", [1.0], attrs)

    data = xr.Dataset(
        {
            "T": variable(units="K"),
            "RH": variable(standard_name="air_temperature", units="1e-2"),  # as at Cabauw
            "X": variable(standard_name="air_temperature", units="degC"),
        }
    )
    assert find_variables(data.variables, "temperature") == ["X", "T"]
    assert find_variables(data.variables, "relative_humidity") == ["RH"]


def test_the_layer_imports_no_heavy_library():
    code = (
        "import sys, scm.inputs.netcdf, scm.inputs.variables, scm.inputs.cf_time;"
        "assert not {'pandas', 'xarray', 'netCDF4', 'cftime'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
