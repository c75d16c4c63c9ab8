"""The longwave law of the stratocumulus intercomparisons (Stevens et al. 2005, eq. 3).

The net upward flux is F₀ exp(-κ LWP above) + F₁ exp(-κ LWP below). Above the inversion z_i, a
further cooling offsets what a divergence D does to air whose θ rises as (z - z_i)^(1/3).
"""

import math

from scm.column import frame as rows
from scm.column.cloud import cloud_in
from scm.column.frame import Frame, Q
from scm.column.scheme import Settings
from scm.compiler.jit import kernel
from scm.constants import HEAT_CAPACITY

# z_i is where qt has made this share of its initial fall from the lowest level to the highest. In
# their case that is from 9 to 1.5 g/kg, and so at their 8 g/kg.
INVERSION_SHARE = 1 / 7.5


class CloudTop(Settings):
    term: int
    flux_row: int
    top_flux: float  # F₀ and F₁, in W/m²
    base_flux: float
    absorption: float  # κ, in m²/kg
    divergence: float  # D, in 1/s
    inversion_water: float  # qt at z_i


def cloud_top(frame: Frame, own: CloudTop) -> None:
    at, source = frame.profiles, frame.sources[own.term]
    flux = at[own.flux_row]
    flux[0] = 0.0  # first, the optical depth below each face
    for k in range(len(source)):
        mass = at[rows.DENSITY, k] * at[rows.DZ, k]
        flux[k + 1] = flux[k] + own.absorption * mass * cloud_in(frame, k)[1]
    total, below, net = flux[len(source)], -1.0, 0.0
    for k in range(len(flux)):
        if flux[k] != below:
            below = flux[k]
            net = own.top_flux * math.exp(below - total) + own.base_flux * math.exp(-below)
        flux[k] = net
    for k in range(len(source)):
        capacity = at[rows.DENSITY, k] * HEAT_CAPACITY * at[rows.EXNER, k]
        source[k] = (flux[k] - flux[k + 1]) / capacity
    if own.divergence and frame.layer.humid:
        _offset_subsidence(frame, own)


@kernel
def _offset_subsidence(frame: Frame, own: CloudTop) -> None:
    at, q_total, source = frame.profiles, frame.state[Q], frame.sources[own.term]
    last = len(source) - 1
    while last >= 0 and q_total[last] < own.inversion_water:
        last -= 1
    if not 0 <= last < len(source) - 1:
        return
    share = (q_total[last] - own.inversion_water) / (q_total[last] - q_total[last + 1])
    inversion, lower = at[rows.Z, last] + share / at[rows.INVERSE_SPACING, last + 1], 0.0
    for k in range(last, len(source)):
        above = max(at[rows.Z_FACE, k + 1] - inversion, 0.0)
        upper = own.divergence * above ** (1 / 3) * (above / 4 + inversion)
        source[k] -= upper - lower
        at[own.flux_row, k + 1] += at[rows.DENSITY, k] * HEAT_CAPACITY * at[rows.EXNER, k] * upper
        lower = upper
