"""What thermals from a heated surface or a cooled cloud top add to the turbulence."""

from typing import NamedTuple

import numpy as np

from scm import similarity
from scm.diagnostics.bulk import CONVECTIVE_WTHETA
from scm.diagnostics.run import Run

# Overshooting thermals, and the waves that they make, die out linearly from h to this z/h. The
# value is ours, read from the large-eddy simulations of `free_convection` and `sheared_convection`.
_REACH = 1.4
# The surface layer's σw gives way over this z/h, slowly enough that σw has no dip.
_SURFACE_LAYER = 0.06
TINY = 1e-30  # turns 0/0 into the limit 0


class Thermals(NamedTuple):
    """On (time, face). All vanish with the heating, so the transitions need no switch."""

    present: bool  # at any time
    sigma_w: np.ndarray
    sigma_theta: np.ndarray
    height: np.ndarray  # z/h; infinite beyond their reach
    velocity: np.ndarray  # w*, as far as they have not faded
    strength: np.ndarray  # from 0 to 1: how far they have not faded
    power: np.ndarray  # w*³/h in m²/s³, fading as their variance does

    def share(self, variance: np.ndarray) -> np.ndarray:
        """Their share of σw³, given σw²."""
        squared = np.minimum(self.sigma_w**2 / variance, 1.0)
        return squared * np.sqrt(squared)


def thermals(run: Run) -> Thermals:
    """Those of the heated surface and, in a run with clouds, of the lowest deck's top."""
    rising = _from_the_surface(run)
    return _with_cloud_top(run, rising) if run.case.clouds else rising


def _with_cloud_top(run: Run, rising: Thermals) -> Thermals:
    """Air that a cloud's top cools sinks as thermals rise: their profile, upside down, in cubes."""
    bottom, top, driven, coupling = (series[:, None] for series in run.deck)
    if not driven.any():
        return rising
    thickness = np.where(driven > 0, top - bottom, np.inf)
    height = (run.z_face - bottom) / thickness
    # They fade below the stirred layer as they do above it.
    fade = _fade(np.maximum(height, 1 - height), coupling * run["ustar"][:, None], driven + TINY)
    fade *= driven > 0
    inside = np.clip(height, 0.0, 1.0)
    sinking = similarity.holtslag_moeng_sigma_w(1 - inside, 1.0, driven)
    sinking *= fade * -np.expm1(-inside / _SURFACE_LAYER)
    return rising._replace(
        present=True,
        sigma_w=np.cbrt(rising.sigma_w**3 + sinking**3),
        height=np.minimum(rising.height, np.where(fade > 0, np.abs(height), np.inf)),
        velocity=np.cbrt(rising.velocity**3 + (fade * driven) ** 3),
        strength=np.maximum(rising.strength, fade),
        power=rising.power + fade**2 * driven**3 / thickness,
    )


def _fade(height: np.ndarray, ustar: np.ndarray, wstar: np.ndarray) -> np.ndarray:
    """Thermals fade above h, and as shear takes over. w* alone would end as a cube root."""
    return np.interp(height, [1.0, _REACH], [1.0, 0.0]) / (1 + (ustar / wstar) ** 3)


def _from_the_surface(run: Run) -> Thermals:
    shape = run["wtheta"].shape
    convective = run["wthetav"][:, :1] > CONVECTIVE_WTHETA
    zeros = np.zeros((5, *shape))
    found = Thermals(
        bool(convective.any()),
        *(zeros[0], zeros[1], np.full(shape, np.inf), *zeros[2:]),
    )
    if not found.present:
        return found
    reached = run.z_face < _REACH * run["thermal_depth"][:, None]
    points = time, face = np.nonzero(convective & reached)
    depth, heating, buoyancy = run["thermal_depth"][time], run["wthetav"][time, 0], run.buoyancy
    height, z = run.z_face[face] / depth, np.clip(run.z_face[face], TINY, depth)
    wstar = similarity.convective_velocity(heating, depth, buoyancy)
    fade = _fade(height, run["ustar"][time], wstar)

    weight = -np.expm1(-height / _SURFACE_LAYER)
    sigma_w = fade * (
        (1 - weight) * similarity.unstable_sigma_w(z, 0.0, heating, buoyancy)
        + weight * similarity.holtslag_moeng_sigma_w(z, depth, wstar)
    )

    # The surface-layer form, for a flux of the surface's heat that falls linearly to their reach.
    rising = (z, np.sqrt(run["stress"][points]), heating * (1 - height / _REACH), buoyancy)
    from_below = similarity.unstable_sigma_theta(*rising)
    from_below *= heat_share(run["wtheta"][time, 0], heating)

    # Entrainment: the production -2 wθ dθ/dz balances σθ² over the thermals' turnover time h/w*.
    gradient, n2 = run["theta_gradient"][points], run["n2"][points]
    production = np.where(n2 > 0, -2 * run["wtheta"][points] * gradient, 0.0)
    if run.case.clouds:  # a deck's inversion is too sharp for variance to last that long
        production *= 1 - run["cloud_cover"][time]
    # Thermals lift stable air even under a closure that entrains nothing.
    lifted = lifted_sigma_theta(sigma_w, gradient, n2, z)
    from_above = np.maximum(production * fade**2 * depth / wstar, lifted**2)

    found.sigma_w[points], found.height[points] = sigma_w, height
    found.velocity[points], found.strength[points] = fade * wstar, fade
    found.power[points] = found.velocity[points] ** 2 * wstar / depth
    found.sigma_theta[points] = np.sqrt(from_below**2 + from_above)
    return found


def heat_share(wtheta: np.ndarray, wthetav: np.ndarray) -> np.ndarray:
    """σθ/σθv, where heat and vapour move together under an upward buoyancy flux."""
    return np.abs(wtheta) / np.where(wthetav > 0, wthetav, np.inf)


def lifted_sigma_theta(
    sigma_w: np.ndarray, gradient: np.ndarray, n2: np.ndarray, z: np.ndarray
) -> np.ndarray:
    """σθ of stable air that eddies move by σw/N (Sorbjan 2008, eq. 3), or by z if that is less."""
    with np.errstate(all="ignore"):
        return np.where(n2 > 0, np.minimum(sigma_w / np.sqrt(n2), z) * np.abs(gradient), 0.0)
