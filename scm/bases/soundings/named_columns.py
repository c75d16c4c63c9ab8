"""A sounding as a table with named columns, such as the University of Wyoming's CSV."""

from functools import partial

import numpy as np

from scm.bases.soundings.sounding import MOISTURE, NAMES, Column, Sounding
from scm.errors import InputError
from scm.inputs import Table
from scm.inputs.quantities import IMPLIED_UNITS, QUANTITIES


def read_named_columns(table: Table) -> Sounding:
    columns = {}
    for quantity, aliases in NAMES.items():
        try:
            header = table.find(*aliases)
        except InputError as error:
            if quantity not in MOISTURE:
                raise
            columns[quantity] = Column(quantity, "", partial(_fail, error))
            continue
        if quantity == "relative_humidity" and not header:
            header = table.find("humidity")
        if header:
            units = table.units(header) or IMPLIED_UNITS.get(header.lower())
            read = partial(_values, table, header, quantity, units)
            columns[quantity] = Column(header, units or "", read)
    if not columns.keys() & {"z", "altitude"}:
        table.require("z", *NAMES["z"])
    unused = [name for name in table.headers if name not in [c.label for c in columns.values()]]
    return Sounding(table.path, "a table", columns, table.lines, unused)


def _fail(error: InputError) -> np.ndarray:
    raise error


def _values(table: Table, header: str, quantity: str, units: str | None) -> np.ndarray:
    if table.find("humidity") == header and units != "%":
        raise InputError(
            f"{table.path}, column '{header}': it could be any kind of humidity. "
            "Name it q, mixing_ratio or rh."
        )
    values = table.numbers(header, QUANTITIES[quantity].units, units)
    largest = np.fmax.reduce(values)
    # No sounding starts under 12 hPa, and no air is far past saturation.
    if not units and quantity == "pressure" and 300 < largest < 1200:
        return 100 * values
    if not units and quantity == "relative_humidity" and largest > 1.5:
        return values / 100
    return values
