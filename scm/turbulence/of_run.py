"""All the turbulence statistics of a run, under the names of its output."""

from functools import cached_property

import numpy as np

from scm.diagnostics.run import Run
from scm.turbulence import small_scales, submeso
from scm.turbulence.convective_sigmas import Thermals, thermals
from scm.turbulence.horizontal_sigmas import flat_eddies, horizontal_variances
from scm.turbulence.sigma_methods import Sigmas
from scm.turbulence.sigmas import standard_deviations

SIGMAS = ("sigma_u", "sigma_v", "sigma_w", "sigma_theta")
TIME_SCALES = ("lagrangian_time_u", "lagrangian_time_v", "lagrangian_time_w")
SUBMESO = tuple(f"submeso_{name}" for name in SIGMAS)
_AT_THE_GROUND = ("surface_sigma_u", "surface_sigma_v")
NAMES = {*SIGMAS, *TIME_SCALES, *SUBMESO, *_AT_THE_GROUND, "sigma_method", "dissipation", "ct2"}


class Turbulence:
    """Gives each of NAMES when asked. ε and C_T² are those of the turbulence alone."""

    def __init__(self, run: Run, asymptotic_length: float) -> None:
        self._run, self._length = run, asymptotic_length

    def __getitem__(self, name: str) -> np.ndarray:
        match name.rpartition("_"):
            case "sigma", _, "method":
                return self._sigmas.method
            case "sigma", _, axis:
                return _between_ground_and_lid(self._total_sigma(axis))
            case "surface_sigma", _, axis:
                return self._total_sigma(axis)[:, 0]
            case "submeso_sigma", _, axis:
                return _between_ground_and_lid(self._submeso.sigma(axis))
            case "lagrangian_time", _, axis:
                return self._total_time(axis)
            case _, _, "dissipation":
                return self._dissipation
            case _, _, "ct2":
                return small_scales.structure_parameter(
                    self._run, self._thermals, self._sigmas.w, self._sigmas.theta, self._dissipation
                )
        raise KeyError(name)

    def _total_sigma(self, axis: str) -> np.ndarray:
        if not self._run.case.site.submeso:
            return self._turbulent_sigma(axis)
        return np.hypot(self._turbulent_sigma(axis), self._submeso.sigma(axis))

    def _total_time(self, axis: str) -> np.ndarray:
        sigma = self._turbulent_sigma(axis)
        if axis == "w":
            time = small_scales.vertical_time(self._run, self._thermals, sigma, self._dissipation)
        else:
            time = small_scales.horizontal_time(sigma, self._dissipation)
        if not self._run.case.site.submeso:
            return time
        return submeso.joint_time(sigma, time, self._submeso, axis)

    def _turbulent_sigma(self, axis: str) -> np.ndarray:
        return self._horizontal[axis] if axis in ("u", "v") else getattr(self._sigmas, axis)

    @cached_property
    def _thermals(self) -> Thermals:
        return thermals(self._run)

    @cached_property
    def _sigmas(self) -> Sigmas:
        return standard_deviations(self._run, self._thermals, self._length)

    @cached_property
    def _flat_eddies(self) -> np.ndarray:
        return flat_eddies(self._run, self._thermals)

    @cached_property
    def _horizontal(self) -> dict[str, np.ndarray]:
        along, across = horizontal_variances(
            self._run, self._thermals, self._sigmas.w, self._flat_eddies
        )
        return {"u": np.sqrt(along), "v": np.sqrt(across)}

    @cached_property
    def _dissipation(self) -> np.ndarray:
        return small_scales.dissipation(
            self._run, self._thermals, self._sigmas.w, self._flat_eddies
        )

    @cached_property
    def _submeso(self) -> submeso.Motions:
        run = self._run
        return submeso.motions(run.case.site.submeso or 0.0, run.z_face, run["n2"], run.buoyancy)


def _between_ground_and_lid(values: np.ndarray) -> np.ndarray:
    inner = values.copy()
    inner[:, 0] = inner[:, -1] = np.nan
    return inner
