"""A pandas DataFrame as a Dataset."""

from typing import Any

import xarray as xr

from scm.inputs.formats.table import of_columns


def from_frame(frame: Any) -> xr.Dataset:
    """An index that has a name, or holds dates, counts as a column."""
    if frame.index.dtype.kind == "M":
        frame = frame.rename_axis(frame.index.name or "time")
    frame = frame.reset_index(drop=not any(frame.index.names))
    columns: list[tuple[Any, dict, dict]] = []
    for _, column in frame.items():
        if getattr(column.dtype, "tz", None):
            columns.append((column.dt.tz_convert(None).to_numpy(), {"time_zone": "UTC"}, {}))
        else:
            columns.append((column.to_numpy(), {}, {}))
    return xr.Dataset(of_columns("record number", list(map(str, frame.columns)), columns))
