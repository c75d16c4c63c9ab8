"""A DEPHY-SCM driver (common format 1.0, DEF or SCM) as a case. See docs/inputs.md."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from scm.bases.case_draft import CaseDraft
from scm.bases.dephy import water
from scm.bases.dephy.air import air_forcing, initial_air
from scm.bases.dephy.file import TEMPERATURES, DephyFile
from scm.bases.dephy.surface import Surface
from scm.bases.gridded.grid import complete_grid
from scm.bases.gridded.physics import Default, complete_physics
from scm.bases.gridded.tables import Tables

_SWITCH = re.compile(r"(adv|nudging|forc)_(.*)")
_STATE = ("ua", "va", *TEMPERATURES, *water.WATER)
_SWITCHES = {"adv": _STATE, "nudging": _STATE, "forc": ("geo", "wa", "wap", "z", "zh", "p", "pa")}
_SKY = Default("clear_sky")  # it becomes all_sky with clouds
_OPTICS = {"alb": "albedo", "emis": "emissivity"}


def is_dephy(dataset: Any) -> bool:
    return "start_date" in dataset.ncattrs()


def read_dephy(path: Path, dataset: Any, ignored: set[str]) -> CaseDraft:
    file = DephyFile(path, dataset)
    _check_switches(file)
    radiation = file.word("radiation", ("on", "off", "no", "tend"), "on")
    surface = Surface(file)
    wet = water.holds_water(file)
    asked = {
        "moisture": wet or surface.moisture == "none",
        "radiation": radiation == "on",
        "surface_model": "none" in (surface.thermal, surface.wind),
    }
    q = None
    if "moisture" not in ignored and (wet or surface.is_saturated_sea):
        file.moisten(water.initial_humidity(file))
        q = water.initial_humidity(file)  # again, now that its pressures have their true heights
        surface.read_moisture(q)
    elif "moisture" not in ignored and asked["moisture"] and surface.thermal != "none":
        file.warnings.append(f"{path} holds no water. The run is dry, with no evaporation.")
    asked["surface_model"] |= bool(surface.open)
    file.cloudy = q is not None and "clouds" not in ignored
    forcing, air = air_forcing(file, radiation == "tend"), initial_air(file)
    cloud = water.initial_cloud(file, air["theta"], q) if q and file.cloudy else None
    place = _place(file)
    credits = (str(file.attributes.get(key, "")) for key in ("reference", "author"))
    fields = {
        "name": path.stem.removesuffix("_driver"),
        "description": str(file.attributes.get("title", "")) or None,
        "source": "; ".join(filter(None, credits)) or None,
        "start": file.start,
        "duration": file.duration,
        "site": {"surface_pressure": file.surface_pressure} | _rotation(file, place),
        "initial": air | {"q": q},
        "forcing": water.humidity_forcing(file, forcing, q) if q else forcing,
        "surface": surface.keys,
        "radiation": _SKY if asked["radiation"] and "radiation" not in ignored else None,
    }
    optics = {
        key: _mean(file, name, "1") for name, key in _OPTICS.items() if name in file.variables
    }
    fixed_sun = file.first_of("sza", "i0")
    draft = CaseDraft(str(path), {}, files=(path,), warnings=file.warnings, tke_from_file=True)
    draft.left_out = {process for process in ignored if asked.get(process)}
    draft.places["duration"] = f"{path}, attribute end_date"
    tables = Tables(draft, fields)

    def complete(draft: CaseDraft) -> None:
        surface.refuse_what_is_open(draft)
        surface.link_temperature_to_flux(draft, tables)
        _complete_radiation(draft, place, optics)
        complete_physics(draft)
        if cloud:
            tables.start_with_cloud(*cloud)
        if fields["radiation"] and _sky(draft) == "clear_sky":
            draft.warnings.append(
                f"{path} asks for radiation, and gets clear_sky, which has no clouds. "
                "To run without, give --ignore radiation."
            )
        if fields["radiation"] and fixed_sun and _sky(draft):
            draft.warnings.append(f"{path}: its {fixed_sun} is not used. The sun follows the date.")
        complete_grid(draft, file.dry_atmosphere, fields)
        tables.fit()

    draft.complete = complete
    return draft


def _check_switches(file: DephyFile) -> None:
    for name in file.attributes:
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


def _mean(file: DephyFile, name: str, units: str) -> float | None:
    """Over the times that have a value."""
    values = file.values(name, units)
    return round(float(np.nanmean(values)), 5) if np.isfinite(values).any() else None


def _place(file: DephyFile) -> dict[str, float]:
    """The latitude and longitude, as far as the file gives them."""
    place = {}
    for name, key in {"lat": "latitude", "lon": "longitude"}.items():
        if name in file.variables and len(known := _degrees(file, name)):
            path = np.unwrap(known, period=360)
            place[key] = round(float(path.mean() if path.mean() <= 360 else path.mean() - 360), 5)
            place[key] += 360 * (place[key] < -180)
            if np.ptp(path) > 0 and (name == "lat" or np.ptp(path) > 1):
                file.warnings.append(
                    f"{file.path}: the column moves. It is held at its mean place."
                )
    return place


def _degrees(file: DephyFile, name: str) -> np.ndarray:
    values = (file.values(name, "deg") if name == "lat" else file.raw(name)).ravel()
    return values[~np.isnan(values)]


def _rotation(file: DephyFile, place: dict[str, float]) -> dict[str, float]:
    if not file.number("forc_geo"):  # rotation with no pressure gradient would only spin the wind
        return {"coriolis": 0.0}
    if "latitude" not in place:
        raise file.error("variable lat", "it is missing, but forc_geo calls for it. Add it.")
    return {"latitude": place["latitude"]}


def _sky(draft: CaseDraft) -> str | None:
    """The scheme that works out the radiation of the whole atmosphere, if the case has one."""
    given = draft.given("radiation.scheme") or draft.given("radiation")
    return given if given in ("clear_sky", "all_sky") else None


def _complete_radiation(draft: CaseDraft, place: dict[str, float], optics: dict[str, Any]) -> None:
    """What the file knows of its site, for the radiation and the land that the case ends with."""
    has_land = draft.given("surface.land") is not None
    if has_land and "radiation" not in draft.ignored:
        draft.set_default("radiation", _SKY)
    if _sky(draft):
        for key, value in place.items():
            draft.set_default(f"site.{key}", value)
    if has_land or _sky(draft):
        for key, value in optics.items():
            draft.set_default(f"surface.land.{key}" if has_land else f"radiation.{key}", value)
