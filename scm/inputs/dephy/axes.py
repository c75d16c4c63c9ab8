"""Which variable gives the levels of a DEPHY profile, and whether it can be believed.

Published drivers have heights that are labelled as pressures, that count from the top of the
atmosphere, or that count from sea level. Initial and forcing levels are checked alike.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from scm.inputs.forcing import fault, without_gaps
from scm.inputs.variables import in_si, place, units_of
from scm.units import is_convertible

LOW_AIR = 6000.0  # m; faults above this height do not touch a boundary layer
_SCALE_HEIGHT = 7800.0  # m; within 15 % for a mean temperature of 230 to 305 K
_SLACK, _SLACK_SHARE = 30.0, 0.2  # by which a height may differ from its pressure's: m, and a share
_LOWEST_LEVEL = 50.0  # m; a profile that starts so close above the orography starts at the ground


class Axis(NamedTuple):
    name: str
    unit: str  # m or Pa
    levels: np.ndarray  # (time, level), with one time if they are fixed


def has_unit(raw: xr.Dataset, name: str, units: str) -> bool:
    """Whether the file has this variable, in a unit that converts to these."""
    return name in raw and is_convertible(units_of(raw[name]) or "1", units)


def vertical_axis(raw: xr.Dataset, name: str, surface_pressure: float, warnings: list[str]) -> Axis:
    """The heights above the ground, or else the pressures, on which a variable stands."""
    axes = list(_labelled_axes(raw, name, warnings))
    if not axes:
        raise fault(
            raw,
            f"variable {name}",
            f"it has no heights or pressures. Add zh_{name} in m, or pa_{name}.",
        )
    # A pressure axis that does not reach the lower troposphere cannot judge the heights.
    pressures = next(
        (a for a in axes if a.unit == "Pa" and 0.6 < a.levels[0].max() / surface_pressure < 1.2),
        None,
    )
    expected = None
    if pressures:
        expected = _SCALE_HEIGHT * np.log(surface_pressure / np.fmax(pressures.levels[0], 1e-3))
    flaws: list[str] = []
    for axis in axes:
        if axis.unit == "m":
            axis = _from_the_ground(raw, axis, expected, warnings)
            if flaw := _flaw(axis.levels[0], expected):
                flaws.append(f"{axis.name}: {flaw}")
                continue
        if flaws:
            source = raw.encoding["source"]
            warnings.append(f"{source}, variable {flaws[0]}. {axis.name} is used instead.")
        return axis
    raise fault(
        raw, f"variable {flaws[0]}. It is the axis of {name}", "give heights above the ground."
    )


def _flaw(z: np.ndarray, expected: np.ndarray | None) -> str:
    if len(z) > 1 and (z.max() <= 0 or np.median(z) < 0):
        return "its heights lie below the ground"
    if expected is not None:
        low = expected < LOW_AIR
        if (np.abs(z - expected) > _SLACK + _SLACK_SHARE * np.abs(expected))[low].any():
            return "its heights disagree with the file's pressures"
    return ""


def _from_the_ground(
    raw: xr.Dataset, axis: Axis, expected: np.ndarray | None, warnings: list[str]
) -> Axis:
    """Less the orography, if the heights count from sea level."""
    if not has_unit(raw, "orog", "m"):
        return axis
    ground, lowest = in_si(raw["orog"], "m").flat[0], axis.levels[0].argmin()
    z = axis.levels[0, lowest]
    if expected is None:
        from_sea = abs(ground) > _LOWEST_LEVEL and -1 <= z - ground <= _LOWEST_LEVEL
    else:
        miss = z - expected[lowest]
        from_sea = abs(miss) > _SLACK / 3 and abs(miss - ground) < abs(miss) / 3
    if not from_sea:
        return axis
    warnings.append(
        f"{raw.encoding['source']}: its heights count from sea level. The orography, "
        f"{ground:g} m, is subtracted from them."
    )
    return axis._replace(levels=axis.levels - ground)


def _labelled_axes(raw: xr.Dataset, name: str, warnings: list[str]) -> Iterator[Axis]:
    """Those with a unit that suits their name. Only the first must be without gaps."""
    found = False
    for axis in dict.fromkeys(_possible_axes(raw, name)):
        unit = next((u for u in ("m", "Pa") if has_unit(raw, axis, u)), "")
        if (axis.partition("_")[0], unit) in (("zh", "Pa"), ("pa", "m")):
            # The format's own writer labels heights so, where it has made them from pressures.
            if not found:
                warnings.append(
                    f"{place(raw[axis])}: its unit, {units_of(raw[axis])}, belies its name. "
                    f"It is not used, and the {'pressures' if unit == 'Pa' else 'heights'} are."
                )
        elif unit:
            levels = in_si(raw[axis], unit).reshape(-1, raw.variables[name].shape[1])
            if not (found and np.isnan(levels).any()):
                yield Axis(axis, unit, without_gaps(raw[axis], levels))
                found = True


def _possible_axes(raw: xr.Dataset, name: str) -> Iterator[str]:
    """The `coordinates` attribute comes first, since the axis may only number the levels."""
    variable = raw.variables[name]
    time, level = map(str, variable.dims[:2])
    named = str(variable.encoding.get("coordinates", variable.attrs.get("coordinates", ""))).split()
    usual = (f"zh_{name}", f"pa_{name}", "zh_forc", "zh", "pa_forc", "pa")
    # An SCM file's forcing names `zh` as its coordinate, but stands on `zh_forc`.
    axes = [*(f"{n}{suffix}" for n in named for suffix in ("_forc", "")), *usual, level]
    for shapes in ([(level,), (time, level)], [("t0", level)]):
        for axis in axes:
            if axis in raw.variables and raw.variables[axis].dims[:2] in shapes:
                yield axis
