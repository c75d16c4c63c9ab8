"""A case is a function of its sources and the user's keys, by whatever route those arrive.

The expected case is always that of `scm run --set`: all keys given at once, to the files.
"""

import pickle
import random
import shutil
import warnings
from pathlib import Path

import pandas as pd
import pytest
from era5_files import Flow
from ls2d_file import write_sea

import scm
from scm.column import get_closure
from scm.output.netcdf import write_netcdf

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")
INPUTS = Path(__file__).parent / "inputs"
SHORT = {"duration": "20 min", "closure": "constant"}
ERA5 = {"base": ["pl.nc", "sl.nc"], "site": {"latitude": 52, "longitude": 5}}
ANYWHERE = {
    "site.surface_pressure": [96000, 101000],
    "grid.levels": [20, 33],
    "surface.z0m": [0.02, 0.3],
    "duration": [1800, 3600],
    "closure": ["mynn", "louis"],
    "output.interval": [300],
    "solver.tolerance": [1e-4],
    "initial.u": [3],
}
LAND = {
    "surface.land.preset": ["grass", "snow"],
    "surface.land": ["bare_soil"],
    "radiation": ["clear_sky"],
    "clouds": [False],
}


def era5():
    Flow().write_levels("pl.nc")
    Flow().write_surface("sl.nc")
    own = {
        "start": ["2021-06-01 02:00"],
        "site.latitude": [52.25],
        "surface.land.soil_water": [0.1],
    }
    return ERA5, LAND | own


def dephy():
    shutil.copy(INPUTS / "ocean_no_z0.nc", ".")
    return "ocean_no_z0.nc", LAND | {"surface.wtheta": [-0.01], "grid.top": [800]}


def mast_keys():
    shutil.copytree(INPUTS / "overrides", ".", dirs_exist_ok=True)
    return "mast.yaml", {"forcing.target_wind.z": [10, 25], "start": ["2024-05-30 20:00"]}


def mast_base():
    shutil.copytree(INPUTS / "overrides", ".", dirs_exist_ok=True)
    own = {"forcing.target_wind.z": [40], "start": ["2024-05-30 20:00"], "grid.top": [800]}
    keys = {"site": {"latitude": 52, "longitude": 5}, "start": "2024-05-30 19:00"}
    return {"base": {"file": "mast.csv", "max_gap": "2 h"}, "duration": "3 h"} | keys, own


def ls2d():
    write_sea("sea.nc")
    return "sea.nc", LAND | {"surface.wtheta": [0.02], "grid.top": [2000]}


def table_column():
    Path("flux.csv").write_text("time,H\n2000-01-01 00:00,0\n2000-01-02 00:00,-20\n")
    column = {"heat_flux": {"file": "flux.csv", "column": "H"}}
    keys = {"base": "gabls1", "start": "2000-01-01", "surface": column}
    return keys, {"start": ["2000-01-01 06:00"]}


def sounding():
    shutil.copy(INPUTS / "input_sounding", ".")
    keys = {"initial": {"file": "input_sounding"}, "forcing": {"geostrophic_from": 200}}
    return {"base": "gabls1"} | keys, {"surface.wq": [1e-5], "initial.v": [2]}


def earlier_run():
    write_netcdf(scm.run(scm.load_case("gabls1", SHORT | {"initial.q": 0.001})), Path("first.nc"))
    return {"base": "gabls1", "initial": {"file": "first.nc"}}, {"surface.wq": [1e-5]}


def dated_series():
    flux = pd.Series([0.0, -20], pd.to_datetime(["2024-05-01 18:00", "2024-05-02 09:00"]))
    return {"base": "gabls1", "surface": {"heat_flux": flux}}, {"start": ["2024-05-01 21:00"]}


def plain():
    return "fog", LAND | {"start": ["2020-06-01 03:00"]}


FROM_FILES = [era5, dephy, ls2d, mast_base, mast_keys, table_column, sounding, earlier_run]
KINDS = [*FROM_FILES, dated_series, plain]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def outcome(source, overrides):
    try:
        return scm.load_case(source, overrides)
    except scm.InputError:
        return "refused"


def changes(own):
    """Each key alone, and then in seeded pairs."""
    keys, draw = ANYWHERE | own, random.Random(1)
    chosen = [[key] for key in keys] + [sorted(draw.sample(list(keys), 2)) for _ in range(4)]
    return [{key: draw.choice(keys[key]) for key in some} for some in chosen]


@pytest.mark.parametrize("kind", KINDS)
def test_member_is_the_same_case_alone(kind):
    source, own = kind()
    base = pickle.loads(pickle.dumps(scm.load_case(source)))  # as a worker has it
    alone = [outcome(source, overrides) for overrides in changes(own)]
    assert alone.count("refused") <= len(alone) / 3
    for overrides, expected in zip(changes(own), alone, strict=True):
        assert outcome(base, overrides) == expected, overrides


@pytest.mark.parametrize("kind", FROM_FILES)
def test_rerun_is_the_same_case_alone(kind):
    source, own = kind()
    write_netcdf(scm.run(scm.load_case(source, SHORT)), Path("run.nc"))
    for key, (value, *_) in (own | {"site.surface_pressure": [96000]}).items():
        assert outcome("run.nc", {key: value}) == outcome(source, SHORT | {key: value}), key


@pytest.mark.parametrize("kind", FROM_FILES)
def test_members_and_trials_read_no_file_again(kind):
    source, _ = kind()
    change = {"surface.z0m": 0.02, "grid.levels": 33}
    base, alone = scm.load_case(source), scm.load_case(source, change)
    for path in base.files:
        if path.absolute().is_relative_to(Path.cwd()):
            path.unlink()
    assert scm.load_case(base, change) == alone


