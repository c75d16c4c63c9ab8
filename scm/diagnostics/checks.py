"""The checks that warn of a finished run.

A sweep makes them for every member, so a sound run costs a few operations on its series. It groups
warnings by their words, so only the numbers vary within a kind.
"""

import math
from collections.abc import Iterator

import numpy as np

from scm.case import Case
from scm.case.varying import Table, sample
from scm.case.varying_keys import varying_keys
from scm.column import get_closure
from scm.column.registry import builtin_names
from scm.constants import GRAVITY, HEAT_CAPACITY, ZERO_CELSIUS
from scm.diagnostics.bulk import CONVECTIVE, STABLE
from scm.diagnostics.cloud_checks import cloud_warnings
from scm.diagnostics.durations import first_time, hours, how_long, lasts
from scm.diagnostics.mast_checks import mast_warnings
from scm.diagnostics.resolution import unresolved
from scm.diagnostics.run import Run
from scm.diagnostics.station import ANEMOMETER_HEIGHT, SCREEN_HEIGHT, roughness_length
from scm.thermodynamics import exner, ice_saturation_pressure, saturation_pressure

# A little beyond the records: -89 and 57 °C in the air, -98 and 94 °C on the ground, and 113 m/s.
_AIR, _GROUND, _FASTEST = (180.0, 335.0), (175.0, 370.0), 130.0
_MELTING = ZERO_CELSIUS + 0.5
_KEPT = 0.02  # the share by which a prescribed value may be missed
# Below this h/L the air is neutral. From there to STABLE it suits a closure for either.
_NEUTRAL = 0.2
# The least λ, in m, with which u* of the neutral simulations is met to about a tenth.
_NEUTRAL_LENGTH = 25.0
_STILLEST = 0.02  # m/s: at CASES-99, 85 % of the records above Ri = 0.7 have a larger σw
_FOR_ANY_AIR = ("unified_edmf", "unified")


def run_warnings(run: Run, bounded_time: float, first_bounded: float) -> list[str]:
    """The stable bound held the surface layer for `bounded_time` from `first_bounded`, in s."""
    surface, found = run.case.surface, list(_lid(run))
    flux_given = surface.wtheta is not None or surface.heat_flux is not None
    if bounded_time > 0 and flux_given:
        found.append(
            f"the prescribed downward heat flux is more than the wind can sustain for "
            f"{hours(bounded_time)}, from t = {hours(first_bounded)}. The flux is kept and the "
            "stability bounded (see surface_limit), so the lowest level may cool too much. "
            "Consider prescribing the surface temperature."
        )
    lost = list(_lost_ustar(run))
    collapsed = bool(lost) or (bounded_time > 0 and flux_given)  # which no grid mends
    with np.errstate(all="ignore"):
        found += [*lost, *_unearthly(run), *_regime(run), *_saturation(run), *_melting(run)]
        found += [*_among_roughness(run), *_too_still(run)]
        found += [*cloud_warnings(run), *mast_warnings(run)]
        return found if collapsed else [*found, *unresolved(run)]


def _lid(run: Run) -> Iterator[str]:
    lid = run.z_face[-1]
    # The first record shows the initial profiles, which are no boundary layer yet.
    near = run["feels_lid"][1:]
    if near.any():
        ends = {
            key: table.z[-1]
            for key, table, _ in varying_keys(run.case)
            if isinstance(table, Table) and table.z is not None and table.z[-1] < 1.5 * lid
        }
        short = ", ".join(ends)
        yield (
            f"the boundary layer reaches the lid at {lid:g} m by t = {first_time(run, near)}, and "
            "the model top shapes the result from then on. Raise grid.top"
            + (f", and extend what ends at {min(ends.values()):g} m: {short}." if ends else ".")
        )


def _lost_ustar(run: Run) -> Iterator[str]:
    if run.case.surface.ustar is None:
        return
    wanted = np.ravel(sample(run.case.surface.ustar, run.times[1:], np.zeros(1)))
    ustar = run["ustar"][1:]
    lost = ustar < (1 - _KEPT) * wanted
    if lost.any():
        worst = np.argmax(wanted - ustar)
        yield (
            f"the prescribed u* is not kept from t = {first_time(run, lost)}: it falls to "
            f"{ustar[worst]:.2g} m/s in place of {wanted[worst % len(wanted)]:.2g} m/s, since that "
            "stress stops the wind at the first level. Give surface.z0m instead of surface.ustar."
        )


def _unearthly(run: Run) -> Iterator[str]:
    theta, ground = run["theta"], exner(run.case.site.surface_pressure)
    least = theta.min()
    # Bounds on the temperature spare a sound run the hydrostatic integral.
    coldest = least * ground - GRAVITY / HEAT_CAPACITY * run.z[-1]
    if coldest < _AIR[0] or theta.max() * ground > _AIR[1]:
        yield from _outside(run, "air temperature", theta * run["exner"], _AIR, "K")
    if "surface_temperature" in run:
        yield from _outside(run, "surface temperature", run["surface_temperature"], _GROUND, "K")
    u, v = run["u"], run["v"]
    if max(u.max(), -u.min(), v.max(), -v.min()) > 0.7 * _FASTEST:
        yield from _outside(run, "wind speed", np.hypot(u, v), (0, _FASTEST), "m/s")


