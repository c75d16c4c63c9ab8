"""The warnings of a cloudy run: where rain, ice or cumulus would matter."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from scm.column import get_closure
from scm.column.cloud import cloudy_virtual_theta, saturation_excess
from scm.column.nonlocal_fluxes import entrain
from scm.compiler.jit import compile_entry
from scm.compiler.types import MATRIX, NUMBER, VECTOR, VOID
from scm.constants import ZERO_CELSIUS
from scm.diagnostics.durations import first_time, how_long, lasts
from scm.diagnostics.run import Run
from scm.thermodynamics import pressure_from_exner

# Drizzle at a cloud's base is 0.37 (LWP/N)^1.75 mm a day, in g/m² and 1/cm³ (Comstock et al. 2004,
# from memory). It reaches 1 mm a day at this water path for each droplet, in kg/m² times m³.
_DRIZZLING_PATH = 1.76e-9
_FREEZING = ZERO_CELSIUS - 5  # warmer cloud is nearly always liquid
_NOTABLE_LIQUID = 1e-5  # kg/kg
_NOTABLE_COVER = 0.05
_NEARLY_SATURATED = 0.95
# A test parcel's entrainment in 1/m, and how far it must rise as cloud through clear air, in m.
_CUMULUS, _DEEP = (1.5e-3, 250.0), (4e-4, 3000.0)
_UNTRUSTED = "The model has no rain, ice or downdraughts, so it is not to be trusted from then on."


def cloud_warnings(run: Run) -> Iterator[str]:
    if not (clouds := run.case.clouds):
        return
    liquid, cover = run["q_liquid"][1:], run["cloud_cover"][1:]
    path = run["liquid_water_path"][1:] / np.maximum(cover, _NOTABLE_COVER)
    if lasts(run, wet := path > _DRIZZLING_PATH * clouds.droplets):
        yield (
            f"the cloud would drizzle {how_long(run, wet)}: its liquid water path reaches "
            f"{1e3 * path.max():.0f} g/m². The model has no rain, so the cloud is then too thick."
        )
    temperature = np.where(liquid > _NOTABLE_LIQUID, (run["theta"] * run["exner"])[1:], np.inf)
    if (cold := temperature.min(axis=1) < _FREEZING).any():
        yield (
            f"the cloud is cold enough to freeze from t = {first_time(run, cold)}, and reaches "
            f"{temperature.min() - ZERO_CELSIUS:.0f} °C. The model has no ice, so it keeps liquid "
            "that might turn to snow."
        )
    if (high := liquid[:, -1] > _NOTABLE_LIQUID).any():
        yield (
            f"the cloud reaches the model top by t = {first_time(run, high)}, and the air above is "
            "taken to be clear. Raise grid.top."
        )
    if run.case.radiation and not run.case.radiation.scheme:
        yield from _unseen_fog(run)
    if (run["wthetav"][1:, 0] > 0).any():
        yield from _convection(run)


def _unseen_fog(run: Run) -> Iterator[str]:
    if lasts(run, moist := run["relative_humidity"][1:, 0] > _NEARLY_SATURATED):
        yield (
            f"the air at the ground is nearly saturated {how_long(run, moist)}, but radiation that "
            "is given at the ground does not cool the air, so fog may be missed or too thin. For "
            "fog, give --set radiation=all_sky."
        )


def _convection(run: Run) -> Iterator[str]:
    name = run.case.closure.name
    depth, escapes = _rise(run, _DEEP[0])
    if lasts(run, deep := depth > _DEEP[1]):
        yield f"the convection would go deep {how_long(run, deep)}. {_UNTRUSTED}"
    elif lasts(run, deep := escapes & (depth > _CUMULUS[1])):
        yield (
            "the convection would go deep, or at least through the model top, "
            f"{how_long(run, deep)}. {_UNTRUSTED} The top may trap a false overcast: raise "
            "grid.top to see."
        )
    has_cumulus = get_closure(name).uses("updraught_cloud_fraction")
    if not has_cumulus and lasts(run, cumulus := _rise(run, _CUMULUS[0])[0] > _CUMULUS[1]):
        yield (
            f"cumulus would form {how_long(run, cumulus)}, but the closure {name} has no moist "
            "updraught, so it traps the water below and may make a false stratus. Use --closure "
            "unified_edmf."
        )


def _rise(run: Run, entrainment: float) -> tuple[np.ndarray, np.ndarray]:
    """While the ground heats the air: the depths of `_lift`, and whether it passes the top."""
    exner, (depths, escapes) = np.array(run["exner"][0]), np.zeros((2, len(run.times)))
    air = (np.array(run[name]) for name in ("theta_l", "q_total", "q_liquid", "cloud_fraction"))
    grid = run.z, exner, pressure_from_exner(exner)
    _compiled_lift()(*air, *grid, run.buoyancy, entrainment, depths, escapes)
    return (depths * (run["wthetav"][:, 0] > 0))[1:], escapes[1:] > 0


def _lift(
    theta_l: np.ndarray,
    q_total: np.ndarray,
    q_liquid: np.ndarray,
    fraction: np.ndarray,
    z: np.ndarray,
    exner: np.ndarray,
    pressure: np.ndarray,
    buoyancy: float,
    entrainment: float,
    depths: np.ndarray,
    escapes: np.ndarray,
) -> None:
    """How far the lowest air, set off at 1 m/s, rises as a cloud through clear air."""
    for record in range(len(depths)):
        theta, water, speed2 = theta_l[record, 0], q_total[record, 0], 1.0
        for k in range(1, len(z)):
            dz, around = z[k] - z[k - 1], (theta_l[record, k], q_total[record, k])
            theta = entrain(theta, around[0], entrainment, dz)
            water = entrain(water, around[1], entrainment, dz)
            liquid = max(saturation_excess(theta, water, exner[k], pressure[k])[0], 0.0)
            lift = cloudy_virtual_theta(theta, water, liquid, exner[k])
            lift -= cloudy_virtual_theta(around[0], around[1], q_liquid[record, k], exner[k])
            speed2 = entrain(speed2, 0.0, 2 * entrainment, dz) + 2 * buoyancy * lift * dz
            if speed2 <= 0:
                break
            depths[record] += dz * (1 - fraction[record, k]) * (liquid > 0)
        escapes[record] = speed2 > 0


@functools.cache
def _compiled_lift() -> Any:
    return compile_entry(_lift, VOID(*[MATRIX] * 4, *[VECTOR] * 3, NUMBER, NUMBER, VECTOR, VECTOR))
