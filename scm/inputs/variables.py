"""One variable of any file: its place, and its values as numbers, text, times or SI units.

A table's cells are judged only here, so notes in a column that nobody asks for do no harm.
"""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from scm.errors import InputError, its_columns
from scm.inputs.cells import (
    clean,
    decimal_marks,
    is_number,
    name_key,
    split_unit,
    to_number,
    unit_text,
    without_fills,
)
from scm.inputs.netcdf import attributes, check_size
from scm.inputs.times import TimeError, date_order_in, from_numbers, from_text
from scm.quantities import QUANTITIES, Dialect
from scm.units import convert, is_convertible, leads_to_si

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

ROW = "line number"  # the dimension of a table, and its coordinate
# What NetCDF leaves in the unwritten part of a variable of short or long integers.
_DEFAULT_FILLS = {"int16": -32767, "int32": -2147483647}


def label_of(holder: Any) -> str:
    """What messages call the file that a Dataset or a variable is from."""
    return str(holder.encoding.get("source", "the Dataset"))


def place(variable: "DataArray", row: int | None = None) -> str:
    """The start of a message, such as "mast.csv, line 12, column 'T'"."""
    where = label_of(variable) if row is None else row_place(variable, row)
    if ROW in variable.coords:
        return f"{where}, column '{variable.name}'"
    return f"{where}, variable {variable.name}"


def row_place(holder: Any, row: int) -> str:
    """The start of a message about a whole row, such as "mast.csv, line 12"."""
    if ROW in holder.coords:
        return f"{label_of(holder)}, line {holder[ROW].values[row]}"
    return f"{label_of(holder)}, record {row + 1}"


def notes_of(attrs: Mapping[Any, Any]) -> str:
    """Attributes as `name = value` lines, without the file's history. `notes` stand as they are."""
    others = (key for key in attrs if key not in ("history", "notes", "stamps"))
    return "\n".join([str(attrs.get("notes", "")), *(f"{k} = {attrs[k]!s:.2000}" for k in others)])


def find(raw: "Dataset", *aliases: str) -> str | None:
    """The variable of the first alias that is present, whatever its case, spacing and unit."""
    spellings = {
        str(name): (written := str(each.encoding.get("header", name)), split_unit(written)[0])
        for name, each in raw.variables.items()
        if name != ROW
    }
    return first_named(label_of(raw), spellings, aliases)


def first_named(
    label: str, spellings: Mapping[str, tuple[str, ...]], aliases: tuple[str, ...], remedy: str = ""
) -> str | None:
    """The name that has the first alias among its spellings."""
    by_key: dict[str, list[str]] = {}
    for name, own in spellings.items():
        for key in set(map(name_key, own)):
            by_key.setdefault(key, []).append(name)
    for alias in aliases:
        alike = by_key.get(name_key(alias), [])
        # Case decides only between columns that differ in nothing else, as T and t do.
        exact = [name for name in alike if alias in spellings[name]]
        if len(alike) > 1 and len(exact) != 1:
            first, second = (spellings[name][0] for name in alike[:2])
            problem = f": the columns '{first}' and '{second}' both give {alias}"
            problem = f" has two columns '{first}'" if first == second else problem
            raise InputError(f"{label}{problem}. {remedy or 'Rename or remove one.'}")
        if alike:
            return (exact or alike)[0]
    return None


def require(raw: "Dataset", *aliases: str) -> str:
    """As `find`, but a column that is absent is an InputError."""
    if (name := find(raw, *aliases)) is not None:
        return name
    present = its_columns(raw.data_vars)
    raise InputError(
        f"{label_of(raw)} has no column '{aliases[0]}'. "
        f"{present if raw.encoding.get('has_header', True) else 'It has no row of column names.'} "
        f"Name a column {' or '.join(aliases[:4])}."
    )


def find_variables(variables: Mapping[Any, Any], quantity: str, *dialects: Dialect) -> list[str]:
    """The variables of a NetCDF file or Dataset that may give the quantity, the likeliest first.

    The attribute `standard_name` comes before the variable's name, unless the unit belies it.
    """
    entry = QUANTITIES[quantity]
    names = entry.names(*dialects)
    keys, ranked = [name_key(name) for name in names], []
    for name, variable in variables.items():
        attrs, key = attributes(variable), name_key(str(name))
        declared = str(attrs.get("standard_name", "")) == (entry.standard_name or None)
        declared &= is_convertible(str(attrs.get("units", entry.units)), entry.units)
        if declared or key in keys:
            rank = keys.index(key) if key in keys else len(keys)
            ranked.append((not declared, rank, name not in names, str(name)))
    return [name for *_, name in sorted(ranked)]


def units_of(variable: "DataArray") -> str | None:
    """The unit that an attribute, a row of units or the variable's name gives."""
    written = str(variable.encoding.get("header", variable.name))
    return unit_text(str(variable.attrs.get("units", ""))) or split_unit(written)[1]


def in_si(
    variable: "DataArray",
    target: str,
    *,
    units: str | None = None,
    required: bool = False,
    difference: bool = False,
) -> np.ndarray:
    """The variable in the SI unit `target`, with NaN for every kind of gap.

    `units` replaces the file's own. With no unit at all, the values are taken to be in `target`,
    unless a unit is `required`. A `difference` of 1 °C is 1 K.
    """
    values, units = numbers(variable), units or units_of(variable)
    try:
        if not units and required and target != "1":
            raise ValueError("it has no attribute `units`")
        return converted(values, units or target, target, difference)
    except ValueError as error:
        raise InputError(
            f"{place(variable)}: {error}. Give it in {target}, or a unit of that kind."
        ) from None


