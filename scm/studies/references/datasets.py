"""A reference from a NetCDF file or a Dataset."""

from typing import Any

import numpy as np
import xarray as xr

from scm.case import Case
from scm.errors import InputError
from scm.inputs.cells import name_key, without_fills
from scm.inputs.cf_time import seconds_since
from scm.inputs.netcdf import check_size, output_kind, without_invalid
from scm.inputs.quantities import QUANTITIES, find_variables
from scm.studies.references.profiles import (
    AT_GROUND,
    MOMENTS,
    MOST_INSTRUMENTS,
    OF_CLOUD,
    PROFILE_KEYS,
    UNITS,
    Points,
    Reference,
    assemble,
)
from scm.studies.references.quantity_names import (
    WINDOW,
    aliases,
    bare_unit,
    in_si,
    is_theta_l,
    seconds,
    sign,
    warn_of_unused,
    with_deviations,
)
from scm.units import is_convertible

# Without heights, these names mean something else, such as the cover or a vapour pressure.
_ALSO_SERIES = ("cloud_fraction", "tke", *MOMENTS)
_MODEL_AXES = {"zm", "zv", "ztheta", "zthetal"}  # of DALES and PALM


def from_dataset(dataset: xr.Dataset, name: str, case: Case) -> Reference:
    """Profiles on (height) or (time, height), as of a run, and figures at the ground on (time)."""
    window, is_run = _window(dataset, name, case), output_kind(dataset) == "run"
    if is_run and {"z", "z_face"} & set(dataset.dims):  # its profiles, not its station's values
        dataset = dataset.drop_dims("height", errors="ignore")
    if "zq" in dataset.dims and {"q", "qv"} <= dataset.keys():  # PALM's q is the total water
        dataset = dataset.rename(q="q_total")
    heights, labels = _height_names(dataset), {}
    for key in PROFILE_KEYS:
        found = _named(dataset, key)
        placed = [label for label in found if _heights_of(dataset, label, heights)]
        if label := next(iter(placed if is_run or key in _ALSO_SERIES else placed or found), None):
            labels[key] = label
    for key in (*(() if is_run else AT_GROUND), *OF_CLOUD):
        times = set(window[0].dims)
        if found := [k for k in _named(dataset, key) if set(dataset[k].dims) == times]:
            labels[key] = found[0]
    points = {
        key: _points(dataset, key, label, window, heights, f"{name}, {label}")
        for key, label in labels.items()
    }
    series = {key: points.pop(key) for key in labels if key not in PROFILE_KEYS}
    reference, used = with_deviations(assemble(name, points, series), labels)
    if not is_run:  # a run holds much that nobody means to score
        used |= {*heights, *WINDOW, *_named(dataset, "time")}
        others = (key for key, values in dataset.data_vars.items() if _is_profile(values, window))
        warn_of_unused(f"{name}: these variables", [str(k) for k in others if k not in used])
    return reference


def _is_profile(values: xr.DataArray, window: list[xr.Variable]) -> bool:
    """Whether it has an axis besides time, unless that only holds the two ends of a period."""
    axes = set(values.dims) - set(window[0].dims)
    return any(values.sizes[axis] != 2 or axis in values.coords for axis in axes)


def needs_tower_reader(dataset: xr.Dataset) -> bool:
    """Whether it is a record with a quantity off its axes of height, or a wind without u."""
    if output_kind(dataset) == "run" or not any(_named(dataset, k) for k in ("time", *WINDOW)):
        return False
    # Instruments of different kinds have axes of their own too, but few levels.
    fewest = 0 if _MODEL_AXES & set(dataset.dims) else MOST_INSTRUMENTS
    heights = [key for key in _height_names(dataset) if dataset[key].size > fewest]
    heights += _named(dataset, "z")
    named = filter(None, (_named(dataset, key) for key in UNITS if key not in _ALSO_SERIES))
    placed = [any(_heights_of(dataset, label, heights) for label in labels) for labels in named]
    by_direction = bool(_named(dataset, "direction")) and not _named(dataset, "u")
    return by_direction or not placed or not all(placed)


def _named(dataset: xr.Dataset, key: str) -> list[Any]:
    """The variables that may give a quantity, the likeliest first."""
    variables, keys = dataset.variables, [name_key(alias) for alias in aliases(key)]
    quantity = "heat_flux" if key == "surface_heat_flux" else key
    found = [
        *([key] if key in variables else []),
        *(find_variables(variables, quantity) if quantity in QUANTITIES else []),
        *(label for label, v in variables.items() if v.attrs.get("standard_name") == key),
        *(label for label in variables if name_key(str(label)) in keys),
    ]
    return [label for label in found if key != "theta" or not is_theta_l(str(label))]


