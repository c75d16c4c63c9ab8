"""A model run's σw and σθ by each method, with its local scales and scaling regimes."""

import numpy as np
import xarray as xr

from scm import similarity
from scm.column.interface import SHEAR_FLOOR
from scm.constants import GRAVITY
from scm.errors import InputError
from scm.output.variables import COORDINATES, FACES, described, global_attributes
from scm.similarity.regimes import REGIMES, scaling_regime
from scm.turbulence.local_similarity import Fields, finite, local_quantities
from scm.turbulence.of_run import SUBMESO, TIME_SCALES
from scm.turbulence.published_sigmas import METHODS, convective_velocity

_PROFILES = ("shear", "n2", "uw", "vw", "wtheta", "km", "kh")
_KEPT_ATTRIBUTES = ("closure", "closure_label", "case", "von_karman")
_OWN_SIGMAS = ("sigma_w", "sigma_theta", "sigma_method")
# Files of earlier releases lack these.
TURBULENCE = ("sigma_u", "sigma_v", "dissipation", "ct2", *TIME_SCALES)
_SERIES = ("ustar", "surface_wtheta", "obukhov_length", "bl_height")


def diagnose_run(
    run: xr.Dataset, label: str, heights: np.ndarray | None, asymptotic_length: float | None
) -> xr.Dataset:
    """The run's half of `diagnose`."""
    run = _checked(run, label)
    length = asymptotic_length or float(run.sigma_w.attrs["asymptotic_length"])
    kappa = float(run.attrs["von_karman"])
    air = _air(run, label, heights)
    surface = {name: run[name].values[:, None] for name in _SERIES}
    ground = _buoyancy_flux(run).values[:, :1]
    surface["wthetav"] = ground if "wthetav" in run else surface["surface_wtheta"]

    attrs = global_attributes("run_diagnosis", run.attrs.get("title", label))
    attrs |= {key: run.attrs[key] for key in _KEPT_ATTRIBUTES if key in run.attrs}
    result = xr.Dataset(
        coords={**run.time.coords, "z_face": ("z_face", air["z"], COORDINATES["z_face"])},
        attrs=attrs | {"asymptotic_length": length},
    )
    neutral = similarity.blackadar_length(air["z"], length, kappa)
    for key, method in METHODS.items():
        sigmas = method.sigmas(air | {"neutral_length": neutral}, surface)
        for name, values in zip(("sigma_w", "sigma_theta"), sigmas, strict=True):
            notes = described(name, method.adjective, method=method.source, valid=method.valid)
            result[f"{name}_{key}"] = (FACES, finite(values), notes)
    for name, values in _local_fields(air, length, kappa).items():
        result[name] = (FACES, finite(values), described(name))
    for name in (*_OWN_SIGMAS, *(name for name in TURBULENCE + SUBMESO if name in run)):
        result[name] = _own(run[name], air["z"])
    for name in _SERIES:
        result[name] = run[name].variable
    buoyancy = np.full(run.sizes["time"], air["buoyancy"])
    result["buoyancy"] = ("time", buoyancy, described("buoyancy"))
    wstar = convective_velocity(air, surface)[:, 0]
    result["convective_velocity"] = ("time", wstar, described("convective_velocity"))
    result["regime"] = _regime(air, surface, kappa)
    return result


def _checked(run: xr.Dataset, label: str) -> xr.Dataset:
    absent = [name for name in (*_PROFILES, *_SERIES, *_OWN_SIGMAS) if name not in run]
    absent += [name for name in ("reference_theta", "von_karman") if name not in run.attrs]
    if absent or "asymptotic_length" not in run.sigma_w.attrs:
        raise InputError(
            f"{label} lacks {', '.join(absent) or 'the attributes of sigma_w'}. "
            "Give the run as it was written."
        )
    if "time" not in run.dims and "time" in run.coords:
        run = run.expand_dims("time")
    if set(run.shear.dims) != set(FACES):
        raise InputError(f"{label} is not one run on (time, z_face). Give one whole run.")
    return run.transpose("time", ...)


def _own(values: xr.DataArray, z: np.ndarray) -> xr.Variable:
    """The run's own values at the heights; a flag is that of the nearest face."""
    inner = values.isel(z_face=slice(1, -1)) if values.z_face[0] == 0 else values
    found = inner.sel(z_face=z, method="nearest")
    if "flag_values" not in values.attrs and not np.array_equal(found.z_face, z):
        found = inner.interp(z_face=z)
    return xr.Variable(FACES, found.values, values.attrs)


