"""ERA5's air around a place: the ground's height, and the wind, θ and q above it."""

from typing import Any

import numpy as np
import xarray as xr

from scm import thermodynamics as thermo
from scm.constants import GAS_CONSTANT, GRAVITY, HEAT_CAPACITY, LATENT_HEAT, ZERO_CELSIUS
from scm.errors import InputError
from scm.inputs.era5.joining import at_place
from scm.inputs.era5.names import LEVELS, VARIABLES, download
from scm.inputs.era5.span import Span
from scm.inputs.era5.suspects import jump_warnings
from scm.inputs.forcing import at_start, profile, series, single
from scm.inputs.hydrostatic import DRY_LAPSE, STANDARD_LAPSE

STANDARD_GRAVITY = 9.80665  # ECMWF divides the geopotential by this to get heights
_SCREEN, _ANEMOMETER = 2.0, 10.0  # m
_CLEARANCE = 15.0  # m; a pressure level nearer the ground than this is left out
_ALL_ICE = ZERO_CELSIUS - 23  # below this, ERA5's relative humidity is over ice
_WORST_GROUND = 200.0  # m between the orography and the height of the surface pressure
_DETAILED_DEPTH = 3e4  # Pa above the ground in which every level is wanted
_CRITICAL_RI, _LEAST_WIND = 0.25, 1.0


def missing_levels(pressure: np.ndarray, surface_pressure: float) -> str:
    """Advice on the levels near the ground that the files leave out, if there are any."""
    wanted = [p for p in LEVELS if 0 < surface_pressure - 100 * p < _DETAILED_DEPTH]
    absent = ", ".join(str(p) for p in wanted if 100 * p not in pressure)
    return absent and f"Download the pressure levels {absent} hPa too."


