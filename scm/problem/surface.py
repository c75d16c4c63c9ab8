"""The ground of a case."""

import functools

import numpy as np

from scm.case.surface import CHARNOCK, SATURATED
from scm.column import frame
from scm.column.definition import BoundClosure
from scm.constants import GRAVITY, HEAT_CAPACITY
from scm.problem.builder import ProblemBuilder, catalogued
from scm.problem.energy_terms import EnergyRows
from scm.problem.land import add_land
from scm.problem.radiation import add_cloud_top, add_radiation
from scm.similarity import Family
from scm.solver.integrate import Solution
from scm.surface import sea
from scm.surface.prescribed import prescribed_surface
from scm.surface.saturated import SEA_SATURATION, Wet, saturate
from scm.surface.thermometer import Thermometer, follow_thermometer
from scm.thermodynamics import exner, heat_flux_per_wtheta, latent_flux_per_wq


def describe_surface(builder: ProblemBuilder) -> int:
    """Note what is given at the ground. Returns the row of its temperature or its heat flux.

    A ground that follows a thermometer drifts as the readings do, so their row stands for it.
    Unless the solver knows that drift, it needs up to three times the steps.
    """
    surface, layer = builder.case.surface, builder.assembly.layer
    layer["flux_given"] = surface.wtheta is not None or surface.heat_flux is not None
    layer["q_given"], layer["ustar_given"] = surface.q is not None, surface.ustar is not None
    return frame.THERMAL if surface.temperature_height is None else builder.assembly.profile()


def add_surface(
    builder: ProblemBuilder, similarity: Family, closure: BoundClosure, thermal_row: int
) -> None:
    case, assembly = builder.case, builder.assembly
    surface, layer = case.surface, assembly.layer
    pressure, theta = case.site.surface_pressure, GRAVITY / layer["buoyancy"]
    if surface.temperature_height is not None:
        _add_thermometer(builder, surface.temperature_height, thermal_row)
    given = (
        (thermal_row, surface.theta, 1.0),
        (thermal_row, surface.wtheta, 1.0),
        (thermal_row, surface.temperature, exner(pressure)),
        (thermal_row, surface.heat_flux, heat_flux_per_wtheta(pressure, theta)),
        (frame.MOISTURE, surface.q, 1.0),
        (frame.MOISTURE, surface.wq, 1.0),
        (frame.MOISTURE, surface.latent_heat_flux, latent_flux_per_wq(pressure, theta)),
        (frame.USTAR, surface.ustar, 1.0),
    )
    for row, quantity, unit in given:
        if not isinstance(quantity, str | None):
            builder.series(quantity, 1 / unit, row)
    if surface.q == SATURATED:
        at_sea = surface.z0m == CHARNOCK
        share = SEA_SATURATION if at_sea else 1.0
        wet = Wet(share=share, frozen=not at_sea, pressure=pressure, exner=exner(pressure))
        assembly.add_scheme(saturate, wet)
    _add_roughness(builder)
    if case.radiation and case.radiation.scheme == "cloud_top":
        add_cloud_top(builder, case.radiation)
        _add_ground(builder, similarity)
    elif case.radiation:
        add_radiation(builder, case.radiation, functools.partial(_add_ground, builder, similarity))
    else:
        _add_ground(builder, similarity)
    assembly.record("surface_theta", "series", frame.SURFACE_THETA)
    assembly.record("surface_limit", "series", frame.SURFACE_LIMIT)
    assembly.record("surface_zeta", "series", frame.SURFACE_ZETA)
    if surface.no_slip:
        layer["wall_km"] = case.closure.parameters["km"]
        layer["wall_kh"] = layer["wall_km"] / (closure.prandtl[0] or 1.0)
        builder.postprocessors.append(
            functools.partial(_show_wall, layer["wall_km"], layer["wall_kh"])
        )


def _add_thermometer(builder: ProblemBuilder, height: float, reading_row: int) -> None:
    """Let the ground follow a thermometer at a height in m."""
    assembly = builder.assembly
    position = np.interp(np.log(height), np.log(assembly.z), np.arange(len(assembly.z)))
    own = Thermometer(
        reading_row=reading_row,
        lapse=GRAVITY / HEAT_CAPACITY * height / exner(builder.case.site.surface_pressure),
        below=int(position),
        weight=position % 1,
    )
    assembly.add_scheme(follow_thermometer, own)


def _add_roughness(builder: ProblemBuilder) -> None:
    surface, assembly = builder.case.surface, builder.assembly
    z0m, z0h = surface.roughness
    if surface.z0m == CHARNOCK:
        z0m = min(sea.FIRST_GUESS, 0.01 * assembly.z[0])
        assembly.record("z0m", "series", frame.Z0M, catalogued("z0", "series"))
        assembly.record("z0h", "series", frame.Z0H, catalogued("z0h", "series"))
    # With u* and the fluxes given, roughness plays no part; any value serves.
    z0m = z0m or z0h or 0.01 * assembly.z[0]
    builder.series(z0m, row=frame.Z0M)
    builder.series(z0h or z0m, row=frame.Z0H)


def _add_ground(
    builder: ProblemBuilder, similarity: Family, rows: EnergyRows | None = None
) -> None:
    surface, assembly = builder.case.surface, builder.assembly
    if surface.land and rows:
        add_land(builder, surface.land, similarity, rows)
    elif surface.z0m == CHARNOCK:
        alpha = surface.charnock_constant
        own = sea.Sea(
            alpha=sea.CHARNOCK_CONSTANT if alpha is None else alpha,
            heat_follows=surface.z0h is None,
        )
        assembly.add_scheme(sea.sea_surface(similarity.name), own, similarity.coefficients)
    else:
        scheme = prescribed_surface(None if surface.no_slip else similarity.name)
        assembly.add_scheme(scheme, items=similarity.coefficients)


def _show_wall(km: float, kh: float, solution: Solution, times: np.ndarray) -> None:
    solution.fields["km"][:, 0], solution.fields["kh"][:, 0] = km, kh
