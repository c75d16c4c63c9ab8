"""A column's values in SI units and with the product's signs, without those that cannot be real."""

import re
import warnings
from typing import NamedTuple

import numpy as np

from scm.errors import InputError, ModelWarning
from scm.inputs.quantities import QUANTITIES
from scm.inputs.signs import POSITIVE, is_reversed
from scm.inputs.tower import unit_checks
from scm.inputs.tower.meanings import Column
from scm.inputs.tower.options import Reading
from scm.inputs.tower.series import Source
from scm.inputs.tower.unit_checks import Context, UnitQuestion
from scm.inputs.tower.words import COMPASS
from scm.units import convert, is_convertible

GUESSED, FROM_NAME = "assumed", "from its name"
_BLOWS_TOWARDS = re.compile(r"wind[ _]to[ _]direction|direction[^.]{0,20}\btowards? which", re.I)


class Measurement(NamedTuple):
    """`units` are those that the file's numbers were read in. `units_from` is empty if stated.

    `turned` marks a flux or a direction that the file counts the other way round.
    """

    column: Column
    values: np.ndarray
    units: str
    units_from: str
    turned: bool


def read_numbers(column: Column) -> np.ndarray:
    """The numbers as the file has them."""
    try:
        return column.series.read()
    except InputError as error:
        if column.quantity == "direction" and any(f"'{point}'" in str(error) for point in COMPASS):
            raise InputError("points of the compass are too coarse to give a shear.") from None
        raise


def measure(
    source: Source, column: Column, raw: np.ndarray, reading: Reading, context: Context
) -> Measurement:
    """Convert a column's numbers. `context` holds what the other columns show."""
    quantity, place = str(column.quantity), f"{source.label}, column '{column.header}'"
    target, low, high = QUANTITIES[quantity][:3]
    try:
        units, units_from = _units(column, raw, reading, context)
        values = convert(raw, units, target)
    except UnitQuestion as question:
        raise InputError(f"{place}: {question}.") from None
    except ValueError as error:
        raise InputError(
            f"{place}: {error}. Correct --units {quantity}=, or `units:` in the layout."
        ) from None
    if quantity == "sigma_theta":  # a difference of temperatures has no offset
        values = values - convert(0.0, units, target)
    turned = _is_turned(source, column, reading)
    if turned and quantity != "direction":
        values = 0.0 - values
    impossible = (values < low) | (values > high)
    if quantity == "direction" and (values > 180).any() and (values < 0).any():
        impossible |= (values < 0) & unit_checks.is_nines(np.nanmin(raw))
    if count := int(impossible.sum()):
        row = int(np.argmax(impossible))
        warnings.warn(
            f"{source.place(row)}, column '{column.header}': {raw[row]:g} is impossible for "
            f"{quantity} in {unit_checks.in_words(units)}; {count} such values are taken as "
            "missing.",
            ModelWarning,
            stacklevel=2,
        )
        values[impossible] = np.nan
    if turned and quantity == "direction":
        values = (values + 180) % 360
    return Measurement(column, values, units, units_from, turned)


def users_units(column: Column, reading: Reading) -> str | None:
    """The unit that an option or the layout gives the column."""
    entry, quantity = reading.entries.get(column.header), str(column.quantity)
    own = reading.units.get(quantity) or (entry.units if entry else None)
    inherits = quantity == "sigma_speed" and not column.units
    return own or (reading.units.get("speed") if inherits else None)


def _units(column: Column, raw: np.ndarray, reading: Reading, context: Context) -> tuple[str, str]:
    """The user's unit, else the file's, else a guess. Only the user's is taken on trust."""
    quantity, units, named = str(column.quantity), column.units, column.name.units
    if given := users_units(column, reading):
        return given, ""
    if not units:
        return unit_checks.guess_units(quantity, raw, context), GUESSED
    from_name = column.name.units_in_words and units != column.series.units
    is_letter_f = column.name.units_in_words and named in ("F", "f")
    if from_name and is_letter_f:
        unit_checks.check_letter_f(quantity, raw, context)
    unit_checks.check_units(quantity, raw, units, context)
    target = QUANTITIES[quantity].units
    comparable = named and not is_letter_f and is_convertible(named, target)
    if comparable and not np.isclose(convert(1.0, units, target), convert(1.0, str(named), target)):
        raise UnitQuestion(
            f"its name says {named}, and its unit {units}. Say which with --units "
            f"{quantity}=UNIT, or as `units:` in a layout"
        )
    return units, FROM_NAME if from_name else ""


def _is_turned(source: Source, column: Column, reading: Reading) -> bool:
    quantity, attrs = str(column.quantity), column.series.attrs
    if quantity == "direction":
        return bool(_BLOWS_TOWARDS.search(f"{attrs.get('standard_name')}.{attrs.get('long_name')}"))
    if quantity not in POSITIVE:
        return False
    if quantity in reading.positive:
        return reading.positive[quantity] != POSITIVE[quantity]
    try:
        return is_reversed(quantity, {"long_name": column.header, **attrs}, source.notes)
    except ValueError as error:
        raise InputError(
            f"{source.label}, column '{column.header}': {error}. Say which is right with "
            f"--positive {quantity}=up or --positive {quantity}=down."
        ) from None
