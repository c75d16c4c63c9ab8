"""A ground that follows a thermometer in the air."""

import numpy as np
import pytest
from helpers import result

import scm
from scm.errors import InputError

GRID = {"top": 400, "levels": 48, "first_spacing": 1}
NIGHT = {"base": "gabls1", "grid": GRID, "closure": "unified_edmf", "output": {"heights": [2]}}


def test_a_runs_own_thermometer_gives_back_its_ground():
    """GABLS1's ground cools from 265 K by 0.25 K an hour."""
    truth = scm.run(NIGHT)
    readings = {"time": truth.elapsed.values, "values": truth.temperature_2m.values}
    run = scm.run(NIGHT | {"surface": {"temperature": readings, "temperature_height": 2}})
    assert np.abs(run.temperature_2m - truth.temperature_2m).max() < 0.05
    assert run.surface_theta.values == pytest.approx(265 - run.elapsed.values / 14400, abs=0.05)


def test_the_solver_is_told_the_drift_of_the_readings():
    """Without it, the run takes nine times the steps of one whose ground is given."""

    def steps(**height):
        ramp = {"time": [0, 32400], "values": [265, 256]}
        keys = {"closure": "blackadar", "surface": {"temperature": ramp} | height}
        solution = result(NIGHT | keys).solution
        return solution.accepted_steps + solution.rejected_steps

    assert steps(temperature_height=2) < 4 * steps()


@pytest.mark.parametrize(
    ("surface", "message"),
    [
        ({"temperature_height": 2}, "the height of surface.temperature"),
        ({"temperature": 264, "temperature_height": 0.2}, "which begin at 0.5 m"),
    ],
)
def test_a_height_needs_a_temperature_and_a_level(surface, message):
    with pytest.raises(InputError, match=message):
        scm.load_case(NIGHT | {"surface": surface})
