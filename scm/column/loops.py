"""Templates of a closure's compiled scheme. `specialise` binds the placeholders to one closure."""

from typing import Any

import numpy as np

from scm.column.frame import KH, KM, N2, SHEAR, Z_FACE, Frame
from scm.column.interface import Air, Column, column_of, prognostic_of, shear_and_ri
from scm.column.prandtl import prandtl_number
from scm.compiler.jit import inlined, kernel

_function: Any = None  # the closure
_arguments: Any = None  # gives the column, and the closure's fields and diagnostics so far
_parameters: Any = None  # gives its parameters from their numbers
_OFFSET = _FACES = _CELLS = 0  # one argument's row, and which of the two it lies on


def over_faces(frame: Frame, values: np.ndarray) -> None:
    """Run a closure that is written for one height on every interior face."""
    parameters = _parameters(values[1:])
    layer, profiles, lid = frame.layer, frame.profiles, frame.state.shape[1]
    neutral, slope, root = layer.neutral_prandtl, layer.prandtl_slope, layer.prandtl_root
    kappa, ustar, inverse, depth = layer.kappa, layer.ustar, layer.zeta / layer.z, layer.depth
    for below in range(lid):  # with the lid, the usual grids fill whole vectors
        k = below + 1
        n2 = profiles[N2, k]
        shear, ri = shear_and_ri(profiles[SHEAR, k], n2)
        imposed = prandtl_number(ri, neutral, slope, root)
        air = Air(profiles[Z_FACE, k], shear, n2, ri, imposed, kappa, ustar, inverse, depth)
        profiles[KM, k], profiles[KH, k] = _function(air, *parameters)
    if neutral > 0:
        for k in range(1, lid):
            ri = shear_and_ri(profiles[SHEAR, k], profiles[N2, k])[1]
            profiles[KH, k] = profiles[KM, k] / prandtl_number(ri, neutral, slope, root)
    profiles[KM, lid] = profiles[KH, lid] = 0.0


def over_samples(
    samples: np.ndarray, result: np.ndarray, kappa: float, prandtl: np.ndarray, values: np.ndarray
) -> None:
    """Run a closure on unrelated samples: rows z, S, N², u*, 1/L, h give rows km, kh."""
    parameters = _parameters(values[1:])
    for k in range(samples.shape[1]):
        z, n2, ustar, inverse = samples[0, k], samples[2, k], samples[3, k], samples[4, k]
        shear, ri = shear_and_ri(samples[1, k], n2)
        imposed = prandtl_number(ri, prandtl[0], prandtl[1], prandtl[2])
        air = Air(z, shear, n2, ri, imposed, kappa, ustar, inverse, samples[5, k])
        km, kh = _function(air, *parameters)
        result[0, k] = km
        result[1, k] = km / imposed if prandtl[0] > 0 else kh


def whole_column(frame: Frame, values: np.ndarray) -> None:
    """Run a closure that sees the whole column. The first value is the first of its own rows."""
    _function(_arguments(frame, int(values[0])) + _parameters(values[1:]))


@inlined
def _shown(column: Column) -> Column:
    """A user's closure has another in its place, which makes the state read-only."""
    return column


def keep_result(arguments: tuple[Any, ...]) -> None:
    """Apart from `whole_column`, since a user's closure may return arrays that it has made."""
    column = arguments[0]
    km, kh = _function(_shown(column), *arguments[1:])
    if len(km) != len(column.km) or len(kh) != len(column.kh):
        raise ValueError("return K_m and K_h on every face, like column.z_face")
    for k in range(len(km)):  # both at once, since either may be `column.km` itself
        column.km[k], column.kh[k] = km[k], kh[k]


@kernel
def column_alone(frame: Frame, first: int) -> tuple[Column]:
    return (column_of(frame),)


def and_field(frame: Frame, first: int) -> tuple[Any, ...]:
    own = prognostic_of(frame.profiles, first + _OFFSET, frame.state.shape[1] + _FACES)
    return _arguments(frame, first) + (own,)  # noqa: RUF005 (Numba)


def and_diagnostic(frame: Frame, first: int) -> tuple[Any, ...]:
    size = frame.state.shape[1] + _FACES if _FACES or _CELLS else 1
    return _arguments(frame, first) + (frame.profiles[first + _OFFSET, :size],)  # noqa: RUF005
