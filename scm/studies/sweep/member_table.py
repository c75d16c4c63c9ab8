"""A user's own table of members: a column for each key, and a row for each member."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.inputs.cells import split_unit
from scm.inputs.formats.table import read_table
from scm.inputs.variables import in_si, row_place, texts, units_of
from scm.inputs.yaml_text import parse_yaml
from scm.parameters import Parameter
from scm.studies.sweep.axis import MAX_VALUES, as_list, label
from scm.units import quantity

_LABEL_HEADERS = ("label", "name", "member", "id", "run", "note", "notes", "remarks", "comment")


class Column(NamedTuple):
    cells: list[Any]
    read: Callable[[Parameter], list[Any]]  # the cells as the values of such a key


class OwnTable(NamedTuple):
    columns: dict[str, Callable[[Parameter], list[Any]]]  # by key: the `read` of each Column
    labels: tuple[str, ...]  # the user's names for the members, if any
    files: tuple[Path, ...]


def read_own_table(source: Any) -> OwnTable:
    """From a file, a DataFrame or a mapping of columns."""
    if isinstance(source, str | os.PathLike):
        table = read_table(source, max_rows=MAX_VALUES, words=True)
        if not table.encoding["has_header"]:
            raise InputError(f"{source} has no row of keys. Add one, such as surface.z0m,closure.")
        given = [(each.encoding["header"], _file_column(each)) for each in table.values()]
        # Spreadsheets leave empty columns behind, and pandas numbers its rows in the first.
        given = [
            (header, column)
            for header, column in given
            if not header.isdecimal() or any(column.cells)
        ]
        given = [("label" if header == "1" else header, column) for header, column in given]
    elif hasattr(source, "items"):
        given = [(str(header), _own_column(str(header), cells)) for header, cells in source.items()]
    else:
        raise InputError("give a table's file, a DataFrame, or a dict of columns.")
    if len({len(column.cells) for _, column in given}) > 1:
        raise InputError("the columns differ in length. Give each a value for every member.")
    labels = [column.cells for header, column in given if header.lower() in _LABEL_HEADERS]
    keyed = [(_key(h), column.read) for h, column in given if h.lower() not in _LABEL_HEADERS]
    if len(columns := dict(keyed)) < len(keyed):
        raise InputError("two columns give the same key. Keep one.")
    if not columns:
        raise InputError("no column is a key of the case. Name one as in surface.z0m.")
    names = tuple(" ".join(map(label, row)).strip() for row in zip(*labels, strict=True))
    return OwnTable(
        columns, names, (Path(source),) if isinstance(source, str | os.PathLike) else ()
    )


def _key(header: str) -> str:
    return split_unit(header)[0].strip()


def _own_column(header: str, given: Any) -> Column:
    cells, units = as_list(given), split_unit(header)[1]
    return Column(cells, lambda _: [f"{cell} {units}" for cell in cells] if units else cells)


def _file_column(variable: xr.DataArray) -> Column:
    cells, header = texts(variable).tolist(), variable.name

    def read(parameter: Parameter) -> list[Any]:
        plain = not any(mark in cell for cell in cells for mark in "{[")
        if plain and parameter.numeric and not isinstance(parameter.default, bool):
            try:
                return _without_gaps(variable, in_si(variable, parameter.units).tolist())
            except InputError:
                if units_of(variable) or not all(_is_value(cell, parameter) for cell in cells):
                    raise
        elif units_of(variable):
            raise InputError(f"its values are not single numbers. Take the unit out of '{header}'.")
        return [
            parse_yaml(cell, row_place(variable, row))[0]
            for row, cell in enumerate(_without_gaps(variable, cells))
        ]

    return Column(cells, read)


def _is_value(cell: str, parameter: Parameter) -> bool:
    """Whether it is a word of the key's, or a number as a case file would have it."""
    with suppress(ValueError):
        return cell in parameter.words or bool(np.isfinite(quantity(cell, parameter.units)))
    return False


def _without_gaps(variable: xr.DataArray, values: list[Any]) -> list[Any]:
    for row, value in enumerate(values):
        if value == "" or (isinstance(value, float) and np.isnan(value)):
            raise InputError(
                f"{row_place(variable, row)} has no value of {variable.name}. "
                "Give one, or remove the row."
            )
    return values
