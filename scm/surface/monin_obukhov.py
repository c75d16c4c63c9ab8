"""Monin–Obukhov exchange with the ground (Kramm and Herbert 2009, section 7 and appendix).

With the profile integrals F = φ(0) ln(z/z0) - Ψ(ζ) + Ψ(ζ z0/z), u* = κU/F_m, and a scalar's flux
is κu*/F_h times its excess at the ground. The flux of θv may come from such an excess Δ, from a
given flux G, or from both when heat and moisture are given differently. Then ζ = z/L solves

    ζ = -(β z Δ/U²) F_m²/F_h - (β z G/(κ² U³)) F_m³

A prescribed u* is the same problem with U = u*/κ and F_m = 1.
"""

import functools
import math
from typing import Any

import numpy as np

from scm.compiler.jit import kernel, specialise
from scm.similarity.families import FAMILIES
from scm.surface.layer import FREE_CONVECTION, STABLE

# The stable bound where the response has no maximum: the fluxes are negligible by then.
MAX_ZETA = 100.0
# The shortest |L| in convection, in m. Holding L there is a minimum friction velocity (Businger
# 1973), and gives the free-convection law wθ ∝ Δθ^(3/2) in calm air.
MIN_CONVECTIVE_LENGTH = 1.0
_CALM = 1e-30  # m/s, in place of no wind at all

_phi: Any = None  # bound to a family's kernels
_psi: Any = None


def _profile(layer: Any, coefficients: np.ndarray, zeta: float) -> tuple[float, ...]:
    """F_m and F_h, and d ln F/d ln ζ of each."""
    zeta_m, zeta_h = zeta * layer.z0m / layer.z, zeta * layer.z0h / layer.z
    psi_m, psi_h = _psi(zeta, coefficients)
    phi_m, phi_h = _phi(zeta, coefficients)
    psi_0, phi_0 = _psi(zeta_m, coefficients), _phi(zeta_m, coefficients)
    f_m = layer.neutral_m - psi_m + psi_0[0]
    slope_m = (phi_m - phi_0[0]) / f_m
    if zeta_h != zeta_m:
        psi_0, phi_0 = _psi(zeta_h, coefficients), _phi(zeta_h, coefficients)
    f_h = layer.neutral_h - psi_h + psi_0[1]
    if layer.ustar_given:
        f_m, slope_m = 1.0, 0.0
    return f_m, f_h, slope_m, (phi_h - phi_0[1]) / f_h


def _find_bounds(layer: Any, coefficients: np.ndarray) -> None:
    layer.known_z0m, layer.known_z0h = layer.z0m, layer.z0h
    neutral_m, neutral_h = _phi(0.0, coefficients)
    layer.neutral_m = neutral_m * math.log(layer.z / layer.z0m)
    layer.neutral_h = neutral_h * math.log(layer.z / layer.z0h)
    layer.zeta_min = -layer.z / MIN_CONVECTIVE_LENGTH
    f_m, f_h, _, _ = _profile(layer, coefficients, layer.zeta_min)
    layer.by_excess_min, layer.by_flux_min = f_m * f_m / f_h, f_m * f_m * f_m
    # Past the first maximum of ζ F_h/F_m², or of ζ/F_m³ under a given heat flux, no ζ answers the
    # cooling. Holding ζ at that maximum keeps the fluxes continuous.
    low = trial = 1e-4
    high = MAX_ZETA
    while high - low > 1e-7 * high:
        f_m, f_h, slope_m, slope_h = _profile(layer, coefficients, trial)
        if trial == low or (3 * slope_m if layer.flux_given else 2 * slope_m - slope_h) < 1:
            low = layer.zeta_max = trial
            layer.by_excess_max, layer.by_flux_max = f_m * f_m / f_h, f_m * f_m * f_m
        else:
            high = trial
        trial = min(1.5 * low, 0.5 * (low + high))


@kernel
def _gusty_speed(by_excess: float, by_flux: float) -> float:
    """The largest root of U³ = by_excess U + by_flux, by Newton's method from above."""
    speed = math.sqrt(max(by_excess, 0.0)) + max(by_flux, 0.0) ** (1 / 3)
    step = speed
    while step > 1e-9 * speed:
        step = (speed * (speed * speed - by_excess) - by_flux) / (3 * speed * speed - by_excess)
        speed -= step
    return speed


def _exchange(
    layer: Any, coefficients: np.ndarray, wind: float, excess: float, flux: float
) -> None:
    """Set the layer's results from θv's `excess` at the ground in K, and its upward `flux`."""
    if layer.z0m != layer.known_z0m or layer.z0h != layer.known_z0h:
        _find_bounds(layer, coefficients)
    kappa, scale = layer.kappa, -layer.buoyancy * layer.z
    speed = layer.given_ustar / kappa if layer.ustar_given else wind
    slowness = 1 / max(speed, _CALM)
    a, b = scale * excess * slowness**2, scale * flux / (kappa * kappa) * slowness**3
    neutral_m = 1.0 if layer.ustar_given else layer.neutral_m
    neutral = a + b * neutral_m * layer.neutral_h  # has the sign of ζ
    mixed = (excess if layer.flux_given else flux) != 0

    layer.limit = low = high = 0.0
    if neutral > 0:
        high = layer.zeta_max
        if not mixed and a * layer.by_excess_max + b * layer.by_flux_max > high:
            low = high
    elif neutral < 0:
        low = layer.zeta_min
        if a * layer.by_excess_min + b * layer.by_flux_min < low:
            layer.limit, high = FREE_CONVECTION, low
            by_flux = scale * flux / (kappa * kappa) * layer.by_flux_min
            speed = _gusty_speed(scale * excess * layer.by_excess_min / low, by_flux / low)

    # Newton's method from the last solution, kept within a bracket.
    zeta = min(max(layer.zeta, low), high)
    f_m = f_h = implied = 1.0
    for _ in range(100):
        f_m, f_h, slope_m, slope_h = _profile(layer, coefficients, zeta)
        from_excess, from_flux = a * f_m * f_m / f_h, b * f_m * f_m * f_m
        implied = from_excess + from_flux
        growth = from_excess * (2 * slope_m - slope_h) + 3 * from_flux * slope_m  # with ln ζ
        larger = implied if abs(implied) > abs(zeta) else zeta
        step = (implied - zeta) / (1 - growth / larger) if larger else 0.0
        past_maximum = zeta > 0 and growth > implied
        low, high = (zeta, high) if implied > zeta and not past_maximum else (low, zeta)
        precision = 1e-7 * abs(zeta) + 1e-14
        if high - low <= precision or (abs(step) <= precision and not past_maximum):
            break
        zeta = zeta + step if low < zeta + step < high else 0.5 * (low + high)
    if neutral > 0 and implied > zeta * (1 + 1e-5) + 1e-12:
        layer.limit = STABLE

    layer.zeta, layer.ustar = zeta, kappa * speed / f_m
    layer.exchange = kappa * layer.ustar / f_h
    if layer.ustar_given:
        # A wind weaker than u* cannot say which way the stress points.
        layer.drag = layer.given_ustar**2 / max(wind, layer.given_ustar, _CALM)
    else:
        layer.drag = kappa * layer.ustar / f_m


@functools.cache
def exchange_kernel(family_name: str) -> Any:
    """`_exchange` for one similarity family."""
    family = FAMILIES[family_name]
    bound: dict[str, Any] = {"_phi": family.phi, "_psi": family.psi}
    for template in (_profile, _find_bounds, _exchange):
        name = template.__name__
        bound[name] = kernel(specialise(template, f"{name}_{family_name}", **bound))
    return bound["_exchange"]
