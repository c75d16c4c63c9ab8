"""ERA5's layouts, and files whose numbers mislead. True values are those of era5_files.py."""

import zipfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from era5_files import START, Flow, G, past_hour, sunshine

import scm
from scm.inputs.era5 import Request, era5_files, read_era5
from scm.inputs.era5.names import VARIABLES

FLOW = Flow()
GRID = FLOW.grid(0.25)
SUMS = ["ssrd", "strd", "sshf", "slhf", "tp"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(*names):
    return read_era5(era5_files(map(Path, names)), Request(52, 5))


def levels(**options):
    return FLOW.write_levels("pl.nc", grid=GRID, **options)


def surface(name="sl.nc", **options):
    return FLOW.write_surface(name, **{"grid": GRID} | options)


def rewritten(name, change):
    change(xr.load_dataset(name)).to_netcdf(f"new_{name}")
    return f"new_{name}"


def long_names(file):
    return file.rename({name: VARIABLES[name].request for name in file.data_vars})


def forecasts(file):
    """As cfgrib gives them: two starts with four steps each, of which the last is empty."""
    hours = file.valid_time.values[0] + np.arange(8) * np.timedelta64(1, "h")
    file = file.reindex(valid_time=hours).drop_vars("valid_time")
    file = file.coarsen(valid_time=4).construct(valid_time=("time", "step"))
    return file.assign_coords(time=hours[::4], valid_time=(("time", "step"), hours.reshape(2, 4)))


@pytest.mark.parametrize(
    ("which", "change"),
    [
        (0, long_names),
        (1, long_names),
        (0, lambda file: file.assign_coords(pressure_level=file.pressure_level.values)),
        (0, lambda file: file.assign_coords(pressure_level=100 * file.pressure_level.values)),
        (0, lambda file: file.transpose("longitude", "pressure_level", "valid_time", ...)),
        (1, lambda file: file.rename(t2m="2t", d2m="2d", u10="10u", v10="10v")),
        (1, lambda file: file.sel(latitude=52, longitude=5)),
        (1, forecasts),
        (1, lambda file: file.rename(valid_time="time").assign_coords(valid_time=START)),
    ],
)
def test_other_layouts_give_the_same_column(which, change):
    files = [levels(), surface(sp=96_500.0)]
    expected = read(*files)
    files[which] = rewritten(files[which], change)
    found = read(*files)
    xr.testing.assert_equal(found, expected)
    assert found.longwave_down.values == pytest.approx(310)


def test_a_geopotential_that_was_turned_into_a_height_is_read_as_one():
    def in_metres(file):
        return file.assign(z=(file.z.astype(float) / G).assign_attrs(units="m"))

    expected = read(levels(), surface())
    xr.testing.assert_allclose(read(rewritten("pl.nc", in_metres), "sl.nc"), expected)


def test_a_variable_with_a_wrong_unit_stops_only_a_run_that_needs_it():
    def rate(file):
        return file.assign(tp=file.tp.assign_attrs(units="mm/h"))

    case = {"base": [levels(), rewritten(surface(), rate)], "surface": {"land": "grass"}}
    with pytest.warns(scm.ModelWarning, match="middle of the files' area|names no closure"):
        assert scm.load_case(case).radiation.longwave_down == 310
    with pytest.raises(scm.InputError, match="variable tp: 'mm/h' cannot be converted"):
        scm.load_case(case, {"surface.land.soil_water": 0.5})


def test_a_member_of_gusts_is_passed_over_and_one_of_mean_rain_is_used():
    rain = rewritten(surface("rain.nc", only=["tp"]), lambda file: file.rename(tp="avg_tprate"))
    rain = rewritten(rain, lambda file: file.avg_tprate.assign_attrs(units="kg m**-2 s**-1"))
    gusts = rewritten(surface("gusts.nc", only=["u10"]), lambda file: file.rename(u10="fg10"))
    with zipfile.ZipFile("ground.zip", "w") as archive:
        for name in (gusts, rain, surface(tp=None)):
            archive.write(name)
    data = read(levels(), "ground.zip")
    assert data.precipitation.values == pytest.approx(2e-7)  # 2e-4 kg/m²/s, in m/s
    assert data.attrs["warnings"] == []
    assert "new_gusts.nc is passed over" in read("pl.nc", "sl.nc", gusts).attrs["warnings"][0]


@pytest.mark.parametrize("hours", [np.arange(1, 20), np.arange(1, 49)], ids=["a day", "two days"])
@pytest.mark.parametrize("names", [SUMS, ["ssrd"], ["slhf", "sshf"], ["tp"]], ids=" ".join)
def test_sums_from_midnight_are_not_taken_for_those_of_an_hour(names, hours):
    """A dull day, on which no sum passes for an impossible flux but the longwave's."""
    sun = 0.2 * past_hour(sunshine, hours)
    hourly = {"ssrd": sun, "strd": 1e6 + 0 * sun, "sshf": 5e4 - 0.2 * sun, "slhf": -0.3 * sun}
    hourly["tp"] = 1e-4 * (hours % 5 == 2)
    rest = [levels(hours=hours), surface(hours=hours, **dict.fromkeys(SUMS))]

    def faults(summed):
        values = {name: summed(hourly[name])[:, None, None] for name in names}
        data = read(*rest, surface("sums.nc", hours=hours, only=names, **values))
        return [each.fault for each in data.values() if "fault" in each.attrs]

    found = faults(lambda each: np.concatenate([each[:24].cumsum(), each[24:].cumsum()]))
    assert ["ERA5-Land sums from midnight" in fault for fault in found] == [True] * len(names)
    assert faults(lambda each: each) == []


def test_a_mornings_sunshine_is_hourly_unless_it_lies_on_the_grid_of_era5_land():
    rest = [levels(hours=range(13)), surface(hours=range(13), **dict.fromkeys(SUMS))]
    assert read(*rest, surface("sun.nc", hours=range(13), only=["ssrd"])).shortwave_down.max() > 600
    fine = np.array([52.1, 52, 51.9]), np.array([4.9, 5, 5.1])
    land = surface("sun.nc", hours=range(13), only=["ssrd"], grid=fine)
    assert "ERA5-Land" in read(*rest, land).shortwave_down.fault


@pytest.mark.parametrize(("which", "name"), [(0, "t"), (0, "u"), (1, "t2m"), (1, "skt")])
def test_a_jump_that_no_weather_makes_is_told(which, name):
    files = [levels(), surface()]

    def wrapped(file):
        file[name][4:] -= 32
        return file

    files[which] = rewritten(files[which], wrapped)
    (warning,) = read(*files).attrs["warnings"]
    assert warning.startswith(f"{VARIABLES[name].request} jumps by 32")
    assert "between 2021-06-01 03:00 and 2021-06-01 04:00" in warning


def test_a_file_that_was_cut_short_is_refused_under_its_own_name():
    cut = Path(surface(old=True))
    cut.write_bytes(cut.read_bytes()[:-40])
    with zipfile.ZipFile("ground.zip", "w") as archive:
        archive.write(cut)
    for name, label in {"sl.nc": "sl.nc", "ground.zip": r"ground.zip \(sl.nc\)"}.items():
        with pytest.raises(scm.InputError, match=f"^{label} is damaged or cut short"):
            read(levels(), name)


def test_grib_is_told_the_same_by_run_and_inspect(scm_command):
    Path("tiny.grib").write_bytes(b"GRIB\0\0\x0c\x017777")
    with zipfile.ZipFile("download.zip", "w") as archive:
        archive.write("tiny.grib")
    for name in ("tiny.grib", "download.zip"):
        for command in ("run", "inspect"):
            assert "`data_format: netcdf`" in scm_command(command, name)[2]
