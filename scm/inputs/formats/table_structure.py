"""Finding the table in a text: its delimiter, its header and units rows, and its first data."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path

from scm.errors import InputError
from scm.inputs.cells import MISSING_WORDS, clean, decimal_marks, is_value, to_number, unit_text
from scm.inputs.formats import table_notes
from scm.units import is_unit

MAX_COLUMNS = 5000
SPACES = " "
COMMENT = re.compile(r"^[ \t]*\"?(?:#(?!N/A|NV|[A-Z/0]+!)|%|!|//).*", re.MULTILINE)

_HEAD_LINES = 1000
_SAMPLE_CELLS = 5000
_MAX_LINE = 500_000
_MAX_NOTE = 1000
_COMMENT_MARKS = " \t#%!/"
_DECLARED = re.compile(r"\"?sep=(.)\"?[,;\t]*", re.IGNORECASE)
_RULE = re.compile(r"[-=_+|:\s]*[-=_]{3}[-=_+|:\s]*")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: ?[(\[][^)\]]{0,40}[)\]]+\S*)?)')
_NAME = re.compile(r'"([^"]*)"|([(\[][^)\]]{0,40}[)\]]|\S+)')
_LOGGER_WORDS = {"ts", "rn", "utc", "smp", "avg", "std", "min", "max", "tot", "wvc"}
_UNKNOWN_RATIO = re.compile(r"[^(\[_]*/.*")  # "mg/m3", but not a name with its unit: "H (W/m2)"
_DATE_PATTERN = re.compile(r"yy|hh:?mm|\ssince\s", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """`delimiter` is a space for runs of white space. `skip` counts the lines above the data.

    `notes` are those lines, less the heading. They may declare a number that is `missing`, and for
    each column a `packing`: the factor and then the offset that give its true values.
    """

    delimiter: str
    headers: list[str] | None
    units: list[str | None]
    width: int
    skip: int
    heading_lines: list[str]
    decimals: set[str]
    is_toa5: bool
    notes: str
    missing: tuple[float, ...]
    packing: list[tuple[float, float]]


@dataclass(frozen=True)
class _Row:
    index: int
    cells: list[str]
    filled: int
    values: int

    @property
    def is_data(self) -> bool:
        return self.values > 0 and 2 * self.values >= self.filled


def split_line(line: str, delimiter: str) -> list[str]:
    """The cleaned cells of one line."""
    if delimiter == SPACES:
        cells = [quoted or bare for quoted, bare in _WORD.findall(line)]
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = line.split(delimiter)
    return [clean(cell) for cell in cells]


def find_layout(path: Path, text: str, words: bool = False) -> Layout:
    """Work out the layout from the first lines of `text`."""
    lines = [line[: _MAX_LINE + 1] for line in text[:5_000_000].split("\n", _HEAD_LINES)]
    lines = lines[:_HEAD_LINES]
    if any(len(line) > _MAX_LINE for line in lines):
        raise InputError(f"{path} has a line of over {_MAX_LINE} characters. Give a table.")
    declared = _DECLARED.fullmatch(lines[0].strip(" "))
    if declared and declared[1] not in ",;\t| :":
        raise InputError(f"{path}, line 1: '{declared[1]}' cannot part columns. Use commas.")
    top = max(table_notes.header_length(lines), bool(declared))
    live = [
        (index, line)
        for index, line in list(enumerate(lines))[top:]
        if line.strip(' \t,;"') and not COMMENT.match(line) and not _RULE.fullmatch(line)
    ]
    legend = {} if words else _legend(lines, live)
    live = [(index, line) for index, line in live if index not in legend]
    delimiter = declared[1] if declared else _delimiter([line for _, line in live])
    if words and delimiter == SPACES and live and len(split_line(live[0][1], SPACES)) == 1:
        delimiter = "\t"  # one column, of cells such as "1 cm"
    rows = _sample(live, delimiter)
    heights = None if words else _row_of_heights(rows)
    rows = _words_as_values(rows) if words else [row for row in rows if row is not heights]
    data = [row for row in rows if row.is_data] or [row for row in rows[1:] if row.values]
    if not data:
        raise InputError(
            f"{path} has no rows of numbers. Give a table: a row of column names, then the values."
        )
    width = Counter(len(row.cells) for row in reversed(data)).most_common(1)[0][0]
    fullest = max(row.filled for row in data)
    # A title such as "Exported,2024-05-01" looks like data, but is narrower.
    first = next(row for row in data if 2 * row.filled > fullest and row.filled >= min(fullest, 3))
    above = ["" if index in legend else line for index, line in enumerate(lines[: first.index])]
    said = table_notes.declarations(above)
    heading = _heading([row for row in rows if row.index < first.index], width, fullest)
    named = split_line(said.get("names", ""), delimiter)
    if not heading and len(named) != width:
        comments = [
            _row(index, line.lstrip(_COMMENT_MARKS), delimiter)
            for index, line in enumerate(above)
            if COMMENT.match(line) and not table_notes.is_declaration(line)
        ]
        heading = _heading([row for row in comments if len(row.cells) == width], width, fullest)
    headers = _headers(heading, heights) or next(
        (names for names in (named, list(legend.values())) if len(names) == width), None
    )
    if headers:
        width = len(headers)
    if width > MAX_COLUMNS:
        raise InputError(f"{path} has {width} columns; the limit is {MAX_COLUMNS}. Drop some.")
    if len(heading) > 1:
        units = _unit_cells(lines[heading[1].index], delimiter)
    else:
        units = _units_elsewhere(above, heading, said.get("units"), delimiter, width)
    if delimiter == SPACES and 0 < len(units) != width:
        raise InputError(
            f"{path}, line {heading[1].index + 1}: {len(units)} units for {width} columns. "
            "Give each column a unit, or '-' for none."
        )
    start = next(row for row in rows if row.index > heading[-1].index) if heading else data[0]
    repeated = [row for row in (*rows, heights) if row and heading and row.index < start.index]
    own = {row.index for row in heading}
    notes = [line[:_MAX_NOTE] for k, line in enumerate(lines[: first.index]) if k not in own]
    missing = to_number(said.get("missing", "").strip(',;"'), ".")
    return Layout(
        delimiter=delimiter,
        headers=headers,
        units=[unit_text(cell) for cell in (units + [""] * width)[:width]],
        width=width,
        skip=start.index,
        heading_lines=[lines[row.index] for row in repeated],
        decimals=decimal_marks(cell for row in data for cell in row.cells),
        is_toa5=rows[0].cells[0] == "TOA5",
        notes=re.sub(r"[^\S\n\t]+", " ", "\n".join(notes)),
        missing=() if missing is None else (missing,),
        packing=_packing(path, said, delimiter, width),
    )


def _legend(lines: list[str], live: list[tuple[int, str]]) -> dict[int, str]:
    """A numbered list is a legend if the table under it has a column for each entry."""
    legend = table_notes.legend(lines)
    below = [line for index, line in live if index > max(legend)] if legend else []
    widths = {len(split_line(line, _delimiter(below))) for line in below[:3]}
    return legend if len(legend) in widths else {}


def _row_of_heights(rows: list[_Row]) -> _Row | None:
    """The row that gives each column's height. It stands beside a row of names, above the data."""
    for position, row in enumerate(rows[:-1]):
        beside = (*rows[max(position - 2, 0) : position], rows[position + 1])
        named = any(not other.values and len(other.cells) == len(row.cells) for other in beside)
        if named and table_notes.row_of_heights(row.cells):
            return row
        if row.is_data and row.filled > 2:
            break
    return None


