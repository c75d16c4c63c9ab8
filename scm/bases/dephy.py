"""A DEPHY driver as a case. docs/inputs.md gives the rules."""

import numpy as np
import xarray as xr

from scm.bases import gridded
from scm.bases.case_draft import BaseFiles, CaseDraft
from scm.bases.gridded.keys import air_keys, surface_keys
from scm.bases.gridded.tables import Tables
from scm.case.surface import CHARNOCK
from scm.errors import InputError
from scm.inputs.dephy import read_dephy
from scm.inputs.forcing import picked

_TEMPERATURES = ("surface.theta", "surface.temperature")
_SHORT_GRASS = {"z0m": 0.03, "z0h": 0.003}  # m
_LAND = "surface.land=grass (or bare_soil, snow; initial.soil_temperature is optional)"
# For what a file leaves to a model: the keys that supply it, and how to set them.
_REMEDIES = {
    "heat": (
        ("land", "theta", "temperature", "wtheta", "heat_flux"),
        f"{_LAND}, or prescribe surface.temperature or surface.heat_flux",
    ),
    "roughness": (("land", "z0m", "ustar", "no_slip"), "surface.z0m, the roughness length in m"),
    "evaporation": (
        ("land", "wq", "latent_heat_flux", "q"),
        f"surface.latent_heat_flux (0 for none), surface.wq or surface.q, or {_LAND}",
    ),
}


def dephy_case(base: BaseFiles, draft: CaseDraft) -> None:
    path, ignored = base.paths[0], draft.ignored
    data = draft.read(read_dephy, path, "moisture" not in ignored, "clouds" not in ignored)
    radiant = "radiation" in data.attrs["asks_for"] - ignored
    keys = {
        "name": path.stem.removesuffix("_driver"),
        "description": data.attrs["title"] or None,
        "source": data.attrs["credits"] or None,
        **air_keys(data),
        **surface_keys(data),
        "site.longitude": None,  # only the sun needs it
        "radiation.scheme": "clear_sky" if radiant else None,
    }
    if "geostrophic_u" not in data:  # rotation with no pressure gradient would only spin the wind
        keys |= {"site.latitude": None, "site.coriolis": 0.0}
    if not keys.keys().isdisjoint(_TEMPERATURES):
        keys.pop("surface.heat_flux", None)
    if data.attrs["at_sea"] and "ustar" not in data:
        keys.setdefault("surface.z0m", CHARNOCK)
    draft.warnings += data.attrs["warnings"]
    draft.left_out |= ignored & data.attrs["asks_for"]
    draft.tke_from_file = True
    draft.places["duration"] = f"{path}, attribute end_date"
    tables = Tables(draft, base.name, data, keys)
    _refuse_unknown_surface(draft, data, base.name)
    _link_temperature_to_flux(draft, tables, data, base.name)
    _complete_radiation(draft, data)
    gridded.complete(draft, tables)
    if radiant and _sky(draft) == "clear_sky":
        draft.warnings.append(
            f"{path} asks for radiation, and gets clear_sky, which has no clouds. "
            "To run without, give --ignore radiation."
        )
    if radiant and _sky(draft) and (sun := data.attrs["fixed_sun"]):
        draft.warnings.append(f"{path}: its {sun} is not used. The sun follows the date.")


def _refuse_unknown_surface(draft: CaseDraft, data: xr.Dataset, name: str) -> None:
    lines = [
        f"\n  {what} ({switch}): set {_REMEDIES[what][1]}"
        for what, switch in data.attrs["unknown_surface"].items()
        if all(draft.given(f"surface.{key}") is None for key in _REMEDIES[what][0])
    ]
    if lines and "surface_model" not in draft.ignored:
        raise InputError(
            f"{name}, surface: it leaves these to a model of the ground:{''.join(lines)}\nGive the "
            "keys with --set, or in a case that is based on the file. With --ignore surface_model, "
            "the output records that the ground is yours."
        )


def _link_temperature_to_flux(
    draft: CaseDraft, tables: Tables, data: xr.Dataset, name: str
) -> None:
    """A surface temperature gives a heat flux only with a roughness, which DICE leaves out."""
    key = next(filter(tables.is_the_files, _TEMPERATURES), None)
    has_roughness = any(draft.given(f"surface.{k}") is not None for k in ("z0m", "z0h", "land"))
    if "ustar" not in data or has_roughness or key is None:
        return
    lack = f"{name} prescribes the surface temperature and u*, but no roughness length. "
    if _flux_can_serve(draft, data):
        tables.put("surface.heat_flux", picked(data, "heat_flux"), in_place_of=key)
        draft.warnings.append(
            f"{lack}Its heat flux hfss is prescribed in the temperature's place. To use the "
            "temperature, give one, as with --set surface.z0m=0.03."
        )
    elif data.attrs["at_sea"]:
        draft.set_default("surface.z0m", CHARNOCK)
    else:
        for key, length in _SHORT_GRASS.items():
            draft.set_default(f"surface.{key}", length)
        draft.warnings.append(
            f"{lack}Those of short grass are assumed, {_SHORT_GRASS['z0m']} m for momentum and "
            f"{_SHORT_GRASS['z0h']} m for heat. To change them, give surface.z0m and surface.z0h."
        )


def _flux_can_serve(draft: CaseDraft, data: xr.Dataset) -> bool:
    """Not if the run meets a downward heat flux, which would cool a calm night without limit."""
    if "heat_flux" not in data or draft.given("surface.ustar") is None:
        return False
    flux, end = picked(data, "heat_flux"), draft.value("duration") or data.attrs["duration"]
    upward = (flux.values[: np.searchsorted(flux.time, end) + 1] >= 0).all()
    return bool(upward) and draft.given("surface.q") is None


def _sky(draft: CaseDraft) -> str | None:
    """The scheme that works out the radiation of the whole atmosphere, if the case has one."""
    scheme = draft.given("radiation.scheme")
    return scheme if scheme in ("clear_sky", "all_sky") else None


def _complete_radiation(draft: CaseDraft, data: xr.Dataset) -> None:
    """What the file knows of its site, for the radiation and the land that the case ends with."""
    has_land = draft.given("surface.land") is not None
    if has_land and "radiation" not in draft.ignored:
        draft.set_default("radiation", {"scheme": "clear_sky"})
    if _sky(draft):
        for key in data.attrs.keys() & {"latitude", "longitude"}:
            draft.set_default(f"site.{key}", data.attrs[key])
    if has_land or _sky(draft):
        section = "surface.land" if has_land else "radiation"
        for key in data.attrs.keys() & {"albedo", "emissivity"}:
            draft.set_default(f"{section}.{key}", data.attrs[key])
