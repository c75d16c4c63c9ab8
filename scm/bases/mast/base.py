"""A whole case from a mast's record and the site's position."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scm.bases.case_draft import PROCESS_KEYS, BaseFiles, CaseDraft
from scm.bases.daylight import check_daylight
from scm.bases.mast import air, ground
from scm.bases.mast.radiation import add_radiation
from scm.bases.mast.record import read_record, remarks
from scm.bases.mast.roughness import roughness
from scm.bases.mast.screening import check_vanes
from scm.bases.mast.splitting import SHORTEST, Period, extent, split
from scm.bases.mast.window import PeriodError, Window
from scm.bases.records import setting
from scm.case.geometry import grid_faces
from scm.case.keys import Grid
from scm.case.surface import Surface
from scm.errors import InputError
from scm.parameters import ParameterError
from scm.radiation.sun import DAY, days_since_j2000, sun_position

MAX_GAP = 3600.0  # s
_TOP, _LEVELS = 1500.0, 48
# The lowest cell is 1 m deep; less under a short mast, and more over rough ground.
_FINEST, _CELLS_PER_MAST, _CELL_PER_ROUGHNESS = 1.0, 40, 20
_SUBMESO = 0.2  # m/s, as at flat sites
_CONVECTIVE = 0.2  # K by which θ falls with height along the mast
_HOT_GROUND = 10.0  # K above the lowest thermometer


def mast_case(base: BaseFiles, draft: CaseDraft) -> None:
    """Without `start`, the case is the first night that can be run."""
    record = site_record(base, draft)
    max_gap = setting(base.options, "max_gap")
    refusals = []
    for period in _candidates(record, draft):
        window = Window(record, period, MAX_GAP if max_gap is None else max_gap)
        try:
            keys, notes = _keys(window, draft)
        except PeriodError as refusal:
            refusals.append(refusal)
        else:
            draft.start_from({"name": base.paths[0].stem.split(".")[0]} | keys)
            return _complete(window, notes, draft)
    if len(refusals) > 1:
        raise InputError(f"none of the mast's nights can be run. The first is {refusals[0]}")
    raise refusals[0]


def site_record(base: BaseFiles, draft: CaseDraft) -> xr.Dataset:
    layout = base.options.get("layout")
    if isinstance(layout, Path):
        draft.add_files(layout)
    record = draft.read(_with_roughness, base.paths, layout, draft.said("site.surface_pressure"))
    check_daylight(record, *position(draft))
    return record


def position(draft: CaseDraft) -> tuple[float, float]:
    if draft.said("site.latitude") is None and draft.said("site.coriolis") is not None:
        raise ParameterError(
            "site.coriolis",
            "it takes the place of `site.latitude`, which a mast's nights depend on. Set both "
            "together, as in `--set site.coriolis=1e-4 --set site.latitude=52`.",
        )
    for key in ("site.latitude", "site.longitude"):
        if draft.said(key) is None:
            raise ParameterError(
                key,
                "it is missing, and a mast's nights depend on it. Give the position, as in "
                "`site: {latitude: 37.65, longitude: -96.74}`.",
            )
    return draft.said("site.latitude"), draft.said("site.longitude")


def _with_roughness(paths: Sequence[Path], layout: Any, pressure: float | None) -> xr.Dataset:
    """The record. Its attributes `z0m` and `z0h` are the site's, or None."""
    record = read_record(paths, layout, pressure)
    for name, sensors in {"speed": "anemometers", "theta": "thermometers"}.items():
        heights = record.z.values[record[name].notnull().any("time")] if name in record else []
        if len(heights) < 2:
            raise InputError(
                f"{record.attrs['observations']}: a mast as `base` needs {sensors} at two heights "
                f"or more. The columns that were understood are: {record.attrs['columns_used']}. "
                "See `scm inspect`, and name yours in a `layout` beside `file`. A mast that lacks "
                "them can still judge another case, as --reference."
            )
        record.attrs[f"highest_{name}"] = float(heights[-1])
    check_vanes(record)
    z0m, z0h = roughness(record)
    return record.assign_attrs(z0m=z0m, z0h=z0h)


def _candidates(record: xr.Dataset, draft: CaseDraft) -> Iterator[Period]:
    """Without `duration`, a run lasts until the end of its first night."""
    site, whole = position(draft), extent(record)
    start, duration = draft.said("start"), draft.said("duration")
    if start and duration:
        yield Period(start, duration)
        return
    span = Period(start, (whole.end - start).total_seconds()) if start else whole
    rest = Period(span.start, DAY if span.duration <= 0 else min(span.duration, DAY))
    nights = split(record, span, "night", *site) or [rest]
    if start:
        waiting = (nights[0].start - start).total_seconds()
        yield Period(start, waiting + nights[0].duration) if waiting < DAY else rest
    else:
        yield from (Period(night.start, duration or night.duration) for night in nights)