def _headers(heading: list[_Row], heights: _Row | None) -> list[str] | None:
    if not heading:
        return None
    headers = heading[0].cells
    if heights and len(heights.cells) == len(headers):
        suffixes = table_notes.row_of_heights(heights.cells) or []
        headers = list(map(table_notes.with_suffix, headers, suffixes))
    if len(heading) > 2 and len(heading[2].cells) == len(headers):
        headers = list(map(_with_statistic, headers, heading[2].cells))
    return headers


def _unit_cells(line: str, delimiter: str) -> list[str]:
    line = line.lstrip(_COMMENT_MARKS) if line.lstrip().startswith(("#", "!", "//")) else line
    if delimiter == SPACES:
        return [quoted or bare for quoted, bare in _NAME.findall(line.lstrip(_COMMENT_MARKS))]
    return split_line(line, delimiter)


def _units_elsewhere(
    above: list[str], heading: list[_Row], declared: str | None, delimiter: str, width: int
) -> list[str]:
    """Units that are declared, or stand just above the names, or in a comment under them."""
    if declared and len(cells := _unit_cells(declared, delimiter)) == width:
        return cells
    if not heading:
        return []
    names = heading[0].index
    earlier = [line for line in above[:names] if line.strip(" \t,;") and not _RULE.fullmatch(line)]
    for line in (*above[names + 1 :], *earlier[:-3:-1]):
        cells = _unit_cells(line, delimiter)
        is_row = len(cells) == width and _describes_columns(_Row(0, cells, width, 0))
        if is_row and any(is_unit(unit_text(cell) or "") for cell in cells):
            return cells
    return []


