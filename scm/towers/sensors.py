"""Finds the sensors of a mast that disagree with their neighbours.

A real feature of the air, such as a jet, bends the profile at several levels. A faulty sensor
departs at one level from a curve that fits all the others.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, logsumexp

from scm.towers.curves import Curve, Sensors
from scm.towers.gradients import same_levels


class Bias(NamedTuple):
    """A sensor's index, and how much too high it reads."""

    sensor: int
    error: float


# A wild reading is off by this many m/s and by this share of the wind, and causes this share of the
# profile's misfit, unless it is absurdly far off.
_WILD_SPEED, _WILD_SHARE, _WILD_MISFIT = 0.5, 0.2, 0.85
_WILD_NOISE = 0.3  # the sensors' errors, over the size of the bends
_THINNEST_JET = 2.0  # the height of its top over that of its base
_ABSURD = 3.0  # no level has this many times the wind of those beside it, or so much less

# The shapes that a mean profile may have. Its bends are alike in (z/top)^power and have one of
# these widths. They are spread over the mast, or gathered in a jet with its nose at a share of it.
_WAVY = {1.0: (0.1, 0.14, 0.2, 0.3, 0.5), 0.5: (0.08, 0.11, 0.15, 0.2, 0.3), 0.1: (0.03, 0.05, 0.1)}
_JETS = {1.0: (0.1, 0.16, 0.25), 0.1: (0.03, 0.05)}
_NOSES = (0.2, 0.3, 0.4, 0.5, 0.6, 0.75)
_JET_SMOOTHNESS = 3.0  # a jet departs from a bell's shape over this many of its widths
_NOISES = np.array([1e-3, 0.01, 0.1, 0.5])  # the sensors' errors, over the size of the bends
_EXACTNESS = 0.01  # of a notable bias: no mean is more exact than this
_LEAST_ODDS = 5.0  # for a bias against none
_END_HANDICAP = 8.0  # the lowest and highest sensors have neighbours on one side only
_PLAINEST = 0.25  # the share of the records, with the most uniform profiles, that shows a bias
_PAIRS = range(5, 21)  # the degrees of freedom with which two biased sensors are sought


def wild_readings(wind: np.ndarray, sensors: Sensors) -> np.ndarray:
    """Where one or two anemometers are grossly wrong, on (record, sensor). It needs seven.

    `wind` is u + iv, or the speed. The speeds are judged first, since they are the more precise.
    """
    wild = _wildest(np.abs(wind), sensors)
    return wild | _wildest(np.where(wild, np.nan, wind), sensors)


def _wildest(wind: np.ndarray, sensors: Sensors) -> np.ndarray:
    wild = np.zeros(wind.shape, bool)
    for records, levels in same_levels(np.isfinite(wind)):
        levels = levels[np.argsort(sensors.z[levels])]
        own = sensors.only(levels)
        if own.freedom < 4:
            continue
        profiles, curve = wind[np.ix_(records, levels)], Curve(own)
        precision = _precision(curve.modes, curve.strengths + _WILD_NOISE**2)
        pulls, speeds = profiles @ precision, np.abs(profiles)
        departures = np.abs(pulls) / precision.diagonal()  # from the curve through the others
        shares = departures**2 * precision.diagonal()  # of the misfit
        at = np.arange(len(records)), (worst := shares.argmax(axis=1))
        alone = shares[at] > _WILD_MISFIT * np.einsum("ij,ij->i", pulls.conj(), profiles).real
        excess = departures[at] / np.maximum(_WILD_SPEED, _WILD_SHARE * speeds.mean(axis=1))
        found = (excess > np.where(alone, 1, _ABSURD)) & ~_could_be_air(speeds, own.z, worst)
        wild[records[found], levels[worst[found]]] = True
    return wild


def _could_be_air(profiles: np.ndarray, z: np.ndarray, level: np.ndarray) -> np.ndarray:
    """Whether a jet that falls between the other levels could explain each record's odd level."""
    rows, last = np.arange(len(level)), len(z) - 1
    below, above = abs(level - 1), last - abs(last - level - 1)  # an end has one neighbour
    own, beside = profiles[rows, level], np.array([profiles[rows, below], profiles[rows, above]])
    stalled = (own < beside.min(axis=0) / _ABSURD) & (level > 0)  # the lowest may lie in calm air
    absurd = stalled | (own > _ABSURD * beside.max(axis=0))
    nose = (own > beside.min(axis=0)) & (z[above] > _THINNEST_JET * z[below])
    return (nose | (below == above)) & ~absurd


