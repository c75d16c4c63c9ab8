"""Budgets and symmetries that any correct solution has."""

import numpy as np
import pytest
import run_campaign as campaign
from helpers import CONVECTIVE, result

import scm
from benchmarks.closures import largest_difference

CARD = ["sorbjan", "mahrt_vickers", "mahrt_vickers_depth", "troen_mahrt", "constant"]


def column_gain(run, name):
    return (run[name] - run[name][0]) @ np.diff(run.z_face)


@pytest.mark.parametrize("closure", [*CARD, "tke"])
def test_heat_gain_equals_the_integral_of_a_prescribed_flux(closure):
    times, flux = [0, 1000, 9000, 14400], [-0.01, 0.2, 0.05, 0.1]
    overrides = {"surface.wtheta": {"time": times, "values": flux}, "grid.first_spacing": 5}
    run = result(CONVECTIVE, {"closure": closure, **overrides})
    assert column_gain(run, "theta")[-1] == pytest.approx(np.trapezoid(flux, times), rel=1e-9)


def test_a_flux_in_watts_is_divided_by_density_and_heat_capacity():
    """By hand: ρ = 1e5/(287.04 × 290) = 1.2013, so 200 W/m² is 0.16572 K m/s."""
    run = result(CONVECTIVE, {"surface.heat_flux": 200})
    assert run["surface_wtheta"] == pytest.approx(0.16572, rel=1e-4)
    assert run["surface_heat_flux"] == pytest.approx(200)


@pytest.mark.parametrize("closure", CARD)
def test_budgets_close(closure):
    """Exactly against the solver's integrals, which in turn match quadrature of dense output."""
    run = result("gabls1", {"closure": closure, "output.interval": 2, "duration": "2 h"})
    coriolis = {"u": 1.39e-4 * run["v"], "v": -1.39e-4 * (run["u"] - 8), "theta": 0 * run["u"]}
    for name, flux in (("u", "uw"), ("v", "vw"), ("theta", "wtheta")):
        gain = column_gain(run, name)
        integrals = run[f"integrated_{flux}"] + run[f"integrated_{name}_forcing"]
        assert gain == pytest.approx(integrals, abs=1e-7)
        tendency = run[flux][:, 0] + coriolis[name] @ np.diff(run.z_face)
        assert gain[-1] == pytest.approx(np.trapezoid(tendency, run.times), rel=1e-3)


@pytest.mark.parametrize("closure", CARD)
def test_southern_hemisphere_mirrors_the_northern(closure):
    north, south = (result("gabls1", {"closure": closure, "site.latitude": x}) for x in (73, -73))
    for name, sign in (("u", 1), ("v", -1), ("theta", 1), ("wind_angle", -1), ("bl_height", 1)):
        assert south[name] == pytest.approx(sign * north[name], abs=1e-9)
    assert north["wind_angle"][-1] > 20


def test_blackadars_length_is_the_same_for_negative_f():
    south = result("gabls1", {"site.coriolis": -1.39e-4})
    assert south.sigma_length == pytest.approx(2.7e-4 * 8 / 1.39e-4)
    assert south["u"] == pytest.approx(result("gabls1")["u"], abs=1e-9)


def test_turning_the_wind_turns_the_answer():
    east = result("gabls1")
    wind = {"initial.u": 0, "initial.v": 8, "forcing": {"geostrophic_v": 8}}
    north = result("gabls1", wind)
    assert north["v"] == pytest.approx(east["u"], abs=1e-9)
    assert north["wind_angle"] == pytest.approx(east["wind_angle"], abs=1e-7)


@pytest.mark.parametrize("interval", [7, 601, 32400, 1e6])
def test_output_interval_changes_nothing_beyond_the_tolerance(interval):
    usual, other = result("gabls1"), result("gabls1", {"output.interval": interval})
    assert (other.times[0], other.times[-1]) == (0, 32400)
    for name in ("u", "v", "theta"):  # the tolerance is per step; a run's error is a few times it
        assert other[name][-1] == pytest.approx(usual[name][-1], abs=5e-3)


def test_max_step_is_kept():
    run = result("gabls1", {"solver.max_step": 5})
    assert run.solution.accepted_steps >= 32400 / 5
    assert largest_difference(run, result("gabls1")) < 0.01


CALM = {"initial.u": 0, "forcing.geostrophic_u": 0}
HARD = {
    "equator": {"site.coriolis": 0},
    "no wind": CALM,
    "no wind, heated by a flux": {**CALM, "surface.wtheta": 0.2, "duration": "1 h"},
    "no wind, warm ground": {**CALM, "surface.theta": 275},
    "strong cooling, weak wind": {
        "initial.u": 0.5,
        "forcing.geostrophic_u": 0.5,
        "surface.theta.rate": "-5 K/h",
    },
}


@pytest.mark.parametrize("closure", CARD)
@pytest.mark.parametrize("situation", HARD)
def test_hard_situations_stay_finite_and_bounded(closure, situation):
    run = result("gabls1", {"closure": closure, **HARD[situation]})
    for name in ("u", "v", "theta", "km", "kh", "uw", "wtheta", "ustar"):
        assert np.isfinite(run[name]).all()
    assert np.isfinite([run["sigma_w"][:, 1:-1], run["sigma_theta"][:, 1:-1]]).all()
    assert run["theta"].min() > min(265, np.nanmin(run["surface_theta"])) - 0.01


def test_runaway_cooling_stops_with_its_cause_time_and_height():
    with pytest.raises(scm.RunError, match=r"t = \d+.* z = 3.125 m: θ has run away.*removes heat"):
        result("gabls1", {"closure": "sorbjan", **CALM, "surface.wtheta": -0.1})


def test_a_run_that_uses_up_its_steps_says_where():
    with pytest.raises(scm.RunError, match=r"t = \d+.* z = [\d.]+ m: 100 steps.*solver.max_steps"):
        result("gabls1", {"solver.max_steps": 100})


@pytest.mark.parametrize(
    "seed", [s for s in range(54) if campaign.random_case(s)[0]["grid"]["levels"] < 200]
)
def test_a_slice_of_the_campaign(seed):
    outcome = campaign.try_case(seed)
    assert outcome.verdict in campaign.EXPLAINED, outcome
