"""The mean state of the air: heights, wind, temperature, water and cloud."""

from scm.constants import MAX_THETA, MIN_THETA
from scm.quantities.quantity import Quantity, Shown

_FASTEST_WIND = 90.0  # m/s; below the 99 and 99.9 that loggers write for gaps
_WARMTH = (175.0, 340.0)  # K; above the -99 °C that loggers write for gaps
_ANY_WARMTH = (MIN_THETA, MAX_THETA)
_MOISTURE = (0.0, 0.06)
_SIMULATED_MOISTURE = (-1e-3, 0.06)  # a simulation's advection can undershoot
_SHARE = (0.0, 1.001)
_GRAMS = Shown("g/kg", 1e3)
_PER_CENT = Shown("%", 100.0)

HEIGHTS = (
    Quantity(
        "z",
        "m",
        "height above the ground",
        "height",
        label="height",
        aliases="height zh hgt z_agl height_agl agl zf",
        only_in={"simulation": "z_face"},
        near_ground=(0, 1e5),
    ),
    Quantity(
        "altitude",
        "m",
        "height above sea level",
        "altitude",
        aliases="geopotential_height hght alt",
        near_ground=(-500, 1e5),
    ),
    Quantity(
        "pressure",
        "Pa",
        "air pressure",
        "air_pressure",
        shown=Shown("hPa", 0.01),
        aliases="pres p press barometric_pressure bp baro pa",
        only_in={
            "tower": "atmos_pressure atmospheric_pressure baro_pressure baro_presr air_press prs"
        },
        near_ground=(3e4, 1.1e5),
    ),
)

WIND = (
    Quantity(
        "u",
        "m s-1",
        "eastward wind",
        "eastward_wind",
        aliases="ux u_wind ua",
        only_in={"tower": "wind_u"},
        near_ground=(-_FASTEST_WIND, _FASTEST_WIND),
        possible=(-200, 200),
    ),
    Quantity(
        "v",
        "m s-1",
        "northward wind",
        "northward_wind",
        aliases="uy v_wind va",
        only_in={"tower": "wind_v"},
        near_ground=(-_FASTEST_WIND, _FASTEST_WIND),
        possible=(-200, 200),
    ),
    Quantity("w", "m s-1", "upward wind", "upward_air_velocity", only_in={"tower": "uz"}),
    Quantity(
        "speed",
        "m s-1",
        "wind speed",
        "wind_speed",
        aliases="windspeed ws wspd spd wind sped sknt",
        only_in={
            "tower": "wind_spd wnd_spd wind_vel wind_velocity cup_eq_horiz_speed "
            "anem anemometer cup"
        },
        near_ground=(0, _FASTEST_WIND),
        possible=(0, 200),
    ),
    Quantity(
        "direction",
        "degree",
        "wind direction",
        "wind_from_direction",
        aliases="wind_direction wd wdir dir drct",
        only_in={"tower": "wind_dir wnd_dir vane wind_vane dw"},
        near_ground=(-180.5, 360.5),
    ),
    Quantity("geostrophic_u", "m s-1", "eastward geostrophic wind", "geostrophic_eastward_wind"),
    Quantity("geostrophic_v", "m s-1", "northward geostrophic wind", "geostrophic_northward_wind"),
    Quantity("wind_speed_10m", "m s-1", "wind speed at 10 m", "wind_speed", label="wind at 10 m"),
    Quantity("shear", "s-1", "magnitude of the wind shear", label="wind shear"),
    Quantity("shear_exponent", "1", "shear exponent", possible=(-5, 5)),
    Quantity("veer", "degree m-1", "clockwise turning of the wind with height", label="veer"),
)