def lasting_biases(profiles: np.ndarray, sensors: Sensors, notable: float) -> list[Bias]:
    """The one or two sensors that are off by more than `notable` throughout. It needs six.

    They are judged on the mean of the most uniform profiles, where the air itself bends least.
    """
    counts = np.isfinite(profiles).sum(axis=0)
    usual = np.flatnonzero(counts >= counts.max() / 2)
    own, whole = sensors.only(usual), profiles[:, usual]
    whole = whole[np.isfinite(whole).all(axis=1)]
    if own.freedom < 3 or not len(whole):
        return []
    spread = np.ptp(whole, axis=1)
    mean = whole[spread <= np.quantile(spread, _PLAINEST)].mean(axis=0)
    found, best, models = [], 0.0, _models(own)
    for count in (1, 2) if own.freedom in _PAIRS else (1,):  # two faults can hide each other
        groups = np.array(list(combinations(range(len(mean)), count)))
        odds, errors = _log_odds(mean - mean.mean(), models, groups, notable)
        odds -= np.log(_LEAST_ODDS * _END_HANDICAP ** own.at_ends[groups]).sum(axis=1)
        if odds.max() > best:
            best, worst = odds.max(), odds.argmax()
            found = list(map(Bias, usual[groups[worst]], errors[worst]))
    return [bias for bias in found if abs(bias.error) >= notable]


class _Models(NamedTuple):
    """One for each shape of the bends and level of noise."""

    precision: np.ndarray  # the inverse covariance of the sensors
    log_determinant: np.ndarray  # of that covariance, on (model, 1)
    freedom: int


def _models(sensors: Sensors) -> _Models:
    height, shapes = sensors.z / sensors.top, []
    for power, widths in _WAVY.items():
        shapes += [_bell(np.subtract.outer(height**power, height**power) / w) for w in widths]
    for power, widths in _JETS.items():
        for width in widths:
            distance = np.subtract.outer(height**power, height**power) / width
            bells = (_bell((height**power - nose**power) / width) for nose in _NOSES)
            shapes += [np.outer(bell, bell) * _bell(distance / _JET_SMOOTHNESS) for bell in bells]
    rest = Curve(sensors).modes  # what the trend leaves of a profile
    strengths, vectors = np.linalg.eigh(rest.T @ np.array(shapes) @ rest)
    variances = np.concatenate([np.maximum(strengths, 0.0) + noise**2 for noise in _NOISES])
    precision = _precision(np.tile(rest @ vectors, (len(_NOISES), 1, 1)), variances[:, None])
    return _Models(precision, np.log(variances).sum(axis=1, keepdims=True), sensors.freedom)


def _log_odds(
    profile: np.ndarray, models: _Models, groups: np.ndarray, notable: float
) -> tuple[np.ndarray, np.ndarray]:
    """For each group of sensors, ln of the odds that they are biased, and their errors.

    This is a Bayes factor, averaged over the models. The size of the bends is unknown, and a bias
    has a Cauchy distribution whose scale is twice `notable`.
    """
    precision, log_determinant, freedom = models
    pulls, among = precision @ profile, precision[:, groups[:, :, None], groups[:, None, :]]
    misfit = pulls @ profile + (_EXACTNESS * notable) ** 2 * precision.trace(axis1=1, axis2=2)
    # From the curve through the others, on (model, group, sensor of the group).
    departures = np.linalg.solve(among, pulls[:, groups, None])[..., 0]
    sound = _log_likelihood(misfit[:, None], freedom, log_determinant)
    biased = _log_likelihood(
        misfit[:, None] - (pulls[:, groups] * departures).sum(axis=2),
        freedom - groups.shape[1],
        log_determinant + np.linalg.slogdet(among)[1],
    )
    evidence = logsumexp(biased, axis=0)
    errors = (np.exp(biased - evidence)[..., None] * departures).sum(axis=0)
    prior = 1 / (np.pi * 2 * notable * (1 + (errors / (2 * notable)) ** 2))
    return evidence + np.log(prior).sum(axis=1) - logsumexp(sound), errors


def _log_likelihood(misfit: np.ndarray, freedom: int, log_determinant: np.ndarray) -> np.ndarray:
    """Of a profile whose covariance is known but for its size."""
    return gammaln(freedom / 2) - freedom / 2 * np.log(np.pi * misfit) - log_determinant / 2


def _precision(modes: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """The small diagonal serves the only sensor of a set, which nothing can contradict."""
    return modes / variances @ modes.swapaxes(-1, -2) + 1e-9 * np.eye(modes.shape[-2])


def _bell(distance: np.ndarray) -> np.ndarray:
    return np.exp(-0.5 * distance**2)
