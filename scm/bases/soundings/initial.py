"""From a sounding's columns to the keys of `initial`."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scm.bases.case_draft import CaseDraft, Profiles
from scm.bases.soundings import ground
from scm.bases.soundings.rows import cell, check_range, profile_rows
from scm.case.keys import Initial
from scm.case.varying_keys import field_types
from scm.constants import REFERENCE_PRESSURE
from scm.errors import InputError, its_columns
from scm.inputs.forcing import readable
from scm.inputs.hydrostatic import Atmosphere
from scm.inputs.soundings import MOISTURE, read_one_column
from scm.inputs.variables import label_of, row_place
from scm.parameters import Parameter
from scm.thermodynamics import (
    exner,
    hydrostatic_theta,
    pressure_from_exner,
    saturation_pressure,
    specific_humidity,
)

_BOUNDS = {key: field_types(Initial)[key].parameter for key in ("u", "v", "theta", "temperature")}
_BOUNDS |= {
    "tke": field_types(Initial)["tke"].parameter,
    "speed": Parameter(units="m/s", minimum=0, maximum=200),
    "direction": Parameter(units="deg", minimum=0, maximum=360),
    "pressure": Parameter(units="Pa", minimum=100, maximum=1.2e5),
    "q": Parameter(units="kg/kg", minimum=0, maximum=0.1),
    "mixing_ratio": Parameter(units="kg/kg", minimum=0, maximum=0.1),
    "dew_point": Parameter(units="K", minimum=120, maximum=330),
    "relative_humidity": Parameter(minimum=0, maximum=1.1),
}
_MEASURED = ("u", "v", "speed", "theta", "temperature", *MOISTURE, "values")
_SAME_GROUND = 30.0  # m by which a sonde's first height may differ from its station's
_NEAR_GROUND = 100.0  # m; a table that starts higher may count from sea level
_WIDEST_BRIDGE = 1000.0  # m, from the lowest value down to the ground
_HIGH_SITE = 300.0  # m, above which 1000 hPa is no fair guess


def initial_profiles(sounding: xr.Dataset, wanted: set[str], draft: CaseDraft) -> Profiles:
    """`wanted` holds those of u, v, theta, q and tke that the case takes from the file."""
    reader, keys = _Reader(sounding, draft), {}
    for wind in sorted(wanted & {"u", "v"}):
        keys[wind] = reader.wind(wind)
    if "theta" in wanted:
        keys |= reader.warmth()
    if "tke" in wanted and "tke" in sounding:
        keys["tke"] = reader.profile(reader["tke"], "tke")
    if "q" in wanted:
        keys |= reader.humidity()
    pressure = reader.surface_pressure or reader.assumed_pressure()
    return Profiles(
        keys, reader.is_moist(), {"site.surface_pressure": pressure} if pressure else {}
    )


def column_profile(
    path: Path, given: Mapping[str, Any], parameter: Parameter, draft: CaseDraft
) -> dict[str, np.ndarray]:
    """`{file, column}` as `{z, values}`, for one profile. `units` and `z` are optional."""
    options = (given.get(key) and str(given[key]) for key in ("column", "units", "z"))
    sounding = draft.read(read_one_column, path, parameter.units, *options)
    z, values = _Reader(sounding, draft).z, sounding["values"].values
    rows, warnings = profile_rows(sounding, "values", z, values, draft.kept_height)
    draft.warnings += warnings
    check_range(sounding, "values", rows, parameter)
    return {"z": z[rows], "values": values[rows]}


class _Reader:
    def __init__(self, sounding: xr.Dataset, draft: CaseDraft) -> None:
        self.sounding, self.columns, self.draft = sounding, set(sounding.data_vars), draft
        self.thermal = next((name for name in ("theta", "temperature") if name in self.columns), "")

    def __getitem__(self, quantity: str) -> np.ndarray:
        return readable(self.sounding, quantity).values

    def _if_readable(self, quantity: str) -> np.ndarray:
        """All gaps for a column that is absent or unreadable, which the run may not need."""
        if quantity in self.columns:
            return self.sounding.variables[quantity].values
        return np.full(list(self.sounding.sizes.values()), np.nan)

    @cached_property
    def z(self) -> np.ndarray:
        return self["z"] if "z" in self.columns else self["altitude"] - self.ground()

    def ground(self) -> float:
        """In m above sea level."""
        attrs, altitude = self.sounding.attrs, self["altitude"]
        station, marked = attrs.get("ground"), attrs.get("marks_ground")
        if marked and station is not None:
            return station
        if np.isnan(altitude).all():
            return 0.0
        pressure = self._if_readable("pressure")
        measured = np.isfinite([self._if_readable(name) for name in _MEASURED]).sum(axis=0) > 0
        row = ground.lowest_real_level(altitude, pressure, measured)
        lowest = float(altitude[row])
        if station is not None:
            return station if station < lowest - _SAME_GROUND else lowest
        if marked or ground.starts_with_standard_levels(altitude - lowest, pressure):
            self.draft.warnings.append(
                f"{row_place(self.sounding, row)}: the sounding has no level for the surface. Its "
                f"lowest, at {lowest:g} m above sea level, is taken as the ground. If the station "
                "is lower, add its surface observation, or choose another launch."
            )
        return lowest

    def profile(self, values: np.ndarray, *quantities: str) -> dict[str, np.ndarray]:
        """`values` come from the columns of `quantities`, whose range is checked where used."""
        sounding, top = self.sounding, self.draft.kept_height
        rows, warnings = profile_rows(sounding, quantities[0], self.z, values, top)
        self.draft.warnings += warnings
        for name in quantities:
            check_range(sounding, name, rows, _BOUNDS[name])
        z = self.z[rows]
        if self._lacks_the_ground(quantities[0], rows[0]):
            z, rows = np.append(0.0, z), np.append(rows[0], rows)
        return {"z": z, "values": values[rows]}

    def _lacks_the_ground(self, name: str, lowest: int) -> bool:
        """Whether a profile whose first row is `lowest` must be continued down to the ground."""
        start = self.z[lowest]
        floor = np.nanmin(np.abs(self.z)) if "z" in self.columns else 0.0
        if start <= floor or floor > _NEAR_GROUND:
            return False
        place = cell(self.sounding, name, lowest)
        if start > _WIDEST_BRIDGE:
            raise InputError(
                f"{place}: its lowest value is {start:g} m above the ground. Add lower ones, "
                "choose another launch, or give this profile in `initial`, beside `file`."
            )
        self.draft.warnings.append(
            f"{place}: there is no value below {start:g} m. The profile is held constant from "
            "there down to the ground."
        )
        return True

    def wind(self, component: str) -> dict[str, np.ndarray]:
        if "speed" not in self.columns or {"u", "v"} <= self.columns:
            self._require(component, f"{component}, nor speed and direction", component)
            return self.profile(self[component], component)
        self._require("direction", "direction to go with its speed", component)
        speed, direction = self["speed"], self["direction"]
        direction = np.where((speed == 0) & np.isnan(direction), 0, direction)  # a calm has none
        # The direction is the one that the wind comes from, clockwise from north.
        along = (np.sin if component == "u" else np.cos)(np.radians(direction))
        return self.profile(np.round(-speed * along, 10) + 0.0, "speed", "direction")

    def warmth(self) -> dict[str, Any]:
        self._require(self.thermal, "theta or temperature", "theta")
        if self.thermal == "theta" or self.pressure is None:
            return {self.thermal: self.profile(self[self.thermal], self.thermal)}
        with np.errstate(invalid="ignore", divide="ignore"):
            theta = self["temperature"] / exner(np.abs(self.pressure))
        return {"theta": self.profile(theta, "temperature", "pressure")}

    def humidity(self) -> dict[str, Any]:
        """From the most direct form that has values; nothing if none has."""
        given = (name for name in MOISTURE if name in self.columns)
        match next((name for name in given if np.isfinite(self[name]).sum() > 1), None):
            case "q" | "relative_humidity" as name:
                return {name: self.profile(self[name], name)}
            case "mixing_ratio" as name:
                return {"q": self.profile(self[name] / (1 + np.abs(self[name])), name)}
            case "dew_point" as name:
                bounds = _BOUNDS[name]
                vapour = saturation_pressure(np.clip(self[name], bounds.minimum, bounds.maximum))
                return {"q": self.profile(specific_humidity(vapour, self._pressure()), name)}
        return {}

    def _pressure(self) -> np.ndarray:
        if self.pressure is not None:
            return self.pressure
        self._require(self.thermal, "pressure or temperature to go with its dew point", "q")
        given = self.draft.value("site.surface_pressure")
        lowest = given or self.surface_pressure or self.assumed_pressure() or REFERENCE_PRESSURE
        z, theta = self.profile(self[self.thermal], self.thermal).values()
        if self.thermal == "temperature":
            theta = hydrostatic_theta(z, theta, lowest)
        return Atmosphere.on_heights(z, theta, lowest).pressure_at(self.z)

    @cached_property
    def pressure(self) -> np.ndarray | None:
        """That of each row, with its gaps filled; None if the file has no pressures."""
        if "pressure" not in self.columns or np.isnan(self["pressure"] + self.z).all():
            return None
        given = self["pressure"]
        return np.where(np.isnan(given), self._pressure_at(self.z, given), given)

    def _pressure_at(self, z: np.ndarray, pressure: np.ndarray) -> np.ndarray:
        """Between the rows that have a pressure, and hydrostatically beyond them."""
        rows = np.flatnonzero(~np.isnan(pressure + self.z))
        rows = rows[np.argsort(self.z[rows], kind="stable")]
        heights, known = self.z[rows], np.abs(pressure[rows])
        with np.errstate(all="ignore"):  # values out of range are refused where they are used
            temperature = self._if_readable("temperature")[rows]
            from_theta = self._if_readable("theta")[rows] * exner(known)
            temperature = np.append(temperature, from_theta)
            temperature = np.append(temperature[temperature > 150], ground.SEA_TEMPERATURE)[0]
            nearest = np.clip(z, heights[0], heights[-1])
            inside = np.exp(np.interp(nearest, heights, np.log(known)))
            return np.round(ground.pressure_below(inside, temperature, nearest - z), 2)

    @cached_property
    def surface_pressure(self) -> float | None:
        pressure = self.pressure
        if pressure is None:  # θ beside T tells it too
            ratio = self._if_readable("temperature") / np.fmax(self._if_readable("theta"), 1)
            pressure = pressure_from_exner(np.where((ratio > 0.3) & (ratio < 1.1), ratio, np.nan))
        if np.isnan(pressure + self.z).all():
            return self.sounding.attrs.get("surface_pressure")
        at_ground = pressure[(self.z == 0) & ~np.isnan(pressure)]
        return float(
            at_ground[0] if len(at_ground) else self._pressure_at(np.zeros(1), pressure)[0]
        )

    def assumed_pressure(self) -> float | None:
        """For a high site, where neither the sounding nor the case gives the surface pressure."""
        if "altitude" not in self.columns or self.draft.given("site.surface_pressure") is not None:
            return None
        altitude = float(np.fmin.reduce(self["altitude"] - self.z))
        if not _HIGH_SITE < altitude < 9000:
            return None
        pressure = round(ground.standard_pressure(altitude), -2)
        self.draft.warnings.append(
            f"{label_of(self.sounding)} has no pressures. The surface pressure is taken as that of "
            f"the standard atmosphere at {altitude:g} m, {pressure / 100:g} hPa. To change it, "
            "give site.surface_pressure."
        )
        return pressure

    def is_moist(self) -> bool:
        try:
            return any((np.abs(self[name]) > 0).any() for name in MOISTURE if name in self.columns)
        except InputError:  # a column that the run does not use need not be readable
            return True

    def _require(self, quantity: str, what: str, key: str) -> None:
        if quantity not in self.columns:
            labels = [column.attrs["columns"] for column in self.sounding.values()]
            labels += self.sounding.attrs["unused"]
            raise InputError(
                f"{label_of(self.sounding)} has no column {what}. {its_columns(labels)} "
                f"Rename one, or give initial.{key} beside `file`."
            )
