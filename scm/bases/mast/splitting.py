"""Splitting a mast's record into nights, days, or periods of one length."""

from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import xarray as xr

from scm.radiation.sun import DAY, days_since_j2000, sun_position

SHORTEST = 3 * 3600.0  # s; a shorter period is mostly its own start
_LONGEST_HOLE = np.timedelta64(30, "D")
_SECOND = np.timedelta64(1, "s")


class Period(NamedTuple):
    start: datetime  # in UTC
    duration: float  # s

    @property
    def end(self) -> datetime:
        return self.start + timedelta(seconds=self.duration)


def split(
    record: xr.Dataset, span: Period, each: str | float, latitude: float, longitude: float
) -> list[Period]:
    """Each "night", each "day", or each so many seconds, within a span.

    A night lasts from sunset to sunrise, to the nearest record. A polar night or day is cut every
    24 hours. What is left at the end of the span is dropped if it is under three hours.
    A month without a record, as between two campaigns or beside a wrong date, holds no periods.
    """
    holes = np.flatnonzero(np.diff(record.time.values) > _LONGEST_HOLE) + 1
    found = []
    for first, last in pairwise([0, *holes, None]):
        stretch = extent(record.isel(time=slice(first, last)))
        start = max(span.start, stretch.start) if first else span.start
        end = min(span.end, stretch.end) if last else span.end
        if end > start:
            part = Period(start, (end - start).total_seconds())
            found += _split_stretch(record, part, each, latitude, longitude)
    return found


def _split_stretch(
    record: xr.Dataset, span: Period, each: str | float, latitude: float, longitude: float
) -> list[Period]:
    if isinstance(each, str):
        step = 60 * round(np.median((record.time_end - record.time_start) / _SECOND) / 60)
        days = days_since_j2000(span.start) + np.arange(step / 2, span.duration, step) / DAY
        wanted = (sun_position(days, latitude, longitude)[0] < 0) == (each == "night")
        edges = step * np.flatnonzero(np.diff(wanted, prepend=False, append=False))
        spells, longest = np.minimum(edges, span.duration).reshape(-1, 2), DAY
    else:
        spells, longest = np.array([[0.0, span.duration]]), each
    return [
        Period(span.start + timedelta(seconds=float(begin)), float(min(longest, end - begin)))
        for opening, end in spells
        for begin in np.arange(opening, end, longest)
        if end - begin >= min(SHORTEST, longest)
    ]


def extent(record: xr.Dataset) -> Period:
    """The whole record, to the nearest minute."""
    first, last = (
        (moment + 30 * _SECOND).astype("datetime64[m]").item()
        for moment in (record.time_start.values[0], record.time_end.values[-1])
    )
    return Period(first, (last - first).total_seconds())
