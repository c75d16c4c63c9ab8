"""The methods for σw and σθ that agree with the run's own fluxes, so that |wθ| ≤ σw σθ.

The four methods come first, and the forms that they share follow. Each method takes the run, its
thermals, and the neutral mixing length l_o in m on the faces.
"""

from typing import NamedTuple

import numpy as np

from scm import similarity
from scm.diagnostics.run import Run
from scm.turbulence.convective_sigmas import Thermals, lifted_sigma_theta
from scm.turbulence.gradient_sigmas import stable_sigmas
from scm.turbulence.sigma_methods import Method, Sigmas

_STABLE_SIGMA_THETA = similarity.stable_sigma_theta(1.0, -1.0)  # over ϑ*
# The most that |wθ|/(σw σθ) reaches in the stable forms, 0.43, and in the convective ones.
_CORRELATIONS = (1 / (similarity.stable_sigma_w(1.0) * _STABLE_SIGMA_THETA), 0.7)
_BALANCE = _STABLE_SIGMA_THETA / similarity.family("businger_1971").neutral_prandtl ** 0.5
_BALANCE_EXPONENT = 0.11
# σw²/E. Shear gives σw = 1.3 √τ where τ = 0.3 E, as in `tke`. Thermals put half of E into w.
_TKE_SHARES = (0.5, 1.0)
_ENTRAINMENT_ZONE = 0.8  # its lower edge, as z/h
_LAGGING = 0.4  # the least that a closure's own σw may be, over what its heat flux needs


class _Vertical(NamedTuple):
    """σw in m/s, with what the forms for σθ need to know of it."""

    sigma: np.ndarray
    least: np.ndarray  # the σw that the heat flux needs
    convective_share: np.ndarray  # of σw³
    method: np.ndarray


def from_fluxes(run: Run, rising: Thermals, length: np.ndarray) -> Sigmas:
    """Nieuwstadt's (1984) local scaling, joined to the thermals."""
    return _with_sigma_theta(run, rising, _flux_sigma_w(run, rising, length))


def from_tke(run: Run, rising: Thermals, length: np.ndarray) -> Sigmas:
    """σw is a share of the closure's TKE, and σθ follows from the fluxes."""
    return _with_sigma_theta(run, rising, _tke_sigma_w(run, rising, length))


def from_closure(run: Run, rising: Thermals, length: np.ndarray) -> Sigmas:
    """The closure's own σw and σθ. If it gives only one, its TKE or its fluxes give the other."""
    if "closure_sigma_w" in run:
        vertical = _own_sigma_w(run, rising, length)
    elif "tke" in run:
        vertical = _tke_sigma_w(run, rising, length)
    else:
        vertical = _flux_sigma_w(run, rising, length)
    if "closure_sigma_theta" not in run:
        return _with_sigma_theta(run, rising, vertical)
    sigma_theta = _own_sigma_theta(run, rising, vertical)
    return _carrying_the_flux(run, Sigmas(vertical.sigma, sigma_theta, _all(run, Method.CLOSURE)))


def from_gradients_where_stable(run: Run, rising: Thermals, length: np.ndarray) -> Sigmas:
    """Sorbjan's (2012) forms in stable air, for a closure whose fluxes are his too."""
    stable, published = run["n2"] >= 0, stable_sigmas(run, length)
    least = np.where(stable, 0.0, _least_sigma_w(run, length))
    method = np.where(stable, published.method, Method.FLUX)
    vertical = _with_buoyancy(run, rising, length, published.w, least, method)
    sigma_theta = np.where(
        stable,
        np.maximum(published.theta, rising.sigma_theta),
        _flux_sigma_theta(run, rising, vertical),
    )
    return _carrying_the_flux(run, Sigmas(vertical.sigma, sigma_theta, vertical.method))


def _flux_sigma_w(run: Run, rising: Thermals, length: np.ndarray) -> _Vertical:
    sheared, least = similarity.stable_sigma_w(run["stress"]), _least_sigma_w(run, length)
    return _with_buoyancy(run, rising, length, sheared, least, _all(run, Method.FLUX))


def _tke_sigma_w(run: Run, rising: Thermals, length: np.ndarray) -> _Vertical:
    fluxes = _flux_sigma_w(run, rising, length)
    share = np.interp(fluxes.convective_share, [0, 1], _TKE_SHARES)
    own = np.sqrt(share * np.maximum(run["tke"], 0.0))
    # A closure's E may lack the thermals, and always lacks their overshoot.
    sigma = np.maximum(own, np.maximum(rising.sigma_w, fluxes.least))
    return fluxes._replace(sigma=sigma, method=np.where(own >= sigma, Method.TKE, fluxes.method))


def _own_sigma_w(run: Run, rising: Thermals, length: np.ndarray) -> _Vertical:
    fluxes, own = _flux_sigma_w(run, rising, length), run["closure_sigma_w"]
    # A closure's TKE can lag far behind its fluxes, as in the first record.
    sigma = np.where(own > 0, np.maximum(own, _LAGGING * fluxes.least), fluxes.least)
    return fluxes._replace(sigma=sigma, method=_all(run, Method.CLOSURE))


