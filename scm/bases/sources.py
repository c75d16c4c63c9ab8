"""Following a case down its chain of `base`, to gather all that it is made from."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from scm.bases.case_draft import kind_of, lookup
from scm.bases.earlier_run import IN_MEMORY, SOURCES, stored_case
from scm.bases.layer import Layer, all_beside, beside, is_dataset, plain_dicts
from scm.bases.library import bundled_cases
from scm.bases.recipe import Recipe
from scm.case.fields import Kind
from scm.case.limits import MAX_BASES, MAX_CASE_BYTES
from scm.case.overrides import CHOICES
from scm.case.schema import Case
from scm.errors import InputError, suggest
from scm.inputs.file_names import listed_files, names_several
from scm.inputs.netcdf import attributes, open_netcdf, output_kind
from scm.inputs.text import is_netcdf, read_text
from scm.inputs.yaml_text import parse_yaml

_BASE_KEYS = ("file", "layout", "max_gap")


def read_recipe(source: Any) -> Recipe:
    """Of anything that `load_case` takes. Case files are read, and data files only recognised."""
    if isinstance(source, Case):
        return source._recipe or as_it_stands(source)
    if is_dataset(source):
        return _of_run(IN_MEMORY, source)
    if isinstance(source, Mapping):
        return _on_its_base(Layer(plain_dicts(source)), "the case", Path(), ())
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a {type(source).__name__} is not a case. Give a file, a name or a dict.")
    if names_several(source):
        return _of_files(listed_files(source), {}, ())
    path = find_case(source)
    recipe = _of_files([path], {}, (), str(source))
    return replace(recipe, warnings=_passed_over(os.fspath(source), path))


def as_it_stands(case: Case) -> Recipe:
    """With the case's own numbers as its only source."""
    return Recipe(f"case {case.name}", (Layer(case, checked=True),), files=case.files)


def find_case(source: str | os.PathLike[str], folder: Path = Path()) -> Path:
    """The file of that name in `folder` if there is one, or else the bundled case."""
    name = os.fspath(source)
    path = beside(folder, name)
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an overlong name)
        return path
    bundled = bundled_cases()
    if name in bundled:
        return bundled[name]
    if os.path.exists(path):  # noqa: PTH110
        return path
    raise InputError(f"{path} is neither a file nor a bundled case. {suggest(path.stem, bundled)}")


def _passed_over(name: str, path: Path) -> tuple[str, ...]:
    """A warning if a bundled case was taken, and a user's copy of it lies in the working folder."""
    copies = [Path(f"{name}{suffix}") for suffix in (".yaml", ".yml")]
    return tuple(
        f"{name} is the bundled case. {copy} in this folder is not used: to run it, give {copy}."
        for copy in (copies if path == bundled_cases().get(name) else ())
        if copy.is_file() and not copy.samefile(path)
    )


def _of_files(
    paths: list[Path], options: dict[str, Any], heirs: tuple[Path, ...], name: str | None = None
) -> Recipe:
    """`heirs` are the case files that are based on these. `name` stands for a file in messages."""
    path, alone = paths[0], len(paths) == 1 and not options
    if alone and is_netcdf(path):
        with open_netcdf(path) as dataset:
            if output_kind(dataset):
                run = _of_run(path, dataset)
                return replace(run, name=f"{path}, attribute case", files=(path,))
    if not alone or is_netcdf(path) or path.suffix.lower() not in (".yaml", ".yml"):
        from scm.bases.kinds import recognise  # most commands start without the readers

        if base := recognise(paths, options):
            return Recipe(base.name, base=base, files=base.paths)
    return _of_case_file(path, name or str(path), heirs)


def _of_run(name: Any, dataset: Any) -> Recipe:
    keys = stored_case(name, dataset)
    for key in CHOICES:
        with suppress(InputError, ValueError, TypeError):  # loading the case will say why
            _drop_defaults(lookup(keys, key), kind_of(key))
    attrs = attributes(dataset)
    record = {key: str(attrs[key]) for key in ("plugin_source", "plugin_sha256") if key in attrs}
    plugin = (str(lookup(keys, "closure.name")), record) if "plugin_sha256" in record else None
    layers = (Layer(keys, checked=True),)
    return Recipe(str(name), layers, stored=attrs.get(SOURCES), stored_plugin=plugin)


def _drop_defaults(block: dict[str, Any], kind: Kind) -> None:
    """A run stores every parameter. Another `name` must not inherit those that nobody chose."""
    own, usual = kind.read(block).parameters, kind.read(block["name"]).parameters
    for parameter in (parameter for parameter in usual if own[parameter] == usual[parameter]):
        block.pop(parameter, None)


def _of_case_file(path: Path, name: str, heirs: tuple[Path, ...]) -> Recipe:
    data, lines = parse_yaml(read_text(path, MAX_CASE_BYTES, prose=True), name)
    if not isinstance(data, dict):
        raise InputError(
            f"{name}, line 1: this is not a case, which is `key: value` lines. Start from a "
            "bundled one: see `scm cases`. For a sounding, add --set initial.file=FILE to a case."
        )
    places = {key: f"{name}, line {line}" for key, line in lines.items()}
    layer = Layer({"name": path.stem} | plain_dicts(data, path.parent), places=places)
    recipe = _on_its_base(layer, name, path.parent, (*heirs, path))
    return replace(recipe, files=(path, *recipe.files))


def _on_its_base(layer: Layer, name: str, folder: Path, heirs: tuple[Path, ...]) -> Recipe:
    """The recipe of what `base` names, with this layer on top."""
    earlier = layer.keys.get("continue_from")
    if "base" in layer.keys:
        key, base = "base", layer.keys.pop("base")
    elif "grid" not in layer.keys and (isinstance(earlier, os.PathLike) or is_dataset(earlier)):
        key, base, folder = "continue_from", earlier, Path()  # the run's own case goes on
    else:
        return Recipe(name, (layer,))
    if isinstance(base, Case) or is_dataset(base):
        return replace(read_recipe(base).under(layer), name=name)
    try:
        paths, options = _base_files(base, folder, heirs)
    except InputError as error:
        raise InputError(f"{layer.places.get(key, name)}: {key}: {error}") from None
    return replace(_of_files(paths, options, heirs).under(layer), name=name)


def _base_files(
    base: Any, folder: Path, heirs: tuple[Path, ...]
) -> tuple[list[Path], dict[str, Any]]:
    """The files that `base` names, and the keys that stand beside its `file`."""
    options: dict[str, Any] = {}
    if isinstance(base, dict):
        for key in base.keys() - _BASE_KEYS:
            raise InputError(f"`{key}` cannot stand here. {suggest(key, _BASE_KEYS)}")
        options = {key: value for key, value in base.items() if key != "file" and value is not None}
        base, folder = base.get("file"), Path()  # as every `file`, it has been placed already
    if names_several(base):
        return listed_files(all_beside(folder, base)), options
    if not isinstance(base, str | os.PathLike):
        raise InputError("give the name of a file or of a bundled case.")
    path = find_case(base, folder)
    if path.resolve() in [heir.resolve() for heir in heirs] or len(heirs) > MAX_BASES:
        raise InputError(
            f"{path} is based on itself, or on over {MAX_BASES} others. Remove a `base`."
        )
    return [path], options
