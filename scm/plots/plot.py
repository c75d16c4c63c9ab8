"""`scm.plot`: from any output to `figure` of the module that its `kind` names."""

import importlib
import inspect
import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scm.errors import InputError
from scm.output.clock import elapsed_at, is_clock_time
from scm.output.netcdf import read_output
from scm.plots.run.records import record_at
from scm.units import quantity

Output = xr.Dataset | str | os.PathLike[str]

# Each kind of output, and the module that draws it.
KINDS = {
    "run": "run.figure",
    "compare": "comparison.figure",
    "suite": "comparison.suite",
    "periods": "periods.figure",
    "sweep": "sweep.figure",
    "posterior": "posterior",
    "converge": "convergence",
    "run_diagnosis": "analysis.run",
    "tower": "analysis.tower",
    "profile_fit": "analysis.profile_fit",
}


def plot(
    dataset: Output | Sequence[Output] | Mapping[str, Output],
    *,
    panels: str | Iterable[str] | None = None,
    times: Any = None,
    heights: Any = None,
    top: float | str | None = None,
) -> Figure:
    """Draw any output of the package. Nothing is written.

    Args:
        dataset: What `run`, `compare`, `sweep`, `converge`, `diagnose` or `fit_profiles`
            returned, a calibration's `posterior`, or the NetCDF file of any of them. A list of
            runs is overlaid; a dict also labels them.
        panels: The panels to draw, in order. A run offers `wind`, `speed`, `stress`, `k`,
            `hodograph`, `fluxes`, `energy_balance` and every variable by its name. A profile's
            name with `_section` gives its time–height section, and with `_series` its values at
            `heights`. An unknown name gets the list of panels, of other output too.
        times: The times of the profiles, in s since the start or as text such as `"3 h"`. A
            run with a date also takes `"06:00"` or `"2024-11-11 06:00"`. The default is the end;
            the usual figure of a run whose cloud has gone by then shows it at its thickest.
        heights: The heights of time series in m, or those of a tower's levels to keep.
        top: The top of the height axis in m.

    Returns:
        A Matplotlib `Figure`. A notebook shows it, and its `savefig` writes PNG, or PDF and SVG
        with editable text.

    Raises:
        InputError: The dataset is not output of the package, or its figure lacks that choice.

    Examples:
        >>> runs = [scm.run(scm.load_case("gabls1", {"closure": c})) for c in ("sorbjan", "tke")]
        >>> scm.plot(runs, panels=["speed", "theta", "bl_height"], top=300).savefig("two.pdf")
    """
    outputs = _labelled(dataset)
    kind, first = _common_kind(outputs), next(iter(outputs.values()))
    given = {
        "panels": None if panels is None else [str(name).strip() for name in _items(panels)],
        "times": _amounts("times", _since_the_start(times, first), "s"),
        "heights": _amounts("heights", heights, "m"),
        "top": None if top is None else _height(top),
    }
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    module = importlib.import_module(f"scm.plots.{KINDS[kind]}")
    draw = module.overlay if kind == "run" else module.figure
    taken = inspect.signature(draw).parameters
    for name in [name for name in options if name not in taken]:
        first = _selected(first, name, options.pop(name))
    try:
        figure: Figure = draw(outputs if kind == "run" else first, **options)
    except (KeyError, AttributeError, IndexError) as error:
        raise InputError(
            f"{first.encoding.get('source', 'the dataset')} lacks part of what the figure needs "
            f"({error}). Give it as it was written."
        ) from error
    figure.set_label(kind)
    return figure


def _labelled(given: Any) -> dict[str, xr.Dataset]:
    if isinstance(given, Mapping) and not isinstance(given, xr.Dataset):
        return {str(label): _loaded(output) for label, output in given.items()}
    sources = list(given) if isinstance(given, list | tuple) else [given]
    outputs = [_loaded(source) for source in sources]
    closures = [str(o.attrs.get("closure_label", o.attrs.get("closure", ""))) for o in outputs]
    titles = [str(output.attrs.get("title", "")) for output in outputs]
    both = [f"{title} with {closure}" for title, closure in zip(titles, closures, strict=True)]
    files = [Path(s).stem if isinstance(s, str | os.PathLike) else "" for s in sources]
    numbered = [f"{number}: {label}" for number, label in enumerate(both, 1)]
    # The shortest labels that tell them apart, and say what was run.
    choices = (closures if len(set(titles)) == 1 else [], both, files, numbered)
    labels = next(c for c in choices if len(set(c)) == len(outputs) and (all(c) or c is numbered))
    return dict(zip(labels, outputs, strict=True))


def _loaded(output: Any) -> xr.Dataset:
    if isinstance(output, str | os.PathLike):
        return read_output(Path(output))
    if not isinstance(output, xr.Dataset) or "kind" not in output.attrs:
        raise InputError(
            f"this {type(output).__name__} is not output of ktheory-scm. Give the Dataset that a "
            "function such as scm.run returned, with its attributes, or its file."
        )
    return output


def _common_kind(outputs: Mapping[str, xr.Dataset]) -> str:
    kinds = [str(output.attrs["kind"]) for output in outputs.values()]
    if not kinds:
        raise InputError("there is nothing to plot. Give at least one dataset.")
    if len(kinds) > 1 and set(kinds) != {"run"}:
        raise InputError(f"only runs can be overlaid, not {', '.join(kinds)}. Plot each alone.")
    if kinds[0] not in KINDS:
        raise InputError(f"there is no figure for output of the kind '{kinds[0]}'. Give a run.")
    return kinds[0]


def _items(given: Any) -> list[Any]:
    if isinstance(given, str):
        return given.split(",")
    if isinstance(given, xr.DataArray | np.ndarray):
        return list(np.ravel(given))
    return list(given) if isinstance(given, Iterable) else [given]


def _since_the_start(times: Any, output: xr.Dataset) -> Any:
    """With each date, or time of day such as "06:00", in seconds since the start."""
    if times is None:
        return None
    return [elapsed_at(output, time) if is_clock_time(time) else time for time in _items(times)]


def _amounts(option: str, given: Any, units: str) -> list[float] | None:
    if given is None:
        return None
    try:
        amounts = [
            item / np.timedelta64(1, "s")
            if isinstance(item, np.timedelta64)
            else quantity(item.total_seconds() if isinstance(item, timedelta) else item, units)
            for item in _items(given)
        ]
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None
    if not amounts or min(amounts) < 0:
        raise InputError(f"{option}: give one or more values, and none below zero.")
    return sorted(set(map(float, amounts)))


def _height(top: Any) -> float:
    heights = _amounts("top", top, "m") or []
    if len(heights) != 1 or heights[0] == 0:
        raise InputError("top: give one height above the ground, such as 300.")
    return heights[0]


def _selected(dataset: xr.Dataset, option: str, values: Any) -> xr.Dataset:
    """Meet a choice that the figure does not take, by giving it part of the data."""
    kind = dataset.attrs["kind"]
    if option == "times" and kind == "run_diagnosis" and "time" in dataset.dims:
        if len(values) > 1 or dataset.elapsed.dims != ("time",):
            raise InputError(f"times: the figure of a {kind} shows one common time. Give one.")
        return dataset.isel(time=slice(record_at(dataset, values[0]) + 1))
    raise InputError(f"the figure of {kind} output has no choice of {option}. Leave that out.")
