"""A case's radiation: given at the ground, or worked out by a scheme."""

import functools
from collections.abc import Callable

import numpy as np

from scm import thermodynamics as thermo
from scm.case import Case
from scm.case.radiation import CLOUD_TOP_LAW, Radiation
from scm.case.varying import Table, Varying
from scm.column.assembly import centres
from scm.column.fields import Diagnostic
from scm.column.frame import THETA, ZERO
from scm.errors import InputError
from scm.problem.builder import ProblemBuilder
from scm.problem.energy_terms import EnergyRows, albedo, complete_balance, record_term
from scm.problem.initial import initial_profiles
from scm.radiation import all_sky, clear_sky, longwave, sun, upper_air
from scm.radiation.cloud_top import INVERSION_SHARE, CloudTop, cloud_top
from scm.radiation.cloudy_layer import CloudyLayer

_DRY_CASE_HUMIDITY = 0.6
_COLDEST_AIR = 100.0  # K
# Under a given heat flux, the ground radiates at the surface layer's θ, kept this near, in K, to
# the first level's. In calm air that θ grows without bound.
_LARGEST_EXCESS = 20.0
_LONGEST_STEP = 3600.0  # s; a step through a still night must not pass over the day


def add_radiation(
    builder: ProblemBuilder, radiation: Radiation, add_ground: Callable[[EnergyRows], None]
) -> None:
    """The downward fluxes, then the ground's scheme from `add_ground`, then the upward flux."""
    assembly, downward = builder.assembly, radiation.net is None
    rows = EnergyRows(
        shortwave=record_term(assembly, "shortwave_down") if downward else ZERO,
        longwave=record_term(assembly, "longwave_down") if downward else ZERO,
        net=record_term(assembly, "net_radiation") if builder.case.surface.land else ZERO,
        temperature=record_term(assembly, "surface_temperature"),
    )
    given = (
        radiation.shortwave_down,
        None if radiation.scheme else radiation.longwave_down,
        radiation.net,
    )
    for quantity, row in zip(given, rows, strict=False):
        if quantity is not None:
            builder.series(quantity, row=row)
    builder.postprocessors.append(functools.partial(complete_balance, builder))
    if radiation.scheme is None:
        add_ground(rows)
        return
    sky, layers = _sky(builder, radiation, rows)
    schemes = all_sky if isinstance(sky, all_sky.CloudySky) else clear_sky
    assembly.add_scheme(schemes.longwave_down, sky, layers)
    if radiation.shortwave_down is None:
        assembly.add_scheme(schemes.sunshine, sky, layers)
    add_ground(rows)
    assembly.add_scheme(schemes.longwave_up, sky, layers)
    builder.explicit_rate = max(builder.explicit_rate, 1 / _LONGEST_STEP)


def add_cloud_top(builder: ProblemBuilder, radiation: Radiation) -> None:
    assembly = builder.assembly
    flux = Diagnostic("longwave_flux_net", "W m-2", "net upward longwave flux")
    law = {key: getattr(radiation, key) for key in CLOUD_TOP_LAW}
    water = initial_profiles(builder.case, assembly.z).get("q", np.zeros(1))
    if radiation.divergence and builder.case.humid and water[0] <= water[-1]:
        raise InputError(
            f"case {builder.case.name}: radiation.divergence acts above the inversion, which it "
            "finds by the drier air there, and this case has none. Remove that key."
        )
    own = CloudTop(
        inversion_water=water[0] - INVERSION_SHARE * (water[0] - water[-1]),
        term=assembly.term(THETA, "longwave"),
        flux_row=assembly.diagnostic(flux),
        **{key: CLOUD_TOP_LAW[key] if value is None else value for key, value in law.items()},
    )
    assembly.add_scheme(cloud_top, own)


