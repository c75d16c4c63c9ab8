"""Longwave fluxes in clear air: two streams, and a k-distribution of 32 terms.

The source is linear in optical depth across a layer, about its value at the layer's centre. The
loops over the terms vectorise.
"""

from typing import Annotated, Any

import numpy as np

from scm.column.scheme import Settings
from scm.compiler.jit import kernel, summing_kernel
from scm.constants import GRAVITY, STEFAN_BOLTZMANN
from scm.radiation import gas_optics
from scm.radiation.coefficients import ABSORPTION, PLANCK_SHARE

TERMS = len(ABSORPTION)
_FIT, _SHARE = np.array(ABSORPTION).T.copy(), np.array(PLANCK_SHARE).T.copy()
# The most that a measured sky adds to a clear one, over what a black cloud at the lid would add.
# It leaves room for a cloud in a warm inversion.
_BRIGHTEST_SKY = 2.0

Spectrum = Annotated[np.ndarray, TERMS]


class Layer(Settings):
    """Layers count upward. The last stands for space, and has only a lower face."""

    mixed: Spectrum  # these three are `pressure_scaled` times the slant path in mol/m²
    lines: Spectrum
    continuum: Spectrum
    planck: Spectrum
    transmission: Spectrum
    emitted_up: Spectrum
    down_terms: Spectrum  # at the lower face
    up_terms: Spectrum
    pressure: float
    mass: float  # in kg/m²
    exner: float
    temperature: float
    q: float
    share_below: float  # the weight of the layer below in the lower face's source
    down: float  # the fluxes at the lower face, in W/m²
    up: float
    sunshine: float  # what the layer absorbs of it, in W/m²


def make_layers(
    pressure: np.ndarray, temperature: np.ndarray, q: np.ndarray, kind: type[Layer] = Layer
) -> np.ndarray:
    """Layers between faces at falling pressures in Pa, with their temperatures and humidities."""
    layers = np.zeros(len(pressure), kind.dtype)
    air, depth = layers[:-1], -np.diff(pressure)
    air["temperature"], air["q"] = temperature, q
    air["share_below"][1:] = depth[1:] / (depth[1:] + depth[:-1])
    layers["share_below"][-1] = 1.0
    air["pressure"], air["mass"] = pressure[:-1] - depth / 2, depth / GRAVITY
    path = gas_optics.DIFFUSIVITY * air["mass"][:, None] / gas_optics.MOLAR_MASS
    scaled = gas_optics.pressure_scaled(_FIT, air["pressure"][:, None])
    air["mixed"], air["lines"], air["continuum"] = (path * part for part in scaled)
    return layers


@kernel
def _warmth(temperature: float) -> float:
    return gas_optics.warmth(min(max(temperature, gas_optics.COLDEST), gas_optics.WARMEST))


@kernel
def _emit(temperature: float, spectrum: np.ndarray) -> None:
    """Share σT⁴ among the terms."""
    warm, total = _warmth(temperature), STEFAN_BOLTZMANN * temperature**4
    for term in range(TERMS):
        share = _SHARE[2, term] + warm * (_SHARE[3, term] + warm * _SHARE[4, term])
        spectrum[term] = total * (_SHARE[0, term] + warm * (_SHARE[1, term] + warm * share))


@kernel
def attenuation(depth: float) -> tuple[float, float]:
    """t = exp(-τ) and (1 - t)/τ, from six terms of the series of exp(τ): t is within 0.003."""
    tail = 1 / 24 + depth * (1 / 120 + depth * (1 / 720))
    series = 1 + depth * (1 / 2 + depth * (1 / 6 + depth * tail))
    transmission = 1 / (1 + depth * series)
    return transmission, series * transmission


@summing_kernel
def _cross_downward(below: Any, layer: Any, above: Any) -> None:
    warm, x = _warmth(layer.temperature), gas_optics.mole_fraction(max(layer.q, 0.0))
    lower_share, upper_share, total = layer.share_below, 1 - above.share_below, 0.0
    for term in range(TERMS):
        scaled = layer.mixed[term], layer.lines[term], layer.continuum[term]
        slopes = _FIT[5, term], _FIT[6, term], _FIT[7, term]
        transmission, mean = attenuation(gas_optics.absorption(scaled, slopes, x, warm))
        planck = layer.planck[term]
        emitted = (1 - transmission) * planck
        # The thicker the layer, the more of its emission comes from near the face that it leaves.
        edge = 1 + transmission - 2 * mean
        down = transmission * above.down_terms[term] + emitted
        down += edge * lower_share * (below.planck[term] - planck)
        layer.emitted_up[term] = emitted + edge * upper_share * (above.planck[term] - planck)
        layer.transmission[term], layer.down_terms[term] = transmission, down
        total += down
    layer.down = total


@kernel
def stream_down(layers: Any, count: int) -> None:
    """Fill `down` for the lowest `count` layers. Those above keep what an earlier call gave."""
    for k in range(count):
        _emit(layers[k].temperature, layers[k].planck)
    for k in range(count - 1, -1, -1):
        _cross_downward(layers[max(k - 1, 0)], layers[k], layers[k + 1])


@kernel
def match_ground(layers: Any, count: int, measured: float) -> None:
    """After `stream_down`, change the sky above `count` layers so that `measured` reaches ground.

    More than the clear sky gives is taken for cloud, which shifts each term toward a black body at
    the temperature above those layers. Less is taken for drier air, which dims each term by a share
    of its transparency: an opaque term stays opaque, or the highest layers would cool far too fast.
    """
    lid, missing = layers[count], measured - layers[0].down
    reaching = 0.0
    for term in range(TERMS):
        change = _sky_change(lid, term, missing)
        for k in range(count):
            change *= layers[k].transmission[term]
        reaching += change
    share = min(max(missing / max(reaching, 1e-6), -1.0), _BRIGHTEST_SKY)
    for term in range(TERMS):
        change = share * _sky_change(lid, term, missing)
        for k in range(count, -1, -1):
            if k < count:
                change *= layers[k].transmission[term]
            layers[k].down_terms[term] += change
            layers[k].down += change


@kernel
def _sky_change(lid: Any, term: int, missing: float) -> float:
    clear, black = lid.down_terms[term], lid.planck[term]
    open_share = max(1 - clear / black, 0.0) if black > 0 else 0.0
    return open_share * (black if missing > 0 else clear)


@summing_kernel
def stream_up(layers: Any, count: int, temperature: float, emissivity: float) -> None:
    """After `stream_down`, fill `up` to the top of `count` layers, over grey ground."""
    lowest, total = layers[0], 0.0
    _emit(temperature, lowest.up_terms)
    for term in range(TERMS):
        up = emissivity * lowest.up_terms[term] + (1 - emissivity) * lowest.down_terms[term]
        lowest.up_terms[term] = up
        total += up
    lowest.up = total
    for k in range(count):
        layer, above, total = layers[k], layers[k + 1], 0.0
        for term in range(TERMS):
            up = layer.transmission[term] * layer.up_terms[term] + layer.emitted_up[term]
            above.up_terms[term] = up
            total += up
        above.up = total
