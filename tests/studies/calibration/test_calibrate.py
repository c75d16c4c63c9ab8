from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from one_by_one import minimise
from scipy.optimize import curve_fit
from scipy.signal import lfilter

import scm
from scm.studies.calibration.least_squares import Search

LENGTH, MOMENTUM, HEAT, PRANDTL = (
    f"closure.{name}"
    for name in ("asymptotic_length", "momentum_coefficient", "heat_coefficient", "neutral_prandtl")
)
BOUNDS = {LENGTH: (5, 100), MOMENTUM: (50, 1000), HEAT: (50, 1000)}
COARSE = scm.load_case("gabls1", {"grid.levels": 32})
X = np.linspace(0, 1, 200)

pytestmark = pytest.mark.filterwarnings("ignore:.*make up for each other")


def synthetic(truth):
    return scm.run(scm.load_case(COARSE, truth)).isel(time=[-1])[["u", "v", "theta"]]


def test_known_parameters_are_recovered():
    """Expected: the values that made the reference."""
    truth = {LENGTH: 22.0, MOMENTUM: 180.0, HEAT: 400.0}
    result = scm.calibrate(COARSE, BOUNDS, reference=synthetic(truth))
    assert result.parameters["value"].to_dict() == pytest.approx(truth, rel=0.01)


@pytest.mark.filterwarnings("ignore:.*ends at a bound")
def test_fit_to_the_les_beats_a_length_of_25_m():
    """Expected: the project's targets against the LES; λ = 25 m gives 0.24 m/s and 0.09 K."""
    result = scm.calibrate("gabls1", BOUNDS | {PRANDTL: (0.5, 1.5)})
    after = result.comparisons[0].sel(closure="after")
    assert after.wind_rmse < 0.19
    assert after.theta_rmse < 0.05


def test_study_of_two_cases_writes_cases_that_run(scm_command):
    """Expected: the roughness and the cooling rate that made both references."""
    truth = {"surface.z0m": 0.03, "surface.theta.rate": -0.4 / 3600}
    for wind in (8, 6):
        synthetic(truth | {"forcing.geostrophic_u": wind}).to_netcdf(f"wind{wind}.nc")
    Path("study.yaml").write_text(
        "study: calibrate\ncase: gabls1\nset: {grid.levels: 32}\nreference: wind8.nc\n"
        "fit: {surface.z0m: [1 mm, 0.5]}\nmore_cases:\n"
        "- {case: gabls1, set: {grid.levels: 32, forcing.geostrophic_u: 6}, reference: wind6.nc}\n"
    )
    words = ["--fit", "surface.theta.rate=-1 K/h:0", "-o", "out"]
    assert scm_command("calibrate", "study.yaml", *words)[0] == 0
    values = pd.read_csv("out/parameters.csv", index_col="key")["value"]
    assert values.to_dict() == pytest.approx(truth, rel=0.01)
    scores = pd.read_csv("out/scores.csv").set_index(["reference", "stage"])
    again = scm.compare("out/calibrated_2.yaml", ["sorbjan"], reference="wind6.nc")
    assert again.overall_error.item() == pytest.approx(scores.overall_error["wind6.nc", "after"])
    assert again.overall_error.item() < 0.01 * scores.overall_error["wind6.nc", "before"]


def test_a_value_at_its_bound_has_no_uncertainty():
    with pytest.warns(scm.ModelWarning, match="ends at a bound"):
        result = scm.calibrate(COARSE, {LENGTH: "5:10"}, reference=synthetic({LENGTH: 30}))
    assert result.parameters["value"].item() == pytest.approx(10, rel=1e-3)
    assert np.isnan(result.parameters["uncertainty"].item())


def test_uncertainty_with_independent_errors_is_scipys():
    def model(x, size, rate):
        return size * np.exp(-3 * rate * x)

    data = model(X, 0.6, 0.4) + np.random.default_rng(1).normal(0, 0.01, len(X))
    estimate = minimise(lambda p: [model(X, *p) - data], np.array([0.5, 0.5]))
    values, covariance = curve_fit(model, X, data)
    deviation = np.sqrt(np.diag(covariance))
    np.testing.assert_allclose(estimate.position, values, rtol=1e-4)
    np.testing.assert_allclose(estimate.deviation, deviation, rtol=0.05)
    np.testing.assert_allclose(
        estimate.correlation, covariance / np.outer(deviation, deviation), rtol=1e-3
    )


def test_uncertainty_allows_for_correlated_errors():
    """Expected: the mean of n values of e[i] = r e[i-1] + s w[i] has the deviation s/(1 - r)/√n."""
    data = 0.5 + lfilter([0.01], [1, -0.8], np.random.default_rng(1).normal(size=20_000))
    estimate = minimise(lambda p: [p[0] - data], np.array([0.2]))
    assert estimate.deviation[0] == pytest.approx(0.01 / 0.2 / 20_000**0.5, rel=0.05)


def test_uncertainty_allows_for_errors_that_the_quantities_of_a_case_share():
    """Expected: 30 nights with a bias each give the standard error of 30 values, not of 150."""
    biases = np.random.default_rng(1).normal(0.5, 0.05, 30)

    def residuals(p):
        return [np.full(10, p[0] - bias) for bias in biases for _ in range(5)]

    search = Search(cases=np.arange(30).repeat(5).tolist())
    deviation = minimise(residuals, np.array([0.2]), search).deviation[0]
    assert deviation == pytest.approx(biases.std(ddof=1) / 30**0.5, rel=0.05)


def test_search_survives_noise_and_failures():
    """Expected: 0.3, where the smooth part vanishes."""

    def residuals(p):
        return None if p[0] > 0.302 else [(p[0] - 0.3) * (1 + X) + 1e-5 * np.sin(1e9 * p[0] + X)]

    assert minimise(residuals, np.array([0.9])).position[0] == pytest.approx(0.3, abs=1e-4)


def test_parameters_that_act_as_one_have_no_uncertainty():
    estimate = minimise(lambda p: [p.sum() - X - 0.5], np.array([0.4, 0.5]))
    assert np.isnan(estimate.deviation).all()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "nothing to fit"),
        (f"--fit {LENGTH}=5", "LOW:HIGH"),
        (f"--fit {LENGTH}=50:5", "is not below"),
        (f"--fit {LENGTH}=-5:50", "out of range"),
        (f"--fit {LENGTH}=blackadar:50", "only numbers"),
        ("--fit closure.length=5:50", "no such parameter"),
        ("--fit grid.levels=32:64", "cannot be fitted"),
        ("--fit surface.theta=260:270", "surface.theta.rate"),
        ("--fit output.sigma_length=5:50", "has no effect"),
        (f"--fit {LENGTH}=5:50 --set initial.u=5", "no reference"),
    ],
)
def test_bad_input(scm_command, words, message):
    status, _, errors = scm_command("calibrate", "gabls1", *words.split())
    assert status == 2
    assert message in errors
