"""The statistics of periods, against exact values and against plain resampling."""

import numpy as np
import pytest

from scm.studies.periods import resampling
from scm.studies.periods.fog import fog_counts
from scm.studies.periods.measures import scaled_error, weights
from scm.studies.periods.yardstick import yardstick


def test_a_factor_of_two_counts_as_one_and_zero_is_no_trouble():
    assert scaled_error("ustar", np.array([2.0, 0.5]), np.ones(2)) == pytest.approx([1, -1], 2e-3)
    assert scaled_error("wtheta", np.array(-0.2), np.array(-0.1)) == pytest.approx(-1, 1e-3)
    assert -5 < scaled_error("sigma_w", np.array(0.0), np.array(0.1)) < -1
    assert scaled_error("theta", np.array(281.5), np.array(280.0)) == 1.5


def test_many_sigmas_weigh_no_more_than_the_wind():
    found = weights(["speed", "sigma_u", "sigma_v", "sigma_w", "sigma_theta"])
    assert found == {"speed": 0.5} | dict.fromkeys(list(found)[1:], 0.125)


def test_each_draw_is_the_statistic_of_the_periods_that_it_takes():
    """The expected values repeat the periods' values outright."""
    random = np.random.default_rng(1)
    period = random.integers(0, 6, 400)
    values, draws = random.lognormal(0.2 * period), resampling.draw_periods(6)
    means, medians = (f(draws, period, values) for f in (resampling.mean, resampling.median))
    assert medians[0] == np.median(values)
    for number, counts in enumerate(draws[:40]):
        repeated = values.repeat(counts[period].astype(int))
        assert means[number] == pytest.approx(repeated.mean())
        assert (repeated < medians[number]).mean() == pytest.approx(0.5, abs=0.04)


def test_intervals_hold_the_truth_though_errors_are_alike_within_a_night():
    """The true mean is 0. Resampling single values would hold it in only a quarter of trials."""
    random, draws, held = np.random.default_rng(2), resampling.draw_periods(20), []
    period = np.arange(20).repeat(30)
    for _ in range(300):
        values = random.normal(size=20)[period] + 0.3 * random.normal(size=len(period))
        _, low, high = resampling.with_interval(resampling.mean(draws, period, values), 20)
        held.append(low < 0 < high)
    assert 0.82 < np.mean(held) < 0.95


def test_three_periods_give_no_interval():
    series = resampling.mean(resampling.draw_periods(3), np.arange(3), np.array([1.0, 2, 6]))
    np.testing.assert_array_equal(resampling.with_interval(series, 3), [3, np.nan, np.nan])


def test_the_yardstick_learns_from_other_periods_alone():
    random = np.random.default_rng(3)
    period, wind = np.arange(8).repeat(40), random.uniform(1, 9, 320)
    top, inversion = 280.0 + period, np.where(wind < 5, 4.0, 1.0)
    measured = {"speed": 0.6 * wind[:, None], "theta": (top - inversion)[:, None]}
    measured["ustar"] = np.where(period == 0, 99.0, 0.2)[:, None]
    found = yardstick(measured, period, wind, top, inversion)
    np.testing.assert_allclose(found["speed"], measured["speed"])
    np.testing.assert_allclose(found["theta"], measured["theta"])
    assert (found["ustar"][period == 0] == 0.2).all()


def test_fog_needs_an_hour_and_unknown_periods_do_not_count():
    measured = 3600 * np.array([2, 2, 0.5, 0, 0, np.nan])
    runs = 3600 * np.array([[1, 0.9, 3, 0, 0.5, 5]])
    counts = {name: count.item() for name, count in fog_counts(measured, runs).items()}
    assert counts == {"hits": 1, "misses": 1, "false_alarms": 1, "correct_negatives": 2}
