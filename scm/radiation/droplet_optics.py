"""The form in which the optics of cloud droplets are fitted."""

from scm.compiler.jit import Numeric, kernel

# The fits hold between these effective radii in m, and are held at their ends beyond.
SMALLEST, LARGEST = 2e-6, 40e-6
_TYPICAL = 10e-6


@kernel
def size(radius: float) -> float:
    """The variable of the fits, from the droplets' effective radius in m."""
    return min(max(radius, SMALLEST), LARGEST) / _TYPICAL


@kernel
def fitted(fit: Numeric, term: int, x: Numeric) -> Numeric:
    """(a + b x)/(1 + c x + d x²) for droplets of `size` x. A term's column of `fit` has a to d."""
    return (fit[0, term] + fit[1, term] * x) / (1 + x * (fit[2, term] + x * fit[3, term]))