def _sky(
    builder: ProblemBuilder, radiation: Radiation, rows: EnergyRows
) -> tuple[clear_sky.Sky, np.ndarray]:
    case, assembly = builder.case, builder.assembly
    clouds, surface = case.clouds if radiation.scheme == "all_sky" else None, case.surface
    layers = _layers(case, radiation, assembly.z_face, CloudyLayer if clouds else longwave.Layer)
    above = layers[len(assembly.z) :].view(np.recarray)
    sunlit, smooth = radiation.shortwave_down is None, not (surface.z0m or surface.z0h)
    measured = radiation.longwave_down
    fluxes = {
        way: Diagnostic(f"longwave_flux_{way}", "W m-2", f"{way}ward longwave flux")
        for way in ("down", "up")
    }
    sky = clear_sky.Sky(
        days=sun.days_since_j2000(case.start),
        latitude=case.site.latitude or 0.0,
        longitude=case.site.longitude or 0.0,
        pressure=case.site.surface_pressure,
        exner=thermo.exner(case.site.surface_pressure),
        albedo=albedo(surface, radiation),
        emissivity=surface.land.ground.emissivity if surface.land else radiation.emissivity or 1.0,
        largest_excess=0.0 if smooth else _LARGEST_EXCESS,
        water_above=above.q @ above.mass,
        path_above=clear_sky.absorbing_path(above).sum(),
        drift=clear_sky.DRIFT_PER_TOLERANCE * case.solver.tolerance,
        time=np.nan,
        changing=len(layers) - 1,
        shortwave_row=rows.shortwave,
        longwave_row=rows.longwave,
        measured_row=ZERO if measured is None else builder.series(measured),
        temperature_row=rows.temperature,
        down_row=assembly.diagnostic(fluxes["down"]),
        up_row=assembly.diagnostic(fluxes["up"]),
        shortwave_term=assembly.term(THETA, "shortwave") if sunlit else 0,
        longwave_term=assembly.term(THETA, "longwave"),
    )
    if clouds:
        drift = all_sky.LIQUID_DRIFT_PER_TOLERANCE * case.solver.tolerance
        sky = all_sky.CloudySky(**vars(sky), droplets=clouds.droplets, liquid_drift=drift)
    return sky, layers


def _layers(
    case: Case, radiation: Radiation, z_face: np.ndarray, kind: type[longwave.Layer]
) -> np.ndarray:
    """The column at the start, then the case's profiles as far as they go, then standard air."""
    levels, initial, ground = len(z_face) - 1, case.initial, case.site.surface_pressure
    z_face = np.append(z_face, upper_air.upper_faces(z_face[-1]))
    z = centres(z_face)
    known = _reach(initial.warmth, z, levels)
    air = initial_profiles(case, z[:known])
    virtual = thermo.virtual_theta(air["theta"], air.get("q", 0.0))
    exner = thermo.hydrostatic_exner(z[:known], virtual, ground)
    own = air["theta"] * exner
    if (cold := ~(own > _COLDEST_AIR)).any():
        raise InputError(
            f"case {case.name}: the initial air is colder than {_COLDEST_AIR:g} K from "
            f"{z[cold.argmax()]:.0f} m up, so {radiation.scheme} cannot use it. Let θ rise there, "
            "or end the profile and the grid lower."
        )
    temperature = upper_air.continue_temperature(z, own)
    faces = upper_air.face_pressures(z_face, temperature, ground)
    pressure = centres(faces)
    if case.humid:
        q = air["q"][: _reach(initial.water, z, levels)]
    else:
        relative = radiation.relative_humidity
        relative = _DRY_CASE_HUMIDITY if relative is None else relative
        q = upper_air.humidity_from_relative(relative, temperature[:levels], pressure[:levels])
    layers = longwave.make_layers(
        faces, temperature, upper_air.continue_humidity(pressure, temperature, q), kind
    )
    layers["exner"][:known] = exner
    layers["share_below"][levels] = 1.0  # what the column emits does not depend on the air above
    return layers


def _reach(profile: Varying | None, z: np.ndarray, levels: int) -> int:
    """How many of the heights an initial profile speaks for."""
    if isinstance(profile, Table) and profile.z is not None:
        return max(int(np.searchsorted(z, profile.z[-1])), levels)
    return levels
