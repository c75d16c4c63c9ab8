"""The surface and the radiation of a case from a mast. Each choice adds to a list of notes."""

from typing import Any

import numpy as np
import xarray as xr

from scm.bases.case_draft import CaseDraft, kind_of
from scm.bases.mast.air import Column, top_humidity
from scm.bases.mast.record import EMISSIVITY
from scm.bases.mast.window import Window
from scm.case.surface import Surface
from scm.inputs.derived import LAPSE_RATE
from scm.parameters import ParameterError
from scm.thermodynamics import exner, saturation_humidity

_HEAT_PER_MOMENTUM = 0.1  # z0h/z0m, where no skin temperature shows it
_LEAST_RATIO, _LARGEST_RATIO = 1e-4, 1.0
_ANY_ROUGHNESS = 0.01  # m; it only shapes the first profiles below the lowest sensor


def roughness_keys(record: xr.Dataset, draft: CaseDraft) -> tuple[dict[str, float], list[str]]:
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


def ground_keys(
    window: Window, columns: dict[str, Column], cloudy: bool, draft: CaseDraft, notes: list[str]
) -> dict[str, Any]:
    """The sections `surface`, less its roughness, and `radiation`; with land, `initial` too."""
    on_land = draft.said("surface.land") is not None
    keys = {"surface": {}, "radiation": _radiation(window, columns, cloudy, draft, notes)}
    if on_land:
        keys["initial"] = _soil(window, notes) if not draft.said("initial.soil_temperature") else {}
    elif all(draft.said(f"surface.{key}") is None for key in Surface.one_of):
        keys["surface"] = _skin(window, columns, notes)
    return keys


def _skin(window: Window, columns: dict[str, Column], notes: list[str]) -> dict[str, Any]:
    pressure, theta = window.record.attrs["surface_pressure"], columns["theta"]
    skin = window.series("surface_temperature")
    if skin is None:
        skin = theta.at(theta.lowest) * exner(pressure) - LAPSE_RATE * theta.lowest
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


def _soil(window: Window, notes: list[str]) -> dict[str, Any]:
    depths, values = window.profile("soil_temperature")
    if not len(depths):
        return {}
    notes.append("measured soil temperatures")
    profile = {"depth": depths, "values": values[0]}
    return {"soil_temperature": profile if len(depths) > 1 else float(values[0, 0])}


def _radiation(
    window: Window, columns: dict[str, Column], cloudy: bool, draft: CaseDraft, notes: list[str]
) -> dict[str, Any]:
    """A scheme cools the air. What was measured stands for the sky above it."""
    said, on_land = draft.said("radiation") or {}, draft.said("surface.land") is not None
    fluxes = {name: window.series(name) for name in ("shortwave_down", "longwave_down")}
    if said.get("scheme") == "cloud_top" or "net" in said:
        return {}
    net = window.series("net_radiation")
    if on_land and fluxes["longwave_down"] is None and net is not None and not said:
        notes.append("measured net radiation")
        return {"net": window.table(net)}
    keys: dict[str, Any] = {"scheme": "all_sky" if cloudy else "clear_sky"}
    for name, values in fluxes.items():
        if values is not None and name not in said:
            keys[name] = window.table(np.maximum(values, 0.0))
    used = " and ".join(name.removesuffix("_down") for name in fluxes if name in keys)
    note = said.get("scheme", keys["scheme"]) + f" under the measured {used}" * bool(used)
    if "q" not in columns and "relative_humidity" not in said:
        humidity = top_humidity(window, columns["theta"])
        if humidity is not None and draft.said("initial.q") is None:
            keys["relative_humidity"] = humidity
            note += f", with {100 * humidity:.0f} % humidity"
    if not on_land:
        keys["emissivity"] = EMISSIVITY
    notes += [note] * ("radiation" not in draft.ignored)
    return keys
