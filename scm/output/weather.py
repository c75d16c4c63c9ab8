"""When a run over land has frost, dew and fog."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from scm.constants import ZERO_CELSIUS

if TYPE_CHECKING:
    import xarray as xr

FOG_VISIBILITY = 1000.0  # m, by the WMO's definition
_LEAST_DEPOSITION = 0.5  # W/m², which is under 0.001 mm of water in an hour

Spell = tuple[float, float]  # its first and last time, in s since the start


def has_land(run: "xr.Dataset") -> bool:
    return "soil_temperature" in run


def weather_spells(run: "xr.Dataset") -> dict[str, list[Spell]]:
    """For each kind of weather that the run can tell of."""
    ground = run.surface_temperature.values - ZERO_CELSIUS
    margins = {}  # positive while the weather lasts
    if (fog := fog_margin(run)) is not None:
        margins["fog"] = fog
    margins["air frost"] = ZERO_CELSIUS - run.temperature_2m.values
    margins["ground frost"] = -ground
    if "latent_heat_flux" in run:
        deposition = -run.latent_heat_flux.values - _LEAST_DEPOSITION
        margins["dew"] = np.minimum(deposition, ground)
        margins["hoar frost"] = np.minimum(deposition, -ground)
    return {name: spells(run.elapsed.values, margin) for name, margin in margins.items()}


def fog_margin(run: Mapping[Any, Any]) -> np.ndarray | None:
    """Positive while there is fog. A run without clouds tells of it by its air's saturation."""
    if "visibility" in run:
        return np.log(FOG_VISIBILITY / np.asarray(run["visibility"]).clip(1, 1e5))
    return np.asarray(run["relative_humidity_2m"]) - 1 if "relative_humidity_2m" in run else None


def spells(times: np.ndarray, margin: np.ndarray) -> list[Spell]:
    """The periods in which `margin` is positive, taking it as linear between the records."""
    inside = margin > 0
    k = np.flatnonzero(inside[1:] != inside[:-1])
    share = np.nan_to_num(margin[k] / (margin[k] - margin[k + 1]), nan=0.5)
    crossings = times[k] + share * (times[k + 1] - times[k])
    edges = np.concatenate([times[:1][inside[:1]], crossings, times[-1:][inside[-1:]]]).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