def _air(run: xr.Dataset, label: str, heights: np.ndarray | None) -> dict[str, np.ndarray]:
    """The fields between the ground and the lid, where the run has gradients."""
    profiles = run[list(_PROFILES)].assign(wthetav=_buoyancy_flux(run), gradient=_gradient(run))
    inner = profiles.dropna("z_face", how="all", subset=["shear"])
    z = faces = inner.z_face.values
    if len(faces) < 2:
        raise InputError(f"{label} has too few levels. Give a run with at least three.")
    if heights is not None:
        z = heights
        if z[0] < faces[0] or z[-1] > faces[-1]:
            raise InputError(
                f"heights: {label} has gradients from {faces[0]:g} to {faces[-1]:g} m. "
                "Give heights within that range."
            )
        inner = inner.interp(z_face=z)
    air = {str(name): values.values for name, values in inner.data_vars.items()}
    buoyancy = np.asarray(GRAVITY / run.attrs["reference_theta"])
    # As in the run itself, Ri is undefined where the shear is no more than rounding.
    shear = np.where(air["shear"] > SHEAR_FLOOR, air["shear"], np.nan)
    return air | {
        "z": z,
        "buoyancy": buoyancy,
        "shear": shear,
        "theta_gradient": air["gradient"],
        "ri": similarity.gradient_richardson(shear, air["n2"] / buoyancy, buoyancy),
        "stress": np.hypot(air["uw"], air["vw"]),
    }


def _buoyancy_flux(run: xr.Dataset) -> xr.DataArray:
    """The flux of θv."""
    return run.get("wthetav", run.wtheta)


def _gradient(run: xr.Dataset) -> xr.Variable:
    """dθ/dz on the faces. In a humid run N² holds that of θv instead."""
    gradient = run.n2.values * run.attrs["reference_theta"] / GRAVITY
    if "q" in run:
        gradient[:, 1:-1] = np.diff(run.theta.values) / np.diff(run.z.values)
    return xr.Variable(FACES, gradient)


def _local_fields(air: Fields, length: float, kappa: float) -> dict[str, np.ndarray]:
    fields = {name: air[name] for name in ("shear", "theta_gradient", "ri", "stress", "wtheta")}
    fields |= local_quantities(air, kappa)
    # With a non-local flux the ratio of fluxes to gradients is not the closure's own.
    fields["prandtl"] = air["km"] / np.where(air["kh"] > 0, air["kh"], np.nan)
    _, fields["local_ustar"], fields["local_theta_star"] = similarity.local_scales(
        air["stress"], air["wtheta"], air["buoyancy"], kappa
    )
    # Stability belongs to θv, which differs from θ in a humid run.
    virtual_gradient = air["n2"] / air["buoyancy"]
    virtual = {**air} | {"wtheta": air["wthetav"], "theta_gradient": virtual_gradient}
    stabilities = local_quantities(virtual, kappa)
    fields |= {n: stabilities[n] for n in ("local_obukhov_length", "zeta", "flux_richardson")}
    stable = np.where(virtual_gradient >= 0, virtual_gradient, np.nan)
    neutral = similarity.blackadar_length(air["z"], length, kappa) + 0 * stable
    scales = similarity.gradient_scales(neutral, stable, air["buoyancy"])
    return fields | {f"gradient_{name}_scale": scale for name, scale in scales._asdict().items()}


def _regime(air: Fields, surface: Fields, kappa: float) -> xr.Variable:
    # Computed again, since the run leaves L missing in neutral air, where it is infinite.
    length = similarity.obukhov_length(surface["ustar"], surface["wthetav"], air["buoyancy"], kappa)
    local = similarity.local_scales(air["stress"], air["wthetav"], air["buoyancy"], kappa).length
    attrs = {
        "long_name": "scaling regime",
        "method": "after Holtslag and Nieuwstadt (1986)",
        "flag_values": np.arange(len(REGIMES), dtype=np.int8),
        "flag_meanings": " ".join(REGIMES),
    }
    return xr.Variable(FACES, scaling_regime(air["z"], surface["bl_height"], length, local), attrs)
