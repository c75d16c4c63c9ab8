"""From a file's Fields to a case's tables, fitted to the run's length and height."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from scm.bases.case_draft import CaseDraft
from scm.bases.gridded.variables import Field
from scm.case.checks import LOWEST_START
from scm.case.limits import MAX_CASE_VALUES
from scm.case.overrides import apply_overrides

_SAME_TIME = 1.0  # s by which a series may miss an end of the run without comment
_LAPSE_DEPTH = 500.0  # m at the top of a θ profile, whose gradient continues it
_LEAST_COVER = 0.05  # of the run


class Tables:
    """Sets the draft's data. `fit` waits until the user's keys stand over the file's."""

    def __init__(self, draft: CaseDraft, fields: dict[str, Any]) -> None:
        self._draft, self._duration = draft, fields["duration"]
        self._made: dict[str, tuple[Field, np.ndarray]] = {}
        nudging = fields["forcing"].get("nudging") or {}
        self._nudged_from = {name: keys.get("above", 0.0) for name, keys in nudging.items()}
        draft.data = self._as_data(fields, "")
        self._own = {
            f"{section}.{key}": data
            for section in ("initial", "surface")
            for key, data in draft.data[section].items()
        }

    def is_the_files(self, key: str) -> bool:
        """Whether a key of `initial` or `surface` still has the file's value."""
        return key in self._own and self._draft.given(key) is self._own[key]

    def exchange(self, old: str, new: str, field: Field) -> None:
        """Put one key of `initial` or `surface` in the place of another."""
        changes = {old: None, new: self._as_data(field, new)}
        self._draft.data = apply_overrides(self._draft.data, changes)

    def start_with_cloud(self, theta_l: Field, q_total: Field) -> None:
        """These take the place of θ and q in a run with clouds, unless the user has set either."""
        own = self.is_the_files("initial.theta") and self.is_the_files("initial.q")
        if own and self._draft.keys_of("clouds"):
            self.exchange("initial.theta", "initial.theta_l", theta_l)
            self.exchange("initial.q", "initial.q_total", q_total)

    def _as_data(self, node: Any, key: str) -> Any:
        """Each Field as a case file would give it, without the axes along which it is constant."""
        if isinstance(node, dict):
            return {
                name: self._as_data(value, f"{key}.{name}".lstrip("."))
                for name, value in node.items()
                if value is not None
            }
        if not isinstance(node, Field):
            return node
        self._draft.places[key] = f"{self._draft.name}, variable {node.name}"
        values, table = node.values, {}
        if node.time is not None and (values != values[:1]).any():
            table["time"] = node.time
        else:
            values = values[:1]
        if node.z is not None and (values != values[:, :1]).any():
            table["z"] = node.z
        else:
            values = values[:, :1]
        if not table:
            return short(values)[0, 0].item()
        table["values"] = values if len(table) == 2 else values.ravel()
        self._made[key] = node, table["values"]
        return table

    def fit(self) -> None:
        """Cut the tables that are still the file's to size, and hold their ends where need be."""
        draft = self._draft
        lid = draft.lid or draft.kept_height
        self._drop_nudging_above(lid)
        tables = dict(self._untouched())
        size = sum(_cut(table, draft.kept_height)["values"].size for table in tables.values())
        held: dict[str, list[str]] = {}
        for key, table in tables.items():
            crowded = size > 0.9 * MAX_CASE_VALUES and key.startswith("forcing.")
            table |= _cut(table, lid if crowded else draft.kept_height)
            table["values"] = short(table["values"])
            if "z" in table:
                table["z"] = short(table["z"])
            for reason in (*self._hold_in_time(table), *self._hold_in_height(key, table, lid)):
                held.setdefault(reason, []).append(self._made[key][0].name)
        draft.warnings += [
            f"{draft.files[-1]}, {', '.join(dict.fromkeys(names))}: {reason}."
            for reason, names in held.items()
        ]

    def _untouched(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for key, (field, values) in self._made.items():
            table = self._draft.given(key)
            if not isinstance(table, dict) or table.get("values") is not values:
                continue
            if all(table[axis] is getattr(field, axis) for axis in table.keys() & {"time", "z"}):
                yield key, table

    def _drop_nudging_above(self, lid: float) -> None:
        """Files nudge the stratosphere, which is no part of the column."""
        nudging = self._draft.given("forcing.nudging")
        for name in list(nudging) if isinstance(nudging, dict) else ():
            above = self._draft.given(f"forcing.nudging.{name}.above")
            if above is self._nudged_from.get(name, ...) and above >= lid:  # not set by the user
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


def short(values: np.ndarray) -> np.ndarray:
    """Without the false digits of single precision: 0.1, not 0.10000000149."""
    single = values.astype(np.float32)
    if values.size < 1e5 and (single == values).all():
        return single.astype(str).astype(float)
    return values
