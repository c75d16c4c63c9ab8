"""A grid for a file that gives none."""

import math
from typing import Any

import numpy as np

from scm.bases.case_draft import KEPT_HEIGHT, CaseDraft
from scm.case.varying import corners, sample
from scm.case.varying_keys import largest_value
from scm.constants import GRAVITY
from scm.inputs.forcing import Picked
from scm.thermodynamics import exner, heat_flux_per_wtheta

_LEVELS, _CLOUDY_LEVELS = 128, 192  # a cloud's top is sharp, and high up
_CUMULUS_TOP = 4000  # m
_FINEST = 1.0  # m
_CELL_PER_ROUGHNESS = 20
# The lid stands this far above a generous estimate of the deepest boundary layer.
_HEADROOM, _MOST_HEADROOM = 1.5, 1200.0  # as a share of it, and in m
_DEEPEST_OVER_LAND = 2000.0  # m, where no flux is known beforehand
_CLEAR_SKY_COOLING = 2 / 86400  # K/s
_CRITICAL_RI = 0.25
_HEATING = ("surface.theta", "surface.temperature", "surface.wtheta", "surface.heat_flux")
_ENTRAINMENT = 1.4  # the mixed layer's heat gain over the surface's share of it


def complete_grid(draft: CaseDraft, keys: dict[str, Any], depth: float | None) -> None:
    """Fill in what the user has left open. `top` with `levels` is a whole grid, and so uniform.

    `depth` is the deepest boundary layer's in m, in place of the estimate from the file's `keys`.
    """
    given = [key for key in ("top", "levels", "faces") if draft.given(f"grid.{key}") is not None]
    if "faces" in given or len(given) == 2:
        return
    depth = depth or deepest_layer(_with_users_heating(draft, keys))
    if draft.given("surface.land") and keys.keys().isdisjoint(_HEATING[2:]):
        depth = max(depth, _DEEPEST_OVER_LAND)
    wanted = 100 * math.ceil((depth + min(_HEADROOM * depth, _MOST_HEADROOM)) / 100)
    cloudy = bool(draft.keys_of("clouds"))
    wanted, levels = (max(wanted, _CUMULUS_TOP), _CLOUDY_LEVELS) if cloudy else (wanted, _LEVELS)
    draft.set_default("grid.top", float(min(wanted, KEPT_HEIGHT, *_ends(keys))))
    top = draft.value("grid.top") or KEPT_HEIGHT
    lengths = [draft.value(f"surface.{key}") or 0.0 for key in ("z0m", "z0h")]
    roughness = max(
        largest_value(length, draft.value("duration") or 1.0)
        for length in lengths
        if not isinstance(length, str)
    )
    first = draft.value("grid.first_spacing") or max(_FINEST, _CELL_PER_ROUGHNESS * roughness)
    draft.set_default("grid.levels", max(min(levels, int(top / first)), 2))
    if first < top / (draft.value("grid.levels") or levels):
        draft.set_default("grid.first_spacing", round(first, 3))


def _ends(keys: dict[str, Any]) -> list[float]:
    """The heights at which the file's profiles end. A tendency that has fallen to 0 goes on."""
    return [
        float(value.z[-1])
        for key, value in keys.items()
        if isinstance(value, Picked) and len(value.z) > 1 and "nudging" not in key
        if key.startswith(("initial", "forcing.geostrophic")) or value.values[:, -1].any()
    ]


def _with_users_heating(draft: CaseDraft, keys: dict[str, Any]) -> dict[str, Any]:
    """`keys` with the heating that the case ends with. Under land, the file's is the guess."""
    for key in _HEATING:
        if (given := draft.value(key)) is not None:
            time = corners([given], keys["duration"])
            values = np.broadcast_to(sample(given, time, np.zeros(1)), (len(time), 1))
            others = {other: keys[other] for other in keys.keys() - _HEATING}
            return others | {key: Picked(key, values[:, 0], time)}
    return keys


def deepest_layer(keys: dict[str, Any]) -> float:
    """Where the bulk Richardson number above the warmest mixed layer becomes critical, in m."""
    spacing = 10.0
    z = np.arange(spacing, KEPT_HEIGHT, spacing)
    first = keys["initial.theta"]
    known = ~np.isnan(first.values[0])
    theta = np.maximum.accumulate(np.interp(z, first.z[known], first.values[0, known]))
    pressure, duration = keys["site.surface_pressure"], keys["duration"]
    warmest = theta[0]
    # Radiation cools the air, and so in effect warms a surface whose temperature is held.
    cooling = _CLEAR_SKY_COOLING * duration if keys.get("radiation.scheme") else 0.0
    for key, scale in {"surface.theta": 1.0, "surface.temperature": exner(pressure)}.items():
        if key in keys:
            warmest = max(warmest, np.nan_to_num(keys[key].values).max() / scale + cooling)
    for key, scale in {
        "surface.wtheta": 1.0,
        "surface.heat_flux": heat_flux_per_wtheta(pressure, theta[0]),
    }.items():
        if key in keys:
            upward = np.fmax(keys[key].values / scale, 0)
            flux = np.interp(np.linspace(0, duration, 1000), keys[key].time, upward)
            needed = theta * z - np.cumsum(theta) * spacing  # to mix the column up to z
            warmest = np.interp(_ENTRAINMENT * flux.mean() * duration, needed, theta)
    speed = np.hypot(_fastest(keys, "u", z), _fastest(keys, "v", z))
    beyond = GRAVITY / theta * (theta - warmest) * z > _CRITICAL_RI * np.fmax(speed, 2.0) ** 2
    return float(z[beyond.argmax()] if beyond.any() else z[-1])


def _fastest(keys: dict[str, Any], part: str, z: np.ndarray) -> np.ndarray:
    """The largest size of one part of the initial or the geostrophic wind, at each height."""
    winds = [keys[key] for key in (f"initial.{part}", f"forcing.geostrophic_{part}") if key in keys]
    return np.fmax.reduce([np.interp(z, wind.z, np.abs(wind.values).max(axis=0)) for wind in winds])
