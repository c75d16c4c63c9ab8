"""The names, units and times of a reference's quantities, alike in tables and in NetCDF."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from scm.case import Case
from scm.errors import InputError, ModelWarning
from scm.inputs import quantities
from scm.inputs.signs import is_reversed
from scm.studies.references.moments import from_moments
from scm.studies.references.profiles import ALL_UNITS, SPREAD, TEMPERATURES, UNITS, Reference
from scm.units import convert

WINDOW = ("time_start", "time_end")
# What DALES and PALM write, and other usual names. A flux is the resolved and subgrid parts' sum.
_IN_SIMULATIONS = {
    "z": "z_face",
    "theta_l": "thl thetal θl",
    "q_total": "qt",
    "q_liquid": "ql",
    "cloud_fraction": "cfrac",
    "liquid_water_path": "lwp lwp_bar",
    "cloud_cover": "cloud_area_fraction",
    "uw": "uwt",
    "vw": "vwt",
    "wtheta_l": "wthlt wtlt wthetal",
    "wq_total": "wqtt",
    "turbulence_intensity": "ti",
    "u_variance": "u2r u*2 uu",
    "v_variance": "v2r v*2 vv",
    "w_variance": "w2r w*2",
    "theta_variance": "th2r theta*2",
    "resolved_tke": "e*",
    "subgrid_tke": "e w2s",
}
_LISTING, _MOST_LISTED = ", ".join(UNITS), 30
_RESOLVED = ("u2r", "v2r", "w2r", "u*2", "v*2", "w*2", "e*")


def aliases(key: str) -> list[str]:
    """What a quantity or its spread may be called in a file, its own name first."""
    quantity, suffix = key.removesuffix(SPREAD), SPREAD * key.endswith(SPREAD)
    others = quantities.names(quantity) if quantity in quantities.QUANTITIES else ()
    words = dict.fromkeys([quantity, *others, *_IN_SIMULATIONS.get(quantity, "").split()])
    return [word + suffix for word in words if quantity != "theta" or not is_theta_l(word)]


def is_theta_l(name: str) -> bool:
    """Other readers take such a name for θ. A reference must tell the two apart."""
    return name.casefold() in _IN_SIMULATIONS["theta_l"].split()


def in_si(key: str, values: np.ndarray, units: str | None, place: str) -> np.ndarray:
    target = {"z": "m", **ALL_UNITS}[key.removesuffix(SPREAD)]
    if not units or (units == "-" and target == "1"):
        return values
    try:
        # Only a temperature itself has a zero to shift: a deviation of 1 °C is 1 K.
        offset = 0.0 if key in TEMPERATURES else convert(0.0, str(units), target)
        return convert(values, str(units), target) - offset
    except ValueError as error:
        raise InputError(f"{place}: {error}. Give it in {target}.") from None


def sign(key: str, attrs: Mapping[str, Any], place: str, notes: str = "") -> int:
    """-1 for a flux that its attributes or its file's notes count the other way."""
    quantity = {"surface_heat_flux": "heat_flux", "wtheta_l": "wtheta"}.get(key, key)
    try:
        return -1 if is_reversed(quantity, attrs, notes) else 1
    except ValueError as error:
        raise InputError(f"{place}: {error}. Correct its description.") from None


def seconds(times: np.ndarray, case: Case) -> np.ndarray:
    """Dates or durations, in s from the start of the case."""
    elapsed = times - np.datetime64(case.start) if times.dtype.kind == "M" else times
    return elapsed / np.timedelta64(1, "s")


def bare_unit(columns: list[np.ndarray], case: Case) -> str | None:
    """Seconds, if minutes would be beyond the run and 1830 cannot be meant as a time of day."""
    least, known = max(case.duration / 60, 2400), np.concatenate([[], *map(np.ravel, columns)])
    known = known[np.isfinite(known)]
    if (known % 1).any() and np.ptp(known) < 400 and known.min() > 20_000:
        return None  # a spreadsheet's dates, which count days from 1900
    return "s" if any((times > least).any() for times in columns) else None


def with_deviations(reference: Reference, labels: Mapping[str, str]) -> tuple[Reference, set[str]]:
    """Turn its variances into deviations. `labels` are the file's names; returns those used."""
    profiles, idle = from_moments(reference.z, reference.profiles)
    if not profiles:
        raise InputError(f"{reference.name} has no profile to score. Give any of: {_LISTING}.")
    used = {labels[key] for key in (*reference.profiles, *reference.series) if key not in idle}
    if "subgrid_tke" in idle:
        warnings.warn(
            f"{reference.name}: {labels['subgrid_tke']} is taken for the subgrid TKE, which cannot "
            "be scored alone. Add the resolved variances, or name it tke if it is the whole TKE.",
            ModelWarning,
            stacklevel=2,
        )
        used.add(labels["subgrid_tke"])
    elif "subgrid_tke" not in labels and (resolved := sorted(used.intersection(_RESOLVED))):
        warnings.warn(
            f"{reference.name}: the resolved turbulence in {', '.join(resolved)} is too weak near "
            "the ground, where the eddies are small. Add the subgrid TKE as subgrid_tke.",
            ModelWarning,
            stacklevel=2,
        )
    return replace(reference, profiles=profiles), used


def warn_of_unused(subject: str, unused: list[str]) -> None:
    if unused:
        more = f" and {len(unused) - _MOST_LISTED} more" * (len(unused) > _MOST_LISTED)
        warnings.warn(
            f"{subject} are not used: {', '.join(unused[:_MOST_LISTED])}{more}. A reference holds "
            f"z, time or {' and '.join(WINDOW)}, and {_LISTING}, each with any {SPREAD}.",
            ModelWarning,
            stacklevel=2,
        )
