"""What droplets add to the longwave fluxes of clear air.

Light that leaves a layer has crossed its gases, and then its droplets, which pass a share t and
emit (1 - t) B at the layer's own temperature. With F the clear flux that leaves the layer, and
t_gas the gases' transmission, the cloud's addition δ to that flux follows from the one that enters:

    δ_out = t t_gas δ_in + (1 - t) (B - F)

So the gases are worked out only once, and without droplets δ is exactly 0.
"""

from collections.abc import Sequence

import numpy as np

from scm.compiler.jit import kernel, summing_kernel
from scm.radiation.cloudy_layer import CloudyLayer
from scm.radiation.droplet_coefficients import LONGWAVE
from scm.radiation.droplet_optics import fitted
from scm.radiation.gas_optics import DIFFUSIVITY
from scm.radiation.longwave import TERMS, attenuation

_FIT = np.array(LONGWAVE).T.copy()


@kernel
def _leaving(layer: CloudyLayer, term: int, entering: float, clear: float) -> float:
    """δ_out, from δ_in and F."""
    passed = layer.cloud_transmission[term]
    emitted = (1 - passed) * (layer.planck[term] - clear)
    return passed * layer.transmission[term] * entering + emitted


@summing_kernel
def stream_down(layers: Sequence[CloudyLayer], count: int) -> None:
    """After the clear `stream_down`, fill `added_down` for the lowest `count` layers."""
    for k in range(count - 1, -1, -1):
        layer, above, total = layers[k], layers[k + 1], 0.0
        path, size = DIFFUSIVITY * layer.liquid_path, layer.droplet_size
        if path > 0:
            for term in range(TERMS):
                layer.cloud_transmission[term] = attenuation(path * fitted(_FIT, term, size))[0]
        else:
            for term in range(TERMS):
                layer.cloud_transmission[term] = 1.0
        for term in range(TERMS):
            added = _leaving(layer, term, above.added_down_terms[term], layer.down_terms[term])
            layer.added_down_terms[term] = added
            total += added
        layer.added_down = total


@kernel
def opacity(layers: Sequence[CloudyLayer], count: int) -> float:
    """After `stream_down`, the share that the droplets absorb, as a plain mean of the terms."""
    passed = 0.0
    for term in range(TERMS):
        share = 1.0
        for k in range(count):
            share *= layers[k].cloud_transmission[term]
        passed += share
    return 1 - passed / TERMS


@summing_kernel
def stream_up(layers: Sequence[CloudyLayer], count: int, emissivity: float) -> None:
    """After that and the clear `stream_up`, fill `added_up` to the top of `count` layers."""
    lowest = layers[0]
    for term in range(TERMS):
        lowest.added_up_terms[term] = (1 - emissivity) * lowest.added_down_terms[term]
    lowest.added_up = (1 - emissivity) * lowest.added_down
    for k in range(count):
        layer, above, total = layers[k], layers[k + 1], 0.0
        for term in range(TERMS):
            added = _leaving(layer, term, layer.added_up_terms[term], above.up_terms[term])
            above.added_up_terms[term] = added
            total += added
        above.added_up = total
