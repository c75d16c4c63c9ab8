"""What one cell says: a number in some country's notation, a gap, or a name with a unit."""

import re
from collections.abc import Iterable

import numpy as np

from scm.units import is_unit

_GAPS = "nan -nan +nan nanq na n/a #n/a #na <na> null none missing inf -inf +inf - -- --- – — ? ."
_SPREADSHEET_ERRORS = "#div/0! #value! #num! #ref! #null! #nv"
MISSING_WORDS = frozenset(["", *_GAPS.split(), *_SPREADSHEET_ERRORS.split()])
# Positive nines are left alone: 9999 is a fair height and 99999 a fair pressure.
_MISSING_NUMBERS = (-999, -999.9, -999.99, -999.999, -9999, -9999.9, -9999.99, -99999, -999999)
_OTHER_FILLS = (-9999999, -6999, -7999)  # the GABLS archive; Campbell loggers
_SMALLEST_FILL = 1e20
_POWERS_OF_TEN = np.array([float(10**power) for power in range(60)])
# Names that carry their unit.
IMPLIED_UNITS = {"sknt": "kt", "airtc": "degC", "airtf": "degF"}

_TYPOGRAPHY = str.maketrans("−–\u00a0\u202f\u2009’", "--   '")
# East Asian keyboards give full-width forms of ASCII. NFKC would also turn 10² into 102.
_PLAIN_FORMS = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)} | {
    ord("℃"): "°C",
    ord("\u200b"): "",
}
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?", re.ASCII),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?", re.ASCII),
}
_DIGITS_FIRST = re.compile(r"[-+−]?[.,]?\d[-+\d\s.,:/'’eEdDTZ]*([AaPp][Mm]|UTC)?")
_NAMED_MONTH = re.compile(r"(\d\d?[- ][A-Za-z]{3,9}[- ,]|[A-Za-z]{3,9}\.? \d\d?,? )\s*\d\d")
_BRACKETED = re.compile(r"(.+?)[\s_]*(?:\[(.*)\]|\((.*)\))")
_SUFFIXED = re.compile(r"(.+)(?:_|\s/\s|,\s|\sin\s)([^_]+)")
_SPEED_SUFFIX = re.compile(r"(.+)_(?:m_s|m_per_s|ms)", re.IGNORECASE)


def clean(cell: str) -> str:
    """The cell without padding, invisible marks, or a spreadsheet's ways to force text."""
    text = (cell if cell.isascii() else cell.translate(_PLAIN_FORMS)).strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    return text.strip("'").strip() if text.startswith("'") else text


def is_value(cell: str) -> bool:
    """Whether the cell looks like a number or a time, as opposed to a name."""
    return bool(_DIGITS_FIRST.fullmatch(cell) or _NAMED_MONTH.match(cell))


def to_number(cell: str, decimal: str) -> float | None:
    """The number, given the decimal mark; NaN for a gap; None if it is neither."""
    if cell.lower() in MISSING_WORDS:
        return np.nan
    text = cell.translate(_TYPOGRAPHY)
    group = "," if decimal == "." else "."
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(f"[{group} ']", "", text)
    if group in text or not _PLAIN.fullmatch(text := text.replace(",", ".")):
        return None
    return float(text.lower().replace("d", "e"))


def is_number(cell: str) -> bool:
    """Whether the cell is a number or a gap, with either decimal mark."""
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove. "1,5" proves a comma; "1,500" proves nothing."""
    marks = set()
    for cell in cells:
        fitting = [mark for mark in ".," if to_number(cell, mark) is not None]
        if len(fitting) == 1:
            marks.add(fitting[0])
    return marks


def without_fills(values: np.ndarray, also: Iterable[float] = ()) -> np.ndarray:
    """A float copy in which the usual fill values, and those in `also`, are NaN."""
    numbers = np.array(values, dtype=float)
    fills = np.array([*_MISSING_NUMBERS, *_OTHER_FILLS, *also], dtype=float)
    with np.errstate(over="ignore"):
        fills = np.concatenate([fills, fills.astype(np.float32)])
    numbers[np.isin(numbers, fills) | ~(np.abs(numbers) < _SMALLEST_FILL)] = np.nan
    return numbers


def as_typed(values: np.ndarray) -> np.ndarray:
    """Without the false digits of single precision: 0.1, not 0.10000000149.

    Each gets the fewest digits that give it back, as printing would, which is far slower.
    """
    with np.errstate(all="ignore"):
        single, typed, left = values.astype(np.float32), values, np.isfinite(values)
        if ((single != values) & left).any():
            return values
        exponent = np.floor(np.log10(np.abs(values)))
        exponent = np.where(np.isfinite(exponent), exponent, 0).astype(int)
        for digits in (6, 7, 8, 9):
            scale = _POWERS_OF_TEN.take(digits - 1 - exponent, mode="clip")
            rounded = np.rint(values * scale) / scale
            fits = left & (rounded.astype(np.float32) == single)
            typed, left = np.where(fits, rounded, typed), left & ~fits
            if not left.any():
                break
    return typed


def split_unit(header: str) -> tuple[str, str | None]:
    """The name and unit in "z (m)", "z [m]" or "wind speed_m/s"."""
    if len(header) > 200:
        return header, None
    if match := _BRACKETED.fullmatch(header):
        return match[1], unit_text(match[2] or match[3] or "")
    if match := _SPEED_SUFFIX.fullmatch(header):
        return match[1], "m/s"
    match = _SUFFIXED.fullmatch(header)
    # u_g, u_w, T_1 and net_rad are names, not grams, watts, pure numbers and radians.
    if match and match[2].lower() not in ("g", "w", "d", "1", "rad") and is_unit(match[2]):
        return match[1], match[2]
    return header, None


def unit_text(cell: str) -> str | None:
    """A cell of a units row without its brackets; None if it gives no unit."""
    text = cell.strip()
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1].strip()
    return None if text in ("", "-", "--") else text


def name_key(name: str) -> str:
    """A name without the differences of case and spacing that people do not mean."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())
