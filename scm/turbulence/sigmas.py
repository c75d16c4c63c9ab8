"""σw and σθ of a run, by forms that agree with its own fluxes.

Shear and buoyancy add to σw in cubes, as in the surface layer. σθ is then at least what carries
the heat flux at the correlation of such air, so |wθ| ≤ σw σθ follows from the forms.
"""

import numpy as np

from scm import similarity
from scm.diagnostics.run import Run, uses_tke
from scm.turbulence.convective_sigmas import Thermals, lifted_sigma_theta
from scm.turbulence.gradient_sigmas import Sigmas, gradient_sigmas, sorbjan_sigmas
from scm.turbulence.sigma_methods import Method

_STABLE_SIGMA_THETA = similarity.stable_sigma_theta(1.0, -1.0)  # over ϑ*
# The most that |wθ|/(σw σθ) reaches in the stable forms, 0.43, and in the convective ones.
_CORRELATIONS = (1 / (similarity.stable_sigma_w(1.0) * _STABLE_SIGMA_THETA), 0.7)
_BALANCE = _STABLE_SIGMA_THETA / similarity.family("businger_1971").neutral_prandtl ** 0.5
_BALANCE_EXPONENT = 0.11
# σw²/E. Shear gives σw = 1.3 √τ where τ = 0.3 E, as in `tke`. Thermals put half of E into w.
_TKE_SHARES = (0.5, 1.0)
_ENTRAINMENT_ZONE = 0.8  # its lower edge, as z/h
_LAGGING = 0.4  # the least that a closure's own σw may be, over what its heat flux needs
_WEAK_FLUX = 0.05  # as a share of the surface's


def standard_deviations(run: Run, rising: Thermals, asymptotic_length: float) -> Sigmas:
    """σw in m/s, σθ in K and the Method, on (time, face). Undefined at the ground and the lid."""
    length = similarity.blackadar_length(run.z_face, asymptotic_length, run.kappa)
    choice = run.case.output.sigma
    if choice == "gradient":
        sigma_w, sigma_theta, method = gradient_sigmas(run, length)
    else:
        sigma_w, sigma_theta, method = _flux_sigmas(run, rising, length, choice == "auto")
    sigma_w[:, [0, -1]] = sigma_theta[:, [0, -1]] = np.nan
    method[:, [0, -1]] = Method.UNDEFINED
    return sigma_w, sigma_theta, method.astype(np.int8)


def largest_correlation(run: Run) -> float:
    """The most that |wθ|/(σw σθ) reaches where the heat flux is above 5 % of the surface's.

    In real air it cannot pass 1.
    """
    flux = np.abs(run["wtheta"])
    counted = flux[:, 1:-1] > _WEAK_FLUX * flux[:, :1]
    product = (run["sigma_w"] * run["sigma_theta"])[:, 1:-1]
    with np.errstate(divide="ignore"):
        return float(np.max(flux[:, 1:-1][counted] / product[counted], initial=0.0))


def _flux_sigmas(run: Run, rising: Thermals, length: np.ndarray, auto: bool) -> Sigmas:
    """With `auto`, what the closure knows of its turbulence comes before the fluxes."""
    by_gradients = auto and run.case.closure.name == "sorbjan"
    flux = np.abs(run["wtheta"])
    sheared, method = similarity.stable_sigma_w(run["stress"]), np.full(flux.shape, Method.FLUX)
    least = _least_sigma_w(run, flux, length)
    if by_gradients:
        sheared, gradient_theta, gradient_method = sorbjan_sigmas(run, length)
        stable = run["n2"] >= 0
        least[stable], method[stable] = 0.0, gradient_method[stable]

    # Unstable air away from a heated surface has eddies of the size l_o.
    upward = np.maximum(run["wthetav"], 0.0)
    local = similarity.unstable_sigma_w(length / run.kappa, 0.0, upward, run.buoyancy)
    convective = np.maximum(local, rising.sigma_w)
    sigma_w = np.cbrt(_cube(sheared) + _cube(np.maximum(convective, least)))
    convective_share = _cube(_ratio(convective, sigma_w))
    method[rising.height < np.inf] = Method.ENTRAINMENT_ZONE
    method[rising.height < _ENTRAINMENT_ZONE] = Method.CONVECTION_AND_SHEAR

    if auto and "closure_sigma_w" in run:
        own = run["closure_sigma_w"]
        # A closure's TKE can lag far behind its fluxes, as in the first record.
        sigma_w = np.where(own > 0, np.maximum(own, _LAGGING * least), least)
        method[:] = Method.CLOSURE
    elif uses_tke(run):
        share = np.interp(convective_share, [0, 1], _TKE_SHARES)
        own = np.sqrt(share * np.maximum(run["tke"], 0.0))
        # A closure's E may lack the thermals, and always lacks their overshoot.
        sigma_w = np.maximum(own, np.maximum(rising.sigma_w, least))
        method[own >= sigma_w] = Method.TKE

    carrying = _ratio(flux, sigma_w)  # σθ at a correlation of 1
    own_theta = auto and "closure_sigma_theta" in run
    if not own_theta or run.case.clouds:
        correlation = np.interp(convective_share, [0, 1], _CORRELATIONS)
        sigma_theta = np.maximum(carrying / correlation, _balanced_sigma_theta(run, sigma_w))
        if by_gradients:
            sigma_theta[stable] = gradient_theta[stable]
        sigma_theta = np.maximum(sigma_theta, rising.sigma_theta)
    if own_theta:
        own, method[:] = run["closure_sigma_theta"], Method.CLOSURE
        # In cloud the closure's is that of θl, which lacks the heat of condensation.
        sigma_theta = own + run["overcast"] * (sigma_theta - own) if run.case.clouds else own
    # Only a closure's own variances, or Sorbjan's forms with other coefficients, can fall short.
    method[sigma_theta < carrying] = Method.RAISED_TO_CARRY_THE_FLUX
    return sigma_w, np.maximum(sigma_theta, carrying * (1 + 1e-12)), method


def _least_sigma_w(run: Run, flux: np.ndarray, length: np.ndarray) -> np.ndarray:
    """The σw that a heat flux needs without any stress, as at the nose of a jet.

    Eddies move air no further than l_o, or than σw/N (Sorbjan 2008, eq. 3), so that
    β σθ ≤ σw max(N, σw/l_o).
    """
    work = run.buoyancy * flux / _CORRELATIONS[0]
    with np.errstate(all="ignore"):
        return np.fmin(np.cbrt(work * length), np.sqrt(work / np.sqrt(run["n2"])))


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


def _cube(values: np.ndarray) -> np.ndarray:
    return values * values * values  # several times faster than a power


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return part / np.where(whole > 0, whole, np.inf)
