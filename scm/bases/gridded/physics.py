"""The clouds, the radiation and the closure of a forcing file, where the user chooses none."""

import numpy as np

from scm.bases.case_draft import CaseDraft
from scm.case.varying import corners, sample
from scm.constants import REFERENCE_PRESSURE
from scm.thermodynamics import exner

_ALL_REGIMES = "unified_edmf"
_WARMER = 0.1  # K by which the ground must pass the air to count as heating it


def complete_physics(draft: CaseDraft) -> None:
    """Humid air gets clouds, and a sky that sees them unless the user has chosen `clear_sky`."""
    humid = bool(draft.keys_of("moisture"))
    if humid and "clouds" in draft.ignored:
        draft.left_out.add("clouds")
    elif humid and "clouds" not in draft.data:  # it is there, as None, if the user has removed it
        draft.data["clouds"] = True
    cloudy = bool(draft.keys_of("clouds"))
    if cloudy and draft.given("radiation.scheme") and draft.said("radiation.scheme") is None:
        draft.data["radiation"]["scheme"] = "all_sky"
    if draft.said("closure") is not None:
        return
    if cloudy or (draft.given("closure") is None and _heats(draft)):
        reason = "its air can form cloud" if cloudy else "its ground heats the air"
        draft.data["closure"] = _ALL_REGIMES
        draft.warnings.append(
            f"{draft.name} names no closure. As {reason}, the default is {_ALL_REGIMES}. To choose "
            "one, give --closure."
        )


def _heats(draft: CaseDraft) -> bool:
    """Whether the surface heat flux is upward at some time, as far as can be known beforehand."""
    if draft.given("surface.land") is not None:
        return True
    if any(_series(draft, key).max() > 0 for key in ("wtheta", "heat_flux")):
        return True
    pressure = draft.value("site.surface_pressure") or REFERENCE_PRESSURE
    for ground in (_series(draft, "theta"), _series(draft, "temperature") / exner(pressure)):
        # The lowest air starts with its own θ, and then follows the ground's.
        air = np.fmin.accumulate(np.append(_lowest_theta(draft), ground))[:-1]
        if (ground - air > _WARMER).any():
            return True
    return False


def _series(draft: CaseDraft, key: str) -> np.ndarray:
    """A key of `surface` through the run; NaN if it is absent or bad."""
    if (series := draft.value(f"surface.{key}")) is None:
        return np.full(1, np.nan)
    times = corners([series], draft.value("duration") or 1.0)
    return np.ravel(sample(series, times, np.zeros(1)))


def _lowest_theta(draft: CaseDraft) -> float:
    """A file's table still reaches the stratosphere here, and so cannot be read as a key."""
    given = draft.given("initial.theta")
    values = given.get("values") if isinstance(given, dict) else given
    return float(np.ravel(values)[0]) if isinstance(values, np.ndarray | float) else np.nan
