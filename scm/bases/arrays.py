"""Values from xarray and pandas, and dates for times, as a case file would give them."""

import functools
from datetime import date
from typing import Any

import numpy as np

from scm.bases.case_draft import CaseDraft, kind_of
from scm.bases.layer import single_value
from scm.case.fields import Kind, read_moment
from scm.case.keys import DEFAULT_START
from scm.errors import date_text
from scm.inputs.times import TIME_NAMES, from_numbers
from scm.quantities import QUANTITIES
from scm.units import convert

_AXES = dict.fromkeys(QUANTITIES["z"].names("simulation"), "z") | {"depth": "depth"}
_AXES |= dict.fromkeys(TIME_NAMES, "time")


def is_labelled(node: Any) -> bool:
    """Whether it is a DataArray, a Series, a DataFrame or an Index; without importing either."""
    kind: Any = type(node)
    return _is_labelled_type(kind)


@functools.cache
def _is_labelled_type(kind: type) -> bool:
    return hasattr(kind, "to_numpy") and hasattr(kind, "ndim")


def has_dates(times: Any) -> bool:
    if isinstance(times, np.ndarray) and times.dtype.kind != "O":
        return times.dtype.kind in "Mm"
    first = times[0] if isinstance(times, list | tuple | np.ndarray) and len(times) else None
    is_text = isinstance(first, str) and first[:4].isdigit() and first[4:5] == "-"
    return is_text or isinstance(first, date | np.datetime64)


def plain_value(node: Any, kind: Kind, draft: CaseDraft) -> Any:
    """The value of one key. Raises ValueError with the remedy."""
    if is_labelled(node):
        node = _from_labelled(node, kind)
    if not isinstance(node, dict):
        return node
    table = dict(node)
    for key, part in node.items():
        if is_labelled(part):
            table[key] = _axis(part, key) if key in ("time", "z", "depth") else part.to_numpy()
    # A tracer's values are in its own unit, which is not converted.
    if (units := _units(node.get("values"))) and (kind.parameter.units != "1" or units == "%"):
        table.setdefault("units", units)
    if has_dates(table.get("time")):
        if "time_units" in table:
            raise ValueError("its times are dates or spans, and need no `time_units`. Remove it.")
        table["time"] = _seconds(table["time"], draft)
    return table


def _units(labelled: Any) -> str | None:
    return getattr(labelled, "attrs", {}).get("units")


def _from_labelled(node: Any, kind: Kind) -> Any:
    if node.size == 0:
        raise ValueError("it is empty. Check the selection that made it.")
    if node.ndim == 0:
        return single_value(node)
    allowed = ("depth",) if kind is kind_of("initial.soil_temperature") else kind.axes
    if not allowed:
        return node.to_numpy()
    if not hasattr(node, "dims"):
        labels = [(axis.name, axis) for axis in getattr(node, "axes", ())]
    else:
        node = node.squeeze()
        for name in set(node.dims) - set(node.coords):
            raise ValueError(f"its dimension '{name}' has no coordinate. Give it one.")
        labels = [(name, node[name]) for name in node.dims]
    if node.ndim == 0:
        return single_value(node)
    axes = [_axis_name(name, points, allowed) for name, points in labels]
    if axes == ["time", None]:  # a DataFrame's columns
        axes[1] = "z"
    if None in axes or len(set(axes)) < len(axes) or not axes:
        raise ValueError(
            f"its axes are {[name for name, _ in labels]}. Name them {' and '.join(allowed)}."
        )
    table = {str(axis): points for axis, (_, points) in zip(axes, labels, strict=True)}
    node = node.T if axes == ["z", "time"] else node
    return _in_order(table, node)


def _in_order(axes: dict[str, Any], values: Any) -> dict[str, Any]:
    """The table with its heights and depths rising. Files often list them from the top down."""
    for name in axes.keys() - {"time"}:
        if (points := axes[name].to_numpy()).dtype.kind in "fiu" and points[0] > points[-1]:
            axes[name] = axes[name][::-1]
            if hasattr(values, "dims"):
                values = values[..., ::-1]
            else:
                values = values.iloc[::-1] if values.ndim == 1 else values.iloc[:, ::-1]
    return axes | {"values": values}


def _axis_name(name: Any, points: Any, allowed: tuple[str, ...]) -> str | None:
    if points.dtype.kind in "Mm":
        return "time"
    if name is None and type(points).__name__ == "RangeIndex" and points.step == 1:
        raise ValueError("its index only counts the rows. Index it by time or by height.")
    unnamed = allowed[0] if name is None and len(allowed) == 1 else None
    return _AXES.get(str(name).lower(), unnamed)


def _axis(points: Any, name: str) -> np.ndarray:
    values, units = points.to_numpy(), _units(points)
    if values.dtype.kind not in "fiu" or not units:
        return values
    return (
        from_numbers(values.astype(float), units) if name == "time" else convert(values, units, "m")
    )


def _seconds(times: Any, draft: CaseDraft) -> np.ndarray:
    """From the case's start, which by default is the first date that it is given."""
    if not (isinstance(times, np.ndarray) and times.dtype.kind in "Mm"):
        times = np.array([read_moment(time) for time in times], dtype="datetime64[us]")
    if np.isnat(times).any():
        raise ValueError(f"time {np.isnat(times).argmax() + 1} is missing. Drop that point.")
    if times.dtype.kind == "M":
        # A Case that was loaded without `start` holds DEFAULT_START, which nobody chose.
        if draft.given("start") is None or draft.given("start") is DEFAULT_START:
            draft.data["start"] = times[0]
        start = draft.value("start") or DEFAULT_START
        first, last = map(date_text, times[[0, -1]])
        times = times - np.datetime64(start)
        if not times[0] <= np.timedelta64(0, "s") < times[-1]:
            raise ValueError(
                f"its dates run from {first} to {last} UTC, but the case starts at {start}. "
                "Give a `start` among them."
            )
    return times / np.timedelta64(1, "s")
