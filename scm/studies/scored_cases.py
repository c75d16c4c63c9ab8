"""The cases of a comparison or a calibration, each with its reference."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from scm.bases.library import bundled_cases
from scm.bases.load import load_case
from scm.case import Case
from scm.errors import InputError, suggest
from scm.studies.references import BUILT_IN, default_reference, load_reference
from scm.studies.references.profiles import Reference
from scm.studies.study_file import Study
from scm.studies.suites import SUITES

_ENTRY_KEYS = ("case", "set", "reference", "layout")


class ScoredCase(NamedTuple):
    case: Case
    reference: Reference | None


def listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


@dataclass(frozen=True)
class Request:
    """What the arguments say. They take the place of a study file's keys."""

    overrides: Mapping[str, Any] = field(default_factory=dict)
    ignore: Iterable[str] = ()
    reference: Any = None
    layout: Any = None

    def scored_cases(self, source: Any, suite: str | None, study: Study | None) -> list[ScoredCase]:
        """`source` is a case or a list of them, unless it is `study`."""
        if (source is None) == (suite is None):
            raise InputError("give either one or more cases, or a suite, as in --suite les.")
        if study is None:
            return self._of_list(listed(source)) if suite is None else self._of_suite(suite, {})
        if "suite" in study.settings:
            with study.blame("suite"):
                return self._of_suite(str(study.settings["suite"]), study.overrides)
        if "cases" not in study.settings:
            first = self.of_study(study.load_case(self.overrides, self.ignore), study)
            return [first, *self._of_entries(study, "more_cases", {})]
        if self.reference is not None:
            raise study.origin.error("cases", "each has its own reference. Leave out --reference.")
        return self._of_entries(study, "cases", study.overrides)

    def of_study(self, case: Case, study: Study | None) -> ScoredCase:
        """One case, with the reference that the arguments name, or else the study."""
        reference, layout = self.reference, self.layout
        if study and reference is None:
            reference, own = _references_in(study, "", study.settings)
            layout = layout or own
        return _scored_case(case, reference, layout)

    def _of_list(self, sources: list[Any]) -> list[ScoredCase]:
        references = [None] * len(sources) if self.reference is None else listed(self.reference)
        if len(sources) == 1:  # a tower's record may be several files
            references = [self.reference]
        if not sources or len(sources) != len(references):
            raise InputError(
                f"there are {len(sources)} cases and {len(references)} references. "
                "Give one or more cases, and a reference for each."
            )
        return [
            _scored_case(
                load_case(source, self.overrides, ignore=self.ignore), reference, self.layout
            )
            for source, reference in zip(sources, references, strict=True)
        ]

    def _of_suite(self, suite: str, earlier: Mapping[str, Any]) -> list[ScoredCase]:
        if suite not in SUITES:
            raise InputError(f"there is no suite '{suite}'. {suggest(suite, SUITES)}")
        if self.reference is not None or self.layout is not None:
            raise InputError("a suite has its own references. Leave out --reference and --layout.")
        overrides, scored_cases = {**earlier, **self.overrides}, []
        for name in SUITES[suite]:
            case = load_case(bundled_cases()[name], overrides, ignore=self.ignore)
            scored_cases.append(_scored_case(case, f"{name}_les", None))
        return scored_cases

    def _of_entries(self, study: Study, key: str, shared: Mapping[str, Any]) -> list[ScoredCase]:
        entries = study.settings.get(key, [])
        if not isinstance(entries, list) or (key == "cases" and not entries):
            raise study.origin.error(key, "give a list of `- {case: ..., reference: ...}`.")
        scored_cases = []
        for index, given in enumerate(entries):
            place, entry = f"{key}.{index}", given if isinstance(given, dict) else {"case": given}
            for name in (name for name in entry if name not in _ENTRY_KEYS):
                hint = suggest(name, _ENTRY_KEYS)
                raise study.origin.error(f"{place}.{name}", f"unknown key. {hint}")
            case = study.entry(place, entry, shared).load_case(self.overrides, self.ignore)
            scored_cases.append(_scored_case(case, *_references_in(study, f"{place}.", entry)))
        return scored_cases


def _references_in(study: Study, prefix: str, keys: Mapping[str, Any]) -> tuple[Any, str | None]:
    """The files or the name under `reference`, and any under `layout`."""
    names = listed(keys["reference"]) if "reference" in keys else []
    references = [study.locate(f"{prefix}reference", name, BUILT_IN) for name in names]
    layout = study.locate(f"{prefix}layout", keys["layout"], ()) if "layout" in keys else None
    return references or None, layout


def _scored_case(case: Case, reference: Any, layout: Any) -> ScoredCase:
    if reference is not None:
        return ScoredCase(case, load_reference(reference, case, layout))
    if layout is not None:
        raise InputError("a layout describes a tower's file. Give that file with --reference.")
    return ScoredCase(case, default_reference(case))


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
