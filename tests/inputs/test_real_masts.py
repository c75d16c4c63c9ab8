"""The archives' own files. Each expected value is taken from the file with netCDF4 or pandas."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scm.errors import ModelWarning
from scm.inputs import wanted
from scm.inputs.derived import standard_records
from scm.inputs.options import reading_from
from scm.inputs.reader import read

EVERYTHING = wanted.Wanted(
    (*wanted.MEANS, *wanted.TURBULENCE, "q", "visibility", "tke", "turbulence_intensity"),
    wanted.AT_SURFACE + wanted.SURFACE_FLUXES + wanted.BUDGET + wanted.UPWELLING + wanted.SOIL,
)


def mast(folder, pattern, layout=None):
    return read(sorted(folder.glob(pattern)), reading_from(layout=layout), EVERYTHING)


def stored(folder, pattern, *names):
    with netCDF4.Dataset(next(folder.glob(pattern))) as file:
        return [np.ma.filled(file[name][:].astype(float), np.nan) for name in names]


def test_cases99(shared_data):
    with pytest.warns(ModelWarning, match="impossible.*in w_tc_30m, tc_tc_30m") as caught:
        data = mast(shared_data / "cases99", "cases.99100[78].nc")
    assert len(caught) == 1 and data.attrs["impossible"] > 10
    skin, uw, vw = stored(shared_data / "cases99", "cases.991007.nc", "Tsfc", "u_w_40m", "v_w_40m")
    assert data.sizes["time"] == 2 * 288
    assert_allclose(data.surface_temperature[100], np.nanmedian(skin[100]) + 273.15)
    stress = standard_records(data, None, None).stress
    assert_allclose(stress.sel(z=40)[:288], np.hypot(uw, vw))


def test_cabauw_2006(shared_data):
    data = mast(shared_data / "cabauw", "cesar_*.nc")
    assert_allclose(data.longwave_up, stored(shared_data / "cabauw", "*radiation*", "LWU")[0])
    soil = stored(shared_data / "cabauw", "*soil*", "TS04")[0]
    assert_allclose(data.soil_temperature.sel(depth=0.04), soil + 273.15)


def test_cabauw_2014(shared_data):
    """The surface's file gives the temperature at 2 m too, and the Nubiscope skips some scans."""
    data = mast(shared_data / "cabauw_2014", "*.nc").sel(z=[200, 140, 80, 40, 20, 10, 2])
    tower = stored(shared_data / "cabauw_2014", "*tower*", "TA", "SF", "ZMA")
    assert_allclose([data.temperature, data.sigma_speed, data.visibility], tower)
    names = "time", "surface_temp_west", "surface_temp_east"
    hours, west, east = stored(shared_data / "cabauw_2014", "*nubiscope*", *names)
    skin = data.surface_temperature[np.round(6 * hours).astype(int)]
    assert_allclose(skin, (west + east) / 2 + 273.15)


def test_sheba(shared_data):
    columns = {f"{name}{z}": {"height": z} for name in ("ws", "wd", "T", "q") for z in (2.5, 10)}
    columns["JD"] = {"quantity": "time", "units": "days since 1996-12-31"}
    with pytest.warns(ModelWarning):
        data = mast(shared_data / "sheba", "main*", {"columns": columns, "missing": [999, 9999]})
    row = (
        pd.read_csv(shared_data / "sheba" / "main_file6_hd.txt", sep="\t")
        .set_index("JD")
        .loc[340.5]
    )
    noon = data.sel(time="1997-12-06 12:00", z=10)
    found = noon.speed, noon.temperature, noon.q, noon.surface_heat_flux
    assert_allclose(found, [row.ws10, row.T10 + 273.15, row.q10 / 1000, row.hs])
    assert (np.diff(data.time) == np.timedelta64(1, "h")).all()


def test_nrel_m5(shared_data):
    with pytest.warns(ModelWarning):
        first = mast(shared_data / "nrel_m5", "*.csv").sel(time="2012-10-01 06:00")
    row = pd.read_csv(shared_data / "nrel_m5" / "2012_October.csv", nrows=1).iloc[0]
    assert_allclose(first.turbulence_intensity.sel(z=80), row["Ti (cup_ 80 m)"] / 100)
    assert_allclose(first.tke.sel(z=61), row["Turbulent Kinetic Energy (61m)"])
    # The lowest barometer, 3 m above the ground, in air of about 1 kg/m³.
    assert_allclose(first.pressure, 100 * row["Air Pressure (3 m)"] + 3 * 9.8, atol=1)
