"""Layouts of real programs and archives. Expected values are those written into each file."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import scm
from scm.errors import InputError, ModelWarning
from scm.inputs.options import reading_from
from scm.inputs.reader import read
from scm.inputs.wanted import BUDGET, MEANS, SURFACE_FLUXES, Wanted
from scm.studies.references.user_files import read_reference
from scm.units import convert

INPUTS = Path(__file__).parent / "inputs"
ANYTHING = Wanted(MEANS, ("pressure", *SURFACE_FLUXES, *BUDGET), needs="nothing")


def tower(*sources, **options):
    paths = [INPUTS / each if isinstance(each, str) else each for each in sources]
    return read(paths, reading_from(**options), ANYTHING)


@pytest.mark.parametrize(
    ("written", "si", "factor"),
    [
        ("Wm-2", "W/m2", 1),
        ("Wm**-2", "W/m2", 1),
        ("gkg-1", "kg/kg", 1e-3),
        ("kgm^-3", "kg/m3", 1),
        ("W_m-2", "W/m2", 1),
        ("kW/m2", "W/m2", 1e3),
        ("kmh-1", "m/s", 1000 / 3600),
        ("ms**-1", "m/s", 1),
        ("mms-1", "m/s", 1e-3),
        ("m s^{-1}", "m/s", 1),
        ("N/m2", "Pa", 1),
        ("deg_from_north", "deg", 1),
        ("degrees true north", "deg", 1),
    ],
)
def test_spellings_of_units(written, si, factor):
    assert convert(1.0, written, si) == pytest.approx(factor)


def test_eddypro_stamps_the_end_and_needs_no_heights_for_its_fluxes():
    fluxes = tower("eddypro.csv")
    assert fluxes.surface_heat_flux[1] == 40
    assert fluxes.time_start[1] == np.datetime64("2024-04-06T06:30")
    assert fluxes.time_end[1] == np.datetime64("2024-04-06T07:00")
    assert_allclose(tower("eddypro.csv", sensor_heights={"wind_*": 2}).direction, 200)


def test_reddyproc():
    assert_allclose(tower("reddy.txt").surface_heat_flux, [-20, -21, -22])


def test_names_that_were_retyped_lose_nothing_without_a_word(tmp_path):
    def retyped(old, new):
        (tmp_path / "a.txt").write_text((INPUTS / "reddy.txt").read_text().replace(old, new, 1))
        return tower(tmp_path / "a.txt")

    assert_allclose(retyped("\tH\t", "\th\t").surface_heat_flux, [-20, -21, -22])
    with pytest.raises(InputError, match=r"no column of days.*--column day_of_year="):
        retyped("DoY", "Tag")
    (tmp_path / "b.csv").write_text("time (s),T_2m (K),P (H Pa)\n0,280,1002\n")
    with pytest.warns(ModelWarning, match="'H Pa' is no unit of pressure"):
        tower(tmp_path / "b.csv")
    (tmp_path / "c.csv").write_text("time (s),T_2m (K),PA\n0,280,(9999)\n")
    with pytest.warns(ModelWarning, match=r"'PA'.*is not a number"):
        tower(tmp_path / "c.csv")


def test_an_empty_column_gives_way_to_its_filled_twin():
    assert_allclose(tower("pressure.csv").pressure, 70_200)
    assert_allclose(scm.fit_profiles(INPUTS / "pressure.csv", d=0).heat_flux, 170, atol=1)


def test_a_vane_shows_that_u_and_v_are_in_the_sonics_frame():
    with pytest.warns(ModelWarning, match="instrument's own frame"):
        data = tower("rotated_wind.csv")
    assert "u" not in data
    assert_allclose(data.direction.sel(z=3), [40, 45, 50])


def test_a_long_table_in_the_sonics_frame_is_no_models_output(tmp_path):
    (tmp_path / "a.csv").write_text("time (s),z,u,v,ws,wd\n0,3,3,0,3,40\n0,9,4,0,4,45\n")
    with pytest.warns(ModelWarning, match="instrument's own frame"):
        data = read(tmp_path / "a.csv", reading_from(), ANYTHING._replace(simulations=ANYTHING))
    assert_allclose(data.direction, [[40, 45]])


def test_the_names_that_the_advice_shows_work(scm_command):
    named = scm_command("inspect", INPUTS / "names.csv", "--column", "T_10m=A1")
    assert "temperature  10 m" in named[1]
    dated = scm_command("inspect", INPUTS / "old_epoch.nc", "--exclude", "time")
    assert "1996-01-01 00:30:00 to 1996-01-01 01:00:00" in dated[1]


def test_inspect_shows_a_models_file_as_the_reference_that_it_is(scm_command):
    profiles = {"th": [[265, 266]], "u_flux": [[-0.05, -0.02]], "u_w": [[-0.01, -0.01]]}
    les = xr.Dataset({name: (("time", "z"), each) for name, each in profiles.items()})
    les.assign_coords(z=[10.0, 50], time=("time", [9], {"units": "h"})).to_netcdf("les.nc")
    assert "uw: -0.05 to -0.02" in scm_command("inspect", "les.nc")[1]
    assert "As a reference" not in scm_command("inspect", INPUTS / "pressure.csv")[1]


@pytest.mark.parametrize("text", ["time (s),H\n0,\n900,\n", "time (s),p (hPa)\n0,990\n900,991\n"])
def test_a_reference_with_nothing_to_score_is_told_so(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match="no profile to score"):
        read_reference([tmp_path / "a.csv"], scm.load_case("gabls1"))


@pytest.mark.parametrize("mark", ["#", ""])
def test_a_sodars_blocks_are_named_as_the_cause(tmp_path, mark):
    (tmp_path / "sodar.txt").write_text((INPUTS / "blocks.txt").read_text().replace("#", mark))
    with pytest.raises(InputError, match="line 6: the file has a block of rows for each time"):
        tower(tmp_path / "sodar.txt")


def test_a_lone_level_gives_way_to_another_files_profile():
    def records(minutes, **columns):
        time = np.datetime64("2024-05-31T12:00") + np.array(minutes, "timedelta64[m]")
        return xr.Dataset(
            {k: ("time", [v] * len(time)) for k, v in columns.items()}, {"time": time}
        )

    mast = records([0, 10], T_2m=280.0, T_10m=281.0)
    assert_allclose(tower(records([0, 10], T_2m=280.4), mast).temperature, [[280, 281]] * 2)
    # On another day it is all that was measured.
    assert tower(records([1440], T_2m=280.4), mast).temperature.sel(z=2)[-1] == 280.4
