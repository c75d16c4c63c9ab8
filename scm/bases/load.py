"""A case is a function of its sources and the user's keys. `make_case` is that function."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from scm.bases.arrays import has_dates, is_labelled
from scm.bases.case_draft import CaseDraft, lookup
from scm.bases.earlier_run import refilled_soil, repeated_forcing
from scm.bases.layer import Layer
from scm.bases.messages import Origin, explain
from scm.bases.recipe import Recipe
from scm.bases.rerun import back_to_sources
from scm.bases.sources import as_it_stands, read_recipe
from scm.case.overrides import is_within
from scm.case.processes import processes_text
from scm.case.schema import Case
from scm.column import get_closure
from scm.errors import InputError, warn
from scm.parameters import ParameterError

_SUSPECT_DURATION = 100  # s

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

    A `Case` or an earlier run is made afresh from its sources, so the result is the same as if
    the overrides had been given at first. A `Case` keeps what it has read from its files.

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
    recipe = read_recipe(source).changed(overrides, ignore)
    is_derived = isinstance(source, Case) and source._recipe is not None
    if is_derived and not ignore and Layer(overrides or {}, overrides=True).bypasses_files():
        assert isinstance(source, Case)
        case = make_case(as_it_stands(source).changed(overrides))  # the same, and far quicker
        case._recipe = recipe
        return case
    return make_case(recipe)


def make_case(recipe: Recipe) -> Case:
    """The Case of a recipe. Warns of what its user has not been told yet."""
    plugin = recipe.stored_plugin
    recipe = with_sources(recipe, always=False)
    case, notes = _make(recipe)
    if plugin and plugin[0] == case.closure.name and get_closure(plugin[0]).differs_from(plugin[1]):
        notes.append(
            f"closure {plugin[0]} has other code or data than in the stored run, so the result may "
            "differ. That run's attribute `plugin_source` holds the code that it used."
        )
    for message in dict.fromkeys(notes):
        if message not in recipe.warned:
            warn(message, stacklevel=3)
    return case


def with_sources(recipe: Recipe, always: bool = True) -> Recipe:
    """For a stored run whose files are intact, the recipe that it came from. Else the same one."""
    if not recipe.stored:
        return recipe
    sources = back_to_sources(recipe, lambda earlier: _make(earlier)[0], always)
    return replace(sources, stored_plugin=recipe.stored_plugin)


def _make(recipe: Recipe) -> tuple[Case, list[str]]:
    draft = CaseDraft(
        recipe.name,
        {},
        files=recipe.files,
        layers=recipe.layers,
        reads=recipe.reads,
        flagged=recipe.ignore,
        warnings=list(recipe.warnings),
    )
    origin = Origin(draft.name, draft.places, recipe.overridden)
    try:
        derived = _fill(draft, recipe)
        case = Case.model_validate(draft.data)
    except ValidationError as failure:
        # A warning, such as one about a gap in a file, may be the cause.
        notes = [f"Note: {warning}" for warning in dict.fromkeys(draft.warnings)]
        raise InputError("\n".join([*explain(failure, origin), *notes])) from None
    except ParameterError as error:
        raise origin.error(error.name, error.problem) from None
    asked = frozenset(draft.asked)
    draft.warnings += _doubts(case, draft)
    case._files = draft.files
    if derived or draft.ignored or recipe.stored:  # any other Case is its own recipe
        warned = recipe.warned | set(draft.warnings)
        case._recipe = replace(recipe, asked=asked, chosen=draft.chosen, warned=warned)
    return case, draft.warnings


def _fill(draft: CaseDraft, recipe: Recipe) -> bool:
    """Give the draft the keys that are to be checked. Returns whether any were derived."""
    # 1. The keys of the base, and the user's over them.
    if recipe.base:
        _take_base(draft, recipe)
    else:
        draft.start_from({})
    # 2. Numbers in the place of each file, labelled array and date.
    if needs_reading := _needs_reading(draft.data):
        from scm.bases.from_files import expand_files  # most commands start without it

        expand_files(draft)
    # 3. What follows from those numbers.
    if from_profile := lookup(draft.data, "forcing.geostrophic_from") is not None:
        from scm.bases.soundings.geostrophic import take_geostrophic_wind

        take_geostrophic_wind(draft)
    _record_ignored(draft)
    return bool(recipe.base or needs_reading or from_profile)


def _take_base(draft: CaseDraft, recipe: Recipe) -> None:
    """A base may choose the closure. Overrides of its parameters wait for that choice."""
    assert recipe.base is not None
    draft.layers = tuple(
        layer.only([key for key in layer.keys if not _is_closure_parameter(key)])
        for layer in recipe.layers
    )
    draft.gather_users_keys()
    recipe.base.make(recipe.base, draft)
    for layer in recipe.layers:
        keys = {key: layer.keys[key] for key in layer.keys if is_within(key, "closure")}
        draft.data = Layer(keys, overrides=True).over(draft.data)


def _is_closure_parameter(key: Any) -> bool:
    return str(key).startswith("closure.") and key != "closure.name"


def _record_ignored(draft: CaseDraft) -> None:
    listed = draft.listed_as_ignored()
    if idle := draft.flagged - listed - draft.left_out:
        draft.warnings.append(
            f"{draft.name} does not ask for {processes_text(set(idle))}: there is nothing to "
            "ignore."
        )
    if draft.left_out:
        draft.data["ignored"] = processes_text(listed | draft.left_out)


def _needs_reading(node: dict[str, Any], depth: int = 0) -> bool:
    """Quick on a Case with overrides, whose untouched sections are not dicts."""
    if "file" in node or "continue_from" in node or has_dates(node.get("time")):
        return True
    return any(
        _needs_reading(value, depth + 1) if type(value) is dict else is_labelled(value)
        for value in node.values()
        if depth < 6
    )


def _doubts(case: Case, draft: CaseDraft) -> list[str]:
    """Warnings about keys that are valid, but may not do what their writer meant."""
    found = repeated_forcing(case, draft) + refilled_soil(case, draft) if draft.earlier_case else []
    written = draft.data.get("duration")
    if isinstance(written, str) and written[-1:].isdigit() and case.duration < _SUSPECT_DURATION:
        found.append(f"duration {written} is in seconds. For hours, write '{written} h'.")
    tke_written = case.initial.tke is not None and not draft.tke_from_file
    if tke_written and not get_closure(case.closure.name).prognostic:
        found.append(f"initial.tke has no effect with the closure {case.closure.name}.")
    overridden = draft.layers[-1].keys if draft.layers and draft.layers[-1].overrides else ()
    if case.continue_from and (idle := [key for key in overridden if key.startswith("initial")]):
        found.append(f"{', '.join(idle)}: the run starts from `continue_from` instead.")
    return found
