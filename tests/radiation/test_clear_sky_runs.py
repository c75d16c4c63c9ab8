"""Clear-sky radiation in whole runs, and GABLS3 against the Cabauw tower."""

import numpy as np
import pytest
from helpers import result

import scm

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")

SIGMA, R, CP, G = 5.670374419e-8, 287.04, 1004.64, 9.81
STILL = {
    "start": "2020-06-21 11:00",
    "duration": "1 h",
    "site": {"latitude": 45, "longitude": 0},
    "grid": {"top": 2000, "levels": 40, "first_spacing": 2},
    "initial": {"u": 0, "temperature": 285, "q": 0.005},
    "surface": {"no_slip": True, "temperature": 285},
    "radiation": "clear_sky",
    "closure": {"name": "constant", "km": 0},
}


def test_an_isothermal_column_over_black_ground_sends_up_the_black_body_flux():
    run = result(STILL)
    assert run["longwave_flux_up"][0] == pytest.approx(SIGMA * 285**4, rel=1e-5)


def test_the_air_loses_what_the_longwave_fluxes_carry_off():
    run = result(STILL, {"radiation.shortwave_down": 0, "output.interval": 60})
    pressure = 1e5 * np.exp(-G * run.z_face / (R * 285))
    lost = CP / G * (run["exner"][0] * (run["theta"][0] - run["theta"][-1])) @ -np.diff(pressure)
    upward = run["longwave_flux_up"] - run["longwave_flux_down"]
    assert lost == pytest.approx(np.trapezoid(upward[:, -1] - upward[:, 0], run.times), rel=1e-3)
    assert 1 < lost / 3600 / (CP / G * (1e5 - pressure[-1])) * 86400 < 3  # K/day


def test_the_air_above_the_lid_counts_and_is_the_cases_own_where_it_has_one():
    def down(**keys):
        return result("gabls3", {"duration": 1, **keys})["longwave_down"][0]

    shallow = {"grid": {"top": 300, "levels": 30}}
    assert down(**shallow) == pytest.approx(down(), abs=0.5)
    standard = {"initial.q": {"z": [0, 300], "values": [0.0085, 0.008]}}
    assert 0.5 < abs(down(**shallow, **standard) - down()) < 10


def test_sunshine_warms_the_air_on_its_way_down_and_up():
    """Next to white ground, the reflection's path of 5/3 adds to the beam's of 1/sin(65.5°)."""

    def warming(albedo):
        keys = {"duration": 60, "output.budgets": True, "radiation.albedo": albedo}
        return result(STILL, keys)["theta_tendency_shortwave"][-1] * 86400

    black, white = warming(0), warming(1)
    assert 1 < black.min() < black.max() < 2.5  # K/day
    assert white[0] / black[0] == pytest.approx(1 + 5 / 3 * np.sin(np.radians(65.5)), rel=0.01)


@pytest.mark.parametrize("surface", [{"z0m": 0.1, "wtheta": -0.01}, {"ustar": 0.2, "wtheta": 0.1}])
def test_it_works_over_a_given_flux_in_calm_dry_air(surface):
    run = result(STILL, {"surface": surface, "initial.q": None, "closure": "troen_mahrt"})
    assert np.abs(run["surface_temperature"] - run["theta"][:, 0]).max() <= 20 + 1e-9
    assert 230 < run["longwave_down"].min() < run["longwave_down"].max() < 330
    balance = run["net_radiation"] - run["surface_heat_flux"] - run["ground_heat_flux"]
    assert balance == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("z0m", "given", "albedo"),
    [("charnock", None, 0.06), ("charnock", 0.1, 0.1), (0.1, None, 0.23)],
)
def test_the_sea_is_darker_than_other_ground(z0m, given, albedo):
    """0.06 is the open sea's albedo in ECMWF's model."""
    keys = {"duration": 60, "initial.u": 5, "surface": {"z0m": z0m, "temperature": 285}}
    run = result(STILL, keys | {"radiation.albedo": given})
    absorbed = run["net_radiation"] - run["longwave_down"] + run["longwave_up"]
    assert absorbed / run["shortwave_down"] == pytest.approx(1 - albedo)


def test_air_too_cold_for_the_scheme_is_refused():
    with pytest.raises(scm.InputError, match="colder than 100 K"):
        result(STILL, {"initial.theta": 285, "grid.top": 25_000})


def test_gabls3_depends_little_on_the_interval_or_the_tolerance():
    usual = result("gabls3")
    for keys in ({"output.interval": "6 h"}, {"output.interval": "6 h", "solver.tolerance": 1e-4}):
        other = result("gabls3", keys)
        for name in ("surface_temperature", "soil_temperature", "theta", "u"):
            assert other[name] == pytest.approx(usual[name][::36], abs=0.02)


def test_gabls3_starts_with_the_specified_bowen_ratio():
    run = result("gabls3", {"duration": "1 h"})
    bowen = run["surface_heat_flux"].mean() / run["latent_heat_flux"].mean()
    assert bowen == pytest.approx(0.33, abs=0.01)


def test_gabls3_against_the_cabauw_tower():
    """Hourly means of KNMI's observations. The night is too cold: see docs/validation.md."""
    scores = scm.compare("gabls3", ["unified"]).isel(closure=0)
    assert scores.wind_rmse < 2.2 and scores.sampled_speed.sel(reference_z=200).max() > 11
    assert scores.longwave_down_rmse < 15 and scores.shortwave_down_rmse < 40
    assert scores.temperature_rmse < 2
