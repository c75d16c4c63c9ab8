"""The ERA5 variables that are read: their names in files and on the download form, and units."""

import math
from typing import NamedTuple


class Variable(NamedTuple):
    request: str  # its name in the Climate Data Store, and in Google's copy
    units: str
    aliases: str = ""  # in the older layout, after CDO, or under the names of CMOR
    jump: float = math.inf  # no weather changes it by more in an hour


ON_LEVELS = {
    "z": Variable("geopotential", "m2/s2", jump=1000),
    "zg": Variable("geopotential", "m", "gh geopotential_height", jump=100),
    "t": Variable("temperature", "K", "ta", jump=10),
    "u": Variable("u_component_of_wind", "m/s", "ua", jump=25),
    "v": Variable("v_component_of_wind", "m/s", "va", jump=25),
    "q": Variable("specific_humidity", "kg/kg", "hus qv", jump=0.01),
    "r": Variable("relative_humidity", "1"),
    "w": Variable("vertical_velocity", "Pa/s", "wap"),
    "clwc": Variable("specific_cloud_liquid_water_content", "kg/kg"),
}
# A unit of "" is not checked: ECMWF writes "(0 - 1)", "~" and "m of water equivalent".
AT_SURFACE = {
    "orography": Variable("geopotential", "m2/s2", "z geopotential_at_surface"),
    "sp": Variable("surface_pressure", "Pa", "ps", jump=1500),
    "t2m": Variable("2m_temperature", "K", "2t", jump=12),
    "d2m": Variable("2m_dewpoint_temperature", "K", "2d", jump=18),
    "u10": Variable("10m_u_component_of_wind", "m/s", "10u", jump=20),
    "v10": Variable("10m_v_component_of_wind", "m/s", "10v", jump=20),
    "lsm": Variable("land_sea_mask", ""),
    "skt": Variable("skin_temperature", "K", jump=20),
    "sst": Variable("sea_surface_temperature", "K", jump=5),
    "fsr": Variable("forecast_surface_roughness", "m"),
    "flsr": Variable("forecast_logarithm_of_surface_roughness_for_heat", ""),
    "fal": Variable("forecast_albedo", ""),
    "sd": Variable("snow_depth", ""),
    **{f"stl{n}": Variable(f"soil_temperature_level_{n}", "K") for n in range(1, 5)},
    # Sums over the hour that ends at their time.
    "sshf": Variable("surface_sensible_heat_flux", "J/m2"),
    "slhf": Variable("surface_latent_heat_flux", "J/m2"),
    "ssrd": Variable("surface_solar_radiation_downwards", "J/m2"),
    "strd": Variable("surface_thermal_radiation_downwards", "J/m2"),
    "tp": Variable("total_precipitation", "m"),
    # Means over that hour.
    "avg_ishf": Variable("mean_surface_sensible_heat_flux", "W/m2", "msshf"),
    "avg_slhtf": Variable("mean_surface_latent_heat_flux", "W/m2", "mslhf"),
    "avg_sdswrf": Variable("mean_surface_downward_short_wave_radiation_flux", "W/m2", "msdwswrf"),
    "avg_sdlwrf": Variable("mean_surface_downward_long_wave_radiation_flux", "W/m2", "msdwlwrf"),
    "avg_tprate": Variable("mean_total_precipitation_rate", "kg/m2/s", "mtpr"),
    # Values at their time.
    "ishf": Variable("instantaneous_surface_sensible_heat_flux", "W/m2"),
    "ie": Variable("instantaneous_moisture_flux", "kg/m2/s"),
}
VARIABLES = ON_LEVELS | AT_SURFACE
UNCHANGING = ("orography", "lsm")
SUMS = ("sshf", "slhf", "ssrd", "strd", "tp")
HOURLY = (*SUMS, *(name for name in AT_SURFACE if name.startswith("avg_")))

AXES = {
    "time": ("valid_time", "time"),
    "level": ("pressure_level", "level", "isobaricInhPa", "plev", "lev"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon"),
}
# ERA5's levels in the troposphere, in hPa.
LEVELS = (*range(1000, 749, -25), *range(700, 249, -50), *range(225, 99, -25))


def download(*names: str) -> str:
    """The words that name these variables on the download form."""
    kind = "pressure" if names[0] in ON_LEVELS else "single"
    return f"{', '.join(VARIABLES[name].request for name in names)} on {kind} levels"
