"""ERA5 as a case. docs/era5.md gives the rules."""

from typing import Any

import xarray as xr

from scm.bases import gridded
from scm.bases.case_draft import PRESSURE_SLACK, BaseFiles, CaseDraft
from scm.bases.era5.aloft import LOWEST_FREE_AIR, confine_nudging, wind_above_the_layer
from scm.bases.era5.ground import Ground
from scm.bases.gridded.keys import air_keys, nudged_to_itself
from scm.bases.gridded.tables import Tables
from scm.errors import InputError
from scm.inputs.era5 import Request, download, era5_files, read_era5
from scm.inputs.era5.span import Span
from scm.inputs.forcing import picked

_JOINING = 'Give several files together as `base: [a.nc, b.nc]` in a case, or as "era5/*.nc".'
_AREA = "Download an area that reaches 1° or more beyond the place on every side."
_DRIVERS = ("geostrophic_u", "geostrophic_speed", "geostrophic_from", "target_wind")
_RAIN = "surface.land.rain"
_HUMIDITY = ("initial.q", "initial.relative_humidity", "initial.q_total", "initial.file")


def era5_case(base: BaseFiles, draft: CaseDraft) -> None:
    request = Request(
        latitude=draft.said("site.latitude"),
        longitude=draft.said("site.longitude"),
        start=draft.said("start"),
        duration=draft.said("duration"),
        surface_pressure=draft.said("site.surface_pressure"),
        humid="moisture" not in draft.ignored,
        cloudy="clouds" not in draft.ignored and str(draft.said("clouds")).lower() != "false",
    )
    files = draft.read(era5_files, list(base.paths))
    try:
        data = draft.read(read_era5, files, request)
        keys, notes = _keys(data, draft)
    except InputError as error:
        named = any(str(error).startswith(file.label) for file in files)
        raise InputError(str(error) if named else f"{base.name}: {error}") from None
    keys["name"] = "era5" if base.paths[1:] else base.paths[0].stem
    draft.warnings += [f"ERA5: {note}" for note in notes]
    draft.left_out |= draft.ignored & {"moisture", "surface_model"}
    draft.former_soil = keys.get("initial.soil_temperature")
    depth = picked(data, "bl_height")
    deepest = depth.values[: Span(keys["start"], keys["duration"]).count(depth.time)].max()
    tables = Tables(draft, base.name, data, keys)
    # An override of the whole block asks for the soil's water, but would drop the rain.
    is_named = any(_RAIN in layer.written() for layer in draft.layers)
    if keys.get(_RAIN) and not is_named and draft.given(_RAIN) is None:
        tables.put(_RAIN, keys[_RAIN])
    gridded.complete(draft, tables, max(float(deepest), LOWEST_FREE_AIR))
    confine_nudging(draft, data)


def _keys(data: xr.Dataset, draft: CaseDraft) -> tuple[dict[str, Any], list[str]]:
    """The dotted keys, and a note on each thing that had to be assumed."""
    attrs = data.attrs
    has_water = not attrs["absent"] >= {"q", "r"} or _gives(draft, *_HUMIDITY)
    ground = Ground(data, draft, has_water and "moisture" not in draft.ignored)
    keys = ground.keys()
    notes = [*attrs["warnings"], *_notes_on_air(data, draft, has_water), *ground.notes]
    if ground.lacks:
        lines = ["ERA5 cannot drive a run without:", *(f"  - {each}" for each in ground.lacks)]
        raise InputError(
            "\n".join([*lines, _JOINING, *(f"Note: {note}" for note in dict.fromkeys(notes))])
        )
    keys |= air_keys(data) | nudged_to_itself(data)
    if attrs["gradients"] == "none":
        keys |= wind_above_the_layer(data)
    return keys | {
        "description": f"ERA5 at latitude {attrs['latitude']:g}, longitude {attrs['longitude']:g}, "
        f"from {attrs['start']:%Y-%m-%d %H:%M} UTC",
        "source": "ERA5 (Hersbach et al. 2020), from the Copernicus Climate Change Service",
        "site.surface_pressure": round(attrs["surface_pressure"]),
    }, notes


def _gives(draft: CaseDraft, *keys: str) -> bool:
    return any(draft.said(key) is not None for key in keys)


def _notes_on_air(data: xr.Dataset, draft: CaseDraft, has_water: bool) -> list[str]:
    """What the files lack, unless the user's keys make up for it."""
    absent, gradients, notes = data.attrs["absent"], data.attrs["gradients"], []
    if "t" in absent:
        return []
    if not has_water and "moisture" not in draft.ignored:
        notes.append(f"the air is dry, since the files lack {download('q')}.")
    own, pressure = draft.said("site.surface_pressure"), data.attrs.get("surface_pressure")
    if own and pressure and abs(own / pressure - 1) > PRESSURE_SLACK:
        notes.append(
            f"its ground has {pressure / 100:.0f} hPa, but site.surface_pressure is "
            f"{own / 100:.0f} hPa. The run keeps ERA5's θ, and so not its temperatures."
        )
    if gradients == "none":
        driven = _gives(draft, *(f"forcing.{key}" for key in _DRIVERS))
        wind = ", and the wind above the boundary layer stands for the geostrophic wind"
        notes.append(
            "the files have too few grid points for gradients. There is no advection"
            f"{'' if driven else wind}. {_AREA}"
        )
    elif gradients == "one-sided":
        notes.append(
            f"the place is at the edge of the files' area, so its gradients are one-sided. {_AREA}"
        )
    if "w" in absent and not _gives(draft, "forcing.vertical_velocity"):
        notes.append(f"there is no subsidence, since the files lack {download('w')}.")
    near = ["u10", "v10", "t2m", *["d2m"] * ("q" in data or "q_total" in data)]
    missing = [name for name in near if name in absent]
    if missing and not data.attrs["lacks"] and not _gives(draft, "initial.file"):
        notes.append(
            f"the files lack {download(*missing)}. Those of the lowest pressure level are used "
            "down to the ground, so the run's first hours are less reliable."
        )
    return notes
