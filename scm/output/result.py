"""A finished run: the solver's records, and the diagnostics that follow from them."""

import weakref
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from scm import thermodynamics
from scm.bases.earlier_run import SOURCES
from scm.bases.rerun import sources_text
from scm.case import Case
from scm.case.cautions import cautions
from scm.case.label import closure_label
from scm.case.text import case_yaml
from scm.case.varying import sample
from scm.column.interface import SHEAR_FLOOR
from scm.constants import GRAVITY
from scm.diagnostics import bulk
from scm.diagnostics.checks import run_warnings
from scm.diagnostics.cloud_topped import Deck, lowest_deck
from scm.diagnostics.run import UNLISTED
from scm.diagnostics.station import ANEMOMETER_HEIGHT, SCREEN_HEIGHT, Station
from scm.output.blank_datasets import new_dataset
from scm.output.names import YIELDING
from scm.output.variables import (
    COORDINATES,
    HUMID_VARIABLES,
    LAND_VARIABLES,
    STATION_VARIABLES,
    SUBMESO_VARIABLES,
    VARIABLES,
    global_attributes,
)
from scm.problem import closure_values
from scm.similarity.scales import SORBJAN_LENGTH
from scm.solver.integrate import Problem, Solution
from scm.turbulence import of_run

if TYPE_CHECKING:
    import xarray as xr

_AMENDED = {"surface_theta", "surface_limit"}  # the solver's records need a last touch
_ALWAYS = {name: variable for name, variable in VARIABLES.items() if name != "tke"}
# Diagnostics are computed this many points at a time, so that their scratch arrays stay small.
_BLOCK_POINTS = 4000


