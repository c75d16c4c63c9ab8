"""Cautions about a valid case."""

import numpy as np

from scm.case.energy_checks import energy_cautions
from scm.case.geometry import grid_faces
from scm.case.keys import CaseKeys
from scm.case.varying import Ramp, Table, corners, sample
from scm.case.varying_keys import largest_value, mean_geostrophic_speed, varying_keys
from scm.thermodynamics import exner, relative_humidity

_OVERSATURATED = 1.05  # more than two formulas for saturation differ by
_QUICK_DAMPING = 1800.0  # s


def _wind_left_unforced(case: CaseKeys) -> bool:
    drivers = {
        "geostrophic_u",
        "geostrophic_v",
        "geostrophic_speed",
        "u_advection",
        "v_advection",
        "nudging",
        "target_wind",
    }
    return drivers.isdisjoint(case.forcing.model_fields_set) and any(
        np.any(wind.values if isinstance(wind, Table) else isinstance(wind, Ramp) or wind)
        for wind in (case.initial.u, case.initial.v)
    )


def cautions(case: CaseKeys) -> list[str]:
    """What the user wrote that may not do what they meant."""
    faces = grid_faces(case.grid)
    found: list[str] = []
    raised: dict[float, list[str]] = {}
    for key, quantity, _ in varying_keys(case):
        lowest = quantity.z[0] if isinstance(quantity, Table) and quantity.z is not None else 0
        if lowest > faces[1] / 2 * (1 + 1e-6):
            raised.setdefault(lowest, []).append(key)
        if isinstance(quantity, Table) and quantity.repeat:
            found += _repetition(key, quantity)
    found += [
        f"{', '.join(keys)}: the profile starts at {lowest:g} m, and is held constant below that."
        for lowest, keys in raised.items()
    ]
    if (
        case.surface.heat_flux is not None
        and 0 < largest_value(case.surface.heat_flux, case.duration) < 1
    ):
        found.append("surface.heat_flux stays under 1 W/m². If it is in K m/s, use surface.wtheta.")
    rotating = case.site.coriolis_parameter
    if not (rotating or case.forcing.target_wind) and mean_geostrophic_speed(case, faces[-1]) > 0:
        found.append("at f = 0 the geostrophic wind exerts no force. Use forcing.u_advection.")
    if rotating and _wind_left_unforced(case):
        found.append(
            "no geostrophic wind is given, so nothing sustains the initial wind. Give "
            "forcing.geostrophic_u or forcing.geostrophic_v, or set one to 0 if that is meant."
        )
    held = case.forcing.target_wind
    if held and held.damping and held.damping < _QUICK_DAMPING:
        found.append(
            "forcing.target_wind.damping is under half an hour, so the air aloft follows every "
            "swing of the force that holds the wind, and may gain a false jet. Use about 2 h."
        )
    for key, nudge in case.forcing.nudging or ():
        if nudge and key != "wind" and nudge.above > 0.5 * (faces[-1] + faces[-2]):
            found.append(f"forcing.nudging.{key} starts above the highest level: it has no effect.")
    if case.humid and case.initial.water is None:
        found.append(
            "the air starts perfectly dry. Give initial.q, or set it to 0 if that is meant."
        )
    if case.schmidt and not (case.humid or case.tracers):
        found.append("schmidt has no effect without humidity or tracers.")
    if case.clouds and case.schmidt:
        found.append(
            "with schmidt, water and heat mix at different rates, which can make or dissolve cloud "
            "by itself. Remove it, or give it to the tracers alone."
        )
    if case.forcing.target_wind and "blackadar" in case.closure.parameters.values():
        found.append(
            "Blackadar's λ takes the target wind for G, which is not known beforehand. To rerun "
            "with the equivalent geostrophic wind, give closure.asymptotic_length in m."
        )
    return found + _oversaturated_ground(case) + energy_cautions(case)


def _oversaturated_ground(case: CaseKeys) -> list[str]:
    """Without clouds, the run itself warns when the air saturates."""
    surface, pressure = case.surface, case.site.surface_pressure
    warmth = surface.temperature or surface.theta
    if not case.clouds or warmth is None or surface.q is None or isinstance(surface.q, str):
        return []
    times, ground = corners([warmth, surface.q], case.duration), np.zeros(1)
    temperature = sample(warmth, times, ground) * (exner(pressure) if surface.theta else 1.0)
    humidity = np.max(relative_humidity(sample(surface.q, times, ground), temperature, pressure))
    if humidity < _OVERSATURATED:
        return []
    return [
        f"surface.q reaches {100 * humidity:.0f} % of saturation at the surface's temperature, "
        "which no ground can keep up, so it makes false fog. Give `surface.q: saturated`."
    ]


def _repetition(key: str, table: Table) -> list[str]:
    """A caution if repeating changes the series where it is given, which a jump does too."""
    assert table.time is not None and table.repeat
    repeated = sample(table, table.time, np.zeros(1) if table.z is None else table.z)
    if np.allclose(repeated, table.values, rtol=1e-6, atol=1e-6 * np.abs(table.values).max()):
        return []
    return [
        f"{key} does not come back to its first values after `repeat`, {table.repeat / 3600:g} h. "
        "It jumps back to them there, and any later values are not used."
    ]
