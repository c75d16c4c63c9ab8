"""Writing a CSV file that is whole or absent, and safe to open in a spreadsheet."""

import csv
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scm.files import atomic_path
from scm.inputs.cells import to_number

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(path: str | os.PathLike[str], columns: Mapping[str, Any], digits: int = 7) -> None:
    """Write equally long `columns` (a mapping or a DataFrame) under their names.

    Numbers keep `digits` significant digits, times are ISO 8601, and gaps are empty. Text that a
    spreadsheet would run as a formula gets a leading apostrophe.
    """
    write_csv_in_parts(path, [columns], digits)


def write_csv_in_parts(
    path: str | os.PathLike[str], parts: Iterable[Mapping[str, Any]], digits: int = 7
) -> None:
    """The same, for a table too long to hold. The first part must show any text beyond ASCII."""
    others = iter(parts)
    first = next(others)
    header = [_cell(str(name), digits) for name in first]
    cells = [_column(first[name], digits) for name in first]
    # Spreadsheets need the byte-order mark to read anything beyond ASCII; scripts prefer none.
    plain = all("".join(texts).isascii() for texts in (header, *cells))
    with (
        atomic_path(Path(path)) as temporary,
        temporary.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(zip(*cells, strict=True))
        for part in others:
            writer.writerows(zip(*(_column(part[name], digits) for name in part), strict=True))


def _column(values: Any, digits: int) -> list[str]:
    array = np.asarray(values, dtype=None if hasattr(values, "dtype") else object)
    if array.dtype.kind == "M":
        whole = (array == array.astype("datetime64[s]"))[~np.isnat(array)].all()
        texts = np.datetime_as_string(array, unit="s" if whole else "ms").tolist()
        return ["" if text == "NaT" else text.replace("T", " ") for text in texts]
    if array.dtype.kind == "m":
        array, digits = array / np.timedelta64(1, "s"), 15
    if array.dtype.kind == "f":
        notation = f"%.{digits}g"
        return [notation % value if value == value else "" for value in array.tolist()]
    return [_cell(value, digits) for value in array.tolist()]


def _cell(value: Any, digits: int) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else f"{value:.{digits}g}"
    text = "" if value is None else str(value).replace("\r", "\n")
    if text.lstrip(" \n").startswith(_FORMULA_STARTS) and to_number(text, ".") is None:
        return f"'{text}"
    return text
