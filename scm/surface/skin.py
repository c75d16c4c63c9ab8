"""The energy balance of a skin that stores no heat, R_n = H + LE + G, at a given air conductance.

R_n = absorbed - εσT⁴        H = ρ c_p c (T - π θ₁)
G = Λ (T - T_soil)           LE = ρ L (q_sat(T) - q₁)/(1/c + r), with r = 0 for dew
"""

import numpy as np

from scm.column.scheme import Settings
from scm.compiler.jit import Numeric, formula, kernel
from scm.constants import STEFAN_BOLTZMANN
from scm.thermodynamics import COLDEST, ground_saturation

_LONGEST_STEP = 20.0  # K; Newton's method would overshoot on the exponential


class Skin(Settings):
    # Set once
    emissivity: float  # 0 where the net radiation is given
    ground_conductance: float  # from the skin to the soil's first level, in W/m²/K
    evaporates: bool
    frozen: bool
    pressure: float
    exner: float
    heat_per_wtheta: float  # W/m² for each unit of kinematic flux
    heat_per_wq: float
    # Set for each call
    absorbed: float
    resistance: float
    soil_temperature: float
    # Results; the temperature is also the next call's first guess
    temperature: float
    wtheta: float
    wq: float
    q: float  # the air's at the roughness length
    net_radiation: float
    ground_flux: float


@formula
def light_response(sunshine: Numeric) -> Numeric:
    """The stomata's conductance over its value in full light, from the shortwave flux in W/m².

    The function 1/f₁ of ECMWF's land model. It is 0.06 in the dark, and 1 from 1000 W/m².
    """
    return np.minimum((0.004 * sunshine + 0.05) / (0.81 * (0.004 * sunshine + 1)), 1.0)


@kernel
def balance(skin: Skin, conductance: float, theta: float, q: float) -> None:
    """Solve it by Newton's method, for the air's conductance in m/s and its θ and q."""
    sensible_slope = skin.heat_per_wtheta * conductance / skin.exner
    through_stomata = 1 / (1 + conductance * skin.resistance)
    for _ in range(100):
        temperature = skin.temperature
        emitted = skin.emissivity * STEFAN_BOLTZMANN * temperature**4
        slope = 4 * emitted / temperature + skin.ground_conductance + sensible_slope
        skin.q = q
        if skin.evaporates:
            saturated, rise = ground_saturation(temperature, skin.pressure, skin.frozen)
            wetness = through_stomata if saturated > q else 1.0
            skin.q += wetness * (saturated - q)
            slope += skin.heat_per_wq * conductance * wetness * rise
        skin.wtheta = conductance * (temperature / skin.exner - theta)
        skin.wq = conductance * (skin.q - q)
        skin.net_radiation = skin.absorbed - emitted
        # The soil gets what is left, so heat is conserved whatever error remains.
        turbulent = skin.heat_per_wtheta * skin.wtheta + skin.heat_per_wq * skin.wq
        skin.ground_flux = skin.net_radiation - turbulent
        conducted = skin.ground_conductance * (temperature - skin.soil_temperature)
        step = (skin.ground_flux - conducted) / slope
        if not abs(skin.ground_flux - conducted) > 1e-4:
            break
        skin.temperature = max(temperature + min(step, _LONGEST_STEP), COLDEST)
