"""ERA5, as the Climate Data Store delivers it. docs/era5.md gives the rules.

`archive` and `file` open the files, and `joining` gathers them in a place's `neighbourhood` and
over a `span` of time. From that come the `air`, its `forcing` and the `ground`.
"""

from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from scm.errors import InputError
from scm.inputs.era5.air import Air, layer_depth, missing_levels
from scm.inputs.era5.file import Era5File, era5_files, is_era5_download
from scm.inputs.era5.forcing import from_gradients, vertical_velocity
from scm.inputs.era5.ground import ground_series
from scm.inputs.era5.joining import joined
from scm.inputs.era5.names import VARIABLES, download
from scm.inputs.era5.neighbourhood import Neighbourhood, middle
from scm.inputs.era5.span import Span, longest_span
from scm.inputs.era5.suspects import jump_warnings
from scm.inputs.forcing import gathered

__all__ = ["Request", "download", "era5_files", "is_era5_download", "read_era5"]

_RUGGED = 200.0  # m by which the ground's height may scatter around the place without comment


class Request(NamedTuple):
    """What to read. By default, that is the middle of the files' area from their first time."""

    latitude: float | None = None
    longitude: float | None = None
    start: datetime | None = None
    duration: float | None = None  # s
    surface_pressure: float | None = None  # Pa; it places the ground if the files do not
    humid: bool = True
    cloudy: bool = True


def read_era5(files: list[Era5File], request: Request) -> xr.Dataset:
    """One column, in the form of `scm.inputs.forcing`. Only the request's values are read.

    More attributes say what the files lack. `lacks` lists whatever kept the air from being read,
    `absent` has the ERA5 variables that no file holds, and `gradients` is "none", "one-sided" or
    "centred". `land_nearby` is the largest land fraction at the grid points next to the place.
    """
    warnings = [
        f"{file.label} is passed over, since it has no variable that the model reads."
        for file in files
        if not (file.names or file.member)
    ]
    if not (files := [file for file in files if file.names]):
        raise InputError("none of the variables is one that the model reads. See `scm inspect`.")
    aloft = [file for file in files if len(file.pressure)] or files
    around = _neighbourhood(aloft[0], request, warnings)
    dates = np.unique(np.concatenate([file.dates for file in aloft]))
    start = request.start or dates[0].astype("datetime64[s]").item()
    span = (
        Span(start, request.duration) if request.duration else longest_span(dates, start, warnings)
    )
    present = {name for file in files for name in file.names}
    raw = joined(files, _needed(present, request), around, span)
    found = ground_series(raw, around.centre, span)
    for series in (each for each in found.values() if each.name in ("skt", "sst")):
        warnings += jump_warnings(str(series.name), series.time.values, series.values, span)
    mask = raw.get("lsm", xr.DataArray())
    attrs: dict[str, Any] = {
        **span._asdict(),
        "latitude": around.latitude,
        "longitude": around.longitude,
        "gradients": ("centred", "one-sided")[around.one_sided] if around.has_gradients else "none",
        "land_nearby": float(mask[0, 0, around.adjacent].max()) if mask.ndim else np.nan,
        "absent": VARIABLES.keys() - present,
        "lacks": _lacks(present, raw.level.values, request, warnings),
    }
    if not attrs["lacks"]:
        air = Air(raw, around.centre, span, request.surface_pressure)
        found |= _column(air, raw, around)
        attrs["surface_pressure"] = air.surface_pressure
        warnings += air.warnings
    return gathered(found, warnings=warnings, **attrs)


def _neighbourhood(file: Era5File, request: Request, warnings: list[str]) -> Neighbourhood:
    given = request.latitude, request.longitude
    north, east = (
        own if own is not None else mid for own, mid in zip(given, middle(file), strict=True)
    )
    if None in given and len(file.latitude) * len(file.longitude) > 1:
        warnings.append(
            f"the place is taken to be at latitude {north:g}, longitude {east:g}, in the middle of "
            "the files' area. For another, give site.latitude and site.longitude."
        )
    return Neighbourhood(file, north, east)


def _needed(present: set[str], request: Request) -> list[str]:
    humid = request.humid and bool(present & {"q", "r"})
    skipped = {
        "zg": "z" in present,
        "q": not humid,
        "r": not humid or "q" in present,
        "clwc": not (humid and request.cloudy),
    }
    return [name for name in VARIABLES if name in present and not skipped.get(name)]


def _lacks(
    present: set[str], levels: np.ndarray, request: Request, warnings: list[str]
) -> list[str]:
    lacks, needed = [], ["t", "u", "v"] if "zg" in present else ["z", "t", "u", "v"]
    if missing := [name for name in needed if name not in present]:
        lacks.append(f"the state of the air. Download {download(*missing)}.")
    elif len(levels) < 2:
        lacks.append("enough levels. Download all the pressure levels from 1000 to 300 hPa.")
    if not (present & {"orography", "sp"} or request.surface_pressure):
        lacks.append(
            f"the height of the ground. Download {download('orography', 'sp')}, or give "
            "site.surface_pressure."
        )
        if not missing and (advice := missing_levels(levels, 1e5 + 1)):
            warnings.append(f"the boundary layer may lie between the files' levels. {advice}")
    return lacks


def _column(air: Air, raw: xr.Dataset, around: Neighbourhood) -> dict[str, xr.DataArray]:
    found = air.column()
    found["bl_height"] = layer_depth(found)
    if "clwc" in raw:
        found["theta_l"], found["q_total"] = found.pop("theta"), found.pop("q")
    if around.has_gradients:
        found |= from_gradients(air, around)
    if "w" in raw:
        found["w"] = vertical_velocity(air, raw.w.values, around)
    if np.nanstd(air.ground) > _RUGGED:
        air.warnings.append(
            f"the ground around the place lies between {np.nanmin(air.ground):.0f} and "
            f"{np.nanmax(air.ground):.0f} m. The column stands on level ground at "
            f"{air.ground[around.centre]:.0f} m, and has no slope or valley winds."
        )
    return found
