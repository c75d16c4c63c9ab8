"""What a run is scored against. The lists of quantities here give the order of the scores."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from scm.quantities import quantity


def _with_units(*names: str) -> dict[str, str]:
    return {name: quantity(name).units for name in names}


# A table of scores has the columns of these at its end, so that the others keep their places.
ADDED = _with_units(
    *("sigma_u", "sigma_v", "tke", "turbulence_intensity", "shear_exponent", "wq"),
    *("theta_l", "q_total", "q_liquid", "cloud_fraction", "wtheta_l", "wq_total"),
)
UNITS = _with_units(
    *("u", "v", "speed", "theta", "temperature", "q"),
    *("uw", "vw", "wtheta", "sigma_w", "sigma_theta", *ADDED),
)
OF_CLOUD = _with_units("liquid_water_path", "cloud_cover")
AT_GROUND = _with_units(
    *("ustar", "surface_temperature", "surface_heat_flux", "latent_heat_flux"),
    *("ground_heat_flux", "net_radiation", "longwave_down", "shortwave_down"),
)
# Every figure that has no height. Only built-in references have those of the whole layer.
SERIES_UNITS = _with_units(
    *(*AT_GROUND, "surface_wtheta", "bl_height", "inversion_height", "entrainment_height"),
    *("entrainment_ratio", "jet_speed", "jet_height", "wind_angle", *OF_CLOUD),
)
# u* at several heights is a profile. It takes the second name where the ground has a u* too.
USTAR_PROFILES = ("ustar", "local_ustar")
# What each conserved quantity is in air without cloud.
WITHOUT_CLOUD = {"theta_l": "theta", "q_total": "q", "wtheta_l": "wtheta", "wq_total": "wq"}
SPREAD = "_spread"

_FEWEST_TIMES, _MOST_INSTRUMENTS = 4, 30  # of a record


def units_of(name: str) -> str:
    """Of a quantity of a reference, of its spread, or of the vector `wind`."""
    return quantity("u" if name == "wind" else name.removesuffix(SPREAD)).units


@dataclass(frozen=True)
class Reference:
    """Each quantity, and any `<quantity>_spread`: `profiles` on (window, z), `series` on window.

    Gaps are NaN.
    """

    name: str
    windows: np.ndarray  # the start and the end of each average in s, equal for an instant
    z: np.ndarray
    profiles: dict[str, np.ndarray]
    series: dict[str, np.ndarray] = field(default_factory=dict)
    credit: str = ""
    source: str = ""  # the credit, short enough for a legend
    regime: str = ""
    observed: bool = False  # known to come from instruments
    files: tuple[Path, ...] = ()

    @property
    def is_record(self) -> bool:
        """Whether it is better seen as time series at fixed heights than as profiles."""
        if self.observed or "temperature" in self.profiles:
            return len(self.windows) > 1
        return len(self.windows) >= _FEWEST_TIMES and len(self.z) <= _MOST_INSTRUMENTS

    def without_cloud(self) -> "Reference":
        """For a case without clouds, in which θl is θ and the total water is all vapour."""

        def renamed(key: str) -> str:
            name = key.removesuffix(SPREAD)
            plain = WITHOUT_CLOUD.get(name, name)
            return key if plain in self.profiles else key.replace(name, plain)

        return replace(self, profiles={renamed(k): v for k, v in self.profiles.items()})

    def during(self, kept: np.ndarray) -> "Reference":
        """Only the windows that are `kept`, and the heights and quantities with values then."""

        def present(quantities: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
            return {k: v[kept] for k, v in quantities.items() if np.isfinite(v[kept]).any()}

        profiles = present(self.profiles)
        levels = np.zeros(len(self.z), bool)
        for values in profiles.values():
            levels |= np.isfinite(values).any(axis=0)
        return replace(
            self,
            windows=self.windows[kept],
            z=self.z[levels],
            profiles={name: values[:, levels] for name, values in profiles.items()},
            series=present(self.series),
        )
