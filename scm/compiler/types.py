"""The types in which the signatures of compiled entry points are written."""

from collections.abc import Sequence
from typing import Any

import numba
import numpy as np

NUMBER, INTEGER, VOID = numba.float64, numba.intp, numba.void
VECTOR, MATRIX, CUBE = NUMBER[::1], NUMBER[:, ::1], NUMBER[:, :, ::1]
INTEGER_VECTOR, INTEGER_MATRIX = INTEGER[::1], INTEGER[:, ::1]


def record_type(dtype: np.dtype) -> Any:
    return numba.from_dtype(dtype)


def tuple_type(members: Sequence[Any], named: type | None = None) -> Any:
    """That of a plain tuple, or of the NamedTuple `named`, whose members have these types."""
    return numba.types.BaseTuple.from_types(list(members), named)


def type_of(value: object) -> Any:
    return numba.typeof(value)


def is_pair(kind: Any, of_vectors: bool) -> bool:
    """Whether it is the type of two real numbers, or of two vectors of them."""
    if not (isinstance(kind, numba.types.BaseTuple) and len(kind) == 2):
        return False
    if of_vectors:
        kind = [one.dtype if getattr(one, "ndim", 0) == 1 else None for one in kind]
    return all(isinstance(one, numba.types.Float | numba.types.Integer) for one in kind)
