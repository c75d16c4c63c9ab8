"""The turbulence: its fluxes, its variances, and its smallest scales."""

from scm.quantities.quantity import Quantity, Shown

_STRESS = (-50.0, 50.0)
_HEAT = (-2.0, 2.0)
_WATER = (-2e-3, 2e-3)
_DEVIATION = (0.0, 100.0)
_VARIANCE = (-1e-3, 1e3)  # a simulation's can be negative by rounding
_GRAMS = Shown("g/kg m/s", 1e3)

FLUXES = (
    Quantity(
        "uw",
        "m2 s-2",
        "upward kinematic flux of eastward momentum",
        label="momentum flux uw",
        aliases="u_w w_u wu",
        only_in={"simulation": "uwt u_flux"},
        near_ground=_STRESS,
        possible=(-100, 100),
    ),
    Quantity(
        "vw",
        "m2 s-2",
        "upward kinematic flux of northward momentum",
        label="momentum flux vw",
        aliases="v_w w_v wv",
        only_in={"simulation": "vwt v_flux"},
        near_ground=_STRESS,
        possible=(-100, 100),
    ),
    Quantity(
        "stress",
        "m2 s-2",
        "magnitude of the kinematic momentum flux",
        label="stress τ",
        near_ground=(0, 50),
    ),
    Quantity(
        "wtheta",
        "K m s-1",
        "upward kinematic heat flux",
        label="heat flux wθ",
        symbol="wθ",
        aliases="w_theta wt w_t w_tc w_ts wts",
        only_in={"simulation": "th_flux"},
        near_ground=_HEAT,
        possible=_HEAT,
        positive="up",
    ),
    Quantity(
        "wthetav",
        "K m s-1",
        "upward kinematic flux of virtual potential temperature",
        label="flux of θv",
    ),
    Quantity(
        "wtheta_l",
        "K m s-1",
        "upward kinematic flux of theta_l",
        label="flux of θl",
        symbol="wθl",
        only_in={"simulation": "wthlt wtlt wthetal thl_flux"},
        possible=_HEAT,
        positive="up",
    ),
    Quantity(
        "wq",
        "m s-1",
        "upward kinematic flux of q",
        label="vapour flux",
        shown=_GRAMS,
        possible=_WATER,
    ),
    Quantity(
        "wq_total",
        "m s-1",
        "upward kinematic flux of q_total",
        label="flux of qt",
        symbol="wqt",
        shown=_GRAMS,
        only_in={"simulation": "wqtt qt_flux"},
        possible=_WATER,
    ),
    Quantity("km", "m2 s-1", "eddy viscosity", "atmosphere_momentum_diffusivity"),
    Quantity("kh", "m2 s-1", "eddy diffusivity", "atmosphere_heat_diffusivity"),
    Quantity("mixing_length", "m", "mixing length"),
    Quantity("heat_mixing_length", "m", "mixing length for heat"),
    Quantity("prandtl", "1", "turbulent Prandtl number"),
    Quantity("flux_richardson", "1", "flux Richardson number"),
)

DEVIATIONS = (
    Quantity(
        "sigma_u",
        "m s-1",
        "standard deviation of the velocity along the wind",
        label="s.d. along the wind, σu",
        symbol="σu",
        aliases="sigu u_std std_u",
        near_ground=(0, 10),
        possible=_DEVIATION,
    ),
    Quantity(
        "sigma_v",
        "m s-1",
        "standard deviation of the velocity across the wind",
        label="s.d. across the wind, σv",
        symbol="σv",
        aliases="sigv v_std std_v",
        near_ground=(0, 10),
        possible=_DEVIATION,
    ),
    Quantity(
        "sigma_w",
        "m s-1",
        "standard deviation of vertical velocity",
        label="s.d. of w, σw",
        symbol="σw",
        aliases="sigw w_std std_w",
        near_ground=(0, 7),
        possible=_DEVIATION,
    ),
    Quantity(
        "sigma_theta",
        "K",
        "standard deviation of potential temperature",
        label="s.d. of θ, σθ",
        symbol="σθ",
        aliases="sigma_t sigt ts_std",
        near_ground=(0, 7),
        possible=_DEVIATION,
    ),
    Quantity(
        "sigma_speed",
        "m s-1",
        "standard deviation of the wind speed",
        label="s.d. of the speed",
        near_ground=(0, 10),
    ),
    Quantity(
        "turbulence_intensity",
        "1",
        "turbulence intensity",
        symbol="intensity",
        only_in={"simulation": "ti", "tower": "ti"},
        near_ground=(0, 3),
        possible=(0, 1.001),
    ),
)

