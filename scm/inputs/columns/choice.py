"""Which columns are used, and what must be asked first.

Only wind and temperature can raise a question. Any other column in doubt is left out.
"""

import re
import shlex
from collections import defaultdict
from collections.abc import Collection, Iterable

import numpy as np

from scm.errors import InputError, warn
from scm.inputs.columns.frames import disagreement
from scm.inputs.columns.height_advice import IN_LAYOUT, ask_for_heights, heights_option
from scm.inputs.columns.meanings import Column, Said
from scm.inputs.columns.words import is_boom
from scm.inputs.options import Reading
from scm.inputs.wanted import AT_SURFACE, ESSENTIAL, SOIL, SURFACE_FLUXES, Wanted

NO_HEIGHT = "its height is not known"
NO_DEPTH = "its depth is not known"
NOT_WANTED = "this command does not use it"

# Ways to give the same thing, in order of preference.
_ALTERNATIVES = (
    (("u", "v"), ("speed", "direction"), ("speed",)),
    (("theta",), ("temperature",)),
    (("q",), ("mixing_ratio",), ("relative_humidity",), ("dew_point",)),
    (("uw", "vw"), ("stress",), ("ustar",), ("uw",)),
    (("wtheta",), ("heat_flux",)),
    (("w_variance",), ("sigma_w",)),
    (("theta_variance",), ("sigma_theta",)),
    (
        *(("u_variance", "v_variance", "uv_covariance"), ("sigma_u", "sigma_v", "uv_covariance")),
        *(("u_variance", "v_variance"), ("sigma_u", "sigma_v")),
        *(("u_variance",), ("sigma_u",), ("sigma_speed",), ("turbulence_intensity",)),
        *(("v_variance",), ("sigma_v",)),
    ),
)
_EVIDENT_TAG = re.compile(r"[A-Z]?\d*")  # a site or a sensor, and not some unknown statistic


def choose(
    label: str, columns: list[Column], is_long: bool, wanted: Wanted, reading: Reading
) -> set[Said]:
    """Give each column that is not used its `reason` or `question`; return the sensors found."""
    groups: dict[str, list[Column]] = defaultdict(list)
    for column in columns:
        if (axis := column.series.heights) is not None and len(axis) > 1:
            column.reason = column.reason or "its heights change with time"
        column.reason = column.reason or unwanted(column, is_long, wanted)
        if column.used:
            groups[str(column.quantity)].append(column)
    _check_named(label, columns, groups)
    found = {("--sensors", tag) for tag in reading.sensors if any(_has(c, tag) for c in columns)}
    for quantity, group in groups.items():
        leave_out(_outposts(group), "it is of the stations around the tower")
        _keep_sensors(_used(group), reading.sensors)
        leave_out(_empty_twins(_used(group)), "it has only gaps")
        _keep_one_family(_used(group), only_named=quantity in reading.columns)
    _check_frame(label, groups)
    _keep_one_form(label, groups, wanted.one_vane)
    named_wind = reading.columns.keys() & {"u", "v"}
    if wanted.two_winds and _used(groups["u"]) and not named_wind:
        _add_second_wind(groups["u"], groups["v"])
    mast = [column for quantity in ESSENTIAL for column in _used(groups[quantity])]
    _settle(mast, reading.sensors, ask=True)
    own = {*reading.sensors, *(column.tag for column in mast)}
    for quantity, group in groups.items():
        if quantity not in ESSENTIAL:
            _keep_sensors(_used(group), tuple(sorted(own - {""})))
            _settle(
                [c for c in _used(group) if not (wanted.stations and _is_pooled(c))], own, ask=False
            )
    return found


def _used(columns: Iterable[Column]) -> list[Column]:
    return [column for column in columns if column.used]


def _levels(columns: Iterable[Column]) -> set[float | None]:
    return set().union(*(column.levels for column in columns))


def leave_out(columns: Iterable[Column], reason: str) -> None:
    for column in columns:
        column.reason = column.reason or reason


