"""From a file, a name, a mapping or a run to a validated Case."""

import os
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from scm.bases.arrays import has_dates, is_labelled
from scm.bases.case_draft import CaseDraft
from scm.bases.earlier_run import refilled_soil, repeated_forcing
from scm.bases.messages import Origin, explain
from scm.bases.sources import Heirs, find_case, passed_over, plain_dicts, read_source
from scm.case.overrides import apply_overrides
from scm.case.processes import processes_text, read_processes
from scm.case.schema import Case
from scm.column import get_closure
from scm.column.registry import builtin_names
from scm.errors import InputError, ModelWarning
from scm.inputs.file_names import names_several
from scm.parameters import ParameterError

_SUSPECT_DURATION = 100  # s
_MOST_KEPT_BYTES = 100_000
_unchanged: dict[Any, tuple[Case, list[str]]] = {}  # the last file that was run

CaseLike = Case | str | os.PathLike[str] | Mapping[str, Any]  # a Dataset is a Mapping


def load_case(
    source: CaseLike,
    overrides: Mapping[str, Any] | None = None,
    *,
    ignore: str | Iterable[str] = (),
) -> Case:
    """Read a case, change some of its keys, and check it.

    A value is what a case file may hold, such as `8`, `"9 h"` or `{"z": [...], "values": [...]}`.
    It may also be a DataArray, Series or DataFrame on `time`, `z` or both, whose attribute `units`
    is converted. Times are seconds from the start, timedeltas or dates; the first date given is
    the default `start`.

    For ERA5's files, give `{"base": [...], "site": {...}, "start": ..., "duration": ...}`.

    To carry a run on, give it as `continue_from`, with the `duration` of both parts together.

    Args:
        source: The name of a bundled case, such as `"gabls1"`; a YAML, DEPHY or LS2D file; a dict
            of keys; a `Case`; or an earlier run, as a file or a Dataset, for the case that it ran.
        overrides: Values by dotted key, such as `{"grid.levels": 128}`. `None` removes a key, and
            setting one of several alternatives removes the others.
        ignore: Processes to run without: `"clouds"`, `"moisture"`, `"radiation"` or
            `"surface_model"`.

    Returns:
        The `Case`, for `scm.run` and the studies. Print it to see its keys.

    Raises:
        InputError: A key or a file is wrong. The message names the place and the remedy.

    Examples:
        >>> import pandas as pd
        >>> import scm
        >>> flux = pd.Series([0, -20], pd.to_datetime(["2024-05-01 18:00", "2024-05-02 03:00"]))
        >>> case = scm.load_case("gabls1", {"surface.heat_flux": flux})
        >>> case.start.hour
        18
        >>> first = scm.run(scm.load_case("gabls1", {"duration": "4 h"}))
        >>> rest = scm.load_case({"continue_from": first, "duration": "9 h"})
    """
    if isinstance(source, Case) and not overrides and not ignore:
        return source
    return _warned(*_read(source, overrides, ignore))


def load_to_run(source: CaseLike) -> Case:
    """`load_case`, for a Case that no user will hold: a file is checked again if it changes."""
    if isinstance(source, str) and not names_several(source):
        path = find_case(source)
        with suppress(OSError):
            if path.suffix == ".yaml" and path.stat().st_size <= _MOST_KEPT_BYTES:
                key = source, path, path.read_bytes(), *passed_over(source, path)
                case, notes = _unchanged.get(key) or _read(source, None, ())
                if case.files == (path,) and case.closure.name in builtin_names():
                    _unchanged.clear()
                    _unchanged[key] = case, notes
                return _warned(case, notes)
    return load_case(source)


def _warned(case: Case, notes: list[str]) -> Case:
    for message in dict.fromkeys(notes):
        warnings.warn(message, ModelWarning, stacklevel=3)
    return case


