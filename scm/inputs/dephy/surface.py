"""A DEPHY file's surface: what it prescribes, and what it leaves to a model of the ground."""

import numpy as np
import xarray as xr

from scm.inputs.dephy.file import Driver
from scm.inputs.dephy.water import FLUXES, q_per_mixing_ratio
from scm.quantities import quantity
from scm.thermodynamics import exner, saturation_pressure, specific_humidity

# For each value of surface_forcing_temp: the quantity, and its names in the file.
_THERMAL = {
    "thetas": ("surface_theta", "thetas_forc"),
    "ts": ("surface_temperature", "ts_forc"),
    "surface_flux": ("heat_flux", "hfss"),
    "kinematic": ("surface_wtheta", "wpthetap_s", "wpthetap"),
}
_GIVEN_BY = {"kinematic": FLUXES, "surface_flux": ("hfls",), "beta": ("beta",)}
_MOISTURE = ("none", *_GIVEN_BY, "mrsos")


class Surface:
    """`found` holds the series. `unknown` gives the switch behind each part that is left open."""

    def __init__(self, file: Driver) -> None:
        self.file = file
        self.wind = file.word("surface_forcing_wind", ("none", "z0", "ustar"), "none")
        self.thermal = file.word("surface_forcing_temp", ("none", *_THERMAL), "none")
        self.moisture = file.word("surface_forcing_moisture", _MOISTURE, "none")
        kind = str(file.raw.attrs.get("surface_type", "")).strip().lower()
        self.at_sea = kind in ("ocean", "sea")
        self.has_temperature = self.thermal in ("ts", "thetas")
        self.is_saturated_sea = self.at_sea and self.moisture == "none" and self.has_temperature
        self.found: dict[str, xr.DataArray] = {}
        self.unknown: dict[str, str] = {}
        self._read_wind()
        self._read_heat()

    def _read_wind(self) -> None:
        file, found = self.file, self.found
        if self.wind == "ustar":
            found["ustar"] = file.series("ustar", "m/s")
        if self.wind == "z0" or file.has("z0"):
            found["z0"] = file.site_series("z0", "m")
        elif self.wind == "none" and not self.at_sea:
            self.unknown["roughness"] = "surface_forcing_wind = none"
        if file.has("z0h"):
            found["z0h"] = file.site_series("z0h", "m")

    def _heating(self) -> tuple[str, xr.DataArray]:
        name, *own = _THERMAL[self.thermal]
        return name, self.file.series(self.file.require(*own), quantity(name).units)

    def _read_heat(self) -> None:
        file, found = self.file, self.found
        if self.thermal == "none":
            self.unknown["heat"] = "surface_forcing_temp = none"
            return
        name, heating = self._heating()
        if self.thermal == "ts" and np.ptp(pressure := file.ground_pressure(heating.time)) != 0:
            name, heating = "surface_theta", heating / exner(pressure)
        found[name] = heating
        # Without a roughness, a temperature gives no flux. The file's own may then have to serve.
        lacks_roughness = self.wind == "ustar" and found.keys().isdisjoint(("z0", "z0h"))
        if self.has_temperature and lacks_roughness and "hfss" in file.raw:
            found["heat_flux"] = file.series("hfss", "W/m2")

    def read_moisture(self, q: xr.DataArray) -> None:
        """For a humid column, whose initial profile is `q`."""
        file, found = self.file, self.found
        if self.moisture in _GIVEN_BY and not file.first_of(*_GIVEN_BY[self.moisture]):
            file.warnings.append(
                f"{file.path}: surface_forcing_moisture is {self.moisture}, but there is no "
                f"variable {_GIVEN_BY[self.moisture][0]}. The run has no evaporation."
            )
            return
        beta = file.site_series("beta", "1") if self.moisture == "beta" else xr.DataArray(np.nan)
        if self.moisture == "surface_flux":
            found["latent_heat_flux"] = file.series("hfls", "W/m2")
        elif self.moisture == "kinematic":
            name = file.require(*FLUXES)
            share = q_per_mixing_ratio(q, 0.0) if name.startswith("wpr") else 1
            found["surface_wq"] = file.series(name, "m/s") * share
        elif (beta == 0).all():
            found["surface_wq"] = beta
        elif self.has_temperature and (self.is_saturated_sea or (beta == 1).all()):
            found["surface_q"] = self._saturation()
            if file.has("z0q"):
                self._compare_vapour_roughness()
        elif "hfls" in file.raw and self.thermal != "none":
            found["latent_heat_flux"] = file.series("hfls", "W/m2")
            file.warnings.append(
                f"{file.path} leaves evaporation to a model of the ground. Its latent heat flux "
                "hfls is prescribed in that model's place."
            )
        elif "surface_forcing_moisture" in file.raw.attrs:
            self.unknown["evaporation"] = f"surface_forcing_moisture = {self.moisture}"

    def _saturation(self) -> xr.DataArray:
        name, given = self._heating()
        pressure = self.file.ground_pressure(given.time)
        temperature = given.values * (exner(pressure) if name == "surface_theta" else 1)
        with np.errstate(all="ignore"):  # a temperature out of range is refused under its own key
            return given.copy(data=specific_humidity(saturation_pressure(temperature), pressure))

    def _compare_vapour_roughness(self) -> None:
        heat = self.found.get("z0h", self.found.get("z0"))
        if heat is None or not np.array_equal(heat, self.file.site_series("z0q", "m")):
            self.file.warnings.append(f"{self.file.path}: z0q is not used. Vapour takes heat's.")
