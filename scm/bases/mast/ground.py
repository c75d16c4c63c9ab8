"""The ground of a case from a mast. Each choice adds to a list of notes."""

from typing import Any

import numpy as np
import xarray as xr

from scm.bases.case_draft import CaseDraft, kind_of
from scm.bases.mast.air import Column
from scm.bases.mast.window import Window
from scm.inputs.hydrostatic import DRY_LAPSE
from scm.parameters import ParameterError
from scm.thermodynamics import exner, saturation_humidity

_HEAT_PER_MOMENTUM = 0.1  # z0h/z0m, where no skin temperature shows it
_LEAST_RATIO, _LARGEST_RATIO = 1e-3, 1.0
_ANY_ROUGHNESS = 0.01  # m; it only shapes the first profiles below the lowest sensor


def roughness_keys(record: xr.Dataset, draft: CaseDraft) -> tuple[dict[str, Any], list[str]]:
    """Those of z0m and z0h that the user leaves open, and the notes on them."""
    z0m, z0h = record.attrs["z0m"], record.attrs["z0h"]
    keys, notes = {}, []
    if draft.said("surface.z0m") is not None:
        z0m = _number("z0m", draft)
    elif z0m:
        keys["z0m"] = z0m = float(f"{z0m:.2g}")
        notes.append(f"z0m {z0m:g} m from the near-neutral winds")
    elif draft.said("surface.land") is None:
        raise ParameterError(
            "surface.z0m",
            f"{record.attrs['observations']} has too few near-neutral winds to show the roughness "
            "length. Give it in m.",
        )
    if z0m and draft.said("surface.z0h") is None:
        ratio = np.clip(z0h / z0m, _LEAST_RATIO, _LARGEST_RATIO) if z0h else _HEAT_PER_MOMENTUM
        keys["z0h"] = float(f"{ratio * z0m:.2g}")
        notes.append(f"z0h {keys['z0h']:g} m {'from the skin' if z0h else 'as a tenth of z0m'}")
    return keys, notes


def typical(lengths: dict[str, float], key: str, draft: CaseDraft) -> float:
    """One number for a roughness length, which the user may give as a series or a word."""
    return lengths.get(key) or _number(key, draft) or _ANY_ROUGHNESS


def _number(key: str, draft: CaseDraft) -> float | None:
    try:
        length = kind_of(f"surface.{key}").read(draft.said(f"surface.{key}"))
    except ValueError:  # absent, or for validation to report
        return None
    return length if isinstance(length, float) else None


def skin_keys(window: Window, columns: dict[str, Column], notes: list[str]) -> dict[str, Any]:
    pressure, theta = window.pressure, columns["theta"]
    skin = window.series("surface_temperature")
    if skin is None:
        skin = theta.at(theta.lowest) * exner(pressure) - DRY_LAPSE * theta.lowest
        keys: dict[str, Any] = {"temperature_height": theta.lowest}
        notes.append(f"the ground follows the thermometer at {theta.lowest:g} m")
    else:
        keys, derived = {}, "skin_from_longwave" in window.record.attrs
        notes.append(f"skin temperature from the {'upward longwave' if derived else 'radiometer'}")
    if "q" in columns:
        # Dew forms on a ground that is colder than the air's dew point. Other ground is neutral.
        lowest = columns["q"].at(columns["q"].lowest)
        keys["q"] = window.table(np.minimum(lowest, saturation_humidity(skin, pressure)[0]))
    return keys | {"temperature": window.table(skin)}


def soil_keys(window: Window, notes: list[str]) -> dict[str, Any]:
    depths, values = window.profile("soil_temperature")
    if not len(depths):
        return {}
    notes.append("measured soil temperatures")
    profile = {"depth": depths, "values": values[0]}
    return {"soil_temperature": profile if len(depths) > 1 else float(values[0, 0])}