VARIANCES = (
    Quantity(
        "u_variance",
        "m2 s-2",
        "variance of u",
        aliases="u_u uu u_var",
        only_in={"simulation": "u2r u*2 u_2"},
        near_ground=(0, 100),
        possible=_VARIANCE,
    ),
    Quantity(
        "v_variance",
        "m2 s-2",
        "variance of v",
        aliases="v_v vv v_var",
        only_in={"simulation": "v2r v*2 v_2"},
        near_ground=(0, 100),
        possible=_VARIANCE,
    ),
    Quantity(
        "w_variance",
        "m2 s-2",
        "variance of w",
        aliases="w_w ww w_var",
        only_in={"simulation": "w2r w*2 w_2"},
        near_ground=(0, 50),
        possible=_VARIANCE,
    ),
    Quantity(
        "uv_covariance",
        "m2 s-2",
        "covariance of u and v",
        aliases="u_v v_u uv_cov",
        near_ground=(-100, 100),
    ),
    Quantity(
        "theta_variance",
        "K2",
        "variance of potential temperature",
        aliases="theta_theta tc_tc t_t ts_ts t_var ts_var",
        only_in={"simulation": "th2r theta*2 th_2"},
        near_ground=(0, 50),
        possible=_VARIANCE,
    ),
    Quantity(
        "tke",
        "m2 s-2",
        "turbulence kinetic energy",
        "specific_turbulent_kinetic_energy_of_air",
        label="TKE",
        symbol="TKE",
        only_in={"tower": "turbulent_kinetic_energy"},
        near_ground=(0, 100),
        possible=(0, 100),
    ),
    Quantity(
        "resolved_tke",
        "m2 s-2",
        "resolved turbulence kinetic energy",
        only_in={"simulation": "e*"},
        possible=_VARIANCE,
    ),
    Quantity(
        "subgrid_tke",
        "m2 s-2",
        "subgrid turbulence kinetic energy",
        only_in={"simulation": "e w2s"},
        possible=_VARIANCE,
    ),
)

SUBMESO = (
    Quantity("sigma_length", "m", "asymptotic length behind the standard deviations"),
    Quantity("submeso", "m s-1", "horizontal standard deviation of the waves and meandering"),
    *(
        Quantity(
            f"submeso_{total.name}",
            total.units,
            f"{total.name} of the waves and meandering alone",
            label=f"submeso {total.symbol}",
        )
        for total in DEVIATIONS[:4]
    ),
)

SMALL_SCALES = (
    Quantity(
        "dissipation",
        "m2 s-3",
        "dissipation rate of turbulence kinetic energy",
        label="dissipation rate ε",
        symbol="ε",
        logarithmic=True,
    ),
    Quantity(
        "lagrangian_time_u",
        "s",
        "Lagrangian time scale along the wind",
        label="Lagrangian time of u",
        symbol="T_u",
    ),
    Quantity(
        "lagrangian_time_v",
        "s",
        "Lagrangian time scale across the wind",
        label="Lagrangian time of v",
        symbol="T_v",
    ),
    Quantity(
        "lagrangian_time_w",
        "s",
        "vertical Lagrangian time scale",
        label="Lagrangian time of w",
        symbol="T_w",
    ),
    # CF's units have no fractional powers: UDUNITS takes "K2 m-2/3" for a third of K² m⁻². So a
    # file holds the structure function at 1 m, which has the same number, in K².
    Quantity(
        "ct2",
        "K2",
        "structure parameter of temperature, times (1 m)^(2/3)",
        label="structure parameter $C_T^2$",
        symbol="C_T²",
        shown=Shown("K² m$^{-2/3}$"),
        logarithmic=True,
    ),
)

ENTRIES = (*FLUXES, *DEVIATIONS, *VARIANCES, *SUBMESO, *SMALL_SCALES)
