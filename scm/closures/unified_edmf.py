"""Our own closure for clear and cloudy air: a TKE equation and one moist updraught."""

import inspect
import math
from typing import Annotated

import numpy as np

from scm.mixing import (
    TKE,
    Column,
    Diagnostic,
    Parameter,
    Prognostic,
    column_closure,
    match_surface_layer,
    updraught,
)

# The neutral surface layer: u*²/E (Nakanishi and Niino 2009), σw/u*, σθ/θ*, and Pr (Businger et
# al. 1971).
_STRESS_RATIO, _SIGMA_W_RATIO, _SIGMA_THETA_RATIO, _NEUTRAL_PRANDTL = 0.24, 1.3, 1.8, 0.74
_UNSTABLE = 16.0  # K grows as √(1 - 16 Ri) in unstable air, after Dyer and Hicks (1970)
_MOST_UNSTABLE = 2.0  # in place of -Ri, while young turbulence is still growing
_INERTIA = 0.35  # the updraught's energy over w²: ½, less pressure's part (Siebesma et al. 2007)
_YIELDING, _YIELDING_OVER_CLOUD = 5.0, 25.0  # how far K falls where the updraught overshoots
_MOST_VERTICAL = 1.5  # σw²/E where the updraught holds all the energy
# √E is counted from just under its floor, or still air below a high model top would weigh in.
_STILL = 0.999 * math.sqrt(TKE.floor or 0.0)
# The last three parameters are the updraught's, and have its defaults.
_PLUME = {name: own.default for name, own in inspect.signature(updraught).parameters.items()}


def _coefficient(meaning: str, least: float = 0.0) -> Parameter:
    return Parameter(meaning, minimum=least, maximum=100)


@column_closure(
    fields=[TKE],
    diagnostics=[
        Diagnostic("eddy_length", "m", "length l of the energy-bearing eddies"),
        Diagnostic("updraught_intake", "s-1", "rate at which unstable air joins the updraught"),
        Diagnostic("updraught_mass_flux", "m s-1", "the updraught's mass flux M"),
        Diagnostic("updraught_velocity", "m s-1", "the updraught's vertical velocity"),
        Diagnostic("updraught_buoyancy", "m s-2", "the updraught's buoyancy"),
        Diagnostic("updraught_theta_excess", "K", "the updraught's θ less that around it"),
    ],
    scratch=["strength"],
    source="this model; fitted to the suite `all`",
    valid="stable, neutral and convective air, fog, stratocumulus and shallow cumulus",
    regimes=("stable", "neutral", "convective"),
    implicitness=1.6,
)
def unified_edmf(
    column: Column,
    tke: Prognostic,
    eddy_length: np.ndarray,
    updraught_intake: np.ndarray,
    updraught_mass_flux: np.ndarray,
    updraught_velocity: np.ndarray,
    updraught_buoyancy: np.ndarray,
    updraught_theta_excess: np.ndarray,
    strength: np.ndarray,
    outer_length: Annotated[float, _coefficient("l_t over the layer's thickness", 1e-3)] = 0.186,
    buoyancy_length: Annotated[float, _coefficient("l_b over √E/N", 1e-3)] = 0.332,
    stable_prandtl: Annotated[float, _coefficient("rise of Pr with l_n/l_b")] = 0.1,
    tke_diffusion: Annotated[float, _coefficient("K_E over l_n √(0.24 E)")] = 2.4,
    convective_length: Annotated[float, _coefficient("growth of l_n with the updraught")] = 2.0,
    waves: Annotated[float, _coefficient("how much of E the updraught turns into waves")] = 5.0,
    convective_variance: Annotated[float, _coefficient("weight of the updraught in σw")] = 1.9,
    overshoot: Annotated[float, _coefficient("δ z of a clear updraught that is heavy")] = _PLUME[
        "overshoot"
    ],
    cumulus_detrainment: Annotated[float, _coefficient("the most (δ - ε) z in cumulus")] = _PLUME[
        "cumulus_detrainment"
    ],
    sharp_inversion: Annotated[float, _coefficient("limits entrainment into layer cloud")] = _PLUME[
        "sharp_inversion"
    ],
) -> tuple[np.ndarray, np.ndarray]:
    """K_m = l √(0.24 E), and an updraught that starts wherever the air is unstable.

    The updraught carries heat, water, tracers, momentum and E, and makes cumulus. Parameters are
    fitted to the suite `all`, so its scores there are a fit. The equations, and the scores of
    cases left out, are on [its own page](unified_edmf.md).
    """
    tke.value[0] = column.ustar**2 / _STRESS_RATIO
    depth = _set_basic_length(column, tke, strength, eddy_length, outer_length)
    convective = _is_unstable_anywhere(column)
    if convective:
        _set_intake(column, tke, eddy_length, updraught_intake)
        plume = (updraught_velocity, updraught_buoyancy, updraught_theta_excess)
        updraught(column, updraught_intake, *plume, overshoot, cumulus_detrainment, sharp_inversion)
        _feed_tke(column, tke, updraught_velocity, updraught_buoyancy)
        for k in range(1, len(column.z)):
            organised = column.mass_flux[k] * updraught_velocity[k]
            eddy_length[k] *= 1 + convective_length * organised / (organised + tke.value[k])

    for k in range(1, len(column.z_face)):
        neutral, velocity = eddy_length[k], math.sqrt(_STRESS_RATIO * tke.value[k])
        stability = neutral * _per_buoyancy_length(column, tke, k, buoyancy_length)
        length = eddy_length[k] = neutral / (1 + stability)
        rise = stable_prandtl * stability
        prandtl = _NEUTRAL_PRANDTL * math.sqrt(1 + rise + rise * rise)
        km = column.km[k] = length * velocity
        column.kh[k] = km / (column.prandtl[k] if column.imposes_prandtl else prandtl)
        tke.diffusivity[k] = tke_diffusion * velocity * neutral
        tke.sink[k] = velocity**3 / length
    if convective:
        _adjust_to_convection(column, tke, eddy_length)
        _keep_waves(column, tke, updraught_velocity, waves, buoyancy_length)
    if column.cloudy:
        _keep_tke_below_cloud_top(column, tke, eddy_length, tke_diffusion)
    _match_lowest_faces(column, depth)
    for k in range(1, len(column.z_face)):
        tke.source[k] = max(tke.source[k] + column.km[k] * column.shear[k] ** 2, 0.0)
        tke.buoyancy[k] -= column.kh[k] * column.n2[k]

    if column.recording:
        for k in range(len(column.z)):
            updraught_mass_flux[k] = column.mass_flux[k]
        _set_sigma_w(column, tke, updraught_velocity, updraught_buoyancy, convective_variance)
        _set_sigma_theta(column, tke, eddy_length, updraught_velocity, updraught_theta_excess)
    return column.km, column.kh


