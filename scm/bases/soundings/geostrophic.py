"""`forcing.geostrophic_from`: the initial wind above the boundary layer as the geostrophic one."""

from typing import Any

import numpy as np

from scm.bases.case_draft import CaseDraft
from scm.case.forcing import GEOSTROPHIC_FROM
from scm.case.overrides import apply_overrides
from scm.case.varying import Table, sample
from scm.case.wind import components
from scm.constants import GRAVITY, REFERENCE_PRESSURE
from scm.parameters import ParameterError
from scm.thermodynamics import hydrostatic_theta

_KEY = "forcing.geostrophic_from"
# Above a shallow stable layer, the wind still bears the friction of the day, or swings as a jet.
_LOWEST = 500.0  # m
_CRITICAL_RI = 0.25
_SPACING = 10.0  # m


def take_geostrophic_wind(draft: CaseDraft) -> None:
    """Replace the key by `geostrophic_u` and `geostrophic_v`, each constant below its height."""
    try:
        height = GEOSTROPHIC_FROM.check(draft.given(_KEY))
    except ValueError as error:
        raise ParameterError(_KEY, str(error)) from None
    for rival in ("geostrophic_u", "geostrophic_v", "geostrophic_speed", "target_wind"):
        if draft.given(f"forcing.{rival}") is not None:
            raise ParameterError(_KEY, f"it cannot stand beside `{rival}`. Keep one.")
    draft.data = apply_overrides(draft.data, {_KEY: None})
    wind = {name: draft.value(f"initial.{name}") for name in "uv"}
    speed, direction = draft.value("initial.speed"), draft.value("initial.direction")
    if speed is not None and direction is not None:
        wind["u"], wind["v"] = components(speed, direction, 1.0, draft.kept_height)
    if wind["u"] is None:
        return  # for validation to refuse
    wind["v"] = wind["v"] or 0.0
    levels = [part.z for part in wind.values() if isinstance(part, Table) and part.z is not None]
    top = min([draft.kept_height, *(z[-1] for z in levels)])
    if isinstance(height, str):
        height = max(_layer_top(draft, wind, top), _LOWEST)
    assert isinstance(height, float)
    if height > top:
        raise ParameterError(
            _KEY,
            f"the initial wind ends at {top:g} m, below {height:g} m. Give a lower height, such "
            f"as {top:g} m, or a deeper sounding.",
        )
    z = np.unique(np.concatenate([[0, height, top], *levels]))
    z = z[(z == 0) | ((z >= height) & (z <= top))]
    for name, part in wind.items():
        values = _at(part, np.fmax(z, height))
        draft.set_default(f"forcing.geostrophic_{name}", {"z": z, "values": values})


def _at(profile: Any, z: np.ndarray) -> np.ndarray:
    return np.broadcast_to(sample(profile, np.zeros(1), z), (1, len(z)))[0].copy()


def _layer_top(draft: CaseDraft, wind: dict[str, Any], top: float) -> float:
    """Where the bulk Richardson number g Δθ z/(θ U²), from the ground, first passes 0.25."""
    z = np.arange(_SPACING, top + _SPACING, _SPACING)
    given = draft.value("initial.theta") or draft.value("initial.theta_l")
    if given is not None:
        theta = _at(given, z)
    elif (given := draft.value("initial.temperature")) is not None:
        theta = hydrostatic_theta(z, _at(given, z), REFERENCE_PRESSURE)
    else:
        return 0.0  # for validation to refuse
    energy = _at(wind["u"], z) ** 2 + _at(wind["v"], z) ** 2
    above = GRAVITY * (theta / theta[0] - 1) * z > _CRITICAL_RI * energy
    if not above.any():
        raise ParameterError(
            _KEY,
            f"the boundary layer has no top below {top:g} m, where the initial profiles end. Give "
            f"the height from which the wind is geostrophic, such as {top:g} m.",
        )
    return float(min(z[above.argmax()], top))
