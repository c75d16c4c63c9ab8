"""ERA5's forcing of one column, as the LS2D package (van Stratum et al. 2023) writes it."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scm.constants import EARTH_ROTATION, LATENT_HEAT
from scm.inputs import forcing
from scm.inputs.formats import open_file
from scm.inputs.variables import in_si
from scm.quantities import quantity

# The file's name for each quantity.
_PROFILES = {
    **{"u": "u", "v": "v", "theta_l": "thl"},
    **{"u_advection": "dtu_advec", "v_advection": "dtv_advec", "theta_advection": "dtthl_advec"},
    **{"geostrophic_u": "ug", "geostrophic_v": "vg", "w": "wls"},
}
_WATER = {"q_total": "qt", "q_advection": "dtqt_advec"}
_OPTIONAL_SERIES = {"z0": "z0m", "z0h": "z0h", "sea_temperature": "sst"}


def is_ls2d(dataset: Any) -> bool:
    return {"thl", "dtthl_advec", "z", "time"} <= dataset.variables.keys()


def read_ls2d(path: Path, humid: bool) -> xr.Dataset:
    """In the form of `scm.inputs.forcing`. Unless `humid`, its water is left unread."""
    with open_file(path) as raw:
        if len(dates := forcing.dates_of(raw["time"])) < 2:
            raise forcing.fault(raw, "variable time", "it needs two dates or more. Write it again.")
        start = dates[0].astype("datetime64[s]").item()
        time = forcing.times_of(raw["time"], start)
        found = _profiles(raw, time, _PROFILES | (_WATER if humid else {}))
        names = {name: own for name, own in _OPTIONAL_SERIES.items() if own in raw}
        names |= {"surface_pressure": "ps", "surface_wtheta": "wth"}
        for name, own in (names | ({"surface_wq": "wq"} if humid else {})).items():
            found[name] = forcing.read_series(forcing.needed(raw, own), quantity(name).units, start)
        pressure = forcing.without_gaps(raw["ps"], found.pop("surface_pressure").values)
        forcing.without_gaps(raw["thl"], found["theta_l"].values[0])
        if humid:
            found["q_total"] = forcing.without_noise_below_zero(found["q_total"])
            if _has_mass_flux(raw):
                found["latent_heat_flux"] = LATENT_HEAT * found.pop("surface_wq")
        return forcing.gathered(
            found | {"soil_temperature": _soil(raw)},
            start=start,
            duration=float(time[-1]),
            surface_pressure=float(pressure[0]),
            warnings=[],
            **_place(raw),
        )


def _profiles(raw: xr.Dataset, time: np.ndarray, names: dict[str, str]) -> dict[str, xr.DataArray]:
    z = forcing.without_gaps(raw["z"], in_si(raw["z"], "m", required=True))
    if z.ndim != 1 or len(z) < 2 or (np.diff(z) <= 0).any():
        raise forcing.fault(raw, "variable z", "its heights do not rise. Put them in order.")
    # An LES's lowest level may be above ours. LS2D itself holds ERA5's down to the ground.
    added = int(z[0] > 0)
    found = {}
    for name, own in names.items():
        if forcing.needed(raw, own).dims != ("time", "z"):
            problem = "its axes should be (time, z). Correct them."
            raise forcing.fault(raw, f"variable {own}", problem)
        values = in_si(raw[own], quantity(name).units, required=True)
        values = np.pad(values, ((0, 0), (added, 0)), "edge")
        found[name] = forcing.profile(own, time, np.pad(z, (added, 0)), values)
    return found


def _has_mass_flux(raw: xr.Dataset) -> bool:
    """Whether `wq` is ERA5's evaporation in kg/m²/s, although it is labelled as kinematic.

    It is so in LS2D's source from 0.9.0 to 1.0.16. The later reader of Google's copy of ERA5
    divides by the density, and names that copy in the attribute `source`.
    """
    return "ARCO" not in str(raw.attrs.get("source", ""))


def _place(raw: xr.Dataset) -> dict[str, float]:
    """Early versions of LS2D give only f."""
    names = {"latitude": "central_lat", "longitude": "central_lon"}
    place = {key: forcing.attribute(raw, own) for key, own in names.items() if own in raw.attrs}
    if "latitude" not in place and "fc" in raw.attrs:
        sine = forcing.attribute(raw, "fc") / (2 * EARTH_ROTATION)
        if abs(sine) <= 1:
            place["latitude"] = round(math.degrees(math.asin(sine)), 3)
    return place


def _soil(raw: xr.Dataset) -> xr.DataArray | None:
    """At the start."""
    if "t_soil" not in raw or "zs" not in raw or raw["t_soil"].shape[1:] != raw["zs"].shape:
        return None
    depth, temperature = np.abs(in_si(raw["zs"], "m")), in_si(raw["t_soil"], "K")[0]
    return xr.DataArray(temperature, {"depth": depth}, ("depth",), "t_soil").sortby("depth")
