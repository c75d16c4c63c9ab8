"""The solver against solutions known in closed form."""

import numpy as np
import pytest
from helpers import result, still

F = 1e-4


def ekman_error(levels, **grid):
    """Ekman's spiral under a stress-free lid: W = G (1 - cosh q(H - z)/cosh qH), q² = i f/K."""
    run = still(
        {
            "duration": "20 d",
            "output.interval": "20 d",
            "site.coriolis": F,
            "grid": {"top": 1000, "levels": levels, **grid},
            "initial.u": 10,
            "forcing.geostrophic_u": 10,
            "surface": {"no_slip": True, "wtheta": 0},
            "closure.km": 5,
            "solver.tolerance": 1e-5,
        }
    )
    q = np.sqrt(1j * F / 5)
    exact = 10 * (1 - np.cosh(q * (1000 - run.z)) / np.cosh(q * 1000))
    return np.abs(run["u"][-1] + 1j * run["v"][-1] - exact).max()


def test_ekman_spiral_converges_at_second_order():
    errors = np.array([ekman_error(levels) for levels in (20, 40, 80, 160)])
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(2, abs=0.1)
    assert errors[-1] < 2e-3


def test_ekman_spiral_converges_at_second_order_on_a_stretched_grid():
    errors = np.array([ekman_error(n, first_spacing=200 / n) for n in (20, 40, 80)])
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(2, abs=0.15)


def test_inertial_oscillation_is_undamped():
    """W - G = (W₀ - G) exp(-i f t), over ten periods."""
    run = still(
        {"duration": 20 * np.pi / F, "site.coriolis": F, "initial.u": 5, "forcing.geostrophic_u": 8}
    )
    departure = run["u"][:, 0] + 1j * run["v"][:, 0] - 8
    assert np.abs(departure) == pytest.approx(3, rel=1e-4)
    assert np.abs(departure + 3 * np.exp(-1j * F * run.times)).max() < 0.02


def test_neutral_log_law():
    """A steady channel driven by the force u*²/H has u = (u*/κ) ln(z/z0) near the ground."""
    run = still(
        {
            "duration": "20 d",
            "output.interval": "10 d",
            "grid": {"top": 2000, "levels": 100, "first_spacing": 0.5},
            "forcing.u_advection": 0.4**2 / 2000,
            "surface": {"z0m": 0.01, "wtheta": 0},
            "closure": {"name": "sorbjan", "asymptotic_length": 1e6},
        }
    )
    near = run.z < 50
    assert run["ustar"][-1] == pytest.approx(0.4, rel=1e-3)
    assert run["u"][-1, near] == pytest.approx(np.log(run.z[near] / 0.01), rel=0.03)
    upper = near & (run.z > 5)  # simple differences resolve the logarithm from here up
    assert np.polyfit(np.log(run.z[upper]), run["u"][-1, upper], 1)[0] == pytest.approx(1, rel=0.01)


def test_heat_diffuses_as_a_cosine_mode_at_the_imposed_prandtl_number():
    z = np.linspace(0, 1000, 401)
    run = still(
        {
            "grid.levels": 200,
            "initial.theta": {"z": z, "values": 300 + np.cos(np.pi * z / 1000)},
            "closure": {"name": "constant", "km": 20, "prandtl": 2},
        }
    )
    decay = np.exp(-10 * (np.pi / 1000) ** 2 * run.times[:, None])
    assert run["theta"] == pytest.approx(300 + decay * np.cos(np.pi * run.z / 1000), abs=2e-3)


def test_subsidence_carries_a_profile_down_its_characteristics():
    """With w = -D z, θ(z, t) = θ₀(z exp(D t))."""

    def profile(z):
        return 300 + 3 * np.tanh((z - 600) / 100)

    z, errors = np.linspace(0, 1000, 1601), []
    for levels in (100, 200):
        run = still(
            {
                "grid.levels": levels,
                "initial.theta": {"z": z, "values": profile(z)},
                "forcing.vertical_velocity": {"z": [0, 1000], "values": [0, -0.03]},
                "solver.tolerance": 1e-5,
            }
        )
        origin = run.z * np.exp(3e-5 * 10800)
        errors.append(np.abs(run["theta"][-1] - profile(origin))[origin < 900].max())
    assert errors[1] < 0.01
    assert errors[0] / errors[1] > 3


@pytest.mark.parametrize("w", [-0.01, 0.01])
def test_vertical_motion_shifts_a_linear_profile_right_up_to_the_boundaries(w):
    run = still({"initial.theta": {"start": 300, "rate": "5 K/km"}, "forcing.vertical_velocity": w})
    assert run["theta"][-1] == pytest.approx(300 + 0.005 * (run.z - w * 10800), abs=1e-8)


def test_subsidence_makes_no_new_extremes_at_an_inversion():
    step = {"z": [0, 500, 501, 1000], "values": [300, 300, 308, 308]}
    theta = still({"initial.theta": step, "forcing.vertical_velocity": -0.02})["theta"]
    assert 300 - 1e-9 <= theta.min() < theta.max() <= 308 + 1e-9
    assert theta[-1].mean() == pytest.approx(300 + 8 * (500 + 0.02 * 10800) / 1000, abs=0.01)


def test_advection_and_radiation_integrate_in_time_and_height():
    run = still(
        {
            "forcing.u_advection": {"start": 0, "rate": 1e-8},
            "forcing.v_advection": {"z": [0, 1000], "values": [0, 1e-4]},
            "forcing.theta_advection": {
                "time": [0, 10800],
                "z": [0, 1000],
                "values": [[0, 0], [0, 2e-4]],
            },
            "forcing.theta_radiation": "-2 K/day",
        }
    )
    t, share = run.times[:, None], run.z / 1000
    assert run["u"] == pytest.approx(0.5e-8 * t**2 + 0 * share, abs=1e-9)
    assert run["v"] == pytest.approx(1e-4 * share * t, abs=1e-9)
    assert run["theta"] == pytest.approx(
        300 + 1e-4 * share * t**2 / 10800 - 2 * t / 86400, abs=1e-9
    )


@pytest.mark.parametrize(("name", "start"), [("u", 0), ("v", 0), ("theta", 300)])
def test_nudging_relaxes_exponentially_above_its_height(name, start):
    run = still(
        {f"forcing.nudging.{name}": {"target": start + 4, "timescale": "1 h", "above": 500}}
    )
    exact = start + 4 * (1 - np.exp(-run.times[:, None] / 3600)) * (run.z > 500)
    assert run[name] == pytest.approx(exact, abs=1e-3)


def test_a_brief_pulse_between_records_is_not_stepped_over():
    pulse = {"time": [0, 5000, 5001, 5002, 10800], "values": [0, 0, 0.01, 0, 0]}
    run = still(
        {"forcing.theta_advection": pulse, "surface.wtheta": pulse, "output.interval": "3 h"}
    )
    assert (run["theta"][-1] - 300).sum() * 25 == pytest.approx(0.01 * 1000 + 0.01, rel=1e-6)


def test_prescribed_ustar_sets_the_stress_against_the_wind():
    run = result("gabls1", {"surface.ustar": {"start": 0.2, "rate": 0.1 / 32400}})
    assert run["ustar"] == pytest.approx(0.2 + 0.1 * run.times / 32400)
    assert run["uw"][1:, 0] / run["u"][1:, 0] == pytest.approx(run["vw"][1:, 0] / run["v"][1:, 0])
    assert (run["uw"][:, 0] < 0).all()
