"""A column's unit, checked against the other columns and against what air can do."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from scm.constants import REFERENCE_PRESSURE
from scm.errors import warn
from scm.inputs.columns.meanings import Column
from scm.inputs.wanted import SOIL
from scm.quantities import QUANTITIES
from scm.thermodynamics import saturation_pressure, specific_humidity
from scm.units import convert, is_convertible, nearest_unit

# In a wind, the speed at one level over that at the next below lies within these bounds in at least
# some records. They are our own choice, and the upper one grows as the fourth root of the height.
# Above the two lowest levels there may be a jet.
_LEAST_GAIN, _LEAST_GAIN_ALOFT, _MOST_GAIN = 0.9, 0.62, 1.4
_STALLED, _WINDY = 1.0, 4.0  # m/s
_FEWEST_WINDY = 12  # records
_IMPERIAL = re.compile(r"\d ?(ft|feet)\b|mph|inhg|deg ?f\b|°f", re.IGNORECASE)
_NINES = re.compile(r"-?(99+(\.9+)?|[67]999)")
_WARMTH = (("degC", -95, 57), ("degF", -130, 135))
# The units other than SI that a quantity is found in, each with the range of its real values.
_OTHER_UNITS = {
    "temperature": _WARMTH,
    "dew_point": _WARMTH,
    "theta": (("degC", -95, 90),),
    "surface_temperature": (("degC", -98, 80), ("degF", -130, 169)),
    "soil_temperature": (("degC", -60, 80), ("degF", -76, 169)),
    "relative_humidity": (("%", 0, 110),),
    "turbulence_intensity": (("%", 0, 1000),),
    "q": (("g/kg", 0, 40),),
    "mixing_ratio": (("g/kg", 0, 40),),
    "pressure": (("hPa", 500, 1100), ("kPa", 50, 110)),
    "direction": (("rad", -3.15, 6.3),),
}
_HUMIDITIES = ("q", "mixing_ratio")
_NEVER_GUESSED = ("degF", "rad")
_HOTTEST_GUESS = 50  # °C. Air that reads more is as likely to be in °F.
# How far, in K, a column's median may lie from that of the air's temperature.
_NEAR_THE_AIR = {"temperature": (-25, 25), "dew_point": (-60, 10), "surface_temperature": (-30, 40)}
# Humidity as a share of saturation at 1000 hPa; at 500 hPa, saturated air holds twice as much.
_DRIEST, _WETTEST = 0.005, 2.2
_LEAST_RH = 0.011  # what saturated air shows if a fraction is read as per cent
_WINDS = ("u", "v", "speed")


class UnitQuestion(ValueError):
    """Why the column's unit cannot be settled, and how the user can settle it."""


@dataclass
class Context:
    """What a file's columns that are read so far show. Temperatures are medians, in K."""

    metric: bool = True
    simulated: bool = False
    temperatures: list[float] = field(default_factory=list)
    thetas: list[float] = field(default_factory=list)
    wind_units: dict[str, str] = field(default_factory=dict)  # by quantity, where they are not m/s

    def add(self, quantity: str, units: str, values: np.ndarray) -> None:
        if quantity in _WINDS and convert(1.0, units, "m/s") != 1:
            self.wind_units |= dict.fromkeys(["speed"] if quantity == "speed" else "uv", units)
        if quantity in ("temperature", "theta", "theta_l") and np.isfinite(values).any():
            medians = self.temperatures if quantity == "temperature" else self.thetas
            medians.append(np.nanmedian(values))


def are_metric(columns: Iterable[Column]) -> bool:
    """Whether no column speaks of feet, mph, inches or °F."""
    return not any(_IMPERIAL.search(f"{c.header} {c.units}".replace("_", " ")) for c in columns)


def usual_units(quantity: str) -> str:
    """Its SI unit as users type it: "m/s" for CF's "m s-1"."""
    return re.sub(r" (\w+)-(?:1|(\d))", r"/\1\2", QUANTITIES[quantity].units)


