"""Time zones, as a cell, a column's name or a file's notes state them."""

import re
from collections.abc import Iterable
from datetime import UTC, timedelta, timezone, tzinfo
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from scm.errors import date_text

# Hours ahead of UTC.
_ABBREVIATIONS = {
    **{"UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2},
    **{"EET": 2, "EEST": 3, "MSK": 3, "SAST": 2, "AWST": 8, "JST": 9, "KST": 9, "ACST": 9.5},
    **{"AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "EDT": -4, "EST": -5, "CDT": -5},
    **{"MDT": -6, "MST": -7, "PDT": -7, "PST": -8, "AKDT": -8, "AKST": -9, "HST": -10},
}
_SHARED = ("CST", "IST", "BST", "AST")  # each stands for several zones
_FURTHEST = 14  # hours
_OFFSET = r"[-+−]\s?\d\d?(?:\.\d+|:?\d\d)?(?!\d)"
_PLACE = (
    r"(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc)/[\w/+-]+"
)
ZONE = (
    rf"(?:(?:UTC|GMT)\s?{_OFFSET}(?:\s?h\b)?|{_PLACE}|{'|'.join([*_ABBREVIATIONS, *_SHARED])})"
    r"(?![A-Za-z])"
)
_LOCAL = r"(?i:local(?:[ _](?:standard|solar))?|LST|LT)(?![A-Za-z])"
_IN_NAME = re.compile(rf"(?<![A-Za-z])(?:({ZONE})|{_LOCAL})", re.IGNORECASE)
_IN_PROSE = re.compile(rf"(?<![A-Za-z])(?!WES?T){ZONE}")
_KEY = re.compile(
    r"^\W*(?:time[ _]?zone(?:[ _]offset)?|tz|(?:utc|gmt)[ _]offset|offset (?:from|to) utc)"
    r"(?: ?[(\[]h\w*[)\]])?[\s\"]*[=:,;\t][\s\"]*([^\s,;\"].*?)[\s,;\"]*$",
    re.IGNORECASE | re.MULTILINE,
)
_SENTENCE = re.compile(
    r"(?:(?<![a-z])time(?:s|[ _]?stamps?|[ _]?zone)?|\bdates|\bclock)(?![a-z]| series)"
    r"((?:[^.\n]|\.\d)*)",
    re.IGNORECASE,
)
# Such a sentence is about one moment, such as when the file was written.
_MOMENT = re.compile(r"\d[-/.]\d\d?[-/.]\d|(?<![-+−\d])\d\d?:\d\d")


class Evidence(IntEnum):
    """Where a zone comes from, the weakest first."""

    NONE = 0
    CONVENTION = 1  # CF gives UTC to a unit of time that names no zone
    NOTES = 2  # the file's notes, or a column's name
    TIMES = 3  # the cells, or their unit


class Zone(NamedTuple):
    """What a file says of its clock. Without an `offset` from UTC, `doubt` may say why."""

    offset: tzinfo | None = None
    evidence: Evidence = Evidence.NONE
    doubt: str = ""


def read_zone(text: str) -> tzinfo:
    """The zone in "2", "-06:00", "UTC+5:30", "CET" or "Europe/Berlin"; else a ValueError."""
    word = text.strip().replace("−", "-")
    if word.upper() in ("Z", *_ABBREVIATIONS):
        return timezone(timedelta(hours=_ABBREVIATIONS.get(word.upper(), 0)))
    if word.upper() in _SHARED:
        raise ValueError(f"{word} is the name of several time zones")
    number = r"(?:UTC|GMT)?\s?([-+]?)\s?(\d\d?(?:\.\d+)?)(?::?([0-5]\d))?\s?(?:h|hours?)?"
    if match := re.fullmatch(number, word, re.IGNORECASE | re.ASCII):
        hours = float(match[2]) + int(match[3] or 0) / 60
        if hours <= _FURTHEST and (match[1] or len(word) != 3 or not word.isdigit()):
            return timezone(timedelta(hours=-hours if match[1] == "-" else hours))
    elif re.fullmatch(_PLACE, word):
        try:
            return ZoneInfo(word)
        except (KeyError, ValueError, OSError):
            pass
    raise ValueError(f"'{word[:40]}' is not a time zone that the model knows")


@lru_cache(maxsize=64)
def fixed_offset(text: str) -> float | None:
    """The seconds by which a zone is ahead of UTC; None if it is unknown or has summer time."""
    try:
        offset = read_zone(text).utcoffset(None)
    except ValueError:
        return None
    return None if offset is None else offset.total_seconds()


def without_zone(name: str) -> str:
    """ "Date Time" for "Date Time, GMT-05:00", and "time" for "time_local"."""
    return re.sub(r"\(\s*\)|\[\s*\]", "", _IN_NAME.sub("", name)).strip(" _,")


def stated_zone(names: Iterable[str], notes: str) -> Zone:
    """The zone in the names and units of the columns of time, or else in the file's notes."""
    named = [match[1] for name in names for match in _IN_NAME.finditer(name)]
    if any(named):
        return _one_of(list(filter(None, named)))
    words = [word for value in _KEY.findall(notes) for word in _zones_in(value) or [value]]
    for rest in _SENTENCE.findall(notes):
        if not (_MOMENT.search(rest) or "offset" in rest.lower()):
            words += _zones_in(rest)
    zone = _one_of([word for word in words if not re.fullmatch(f"{_LOCAL}( time)?", word)])
    return Zone() if named and zone.offset == UTC else zone  # the name says that it is local


def says_local(text: str) -> bool:
    """Whether the text speaks of local time."""
    return bool(re.search(rf"(?<![A-Za-z]){_LOCAL}[ _]time|\bLST\b|zone\W+local", text, re.I))


def _zones_in(text: str) -> list[str]:
    """In "CST (UTC-6)" the offset explains the name."""
    words = _IN_PROSE.findall(text)
    offsets = [word for word in words if re.search(r"\d", word)]
    return [word for word in words if word in (*offsets, "UTC")] if offsets else words


def _one_of(words: list[str]) -> Zone:
    try:
        zones = {read_zone(word): word for word in words}
    except ValueError as error:
        return Zone(doubt=str(error))
    if len(zones) > 1:
        return Zone(doubt=f"it names the time zones {' and '.join(zones.values())}")
    return Zone(next(iter(zones)), Evidence.NOTES) if zones else Zone()


def to_utc(times: np.ndarray, zone: tzinfo | None) -> np.ndarray:
    """Dates on the zone's clock, in UTC. Durations stay as they are.

    Raises ValueError for a time that the change to or from summer time leaves in doubt.
    """
    if zone is None or times.dtype.kind != "M":
        return times
    if (offset := zone.utcoffset(None)) is not None:
        return times - np.timedelta64(offset)
    import pandas as pd

    local = pd.DatetimeIndex(times)
    # The hour that comes twice in autumn is in summer time until the clock steps back.
    summer, winter = (
        local.tz_localize(zone, np.full(len(times), each), "NaT").tz_convert(None).to_numpy()
        for each in (True, False)
    )
    if (skipped := np.isnat(summer) & ~np.isnat(times)).any():
        moment = date_text(times[skipped][0])
        raise ValueError(f"clocks in {zone} skip {moment}, so these times keep no summer time")
    twice = np.flatnonzero(summer < winter)
    days, later = times[twice].astype("datetime64[D]"), np.zeros(len(times), bool)
    for day in np.unique(days):
        rows = twice[days == day]
        back = np.diff(times[rows]) < np.timedelta64(0, "s")
        if not back.any() and len(np.unique(times[rows])) == 1:  # hourly records only repeat
            back = np.arange(1, len(rows)) == len(rows) // 2
        later[rows[1:]] = np.cumsum(back) % 2 == 1
    return np.where(later, winter, summer).astype(times.dtype)
