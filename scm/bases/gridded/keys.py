"""The key of a case that each variable of a forcing Dataset gives."""

from typing import Any

import numpy as np
import xarray as xr

from scm.inputs.forcing import Picked, at_start, picked, readable

NUDGING_TIME = 3 * 3600.0  # s, towards a reanalysis
FIELDS = ("u", "v", "theta", "q")
# Without clouds, θl is θ and the total water is vapour.
_CONSERVED = {"theta": "theta_l", "q": "q_total"}
_FORCING = {
    **{name: name for name in ("geostrophic_u", "geostrophic_v", "theta_radiation")},
    **{f"{field}_advection": f"{field}_advection" for field in FIELDS},
    **{f"{field}_target": f"nudging.{field}.target" for field in FIELDS},
    **{f"{field}_nudging_rate": f"nudging.{field}.rate" for field in FIELDS},
    "w": "vertical_velocity",
}
_SURFACE = {
    **{name: name for name in ("heat_flux", "latent_heat_flux", "ustar", "z0h")},
    **{f"surface_{name}": name for name in ("theta", "temperature", "wtheta", "q", "wq")},
    "z0": "z0m",
}


def state(data: xr.Dataset) -> dict[str, Picked]:
    """The wind, θ and, in humid air, q."""
    names = {field: field if field in data else _CONSERVED.get(field) for field in FIELDS}
    return {field: picked(data, name) for field, name in names.items() if name and name in data}


def initial(variable: Picked) -> Picked:
    return variable._replace(time=np.zeros(1), values=at_start(variable)[None])


def air_keys(data: xr.Dataset) -> dict[str, Any]:
    """By dotted key: the dates, the site, the first profiles and their forcing."""
    keys = {key: data.attrs[key] for key in ("start", "duration")}
    site = ("surface_pressure", "latitude", "longitude")
    keys |= {f"site.{key}": data.attrs[key] for key in site if key in data.attrs}
    first = state(data) | ({"tke": picked(data, "tke")} if "tke" in data else {})
    keys |= {f"initial.{name}": initial(variable) for name, variable in first.items()}
    keys |= {f"forcing.{key}": picked(data, name) for name, key in _FORCING.items() if name in data}
    for field in FIELDS:
        attrs = data.variables[f"{field}_target"].attrs if f"{field}_target" in data else {}
        for key in attrs.keys() & {"timescale", "above"}:
            keys[f"forcing.nudging.{field}.{key}"] = attrs[key]
    return keys


def surface_keys(data: xr.Dataset) -> dict[str, Any]:
    """For a file that prescribes all the series that it has."""
    return {f"surface.{key}": picked(data, name) for name, key in _SURFACE.items() if name in data}


def nudged_to_itself(data: xr.Dataset, **more: float) -> dict[str, Any]:
    """Nudging to a reanalysis stands in for the rain and deep convection that made its air."""
    return {
        f"forcing.nudging.{field}.{key}": value
        for field, target in state(data).items()
        for key, value in ({"target": target, "timescale": NUDGING_TIME} | more).items()
    }


def soil(data: xr.Dataset) -> dict[str, np.ndarray] | float | None:
    """`initial.soil_temperature`, if the file gives it."""
    if "soil_temperature" not in data:
        return None
    layers = readable(data, "soil_temperature")
    if len(layers) == 1:
        return float(layers.values[0])
    return {"depth": data.variables[layers.dims[0]].values, "values": layers.values}
