"""A tower's profiles, as something to score a run against."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.inputs.quantities import QUANTITIES
from scm.inputs.tower.choice import Wanted
from scm.inputs.tower.joining import SHARE_BEFORE, read_tower, time_step
from scm.inputs.tower.meanings import describe_columns
from scm.inputs.tower.options import Reading, reading_from
from scm.inputs.tower.records import VARIANCES, standard_records
from scm.inputs.tower.sources import open_source, product_kind
from scm.inputs.tower.words import AT_SURFACE, BUDGET, HUMIDITY, MEANS, SURFACE_FLUXES, TURBULENCE
from scm.thermodynamics import exner

_PROFILES = ("u", "v", "speed", "theta", "q", "stress", "wtheta")
_FLUXES = SURFACE_FLUXES + BUDGET


def looks_like_tower(path: str | os.PathLike[str]) -> bool:
    """Whether another's file has wind or temperature with heights or positions of their own."""
    try:
        if product_kind(path):
            return False
        with open_source(path, Reading()) as source:
            columns = describe_columns(source.series, Reading(), set())
    except InputError:
        return False
    means = [column for column in columns if column.quantity in MEANS and not column.reason]
    repeated = len(means) > len({column.quantity for column in means})
    return repeated or any(column.z is not None for column in means)


def tower_reference(
    sources: Any,
    layout: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    pressure: float | None = None,
) -> xr.Dataset:
    """The profiles on (time, z), and the surface's temperature, u* and energy budget on time.

    All are in SI units. θ is referred to 1000 hPa by the measured pressure, or else by `pressure`,
    in Pa at the ground. `time_start` and `time_end` bound each record's period, and equal `time`
    where the files do not say how they stamp it.
    """
    wanted = Wanted(MEANS + HUMIDITY + TURBULENCE, AT_SURFACE + _FLUXES, complete=False)
    tower = read_tower(sources, reading_from(layout=layout), wanted)
    records = standard_records(tower, None if "pressure" in tower else pressure, None)
    found = records[[name for name in _PROFILES if name in records]]
    for variance, (name, *_) in VARIANCES.items():
        if variance in records:
            found[name] = np.sqrt(records[variance])
    if "theta" in found:
        to_standard = records.temperature_over_theta / exner(records.pressure)
        found["theta"] = found.theta * to_standard
    found.update(
        {name: tower[name] for name in ("temperature", "surface_temperature") if name in tower}
    )
    found.update({name: tower[key] for name in _FLUXES if (key := f"measured_{name}") in tower})
    for name in map(str, found.data_vars):
        found[name].attrs = {"units": QUANTITIES[name].units}
    if "heat_flux" in found:
        found = found.rename(heat_flux="surface_heat_flux")
    time, stamps = found.time.values, records.attrs.get("stamps")
    step = time_step(time) * (stamps is not None)
    start = time - SHARE_BEFORE[stamps or "start"] * step
    return found.assign_coords(time_start=("time", start), time_end=("time", start + step))