def unwanted(column: Column, is_long: bool, wanted: Wanted) -> str:
    """Why the command has no use for the column, if so. One for the surface is marked as such."""
    quantity, has_levels = column.quantity, column.levels != {None}
    if quantity in wanted.profiles and (has_levels or is_long):
        return ""
    if quantity in SOIL and quantity in wanted.surface and not has_levels:
        return NO_DEPTH
    of_a_level = has_levels or (is_long and quantity in SURFACE_FLUXES)
    if quantity in wanted.surface and (not of_a_level or quantity in (*AT_SURFACE, *SOIL)):
        column.at_surface = True
        return ""
    return NO_HEIGHT if quantity in wanted.profiles else NOT_WANTED


def has_values(column: Column) -> bool:
    """Text that is no number counts too, so that it raises its question."""
    try:
        return bool(np.isfinite(column.series.numbers).any())
    except InputError:
        return True


def _empty_twins(group: list[Column]) -> list[Column]:
    """Columns with only gaps, where another has values at the same place."""
    places: dict[tuple, list[Column]] = defaultdict(list)
    for column in group:
        places[frozenset(column.levels), column.series.station].append(column)
    twins = [each for each in places.values() if len(each) > 1 and any(map(has_values, each))]
    return [
        column for each in twins for column in each if not (column.origin or has_values(column))
    ]


def _check_named(label: str, columns: list[Column], groups: dict[str, list[Column]]) -> None:
    """Of the columns that `--column` names for a quantity, one at least must serve."""
    for column in columns:
        quantity = str(column.quantity)
        if column.origin != "column" or any(c.origin == "column" for c in groups.get(quantity, ())):
            continue
        alike = [c for c in columns if c.origin == "column" and c.quantity == quantity]
        if column.reason == NO_HEIGHT and len(alike) > 1:
            raise InputError(f"{label}: {ask_for_heights(alike)}")
        if column.reason == NO_HEIGHT:
            raise InputError(
                f"{label}: the height of '{column.header}' is not known. "
                f"Give it as in --column {shlex.quote(f'{quantity}_10m={column.header}')}."
            )
        if column.reason == NOT_WANTED:
            raise InputError(f"this command does not use {quantity} at a height. Leave it out.")


def _is_pooled(column: Column) -> bool:
    """The stations of one file, or a radiometer's views, give one median for the surface."""
    alike = bool(column.series.station) or is_boom(column.tag)
    return column.at_surface and column.quantity not in SOIL and alike


def _has(column: Column, tag: str) -> bool:
    """A column that the user has listed has no tag left to settle, but its name still has one."""
    own = column.tag or column.name.tag
    return own == tag or tag in own.split("_")


def _keep_sensors(group: list[Column], sensors: tuple[str, ...]) -> None:
    """Keep the chosen booms or sites. At one height, the first of them is preferred."""
    if not sensors:
        return
    ranks = {c: next((k for k, tag in enumerate(sensors) if _has(c, tag)), None) for c in group}
    any_chosen = any(rank is not None for rank in ranks.values())
    best: dict[float | None, int] = {}
    for column, rank in ranks.items():
        if rank is not None:
            best[column.z] = min(rank, best.get(column.z, rank))
    for column, rank in ranks.items():
        # A vane on another boom is still on the same mast.
        foreign = rank is None and column.tag and (any_chosen or not is_boom(column.tag))
        listed = column.origin and not column.tag
        if not listed and (foreign or (column.z in best and rank != best[column.z])):
            column.reason = f"another boom or site than {', '.join(sensors)}"


def _outposts(group: list[Column]) -> list[Column]:
    """NCAR's files hold a tower without the dimension `station`, and other sites with it."""
    if len(_levels(column for column in _used(group) if not column.series.station)) < 2:
        return []
    return [column for column in group if column.series.station and column.origin != "layout"]


def _families(columns: Iterable[Column]) -> list[list[Column]]:
    families: dict[tuple, list[Column]] = defaultdict(list)
    for column in columns:
        families[column.name.family].append(column)
    order = sorted(families, key=lambda key: (all(c.doubt for c in families[key]), key))
    return [families[key] for key in order]


