"""The σ of `unified_edmf` against masts: the shares within a factor of two, in all and weak winds.

The figures for Cabauw and M5 are those of docs/validation.md, less two points.
"""

import pytest

from validation import weak_turbulence as validation

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")


def assert_at_least(shares, least):
    for name, (every, weak) in least.items():
        assert shares[name][0] >= every and shares[name][1] >= weak, (name, shares[name])


def test_cases99(shared_data):
    shares = validation.shares(validation.nights(shared_data, "cases99", 0.2))
    assert_at_least(shares, {"σw": (0.78, 0.65), "σθ": (0.78, 0.7), "horizontal σ": (0.85, 0.8)})


@pytest.mark.parametrize(
    ("site", "submeso", "least"),
    [
        ("cabauw_2014", 0.25, {"σu": (0.82, 0.81)}),
        (
            "nrel_m5",
            0.67,
            {"intensity": (0.62, 0.68), "TKE": (0.08, 0.1), "√TKE at 61 m": (0.45, 0.6)},
        ),
    ],
)
def test_a_site_with_its_own_submeso(shared_data, site, submeso, least):
    assert validation.own_submeso(shared_data, site) == pytest.approx(submeso, abs=0.011)
    assert_at_least(validation.shares(validation.nights(shared_data, site, submeso)), least)
