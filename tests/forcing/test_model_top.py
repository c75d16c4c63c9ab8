"""The air that sinks through the model top, against steady balances and a taller column."""

import numpy as np
import pytest
from helpers import result


def line(ground, at_600_m, end):
    return {"z": [0, end], "values": [ground, ground + (at_600_m - ground) * end / 600]}


def balanced(end):
    """The free air of DEPHY's FIRE, given up to `end`: each tendency is w times the gradient."""
    return {
        "duration": "72 h",
        "site": {"latitude": 33},
        "grid": {"top": 600, "levels": 60},
        "initial": {"u": 0, "theta": line(299.5, 304, end), "q": line(6.6e-3, 4.8e-3, end)},
        "forcing": {
            "geostrophic_u": 0,
            "vertical_velocity": line(0, -0.012, end),
            "q_advection": line(0, 3.6e-8, end),
            "theta_advection": line(0, -9e-5, end),
        },
        "tracers": {"smoke": {"initial": line(4, 3, end), "source": line(0, 2e-5, end)}},
        "surface": {"no_slip": True, "wtheta": 0, "wq": 0},
        "closure": {"name": "constant", "km": 0},
    }


@pytest.mark.parametrize("end", [600, 1200])
def test_advection_that_balances_subsidence_keeps_every_profile(end):
    run = result(balanced(end))
    for name, tolerance in (("q", 1e-5), ("theta", 0.03), ("smoke", 0.01)):
        assert np.abs(run[name] - run[name][0]).max() < tolerance, name


def test_a_tendency_above_the_top_acts_as_it_does_in_a_taller_column():
    heights, pulse = [0, 700, 1000, 1300, 1800], [[0] * 5, [0, 0, 1e-4, 0, 0], [0] * 5]
    keys = {
        "duration": "24 h",
        "forcing.vertical_velocity": -0.01,
        "forcing.theta_advection": {"time": [0, 2e4, 86400], "z": heights, "values": pulse},
    }
    short = result(balanced(1800), keys)
    tall = result(balanced(1800), keys | {"grid": {"top": 1800, "levels": 180}})
    unwarmed = result(balanced(1800), keys | {"forcing.theta_advection": 0})
    assert (tall["theta"][:, :60] - unwarmed["theta"]).max() > 1.5
    assert short["theta"] == pytest.approx(tall["theta"][:, :60], abs=0.06)


def test_without_a_source_the_air_from_aloft_is_dry_and_no_drier():
    run = result(balanced(600), {"forcing.q_advection": 0})
    assert run["q"][-1, -1] == pytest.approx(0, abs=1e-6)
