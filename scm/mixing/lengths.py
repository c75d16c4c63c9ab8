"""The matching that Mahrt and Vickers (2003) apply to their mixing lengths (eqs. 26, 31-33)."""

import math
from typing import Annotated

from scm.column.interface import Air
from scm.compiler.jit import kernel
from scm.mixing.forms import Diffusivities, length_form
from scm.parameters import Parameter

PAPER = "Mahrt and Vickers (2003)"

Beta = Annotated[float, Parameter.not_negative("β in φ_m = 1 + β z/L and Φ_m = 1 + β z/Λ")]
SurfaceMatching = Annotated[bool, Parameter("add φ_m/κz to 1/l, eq. 31")]
DepthExponent = Annotated[
    float, Parameter("p in the limit by boundary-layer depth; 0 for none", minimum=0, maximum=10)
]


@kernel
def flux_ratio(air: Air, beta: float) -> float:
    """β Rf in stable air. With local fluxes z/Λ = κz Rf/l, so that Φ_m = 1 + β Rf κz/l."""
    return beta * max(air.ri, 0.0) / air.prandtl


@kernel
def inverse_surface_length(air: Air, beta: float) -> float:
    """φ_m/κz, in 1/m, with φ_m from the surface fluxes (eq. 4); neutral when they are unstable."""
    return (1 + beta * air.z * max(air.inverse_obukhov, 0.0)) / (air.kappa * air.z)


@kernel
def inverse_matched_length(air: Air, length: float, surface_matching: float, beta: float) -> float:
    """1/l of eq. 31, in 1/m, for a z-less `length` in m."""
    return 1 / length + (inverse_surface_length(air, beta) if surface_matching else 0.0)


@kernel
def _power(base: float, exponent: float) -> float:
    """The paper's exponent takes a root, which is several times faster than a general power."""
    if exponent == 1.5:
        return base * math.sqrt(base)
    return math.exp(exponent * math.log(base)) if base > 0 else 0.0


@kernel
def solve_length(air: Air, inverse: float, share: float, beta: float, exponent: float) -> float:
    """Solve l = l_s (1 - z/(Φ_m h))^p for l, in m, where 1/l_s = inverse + share/l (eq. 33).

    `share` carries any length that scales with the local u* = l S. Φ_m depends on l too, through
    the local fluxes. With x = 1/Φ_m the equation reads inverse·l + share = (1 - x z/h)^p: the left
    side rises with l and the right falls, so there is one root.
    """
    unlimited = max(1 - share, 0.0) / inverse
    if exponent == 0 or unlimited == 0:
        return unlimited
    height = air.z / air.depth
    stable_length = flux_ratio(air, beta) * air.kappa * air.z
    low = max(_power(max(1 - height, 0.0), exponent) - share, 0.0) / inverse
    if stable_length == 0:  # Φ_m = 1: eq. 27
        return low
    high = min(unlimited, stable_length / (height - 1)) if height > 1 else unlimited
    length = low if low > 0 else 0.5 * high * (1 - share)
    for _ in range(60):
        x = length / (length + stable_length)
        remaining = max(1 - x * height, 1e-300)
        limit = _power(remaining, exponent)
        residual = limit - inverse * length - share
        low, high = (length, high) if residual > 0 else (low, length)
        slope = inverse + exponent * limit / remaining * height * (1 - x) / (length + stable_length)
        step = residual / slope
        length += step
        if abs(step) <= 1e-6 * length + 1e-14:  # Newton's next step would be its square
            break
        if not low < length < high:
            length = 0.5 * (low + high)
    return max(length, 0.0)


@kernel
def matched_form(
    air: Air, length: float, surface_matching: float, beta: float, exponent: float
) -> Diffusivities:
    """K for a z-less `length` in m, matched to the surface layer and the depth as asked."""
    inverse = inverse_matched_length(air, length, surface_matching, beta)
    return length_form(air, solve_length(air, inverse, 0.0, beta, exponent))


@kernel
def buoyancy_length_form(air: Air, c: float, beta: float, exponent: float) -> Diffusivities:
    """K for l = C u*/N with the local u* = l S, matched to the surface layer (eqs. 30-33)."""
    share = math.sqrt(max(air.ri, 0.0)) / c
    inverse = inverse_surface_length(air, beta)
    return length_form(air, solve_length(air, inverse, share, beta, exponent))