def converted(values: np.ndarray, units: str, target: str, difference: bool) -> np.ndarray:
    """Raises ValueError if the units are not of one kind."""
    values = convert(values, units, target)
    return values - convert(0.0, units, target) if difference else values


def numbers(variable: "DataArray") -> np.ndarray:
    """The values as floats in the file's own unit, with NaN for every kind of gap."""
    check_size(place(variable), variable.shape)
    if variable.dtype.kind in "Mm":
        raise InputError(f"{place(variable)}: it holds times. Give it as numbers.")
    encoding = variable.encoding
    try:
        values = variable.values
    except (TypeError, ValueError):
        problem = "its scale or offset is not a number. Correct it."
        raise InputError(f"{place(variable)}: {problem}") from None
    fills = [*encoding.get("missing", ())]
    if "_FillValue" not in encoding and (fill := _DEFAULT_FILLS.get(str(encoding.get("dtype")))):
        fills.append(fill * encoding.get("scale_factor", 1) + encoding.get("add_offset", 0))
    values = values if values.dtype.kind in "fiub" else _text_to_numbers(variable)
    values = _within_valid_range(without_fills(values, fills), variable)
    scale, offset = encoding.get("packing", (1, 0))
    # A table's factors may only restate its unit, as 273.15 does for °C.
    if (scale, offset) == (1, 0) or leads_to_si(units_of(variable) or "", scale, offset):
        return values
    return values * scale + offset


def texts(variable: "DataArray") -> np.ndarray:
    """The values as strings. A gap is empty."""
    codes, cells = _distinct(variable)
    return np.array(cells, dtype=object)[codes]


def times(
    variable: "DataArray", units: str | None = None, date_order: str | None = None
) -> np.ndarray:
    """datetime64, or timedelta64 where there is no date. A gap is NaT.

    No zone is applied, unless the cells or their unit name it. Numbers need a unit, such as "h" or
    "days since 1899-12-30", unless they spell a date, as 202405011230 does.
    """
    if (kind := variable.dtype.kind) in "Mm":
        return variable.values.astype(f"{kind}8[ns]")
    units, codes = units or units_of(variable), np.arange(variable.size)
    try:
        if kind not in "fiu":
            distinct, cells = _distinct(variable)
            if not all(map(is_number, cells)):
                codes = distinct
                return from_text(cells, date_order or date_order_in(units_of(variable)))[codes]
        calendar = str(variable.attrs.get("calendar", "standard"))
        return from_numbers(numbers(variable), units, calendar)
    except TimeError as error:
        row = int(np.argmax(codes == error.index))
        cell = texts(variable)[row][:40] if variable.size else ""
        raise InputError(f"{place(variable, row)}: '{cell}' {error}") from None


def _distinct(variable: "DataArray") -> tuple[np.ndarray, list[str]]:
    """Each value's index into the distinct cells, of which the last is the gap."""
    import pandas as pd

    values = variable.values.ravel()
    codes, cells = pd.factorize(values.astype(str) if values.dtype.kind == "S" else values)
    if cells.dtype.kind == "f":
        found = [repr(cell).removesuffix(".0") for cell in cells.tolist()]
    else:
        found = [clean(str(cell)) for cell in cells]
    return np.where(codes < 0, len(found), codes).reshape(variable.shape), [*found, ""]


def _text_to_numbers(variable: "DataArray") -> np.ndarray:
    codes, cells = _distinct(variable)
    # The column's first telling cell sets its decimal mark. Failing that, its table does.
    telling = (marks for cell in cells if (marks := decimal_marks([cell])))
    marks = next(telling, variable.encoding.get("decimal_marks", "."))
    found = []
    for index, cell in enumerate(cells):
        readings = {to_number(cell, mark) for mark in marks}
        if len(readings) > 1 or None in readings:
            row = int(np.argwhere(np.atleast_1d(codes) == index)[0, 0])
            raise InputError(f"{place(variable, row)}: '{cell[:40]}' {_why_no_number(cell)}")
        found.append(readings.pop())
    return np.array(found, dtype=float)[codes]


def _why_no_number(cell: str) -> str:
    readings = [to_number(cell, mark) for mark in ".,"]
    if readings == [None, None]:
        return "is not a number. Correct it, or leave the cell empty."
    if None in readings:
        return "has another decimal mark than the values above it. Use one mark throughout."
    return (
        "could have a decimal mark or a thousands separator. "
        "Write numbers with a decimal point and no separators."
    )


def _within_valid_range(values: np.ndarray, variable: "DataArray") -> np.ndarray:
    """NaN beyond CF's `valid_min`, `valid_max` or `valid_range`, which xarray does not apply.

    The limits of packed data are packed too, if they have its type.
    """
    attrs, encoding = variable.attrs, variable.encoding
    scale, offset = encoding.get("scale_factor", 1), encoding.get("add_offset", 0)
    for key, sides in (("valid_range", (-1, 1)), ("valid_min", (-1,)), ("valid_max", (1,))):
        if key not in attrs:
            continue
        limits = np.ravel(attrs[key])
        is_packed = limits.dtype == np.dtype(encoding.get("dtype", variable.dtype))
        if limits.dtype.kind not in "fiu":
            limits = np.array(re.findall(r"-?\d+\.?\d*(?:[eE][-+]?\d+)?", str(attrs[key])), float)
        for limit, side in zip(limits.astype(float), sides, strict=False):
            if is_packed:
                limit, side = limit * scale + offset, side * np.sign(scale)
            rounding = 1e-6 * abs(limit)
            values = np.where(side * (values - limit) > rounding, np.nan, values)
    return values
