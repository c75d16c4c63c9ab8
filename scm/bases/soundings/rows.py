"""Which rows of a sounding make a profile."""

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.inputs.ascent import climbing, only_dips
from scm.inputs.variables import label_of, row_place
from scm.parameters import Parameter


def cell(sounding: xr.Dataset, name: str, row: int) -> str:
    """The start of a message about one value."""
    return f"{row_place(sounding, row)}, column '{sounding[name].attrs['columns']}'"


def check_range(sounding: xr.Dataset, name: str, rows: np.ndarray, parameter: Parameter) -> None:
    values, label = sounding[name].values, sounding[name].attrs["columns"]
    if not len(rows := rows[~np.isnan(values[rows])]):
        return
    for row in (rows[values[rows].argmin()], rows[values[rows].argmax()]):
        check_value(values[row], parameter, cell(sounding, name, row), label)


def check_value(value: float, parameter: Parameter, place: str, label: str) -> None:
    """Refuse a value of the column `label` that its key cannot take."""
    try:
        parameter.number(float(value))
    except ValueError:
        example = {"K": "degC", "kg/kg": "g/kg"}.get(parameter.units, parameter.units)
        raise InputError(
            f"{place}: {value:g} {parameter.units} is out of range: it must be "
            f"{parameter.bounds}. Correct it, or give the column's unit, as in "
            f"'{label} ({example})'. {parameter.hint}".rstrip()
        ) from None


def profile_rows(
    sounding: xr.Dataset, name: str, z: np.ndarray, values: np.ndarray, top: float
) -> tuple[np.ndarray, list[str]]:
    """The rows that give a profile from the ground up to `top`, and warnings about the others."""
    rows, warnings = np.flatnonzero(~np.isnan(z) & ~np.isnan(values)), []
    if len(rows) < 2:
        raise InputError(
            f"{label_of(sounding)}, column '{sounding[name].attrs['columns']}': fewer than two "
            "rows have both a height and a value. Add rows, or give the value as a number in the "
            "case."
        )
    if sonde := "altitude" in sounding:
        rows = rows if z[rows[0]] <= z[rows[-1]] else rows[::-1]
        if only_dips(z[rows]) and np.ptp(z[rows]) > 0:
            for dip in rows[(z[rows] < np.maximum.accumulate(z[rows])) & (z[rows] < top)][:1]:
                warnings.append(
                    f"{row_place(sounding, dip)}: the sonde sinks. Levels that it has passed "
                    "before are left out."
                )
            rows = rows[climbing(z[rows])]
    rows = rows[np.argsort(z[rows], kind="stable")]
    rows = rows[: max(np.searchsorted(z[rows], top) + 1, 2)]
    # A fast sonde repeats a height on consecutive lines. A second launch does so further on.
    if sonde and np.ptp(z[rows]) > 0:
        rows = rows[np.append(True, (np.diff(z[rows]) > 0) | (np.abs(np.diff(rows)) > 1))]
    for k in np.flatnonzero(np.diff(z[rows]) == 0):
        first = row_place(sounding, rows[k]).rpartition(", ")[2]
        raise InputError(
            f"{row_place(sounding, rows[k + 1])}: it repeats the height of {first}. Keep one row "
            "for each height."
        )
    inside = (z >= min(z[rows[0]], 0)) & (z < z[rows[-1]])
    gaps = np.flatnonzero((inside & np.isnan(values)) | (np.isnan(z) & ~np.isnan(values)))
    if len(gaps) and not sounding.attrs.get("sparse"):
        warnings.append(
            f"{cell(sounding, name, gaps[0])}: a value or its height is missing ({len(gaps)} such "
            "rows). The profile is made from the other rows."
        )
    return rows, warnings
