"""The boundary layer as a whole, and the scales of the similarity theories."""

from scm.quantities.quantity import Quantity

BULK = (
    Quantity(
        "bl_height", "m", "boundary-layer height", "atmosphere_boundary_layer_thickness", symbol="h"
    ),
    Quantity(
        "stability",
        "1",
        "boundary-layer height over the Obukhov length",
        label="stability h/L",
        symbol="h/L",
    ),
    Quantity("inversion_height", "m", "height of the inversion"),
    Quantity("entrainment_height", "m", "height of the lowest heat flux"),
    Quantity("entrainment_ratio", "1", "entrainment ratio"),
    Quantity("jet_speed", "m s-1", "speed of the low-level jet", label="jet speed", symbol="jet"),
    Quantity("jet_height", "m", "height of the low-level jet", label="jet height", symbol="jet"),
    Quantity(
        "wind_angle",
        "degree",
        "turning of the surface wind",
        label="surface wind angle",
        symbol="angle",
    ),
    Quantity("convective_velocity", "m s-1", "convective velocity scale"),
)

BUDGETS = (
    Quantity("integrated_uw", "m2 s-1", "time integral of the surface uw"),
    Quantity("integrated_vw", "m2 s-1", "time integral of the surface vw"),
    Quantity("integrated_wtheta", "K m", "time integral of the surface heat flux"),
    Quantity(
        "integrated_u_forcing", "m2 s-1", "time and height integral of all other tendencies of u"
    ),
    Quantity(
        "integrated_v_forcing", "m2 s-1", "time and height integral of all other tendencies of v"
    ),
    Quantity(
        "integrated_theta_forcing",
        "K m",
        "time and height integral of all other tendencies of theta",
    ),
)

SIMILARITY = (
    Quantity("local_obukhov_length", "m", "Obukhov length of the local fluxes"),
    Quantity("local_ustar", "m s-1", "velocity scale of the local fluxes"),
    Quantity("local_theta_star", "K", "temperature scale of the local fluxes"),
    Quantity("zeta", "1", "height over the local Obukhov length"),
    Quantity("top_zeta", "1", "(z - d)/L at the highest level fitted"),
    Quantity("phi_m", "1", "dimensionless shear, in local fluxes"),
    Quantity("phi_h", "1", "dimensionless temperature gradient, in local fluxes"),
    Quantity("gradient_length_scale", "m", "gradient-based length scale"),
    Quantity("gradient_velocity_scale", "m s-1", "gradient-based velocity scale"),
    Quantity("gradient_temperature_scale", "K", "gradient-based temperature scale"),
    Quantity("sigma_w_length_scale", "m", "length scale based on sigma_w"),
    Quantity("sigma_w_temperature_scale", "K", "temperature scale based on sigma_w"),
    Quantity("sigma_theta_length_scale", "m", "length scale based on sigma_theta"),
    Quantity("sigma_theta_velocity_scale", "m s-1", "velocity scale based on sigma_theta"),
    Quantity("stress_in_sigma_w_scales", "1", "stress over U_w^2"),
    Quantity("wtheta_in_sigma_w_scales", "1", "downward heat flux over U_w T_w"),
    Quantity("stress_in_sigma_theta_scales", "1", "stress over U_theta^2"),
    Quantity("wtheta_in_sigma_theta_scales", "1", "downward heat flux over U_theta T_theta"),
)

ENTRIES = (*BULK, *BUDGETS, *SIMILARITY)
