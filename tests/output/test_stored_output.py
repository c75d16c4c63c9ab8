"""Output that releases stored. The fixtures are never regenerated: users have such files."""

import netCDF4
import pandas as pd
import pytest
from helpers import ROOT

import scm
from scm.output.netcdf import read_output

FOLDER = ROOT / "tests" / "fixtures" / "format_1"
FROM_0_3 = ["cloudy", "cloudy_compare", "cloudy_sweep"]
FROM_0_4 = ["mast_run", "periods", "posterior", "tower_smooth"]


@pytest.mark.parametrize("name", FROM_0_3 + FROM_0_4)
def test_it_opens_whole_and_draws(scm_command, name):
    """Expected: the variables that the NetCDF library itself lists."""
    path = FOLDER / f"{name}.nc"
    with netCDF4.Dataset(path) as file:
        assert set(read_output(path).variables) == set(file.variables)
    assert scm_command("plot", path, "-o", "figure.png") == (0, "Wrote figure.png\n", "")


@pytest.mark.parametrize("source", ["cloudy_case.yaml", "cloudy.nc"])
@pytest.mark.filterwarnings("ignore:σw at 50 m is under")
def test_its_case_reruns(source):
    stored, fresh = read_output(FOLDER / "cloudy.nc"), scm.run(FOLDER / source)
    for name, variable in stored.variables.items():
        assert fresh[name].dims == variable.dims
        # UDUNITS misread the unit that ct2 had in that release.
        units = "K2" if name == "ct2" else variable.attrs.get("units")
        assert fresh[name].attrs.get("units") == units
    for name, slack in {"u": 0.02, "theta_l": 0.02, "q_total": 1e-5, "dust": 0.005}.items():
        assert fresh[name].values == pytest.approx(stored[name].values, abs=slack)


def test_it_can_be_continued():
    later = scm.run({"continue_from": FOLDER / "cloudy.nc", "duration": "3.5 h"})
    stored = read_output(FOLDER / "cloudy.nc")
    for name in ("q_total", "soil_water"):
        assert later[name].values[0] == pytest.approx(stored[name].values[-1])


def test_the_station_table_keeps_its_columns(scm_command):
    assert scm_command("run", FOLDER / "cloudy_case.yaml", "-o", "new.csv", "--no-plot")[0] == 0
    assert set(pd.read_csv(FOLDER / "station.csv")) <= set(pd.read_csv("new.csv"))


@pytest.mark.parametrize("source", ["mast_case.yaml", "mast_run.nc"])
def test_a_masts_run_reruns_from_its_files_or_without_them(source):
    stored = read_output(FOLDER / "mast_run.nc")
    keys = {"duration": "3 h", "output.heights": [10]} if source.endswith("yaml") else {}
    fresh = scm.run(scm.load_case(FOLDER / source, keys))
    assert set(stored.variables) <= set(fresh.variables)
    for name in ("u", "v", "theta", "sigma_w_at_height"):
        assert fresh[name].values == pytest.approx(stored[name].values, abs=0.02)


def test_a_masts_nights_are_scored_as_they_were():
    stored = read_output(FOLDER / "periods.nc")
    closures = stored.closure.values.tolist()
    fresh = scm.compare(FOLDER / "mast_case.yaml", closures, each="night", workers=1)
    assert set(stored.variables) <= set(fresh.variables)
    assert fresh.period_error.values == pytest.approx(stored.period_error.values, rel=0.02)


def test_a_smooth_diagnosis_is_repeated():
    stored = read_output(FOLDER / "tower_smooth.nc")
    fresh = scm.diagnose(pd.read_csv(FOLDER / "mast.csv", nrows=stored.sizes["time"]))
    for name in ("ri", "stress", "sigma_w", "sigma_theta"):
        assert fresh[name].values == pytest.approx(stored[name].values, rel=1e-3, nan_ok=True)
