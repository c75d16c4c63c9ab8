"""Changing parts of a case by dotted keys."""

from collections.abc import Collection, Mapping
from typing import Any

from pydantic import BaseModel

from scm.case.fields import Choice
from scm.case.forcing import Nudge
from scm.case.keys import Initial
from scm.case.radiation import Radiation
from scm.case.schema import Case
from scm.case.section import Section
from scm.case.surface import Surface
from scm.case.text import SHORT_FORMS
from scm.case.varying import Ramp, Table
from scm.case.varying_keys import field_types
from scm.inputs.yaml_text import MAX_YAML_DEPTH
from scm.parameters import ParameterError

_FORMS = [(part, polar) for part in "uv" for polar in ("speed", "direction")]
# Setting one key of a group replaces the others.
_RIVALS: dict[str, list[tuple[str, ...]]] = {
    "site": [("coriolis", "latitude")],
    "initial": [Initial.one_of, *Initial.rivals, *_FORMS],
    "surface": [
        Surface.one_of,
        *Surface.rivals,
        ("no_slip", "z0m"),
        ("no_slip", "z0h"),
        ("no_slip", "ustar"),
        ("no_slip", "charnock_constant"),
    ],
    "radiation": [Radiation.one_of, *Radiation.rivals],
    "grid": [("faces", "top"), ("faces", "levels"), ("faces", "first_spacing")],
    "forcing": [
        ("target_wind", "geostrophic_from", f"geostrophic_{part}", f"geostrophic_{polar}")
        for part, polar in _FORMS
    ],
    "forcing.target_wind": list(_FORMS),
    "forcing.nudging": [("u", "wind"), ("v", "wind")],
    **{f"forcing.nudging.{name}": [Nudge.one_of] for name in ("u", "v", "wind", "theta", "q")},
}
CHOICES = {"closure": "sorbjan", "surface.similarity": "businger_dyer"}  # with their defaults


def as_mapping(node: Any, path: str = "") -> dict[str, Any]:
    """A shallow copy of one level of a case, raw or validated."""
    if isinstance(node, Section):
        keys = vars(node) | (node.model_extra or {}) | dict.fromkeys(node.derived)
        return {key: value for key, value in keys.items() if value is not None}
    if isinstance(node, Choice):
        return {"name": node.name} | {key: node.parameters[key] for key in node.given}
    if isinstance(node, Ramp | Table):
        return node.as_data()
    if isinstance(node, str | bool):
        node = long_forms(node, path)
    if isinstance(node, Mapping):
        return dict(node)
    if path in CHOICES:
        return {"name": node or CHOICES[path]}
    if node is None or (path == "clouds" and str(node).lower() == "false"):
        return {}
    what = "a list" if isinstance(node, list | tuple) else f"the single value {node}"
    raise ParameterError(path, f"it is {what}, with no named parts. Set it as a whole.")


def long_forms(node: Any, path: str = "") -> Any:
    """A copy of the dicts at a dotted key, with short forms such as `land: snow` written out."""
    if isinstance(node, dict) and path.count(".") < MAX_YAML_DEPTH:
        return {key: long_forms(value, _dotted(path, key)) for key, value in node.items()}
    if path in SHORT_FORMS and isinstance(node, str):
        return {SHORT_FORMS[path]: node}
    if path == "clouds" and isinstance(node, str | bool) and str(node).lower() == "true":
        return {}
    return node


def is_within(key: str, block: str) -> bool:
    """Whether the dotted `key` is `block` or a part of it."""
    return f"{key}.".startswith(f"{block}.")


def overlap(key: str, other: str) -> bool:
    """Whether two dotted keys are the same, or one is a part of the other."""
    return is_within(key, other) or is_within(other, key)


def apply_overrides(data: Any, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `data` with each dotted key set, in order. None removes a key."""
    root, written = as_mapping(data), [str(key) for key in overrides]
    # A validated section holds its defaults too. They are taken out again at the end, or else they
    # would pass for keys that the user gave.
    defaults = []
    for dotted, value in overrides.items():
        *parents, leaf = str(dotted).split(".")
        node, path = root, ""
        for part in parents:
            section = node.get(part)
            _set(node, path, part, as_mapping(section, _dotted(path, part)), written)
            path = _dotted(path, part)
            node = node[part]
            if isinstance(section, BaseModel):
                defaults += [(node, path, key) for key in node.keys() - section.model_fields_set]
        _set(node, path, leaf, value, written)
    for node, path, key in defaults:
        if not _is_written(_dotted(path, key), written):
            node.pop(key, None)
    return root


def merge(base: Any, own: Mapping[str, Any], section: Any = Case, path: str = "") -> dict[str, Any]:
    """`base` with the keys of `own` set over it. Sections are merged; other values are replaced."""
    node, written = as_mapping(base, path), [_dotted(path, key) for key in own]
    for key, value in own.items():
        kind = field_types(section).get(key)
        if isinstance(kind, type) and isinstance(value, Mapping):
            value = merge(node.get(key), value, kind, _dotted(path, key))
        _set(node, path, key, value, written)
    return node


def _dotted(path: str, key: str) -> str:
    return f"{path}.{key}" if path else str(key)


def _set(node: dict[str, Any], path: str, key: str, value: Any, written: Collection[str]) -> None:
    """Set one key, and remove those that it replaces unless they are `written` too."""
    if value is None and node.get(key) is not None:
        del node[key]
        return
    node[key] = value  # None for an absent key stays, so that a misspelt key is refused
    if value is None or (key == "no_slip" and str(value).lower() != "true"):
        return
    rivals = [rival for group in _RIVALS.get(path, ()) if key in group for rival in group]
    if (path, key) == ("initial", "file"):
        rivals = list(Initial.model_fields)
    for rival in rivals:
        if rival in node and rival != key and not _is_written(f"{path}.{rival}", written):
            del node[rival]


def _is_written(key: str, written: Collection[str]) -> bool:
    """Whether it, or a part of it, is among the dotted keys."""
    return any(is_within(other, key) for other in written)