def _outside(
    run: Run, name: str, values: np.ndarray, bounds: tuple[float, float], units: str
) -> Iterator[str]:
    excess = np.maximum(bounds[0] - values, values - bounds[1])
    if (outside := excess > 0).any():
        worst = np.unravel_index(np.nanargmax(excess), excess.shape)
        place = f" at {run.z[worst[1]]:.3g} m" if values.ndim > 1 else ""
        yield (
            f"the {name} leaves the range found on Earth by t = "
            f"{hours(run.times[np.nonzero(outside)[0][0]])}, and reaches {values[worst]:.0f} "
            f"{units}{place}. Check the initial profiles, the forcing and the surface fluxes."
        )


def _regime(run: Run) -> Iterator[str]:
    name = run.case.closure.name
    suited = get_closure(name).regimes
    if not 0 < len(suited) < 3:
        return
    depth = run["bl_height"][1:]
    stability = depth / run["obukhov_length"][1:]
    stability[np.isnan(stability)] = 0.0
    if run.case.clouds:  # -h/L is κ w*³/u*³, and a cloud's top adds its own w*³
        driven = run.deck.coupling * (run.deck.velocity / run["ustar"]) ** 3
        stability -= np.nan_to_num(run.kappa * driven[1:])
    regimes = {
        "convective": stability < CONVECTIVE,
        "stable": stability > STABLE,
        "neutral": (stability >= CONVECTIVE) & (stability < _NEUTRAL) & (depth > 0),
    }
    for regime, records in regimes.items():
        if regime in suited:
            continue
        # Every short run starts out neutral, so only the 3 h count there.
        if _misfit_in_neutral_air(run, records) if regime == "neutral" else lasts(run, records):
            better = next(name for name in _FOR_ANY_AIR if name in builtin_names())
            yield (
                f"the boundary layer is {regime} {how_long(run, records)}, but the closure {name} "
                f"is made for {' and '.join(suited)} air, so its profiles are not to be trusted "
                f"then. Use --closure {better}."
            )
            return


def _misfit_in_neutral_air(run: Run, records: np.ndarray) -> bool:
    """A closure for stable air fails there by its short mixing length, unless a case sets it."""
    length = run.case.closure.parameters.get("asymptotic_length", 0.0)
    lengthened = length == "blackadar" or (
        isinstance(length, int | float) and length >= _NEUTRAL_LENGTH
    )
    return not lengthened and lasts(run, records, math.inf)


def _saturation(run: Run) -> Iterator[str]:
    if "relative_humidity" not in run or run.case.clouds:
        return
    humidity = over_water = run["relative_humidity"]
    temperature = run["theta"] * run["exner"]
    if temperature.min() < ZERO_CELSIUS:
        ratio = saturation_pressure(temperature) / ice_saturation_pressure(temperature)
        humidity = np.where(temperature < ZERO_CELSIUS, ratio * over_water, over_water)
    if not (saturated := humidity.max(axis=1) > 1 + 1e-6).any():
        return
    first = saturated.argmax()
    level = humidity[first].argmax()
    frozen = temperature[first, level] < ZERO_CELSIUS
    yield (
        f"the air saturates{' over ice' * int(frozen)} by t = {hours(run.times[first])}, at "
        f"{run.z[level]:.4g} m, and its relative humidity reaches {100 * humidity.max():.0f} %. "
        "The case has no cloud or fog, so it lacks their heat and mixing from then on. Use "
        f"--set clouds=true{', though that adds only liquid cloud' * int(frozen)}."
    )


def _among_roughness(run: Run) -> Iterator[str]:
    heights = run.case.output.heights or ()
    for name, what, standard in (
        ("z0m", "wind", ANEMOMETER_HEIGHT),
        ("z0h", "temperature", SCREEN_HEIGHT),
    ):
        lowest, length = min((standard, *heights)), roughness_length(run, name)
        if lowest < run.z[0] and lowest < (length := np.asarray(length).max()):
            yield (
                f"the {what} at {lowest:g} m is missing, since that height lies below the "
                f"roughness length {name} of {length:.3g} m, where similarity gives no profile. "
                "Choose output.heights well above it."
            )


def _too_still(run: Run) -> Iterator[str]:
    """An idealised case stands for a simulation, whose air may be still. Real air never is."""
    case = run.case
    if case.site.submeso is not None or not case.output.heights or not _is_real_air(case):
        return
    sigma_w = run["sigma_w_at_height"][1:]
    for level, height in enumerate(case.output.heights):
        if lasts(run, still := sigma_w[:, level] < _STILLEST):
            yield (
                f"σw at {height:g} m is under {_STILLEST:g} m/s {how_long(run, still)}. Real air "
                "keeps waves and meandering, so all the σ are too small then, and a plume would be "
                "too thin. Give site.submeso, which is about 0.2 m/s over flat land, or 0 to do "
                "without."
            )
            return


def _is_real_air(case: Case) -> bool:
    """Whether it has land, or forcing that changes through a date of its own."""
    if case.surface.land:
        return True
    dated = case.start != Case.model_fields["start"].default
    return dated and any(
        isinstance(table, Table) and table.time is not None for _, table, _ in varying_keys(case)
    )


def _melting(run: Run) -> Iterator[str]:
    land = run.case.surface.land
    if land and land.ground.frozen and (warm := run["surface_temperature"][1:] > _MELTING).any():
        yield (
            f"the snow passes 0 °C by t = {first_time(run, warm)}, and the model does not melt "
            "it, so the surface is too warm from then on."
        )
