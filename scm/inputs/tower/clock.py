"""What a file says of its clock, and whether its times run forward."""

import re
import warnings
from datetime import tzinfo

import numpy as np

from scm.errors import InputError, ModelWarning
from scm.inputs.tower.series import Source
from scm.inputs.zones import Evidence, Zone, to_utc

_PLACES = {
    "start": r"start(?:ing)?|begin(?:ning)?",
    "middle": r"middle|cent(?:er|re)(?:e?d)?|mid(?:[ -]?point)?",
    "end": r"end(?:ing)?",
}
_PERIOD = r"(?:period|interval|step|averag|hour|minute|record|measurement|sampl)"
_STATEMENTS = (
    r"(?:stamp|time)[ _]?(?:meaning|position|convention|at)?s?\W*[=:,;\t]\W*(?:{place})\W*$",
    # "Time since the start of the record" and "time at the start" of a run are about other things.
    r"(?:time|stamp|date)(?:(?!since|from|after|until)[^.\n]){{0,80}}?\b(?:{place})[ -]of[ -]"
    r"[^.\n]{{0,30}}" + _PERIOD,
    r"^(?:long_name|comment|description) = (?:the )?(?:{place})[ -](?:time )?of[ -][^.\n]{{0,30}}"
    + _PERIOD,
    r"(?:time|stamp|date)[^.\n]{{0,40}}\b(?:period|interval|hour)[ -](?:{place})\b(?! *[=:])",
)
_OFFSET_REMEDY = "Give the hours by which its clock is ahead of UTC, as in --utc-offset"


def stamps_in_name(header: str) -> str | None:
    """The place in its period that a name such as TIMESTAMP_END gives to a time."""
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", header)
    found = [k for k, place in _PLACES.items() for w in words if re.fullmatch(place, w.lower())]
    return found[0] if len(found) == 1 and not {"since", "from", "after"} & {*words} else None


def stamps_in_notes(notes: str) -> str | None:
    """The same, from a line such as "Time stamps mark the end of the period"."""
    found = [
        name
        for name, place in _PLACES.items()
        if any(re.search(each.format(place=place), notes, re.I | re.M) for each in _STATEMENTS)
    ]
    return found[0] if len(found) == 1 else None


def in_utc(label: str, times: np.ndarray, zone: Zone, given: tzinfo | None) -> np.ndarray:
    """The times in UTC, by the zone that the user has `given`, or else by the file's own."""
    if zone.doubt and not given and times.dtype.kind == "M":
        warnings.warn(
            f"{label}: {zone.doubt}, so its times are taken as they stand. {_OFFSET_REMEDY} -6.",
            ModelWarning,
            stacklevel=2,
        )
    if given and zone.evidence == Evidence.NOTES and given != zone.offset:
        warnings.warn(
            f"{label} states the zone {zone.offset}, and --utc-offset replaces it with {given}.",
            ModelWarning,
            stacklevel=2,
        )
    try:
        return to_utc(times, given or zone.offset)
    except ValueError as error:
        raise InputError(f"{label}: {error}. {_OFFSET_REMEDY} 1.") from None


def warn_of_mixed_clocks(unknown: str, known: str) -> None:
    """The file `unknown` states no zone, and is joined to one that is in UTC."""
    warnings.warn(
        f"{unknown} states no time zone, and is joined to {known} as if its times were in UTC. "
        f"{_OFFSET_REMEDY} 2, or confirm UTC with --utc-offset 0.",
        ModelWarning,
        stacklevel=2,
    )


def warn_of_steps_back(source: Source, times: np.ndarray, z: np.ndarray | None) -> None:
    """A long table is followed at each height. One that lists its newest record first is sound."""
    rows = np.flatnonzero(~np.isnat(times))
    rows = rows if z is None else rows[np.argsort(z[rows], kind="stable")]
    steps = np.diff(times[rows]).astype(np.int64)
    if z is not None:
        steps[np.diff(z[rows]) != 0] = 0
    back = rows[1:][steps < 0]
    if not len(back) or (len(back) > 1 and not (steps > 0).any()):
        return
    warnings.warn(
        f"{source.place(int(back.min()))}: time steps back ({len(back)} such places), and the "
        "records are sorted by the times that they give. Check for a missing date, a 12-hour "
        "clock, or the end of summer time.",
        ModelWarning,
        stacklevel=2,
    )
