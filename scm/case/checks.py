"""Checks that span several keys of a case."""

import numpy as np

from scm.case import limits
from scm.case.energy_checks import check_energy
from scm.case.fields import Kind
from scm.case.geometry import grid_faces, record_count
from scm.case.keys import CaseKeys, Grid
from scm.case.varying import Ramp, Table, Varying, corners, shared_period
from scm.case.varying_keys import largest_value, mean_geostrophic_speed, varying_keys
from scm.parameters import ParameterError

# A profile that starts below this share of the column is held constant down to the ground.
LOWEST_START = 0.1


def check_case(case: CaseKeys) -> None:
    """Raise ParameterError, with the dotted key, at the first thing that cannot be run."""
    _check_grid(case.grid)
    faces = grid_faces(case.grid)
    forcing: list[Varying] = []
    values = 0
    for key, quantity, kind in varying_keys(case):
        if isinstance(quantity, Table):
            values += quantity.values.size + sum(quantity.values.shape)
            if values > limits.MAX_CASE_VALUES:
                raise ParameterError(
                    key, f"the case's tables pass {limits.MAX_CASE_VALUES} numbers. Thin them."
                )
            _check_coverage(key, quantity, case.duration, faces)
        else:
            _check_ramp(key, quantity, kind, case.duration, faces[-1])
        if key.startswith("forcing.") or key.endswith(".source"):
            forcing.append(quantity)
    _check_sizes(case, len(faces) - 1, len(corners(forcing, shared_period(forcing, case.duration))))
    _check_heights(case, faces)
    check_energy(case)
    _check_clouds(case)
    _check_surface(case, faces[1] / 2)
    _check_site(case)
    _check_restart(case, faces)
    if "blackadar" in case.closure.parameters.values():
        rotating = case.site.coriolis_parameter
        if not (rotating and mean_geostrophic_speed(case, faces[1] / 2) > 0):
            raise ParameterError(
                "closure.asymptotic_length",
                "Blackadar's λ = 2.7e-4 G/|f| needs a geostrophic wind and a Coriolis parameter "
                "that are not zero. Give a length, such as 12 m.",
            )


def _check_grid(grid: Grid) -> None:
    if grid.faces is not None:
        for key in ("top", "first_spacing"):
            if getattr(grid, key) is not None:
                raise ParameterError(f"grid.{key}", "it cannot stand beside `faces`. Keep one.")
        if grid.faces[0] != 0 or not 2 < len(grid.faces) <= limits.MAX_LEVELS + 1:
            raise ParameterError(
                "grid.faces", f"start at 0, and give from 3 to {limits.MAX_LEVELS + 1} faces."
            )
    elif grid.top is None or grid.levels is None:
        raise ParameterError("grid.top", "it is missing. Give the height of the model top.")
    elif (grid.first_spacing or 0) > grid.top / grid.levels * (1 + 1e-12):
        raise ParameterError(
            "grid.first_spacing",
            f"cells would shrink upward. Give at most top/levels = {grid.top / grid.levels:g} m, "
            "or fewer levels.",
        )


def _check_coverage(key: str, table: Table, duration: float, faces: np.ndarray) -> None:
    if table.z is not None:
        if table.z[-1] < 0.5 * (faces[-1] + faces[-2]) * (1 - 1e-9):
            raise ParameterError(
                key,
                f"the profile stops at {table.z[-1]:g} m, below the top at {faces[-1]:g} m. "
                "Extend it, or lower grid.top.",
            )
        if table.z[0] > max(LOWEST_START * faces[-1], faces[1] / 2):
            raise ParameterError(
                key,
                f"the profile starts at {table.z[0]:g} m. Give heights above the ground, from 0.",
            )
    if table.time is not None and table.repeat:
        if duration / table.repeat * len(table.time) > limits.MAX_FORCING_POINTS:
            raise ParameterError(
                f"{key}.repeat",
                f"it gives over {limits.MAX_FORCING_POINTS} times. Lengthen it: "
                "a bare number is in seconds.",
            )
    elif table.time is not None:
        if table.time[0] > 0:
            raise ParameterError(key, f"it starts at {table.time[0]:g} s. Add a value at time 0.")
        if table.time[-1] < duration * (1 - 1e-6):
            raise ParameterError(
                key,
                f"it ends at {table.time[-1]:g} s, before the run does at {duration:g} s. Extend "
                "it, add `repeat`, or shorten `duration`. "
                "Bare times are seconds: for hours, add `time_units: h`.",
            )


def _check_ramp(key: str, ramp: Ramp, kind: Kind, duration: float, top: float) -> None:
    in_time = ramp.axis == "time"
    try:
        end = ramp.start + ramp.rate * float(duration if in_time else top)
        kind.parameter.number(end)
    except ValueError:
        units = kind.parameter.units
        raise ParameterError(
            f"{key}.rate",
            f"it leads to {end:g} {units} at the {'end' if in_time else 'top'}, but the value must "
            f"be {kind.parameter.bounds}. A bare rate is per {'second' if in_time else 'metre'}: "
            f"give its unit, as in '0.25 {units}/{'h' if in_time else 'km'}'.",
        ) from None


