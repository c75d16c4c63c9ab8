"""A run's errors against a reference, at the reference's own heights and times."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from scm.case import Case
from scm.case.geometry import case_times, grid_faces
from scm.errors import InputError, warn
from scm.model import solve_problem
from scm.output.result import Result
from scm.problem import build_problem
from scm.studies.references.profiles import (
    ADDED,
    OF_CLOUD,
    SERIES_UNITS,
    SPREAD,
    UNITS,
    WITHOUT_CLOUD,
    Reference,
    units_of,
)
from scm.studies.scoring.error_scales import (
    fixed_scales,
    is_cloudy,
    left_over,
    own_scales,
    whole_scales,
)
from scm.studies.scoring.predictions import (
    AT_STATION,
    SAME_TIME,
    VECTORS,
    can_predict,
    levels,
    predicted,
)

MEASURES = {
    "_rmse_over_spread": "RMS error of {} over the RMS of the reference's spread",
    "_rmse": "RMS error of {}",
    "_rmse_night": "RMS error of {} by night",
    "_rmse_day": "RMS error of {} by day",
    "_bias": "mean of {} less the reference's",
}
_FEWEST_INTERVALS = 6  # in an average over time
_RECORD_INTERVAL = 600.0  # s; it is enough within a tower's short averages
_SAME_HEIGHT = 1e-6  # m; the reader rounds heights to this
_LOWEST_SCREEN = 1.25  # m; below it, the wind and temperature are those among the plants
_MEANS = {"wind", *AT_STATION}
_NEED_CLOUDS = (*WITHOUT_CLOUD, "q_liquid", "cloud_fraction", *OF_CLOUD)
_ORDER = ("wind", *UNITS, "stress", *SERIES_UNITS, "local_ustar")
_ONLY_SHOWN = ("surface_wtheta", "jet_speed", "jet_height", "wind_angle")


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))


class Scorer:
    """Scores runs that have the grid and duration of `case`.

    `scales` holds the quantities in the overall error, each with the error that counts as 1.
    With `fixed` or with cloud, they are those that all cases share. With `whole`, they are all
    that the reference gives.
    """

    def __init__(
        self, reference: Reference, case: Case, fixed: bool = False, whole: bool = False
    ) -> None:
        self.reference = reference
        self.times = _sampling_times(reference, case)
        points = _points_within(reference, case)
        given = reference.profiles | reference.series
        for name, (east, north) in VECTORS.items():
            if east in points and north in points and (both := points[east] & points[north]).any():
                points[name], given[name] = both, given[east] + 1j * given[north]
                spreads = [given.get(part + SPREAD, np.nan) for part in (east, north)]
                given[name + SPREAD] = np.hypot(spreads[0], spreads[1])
        profiles = [name for name in _ORDER if name in points]
        points |= {
            name: np.isfinite(values)
            for name, values in reference.series.items()
            if name not in _ONLY_SHOWN and not _lacking(name, case)
        }
        self._points = {name: points[name] for name in _ORDER if name in points}
        self._observed = {name: given[name][at] for name, at in self._points.items()}
        self._spreads = {
            name: _rms(np.broadcast_to(given.get(name + SPREAD, np.nan), at.shape)[at])
            for name, at in self._points.items()
        }
        shared = fixed or is_cloudy(self._observed)
        self.scales = (shared and fixed_scales(self._observed)) or own_scales(
            {name: self._observed[name] for name in profiles}, self._spreads
        )
        every = whole_scales(self._observed)
        if whole and not every.keys() <= (self.scales.keys() & _MEANS):
            self.scales = every

    @property
    def unranked(self) -> list[str]:
        """What the reference gives that is no part of the overall error."""
        return left_over(self._observed, self.scales)

    def sample(self, case: Case, result: Result | None = None) -> Result:
        """A run of `case` with records at the times to score: `result`, if it has them."""
        if result is not None:
            nearest = result.times[result.times.searchsorted(self.times - SAME_TIME)]
            if np.abs(nearest - self.times).max() <= SAME_TIME:
                return result
        return solve_problem(case, replace(build_problem(case), times=self.times))

    def errors(self, sampled: Result, names: Iterable[str]) -> dict[str, np.ndarray]:
        """The run less the reference, at each point that is scored."""
        return {
            name: predicted(sampled, name, self.reference)[self._points[name]]
            - self._observed[name]
            for name in names
        }

    def residuals(self, sampled: Result) -> list[np.ndarray]:
        """Real series whose squares sum to the square of the overall error."""
        series = []
        for name, error in self.errors(sampled, self.scales).items():
            scaled = error / (self.scales[name] * math.sqrt(error.size * len(self.scales)))
            series += [scaled.real, scaled.imag] if name in VECTORS else [scaled]
        return series

    @property
    def residual_points(self) -> list[np.ndarray]:
        """Where each series of `residuals` lies, as a mask on window, or on (window, z)."""
        return [self._points[name] for name in self.scales for _ in VECTORS.get(name, [name])]

    def scores(self, sampled: Result) -> dict[str, float]:
        found = {"overall_error": float(np.linalg.norm(np.concatenate(self.residuals(sampled))))}
        for name, error in self.errors(sampled, self.available(sampled)).items():
            found[f"{name}_rmse"] = _rms(error)
            if name not in VECTORS:
                found[f"{name}_bias"] = float(error.mean())
            if self._spreads[name] > 0:
                found[f"{name}_rmse_over_spread"] = _rms(error) / self._spreads[name]
        return found

    def available(self, sampled: Result) -> list[str]:
        return [name for name in self._points if can_predict(sampled, name)]

    def record(self, sampled: Result) -> dict[str, np.ndarray]:
        """What the reference's instruments would have measured in the run; NaN where unscored."""
        points = {name: self._points[name] for name in self.available(sampled)}
        if "wind" in points:
            points["speed"] = points.get("speed", False) | points["wind"]
        return {
            name: np.where(at.any(axis=0), predicted(sampled, name, self.reference), np.nan)
            for name, at in points.items()
            if name not in VECTORS
        }

    def scores_by_day(self, errors: dict[str, np.ndarray], day: np.ndarray) -> dict[str, float]:
        """The RMS errors in the windows that are `day`, and in the others."""
        found = {}
        for name, error in errors.items():
            by_day = day[self._points[name].nonzero()[0]]
            for part, chosen in (("night", ~by_day), ("day", by_day)):
                if chosen.any() and not chosen.all():
                    found[f"{name}_rmse_{part}"] = _rms(error[chosen])
        return found

    @property
    def definition(self) -> str:
        """What the overall error is, in words."""
        terms = [f"{name}_rmse / ({s:.3g} {units_of(name)})" for name, s in self.scales.items()]
        return f"the root mean square of {(' and ' if len(terms) == 2 else ', ').join(terms)}"


