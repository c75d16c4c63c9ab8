"""The surface layer without wind. Equations are those of Kramm and Herbert (2009).

Heights are in m above the displacement height, wθ is in K m/s and `buoyancy` is g/θ0.
Each law is NaN in stable air.
"""

import numpy as np

from scm.compiler.jit import Numeric, formula, kernel
from scm.similarity.dissipation import structure_parameter
from scm.similarity.domain import nan_if_negative

_PRIESTLEY = 1.07
_SIGMA_THETA = 2.5**0.5


@kernel
def _temperature_scale(z: Numeric, wtheta: Numeric, buoyancy: Numeric) -> Numeric:
    return nan_if_negative(np.cbrt(wtheta * wtheta / (buoyancy * z)), wtheta)


@formula
def free_convection_theta_gradient(z: Numeric, wtheta: Numeric, buoyancy: Numeric) -> Numeric:
    """Γ = −1.07 wθ^(2/3) β^(−1/3) z^(−4/3) in K/m. Priestley (1959); eq. 6.2."""
    return -_PRIESTLEY * _temperature_scale(z, wtheta, buoyancy) / z


@formula
def free_convection_sigma_theta(
    z: Numeric, wtheta: Numeric, buoyancy: Numeric, coefficient: Numeric = _SIGMA_THETA
) -> Numeric:
    """σθ = 1.58 wθ^(2/3) (βz)^(−1/3) in K. Eq. 6.5.

    The default comes from the structure parameter. Wyngaard et al. (1971) measured σθ itself, and
    their result corresponds to 1.29.
    """
    return coefficient * _temperature_scale(z, wtheta, buoyancy)


@formula
def free_convection_structure_parameter(z: Numeric, wtheta: Numeric, buoyancy: Numeric) -> Numeric:
    """Cθ² = 2.5 wθ^(4/3) β^(−2/3) z^(−4/3) in K² m^(−2/3). Eq. 6.8."""
    return structure_parameter(z, free_convection_sigma_theta(z, wtheta, buoyancy))


@formula
def priestley_estoque_velocity(
    z_low: Numeric, z_high: Numeric, theta_difference: Numeric, buoyancy: Numeric
) -> Numeric:
    """The transfer velocity in m/s between two heights, for θ(z_high) − θ(z_low) ≤ 0 in K.

    A scalar's flux is minus this times its difference. Estoque (1973); eqs. 7.12 and 7.13, with
    C1 = 1.07^(−3/2) unrounded, so that it is the exact integral of Priestley's law.
    """
    span = 3.0 * _PRIESTLEY * (z_low ** (-1.0 / 3.0) - z_high ** (-1.0 / 3.0))
    return np.sqrt(-buoyancy * theta_difference / span) / span
