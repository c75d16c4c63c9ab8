"""A column's values in SI units and with the product's signs, without those that cannot be real."""

from typing import NamedTuple

import numpy as np

from scm.constants import GAS_CONSTANT
from scm.errors import InputError
from scm.inputs import unit_checks
from scm.inputs.columns.frames import blows_towards
from scm.inputs.columns.meanings import Column
from scm.inputs.columns.simulations import SPREAD
from scm.inputs.columns.words import COMPASS
from scm.inputs.options import Reading
from scm.inputs.signs import POSITIVE, is_reversed
from scm.inputs.unit_checks import Context, UnitQuestion
from scm.inputs.variables import converted, notes_of, place, units_of
from scm.quantities import QUANTITIES, Quantity
from scm.thermodynamics import exner, heat_flux_per_wtheta
from scm.units import convert, is_convertible

GUESSED, FROM_NAME = "assumed", "from its name"


class Measurement(NamedTuple):
    """A column's values on (record, level).

    Attributes:
        units: The unit that the file's numbers were read in.
        units_from: How that unit was found, unless it was stated.
        turned: Whether it is a flux or a direction that the file counts the other way round.
        impossible: How many values were beyond an instrument's range, and became gaps.
        first_impossible: The place and value of the first of those.
    """

    column: Column
    values: np.ndarray
    units: str
    units_from: str
    turned: bool
    impossible: int = 0
    first_impossible: str = ""


def entry_of(column: Column) -> Quantity:
    """The catalogue's entry of the column's quantity, or of the one that it is the spread of."""
    return QUANTITIES[str(column.quantity).removesuffix(SPREAD)]


def read_numbers(column: Column) -> np.ndarray:
    """The numbers as the file has them, on (record, level)."""
    try:
        numbers = column.series.numbers
    except InputError as error:
        if column.quantity == "direction" and any(f"'{point}'" in str(error) for point in COMPASS):
            raise InputError("points of the compass are too coarse to give a shear.") from None
        raise
    return numbers if numbers.ndim > 1 else numbers[:, None]


def measure(column: Column, reading: Reading, context: Context) -> Measurement:
    """Convert a column's numbers. `context` holds what the other columns show."""
    quantity, entry, raw = str(column.quantity), entry_of(column), read_numbers(column)
    difference = quantity == "sigma_theta" or quantity.endswith(SPREAD)
    try:
        if context.simulated and (dynamic := _kinematic(column, raw, context, reading.pressure)):
            values, units, units_from = dynamic
        else:
            units, units_from = _units(column, raw, reading, context)
            values = converted(raw, units, unit_checks.usual_units(entry.name), difference)
    except UnitQuestion as question:
        raise InputError(f"{place(column.series.data)}: {question}.") from None
    except ValueError as error:
        raise InputError(
            f"{place(column.series.data)}: {error}. Correct --units {quantity}=, or `units:` in "
            "the layout."
        ) from None
    turned = is_turned(column, reading)
    if turned and quantity != "direction":
        values = 0.0 - values
    impossible = (
        np.zeros(raw.shape, bool) if context.simulated else _impossible(column, values, raw)
    )
    if turned and quantity == "direction":
        values = (values + 180) % 360
    item = Measurement(column, np.where(impossible, np.nan, values), units, units_from, turned)
    if not impossible.any():
        return item
    row, level = np.argwhere(impossible)[0]
    first = (
        f"{place(column.series.data, int(row))}: {raw[row, level]:g} is impossible for "
        f"{quantity} in {unit_checks.in_words(units)}"
    )
    return item._replace(impossible=int(impossible.sum()), first_impossible=first)


def _impossible(column: Column, values: np.ndarray, raw: np.ndarray) -> np.ndarray:
    low, high = entry_of(column).near_ground
    impossible = (values < low) | (values > high)
    # Directions may run from -180° to 180°, but then none is above 180°, and -99 is a gap.
    if column.quantity == "direction" and (values > 180).any() and (values < 0).any():
        impossible |= (values < 0) & unit_checks.is_nines(np.nanmin(raw))
    return impossible


def _kinematic(
    column: Column, raw: np.ndarray, context: Context, pressure: float
) -> tuple[np.ndarray, str, str] | None:
    """PALM writes its fluxes in N/m² and W/m². They are divided by the density at the ground."""
    units, theta = units_of(column.series.data) or "1", next(iter(context.thetas), 288.0)
    if column.quantity in ("uw", "vw") and is_convertible(units, "Pa"):
        values = convert(raw, units, "Pa") * GAS_CONSTANT * theta * exner(pressure) / pressure
    elif column.quantity in ("wtheta", "wtheta_l") and is_convertible(units, "W/m2"):
        values = convert(raw, units, "W/m2") / heat_flux_per_wtheta(pressure, theta)
    else:
        return None
    return values, units, f"in air at {pressure / 100:g} hPa"


def users_units(column: Column, reading: Reading) -> str | None:
    """The unit that an option or the layout gives the column."""
    own = reading.units_for(str(column.quantity), column.header)
    inherits = column.quantity == "sigma_speed" and not column.units
    return own or (reading.units.get("speed") if inherits else None)


def _units(column: Column, raw: np.ndarray, reading: Reading, context: Context) -> tuple[str, str]:
    """The user's unit, else the file's, else a guess. Only the user's is taken on trust."""
    quantity, units, named = str(column.quantity), column.units, column.name.units
    if given := users_units(column, reading):
        return given, ""
    if context.simulated:  # without a unit it is in SI, and no tower's range applies
        return units or units_of(column.series.data) or entry_of(column).units, ""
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


def is_turned(column: Column, reading: Reading) -> bool:
    """Whether the user, or else the file, counts a flux or a direction the other way round."""
    quantity, attrs = str(column.quantity), column.series.attrs
    if quantity == "direction":
        return blows_towards(column)
    if quantity not in POSITIVE:
        return False
    if quantity in reading.positive:
        return reading.positive[quantity] != POSITIVE[quantity]
    notes = notes_of(column.series.raw.attrs)
    try:
        return is_reversed(quantity, {"long_name": column.header, **attrs}, notes)
    except ValueError as error:
        raise InputError(
            f"{place(column.series.data)}: {error}. Say which is right with "
            f"--positive {quantity}=up or --positive {quantity}=down."
        ) from None
