"""Keys that the user wrote in one place: a case file, a dict, or the overrides of one call."""

import os
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from scm.case.overrides import apply_overrides, as_mapping, long_forms, merge
from scm.errors import InputError
from scm.inputs.yaml_text import MAX_YAML_DEPTH

FILE_KEYS = ("file", "layout", "continue_from")
# No key in these blocks changes what is taken from a file. A whole `solver` or `output` block may
# remove keys that a base gave, so only their single keys count.
_METHODS, _SETTINGS = ("closure.", "surface.similarity."), ("solver.", "output.")


@dataclass(frozen=True)
class Layer:
    """`keys` are nested as in a case file, or are a whole Case. Those of `overrides` are dotted."""

    keys: Any
    overrides: bool = False
    places: Mapping[str, str] = field(default_factory=dict)  # where each dotted key was written
    checked: bool = False  # whether the keys are those of a case that has loaded before

    def over(self, data: dict[str, Any]) -> dict[str, Any]:
        """A copy of `data` with these keys set. Sections of a file merge; an override replaces."""
        if self.overrides:
            keys = {key: long_forms(value, str(key)) for key, value in self.keys.items()}
            if self.starts_anew() and data.get("continue_from") is not None:
                keys = {"continue_from": None} | keys
            return apply_overrides(data, keys)
        keys = long_forms(self.keys)
        return merge(data, keys) if data else as_mapping(keys)

    def entries(self) -> Iterator[tuple[str, Any]]:
        """Each innermost value, with its dotted key."""
        return _entries(self.keys, "") if isinstance(self.keys, dict) else iter(())

    def starts_anew(self) -> bool:
        """Whether it replaces the initial profiles as a whole."""
        if self.overrides:
            return "initial" in self.keys or "initial.file" in self.keys
        return any(key == "initial.file" for key, _ in self.entries())

    def written(self) -> dict[str, Any]:
        """By dotted key. An override replaces the whole of what it names."""
        return dict(self.keys) if self.overrides else dict(self.entries())

    def bypasses_files(self) -> bool:
        """Whether it may be set over a finished case, with the same result."""
        return all(
            value is not None and (f"{key}.".startswith(_METHODS) or f"{key}".startswith(_SETTINGS))
            for key, value in self.written().items()
            if key != "name"
        )

    def only(self, keys: list[str]) -> "Layer":
        return replace(self, keys={key: self.keys[key] for key in keys})

    def file_names(self) -> Iterator[str]:
        for key, value in self.entries():
            if key.rpartition(".")[2] in FILE_KEYS:
                names = value if isinstance(value, list | tuple) else [value]
                yield from (str(Path(n)) for n in names if isinstance(n, str | os.PathLike))


def _entries(node: dict[str, Any], path: str) -> Iterator[tuple[str, Any]]:
    for key, value in node.items():
        if isinstance(value, dict) and value and path.count(".") < MAX_YAML_DEPTH:
            yield from _entries(value, f"{path}{key}.")
        else:
            yield f"{path}{key}", value


def is_dataset(node: Any) -> bool:
    return hasattr(type(node), "data_vars")


def single_value(node: Any) -> Any:
    """A DataArray with no axes as its number, with any unit. All else stays as it is."""
    if not hasattr(node, "to_numpy") or getattr(node, "ndim", 1) > 0:
        return node
    value, units = node.to_numpy()[()], getattr(node, "attrs", {}).get("units")
    return f"{value} {units}" if units and units != "1" else value


def plain_dicts(node: Any, folder: Path | None = None, depth: int = 0) -> Any:
    """A copy in which mappings are dicts, and each file is a path from the working folder.

    `folder` is that of the file which holds the keys. Keys from Python have none. Their lists and
    arrays are copied too, since the caller may change them later.
    """
    if is_dataset(node) or depth > MAX_YAML_DEPTH:
        return node
    if not isinstance(node, Mapping):
        changeable = isinstance(node, list) or hasattr(node, "ndim")
        return deepcopy(node) if folder is None and changeable else node
    copy = {key: plain_dicts(value, folder, depth + 1) for key, value in node.items()}
    for key in FILE_KEYS:
        if key in copy:
            copy[key] = all_beside(folder or Path(), copy[key])
    return copy


def all_beside(folder: Path, given: Any) -> Any:
    """A name, or each name in a list, as a path from the working folder."""
    if isinstance(given, list | tuple):
        return [beside(folder, name) if isinstance(name, str) else name for name in given]
    return beside(folder, given) if isinstance(given, str) else given


def beside(folder: Path, name: str) -> Path:
    if "\0" in name:
        raise InputError(f"{name!r} is not a file name. Check the name.")
    path = folder / os.path.expanduser(name)  # noqa: PTH111 (Path's raises for an unknown user)
    if "\\" in name and not os.path.exists(path):  # noqa: PTH110 (a case written on Windows)
        return folder / name.replace("\\", "/")
    return path
