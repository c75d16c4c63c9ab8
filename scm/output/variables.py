"""The one table of output variables: dimensions, units and CF metadata."""

import functools
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from scm.diagnostics.bulk import JET_CRITERION
from scm.surface.layer import Limit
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


_BOUNDARY = "Zero at the ground and the model top, whose fluxes do not come from the closure"
_SIGMA = "sigma_method names the form used at each point"

VARIABLES = {
    "u": Variable(CENTRES, "m s-1", "eastward wind", "eastward_wind"),
    "v": Variable(CENTRES, "m s-1", "northward wind", "northward_wind"),
    "theta": Variable(CENTRES, "K", "potential temperature", "air_potential_temperature"),
    "geostrophic_u": Variable(
        CENTRES, "m s-1", "eastward geostrophic wind", "geostrophic_eastward_wind"
    ),
    "geostrophic_v": Variable(
        CENTRES, "m s-1", "northward geostrophic wind", "geostrophic_northward_wind"
    ),
    "km": Variable(FACES, "m2 s-1", "eddy viscosity", "atmosphere_momentum_diffusivity", _BOUNDARY),
    "kh": Variable(FACES, "m2 s-1", "eddy diffusivity", "atmosphere_heat_diffusivity", _BOUNDARY),
    "uw": Variable(FACES, "m2 s-2", "upward kinematic flux of eastward momentum"),
    "vw": Variable(FACES, "m2 s-2", "upward kinematic flux of northward momentum"),
    "wtheta": Variable(FACES, "K m s-1", "upward kinematic heat flux"),
    "shear": Variable(FACES, "s-1", "magnitude of the wind shear"),
    "n2": Variable(FACES, "s-2", "squared buoyancy frequency"),
    "ri": Variable(FACES, "1", "gradient Richardson number", comment="Missing without shear"),
    "mixing_length": Variable(
        FACES, "m", "mixing length", comment="sqrt(km/shear), for any closure"
    ),
    "sigma_w": Variable(FACES, "m s-1", "standard deviation of vertical velocity", comment=_SIGMA),
    "sigma_theta": Variable(
        FACES, "K", "standard deviation of potential temperature", comment=_SIGMA
    ),
    "sigma_method": Variable(FACES, "", "method behind sigma_w and sigma_theta", flags=Method),
    "sigma_u": Variable(FACES, "m s-1", "standard deviation of the velocity along the wind"),
    "sigma_v": Variable(FACES, "m s-1", "standard deviation of the velocity across the wind"),
    "dissipation": Variable(FACES, "m2 s-3", "dissipation rate of turbulence kinetic energy"),
    "lagrangian_time_u": Variable(FACES, "s", "Lagrangian time scale along the wind"),
    "lagrangian_time_v": Variable(FACES, "s", "Lagrangian time scale across the wind"),
    "lagrangian_time_w": Variable(FACES, "s", "vertical Lagrangian time scale"),
    "ct2": Variable(FACES, "K2 m-2/3", "structure parameter of temperature"),
    "tke": Variable(
        FACES, "m2 s-2", "turbulence kinetic energy", comment="With a closure that carries it"
    ),
    "ustar": Variable(
        SERIES, "m s-1", "friction velocity", "magnitude_of_surface_friction_velocity_in_air"
    ),
    "surface_wtheta": Variable(SERIES, "K m s-1", "upward kinematic heat flux at the surface"),
    "surface_heat_flux": Variable(
        SERIES, "W m-2", "sensible heat flux", "surface_upward_sensible_heat_flux"
    ),
    "surface_theta": Variable(
        SERIES,
        "K",
        "surface potential temperature",
        comment="Under a prescribed flux, that which similarity implies; missing if none does",
    ),
    "obukhov_length": Variable(
        SERIES, "m", "Obukhov length", "atmosphere_obukhov_length", "Missing without a heat flux"
    ),
    "surface_limit": Variable(
        SERIES, "", "bound that holds the surface layer's stability", flags=Limit
    ),
    "bl_height": Variable(
        SERIES,
        "m",
        "boundary-layer height",
        "atmosphere_boundary_layer_thickness",
        "Where the surface's stress has fallen to 5 %, over 0.95; in convection, where the "
        "buoyancy flux is lowest; under a deck of cloud, the inversion",
    ),
    "jet_speed": Variable(
        SERIES,
        "m s-1",
        "speed of the low-level jet",
        comment=f"A wind maximum {JET_CRITERION}; missing if there is none",
    ),
    "jet_height": Variable(SERIES, "m", "height of the low-level jet"),
    "wind_angle": Variable(
        SERIES,
        "degree",
        "turning of the surface wind",
        comment="Anticlockwise from the geostrophic wind, at the first level",
    ),
    "temperature_2m": Variable(SERIES, "K", "air temperature at 2 m", "air_temperature"),
    "wind_speed_10m": Variable(SERIES, "m s-1", "wind speed at 10 m", "wind_speed"),
    "integrated_uw": Variable(SERIES, "m2 s-1", "time integral of the surface uw"),
    "integrated_vw": Variable(SERIES, "m2 s-1", "time integral of the surface vw"),
    "integrated_wtheta": Variable(SERIES, "K m", "time integral of the surface heat flux"),
    "integrated_u_forcing": Variable(
        SERIES, "m2 s-1", "time and height integral of all other tendencies of u"
    ),
    "integrated_v_forcing": Variable(
        SERIES, "m2 s-1", "time and height integral of all other tendencies of v"
    ),
    "integrated_theta_forcing": Variable(
        SERIES, "K m", "time and height integral of all other tendencies of theta"
    ),
}

# Of a humid run.
HUMID_VARIABLES = {
    "relative_humidity": Variable(
        CENTRES, "1", "relative humidity", "relative_humidity", "Over water; may pass 1"
    ),
    "dew_point_2m": Variable(
        SERIES, "K", "dew point at 2 m", "dew_point_temperature", "Missing in perfectly dry air"
    ),
    "relative_humidity_2m": Variable(
        SERIES, "1", "relative humidity at 2 m", "relative_humidity", "Over water"
    ),
    "latent_heat_flux": Variable(
        SERIES, "W m-2", "latent heat flux", "surface_upward_latent_heat_flux"
    ),
}
# Of a run with a land surface.
LAND_VARIABLES = {
    "inversion_strength": Variable(SERIES, "K", "temperature at 10 m less the ground's"),
}
# Of a run with `output.heights`. Each bears the name of an attribute of Station.
STATION_VARIABLES = {
    "wind_speed": Variable(HEIGHTS, "m s-1", "wind speed", "wind_speed"),
    "wind_direction": Variable(
        HEIGHTS,
        "degree",
        "wind direction",
        "wind_from_direction",
        "Where it comes from, clockwise from north",
    ),
    "temperature": Variable(HEIGHTS, "K", "air temperature", "air_temperature"),
    "shear_exponent": Variable(HEIGHTS, "1", "shear exponent", comment="d ln(speed)/d ln(z)"),
    "veer": Variable(HEIGHTS, "degree m-1", "clockwise turning of the wind with height"),
    "turbulence_intensity": Variable(
        HEIGHTS, "1", "turbulence intensity", comment="sigma_u over the wind speed"
    ),
    **{
        f"{name}_at_height": VARIABLES[name]._replace(dims=HEIGHTS, comment="")
        for name in ("sigma_u", "sigma_v", "sigma_w", "sigma_theta")
    },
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
