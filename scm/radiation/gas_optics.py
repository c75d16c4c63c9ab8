"""The forms in which each longwave term's absorption and emission are fitted."""

from scm.compiler.jit import Numeric, kernel
from scm.constants import VAPOUR_MASS_RATIO

# The fits hold between these temperatures in K, and are held at their ends beyond.
COLDEST, WARMEST = 160.0, 340.0
_MIDDLE = 260.0
MOLAR_MASS = 0.02897  # of air, in kg/mol
DIFFUSIVITY = 1.66  # the mean slant path over the vertical one


@kernel
def warmth(temperature: Numeric) -> Numeric:
    """The variable of the fits, from a temperature in K."""
    return temperature / _MIDDLE - 1


@kernel
def mole_fraction(q: Numeric) -> Numeric:
    """Moles of vapour per mole of air, from the specific humidity."""
    return q / (VAPOUR_MASS_RATIO + (1 - VAPOUR_MASS_RATIO) * q)


@kernel
def growth(exponent: Numeric) -> Numeric:
    """(1 + x/8)⁸, which stands in for exp(x) because it vectorises."""
    base = 1 + 0.125 * exponent
    square = base * base
    return (square * square) * (square * square)


def pressure_scaled(fit: Numeric, pressure: Numeric) -> tuple[Numeric, Numeric, Numeric]:
    """a Pⁿ, b Pⁿ′ and c P from the first five rows of a fit, with P in Pa/10⁵."""
    ratio = pressure / 1e5
    return fit[0] * ratio ** fit[1], fit[2] * ratio ** fit[3], fit[4] * ratio


@kernel
def absorption(scaled: Numeric, slopes: Numeric, x: Numeric, warm: Numeric) -> Numeric:
    """The absorption of the well-mixed gases, the vapour's lines, and its self-continuum.

    In m² per mole of air, from `pressure_scaled`, the fit's last three rows, the vapour's mole
    fraction and the `warmth`.
    """
    vapour = scaled[1] * growth(slopes[1] * warm) + x * scaled[2] * growth(slopes[2] * warm)
    return scaled[0] * growth(slopes[0] * warm) + x * vapour
