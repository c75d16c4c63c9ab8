"""Finds the sensors of a mast that disagree with their neighbours.

A real feature of the air, such as a jet, bends the profile at several levels. A faulty sensor
departs at one level from a curve that fits all the others.
"""

import functools
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, logsumexp

from scm.towers.curves import Curve, Sensors, Smoothing
from scm.towers.gradients import same_levels


class Bias(NamedTuple):
    """A sensor's index, and how much too high it reads."""

    sensor: int
    error: float


# The shapes that a mean profile may have, from sharp to gentle, and how well they may be measured.
_SMOOTHINGS = [
    Smoothing(power, width, noise)
    for power, widths in ((1.0, (0.15, 0.25, 0.4)), (0.5, (0.12, 0.2, 0.3)), (0.1, (0.04, 0.07)))
    for width in widths
    for noise in (0.003, 0.03, 0.3)
]
_LEAST_ODDS = 4.0  # for a bias against none
_END_HANDICAP = 8.0  # the lowest and highest sensors have neighbours on one side only
_PLAINEST = 0.25  # the share of the records, with the most uniform profiles, that shows a bias
_MOST_BIASED = 2
# A wild reading is off by this many m/s and by this share of the wind, and causes this share of the
# profile's misfit.
_WILD_SPEED, _WILD_SHARE, _WILD_MISFIT = 0.5, 0.2, 0.85


def wild_readings(speeds: np.ndarray, sensors: Sensors) -> np.ndarray:
    """Where an anemometer is grossly wrong in one record, on (record, sensor). It needs seven."""
    wild = np.zeros(speeds.shape, bool)
    for records, levels in same_levels(np.isfinite(speeds)):
        own = sensors.only(levels)
        if own.freedom < 4:
            continue
        profiles = speeds[np.ix_(records, levels)]
        departures, misfit, others = Curve(own).departures(profiles)
        worst = others.argmin(axis=1)
        at = np.arange(len(records)), worst
        # At the ends the curve is extrapolated, so it may miss by more.
        allowed = np.maximum(_WILD_SPEED, _WILD_SHARE * profiles.mean(axis=1))
        allowed *= 1 + 2 * own.at_ends[worst]
        found = (abs(departures[at]) > allowed) & (others[at] < (1 - _WILD_MISFIT) * misfit[:, 0])
        wild[records[found], levels[worst[found]]] = True
    return wild


def lasting_biases(profiles: np.ndarray, sensors: Sensors, notable: float) -> list[Bias]:
    """The sensors that are off by more than `notable` throughout. It needs six.

    They are judged on the mean of the most uniform profiles, where the air itself bends least.
    """
    usual = np.isfinite(profiles).mean(axis=0) >= 0.5 * np.isfinite(profiles).mean(axis=0).max()
    whole = profiles[np.isfinite(profiles[:, usual]).all(axis=1)][:, usual]
    if sensors.only(usual).freedom < 3 or not len(whole):
        return []
    spread = np.ptp(whole, axis=1)
    mean = whole[spread <= np.quantile(spread, _PLAINEST)].mean(axis=0)
    found, trusted = [], np.flatnonzero(usual)
    while len(found) < _MOST_BIASED and (own := sensors.only(trusted)).freedom >= 3:
        odds, errors = _log_odds(mean - mean.mean(), own, notable)
        worst = (odds := odds - np.log(_END_HANDICAP) * own.at_ends).argmax()
        if odds[worst] < np.log(_LEAST_ODDS) or abs(errors[worst]) < notable:
            break
        found.append(Bias(int(trusted[worst]), float(errors[worst])))
        mean, trusted = np.delete(mean, worst), np.delete(trusted, worst)
    return found


def _log_odds(
    profile: np.ndarray, sensors: Sensors, notable: float
) -> tuple[np.ndarray, np.ndarray]:
    """For each sensor, ln of the odds that it is biased and not merely noisy, and its error.

    This is a Bayes factor, averaged over the smoothings. The size of the bends is unknown, and a
    bias has a Cauchy distribution whose scale is twice `notable`.
    """
    sound, biased, departures = [], [], []
    for curve in _candidates(tuple(sensors.z), tuple(sensors.second), sensors.top):
        departure, misfit, others = (part[0] for part in curve.departures(profile[None]))
        spread, spread_without = curve.log_spread
        least = curve.misfit_of_noise(notable / 60)  # no mean is exact
        sound.append(_log_likelihood(misfit + least, sensors.freedom, spread))
        biased.append(_log_likelihood(others + least, sensors.freedom - 1, spread_without))
        departures.append(departure)
    evidence = logsumexp(biased, axis=0)
    errors = (np.exp(biased - evidence) * departures).sum(axis=0)
    prior = 1 / (np.pi * 2 * notable * (1 + (errors / (2 * notable)) ** 2))
    return evidence + np.log(prior) - logsumexp(sound), errors


def _log_likelihood(misfit: np.ndarray, freedom: int, spread: np.ndarray | float) -> np.ndarray:
    return gammaln(freedom / 2) - freedom / 2 * np.log(np.pi * misfit) - spread / 2


@functools.lru_cache(maxsize=8)
def _candidates(z: tuple[float, ...], second: tuple[bool, ...], top: float) -> list[Curve]:
    return [Curve(Sensors(np.array(z), np.array(second), top), each) for each in _SMOOTHINGS]
