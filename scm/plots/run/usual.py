"""The panels that a run's figure has unless told otherwise. Its case's subject leads."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from scm.output.weather import FOG_VISIBILITY, has_land
from scm.plots.run.offered import Offer

_SPIN_UP, _DAY = 3600, 86400
_MOST_TRACERS = 4
_THINNEST_CLOUD = 1e-4  # kg/m²
_LEAST_COVER = 0.01
_REMNANT = 0.1  # of the greatest water path
_ROUNDING = 1e-7  # of a value, within which it counts as constant
_BUDGETED = ("u", "v", "theta", "theta_l", "q", "q_total", "tke")
_WINDY = {"wind", "speed", "stress", "hodograph", "speed_section", "wind_angle", "ustar"}


def cloudiest_time(runs: list[xr.Dataset]) -> float | None:
    """When the cloud is thickest, if little of it is left at the end for profiles to show.

    The first hour does not count, since its turbulence is still starting up.
    """
    elapsed = runs[0].elapsed.values
    if not _cloud_panels(runs) or not all(np.array_equal(run.elapsed, elapsed) for run in runs):
        return None
    water = np.sum([run.liquid_water_path for run in runs if "liquid_water_path" in run], axis=0)
    water = np.where(elapsed >= _SPIN_UP, water, 0)
    gone = water.max() > _THINNEST_CLOUD and water[-1] < _REMNANT * water.max()
    return float(elapsed[water.argmax()]) if gone else None


def usual_panels(
    runs: list[xr.Dataset], available: Mapping[str, Offer], records: list[xr.Dataset], heights: bool
) -> list[str]:
    """`records` are those of the profiles. `heights` says if the user has given any."""
    several_curves = len(records) > 1
    clear = not any(each.get("cloud_cover", 0) > _LEAST_COVER for each in records)
    names = {str(name) for run in runs for name in run.data_vars}
    tracers = sorted(name for name in names if f"w_{name}" in names)[:_MOST_TRACERS]
    chosen = _in_order(runs, "speed" if several_curves else "wind", tracers, heights)
    if not several_curves:
        chosen += [f"{name}_budget" for name in _BUDGETED]
    calm = not any(run.speed.values.any() for run in runs)
    shown = [
        name
        for name in dict.fromkeys(chosen)
        if name in available
        and not (calm and name in _WINDY)
        and not (clear and name in ("cloud_fraction", "q_liquid"))
        and (name in ("q", "weather", *tracers) or not _is_constant(available[name], runs))
    ]
    return shown or ["theta"]


def _in_order(runs: list[xr.Dataset], wind: str, tracers: list[str], heights: bool) -> list[str]:
    alone, cloud = len(runs) == 1, _cloud_panels(runs)
    sections = ["speed_section", "theta_section", "km_section"] * alone
    at_heights = ["speed_series", "theta_series", "sigma_w_series"] * heights
    at_heights += ["wind_speed", "turbulence_intensity", "shear_exponent"]  # of output.heights
    conserved = cloud and all("theta_l" in run for run in runs)
    state = ["theta_l", "q_total", "cloud_fraction"] if conserved else ["theta", "q"]
    fluxes = ["wtheta_l", "wq_total"] if conserved else ["wtheta", "wq"]
    turbulence = ["k", "sigma_w", "sigma_theta", *tracers]
    balance = "energy_balance" if alone and "net_radiation" in runs[0] else "wind_angle"
    if all(map(has_land, runs)):
        weather = ["temperatures" if alone else "temperature_2m", "weather", "relative_humidity_2m"]
        series = [*cloud, "wind_speed_10m", "bl_height", balance if alone else "fluxes"]
        if alone and "soil_water" in runs[0]:
            sections = ["soil_water", *sections[:2]]
        profiles = [wind, *state, "sigma_w", *tracers] + ["wtheta"] * (not conserved)
        return weather + series + at_heights + sections + profiles
    later = (sections or ["ustar", "surface_wtheta", "bl_height"]) + at_heights
    if cloud:
        cloud += ["bl_height", "ustar", "fluxes"] * any(map(_lasts_days, runs))
        return [*cloud, *state, "q_liquid", wind, *fluxes, *turbulence, *later]
    profiles = [wind, *state, "stress", *fluxes, *turbulence, "hodograph"]
    heating = np.concatenate([run.surface_wtheta.values for run in runs])
    if not heating.any():  # neutral air, whose subject is the turning of the wind
        settling = ["wind_speed_10m", "bl_height", "wind_angle"] * any(map(_lasts_days, runs))
        return ["hodograph", *profiles, *(settling + at_heights if settling else later)]
    if any(map(_lasts_days, runs)):
        series = ["temperature_2m", "wind_speed_10m", "bl_height", "ustar", "fluxes", balance]
        return series + at_heights + sections + profiles
    return ["theta", "wtheta"] * bool(heating[-1] > 0) + profiles + later


def _cloud_panels(runs: list[xr.Dataset]) -> list[str]:
    """None if no cloud forms."""
    cloudy = [run for run in runs if "liquid_water_path" in run]
    if not any(run.liquid_water_path.max() > _THINNEST_CLOUD for run in cloudy):
        return []
    foggy = any(run.visibility.min() < FOG_VISIBILITY for run in cloudy if "visibility" in run)
    first = "q_liquid_section" if len(runs) == 1 else "cloud_top"
    return [first, "liquid_water_path", "visibility" if foggy else "cloud_cover"]


def _lasts_days(run: xr.Dataset) -> bool:
    """Whether its story is the course of the days rather than the final state."""
    length = float(run.elapsed[-1] - run.elapsed[0])
    return length > _DAY or (length == _DAY and "net_radiation" in run)


def _is_constant(offer: Offer, runs: list[xr.Dataset]) -> bool:
    """Whether each of its variables has one value throughout, but for the ground and the top."""
    for name in offer.lines:
        parts = [run[name] for run in runs if name in run]
        inner = [p.values[:, 1:-1] if "z_face" in p.dims else p.values for p in parts]
        values = np.concatenate([part[np.isfinite(part)] for part in inner] or [np.zeros(1)])
        if len(values) and np.ptp(values) > _ROUNDING * np.abs(values).max() + 1e-12:
            return False
    return True
