"""The schemes around a whole-column closure: what it is shown, and what its answer does."""

from collections.abc import Sequence

import numpy as np

from scm.column import frame as rows
from scm.column.frame import KH, KM, PRANDTL, Frame
from scm.column.interface import (
    BUOYANCY,
    DIFFUSIVITY,
    FLUX,
    SHEAR_FLOOR,
    SINK,
    SOURCE,
    VALUE,
    shear_and_ri,
)
from scm.column.prandtl import prandtl_number
from scm.column.scheme import Settings
from scm.compiler.jit import flat, kernel

_TINY = 1e-30  # in place of zero, so that a loss over the value is a rate
_FASTEST_LOSS = 1e3  # 1/s: so that a loss which does not vanish with its field fades too


class ClosureRows(Settings):
    """The closure's own rows of `profiles`, and which of the others it needs."""

    first: int
    end: int
    reads_gradients: bool
    reads_ri: bool


class OwnField(Settings):
    field: int
    first_row: int  # of its Prognostic
    first_term: int  # its source; then its buoyancy and its sink
    floor: float
    on_faces: bool
    value_given: bool
    volumes_row: int


def prepare(frame: Frame, closure: ClosureRows, fields: Sequence[OwnField]) -> None:
    layer, state, at, levels = frame.layer, frame.state, frame.profiles, frame.state.shape[1]
    _clear(at, KM, rows.FIXED_ROWS)
    if layer.cloudy:
        _clear(at, rows.UPDRAUGHT_CLOUD, rows.UPDRAUGHT_LIQUID + 1)
    _clear(at, closure.first, closure.end)
    if closure.reads_gradients:
        for row in range(rows.Q + int(layer.humid)):
            for k in range(levels - 1):
                rise = state[row, k + 1] - state[row, k]
                at[rows.DU_DZ + row, k + 1] = rise * at[rows.INVERSE_SPACING, k + 1]
    for k in range(levels + 1):
        at[rows.FLOORED_SHEAR, k] = max(at[rows.SHEAR, k], SHEAR_FLOOR)
    neutral, slope, root = layer.neutral_prandtl, layer.prandtl_slope, layer.prandtl_root
    if closure.reads_ri or slope != 0:
        for k in range(levels + 1):
            at[rows.RI, k] = shear_and_ri(at[rows.SHEAR, k], at[rows.N2, k])[1]
    if slope != 0 or at[PRANDTL, 0] == 0:  # else it is constant
        for k in range(levels + 1):
            at[PRANDTL, k] = prandtl_number(at[rows.RI, k], neutral, slope, root)
    if layer.recording:
        _clear(at, rows.SIGMA_W, KM)
    for own in fields:
        stepped, value = state[own.field], at[own.first_row + VALUE]
        least, shifted = _least(own), value[own.on_faces :]
        for k in range(levels):
            shifted[k] = max(stepped[k], least)
        value[0] = shifted[0]


@kernel
def _least(own: OwnField) -> float:
    return max(own.floor, _TINY) if own.floor >= 0 else own.floor


@kernel
def _clear(at: np.ndarray, first: int, end: int) -> None:
    entries = flat(at)[first * at.shape[1] : end * at.shape[1]]
    for n in range(len(entries)):
        entries[n] = 0.0


def finish(frame: Frame, closure: ClosureRows, fields: Sequence[OwnField]) -> None:
    at, lid = frame.profiles, frame.state.shape[1]
    if frame.layer.neutral_prandtl > 0:
        for k in range(lid):
            at[KH, k] = at[KM, k] / at[PRANDTL, k]
    at[KM, 0] = at[KH, 0] = at[KM, lid] = at[KH, lid] = 0.0
    for own in fields:
        if frame.layer.recording:
            _check_value(frame, own)
        _set_boundary(frame, own)
        _set_sources(frame, own)


@kernel
def _check_value(frame: Frame, own: OwnField) -> None:
    """The output would show a changed value, though the solver steps on from its own."""
    stepped, value = frame.state[own.field], frame.profiles[own.first_row + VALUE]
    for k in range(own.value_given, len(stepped) + own.on_faces):
        if value[k] != max(stepped[max(k - own.on_faces, 0)], _least(own)):
            raise ValueError(
                "a field's `value` is the solver's to change. Give the Field a `floor`, or "
                "surface='value' to set `value[0]` on faces; or change a `.copy()`"
            )


@kernel
def _set_boundary(frame: Frame, own: OwnField) -> None:
    row, at = own.field, frame.profiles[own.first_row :]
    if own.on_faces:  # its fluxes are in the cells
        for k in range(frame.state.shape[1]):
            at[DIFFUSIVITY, k] = 0.5 * (at[DIFFUSIVITY, k] + at[DIFFUSIVITY, k + 1])
    frame.fluxes[row, 0] = at[FLUX, 0]
    if own.value_given:
        frame.couplings[row, 0] = at[DIFFUSIVITY, 0] * frame.profiles[rows.INVERSE_DZ, 0]
        frame.fluxes[row, 0] += frame.couplings[row, 0] * (at[VALUE, 0] - frame.state[row, 0])


@kernel
def _set_sources(frame: Frame, own: OwnField) -> None:
    """Losses fade as the field nears its floor, and so cannot drive it below."""
    row, first, shift = own.field, own.first_row, own.on_faces
    at, term, floor = frame.profiles, own.first_term, own.floor
    depths = at[own.volumes_row]
    values, gains = at[first + VALUE, shift:], at[first + SOURCE, shift:]
    buoyancies, sinks = at[first + BUOYANCY, shift:], at[first + SINK, shift:]
    for k in range(frame.state.shape[1]):
        lift, drag, sink = max(buoyancies[k], 0.0), max(-buoyancies[k], 0.0), sinks[k]
        if floor >= 0:
            spare, inverse = frame.state[row, k] - floor, 1 / values[k]
            drag, sink = _faded(drag * inverse, spare), _faded(sink * inverse, spare)
        frame.sources[term, k] = depths[k] * gains[k]
        frame.sources[term + 1, k] = depths[k] * (lift - drag)
        frame.sources[term + 2, k] = -depths[k] * sink


@kernel
def _faded(rate: float, spare: float) -> float:
    """The loss of a field that is `spare` above its floor. A capped one must not bounce it back."""
    return _FASTEST_LOSS * max(spare, 0.0) if rate > _FASTEST_LOSS else rate * spare
