"""From an Assembly to the arrays of the compiled loop."""

import math
from itertools import accumulate

import numpy as np

from scm.column.assembly import Assembly
from scm.column.frame import LAYER, ZERO, Frame
from scm.compiler.jit import COMPILING, address
from scm.solver.arrays import FIELD, LEVEL, Physics, Records, Work

SOURCES = ("state", "fluxes", "profiles", "series")
_LINE = 8  # numbers in a cache line


def _aligned_zeros(*shape: int, entry: int = 0) -> np.ndarray:
    """With that entry at the start of a cache line, where vector instructions are much faster."""
    size = math.prod(shape)
    block = np.zeros(size + _LINE)
    first = -(block.__array_interface__["data"][0] // block.itemsize + entry) % _LINE
    return block[first : first + size].reshape(shape)


def frames(assembly: Assembly, initial: np.ndarray) -> tuple[Frame, Frame]:
    """Those of a step's start and of its trial end."""
    fields, levels = initial.shape
    layer = np.frombuffer(bytearray(assembly.layer), LAYER)[0]  # far quicker than its `copy`
    profiles = np.zeros((assembly.rows, levels + 1))
    for row, values in assembly.constants.items():
        if isinstance(values, np.ndarray):
            profiles[row, : len(values)] = values
        else:
            profiles[row, 0] = values
    cells = _aligned_zeros(2, fields + len(assembly.terms), levels)
    cells[0, :fields] = initial
    faces = _aligned_zeros(2, 2, fields, _LINE * (levels // _LINE + 1), entry=1)
    start, trial = (
        Frame(layer, cells[n, :fields], faces[n, 0], faces[n, 1], cells[n, fields:], profiles)
        for n in range(2)
    )
    return start, trial


def physics(assembly: Assembly, tolerance: float) -> Physics:
    fields = []
    for row, own in enumerate(assembly.fields):
        least = -math.inf if own.field.floor is None else own.field.floor
        if not own.root_error:  # lifting an undershoot within the tolerance would spoil its budget
            least -= tolerance * own.field.scale
        nonlocal_flux = own.nonlocal_flux if assembly.nonlocal_fluxes else ZERO
        terms = (assembly.floors.get(row), assembly.damped.get(row))
        fields.append(
            (
                *(own.share, own.field.scale, least, own.root_error, own.value_given),
                row in assembly.closure_rows,
                *(own.diffusivity, own.inverse_spacing, nonlocal_flux, own.given),
                *(own.surface_integral, *(term.integral if term else ZERO for term in terms)),
            )
        )
    memories = {id(own): own for _, own in assembly.schemes}
    ends = dict(zip(memories, accumulate(map(len, memories.values())), strict=True))
    schemes = [
        (address(compiled), ends[id(own)] - len(own), ends[id(own)])
        for compiled, own in assembly.schemes
    ]
    return Physics(
        np.array(fields, FIELD),
        np.array([(term.field, term.integral) for term in assembly.terms], np.intp).reshape(-1, 2),
        np.array(schemes, np.intp if COMPILING else object),
        np.concatenate(list(memories.values()), dtype=float),
    )


def work(assembly: Assembly) -> Work:
    fields, levels = len(assembly.fields), len(assembly.z)
    tendency, k1, k2, volumes, damping, weights, pivots, ratios = _aligned_zeros(8, fields, levels)
    volumes[:] = weights[:] = [own.volumes for own in assembly.fields]
    for row, rate in assembly.steady_damping.items():
        damping[row] = rate
    blocks, ground = np.empty(levels + 1, LEVEL), np.zeros((fields, 2))
    return Work(tendency, k1, k2, volumes, damping, weights, pivots, ratios, blocks, ground)


def records(
    assembly: Assembly, times: np.ndarray, corners: np.ndarray
) -> tuple[Records, dict[str, np.ndarray]]:
    """The Records, and views of them by name."""
    levels, tables = len(assembly.z), []
    views: dict[str, np.ndarray] = {}
    shapes = ((levels,), (levels + 1,), (levels + 1,), ())
    for source, shape in zip(SOURCES, shapes, strict=True):
        rows = {name: own.row for name, own in assembly.recorded.items() if own.source == source}
        table = np.empty((len(rows), len(times), *shape))
        tables += [table, np.array(list(rows.values()), np.intp)]
        views.update(zip(rows, table, strict=True))
    return Records(np.sort(np.concatenate([times, corners])), times, *tables), views
