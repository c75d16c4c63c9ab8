"""What the reader finds in a key's files, as records on the run's clock."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from scm.bases.case_draft import CaseDraft, kind_of
from scm.bases.daylight import check_daylight
from scm.bases.mast.record import read_mast
from scm.bases.records import setting
from scm.case.keys import DEFAULT_START
from scm.constants import REFERENCE_PRESSURE
from scm.errors import InputError
from scm.inputs.derived import in_run_terms
from scm.inputs.elapsed import seconds_from
from scm.inputs.options import reading_from
from scm.inputs.reader import periods, read_variable
from scm.inputs.signs import POSITIVE
from scm.inputs.wanted import AT_SURFACE, BUDGET, HUMIDITY, MEANS, SURFACE_FLUXES, Wanted

_GROUND = Wanted((), AT_SURFACE + SURFACE_FLUXES + BUDGET)
_AIR_AND_GROUND = _GROUND._replace(profiles=MEANS + HUMIDITY, needs="either", one_vane=True)


class Mast:
    """The quantities that the files give by their usual names, or by those of a layout."""

    def __init__(self, paths: list[Path], layout: Any, draft: CaseDraft, of_air: bool) -> None:
        """Unless the key is `of_air`, doubts about the wind and temperature do not stop it."""
        self._draft = draft
        self._source: tuple[Any, ...] = paths, layout, _AIR_AND_GROUND
        try:
            self._tower = draft.read(read_mast, *self._source)
        except InputError:
            if of_air:
                raise
            self._source = paths, layout, _GROUND
            self._tower = draft.read(read_mast, *self._source)
        self.name = self._tower.attrs["observations"]
        _start_at_first_date(self._tower, draft)
        aside = CaseDraft(draft.name, draft.data)  # a check selects nothing, so is not `asked`
        check_daylight(self._tower, aside.value("site.latitude"), aside.value("site.longitude"))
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
        time = _middles(self._tower, "pressure", self._draft)
        return round(float(np.interp(0.0, time[known], pressure[known])))

    @cached_property
    def _quantities(self) -> xr.Dataset:
        pressure = self._draft.value("site.surface_pressure") or REFERENCE_PRESSURE
        return self._draft.reads.get(_for_keys, *self._source, pressure, tower=self._tower)

    def has(self, quantity: str) -> bool:
        return quantity in self._quantities

    def records(self, quantity: str) -> xr.DataArray:
        if not self.has(quantity):
            raise InputError(
                f"{self.name} gives no {quantity.removeprefix('surface_')}. The columns that were "
                f"understood are: {self._tower.attrs['columns_used']}. Name yours in a `layout` "
                "beside `file`, or with `column`."
            )
        if quantity in ("u", "v", "direction") and not {"u", "direction"} & set(self._tower):
            self._draft.warnings.append(
                f"{self.name} gives no wind direction, so the wind is taken to blow from the west."
            )
        return records_of(self._quantities, quantity, quantity, self._draft)


def _for_keys(
    paths: list[Path], layout: Any, wanted: Wanted, pressure: float, tower: xr.Dataset
) -> xr.Dataset:
    """Each quantity that a key may take. `tower` was read with the first three arguments."""
    found = in_run_terms(tower, pressure, None)
    if "speed" in found and "u" not in found:
        found = found.assign(u=found.speed, v=0 * found.speed)
    if "u" in found:
        found["direction"] = np.degrees(np.arctan2(-found.u, -found.v)) % 360
    if "temperature" in tower:
        found["temperature"] = tower.temperature
    return found


def read_column(
    paths: list[Path], given: Mapping[str, Any], key: str, heights: bool, draft: CaseDraft
) -> xr.Dataset:
    """The variable that `column` names, as `values` in the unit and sign of the case's key.

    Without `heights`, a table's column of heights is passed over.
    """
    leaf = key.rpartition(".")[2]
    quantity = "net_radiation" if key == "radiation.net" else leaf if leaf in POSITIVE else None
    words = {name: given.get(name) for name in ("column", "units", "time", "z", "time_units")}
    words = {name: str(word) for name, word in words.items() if word is not None}
    units = kind_of(key).parameter.units
    data = draft.read(_read_column, paths, words, given.get("layout"), units, quantity, heights)
    _start_at_first_date(data, draft)
    return data


def _read_column(
    paths: list[Path],
    words: dict[str, str],
    layout: Any,
    units: str,
    quantity: str | None,
    heights: bool,
) -> xr.Dataset:
    reading = reading_from(
        layout=layout,
        columns={axis: words[axis] for axis in ("time", "z") if axis in words},
        units={"time": words["time_units"]} if "time_units" in words else None,
    )
    reading = replace(reading, for_a_run=True)
    try:
        return read_variable(
            paths,
            words["column"],
            units,
            reading,
            given_units=words.get("units"),
            quantity=quantity,
            heights=heights,
        )
    except InputError as error:
        advice = (
            " In a case, name the axes with `time` and `z` beside `file`, give `units` or "
            "`time_units` there, and any other option in a `layout`."
        )
        if "--" not in str(error):
            advice = " Give its `units` beside `file`." * ("unit of that kind" in str(error))
        raise InputError(f"{error}{advice}") from None


def records_of(
    data: xr.Dataset,
    name: str,
    label: str,
    draft: CaseDraft,
    given: Mapping[str, Any] | None = None,
) -> xr.DataArray:
    """One variable, without the levels that are empty. `given` has the keys beside `file`."""
    variable, label = data[name], f"{data.attrs['observations']}: {label}"
    time = _middles(data, name, draft, setting(given or {}, "repeat"))
    values = variable.transpose("time", ...).values.reshape(len(time), -1)
    records = xr.DataArray(values, {"time": time}, ("time", "z"), label)
    if "z" not in variable.dims:
        return records
    return records.assign_coords(z=variable.z.values).dropna("z", how="all")


def _start_at_first_date(data: xr.Dataset, draft: CaseDraft) -> None:
    if data.time.dtype.kind == "M" and (draft.given("start") or DEFAULT_START) is DEFAULT_START:
        draft.data["start"] = data.time_start.values.min().astype("datetime64[s]")


def _middles(
    data: xr.Dataset, name: str, draft: CaseDraft, period: float | None = None
) -> np.ndarray:
    """Those of the variable's means, in s from the start."""
    start, end = periods(data, name)
    duration = period or draft.value("duration") or 0.0
    origin = draft.value("start") or DEFAULT_START
    try:
        return seconds_from(origin, duration, start + (end - start) / 2, data)
    except InputError as error:
        advice = " With `column`, `time_units: h` may stand beside `file`."
        raise InputError(f"{error}{advice * ('bare_times' in data.attrs)}") from None
