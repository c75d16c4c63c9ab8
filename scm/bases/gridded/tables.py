"""From a file's profiles and series to a case's tables, fitted to the run's length and height."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from scm.bases.case_draft import CaseDraft
from scm.bases.gridded.keys import initial
from scm.case.checks import LOWEST_START
from scm.case.limits import MAX_CASE_VALUES
from scm.case.overrides import apply_overrides
from scm.inputs.cells import as_typed
from scm.inputs.forcing import Picked, picked

_SAME_TIME = 1.0  # s by which a series may miss an end of the run without comment
_LAPSE_DEPTH = 500.0  # m at the top of a θ profile, whose gradient continues it
_LEAST_COVER = 0.05  # of the run


class Tables:
    """Starts a draft from a file's dotted `keys`, and knows which the user has left alone."""

    def __init__(self, draft: CaseDraft, name: str, data: xr.Dataset, keys: dict[str, Any]) -> None:
        self._draft, self._name, self._data, self.keys = draft, name, data, keys
        self._duration = data.attrs["duration"]
        self._made: dict[str, tuple[str, Any]] = {}  # by key: the file's variable, and its table
        nested: dict[str, Any] = {"surface": {}}
        for key, value in keys.items():
            if value is not None:
                *parents, leaf = key.split(".")
                node = nested
                for parent in parents:
                    node = node.setdefault(parent, {})
                node[leaf] = self._table(key, value) if isinstance(value, Picked) else value
        draft.start_from(nested)

    def is_the_files(self, key: str) -> bool:
        """Whether a key still has the file's profile or series. A user may set a part of one."""
        if key not in self._made:
            return False
        given, made = self._draft.given(key), self._made[key][1]
        if isinstance(given, dict) and isinstance(made, dict):
            return all(given.get(part) is made.get(part) for part in ("time", "z", "values"))
        return given is made

    def put(self, key: str, variable: Picked, in_place_of: str | None = None) -> None:
        changes = {in_place_of: None} if in_place_of else {}
        self._draft.data = apply_overrides(
            self._draft.data, changes | {key: self._table(key, variable)}
        )

    def start_with_cloud(self) -> None:
        """θl and qt take the place of θ and q in a run with clouds, unless the user sets either."""
        own = self.is_the_files("initial.theta") and self.is_the_files("initial.q")
        if own and "q_total" in self._data and self._draft.keys_of("clouds"):
            for name, clear in {"theta_l": "theta", "q_total": "q"}.items():
                self.put(f"initial.{name}", initial(picked(self._data, name)), f"initial.{clear}")

    def _table(self, key: str, variable: Picked) -> Any:
        """As a case file would give it, without the axes along which it is constant."""
        values = variable.values
        axes: dict[str, np.ndarray] = {}
        for axis in ("time", "z")[: values.ndim]:
            first = values.take([0], axis=len(axes))
            if values.shape != first.shape and (values != first).any():
                axes[axis] = getattr(variable, axis)
            else:
                values = first.squeeze(len(axes))
        table = axes | {"values": values} if axes else as_typed(values).item()
        self._draft.places[key] = f"{self._name}, variable {variable.name}"
        self._made[key] = variable.name, table
        return dict(table) if axes else table

    def fit(self) -> None:
        """Cut the tables that are still the file's to size, and hold their ends where need be."""
        draft = self._draft
        lid, kept = draft.lid or draft.kept_height, draft.kept_height
        self._drop_nudging_above(lid)
        own = (key for key in self._made if self.is_the_files(key))
        tables = {key: table for key in own if isinstance(table := draft.given(key), dict)}
        size = sum(_cut(table, kept)["values"].size for table in tables.values())
        held: dict[str, list[str]] = {}
        for key, table in tables.items():
            crowded = size > 0.9 * MAX_CASE_VALUES and key.startswith("forcing.")
            table |= _cut(table, lid if crowded else kept)
            table["values"] = as_typed(table["values"])
            if "z" in table:
                table["z"] = as_typed(table["z"])
            for reason in (*self._hold_in_time(table), *self._hold_in_height(key, table, lid)):
                held.setdefault(reason, []).append(self._made[key][0])
        draft.warnings += [
            f"{self._name}, {', '.join(dict.fromkeys(names))}: {reason}."
            for reason, names in held.items()
        ]

    def _drop_nudging_above(self, lid: float) -> None:
        """Files nudge the stratosphere, which is no part of the column."""
        nudging = self._draft.given("forcing.nudging")
        for name in list(nudging) if isinstance(nudging, dict) else ():
            key = f"forcing.nudging.{name}.above"
            if self.keys.get(key, 0) >= lid and self._draft.given(key) is self.keys[key]:
                del nudging[name]

    def _hold_in_time(self, table: dict[str, Any]) -> Iterator[str]:
        if "time" not in table or "repeat" in table:
            return
        first, last = table["time"][[0, -1]]
        if min(last, self._duration) - max(first, 0) < _LEAST_COVER * self._duration:
            return  # for validation to refuse: its unit or its date is likely wrong
        if first > 0:
            _hold(table, "time", 0.0)
            if first > _SAME_TIME:
                yield f"the values begin at {first / 3600:.3g} h. The first is held before that"
        if last < self._duration:
            _hold(table, "time", self._duration)
            if last < (self._draft.value("duration") or 0) - _SAME_TIME:
                yield f"the values end at {last / 3600:.3g} h. The last is held after that"

    def _hold_in_height(self, key: str, table: dict[str, Any], lid: float) -> Iterator[str]:
        if "z" not in table:
            return
        lowest, highest = table["z"][[0, -1]]
        nudged_from = self._draft.given(f"{key.rpartition('.')[0]}.above")
        unused = isinstance(nudged_from, float) and nudged_from >= lowest > 0
        if unused or (lowest > LOWEST_START * lid and lowest < lid):
            _hold(table, "z", 0.0)
            if not unused:
                yield f"the profile starts at {lowest:g} m, and is held constant below that"
        if highest < lid and key.startswith("forcing."):
            _hold(table, "z", max(lid, self._draft.kept_height))
            if table["values"][..., -1].any():
                yield f"the profile ends at {highest:g} m, and is held constant above that"
        elif 0 < highest < lid * (1 - 1e-6):  # the user has asked for a higher model top
            _hold(table, "z", lid)
            if key.startswith("initial.theta"):
                z, theta = table["z"], table["values"]
                below = max(highest - _LAPSE_DEPTH, z[0])
                lapse = max((theta[-1] - np.interp(below, z, theta)) / (highest - below), 0.0)
                theta[-1] += lapse * (lid - highest)
                yield f"θ ends at {highest:g} m, and rises by {1e3 * lapse:.2g} K/km above that"
            elif table["values"][-1]:
                yield f"the profile ends at {highest:g} m, and is held constant above that"


def _cut(table: dict[str, Any], top: float) -> dict[str, Any]:
    if "z" not in table:
        return table
    count = max(np.searchsorted(table["z"], top) + 1, 2)
    return table | {"z": table["z"][:count], "values": table["values"][..., :count]}


def _hold(table: dict[str, Any], axis: str, point: float) -> None:
    """Repeat the nearest values at a point beyond one end of an axis."""
    indices = np.arange(len(table[axis]))
    position = 0 if point < table[axis][0] else len(indices)
    indices = np.insert(indices, position, min(position, indices[-1]))
    table[axis] = np.insert(table[axis], position, point)
    table["values"] = np.take(table["values"], indices, axis=0 if axis == "time" else -1)
