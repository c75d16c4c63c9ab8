"""The values of `sigma_method`."""

from enum import IntEnum


class Method(IntEnum):
    UNDEFINED = 0
    GRADIENT_BASED = 1
    GRADIENT_BASED_OUTSIDE_FITTED_RI = 2
    SURFACE_LAYER = 3  # these two with `output.sigma: gradient` only
    MIXED_LAYER = 4
    FLUX = 5
    CONVECTION_AND_SHEAR = 6
    ENTRAINMENT_ZONE = 7
    TKE = 8
    CLOSURE = 9
    RAISED_TO_CARRY_THE_FLUX = 10
