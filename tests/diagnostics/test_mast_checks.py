"""Each fault is made on purpose, beside a twin that differs only in its cause."""

import pytest
from helpers import result

NIGHT = {"base": "gabls1", "duration": "5 h", "closure": "unified_edmf"}
CALM = {"initial": {"u": 0.3}, "forcing": {"geostrophic_u": 0.3}, "closure": "sorbjan"}


def warned(run, words):
    return any(words in warning for warning in run.warnings)


def nudged_above_60_m(cooling):
    """The air aloft cools at this rate, in K/h."""
    first = [265.0, 265.0, 268.0]
    values = [first, [theta - 5 * cooling for theta in first]]
    target = {"time": [0, 18000], "z": [0, 100, 400], "values": values}
    return {"nudging": {"theta": {"target": target, "timescale": 900, "above": 60}}}


@pytest.mark.parametrize(
    ("cooling", "advection", "overturns"), [(0, 0, False), (2, 0, True), (2, -2 / 3600, False)]
)
def test_cold_air_that_reaches_only_the_nudged_levels_is_named(cooling, advection, overturns):
    forcing = nudged_above_60_m(cooling) | {"theta_advection": advection}
    run = result(NIGHT | {"forcing": forcing, "surface": {"wtheta": -0.002}})
    assert warned(run, "overturns around 60 m") == overturns


@pytest.mark.parametrize(("wind", "missed"), [({}, False), (CALM, True)])
def test_a_thermometer_that_the_ground_cannot_reach_is_named(wind, missed):
    readings = {"time": [0, 18000], "values": [265, 260]}
    run = result(NIGHT | wind | {"surface": {"temperature": readings, "temperature_height": 10}})
    assert warned(run, "misses the thermometer at 10 m") == missed