def _with_buoyancy(
    run: Run,
    rising: Thermals,
    length: np.ndarray,
    sheared: np.ndarray,
    least: np.ndarray,
    method: np.ndarray,
) -> _Vertical:
    """Buoyancy adds to the σw of shear in cubes, as in the surface layer (Panofsky et al. 1977)."""
    # Unstable air away from a heated surface has eddies of the size l_o.
    upward = np.maximum(run["wthetav"], 0.0)
    local = similarity.unstable_sigma_w(length / run.kappa, 0.0, upward, run.buoyancy)
    convective = np.maximum(local, rising.sigma_w)
    sigma = np.cbrt(_cube(sheared) + _cube(np.maximum(convective, least)))
    if rising.present:
        zone = np.where(
            rising.height < _ENTRAINMENT_ZONE, Method.CONVECTION_AND_SHEAR, Method.ENTRAINMENT_ZONE
        )
        method = np.where(rising.height < np.inf, zone, method)
    return _Vertical(sigma, least, _cube(_ratio(convective, sigma)), method)


def _least_sigma_w(run: Run, length: np.ndarray) -> np.ndarray:
    """The σw that a heat flux needs without any stress, as at the nose of a jet.

    Eddies move air no further than l_o, or than σw/N (Sorbjan 2008, eq. 3), so that
    β σθ ≤ σw max(N, σw/l_o).
    """
    work = run.buoyancy * np.abs(run["wtheta"]) / _CORRELATIONS[0]
    with np.errstate(all="ignore"):
        return np.fmin(np.cbrt(work * length), np.sqrt(work / np.sqrt(run["n2"])))


def _with_sigma_theta(run: Run, rising: Thermals, vertical: _Vertical) -> Sigmas:
    return Sigmas(vertical.sigma, _flux_sigma_theta(run, rising, vertical), vertical.method)


def _flux_sigma_theta(run: Run, rising: Thermals, vertical: _Vertical) -> np.ndarray:
    """The largest of what carries the heat flux, what stable air holds, and what thermals bring."""
    correlation = np.interp(vertical.convective_share, [0, 1], _CORRELATIONS)
    carrying = _ratio(np.abs(run["wtheta"]), vertical.sigma) / correlation
    balanced = _balanced_sigma_theta(run, vertical.sigma)
    return np.maximum(np.maximum(carrying, balanced), rising.sigma_theta)


def _own_sigma_theta(run: Run, rising: Thermals, vertical: _Vertical) -> np.ndarray:
    """In cloud the closure's is that of θl, which lacks the heat of condensation."""
    own = run["closure_sigma_theta"]
    if not run.case.clouds:
        return own
    return own + run["overcast"] * (_flux_sigma_theta(run, rising, vertical) - own)


def _balanced_sigma_theta(run: Run, sigma_w: np.ndarray) -> np.ndarray:
    """The local variance balance of stable air: σθ² is the production -wθ dθ/dz times a time ∝ 1/S.

    That makes σθ = 1.8 ϑ* √(Pr/0.74), to pass through the Kansas values of both. They hold for
    z/Λ < 1; the factor (1 + z/Λ)^0.11 is our fit to the GABLS1 simulations, in their own fluxes.
    Without shear the balance fails, and σθ is what lifting the air gives.
    """
    stress, cooling = run["stress"], np.maximum(-run["wthetav"], 0.0)
    production = np.maximum(-run["wtheta"] * run["theta_gradient"], 0.0)
    with np.errstate(all="ignore"):
        zeta = run.z_face * run.kappa * run.buoyancy * cooling / (stress * np.sqrt(stress))
        balanced = _BALANCE * np.sqrt(production / run["shear"]) * (1 + zeta) ** _BALANCE_EXPONENT
    lifted = lifted_sigma_theta(sigma_w, run["theta_gradient"], run["n2"], run.z_face)
    return np.where(cooling > 0, np.fmin(balanced, lifted), 0.0)


def _carrying_the_flux(run: Run, sigmas: Sigmas) -> Sigmas:
    """Raise a σθ that was found without the fluxes, where it would need a correlation above 1."""
    needed = _ratio(np.abs(run["wtheta"]), sigmas.w)
    method = np.where(sigmas.theta < needed, Method.RAISED_TO_CARRY_THE_FLUX, sigmas.method)
    return Sigmas(sigmas.w, np.maximum(sigmas.theta, needed * (1 + 1e-12)), method)


def _all(run: Run, method: Method) -> np.ndarray:
    return np.full(run["wtheta"].shape, method)


def _cube(values: np.ndarray) -> np.ndarray:
    return values * values * values  # several times faster than a power


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return part / np.where(whole > 0, whole, np.inf)
