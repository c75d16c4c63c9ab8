"""What can be asked only once all files are read: idle options, and what the files lack."""

from collections.abc import Iterable

from scm.errors import InputError, its_columns, suggest
from scm.inputs.cells import name_key, split_unit
from scm.inputs.columns.choice import NO_HEIGHT
from scm.inputs.columns.height_advice import IN_LAYOUT, ask_for_heights
from scm.inputs.options import AXES, Reading
from scm.inputs.scan import Scan
from scm.inputs.wanted import ESSENTIAL, Wanted

_NEUTRAL = " From the wind alone, `scm fit` with --neutral fits the logarithmic law."
_NEEDED = {
    "wind": (("u", "speed"), "both u and v, or speed", "speed=U or --column speed_10m=NAME"),
    "temperature": (("theta", "temperature"), "theta or temperature", "temperature=NAME"),
}


def check_heeded(scans: list[Scan], reading: Reading, label: str) -> None:
    """Refuse an option or a layout's line that found its column in no file."""
    heeded = set().union(*(scan.heeded for scan in scans))
    columns = [column for scan in scans for column in scan.columns]
    headers = list(dict.fromkeys(s.header for each in scans for s in each.series))
    for key, words in reading.columns.items():
        if key in AXES:
            known = {name_key(name) for h in headers for name in (h, split_unit(h)[0])}
            on_axis = key == "z" and any(column.series.heights is not None for column in columns)
            absent = [] if name_key(words) in known or on_axis else [words]
        else:
            each = map(str.strip, words.split("+"))
            absent = [word for word in each if ("--column", f"{key}={word}") not in heeded]
        for word in absent:
            stems = headers if key in AXES else [column.name.stem for column in columns]
            raise InputError(
                f"{label} has no column '{word}' for --column {key}=. {_choices(word, stems)}"
            )
    for header, entry in reading.entries.items():
        if ("layout", header) not in heeded and entry.quantity != "z":
            raise InputError(
                f"{entry.place}: {label} has no column '{header}'. {_choices(header, headers)}"
            )
    for quantity in reading.positive.keys() - {column.quantity for column in columns}:
        raise InputError(f"--positive {quantity}=: {label} has no {quantity}. Leave it out.")
    tags = [column.tag for column in columns if column.tag]
    for option, keys, what, choices in (
        ("--sensor-heights", reading.sensor_heights, "mean of a known quantity", headers),
        ("--exclude", reading.exclude, "column or level", headers),
        ("--sensors", reading.sensors, "boom or site", tags),
    ):
        for key in keys:
            if (option, key) not in heeded:
                more = " For a name of your own, use --column." if "heights" in option else ""
                raise InputError(
                    f"{option} {key}: {label} has no such {what}.{more} {_choices(key, choices)}"
                )


def _choices(word: str, names: Iterable[str]) -> str:
    return suggest(word, list(dict.fromkeys(names))[:40])


def what_is_missing(scans: list[Scan], label: str, wanted: Wanted) -> str | None:
    """The question to ask if these files lack wind or temperature at known heights."""
    columns = [column for scan in scans for column in scan.columns]
    present = {column.quantity for column in columns if not column.reason}
    sought = {
        thing: forms for thing, (forms, *_) in _NEEDED.items() if {*forms} & {*wanted.profiles}
    }
    absent = [thing for thing, forms in sought.items() if present.isdisjoint(forms)]
    enough = {"both": not absent, "either": len(absent) < len(sought), "nothing": True}
    if present and (enough[wanted.needs] or not sought or any(s.simulated for s in scans)):
        return None
    headers = its_columns(column.header for column in columns)
    if simulated := any(scan.simulated for scan in scans):
        wanted = wanted.simulations or wanted
    if simulated or not sought:
        names = ", ".join([*wanted.profiles, *wanted.surface])
        return f"{label} has none of {names}. {headers} Rename one, or name it {IN_LAYOUT}."
    unplaced = [c for c in columns if c.reason == NO_HEIGHT and c.quantity in ESSENTIAL]
    if len({column.header for column in unplaced}) > len({c.quantity for c in unplaced}) or (
        unplaced and len(absent) == 1
    ):
        measured = [c for c in unplaced if not c.name.family[0]] or unplaced  # not gap-filled
        return f"{label}: {ask_for_heights(measured)}"
    if len(absent) == 1:
        _, usual, example = _NEEDED[absent[0]]
        return (
            f"{label} has no {absent[0]}. {headers} Give {usual}; map another "
            f"name as in --column {example}, or {IN_LAYOUT}."
        ) + _NEUTRAL * (absent == ["temperature"])
    return (
        f"{label} has no wind or temperature at a known height. {headers} Give "
        "columns time, z, u, v, theta, or names with heights such as speed_10m and T_10m; or map "
        f"yours, as in --column z=level or --column speed_10m=WS1, or {IN_LAYOUT}."
    )
