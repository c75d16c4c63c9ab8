"""Replacing each file, Dataset and labelled array in a case by the values that it holds."""

import os
from pathlib import Path
from typing import Any

from scm.bases import earlier_run
from scm.bases.arrays import plain_value
from scm.bases.case_draft import PRESSURE_SLACK, CaseDraft, Profiles
from scm.bases.layer import is_dataset
from scm.bases.mast import keys
from scm.bases.mast.files import Mast, read_column, records_of
from scm.bases.soundings.initial import column_profile, initial_profiles
from scm.bases.table_values import as_written, has_records, profile_heights
from scm.case.fields import Kind
from scm.case.keys import Initial
from scm.case.schema import Case
from scm.case.varying_keys import field_types
from scm.errors import InputError, suggest
from scm.inputs.file_names import listed_files
from scm.inputs.formats import product_kind
from scm.inputs.formats.table import read_table
from scm.inputs.reader import looks_like_tower
from scm.inputs.soundings import read_known_format, read_named_columns
from scm.inputs.text import is_netcdf
from scm.parameters import ParameterError

_SAME_FIELD = {"temperature": "theta", "theta_l": "theta", "relative_humidity": "q", "q_total": "q"}
# The start comes first, then `initial`, whose earlier run may give it: dated series count from it.
_ORDER = {"start": -2, "initial": -1, "continue_from": 1}
_MAST_KEYS = ("layout", "max_gap")
_RECORD_KEYS = (*_MAST_KEYS, "height")  # with any of these, a table is read as a mast's is
_WHICH_COLUMN = "say which column of the file to use, as in `column: NAME`."


def expand_files(draft: CaseDraft) -> None:
    files = _Files(draft)

    def expand(node: Any, kind: Any, key: str) -> Any:
        if key == "continue_from":
            return _restart(node, draft)
        has_file = isinstance(node, dict) and "file" in node
        if has_file and (kind is Initial or (isinstance(kind, Kind) and kind.axes)):
            try:
                if isinstance(kind, Kind):
                    return _varying(node, kind, key, files)
                node = _with_profiles(node, files)
            except ParameterError:
                raise
            except InputError as error:
                raise ParameterError(f"{key}.file", str(error)) from None
        if isinstance(kind, Kind):
            try:
                return plain_value(node, kind, draft)
            except ValueError as error:
                raise ParameterError(key, str(error)) from None
        if not isinstance(node, dict) or kind is None:
            return node
        return {
            name: expand(value, field_types(kind).get(name), f"{key}.{name}")
            for name, value in node.items()
        }

    for name in sorted(draft.data, key=lambda name: _ORDER.get(name, 0)):
        draft.data[name] = expand(draft.data[name], field_types(Case).get(name), name)


class _Files:
    """Several keys often share a file, which is then read once."""

    def __init__(self, draft: CaseDraft) -> None:
        self.draft = draft
        self._masts: dict[str, Mast] = {}

    def paths(self, given: dict[str, Any]) -> list[Path]:
        """Those of the key `file`. They and any layout become the case's inputs."""
        paths, layout = self.draft.read(listed_files, given["file"]), given.get("layout")
        layouts = [Path(layout)] if isinstance(layout, str | os.PathLike) else []
        self.draft.add_files(*paths, *layouts)
        return paths

    def mast(self, given: dict[str, Any], of_air: bool = True) -> Mast:
        paths, layout = self.paths(given), given.get("layout")
        if (name := repr((paths, layout, of_air))) not in self._masts:
            self._masts[name] = mast = Mast(paths, layout, self.draft, of_air)
            if mast.surface_pressure:
                defaults = {"site.surface_pressure": mast.surface_pressure}
                _take_defaults(mast.name, defaults, self.draft)
        return self._masts[name]


def _varying(given: dict[str, Any], kind: Kind, key: str, files: _Files) -> dict[str, Any]:
    """`{file, ...}` as `{time, z, values}`."""
    paths, draft = files.paths(given), files.draft
    _check_keys(given, kind, key)
    if "column" in given:
        return _from_column(paths, given, kind, key, draft)
    if key not in keys.QUANTITY_OF or given.keys() & {"units", "time_units", "time", "z"}:
        hint = " For one level of a mast, write `height` in place of `z`." * ("z" in given)
        raise ParameterError(key, _WHICH_COLUMN + hint)
    try:
        mast = files.mast(
            given, "height" in given or not key.startswith(("surface.", "radiation."))
        )
    except InputError as error:
        raise InputError(f"{error}\nIf it is not a mast's file, {_WHICH_COLUMN}") from None
    return keys.mast_value(mast, key, given, kind, draft)


def _from_column(
    paths: list[Path], given: dict[str, Any], kind: Kind, key: str, draft: CaseDraft
) -> dict[str, Any]:
    """One table of instants is taken as it stands. Any other files are a mast's records."""
    plain = len(paths) == 1 and given.keys().isdisjoint(_RECORD_KEYS)
    plain = plain and not draft.read(is_netcdf, paths[0])
    if plain and (z := profile_heights(draft.read(read_table, paths[0]), given, kind)):
        return column_profile(paths[0], given | {"z": z}, kind.parameter, draft)
    data = read_column(paths, given, key, "z" in kind.axes or not plain, draft)
    records = records_of(data, "values", str(given["column"]), draft, given)
    if plain and "stamps" not in data.attrs:
        return as_written(data, records, given, kind, draft)
    return keys.shaped(records, key, given, kind, draft)


