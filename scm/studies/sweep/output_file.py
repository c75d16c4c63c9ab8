"""From the journal to one CF NetCDF file, a few megabytes at a time."""

import math
import os
import zlib
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from scm.case.text import case_yaml
from scm.files import atomic_path, part_path
from scm.netcdf_files import netcdf_file
from scm.output.variables import COORDINATES, Variable, global_attributes
from scm.studies.runner.journal import Journal
from scm.studies.sweep.axis import Axis
from scm.studies.sweep.job import Job, Status
from scm.studies.sweep.kept_variables import MISSING_FLAG
from scm.studies.sweep.members import MEMBER, Design
from scm.studies.sweep.sensitivity import CONFIDENCE, sobol_indices
from scm.studies.sweep.summary import Summary, summarise

_BYTES_AT_ONCE = 4_000_000
_STATUS = Variable((), "", "outcome of the member's run", flags=Status)
_UTF8 = {"_Encoding": "utf-8"}
_MESSAGE = {"long_name": "why the member failed, or its warnings"} | _UTF8
_COUNTER = COORDINATES["z"] | {
    "long_name": "number from the ground",
    "standard_name": "model_level_number",
    "units": "1",
}
_UDUNITS = {"deg": "degree"}


def unfinished_path(path: Path) -> Path:
    """Always the same, so that a sweep that resumes replaces what a killed one left."""
    return part_path(path, f"{zlib.crc32(os.fsencode(path.name)):08x}")


def write_sweep(path: Path, job: Job, journal: Journal) -> Summary:
    """Call it once the workers have ended: on Windows, one would inherit and lock the open file."""
    with atomic_path(path, unfinished_path(path)) as temporary, _created(temporary) as file:
        _write_coordinates(file, job)
        _declare_results(file, job)
        for numbers, members in _batches(job, job.layout.dtype.itemsize):
            records = np.frombuffer(journal.records(numbers), job.layout.dtype)
            _write_members(file, job, members, {name: records[name] for name in job.layout.dims})
        summary = summarise(job.members, journal.notes(range(job.block_count)))
        _write_outcomes(file, job, journal, summary.longest_message)
        if job.members.design == Design.SOBOL:
            summary = _write_indices(file, job, summary)
        file.setncatts(_attributes(job, summary))
    return summary


def _created(path: Path) -> Any:
    path.unlink(missing_ok=True)  # another program may hold a leftover open
    file = netcdf_file(path, "w")
    file.set_fill_off()
    return file


