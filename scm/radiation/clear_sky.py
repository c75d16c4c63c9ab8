"""Clear-sky radiation as three schemes, which share one Sky and its layers.

`longwave_down` and `sunshine` run before the surface, and `longwave_up` after it.

The air's fluxes cost more than the rest of a step, so they are held for up to a minute while the
air hardly changes. A cell that is ΔT warmer loses about 1.5 ΔT W/m² more, however thin it is. So
ΔT is kept below `drift` times its depth, and a minute's error in θ stays within the tolerance.
"""

from collections.abc import Sequence
from typing import Any

from scm.column.frame import DZ, SURFACE_THETA, Frame, true_air
from scm.column.scheme import Settings
from scm.compiler.jit import inlined, kernel
from scm.constants import HEAT_CAPACITY, REFERENCE_PRESSURE
from scm.radiation import longwave, sun

LONGEST_HOLD = 60.0  # s
DRIFT_PER_TOLERANCE = 10.0  # 1/m


class Sky(Settings):
    days: float  # at t = 0, since J2000
    latitude: float  # in degrees
    longitude: float
    # Of the ground
    pressure: float
    exner: float
    albedo: float
    emissivity: float
    largest_excess: float  # of its θ over the first level's, under a given heat flux
    water_above: float  # the vapour above the lid, in kg/m²
    path_above: float  # the same, as it absorbs
    drift: float  # in K/m
    sine: float  # of the sun's height, now
    incoming: float  # its light on a level surface above the atmosphere, in W/m²
    # What the held fluxes stand for
    time: float
    water: float
    ground_temperature: float
    holding: bool  # whether this evaluation takes the held fluxes
    changing: int  # how many layers the next call must work out
    # Rows of `profiles`, and terms
    shortwave_row: int
    longwave_row: int
    measured_row: int  # the downward longwave at the ground, or ZERO if the case gives none
    down_row: int
    up_row: int
    temperature_row: int
    shortwave_term: int
    longwave_term: int


Layers = Sequence[longwave.Layer]


@kernel
def heating(frame: Frame, layer: Any, k: int, absorbed: float) -> float:
    """The tendency of θ times the cell's depth, from what the cell absorbs in W/m²."""
    return absorbed * frame.profiles[DZ, k] / (layer.mass * HEAT_CAPACITY * layer.exner)


@kernel
def absorbing_path(layer: Any) -> Any:
    """The vapour in kg/m², scaled by pressure for the narrowing of its lines aloft."""
    return layer.q * layer.mass * layer.pressure / REFERENCE_PRESSURE


@kernel
def _may_hold(frame: Frame, sky: Sky, layers: Layers) -> bool:
    if frame.layer.recording or not abs(frame.layer.time - sky.time) < LONGEST_HOLD:
        return False
    for k in range(frame.state.shape[1]):
        change = true_air(frame, k)[0] * layers[k].exner - layers[k].temperature
        if not abs(change) < sky.drift * frame.profiles[DZ, k]:
            return False
    return True


def longwave_down(frame: Frame, sky: Sky, layers: Layers) -> None:
    at = frame.profiles
    sky.holding = _may_hold(frame, sky, layers)
    if not sky.holding:
        _renew_longwave(frame, sky, layers)
    at[sky.longwave_row, 0] = at[sky.measured_row, 0] if sky.measured_row else layers[0].down


@inlined
def _renew_longwave(frame: Frame, sky: Sky, layers: Layers) -> None:
    levels, sky.time, sky.water = frame.state.shape[1], frame.layer.time, sky.water_above
    for k in range(levels):
        theta, vapour = true_air(frame, k)
        layers[k].temperature = theta * layers[k].exner
        if frame.layer.humid:
            layers[k].q = max(vapour, 0.0)
        sky.water += layers[k].q * layers[k].mass
    longwave.stream_down(layers, sky.changing)
    sky.changing = levels + 1  # the air above the lid is steady, but its lowest face is not
    if sky.measured_row:
        longwave.match_ground(layers, levels, frame.profiles[sky.measured_row, 0])


@kernel
def _absorb(sky: Sky, layers: Layers, incoming: float, slant: float) -> None:
    """Fill what each layer takes of the sunbeam and its reflection (Lacis and Hansen 1974)."""
    travelled = slant * sky.path_above
    so_far = sun.vapour_absorption(travelled)
    for layer in layers[::-1]:
        travelled += slant * absorbing_path(layer)
        absorbed = sun.vapour_absorption(travelled)
        layer.sunshine, so_far = incoming * (absorbed - so_far), absorbed
    for layer in layers:
        travelled += sun.DIFFUSE_PATH * absorbing_path(layer)
        absorbed = sun.vapour_absorption(travelled)
        layer.sunshine += sky.albedo * incoming * (absorbed - so_far)
        so_far = absorbed


def sunshine(frame: Frame, sky: Sky, layers: Layers) -> None:
    source, days = frame.sources[sky.shortwave_term], sky.days + frame.layer.time / sun.DAY
    sine, distance = sun.sun_position(days, sky.latitude, sky.longitude)
    if sine <= 0:
        frame.profiles[sky.shortwave_row, 0], source[:] = 0.0, 0.0
        return
    incoming = sun.SOLAR_CONSTANT * sine / (distance * distance)
    sky.sine, sky.incoming = sine, incoming
    transmitted = sun.clear_sky_transmission(sine, sky.pressure, sky.water)
    frame.profiles[sky.shortwave_row, 0] = incoming * transmitted
    if not sky.holding:
        _absorb(sky, layers[: len(source)], incoming, sun.air_mass(sine))
    for k in range(len(source)):
        source[k] = heating(frame, layers[k], k, layers[k].sunshine)


def longwave_up(frame: Frame, sky: Sky, layers: Layers) -> None:
    at, source, surface = frame.profiles, frame.sources[sky.longwave_term], frame.layer
    theta = at[SURFACE_THETA, 0]
    if surface.flux_given:
        excess = surface.wtheta / max(surface.exchange, 1e-30)
        excess = min(max(excess, -sky.largest_excess), sky.largest_excess)
        theta = true_air(frame, 0)[0] + excess
    at[sky.temperature_row, 0] = temperature = theta * sky.exner
    if not (sky.holding and abs(temperature - sky.ground_temperature) < sky.drift * at[DZ, 0]):
        sky.ground_temperature = temperature
        longwave.stream_up(layers, len(source), temperature, sky.emissivity)
    for k in range(len(source)):
        lower, upper = layers[k], layers[k + 1]
        source[k] = heating(frame, lower, k, (upper.down - lower.down) + (lower.up - upper.up))
    if surface.recording:
        for k in range(len(source) + 1):
            at[sky.down_row, k], at[sky.up_row, k] = layers[k].down, layers[k].up
