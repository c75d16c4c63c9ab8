"""ERA5, as the Climate Data Store delivers it, as a case. docs/era5.md gives the rules.

`archive` and `file` open the files, and `extract` joins them in a place's `neighbourhood`. From
that come the `air`, its `forcing` and the `surface`.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from scm.bases.case_draft import CaseDraft
from scm.bases.era5.air import Air, check_air
from scm.bases.era5.archive import is_era5_download, opened
from scm.bases.era5.extract import Extract
from scm.bases.era5.file import is_era5
from scm.bases.era5.forcing import (
    LOWEST_NUDGED,
    confine_nudging,
    large_scale,
    note_missing_forcing,
)
from scm.bases.era5.names import download
from scm.bases.era5.surface import surface_keys
from scm.bases.gridded.grid import complete_grid
from scm.bases.gridded.physics import complete_physics
from scm.bases.gridded.tables import Tables
from scm.bases.gridded.variables import Field
from scm.bases.hydrostatic import Atmosphere
from scm.errors import InputError

__all__ = ["is_era5", "is_era5_download", "read_era5"]

_JOINING = 'Give several files together as `base: [a.nc, b.nc]` in a case, or as "era5/*.nc".'


def read_era5(paths: list[Path], said: Callable[[str], Any], ignored: set[str]) -> CaseDraft:
    """`said` gives the user's value of a key, such as the place and the dates, or None."""
    name = str(paths[0]) + (f" and {len(paths) - 1} more" if paths[1:] else "")
    with opened(paths) as files:
        try:
            era5 = Extract(files, said)
            air, fields = _fields(era5, ignored)
        except InputError as error:
            named = any(str(error).startswith(file.label) for file in files)
            raise InputError(str(error) if named else f"{name}: {error}") from None
    fields = {"name": "era5" if paths[1:] else paths[0].stem} | fields
    draft = CaseDraft(
        name, {}, files=tuple(paths), former_soil=fields["initial"].get("soil_temperature")
    )
    draft.left_out = ignored & {"moisture", "surface_model"}
    draft.warnings = [f"ERA5: {warning}" for warning in era5.warnings]
    tables = Tables(draft, fields)
    theta = air.profiles["theta"].values[0]
    atmosphere = Atmosphere.on_heights(air.z, theta, air.surface_pressure)
    depth = float(air.layer_depth[: era5.times_in_run].max())

    def complete(draft: CaseDraft) -> None:
        complete_physics(draft)
        if air.cloudy:
            tables.start_with_cloud(fields["initial"]["theta"], fields["initial"]["q"])
        complete_grid(draft, atmosphere, fields, max(depth, LOWEST_NUDGED))
        tables.fit()
        confine_nudging(draft, air)

    draft.complete = complete
    return draft


def _at_start(field: Field) -> Field:
    """The run may start between two of ERA5's times."""
    assert field.time is not None
    values = np.array([[np.interp(0.0, field.time, level) for level in field.values.T]])
    return replace(field, time=None, values=values)


def _fields(era5: Extract, ignored: set[str]) -> tuple[Air, dict[str, Any]]:
    humid = "moisture" not in ignored and (era5.has("q") or era5.has("r"))
    if not humid and "moisture" not in ignored and era5.has("t"):
        era5.warnings.append(f"the air is dry, since the files lack {download('q')}.")
    cloudless = "clouds" in ignored or str(era5.said("clouds")).lower() == "false"
    cloudy = humid and era5.has("clwc") and not cloudless
    air = Air(era5, humid, cloudy) if check_air(era5) else None
    note_missing_forcing(era5)
    forcing = large_scale(air) if air else {}
    ground = surface_keys(era5, humid, ignored)
    if air is None or era5.lacks:
        lines = ["ERA5 cannot drive a run without:", *(f"  - {each}" for each in era5.lacks)]
        notes = [f"Note: {warning}" for warning in dict.fromkeys(era5.warnings)]
        raise InputError("\n".join([*lines, _JOINING, *notes]))
    initial = {name: _at_start(field) for name, field in air.profiles.items()}
    around = era5.around
    return air, {
        "description": f"ERA5 at latitude {around.latitude:g}, longitude {around.longitude:g}, "
        f"from {era5.start:%Y-%m-%d %H:%M} UTC",
        "source": "ERA5 (Hersbach et al. 2020), from the Copernicus Climate Change Service",
        "start": era5.start,
        "duration": era5.duration,
        "site": {
            "latitude": around.latitude,
            "longitude": around.longitude,
            "surface_pressure": round(air.surface_pressure),
        },
        "initial": initial | ground.pop("initial", {}),
        "forcing": forcing,
        **ground,
    }
