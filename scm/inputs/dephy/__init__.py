"""A driver in the DEPHY-SCM common format 1.0, in its DEF or its SCM form."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scm.inputs import forcing
from scm.inputs.dephy import surface, water
from scm.inputs.dephy.air import air_forcing, initial_air
from scm.inputs.dephy.file import TEMPERATURES, Driver
from scm.inputs.formats import open_file
from scm.inputs.variables import numbers

_SWITCH = re.compile(r"(adv|nudging|forc)_(.*)")
_STATE = ("ua", "va", *TEMPERATURES, *water.WATER)
_SWITCHES = {"adv": _STATE, "nudging": _STATE, "forc": ("geo", "wa", "wap", "z", "zh", "p", "pa")}
_OPTICS = {"albedo": "alb", "emissivity": "emis"}


def is_dephy(dataset: Any) -> bool:
    return "start_date" in dataset.ncattrs()


def read_dephy(path: Path, humid: bool, cloudy: bool) -> xr.Dataset:
    """In the form of `scm.inputs.forcing`, with only the forcing that is switched on.

    Unless `humid`, the water is left unread. With `cloudy`, the forcing is that of θl and qt where
    the file has a choice. More attributes say what the file leaves to the model: `asks_for` names
    the processes, and `unknown_surface` gives the switch behind each open part of the surface.
    """
    with open_file(path) as raw:
        file = Driver(raw)
        _check_switches(file)
        radiation = file.word("radiation", ("on", "off", "no", "tend"), "on")
        ground = surface.Surface(file)
        wet = water.holds_water(file)
        q = None
        if humid and (wet or ground.is_saturated_sea):
            file.moisten(water.initial_humidity(file))
            # Vapour changes the heights of pressure levels, so the profile is read again.
            q = water.initial_humidity(file)
            ground.read_moisture(q)
        elif humid and ground.moisture == "none" and ground.thermal != "none":
            file.warnings.append(f"{path} holds no water. The run is dry, with no evaporation.")
        cloudy &= q is not None
        found = air_forcing(file, cloudy, radiation == "tend") | initial_air(file) | ground.found
        if q is not None:
            found |= {"q": q} | water.humidity_forcing(file, q, cloudy)
            found |= water.initial_cloud(file, found["theta"], q) if cloudy else {}
        asked = {
            "moisture": wet or ground.moisture == "none",
            "radiation": radiation == "on",
            "surface_model": "none" in (ground.thermal, ground.wind) or bool(ground.unknown),
        }
        credits = (str(raw.attrs.get(key, "")) for key in ("reference", "author"))
        return forcing.gathered(
            found,
            start=file.start,
            duration=file.duration(),
            surface_pressure=file.surface_pressure,
            **_place(file),
            **_optics(file),
            title=str(raw.attrs.get("title", "")),
            credits="; ".join(filter(None, credits)),
            asks_for={process for process in asked if asked[process]},
            unknown_surface=ground.unknown,
            at_sea=ground.at_sea,
            fixed_sun=file.first_of("sza", "i0"),
            warnings=file.warnings,
        )


def _check_switches(file: Driver) -> None:
    for name in file.raw.attrs:
        if not (switch := _SWITCH.fullmatch(name)) or not (value := file.number(name)):
            continue
        if switch[2] not in _SWITCHES[switch[1]]:
            raise file.error(f"attribute {name}", "this forcing is not known. Set it to 0.")
        if switch[1] == "nudging" and value < 0 and value != -1:
            raise file.error(
                f"attribute {name}", f"{value:g} is not known. Use 0, -1 or a time in seconds."
            )
        if switch[1] != "nudging" and value != 1:
            raise file.error(f"attribute {name}", f"{value:g} is not known. Use 0 or 1.")


def _optics(file: Driver) -> dict[str, float]:
    """Means over the times that have a value."""
    given = {key: file.values(name, "1") for key, name in _OPTICS.items() if name in file.raw}
    known = {key: values for key, values in given.items() if np.isfinite(values).any()}
    return {key: round(float(np.nanmean(values)), 5) for key, values in known.items()}


def _place(file: Driver) -> dict[str, float]:
    """The latitude and longitude, as far as the file gives them."""
    place = {}
    for name, key in {"lat": "latitude", "lon": "longitude"}.items():
        if name in file.raw and len(known := _degrees(file, name)):
            path = np.unwrap(known, period=360)
            place[key] = round(float(path.mean() if path.mean() <= 360 else path.mean() - 360), 5)
            place[key] += 360 * (place[key] < -180)
            if np.ptp(path) > 0 and (name == "lat" or np.ptp(path) > 1):
                file.warnings.append(
                    f"{file.path}: the column moves. It is held at its mean place."
                )
    if file.number("forc_geo") and "latitude" not in place:
        raise file.error("variable lat", "it is missing, but forc_geo calls for it. Add it.")
    return place


def _degrees(file: Driver, name: str) -> np.ndarray:
    values = np.ravel(file.values(name, "deg") if name == "lat" else numbers(file.raw[name]))
    return values[~np.isnan(values)]
