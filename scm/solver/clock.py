"""Where steps end, the forcing there, and the records."""

from typing import Any

import numpy as np

from scm.column.frame import Frame
from scm.compiler.jit import inlined, kernel, summing_kernel
from scm.solver.arrays import Forcing, Records, Table


@inlined
def next_step(control: Any, records: Records) -> tuple[float, float]:
    """Its length and its end. It lands on the next stop, and leaves no sliver before that."""
    while records.stops[control.stop] <= control.time:
        control.stop += 1
    stop = records.stops[control.stop]
    step, remaining = min(control.step, control.max_step), stop - control.time
    if remaining <= step:
        return remaining, stop
    step = min(step, 0.5 * remaining)
    return step, control.time + step


@kernel
def set_time(frame: Frame, forcing: Forcing, time: float, lead: float) -> None:
    frame.layer.time, frame.layer.lead, frame.layer.recording = time, lead, 0.0
    for table in forcing:
        if len(table.rows):
            _interpolate(
                table, time % table.period if time > table.period else time, frame.profiles
            )


@inlined
def _interpolate(table: Table, time: float, profiles: np.ndarray) -> None:
    times, early, late = table.times, 0, len(table.times) - 1
    while late > early + 1:
        middle = (early + late) // 2
        early, late = (middle, late) if times[middle] < time else (early, middle)
    weight = (time - times[early]) / (times[late] - times[early])
    for item in range(len(table.rows)):
        now, before, after = profiles[table.rows[item]], table.values[early], table.values[late]
        for k in range(before.shape[1]):
            now[k] = before[item, k] + weight * (after[item, k] - before[item, k])


@inlined
def record_if_due(control: Any, frame: Frame, records: Records) -> bool:
    """Returns whether that was the last record."""
    if not frame.layer.recording:
        return False
    _copy(frame.state, records.state_rows, records.state, control.record)
    _copy(frame.fluxes, records.fluxes_rows, records.fluxes, control.record)
    _copy(frame.profiles, records.profiles_rows, records.profiles, control.record)
    for item in range(len(records.series_rows)):
        records.series[item, control.record] = _total(frame.profiles[records.series_rows[item]])
    control.record += 1
    return control.record == len(records.times)


@kernel
def _copy(source: np.ndarray, rows: np.ndarray, kept: np.ndarray, index: int) -> None:
    for item in range(len(rows)):
        values = source[rows[item]]
        for k in range(kept.shape[2]):
            kept[item, index, k] = values[k]


@summing_kernel
def _total(values: np.ndarray) -> float:
    total = 0.0
    for k in range(len(values)):
        total += values[k]
    return total
