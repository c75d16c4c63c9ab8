"""A cloud that mixes into thin cells of dry air with no shear, against the strict solution."""

import math

import numpy as np
from helpers import result

CALM_CLOUD = {
    "duration": "1 h",
    "site": {"latitude": 50},
    "grid": {"top": 200, "levels": 200},
    "initial": {
        "u": 0,
        "theta": {"z": [0, 100, 200], "values": [290, 290, 290.5]},
        "relative_humidity": {"z": [0, 100, 200], "values": [0.8, 1.05, 0.3]},
    },
    "forcing": {"geostrophic_u": 0},
    "surface": {"z0m": 0.01, "wtheta": 0, "wq": 0},
    "clouds": True,
    "radiation": "cloud_top",
    "closure": "sharp",
}


def steps(run):
    return run.solution.accepted_steps + run.solution.rejected_steps


def test_it_takes_far_fewer_steps_to_nearly_the_same_air_and_says_so(monkeypatch):
    monkeypatch.setattr("scm.solver.integrate._BATCH", 100_000)
    monkeypatch.setattr("scm.solver.matrix_choice._LENIENT_STEPS", 0)
    lenient = result(CALM_CLOUD)
    monkeypatch.setattr("scm.solver.matrix_choice._LENIENT_STEPS", math.inf)
    strict = result(CALM_CLOUD)
    assert steps(lenient) < steps(strict) / 2
    assert np.abs(lenient["theta_l"] - strict["theta_l"]).mean(axis=1).max() < 0.01
    assert np.abs(lenient["q_total"] - strict["q_total"]).mean(axis=1).max() < 2e-5
    for run, warned in ((lenient, True), (strict, False)):
        assert any("means over 20 m" in warning for warning in run.warnings) == warned