def _restart(node: Any, draft: CaseDraft) -> Any:
    if isinstance(node, str | os.PathLike):
        node = Path(os.path.expanduser(node))  # noqa: PTH111 (Path's raises for an unknown user)
        draft.add_files(node)
    elif not is_dataset(node):
        return node
    try:
        return earlier_run.restart(node, draft)
    except InputError as error:
        raise ParameterError("continue_from", str(error)) from None


def _check_keys(given: dict[str, Any], kind: Kind, key: str) -> None:
    names = ("column", "units", *kind.axes, *["time_units"] * ("time" in kind.axes))
    in_time = ("repeat", "height") * ("time" in kind.axes)
    allowed = ("file", *names, *in_time, *_MAST_KEYS)
    for name, value in given.items():
        if name not in allowed:
            problem = f"it cannot stand beside `file`. {suggest(name, allowed)}"
            raise ParameterError(f"{key}.{name}", problem)
        if name in names and not isinstance(value, str | int):
            problem = "beside `file`, give the name of a column or a unit."
            raise ParameterError(f"{key}.{name}", problem)


def _with_profiles(given: dict[str, Any], files: _Files) -> dict[str, Any]:
    """`initial` with the file's profiles for the keys that it does not give itself."""
    draft = files.draft
    own = {key: value for key, value in given.items() if key not in ("file", *_MAST_KEYS)}
    taken = {_SAME_FIELD.get(key, key) for key in own if own[key] is not None}
    taken |= {"u", "v"} if "speed" in taken else set()
    wanted = {"u", "v", "theta", "tke"}
    if _wants_humidity(draft):
        wanted.add("q")
    if draft.given("surface.land") is not None:
        wanted.add("soil_temperature")
    wanted -= taken
    source = given["file"]
    if is_dataset(source):
        for key in given.keys() & _MAST_KEYS:
            draft.warnings.append(f"`{key}` has no effect: a Dataset is read as an earlier run.")
        name, profiles = earlier_run.IN_MEMORY, earlier_run.final_profiles(source, draft)
    else:
        name, profiles = _read_profiles(given, wanted, files)
    for key, profile in profiles.initial.items():
        if _SAME_FIELD.get(key, key) in wanted:
            own[key], draft.places[f"initial.{key}"] = profile, name
            draft.tke_from_file |= key == "tke"
    if "soil_temperature" in wanted:
        own.setdefault("soil_temperature", draft.former_soil)
    if "q" in wanted and draft.was_humid and not own.keys() & {"q", "relative_humidity", "q_total"}:
        draft.warnings.append(f"{name} holds no humidity. Give initial.q beside `file`.")
    if profiles.moist and "q" not in wanted | taken:
        draft.left_out.add("moisture")
        if "moisture" not in draft.ignored:
            draft.warnings.append(
                f"{name} holds moisture, which a case with no humidity key leaves out. To use it, "
                "give one, such as --set surface.wq=0. To stay dry, give --ignore moisture, or "
                "`ignored: moisture` in the case."
            )
    _take_defaults(name, profiles.defaults, draft)
    return own


def _wants_humidity(draft: CaseDraft) -> bool:
    """Land and radiation need it. Cases that have neither, nor a humidity key, stay dry."""
    needs_it = any(draft.given(key) is not None for key in ("surface.land", "radiation"))
    humid = draft.was_humid or needs_it or bool(draft.keys_of("moisture"))
    return humid and "moisture" not in draft.ignored


def _read_profiles(given: dict[str, Any], wanted: set[str], files: _Files) -> tuple[str, Profiles]:
    """The name of `initial.file` for messages, and what it gives."""
    (path, *more), draft = files.paths(given), files.draft
    if not more and given.keys().isdisjoint(_MAST_KEYS):
        if draft.read(product_kind, path):
            return str(path), earlier_run.final_profiles(path, draft)
        sounding = draft.read(read_known_format, path, draft.value("start"))
        if sounding is None and not _is_mast(path, draft):
            sounding = draft.read(read_named_columns, path)
        if sounding is not None:
            return str(path), initial_profiles(sounding, wanted, draft)
    mast = files.mast(given)
    return mast.name, keys.mast_profiles(mast, wanted, given, draft)


def _is_mast(path: Path, draft: CaseDraft) -> bool:
    """Whether the file has records of fixed heights, and not one profile."""
    netcdf = draft.read(is_netcdf, path)
    if not netcdf and (found := has_records(draft.read(read_table, path))) is not None:
        return found
    found = draft.read(looks_like_tower, path)
    if not found and netcdf:
        raise InputError(
            f"{path} is not the output of `scm run`, nor a sonde's flight with heights and "
            "temperatures, nor a mast's records. To start from a DEPHY, LS2D or ERA5 file, use "
            "`base`. For a mast with names of its own, give a `layout` beside `file`."
        )
    return found


def _take_defaults(name: str, defaults: dict[str, Any], draft: CaseDraft) -> None:
    pressure, own_pressure = (get("site.surface_pressure") for get in (defaults.get, draft.value))
    if pressure and own_pressure and abs(own_pressure / pressure - 1) > PRESSURE_SLACK:
        draft.warnings.append(
            f"{name} has a surface pressure of {pressure:g} Pa, but site.surface_pressure is "
            f"{own_pressure:g} Pa. The case's is used for the surface."
        )
    for key, value in defaults.items():
        draft.places.setdefault(key, name)
        draft.set_default(key, value)
