"""Which of a mast's quantities a key of the case takes, and in what shape."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from scm.bases.case_draft import CaseDraft, Profiles
from scm.bases.mast.files import Mast
from scm.bases.records import as_profile, as_table, at_height, heights_of, setting
from scm.case.checks import LOWEST_START
from scm.case.fields import Kind
from scm.errors import InputError, heights_text
from scm.inputs.wanted import SURFACE_FLUXES, surface_name

_AIR = ("u", "v", "theta", "q")
_WIND = ("u", "v", "speed", "direction")
QUANTITY_OF = {
    **{f"initial.{name}": name for name in (*_WIND, *_AIR, "temperature")},
    **{f"forcing.nudging.{name}.target": name for name in _AIR},
    **{f"forcing.geostrophic_{name}": name for name in _WIND},
    **{f"forcing.target_wind.{name}": name for name in _WIND},
    **{f"surface.{name}": f"surface_{name}" for name in ("temperature", "theta")},
    **{f"surface.{name}": surface_name(name) for name in SURFACE_FLUXES},
    **{f"radiation.{name}": name for name in ("shortwave_down", "longwave_down")},
    "radiation.net": "net_radiation",
}


def mast_value(
    mast: Mast, key: str, given: Mapping[str, Any], kind: Kind, draft: CaseDraft
) -> dict[str, Any]:
    """`{file, ...}` with no `column`, as the table of the quantity that the key stands for."""
    quantity, placed = QUANTITY_OF[key], given.get("height") is not None
    if key in ("surface.temperature", "surface.theta") and placed:
        # The air's temperature stands in for want of a radiometer.
        quantity = quantity.removeprefix("surface_")
    records = mast.records(quantity)
    if "geostrophic" in key and not placed and "z" in records.coords:
        raise InputError(
            "a mast does not measure the geostrophic wind. To let its highest level stand for "
            f"that, give `height: {records.z.values[-1]:g}` beside `file`."
        )
    return shaped(records, key, given, kind, draft)


def mast_profiles(
    mast: Mast, wanted: set[str], given: Mapping[str, Any], draft: CaseDraft
) -> Profiles:
    """For `initial.file`: the air at the start."""
    names = [name for name in _AIR if name in wanted and (name != "q" or mast.has("q"))]
    for name in names:
        if not mast.has(name):
            raise InputError(f"{mast.name} gives no {name}. Give initial.{name} beside `file`.")
    profiles = {name: as_profile(mast.records(name), given, draft) for name in names}
    initial = {
        name: _over_the_column(profile, mast.name, f"initial.{name}", draft)
        for name, profile in profiles.items()
    }
    return Profiles(initial, mast.has("q"), {})


def shaped(
    records: xr.DataArray, key: str, given: Mapping[str, Any], kind: Kind, draft: CaseDraft
) -> dict[str, Any]:
    """Records as a profile, a series or both: whichever the key takes."""
    if kind.parameter.units != "deg":
        return _shaped(records, key, given, kind, draft)
    # A gap in a direction is bridged the short way round, which may be through north.
    east, north = (
        _shaped(records.copy(data=part(np.radians(records.values))), key, given, kind, draft)
        for part in (np.sin, np.cos)
    )
    return east | {"values": np.degrees(np.arctan2(east["values"], north["values"])) % 360}


def _shaped(
    records: xr.DataArray, key: str, given: Mapping[str, Any], kind: Kind, draft: CaseDraft
) -> dict[str, Any]:
    height, name = setting(given, "height"), str(records.name).rpartition(": ")[0]
    z = heights_of(records)
    if "time" not in kind.axes:
        if z is None:
            raise InputError(f"{records.name} has no heights. Give this key a profile or a number.")
        return _over_the_column(as_profile(records, given, draft), name, key, draft)
    if height is None and key.startswith("forcing.target_wind.") and z is not None:
        height = draft.value("forcing.target_wind.z")
    if height is not None:
        return at_height(records, height, given, draft)
    if z is not None and len(z) > 1 and "z" not in kind.axes:
        raise InputError(
            f"{records.name} is known at {heights_text(z)}, but this key takes one "
            "series. Give its `height` beside `file`."
        )
    table = as_table(records, given, draft, _nudged_from(key, draft))
    if z is None or "z" not in kind.axes:
        return table
    if "z" not in table:
        table |= {"z": z[:1], "values": table["values"][:, None]}
    return _over_the_column(table, name, key, draft)


def _nudged_from(key: str, draft: CaseDraft) -> float:
    """The height below which a target of nudging has no effect; 0 for any other key."""
    if (nudge := key.removesuffix(".target")) == key:
        return 0.0
    lowest, rate = draft.value(f"{nudge}.above") or 0.0, draft.given(f"{nudge}.rate")
    if isinstance(rate, dict) and "z" in rate and (table := draft.value(f"{nudge}.rate")):
        idle = np.logical_and.accumulate(~table.values.any(axis=0))
        lowest = table.z[idle].max(initial=lowest)
    return lowest


def _over_the_column(
    table: dict[str, Any], name: str, key: str, draft: CaseDraft
) -> dict[str, Any]:
    """With the lowest values held down to the ground, and the highest up to the model top."""
    z, top = table["z"], draft.lid or draft.kept_height
    nudge = key.removesuffix(".target")
    own_rate = nudge != key and isinstance(draft.given(f"{nudge}.rate"), dict)
    below, above = bool(z[0] > 0), bool(z[-1] < top)
    if z[0] > max(LOWEST_START * top, _nudged_from(key, draft)) and not own_rate:
        draft.warnings.append(
            f"{name}: its lowest level is at {z[0]:g} m. The values there are used down to the "
            "ground."
        )
    if above and not own_rate:
        draft.warnings.append(
            f"{name}: its highest level is at {z[-1]:g} m. The values there are used up to the "
            "model top, so the air above has no shear or stratification of its own."
        )
    widths = [(0, 0)] * (table["values"].ndim - 1) + [(int(below), int(above))]
    z = np.array([*[0.0] * below, *z, *[top] * above])
    return table | {"z": z, "values": np.pad(table["values"], widths, "edge")}
