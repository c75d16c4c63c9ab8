"""The waves and meandering that remain in real air when the turbulence has gone.

One number describes a site: `submeso`, their √(σu² + σv²) in m/s. Their variances add to those of
the turbulence. They carry no flux, so they leave K and the mean profiles alone.
"""

from typing import NamedTuple

import numpy as np

from scm import similarity
from scm.constants import VON_KARMAN

FLAT_LAND = 0.2  # m/s: CASES-99 on weak nights, in records of five minutes
_MEANDERING_TIME = 300.0  # s: slower motions count as the mean wind in records of five minutes


class Proportions(NamedTuple):
    """Our fit to the sonics of CASES-99 above Ri = 0.7: see validation/weak_turbulence.py."""

    vertical: float = 0.26  # σw over `submeso`, far from the ground
    blocked: float = 2.7  # m: the height at which the ground halves the variance of w
    patches: float = 0.33  # K per m/s: the σθ of the warm and cold air that meandering brings


FITTED = Proportions()


class Motions(NamedTuple):
    """Standard deviations in m/s and K, and Lagrangian time scales in s."""

    sigma_u: np.ndarray
    sigma_v: np.ndarray
    sigma_w: np.ndarray
    sigma_theta: np.ndarray
    horizontal_time: float
    vertical_time: np.ndarray

    def sigma(self, axis: str) -> np.ndarray:
        """For "u", "v", "w" or "theta"."""
        return getattr(self, f"sigma_{axis}")


def motions(
    submeso: float,
    z: np.ndarray,
    n2: np.ndarray,
    buoyancy: np.ndarray | float,
    fitted: Proportions = FITTED,
) -> Motions:
    """At the heights z in m, where the squared buoyancy frequency is `n2`; `buoyancy` is g/θ.

    The waves' σθ is that of Sorbjan (2008), eq. 11, for their σw. They turn back after a time
    1/N, or after rising by κz, so they spread a plume little in the vertical.
    """
    stable = np.maximum(n2, 0.0)
    horizontal = np.full(stable.shape, submeso / np.sqrt(2))
    sigma_w = fitted.vertical * submeso * np.sqrt(z / (z + fitted.blocked)) + np.zeros(stable.shape)
    with np.errstate(all="ignore"):
        waves = sigma_w / similarity.weak_turbulence_sigma_w(1.0, stable / buoyancy, buoyancy)
        turning = sigma_w / (VON_KARMAN * z)
    return Motions(
        horizontal,
        horizontal,
        sigma_w,
        np.sqrt(waves**2 + (fitted.patches * submeso) ** 2),
        _MEANDERING_TIME,
        1 / np.sqrt(stable + turning**2 + _MEANDERING_TIME**-2),
    )


def joint_time(sigma: np.ndarray, time: np.ndarray, extra: Motions, axis: str) -> np.ndarray:
    """The time scale of turbulence and these motions together: their diffusivities σ² T add."""
    own_time = extra.vertical_time if axis == "w" else extra.horizontal_time
    turbulent, own = sigma**2, extra.sigma(axis) ** 2
    return (turbulent * time + own * own_time) / (turbulent + own)
