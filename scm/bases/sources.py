"""Finding and reading what a case comes from, and the cases that it is based on."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scm.bases.arrays import plain_value
from scm.bases.case_draft import CaseDraft, kind_of, lookup
from scm.bases.earlier_run import IN_MEMORY, is_dataset, stored_case
from scm.bases.library import bundled_cases
from scm.bases.yaml_text import parse_yaml
from scm.case.fields import Kind
from scm.case.limits import MAX_BASES, MAX_CASE_BYTES, MAX_YAML_DEPTH
from scm.case.overrides import merge
from scm.case.processes import read_processes
from scm.case.schema import Case
from scm.errors import InputError, suggest
from scm.inputs.file_names import listed_files, names_several
from scm.inputs.netcdf import open_netcdf, output_kind
from scm.inputs.text import is_netcdf, read_text
from scm.parameters import ParameterError


@dataclass(frozen=True)
class Heirs:
    """What the cases that are based on a file, and the user's options, say about reading it."""

    paths: tuple[Path, ...] = ()
    flagged: frozenset[str] = frozenset()  # the processes of --ignore
    keys: tuple[Mapping[str, Any], ...] = ()  # of each, dotted or nested; the first prevails

    def after(self, keys: Mapping[str, Any]) -> "Heirs":
        return replace(self, keys=(*self.keys, keys))

    def given(self, key: str) -> Any:
        """What will stand at a dotted key, unchecked; None if they leave it to the file."""
        for keys in self.keys:
            for written, value in reversed(list(keys.items())):
                if f"{key}.".startswith(f"{written}."):
                    inner = key.removeprefix(written).lstrip(".")
                    found = lookup(value, inner) if inner else value
                    if found is not None or not inner:
                        return found
                elif str(written).startswith(f"{key}.") and value is not None:
                    return {written.removeprefix(f"{key}."): value}
        return None

    def value(self, key: str) -> Any:
        """As `given`, but a single value is checked and in SI units."""
        given, kind = self.given(key), kind_of(key)
        if given is None or not isinstance(kind, Kind) or kind.axes:
            return given
        try:
            return kind.read(plain_value(given, kind, CaseDraft(key, {})))
        except ValueError as error:
            raise InputError(f"{key}: {error}") from None

    @property
    def ignored(self) -> set[str]:
        try:
            listed = read_processes(self.given("ignored") or ())
        except ValueError:
            listed = set()  # refused later, with its line
        return listed | self.flagged


def read_source(source: Any, heirs: Heirs, folder: Path = Path()) -> CaseDraft:
    if isinstance(source, Case):
        return CaseDraft(f"case {source.name}", source, files=source.files, tke_from_file=True)
    if is_dataset(source):
        return CaseDraft(IN_MEMORY, stored_case(IN_MEMORY, source), tke_from_file=True)
    if isinstance(source, Mapping):
        return _on_its_base(CaseDraft("the case", plain_dicts(source)), folder, heirs)
    if isinstance(source, str | os.PathLike) and names_several(source):
        return _read_era5(listed_files(source), heirs)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a {type(source).__name__} is not a case. Give a file, a name or a dict.")
    path = find_case(source, folder)
    draft = _read_file(path, str(source), heirs)
    draft.warnings += passed_over(os.fspath(source), path)
    return draft


def find_case(source: str | os.PathLike[str], folder: Path = Path()) -> Path:
    """The file of that name in `folder` if there is one, or else the bundled case."""
    name = os.fspath(source)
    path = _beside(folder, name)
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an overlong name)
        return path
    bundled = bundled_cases()
    if name in bundled:
        return bundled[name]
    if os.path.exists(path):  # noqa: PTH110
        return path
    raise InputError(f"{path} is neither a file nor a bundled case. {suggest(path.stem, bundled)}")


def _beside(folder: Path, name: str) -> Path:
    if "\0" in name:
        raise InputError(f"{name!r} is not a file name. Check the name.")
    path = folder / os.path.expanduser(name)  # noqa: PTH111 (Path's raises for an unknown user)
    if "\\" in name and not os.path.exists(path):  # noqa: PTH110 (a case written on Windows)
        return folder / name.replace("\\", "/")
    return path


def passed_over(name: str, path: Path) -> list[str]:
    """A warning if a bundled case was taken, and a user's copy of it lies in the working folder."""
    copies = [Path(f"{name}{suffix}") for suffix in (".yaml", ".yml")]
    return [
        f"{name} is the bundled case. {copy} in this folder is not used: to run it, give {copy}."
        for copy in (copies if path == bundled_cases().get(name) else ())
        if copy.is_file() and not copy.samefile(path)
    ]