def _read(
    source: CaseLike, overrides: Mapping[str, Any] | None, ignore: str | Iterable[str]
) -> tuple[Case, list[str]]:
    """The case, and the warnings about it."""
    if overrides is not None and not isinstance(overrides, Mapping):
        raise InputError("give the overrides as a dict, such as {'grid.levels': 128}.")
    overrides = {key: plain_dicts(value) for key, value in (overrides or {}).items()}
    try:
        flagged = read_processes(ignore) if ignore else set()
    except ValueError as error:
        raise InputError(f"--ignore: {error}") from None
    draft = read_source(source, Heirs(flagged=frozenset(flagged)).after(overrides))
    origin = Origin(draft.name, draft.places, overrides)
    try:
        _settle(draft, overrides, flagged)
        case = Case.model_validate(draft.data)
    except ValidationError as failure:
        # A warning, such as one about a gap in a file, may be the cause.
        notes = [f"Note: {warning}" for warning in dict.fromkeys(draft.warnings)]
        raise InputError("\n".join([str(explain(failure, origin)), *notes])) from None
    except ParameterError as error:
        raise origin.error(error.name, error.problem) from None
    case._files = draft.files
    _note_doubts(case, draft, overrides)
    return case, draft.warnings


def _settle(draft: CaseDraft, overrides: dict[str, Any], flagged: set[str]) -> None:
    """Leave the draft with nothing but the keys and values that are to be checked."""
    if "initial.file" in overrides or "initial" in overrides:
        draft.note_initial_state()
        if draft.given("continue_from") is not None:  # a new start takes the restart's place
            overrides = {"continue_from": None} | overrides
    draft.data = apply_overrides(draft.data, overrides)
    try:
        listed = read_processes(draft.data["ignored"]) if draft.data.get("ignored") else set()
    except ValueError as error:
        raise ParameterError("ignored", str(error)) from None
    draft.ignored = flagged | listed
    for process in sorted(draft.ignored):
        _leave_out(process, draft, overrides, process in flagged)
    if draft.complete:
        draft.complete(draft)
    if _needs_reading(draft.data):
        from scm.bases.from_files import expand_files  # most commands start without it

        expand_files(draft)
    if draft.given("forcing.geostrophic_from") is not None:
        from scm.bases.soundings.geostrophic import take_geostrophic_wind

        take_geostrophic_wind(draft)
    if idle := flagged - listed - draft.left_out:
        draft.warnings.append(
            f"{draft.name} does not ask for {processes_text(idle)}: there is nothing to ignore."
        )
    if draft.left_out:
        draft.data["ignored"] = processes_text(listed | draft.left_out)


def _leave_out(process: str, draft: CaseDraft, overrides: dict[str, Any], flagged: bool) -> None:
    """Remove an ignored process's keys. Radiation that an override gives replaces the file's."""
    keys = draft.keys_of(process)
    if not keys or (process == "radiation" and any(str(k).startswith(process) for k in overrides)):
        return
    draft.data = apply_overrides(draft.data, dict.fromkeys(keys))
    draft.left_out.add(process)
    if not flagged or any(str(other).startswith(key) for key in keys for other in overrides):
        draft.warnings.append(
            f"{', '.join(keys)}: left out, since {process} is ignored. To use them, remove "
            f"`ignored`{' and --ignore' * flagged}."
        )


def _needs_reading(node: dict[str, Any], depth: int = 0) -> bool:
    """Quick on a Case with overrides, whose untouched sections are not dicts."""
    if "file" in node or "continue_from" in node or has_dates(node.get("time")):
        return True
    return any(
        _needs_reading(value, depth + 1) if type(value) is dict else is_labelled(value)
        for value in node.values()
        if depth < 6
    )


def _note_doubts(case: Case, draft: CaseDraft, overrides: dict[str, Any]) -> None:
    if draft.earlier_case:
        draft.warnings += repeated_forcing(case, draft) + refilled_soil(case, draft)
    written = draft.data.get("duration")
    if isinstance(written, str) and written[-1:].isdigit() and case.duration < _SUSPECT_DURATION:
        draft.warnings.append(f"duration {written} is in seconds. For hours, write '{written} h'.")
    tke_written = not draft.tke_from_file or "initial.tke" in overrides
    idle_tke = tke_written and case.initial.tke is not None
    if idle_tke and not get_closure(case.closure.name).prognostic:
        draft.warnings.append(f"initial.tke has no effect with the closure {case.closure.name}.")
    if case.continue_from and (idle := [k for k in map(str, overrides) if k.startswith("initial")]):
        draft.warnings.append(f"{', '.join(idle)}: the run starts from `continue_from` instead.")
