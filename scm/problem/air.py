"""The fields of the air, each declared once: wind, θ, humidity and tracers."""

import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from scm.case.tracers import Tracer
from scm.case.varying_keys import largest_value
from scm.column import frame
from scm.column.assembly import Assembly, on_faces
from scm.column.fields import Diagnostic, Field, times_units
from scm.column.frame import KH, KM, NONLOCAL
from scm.problem.builder import ProblemBuilder, catalogued, catalogued_field
from scm.quantities import quantity
from scm.solver.integrate import Solution
from scm.surface.prescribed import GivenFlux, given_flux
from scm.thermodynamics import virtual_flux

# What stands for θ and q in a cloudy run.
_CONSERVED = {"theta": "theta_l", "q": "q_total"}
_HUMIDITY_SCALE = 1e-3  # its tolerance is in g/kg
# A tracer's size, for its tolerance, is what its flux builds against this velocity in m/s, or its
# source in this time in s.
_TYPICAL_VELOCITY, _TYPICAL_TIME = 0.1, 3600.0
_NOTABLE_LIFT = 1e-3  # as a share of a field's largest content


def add_air(builder: ProblemBuilder, initial: Mapping[str, np.ndarray], thermal_row: int) -> None:
    case, assembly = builder.case, builder.assembly
    layer = assembly.layer
    _add(builder, catalogued_field("u"), "uw", initial, KM, nonlocal_flux=NONLOCAL + frame.U)
    _add(builder, catalogued_field("v"), "vw", initial, KM, nonlocal_flux=NONLOCAL + frame.V)
    ground: dict[str, Any] = {"given": thermal_row, "value_given": not layer["flux_given"]}
    theta = catalogued_field("theta")
    _add(builder, theta, "wtheta", initial, KH, nonlocal_flux=NONLOCAL + frame.THETA, **ground)
    if case.humid:
        ground = {"given": frame.MOISTURE, "value_given": bool(layer["q_given"])}
        mixing: dict[str, Any] = _mixing(case.schmidt) | {"nonlocal_flux": NONLOCAL + frame.Q}
        q = replace(catalogued_field("q"), floor=0.0, scale=_HUMIDITY_SCALE)
        _add(builder, q, "wq", initial, **mixing, **ground)
        if not case.clouds:
            builder.postprocessors.append(_add_virtual_flux)
    for name, tracer in case.tracers or ():
        scale = _tracer_scale(builder, tracer, initial[name])
        field = Field(name, tracer.units, f"tracer {name}", "cell", scale=scale)
        given = builder.series(tracer.surface_flux)
        mixing = _mixing(tracer.schmidt or case.schmidt) | {"nonlocal_flux": assembly.profile()}
        _add(builder, field, f"w_{name}", initial, **mixing, given=given)
        deposition = builder.series(tracer.deposition_velocity or 0.0)
        own = GivenFlux(field=builder.rows[name], flux_row=given, deposition_row=deposition)
        assembly.add_scheme(given_flux, own)
    for name, row in {"km": KM, "kh": KH, "shear": frame.SHEAR, "n2": frame.N2}.items():
        assembly.record(name, "profiles", row)
    builder.postprocessors.append(functools.partial(_finish, assembly, builder.rows))


def _mixing(schmidt: float | None) -> dict[str, Any]:
    """K_m/Sc (Kramm and Herbert 2009, eq. 3.31), or else K_h."""
    return {"diffusivity": KM, "share": 1 / schmidt} if schmidt else {"diffusivity": KH}


def _add(
    builder: ProblemBuilder,
    field: Field,
    flux: str,
    initial: Mapping[str, np.ndarray],
    diffusivity: int,
    **options: Any,
) -> None:
    assembly, name = builder.assembly, field.name
    integrated = _content(field, flux, f"time integral of the surface {flux}")
    conserved = builder.case.clouds and name in _CONSERVED
    if conserved:
        stands_in = quantity(_CONSERVED[name])
        field = replace(field, name=stands_in.name, meaning=stands_in.long_name)
        flux = f"w{field.name}"
    row = builder.rows[name] = assembly.add_field(field, initial[name], diffusivity, **options)
    listed = row < frame.Q  # the output's own table describes these
    own = upward = None
    if conserved or not listed:
        own = field.describe(**quantity("q").attrs if field.name == "q" else {})
        meaning = f"upward kinematic flux of {field.name}"
        upward = Diagnostic(flux, times_units(field.units, "m s-1"), meaning).describe()
    assembly.record(field.name, "state", row, own)
    assembly.record(flux, "fluxes", row, upward)
    integral = assembly.fields[row].surface_integral
    assembly.record(integrated.name, "series", integral, None if listed else integrated.describe())


def _content(field: Field, of: str, meaning: str) -> Diagnostic:
    return Diagnostic(f"integrated_{of}", times_units(field.units, "m"), meaning, "series")


def _tracer_scale(builder: ProblemBuilder, tracer: Tracer, initial: np.ndarray) -> float:
    duration = builder.case.duration
    lifetime = min(tracer.decay_time or duration, duration, _TYPICAL_TIME)
    velocity = max(_TYPICAL_VELOCITY, builder.assembly.dz[0] / lifetime)
    sizes = (
        initial.max()
        if tracer.decay_time or tracer.deposition_velocity
        else max(np.ptp(initial), 1e-3 * initial.max()),
        largest_value(tracer.surface_flux, duration) / velocity,
        builder.over_the_run(tracer.source or 0.0).max() * lifetime,
    )
    return float(max(sizes)) or 1.0


def _finish(
    assembly: Assembly, rows: dict[str, int], solution: Solution, times: np.ndarray
) -> None:
    fields = solution.fields
    fields["shear"][:, :: len(assembly.z)] = fields["n2"][:, :: len(assembly.z)] = np.nan
    for name, row in rows.items():
        field = assembly.fields[row].field
        totals = solution.totals[field.name]
        fields[f"integrated_{name}_forcing"] = sum(totals.values(), np.zeros(len(times)))
        if row < frame.Q:
            continue
        meaning = f"time and height integral of all other tendencies of {field.name}"
        total = _content(field, f"{name}_forcing", meaning)
        solution.declared[total.name] = total.describe()
        content = max((fields[field.name] @ assembly.dz).max(), 0.0)
        lifted = totals["floor"] > _NOTABLE_LIFT * content
        if lifted.any():
            solution.cautions.append(
                f"the prescribed fluxes or tendencies take out more {name} than the air holds, by "
                f"t = {times[lifted.argmax()] / 3600:.3g} h. It is held at zero there, so they are "
                "not kept. Weaken them."
            )


def _add_virtual_flux(solution: Solution, times: np.ndarray) -> None:
    fields = solution.fields
    theta, q = (on_faces(fields[name]) for name in ("theta", "q"))
    fields["wthetav"] = virtual_flux(fields["wtheta"], fields["wq"], theta, q)
    solution.declared["wthetav"] = catalogued("wthetav", "face")
