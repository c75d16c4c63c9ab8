"""What a sweep's figure shows, as plain arrays at one time.

It is read from a Dataset, or straight from the file: xarray takes as long to load as hundreds of
members take to run.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from scm.errors import InputError
from scm.netcdf_files import netcdf_file
from scm.plots.choices import chosen_panels
from scm.plots.panels import Axis
from scm.plots.sweep.words import key_words, output_axis, shown_units, word
from scm.studies.sweep.kept_variables import find_records
from scm.studies.sweep.members import MEMBER

if TYPE_CHECKING:
    import xarray as xr

_USUAL = (
    *("overall_error", "liquid_water_path", "cloud_cover", "stability", "ustar", "bl_height"),
    *("surface_wtheta", "jet_speed", "wind_angle"),
)
_NOT_RESULTS = ("status", "message", "elapsed", "z", "z_face", "label")
_MOST_PANELS, _MOST_ROWS, _MOST_POINTS = 6, 4, 5000
_ENDS, _ORDERS = ("", "_low", "_high"), ("first", "total")


class Varied(NamedTuple):
    name: str
    label: str  # in words, with the unit of `values`
    values: np.ndarray
    log: bool
    ends: tuple[float, ...]  # of a sample's range


class Output(NamedTuple):
    axis: Axis
    values: np.ndarray


class View(NamedTuple):
    """`status` and the panels have an axis for each key of a grid, or one for a sample.

    With `sobol`, the panels hold indices on (estimate | low | high, first order | total, key).
    """

    title: str
    note: str  # on what is left out
    sampled: bool
    sobol: bool
    keys: list[Varied]
    status: np.ndarray
    panels: dict[str, Output]  # by their names
    members: int
    hours: float | None  # None if each member is shown at its own end


class _Stored(NamedTuple):
    sizes: Mapping[Any, int]
    attrs: Mapping[Any, Any]
    read: Callable[[tuple[Any, ...]], np.ndarray]

    def part(self, chosen: Mapping[str, Any]) -> np.ndarray:
        return self.read(tuple(chosen.get(dim, slice(None)) for dim in self.sizes))


def view_of_dataset(
    sweep: "xr.Dataset", panels: Sequence[str] | None = None, times: Sequence[float] | None = None
) -> View:
    def read(variable: Any, index: tuple[Any, ...]) -> np.ndarray:
        return variable[index].values

    # A user may have turned it since it was written.
    ordered = sweep.transpose(*sweep.attrs["varied"].split(), MEMBER, ..., missing_dims="ignore")
    stored = {
        str(name): _Stored(v.sizes, v.attrs, partial(read, v))
        for name, v in ordered.variables.items()
    }
    return _view(stored, sweep.attrs, panels, times)


def view_of_file(path: Path) -> View:
    def read(variable: Any, index: tuple[Any, ...]) -> np.ndarray:
        values = variable[index]
        if np.ma.is_masked(values):
            return values.astype(float).filled(np.nan)
        return np.asarray(values)

    with netcdf_file(path) as file:
        stored = {
            name: _Stored(dict(zip(v.dimensions, v.shape, strict=True)), vars(v), partial(read, v))
            for name, v in file.variables.items()
        }
        return _view(stored, vars(file), None, None)


def _view(
    stored: Mapping[str, _Stored],
    attrs: Mapping[str, Any],
    panels: Sequence[str] | None,
    times: Sequence[float] | None,
) -> View:
    names, sizes = str(attrs["varied"]).split(), stored["status"].sizes
    sampled, sobol = MEMBER in sizes, "sobol_total" in stored
    closures = str(attrs.get("closure_label", "")).splitlines()
    if sobol:
        names = stored["key"].part({}).tolist()
    keys = _keys(stored, names, closures)
    keys, chosen, note = _part_of_sample(keys, sobol) if sampled else _part_of_grid(keys)
    chosen["time"] = _record(stored, times, sobol)
    results = {
        name: variable
        for name, variable in stored.items()
        if sizes.keys() <= variable.sizes.keys()
        and name not in (*_NOT_RESULTS, *variable.sizes, *attrs["varied"].split())
    }
    most = _MOST_ROWS if sampled and len(keys) > 2 else _MOST_PANELS
    return View(
        title=attrs["title"] + (f" with {closures[0]}" if len(closures) == 1 else ""),
        note=note,
        sampled=sampled,
        sobol=sobol,
        keys=keys,
        status=stored["status"].part(chosen),
        panels=(
            _indices(stored, panels)
            if sobol
            else _panels(results, {"time", *sizes}, chosen, panels, most)
        ),
        members=int(np.prod(list(sizes.values()))),
        hours=float(stored["elapsed"].part(chosen)) / 3600 if "time" in stored else None,
    )


def _keys(stored: Mapping[str, _Stored], names: list[str], closures: list[str]) -> list[Varied]:
    words = key_words({name: stored[name].attrs.get("long_name", name) for name in names})
    keys = []
    for name in names:
        attrs, values = stored[name].attrs, stored[name].part({})
        factor, units = shown_units(values, attrs.get("units", ""))
        values = np.atleast_1d(values if factor == 1 else values * factor)
        ends = tuple(end * factor for end in attrs.get("sampled_range", ()))
        if name == "closure.name":  # it keeps the parameters that the case gives
            labels = {label.split()[0]: label for label in closures}
            if len(labels) == len(closures):
                values = np.array([labels.get(value, value) for value in values], object)
        label = f"{words[name]} ({units})" if units else words[name]
        keys.append(Varied(name, label, values, attrs.get("spacing") == "log", ends))
    return keys


def _record(stored: Mapping[str, _Stored], times: Sequence[float] | None, sobol: bool) -> int:
    if not times:
        return -1
    if sobol or len(times) > 1 or "time" not in stored["elapsed"].sizes:
        raise InputError(
            "a sweep's figure shows one time that all members share, and Sobol indices are of the "
            "last. Give one time, or none."
        )
    return int(find_records(stored["elapsed"].part({}), np.array(times))[0])


def _part_of_grid(keys: list[Varied]) -> tuple[list[Varied], dict[str, Any], str]:
    """The first two keys that have several values, with the rest held at their middle one."""
    free = [key for key in keys if len(key.values) > 1][:2] or keys[:1]
    held = [key for key in keys if key.name not in [one.name for one in free]]
    middle = {key.name: len(key.values) // 2 for key in held}
    notes = [f"{key.label} = {word(key.values[middle[key.name]])}" for key in held]
    return free, middle, f"shown for {', '.join(notes)}" if held else ""


def _part_of_sample(keys: list[Varied], sobol: bool) -> tuple[list[Varied], dict[str, Any], str]:
    if sobol or len(keys[0].values) <= _MOST_POINTS:
        return keys, {}, ""
    first = [key._replace(values=key.values[:_MOST_POINTS]) for key in keys]
    return first, {MEMBER: slice(_MOST_POINTS)}, f"the first {_MOST_POINTS} are shown"


def _indices(stored: Mapping[str, _Stored], wanted: Sequence[str] | None) -> dict[str, Output]:
    found = {}
    for row, name in enumerate(stored["quantity"].part({}).tolist()):
        tables = [[stored[f"sobol_{order}{end}"] for order in _ORDERS] for end in _ENDS]
        found[name] = np.array([[one.part({"quantity": row}) for one in pair] for pair in tables])
    defined = [name for name in found if np.isfinite(found[name]).all()] or list(found)
    usual = [name for name in _USUAL if name in defined]
    if len(defined) <= _MOST_PANELS or not usual:
        usual = defined
    names = chosen_panels(wanted, found, usual[:_MOST_PANELS])
    return {name: Output(output_axis(name, stored[name].attrs), found[name]) for name in names}


def _panels(
    results: Mapping[str, _Stored],
    series_dims: set[str],
    chosen: Mapping[str, Any],
    wanted: Sequence[str] | None,
    most: int,
) -> dict[str, Output]:
    """The usual bulk figures, then other series; of profiles, only if there is nothing else."""
    derived = ["stability"] if {"bl_height", "obukhov_length"} <= results.keys() else []
    series = [name for name in results if results[name].sizes.keys() <= series_dims]
    usual = [name for name in _USUAL if name in series + derived] + series
    usual = list(dict.fromkeys(usual or results))[:most]
    panels = {}
    for name in chosen_panels(wanted, [*derived, *results], usual):
        with np.errstate(all="ignore"):  # a failed member has no levels
            if name in derived:
                depth, length = (results[k].part(chosen) for k in ("bl_height", "obukhov_length"))
                length = np.where(np.isnan(length), np.inf, length)  # in neutral air
                panels[name] = Output(output_axis(name, {}), depth / length)
                continue
            axis, values = output_axis(name, results[name].attrs), results[name].part(chosen)
            if name not in series:
                values = np.nansum(values, axis=-1) / (~np.isnan(values)).sum(axis=-1)
                axis = axis.but(label=f"{axis.label}, mean of the levels")
        panels[name] = Output(axis, values)
    return panels
