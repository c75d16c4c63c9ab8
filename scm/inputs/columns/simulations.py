"""The variables of a model's output: an LES, one of our own runs, or a table of profiles.

A model has no instruments to choose among, and its names are exact: u_2 is no second anemometer.
"""

from scm.errors import InputError
from scm.inputs.cells import name_key, split_unit
from scm.inputs.columns.choice import leave_out, unwanted
from scm.inputs.columns.frames import disagreement
from scm.inputs.columns.meanings import Column
from scm.inputs.columns.names import UNKNOWN
from scm.inputs.wanted import MEANS, Wanted
from scm.quantities import OUTPUT_NAMES, QUANTITIES

SPREAD = "_spread"  # after a quantity's name, for its scatter within an ensemble
_INSTRUMENTS = 30  # a mast has no more levels than this
_MODEL_AXES = {"zm", "zv", "ztheta", "zthetal"}  # of DALES and PALM


def is_simulated(columns: list[Column], is_long: bool) -> bool:
    """Whether all profiles are on axes of height, and the wind is not given by its direction."""
    means = [column for column in columns if column.quantity in MEANS and not column.reason]
    placed = {c.quantity for c in means if (is_long and c.z is None) or _is_on_grid(c)}
    winds = ([c for c in means if c.quantity == name] for name in ("u", "v", "direction"))
    if "direction" in placed and ("u" not in placed or disagreement(*winds)):
        return False
    if means:
        return placed >= {column.quantity for column in means}
    return is_long or any(map(_is_on_grid, columns))


def _is_on_grid(column: Column) -> bool:
    """Each kind of instrument may have an axis of its own too, but with few levels."""
    series = column.series
    if series.heights is None:
        return False
    axes = set(map(str, series.raw.variables[series.header].dims)) - {series.along}
    others = set(map(str, series.raw.dims)) - {series.along}
    # The two ends of a period are no axis of heights.
    others -= {dim for dim in others - set(series.raw.coords) if series.raw.sizes[dim] == 2}
    is_main = len(others) == 1 or bool(axes & {*QUANTITIES["z"].names("simulation")})
    return is_main or series.heights.shape[1] > _INSTRUMENTS or bool(_MODEL_AXES & others)


def choose_variables(label: str, columns: list[Column], is_long: bool, wanted: Wanted) -> None:
    """Give each column its quantity, and a `reason` to all but the likeliest of each quantity."""
    names = _names(wanted)
    if {"q", "qv", "zq"} <= set(columns[0].series.raw.variables if columns else ()):
        names["q"] = ("q_total", 0)  # as PALM means it
    ranks: dict[Column, tuple] = {}
    for column in columns:
        name = split_unit(column.header)[0]
        quantity, rank = names.get(name_key(column.header)) or names.get(name_key(name), ("", 0))
        is_other = name == "h" or (column.is_declared and quantity != column.quantity)  # h is not H
        if quantity and not is_other:
            column.quantity, column.reason = quantity, column.series.unusable
            ranks[column] = (0, rank, name not in QUANTITIES[quantity.removesuffix(SPREAD)].names())
        elif column.is_declared or not any(map(str.isdigit, name + column.name.tag)):
            ranks[column] = (2 - column.is_declared, 0, False)
            column.reason = column.reason or UNKNOWN * bool(column.name.tag)
        else:
            column.quantity, column.reason = None, UNKNOWN
        column.z = None
        column.reason = column.reason or unwanted(column, is_long, _with_spreads(wanted))
    groups: dict[tuple, list[Column]] = {}
    for column in sorted((c for c in columns if c.used), key=ranks.__getitem__):
        groups.setdefault((column.quantity, column.at_surface), []).append(column)
    for best, *others in groups.values():
        if best.series.station:
            raise InputError(
                f"{label}, {best.header}: it varies along {best.series.station[:-1]}, which is "
                "neither time nor height. Select one entry of it, or average over it."
            )
        if others and ranks[best] == ranks[others[0]] and not best.is_declared:
            raise InputError(
                f"{label}: the columns '{best.header}' and '{others[0].header}' both give "
                f"{best.quantity}. Rename or remove one."
            )
        leave_out(others, f"{best.header} is used instead")


def _with_spreads(wanted: Wanted) -> Wanted:
    return wanted._replace(profiles={*wanted.profiles, *(n + SPREAD for n in wanted.profiles)})


def _names(wanted: Wanted) -> dict[str, tuple[str, int]]:
    """For each name, its quantity and rank. A model's own names, such as the total flux `u_flux`,
    come before the general ones, such as `u_w`, which there is only the resolved part."""
    found: dict[str, tuple[str, int]] = {}
    for quantity in (*wanted.profiles, *wanted.surface):
        if (entry := QUANTITIES.get(quantity)) is None:
            continue
        own = [name for name, meant in OUTPUT_NAMES.items() if meant == quantity]
        names = (quantity, *entry.only_in.get("simulation", "").split(), *entry.names(), *own)
        for rank, name in enumerate(names):
            found.setdefault(name_key(name), (quantity, rank))
            found.setdefault(name_key(name + SPREAD), (quantity + SPREAD, rank))
    return found
