"""Sunshine in cloud: a beam and two diffuse streams, in eight terms whose loops vectorise.

Each layer is solved exactly (Meador and Weaver 1980), with the coefficients of Zdunkowski et al.
(1980). The layers are then added, so that light may pass between them any number of times.
"""

import math
from collections.abc import Sequence

import numpy as np

from scm.compiler.jit import kernel, summing_kernel
from scm.radiation import droplet_coefficients, sun
from scm.radiation.clear_sky import absorbing_path
from scm.radiation.cloudy_layer import CloudyLayer
from scm.radiation.droplet_optics import fitted
from scm.radiation.longwave import attenuation

_SHARE, _VAPOUR = np.array(droplet_coefficients.SUNLIGHT).T.copy()
_ABSORPTION = np.array(droplet_coefficients.ABSORPTION).T.copy()
_SCATTERING = np.array(droplet_coefficients.SCATTERING).T.copy()
_ASYMMETRY = np.array(droplet_coefficients.ASYMMETRY).T.copy()
TERMS, _VISIBLE = len(_SHARE), 0
# Real stratocumulus is uneven, and acts like an even cloud with this share of its water (Cahalan et
# al. 1994).
EFFECTIVE_SHARE = 0.7
_THINNEST = 1e-30  # in place of no optical depth at all
_RESONANCE = 1e-6  # how near the beam's decay may come to that of diffuse light


@kernel
def illuminate(
    top: CloudyLayer, sine: float, pressure: float, water: float, above: float, below: float
) -> None:
    """Set the light that enters the layers under `top`, as a share of that above the atmosphere.

    `above` and `below` are the vapour's absorbing paths over and in those layers, in kg/m². Visible
    light is whatever brings the total at the ground, without droplets, to the clear sky's. The
    other arguments are those of `clear_sky_transmission`.
    """
    slant, infrared = sun.air_mass(sine), 0.0
    for term in range(TERMS):
        top.beam[term] = _SHARE[term] * attenuation(_VAPOUR[term] * slant * above)[0]
        infrared += top.beam[term] * attenuation(_VAPOUR[term] * slant * below)[0]
    total = sun.clear_sky_transmission(sine, pressure, water)
    for term in range(TERMS):
        top.beam[term] *= min(total / infrared, 1.0)
    visible = max(total - infrared, 0.0)
    top.diffuse[_VISIBLE] = min(total - sun.beam_transmission(sine, pressure, water), visible)
    top.beam[_VISIBLE] = visible - top.diffuse[_VISIBLE]


@kernel
def _solve_layer(layer: CloudyLayer, slant: float) -> None:
    vapour, liquid = absorbing_path(layer), EFFECTIVE_SHARE * layer.liquid_path
    size = layer.droplet_size
    for term in range(TERMS):
        absorbing = _VAPOUR[term] * vapour + liquid * fitted(_ABSORPTION, term, size) + _THINNEST
        scattering, g = liquid * fitted(_SCATTERING, term, size), fitted(_ASYMMETRY, term, size)
        # γ₂ and γ₁ times the optical depth: what one stream gives the other, and all that it loses
        turned = 0.75 * scattering * (1 - g)
        lost = turned + 2 * absorbing
        decay = math.sqrt(2 * absorbing * (lost + turned))
        left, mean = attenuation(decay)
        scale = 1 / (1 + left * left + lost * (1 + left) * mean)
        reflected, transmitted = turned * (1 + left) * mean * scale, 2 * left * scale

        beam_decay = slant * (absorbing + scattering)
        if abs(beam_decay - decay) < _RESONANCE * decay:
            beam_decay = decay * (1 + _RESONANCE)
        unscattered = attenuation(beam_decay)[0]
        to_up = scattering * (0.5 * slant - 0.75 * g)
        to_down = scattering * slant - to_up
        # The streams that decay with the beam. Diffuse light cancels them where they would enter.
        scale = 1 / ((decay - beam_decay) * (decay + beam_decay))
        up = (to_up * (lost - beam_decay) + to_down * turned) * scale
        down = (to_down * (lost + beam_decay) + to_up * turned) * scale
        layer.scattered_up[term] = up - reflected * down - transmitted * up * unscattered
        layer.scattered_down[term] = (down - reflected * up) * unscattered - transmitted * down
        layer.reflected[term], layer.transmitted[term] = reflected, transmitted
        layer.unscattered[term] = unscattered


@kernel
def _add_albedo(layer: CloudyLayer, above: CloudyLayer) -> None:
    for term in range(TERMS):
        albedo, transmitted = layer.diffuse_albedo[term], layer.transmitted[term]
        escaping = transmitted / (1 - albedo * layer.reflected[term])
        returned = layer.unscattered[term] * layer.beam_albedo[term]
        returned += layer.scattered_down[term] * albedo
        above.diffuse_albedo[term] = layer.reflected[term] + transmitted * albedo * escaping
        above.beam_albedo[term] = layer.scattered_up[term] + returned * escaping


@kernel
def _pass_light(above: CloudyLayer, layer: CloudyLayer) -> None:
    for term in range(TERMS):
        beam, reflected = above.beam[term] * layer.unscattered[term], layer.reflected[term]
        first = layer.transmitted[term] * above.diffuse[term]
        first += layer.scattered_down[term] * above.beam[term]
        first += reflected * layer.beam_albedo[term] * beam
        layer.diffuse[term] = first / (1 - reflected * layer.diffuse_albedo[term])
        layer.beam[term] = beam


@summing_kernel
def _sum_terms(layer: CloudyLayer, incoming: float) -> None:
    down = up = 0.0
    for term in range(TERMS):
        beam, diffuse = layer.beam[term], layer.diffuse[term]
        down += beam + diffuse
        up += beam * layer.beam_albedo[term] + diffuse * layer.diffuse_albedo[term]
    layer.sunshine_down, layer.sunshine_up = incoming * down, incoming * up


@kernel
def stream(
    layers: Sequence[CloudyLayer], count: int, incoming: float, slant: float, albedo: float
) -> None:
    """After `illuminate`, fill the sunshine on the faces of the lowest `count` layers.

    `incoming` is that above the atmosphere in W/m², and `slant` the beam's `air_mass`.
    """
    for term in range(TERMS):
        layers[0].diffuse_albedo[term] = layers[0].beam_albedo[term] = albedo
    for k in range(count):
        _solve_layer(layers[k], slant)
    for k in range(count):
        _add_albedo(layers[k], layers[k + 1])
    for k in range(count - 1, -1, -1):
        _pass_light(layers[k + 1], layers[k])
    for k in range(count + 1):
        _sum_terms(layers[k], incoming)