def _set_basic_length(
    column: Column, tke: Prognostic, strength: np.ndarray, length: np.ndarray, outer: float
) -> float:
    """Fill `length` with l_0, and return the depth of the turbulence that touches the ground.

    Each face sees the turbulent layer that it lies in. Air counts less with each fall of √E on the
    way to it, so a residual layer and the night's layer below it each keep their own eddies.
    """
    top = len(column.z)
    for k in range(1, top + 1):
        strength[k] = math.sqrt(tke.value[k]) - _STILL
    above = 0.0
    for k in range(top - 1, 0, -1):
        weight = min(strength[k + 1] / strength[k], 1.0)
        length[k] = above = weight * above + 0.5 * (1 + weight) * column.dz[k]
    below = 0.0
    for k in range(1, top + 1):
        weight = min(strength[k - 1] / strength[k], 1.0) if k > 1 else 1.0
        below = weight * below + 0.5 * (1 + weight) * column.dz[k - 1]
        length[k] += 0.5 * below
    for k in range(1, top + 1):
        surface, turbulent = column.kappa * column.z_face[k], outer * length[k]
        length[k] = surface * turbulent / (surface + turbulent)
    return above + column.dz[0]


def _is_unstable_anywhere(column: Column) -> bool:
    count = 0
    for k in range(len(column.z)):
        count += column.n2[k] < 0
    return count > 0


def _per_buoyancy_length(column: Column, tke: Prognostic, k: int, coefficient: float) -> float:
    """1/l_b on face k, in 1/m; zero in unstable air."""
    return math.sqrt(max(column.n2[k], 0.0) / (coefficient * coefficient * tke.value[k]))


def _instability(column: Column, tke: Prognostic, k: int, length: float) -> float:
    """-N² times the square of the eddies' turnover time, which is -Ri in balanced turbulence."""
    time2 = length * length / (_STRESS_RATIO * tke.value[k])
    return min(max(-column.n2[k], 0.0) * time2, _MOST_UNSTABLE)


def _set_intake(column: Column, tke: Prognostic, length: np.ndarray, intake: np.ndarray) -> None:
    """Unstable air joins the updraught at the rate -N² l²/K_m."""
    for k in range(1, len(column.z)):
        time = length[k] / math.sqrt(_STRESS_RATIO * tke.value[k])
        instability = _instability(column, tke, k, length[k])
        intake[k] = instability / (time * math.sqrt(1 + _UNSTABLE * instability))


