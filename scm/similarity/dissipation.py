"""Small-scale turbulence. Numbered equations are those of Kramm and Herbert (2009)."""

import numpy as np

from scm.compiler.jit import Numeric, formula
from scm.constants import VON_KARMAN

# C₀. Published values run from 3 to 7. This one gives σw² T = κ u* z/0.88 in the neutral surface
# layer, amid the Prandtl numbers of the closures.
KOLMOGOROV = 5.0


@formula
def phi_epsilon(zeta: Numeric) -> Numeric:
    """φ_ε = κz ε/u*³, for −2 ≤ ζ ≤ 2. Wyngaard and Coté (1971); eq. 5.48."""
    unstable = 0.5 * np.maximum(-zeta, 0.0) ** (2.0 / 3.0)
    stable = 2.5 * np.maximum(zeta, 0.0) ** 0.6
    return (1.0 + unstable + stable) ** 1.5


@formula
def dissipation_rate(
    z: Numeric, ustar: Numeric, zeta: Numeric, kappa: Numeric = VON_KARMAN
) -> Numeric:
    """ε = u*³ φ_ε/(κz) in m²/s³, from z in m and u* in m/s, for −2 ≤ ζ ≤ 2. Eq. 5.47."""
    return ustar * ustar * ustar * phi_epsilon(zeta) / (kappa * z)


@formula
def structure_parameter(z: Numeric, sigma: Numeric) -> Numeric:
    """C² = σ²/z^(2/3), in the units of σ² times m^(−2/3). Eq. 5.44.

    An estimate from the variance. For θ in unstable air, spectra give nearly 50 % more.
    """
    return sigma * sigma / z ** (2.0 / 3.0)


@formula
def balanced_dissipation(shear_production: Numeric, buoyancy_production: Numeric) -> Numeric:
    """ε in m²/s³ where turbulence is destroyed as it is produced; both productions are in m²/s³.

    A closure may lose more to buoyancy than shear gives it. Real air loses at most half.
    """
    return np.maximum(shear_production + buoyancy_production, -buoyancy_production)


@formula
def lagrangian_time(sigma: Numeric, dissipation: Numeric) -> Numeric:
    """T = 2σ²/(C₀ε) in s, from a velocity's σ in m/s and ε in m²/s³, as in Thomson (1987)."""
    return 2.0 / KOLMOGOROV * sigma * sigma / dissipation


@formula
def temperature_structure_parameter(production: Numeric, dissipation: Numeric) -> Numeric:
    """C_T² = 3.2 N ε^(−1/3) in K² m^(−2/3), in the inertial range (Corrsin 1951).

    N, in K²/s, is the rate at which half of θ's variance is destroyed, and so produced.
    """
    return 3.2 * production / np.cbrt(dissipation)


@formula
def unstable_structure_parameter(
    z: Numeric, ustar: Numeric, wtheta: Numeric, wthetav: Numeric, buoyancy: Numeric
) -> Numeric:
    """C_T² = 4.9 θ*² [z (1 − 7ζ)]^(−2/3) in K² m^(−2/3), for ζ ≤ 0. Wyngaard et al. (1971).

    It is finite at u* = 0, where it meets eq. 6.8 to 1 %.
    """
    cube = z * (ustar * ustar * ustar + 7.0 * VON_KARMAN * z * buoyancy * wthetav)
    return 4.9 * wtheta * wtheta / np.cbrt(cube * cube)
