"""Winds as speed and direction, a damped target wind, deposition, and the parts of a flux."""

import numpy as np
import pytest
from helpers import CONVECTIVE, NEUTRAL, result, still

import scm
from scm.case.varying import sample

INFLOW = {
    "duration": "96 h",
    "site": {"latitude": 54},
    "grid": {"top": 1500, "levels": 100, "first_spacing": 4},
    "initial": {"u": 10, "theta": {"z": [0, 700, 800, 1500], "values": [290, 290, 295, 297]}},
    "forcing": {"target_wind": {"z": 120, "speed": 10, "direction": 270}},
    "surface": {"z0m": 0.03, "wtheta": 0},
    "output": {"heights": [30, 120, 210]},
    "closure": "unified",
}
HALF = np.sqrt(0.5)


@pytest.mark.parametrize(
    ("direction", "u", "v"), [(270, 1, 0), (0, 0, -1), (90, -1, 0), (225, HALF, HALF)]
)
def test_every_wind_takes_a_speed_and_the_direction_that_it_comes_from(direction, u, v, tmp_path):
    wind = {"speed": 8, "direction": direction}
    keys = {f"initial.{key}": value for key, value in wind.items()}
    keys |= {f"forcing.geostrophic_{key}": value for key, value in wind.items()}
    first = scm.load_case(NEUTRAL, keys | {"forcing.nudging.wind": wind | {"timescale": 600}})
    first.to_yaml(tmp_path / "case.yaml")
    assert "geostrophic_u" not in first.to_yaml()
    for case in (
        first,
        scm.load_case(tmp_path / "case.yaml"),
        scm.load_case(first, {"duration": 9}),
    ):
        forcing, nudging = case.forcing, case.forcing.nudging
        eastward = case.initial.u, forcing.geostrophic_u, nudging.u.target
        northward = case.initial.v, forcing.geostrophic_v, nudging.v.target
        assert (*eastward, *northward) == pytest.approx([8 * u] * 3 + [8 * v] * 3)
    faster = scm.load_case(first, {"initial.speed": 16, "forcing.nudging.wind.speed": 4})
    assert (faster.initial.u, faster.forcing.nudging.v.target) == pytest.approx((16 * u, 4 * v))
    assert first.initial.u == pytest.approx(8 * u)
    assert scm.load_case(first, {"initial.u": 3}).initial.speed is None


def test_a_wind_turns_through_north_the_short_way_and_keeps_its_speed():
    turning = {"time": [0, "6 h"], "values": [300, 60]}
    keys = {"forcing.geostrophic_speed": {"z": [0, 2000], "values": [10, 20]}}
    forcing = scm.load_case(NEUTRAL, keys | {"forcing.geostrophic_direction": turning}).forcing
    times, z = np.linspace(0, 21600, 101), np.array([1000.0])
    u, v = (sample(part, times, z) for part in (forcing.geostrophic_u, forcing.geostrophic_v))
    assert np.hypot(u, v) == pytest.approx(15, rel=2e-4)
    assert (u[50, 0], v[50, 0]) == pytest.approx((0, -15), abs=1e-9)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"initial.speed": 5}, "initial.direction.*missing"),
        ({"initial": {"u": 1, "speed": 5, "direction": 0, "theta": 290}}, "Keep one pair"),
        ({"forcing.target_wind.damping": "2 h", "site.coriolis": 0}, "no geostrophic wind"),
    ],
)
def test_half_a_wind_is_refused(keys, message):
    with pytest.raises(scm.InputError, match=message):
        scm.load_case(INFLOW, keys)


def test_damping_makes_the_inflow_steady_and_leaves_the_rotor_its_shear():
    free, damped = result(INFLOW), result(INFLOW, {"forcing.target_wind.damping": "2h"})
    assert "forcing.target_wind.damping=2h" in " ".join(free.warnings)
    assert damped.warnings == []
    day = damped.times >= 72 * 3600
    assert np.ptp(damped["wind_speed"][day], axis=0).max() < 0.05
    shears = [np.diff(run["wind_speed"][day][:, [0, 2]]).mean() for run in (free, damped)]
    assert shears[1] == pytest.approx(shears[0], rel=0.05)
    assert damped["u"][-1, -1] == pytest.approx(damped["geostrophic_u"][-1, -1], abs=0.02)


def test_damping_is_stable_with_the_target_above_the_boundary_layer():
    keys = {"forcing.target_wind": {"z": 1200, "u": 10, "damping": "10 min"}, "duration": "24 h"}
    run = result(INFLOW, keys)
    assert run["geostrophic_u"][-1, 0] == pytest.approx(10, abs=0.02)
    assert "under half an hour" in " ".join(run.warnings)


def test_damping_adds_no_wind_with_the_target_in_a_mixed_layer_aloft():
    """Expected: no more than undamped. If that layer were damped too, it would reach 24 m/s."""
    initial = {
        "u": {"z": [0, 700, 1500], "values": [8, 10, 10]},
        "theta": {"z": [0, 300, 1000, 1500], "values": [285, 295, 294, 299]},
    }
    keys = {"duration": "12 h", "site.latitude": 30, "surface.wtheta": -0.002, "initial": initial}

    def fastest(damping):
        held = {"forcing.target_wind": {"z": 700, "u": 10, "damping": damping}}
        run = result(INFLOW, keys | held | {"closure": "unified_edmf"})
        return np.hypot(run["u"], run["v"]).max()

    assert fastest("30 min") < fastest(None)


def test_deposition_gives_the_analytic_profile_and_closes_the_budget():
    """A source S in a layer of depth H: c = c₀ + S (H z - z²/2)/K, and v_d c = S H below."""
    tracer = {"source": 1e-3, "deposition_velocity": "2 cm/s"}
    keys = {"grid": {"top": 100, "levels": 50}, "closure.km": 5, "duration": "30 h"}
    run = still(keys | {"tracers.dust": tracer})
    shape = 1e-3 * (100 * run.z - run.z**2 / 2) / (5 / (run["km"][-1, 1] / run["kh"][-1, 1]))
    assert run["dust"][-1] == pytest.approx(5 + shape - shape[0], rel=1e-4)
    given = run["integrated_w_dust"] + run["integrated_dust_forcing"]
    assert run["dust"] @ np.diff(run.z_face) == pytest.approx(given, rel=1e-9)


@pytest.mark.parametrize("closure", ["unified", "edmf"])
def test_the_local_part_of_a_flux_goes_down_the_gradient(closure):
    run = result(
        CONVECTIVE, {"closure": closure, "tracers.smoke.surface_flux": 1, "duration": 3600}
    )
    for name, flux, k in (("theta", "wtheta", "kh"), ("smoke", "w_smoke", "kh"), ("u", "uw", "km")):
        down = -run[k][:, 1:-1] * np.diff(run[name]) / np.diff(run.z)
        np.testing.assert_allclose(run[f"{flux}_local"][:, 1:-1], down, atol=1e-10)
        np.testing.assert_allclose(run[f"{flux}_local"] + run[f"{flux}_nonlocal"], run[flux])
    assert run["wtheta_nonlocal"][-1].max() > 0.01
