"""Chooses the method for a run's σw and σθ. docs/turbulence.md describes each."""

from collections.abc import Callable

import numpy as np

from scm import similarity
from scm.column import get_closure
from scm.diagnostics.run import Run
from scm.turbulence import flux_sigmas, gradient_sigmas
from scm.turbulence.convective_sigmas import Thermals
from scm.turbulence.sigma_methods import Method, Sigmas

_WEAK_FLUX = 0.05  # as a share of the surface's


def chosen_method(run: Run) -> Callable[[Run, Thermals, np.ndarray], Sigmas]:
    """What `output.sigma` asks for. With `auto`, it is the most that the closure knows."""
    if run.case.output.sigma == "gradient":
        return gradient_sigmas.from_gradients
    if run.case.output.sigma == "flux":
        return flux_sigmas.from_fluxes
    if "closure_sigma_w" in run or "closure_sigma_theta" in run:
        return flux_sigmas.from_closure
    if "tke" in run:
        return flux_sigmas.from_tke
    if get_closure(run.case.closure.name).gradient_sigmas:
        return flux_sigmas.from_gradients_where_stable
    return flux_sigmas.from_fluxes


def standard_deviations(run: Run, rising: Thermals, asymptotic_length: float) -> Sigmas:
    """The turbulence's σw and σθ, for a λ in m. They are undefined at the ground and the lid."""
    length = similarity.blackadar_length(run.z_face, asymptotic_length, run.kappa)
    sigma_w, sigma_theta, method = chosen_method(run)(run, rising, length)
    sigma_w[:, [0, -1]] = sigma_theta[:, [0, -1]] = np.nan
    method[:, [0, -1]] = Method.UNDEFINED
    return Sigmas(sigma_w, sigma_theta, method.astype(np.int8))


def largest_correlation(run: Run) -> float:
    """The most that |wθ|/(σw σθ) reaches where the heat flux is above 5 % of the surface's.

    In real air it cannot pass 1.
    """
    flux = np.abs(run["wtheta"])
    counted = flux[:, 1:-1] > _WEAK_FLUX * flux[:, :1]
    product = (run["sigma_w"] * run["sigma_theta"])[:, 1:-1]
    with np.errstate(divide="ignore"):
        return float(np.max(flux[:, 1:-1][counted] / product[counted], initial=0.0))
