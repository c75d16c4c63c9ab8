"""A ground whose θ and q, or their fluxes, the case gives."""

import functools
import math
from typing import Any

import numpy as np

from scm.column import frame as rows
from scm.column.frame import Frame
from scm.column.scheme import Settings
from scm.compiler.jit import specialise
from scm.surface.layer import STABLE, hand_over, lowest_air, read_given
from scm.surface.monin_obukhov import exchange_kernel
from scm.surface.no_slip import wall_exchange
from scm.thermodynamics import virtual_flux

_exchange: Any = None  # bound to one way of crossing the surface layer


def _prescribed(frame: Frame, coefficients: np.ndarray) -> None:
    layer, given = frame.layer, frame.profiles
    read_given(frame)
    wind, theta, q = lowest_air(frame)
    thermal, moisture = given[rows.THERMAL, 0], given[rows.MOISTURE, 0]
    warmth, wtheta = (0.0, thermal) if layer.flux_given else (thermal - theta, 0.0)
    wetness, wq = (moisture - q, 0.0) if layer.q_given else (0.0, moisture)
    excess, flux = virtual_flux(warmth, wetness, theta, q), virtual_flux(wtheta, wq, theta, q)
    _exchange(layer, coefficients, wind, excess, flux)
    hand_over(frame, wtheta + layer.exchange * warmth, wq + layer.exchange * wetness)
    if layer.q_given:
        frame.couplings[rows.Q, 0] = layer.exchange
    if not layer.flux_given:
        frame.couplings[rows.THETA, 0], given[rows.SURFACE_THETA, 0] = layer.exchange, thermal
    elif layer.limit == STABLE or (wtheta != 0 and layer.exchange == 0):
        given[rows.SURFACE_THETA, 0] = math.nan  # no surface θ would give this flux
    else:
        given[rows.SURFACE_THETA, 0] = theta + (wtheta / layer.exchange if wtheta != 0 else 0.0)


@functools.cache
def prescribed_surface(family_name: str | None) -> Any:
    """The scheme for one similarity family, or with None for a no-slip wall."""
    exchange = exchange_kernel(family_name) if family_name else wall_exchange
    return specialise(_prescribed, f"surface_{family_name}", _exchange=exchange)


class GivenFlux(Settings):
    field: int
    flux_row: int
    deposition_row: int


def given_flux(frame: Frame, own: GivenFlux) -> None:
    """A tracer's flux at the ground: what it emits, less what is deposited."""
    velocity = frame.couplings[own.field, 0] = frame.profiles[own.deposition_row, 0]
    deposited = velocity * frame.state[own.field, 0]
    frame.fluxes[own.field, 0] = frame.profiles[own.flux_row, 0] - deposited
