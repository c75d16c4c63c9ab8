"""The default method for a tower's gradients: mend the faulty sensors, then draw a smooth curve."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from scm.towers.curves import Curve, Sensors
from scm.towers.gradients import reach, same_levels
from scm.towers.sensors import lasting_biases, wild_readings

# The least biases that are named: a share of the speed, and an angle in degrees.
_NOTABLE_GAIN, _NOTABLE_ANGLE = 0.03, 4.0
# For each scalar: its instrument, its least bias, and the unit of messages with the factor to it.
_SCALARS = {"theta": ("thermometer", 0.1, "K", 1.0), "q": ("hygrometer", 2e-4, "g/kg", 1e3)}
_WINDY = 2.0  # m/s; in less wind a cup may stall and a vane may stick
_OFTEN, _FEWEST_WILD = 0.02, 3  # the share and the number of wild readings that are named


class Fault(NamedTuple):
    """A sensor that disagrees with its neighbours."""

    variable: str
    z: float
    sentence: str


def smooth_scalar(
    records: xr.Dataset, name: str, heights: np.ndarray, faults: list[Fault]
) -> tuple[np.ndarray, np.ndarray]:
    """The gradient of θ or q, and where it is one-sided. Adds to `faults`."""
    values, sensors = _by_sensor(records.z.values, records[name].values)
    instrument, notable, units, scale = _SCALARS[name]
    for sensor, error in lasting_biases(values, sensors, notable):
        values[:, sensor] -= error
        fault = f"reads {scale * abs(error):.2f} {units} {_way(error)}, which was corrected"
        faults.append(_fault(name, instrument, sensors, sensor, fault))
    return _along_curves(values, sensors, heights)[1:]


def smooth_wind(
    records: xr.Dataset, heights: np.ndarray, faults: list[Fault]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The speed, the shear, and where it is one-sided. Adds to `faults`."""
    name, sets = "speed", [records.speed.values]
    if "u" in records:
        prefixes = [prefix for prefix in ("", "second_") if f"{prefix}u" in records]
        name, sets = "u", [records[f"{p}u"].values + 1j * records[f"{p}v"].values for p in prefixes]
    wind, sensors = _by_sensor(records.z.values, *sets)

    wild = wild_readings(np.abs(wind), sensors)
    enough = np.maximum(_OFTEN * np.isfinite(wind).sum(axis=0), _FEWEST_WILD)
    for sensor in np.flatnonzero(wild.sum(axis=0) >= enough):
        fault = f"is far off in {wild[:, sensor].sum()} records, which were left out"
        faults.append(_fault(name, "anemometer", sensors, sensor, fault))
    wind[wild] = np.nan

    relative = _relative_to_the_mean(wind)
    for sensor, error in lasting_biases(np.abs(relative), sensors, _NOTABLE_GAIN):
        gain = 1 / (1 - error / np.nanmean(np.abs(relative[:, sensor])))
        wind[:, sensor] /= gain
        fault = f"reads {100 * abs(gain - 1):.0f} % {_way(error)}, which was corrected"
        faults.append(_fault(name, "anemometer", sensors, sensor, fault))
    if np.iscomplexobj(wind):
        for sensor, error in lasting_biases(np.angle(relative, True), sensors, _NOTABLE_ANGLE):
            wind[:, sensor] *= np.exp(-1j * np.radians(error))
            fault = f"is turned by {abs(error):.0f}°, which was corrected"
            faults.append(_fault(name, "vane", sensors, sensor, fault))
    values, slopes, one_sided = _along_curves(wind, sensors, heights)
    return np.abs(values), np.abs(slopes), one_sided


def _by_sensor(z: np.ndarray, *sets: np.ndarray) -> tuple[np.ndarray, Sensors]:
    """One or two sets on (time, z) as one array on (time, sensor), without the empty levels."""
    values, heights = np.hstack(sets), np.tile(z, len(sets))
    used = np.isfinite(values).any(axis=0)
    sensors = Sensors(heights, np.arange(len(heights)) >= len(z), heights[used].max())
    return values[:, used], sensors.only(used)


def _relative_to_the_mean(wind: np.ndarray) -> np.ndarray:
    """The windy records, each over its own mean wind."""
    mean = np.nansum(wind, axis=1) / np.maximum(np.isfinite(wind).sum(axis=1), 1)
    windy = np.abs(mean) > _WINDY
    return wind[windy] / mean[windy, None]


def _along_curves(
    values: np.ndarray, sensors: Sensors, heights: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Values, slopes and where they are one-sided. Nothing is extrapolated."""
    found, slopes = np.full((2, len(values), len(heights)), np.nan, values.dtype)
    one_sided = np.zeros(found.shape, bool)
    for records, levels in same_levels(np.isfinite(values)):
        own = sensors.only(levels)
        if own.freedom < 0:
            continue
        inside, one_sided[records] = reach(np.unique(own.z), heights)
        profiles = values[np.ix_(records, levels)]
        # Without the lowest value, a uniform profile has a gradient of exactly zero.
        curve, rise = Curve(own), profiles - profiles[:, :1]
        found[records] = np.where(inside, profiles[:, :1] + curve.values(rise, heights), np.nan)
        slopes[records] = np.where(inside, curve.slopes(rise, heights), np.nan)
    return found, slopes, one_sided


def _way(error: float) -> str:
    return "high" if error > 0 else "low"


def _fault(name: str, instrument: str, sensors: Sensors, index: int, fault: str) -> Fault:
    z, variable = float(sensors.z[index]), f"second_{name}" if sensors.second[index] else name
    return Fault(variable, z, f"the {instrument} at {z:g} m {fault}")
