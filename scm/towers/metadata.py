"""Units and descriptions of what the diagnoses and the profile fit give."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from scm.output.variables import COORDINATES, VARIABLES, Variable, global_attributes

_OWN = {
    "stress": ("m2 s-2", "magnitude of the kinematic momentum flux"),
    "theta_gradient": ("K m-1", "gradient of potential temperature"),
    "buoyancy": ("m s-2 K-1", "buoyancy parameter g/theta"),
    "local_obukhov_length": ("m", "Obukhov length of the local fluxes"),
    "local_ustar": ("m s-1", "velocity scale of the local fluxes"),
    "local_theta_star": ("K", "temperature scale of the local fluxes"),
    "zeta": ("1", "height over the local Obukhov length"),
    "phi_m": ("1", "dimensionless shear, in local fluxes"),
    "phi_h": ("1", "dimensionless temperature gradient, in local fluxes"),
    "prandtl": ("1", "turbulent Prandtl number"),
    "flux_richardson": ("1", "flux Richardson number"),
    "mixing_length": ("m", "mixing length for momentum"),
    "heat_mixing_length": ("m", "mixing length for heat"),
    "gradient_length_scale": ("m", "gradient-based length scale"),
    "gradient_velocity_scale": ("m s-1", "gradient-based velocity scale"),
    "gradient_temperature_scale": ("K", "gradient-based temperature scale"),
    "sigma_w_length_scale": ("m", "length scale based on sigma_w"),
    "sigma_w_temperature_scale": ("K", "temperature scale based on sigma_w"),
    "sigma_theta_length_scale": ("m", "length scale based on sigma_theta"),
    "sigma_theta_velocity_scale": ("m s-1", "velocity scale based on sigma_theta"),
    "stress_in_sigma_w_scales": ("1", "stress over U_w^2"),
    "wtheta_in_sigma_w_scales": ("1", "downward heat flux over U_w T_w"),
    "stress_in_sigma_theta_scales": ("1", "stress over U_theta^2"),
    "wtheta_in_sigma_theta_scales": ("1", "downward heat flux over U_theta T_theta"),
    "convective_velocity": ("m s-1", "convective velocity scale"),
    "theta_star": ("K", "temperature scale"),
    "q_star": ("kg kg-1", "humidity scale"),
    "z0": ("m", "roughness length for momentum"),
    "z0h": ("m", "roughness length for heat"),
    "d": ("m", "zero-plane displacement"),
    "heat_flux": ("W m-2", "upward sensible heat flux"),
    "wq": ("m s-1", "upward kinematic flux of specific humidity"),
    "latent_heat_flux": ("W m-2", "upward latent heat flux"),
    "top_zeta": ("1", "(z - d)/L at the highest level fitted"),
    "speed": ("m s-1", "wind speed"),
    "turbulence_intensity": ("1", "turbulence intensity, sigma_u over the wind speed"),
    "q": ("kg kg-1", "specific humidity"),
}
# CF allows no axis of time without an origin.
_UNDATED = {
    "long_name": "time since the start",
    "units": "seconds since 1970-01-01",
    "calendar": "standard",
    "comment": "The observations gave no dates; the origin is nominal. See `elapsed`",
}


def described(name: str, prefix: str = "", **more: Any) -> dict[str, Any]:
    """The attributes of a variable. A `prefix`, such as "measured", goes before its long name."""
    entry = Variable((), *_OWN[name]) if name in _OWN else VARIABLES[name]._replace(comment="")
    if prefix:
        entry = entry._replace(long_name=f"{prefix} {entry.long_name}", standard_name="")
    return entry.attrs | more


def finite(values: Any) -> Any:
    """Division by zero gives no value."""
    return np.where(np.isinf(values), np.nan, values)


def tower_dataset(kind: str, records: xr.Dataset, z: np.ndarray, attrs: Mapping) -> xr.Dataset:
    """An empty result with the records' times."""
    time = records.time.values
    coords: dict[str, tuple] = {}
    if time.dtype.kind == "m":  # the file gave no dates
        seconds = time / np.timedelta64(1, "s")
        coords["time"] = ("time", seconds, COORDINATES["time"] | _UNDATED)
        coords["elapsed"] = ("time", seconds, COORDINATES["elapsed"])
    else:
        start = np.datetime_as_string(time[0], "D")
        encoding = {"units": f"seconds since {start}", "dtype": "float64"}
        coords["time"] = ("time", time, COORDINATES["time"], encoding)
    coords["z"] = ("z", z, COORDINATES["z"] | {"long_name": "height above the ground"})
    common = global_attributes(kind, records.attrs["observations"])
    return xr.Dataset(coords=coords, attrs=common | records.attrs | {**attrs})
