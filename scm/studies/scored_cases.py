"""The cases of a comparison or a calibration, each with its reference."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from scm.bases.library import bundled_cases
from scm.bases.load import load_case, with_sources
from scm.bases.mast.periods import has_mast_as_base
from scm.bases.recipe import Recipe
from scm.bases.sources import read_recipe
from scm.case import Case
from scm.errors import InputError, suggest
from scm.studies.periods.splitting import Split, split_case
from scm.studies.references import BUILT_IN, default_reference, load_reference
from scm.studies.references.profiles import Reference
from scm.studies.study_file import Study
from scm.studies.suites import SUITES

_ENTRY_KEYS = ("case", "set", "reference", "layout")


class ScoredCase(NamedTuple):
    case: Case
    reference: Reference | None


class Entry(NamedTuple):
    """A case and its reference as the user named them. Neither has been read yet."""

    source: Any  # a Study, or what `load_case` takes
    overrides: Mapping[str, Any]
    ignore: Iterable[str]
    reference: Any
    layout: Any

    def load(self) -> Case:
        if isinstance(self.source, Study):
            return self.source.load_case(self.overrides, self.ignore)
        return load_case(self.source, self.overrides, ignore=self.ignore)

    def scored(self, case: Case) -> ScoredCase:
        if self.reference is not None:
            return ScoredCase(case, load_reference(self.reference, case, self.layout))
        if self.layout is not None:
            raise InputError("a layout describes a tower's file. Give that file with --reference.")
        return ScoredCase(case, default_reference(case))

    def outside_study(self) -> "Entry":
        """With any study's case as its source, and that study's `set` among its overrides."""
        if not isinstance(study := self.source, Study):
            return self
        return self._replace(source=study.case, overrides=study.overrides_under(self.overrides))

    def recipe(self) -> Recipe:
        source, overrides, ignore, *_ = self.outside_study()
        return with_sources(read_recipe(source).changed(overrides, ignore))

    def is_own_reference(self) -> bool:
        with suppress(InputError):  # loading the case will name the fault, and its place
            return self.reference is None and has_mast_as_base(self.recipe())
        return False

    def split(self, each: Any) -> Split:
        return split_case(self.recipe(), self.reference, self.layout, each)


def listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


@dataclass(frozen=True)
class Request:
    """What the arguments say. They take the place of a study file's keys."""

    overrides: Mapping[str, Any] = field(default_factory=dict)
    ignore: Iterable[str] = ()
    reference: Any = None
    layout: Any = None
    each: Any = None

    def scored_cases(self, source: Any, suite: str | None, study: Study | None) -> list[ScoredCase]:
        return [entry.scored(entry.load()) for entry in self.entries(source, suite, study)]

    def splits(self, source: Any, suite: str | None, study: Study | None) -> list[Split]:
        """Each case as the periods of its mast; none, unless `each` asks for periods.

        But a lone case that is based on a mast, and has no other reference, is always one period.
        """
        each = self.each if self.each is not None or not study else study.settings.get("each")
        if each is None:
            first, *others = self.entries(source, suite, study)
            return [first.split(None)] if not others and first.is_own_reference() else []
        if suite or (study and "suite" in study.settings):
            raise InputError("--each splits a mast's record, and a suite has none. Leave one out.")
        return [entry.split(each) for entry in self.entries(source, suite, study)]

    def entries(self, source: Any, suite: str | None, study: Study | None) -> list[Entry]:
        """`source` is a case or a list of them, unless it is `study`."""
        if (source is None) == (suite is None):
            raise InputError("give either one or more cases, or a suite, as in --suite les.")
        if study is None:
            return self._of_list(listed(source)) if suite is None else self._of_suite(suite, {})
        if "suite" in study.settings:
            with study.blame("suite"):
                return self._of_suite(str(study.settings["suite"]), study.overrides)
        if "cases" not in study.settings:
            reference, layout = self.reference, self.layout
            if reference is None:
                reference, own = _references_in(study, "", study.settings)
                layout = layout or own
            first = Entry(study, self.overrides, self.ignore, reference, layout)
            return [first, *self._of_entries(study, "more_cases", {})]
        if self.reference is not None:
            raise study.origin.error("cases", "each has its own reference. Leave out --reference.")
        return self._of_entries(study, "cases", study.overrides)

    def _of_list(self, sources: list[Any]) -> list[Entry]:
        references = [None] * len(sources) if self.reference is None else listed(self.reference)
        if len(sources) == 1:  # a tower's record may be several files
            references = [self.reference]
        if not sources or len(sources) != len(references):
            raise InputError(
                f"there are {len(sources)} cases and {len(references)} references. "
                "Give one or more cases, and a reference for each."
            )
        return [
            Entry(source, self.overrides, self.ignore, reference, self.layout)
            for source, reference in zip(sources, references, strict=True)
        ]

    def _of_suite(self, suite: str, earlier: Mapping[str, Any]) -> list[Entry]:
        if suite not in SUITES:
            raise InputError(f"there is no suite '{suite}'. {suggest(suite, SUITES)}")
        if self.reference is not None or self.layout is not None:
            raise InputError("a suite has its own references. Leave out --reference and --layout.")
        overrides = {**earlier, **self.overrides}
        return [
            Entry(bundled_cases()[name], overrides, self.ignore, f"{name}_les", None)
            for name in SUITES[suite]
        ]

    def _of_entries(self, study: Study, key: str, shared: Mapping[str, Any]) -> list[Entry]:
        items = study.settings.get(key, [])
        if not isinstance(items, list) or (key == "cases" and not items):
            raise study.origin.error(key, "give a list of `- {case: ..., reference: ...}`.")
        entries = []
        for index, given in enumerate(items):
            place, item = f"{key}.{index}", given if isinstance(given, dict) else {"case": given}
            for name in (name for name in item if name not in _ENTRY_KEYS):
                hint = suggest(name, _ENTRY_KEYS)
                raise study.origin.error(f"{place}.{name}", f"unknown key. {hint}")
            own, references = (
                study.entry(place, item, shared),
                _references_in(study, f"{place}.", item),
            )
            entries.append(Entry(own, self.overrides, self.ignore, *references))
        return entries


def _references_in(study: Study, prefix: str, keys: Mapping[str, Any]) -> tuple[Any, str | None]:
    """The files or the name under `reference`, and any under `layout`."""
    names = listed(keys["reference"]) if "reference" in keys else []
    references = [study.locate(f"{prefix}reference", name, BUILT_IN) for name in names]
    layout = study.locate(f"{prefix}layout", keys["layout"], ()) if "layout" in keys else None
    return references or None, layout


def files_of(scored_cases: Iterable[ScoredCase], study: Study | None) -> tuple[Any, ...]:
    """Everything that was read, and so may not be written over."""
    read = [
        (*case.files, *(reference.files if reference else ())) for case, reference in scored_cases
    ]
    return (*(path for paths in read for path in paths), *([study.path] if study else []))


def single_path(source: Any) -> str | None:
    """The one name or path in `source`, which may then be a study file."""
    only, *rest = listed(source) or [None]
    return os.fspath(only) if isinstance(only, str | os.PathLike) and not rest else None


def distinct_names(cases: Iterable[Case]) -> list[str]:
    """Each case's name, numbered where it repeats."""
    names: list[str] = []
    for case in cases:
        name, number = case.name, 1
        while name in names:
            number += 1
            name = f"{case.name}_{number}"
        names.append(name)
    return names
