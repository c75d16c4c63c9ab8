"""Assembling a case, in the order in which its schemes run."""

import math

import numpy as np

from scm.case import Case
from scm.case.family import surface_family
from scm.case.geometry import case_times, grid_faces
from scm.case.varying import sample
from scm.column import get_closure
from scm.constants import GRAVITY
from scm.problem.air import add_air
from scm.problem.builder import ProblemBuilder
from scm.problem.closure import add_closure
from scm.problem.clouds import add_condensation, add_pressure, add_settling, add_spread
from scm.problem.flux_parts import add_flux_parts
from scm.problem.initial import initial_profiles
from scm.problem.large_scale import add_large_scale
from scm.problem.site import closure_values
from scm.problem.soil_water import add_soil_water
from scm.problem.subsidence import add_subsidence
from scm.problem.surface import add_surface, describe_surface
from scm.problem.target_wind import add_damping, add_target_wind
from scm.solver.budgets import record_budgets
from scm.solver.integrate import Problem


def build_problem(case: Case) -> Problem:
    """Sample the case on its grid, and compile or load what it uses."""
    builder = ProblemBuilder(case, grid_faces(case.grid))
    assembly, layer = builder.assembly, builder.assembly.layer
    closure, similarity = get_closure(case.closure.name).pinned(), surface_family(case)
    bound = closure.bind(closure_values(case, assembly.z[0]), similarity)
    initial = initial_profiles(case, assembly.z)
    layer["buoyancy"] = GRAVITY / (case.site.reference_theta or initial["theta"][0])
    layer["kappa"], layer["coriolis"] = similarity.kappa, case.site.coriolis_parameter
    layer["humid"], layer["cloudy"] = case.humid, case.clouds is not None
    if case.initial.tke is not None and closure.prognostic:
        initial["tke"] = np.ravel(sample(case.initial.tke, np.zeros(1), assembly.z_face[1:]))

    thermal_row = describe_surface(builder)
    add_air(builder, initial, thermal_row)
    cloud_top = case.radiation and case.radiation.scheme == "cloud_top"
    if case.clouds or cloud_top or closure.uses("pressure"):
        add_pressure(builder, initial)
    if case.clouds:
        condensation = add_condensation(builder)
    held = add_target_wind(builder)
    add_surface(builder, similarity, bound, thermal_row)
    if case.clouds:
        add_settling(builder, case.clouds)
    add_soil_water(builder)
    add_closure(assembly, closure, bound, initial)
    if case.clouds:
        add_spread(builder, condensation)
    add_damping(builder, held)
    add_large_scale(builder)
    add_subsidence(builder)
    if case.output.budgets or closure.has_nonlocal_fluxes:
        add_flux_parts(builder)
    record_budgets(assembly, case.output.budgets)

    state = np.empty((len(assembly.fields), len(assembly.z)))
    for row, stepped in enumerate(assembly.fields):
        state[row] = stepped.initial
    forcing, corners = builder.forcing()
    explicit_limit = 1 / builder.explicit_rate if builder.explicit_rate else math.inf
    return Problem(
        assembly=assembly,
        initial=state,
        forcing=forcing,
        corners=corners,
        start=builder.start,
        times=case_times(case),
        closure=closure,
        tolerance=case.solver.tolerance,
        max_step=min(case.solver.max_step or math.inf, explicit_limit),
        max_steps=case.solver.max_steps,
        budgets=case.output.budgets,
        postprocessors=tuple(builder.postprocessors),
    )
