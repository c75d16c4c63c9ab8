"""The solver's own arrays and records."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from scm.compiler.types import (
    CUBE,
    INTEGER_MATRIX,
    INTEGER_VECTOR,
    MATRIX,
    NUMBER,
    VECTOR,
    record_type,
    tuple_type,
)


class Status(IntEnum):
    RUNNING = 0
    DONE = 1
    BAD_DIFFUSIVITY = 2
    STEP_TOO_SHORT = 3
    THETA_OUT_OF_RANGE = 4


def _dtype(floats: tuple[str, ...], integers: tuple[str, ...]) -> np.dtype:
    return np.dtype((np.record, [(n, "f8") for n in floats] + [(n, "i8") for n in integers]))


# The run's settings, and where it stands between calls.
CONTROL = _dtype(
    ("tolerance", "max_step", "implicitness", "time", "step"),
    (
        *("stop", "record", "accepted", "rejected", "invalid", "first_mixing", "end_mixing"),
        "damping_due",  # the count of accepted steps at which the damping is found again
    ),
)
# One field: see `Stepped`. The integers are rows of the Frame's `profiles`.
FIELD = _dtype(
    ("share", "scale", "least", "root_error", "value_given", "from_closure"),
    (
        *("diffusivity", "inverse_spacing", "nonlocal_flux", "given"),
        *("surface_integral", "floor_integral", "damped_integral"),
    ),
)
# What `coupled` keeps of cell k and of the face below it. A block is 3 × 3, by rows.
LEVEL = np.dtype(
    (
        np.record,
        [
            ("coupling", "f8", 9),  # -d(flux)/d(difference) of u, v and θv
            ("inverse", "f8", 9),  # of the pivot
            ("ratio", "f8", 9),  # the coupling above, over the pivot
            ("kh_response", "f8", 3),  # how K_h answers each of the three differences
            ("kh_change", "f8"),  # in one solve
            ("theta_side", "f8"),  # θ's right-hand side, while that of θv stands in its place
            ("sheared_km", "f8"),  # K at a slightly larger shear
            ("sheared_kh", "f8"),
            ("n2_nudge", "f8"),
        ],
    )
)
ADDRESS, FIRST, END = range(3)
TERM_FIELD, TERM_INTEGRAL = range(2)


class Physics(NamedTuple):
    """An Assembly as arrays."""

    fields: np.ndarray  # of FIELD
    terms: np.ndarray  # (term, TERM_FIELD or TERM_INTEGRAL)
    schemes: np.ndarray  # (scheme, ADDRESS, or the FIRST or END of its memory)
    memory: np.ndarray


class Table(NamedTuple):
    """Rows of `profiles` that are linear between these times, and start again each period."""

    times: np.ndarray
    values: np.ndarray  # (time, row, level)
    rows: np.ndarray
    period: float

    @property
    def size(self) -> int:
        return self.values.size


class Forcing(NamedTuple):
    series: Table  # of one level
    profiles: Table


class Records(NamedTuple):
    """Each of the four tables is (row, time, ...), beside the rows that it keeps."""

    stops: np.ndarray  # every time to land on: the records, and the corners of the forcing
    times: np.ndarray
    state: np.ndarray
    state_rows: np.ndarray
    fluxes: np.ndarray
    fluxes_rows: np.ndarray
    profiles: np.ndarray
    profiles_rows: np.ndarray
    series: np.ndarray  # each the sum of a row of `profiles`
    series_rows: np.ndarray


class Work(NamedTuple):
    """All are (field, level) but the last two."""

    tendency: np.ndarray  # at the start of the step, times the volumes
    k1: np.ndarray
    k2: np.ndarray
    volumes: np.ndarray
    damping: np.ndarray  # the rate at which a sink is taken implicitly, in 1/s
    weights: np.ndarray  # and the next two: see `tridiagonal`
    pivots: np.ndarray
    ratios: np.ndarray
    levels: np.ndarray  # of LEVEL
    ground: np.ndarray  # (field, the given value at the start, or γ h F_t)


CONTROL_TYPE = record_type(CONTROL)
PHYSICS_TYPE = tuple_type([record_type(FIELD)[::1], *[INTEGER_MATRIX] * 2, VECTOR], Physics)
FORCING_TYPE = tuple_type([tuple_type([VECTOR, CUBE, INTEGER_VECTOR, NUMBER], Table)] * 2, Forcing)
RECORDS_TYPE = tuple_type(
    [VECTOR, VECTOR, *[CUBE, INTEGER_VECTOR] * 3, MATRIX, INTEGER_VECTOR], Records
)
WORK_TYPE = tuple_type([*[MATRIX] * 8, record_type(LEVEL)[::1], MATRIX], Work)
