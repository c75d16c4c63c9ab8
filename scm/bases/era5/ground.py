"""The surface under ERA5's air: its fluxes, our own land under its radiation, or the sea."""

from typing import Any

import numpy as np
import xarray as xr

from scm.bases.case_draft import CaseDraft
from scm.bases.gridded.keys import soil
from scm.case.surface import CHARNOCK, Surface
from scm.constants import REFERENCE_PRESSURE, ZERO_CELSIUS
from scm.errors import InputError
from scm.inputs.era5 import download
from scm.inputs.era5.names import HOURLY
from scm.inputs.forcing import HOUR, Picked, at_start, picked, single
from scm.radiation.sun import clear_sky_transmission, days_since_j2000, sun_position
from scm.surface.presets import PRESETS

_RADIATION = ("shortwave_down", "longwave_down")
_SNOW_COVER = 0.01  # m of water, which is some 5 cm of snow
_WEAK_HEATING = 20.0  # W/m²; below this mean, the Bowen ratio says little about the soil
_SEA_ICE = ZERO_CELSIUS - 1.6  # ERA5 holds the sea's temperature just below this under ice
_ROUGHEST_SEA = 0.01  # m
_VAPOUR_PATH = 20.0  # kg/m², a usual one
_COAST = 0.1  # a land fraction from which a site in or beside the cell may well be on land
_AS_LAND = "For a site on land, give `surface: {land: grass}`, or another preset."


