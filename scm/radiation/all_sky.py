"""The three schemes of `clear_sky`, each followed by what the column's liquid water changes.

Cloud overlaps as far as it can, so it covers the largest fraction of any cell. Each cell's liquid
is spread evenly over that cover, and the rest of the sky is clear.

The cloud's fluxes are held as the gases' are. Each 0.001 g/kg of liquid at a cloud's top cools it
by about 0.0006 K a minute, however thin the cell is, so they are renewed after such a change.
"""

from collections.abc import Sequence

from scm.column.cloud import cloud_in, effective_radius
from scm.column.frame import DENSITY, Frame
from scm.compiler.jit import kernel
from scm.radiation import clear_sky, cloud_longwave, cloud_shortwave, droplet_optics, sun
from scm.radiation.clear_sky import absorbing_path, heating
from scm.radiation.cloudy_layer import CloudyLayer

LIQUID_DRIFT_PER_TOLERANCE = 2e-3  # kg/kg for each K

_clear_down, _clear_sunshine = kernel(clear_sky.longwave_down), kernel(clear_sky.sunshine)
_clear_up = kernel(clear_sky.longwave_up)


class CloudySky(clear_sky.Sky):
    droplets: float  # in 1/m³
    liquid_drift: float  # in kg/kg
    cover: float
    holding_cloud: bool  # whether this evaluation takes the cloud's held fluxes
    transmission: float  # the held sunshine under the cloud, over that beside it; 0 at night


Layers = Sequence[CloudyLayer]


@kernel
def _liquid_is_steady(frame: Frame, sky: CloudySky, layers: Layers) -> bool:
    for k in range(frame.state.shape[1]):
        if not abs(cloud_in(frame, k)[1] - layers[k].liquid) < sky.liquid_drift:
            return False
    return True


@kernel
def _take_cloud(frame: Frame, sky: CloudySky, layers: Layers) -> None:
    sky.cover = 0.0
    for k in range(frame.state.shape[1]):
        sky.cover = max(sky.cover, min(cloud_in(frame, k)[0], 1.0))
    for k in range(frame.state.shape[1]):
        layer, (fraction, liquid) = layers[k], cloud_in(frame, k)
        layer.liquid, layer.liquid_path = liquid, 0.0
        if liquid > 0 and fraction > 0:
            layer.liquid_path = liquid * layer.mass / sky.cover
            within = frame.profiles[DENSITY, k] * liquid / fraction
            layer.droplet_size = droplet_optics.size(effective_radius(within, sky.droplets))


def longwave_down(frame: Frame, sky: CloudySky, layers: Layers) -> None:
    _clear_down(frame, sky, layers)
    sky.holding_cloud = sky.holding and _liquid_is_steady(frame, sky, layers)
    if not sky.holding_cloud:
        _take_cloud(frame, sky, layers)
        if sky.cover:
            cloud_longwave.stream_down(layers, frame.state.shape[1])
    added = layers[0].added_down
    if sky.measured_row and sky.cover:
        # What no clear sky can explain of the measurement is hidden by our cloud too.
        unexplained = frame.profiles[sky.longwave_row, 0] - layers[0].down
        added -= unexplained * cloud_longwave.opacity(layers, frame.state.shape[1])
    frame.profiles[sky.longwave_row, 0] += sky.cover * added


def sunshine(frame: Frame, sky: CloudySky, layers: Layers) -> None:
    _clear_sunshine(frame, sky, layers)
    source, clear = frame.sources[sky.shortwave_term], frame.profiles[sky.shortwave_row, 0]
    if not (sky.cover and clear):
        sky.transmission = 0.0
        return
    levels = len(source)
    if not (sky.holding_cloud and sky.transmission):
        path = 0.0
        for k in range(levels):
            path += absorbing_path(layers[k])
        top = layers[levels]
        cloud_shortwave.illuminate(top, sky.sine, sky.pressure, sky.water, sky.path_above, path)
        cloud_shortwave.stream(layers, levels, sky.incoming, sun.air_mass(sky.sine), sky.albedo)
        sky.transmission = layers[0].sunshine_down / clear
    frame.profiles[sky.shortwave_row, 0] = clear * (1 - sky.cover * (1 - sky.transmission))
    for k in range(levels):
        lower, upper = layers[k], layers[k + 1]
        absorbed = upper.sunshine_down - lower.sunshine_down + lower.sunshine_up - upper.sunshine_up
        source[k] += sky.cover * (heating(frame, lower, k, absorbed) - source[k])


def longwave_up(frame: Frame, sky: CloudySky, layers: Layers) -> None:
    at, source, held = frame.profiles, frame.sources[sky.longwave_term], sky.ground_temperature
    _clear_up(frame, sky, layers)
    if not sky.cover:
        return
    if not (sky.holding_cloud and sky.ground_temperature == held):
        cloud_longwave.stream_up(layers, len(source), sky.emissivity)
    for k in range(len(source)):
        lower, upper = layers[k], layers[k + 1]
        absorbed = (upper.added_down - lower.added_down) + (lower.added_up - upper.added_up)
        source[k] += sky.cover * heating(frame, lower, k, absorbed)
    if frame.layer.recording:
        for k in range(len(source) + 1):
            at[sky.down_row, k] += sky.cover * layers[k].added_down
            at[sky.up_row, k] += sky.cover * layers[k].added_up
