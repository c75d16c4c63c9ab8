"""ERA5's single levels at a place, under the catalogue's names and with its signs.

Each sum over an hour becomes a flux at that hour's middle, which keeps the daily totals. ECMWF
describes the sums at https://confluence.ecmwf.int/pages/viewpage.action?pageId=197702790.
"""

import numpy as np
import xarray as xr

from scm.constants import LATENT_HEAT
from scm.errors import InputError
from scm.inputs.era5.joining import at_place
from scm.inputs.era5.names import HOURLY
from scm.inputs.era5.span import Span
from scm.inputs.forcing import HOUR, at_start, series, unreadable

# For each quantity, the variables that can give it, best first, with the factor that they need.
# ECMWF counts every flux as positive downward.
_SOURCES = {
    "heat_flux": {"sshf": -1 / HOUR, "avg_ishf": -1.0, "ishf": -1.0},
    "latent_heat_flux": {"slhf": -1 / HOUR, "avg_slhtf": -1.0, "ie": -LATENT_HEAT},
    "shortwave_down": {"ssrd": 1 / HOUR, "avg_sdswrf": 1.0},
    "longwave_down": {"strd": 1 / HOUR, "avg_sdlwrf": 1.0},
    "precipitation": {"tp": 1 / HOUR, "avg_tprate": 1e-3},
    "surface_temperature": {"skt": 1.0},
    "sea_temperature": {"sst": 1.0},
    "temperature_2m": {"t2m": 1.0},
    "land_fraction": {"lsm": 1.0},
    "snow_water": {"sd": 1.0},
    "albedo": {"fal": 1.0},
    "z0": {"fsr": 1.0},
    "z0h": {"flsr": 1.0},
}
_SOIL_DEPTHS = {"stl1": 0.035, "stl2": 0.175, "stl3": 0.64, "stl4": 1.945}  # m, each layer's middle


def ground_series(raw: xr.Dataset, centre: int, span: Span) -> dict[str, xr.DataArray]:
    """The quantities that the files give, each from the first of its sources that can be read."""
    found: dict[str, xr.DataArray] = {}
    for quantity, factors in _SOURCES.items():
        for name in (name for name in factors if name in raw):
            try:
                given = at_place(raw, name, centre, span)
                found[quantity] = _converted(quantity, given, factors[name])
                break
            except InputError as error:
                found.setdefault(quantity, unreadable(error))
    # ERA5 has no sea's temperature over land.
    if "sea_temperature" in found and raw.sst.ndim and raw.sst[..., centre].isnull().all():
        del found["sea_temperature"]
    if layers := [name for name in _SOIL_DEPTHS if name in raw]:
        try:
            values = [round(float(at_start(at_place(raw, k, centre, span))), 2) for k in layers]
            depth = [_SOIL_DEPTHS[name] for name in layers]
            found["soil_temperature"] = xr.DataArray(values, {"depth": depth}, "depth", layers[0])
        except InputError as error:
            found["soil_temperature"] = unreadable(error)
    return found


def _converted(quantity: str, given: xr.DataArray, factor: float) -> xr.DataArray:
    time, values = given.time.values, given.values * factor + 0.0
    if given.name == "flsr":
        values = np.exp(values)
    if quantity in ("shortwave_down", "precipitation"):  # packing leaves zeros a little negative
        values = np.maximum(values, 0.0)
    if given.name in HOURLY:  # stamped at its hour's end, and placed at its middle here
        time, values = np.append(time - HOUR / 2, time[-1]), np.append(values, values[-1])
    return series(given.name, time, values)
