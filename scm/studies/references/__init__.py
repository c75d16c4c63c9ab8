"""Finding the reference for a case."""

import os
from typing import Any

import xarray as xr

from scm.bases.load import load_case
from scm.case import Case
from scm.errors import InputError, suggest, warn
from scm.inputs.yaml_text import parse_yaml
from scm.studies.references.built_in import BUILT_IN, belongs_to, built_in_reference
from scm.studies.references.profiles import Reference
from scm.studies.references.records import within_run
from scm.studies.references.user_files import read_reference

__all__ = ["BUILT_IN", "ReferenceLike", "default_reference", "load_reference", "run_reference"]

ReferenceLike = str | os.PathLike[str] | xr.Dataset


def default_reference(case: Case) -> Reference | None:
    """The built-in reference for the situation that `case` describes, whatever its name."""
    if case.continue_from:  # its state may come from any closure, or another set-up
        return None
    return next((built_in_reference(name) for name in BUILT_IN if belongs_to(name, case)), None)


def run_reference(run: xr.Dataset) -> Reference | None:
    """The default reference of the case that a run's output holds."""
    try:
        # The run's own closure may be a plugin that is not loaded now.
        data = parse_yaml(run.attrs["case"], "the run")[0]
        case = load_case(data, {"closure": "constant", "initial.tke": None})
    except InputError:
        return None
    return default_reference(case)


def load_reference(source: Any, case: Case, layout: Any = None) -> Reference:
    """A built-in reference's name, a Dataset, a file, or a tower's files with any `layout`.

    Its times count from the start of `case`, and lie within it.
    """
    sources = list(source) if isinstance(source, list | tuple) else [source]
    for each in sources or [None]:
        _check_kind(each)
    only = sources[0] if len(sources) == 1 and layout is None else None
    if isinstance(only, str) and only in BUILT_IN and not os.path.isfile(only):  # noqa: PTH113
        reference = built_in_reference(only)
    else:
        reference = read_reference(sources, case, layout)
    reference = _within_run(reference if case.clouds else reference.without_cloud(), case)
    if reference.credit and not belongs_to(reference.name, case):
        warn(
            f"the set-up of case {case.name} is not that of {BUILT_IN[reference.name].case}, so "
            f"the scores against {reference.name} measure that difference as well as the closure."
        )
    return reference


def _check_kind(source: object) -> None:
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        if name not in BUILT_IN and not os.path.exists(name):  # noqa: PTH110 (an overlong name)
            hint = suggest(name, BUILT_IN)
            raise InputError(f"{name} is neither a file nor a built-in reference. {hint}")
    elif not isinstance(source, xr.Dataset):
        raise InputError(
            f"a {type(source).__name__} is no reference. Give a name, a file or a Dataset; "
            "of a DataFrame, `frame.set_index('z').to_xarray()`."
        )


def _within_run(reference: Reference, case: Case) -> Reference:
    """A tower runs for longer than a case. Profiles for other times are a mistake."""
    inside = within_run(reference, case, whole=not reference.is_record)
    if len(inside.windows) < len(reference.windows):
        warn(
            f"{reference.name}: only the {len(inside.windows)} of its {len(reference.windows)} "
            f"times that lie within the run, from {case.start} UTC, are scored."
        )
    return inside
