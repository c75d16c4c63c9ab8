"""A file's clock, checked against the sun at the case's site."""

from datetime import datetime

import numpy as np
import xarray as xr

from scm.errors import InputError, date_text, warn
from scm.inputs.clock import time_step
from scm.radiation.sun import days_since_j2000, sun_position

# In W/m². Neither twilight, nor an instrument's offset, nor a warm cloud at night gives as much.
_SUNSHINE = {"shortwave_down": 25.0, "net_radiation": 100.0}
_DARK = np.sin(np.radians(-2.0))
_HIGH, _GLOOM = 0.5, 2.0  # the sine of a sun's height, and W/m² that no cloud leaves of it
_SPIKES = 0.02  # the share of sunny records that may fall in the night by chance
_LONGEST_PERIOD = np.timedelta64(3, "h")  # a longer mean can hold a whole short day
_MOST_RECORDS = 5000  # enough to find the offset
_HOUR = np.timedelta64(1, "h")


def check_daylight(data: xr.Dataset, latitude: float | None, longitude: float | None) -> None:
    """Question files whose sun shines in the site's night, as it does on a local clock.

    `data` is what the reader returns. If the files or the user state the zone, this only warns.
    """
    name = next((name for name in _SUNSHINE if name in data), None)
    if name is None or latitude is None or longitude is None or data.time.dtype.kind != "M":
        return
    time, start, end = (data[key].values for key in ("time", "time_start", "time_end"))
    if (step := time_step(time)) > _LONGEST_PERIOD:
        return
    if "stamps" not in data.attrs:
        start, end = time - step, time + step
    sunny = np.flatnonzero(data[name].values > _SUNSHINE[name])
    heights = [_sun(moments[sunny], latitude, longitude) for moments in (start, time, end)]
    dark = sunny[np.max(heights, axis=0) < _DARK]
    if len(dark) < max(2, _SPIKES * len(sunny)):
        _check_for_sunshine(data, latitude, longitude)
        return
    worst = dark[data[name].values[dark].argmax()]
    offset = _likeliest_offset(time[sunny], data[name].values[sunny], latitude, longitude)
    problem = (
        f"{data.attrs['observations']}: {name} is {data[name].values[worst]:.0f} W/m² at "
        f"{date_text(time[worst])} UTC, when it is night at latitude "
        f"{latitude:g} and longitude {longitude:g}."
    )
    longitudes = "Check `site.longitude` too, which is negative in the west."
    if "time_zone" not in data.attrs:
        raise InputError(
            f"{problem} Is the clock local? Its sun fits `utc_offset: {offset}`. Give the true "
            f"offset in a layout: as `layout` beside `file`, or with --layout. {longitudes}"
        )
    warn(
        f"{problem} By its sun, the times are still about {abs(offset)} h "
        f"{'ahead of' if offset > 0 else 'behind'} UTC. Correct `utc_offset` in a layout, or the "
        f"file's zone. {longitudes}"
    )


def _check_for_sunshine(data: xr.Dataset, latitude: float, longitude: float) -> None:
    if "shortwave_down" not in data:
        return
    values = data.shortwave_down.values[_sun(data.time.values, latitude, longitude) > _HIGH]
    if (values < _GLOOM).sum() > max(2, _SPIKES * len(values)):
        warn(
            f"{data.attrs['observations']}: shortwave_down is under {_GLOOM:g} W/m² in "
            f"{(values < _GLOOM).sum()} records with a high sun. Is it in kW/m², or is the "
            "instrument dead? Give its unit in a layout, or exclude it there."
        )


def _sun(time: np.ndarray, latitude: float, longitude: float) -> np.ndarray:
    """The sine of the sun's height."""
    days = (time - np.datetime64(0, "s")) / (24 * _HOUR) + days_since_j2000(datetime(1970, 1, 1))
    return np.asarray(sun_position(days, latitude, longitude)[0])


def _likeliest_offset(
    time: np.ndarray, sunshine: np.ndarray, latitude: float, longitude: float
) -> int:
    """The whole hours ahead of UTC that put most of the sunshine under a high sun."""
    time, sunshine = time[:_MOST_RECORDS], sunshine[:_MOST_RECORDS]
    nearest = round(longitude / 15 + 12) % 24 - 12  # offsets that differ by a day fit alike
    return max(
        range(nearest - 11, nearest + 13),
        key=lambda hours: float(sunshine @ _sun(time - hours * _HOUR, latitude, longitude)),
    )