class Ground:
    """`keys` fills `notes` with what it assumes, and `lacks` with whatever stops the run."""

    def __init__(self, data: xr.Dataset, draft: CaseDraft, humid: bool) -> None:
        self._data, self._said, self._ignored, self._humid = data, draft.said, draft.ignored, humid
        self.notes: list[str] = []
        self.lacks: list[str] = list(data.attrs["lacks"])

    def keys(self) -> dict[str, Any]:
        """The dotted keys of `surface` and `radiation`, and the soil's temperature."""
        own = {key for key in Surface.one_of if self._gives(key)}
        if "land" in own and "surface_model" in self._ignored:
            raise InputError(
                "ignoring surface_model asks for ERA5's own fluxes, but the case has surface.land. "
                "Remove one of the two."
            )
        water, evaporating = self._is_water(), self._gives(*Surface.rivals[0])
        modelled = not (
            own or evaporating or water or self._ignored & {"surface_model", "radiation"}
        )
        if "land" in own or (modelled and all(map(self._has, _RADIATION))):
            return self._land(water)
        if water and not (own and self._gives("z0m")):
            self._doubt_the_sea()
        if water and not own and (self._has("surface_temperature") or self._has("sea_temperature")):
            keys = self._sea()
        else:
            keys = self._fluxes(not own, self._humid and not evaporating)
            keys |= {"surface.z0m": CHARNOCK} if water else self._roughness("0.1 m, as over grass")
        return {"surface.z0m": PRESETS["grass"].z0m, "radiation.scheme": "clear_sky"} | keys

    def _gives(self, *keys: str) -> bool:
        return any(self._said(f"surface.{key}") is not None for key in keys)

    def _has(self, name: str) -> bool:
        return name in self._data

    def _series(self, name: str, factor: float = 1.0) -> Picked | None:
        if name not in self._data:
            return None
        series = picked(self._data, name)
        if series.name in HOURLY and np.diff(series.time).max() > HOUR:
            self.notes.append(_missing_hours(self._data, series.time))
        return series._replace(values=single(series.values * factor))

    def _at_start(self, name: str) -> float:
        """NaN if no file has it."""
        return float(at_start(picked(self._data, name))) if name in self._data else np.nan

    def _is_water(self) -> bool:
        if str(self._said("surface.z0m")).lower() == CHARNOCK:
            return True
        if self._has("land_fraction"):
            return self._at_start("land_fraction") < 0.5
        return self._has("sea_temperature")

    def _doubt_the_sea(self) -> None:
        z0m, fraction = self._said("surface.z0m"), self._at_start("land_fraction")
        reason = (
            "it has a sea's temperature" if np.isnan(fraction) else f"it is {fraction:.0%} land"
        )
        text = f"the nearest grid point is taken to be water, since {reason}"
        if str(z0m).lower() == CHARNOCK:
            return
        if z0m is not None:
            self.notes.append(f"{text}. surface.z0m sets only the water's roughness. {_AS_LAND}")
        elif not self._data.attrs["land_nearby"] < _COAST:
            self.notes.append(f"{text}. {_AS_LAND} To confirm the water, give `z0m: charnock`.")

    def _sea(self) -> dict[str, Any]:
        skin = self._has("surface_temperature")
        temperature = self._series("surface_temperature" if skin else "sea_temperature")
        assert temperature is not None
        if temperature.values.min() < _SEA_ICE and not self._gives("z0m"):
            advice = "" if skin else f" The ice's own temperature needs {download('skt')}."
            self.notes.append(
                "the water may be frozen, but has the roughness of waves. "
                f"Give surface.z0m.{advice}"
            )
        q = "saturated" if self._humid else None
        return {"surface.temperature": temperature, "surface.z0m": CHARNOCK, "surface.q": q}

    def _fluxes(self, heating: bool, evaporating: bool) -> dict[str, Any]:
        """Those that are wanted."""
        keys = {"surface.heat_flux": self._series("heat_flux")} if heating else {}
        if heating and not self._has("heat_flux"):
            self.lacks.append(
                f"the heating of the surface. Download {download('ssrd', 'strd', 'sshf', 'slhf')}, "
                "or give a surface of your own, such as `surface: {land: grass}`."
            )
        elif evaporating:
            keys["surface.latent_heat_flux"] = self._series("latent_heat_flux")
            if not self._has("latent_heat_flux"):
                self.notes.append(f"nothing evaporates, since the files lack {download('slhf')}.")
        return keys

    def _roughness(self, default: str) -> dict[str, float]:
        """Those of the start. They change with the season and with snow, and little in a run."""
        if self._gives("z0m") or self.lacks:
            return {}
        if not self._has("z0"):
            self.notes.append(
                f"the roughness length is taken to be {default}. Give surface.z0m, or download "
                f"{download('fsr', 'flsr')}."
            )
            return {}
        names = {"surface.z0m": "z0", "surface.z0h": "z0h"}
        return {k: float(f"{self._at_start(v):.3g}") for k, v in names.items() if self._has(v)}

    def _land(self, over_water: bool) -> dict[str, Any]:
        named, snow = self._said("surface.land.preset"), self._at_start("snow_water") > _SNOW_COVER
        preset = named or ("snow" if snow else "grass")
        keys: dict[str, Any] = {"surface.land.preset": preset}
        if not self._gives("land") and "t" not in self._data.attrs["absent"]:
            self.notes.append(self._assumed_land(snow))
        if self._has("albedo") and not named:
            keys["surface.land.albedo"] = round(self._at_start("albedo"), 3)
        if self._gives("land.soil_water") and not self._gives("land.rain"):
            keys["surface.land.rain"] = self._series("precipitation", 1e3 * HOUR)  # in mm/h
            if not self._has("precipitation"):
                self.notes.append(f"no rain fills the soil, since the files lack {download('tp')}.")
        keys |= self._radiation() | self._roughness(f"that of {preset}")
        if over_water and keys.get("surface.z0m", np.inf) < _ROUGHEST_SEA:
            self.notes.append(
                f"the nearest grid point is water, so the land gets its roughness of "
                f"{keys['surface.z0m']:g} m, and the air of the sea. Give surface.z0m, or a place "
                "further inland."
            )
        return keys | {"initial.soil_temperature": self._soil(preset == "snow")}

    def _radiation(self) -> dict[str, Any]:
        if self._said("radiation") is None:
            if all(map(self._has, _RADIATION)):
                return {f"radiation.{name}": self._series(name) for name in _RADIATION}
            if not self.lacks:
                self.notes.append(
                    "the radiation is the column's own, which sees no cloud above the model top, "
                    f"since the files lack {download('ssrd', 'strd')}."
                )
        return {"radiation.scheme": "clear_sky"}

    def _assumed_land(self, snow: bool) -> str:
        text = (
            f"the ground is taken to be {'snow' if snow else 'grass that never dries out'}. To "
            "confirm or change that, give surface.land."
        )
        names = [name for name in ("heat_flux", "latent_heat_flux") if self._has(name)]
        names = [name for name in names if "fault" not in self._data.variables[name].attrs]
        means = [picked(self._data, name).values.clip(min=0).mean() for name in names]
        if len(means) == 2 and not snow and means[0] > max(2 * means[1], _WEAK_HEATING):
            text += " ERA5's ground is much drier than that: give surface.land.soil_water."
        if "heat_flux" in names and (len(names) == 2 or not self._humid):
            text += " For ERA5's own surface fluxes, give --ignore surface_model."
        return text

    def _soil(self, snow: bool) -> Any:
        """ERA5's soil lies under its snow, so a pack of snow starts at the air's temperature."""
        if self._said("initial.soil_temperature") is not None:
            return None
        if self._has("soil_temperature") and not snow:
            return soil(self._data)
        mean = None
        if self._has("temperature_2m"):
            air = picked(self._data, "temperature_2m")
            mean = round(float(air.values[air.time < 24 * HOUR].mean()), 2)
        if not (snow or self.lacks):
            self.notes.append(
                f"the soil starts at the {'daily mean ' * bool(mean)}temperature of the air. "
                "Give initial.soil_temperature, or download soil_temperature_level_1 to 4."
            )
        return min(mean, ZERO_CELSIUS) if snow and mean else mean


def _missing_hours(data: xr.Dataset, time: np.ndarray) -> str:
    """A warning, with the error that sampling at these times makes in a clear sky's sunshine."""
    attrs, fine = data.attrs, np.linspace(0, data.attrs["duration"], 2000)

    def sunshine(seconds: np.ndarray) -> np.ndarray:
        days = days_since_j2000(attrs["start"]) + seconds / (24 * HOUR)
        sine = np.maximum(sun_position(days, attrs["latitude"], attrs["longitude"])[0], 1e-9)
        return np.round(sine * clear_sky_transmission(sine, REFERENCE_PRESSURE, _VAPOUR_PATH), 6)

    sampled, true = np.interp(fine, time, sunshine(time)), sunshine(fine)
    error = f"{sampled.sum() / true.sum() - 1:+.0%}" if true.any() else ""
    return (
        f"the files have only one hour in {np.diff(time).max() / HOUR:g}, and the fluxes are "
        "straight lines between those. So sunrise and sunset can be hours off"
        f"{error and f', and the total sunshine is wrong by about {error}'}. Download every hour "
        "on single levels."
    )