def _read_file(path: Path, name: str, heirs: Heirs) -> CaseDraft:
    """`name` stands for the file in messages."""
    if is_netcdf(path):
        return _read_netcdf(path, heirs)
    if _is_packed_download(path):
        return _read_era5([path], heirs)
    data, lines = parse_yaml(read_text(path, MAX_CASE_BYTES, prose=True), name)
    if not isinstance(data, dict):
        raise InputError(
            f"{name}, line 1: this is not a case, which is `key: value` lines. Start from a "
            "bundled one: see `scm cases`. For a sounding, add --set initial.file=FILE to a case."
        )
    places = {key: f"{name}, line {line}" for key, line in lines.items()}
    own = CaseDraft(name, {"name": path.stem} | plain_dicts(data, path.parent), places, (path,))
    return _on_its_base(own, path.parent, replace(heirs, paths=(*heirs.paths, path.resolve())))


def _is_packed_download(path: Path) -> bool:
    """Whether it is GRIB, or an archive of NetCDF files, whatever its name."""
    if path.suffix.lower() in (".yaml", ".yml"):
        return False
    from scm.bases import era5

    return path.suffix.lower() in (".grib", ".grb") or era5.is_era5_download(path)


def _read_era5(paths: list[Path], heirs: Heirs) -> CaseDraft:
    from scm.bases import era5

    return era5.read_era5(paths, heirs.value, heirs.ignored)


def _read_netcdf(path: Path, heirs: Heirs) -> CaseDraft:
    from scm.bases import dephy, era5, ls2d  # most commands start without them

    ignored = heirs.ignored
    with open_netcdf(path) as dataset:
        if output_kind(dataset):
            data = stored_case(path, dataset)
            return CaseDraft(f"{path}, attribute case", data, files=(path,), tke_from_file=True)
        if ls2d.is_ls2d(dataset):
            return ls2d.read_ls2d(path, dataset, ignored)
        if dephy.is_dephy(dataset):
            return dephy.read_dephy(path, dataset, ignored)
        reanalysis = era5.is_era5(dataset)
    if reanalysis:
        return _read_era5([path], heirs)
    raise InputError(
        f"{path} is neither a DEPHY file of format 1 (it has no attribute start_date), nor LS2D's "
        "forcing, nor ERA5, nor the output of `scm run`. Give one of those, or a YAML case. For a "
        "sonde or a mast, add --set initial.file=FILE to a case."
    )


def plain_dicts(node: Any, folder: Path = Path(), depth: int = 0) -> Any:
    """A copy in which mappings are dicts, and each file is a path from the working folder."""
    if not isinstance(node, Mapping) or is_dataset(node) or depth > MAX_YAML_DEPTH:
        return node
    copy = {key: plain_dicts(value, folder, depth + 1) for key, value in node.items()}
    for key in ("file", "layout", "continue_from"):
        if key in copy:
            copy[key] = _all_beside(folder, copy[key])
    return copy


def _all_beside(folder: Path, given: Any) -> Any:
    """A name, or each name in a list, as a path from the working folder."""
    if isinstance(given, list | tuple):
        return [_beside(folder, name) if isinstance(name, str) else name for name in given]
    return _beside(folder, given) if isinstance(given, str) else given


def _on_its_base(own: CaseDraft, folder: Path, heirs: Heirs) -> CaseDraft:
    """The case that `base` names, with this one's keys set over it."""
    earlier = own.data.get("continue_from")
    if "base" in own.data:
        key, base = "base", own.data.pop("base")
    elif "grid" not in own.data and (isinstance(earlier, os.PathLike) or is_dataset(earlier)):
        key, base, folder = "continue_from", earlier, Path()  # the run's own case goes on
    else:
        return own
    heirs = heirs.after(own.data)
    if isinstance(base, Case) or is_dataset(base):
        draft = read_source(base, heirs)
    else:
        several = key == "base" and names_several(base)
        try:
            paths = (
                listed_files(_all_beside(folder, base))
                if several
                else [_base_path(base, folder, heirs)]
            )
        except InputError as error:
            raise InputError(f"{own.places.get(key, own.name)}: {key}: {error}") from None
        draft = _read_era5(paths, heirs) if several else _read_file(paths[0], str(paths[0]), heirs)
    draft.note_initial_state()
    try:
        draft.data = merge(draft.data, own.data)
    except ParameterError as error:
        raise InputError(f"{draft.places.get(error.name, draft.name)}: {error}") from None
    draft.name, draft.files = own.name, own.files + draft.files
    draft.places |= own.places
    draft.tke_from_file &= own.given("initial.tke") is None
    return draft


def _base_path(name: Any, folder: Path, heirs: Heirs) -> Path:
    if not isinstance(name, str | os.PathLike):
        raise InputError("give the name of a file or of a bundled case.")
    path = find_case(name, folder)
    if path.resolve() in heirs.paths or len(heirs.paths) > MAX_BASES:
        raise InputError(
            f"{path} is based on itself, or on over {MAX_BASES} others. Remove a `base`."
        )
    return path
