"""The default method for a tower's gradients: mend the faulty sensors, then draw a smooth curve."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from scm.towers.curves import Curve, Sensors
from scm.towers.gradients import reach, same_levels
from scm.towers.sensors import lasting_biases, wild_readings


class _Scalar(NamedTuple):
    instrument: str
    error: float  # between sound sensors. A bias of twice this is named
    units: str  # of messages
    scale: float  # from SI to those units


_SCALARS = {
    "theta": _Scalar("thermometer", 0.05, "K", 1.0),
    "q": _Scalar("hygrometer", 2e-4, "g/kg", 1e3),
}
# The errors of sound anemometers on a mast, along the wind and across it: so many m/s, and these
# shares of the speed. The second share is a vane's error of 3°.
_CALM_ERROR, _ALONG_ERROR, _ACROSS_ERROR = 0.05, 0.015, 0.05
# The least biases that are named: a share of the speed, and an angle in degrees.
_NOTABLE_GAIN, _NOTABLE_ANGLE = 0.025, 3.5
_WINDY = 2.0  # m/s; in less wind a cup may stall and a vane may stick
_OFTEN, _FEWEST_WILD = 0.02, 3  # the share and the number of wild readings that are named


class Smoothed(NamedTuple):
    """On (time, height), with a sentence on each sensor that disagrees with its neighbours."""

    values: np.ndarray
    slopes: np.ndarray
    one_sided: np.ndarray
    faults: list[str]


def smooth_scalar(records: xr.Dataset, name: str, heights: np.ndarray) -> Smoothed:
    """Of θ or q."""
    values, sensors = _by_sensor(records.z.values, records[name].values)
    instrument, noise, units, scale = _SCALARS[name]
    faults = []
    for sensor, error in lasting_biases(values, sensors, 2 * noise):
        if sensors.at_ends[sensor]:  # an inversion at the ground or the top looks just the same
            continue
        values[:, sensor] -= error
        fault = f"reads {scale * abs(error):.2f} {units} {_way(error)}"
        faults.append(f"the {instrument} at {sensors.z[sensor]:g} m {fault}, which was corrected")
    errors = np.full((len(values), 1), noise)
    (found,), (slopes,), one_sided = _along_curves([values], [errors], sensors, heights)
    return Smoothed(found, slopes, one_sided, faults)


def smooth_wind(records: xr.Dataset, heights: np.ndarray) -> Smoothed:
    """The speed and the shear. The wind is u + iv, or the speed if no direction is measured."""
    sets = [records.speed.values]
    if "u" in records:
        prefixes = [prefix for prefix in ("", "second_") if f"{prefix}u" in records]
        sets = [records[f"{p}u"].values + 1j * records[f"{p}v"].values for p in prefixes]
    wind, sensors = _by_sensor(records.z.values, *sets)
    faults = [*_drop_wild(wind, sensors), *_correct_biases(wind, sensors)]
    speed, wind = _mean(np.abs(wind)), wind * np.exp(-1j * np.angle(_mean(wind)))
    errors = [_CALM_ERROR + share * speed for share in (_ALONG_ERROR, _ACROSS_ERROR)]
    values, slopes, one_sided = _along_curves([wind.real, wind.imag], errors, sensors, heights)
    return Smoothed(np.hypot(*values), np.hypot(*slopes), one_sided, faults)


def _drop_wild(wind: np.ndarray, sensors: Sensors) -> list[str]:
    """Changes `wind`, and names the anemometers that are often wild."""
    wild = wild_readings(wind, sensors)
    counts = wild.sum(axis=0)
    often = counts >= np.maximum(_OFTEN * np.isfinite(wind).sum(axis=0), _FEWEST_WILD)
    wind[wild] = np.nan
    return [
        f"the anemometer at {z:g} m is far off in {count} records, which were left out"
        for z, count in zip(sensors.z[often], counts[often], strict=True)
    ]


def _correct_biases(wind: np.ndarray, sensors: Sensors) -> list[str]:
    """Changes `wind`, and names the anemometers and vanes."""
    mean, faults = _mean(wind), []
    windy = np.abs(mean[:, 0]) > _WINDY
    relative = wind[windy] / mean[windy]
    for sensor, error in lasting_biases(np.abs(relative), sensors, _NOTABLE_GAIN):
        gain = 1 / (1 - error / np.nanmean(np.abs(relative[:, sensor])))
        wind[:, sensor] /= gain
        fault = f"reads {100 * abs(gain - 1):.0f} % {_way(error)}"
        faults.append(f"the anemometer at {sensors.z[sensor]:g} m {fault}, which was corrected")
    if np.iscomplexobj(wind):
        vanes = sensors._replace(second=np.zeros_like(sensors.second))  # each is aligned by itself
        for sensor, error in lasting_biases(np.angle(relative, deg=True), vanes, _NOTABLE_ANGLE):
            wind[:, sensor] *= np.exp(-1j * np.radians(error))
            fault = f"is turned by {abs(error):.0f}°"
            faults.append(f"the vane at {sensors.z[sensor]:g} m {fault}, which was corrected")
    return faults


def _by_sensor(z: np.ndarray, *sets: np.ndarray) -> tuple[np.ndarray, Sensors]:
    """One or two sets on (time, z) as one array on (time, sensor), without the empty levels."""
    values, heights = np.hstack(sets), np.tile(z, len(sets))
    used = np.isfinite(values).any(axis=0)
    sensors = Sensors(heights, np.arange(len(heights)) >= len(z), heights[used].max())
    return values[:, used], sensors.only(used)


def _along_curves(
    parts: Sequence[np.ndarray], errors: Sequence[np.ndarray], sensors: Sensors, heights: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Values and slopes on (part, time, height), and where they are one-sided.

    The parts have the same gaps. Nothing is extrapolated.
    """
    found, slopes = np.full((2, len(parts), len(parts[0]), len(heights)), np.nan)
    one_sided = np.zeros(found.shape[1:], bool)
    for records, levels in same_levels(np.isfinite(parts[0])):
        own = sensors.only(levels)
        if own.freedom < 0:
            continue
        inside, one_sided[records] = reach(np.unique(own.z), heights)
        curve, outside = Curve(own), np.where(inside, 0.0, np.nan)
        for index, (part, error) in enumerate(zip(parts, errors, strict=True)):
            profiles = part[np.ix_(records, levels)]
            # Without the lowest value, a uniform profile has a gradient of exactly zero.
            rise, slope = curve.through(profiles - profiles[:, :1], error[records], heights)
            found[index, records] = profiles[:, :1] + rise + outside
            slopes[index, records] = slope + outside
    return found, slopes, one_sided


def _mean(values: np.ndarray) -> np.ndarray:
    """Over the sensors, on (time, 1); zero for a record that has none."""
    count = np.isfinite(values).sum(axis=1, keepdims=True)
    return np.nansum(values, axis=1, keepdims=True) / np.maximum(count, 1)


def _way(error: float) -> str:
    return "high" if error > 0 else "low"
