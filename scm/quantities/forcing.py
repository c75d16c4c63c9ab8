"""What drives a column from outside, as reanalyses and the drivers of cases give it."""

from scm.quantities.quantity import Quantity

# For each field that can be forced: its unit, and that of its tendency.
_FIELDS = {
    "u": ("m s-1", "m s-2"),
    "v": ("m s-1", "m s-2"),
    "theta": ("K", "K s-1"),
    "q": ("kg kg-1", "s-1"),
}

ALOFT = (
    *(
        entry
        for name, (units, tendency) in _FIELDS.items()
        for entry in (
            Quantity(f"{name}_advection", tendency, f"tendency of {name} from advection"),
            Quantity(f"{name}_target", units, f"value to which {name} is nudged"),
            Quantity(f"{name}_nudging_rate", "s-1", f"rate at which {name} is nudged"),
        )
    ),
    Quantity("theta_radiation", "K s-1", "tendency of theta from radiation"),
)

AT_THE_GROUND = (
    Quantity("surface_pressure", "Pa", "air pressure at the ground"),
    Quantity("land_fraction", "1", "share of the area that is land", "land_area_fraction"),
    Quantity("sea_temperature", "K", "temperature of the sea's surface"),
    Quantity("snow_water", "m", "depth of the snow, melted"),
    Quantity("albedo", "1", "albedo of the ground", "surface_albedo"),
    Quantity("precipitation", "m s-1", "depth of water that falls in a second"),
    Quantity("surface_q", "kg kg-1", "specific humidity at the surface"),
    Quantity("surface_wq", "m s-1", "upward kinematic moisture flux at the surface"),
)

ENTRIES = (*ALOFT, *AT_THE_GROUND)
