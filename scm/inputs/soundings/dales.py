"""DALES's `prof.inp`: two lines of any text, then z, θl, qt, u, v and TKE, known by position."""

from datetime import datetime
from pathlib import Path

import xarray as xr

from scm.inputs.cells import is_value
from scm.inputs.soundings.text import by_position, numbered_cells, whole_rows

_COLUMNS = {
    "z": ("zf", "m"),
    "theta": ("thl", "K"),
    "q": ("qt", "kg/kg"),
    "u": ("u", "m/s"),
    "v": ("v", "m/s"),
    "tke": ("tke", "m2/s2"),
}


def read_dales(path: Path, text: str, start: datetime | None) -> xr.Dataset | None:
    """None, too, for a copy whose heading is not DALES's: its columns are read by their names."""
    if not path.name.lower().startswith("prof.inp"):
        return None
    heading = text.split("\n", 2)[:2]
    rows = [(number, cells) for number, cells in numbered_cells(text) if number > 2]
    if not rows or len(rows[0][1]) != len(_COLUMNS) or not all(map(is_value, rows[0][1])):
        return None
    names = heading[-1].lower().replace("#", " ").split()
    if all(map(is_value, names or ["blank"])) or "g/kg" in heading[-1].replace("kg/kg", ""):
        return None
    known = [name for name in names if name in [label for label, _ in _COLUMNS.values()]]
    if known != [label for label, _ in _COLUMNS.values() if label in known]:
        return None
    table = whole_rows(path, "DALES", rows, len(_COLUMNS))
    columns = {
        quantity: (name, units, values)
        for (quantity, (name, units)), values in zip(_COLUMNS.items(), table.T, strict=True)
    }
    return by_position(path, "DALES profile", [number for number, _ in rows], columns)
