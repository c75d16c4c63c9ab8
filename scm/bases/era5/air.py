"""ERA5's air around a place: the ground's height, and the wind, θ and q above it."""

from functools import cached_property
from typing import Any

import numpy as np

from scm import thermodynamics as thermo
from scm.bases.era5.extract import Extract
from scm.bases.era5.names import LEVELS, download
from scm.bases.gridded.variables import Field
from scm.constants import GAS_CONSTANT, GRAVITY, HEAT_CAPACITY, LATENT_HEAT, ZERO_CELSIUS
from scm.errors import InputError
from scm.radiation.upper_air import LAPSE_RATE

STANDARD_GRAVITY = 9.80665  # ECMWF divides the geopotential by this to get heights
_SCREEN, _ANEMOMETER = 2.0, 10.0  # m
_CLEARANCE = 15.0  # m; a pressure level nearer the ground than this is left out
_ALL_ICE = ZERO_CELSIUS - 23  # below this, ERA5's relative humidity is over ice
_WORST_GROUND = 200.0  # m between the orography and the height of the surface pressure
_PRESSURE_SLACK = 0.005  # share by which the user's may differ from ERA5's without comment
_DETAILED_DEPTH = 3e4  # Pa above the ground in which every level is wanted
_CRITICAL_RI, _LEAST_WIND = 0.25, 1.0


def check_air(era5: Extract) -> bool:
    """Whether the files give the air and the ground's height. If not, `era5.lacks` says why."""
    needed = ["t", "u", "v"] if era5.has("zg") else ["z", "t", "u", "v"]
    if missing := [name for name in needed if not era5.has(name)]:
        era5.lacks.append(f"the state of the air. Download {download(*missing)}.")
    elif len(era5.pressure) < 2:
        era5.lacks.append("enough levels. Download all the pressure levels from 1000 to 300 hPa.")
    if not (era5.has("orography") or era5.has("sp") or era5.said("site.surface_pressure")):
        era5.lacks.append(
            f"the height of the ground. Download {download('orography', 'sp')}, or give "
            "site.surface_pressure."
        )
        if not missing and (advice := _missing_levels(era5, 1e5 + 1)):
            era5.warnings.append(f"the boundary layer may lie between the files' levels. {advice}")
    return not era5.lacks


def _missing_levels(era5: Extract, surface_pressure: float) -> str:
    """Advice on the levels near the ground that the files leave out, if there are any."""
    wanted = [p for p in LEVELS if 0 < surface_pressure - 100 * p < _DETAILED_DEPTH]
    absent = ", ".join(str(p) for p in wanted if 100 * p not in era5.pressure)
    return absent and f"Download the pressure levels {absent} hPa too."