def _height_names(dataset: xr.Dataset) -> list[Any]:
    """With the axes of a staggered grid, such as zt and zm, or one for each variable."""
    return [*_named(dataset, "z"), *(key for key in dataset.dims if _is_height(dataset[key]))]


def _is_height(axis: xr.DataArray) -> bool:
    attrs = {key: str(value).casefold() for key, value in axis.attrs.items()}
    upright = str(axis.name).casefold().startswith("z") or attrs.get("axis") == "z"
    return (
        (upright or attrs.get("positive") == "up")
        and attrs.get("positive") != "down"
        and attrs.get("standard_name", "height") == "height"
        and is_convertible(str(axis.attrs.get("units", "1")), "m")
    )


def _heights_of(dataset: xr.Dataset, label: str, heights: list[Any]) -> list[Any]:
    own = set(dataset.variables[label].dims)
    return [name for name in heights if set(dataset.variables[name].dims) <= own]


def _numbers(key: str, variable: xr.Variable, place: str) -> xr.Variable:
    if variable.dtype.kind not in "fiu":
        raise InputError(f"{place} does not hold numbers. Give numbers, with their units.")
    check_size(place, variable.shape)
    values = without_invalid(without_fills(variable.values), variable)
    values = values * sign(key, variable.attrs, place)
    return xr.Variable(variable.dims, in_si(key, values, variable.attrs.get("units"), place))


def _window(dataset: xr.Dataset, name: str, case: Case) -> list[xr.Variable]:
    variables = dataset.variables
    if any(key in variables for key in WINDOW):
        return [_elapsed(dataset, key, {}, name, case) for key in WINDOW]
    time = next(iter(_named(dataset, "time")), None)
    if time and (key := (variables[time].attrs | variables[time].encoding).get("bounds")):
        bounds = _elapsed(dataset, key, variables[time].attrs, name, case)
        return [bounds[..., 0], bounds[..., -1]]
    if time := "elapsed" if "elapsed" in variables else time:
        return [_elapsed(dataset, time, {}, name, case)] * 2
    return [xr.Variable((), case.duration)] * 2


def _elapsed(
    dataset: xr.Dataset, key: str, inherited: dict[str, Any], name: str, case: Case
) -> xr.Variable:
    """In s from the start of the case."""
    if key not in dataset.variables:
        raise InputError(f"{name} has no variable {key}, which its times need. Add it.")
    times = dataset.variables[key]
    if times.dtype.kind in "Mm":
        return xr.Variable(times.dims, seconds(times.values, case))
    attrs, numeric = inherited | times.attrs, times.dtype.kind in "fiu"
    if not (units := numeric and (attrs.get("units") or bare_unit([times.values], case))):
        raise InputError(
            f"{name}, {key}: its unit or calendar is unknown. Give it the units 's' or 'h', "
            "counted from the start, or dates in the standard calendar."
        )
    calendar = str(attrs.get("calendar", "standard"))
    try:
        return xr.Variable(
            times.dims, seconds_since(times.values, str(units), case.start, calendar)
        )
    except ValueError as error:
        raise InputError(f"{name}, {key}: {error}") from None


def _points(
    dataset: xr.Dataset,
    key: str,
    label: str,
    window: list[xr.Variable],
    heights: list[Any],
    place: str,
) -> Points:
    values, z = _numbers(key, dataset.variables[label], place), xr.Variable((), 0.0)
    if key in PROFILE_KEYS:
        if not (heights := _heights_of(dataset, label, heights)):
            raise InputError(f"{place} has no heights. Give it a coordinate named z or height.")
        z = _numbers("z", dataset.variables[heights[0]], f"{place}, {heights[0]}")
    sizes = {**window[0].sizes, **values.sizes}
    for dimension, size in sizes.items():
        if size > 1 and dimension not in values.dims:
            raise InputError(f"{place} lacks the dimension {dimension}. Give it for each time.")
        if size > 1 and dimension not in (*z.dims, *window[0].dims):
            raise InputError(
                f"{place} varies along {dimension}, which is neither time nor height. "
                "Select one entry of it, or average over it."
            )
    start, end, z_flat, flat = (
        part.set_dims(sizes).values.ravel() for part in (*window, z, values)
    )
    if z.size > MOST_INSTRUMENTS and (z.values < 0).sum() == 1:  # a grid's point under the ground
        flat = np.where(z_flat < 0, np.nan, flat)
    return Points(start, end, z_flat, flat, lambda k: f"{place} at {z_flat[k]:g} m, {end[k]:g} s")
