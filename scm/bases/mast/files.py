"""What the tower reader finds in some files, as Records on the run's clock."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from scm.bases.case_draft import CaseDraft, kind_of
from scm.bases.records import SLOWEST_SENSOR, Records, usual_step
from scm.case.keys import DEFAULT_START
from scm.constants import REFERENCE_PRESSURE
from scm.errors import InputError, suggest
from scm.inputs.cells import name_key, split_unit
from scm.inputs.signs import POSITIVE, is_reversed
from scm.inputs.tower import Wanted, read_tower, reading_from, standard_records
from scm.inputs.tower.joining import SHARE_BEFORE, time_step
from scm.inputs.tower.options import Reading
from scm.inputs.tower.sources import open_source
from scm.inputs.tower.stamps import find_axes, read_times, stated_stamps
from scm.inputs.tower.words import AT_SURFACE, BUDGET, HUMIDITY, MEANS, SURFACE_FLUXES
from scm.thermodynamics import exner
from scm.units import convert

_WANTED = Wanted(
    MEANS + HUMIDITY, AT_SURFACE + SURFACE_FLUXES + BUDGET, complete=False, one_vane=True
)


class Mast:
    """The quantities that the files give by their usual names, or by those of a layout."""

    def __init__(self, paths: list[Path], layout: Any, draft: CaseDraft) -> None:
        self._draft = draft
        try:
            self._tower = read_tower(paths, reading_from(layout=layout), _WANTED)
        except InputError as error:
            advice = " In a case, give such options as a `layout` beside `file`."
            raise InputError(f"{error}{advice * ('--' in str(error))}") from None
        self.name = self._tower.attrs["observations"]
        self._time = _seconds(self._tower.time.values, self._tower.attrs.get("stamps"), draft)
        scheme = draft.given("radiation.scheme") or draft.given("radiation")
        sunlit = isinstance(scheme, str) and draft.given("radiation.shortwave_down") is None
        if sunlit and self._tower.time.dtype.kind == "M" and "time_zone" not in self._tower.attrs:
            draft.warnings.append(
                f"{self.name} states no time zone, and its times are taken as UTC for the sun. To "
                "confirm or change that, give `layout: {utc_offset: 0}` beside `file`."
            )

    @cached_property
    def surface_pressure(self) -> float | None:
        """In Pa at the start, if it was measured."""
        if "pressure" not in self._tower:
            return None
        known = np.isfinite(pressure := self._tower.pressure.values)
        return round(float(np.interp(0.0, self._time[known], pressure[known])))

    @cached_property
    def _quantities(self) -> dict[str, Any]:
        # With the run's own pressure, its temperatures are the mast's whatever the barometer does.
        pressure = self._draft.value("site.surface_pressure") or REFERENCE_PRESSURE
        records = standard_records(self._tower, pressure, None)
        found: dict[str, Any] = {
            str(name).removeprefix("measured_"): records[name] for name in records
        }
        for name in found.keys() & {"theta", "surface_theta"}:
            found[name] = found[name] * records.temperature_over_theta / exner(pressure)
        if "speed" in found and "u" not in found:
            found |= {"u": found["speed"], "v": 0 * found["speed"]}
        if "u" in found:
            found["direction"] = np.degrees(np.arctan2(-found["u"], -found["v"])) % 360
        direct = ("temperature", "surface_temperature")
        return found | {name: self._tower[name] for name in direct if name in self._tower}

    def has(self, quantity: str) -> bool:
        return quantity in self._quantities

    def records(self, quantity: str) -> Records:
        if not self.has(quantity):
            raise InputError(
                f"{self.name} gives no {quantity}. The columns that were understood are: "
                f"{self._tower.attrs['columns_used']}. Name yours in a `layout` beside `file`, or "
                "with `column`."
            )
        if quantity in ("u", "v", "direction") and not {"u", "direction"} & set(self._tower):
            self._draft.warnings.append(
                f"{self.name} gives no wind direction, so the wind is taken to blow from the west."
            )
        variable, label = self._quantities[quantity], f"{self.name}: {quantity}"
        values = variable.transpose("time", ...).values.reshape(len(self._time), -1)
        known = np.isfinite(values)
        time = self._own_times(known.any(axis=1))
        if "z" not in variable.dims:
            return Records(label, time, None, values)
        return Records(label, time, variable.z.values, values).levels(known.any(axis=0))

    def _own_times(self, known: np.ndarray) -> np.ndarray:
        """One of the joined files may average over longer periods than the others."""
        step, own = usual_step(self._time), usual_step(self._time[known])
        if "stamps" not in self._tower.attrs or not step < own <= SLOWEST_SENSOR:
            return self._time
        return self._time + (0.5 - SHARE_BEFORE[self._tower.attrs["stamps"]]) * (own - step)


def read_variable(
    paths: list[Path], given: Mapping[str, Any], key: str, draft: CaseDraft
) -> Records:
    """The variable that `column` names, in the unit and sign of the case's key, from all files."""
    name = str(given["column"])
    reading = reading_from(
        layout=given.get("layout"),
        columns={axis: str(given[axis]) for axis in ("time", "z") if axis in given},
        units={"time": str(given["time_units"])} if "time_units" in given else None,
    )
    parts, others = [], []
    for path in paths:
        found, headers = _points(path, name, reading, given.get("units"), key, draft)
        parts += found
        others += headers
    if not parts:
        raise InputError(
            f"{paths[0]} has no variable '{name}' that varies in time. "
            f"{suggest(name, list(dict.fromkeys(others))[:40])}"
        )
    time, z, values = np.concatenate(parts, axis=1)
    label = f"{paths[0].name}{' and others' * (len(paths) > 1)}: {name}"
    return _on_grid(label, *(each[~np.isnan(time)] for each in (time, z, values)))


