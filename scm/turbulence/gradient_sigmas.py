"""σw and σθ from the gradients, whatever the closure: `output.sigma: gradient`."""

import numpy as np

from scm import similarity
from scm.column.interface import SHEAR_FLOOR
from scm.diagnostics.bulk import CONVECTIVE_WTHETA
from scm.diagnostics.run import Run
from scm.turbulence.sigma_methods import Method

Sigmas = tuple[np.ndarray, np.ndarray, np.ndarray]  # σw in m/s, σθ in K and the Method
# The surface-layer σw gives way to the mixed layer's between these shares of h.
_FADE_START, _MIXED_LAYER = 0.02, 0.1


def sorbjan_sigmas(run: Run, length: np.ndarray) -> Sigmas:
    """Sorbjan (2012), eqs. 14c, 14d and 18, with l_o in m. Unstable air counts as neutral."""
    shear = np.maximum(run["shear"], SHEAR_FLOOR)
    ri = np.maximum(run["n2"], 0.0) / shear**2
    fitted = (ri < similarity.SORBJAN_MAX_RI) & (shear > SHEAR_FLOOR)
    return (
        similarity.sorbjan_sigma_w(length, shear, ri),
        similarity.sorbjan_sigma_theta(length, np.abs(run["theta_gradient"]), ri),
        np.where(fitted, Method.GRADIENT_BASED, Method.GRADIENT_BASED_OUTSIDE_FITTED_RI),
    )


def gradient_sigmas(run: Run, length: np.ndarray) -> Sigmas:
    """Sorbjan's forms for Ri >= 0, and mixed-layer forms below a convective layer's top.

    For Ri < 0 elsewhere, the surface-layer forms with local fluxes, and l_o/κ for the height.
    """
    sigma_w, sigma_theta, method = sorbjan_sigmas(run, length)

    time, face = np.nonzero(run["n2"] < 0)
    upward = np.maximum(run["wthetav"][time, face], 0.0)
    local = (length[face] / run.kappa, np.sqrt(run["stress"][time, face]), upward, run.buoyancy)
    sigma_w[time, face] = similarity.unstable_sigma_w(*local)
    share = heat_share(run["wtheta"][time, face], upward)
    sigma_theta[time, face] = similarity.unstable_sigma_theta(*local) * share
    method[time, face] = Method.SURFACE_LAYER

    convective = run["wthetav"][:, :1] > CONVECTIVE_WTHETA
    inside = (run.z_face > 0) & (run.z_face < run["thermal_depth"][:, None])
    time, face = np.nonzero(convective & inside)
    sigma_w[time, face], sigma_theta[time, face], method[time, face] = _convective(run, time, face)
    return sigma_w, sigma_theta, method


def heat_share(wtheta: np.ndarray, wthetav: np.ndarray) -> np.ndarray:
    """σθ/σθv, where heat and vapour move together under an upward buoyancy flux."""
    return np.abs(wtheta) / np.where(wthetav > 0, wthetav, np.inf)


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
    return sigma_w, sigma_theta, np.where(weight == 1, Method.MIXED_LAYER, Method.SURFACE_LAYER)
