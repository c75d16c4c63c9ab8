"""The air of a case from a mast: its first profiles, the wind that drives it, and what is above."""

from typing import Any, NamedTuple

import numpy as np

from scm.bases.mast.window import Window
from scm.thermodynamics import (
    hydrostatic_exner,
    pressure_from_exner,
    saturation_humidity,
)

# These were chosen with the scores of CASES-99 and Cabauw known: see docs/nights.md.
NUDGING_TIME = 900.0  # s
REACH = 50.0  # m above the mast, for which its top gradients go on
TOP_WEIGHTING = 3  # the power of height that weights a sensor's error in those gradients
LAPSE_ALOFT = 5e-3  # K/m in θ above that
_MOISTEST_ALOFT = 0.8  # relative humidity; a mast does not show a cloud above it


class Column(NamedTuple):
    """One quantity from the ground to the model top."""

    z: np.ndarray
    values: np.ndarray  # on (time, z)
    lowest: float  # the heights of the lowest and the highest sensor that work
    highest: float

    def at(self, height: float) -> np.ndarray:
        """Its series at a height above the ground, linear in ln z."""
        logs = np.log(self.z[1:])
        return np.array([np.interp(np.log(height), logs, row[1:]) for row in self.values])


def wind_columns(window: Window, lid: float, z0m: float) -> dict[str, Column]:
    """u and v. They fall logarithmically below the mast."""
    columns, (z, speed) = {}, working_levels(window, "speed")
    angle = _wind_angle(window, z)
    for name, values in {"u": speed * np.cos(angle), "v": speed * np.sin(angle)}.items():
        rise = _top_gradient(z, values) * _reach(z)
        columns[name] = _column(z, values, 0.0, z0m, [rise, rise], lid)
    return columns


def _wind_angle(window: Window, z: np.ndarray) -> np.ndarray:
    """From the east, on (time, z). A level with no vane takes the direction of those around it."""
    (vanes, u), (_, v) = window.profile("u"), window.profile("v")
    if not len(vanes):
        return np.zeros((len(window.time), len(z)))
    return np.array([np.interp(z, vanes, row) for row in np.unwrap(np.arctan2(v, u), axis=1)])


def theta_column(window: Window, lid: float, z0h: float) -> Column:
    z, values = working_levels(window, "theta")
    # Unstable air that went on above the mast would overturn without end.
    rise = np.maximum(_top_gradient(z, values), 0.0) * _reach(z)
    at_lid = rise + LAPSE_ALOFT * max(lid - z[-1] - _reach(z), 0.0)
    skin = window.series("surface_theta")
    return _column(z, values, values[:, 0] if skin is None else skin, z0h, [rise, at_lid], lid)


def humidity_column(window: Window, theta: Column) -> Column:
    """On the heights of θ. It is never supersaturated, though hygrometers read up to 103 %."""
    z, measured = window.profile("q")
    if not len(z):
        raise window.gap_refusal("the humidity")
    ratio = hydrostatic_exner(theta.z, theta.values, window.pressure)
    saturated = saturation_humidity(theta.values * ratio, pressure_from_exner(ratio))[0]
    limit = saturated * np.where(theta.z > theta.highest, _MOISTEST_ALOFT, 1.0)
    values = np.array([np.interp(theta.z, z, row) for row in measured])
    return Column(theta.z, np.clip(values, 0.0, limit), z[0], theta.highest)


def air_keys(
    window: Window, columns: dict[str, Column], faces: np.ndarray, held_at: float | None
) -> dict[str, Any]:
    """The sections `initial` and `forcing`. By default the wind is held at the mast's top."""
    held_at = held_at or float(columns["u"].highest)
    initial = {name: {"z": each.z, "values": each.values[0]} for name, each in columns.items()}
    nudging = {
        name: {
            "target": window.table(each.values) | {"z": each.z},
            "timescale": NUDGING_TIME,
            "above": each.highest,
        }
        for name, each in columns.items()
    }
    held, centres = {}, (faces[1:] + faces[:-1]) / 2
    for name in "uv":
        target, first = columns[name].at(held_at), initial[name]
        held[name] = window.table(target)
        # The grid rounds off a bend in the profile, but the run must start on its target.
        on_grid = np.interp(held_at, centres, np.interp(centres, first["z"], first["values"]))
        first["values"] = first["values"] + target[0] - on_grid
    forcing = {"target_wind": {"z": held_at} | held, "nudging": nudging}
    return {"initial": initial, "forcing": forcing}


def working_levels(window: Window, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The heights and values of `speed` or `theta`, if enough of the mast is left to run on."""
    (z, values), what = window.profile(name), "wind" if name == "speed" else "temperature"
    if len(z) < 2:
        raise window.gap_refusal(f"the {what}{' at every height but one' * len(z)}")
    if z[-1] < window.record.attrs[f"highest_{name}"] / 2:
        raise window.gap_refusal(f"the {what} above {z[-1]:g} m")
    return z, values


def _reach(z: np.ndarray) -> float:
    """A short mast's gradients are those of the surface layer, which soon weaken."""
    return min(REACH, z[-1])


def _top_gradient(z: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A line fitted mostly to the top third. The highest two sensors alone would be too noisy."""
    return np.polyfit(z, values.T, 1, w=(z / z[-1]) ** TOP_WEIGHTING)[0]


def _column(
    z: np.ndarray,
    values: np.ndarray,
    at_ground: np.ndarray | float,
    roughness: float,
    rises: list[np.ndarray],
    lid: float,
) -> Column:
    """The measured levels, with more below and above. `rises` are at the reach and at the lid."""
    share = np.linspace(0.0, 1.0, 5)[1:-1]
    roughness = min(roughness, z[0] / 2)
    low = roughness * (z[0] / roughness) ** share
    below = [at_ground + part * (values[:, 0] - at_ground) for part in (0.0, *share)]
    high = z[-1] + _reach(z)
    heights = np.concatenate([[0.0], low, z, [high, max(lid, high + 1)]])
    above = [values[:, -1] + rise for rise in rises]
    return Column(heights, np.column_stack([*below, values, *above]), z[0], z[-1])
