"""Weak nights on which a closure's own switch could make the steps collapse."""

from pathlib import Path

import pytest
from helpers import ROOT, result

import scm

NIGHT = Path(__file__).with_name("inputs") / "slow_night.yaml"


def steps(closure, case=NIGHT):
    solution = result(case, {"closure": closure}).solution
    return solution.accepted_steps + solution.rejected_steps


def test_a_jumping_depth_takes_at_most_three_times_the_steps_of_a_local_closure():
    assert steps("troen_mahrt") <= 3 * steps("sorbjan")


def test_blending_two_depths_gives_what_flipping_between_them_converges_to():
    """From the closure without the blend, at a tolerance of 2e-4, while it flips."""
    run, levels = result(NIGHT), [5, 11, 20]
    assert run["u"][16, levels] == pytest.approx([-0.692, 0.133, 0.626], abs=0.02)
    assert run["theta"][16, levels] == pytest.approx([287.178, 287.965, 287.997], abs=0.01)


@pytest.mark.usefixtures("shared_data")
@pytest.mark.parametrize("closure", ["troen_mahrt", "edmf"])
@pytest.mark.filterwarnings("ignore:.*temperature has no unit")
def test_a_real_night_on_which_the_depth_jumps(closure):
    night = {"start": "2012-10-04 00:30", "duration": 45000}
    case = scm.load_case(ROOT / "validation" / "masts" / "nrel_m5.yaml", night)
    assert steps(closure, case) <= 3 * steps("sorbjan", case)