def _batches(job: Job, member_bytes: int) -> Iterator[tuple[range, range]]:
    """The numbers of as many blocks as are written at once, and their members."""
    at_once = max(1, _BYTES_AT_ONCE // (job.block_size * member_bytes))
    for start in range(0, job.block_count, at_once):
        numbers = range(job.block_count)[start : start + at_once]
        yield numbers, range(job.span(start).start, job.span(numbers[-1]).stop)


def _attributes(job: Job, summary: Summary) -> dict[str, Any]:
    members = job.members
    attrs = global_attributes("sweep", members.base.name) | {
        "case": case_yaml(members.base),
        "varied": " ".join(axis.name for axis in members.axes),
        "design": str(members.design),
    }
    optional = {
        "closure_label": "\n".join(job.closure_labels),
        "reference": job.scorer and job.scorer.reference.name,
        "references": job.scorer and job.scorer.reference.credit,
        "ignored": members.base.ignored,
        "failures": "\n".join(summary.failures),
        "warnings": "\n".join(summary.warnings),
    }
    for key in sorted({key for plugin in job.plugins for key in plugin.attributes}):
        optional[key] = "\n".join(dict.fromkeys(one.attributes.get(key, "") for one in job.plugins))
    attrs |= {key: value for key, value in optional.items() if value}
    return attrs if members.seed is None else attrs | {"seed": np.int32(members.seed)}


def _write_coordinate(file: Any, name: str, dim: str, values: np.ndarray, attrs: Any) -> None:
    dims = [dim]
    if values.dtype == object:  # CF wants labels as characters
        encoded = np.array([word.encode(errors="replace") for word in values])
        dims.append(f"{name.replace('.', '_')}_character")
        file.createDimension(dims[-1], encoded.itemsize)
        values, attrs = _characters(encoded), attrs | _UTF8
    variable = file.createVariable(name, values.dtype, dims)
    variable[:] = values
    variable.setncatts(attrs)


def _write_coordinates(file: Any, job: Job) -> None:
    members, layout, write = job.members, job.layout, partial(_write_coordinate, file)
    for dim, size in (members.sizes | layout.sizes).items():
        file.createDimension(dim, size)
    if members.design != Design.GRID:
        attrs = {"long_name": "member of the sample", "standard_name": "realization", "units": "1"}
        write(MEMBER, MEMBER, np.arange(len(members), dtype=np.int32), attrs)
    if members.labels:
        write("label", MEMBER, np.array(members.labels, object), {"long_name": "member's name"})
    for axis in members.axes:
        dim = axis.name if members.design == Design.GRID else MEMBER
        write(axis.name, dim, axis.coordinate(), _axis_attributes(axis))
    if layout.times is not None:
        since = {"units": f"seconds since {members.base.start.isoformat(' ')}"}
        calendar = {"calendar": "proleptic_gregorian"}
        dated = COORDINATES["time"] | since | calendar
        # Members that start at different times share no dates.
        attrs = COORDINATES["elapsed"] if members.varies("start") else dated
        write("time", "time", layout.times, attrs)
        write("elapsed", "time", layout.times, COORDINATES["elapsed"])
    for name, values in layout.axes.items():
        if values is None:
            counter, sense = layout.counters[name], {"positive": layout.attrs(name)["positive"]}
            numbers = np.arange(layout.sizes[counter], dtype=np.int32)
            write(counter, counter, numbers, _COUNTER | sense)
        else:
            write(name, name, values, layout.attrs(name))


def _characters(texts: np.ndarray) -> np.ndarray:
    return texts.view("S1").reshape(len(texts), -1)


def _axis_attributes(axis: Axis) -> dict[str, Any]:
    attrs: dict[str, Any] = {"long_name": axis.parameter.meaning or axis.name}
    if axis.numeric:
        attrs["units"] = _UDUNITS.get(axis.parameter.units, axis.parameter.units)
    if axis.ends:
        attrs["sampled_range"] = np.array(axis.ends)
    if axis.log:
        attrs["spacing"] = "log"
    if len(axis.keys) > 1:
        attrs["comment"] = f"Also the value of {', '.join(axis.keys[1:])}"
    return attrs


def _declare(
    file: Any, job: Job, name: str, dtype: Any, dims: tuple[str, ...], attrs: Any, fill: Any = None
) -> None:
    members = job.members
    variable = file.createVariable(name, dtype, (*members.sizes, *dims), fill_value=fill)
    variable.setncatts(attrs)
    variable.set_auto_maskandscale(False)
    variable.set_auto_chartostring(False)
    labels = [] if members.design == Design.GRID else [axis.name for axis in members.axes]
    labels += ["label"] if members.labels else []
    own = [key for key in ("elapsed", *job.layout.counters) if key in file.variables]
    fitting = [key for key in own if set(file[key].dimensions) <= set(variable.dimensions)]
    if name not in own and (labels or fitting):
        variable.coordinates = " ".join(labels + fitting)


def _declare_results(file: Any, job: Job) -> None:
    layout = job.layout
    for name in sorted(layout.dims, key=lambda name: name in layout.variables):
        dims, dtype = layout.dims[name], layout.dtype[name].base
        attrs = layout.attrs(name)
        attrs.pop("axis", None)  # the counter of the levels has it
        if name in layout.variables and "time" in {*layout.variables[name].dims} - {*dims}:
            attrs["long_name"] += " at the end of the run"
        _declare(file, job, name, dtype, dims, attrs, np.nan if dtype.kind == "f" else MISSING_FLAG)


def _write_outcomes(file: Any, job: Job, journal: Journal, longest_message: int) -> None:
    _declare(file, job, "status", "i1", (), _STATUS.attrs)
    # Characters, since xarray would read all of a string variable on opening the file.
    file.createDimension("character", longest_message)
    _declare(file, job, "message", "S1", ("character",), _MESSAGE)
    for numbers, members in _batches(job, 1 + longest_message):
        status = np.zeros(len(members), np.int8)
        messages = np.zeros(len(members), f"S{longest_message}")
        for index, outcome, message in journal.notes(numbers):
            status[index - members.start] = outcome
            messages[index - members.start] = message.encode(errors="replace")
        _write_members(file, job, members, {"status": status, "message": _characters(messages)})


def _write_indices(file: Any, job: Job, summary: Summary) -> Summary:
    keys, dims = [axis.name for axis in job.members.axes], job.layout.dims
    last = {name: file[name][:, -1] if dims[name] else file[name][:] for name in job.layout.bulk}
    indices = sobol_indices(last, len(keys), summary.failed > 0)
    for dim, names, meaning in (
        ("quantity", indices.quantities, "output variable, at the last time kept"),
        ("key", keys, "varied key"),
    ):
        file.createDimension(dim, len(names))
        _write_coordinate(file, dim, dim, np.array(names, object), {"long_name": meaning})
    interval = f"end of the {100 * CONFIDENCE:g} % confidence interval of the "
    ends = {"": "", "_low": f"lower {interval}", "_high": f"upper {interval}"}
    orders = {"first": "first-order Sobol index", "total": "total Sobol index"}
    for (row, end), (column, order) in product(enumerate(ends), enumerate(orders)):
        name = f"sobol_{order}{end}"
        variable = file.createVariable(name, "f8", ("quantity", "key"), fill_value=np.nan)
        variable.setncatts({"long_name": ends[end] + orders[order], "units": "1"})
        variable[:] = indices.values[:, row, column]
    whole = {"long_name": "number of groups in which every member has a value", "units": "1"}
    _write_coordinate(file, "sobol_groups", "quantity", indices.groups, whole)
    return summary._replace(warnings=summary.warnings + indices.warnings, indices=indices)


def _write_members(file: Any, job: Job, members: range, columns: Mapping[str, np.ndarray]) -> None:
    row = 0
    for box in _boxes(members.start, members.stop, tuple(job.members.sizes.values())):
        shape = tuple(side.stop - side.start for side in box)
        rows = slice(row, row := row + math.prod(shape))
        for name, column in columns.items():
            file[name][box] = column[rows].reshape(shape + column.shape[1:])


def _boxes(start: int, stop: int, shape: tuple[int, ...]) -> Iterator[tuple[slice, ...]]:
    """Rectangular parts of an array that cover its flat indices from start to stop, in order."""
    while start < stop:
        corner = [int(index) for index in np.unravel_index(start, shape)]
        strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
        # The outermost axis along which at least one whole slice starts here and fits.
        axis = next(k for k, n in enumerate(strides) if start % n == 0 and n <= stop - start)
        length = min(shape[axis] - corner[axis], (stop - start) // strides[axis])
        sides = [1] * axis + [length, *shape[axis + 1 :]]
        yield tuple(slice(low, low + side) for low, side in zip(corner, sides, strict=True))
        start += length * strides[axis]
