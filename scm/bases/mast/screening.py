"""Finding the spikes and the stuck sensors in a mast's records, before they are averaged."""

from itertools import pairwise

import numpy as np
import xarray as xr
from numpy.lib.stride_tricks import sliding_window_view

from scm.errors import InputError, some_of, warn
from scm.inputs.clock import time_step

_WIND = ("u", "v", "speed")
_MOMENTS = ("uw", "vw", "stress", "uv_covariance", "u_variance", "v_variance", "w_variance", "tke")
_VELOCITIES = ("ustar", "surface_ustar", "sigma_u", "sigma_v", "sigma_w", "sigma_speed")
# The least departure from its neighbours in time that makes a value a spike, in SI units. These
# are our own choice: real gusts and bursts of turbulence seldom reach them in ten minutes.
_LEAST_SPIKE = {
    **dict.fromkeys(_WIND, 4.0),
    **dict.fromkeys(("temperature", "theta", "dew_point"), 3.0),
    **dict.fromkeys(("q", "mixing_ratio"), 3e-3),
    **dict.fromkeys(_MOMENTS + _VELOCITIES, 1.0),
    **dict.fromkeys(("theta_variance", "sigma_theta"), 2.0),
    "surface_temperature": 6.0,
    "relative_humidity": 0.3,
    "wtheta": 0.25,
}
_MOST_NET_IN_THE_DARK = 100.0  # W/m²
_MOST_CALM_USTAR, _MOST_USTAR_PER_SPEED = 0.7, 0.25  # in m/s, and as over a forest
_TEN_MINUTES = np.timedelta64(10, "m")
_NEIGHBOURS = 3  # on either side in time
_DEVIATIONS = 8.0  # times the neighbours' median departure, about five standard deviations
# No jet is this much faster, in m/s, than the levels on both sides, with this shear in 1/s.
_LONE_SPEED, _LONE_SHEAR = 2.0, 0.15
_CAN_STICK = (*_WIND, "direction", "temperature", "theta", "surface_temperature", "longwave_up")
# Under a steady overcast, a thermometer that reads tenths of a degree can rest for over 4 hours.
_STUCK_FOR, _COARSELY_STUCK_FOR = np.timedelta64(3, "h"), np.timedelta64(12, "h")
_FEWEST = 6  # records that can show a lasting fault
_STALLED = 1.0  # m/s; a cup at rest reads its offset, which is less
_WINDY = 4.0  # m/s
_DOUBTFUL_VEER, _MOST_VEER = 20.0, 45.0  # the usual angle between two levels in such a wind


def screened(tower: xr.Dataset) -> xr.Dataset:
    """A copy with gaps in place of the faulty values.

    The attribute `spikes` counts those lost as spikes, and `stuck` names the sensors that stuck.
    """
    tower = _without_stuck(tower)
    slowness = np.sqrt(max(time_step(tower.time.values) / _TEN_MINUTES, 1.0))
    spikes = {
        name: _spikes_in_time(tower[name].values, slowness * least)
        for name, least in _LEAST_SPIKE.items()
        if name in tower
    }
    if winds := [name for name in _WIND if name in spikes]:
        # A faulty anemometer spoils all that it measures.
        faulty = np.any([spikes[name] for name in winds], axis=0) | _lone_levels(tower)
        faulty |= _wild_sonics(tower)
        for name in spikes.keys() & {*_WIND, *_MOMENTS, *_VELOCITIES, "wtheta"}:
            if "z" in tower[name].dims:
                spikes[name] |= faulty & np.isfinite(tower[name].values)
    if "shortwave_down" in tower and "net_radiation" in tower:
        # A dead pyranometer reads zero, which is no spike. No sky gives this much without a sun.
        sunlit = tower.net_radiation.values > _MOST_NET_IN_THE_DARK
        spikes["shortwave_down"] = sunlit & (
            tower.shortwave_down.values < _MOST_NET_IN_THE_DARK / 2
        )
    clean = tower.assign({name: tower[name].where(~found) for name, found in spikes.items()})
    count = int(sum(found.sum() for found in spikes.values()))
    return clean.assign_attrs(spikes=count + tower.attrs.get("impossible", 0))


