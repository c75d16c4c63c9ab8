"""What a sweep's figure shows, as plain arrays: two keys at most, at the last time kept.

It is read from a Dataset, or straight from the file: xarray takes as long to load as hundreds of
members take to run.
"""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import netCDF4
import numpy as np

from scm.studies.sweep.members import MEMBER

if TYPE_CHECKING:
    import xarray as xr

STABILITY = "stability h/L"
_LABELS = {
    "ustar": "u* (m/s)",
    "surface_wtheta": "surface wθ (K m/s)",
    "bl_height": "boundary-layer height h (m)",
    "jet_speed": "jet speed (m/s)",
    "wind_angle": "wind angle (°)",
}
_NOT_RESULTS = ("status", "message", "time", "elapsed", "z", "z_face", "level", "face", MEMBER)
_MOST_PANELS, _MOST_POINTS = 6, 5000


class Varied(NamedTuple):
    name: str
    units: str
    values: np.ndarray


class View(NamedTuple):
    """`status` and the panels have an axis for each key of a grid, or one for a sample."""

    title: str
    note: str  # on what is left out
    sampled: bool
    keys: list[Varied]
    status: np.ndarray
    panels: dict[str, np.ndarray]  # by their labels
    members: int
    hours: float | None  # None if each member is shown at its own end


class _Stored(NamedTuple):
    sizes: Mapping[Any, int]
    units: str
    read: Callable[[tuple[Any, ...]], np.ndarray]

    def part(self, chosen: Mapping[str, Any]) -> np.ndarray:
        return self.read(tuple(chosen.get(dim, slice(None)) for dim in self.sizes))


def view_of_dataset(sweep: "xr.Dataset") -> View:
    def read(variable: Any, index: tuple[Any, ...]) -> np.ndarray:
        return variable[index].values

    # A user may have turned it since it was written.
    ordered = sweep.transpose(*sweep.attrs["varied"].split(), MEMBER, ..., missing_dims="ignore")
    stored = {
        str(name): _Stored(v.sizes, v.attrs.get("units", ""), partial(read, v))
        for name, v in ordered.variables.items()
    }
    return _view(stored, sweep.attrs)


def view_of_file(path: Path) -> View:
    def read(variable: Any, index: tuple[Any, ...]) -> np.ndarray:
        values = variable[index]
        if np.ma.is_masked(values):
            return values.astype(float).filled(np.nan)
        return np.asarray(values)

    with netCDF4.Dataset(path) as file:
        stored = {
            name: _Stored(
                dict(zip(v.dimensions, v.shape, strict=True)),
                getattr(v, "units", ""),
                partial(read, v),
            )
            for name, v in file.variables.items()
        }
        return _view(stored, vars(file))


def word(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:g}"


def _view(stored: Mapping[str, _Stored], attrs: Mapping[str, Any]) -> View:
    names, sizes = str(attrs["varied"]).split(), stored["status"].sizes
    sampled = MEMBER in sizes
    shown, chosen, note = (_part_of_sample if sampled else _part_of_grid)(stored, names)
    chosen["time"] = -1
    results = {name: v for name, v in stored.items() if name not in (*_NOT_RESULTS, *names)}
    return View(
        title=attrs["title"],
        note=note,
        sampled=sampled,
        keys=[Varied(name, stored[name].units, stored[name].part(chosen)) for name in shown],
        status=stored["status"].part(chosen),
        panels=_panels(results, {"time", *sizes}, chosen),
        members=int(np.prod(list(sizes.values()))),
        hours=float(stored["elapsed"].part(chosen)) / 3600 if "time" in stored else None,
    )


def _part_of_grid(
    stored: Mapping[str, _Stored], names: list[str]
) -> tuple[list[str], dict[str, Any], str]:
    """The first two keys that have several values, with the rest held at their middle one."""
    sizes = stored["status"].sizes
    free = [name for name in names if sizes[name] > 1][:2] or names[:1]
    middle = {name: sizes[name] // 2 for name in names if name not in free}
    held = [f"{name} = {word(stored[name].part(middle).item())}" for name in middle]
    return free, middle, f"shown for {', '.join(held)}" if held else ""


def _part_of_sample(
    stored: Mapping[str, _Stored], names: list[str]
) -> tuple[list[str], dict[str, Any], str]:
    notes = [f"also varied: {', '.join(names[2:])}"] if names[2:] else []
    if stored["status"].sizes[MEMBER] > _MOST_POINTS:
        notes.insert(0, f"the first {_MOST_POINTS} are shown")
    return names[:2], {MEMBER: slice(_MOST_POINTS)}, "; ".join(notes)


def _panels(
    results: Mapping[str, _Stored], series_dims: set[str], chosen: Mapping[str, Any]
) -> dict[str, np.ndarray]:
    """The usual bulk figures, then other series; of profiles, only if there is nothing else."""
    panels = {label: results[key].part(chosen) for key, label in _LABELS.items() if key in results}
    if "bl_height" in results and "obukhov_length" in results:
        with np.errstate(all="ignore"):
            stability = panels[_LABELS["bl_height"]] / results["obukhov_length"].part(chosen)
        panels = {STABILITY: stability} | panels
    others = [name for name in results if name not in _LABELS]
    series = [name for name in others if results[name].sizes.keys() <= series_dims]
    for name in (series if series or panels else others)[: _MOST_PANELS - len(panels)]:
        label, values = f"{name} ({results[name].units or 'flag'})", results[name].part(chosen)
        if name not in series:
            with np.errstate(all="ignore"):  # a failed member has no levels
                values = np.nansum(values, axis=-1) / (~np.isnan(values)).sum(axis=-1)
            label += ", mean of the levels"
        panels[label] = values
    return panels
