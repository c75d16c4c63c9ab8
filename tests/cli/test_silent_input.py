"""What a user writes, or leaves out, does not pass without a word."""

import pytest

import scm
from scm.case.cautions import cautions


@pytest.mark.parametrize(
    "words",
    [
        "run gabls1 --closure louis --closure sharp",
        "diagnose mast.csv --heights 10 --heights 30",
        "fit mast.csv --average 1h --average 2h",
        "calibrate gabls1 --output a --output b",
    ],
)
def test_a_repeated_flag_is_refused(scm_command, words):
    """docs/python.md: bad input exits with 2."""
    status, _, errors = scm_command(*words.split())
    assert status == 2 and f"{words.split()[2]} is given twice" in errors


@pytest.mark.parametrize(
    ("changes", "expected"),
    [({}, True), ({"forcing.geostrophic_u": 0}, False), ({"initial.u": 0}, False)],
)
def test_a_forgotten_geostrophic_wind(changes, expected):
    """Without a pressure gradient, friction brings any initial wind to rest."""
    case = scm.load_case("gabls1", {"closure": "sorbjan", "forcing": {}} | changes)
    assert any("no geostrophic wind" in text for text in cautions(case)) == expected


def test_a_plugin_that_is_not_chosen(scm_command, tmp_path):
    """docs/plugins.md: --plugin loads a closure, and --closure chooses it."""
    (tmp_path / "my.py").write_text("import scm\n@scm.closure\ndef idle(air):\n    return 1, 1\n")
    status, _, errors = scm_command("run", "gabls1", "--plugin", "my.py", "--no-plot")
    assert status == 0 and "the one in use is sorbjan" in errors