def _packing(
    path: Path, said: dict[str, str], delimiter: str, width: int
) -> list[tuple[float, float]]:
    parts = []
    for key, neutral in (("scales", 1.0), ("offsets", 0.0)):
        cells = split_line(said.get(key, ""), delimiter)
        numbers = [to_number(cell, ".") if cell else neutral for cell in cells]
        if set(numbers) <= {neutral}:
            numbers = [neutral] * width
        if len(numbers) != width or None in numbers:
            raise InputError(
                f"{path}: the {key} above the table, '{said[key][:40]}', are not one number for "
                f"each of the {width} columns. Correct that line, or remove it."
            )
        parts.append([number for number in numbers if number is not None])
    return list(zip(*parts, strict=True))


def _with_statistic(header: str, statistic: str) -> str:
    """A logger's program may give a maximum any name; only the row of statistics shows it."""
    hidden = statistic in ("Std", "Min", "Max") and statistic.lower() not in header.lower()
    return f"{header}_{statistic}" if hidden else header


def _row(index: int, line: str, delimiter: str) -> _Row:
    cells = split_line(line, delimiter)
    filled = [cell for cell in cells if cell.lower() not in MISSING_WORDS]
    return _Row(index, cells, len(filled), sum(map(is_value, filled)))


def _sample(live: list[tuple[int, str]], delimiter: str) -> list[_Row]:
    rows, cells, count = [], 0, 0
    for index, line in live:
        rows.append(row := _row(index, line, delimiter))
        cells, count = cells + row.values, count + row.is_data
        if cells > _SAMPLE_CELLS and count > 20:
            break
    return rows


def _words_as_values(rows: list[_Row]) -> list[_Row]:
    """Whatever is under the first row that is no title, and under its units, counts as data."""
    fullest = max((row.filled for row in rows), default=0)
    start = 1 + next((k for k, row in enumerate(rows) if 2 * row.filled > fullest), 0)
    if rows[start:] and _describes_columns(rows[start]):
        start += not any(re.match(r"[-+.\d]+ *[A-Za-z]", cell) for cell in rows[start].cells)
    return rows[:start] + [replace(row, values=row.filled) for row in rows[start:]]


def _delimiter(lines: list[str]) -> str:
    """The first delimiter that parts most of the last lines into values."""
    last = lines[-20:]
    # An export's few rows may stand under a long preamble.
    rows = list(takewhile(lambda line: line.count("\t") == last[-1].count("\t") > 1, last[::-1]))
    if 1 < len(rows) < len(last) and not _row(0, rows[-1], "\t").values:
        last = rows[::-1]
    unquoted = [re.sub(r'"[^"]*"', "", line).strip(" ") for line in last]
    for delimiter in "\t;|,":
        if 2 * sum(delimiter in line for line in unquoted) < max(len(last), 1):
            continue
        # Commas inside numbers that spaces part, or tabs that only pad, are no delimiters.
        spaced = [
            cell
            for line in last[1:] or last
            for cell in split_line(line, delimiter)
            if re.fullmatch(r"[-+\d.,eE]+\s+(?!\d{3}(?:[ .,]|$))[-+\d.,eE\s]+", cell)
        ]
        parted_header = any(
            delimiter in line and not _row(0, line, delimiter).values for line in lines[:50]
        )
        if not spaced or (parted_header and delimiter != "\t") or 2 * len(spaced) < len(last) - 1:
            return delimiter
    return SPACES


def _heading(rows: list[_Row], width: int, fullest: int) -> list[_Row]:
    """The header row, then any units row and logger's row under it; empty if there is none."""
    names = [row for row in rows if not row.is_data and row.filled and row.cells[0] != "TOA5"]
    best: _Row | None = None
    for row in names:
        if best and best.filled >= row.filled and _describes_columns(row):
            continue
        if not best or min(row.filled, fullest) >= min(best.filled, fullest):
            best = row
    if not best or (2 * best.filled <= fullest and len(best.cells) != width):
        return []
    heading = [best]
    for row in rows[rows.index(best) + 1 :][:2]:
        if not _describes_columns(row):
            break
        heading.append(row)
    return heading


def _describes_columns(row: _Row) -> bool:
    """Whether the row holds units, or a logger's words for its statistics."""
    cells = [cell for cell in row.cells if unit_text(cell) and cell != "1"]
    known = sum(
        cell[0] in "[("
        or cell.lower() in _LOGGER_WORDS
        or is_unit(cell)
        or bool(_DATE_PATTERN.search(cell))
        or (_UNKNOWN_RATIO.fullmatch(cell) is not None and cell.lower() not in MISSING_WORDS)
        for cell in cells
    )
    return known > 0 and 2 * known >= len(cells) and not any(map(is_value, cells))
