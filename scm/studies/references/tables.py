"""A reference from a table that has a row for each height and time."""

import numpy as np

from scm.case import Case
from scm.errors import InputError
from scm.inputs import Table
from scm.inputs.quantities import TIME_NAMES
from scm.studies.references.profiles import OF_CLOUD, PROFILE_KEYS, Points, Reference, assemble
from scm.studies.references.quantity_names import (
    WINDOW,
    aliases,
    bare_unit,
    in_si,
    seconds,
    sign,
    warn_of_unused,
    with_deviations,
)


def lacks_heights(table: Table) -> bool:
    return not table.find(*aliases("z"))


def has_times(table: Table) -> bool:
    return bool(table.find(*TIME_NAMES, *WINDOW))


def has_direction_only(table: Table) -> bool:
    """Whether it gives its wind as speed and direction, without the components."""
    return bool(table.find(*aliases("direction"))) and not table.find(*aliases("u"))


def from_table(table: Table, case: Case) -> Reference:
    """Times count from the start of `case`. Profiles without a time are for its end."""
    height = table.require(*aliases("z"))
    z, clocks = table.numbers(height, "m"), _time_columns(table)
    bare = [table.numbers(header) for header in clocks if table.has_bare_times(header)]
    date = table.find("date") if any(_is_clock(table, header) for header in clocks) else None
    times = [_column_seconds(table, header, date, bare_unit(bare, case), case) for header in clocks]
    start, end = (times[0], times[-1]) if times else np.full((2, len(z)), case.duration)
    keys = (*PROFILE_KEYS, *OF_CLOUD)
    found = {key: header for key in keys if (header := table.find(*aliases(key)))}
    quantities = {}
    for key, header in found.items():
        place = f"{table.path}, column '{header}'"
        values = in_si(key, table.numbers(header), table.units(header), place)
        values = values * sign(key, {"long_name": header}, place, table.notes)
        quantities[key] = Points(start, end, z, values, table.place)
    series = {key: _once_a_time(quantities.pop(key)) for key in OF_CLOUD if key in quantities}
    reference, used = with_deviations(assemble(str(table.path), quantities, series), found)
    used |= {height, date or height, *clocks}
    unused = [name for name in table.headers if name not in used]
    # A column without a name goes by its number; a spreadsheet leaves empty ones.
    unused = [name for name in unused if not name.isdigit() or any(table.text(name))]
    warn_of_unused(f"{table.path}: these columns", unused)
    return reference


def _once_a_time(points: Points) -> Points:
    """A figure for the whole column may stand in one row of its time, or alike in all."""
    rows = np.column_stack([points.start, points.end, points.values])
    first = np.isin(np.arange(len(rows)), np.unique(rows, axis=0, return_index=True)[1])
    return points._replace(z=np.zeros(len(rows)), values=np.where(first, points.values, np.nan))


def _time_columns(table: Table) -> list[str]:
    if any(table.find(name) for name in WINDOW):
        return [table.require(name) for name in WINDOW]
    return [header] if (header := table.find(*TIME_NAMES)) else []


def _is_clock(table: Table, header: str) -> bool:
    return ":" in "".join(table.text(header)) and table.times(header).dtype.kind == "m"


def _column_seconds(
    table: Table, header: str, date: str | None, unit: str | None, case: Case
) -> np.ndarray:
    clock = _is_clock(table, header)
    if clock and date:
        return seconds(table.times(date, clock=header), case)
    times = table.times(header, units=unit if table.has_bare_times(header) else None)
    starts_at_midnight = not (case.start.hour or case.start.minute or case.start.second)
    if clock and not starts_at_midnight:
        raise InputError(
            f"{table.place(0)}, column '{header}': this could be a time of day or the time since "
            "the start. Add the date, or give hours since the start under 'time (h)'."
        )
    return seconds(times, case)
