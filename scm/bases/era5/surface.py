"""The surface under ERA5's air: its fluxes, our own land under its radiation, or the sea."""

from typing import Any

import numpy as np

from scm.bases.era5.extract import HOUR, Extract, Series
from scm.bases.era5.names import VARIABLES, download
from scm.bases.gridded.physics import Default
from scm.bases.gridded.variables import Field
from scm.case.surface import CHARNOCK, Surface
from scm.constants import LATENT_HEAT, ZERO_CELSIUS
from scm.errors import InputError
from scm.surface.presets import PRESETS

# For each key, the variables that can give it, best first, with the factor that they need. ECMWF
# counts every flux as positive downward, and the case counts turbulent fluxes upward.
_FLUXES = {
    "heat_flux": {"sshf": -1 / HOUR, "avg_ishf": -1.0, "ishf": -1.0},
    "latent_heat_flux": {"slhf": -1 / HOUR, "avg_slhtf": -1.0, "ie": -LATENT_HEAT},
    "shortwave_down": {"ssrd": 1 / HOUR, "avg_sdswrf": 1.0},
    "longwave_down": {"strd": 1 / HOUR, "avg_sdlwrf": 1.0},
    "rain": {"tp": 1e3},
}
_INSTANTANEOUS = ("ishf", "ie")
_LARGEST_FLUX, _LARGEST_LONGWAVE = 1500.0, 700.0  # W/m²
_SOIL_DEPTHS = (0.035, 0.175, 0.64, 1.945)  # m: the middles of 0-7, 7-28, 28-100 and 100-289 cm
_SNOW_COVER = 0.01  # m of water, which is some 5 cm of snow
_WEAK_HEATING = 20.0  # W/m²; below this mean, the Bowen ratio says little about the soil
_SEA_ICE = ZERO_CELSIUS - 1.6  # ERA5 holds the sea's temperature just below this under ice


def surface_keys(era5: Extract, humid: bool, ignored: set[str]) -> dict[str, Any]:
    """`surface`, `radiation` and the soil's part of `initial`."""
    own = {key for key in Surface.one_of if era5.said(f"surface.{key}") is not None}
    if "land" in own and "surface_model" in ignored:
        raise InputError(
            "ignoring surface_model asks for ERA5's own fluxes, but the case has surface.land. "
            "Remove one of the two."
        )
    water = _is_water(era5)
    radiant = _source(era5, "shortwave_down") and _source(era5, "longwave_down")
    evaporating = any(era5.said(f"surface.{key}") is not None for key in Surface.rivals[0])
    modelled = not (own or evaporating or water or ignored & {"surface_model", "radiation"})
    if "land" in own or (modelled and radiant):
        return _land(era5, humid)
    if water and not own and (era5.has("skt") or _has_sea_temperature(era5)):
        surface = _sea(era5, humid)
    else:
        surface = _fluxes(era5, humid, bool(own))
        surface |= {"z0m": CHARNOCK} if water else _roughness(era5, "0.1 m, as over grass")
        surface.setdefault("z0m", PRESETS["grass"].z0m)
    return {"surface": surface, "radiation": Default("clear_sky")}


def _is_water(era5: Extract) -> bool:
    if str(era5.said("surface.z0m")).lower() == CHARNOCK:
        return True
    return era5.at_start("lsm") < 0.5 if era5.has("lsm") else _has_sea_temperature(era5)


def _has_sea_temperature(era5: Extract) -> bool:
    return era5.has("sst") and np.isfinite(era5.at_surface("sst").values[0, era5.around.centre])


def _source(era5: Extract, key: str) -> str | None:
    return next((name for name in _FLUXES[key] if era5.has(name)), None)


def _field(name: str, series: Series) -> Field:
    return Field(name, series.time, None, series.values.astype(np.float32).astype(float)[:, None])


def _flux(era5: Extract, key: str) -> Field | None:
    """An hour's sum or mean is stamped at the hour's end, and is placed at its middle here."""
    if (name := _source(era5, key)) is None:
        return None
    time, values = era5.at_place(name)
    values = values * _FLUXES[key][name] + 0.0
    if np.abs(values).max() > (_LARGEST_LONGWAVE if key == "longwave_down" else _LARGEST_FLUX):
        raise InputError(
            f"{name} gives {np.abs(values).max():.0f} W/m², so it is no sum over one hour. "
            "ERA5-Land sums from midnight, and the ensemble over three hours. Download "
            f"{download(name)} of ERA5, with the product type `reanalysis`."
        )
    if key in ("shortwave_down", "rain"):  # packing leaves their zeros a little negative
        values = np.maximum(values, 0.0)
    if name not in _INSTANTANEOUS:
        if np.diff(time).max() > HOUR:
            era5.warnings.append(
                "the files leave out some hours, so the fluxes' daily totals are not quite ERA5's. "
                "Download every hour on single levels."
            )
        time, values = np.append(time - HOUR / 2, time[-1]), np.append(values, values[-1])
    return _field(name, Series(time, values))


