"""A DEPHY file's surface: what it prescribes, and what it leaves to a model of the ground."""

from dataclasses import replace
from typing import Any

import numpy as np

from scm.bases.case_draft import CaseDraft
from scm.bases.dephy.file import DephyFile
from scm.bases.dephy.water import FLUXES, q_per_mixing_ratio
from scm.bases.gridded.tables import Tables
from scm.bases.gridded.variables import Field
from scm.case.surface import CHARNOCK
from scm.thermodynamics import exner, saturation_pressure, specific_humidity

# For each value of surface_forcing_temp: the variable's names, its unit, and the key of `surface`.
_THERMAL = {
    "thetas": (("thetas_forc",), "K", "theta"),
    "ts": (("ts_forc",), "K", "temperature"),
    "surface_flux": (("hfss",), "W/m2", "heat_flux"),
    "kinematic": (("wpthetap_s", "wpthetap"), "K m/s", "wtheta"),
}
_GIVEN_BY = {"kinematic": FLUXES, "surface_flux": ("hfls",), "beta": ("beta",)}
_MOISTURE = ("none", *_GIVEN_BY, "mrsos")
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


class Surface:
    """`keys` are those of the case's `surface`; `open` is what the user must supply, and why."""

    def __init__(self, file: DephyFile) -> None:
        self.file = file
        self.wind = file.word("surface_forcing_wind", ("none", "z0", "ustar"), "none")
        self.thermal = file.word("surface_forcing_temp", ("none", *_THERMAL), "none")
        self.moisture = file.word("surface_forcing_moisture", _MOISTURE, "none")
        kind = str(file.attributes.get("surface_type", "")).strip().lower()
        self.at_sea = kind in ("ocean", "sea")
        self.keys: dict[str, Any] = {}
        self.open: dict[str, str] = {}
        self._read_wind()
        self._read_heat()
        unlinked = self.thermal in ("ts", "thetas") and self.keys.keys().isdisjoint(("z0m", "z0h"))
        self._flux = file.series("hfss", "W/m2") if unlinked and "hfss" in file.variables else None

    def _read_wind(self) -> None:
        file, keys = self.file, self.keys
        if self.wind == "ustar":
            keys["ustar"] = file.series("ustar", "m/s")
        if self.wind == "z0" or file.has("z0"):
            keys["z0m"] = file.site_series("z0", "m")
        elif self.wind == "none" and self.at_sea:
            keys["z0m"] = CHARNOCK
        elif self.wind == "none":
            self.open["roughness"] = "surface_forcing_wind = none"
        if file.has("z0h"):
            keys["z0h"] = file.site_series("z0h", "m")

    def _read_heat(self) -> None:
        file, thermal = self.file, self.thermal
        if thermal == "none":
            self.open["heat"] = "surface_forcing_temp = none"
            return
        names, units, key = _THERMAL[thermal]
        field = file.series(file.require(*names), units)
        if thermal == "ts" and np.ptp(pressure := file.ground_pressure(field.time)) != 0:
            key, field = "theta", field.times(1 / exner(pressure))
        self.keys[key] = field

    def link_temperature_to_flux(self, draft: CaseDraft, tables: Tables) -> None:
        """A surface temperature gives a heat flux only with a roughness, which DICE leaves out."""
        file, key = self.file, next(iter(self.keys.keys() & {"theta", "temperature"}), None)
        has_roughness = any(draft.given(f"surface.{k}") is not None for k in ("z0m", "z0h", "land"))
        if self.wind != "ustar" or has_roughness or not tables.is_the_files(f"surface.{key}"):
            return
        lack = f"{file.path} prescribes the surface temperature and u*, but no roughness length. "
        if flux := self._upward_flux(draft):
            tables.exchange(f"surface.{key}", "surface.heat_flux", flux)
            draft.warnings.append(
                f"{lack}Its heat flux hfss is prescribed in the temperature's place. To use the "
                "temperature, give one, as with --set surface.z0m=0.03."
            )
        elif self.at_sea:
            draft.set_default("surface.z0m", CHARNOCK)
        else:
            for name, length in _SHORT_GRASS.items():
                draft.set_default(f"surface.{name}", length)
            draft.warnings.append(
                f"{lack}Those of short grass are assumed, {_SHORT_GRASS['z0m']} m for momentum and "
                f"{_SHORT_GRASS['z0h']} m for heat. To change them, give surface.z0m and "
                "surface.z0h."
            )

    def _upward_flux(self, draft: CaseDraft) -> Field | None:
        """The file's heat flux, unless the run meets a downward one, which cools without limit."""
        flux = self._flux
        if not flux or draft.given("surface.ustar") is None or draft.given("surface.q") is not None:
            return None
        end = draft.value("duration") or self.file.duration
        count = 1 if flux.time is None else np.searchsorted(flux.time, end) + 1
        return flux if (flux.values[:count] >= 0).all() else None

    @property
    def is_saturated_sea(self) -> bool:
        return self.at_sea and self.moisture == "none" and self.thermal in ("ts", "thetas")

    def read_moisture(self, q: Field) -> None:
        """For a humid case, whose initial profile is `q`."""
        file, keys = self.file, self.keys
        if self.moisture in _GIVEN_BY and not file.first_of(*_GIVEN_BY[self.moisture]):
            file.warnings.append(
                f"{file.path}: surface_forcing_moisture is {self.moisture}, but there is no "
                f"variable {_GIVEN_BY[self.moisture][0]}. The run has no evaporation."
            )
            return
        beta = file.site_series("beta", "1").values if self.moisture == "beta" else np.nan
        has_temperature = bool(keys.keys() & {"theta", "temperature"})
        if self.moisture == "surface_flux":
            keys["latent_heat_flux"] = file.series("hfls", "W/m2")
        elif self.moisture == "kinematic":
            flux = file.series(file.require(*FLUXES), "m/s")
            keys["wq"] = flux.times(q_per_mixing_ratio(q, 0.0) if "wpr" in flux.name else 1)
        elif np.all(beta == 0):
            keys["wq"] = 0.0
        elif has_temperature and (self.is_saturated_sea or np.all(beta == 1)):
            keys["q"] = self._saturation()
            if file.has("z0q"):
                self._compare_vapour_roughness()
        elif "hfls" in file.variables and self.thermal != "none":
            keys["latent_heat_flux"] = file.series("hfls", "W/m2")
            file.warnings.append(
                f"{file.path} leaves evaporation to a model of the ground. Its latent heat flux "
                "hfls is prescribed in that model's place."
            )
        elif "surface_forcing_moisture" in file.attributes:
            self.open["evaporation"] = f"surface_forcing_moisture = {self.moisture}"

    def _saturation(self) -> Field:
        names, units, _ = _THERMAL[self.thermal]
        field = self.file.series(names[0], units)
        pressure = self.file.ground_pressure(field.time)
        temperature = field.values * (exner(pressure) if self.thermal == "thetas" else 1)
        with np.errstate(all="ignore"):  # a temperature out of range is refused under its own key
            q = specific_humidity(saturation_pressure(temperature), pressure)
        return replace(field, values=q)

    def _compare_vapour_roughness(self) -> None:
        heat, vapour = self.keys.get("z0h", self.keys.get("z0m")), self.file.site_series("z0q", "m")
        if not (isinstance(heat, Field) and np.array_equal(heat.values, vapour.values)):
            self.file.warnings.append(f"{self.file.path}: z0q is not used. Vapour takes heat's.")

    def refuse_what_is_open(self, draft: CaseDraft) -> None:
        """Once the user's keys stand over the file's."""
        if "surface_model" in draft.ignored:
            return
        lines = [
            f"\n  {what} ({sign}): set {_REMEDIES[what][1]}"
            for what, sign in self.open.items()
            if all(draft.given(f"surface.{key}") is None for key in _REMEDIES[what][0])
        ]
        if lines:
            raise self.file.error(
                "surface",
                f"it leaves these to a model of the ground:{''.join(lines)}\nGive the keys with "
                "--set, or in a case that is based on the file. With --ignore surface_model, the "
                "output records that the ground is yours.",
            )