def _keep_one_family(group: list[Column], only_named: bool) -> None:
    """Keep one set of instruments.

    Two spellings that each give a profile, as u and U do in NCAR's files, are two kinds of
    instrument. The offset between them would pass for a gradient, so they are kept apart.
    """
    given = [column for column in group if column.origin]
    if only_named:
        leave_out((c for c in group if c.origin != "column"), "--column names another")
        return
    families = _families(column for column in group if not column.origin)
    profiles = [family for family in families if len(_levels(family)) > 1]
    listed = [column for column in given if column.origin == "layout"]
    if len(_levels(listed)) > 1:
        own = {column.name.family for column in listed}
        kept = [f for f in families if f[0].name.family in own or not profiles]
    elif len(profiles) > 1:
        kept = profiles[:1]
    else:
        kept = sorted(families, key=lambda family: family not in profiles)
        if profiles and not all(column.doubt for column in profiles[0]):
            kept = [f for f in kept if f is profiles[0] or _may_join(f[0], profiles[0][0])]
    for family in families:
        if family not in kept:
            leave_out(family, "another set of instruments is used")
    levels = _levels(given)
    for family in kept:
        leave_out(
            (c for c in family if c.levels & levels), "another column gives it at this height"
        )
        levels |= _levels(family)


def _may_join(single: Column, profile: Column) -> bool:
    """A level under another spelling extends a profile, unless it is of another instrument."""
    return not single.doubt and single.name.family[1] == profile.name.family[1]


def _keep_one_form(label: str, groups: dict[str, list[Column]], one_vane: bool) -> None:
    """Keep one form of each thing: the one that the user names, else the preferred one."""
    on_levels = {q: [c for c in _used(group) if not c.at_surface] for q, group in groups.items()}
    chosen = {quantity: group for quantity, group in on_levels.items() if group}
    origins = {quantity: {c.origin for c in group} for quantity, group in chosen.items()}
    vanes = _levels(chosen.get("direction", ()))
    if len(vanes) < 2 and not one_vane and not _levels(chosen.get("speed", ())) <= vanes:
        leave_out(chosen.pop("direction", ()), "one vane shows no turning with height")

    def preference(form: tuple[str, ...]) -> tuple[bool, ...]:
        # A lone sonic does not displace a profile of cups.
        own = set().union(*(origins[quantity] for quantity in form))
        empty = not any(map(has_values, chosen[form[0]]))
        return "column" not in own, empty, len(_levels(chosen[form[0]])) < 2, "layout" not in own

    for forms in _ALTERNATIVES:
        whole = [form for form in forms if all(quantity in chosen for quantity in form)]
        kept = min(whole, key=preference) if whole else ()
        for quantity in {q for form in forms for q in form} & chosen.keys() - set(kept):
            if "column" in origins[quantity]:
                raise InputError(
                    f"{label}: {quantity} cannot be used, since its partner is absent or another "
                    f"column gives the same thing. Leave out --column {quantity}=, or add the "
                    "partner."
                )
            reason = f"{' and '.join(kept)} is used instead" if kept else "its partner is absent"
            leave_out(chosen[quantity], reason.replace(" is ", " are ") if kept[1:] else reason)


def _check_frame(label: str, groups: dict[str, list[Column]]) -> None:
    """A sonic's u and v may be along its own axes, or along the wind. A vane shows that."""
    u, v, speed, vanes = (_used(groups[name]) for name in ("u", "v", "speed", "direction"))
    if any(column.origin == "column" for column in u):
        return
    if not (found := disagreement(u, v, vanes)):
        return
    if can_replace := len(_levels(speed)) >= len(_levels(u)):
        reason = "it is not in the frame of the compass"
        leave_out((*groups["u"], *groups["v"], *groups["uv_covariance"]), reason)
    warn(
        f"{label}: {found}, so u and v seem to be in the instrument's own frame. "
        + (
            "The speed and direction are used instead. To use u and v, give --exclude direction."
            if can_replace
            else "They are used as they stand. If they are right, give --exclude direction."
        )
    )