def check_vanes(record: xr.Dataset) -> None:
    """A vane that is turned on its boom would drive a run with a shear that is not there."""
    if "u" not in record:
        return
    wind = (record.u + 1j * record.v).where(record.speed > _WINDY).dropna("z", how="all")
    for lower, upper in pairwise(wind.T):
        veer = np.abs(np.angle(upper.values * lower.values.conj(), deg=True))
        veer = veer[np.isfinite(veer)]
        if len(veer) < _FEWEST or (usual := np.quantile(veer, 0.25)) < _DOUBTFUL_VEER:
            continue
        message = (
            f"{record.attrs['observations']}: the wind's directions at {lower.z:g} and "
            f"{upper.z:g} m mostly differ by over {usual:.0f}°, even in a strong wind. One "
            "instrument seems to be turned. Correct it, or leave it out with "
            "`layout: {exclude: [COLUMN]}` beside `file`."
        )
        if usual > _MOST_VEER:
            raise InputError(message)
        warn(message)


def _without_stuck(tower: xr.Dataset) -> xr.Dataset:
    stuck = {name: _stuck(tower[name]) for name in _CAN_STICK if name in tower}
    sensors = [
        f"{name} at {z:g} m" if "z" in found.dims else name
        for name, found in stuck.items()
        for z in (tower.z[found.any("time")] if "z" in found.dims else [0] * bool(found.any()))
    ]
    clean = tower.assign({name: tower[name].where(~found) for name, found in stuck.items()})
    return clean.assign_attrs(stuck=some_of(sensors, 4))


def _stuck(variable: xr.DataArray) -> xr.DataArray:
    """Where a value stays for hours, though most values last for one record."""
    time, values = variable.time.values, variable.values.reshape(len(variable), -1)
    lasts, is_brief = np.zeros(values.shape, "timedelta64[s]"), []
    for level, series in enumerate(values.T):
        known = np.flatnonzero(np.isfinite(series))
        first = np.flatnonzero(np.diff(series[known], prepend=np.nan) != 0)
        counts = np.diff(first, append=len(known))
        # The wind of a simulated mast may be held at one level throughout.
        is_held = len(first) == 1 and variable.name in (*_WIND, "direction")
        if not is_held or (variable.name == "speed" and series[known[0]] < _STALLED):
            spells = time[known[first + counts - 1]] - time[known[first]]
            lasts[known, level] = np.repeat(spells * (counts >= _FEWEST), counts)
        is_brief += list(counts == 1)
    brief = np.mean(is_brief) if sum(is_brief) > _FEWEST else 0.0
    longest = _STUCK_FOR if brief > 0.9 else _COARSELY_STUCK_FOR
    return variable.copy(data=(lasts >= longest).reshape(variable.shape) & (brief > 0.5))


def _spikes_in_time(values: np.ndarray, least: float) -> np.ndarray:
    """Values far from the running median, which follows a front but not a spike."""
    found = np.zeros(values.shape, bool).reshape(len(values), -1)
    for level, series in enumerate(values.reshape(len(values), -1).T):
        known = np.isfinite(series)
        if known.sum() <= 2 * _NEIGHBOURS:
            continue
        padded = np.pad(series[known], _NEIGHBOURS, "edge")
        around = sliding_window_view(padded, 2 * _NEIGHBOURS + 1)
        departures = np.abs(around - np.median(around, axis=1, keepdims=True))
        limit = np.maximum(least, _DEVIATIONS * np.median(departures, axis=1))
        found[known, level] = departures[:, _NEIGHBOURS] > limit
    return found.reshape(values.shape)


def _speed(tower: xr.Dataset) -> np.ndarray:
    return (tower.speed if "speed" in tower else np.hypot(tower.u, tower.get("v", 0))).values


def _wild_sonics(tower: xr.Dataset) -> np.ndarray:
    """Where u* is more than the wind can make. A wet sonic gives such values for hours on end."""
    speed = _speed(tower)
    ustar = tower.ustar.values if "ustar" in tower else np.zeros(speed.shape)
    if "uw" in tower:
        ustar = np.fmax(ustar, np.sqrt(np.hypot(tower.uw, tower.get("vw", 0))).values)
    return ustar > _MOST_CALM_USTAR + _MOST_USTAR_PER_SPEED * speed


def _lone_levels(tower: xr.Dataset) -> np.ndarray:
    """Where the wind is far faster, or far slower, than both just above and just below."""
    all_speeds = _speed(tower)
    levels = np.flatnonzero(np.isfinite(all_speeds).any(axis=0))
    rise = np.diff(all_speeds[:, levels], axis=1)
    sharp = np.abs(rise) > np.maximum(_LONE_SPEED, _LONE_SHEAR * np.diff(tower.z.values[levels]))
    found = np.zeros(all_speeds.shape, bool)
    found[:, levels[1:-1]] = sharp[:, :-1] & sharp[:, 1:] & (rise[:, :-1] * rise[:, 1:] < 0)
    return found
