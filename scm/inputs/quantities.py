"""The one vocabulary: what a quantity may be called in a file, its SI unit and possible values."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from scm.inputs.cells import name_key
from scm.inputs.netcdf import attributes
from scm.units import is_convertible


class Quantity(NamedTuple):
    """`aliases` are in order of preference. Near the ground, real values lie in `low` to `high`."""

    units: str
    low: float
    high: float
    standard_name: str
    aliases: str


_FASTEST_WIND = 90.0  # below the 99 and 99.9 that loggers write for gaps
_WIND = ("m/s", -_FASTEST_WIND, _FASTEST_WIND)
_WARMTH = ("K", 175, 340)  # above the -99 °C that loggers write for gaps
_MOISTURE = ("kg/kg", 0, 0.06)
_ENERGY = ("W/m2", -1000, 1500)

QUANTITIES = {
    "z": Quantity("m", 0, 1e5, "height", "z height zh hgt z_agl height_agl agl zf"),
    "altitude": Quantity("m", -500, 1e5, "altitude", "geopotential_height hght alt"),
    "u": Quantity(*_WIND, "eastward_wind", "u ux u_wind ua"),
    "v": Quantity(*_WIND, "northward_wind", "v uy v_wind va"),
    "speed": Quantity(
        "m/s", 0, _FASTEST_WIND, "wind_speed", "speed windspeed ws wspd spd wind sped sknt"
    ),
    "direction": Quantity(
        "degree", -180.5, 360.5, "wind_from_direction", "direction wind_direction wd wdir dir drct"
    ),
    "theta": Quantity(
        "K",
        170,
        400,
        "air_potential_temperature",
        "theta θ th potential_temperature pot_temp thta thl",
    ),
    "temperature": Quantity(
        *_WARMTH, "air_temperature", "temperature T temp ta tair t_air airt airtc air_temp tdry"
    ),
    "surface_temperature": Quantity(
        "K", 175, 360, "surface_temperature", "skin_temperature tsfc t_sfc tsurf t_surf tskin tsk"
    ),
    "pressure": Quantity(
        "Pa", 3e4, 1.1e5, "air_pressure", "pressure pres p press barometric_pressure bp baro pa"
    ),
    "q": Quantity(*_MOISTURE, "specific_humidity", "q qv hus"),
    "mixing_ratio": Quantity(*_MOISTURE, "humidity_mixing_ratio", "mixing_ratio mixr rv mr"),
    "relative_humidity": Quantity("1", 0, 1.1, "relative_humidity", "rh relh rel_humidity"),
    "dew_point": Quantity(
        *_WARMTH, "dew_point_temperature", "dew_point dewpoint td dwpt tdew dp dew_point_temp"
    ),
    "tke": Quantity("m2/s2", 0, 100, "specific_turbulent_kinetic_energy_of_air", "tke"),
    "uw": Quantity("m2/s2", -50, 50, "", "uw u_w w_u wu"),
    "vw": Quantity("m2/s2", -50, 50, "", "vw v_w w_v wv"),
    "stress": Quantity("m2/s2", 0, 50, "", "stress"),
    "ustar": Quantity(
        "m/s",
        0,
        7,
        "magnitude_of_surface_friction_velocity_in_air",
        "ustar u_star u* friction_velocity ust",
    ),
    "wtheta": Quantity("K m/s", -2, 2, "", "wtheta w_theta wt w_t w_tc w_ts wts"),
    "heat_flux": Quantity(
        *_ENERGY, "surface_upward_sensible_heat_flux", "heat_flux sensible_heat_flux H hs shf"
    ),
    "latent_heat_flux": Quantity(
        *_ENERGY, "surface_upward_latent_heat_flux", "latent_heat_flux LE lhf"
    ),
    "net_radiation": Quantity(
        *_ENERGY, "surface_net_downward_radiative_flux", "net_radiation netrad rnet qn"
    ),
    "shortwave_down": Quantity(
        *_ENERGY, "surface_downwelling_shortwave_flux_in_air", "shortwave_down sw_in swd"
    ),
    "longwave_down": Quantity(
        *_ENERGY, "surface_downwelling_longwave_flux_in_air", "longwave_down lw_in lwd"
    ),
    "ground_heat_flux": Quantity(
        *_ENERGY, "downward_heat_flux_at_ground_level_in_soil", "ground_heat_flux"
    ),
    "u_variance": Quantity("m2/s2", 0, 100, "", "u_variance u_u uu u_var"),
    "v_variance": Quantity("m2/s2", 0, 100, "", "v_variance v_v vv v_var"),
    "uv_covariance": Quantity("m2/s2", -100, 100, "", "uv_covariance u_v v_u uv_cov"),
    "sigma_u": Quantity("m/s", 0, 10, "", "sigma_u sigu u_std std_u"),
    "sigma_v": Quantity("m/s", 0, 10, "", "sigma_v sigv v_std std_v"),
    "sigma_speed": Quantity("m/s", 0, 10, "", "sigma_speed"),
    "w_variance": Quantity("m2/s2", 0, 50, "", "w_variance w_w ww w_var"),
    "sigma_w": Quantity("m/s", 0, 7, "", "sigma_w sigw w_std std_w"),
    "theta_variance": Quantity(
        "K2", 0, 50, "", "theta_variance theta_theta tc_tc t_t ts_ts t_var ts_var"
    ),
    "sigma_theta": Quantity("K", 0, 7, "", "sigma_theta sigma_t sigt ts_std"),
}
TIME_NAMES = ("time", "timestamp", "datetime", "date_time", "date/time", "timestamp_start", "date")
# Names that carry their unit, by `name_key`.
IMPLIED_UNITS = {"sknt": "kt", "tc": "degC", "airtc": "degC"}


def names(quantity: str) -> tuple[str, ...]:
    """What the quantity may be called, its CF standard name first. For `Table.find`."""
    entry = QUANTITIES[quantity]
    return tuple(dict.fromkeys(f"{entry.standard_name} {entry.aliases}".split()))


def find_variables(variables: Mapping[Any, Any], quantity: str) -> list[str]:
    """The variables of a NetCDF file or Dataset that may give the quantity, the likeliest first.

    The attribute `standard_name` comes before the variable's name, unless the unit belies it.
    """
    entry, keys = QUANTITIES[quantity], [name_key(name) for name in names(quantity)]
    ranked = []
    for name, variable in variables.items():
        attrs, key = attributes(variable), name_key(str(name))
        declared = str(attrs.get("standard_name", "")) == (entry.standard_name or None)
        declared &= is_convertible(str(attrs.get("units", entry.units)), entry.units)
        if declared or key in keys:
            rank = keys.index(key) if key in keys else len(keys)
            ranked.append((not declared, rank, name not in names(quantity), str(name)))
    return [name for *_, name in sorted(ranked)]