class Air:
    """Arrays are on (time, level, point). `z` are the fixed heights of the run's profiles.

    With `cloudy`, θ and q are the liquid-water potential temperature and the total water.
    """

    def __init__(self, era5: Extract, humid: bool, cloudy: bool) -> None:
        self.era5, self.cloudy, self._centre = era5, cloudy, era5.around.centre
        self.pressure = era5.pressure[:, None]
        read = {name: era5.on_levels(name) for name in "tuv"}
        self.temperature = read["t"]
        if era5.has("z"):
            self.altitude = era5.on_levels("z") / STANDARD_GRAVITY
        else:
            self.altitude = era5.on_levels("zg")
        self.vapour = self._humidity() if humid else np.zeros(1)
        self.virtual = thermo.virtual_theta(self.temperature, np.nan_to_num(self.vapour))
        era5.check_whole("z", self.altitude[..., self._centre], self._surely_aloft())
        self.ground, self.surface_pressure = self._ground()
        self.above_ground = self.altitude - self.ground > _CLEARANCE
        self.state = {"u": read["u"], "v": read["v"]}
        self.state["theta"] = self.temperature / thermo.exner(self.pressure)
        if humid:
            self.state["q"] = read["q"] = self.vapour
        if cloudy:
            liquid = read["clwc"] = np.maximum(era5.on_levels("clwc"), 0.0)
            self.state["theta"] *= 1 - LATENT_HEAT * liquid / (HEAT_CAPACITY * self.temperature)
            self.state["q"] = self.vapour + liquid
        for name, values in read.items():
            era5.check_whole(name, values[..., self._centre], self.above_ground[..., self._centre])
        self.heights = self.altitude[..., self._centre] - self.ground[self._centre]
        levels = self._first_heights()
        self.z, self.lowest_level = np.array([0.0, _SCREEN, _ANEMOMETER, *levels]), levels[0]

    def _surely_aloft(self) -> np.ndarray:
        """Some tools blank the levels below the ground. A gap above a good level is no such."""
        known = np.isfinite(self.altitude[..., self._centre])
        return np.maximum.accumulate(known, axis=1) | ~known.any(axis=1, keepdims=True)

    def _humidity(self) -> np.ndarray:
        if self.era5.has("q"):
            return np.maximum(self.era5.on_levels("q"), 0.0)
        # ECMWF blends the saturation over water and over ice by the square of this share.
        water = np.clip((self.temperature - _ALL_ICE) / (ZERO_CELSIUS - _ALL_ICE), 0, 1) ** 2
        saturation = water * thermo.saturation_pressure(self.temperature)
        saturation += (1 - water) * thermo.ice_saturation_pressure(self.temperature)
        relative = np.maximum(self.era5.on_levels("r"), 0.0)
        return thermo.specific_humidity(relative * saturation, self.pressure)

    def _ground(self) -> tuple[np.ndarray, float]:
        """Each point's height above sea level in m, and the place's pressure in Pa at the start."""
        era5, centre = self.era5, self._centre
        pressure = era5.at_start("sp") if era5.has("sp") else era5.said("site.surface_pressure")
        if era5.has("sp"):
            time, series = era5.at_surface("sp")
            around = [np.interp(era5.time[0], time, point) for point in series.T]
            by_pressure = np.array([self._altitude_of(p, k) for k, p in enumerate(around)])
        elif pressure:
            by_pressure = np.full(era5.around.size, self._altitude_of(pressure, centre))
        own = era5.said("site.surface_pressure")
        if own and abs(own / pressure - 1) > _PRESSURE_SLACK:
            era5.warnings.append(
                f"its ground has {pressure / 100:.0f} hPa, but site.surface_pressure is "
                f"{own / 100:.0f} hPa. The run keeps ERA5's θ, and so not its temperatures."
            )
        if not era5.has("orography"):
            return by_pressure, pressure
        era5.at_place("orography")  # refuses a gap
        ground = era5.at_surface("orography").values[0] / STANDARD_GRAVITY
        if era5.has("sp") and abs(ground[centre] - by_pressure[centre]) > _WORST_GROUND:
            raise InputError(
                f"the ground is at {ground[centre]:.0f} m by its geopotential, but at "
                f"{by_pressure[centre]:.0f} m by its pressure. "
                f"Download {download('orography', 'sp')}."
            )
        trials = np.linspace(1.1e5, 4e4, 141)
        altitudes = [self._altitude_of(trial, centre) for trial in trials]
        return ground, pressure or float(np.interp(ground[centre], np.sort(altitudes), trials))

    def _altitude_of(self, pressure: float, point: int) -> float:
        """At the first time, by the hypsometric equation from the next level above."""
        altitude, virtual = self.altitude[0, :, point], self.virtual[0, :, point]
        usable = (self.era5.pressure <= pressure) & np.isfinite(altitude + virtual)
        level = usable.argmax() if usable.any() else -1
        power = GAS_CONSTANT * LAPSE_RATE / STANDARD_GRAVITY
        warming = virtual[level] * ((pressure / self.era5.pressure[level]) ** power - 1)
        return float(altitude[level] - warming / LAPSE_RATE)

    def _first_heights(self) -> np.ndarray:
        """The heights of the levels that are above the ground at the first time."""
        aloft = self.above_ground[0, :, self._centre]
        advice = _missing_levels(self.era5, self.surface_pressure)
        if aloft.sum() < 2:
            raise InputError(f"the files have fewer than two levels above the ground. {advice}")
        z = np.unique(np.ceil(self.heights[0, aloft]))
        if advice:
            self.era5.warnings.append(
                f"the ground is at {self.surface_pressure / 100:.0f} hPa, and the files' lowest "
                f"levels are {z[0]:.0f} and {z[1]:.0f} m above it. Profiles are straight lines "
                f"between the levels, and so miss any inversion or jet there. {advice}"
            )
        return z

    def field(
        self, name: str, values: np.ndarray, lowest: tuple[float, Any] | None = None
    ) -> Field:
        """From (time, level) to the fixed heights. `lowest` adds a height and its series."""
        usable = self.above_ground[..., self._centre] & np.isfinite(values)
        rows = []
        for k in range(len(values)):
            if not usable[k].any():  # after the run, since gaps within it are refused
                break
            z, profile = self.heights[k, usable[k]], values[k, usable[k]]
            if lowest:
                z, profile = np.append(lowest[0], z), np.append(lowest[1][k], profile)
            rows.append(np.interp(self.z, z, profile))
        if len(rows) < self.era5.times_in_run:
            raise InputError(
                f"{name} cannot be found around the place, since values are missing or below the "
                "ground. Download the pressure levels from 1000 to 300 hPa, for every day."
            )
        # ERA5 has fewer digits than single precision, and the stored case is half as long.
        single = np.array(rows, dtype=np.float32).astype(float)
        return Field(name, self.era5.time[: len(rows)], self.z, single)

    @cached_property
    def profiles(self) -> dict[str, Field]:
        """The state at the grid point nearest the place, down to the values at 2 and 10 m."""
        near = self._near_the_ground()
        labels = {"theta": "t"}
        return {
            name: self.field(labels.get(name, name), values[..., self._centre], near.get(name))
            for name, values in self.state.items()
        }

    def _near_the_ground(self) -> dict[str, tuple[float, np.ndarray]]:
        era5 = self.era5
        wanted = ["u10", "v10", "t2m", *["d2m"] * ("q" in self.state)]
        if missing := [name for name in wanted if not era5.has(name)]:
            era5.warnings.append(
                f"the files lack {download(*missing)}. Those of the lowest pressure level are used "
                "down to the ground, so the run's first hours are less reliable."
            )
        given = {
            name: np.interp(era5.time, *era5.at_place(name))
            for name in (*wanted, "sp")
            if era5.has(name)
        }
        pressure = given.get("sp", self.surface_pressure)
        near = {name: (_ANEMOMETER, given[f"{name}10"]) for name in "uv" if f"{name}10" in given}
        if "t2m" in given:
            at_ground = given["t2m"] + GRAVITY / HEAT_CAPACITY * _SCREEN
            near["theta"] = _SCREEN, at_ground / thermo.exner(pressure)
        if "d2m" in given:  # ERA5's dew point is over water, even in frost
            vapour = thermo.saturation_pressure(given["d2m"])
            near["q"] = _SCREEN, thermo.specific_humidity(vapour, pressure)
        return near

    @cached_property
    def layer_depth(self) -> np.ndarray:
        """At each time, the height in m at which the bulk Richardson number reaches 0.25."""
        count = min(len(field.values) for field in self.profiles.values())
        air = {name: field.values[:count] for name, field in self.profiles.items()}
        theta = thermo.virtual_theta(air["theta"], air.get("q", 0.0))
        shear = np.maximum(air["u"] ** 2 + air["v"] ** 2, _LEAST_WIND**2)
        ri = GRAVITY * self.z * (theta / theta[:, :1] - 1) / shear
        rising = np.maximum.accumulate(ri, axis=1)
        upper = np.where(rising[:, -1] > _CRITICAL_RI, (rising > _CRITICAL_RI).argmax(axis=1), -1)
        return np.array(
            [
                np.interp(_CRITICAL_RI, row[[k - 1, k]], self.z[[k - 1, k]])
                if k > 0
                else self.z[-1]
                for row, k in zip(ri, upper, strict=True)
            ]
        )
