"""The wind and the inversion at each time, by which the times are sorted and compared."""

from typing import Any

import numpy as np
import xarray as xr

from scm.diagnostics.station import ANEMOMETER_HEIGHT

# By the wind at 10 m. Turbulence is mostly weak in the first class, and sustained in the last.
WIND_CLASSES = ("under 3 m/s", "3 to 6 m/s", "over 6 m/s")
_CLASS_LIMITS = (3.0, 6.0)
_INVERSION_TOP = 40.0  # m; the inversion is taken up to the thermometer nearest to this


def wind_class(wind: np.ndarray) -> np.ndarray:
    """The place of each wind in `WIND_CLASSES`; -1 where it is missing."""
    return np.where(np.isfinite(wind), np.digitize(wind, _CLASS_LIMITS), -1)


def mast_conditions(data: xr.Dataset) -> dict[str, Any]:
    """Series of the mast and of the runs, from the `measured_` and `run_` profiles."""
    z, gaps = data.z.values, np.full((data.sizes["time"], data.sizes["z"]), np.nan)
    no_runs = np.broadcast_to(gaps, (data.sizes["closure"], *gaps.shape))
    speed, theta = (data.get(f"measured_{name}", gaps) for name in ("speed", "theta"))
    run_speed, run_theta = (
        np.asarray(data.get(f"run_{name}", no_runs)) for name in ("speed", "theta")
    )
    speed, theta = np.asarray(speed), np.asarray(theta)
    levels = _reliable(theta)
    base, top = levels[0], levels[-1]
    free = (
        [k for k in levels if data.theta_is_scored[:, k].any()] if "measured_theta" in data else []
    )
    upper = min([k for k in free if k > base] or [top], key=lambda k: abs(z[k] - _INVERSION_TOP))
    lower = next((k for k in levels if 0 < k < upper), base)  # the ground only for want of air
    between = f"theta at {z[upper]:g} m less that at {_place(z[lower])}"
    top_theta, lowest = _outermost(theta[:, ::-1]), z[np.isfinite(theta).any(axis=0).argmax()]
    shares = _shares_at(ANEMOMETER_HEIGHT, z, np.isfinite(speed))

    def at_10_m(values: np.ndarray) -> np.ndarray:
        return np.where(shares > 0, shares * values, shares).sum(axis=-1)

    def series(values: np.ndarray, meaning: str, units: str) -> tuple[Any, ...]:
        return ("closure", "time")[-values.ndim :], values, {"long_name": meaning, "units": units}

    return {
        "measured_wind": series(at_10_m(speed), "wind speed at 10 m, at the mast", "m s-1"),
        "run_wind": series(at_10_m(run_speed), "wind speed at 10 m, in the run", "m s-1"),
        "measured_inversion": series(theta[:, upper] - theta[:, lower], between, "K"),
        "run_inversion": series(run_theta[..., upper] - run_theta[..., lower], between, "K"),
        "top_wind": series(_outermost(speed[:, ::-1]), "wind speed at the mast's top", "m s-1"),
        "top_theta": series(top_theta, "theta at the mast's top", "K"),
        "whole_inversion": series(
            top_theta - _outermost(theta), f"top_theta less theta at {_place(lowest)}", "K"
        ),
    }


def _place(z: float) -> str:
    return f"{z:g} m" if z else "the ground"


def _reliable(values: np.ndarray) -> np.ndarray:
    """The levels that have nearly as many values as the fullest."""
    counts = np.isfinite(values).sum(axis=0)
    return np.flatnonzero(counts >= 0.8 * counts.max())


def _outermost(values: np.ndarray) -> np.ndarray:
    """The first level that ever works. In its gaps the next stands in, less their usual difference.

    A run is driven by the outermost sensors that work, so the yardstick is told the same.
    """
    found = values[:, np.isfinite(values).any(axis=0).argmax()]
    for level in values.T:
        differences = (level - found)[np.isfinite(level - found)]
        usual = np.median(differences) if differences.size else 0.0
        found = np.where(np.isnan(found), level - usual, found)
    return found


def _shares_at(height: float, z: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Weights on (time, z) that interpolate in ln z. Beyond the sensors, the nearest one serves."""
    shares = np.full(known.shape, np.nan)
    patterns, which = np.unique(known, axis=0, return_inverse=True)
    for number, levels in enumerate(patterns):
        if levels.any():
            shares[which.ravel() == number] = [
                np.interp(np.log(height), np.log(z[levels]), unit[levels])
                for unit in np.eye(len(z))
            ]
    return shares
