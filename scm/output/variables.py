"""The variables that a run writes, with their dimensions. The catalogue has the rest."""

import functools
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from scm.diagnostics.bulk import JET_CRITERION
from scm.quantities import quantity
from scm.surface.layer import Limit
from scm.turbulence.of_run import SUBMESO
from scm.turbulence.sigma_methods import Method
from scm.version import FORMAT_VERSION, __version__

CENTRES, FACES, SERIES = ("time", "z"), ("time", "z_face"), ("time",)
HEIGHTS = ("time", "height")


class Variable(NamedTuple):
    dims: tuple[str, ...]
    units: str
    long_name: str
    standard_name: str = ""
    comment: str = ""
    flags: type[IntEnum] | None = None

    @property
    def attrs(self) -> dict[str, Any]:
        attrs = _attributes(self).copy()
        if self.flags:
            attrs["flag_values"] = attrs["flag_values"].copy()
        return attrs


@functools.cache
def _attributes(variable: Variable) -> dict[str, Any]:
    keys = ("long_name", "units", "standard_name", "comment")
    attrs = {key: getattr(variable, key) for key in keys if getattr(variable, key)}
    if variable.flags:
        attrs["flag_values"] = np.array(list(variable.flags), np.int8)
        attrs["flag_meanings"] = " ".join(flag.name.lower() for flag in variable.flags)
    return attrs


def catalogued(name: str, dims: tuple[str, ...], comment: str = "") -> Variable:
    """A quantity of the catalogue as an output variable."""
    entry = quantity(name)
    return Variable(dims, entry.units, entry.long_name, entry.standard_name, comment)


_CT2 = "The number is C_T^2 in K2 m^(-2/3), a unit that CF cannot write"


def described(name: str, prefix: str = "", **more: Any) -> dict[str, Any]:
    """A quantity's attributes in a diagnosis. A `prefix` goes before its long name."""
    entry = catalogued(name, (), _CT2 if name == "ct2" else "")
    if prefix:
        entry = entry._replace(long_name=f"{prefix} {entry.long_name}", standard_name="")
    return entry.attrs | more


_BOUNDARY = "Zero at the ground and the model top, whose fluxes do not come from the closure"
_SIGMA = "sigma_method names the form used at each point"
_COMMENTS = {
    "km": _BOUNDARY,
    "kh": _BOUNDARY,
    "ri": "Missing without shear",
    "mixing_length": "sqrt(km/shear), for any closure",
    "sigma_w": _SIGMA,
    "sigma_theta": _SIGMA,
    "ct2": _CT2,
    **dict.fromkeys(SUBMESO, "Take its square from that of the total to get the turbulence's"),
    "tke": "With a closure that carries it",
    "surface_theta": "Under a prescribed flux, that which similarity implies; missing if none does",
    "obukhov_length": "Missing without a heat flux",
    "bl_height": "Where the surface's stress has fallen to 5 %, over 0.95; in convection, where "
    "the buoyancy flux is lowest; under a deck of cloud, the inversion",
    "jet_speed": f"A wind maximum {JET_CRITERION}; missing if there is none",
    "wind_angle": "Anticlockwise from the geostrophic wind, at the first level",
    "relative_humidity": "Over water; may pass 1",
    "dew_point_2m": "Missing in perfectly dry air",
    "relative_humidity_2m": "Over water",
    "wind_direction": "Where it comes from, clockwise from north",
    "shear_exponent": "d ln(speed)/d ln(z)",
    "turbulence_intensity": "sigma_u over the wind speed",
}


def _on(dims: tuple[str, ...], *names: str) -> dict[str, Variable]:
    return {name: catalogued(name, dims, _COMMENTS.get(name, "")) for name in names}


# In the order of the files.
VARIABLES = {
    **_on(CENTRES, "u", "v", "theta", "geostrophic_u", "geostrophic_v"),
    **_on(FACES, "km", "kh", "uw", "vw", "wtheta", "shear", "n2", "ri", "mixing_length"),
    **_on(FACES, "sigma_w", "sigma_theta"),
    "sigma_method": Variable(FACES, "", "method behind sigma_w and sigma_theta", flags=Method),
    **_on(FACES, "sigma_u", "sigma_v", "dissipation"),
    **_on(FACES, "lagrangian_time_u", "lagrangian_time_v", "lagrangian_time_w", "ct2", "tke"),
    **_on(SERIES, "ustar", "surface_wtheta", "surface_heat_flux", "surface_theta"),
    **_on(SERIES, "obukhov_length"),
    "surface_limit": Variable(
        SERIES, "", "bound that holds the surface layer's stability", flags=Limit
    ),
    **_on(SERIES, "bl_height", "jet_speed", "jet_height", "wind_angle"),
    **_on(SERIES, "temperature_2m", "wind_speed_10m"),
    **_on(SERIES, "integrated_uw", "integrated_vw", "integrated_wtheta"),
    **_on(SERIES, "integrated_u_forcing", "integrated_v_forcing", "integrated_theta_forcing"),
}
# Of a humid run.
HUMID_VARIABLES = {
    **_on(CENTRES, "relative_humidity"),
    **_on(SERIES, "dew_point_2m", "relative_humidity_2m", "latent_heat_flux"),
}
# Of a run with a land surface.
LAND_VARIABLES = _on(SERIES, "inversion_strength")
# Of a run with `site.submeso`.
SUBMESO_VARIABLES = _on(FACES, *SUBMESO)
# Of a run with `output.heights`. Each bears the name of an attribute of Station.
STATION_VARIABLES = {
    **_on(HEIGHTS, "wind_speed", "wind_direction", "temperature"),
    **_on(HEIGHTS, "shear_exponent", "veer", "turbulence_intensity"),
    **_on(HEIGHTS, *(f"sigma_{part}_at_height" for part in ("u", "v", "w", "theta"))),
}

_HEIGHT = {"units": "m", "standard_name": "height", "positive": "up", "axis": "Z"}
COORDINATES: dict[str, dict[str, str]] = {
    "time": {"long_name": "time", "standard_name": "time", "axis": "T"},
    "elapsed": {"long_name": "time since the start", "units": "s"},
    "z": {"long_name": "height of the cell centres", **_HEIGHT},
    "z_face": {"long_name": "height of the cell faces", **_HEIGHT},
    "height": {"long_name": "height above the ground", **_HEIGHT},
}


def global_attributes(kind: str, title: str) -> dict[str, Any]:
    """What every file says of itself. `kind` tells `scm plot` which figure to draw."""
    return {
        "Conventions": "CF-1.8",
        "title": title,
        "source": f"ktheory-scm {__version__}",
        "history": f"Made by ktheory-scm {__version__} ({kind})",
        "version": __version__,
        "format_version": np.int32(FORMAT_VERSION),
        "kind": kind,
    }
