"""What a command asks of its files."""

from collections.abc import Collection
from typing import Literal, NamedTuple

import numpy as np

from scm.quantities import QUANTITIES
from scm.quantities.quantity import UNBOUNDED

MEANS = ("u", "v", "speed", "direction", "theta", "temperature")
HUMIDITY = ("q", "mixing_ratio", "relative_humidity", "dew_point")
TURBULENCE = (
    *("uw", "vw", "stress", "ustar", "wtheta", "heat_flux"),
    *("w_variance", "sigma_w", "theta_variance", "sigma_theta"),
    *("u_variance", "v_variance", "uv_covariance", "sigma_u", "sigma_v", "sigma_speed"),
)
# These are the surface's, whatever the height of their instruments.
AT_SURFACE = ("pressure", "surface_temperature")
SURFACE_FLUXES = ("ustar", "heat_flux", "latent_heat_flux")
BUDGET = ("net_radiation", "shortwave_down", "longwave_down", "ground_heat_flux")
UPWELLING = ("shortwave_up", "longwave_up")
SOIL = ("soil_temperature",)
# All that a tower may measure: the quantities for which the catalogue gives an instrument's range.
MEASURED = tuple(
    name
    for name, entry in QUANTITIES.items()
    if entry.near_ground != UNBOUNDED and name not in ("z", "altitude")
)
# A doubt about one of these stops a command. Any other column in doubt is left out.
ESSENTIAL = ("u", "v", "speed", "theta", "temperature")
# A sensor may report less often than its file has rows, but at least this often.
SLOWEST_SENSOR = np.timedelta64(1, "h")


class Wanted(NamedTuple):
    """The quantities to read.

    Attributes:
        profiles: Those on levels.
        surface: Those that need no height, and the soil's.
        needs: Whether the files must have both wind and temperature, either, or nothing.
        two_winds: Whether a second set of anemometers is read too.
        one_vane: Whether a lone vane gives the direction at every height.
        stations: Whether the stations around a tower give their median for the surface.
        simulations: What to read instead from a model's output, which is any one file that has
            all its profiles on axes of height. Without this, every file is a tower's.
    """

    profiles: Collection[str]
    surface: Collection[str] = ()
    needs: Literal["both", "either", "nothing"] = "both"
    two_winds: bool = False
    one_vane: bool = False
    stations: bool = True
    simulations: "Wanted | None" = None


def surface_name(quantity: str) -> str:
    """What a quantity is called on time alone. Those that may also be profiles need a prefix."""
    return f"surface_{quantity}" if quantity in TURBULENCE else quantity
