"""A calibration's several starts and scans, and what of a reference it fits."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from one_by_one import minimise

import scm
from scm.studies.calibration.uncertainty import reach_of_scan

INPUTS = Path(__file__).parent / "inputs"
INFLOW = INPUTS.parents[2] / "diagnostics" / "inputs" / "inflow.yaml"
X = np.linspace(0, 1, 200)
NOISE = np.random.default_rng(2).normal(0, 0.01, len(X))

pytestmark = pytest.mark.filterwarnings("ignore:.*swings about the geostrophic wind")


def at_hub(**values):
    return xr.Dataset({name: ("z", [value]) for name, value in values.items()}, {"z": [120.0]})


def test_a_false_minimum_beside_the_start_is_left():
    """Expected: only the narrow well at 0.83 reaches zero."""

    def residuals(p):
        return [min(0.3 + abs(p[0] - 0.2), 8 * abs(p[0] - 0.83)) + 0 * X]

    estimate = minimise(residuals, np.array([0.2]))
    assert estimate.position[0] == pytest.approx(0.83, abs=1e-3)
    assert estimate.descents[-1].end[0] == pytest.approx(0.2, abs=0.01)


def test_the_uncertainty_reaches_a_second_minimum_that_is_as_low():
    """Expected: 0.25 and 0.75 fit alike."""
    estimate = minimise(lambda p: [(p[0] - 0.25) * (p[0] - 0.75) + NOISE], np.array([0.2]))
    assert estimate.deviation[0] == pytest.approx(0.5, abs=0.02)


def test_a_scan_of_a_parabola_gives_its_standard_deviation():
    positions = np.union1d(np.linspace(0, 1, 13), 0.4)
    costs = 3 + ((positions - 0.4) / 0.07) ** 2
    assert reach_of_scan(positions, costs, 4.0, 0.4) == pytest.approx(0.07)


def test_many_quiet_values_do_not_hide_the_scatter_of_those_that_matter():
    """Expected: the mean of the four values has the deviation s/√4; the rest say nothing of it."""
    data = np.array([0.3, 0.7, 0.4, 0.6])
    estimate = minimise(lambda p: [p[0] - data, 1e-3 * NOISE], np.array([0.1]))
    assert estimate.deviation[0] == pytest.approx(data.std() / 2, rel=0.02)


def test_ysu_leaves_its_false_minimum(scm_command):
    """Expected: a comparison gives an error of 2.14 at ent = 0.15, and 2.21 in the dip at 0.347."""
    words = (
        "--suite les --fit closure.ent=0.05:0.4 --fit closure.ri_stable=0.1:0.6 --no-plot -o out"
    )
    plugin = ["--plugin", INPUTS / "ysu.py", "--closure", "ysu"]
    assert scm_command("calibrate", *plugin, *words.split())[0] == 0
    ent = pd.read_csv("out/parameters.csv", index_col="key").loc["closure.ent"]
    assert abs(ent["value"] - 0.15) < 0.04 and ent.interval_low < 0.15 < ent.interval_high
    scans = pd.read_csv("out/scans.csv")
    assert scans.error.min() < 2.145
    assert scans.value[scans.key == "closure.ent"].iloc[[0, -1]].tolist() == [0.05, 0.4]


def test_searches_that_disagree_are_reported():
    """By hand: at the start, v = ±6 m/s both make 10 m/s with u = 8 m/s."""
    case = scm.load_case("gabls1", {"grid.levels": 32, "duration": "10 min"})
    reference = at_hub(speed=10.0).assign_coords(time=((), 0.0, {"units": "s"}))
    with pytest.warns(scm.ModelWarning, match="searches from different starts disagree"):
        result = scm.calibrate(case, {"initial.v": (-9, 9)}, reference=reference)
    assert set(result.searches["initial.v"].round(2)) >= {-6, 6}


def test_sigma_w_at_the_hub_is_fitted(scm_command):
    """Expected: a run with the fitted roughness has that σw; a bisection gives about 0.09 m."""
    Path("hub.csv").write_text("z,speed,sigma_w\n120,10,0.5\n")
    words = "--fit surface.z0m=0.0001:1 --reference hub.csv -o out"
    status, output, _ = scm_command("calibrate", INFLOW, *words.split())
    assert status == 0 and "Fitted: speed, sigma_w." in output and Path("out/scans.png").is_file()
    fitted = pd.read_csv("out/parameters.csv").iloc[0]
    assert fitted["value"] == pytest.approx(0.09, abs=0.01) and np.isnan(fitted["uncertainty"])
    sigma_w = scm.run("out/calibrated.yaml").sigma_w.isel(time=-1).interp(z_face=120)
    assert sigma_w == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize(
    ("key", "bounds", "name", "wanted"),
    [
        ("surface.z0m", (1e-4, 1), "turbulence_intensity", 0.07),
        ("surface.wtheta", (-0.015, 0), "shear_exponent", 0.25),
    ],
)
def test_a_wanted_inflow_is_found(key, bounds, name, wanted):
    """Expected: an ordinary run of the fitted case gives the wanted value at 120 m."""
    case = scm.load_case(INFLOW, {"grid.levels": 40})
    result = scm.calibrate(case, {key: bounds}, reference=at_hub(**{name: wanted}))
    reached = scm.run(result.cases[0])[name].isel(time=-1).sel(height=120)
    assert reached == pytest.approx(wanted, rel=0.01)


def test_a_wanted_value_out_of_reach_is_reported():
    case, fit = scm.load_case(INFLOW, {"grid.levels": 40}), {"surface.z0m": (1e-4, 1e-3)}
    with pytest.warns(scm.ModelWarning) as caught:
        scm.calibrate(case, fit, reference=at_hub(turbulence_intensity=0.2))
    assert any("no values within the bounds" in str(warning.message) for warning in caught)


def test_what_cannot_be_fitted_is_named():
    case = scm.load_case("gabls1", {"grid.levels": 16})
    reference = (
        scm.run(case).isel(time=-1)[["u", "surface_heat_flux"]].drop_vars(["time", "elapsed"])
    )
    reference.attrs = {}
    with pytest.warns(scm.ModelWarning, match="scored, but not fitted: surface_heat_flux"):
        scm.calibrate(case, {"surface.z0m": (0.05, 0.2)}, reference=reference)
