"""Made-up masts whose weak, stable records hold waves and meandering alone, of 0.5 m/s."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scm import fit_profiles
from scm.turbulence.submeso import motions

Z = np.array([2.0, 5, 10, 20])
GRADIENT = 0.02  # K/m
STILL = motions(0.5, Z, np.full(len(Z), 9.81 / 290 * GRADIENT), 9.81 / 290)
SPEED = 0.25 * np.log(Z / 0.05)


def mast(records=30, **sigmas):
    """A weak night, a windy night and a weak day, in turn. The last two have thrice the σ."""
    times = pd.date_range("2024-05-01", periods=3 * records, freq="10min")
    kinds = [(1, 1, 1), (4, 1, 3), (1, -1, 3)] * records
    return pd.concat(
        pd.DataFrame(
            {"time": time, "z": Z, "speed": wind * SPEED, "theta": 290 + sign * GRADIENT * (Z - 9)}
            | {name: size * values for name, values in sigmas.items()}
        )
        for time, (wind, sign, size) in zip(times, kinds, strict=True)
    )


@pytest.mark.parametrize(
    "sigmas",
    [
        {"sigma_u": 0.3, "sigma_v": 0.4, "sigma_w": 1.0},
        {"sigma_speed": 0.5 / np.sqrt(2)},
        {"turbulence_intensity": 0.5 / np.sqrt(2) / SPEED},
        {"tke": (0.5**2 + STILL.sigma_w**2) / 2},
        {"sigma_w": STILL.sigma_w},
        {"sigma_theta": STILL.sigma_theta},
    ],
    ids=", ".join,
)
def test_any_sigma_gives_it_back(sigmas):
    found = fit_profiles(mast(**sigmas), d=0, average="30 min").submeso
    assert_allclose(found, 0.5, rtol=0.01)
    assert found.averaging_time == 600 and found.records == 30


def test_without_temperatures_the_days_are_still_left_out():
    found = fit_profiles(mast(sigma_speed=0.2), d=0, neutral=True).submeso
    assert_allclose(found, 0.2 * np.sqrt(2))


@pytest.mark.parametrize(
    ("records", "words"),
    [(30, ("site.submeso: 0.28 m/s", "time of 10 min")), (4, ("No site.submeso", "in 4 records"))],
)
def test_the_command_says_what_it_found(scm_command, records, words):
    mast(records, sigma_speed=0.2).to_csv("mast.csv", index=False)
    status, out, _ = scm_command("fit", "mast.csv", "--d", "0", "--no-plot")
    assert status == 0 and all(each in out for each in words)


def test_a_mast_with_no_sigma_has_none():
    assert "submeso" not in fit_profiles(mast(), d=0)