def _check_sizes(case: CaseKeys, levels: int, forcing_times: int) -> None:
    records = record_count(case.duration, case.output.interval)
    if records > limits.MAX_RECORDS or records * levels > limits.MAX_OUTPUT_POINTS:
        raise ParameterError(
            "output.interval",
            f"{records} records of {levels} levels pass the limit of {limits.MAX_RECORDS} records "
            f"or {limits.MAX_OUTPUT_POINTS} points. Lengthen the interval.",
        )
    heights = len(case.output.heights or ())
    if heights > limits.MAX_LEVELS or records * heights > limits.MAX_OUTPUT_POINTS:
        raise ParameterError(
            "output.heights",
            f"{heights} heights in {records} records pass the limit of {limits.MAX_LEVELS} heights "
            f"or {limits.MAX_OUTPUT_POINTS} points. Give fewer.",
        )
    if forcing_times * levels > limits.MAX_FORCING_POINTS:
        raise ParameterError(
            "forcing",
            f"{forcing_times} times on {levels} levels pass the limit of "
            f"{limits.MAX_FORCING_POINTS} points. Use fewer of either.",
        )
    if case.solver.max_step and case.duration / case.solver.max_step > case.solver.max_steps:
        raise ParameterError(
            "solver.max_step", "it needs more steps than solver.max_steps. Raise one of them."
        )


def _check_heights(case: CaseKeys, faces: np.ndarray) -> None:
    lowest, highest = faces[1] / 2, 0.5 * (faces[-1] + faces[-2])
    if target := case.forcing.target_wind:
        for key in ("geostrophic_speed", "geostrophic_u", "geostrophic_v"):
            if getattr(case.forcing, key) not in (None, 0):
                raise ParameterError(
                    f"forcing.{key}", "it cannot stand beside `target_wind`. Keep one."
                )
        if target.damping and not case.site.coriolis_parameter:
            raise ParameterError(
                "forcing.target_wind.damping",
                "at f = 0 there is no geostrophic wind, and no oscillation to damp. Remove it.",
            )
        if not lowest <= target.z <= highest:
            raise ParameterError(
                "forcing.target_wind.z",
                f"{target.z:g} m is outside the levels. Give {lowest:g} to {highest:g} m, "
                "or change the grid.",
            )
    if (heights := case.output.heights) and not 0 < heights[0] <= heights[-1] <= highest:
        raise ParameterError(
            "output.heights", f"give heights above 0, up to the highest level at {highest:g} m."
        )


def _check_clouds(case: CaseKeys) -> None:
    initial, scheme = case.initial, case.radiation and case.radiation.scheme
    if initial.q_total is not None and initial.theta_l is None:
        raise ParameterError(
            "initial.q_total", "it goes with initial.theta_l. Give that, or use initial.q."
        )
    if case.clouds or any(process in (case.ignored or "") for process in ("clouds", "moisture")):
        return
    remedy = "Add `clouds: true`. To run a cloudy case without them, give --ignore clouds."
    if initial.theta_l is not None:
        raise ParameterError("initial.theta_l", f"it is for a case with clouds. {remedy}")
    if scheme == "cloud_top":
        raise ParameterError("radiation", f"{scheme} is for a case with clouds. {remedy}")


def _check_site(case: CaseKeys) -> None:
    site = case.site
    if site.latitude is None and site.coriolis is None:
        raise ParameterError("site", "give one of: coriolis, latitude.")
    # The sun needs a latitude even where f is something else.
    sunlit = case.radiation and case.radiation.has_sky
    if site.latitude is not None and site.coriolis is not None and not sunlit:
        raise ParameterError("site.latitude", "it cannot stand beside `coriolis`. Keep one.")


def _check_restart(case: CaseKeys, faces: np.ndarray) -> None:
    if case.continue_from is None:
        return
    wind = case.continue_from.fields.get("u")
    if wind is not None and wind.z is not None:
        reach = 2 * wind.z[-1] - wind.z[-2]  # a little above that run's lid
        if 0.5 * (faces[-1] + faces[-2]) > reach:
            raise ParameterError(
                "grid",
                f"its top is at {faces[-1]:g} m, but the run to continue has no air above "
                f"{wind.z[-1]:g} m. Keep that run's top, or run both parts with the higher one.",
            )
    if case.continue_from.time >= case.duration * (1 - 1e-9):
        raise ParameterError(
            "duration",
            f"it ends at {case.duration / 3600:g} h, and the run to continue has already reached "
            f"{case.continue_from.time / 3600:g} h. Give the length of both parts together.",
        )


def _check_surface(case: CaseKeys, first_level: float) -> None:
    surface = case.surface
    if surface.temperature_height is not None:
        if surface.temperature is None:
            raise ParameterError(
                "surface.temperature_height", "it is the height of surface.temperature. Give that."
            )
        if not first_level <= surface.temperature_height < grid_faces(case.grid)[-2]:
            raise ParameterError(
                "surface.temperature_height",
                f"{surface.temperature_height:g} m is outside the levels, which begin at "
                f"{first_level:g} m. Change the grid.",
            )
    if surface.no_slip:
        if case.closure.name != "constant":
            raise ParameterError(
                "surface.no_slip",
                f"it needs the closure `constant`, not {case.closure.name}. Replace it with z0m.",
            )
        for key in ("z0m", "z0h", "ustar"):
            if getattr(surface, key) is not None:
                raise ParameterError(f"surface.{key}", "a no-slip wall has none. Remove one key.")
        return
    flux_given = surface.wtheta is not None or surface.heat_flux is not None
    flux_given &= surface.q is None
    has_roughness = surface.z0m is not None or surface.land is not None
    if not has_roughness and (surface.ustar is None or not (flux_given or surface.z0h)):
        raise ParameterError("surface.z0m", "it is missing. Give the roughness length in m.")
    for key, roughness in zip(("z0m", "z0h"), surface.roughness, strict=True):
        if roughness is not None:
            largest = largest_value(roughness, case.duration)
            if largest >= first_level * (1 - 1e-3):
                raise ParameterError(
                    f"surface.{key}",
                    f"{largest:g} m is not below the first level, at {first_level:g} m. Lower it, "
                    f"or deepen the lowest cell, best to {10 * largest:g} m or more.",
                )
