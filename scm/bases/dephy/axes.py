"""Which variable gives the levels of a DEPHY profile, and whether it can be believed.

Published drivers have heights that are labelled as pressures, that count from the top of the
atmosphere, or that count from sea level. Initial and forcing levels are checked alike.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scm.bases.case_draft import KEPT_HEIGHT
from scm.bases.gridded.variables import Variables
from scm.units import is_convertible

_SCALE_HEIGHT = 7800.0  # m; within 15 % for a mean temperature of 230 to 305 K
_SLACK, _SLACK_SHARE = 30.0, 0.2  # by which a height may differ from its pressure's: m, and a share
_LOWEST_LEVEL = 50.0  # m; a profile that starts so close above the orography starts at the ground


class Axis(NamedTuple):
    name: str
    unit: str  # m or Pa
    levels: np.ndarray  # (time, level), with one time if they are fixed


def vertical_axis(file: Variables, name: str, surface_pressure: float) -> Axis:
    """The heights above the ground, or else the pressures, on which a variable stands."""
    axes = list(_labelled_axes(file, name))
    if not axes:
        raise file.error(
            f"variable {name}", f"it has no heights or pressures. Add zh_{name} in m, or pa_{name}."
        )
    # A pressure axis that does not reach the lower troposphere cannot judge the heights.
    pressures = next(
        (a for a in axes if a.unit == "Pa" and 0.6 < a.levels[0].max() / surface_pressure < 1.2),
        None,
    )
    expected = None
    if pressures:
        expected = _SCALE_HEIGHT * np.log(surface_pressure / np.fmax(pressures.levels[0], 1e-3))
    faults: list[str] = []
    for axis in axes:
        if axis.unit == "m":
            axis = _from_the_ground(file, axis, expected)
            if fault := _fault(axis.levels[0], expected):
                faults.append(f"{axis.name}: {fault}")
                continue
        if faults:
            file.warnings.append(f"{file.path}, variable {faults[0]}. {axis.name} is used instead.")
        return axis
    raise file.error(
        f"variable {faults[0]}. It is the axis of {name}", "give heights above the ground."
    )


def _fault(z: np.ndarray, expected: np.ndarray | None) -> str:
    if len(z) > 1 and (z.max() <= 0 or np.median(z) < 0):
        return "its heights lie below the ground"
    if expected is not None:
        low = expected < KEPT_HEIGHT
        if (np.abs(z - expected) > _SLACK + _SLACK_SHARE * np.abs(expected))[low].any():
            return "its heights disagree with the file's pressures"
    return ""


def _from_the_ground(file: Variables, axis: Axis, expected: np.ndarray | None) -> Axis:
    """Less the orography, if the heights count from sea level."""
    if "orog" not in file.variables or not is_convertible(file.units("orog") or "1", "m"):
        return axis
    ground, lowest = file.values("orog", "m").flat[0], axis.levels[0].argmin()
    z = axis.levels[0, lowest]
    if expected is None:
        from_sea = abs(ground) > _LOWEST_LEVEL and -1 <= z - ground <= _LOWEST_LEVEL
    else:
        miss = z - expected[lowest]
        from_sea = abs(miss) > _SLACK / 3 and abs(miss - ground) < abs(miss) / 3
    if not from_sea:
        return axis
    file.warnings.append(
        f"{file.path}: its heights count from sea level. The orography, {ground:g} m, is "
        "subtracted from them."
    )
    return axis._replace(levels=axis.levels - ground)


def _labelled_axes(file: Variables, name: str) -> Iterator[Axis]:
    """Those with a unit that suits their name. Only the first must be without gaps."""
    found = False
    for axis in dict.fromkeys(_possible_axes(file, name)):
        unit = next((u for u in ("m", "Pa") if is_convertible(file.units(axis) or "1", u)), "")
        if (axis.partition("_")[0], unit) in (("zh", "Pa"), ("pa", "m")):
            # The format's own writer labels heights so, where it has made them from pressures.
            if not found:
                file.warnings.append(
                    f"{file.path}, variable {axis}: its unit, {file.units(axis)}, belies its name. "
                    f"It is not used, and the {'pressures' if unit == 'Pa' else 'heights'} are."
                )
        elif unit:
            levels = file.values(axis, unit).reshape(-1, file.variables[name].shape[1])
            if not (found and np.isnan(levels).any()):
                yield Axis(axis, unit, file.without_gaps(axis, levels))
                found = True


def _possible_axes(file: Variables, name: str) -> Iterator[str]:
    """The `coordinates` attribute comes first, since the axis may only number the levels."""
    variable = file.variables[name]
    time, level = variable.dimensions[:2]
    named = str(getattr(variable, "coordinates", "")).split()
    usual = (f"zh_{name}", f"pa_{name}", "zh_forc", "zh", "pa_forc", "pa")
    # An SCM file's forcing names `zh` as its coordinate, but stands on `zh_forc`.
    axes = [*(f"{n}{suffix}" for n in named for suffix in ("_forc", "")), *usual, level]
    for shapes in ([(level,), (time, level)], [("t0", level)]):
        for axis in axes:
            if axis in file.variables and file.variables[axis].dimensions[:2] in shapes:
                yield axis
