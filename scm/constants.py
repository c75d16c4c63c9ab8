"""Physical constants, in SI units."""

VON_KARMAN = 0.4
GRAVITY = 9.81
EARTH_ROTATION = 7.292115e-5
GAS_CONSTANT = 287.04  # dry air
HEAT_CAPACITY = 1004.64  # dry air at constant pressure: 7/2 of the gas constant
REFERENCE_PRESSURE = 1.0e5
ZERO_CELSIUS = 273.15
LATENT_HEAT = 2.501e6  # of vaporisation at 0 °C
SUBLIMATION_HEAT = 2.834e6
VAPOUR_MASS_RATIO = 0.622  # of a mole of water to one of dry air
VAPOUR_BUOYANCY = 1 / VAPOUR_MASS_RATIO - 1  # θv = θ (1 + this × q)
WATER_DENSITY = 1000.0
STEFAN_BOLTZMANN = 5.670374419e-8

# Potential temperatures outside this range are a wrong unit in input, and a runaway in a run.
MIN_THETA, MAX_THETA = 100.0, 1000.0
