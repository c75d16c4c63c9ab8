"""One store of water in the soil, as a share w of its capacity: C dw/dt = rain - E - runoff.

E is all that the ground gives the air, so dew and deposited fog count as negative evaporation.
"""

from scm.column.frame import Frame, Q
from scm.column.scheme import Settings
from scm.compiler.jit import kernel

_DRIEST = 1e-12  # an empty store has no conductance, but its resistance must be a number
_BRIM = 0.01  # the share of the store in which runoff sets in, so that it does so smoothly


class Store(Settings):
    field: int  # only its first entry changes
    density: float  # of the air, in kg/m³
    rain_row: int  # in kg/m²/s
    water_row: int
    gain_term: int
    runoff_term: int


@kernel
def water_response(share: float, bare: bool) -> float:
    """The surface's conductance for vapour over that when the store is full, from w.

    For plants it is ecLand's 1/f₂ = 2w - w². For bare soil it is w², with which 50 s/m stays within
    a factor 2.2 of the resistance measured by Sellers et al. (1992), eq. 19, from w = 0.2 to 1.
    """
    share = min(max(share, 0.0), 1.0)
    return max(share * share if bare else share * (2 - share), _DRIEST)


def store_water(frame: Frame, store: Store) -> None:
    share = frame.profiles[store.water_row, 0] = frame.state[store.field, 0]
    evaporation = store.density * (frame.fluxes[Q, 0] - frame.layer.deposition)
    gain = frame.profiles[store.rain_row, 0] - evaporation
    frame.sources[store.gain_term, 0] = gain
    frame.sources[store.runoff_term, 0] = -max(gain, 0.0) * max(1 - (1 - share) / _BRIM, 0.0)
