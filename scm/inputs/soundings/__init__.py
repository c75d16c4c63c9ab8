"""One sounding as a Dataset, whose variables are the catalogue's quantities in SI units.

They lie along the file's rows, in its order and with NaN for gaps. Each has the attributes
`columns` and `file_units`, for its name and its unit in the file. One that cannot be read, which a
run may not need, is all gaps and has the error's message as its attribute `fault`.

The Dataset's attributes are its `format`, the `unused` columns and, where they hold:

- `sparse`: the format gives each quantity at levels of its own, so gaps are normal.
- `surface_pressure`: in Pa, if no column gives it.
- `ground`: the station's height above sea level in m.
- `marks_ground`: the format marks the ground's level, so a launch without one is in doubt.
"""

from datetime import datetime
from pathlib import Path

import xarray as xr

from scm.inputs.formats.table import read_table
from scm.inputs.soundings.arm import read_arm
from scm.inputs.soundings.columns import HEIGHTS, MOISTURE, NAMES, in_catalogue, named_columns
from scm.inputs.soundings.dales import read_dales
from scm.inputs.soundings.igra import read_igra
from scm.inputs.soundings.text import SeveralLaunchesError
from scm.inputs.soundings.wrf import read_wrf
from scm.inputs.soundings.wyoming import read_wyoming
from scm.inputs.text import is_netcdf, read_text
from scm.inputs.variables import ROW, find, in_si, require

__all__ = [
    "MOISTURE",
    "SeveralLaunchesError",
    "read_known_format",
    "read_named_columns",
    "read_one_column",
]

# Each takes the path, the text and the wanted date, and gives None for another format.
_TEXT_FORMATS = (read_igra, read_wyoming, read_dales, read_wrf)


def read_known_format(path: Path, date: datetime | None) -> xr.Dataset | None:
    """The sounding, if it has a format of its own. `date` chooses among several launches."""
    if is_netcdf(path):
        return read_arm(path)
    text = read_text(path)
    found = (read(path, text, date) for read in _TEXT_FORMATS)
    return next((sounding for sounding in found if sounding is not None), None)


def read_named_columns(path: Path) -> xr.Dataset:
    """A table with a column of heights, such as the University of Wyoming's CSV."""
    return named_columns(read_table(path), "a table")


def read_one_column(
    path: Path, si_units: str, name: str, units: str | None, heights: str | None
) -> xr.Dataset:
    """Such a table, with its column `name` as the variable `values`.

    `units` replaces that column's own, and `heights` names the column of heights.
    """
    raw = read_table(path)
    header = require(raw, name)
    z = require(raw, heights) if heights else require(raw, *HEIGHTS)
    if z == find(raw, *NAMES["altitude"]):  # the sonde's other columns show where its ground is
        sounding = named_columns(raw, "a table").drop_vars("z", errors="ignore")
    else:
        sounding = in_catalogue(raw, {"z": z}, "a table")
    values = in_si(raw[header], si_units, units=units)
    return sounding.assign(values=(ROW, values, {"columns": header}))