def _keys(window: Window, draft: CaseDraft) -> tuple[dict[str, Any], list[str]]:
    """The keys that the user's are set over, and notes on what was chosen."""
    window.check_is_recorded()
    surface, notes = ground.roughness_keys(window.record, draft)
    z0m, z0h = (ground.typical(surface, key, draft) for key in ("z0m", "z0h"))
    grid, faces = _grid(window, max(z0m, z0h), draft)
    theta = air.theta_column(window, faces[-1], z0h)
    columns = air.wind_columns(window, faces[-1], z0m) | {"theta": theta}
    if humid := _is_humid(window, draft):
        columns["q"] = air.humidity_column(window, theta)
    keys = air.air_keys(window, columns, faces, draft.said("forcing.target_wind.z"))
    if draft.said("surface.land") is not None:
        if draft.said("initial.soil_temperature") is None:
            keys["initial"] |= ground.soil_keys(window, notes)
    elif all(draft.said(f"surface.{key}") is None for key in Surface.one_of):
        surface |= ground.skin_keys(window, columns, notes)
    if humid and "clouds" in draft.ignored:
        draft.left_out.add("clouds")
    elif humid:
        keys["clouds"] = {}
    if "radiation" in draft.ignored:
        draft.left_out.add("radiation")
    else:
        keys["radiation"] = {}
    return keys | {
        "start": window.period.start,
        "duration": window.period.duration,
        "site": {"surface_pressure": window.pressure, "submeso": _SUBMESO},
        "grid": grid,
        "surface": surface,
    }, notes


def _complete(window: Window, notes: list[str], draft: CaseDraft) -> None:
    """What depends on the keys that the user has set or removed."""
    if draft.given("radiation") is not None:
        notes.append(add_radiation(window, draft))
    if held_at := draft.value("forcing.target_wind.z"):
        notes.append(f"wind held at {held_at:g} m")
    if not len(window.profile("u")[0]):
        notes.append("wind from the west, for want of a vane")
    if nudged_from := draft.value("forcing.nudging.theta.above"):
        notes.append(f"air nudged above {nudged_from:g} m")
    if window.record.attrs["pressure_source"] == "assumed":
        notes.append("`site.surface_pressure` 1000 hPa, for want of a barometer")
    draft.chosen = "; ".join(notes + remarks(window.record))
    draft.set_default("description", draft.chosen)
    draft.set_default("closure.name", "unified_edmf")
    draft.warnings += _doubts(window, draft)


def _grid(window: Window, roughness: float, draft: CaseDraft) -> tuple[dict[str, Any], np.ndarray]:
    """Its keys, and its faces once the user's keys are set over them."""
    own = {key: value for key in Grid.model_fields if (value := draft.said(f"grid.{key}"))}
    z = window.record.z.values
    first = max(min(_FINEST, z[-1] / _CELLS_PER_MAST), _CELL_PER_ROUGHNESS * roughness)
    # Its centre lies below the lowest sensor, and it spans little of the mast, if z0 allows.
    first = max(min(first, 1.5 * z[0], z[-1] / 10), 4 * roughness)
    keys = {"top": max(_TOP, 3 * z[-1]), "levels": _LEVELS} | own
    if first * keys["levels"] < keys["top"]:
        keys.setdefault("first_spacing", first)
    faces = grid_faces(Grid.model_construct(**keys))
    if own.keys() <= {"levels"} and "first_spacing" in keys:
        # Nudging begins at a face. Where the mast ends in its cell would else change the result.
        mast_top = air.working_levels(window, "theta")[0][-1]
        scale = mast_top / faces[1:][np.abs(np.log(faces[1:] / mast_top)).argmin()]
        keys |= {"top": round(scale * faces[-1]), "first_spacing": round(scale * first, 3)}
    return keys, grid_faces(Grid.model_construct(**keys))


def _is_humid(window: Window, draft: CaseDraft) -> bool:
    """Vapour is stepped only where it is needed: for the user, or for fog that can be checked."""
    if "q" not in window.record:
        return False
    keys = ("surface.land", *PROCESS_KEYS["moisture"])
    humid = draft.said("radiation.scheme") == "all_sky" or any(
        draft.said(key) is not None and not _is_off(draft, key) for key in keys
    )
    if "visibility" in window.record and not _is_off(draft, "clouds"):
        humid |= bool(len(window.profile("q")[0]))
    if humid and "moisture" in draft.ignored:
        draft.left_out.add("moisture")
        return False
    return humid


def _is_off(draft: CaseDraft, key: str) -> bool:
    return str(draft.said(key)).lower() == "false"


def _doubts(window: Window, draft: CaseDraft) -> list[str]:
    found = []
    if "time_zone" not in window.record.attrs:
        found.append(
            f"{window.name} states no time zone, and its times are taken as UTC for the sun. To "
            "confirm or change that, give `layout: {utc_offset: 0}` beside `file`."
        )
    theta = window.profile("theta")[1]
    unstable = theta[:, 0] - theta[:, -1] > _CONVECTIVE
    if (skin := window.series("surface_theta")) is not None:
        unstable |= skin - theta[:, 0] > _HOT_GROUND
    days = days_since_j2000(window.period.start) + window.time / DAY
    is_dark = sun_position(days, *position(draft))[0] < 0
    if np.mean(unstable & is_dark) * window.period.duration > SHORTEST:
        found.append(
            f"{window.name}: the air is unstable for hours of the site's night. Over land that is "
            "rare. Check the file's clock, the thermometers and their units, and `site.longitude`, "
            "which is negative in the west."
        )
    elif (
        np.mean(unstable) * window.period.duration > SHORTEST
        and draft.given("forcing.nudging.theta") is not None
    ):
        found.append(
            "by day the mixed layer is deeper than the mast, and the air above the mast is only "
            "nudged. Trust the run at the mast's heights, but not its h. For that, use ERA5 as "
            "`base`."
        )
    return found
