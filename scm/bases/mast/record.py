"""A mast's whole record, screened and averaged: what drives a run, and what judges it."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scm.bases.mast.screening import screened
from scm.case import Case
from scm.constants import STEFAN_BOLTZMANN
from scm.errors import InputError, some_of
from scm.inputs import wanted
from scm.inputs.clock import time_step, time_steps
from scm.inputs.derived import in_run_terms
from scm.inputs.options import reading_from
from scm.inputs.reader import read
from scm.inputs.stamps import is_about_time
from scm.quantities import QUANTITIES
from scm.thermodynamics import exner

# In s. A wind held to faster records would take absurd pressure gradients.
AVERAGING = 1800.0
EMISSIVITY = 0.98  # about that of grass, moist soil and snow
_OTHER_PROFILES = ("turbulence_intensity", "tke", "visibility")
_WANTED = wanted.Wanted(
    (*wanted.MEANS, *wanted.HUMIDITY, *wanted.TURBULENCE, *_OTHER_PROFILES),
    (*wanted.AT_SURFACE, *wanted.SURFACE_FLUXES, *wanted.BUDGET, *wanted.UPWELLING, *wanted.SOIL),
    needs="either",
    one_vane=True,
)
_BALANCE = {"net_radiation", "shortwave_down", "surface_temperature"}
_DARK = 30.0  # W/m²
_SECOND = np.timedelta64(1, "s")


def read_mast(paths: Sequence[Path], layout: Any, what: wanted.Wanted) -> xr.Dataset:
    """What the reader gives, with its advice put in the terms of a case."""
    try:
        return read(list(paths), replace(reading_from(layout=layout), for_a_run=True), what)
    except InputError as error:
        advice = " In a case, give such options as a `layout` beside `file`."
        raise InputError(f"{error}{advice * ('--' in str(error))}") from None


def read_record(
    paths: Sequence[Path], layout: Any = None, pressure: float | None = None
) -> xr.Dataset:
    """A mast's files without their spikes, as means over half an hour or more.

    `time` is the middle of each mean. The names, and `pressure`, are those of `in_run_terms`.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* is impossible for ")
        tower = read_mast(paths, layout, _WANTED)
    if len(tower.time) < 2:
        raise InputError(f"{tower.attrs['observations']} has one record. Give hours of them.")
    if tower.time.dtype.kind != "M":
        raise InputError(
            f"{tower.attrs['observations']} has no dates, so its nights are not known. Say when "
            "its times begin, as in `layout: {columns: {NAME: {quantity: time, units: seconds "
            "since 2024-05-31 18:00}}}`."
        )
    tower = screened(tower)
    if "surface_temperature" not in tower and "longwave_up" in tower:
        tower = tower.assign(surface_temperature=_radiating_temperature(tower))
        tower.attrs["skin_from_longwave"] = 1
    if "longwave_down" not in tower and {*tower.data_vars} >= _BALANCE:
        tower = tower.assign(longwave_down=_sky_from_balance(tower))
        tower.attrs["longwave_from_net"] = 1
    record = _averaged(tower, pressure)
    start, end = record.time_start.values, record.time_end.values
    middle = start + (end - start) / 2
    half = np.where(end > start, (end - start) / 2, time_step(middle) / 2)
    return record.assign_coords(
        time=middle, time_start=("time", middle - half), time_end=("time", middle + half)
    )


def remarks(record: xr.Dataset) -> list[str]:
    """For a summary: what the record lacks of its files."""
    passed_over = record.attrs["columns_passed_over"].split(", ")
    unused = some_of((name for name in passed_over if name and not is_about_time(name)), 4)
    found = [f"columns not used, as `scm inspect` explains: {unused}"] * bool(unused)
    if stuck := record.attrs["stuck"]:
        found.append(f"left out while stuck: {stuck}")
    return [*found, f"{record.attrs['spikes']} spikes screened"]


