"""What the lines above a table say of its columns: declarations, a legend, a row of heights."""

import re

from scm.inputs.cells import MISSING_WORDS, split_unit

_DECLARATION = re.compile(r"[\s#%!/\"]*([A-Za-z][\w ]{0,30}?)\s*[=:]\s*(.*)")
_KEYS = {
    **dict.fromkeys(("fields", "columns", "column_names", "variables"), "names"),
    **dict.fromkeys(("units", "unit"), "units"),
    **dict.fromkeys(("scale_factor", "units_multiplier"), "scales"),
    **dict.fromkeys(("add_value", "add_offset", "units_offset"), "offsets"),
    **dict.fromkeys(("nodata", "no_data", "missing", "missing_value", "fill_value"), "missing"),
}
_DATA_MARK = re.compile(r"[\s#\"]*\[DATA\][\s,;\"]*")
_LEGEND = re.compile(r"[\s#%!/]*(?:col(?:umn|\.)?\s*)?(\d{1,3})[\s.:)=-]+([^\W\d].*)", re.I)
_HEIGHT_LABEL = re.compile(r"((sensor|measurement|instrument)[ _])?(heights?|z)", re.IGNORECASE)
_HEIGHT = re.compile(r"(-?\d+(?:[.,]\d+)?) ?(m|cm|ft)?")


def declarations(lines: list[str]) -> dict[str, str]:
    """The "names", "units", "scales", "offsets" and "missing" that `key = value` lines give.

    NEAD, iCSV and SMET files describe their columns in this way.
    """
    matches = filter(None, map(_DECLARATION.fullmatch, lines))
    pairs = ((match[1].lower().replace(" ", "_"), match[2]) for match in matches)
    return {_KEYS[key]: value.replace('"', "").strip() for key, value in pairs if key in _KEYS}


def is_declaration(line: str) -> bool:
    """Whether the line is `key = value`, or declares something with a colon."""
    return bool(re.match(r"[\s#%!/\"]*[\w ]+=", line) or declarations([line]))


def header_length(lines: list[str]) -> int:
    """The number of lines up to the mark [DATA]; 0 without one."""
    return next((k + 1 for k, line in enumerate(lines) if _DATA_MARK.fullmatch(line)), 0)


def legend(lines: list[str]) -> dict[int, str]:
    """By their lines' indices, the names in a numbered list such as "1 Year", "2 Day"."""
    found: dict[int, str] = {}
    for index, line in enumerate(lines):
        if (match := _LEGEND.fullmatch(line)) and int(match[1]) == len(found) + 1:
            found[index] = match[2].strip()
        elif found and line.strip():
            break
    return found if len(found) > 2 else {}


def row_of_heights(cells: list[str]) -> list[str] | None:
    """Each column's height, such as "2m", if the row is "height,2,8" or ",2 m,8 m"."""
    label, units = split_unit(cells[0]) if cells else ("", None)
    labelled = bool(_HEIGHT_LABEL.fullmatch(label))
    own = cells[labelled:]
    matches = {cell: _HEIGHT.fullmatch(cell) for cell in own if cell.lower() not in MISSING_WORDS}
    if not matches or not all(match and (labelled or match[2]) for match in matches.values()):
        return None
    heights = {cell: m[1] + (m[2] or units or "m") for cell, m in matches.items() if m}
    return [""] * labelled + [heights.get(cell, "") for cell in own]


def with_suffix(header: str, suffix: str) -> str:
    """ "T_2m (degC)" from "T (degC)" and "2m"."""
    name, units = re.findall(r"^(.*?)(\s*[(\[].*)?$", header, re.DOTALL)[0]
    return f"{name}_{suffix}{units}" if suffix else header
