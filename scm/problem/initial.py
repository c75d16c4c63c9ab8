"""The air at the start, in the column and above it."""

import numpy as np

from scm import thermodynamics as thermo
from scm.case import Case
from scm.case.varying import Table, Varying, sample

_ORIGIN = np.zeros(1)
# A profile is continued above its end by its gradient over this top share.
_TOP_SHARE = 0.2


def initial_profiles(case: Case, z: np.ndarray, least: float = 0.0) -> dict[str, np.ndarray]:
    """Each field of the air by name, at rising heights. With clouds, θ and q are θl and qt.

    Where a humidity or a tracer goes on falling above its profile's end, it stops at `least`.
    """
    initial, pressure = case.initial, case.site.surface_pressure
    warmth = _profile(initial.warmth, z)
    theta = thermo.hydrostatic_theta(z, warmth, pressure) if initial.temperature else warmth
    found = {"u": _profile(initial.u, z), "v": _profile(initial.v, z), "theta": theta}
    if case.humid:
        given = _profile(initial.q or initial.q_total or 0.0, z)
        q = np.maximum(given, 0.0)
        for _ in range(3):  # vapour lightens the air, and so changes the pressure aloft a little
            if not initial.temperature:
                ratio = thermo.hydrostatic_exner(z, thermo.virtual_theta(theta, q), pressure)
            else:
                virtual = thermo.virtual_theta(warmth, q)
                ratio = virtual / thermo.hydrostatic_theta(z, virtual, pressure)
                found["theta"] = theta = warmth / ratio
            if initial.relative_humidity is None:
                break
            share = np.clip(_profile(initial.relative_humidity, z), 0.0, 1.1)
            vapour = share * thermo.saturation_pressure(theta * ratio)
            q = thermo.specific_humidity(vapour, thermo.pressure_from_exner(ratio))
        found["q"] = np.maximum(given, least) if initial.relative_humidity is None else q
    for name, tracer in case.tracers or ():
        found.setdefault(name, np.maximum(_profile(tracer.initial, z), least))
    return found


def _profile(quantity: Varying, z: np.ndarray) -> np.ndarray:
    values = np.empty(len(z))
    values[:] = sample(quantity, _ORIGIN, z)
    if isinstance(quantity, Table) and quantity.z is not None and z[-1] > quantity.z[-1]:
        values += _slope_above(quantity.z, quantity.values[0]) * np.maximum(z - quantity.z[-1], 0)
    return values


def _slope_above(z: np.ndarray, values: np.ndarray) -> float:
    """The gentler of the last gradient and that of the top fifth: an inversion does not go on."""
    depth = _TOP_SHARE * (z[-1] - z[0])
    mean = (values[-1] - np.interp(z[-1] - depth, z, values)) / depth
    last = (values[-1] - values[-2]) / (z[-1] - z[-2])
    return float(min(mean, last, key=abs)) if mean * last > 0 else 0.0