def _averaged(tower: xr.Dataset, pressure: float | None) -> xr.Dataset:
    """Over a whole number of the anemometers' slowest records. Other files may differ."""
    wind = next(tower[name] for name in ("speed", "u", "theta", "temperature") if name in tower)
    steps = time_steps(tower.time.values[wind.notnull().any("z")]) / _SECOND
    step = steps.max(initial=0) or AVERAGING
    step = 60 * round(step / 60) if step > 300 else step  # decimal days give uneven seconds
    period = step * math.ceil(AVERAGING / step - 0.01)
    is_slow = time_steps(tower.time.values).min() / _SECOND > 0.99 * period
    # What adds up is extinction. A mean of the visibility itself would lose a short fog.
    return _inverted(in_run_terms(_inverted(tower), pressure, None if is_slow else period))


def _inverted(data: xr.Dataset) -> xr.Dataset:
    if "visibility" not in data:
        return data
    return data.assign(visibility=1 / data.visibility.where(data.visibility > 0))


def _radiating_temperature(tower: xr.Dataset) -> xr.DataArray:
    """From ε σ T⁴ = L↑ - (1 - ε) L↓. Where L↓ is not known, the ground counts as black."""
    upward = tower.longwave_up
    downward = tower.get("longwave_down", upward).fillna(upward)
    return ((upward - (1 - EMISSIVITY) * downward) / (EMISSIVITY * STEFAN_BOLTZMANN)) ** 0.25


def _sky_from_balance(tower: xr.Dataset) -> xr.DataArray:
    """L↓ from R = ε (L↓ - σT⁴), in the dark. By day, the sunshine's errors would swamp it."""
    net = tower.net_radiation
    sky = STEFAN_BOLTZMANN * tower.surface_temperature**4 + net / EMISSIVITY
    is_dark = (tower.shortwave_down < _DARK) & (net < _DARK)
    return sky.where(is_dark & (sky > QUANTITIES["longwave_down"].near_ground[0]))


def during(record: xr.Dataset, case: Case) -> xr.Dataset:
    """The means within a case's run, with θ referred to that run's surface pressure."""
    margin = timedelta(minutes=1)
    first, last = case.start - margin, case.start + timedelta(seconds=case.duration) + margin
    inside = (record.time_start >= np.datetime64(first)) & (record.time_end <= np.datetime64(last))
    record = record.isel(time=inside.values)
    if not record.attrs["theta_as_given"]:
        ratio = exner(record.attrs["surface_pressure"]) / exner(case.site.surface_pressure)
        thetas = {"theta", "surface_theta"} & {*record.data_vars}
        record = record.assign({name: record[name] * ratio for name in thetas})
    return record


def without_drivers(record: xr.Dataset, case: Case) -> xr.Dataset:
    """With gaps wherever a case that is based on a mast was told the answer."""
    forcing, surface, z = case.forcing, case.surface, record.z
    nudged = {name: z >= nudge.above for name, nudge in forcing.nudging or () if nudge}
    wind, theta = nudged.get("u", z < 0), nudged.get("theta", z < 0)
    if forcing.target_wind:
        wind = wind | np.isclose(z, forcing.target_wind.z)
    if surface.temperature_height:
        theta = theta | np.isclose(z, surface.temperature_height)
    driven = {"u": wind, "v": wind, "speed": wind, "theta": theta, "q": nudged.get("q", z < 0)}
    given = [name for name, value in case.radiation or () if value is not None]
    given += ["net_radiation"] * ("net" in given) + ["q"] * (surface.q is not None)
    given += ["surface_ustar"] * (surface.ustar is not None)
    given += ["surface_heat_flux"] * (surface.heat_flux is not None or surface.wtheta is not None)
    given += ["latent_heat_flux"] * (surface.latent_heat_flux is not None)
    if (surface.temperature or surface.theta) and not surface.temperature_height:
        given += ["surface_temperature", "surface_theta"]
    kept = {name: record[name].where(~levels) for name, levels in driven.items() if name in record}
    return record.assign(kept).drop_vars(given, errors="ignore")
