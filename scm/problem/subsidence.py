"""Vertical advection, and the air that it brings in from above the lid."""

import math

import numpy as np

from scm.case import Case
from scm.case.varying import Ramp, Table, Varying, corners, sample
from scm.column.frame import ZERO
from scm.forcing.subsidence import OtherTerm, Subsidence, subsidence
from scm.problem.builder import ProblemBuilder, running_integral
from scm.problem.initial import initial_profiles

_TIMES, _HEIGHTS = 97, 400  # in the tables of the inflow
_HIGHEST = 10_000.0  # m above the lid; air from further up continues the gradient there


def add_subsidence(builder: ProblemBuilder) -> None:
    """After every other term, since the inflow takes their changes too."""
    assembly, given = builder.assembly, builder.case.forcing.vertical_velocity
    if given is None:
        return
    velocity, w = builder.profile(given), builder.over_the_run(given) * np.ones_like(assembly.z)
    builder.explicit_rate += float(np.max(2 * np.abs(w) / assembly.dz))
    inflow = _inflow(builder, given) if (w[..., -1] < 0).any() else {}
    for name, row in builder.rows.items():
        others = [
            OtherTerm(term=index, integral_row=term.integral)
            for index, term in enumerate(assembly.terms)
            if term.field == row
        ]
        floor = assembly.fields[row].field.floor
        own = Subsidence(
            term=assembly.term(row, "subsidence"),
            field=row,
            velocity_row=velocity,
            inflow_row=inflow.get(name, ZERO),
            floor=-math.inf if floor is None else floor,
        )
        assembly.add_scheme(subsidence, own, others)


def _inflow(builder: ProblemBuilder, velocity: Varying) -> dict[str, int]:
    """The rows that hold each field's value in the air that is then at the lid.

    That is its initial value, plus what prescribed tendencies did to it beyond what they did to
    the highest cell. The scheme adds that cell's own changes.

    Its path is exact if w keeps the shape of its profile above the lid, as a steady w does.
    """
    case, assembly = builder.case, builder.assembly
    lid, top = assembly.z_face[-1], assembly.z[-1]
    times = np.union1d(corners([velocity], case.duration), np.linspace(0, case.duration, _TIMES))
    at_top = np.ravel(sample(velocity, times, assembly.z[-1:]) * np.ones((len(times), 1)))
    sunk = -running_integral(at_top, times)
    z = top + np.append(0.0, np.geomspace(0.1 * (lid - top), _HIGHEST, _HEIGHTS))
    fastest = times[[at_top.argmin()]]
    shape = np.ravel(sample(velocity, fastest, z) * np.ones_like(z)) / at_top.min()
    path = running_integral(1 / np.maximum(shape, 1e-6), z)  # how far the top must sink for each
    # The column's own cells, and one point so far up that the gradient goes on for any run.
    z, path = np.append(assembly.z[:-1], z), np.append(assembly.z[:-1] - top, path)
    heights, origins = np.append(path, path[-1] + 1e9), np.interp(lid, z, path) + sunk
    # A humidity that stopped at zero aloft would no longer balance a steady moistening.
    profiles, rows = initial_profiles(case, z, least=-math.inf), {}
    for name, row in builder.rows.items():
        values = profiles[name]
        values = np.append(values, values[-1] + 1e9 * np.diff(values[-2:]) / np.diff(path[-2:]))
        arriving, on_the_way = np.interp(origins, heights, values), np.zeros(len(times))
        for tendency in _tendencies_aloft(case, name, top):
            aloft = sample(tendency, times, z) - sample(tendency, times, assembly.z[-1:])
            on_the_way += _along_paths(aloft, path, times, origins, sunk)
        arriving += on_the_way
        if any(term.field == row for term in assembly.terms):
            # What those terms have done aloft already: in an earlier run, or by a target wind.
            unforced = np.interp(np.interp(builder.start, times, sunk), heights, values)
            counted = np.interp(builder.start, times, on_the_way)
            arriving += assembly.fields[row].initial[-1] - unforced - counted
        rows[name] = builder.series(Table(times, None, arriving[:, None]))
    return rows


def _tendencies_aloft(case: Case, name: str, top: float) -> list[Varying]:
    """Those prescribed for a scalar that differ above the highest cell from their value in it.

    Nudging would undo such differences aloft, and the Coriolis force would turn those of the wind.
    """
    forcing = case.forcing
    nudge = getattr(forcing.nudging, name) if forcing.nudging and name in ("theta", "q") else None
    if nudge and nudge.above <= top:
        return []
    given = {name: [tracer.source] for name, tracer in case.tracers or () if not tracer.decay_time}
    given |= {
        "theta": [forcing.theta_advection, forcing.theta_radiation],
        "q": [forcing.q_advection],
    }
    return [one for one in given.get(name, ()) if one is not None and _varies_above(one, top)]


def _varies_above(quantity: Varying, height: float) -> bool:
    if isinstance(quantity, Table):
        return quantity.z is not None and quantity.z[-1] > height
    return isinstance(quantity, Ramp) and quantity.axis != "time"


def _along_paths(
    tendency: np.ndarray, path: np.ndarray, times: np.ndarray, origins: np.ndarray, sunk: np.ndarray
) -> np.ndarray:
    """The integral of a tendency on (time, path) for the air that reaches the lid at each time."""
    tendency = np.broadcast_to(tendency, (len(times), len(path)))
    arrivals = np.unique(np.linspace(0, len(times) - 1, _TIMES).astype(int))
    places = np.interp(origins[arrivals] - sunk[:, None], path, np.arange(len(path)))
    below = np.minimum(places.astype(int), len(path) - 2)
    lower, upper = (np.take_along_axis(tendency, below + n, axis=1) for n in (0, 1))
    met = lower + (places - below) * (upper - lower)  # (time, arrival)
    gains = 0.5 * (met[1:] + met[:-1]) * np.diff(times)[:, None]
    before_arrival = np.arange(len(times) - 1)[:, None] < arrivals
    return np.interp(times, times[arrivals], (gains * before_arrival).sum(axis=0))
