"""σw and σθ from the gradients, whatever the closure: `output.sigma: gradient`."""

import numpy as np

from scm import similarity
from scm.column.interface import SHEAR_FLOOR
from scm.diagnostics.bulk import CONVECTIVE_WTHETA
from scm.diagnostics.run import Run
from scm.turbulence.convective_sigmas import Thermals, heat_share
from scm.turbulence.sigma_methods import Method, Sigmas

# The surface-layer σw gives way to the mixed layer's between these shares of h.
_FADE_START, _MIXED_LAYER = 0.02, 0.1


def from_gradients(run: Run, _rising: Thermals, length: np.ndarray) -> Sigmas:
    """Stable, unstable and convective air each take their own published forms, with l_o in m."""
    heated = run["wthetav"][:, :1] > CONVECTIVE_WTHETA
    convective = heated & (run.z_face > 0) & (run.z_face < run["thermal_depth"][:, None])
    unstable = (run["n2"] < 0) & ~convective
    found = stable_sigmas(run, length)
    for where, forms in (
        (unstable, _locally_unstable(run, length, *np.nonzero(unstable))),
        (convective, _convective(run, *np.nonzero(convective))),
    ):
        found.w[where], found.theta[where], found.method[where] = forms
    return found


def stable_sigmas(run: Run, length: np.ndarray) -> Sigmas:
    """Sorbjan (2012), eqs. 14c, 14d and 18, with l_o in m. Unstable air counts as neutral."""
    shear = np.maximum(run["shear"], SHEAR_FLOOR)
    ri = np.maximum(run["n2"], 0.0) / shear**2
    fitted = (ri < similarity.SORBJAN_MAX_RI) & (shear > SHEAR_FLOOR)
    return Sigmas(
        similarity.sorbjan_sigma_w(length, shear, ri),
        similarity.sorbjan_sigma_theta(length, np.abs(run["theta_gradient"]), ri),
        np.where(fitted, Method.GRADIENT_BASED, Method.GRADIENT_BASED_OUTSIDE_FITTED_RI),
    )


def _locally_unstable(run: Run, length: np.ndarray, time: np.ndarray, face: np.ndarray) -> Sigmas:
    """Away from a heated surface: the surface-layer forms in local fluxes, at the height l_o/κ."""
    upward = np.maximum(run["wthetav"][time, face], 0.0)
    local = (length[face] / run.kappa, np.sqrt(run["stress"][time, face]), upward, run.buoyancy)
    return Sigmas(
        similarity.unstable_sigma_w(*local),
        similarity.unstable_sigma_theta(*local) * heat_share(run["wtheta"][time, face], upward),
        np.full(len(time), Method.SURFACE_LAYER),
    )


def _convective(run: Run, time: np.ndarray, face: np.ndarray) -> Sigmas:
    """Within a convective boundary layer.

    The mixed-layer σw vanishes with the heating, so the neutral σw of the local stress is added in
    cubes, as the surface-layer form adds it. The mixed-layer σθ is the free-convection limit of the
    surface-layer form; the smaller of the two allows for shear.
    """
    z, buoyancy = run.z_face[face], run.buoyancy
    depth, wtheta = run["thermal_depth"][time], run["wthetav"][time, 0]
    surface = (z, run["ustar"][time], wtheta, buoyancy)
    wstar = similarity.convective_velocity(wtheta, depth, buoyancy)
    sheared = similarity.unstable_sigma_w(z, np.sqrt(run["stress"][time, face]), 0.0, buoyancy)
    mixed_w = np.cbrt(sheared**3 + similarity.mixed_layer_sigma_w(z, depth, wstar) ** 3)
    weight: np.ndarray = np.interp(z / depth, [_FADE_START, _MIXED_LAYER], [0.0, 1.0])
    sigma_w = (1 - weight) * similarity.unstable_sigma_w(*surface) + weight * mixed_w
    sigma_theta = similarity.unstable_sigma_theta(*surface)
    mixed_theta = similarity.mixed_layer_sigma_theta(z, depth, wstar, wtheta)
    np.minimum(sigma_theta, mixed_theta, out=sigma_theta, where=weight == 1)
    sigma_theta *= heat_share(run["wtheta"][time, 0], wtheta)
    method = np.where(weight == 1, Method.MIXED_LAYER, Method.SURFACE_LAYER)
    return Sigmas(sigma_w, sigma_theta, method)
