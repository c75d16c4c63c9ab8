"""Repeated series, tracers' keys and the target wind's. Expected values are worked out by hand."""

import numpy as np
import pytest

import scm
from scm.case.cautions import cautions
from scm.case.text import case_yaml
from scm.case.varying import corners, sample
from scm.inputs.yaml_text import parse_yaml


def series(given, duration="3 d"):
    case = scm.load_case("gabls1", {"surface.theta": given, "duration": duration})
    assert scm.load_case(parse_yaml(case_yaml(case), "case")[0]) == case
    return case, case.surface.theta


def at_hours(quantity, *hours):
    return sample(quantity, 3600.0 * np.array(hours), np.zeros(1)).ravel()


def test_a_series_returns_to_its_first_value_over_the_rest_of_the_period():
    given = {"time": [6, 18], "time_units": "h", "values": [260, 272], "repeat": "24 h"}
    case, theta = series(given)
    assert at_hours(theta, 0, 6, 12, 21, 30, 66) == pytest.approx([266, 260, 266, 269, 260, 272])
    assert corners([theta], case.duration) / 3600 == pytest.approx([0, 6, 18, 30, 42, 54, 66, 72])
    assert cautions(case) == []


def test_a_repeated_trend_jumps_back_and_says_so():
    case, theta = series({"start": 265, "rate": "-0.25 K/h", "repeat": "8 h"})
    assert at_hours(theta, 4, 7.999, 8, 12) == pytest.approx([264, 263, 265, 264], abs=1e-3)
    assert "jumps back" in cautions(case)[0]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"surface.theta": {"time": [0, 3600], "values": [1e2, 2e2], "repeat": 24}}, "'24 h'"),
        ({"initial.u": {"z": [0, 400], "values": [1, 2], "repeat": 24}}, "unknown key"),
        ({"tracers": {"no/2": {}}}, "letters, digits"),
        ({"tracers.smoke.decay": 1}, "Did you mean 'decay_time'"),
        ({"tracers.smoke.initial": {"z": [0, 9], "values": [1, 2]}}, "tracers.smoke.initial"),
        ({"initial.q": 8}, "8 g/kg"),
        ({"surface.wq": 0, "surface.q": 0}, "Keep one"),
        ({"forcing.target_wind": {"z": 900, "u": 8}}, "outside the levels"),
        ({"forcing.target_wind": {"z": 90, "u": 8}, "forcing.geostrophic_u": 3}, "Keep one"),
    ],
)
def test_mistakes_are_named(overrides, message):
    with pytest.raises(scm.InputError, match=message):
        scm.load_case("gabls1", overrides)


def test_tracers_survive_overrides_and_storage():
    case = scm.load_case("gabls1", {"tracers.smoke.surface_flux": 0.5, "tracers.copy.initial": 1})
    case = scm.load_case(case, {"tracers.smoke.decay_time": "1 h"})
    assert {name: tracer.decay_time for name, tracer in case.tracers} == {
        "smoke": 3600,
        "copy": None,
    }
    assert scm.load_case(parse_yaml(case_yaml(case), "case")[0]) == case
