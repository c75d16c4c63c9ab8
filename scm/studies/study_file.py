"""A study written as YAML, which stands in place of CASE. It holds data, and never runs code."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scm.bases.layer import plain_dicts
from scm.bases.library import FOLDER, bundled_cases
from scm.bases.load import load_case
from scm.bases.messages import Origin
from scm.case import Case
from scm.case.limits import MAX_CASE_BYTES
from scm.errors import InputError, suggest
from scm.inputs.text import read_text
from scm.inputs.yaml_text import parse_yaml

KINDS = ("compare", "sweep", "calibrate")
_COMMON_KEYS = ("study", "description", "case", "set")
_SEVERAL = ("cases", "suite")


@dataclass(frozen=True)
class Study:
    """`settings` holds the command's own keys. Their scalars are text, as in a case file."""

    path: Path
    origin: Origin
    case: str  # a bundled case's name, or a path from the working folder
    overrides: dict[str, Any]
    settings: dict[str, Any]

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def several(self) -> bool:
        """Whether it has `cases` or a `suite` in place of `case`."""
        return any(key in self.settings for key in _SEVERAL)

    def load_case(
        self, overrides: Mapping[str, Any] | None = None, ignore: Iterable[str] = ()
    ) -> Case:
        """The case with the study's `set`, and then `overrides`, applied."""
        later = overrides or {}
        try:
            return load_case(self.case, self.overrides_under(later), ignore=ignore)
        except InputError as error:
            earlier = [key for key in self.overrides if key not in later]
            blamed = [key for key in earlier if f"override of {key}:" in str(error)]
            key = f"set.{blamed[0]}" if blamed else "case"
            raise InputError(f"{self.origin.place(key)}: {error}") from None

    def overrides_under(self, later: Mapping[str, Any]) -> dict[str, Any]:
        """The study's `set`, followed by `later`."""
        return {key: value for key, value in self.overrides.items() if key not in later} | {**later}

    def locate(self, key: str, name: object, bundled: Collection[str]) -> str:
        """The file `name` beside the study, or else the bundled thing of that name."""
        return _locate(self.path, self.origin, key, name, bundled)

    def entry(self, place: str, data: dict[str, Any], shared: Mapping[str, Any]) -> "Study":
        """The `case` and `set` of an entry in one of its lists, such as "more_cases.0".

        Its `set` applies after `shared`.
        """
        case = self.locate(f"{place}.case", data.get("case"), bundled_cases())
        prefix, lines = f"{place}.", self.origin.places.items()
        own = {key.removeprefix(prefix): line for key, line in lines if key.startswith(prefix)}
        origin = Origin(self.origin.name, own)
        overrides = plain_dicts(dotted_keys(data, "set", origin), self.path.parent)
        return Study(self.path, origin, case, {**shared, **overrides}, data)

    @contextmanager
    def blame(self, key: str) -> Iterator[None]:
        """Put the line of `key` in front of any InputError raised within."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.origin.place(key)}: {error}") from None


def bundled_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted((FOLDER / "studies").glob("*.yaml"))}


def read_study(source: str | os.PathLike[str], kind: str, keys: Collection[str]) -> Study | None:
    """Read a study file, or a bundled study by name; None if `source` is no study.

    `kind` is the command, and `keys` are those that it takes beside `study`, `case` and `set`.
    """
    name = os.fspath(source)
    path = Path(name) if os.path.isfile(name) else bundled_studies().get(name)  # noqa: PTH113
    if path is None:
        return None
    try:
        text = read_text(path, MAX_CASE_BYTES, prose=True)
    except InputError:  # a DEPHY file, or one that the case reader will explain
        return None
    data, lines = parse_yaml(text, name)
    if not isinstance(data, dict) or not {"study", "case"} & set(data):
        return None
    origin = Origin(name, lines)
    _check_keys(data, origin, kind, keys)
    case = ""
    if several := next((key for key in _SEVERAL if key in data), None):
        rivals = ("case", "more_cases", "reference", "layout", *_SEVERAL)
        for key in (key for key in rivals if key in data and key != several):
            raise origin.error(key, f"it cannot stand beside `{several}`. Keep one.")
    else:
        case = _locate(path, origin, "case", data.get("case"), bundled_cases())
    settings = {key: value for key, value in data.items() if key not in _COMMON_KEYS}
    overrides = plain_dicts(dotted_keys(data, "set", origin), path.parent)
    return Study(path, origin, case, overrides, settings)


def dotted_keys(data: Mapping[str, Any], key: str, origin: Origin) -> dict[str, Any]:
    """The mapping under `key`; empty if it is absent."""
    if not isinstance(given := data.get(key, {}), dict):
        raise origin.error(key, "give `KEY: VALUE` pairs, where KEY is such as grid.levels.")
    return given


def _check_keys(data: dict[str, Any], origin: Origin, kind: str, keys: Collection[str]) -> None:
    if (given := data.get("study")) is None:
        raise origin.error("study", f"it is missing. Add the line `study: {kind}`.")
    if given not in KINDS:
        raise origin.error("study", f"'{given}' is not known. {suggest(given, KINDS)}")
    if given != kind:
        raise origin.error("study", f"this is not a study for `scm {kind}`. Run `scm {given}`.")
    for key, value in data.items():
        if key in ("plugin", "plugins"):
            raise origin.error(key, "a study file never runs code. Give the file with --plugin.")
        if key not in (known := (*_COMMON_KEYS, *keys)):
            raise origin.error(key, f"unknown key. {suggest(key, known)}")
        if value is None:
            raise origin.error(key, "it has no value. Give it one, or remove the line.")


def _locate(study: Path, origin: Origin, key: str, name: object, bundled: Collection[str]) -> str:
    if not isinstance(name, str):
        listing = ", ".join(bundled)
        raise origin.error(key, f"give a file's path{f', or one of: {listing}' * bool(listing)}.")
    if os.path.isfile(beside := study.parent / name):  # noqa: PTH113
        return str(beside)
    if name not in bundled:
        raise origin.error(
            key,
            f"there is no file {beside}; a path starts from the study's folder. "
            f"{suggest(name, bundled)}",
        )
    return name