def is_nines(value: float) -> bool:
    """Whether the number is one that loggers write for a gap, such as 9999 or -99.9."""
    return bool(_NINES.fullmatch(f"{value:.6g}"))


def guess_units(quantity: str, raw: np.ndarray, context: Context) -> str:
    """The unit of a column that gives none: SI, unless another is evident."""
    target, known = usual_units(quantity), _typical(raw)
    if quantity == "sigma_speed":
        return context.wind_units.get("speed", target)
    if not len(known):
        return target
    if other := context.wind_units.get(quantity):
        raise UnitQuestion(
            f"it has no unit, and other winds are in {other}. Give it one in its name, or "
            f"{_options(quantity, [other])} for them all"
        )
    possible = _possible_units(quantity, known, context)
    if problem := _too_small(quantity, known):
        raise UnitQuestion(f"{problem}. Say which with {_options(quantity, possible)}")
    if possible and (possible[0] == target or _is_evident(quantity, possible[0], known, context)):
        return possible[0]
    if not possible and quantity in _HUMIDITIES and _is_too_dry(quantity, known[1], context):
        return target  # the noise of a dry simulation
    raise UnitQuestion(_impossible(quantity, known, target, possible))


def check_units(quantity: str, raw: np.ndarray, units: str, context: Context) -> None:
    """Question the file's own unit if it is unknown, or if the values belong to another."""
    target = usual_units(quantity)
    if is_convertible(units, target) and quantity not in _OTHER_UNITS:
        return
    known = _typical(raw)
    possible = _possible_units(quantity, known, context) if len(known) else [target]
    if not is_convertible(units, target):
        meant = nearest_unit(units, target)
        offered = [meant] if meant else possible if quantity in _OTHER_UNITS else []
        raise UnitQuestion(
            f"'{units}' is no unit of {quantity} that the model knows. Give its unit with "
            f"{_options(quantity, offered)}, or as `units:` in a layout"
        )
    if len(known) and possible and not _can_be(quantity, convert(known, units, target), context):
        raise UnitQuestion(_impossible(quantity, known, units, possible))


def check_letter_f(quantity: str, raw: np.ndarray, context: Context) -> None:
    """The F that ends a name is Fahrenheit in some files, and "gap-filled" in others."""
    known = _typical(raw)
    possible = _possible_units(quantity, known, context) if len(known) else ["degF"]
    if possible != ["degF"] and (context.metric or "degF" not in possible):
        raise UnitQuestion(
            "the F in its name may mean Fahrenheit, or gap-filled. Give its unit with "
            + _options(quantity, possible)
        )


def _typical(raw: np.ndarray) -> np.ndarray:
    """The 5th, 50th and 95th percentiles, without the nines that may mark gaps."""
    known = raw[np.isfinite(raw)]
    for _ in range(2):  # a file may have two such marks
        if len(known):
            marks = [end for end in (known.min(), known.max()) if is_nines(end)]
            rest = known[~np.isin(known, marks)]
            known = rest if len(rest) or abs(known[0]) > 999 else known
    return np.percentile(known, [5, 50, 95], method="nearest") if len(known) else known


def _possible_units(quantity: str, known: np.ndarray, context: Context) -> list[str]:
    target = usual_units(quantity)
    others = _OTHER_UNITS.get(quantity, ())
    within = [units for units, low, high in others if low <= known[0] and known[-1] <= high]
    converted = {units: convert(known, units, target) for units in (target, *within)}
    return [
        units
        for units, values in converted.items()
        if _can_be(quantity, values, context) and _is_near_the_air(quantity, values, context)
    ]


def _can_be(quantity: str, known: np.ndarray, context: Context) -> bool:
    """Whether a column with these percentiles, in SI units, can be of this quantity."""
    median = known[1]
    too_wet = quantity in _HUMIDITIES and median > _WETTEST * max(_saturated(context) or [1.0])
    return _in_range(quantity, median) and not (too_wet or _is_too_dry(quantity, median, context))


