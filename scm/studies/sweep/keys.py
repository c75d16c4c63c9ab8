"""What the schema says of a dotted key: whether it exists, and its meaning and unit."""

from collections.abc import Iterable, Mapping
from typing import Any

from scm.case import Case
from scm.case.fields import Kind
from scm.case.varying_keys import field_types
from scm.column import get_closure
from scm.errors import InputError, suggest
from scm.parameters import Parameter
from scm.similarity.families import FAMILIES

CLOSURE, SIMILARITY = "closure", "surface.similarity"
_LABELS = ("name", "description", "source", "ignored", "format_version")
# A cluster would not have them, and a resumed sweep could not tell that they had changed.
NO_FILES = "members cannot read files of their own. Give the numbers, or run a sweep for each file."
_NO_NUMBERS = ("grid.faces", "output.heights", ".units")
_TABLE_PARTS = ("values", "units", "time_units", "repeat")


def parameter_of(key: str, chosen: Mapping[str, Iterable[str]]) -> Parameter:
    """The key's declaration; one that is not `numeric` if it takes names, lists or whole blocks.

    `chosen` holds the closures and the similarity families that the members use.
    """
    if key in _LABELS:
        raise InputError("it only labels the case, so all members would be alike. Leave it out.")
    parts = key.split(".")
    if parts[0] in ("base", "continue_from") or parts[-1] in ("file", "column"):
        raise InputError(NO_FILES)
    node: Any = Case
    while parts and not isinstance(node, Kind):
        node = _pick(parts.pop(0), field_types(node))
    if not isinstance(node, Kind):
        return _whole(key)
    head, part = key.removesuffix("." + ".".join(parts)), ".".join(parts)
    if head in chosen:
        if part in ("", "name"):
            return _whole(head)
        declared = [_parameters(head, name) for name in chosen[head]]
        return _pick(part, {name: p for own in declared for name, p in own.items()})
    if key == "start":
        return _whole("date and time of the start")
    if not part:
        return _whole(key) if key.endswith(_NO_NUMBERS) else node.parameter
    if not node.axes:
        raise InputError(f"{head} has no parts. Vary it as a whole.")
    meaning, units = node.parameter.meaning, node.parameter.units
    per = "s" if node.axes[0] == "time" else "m"
    numbers = {
        "height": Parameter(f"height on the mast of the {meaning}", "m"),  # beside `file`
        "start": Parameter(f"start of the {meaning}", units),
        "rate": Parameter(f"trend of the {meaning}", f"{units}/{per}"),
    }
    return _pick(part, numbers | {name: _whole(key) for name in (*node.axes, *_TABLE_PARTS)})


def parameter_of_case(key: str, case: Case) -> Parameter:
    chosen = {CLOSURE: [case.closure.name], SIMILARITY: [case.surface.similarity.name]}
    return parameter_of(key, chosen)


def is_count(key: str) -> bool:
    return key in ("grid.levels", "solver.max_steps")


def _whole(meaning: str) -> Parameter:
    return Parameter(meaning, numeric=False)


def _pick(name: str, known: Mapping[str, Any]) -> Any:
    if name not in known:
        raise InputError(f"unknown key '{name}'. {suggest(name, known)}")
    return known[name]


def _parameters(head: str, name: str) -> Mapping[str, Parameter]:
    return get_closure(name).parameters if head == CLOSURE else FAMILIES[name].parameters


def check_choice(head: str, name: str) -> None:
    if head == CLOSURE:
        get_closure(name)
    elif name not in FAMILIES:
        raise InputError(f"there is no similarity family '{name}'. {suggest(name, FAMILIES)}")
