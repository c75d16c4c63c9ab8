"""The properties of a land surface, and their values for grass, bare soil and snow.

Sources:
    GABLS3: the case's specification (Bosveld et al. 2014).
    ecLand: the vegetation tables of ECMWF's land model, for short grass, desert and snow or ice.
        They are its older tables: the present ones give short grass 80 s/m in place of 100.
        Its medium soil holds 0.347 m³/m³ of water at field capacity, and 0.151 when plants wilt.
    Moene and van Dam (2014), table 2.2: clay with 40 % and 20 % of water, and fresh snow.
    Cook (2013), table 5.1: dry soil, fresh snow, and ice for the emissivity of snow.
"""

from dataclasses import dataclass

# In s/m, as in ecLand. It is the resistance of `bare_soil` once the soil's water is followed.
WET_SOIL_RESISTANCE = 50.0


@dataclass(frozen=True)
class Ground:
    """The keys of `surface.land`, and the roughness lengths that go with them, in SI units."""

    albedo: float
    emissivity: float
    skin_conductance: float
    resistance: float
    soil_conductivity: float
    soil_heat_capacity: float
    z0m: float
    z0h: float
    water_capacity: float = 196.0  # mm: what roots can take from ecLand's top metre
    bare: bool = False
    evaporation: bool = True
    stomata: bool = False
    frozen: bool = False
    soil_depth: float = 5.0  # twice the depth in which the year's wave falls by e, in clay
    fixed_soil: bool = False


PRESETS = {
    "grass": Ground(
        albedo=0.23,  # GABLS3
        emissivity=0.99,  # GABLS3
        skin_conductance=10.0,  # ecLand
        resistance=50.0,  # ecLand: 100 s/m for a leaf, and a leaf area index of 2
        stomata=True,
        soil_conductivity=1.4,  # Moene and van Dam
        soil_heat_capacity=3.10e6,
        z0m=0.1,  # ecLand
        z0h=0.001,
    ),
    "bare_soil": Ground(
        albedo=0.22,  # Cook, the darkest of 0.22-0.33
        emissivity=0.94,  # Cook
        skin_conductance=15.0,  # ecLand
        resistance=250.0,  # ecLand's for desert plants
        bare=True,
        water_capacity=24.0,  # ecLand's top 7 cm, which can dry out
        soil_conductivity=0.9,  # Moene and van Dam
        soil_heat_capacity=2.27e6,
        z0m=0.013,  # ecLand
        z0h=0.00013,
    ),
    "snow": Ground(
        albedo=0.8,  # Cook, the middle of 0.7-0.9
        emissivity=0.98,  # Cook
        skin_conductance=7.0,  # ecLand
        resistance=0.0,  # ecLand
        frozen=True,
        soil_conductivity=0.1,  # Moene and van Dam
        soil_heat_capacity=0.42e6,
        z0m=0.0013,  # ecLand
        z0h=0.00013,
    ),
}
