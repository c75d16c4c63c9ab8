"""New numbers for keys that a case already gives, at a fraction of the cost of `load_case`."""

from collections.abc import Mapping
from typing import Any

from scm.case.checks import check_case, field_types
from scm.case.fields import Kind
from scm.case.overrides import as_mapping
from scm.case.schema import Case


def renumbered(case: Case, numbers: Mapping[str, float]) -> Case | None:
    """`load_case(case, numbers)`, if each dotted key holds a number already; None if it is invalid.

    No key comes or goes, so only the new values and the checks of the whole can fail.
    """
    tree: dict[str, Any] = {}
    for dotted, number in numbers.items():
        *parents, leaf = dotted.split(".")
        node = tree
        for parent in parents:
            node = node.setdefault(parent, {})
        node[leaf] = number
    try:
        changed = _replaced(case, tree)
        check_case(changed)
    except ValueError:
        return None
    return changed


def _replaced(section: Any, tree: Mapping[str, Any]) -> Any:
    declared: Any = type(section)
    kinds, changes = field_types(declared), {}
    for key, new in tree.items():
        kind, old = kinds[key], getattr(section, key)
        if isinstance(kind, Kind):
            changes[key] = kind.read(as_mapping(old) | new if isinstance(new, dict) else new)
        else:
            changes[key] = _replaced(old, new)
    return section.model_copy(update=changes)
