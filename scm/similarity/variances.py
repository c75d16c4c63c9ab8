"""Standard deviations from fluxes. Each is NaN on the side of neutral that it does not cover.

Heights are in m, velocities in m/s, wθ in K m/s, and `buoyancy` is g/θ0.
The values of Sfyri et al. (2018) are those quoted from their manuscript before publication.
"""

import numpy as np

from scm.compiler.jit import Numeric, formula
from scm.constants import VON_KARMAN
from scm.similarity.domain import TINY, nan_if_negative
from scm.similarity.scales import convective_velocity

_NEUTRAL_SIGMA_W = 1.3


@formula
def neutral_sigma_u(ustar: Numeric) -> Numeric:
    """σu = 2.5 u* in m/s, along the wind in the neutral surface layer. A customary value."""
    return 2.5 * ustar


@formula
def neutral_sigma_v(ustar: Numeric) -> Numeric:
    """σv = 1.9 u* in m/s, across the wind in the neutral surface layer. A customary value."""
    return 1.9 * ustar


@formula
def stable_sigma_w(stress: Numeric) -> Numeric:
    """σw = 1.3 √τ in m/s, from the local stress in m²/s², in neutral and stable air.

    The neutral value of Kramm and Herbert (2009), eq. 5.36, in Nieuwstadt's (1984) local scales.
    Their equation also varies with ζ, but the data scatter too widely to confirm that.
    """
    return _NEUTRAL_SIGMA_W * np.sqrt(stress)


@formula
def stable_sigma_theta(stress: Numeric, wtheta: Numeric) -> Numeric:
    """σθ = 1.8 ϑ* in K, from the local stress in m²/s² and wθ ≤ 0; fitted for 0 ≤ ζ ≤ 1.

    Wyngaard et al. (1971); Kramm and Herbert (2009), eq. 5.40, in local scales.
    """
    return nan_if_negative(1.8 * np.abs(wtheta) / np.sqrt(stress + TINY * (wtheta == 0)), -wtheta)


@formula
def unstable_sigma_w(z: Numeric, ustar: Numeric, wtheta: Numeric, buoyancy: Numeric) -> Numeric:
    """σw = 1.3 u* (1 − 3ζ)^(1/3) in m/s in the surface layer, for wθ ≥ 0; finite at u* = 0.

    Panofsky et al. (1977); Kramm and Herbert (2009), eq. 5.37.
    """
    cube = ustar * ustar * ustar + 3.0 * VON_KARMAN * z * buoyancy * wtheta
    return nan_if_negative(_NEUTRAL_SIGMA_W * np.cbrt(cube), wtheta)


@formula
def unstable_sigma_theta(
    z: Numeric,
    ustar: Numeric,
    wtheta: Numeric,
    buoyancy: Numeric,
    coefficient: Numeric = 0.99,
    offset: Numeric = 0.063,
) -> Numeric:
    """σθ = 0.99 |θ*| (0.063 − ζ)^(−1/3) in K in the surface layer, for wθ ≥ 0; finite at u* = 0.

    Tillman's (1972) form (Kramm and Herbert 2009, eq. 5.40), as Sfyri et al. (2018) fitted it for
    ζ < −0.05. Tillman's own values are 0.95 and 0.05.
    """
    cube = offset * ustar * ustar * ustar + VON_KARMAN * z * buoyancy * wtheta
    return nan_if_negative(coefficient * wtheta / np.cbrt(cube + TINY * (wtheta == 0)), wtheta)


@formula
def unstable_sigma_q(z: Numeric, wq: Numeric, wtheta: Numeric, buoyancy: Numeric) -> Numeric:
    """σq = 1.03 |q*| (−ζ)^(−1/3), in the units of q, for wθ > 0 and well away from neutral.

    Högström and Smedman-Högström (1974); Kramm and Herbert (2009), eq. 5.42, with −ζ for ζ.
    """
    return 1.03 * np.abs(wq) / convective_velocity(wtheta, VON_KARMAN * z, buoyancy)


@formula
def neutral_sigma_q(ustar: Numeric, wq: Numeric) -> Numeric:
    """σq = 2.75 |q*|, in the units of q, in neutral and stable air. Sfyri et al. (2018)."""
    return 2.75 * np.abs(wq) / ustar


@formula
def unstable_sigma_horizontal(
    depth: Numeric, ustar: Numeric, wtheta: Numeric, buoyancy: Numeric
) -> Numeric:
    """σu = σv = u* (12 − 0.5 h/L)^(1/3) in m/s in the surface layer, for wθ ≥ 0.

    Panofsky et al. (1977); Kramm and Herbert (2009), eq. 5.38.
    """
    cube = 12.0 * ustar * ustar * ustar + 0.5 * VON_KARMAN * depth * buoyancy * wtheta
    return nan_if_negative(np.cbrt(cube), wtheta)


@formula
def mixed_layer_sigma_w(z: Numeric, depth: Numeric, wstar: Numeric) -> Numeric:
    """σw = √1.8 w* (z/h)^(1/3) (1 − 0.8 z/h) in m/s; NaN above h. Lenschow et al. (1980)."""
    height = z / depth
    return nan_if_negative(np.sqrt(1.8) * wstar * np.cbrt(height) * (1.0 - 0.8 * height), depth - z)


@formula
def holtslag_moeng_sigma_w(z: Numeric, depth: Numeric, wstar: Numeric) -> Numeric:
    """σw = w* (1.2 z/h)^(1/3) √(1 − 0.9 z/h) in m/s; NaN above h.

    The convective part of Holtslag and Moeng's (1991) profile, to which shear adds in cubes.
    """
    height = z / depth
    return nan_if_negative(wstar * np.cbrt(1.2 * height) * np.sqrt(1.0 - 0.9 * height), depth - z)


@formula
def mixed_layer_sigma_theta(z: Numeric, depth: Numeric, wstar: Numeric, wtheta: Numeric) -> Numeric:
    """σθ = √1.8 (wθ/w*) (z/h)^(−1/3) in K, from the surface flux wθ ≥ 0; NaN above h.

    Kaimal et al. (1976). It lacks the variance that entrainment makes above about h/2.
    """
    sigma = np.sqrt(1.8) * wtheta / (wstar * np.cbrt(z / depth) + TINY * (wtheta == 0))
    return nan_if_negative(sigma, np.minimum(wtheta, depth - z))