def _feed_tke(column: Column, tke: Prognostic, velocity: np.ndarray, buoyancy: np.ndarray) -> None:
    """The work of the updraught's buoyancy and stress, and the energy that it carries upward.

    M w is part of the variance of w, so only up to 2E of it can take energy from a face.
    """
    flux = column.mass_flux
    for k in range(1, len(column.z)):
        most = 2 * tke.value[k]
        drains = buoyancy[k] < 0 and flux[k] * velocity[k] > most
        tke.buoyancy[k] = buoyancy[k] * (most / velocity[k] if drains else flux[k])
        tke.source[k] = -column.nonlocal_uw[k] * column.du_dz[k]
        tke.source[k] -= column.nonlocal_vw[k] * column.dv_dz[k]
        below = min(flux[k] * velocity[k], most) * velocity[k]
        above = min(flux[k + 1] * velocity[k + 1], most) * velocity[k + 1]
        tke.flux[k] = _INERTIA * 0.5 * (below + above)  # E lies on faces, and its fluxes in cells


def _adjust_to_convection(column: Column, tke: Prognostic, length: np.ndarray) -> None:
    """Raise K in unstable air. Lower it where the updraught entrains, or that would count twice."""
    cover = 0.0
    for k in range(1, len(column.z)):
        cover = max(cover, column.cloud_fraction[k - 1])
        yielding = _YIELDING + cover * cover * (_YIELDING_OVER_CLOUD - _YIELDING)
        work = max(-tke.buoyancy[k], 0.0) * column.z_face[k]  # so far, the updraught's alone
        factor = math.sqrt(1 + _UNSTABLE * _instability(column, tke, k, length[k]))
        factor /= 1 + yielding * work / (tke.value[k] * math.sqrt(tke.value[k]))
        column.km[k] *= factor
        column.kh[k] *= factor


def _keep_waves(
    column: Column, tke: Prognostic, velocity: np.ndarray, waves: float, buoyancy_length: float
) -> None:
    """An updraught in stable air makes waves, which escape the dissipation that l_b adds."""
    for k in range(1, len(column.z)):
        wavy = waves * math.sqrt(column.mass_flux[k] * velocity[k] / tke.value[k])
        cube = math.sqrt(_STRESS_RATIO * tke.value[k]) ** 3
        added = cube * _per_buoyancy_length(column, tke, k, buoyancy_length)
        tke.sink[k] -= added * wavy / (1 + wavy)


def _keep_tke_below_cloud_top(
    column: Column, tke: Prognostic, length: np.ndarray, coefficient: float
) -> None:
    """In and above layer cloud, E diffuses with l in place of l_n, and so stops at an inversion."""
    cover = 0.0
    for k in range(1, len(column.z_face)):
        cover = max(cover, column.cloud_fraction[k - 1])
        local = coefficient * math.sqrt(_STRESS_RATIO * tke.value[k]) * length[k]
        tke.diffusivity[k] /= 1 + cover * cover * (tke.diffusivity[k] / local - 1)


def _match_lowest_faces(column: Column, depth: float) -> None:
    for k in range(1, len(column.z_face)):
        factor = match_surface_layer(column, column.z_face[k], column.km[k], depth) / column.km[k]
        if factor == 1:
            break
        column.km[k] *= factor
        column.kh[k] *= factor


def _set_sigma_w(
    column: Column, tke: Prognostic, velocity: np.ndarray, buoyancy: np.ndarray, weight: float
) -> None:
    """The stronger and lighter the updraught, the more of E is in w."""
    neutral_share = _SIGMA_W_RATIO**2 * _STRESS_RATIO
    for k in range(1, len(column.z)):
        energy, rising, push = tke.value[k], 0.0, buoyancy[k] * column.z_face[k]
        if push > 0:
            rising = weight * column.mass_flux[k] * velocity[k]
            rising *= push / (push + _INERTIA * velocity[k] ** 2)
        share = (neutral_share * energy + _MOST_VERTICAL * rising) / (energy + rising)
        column.sigma_w[k] = math.sqrt(share * energy)


def _set_sigma_theta(
    column: Column, tke: Prognostic, length: np.ndarray, velocity: np.ndarray, excess: np.ndarray
) -> None:
    """What each flux makes from the gradient in a turnover time, and the updraught's own excess."""
    for k in range(1, len(column.z)):
        gradient, prandtl = column.dtheta_dz[k], column.km[k] / column.kh[k]
        local = (_SIGMA_THETA_RATIO * length[k] * gradient) ** 2 / (_NEUTRAL_PRANDTL * prandtl)
        area = column.mass_flux[k] / math.sqrt(velocity[k] ** 2 + tke.value[k])
        lifted = max(-excess[k] * gradient, 0.0) * column.z_face[k]
        column.sigma_theta[k] = math.sqrt(local + area * (lifted + 2 * excess[k] ** 2))
