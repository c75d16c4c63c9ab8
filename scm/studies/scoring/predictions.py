"""What a run gives for each quantity of a reference, at the reference's times and heights."""

import numpy as np

from scm.column.assembly import centres
from scm.output.result import Result
from scm.studies.references.profiles import AT_GROUND, USTAR_PROFILES, Reference
from scm.studies.scoring import layer_depths

SAME_TIME = 1e-6  # s
VECTORS = {"wind": ("u", "v"), "stress": ("uw", "vw")}  # held as complex numbers
# Similarity carries these below the first level.
AT_STATION = ("u", "v", "speed", "theta", "temperature")
ONLY_AT_STATION = ("temperature", "turbulence_intensity", "shear_exponent")
_IN_CELLS = ("q", "theta_l", "q_total", "q_liquid", "cloud_fraction")
_DEVIATIONS = ("sigma_u", "sigma_v", "sigma_w")


def window_means(result: Result, name: str, windows: np.ndarray) -> np.ndarray:
    """A variable's mean over each window, whose ends are records. `speed` is |mean wind|."""
    if name == "speed":
        return np.hypot(window_means(result, "u", windows), window_means(result, "v", windows))
    if name == "tke" and name not in result:  # a closure that does not carry it
        variances = [result[part] ** 2 for part in _DEVIATIONS]
        return _means(result.times, np.sum(variances, axis=0) / 2, windows)
    return _means(result.times, result[name], windows)


def _means(times: np.ndarray, values: np.ndarray, windows: np.ndarray) -> np.ndarray:
    return np.array(
        [
            np.trapezoid(values[a : b + 1], times[a : b + 1], axis=0) / (times[b] - times[a])
            if b > a
            else values[a]
            for a, b in times.searchsorted(windows - SAME_TIME)
        ]
    )


def levels(name: str, z_face: np.ndarray) -> tuple[np.ndarray, slice]:
    """The heights at which a run defines a quantity, and where they lie in its array."""
    if name in (*AT_STATION, *ONLY_AT_STATION, *_IN_CELLS):
        return centres(z_face), slice(None)
    inner = slice(1, -1) if name.startswith(("sigma", "tke")) else slice(None)
    return z_face[inner], inner


def can_predict(result: Result, name: str) -> bool:
    """Only a run with land or radiation has every term of the energy balance."""
    return name in result or name not in AT_GROUND


def predicted(result: Result, name: str, reference: Reference) -> np.ndarray:
    """On (window, z) for a profile, and on window for a series."""
    if name in VECTORS:
        east, north = (predicted(result, part, reference) for part in VECTORS[name])
        return east + 1j * north
    if name in reference.series:
        return _series(result, name, reference.windows)
    if name in USTAR_PROFILES:  # of the mean stress, as a sonic's is
        stress = (_profile(result, part, reference) for part in VECTORS["stress"])
        return np.hypot(*stress) ** 0.5
    if name == "tke" and reference.is_record and result.case.site.submeso is not None:
        # A sonic's includes the waves and meandering, which a closure's lacks.
        return np.sum([_profile(result, f"sigma_{p}", reference) ** 2 for p in "uvw"], axis=0) / 2
    return _profile(result, name, reference)


def _profile(result: Result, name: str, reference: Reference) -> np.ndarray:
    if name in ONLY_AT_STATION or (name in AT_STATION and reference.is_record):
        return at_station(result, name, reference.z, reference.windows)
    z, inner = levels(name, result.z_face)
    means = window_means(result, name, reference.windows)
    values = np.array([np.interp(reference.z, z, mean[inner]) for mean in means])
    if name in AT_STATION and (low := reference.z < z[0]).any():
        values[:, low] = at_station(result, name, reference.z[low], reference.windows)
    return values


def at_station(result: Result, name: str, z: np.ndarray, windows: np.ndarray) -> np.ndarray:
    if name == "speed":
        return np.hypot(*(at_station(result, part, z, windows) for part in VECTORS["wind"]))
    return _means(result.times, getattr(result.at_heights(z), name), windows)


def _series(result: Result, name: str, windows: np.ndarray) -> np.ndarray:
    if name == "inversion_height":
        thetas = window_means(result, "theta_l" if "theta_l" in result else "theta", windows)
        return np.array([layer_depths.inversion_height(result.z, theta) for theta in thetas])
    if name == "entrainment_height":
        fluxes = window_means(result, "wtheta", windows)
        return np.array([layer_depths.entrainment_height(result.z_face, flux) for flux in fluxes])
    if name == "entrainment_ratio":
        fluxes = window_means(result, "wtheta", windows)
        return np.array([layer_depths.entrainment_ratio(flux) for flux in fluxes])
    if name == "bl_height":  # a run without turbulence has a layer of no depth
        return _means(result.times, np.nan_to_num(result[name]), windows)
    return window_means(result, name, windows)