def _in_range(quantity: str, value: float) -> bool:
    low, high = QUANTITIES[quantity].near_ground
    return bool(low <= value <= high)


def _is_too_dry(quantity: str, value: float, context: Context) -> bool:
    if quantity in _HUMIDITIES:
        return bool(0 < value < _DRIEST * min(_saturated(context) or [0.0]))
    return quantity == "relative_humidity" and bool(0 < value <= _LEAST_RH)


def _saturated(context: Context) -> list[float]:
    vapours = map(saturation_pressure, context.temperatures or context.thetas)
    return [specific_humidity(vapour, REFERENCE_PRESSURE) for vapour in vapours]


def _is_near_the_air(quantity: str, known: np.ndarray, context: Context) -> bool:
    if quantity not in _NEAR_THE_AIR or not (air := context.temperatures):
        return True
    below, above = _NEAR_THE_AIR[quantity]
    return bool(min(air) + below <= known[1] <= max(air) + above)


def _is_evident(quantity: str, units: str, known: np.ndarray, context: Context) -> bool:
    if units != "degC":
        return units not in _NEVER_GUESSED
    hot = known[-1] > _HOTTEST_GUESS and quantity not in ("surface_temperature", *SOIL)
    return context.metric and quantity != "theta" and not hot


def _too_small(quantity: str, known: np.ndarray) -> str | None:
    """Values that are possible in the usual unit, but only just."""
    largest = np.abs(known).max()
    if quantity == "direction" and largest <= 2 * np.pi and (known % 1).any():
        return "its values could be degrees or radians"
    if quantity == "heat_flux" and 0 < largest < 1:
        return "its values could be W/m2, or K m/s, which needs --column wtheta=NAME"
    return None


def _impossible(quantity: str, known: np.ndarray, units: str, possible: list[str]) -> str:
    in_range = _in_range(quantity, convert(known[1], units, QUANTITIES[quantity].units))
    beside = ", beside the temperatures" * (in_range and quantity != "relative_humidity")
    return (
        f"values such as {known[1]:g} are impossible for {quantity} in {in_words(units)}{beside}. "
        f"Give its unit with {_options(quantity, possible)}"
        + ("" if possible else f"; if that value marks a gap, give --missing={known[1]:g}")
    )


def in_words(units: str) -> str:
    return "parts of one" if units == "1" else units


def _options(quantity: str, units: list[str]) -> str:
    return " or ".join(f"--units {quantity}={each}" for each in units or ["UNIT"])


def warn_of_odd_wind(data: xr.Dataset, label: str) -> None:
    """One level in knots among others in m/s is about twice as fast as they are, in any weather."""
    name = "speed" if "speed" in data else "u"
    if name not in data:
        return
    speed = data.speed.values if name == "speed" else np.hypot(data.u, data.get("v", 0)).values
    levels = np.isfinite(speed).any(axis=0)
    z, lower, upper = data.z.values[levels], speed[:, levels][:, :-1], speed[:, levels][:, 1:]
    windy = (np.minimum(lower, upper) > _STALLED) & (np.maximum(lower, upper) > _WINDY)
    least = np.where(np.arange(len(z) - 1), _LEAST_GAIN_ALOFT, _LEAST_GAIN)
    odd = (upper < least * lower) | (upper > _MOST_GAIN * (z[1:] / z[:-1]) ** 0.25 * lower)
    count = windy.sum(axis=0)
    doubts = [
        f"at {z[k + 1]:g} m is {np.median(upper[windy[:, k], k] / lower[windy[:, k], k]):.2g} "
        f"times that at {z[k]:g} m"
        for k in np.flatnonzero((count >= _FEWEST_WINDY) & ((odd & windy).sum(0) > 0.9 * count))
    ]
    if doubts:
        warn(
            f"{label}: the wind {', and '.join(doubts[:2])}, in windy records. Unless a canopy or "
            "a lasting jet explains that, one level has another unit, such as knots, or a wrong "
            "height. Correct it in a layout."
        )