def _add_second_wind(*components: list[Column]) -> None:
    spare = [
        _families(c for c in group if c.reason.startswith("another set") and not c.doubt)
        for group in components
    ]
    sites = {column.tag for group in components for column in _used(group)}
    second = [families[0] for families in spare if families]
    if len(second) == 2 and all(
        len(_levels(family)) == sum(len(c.levels) for c in family) > 1
        and {c.tag for c in family} <= sites
        for family in second
    ):
        for column in (*second[0], *second[1]):
            column.reason, column.second = "", True


def _settle(columns: list[Column], accepted: Collection[str], ask: bool) -> None:
    """Find tags, heights and twins that only the user can decide."""

    def stop(among: Iterable[Column], brief: str, problem: str, remedy: str) -> None:
        for column in among:
            if ask or column.origin == "column":
                column.question = f"{problem}. {remedy}"
            else:
                column.reason = brief

    for column in columns:
        plain = (c for c in columns if c.quantity == column.quantity and not (c.tag or c.doubt))
        if column.tag and not column.origin and column.levels <= _levels(plain):
            column.reason = "another column gives it at this height"
    open_tags = [c for c in _used(columns) if c.tag and not any(_has(c, t) for t in accepted)]
    if tags := _tags_to_ask(_used(columns), open_tags):
        example = next(column.header for column in open_tags if column.tag == tags[0])
        which = f"which boom or site: {' or '.join(tags)}" if tags[1:] else f"what is '{tags[0]}'"
        spare = dict.fromkeys(c.header for c in open_tags if c.tag in (tags[1:] or tags))
        drop = (
            f"; or --exclude {shlex.quote(','.join(spare))}"
            if example not in spare or not tags[1:]
            else ""
        )
        stop(
            (column for column in open_tags if column.tag in tags),
            f"its boom or site, {' or '.join(tags[:3])}{'…' * (len(tags) > 3)}, needs --sensors",
            f"{which}, as in '{example}'? Different sensors are not mixed unasked",
            f"To use it, give --sensors {shlex.quote(tags[0])} (several: --sensors A,B), or "
            f"`sensors:` {IN_LAYOUT}{drop if len(spare) < 7 else ''}.",
        )
    if doubtful := [column for column in _used(columns) if column.doubt]:
        stop(
            doubtful,
            "its height is in doubt, and needs --sensor-heights",
            f"how high is '{doubtful[0].header}'? By its name, {doubtful[0].doubt}",
            f"Give {heights_option(doubtful)} if that is right, or each `height:` {IN_LAYOUT}; or "
            f"leave it out with --exclude {shlex.quote(doubtful[0].header)}.",
        )
    places: dict[tuple, list[Column]] = defaultdict(list)
    for column in _used(columns):
        if column.origin != "column":  # `u=u+U` may join columns that take turns
            places[column.quantity, frozenset(column.levels), column.second].append(column)
    if twins := [group for group in places.values() if len(group) > 1]:
        first, second = twins[0][:2]
        others = " ".join(
            f"--exclude {shlex.quote(c.header)}" for group in twins for c in group[1:]
        )
        stop(
            (column for group in twins for column in group),
            "two give the same thing, and one needs --exclude",
            f"which {first.quantity} is meant, '{first.header}' or '{second.header}'? They are "
            "at one height",
            f"Leave one out, as with {others}, or with `ignore` {IN_LAYOUT}.",
        )


def _tags_to_ask(columns: list[Column], open_tags: list[Column]) -> list[str]:
    """None, if each quantity has one tag throughout, and all share a site."""
    tags = sorted({column.tag for column in open_tags})
    sites = [tag for tag in tags if not is_boom(tag)]
    if len(sites) > 1 or any(not _EVIDENT_TAG.fullmatch(tag) for tag in sites):
        return sorted(tags, key=lambda tag: -sum(column.tag == tag for column in open_tags))
    for quantity in dict.fromkeys(column.quantity for column in open_tags):
        own = [column.tag for column in columns if column.quantity == quantity]
        if len(set(own)) > 1:
            return sorted(set(own) & set(tags), key=lambda tag: (-own.count(tag), tag))
    return []
