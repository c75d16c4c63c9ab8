"""A run stores its recipe beside its case, so that a changed key can reach the files again."""

import json
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from scm.bases.layer import FILE_KEYS, Layer, all_beside, plain_dicts
from scm.bases.recipe import Recipe
from scm.bases.sources import read_recipe
from scm.case.fields import Choice
from scm.case.overrides import as_mapping, overlap
from scm.case.schema import Case
from scm.errors import InputError

# With another value of one of these, other numbers are taken from the same files.
_SELECTING = (
    *("start", "site.latitude", "site.longitude", "site.surface_pressure"),
    *("forcing.target_wind.z", "surface.land.preset", "surface.land.soil_water"),
)
# These only say how much of the numbers is needed. Validation refuses tables that fall short.
_EXTENT = ("duration", "grid")
_ANY_CLOSURE = {"closure": "constant"}  # the run's own may be a plugin that is not loaded


def sources_text(case: Case) -> str | None:
    """The recipe as JSON; None if the case is no more than its own keys.

    Values that were given as xarray or pandas objects cannot be stored. The text then only says
    which keys the case's numbers depend on.
    """
    recipe: Recipe | None = case._recipe
    if recipe is None or not (recipe.asked or recipe.stored):
        return None
    record, layers = _record(recipe), recipe.layers[bool(recipe.stored) :]
    record["asked"] = sorted({*record["asked"], *recipe.asked})
    record["ignore"] = sorted({*record["ignore"], *recipe.ignore})
    try:
        new = [[layer.overrides, _with_whole_paths(layer)] for layer in layers]
        return json.dumps(record | {"layers": record["layers"] + new}, default=_as_json)
    except (KeyError, TypeError):
        return json.dumps({"asked": record["asked"], "ignore": []})


def _record(recipe: Recipe) -> dict[str, Any]:
    if not recipe.stored:
        base = recipe.base and {"file": list(recipe.base.paths), **recipe.base.options}
        return {"asked": [], "ignore": [], "base": base, "layers": []}
    try:
        record = json.loads(recipe.stored)
        return dict(record) | {key: list(map(str, record[key])) for key in ("asked", "ignore")}
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{recipe.name}: the run's attribute `case_sources` is damaged. Remove it, or give "
            "the case that the run came from."
        ) from None


def _with_whole_paths(layer: Layer) -> Any:
    """An override such as `initial.file` holds a name as text, where all others hold a Path."""
    if not layer.overrides:
        return layer.keys
    return {
        key: all_beside(Path(), value) if key.rpartition(".")[2] in FILE_KEYS else value
        for key, value in layer.keys.items()
    }


def _as_json(value: Any) -> Any:
    if isinstance(value, Path):
        return str(value.absolute())
    if isinstance(value, date | np.datetime64):
        return str(value)
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "fiub":
        return value.tolist()
    if isinstance(value, BaseModel):
        return {k: v for k, v in as_mapping(value).items() if k in value.model_fields_set}
    if isinstance(value, Choice):
        return as_mapping(value)
    if hasattr(type(value), "as_data"):
        return value.as_data()
    raise TypeError(type(value))


def back_to_sources(recipe: Recipe, make: Callable[[Recipe], Case], always: bool = False) -> Recipe:
    """For a stored run with changed keys: the recipe that the run came from, with those keys.

    That needs the run's files, and they must still give the case that it stored. Otherwise the
    stored numbers are kept, unless a changed key would have taken other numbers from the files.
    A continued run keeps them while they last. With `always`, no key need have changed.
    """
    record, (run, *later) = _record(recipe), recipe.layers
    changed = [key for layer in later if not layer.bypasses_files() for key in layer.written()]
    changed += ["ignored"] * bool(recipe.ignore - set(record["ignore"]))
    consulted = [key for key in _among(changed, record["asked"]) if not _among([key], _EXTENT)]
    goes_on = "continue_from" in changed and not consulted and _loads(recipe, make)
    if goes_on or not (changed or always):
        return recipe
    if sources := _intact_sources(record, run, make):
        for layer in later:
            sources = sources.under(layer)
        files, ignore = recipe.files + sources.files, recipe.ignore | sources.ignore
        return replace(sources, name=recipe.name, files=files, ignore=ignore, warned=recipe.warned)
    lost = "the files or arrays that this run was made from are gone or have changed"
    if refused := _among(consulted, _among(_SELECTING, record["asked"])):
        raise InputError(
            f"{recipe.name}: {', '.join(refused)}: this decides which values are taken, but "
            f"{lost}. Set it on the case that the run came from. To keep the stored values all "
            "the same, save them as a case with `scm.load_case(RUN).to_yaml(FILE)`."
        )
    if not consulted and not _loads(recipe, make):  # the stored tables may fall short
        consulted = _among(changed, _EXTENT)
    note = f"{', '.join(consulted)}: {lost}, so all else stays as it was chosen for that run."
    return replace(recipe, warnings=recipe.warnings + (note,) * bool(consulted))


def _loads(recipe: Recipe, make: Callable[[Recipe], Case]) -> bool:
    try:
        make(recipe)
    except InputError:
        return False
    return True


def _among(keys: Iterable[str], others: Iterable[str]) -> list[str]:
    return [key for key in dict.fromkeys(keys) if any(overlap(key, other) for other in others)]


def _intact_sources(
    record: dict[str, Any], run: Layer, make: Callable[[Recipe], Case]
) -> Recipe | None:
    try:
        sources = read_recipe({"base": record["base"]}) if record["base"] else Recipe("the run")
        layers = tuple(Layer(plain_dicts(keys), bool(dotted)) for dotted, keys in record["layers"])
        sources = replace(sources, layers=layers, ignore=frozenset(record["ignore"]))
        again = make(sources.changed(_ANY_CLOSURE))
        stored = make(Recipe("the run", (run,)).changed(_ANY_CLOSURE))
    except (InputError, AttributeError, KeyError, TypeError, ValueError):  # gone, or never stored
        return None
    reads = again._recipe.reads if again._recipe else sources.reads
    return replace(sources, reads=reads) if again == stored else None