class Air:
    """Arrays are on (time, level, point). `z` are the fixed heights of the run's profiles.

    If `raw` has cloud water, θ and q are the liquid-water potential temperature and the total
    water. `surface_pressure` serves if the files do not give the ground's height.
    """

    def __init__(
        self, raw: xr.Dataset, centre: int, span: Span, surface_pressure: float | None
    ) -> None:
        self._raw, self._centre, self._span = raw, centre, span
        self.time, self.levels = raw.time.values, raw.level.values
        self.warnings: list[str] = []
        pressure, temperature = self.levels[:, None], raw.t.values
        self.altitude = raw.z.values / STANDARD_GRAVITY if "z" in raw else raw.zg.values
        vapour = _humidity(raw)
        self.virtual = thermo.virtual_theta(
            temperature, 0.0 if vapour is None else np.nan_to_num(vapour)
        )
        # Some tools blank the levels below the ground. A gap above a good level is no such.
        known = np.isfinite(self.altitude[..., centre])
        surely_aloft = np.maximum.accumulate(known, axis=1) | ~known.any(axis=1, keepdims=True)
        self._refuse_gaps("z", self.altitude, surely_aloft)
        self.ground, self.surface_pressure = self._ground(surface_pressure)
        self.above_ground = self.altitude - self.ground > _CLEARANCE
        for name in (str(name) for name in raw.data_vars if "level" in raw[name].dims):
            if name != "w":
                self._refuse_gaps(name, raw[name].values, self.above_ground[..., centre])
            aloft = np.where(self.above_ground, raw[name].values, np.nan)
            self.warnings += jump_warnings(name, self.time, aloft, span)
        self.state = {"u": raw.u.values, "v": raw.v.values}
        self.state["theta"] = temperature / thermo.exner(pressure)
        if vapour is not None:
            self.state["q"] = vapour
        if "clwc" in raw:
            liquid = np.maximum(raw.clwc.values, 0.0)
            self.state["theta"] *= 1 - LATENT_HEAT * liquid / (HEAT_CAPACITY * temperature)
            self.state["q"] = vapour + liquid
        self._heights = self.altitude[..., centre] - self.ground[centre]
        levels = self._first_heights()
        self.z, self.lowest_level = np.array([0.0, _SCREEN, _ANEMOMETER, *levels]), levels[0]

    def _at_place(self, name: str) -> xr.DataArray:
        return at_place(self._raw, name, self._centre, self._span)

    def _refuse_gaps(self, name: str, values: np.ndarray, needed: np.ndarray) -> None:
        gaps = np.isnan(values[..., self._centre]) & needed
        for row, level in np.argwhere(gaps[: self._span.count(self.time)]):
            raise InputError(
                f"{VARIABLES[name].request} is missing at {self.levels[level] / 100:g} hPa on "
                f"{self._span.date(self.time[row])} UTC. Download the same variables and levels "
                "for every day."
            )

    def _ground(self, pressure: float | None) -> tuple[np.ndarray, float]:
        """Each point's height above sea level in m, and the place's pressure in Pa at the start."""
        raw, centre = self._raw, self._centre
        if "sp" in raw:
            pressure = float(at_start(self._at_place("sp")))
            around = [np.interp(self.time[0], raw.time_sp, each) for each in raw.sp.values[:, 0].T]
            by_pressure = np.array([self._altitude_of(p, k) for k, p in enumerate(around)])
        elif pressure:
            by_pressure = np.full(raw.sizes["point"], self._altitude_of(pressure, centre))
        if pressure and "orography" not in raw:
            return by_pressure, pressure
        self._at_place("orography")  # refuses a gap
        ground = raw.orography.values[0, 0] / STANDARD_GRAVITY
        if "sp" in raw and abs(ground[centre] - by_pressure[centre]) > _WORST_GROUND:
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
        usable = (self.levels <= pressure) & np.isfinite(altitude + virtual)
        level = usable.argmax() if usable.any() else -1
        power = GAS_CONSTANT * STANDARD_LAPSE / STANDARD_GRAVITY
        warming = virtual[level] * ((pressure / self.levels[level]) ** power - 1)
        return float(altitude[level] - warming / STANDARD_LAPSE)

    def _first_heights(self) -> np.ndarray:
        """The heights of the levels that are above the ground at the first time."""
        aloft = self.above_ground[0, :, self._centre]
        advice = missing_levels(self.levels, self.surface_pressure)
        if aloft.sum() < 2:
            raise InputError(f"the files have fewer than two levels above the ground. {advice}")
        z = np.unique(np.ceil(self._heights[0, aloft]))
        if advice:
            self.warnings.append(
                f"the ground is at {self.surface_pressure / 100:.0f} hPa, and the files' lowest "
                f"levels are {z[0]:.0f} and {z[1]:.0f} m above it. Profiles are straight lines "
                f"between the levels, and so miss any inversion or jet there. {advice}"
            )
        return z

    def profile(
        self, name: str, values: np.ndarray, lowest: tuple[float, Any] | None = None
    ) -> xr.DataArray:
        """From (time, level) to the fixed heights. `lowest` adds a height and its series."""
        usable = self.above_ground[..., self._centre] & np.isfinite(values)
        rows = []
        for k in range(len(values)):
            if not usable[k].any():  # after the run, since gaps within it are refused
                break
            z, row = self._heights[k, usable[k]], values[k, usable[k]]
            if lowest:
                z, row = np.append(lowest[0], z), np.append(lowest[1][k], row)
            rows.append(np.interp(self.z, z, row))
        if len(rows) < self._span.count(self.time):
            raise InputError(
                f"{name} cannot be found around the place, since values are missing or below the "
                "ground. Download the pressure levels from 1000 to 300 hPa, for every day."
            )
        return profile(name, self.time[: len(rows)], self.z, single(np.array(rows)))

    def column(self) -> dict[str, xr.DataArray]:
        """The state at the grid point nearest the place, down to any values at 2 and 10 m."""
        given = {}
        for name in ("u10", "v10", "t2m", "sp", *["d2m"] * ("q" in self.state)):
            if name in self._raw:
                near = self._at_place(name)
                given[name] = np.interp(self.time, near.time, near)
                self.warnings += jump_warnings(name, near.time.values, near.values, self._span)
        pressure = given.get("sp", self.surface_pressure)
        lowest = {name: (_ANEMOMETER, given[f"{name}10"]) for name in "uv" if f"{name}10" in given}
        if "t2m" in given:
            at_ground = given["t2m"] + DRY_LAPSE * _SCREEN
            lowest["theta"] = _SCREEN, at_ground / thermo.exner(pressure)
        if "d2m" in given:  # ERA5's dew point is over water, even in frost
            vapour = thermo.saturation_pressure(given["d2m"])
            lowest["q"] = _SCREEN, thermo.specific_humidity(vapour, pressure)
        return {
            name: self.profile(
                name.replace("theta", "t"), values[..., self._centre], lowest.get(name)
            )
            for name, values in self.state.items()
        }


def _humidity(raw: xr.Dataset) -> np.ndarray | None:
    if "q" in raw:
        return np.maximum(raw.q.values, 0.0, out=raw.q.values)  # in place, as a month's is large
    if "r" not in raw:
        return None
    # ECMWF blends the saturation over water and over ice by the square of this share.
    temperature = raw.t.values
    water = np.clip((temperature - _ALL_ICE) / (ZERO_CELSIUS - _ALL_ICE), 0, 1) ** 2
    saturation = water * thermo.saturation_pressure(temperature)
    saturation += (1 - water) * thermo.ice_saturation_pressure(temperature)
    vapour = np.maximum(raw.r.values, 0.0) * saturation
    return thermo.specific_humidity(vapour, raw.level.values[:, None])


def layer_depth(column: dict[str, xr.DataArray]) -> xr.DataArray:
    """At each time, the height in m at which the bulk Richardson number reaches 0.25."""
    time, z = min((each.time.values for each in column.values()), key=len), column["u"].z.values
    air = {name: each.values[: len(time)] for name, each in column.items()}
    theta = thermo.virtual_theta(air["theta"], air.get("q", 0.0))
    shear = np.maximum(air["u"] ** 2 + air["v"] ** 2, _LEAST_WIND**2)
    depths = []
    for ri in GRAVITY * z * (theta / theta[:, :1] - 1) / shear:
        k = (ri > _CRITICAL_RI).argmax()
        depths.append(np.interp(_CRITICAL_RI, ri[[k - 1, k]], z[[k - 1, k]]) if k else z[-1])
    return series("t", time, depths)