def _fluxes(era5: Extract, humid: bool, heating_given: bool) -> dict[str, Any]:
    surface = {"heat_flux": None if heating_given else _flux(era5, "heat_flux")}
    if not heating_given and surface["heat_flux"] is None:
        era5.lacks.append(
            f"the heating of the surface. Download {download('ssrd', 'strd', 'sshf', 'slhf')}, or "
            "give a surface of your own, such as `surface: {land: grass}`."
        )
    elif humid and all(era5.said(f"surface.{key}") is None for key in Surface.rivals[0]):
        surface["latent_heat_flux"] = _flux(era5, "latent_heat_flux")
        if surface["latent_heat_flux"] is None:
            era5.warnings.append(f"nothing evaporates, since the files lack {download('slhf')}.")
    return surface


def _sea(era5: Extract, humid: bool) -> dict[str, Any]:
    name = "skt" if era5.has("skt") else "sst"
    temperature = era5.at_place(name)
    if temperature.values.min() < _SEA_ICE:
        advice = f" The ice's own temperature needs {download('skt')}." * (name == "sst")
        era5.warnings.append(
            f"the water may be frozen, but has the roughness of waves. Give surface.z0m.{advice}"
        )
    return {"temperature": _field(name, temperature), "z0m": CHARNOCK} | (
        {"q": "saturated"} if humid else {}
    )


def _roughness(era5: Extract, default: str) -> dict[str, float]:
    """Those of the start. They change with the season and with snow, and little within a run."""
    if era5.said("surface.z0m") is not None or era5.lacks:
        return {}
    if not era5.has("fsr"):
        era5.warnings.append(
            f"the roughness length is taken to be {default}. Give surface.z0m, or download "
            f"{download('fsr', 'flsr')}."
        )
        return {}
    lengths = {"z0m": era5.at_start("fsr")}
    if era5.has("flsr"):
        lengths["z0h"] = np.exp(era5.at_start("flsr"))
    return {key: float(f"{length:.3g}") for key, length in lengths.items()}


def _land(era5: Extract, humid: bool) -> dict[str, Any]:
    given = era5.said("surface.land")
    named = given if isinstance(given, str) else era5.said("surface.land.preset")
    snow = era5.has("sd") and era5.at_start("sd") > _SNOW_COVER
    land: dict[str, Any] = {"preset": named or ("snow" if snow else "grass")}
    if given is None and era5.has("t"):
        era5.warnings.append(_assumed_land(era5, snow, humid))
    if era5.has("fal") and not named:
        land["albedo"] = round(era5.at_start("fal"), 3)
    if era5.said("surface.land.soil_water") is not None and era5.said("surface.land.rain") is None:
        land["rain"] = _flux(era5, "rain")
        if land["rain"] is None:
            era5.warnings.append(f"no rain fills the soil, since the files lack {download('tp')}.")
    radiation: Any = Default("clear_sky")
    if era5.said("radiation") is None:
        fluxes = {key: _flux(era5, key) for key in ("shortwave_down", "longwave_down")}
        if all(fluxes.values()):
            radiation = fluxes
        elif not era5.lacks:
            era5.warnings.append(
                "the radiation is the column's own, which sees no cloud above the model top, since "
                f"the files lack {download('ssrd', 'strd')}."
            )
    return {
        "surface": {"land": land} | _roughness(era5, f"that of {land['preset']}"),
        "radiation": radiation,
        "initial": {"soil_temperature": _soil(era5, land["preset"] == "snow")},
    }


def _assumed_land(era5: Extract, snow: bool, humid: bool) -> str:
    text = (
        f"the ground is taken to be {'snow' if snow else 'grass that never dries out'}. To confirm "
        "or change that, give surface.land."
    )
    heat, latent = (_flux(era5, key) for key in ("heat_flux", "latent_heat_flux"))
    if heat and latent and not snow:
        sensible, evaporating = (np.maximum(flux.values, 0).mean() for flux in (heat, latent))
        if sensible > max(2 * evaporating, _WEAK_HEATING):
            text += " ERA5's ground is much drier than that: give surface.land.soil_water."
    if heat and (latent or not humid):
        text += " For ERA5's own surface fluxes, give --ignore surface_model."
    return text


def _soil(era5: Extract, snow: bool) -> Any:
    """ERA5's soil lies under its snow, so a pack of snow starts at the air's mean temperature."""
    if era5.said("initial.soil_temperature") is not None:
        return None
    layers = {depth: f"stl{n}" for n, depth in enumerate(_SOIL_DEPTHS, 1) if era5.has(f"stl{n}")}
    if layers and not snow:
        values = [round(era5.at_start(name), 2) for name in layers.values()]
        return {"depth": list(layers), "values": values} if len(layers) > 1 else values[0]
    mean = None
    if era5.has("t2m"):
        time, air = era5.at_place("t2m")
        mean = round(float(air[time < 24 * HOUR].mean()), 2)
    if not (snow or era5.lacks):
        era5.warnings.append(
            f"the soil starts at the temperature of the air{', averaged over a day' * bool(mean)}. "
            f"Give initial.soil_temperature, or download {VARIABLES['stl1'].request} to 4."
        )
    return min(mean, ZERO_CELSIUS) if snow and mean else mean
