"""A land surface and its soil."""

import functools
import math

import numpy as np

from scm.case.land import Land, SoilProfile
from scm.column.assembly import Geometry, centres
from scm.column.fields import Description
from scm.column.frame import THETA
from scm.constants import GRAVITY, LATENT_HEAT, SUBLIMATION_HEAT
from scm.problem.builder import ProblemBuilder, catalogued_field
from scm.problem.energy_terms import EnergyRows, record_term
from scm.problem.soil_water import add_store
from scm.quantities import quantity
from scm.similarity import Family
from scm.solver.integrate import Solution
from scm.surface.land import LandSurface, land_surface
from scm.surface.presets import Ground
from scm.surface.soil import soil_faces
from scm.thermodynamics import exner, heat_flux_per_wtheta, latent_flux_per_wq

_SOIL = catalogued_field("soil_temperature")
_DEPTH = {
    "long_name": "depth below the ground",
    "units": "m",
    "standard_name": "depth",
    "positive": "down",
}


def add_land(builder: ProblemBuilder, land: Land, similarity: Family, rows: EnergyRows) -> None:
    case, assembly, ground = builder.case, builder.assembly, land.ground
    pressure, theta = case.site.surface_pressure, GRAVITY / assembly.layer["buoyancy"]
    air = assembly.fields[THETA].initial[0] * exner(pressure)
    soil, first_depth = _add_soil(builder, ground, air)
    net_given = case.radiation is not None and case.radiation.net is not None
    through_soil = 0.0 if ground.fixed_soil else first_depth / ground.soil_conductivity
    sublimation = SUBLIMATION_HEAT / LATENT_HEAT if ground.frozen else 1.0
    water = 0 if land.soil_water is None else add_store(builder, land)
    own = LandSurface(
        albedo=ground.albedo,
        net_given=net_given,
        least_resistance=ground.resistance,
        stomata=ground.stomata,
        soil_heat_capacity=math.inf if ground.fixed_soil else ground.soil_heat_capacity,
        bare=ground.bare,
        soil=soil,
        water=water,
        shortwave_row=rows.shortwave,
        longwave_row=rows.longwave,
        net_row=rows.net,
        temperature_row=rows.temperature,
        latent_row=record_term(assembly, "latent_heat_flux"),
        ground_row=record_term(assembly, "ground_heat_flux"),
        emissivity=0.0 if net_given else ground.emissivity,
        ground_conductance=1 / (1 / ground.skin_conductance + through_soil),
        evaporates=case.humid and ground.evaporation,
        frozen=ground.frozen,
        pressure=pressure,
        exner=exner(pressure),
        heat_per_wtheta=heat_flux_per_wtheta(pressure, theta),
        heat_per_wq=sublimation * latent_flux_per_wq(pressure, theta),
        temperature=air,
    )
    scheme = land_surface(None if case.surface.no_slip else similarity.name)
    assembly.add_scheme(scheme, own, similarity.coefficients)


def _add_soil(builder: ProblemBuilder, ground: Ground, air: float) -> tuple[int, float]:
    """Its row and its first depth. It has as many layers as the air, and is refined with it."""
    assembly, given = builder.assembly, builder.case.initial.soil_temperature
    faces = soil_faces(ground.soil_depth, len(assembly.z))
    depth = centres(faces)
    if isinstance(given, SoilProfile) and given.z is not None:
        start = np.interp(depth, given.z, given.values[0])
    else:
        start = np.full(len(depth), given or air)
    diffusivity = 0.0 if ground.fixed_soil else ground.soil_conductivity / ground.soil_heat_capacity
    geometry = Geometry(depth, np.diff(faces), assembly.profile(np.append(0.0, 1 / np.diff(depth))))
    row = assembly.add_field(
        _SOIL, start, assembly.profile(np.full(len(depth), diffusivity)), geometry=geometry
    )
    attrs = quantity(_SOIL.name).attrs
    assembly.record(_SOIL.name, "state", row, Description(("time", "depth"), attrs))
    builder.postprocessors.append(functools.partial(_add_depth, depth))
    return row, float(depth[0])


def _add_depth(depth: np.ndarray, solution: Solution, times: np.ndarray) -> None:
    solution.fields["depth"], solution.declared["depth"] = depth, Description(("depth",), _DEPTH)
