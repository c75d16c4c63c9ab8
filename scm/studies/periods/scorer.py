"""Scoring a run on one period of a mast's record, with scales that suit towers."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import xarray as xr

from scm.bases.mast.periods import SPIN_UP
from scm.case import Case
from scm.output.result import Result
from scm.studies.periods.measures import MEASURES, scaled_error, weights
from scm.studies.references.profiles import Reference
from scm.studies.scoring.predictions import predicted, window_means
from scm.studies.scoring.scores import Scorer
from scm.thermodynamics import heat_flux_per_wtheta

Profiles = Mapping[str, np.ndarray]  # on (time, z)
_USUAL_THETA = 288.0  # K; it matters only if the mast has no thermometer
_SECOND = np.timedelta64(1, "s")


class PeriodScorer(Scorer):
    """`record` holds the period's means, and `undriven` those of them that the run was not told.

    Values at the ground have the height 0, so that every quantity is a profile.
    """

    def __init__(self, record: xr.Dataset, undriven: xr.Dataset, case: Case) -> None:
        ends = np.column_stack([record.time_start, record.time_end])
        windows = ((ends - np.datetime64(case.start)) / _SECOND).clip(0, case.duration)
        late = windows.mean(axis=1) > SPIN_UP
        self.dates = record.time.values[late]
        self.measured = _profiles(record.isel(time=late), case)
        scored = _profiles(undriven.isel(time=late), case)
        if "theta" in scored:
            scored["theta"][:, 0] = np.nan  # a run's ground may be what its thermometer needs
        scored = {name: values for name, values in scored.items() if np.isfinite(values).any()}
        if scored.keys().isdisjoint({"speed", "theta"}):
            raise NothingToScore
        z, name = np.append(0.0, record.z), record.attrs["observations"]
        super().__init__(Reference(name, windows[late], z, scored, observed=True), case)
        self.points = {name: self._points[name] for name in MEASURES if name in self._points}
        self.scales = {name: MEASURES[name].size for name in self.points}

    @property
    def unranked(self) -> list[str]:
        return []

    @property
    def definition(self) -> str:
        return "the root mean square of the errors in the wind, θ, the fluxes and the σ"

    def run_values(self, sampled: Result) -> dict[str, np.ndarray]:
        """What the mast would have measured in the run, wherever it did measure."""
        every = replace(self.reference, profiles=self.measured)
        values = {name: predicted(sampled, name, every) for name in self.measured}
        if "theta" in values:
            values["theta"][:, 0] = window_means(sampled, "surface_theta", every.windows)
        return {
            name: np.where(np.isfinite(measured), values[name], np.nan)
            for name, measured in self.measured.items()
        }

    def residuals(self, sampled: Result) -> list[np.ndarray]:
        return self._residuals(
            {name: predicted(sampled, name, self.reference) for name in self.points}
        )

    def error_of(self, values: Profiles) -> float:
        """The period's overall error. What is missing is left out, and never counts as right."""
        residuals = self._residuals(values)
        known = np.array([np.isfinite(series).any() for series in residuals])
        share = known @ np.array(list(weights(self.points).values()))
        return math.sqrt(sum(np.nansum(series**2) for series in residuals) / (share or np.nan))

    def _residuals(self, values: Profiles) -> list[np.ndarray]:
        series = []
        for name, weight in weights(self.points).items():
            at = self.points[name]
            error = scaled_error(name, values[name][at], self.measured[name][at])
            series.append(error * math.sqrt(weight / max(np.isfinite(error).sum(), 1)))
        return series


class NothingToScore(Exception):
    """The period has no wind and no temperature to score."""


def _profiles(record: xr.Dataset, case: Case) -> dict[str, np.ndarray]:
    """Each quantity that is measured, with its value at the ground in front."""

    def series(name: str) -> np.ndarray:
        return record[name].values if name in record else np.full(record.sizes["time"], np.nan)

    def profile(name: str) -> np.ndarray:
        shape = record.sizes["time"], record.sizes["z"]
        return record[name].values if name in record else np.full(shape, np.nan)

    aloft = {name: profile(name) for name in MEASURES}
    # A cup's σ of the speed is that along the wind.
    aloft["sigma_u"] = np.where(
        np.isnan(aloft["sigma_u"]), profile("sigma_speed"), aloft["sigma_u"]
    )
    if all(f"sigma_{part}" in record for part in "uvw"):
        del aloft["tke"]  # it would say the same again
    theta = np.nanmedian(np.append(aloft["theta"], _USUAL_THETA))  # for the air's density
    per_wtheta = heat_flux_per_wtheta(case.site.surface_pressure, float(theta))
    ground = {
        "theta": series("surface_theta"),
        "ustar": np.where(series("surface_ustar") > 0, series("surface_ustar"), np.nan),
        "wtheta": series("surface_heat_flux") / per_wtheta,
    }
    found = {name: np.column_stack([ground.get(name, series("")), aloft[name]]) for name in aloft}
    return {name: values for name, values in found.items() if np.isfinite(values).any()}