class Result(Mapping[str, np.ndarray]):
    """The output variables by name, each computed when first asked for.

    The bulk series come all at once, and the turbulence statistics from `scm.turbulence`. Any other
    comes from the method `_<name>`.
    """

    def __init__(self, case: Case, problem: Problem, solution: Solution) -> None:
        self.case, self._problem, self.solution = case, problem, solution
        self.times, self.z_face, self.z = problem.times, problem.z_face, problem.assembly.z
        self.buoyancy, self.kappa = float(problem.layer["buoyancy"]), float(problem.layer["kappa"])
        self._known = {k: v for k, v in solution.fields.items() if k not in _AMENDED}
        for name, so_far in case.continue_from.integrals.items() if case.continue_from else ():
            if name in self._known and name.startswith("integrated_"):
                self._known[name] = self._known[name] + so_far
        # The dimensions and attributes of each variable that this run has.
        self.variables: dict[str, Any] = dict(_ALWAYS)
        self.variables |= HUMID_VARIABLES if "q" in solution.fields else {}
        self.variables |= LAND_VARIABLES if "surface_temperature" in solution.fields else {}
        self.variables |= SUBMESO_VARIABLES if case.site.submeso else {}
        self.variables |= STATION_VARIABLES if case.output.heights else {}
        self.variables |= {k: v for k, v in solution.declared.items() if v.dims != (k,)}
        # The diagnostics must not take a user's variable for the model's own of that name.
        self._without_users: Result | None = None
        if users := YIELDING.intersection(solution.declared):
            fields, declared = (
                {k: v for k, v in named.items() if k not in users}
                for named in (solution.fields, solution.declared)
            )
            plain: Any = {"fields": fields, "declared": declared}
            self._without_users = Result(case, problem, replace(solution, **plain))

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._known:
            if self._without_users is not None:
                return self._without_users[name]
            if name in bulk.SERIES:
                return self._bulk[name]
            if name not in UNLISTED and name not in self:
                raise KeyError(name)
            if name in STATION_VARIABLES:
                return getattr(self._station, name)
            self._known[name] = (
                self._turbulence[name] if name in of_run.NAMES else getattr(self, f"_{name}")()
            )
        return self._known[name]

    def __contains__(self, name: object) -> bool:
        return name in self.variables

    def __iter__(self) -> Iterator[str]:
        return iter(self.variables)

    def __len__(self) -> int:
        return len(self.variables)

    @cached_property
    def _nonzero_shear(self) -> np.ndarray:
        return np.where(self["shear"] > SHEAR_FLOOR, self["shear"], np.nan)

    def _ri(self) -> np.ndarray:
        return self["n2"] / self._nonzero_shear**2

    def _mixing_length(self) -> np.ndarray:
        return np.sqrt(self["km"] / self._nonzero_shear)

    def _stress(self) -> np.ndarray:
        return np.sqrt(self["uw"] ** 2 + self["vw"] ** 2)

    def _wthetav(self) -> np.ndarray:
        return self["wtheta"]  # a humid run has its own

    def _theta_gradient(self) -> np.ndarray:
        if "q" not in self:
            return self["n2"] / self.buoyancy
        gradient = np.full_like(self["n2"], np.nan)
        gradient[:, 1:-1] = np.diff(self["theta"]) / np.diff(self.z)
        if self.case.clouds:
            gradient += self["overcast"] * (self["n2"] / self.buoyancy - gradient)
        return gradient

    def _overcast(self) -> np.ndarray:
        cells = np.pad(self["cloud_fraction"], ((0, 0), (1, 1)))
        return np.minimum(cells[:, 1:], cells[:, :-1])

    def _exner(self) -> np.ndarray:
        theta = self["theta"]
        virtual = thermodynamics.virtual_theta(theta, self["q"]) if "q" in self else theta
        return thermodynamics.hydrostatic_exner(self.z, virtual, self.case.site.surface_pressure)

    def _relative_humidity(self) -> np.ndarray:
        pressure = thermodynamics.pressure_from_exner(self["exner"])
        return thermodynamics.relative_humidity(self["q"], self["theta"] * self["exner"], pressure)

    def _latent_heat_flux(self) -> np.ndarray:
        pressure, theta = self.case.site.surface_pressure, GRAVITY / self.buoyancy
        return self["wq"][:, 0] * thermodynamics.latent_flux_per_wq(pressure, theta)

    def at_heights(self, heights: ArrayLike) -> Station:
        """Wind and temperature on (time, height), at any heights in m."""
        return Station(self, heights)

    def _kept_station(self, heights: ArrayLike) -> Station:
        """A strong reference back would keep each Result until the garbage collector ran."""
        return Station(weakref.proxy(self), heights)

    @cached_property
    def _station(self) -> Station:
        return self._kept_station(self.case.output.heights or ())

    @cached_property
    def _screen(self) -> Station:
        return self._kept_station(SCREEN_HEIGHT)

    def _temperature_2m(self) -> np.ndarray:
        return self._screen.temperature[:, 0]

    def _dew_point_2m(self) -> np.ndarray:
        return self._screen.dew_point[:, 0]

    def _relative_humidity_2m(self) -> np.ndarray:
        return self._screen.relative_humidity[:, 0]

    def _wind_speed_10m(self) -> np.ndarray:
        return self.at_heights(ANEMOMETER_HEIGHT).wind_speed[:, 0]

    def _inversion_strength(self) -> np.ndarray:
        return self.at_heights(10.0).temperature[:, 0] - self["surface_temperature"]

    def _surface_wtheta(self) -> np.ndarray:
        return self["wtheta"][:, 0].copy()

    def _surface_heat_flux(self) -> np.ndarray:
        pressure, theta = self.case.site.surface_pressure, GRAVITY / self.buoyancy
        return self["surface_wtheta"] * thermodynamics.heat_flux_per_wtheta(pressure, theta)

    def _surface_theta(self) -> np.ndarray:
        surface, values = self.case.surface, self.solution.fields["surface_theta"]
        defined = surface.z0m or surface.z0h or surface.no_slip or surface.land
        return values if defined else np.full_like(values, np.nan)

    def _surface_limit(self) -> np.ndarray:
        return self.solution.fields["surface_limit"].astype(np.int8)

    @cached_property
    def _clear_bulk(self) -> dict[str, np.ndarray]:
        fields, names = self.solution.fields, ("geostrophic_u", "geostrophic_v")
        ug, vg = (np.ascontiguousarray(self[name]) for name in names)
        return bulk.bulk_series(self.z, self.z_face, fields, (ug, vg), self.buoyancy, self.kappa)

    @cached_property
    def deck(self) -> Deck:
        clear = self._clear_bulk["bl_height"]
        return lowest_deck(self.z, self.z_face, self.solution.fields, clear, self.buoyancy)

    @cached_property
    def _bulk(self) -> dict[str, np.ndarray]:
        found = self._clear_bulk
        if not self.case.clouds:
            return found
        names = ("bl_height", "thermal_depth")
        return found | {name: self.deck.boundary_layer_height(found[name]) for name in names}

    def _on_centres(self, quantity: Any) -> np.ndarray:
        return np.full(self["u"].shape, sample(quantity, self.times, self.z))

    def _geostrophic_u(self) -> np.ndarray:
        return self._on_centres(self.case.forcing.geostrophic_u)

    def _geostrophic_v(self) -> np.ndarray:
        return self._on_centres(self.case.forcing.geostrophic_v)

    @cached_property
    def sigma_length(self) -> float:
        """The λ, in m, behind σw and σθ."""
        if self.case.output.sigma_length or not self._problem.closure.gradient_sigmas:
            return self.case.output.sigma_length or SORBJAN_LENGTH
        return cast("float", closure_values(self.case, self.z[0])["asymptotic_length"])

    @cached_property
    def _turbulence(self) -> of_run.Turbulence:
        return of_run.Turbulence(weakref.proxy(self), self.sigma_length)

    @cached_property
    def warnings(self) -> list[str]:
        """What a reader of this result should know."""
        solution = self.solution
        bounded = solution.bounded_time, solution.first_bounded
        return cautions(self.case) + solution.cautions + run_warnings(self, *bounded)

    def coordinates(self) -> dict[str, Any]:
        """`time`, `elapsed`, `z`, `z_face` and any others, as a Dataset takes them."""
        start = self.case.start
        dates = np.datetime64(start, "ns") + np.round(self.times * 1e9).astype("timedelta64[ns]")
        encoding = {"units": f"seconds since {start.isoformat(' ')}", "dtype": "float64"}
        found: dict[str, Any] = {
            "time": ("time", dates, COORDINATES["time"], encoding),
            "elapsed": ("time", self.times, COORDINATES["elapsed"]),
            "z": ("z", self.z, COORDINATES["z"]),
            "z_face": ("z_face", self.z_face, COORDINATES["z_face"]),
        }
        if heights := self.case.output.heights:
            found["height"] = ("height", np.array(heights), COORDINATES["height"])
        for name, declared in self.solution.declared.items():
            if declared.dims == (name,):
                found[name] = (name, self.solution.fields[name], declared.attrs)
        return found

    def _compute_in_blocks(self) -> None:
        count, size = len(self.times), max(_BLOCK_POINTS // len(self.z_face), 1)
        missing = [name for name in self if name not in (*self._known, *bulk.SERIES)]
        for start in range(0, count, size) if count > size else ():
            span = slice(start, start + size)
            fields = {name: values[span] for name, values in self.solution.fields.items()}
            block = Result(
                self.case,
                replace(self._problem, times=self.times[span]),
                replace(self.solution, fields=fields),
            )
            for name in missing:
                if start == 0:
                    self._known[name] = np.empty((count, *block[name].shape[1:]), block[name].dtype)
                self._known[name][span] = block[name]

    def to_dataset(self) -> "xr.Dataset":
        self._compute_in_blocks()
        variables = {
            name: (variable.dims, self[name], dict(variable.attrs))
            for name, variable in self.variables.items()
        }
        for name in ("sigma_w", "sigma_theta"):
            if self.case.output.sigma == "auto":
                variables.pop(f"closure_{name}", None)
            variables[name][2]["asymptotic_length"] = self.sigma_length
        attrs = global_attributes("run", self.case.name) | {
            "closure": self.case.closure.name,
            "closure_label": closure_label(self.case.closure),
            "case": case_yaml(self.case),
            "reference_theta": GRAVITY / self.buoyancy,
            "von_karman": self.kappa,
            "accepted_steps": self.solution.accepted_steps,
            "rejected_steps": self.solution.rejected_steps,
        }
        attrs |= self._problem.attributes
        optional = {"ignored": self.case.ignored, "warnings": "\n".join(self.warnings)}
        optional[SOURCES] = sources_text(self.case)
        attrs |= {key: value for key, value in optional.items() if value}
        return new_dataset(variables, self.coordinates(), attrs)