def score_attributes(name: str) -> dict[str, str]:
    """The NetCDF attributes of any key of `Scorer.scores`."""
    if name == "overall_error":
        return {"long_name": "overall error", "units": "1"}
    suffix = next(suffix for suffix in MEASURES if name.endswith(suffix))
    quantity = name.removesuffix(suffix)
    units = "1" if suffix.endswith(SPREAD) else units_of(quantity)
    return {"long_name": MEASURES[suffix].format(quantity), "units": units}


def added_last(headers: Iterable[str]) -> list[str]:
    """The columns of a table of scores, with those of the `ADDED` quantities at the end."""
    added = {name + measure for name in (*ADDED, *OF_CLOUD) for measure in ("", *MEASURES)}
    return sorted(headers, key=lambda header: header.partition(" ")[0] in {*added, "fitted"})


def _sampling_times(reference: Reference, case: Case) -> np.ndarray:
    """Times that resolve every window, however seldom the case writes a record."""
    parts = [case_times(case)[[0, -1]]]
    for start, end in reference.windows:
        fewest = _FEWEST_INTERVALS
        if reference.is_record:
            fewest = min(fewest, math.ceil((end - start) / _RECORD_INTERVAL - 1e-9))
        intervals = math.ceil((end - start) / case.output.interval - 1e-9)
        parts.append(np.linspace(start, end, max(intervals, fewest) + 1))
    times = np.unique(np.concatenate(parts))
    return times[np.diff(times, prepend=-1.0) > SAME_TIME]


def _lacking(name: str, case: Case) -> str:
    """Why the case's runs do not have a quantity, if they do not."""
    if name in _NEED_CLOUDS and not case.clouds:
        return "which a case without `clouds` lacks"
    return "which a dry case lacks" if name in ("q", "wq") and not case.humid else ""


def _points_within(reference: Reference, case: Case) -> dict[str, np.ndarray]:
    """Which values of each quantity the model has. None is extrapolated."""
    points, left_out, z_face = {}, defaultdict(list), grid_faces(case.grid)
    for name in (*reference.profiles, *reference.series):
        if reason := _lacking(name, case):
            left_out[reason].append(name)
        if reason or name in reference.series or name.endswith(SPREAD):
            continue
        z, given = levels(name, z_face)[0], np.isfinite(reference.profiles[name])
        lowest = min(z[0], _LOWEST_SCREEN) if name in AT_STATION else z[0]
        within = (reference.z >= lowest - _SAME_HEIGHT) & (reference.z <= z[-1] + _SAME_HEIGHT)
        if (given & within).any():
            points[name] = given & within
        if len(lost := reference.z[given.any(axis=0) & ~within]):
            listed = ", ".join(f"{h:g}" for h in lost[:4]) + f" … {lost[-1]:g}" * (len(lost) > 4)
            reason = f"at {listed} m, outside the model's range from {lowest:g} to {z[-1]:g} m"
            left_out[reason].append(name)
    message = "; ".join(f"{', '.join(names)} {reason}" for reason, names in left_out.items())
    if not points:
        raise InputError(
            f"{reference.name} has only {message}. "
            "Give metres above the ground, or change the grid."
        )
    if left_out:
        warn(f"{reference.name}: not scored: {message}.")
    return points