def test_calibration_finds_the_height_at_which_the_masts_wind_was_held():
    """Expected by construction. Were the wind read at 80 m for every trial, it would be far off."""
    source, _ = mast_keys()
    case = scm.load_case(source, SHORT)
    truth = scm.run(scm.load_case(source, SHORT | {"forcing.target_wind.z": 20}))
    fit = scm.calibrate(case, {"forcing.target_wind.z": (10, 80)}, reference=truth, workers=1)
    assert fit.cases[0].forcing.target_wind.z == pytest.approx(20, abs=0.5)


@pytest.mark.parametrize(
    "change", [{"closure.name": "sharp"}, {"surface.similarity.name": "cheng_brutsaert"}]
)
def test_another_name_on_a_stored_run_inherits_no_default_of_the_first(change):
    stored = scm.run(scm.load_case("andren1994", {"duration": "20 min"}))
    assert scm.load_case(stored, change) == scm.load_case("andren1994", {"duration": 1200} | change)


def test_sweep_over_a_masts_height_holds_each_heights_own_wind():
    """With the 80 m wind held at 10 m, u* would be 0.605 m/s."""
    source, _ = mast_keys()
    vary = {"forcing.target_wind.z": [10, 80]}
    ustar = scm.sweep(source, vary, workers=1).ustar.values[:, -1]
    alone = [scm.run(scm.load_case(source, {key: z})) for key in vary for z in vary[key]]
    assert ustar == pytest.approx([run.ustar.values[-1] for run in alone], rel=1e-6)
    assert ustar[0] == pytest.approx(0.254, abs=0.002)


def test_sweep_over_the_height_at_which_a_mast_is_read():
    """By hand: the mast has 5 and 7 m/s from 250° at 40 and 80 m."""
    forcing = {"geostrophic_u": {"file": "mast.csv", "height": 80}}
    case = scm.load_case(mast_keys()[0], SHORT | {"forcing": forcing})
    swept = scm.sweep(case, {"forcing.geostrophic_u.height": [40, 80]}, workers=1)
    assert swept.geostrophic_u.values[:, 0, 0] == pytest.approx([4.698, 6.578], abs=1e-3)


def test_stored_run_without_its_files_refuses_only_keys_that_select_from_them():
    source, _ = mast_keys()
    stored = scm.run(scm.load_case(source, SHORT))
    again = scm.run(scm.load_case(stored, {"surface.z0m": 0.2}))
    Path("mast.csv").write_text(Path("mast.csv").read_text().replace("7.0,", "6.0,"))
    for spoil in (lambda: None, Path("mast.csv").unlink):  # changed, and then gone
        spoil()
        for run in (stored, again):
            for key, value in {"forcing.target_wind.z": 10, "site.surface_pressure": 9e4}.items():
                with pytest.raises(scm.InputError, match=f"{key}: this decides.*gone"):
                    scm.load_case(run, {key: value})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        case = scm.load_case(stored, {"duration": "2 h", "grid.levels": 30, "site.latitude": 40})
    assert case.forcing == scm.load_case(stored).forcing


def test_parameter_belongs_to_the_closure_that_a_base_chooses():
    source, _ = dephy()
    name, parameter = next(iter(get_closure("unified_edmf").parameters.items()))
    case = scm.load_case(source, {f"closure.{name}": parameter.default})
    assert case.closure.name == scm.load_case(source).closure.name == "unified_edmf"


def test_file_that_is_named_again_is_read_again_and_no_other_is():
    def write(flux):
        Path("flux.csv").write_text(f"time (h),H\n0,{flux}\n9,{flux}\n")

    column = {"surface.heat_flux": {"file": "flux.csv", "column": "H"}}
    write(-10)
    case = scm.load_case("gabls1", column)
    write(-20)
    assert scm.load_case(case, {"duration": "1 h"}).surface.heat_flux.values[0] == -10
    assert scm.load_case(case, column).surface.heat_flux.values[0] == -20


def test_array_that_is_changed_later_does_not_change_the_case():
    source, _ = dated_series()
    case = scm.load_case(source)
    source["surface"]["heat_flux"][:] = -50.0
    assert scm.load_case(case, {"grid.levels": 32}).surface == case.surface


def test_member_repeats_no_warning_of_its_base():
    base = scm.load_case(era5()[0])
    with warnings.catch_warnings():
        warnings.simplefilter("error", scm.ModelWarning)
        assert scm.load_case(base, {"grid.levels": 40}).grid.levels == 40


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ({"surface": {"land": "bare_soil"}}, {"surface": {"land": {"preset": "bare_soil"}}}),
        ({"radiation": "clear_sky"}, {"radiation": {"scheme": "clear_sky"}}),
        ({"clouds": True}, {"clouds": {}}),
    ],
)
def test_short_form_is_its_long_form(short, long):
    for base in (era5()[0], {"base": "fog"}):
        for overrides in ({}, {"surface.land.soil_water": 0.1}):
            assert outcome(base | short, overrides) == outcome(base | long, overrides)


def test_short_form_of_land_keeps_era5s_rain_and_snow_has_its_own_albedo():
    """The made-up ERA5 has 0.2 mm of rain an hour, and an albedo of 0.18."""
    source, _ = era5()
    soil = source | {"surface": {"land": "bare_soil"}}
    land = scm.load_case(soil, {"surface.land.soil_water": 0.1}).surface.land
    assert land.rain == pytest.approx(0.2, rel=1e-3)
    base = scm.load_case(source)
    assert base.surface.land.albedo == 0.18
    assert scm.load_case(base, {"surface.land.preset": "snow"}).surface.land.ground.albedo > 0.6
