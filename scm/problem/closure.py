"""Adding a closure, with its own fields, to an Assembly."""

import math
from collections.abc import Mapping

import numpy as np

from scm.column import frame, support
from scm.column.assembly import Assembly
from scm.column.definition import BoundClosure, Closure
from scm.column.fields import Diagnostic, Field, Scratch
from scm.column.interface import DIFFUSIVITY, FLUX, SINK, VALUE
from scm.column.nonlocal_fluxes import Scalar, Transport, nonlocal_fluxes
from scm.mixing.depths import depth_scheme

_SIGMAS = {
    Diagnostic("closure_sigma_w", "m s-1", "the closure's own σw"): frame.SIGMA_W,
    Diagnostic("closure_sigma_theta", "K", "the closure's own σθ"): frame.SIGMA_THETA,
}


def add_closure(
    assembly: Assembly, closure: Closure, bound: BoundClosure, initial: Mapping[str, np.ndarray]
) -> None:
    """After the air's other fields, and the surface. `initial` may hold the closure's fields."""
    layer = assembly.layer
    layer["neutral_prandtl"], layer["prandtl_slope"], layer["prandtl_root"] = bound.prandtl
    if "depth" in bound.needs:
        assembly.add_scheme(depth_scheme)
    first = len(assembly.schemes)
    if closure.whole_column:
        _add_whole_column(assembly, closure, bound, initial)
    else:
        assembly.schemes.append((bound.function, bound.values))
    assembly.mixing = range(first, len(assembly.schemes))
    assembly.nonlocal_fluxes = closure.whole_column
    if closure.has_nonlocal_fluxes:
        _add_nonlocal_fluxes(assembly, updraught=closure.uses("mass_flux"))


def _add_whole_column(
    assembly: Assembly, closure: Closure, bound: BoundClosure, initial: Mapping[str, np.ndarray]
) -> None:
    first = assembly.profile(count=closure.offsets[-1])
    own_rows = support.ClosureRows(
        first=first,
        end=assembly.rows,
        reads_gradients=closure.may_read("du_dz", "dv_dz", "dtheta_dz", "dq_dz"),
        reads_ri=closure.may_read("ri"),
    )
    fields = []
    for declared, offset in zip(closure.own, closure.offsets, strict=False):
        if isinstance(declared, Field):
            start = initial.get(declared.name, declared.initial)
            fields.append(_add_field(assembly, declared, first + offset, start))
        elif not isinstance(declared, Scratch):
            assembly.diagnostic(declared, first + offset)
    for declared, row in _SIGMAS.items():
        if closure.uses(declared.name.removeprefix("closure_")):
            assembly.diagnostic(declared, row)
    assembly.add_scheme(support.prepare, own_rows, fields)
    assembly.schemes.append((bound.function, np.append(first, bound.values[1:])))
    assembly.add_scheme(support.finish, own_rows)


def _add_field(
    assembly: Assembly, declared: Field, first: int, initial: np.ndarray | float
) -> support.OwnField:
    floor = -math.inf if declared.floor is None else declared.floor
    row = assembly.add_field(
        declared,
        initial,
        first + DIFFUSIVITY,
        nonlocal_flux=first + FLUX,
        root_error=floor >= 0,
    )
    assembly.closure_rows.append(row)
    source, buoyancy, sink = declared.terms
    term = assembly.term(row, source)
    assembly.term(row, buoyancy)
    assembly.term(row, sink, damped=True)
    assembly.diagnostic(declared, first + VALUE)
    if declared.name == "tke":
        assembly.record("tke sink", "profiles", first + SINK)
    return support.OwnField(
        field=row,
        first_row=first,
        first_term=term,
        floor=floor,
        on_faces=declared.place == "face",
        value_given=declared.surface == "value",
        volumes_row=assembly.profile(assembly.fields[row].volumes),
    )


def _add_nonlocal_fluxes(assembly: Assembly, updraught: bool) -> None:
    scalars = [
        Scalar(
            field=row,
            flux_row=stepped.nonlocal_flux,
            diffusivity_row=stepped.diffusivity,
            share=stepped.share,
            positive=stepped.field.floor is not None,
        )
        for row, stepped in enumerate(assembly.fields)
        if row >= frame.THETA and stepped.diffusivity in (frame.KM, frame.KH)
    ]
    assembly.add_scheme(nonlocal_fluxes, Transport(updraught=updraught), scalars)
