"""GABLS1 against converged values from an independent implementation, and against the LES."""

import numpy as np
import pytest
from helpers import result

from benchmarks.closures import largest_difference, zigzag
from benchmarks.numpy_model import solve_gabls1
from scm.solver.matrix_choice import MatrixChoice


@pytest.mark.parametrize(
    ("overrides", "ustar", "wtheta", "height", "jet", "angle"),
    [
        ({"closure.asymptotic_length": 12}, 0.2458, -0.00946, 160.8, (9.64, 153), 36.9),
        ({}, 0.2506, -0.01001, 169.1, (9.63, 159), 36.3),
        ({"grid.levels": 400}, 0.2501, -0.01007, 168.3, (9.62, 160), 36.6),
        ({"closure": "mahrt_vickers"}, 0.3151, -0.01280, None, None, 27.4),
    ],
)
def test_converged_values(overrides, ustar, wtheta, height, jet, angle):
    run = result("gabls1", overrides)
    assert run["ustar"][-1] == pytest.approx(ustar, rel=0.002)
    assert run["surface_wtheta"][-1] == pytest.approx(wtheta, rel=0.005)
    assert run["wind_angle"][-1] == pytest.approx(angle, abs=0.15)
    if height:
        assert run["bl_height"][-1] == pytest.approx(height, rel=0.005)
        assert (run["jet_speed"][-1], run["jet_height"][-1]) == pytest.approx(jet, rel=0.005)
        assert run.warnings == []
    else:
        assert "reaches the lid" in run.warnings[0]
        assert np.isnan(run["jet_height"][-1])


@pytest.mark.parametrize("levels", [64, 400])
def test_sigmas_at_50_m_lie_within_the_spread_of_the_les(levels):
    """Mean and standard deviation of the eight 3.125 m runs of Beare et al. (2006), at 8-9 h."""
    run = result("gabls1", {"grid.levels": levels})
    for name, mean, spread in (("sigma_w", 0.278, 0.033), ("sigma_theta", 0.071, 0.009)):
        assert np.interp(50, run.z_face, run[name][-7:].mean(0)) == pytest.approx(mean, abs=spread)


@pytest.mark.parametrize("levels", [32, 200, 800])
@pytest.mark.parametrize(
    "closure", ["sorbjan", "mahrt_vickers", "mahrt_vickers_depth", "troen_mahrt", "constant"]
)
def test_default_tolerance_is_converged_and_smooth(closure, levels):
    overrides = {"closure": closure, "grid.levels": levels}
    run, tight = (
        result("gabls1", overrides),
        result("gabls1", {**overrides, "solver.tolerance": 1e-5}),
    )
    assert largest_difference(run, tight) < 0.01
    assert max(zigzag(run["km"]), zigzag(run["kh"])) < 0.002


@pytest.mark.parametrize("levels", [780, 790, 801])
def test_the_hybrid_length_is_smooth_on_other_fine_grids(levels):
    run = result("gabls1", {"closure": "mahrt_vickers", "grid.levels": levels})
    assert zigzag(run["km"]) < 0.002


def test_an_independent_numpy_model_converges_to_the_same_profiles():
    run = result("gabls1", {"solver.tolerance": 1e-5})
    ours = np.array([run[name][-1] for name in ("u", "v", "theta")])
    assert solve_gabls1(step=5) == pytest.approx(ours, abs=3e-3)


def test_full_jacobian_gives_the_plain_schemes_answer_in_far_fewer_steps(monkeypatch):
    overrides = {"closure": "local_monin_obukhov", "grid.levels": 200}
    monkeypatch.setattr(MatrixChoice, "update", lambda *_: None)
    plain = result("gabls1", overrides)
    monkeypatch.setattr(MatrixChoice, "full_jacobian", True)
    coupled = result("gabls1", overrides)
    assert largest_difference(coupled, plain) < 0.005
    assert coupled.solution.accepted_steps < plain.solution.accepted_steps / 10
    gain = (coupled["theta"] - coupled["theta"][0]) @ np.diff(coupled.z_face)
    assert gain == pytest.approx(coupled["integrated_wtheta"], abs=1e-7)
