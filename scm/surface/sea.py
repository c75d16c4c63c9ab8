"""A sea whose roughness follows the stress (Charnock 1955), with smooth flow in light winds.

    z0m = α u*²/g + 0.11 ν/u*        z0h = 0.40 ν/u*

The coefficients, and α = 0.018, are those of ECMWF's model without its waves.
"""

import functools
from typing import Any

import numpy as np

from scm.column.frame import Z0H, Z0M, Frame
from scm.column.scheme import Settings
from scm.compiler.jit import kernel, specialise
from scm.constants import GRAVITY
from scm.surface.prescribed import prescribed_surface

CHARNOCK_CONSTANT = 0.018
VISCOSITY = 1.5e-5  # m²/s
FIRST_GUESS = 2e-4  # m
_LEAST_USTAR = 1e-3  # m/s; in calm air the smooth lengths would grow without bound
_HIGHEST = 0.1  # as a share of the first level
_PRECISION = 1e-4  # of the roughness, and so about 1e-5 of u*

_prescribed: Any = None  # bound to a family's kernel


class Sea(Settings):
    alpha: float
    heat_follows: bool  # whether z0h follows the stress too


@kernel
def sea_roughness(ustar: float, alpha: float) -> tuple[float, float]:
    """z0m and z0h in m."""
    viscous = VISCOSITY / max(ustar, _LEAST_USTAR)
    return alpha * ustar * ustar / GRAVITY + 0.11 * viscous, 0.40 * viscous


def _sea(frame: Frame, sea: Sea, coefficients: np.ndarray) -> None:
    at, highest = frame.profiles, _HIGHEST * frame.layer.z
    for _ in range(50):  # each pass cuts the error by about 2/ln(z/z0m)
        _prescribed(frame, coefficients)
        z0m, z0h = sea_roughness(frame.layer.ustar, sea.alpha)
        z0m = min(z0m, highest)
        z0h = min(z0h, highest) if sea.heat_follows else at[Z0H, 0]
        if not abs(z0m / at[Z0M, 0] - 1) + abs(z0h / at[Z0H, 0] - 1) > _PRECISION:
            break
        at[Z0M, 0], at[Z0H, 0] = z0m, z0h


@functools.cache
def sea_surface(family_name: str) -> Any:
    """The scheme for one similarity family."""
    inner = kernel(specialise(prescribed_surface(family_name), f"under_sea_{family_name}"))
    return specialise(_sea, f"sea_{family_name}", _prescribed=inner)
