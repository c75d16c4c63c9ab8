"""Selecting a reference from the Dataset that `scm.inputs` makes of any file."""

from dataclasses import replace

import numpy as np
import xarray as xr

from scm.case import Case
from scm.case.geometry import case_times
from scm.errors import InputError
from scm.inputs.derived import VARIANCES
from scm.inputs.elapsed import seconds_from
from scm.studies.references.moments import MOMENTS
from scm.studies.references.profiles import AT_GROUND, OF_CLOUD, SPREAD, UNITS, Reference
from scm.thermodynamics import exner

_PROFILE_KEYS = (*(name + suffix for name in UNITS for suffix in ("", SPREAD)), "ustar", *MOMENTS)
# A sonic's stress has no direction that a run could be held to, so u* stands for it.
_OF_TOWERS = ("u", "v", "speed", "theta", "temperature", "q", "wtheta")
_ROUNDING = 1e-6  # of the duration


def of_tower(records: xr.Dataset, case: Case, name: str) -> Reference:
    """All of a tower's `standard_records`, with θ referred to 1000 hPa as a run's is."""
    data = records.drop_vars({*records.data_vars} - {*_OF_TOWERS, "surface_ustar", *AT_GROUND})
    for square, (root, *_) in (VARIANCES | {"stress": ("ustar",)}).items():
        if square in records:
            data[root] = records[square] ** 0.5
    if "theta" in data:
        data["theta"] = data.theta * records.temperature_over_theta / exner(records.pressure)
    return replace(select(data, case, name), observed=True)


def select(data: xr.Dataset, case: Case, name: str) -> Reference:
    """The quantities that can be scored, at the times that have a profile."""
    values = {str(key): each.values for key, each in data.data_vars.variables.items()}
    profiles = {key: values[key] for key in _PROFILE_KEYS if np.ndim(values.get(key, 0)) == 2}
    series = {
        key: values[key] for key in (*AT_GROUND, *OF_CLOUD) if np.ndim(values.get(key, 0)) == 1
    }
    if "surface_ustar" in values:
        series = {"ustar": values["surface_ustar"]} | series
        profiles = {"local_ustar" if key == "ustar" else key: v for key, v in profiles.items()}
    has_profile = np.zeros(data.sizes.get("time", 0), bool)
    for each in profiles.values():
        has_profile |= np.isfinite(each).any(axis=1)
    if not has_profile.any():
        raise nothing_to_score(name)
    windows = _windows(data, case)
    rows = np.lexsort(windows.T)  # by their ends, and then by their starts
    return Reference(name, windows, data.z.values, profiles, series).during(rows[has_profile[rows]])


def nothing_to_score(name: str) -> InputError:
    return InputError(f"{name} has no profile to score. Give z, and any of: {', '.join(UNITS)}.")


def _windows(data: xr.Dataset, case: Case) -> np.ndarray:
    """Profiles without a time are for the end of the run."""
    if data.attrs.get("timeless"):
        return np.full((data.sizes["time"], 2), case.duration)
    ends = np.column_stack([data.time_start.values, data.time_end.values])
    return seconds_from(case.start, case.duration, ends, data)


def within_run(reference: Reference, case: Case, whole: bool = False) -> Reference:
    """Only the windows that the run covers. There must be some; with `whole`, all."""
    (start, end), first = reference.windows.T, case_times(case)[0]
    slack = _ROUNDING * case.duration
    inside = (start >= first - slack) & (end <= case.duration + slack)
    if not (inside.all() if whole else inside.any()):
        raise InputError(
            f"{reference.name} covers {start.min() / 3600:g} to {end.max() / 3600:g} h after the "
            f"start of case {case.name} ({case.start}), which runs from {first / 3600:g} to "
            f"{case.duration / 3600:g} h. "
            "Change the case's `start` or `duration`, or remove those times."
        )
    reference = reference.during(inside)
    return replace(reference, windows=reference.windows.clip(first, case.duration))