TEMPERATURE = (
    Quantity(
        "theta",
        "K",
        "potential temperature",
        "air_potential_temperature",
        label="potential temperature θ",
        symbol="θ",
        aliases="θ th potential_temperature pot_temp thta",
        only_in={"tower": "thl", "sounding": "thl"},
        near_ground=(170, 400),
        possible=_ANY_WARMTH,
    ),
    Quantity(
        "theta_l",
        "K",
        "liquid-water potential temperature",
        label="liquid-water θl",
        symbol="θl",
        only_in={"simulation": "thl thetal θl"},
        possible=_ANY_WARMTH,
    ),
    Quantity(
        "temperature",
        "K",
        "air temperature",
        "air_temperature",
        label="temperature",
        aliases="T temp ta tair t_air airt airtc air_temp tdry",
        only_in={
            "tower": "air_t air_tc air_tf temp_air dry_bulb_temp dry_bulb_temperature tmp",
            "sounding": "tc",
        },
        near_ground=_WARMTH,
        possible=_ANY_WARMTH,
    ),
    Quantity("sonic_temperature", "K", "sonic temperature", only_in={"tower": "tc ts t_sonic"}),
    Quantity(
        "temperature_2m",
        "K",
        "air temperature at 2 m",
        "air_temperature",
        label="temperature at 2 m",
    ),
    Quantity("theta_gradient", "K m-1", "gradient of potential temperature", label="gradient of θ"),
    Quantity("buoyancy", "m s-2 K-1", "buoyancy parameter g/theta"),
    Quantity("n2", "s-2", "squared buoyancy frequency"),
    Quantity("ri", "1", "gradient Richardson number", label="Richardson number"),
)

WATER = (
    Quantity(
        "q",
        "kg kg-1",
        "specific humidity",
        "specific_humidity",
        shown=_GRAMS,
        aliases="qv hus",
        only_in={"sounding": "qt"},
        near_ground=_MOISTURE,
        possible=_SIMULATED_MOISTURE,
    ),
    Quantity(
        "mixing_ratio",
        "kg kg-1",
        "mixing ratio of vapour",
        "humidity_mixing_ratio",
        shown=_GRAMS,
        aliases="mixr rv mr",
        only_in={"sounding": "r rt"},
        near_ground=_MOISTURE,
    ),
    Quantity(
        "relative_humidity",
        "1",
        "relative humidity",
        "relative_humidity",
        shown=_PER_CENT,
        aliases="rh relh rel_humidity",
        only_in={"tower": "rel_hum"},
        near_ground=(0, 1.1),
    ),
    Quantity(
        "relative_humidity_2m",
        "1",
        "relative humidity at 2 m",
        "relative_humidity",
        label="humidity at 2 m",
        shown=_PER_CENT,
    ),
    Quantity(
        "dew_point",
        "K",
        "dew point",
        "dew_point_temperature",
        aliases="dewpoint td dwpt tdew dp dew_point_temp",
        only_in={"tower": "dewpoint_temp dewpoint_temperature t_dew t_dp"},
        near_ground=_WARMTH,
    ),
    Quantity("dew_point_2m", "K", "dew point at 2 m", "dew_point_temperature"),
    Quantity(
        "q_total",
        "kg kg-1",
        "total water",
        label="total water qt",
        symbol="qt",
        shown=_GRAMS,
        only_in={"simulation": "qt"},
        possible=_SIMULATED_MOISTURE,
    ),
)

CLOUD = (
    Quantity(
        "q_liquid",
        "kg kg-1",
        "liquid water",
        "mass_fraction_of_cloud_liquid_water_in_air",
        symbol="ql",
        shown=_GRAMS,
        only_in={"simulation": "ql"},
        possible=(-1e-5, 0.01),
    ),
    Quantity(
        "cloud_fraction",
        "1",
        "cloud fraction",
        "cloud_area_fraction_in_atmosphere_layer",
        only_in={"simulation": "cfrac ql_frac"},
        possible=_SHARE,
    ),
    Quantity(
        "liquid_water_path",
        "kg m-2",
        "liquid water path",
        "atmosphere_mass_content_of_cloud_liquid_water",
        symbol="LWP",
        shown=Shown("g/m²", 1e3),
        only_in={"simulation": "lwp lwp_bar ql_path"},
        possible=(-1e-5, 2),
    ),
    Quantity(
        "cloud_cover", "1", "cloud cover", "cloud_area_fraction", symbol="cover", possible=_SHARE
    ),
    Quantity("cloud_base", "m", "height of the cloud base"),
    Quantity("cloud_top", "m", "height of the cloud top"),
    Quantity(
        "visibility",
        "m",
        "visibility",
        "visibility_in_air",
        logarithmic=True,
        only_in={"tower": "vis vsby mor zma"},
        near_ground=(0, 1e6),
    ),
)

ENTRIES = (*HEIGHTS, *WIND, *TEMPERATURE, *WATER, *CLOUD)