def _points(
    path: Path, name: str, reading: Reading, stated: Any, key: str, draft: CaseDraft
) -> tuple[list[np.ndarray], list[str]]:
    """Rows of times, heights (NaN if none) and values for each level; and the file's names."""
    with open_source(path, reading) as source:
        headers = [series.header for series in source.series]
        chosen = [s for s in source.series if name in (s.header, split_unit(s.header)[0])]
        chosen = chosen or [s for s in source.series if _key(s.header) == _key(name)]
        if not chosen:
            return [], headers
        place = f"{path}, variable {name}"
        if reason := chosen[0].unusable or (chosen[0].station and "it has a third axis"):
            raise InputError(
                f"{place}: {reason}. Give it on time and on fixed heights above the ground. If "
                "those have an unusual name, add `z: NAME` beside `file`."
            )
        axes = find_axes(source, reading)
        stamps = stated_stamps(source, axes, reading)
        time = _seconds(read_times(source, axes, reading), stamps, draft)
        units = kind_of(key).parameter.units
        own = stated or chosen[0].units or split_unit(chosen[0].header)[1] or units
        try:
            rows = convert(axes["z"].read(), axes["z"].units or "m", "m") if "z" in axes else np.nan
            values = [convert(series.read(), str(own), units) for series in chosen]
        except ValueError as error:
            raise InputError(f"{place}: {error}. Give its `units` beside `file`.") from None
        sign = _sign(key, chosen[0].attrs, source.notes, reading, place)
    heights = [rows if series.z is None else series.z for series in chosen]
    points = zip(heights, sign * np.array(values), strict=True)
    return [np.array(np.broadcast_arrays(time, *level)) for level in points], headers


def _sign(key: str, attrs: Mapping[str, Any], notes: str, reading: Reading, place: str) -> int:
    """-1 for a flux that the layout, or else the file, counts against the case's convention."""
    quantity = "net_radiation" if key == "radiation.net" else key.rpartition(".")[2]
    if quantity in reading.positive:
        return 1 if reading.positive[quantity] == POSITIVE[quantity] else -1
    try:
        return -1 if is_reversed(quantity, attrs, notes) else 1
    except ValueError as error:
        layout = f"layout: {{positive: {{{quantity}: up}}}}"
        raise InputError(f"{place}: {error}. Give `{layout}`, or `down`, beside `file`.") from None


def _key(header: str) -> str:
    return name_key(split_unit(header)[0])


def _on_grid(label: str, time: np.ndarray, z: np.ndarray, values: np.ndarray) -> Records:
    placed, known = ~np.isnan(z).all(), np.isfinite(values)
    known &= ~np.isnan(z) | ~placed
    times, rows = np.unique(time, return_inverse=True)
    heights, levels = np.unique(z[known] if placed else np.zeros(known.sum()), return_inverse=True)
    if len(times) * len(heights) > max(100 * len(values), 1e6):
        raise InputError(f"{label}: its heights change with time. Interpolate it to fixed heights.")
    grid = np.full((len(times), len(heights)), np.nan)
    grid[rows[known], levels] = values[known]
    if (grid[rows[known], levels] != values[known]).any():
        raise InputError(
            f"{label} has two different values for one time and height. Remove one, or leave out "
            "one of the files."
        )
    return Records(label, times, heights if placed else None, grid)


def _seconds(time: np.ndarray, stamps: str | None, draft: CaseDraft) -> np.ndarray:
    """The middles of the records' periods, from the start. By default that is the first date."""
    step = time_step(time) * (stamps is not None)
    begin = time - SHARE_BEFORE[stamps or "start"] * step
    if time.dtype.kind == "M":
        if draft.given("start") is None or draft.given("start") is DEFAULT_START:
            draft.data["start"] = np.nanmin(begin).astype("datetime64[s]")
        begin = begin - np.datetime64(draft.value("start") or DEFAULT_START)
    return (begin + step / 2) / np.timedelta64(1, "s")
