"""A grid for a file that gives none."""

import math
from typing import Any

import numpy as np

from scm.bases.case_draft import KEPT_HEIGHT, CaseDraft
from scm.bases.gridded.variables import Field
from scm.bases.hydrostatic import Atmosphere
from scm.case.varying import corners, sample
from scm.case.varying_keys import largest_value
from scm.constants import GRAVITY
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
_ENTRAINMENT = 1.4  # the mixed layer's heat gain over the surface's share of it


def complete_grid(
    draft: CaseDraft, atmosphere: Atmosphere, fields: dict[str, Any], depth: float | None = None
) -> None:
    """Fill in what the user has left open. `top` with `levels` is a whole grid, and so uniform.

    `depth` is that of the deepest boundary layer in m, in place of the estimate from `fields`.
    """
    given = [key for key in ("top", "levels", "faces") if draft.given(f"grid.{key}") is not None]
    if "faces" in given or len(given) == 2:
        return
    # A tendency that has fallen to zero stays so above its last level.
    profiles = [*fields["initial"].values()] + [
        field
        for key, field in fields["forcing"].items()
        if key.startswith("geostrophic")
        or not isinstance(field, Field)
        or field.values[:, -1].any()
    ]
    ends = [f.z[-1] for f in profiles if isinstance(f, Field) and f.z is not None]
    depth = depth or deepest_layer(atmosphere, _with_users_surface(draft, fields))
    if draft.given("surface.land") and not fields["surface"].keys() & {"wtheta", "heat_flux"}:
        depth = max(depth, _DEEPEST_OVER_LAND)
    wanted = 100 * math.ceil((depth + min(_HEADROOM * depth, _MOST_HEADROOM)) / 100)
    cloudy = bool(draft.keys_of("clouds"))
    wanted, levels = (max(wanted, _CUMULUS_TOP), _CLOUDY_LEVELS) if cloudy else (wanted, _LEVELS)
    draft.set_default("grid.top", float(min(wanted, KEPT_HEIGHT, *ends)))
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


def _with_users_surface(draft: CaseDraft, fields: dict[str, Any]) -> dict[str, Any]:
    """`fields` with the heating that the case ends with. Under land, the file's is the guess."""
    for key in ("theta", "temperature", "wtheta", "heat_flux"):
        if (series := draft.value(f"surface.{key}")) is not None:
            time = corners([series], fields["duration"])
            values = np.broadcast_to(sample(series, time, np.zeros(1)), (len(time), 1))
            return fields | {"surface": {key: Field(key, time, None, values)}}
    return fields


def deepest_layer(atmosphere: Atmosphere, fields: dict[str, Any]) -> float:
    """Where the bulk Richardson number above the warmest mixed layer becomes critical, in m."""
    spacing = 10.0
    z = np.arange(spacing, KEPT_HEIGHT, spacing)
    theta = np.maximum.accumulate(np.interp(z, atmosphere.z, atmosphere.theta))
    surface, pressure = fields["surface"], fields["site"]["surface_pressure"]
    warmest = theta[0]
    # Radiation cools the air, and so in effect warms a surface whose temperature is held.
    cooling = _CLEAR_SKY_COOLING * fields["duration"] if fields.get("radiation") else 0.0
    for key, scale in {"theta": 1.0, "temperature": exner(pressure)}.items():
        if key in surface:
            warmest = max(warmest, np.nan_to_num(surface[key].values).max() / scale + cooling)
    for key, scale in {
        "wtheta": 1.0,
        "heat_flux": heat_flux_per_wtheta(pressure, theta[0]),
    }.items():
        if key in surface:
            upward = np.fmax(surface[key].values[:, 0] / scale, 0)
            times = np.linspace(0, fields["duration"], 1000)
            flux = upward if len(upward) == 1 else np.interp(times, surface[key].time, upward)
            needed = theta * z - np.cumsum(theta) * spacing  # to mix the column up to z
            warmest = np.interp(_ENTRAINMENT * flux.mean() * fields["duration"], needed, theta)
    speed = np.hypot(
        *(
            np.fmax(
                _fastest(fields["initial"][wind], z),
                _fastest(fields["forcing"].get(f"geostrophic_{wind}"), z),
            )
            for wind in "uv"
        )
    )
    beyond = GRAVITY / theta * (theta - warmest) * z > _CRITICAL_RI * np.fmax(speed, 2.0) ** 2
    return float(z[beyond.argmax()] if beyond.any() else z[-1])


def _fastest(wind: Field | None, z: np.ndarray) -> Any:
    if wind is None:
        return 0.0
    fastest = np.abs(wind.values).max(axis=0)
    return fastest if wind.z is None else np.interp(z, wind.z, fastest)
