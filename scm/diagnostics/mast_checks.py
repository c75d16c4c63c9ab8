"""The checks of a run that is held to measurements, as a mast's is."""

from collections.abc import Iterator

import numpy as np

from scm.case.varying import sample
from scm.diagnostics.durations import how_long, lasts
from scm.diagnostics.run import Run
from scm.diagnostics.station import Station

# Our own thresholds, for a fault that would show in a night's scores.
_LASTING = 3600.0  # s
_UPWARD_FLUX = 0.01  # K m/s: about as large as a night's flux at the ground
_MISSED = 1.0  # K


def mast_warnings(run: Run) -> list[str]:
    return [*_overturning(run), *_missed_thermometer(run)]


def _overturning(run: Run) -> Iterator[str]:
    nudge = run.case.forcing.nudging and run.case.forcing.nudging.theta
    if not nudge or not nudge.above:
        return
    flux = run["wtheta"][1:]
    upward = flux[:, np.abs(run.z_face - nudge.above).argmin()] > _UPWARD_FLUX
    upward &= flux[:, 0] <= 0
    if run.case.clouds:  # a cloud that cools at its top overturns the air in truth
        upward &= ~run["q_liquid"][1:].any(axis=1)
    if lasts(run, upward, enough=_LASTING):
        yield (
            f"the air overturns around {nudge.above:g} m {how_long(run, upward)}, though the "
            "ground cools it. Colder air has probably arrived, and it reaches only the nudged "
            "levels. The turbulence and h are false then. Do not use those hours, or give the "
            "cooling as forcing.theta_advection."
        )


def _missed_thermometer(run: Run) -> Iterator[str]:
    surface = run.case.surface
    if surface.temperature_height is None or surface.temperature is None:
        return
    reading = np.ravel(sample(surface.temperature, run.times[1:], np.zeros(1)))
    miss = np.abs(Station(run, surface.temperature_height).temperature[1:, 0] - reading)
    if lasts(run, missed := miss > _MISSED, enough=_LASTING):
        yield (
            f"the air misses the thermometer at {surface.temperature_height:g} m by up to "
            f"{miss.max():.1f} K, {how_long(run, missed)}, since too little turbulence joins it to "
            "the ground. The ground's temperature and fluxes mean nothing then. Give a measured "
            "skin temperature, or use a closure that mixes more."
        )
