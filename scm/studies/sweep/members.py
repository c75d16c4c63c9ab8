"""The members of a sweep: a grid, a sample or a user's table of values for keys of a case."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from scm.bases.load import load_case
from scm.case import Case
from scm.case.overrides import is_within
from scm.errors import InputError
from scm.parameters import Parameter
from scm.studies.runner.options import whole_number
from scm.studies.sweep import keys as schema
from scm.studies.sweep.axis import (
    MAX_VALUES,
    Axis,
    as_list,
    grid_axis,
    label,
    listed_axis,
    sampled_axis,
)
from scm.studies.sweep.sensitivity import sobol_shares

# Says where the user wrote an option, or a key of `vary`, as "vary.KEY".
Place = Callable[[str], str]
MEMBER = "member"


class Design(StrEnum):
    GRID = "grid"
    HYPERCUBE = "latin_hypercube"
    SOBOL = "sobol"
    TABLE = "table"


@dataclass(frozen=True)
class Members:
    base: Case
    axes: tuple[Axis, ...]
    closures: tuple[str, ...]  # the names of those in use
    design: Design
    seed: int | None = None
    labels: tuple[str, ...] = ()  # a table's names for its rows
    files: tuple[Path, ...] = ()  # that it was read from

    @cached_property
    def sizes(self) -> dict[str, int]:
        """The dimensions that the members fill, the last one fastest."""
        if self.design != Design.GRID:
            return {MEMBER: len(self.axes[0].values)}
        return {axis.name: len(axis.values) for axis in self.axes}

    def __len__(self) -> int:
        return math.prod(self.sizes.values())

    @cached_property
    def keys(self) -> list[str]:
        """Each block before its parts, which it would otherwise replace."""
        return sorted((key for axis in self.axes for key in axis.keys), key=lambda k: k.count("."))

    def varies(self, *blocks: str) -> bool:
        return any(is_within(key, block) for key in self.keys for block in blocks)

    def overrides(self, index: int) -> dict[str, Any]:
        found = dict.fromkeys(self.keys)
        for axis in reversed(self.axes):
            position = index
            if self.design == Design.GRID:
                index, position = divmod(index, len(axis.values))
            for key in axis.keys:
                found[key] = axis.value(position)
        return found

    def case(self, index: int) -> Case:
        return load_case(self.base, self.overrides(index))

    def describe(self, index: int) -> str:
        values = self.overrides(index)
        return ", ".join(f"{axis.name}={label(values[axis.name], 6)}" for axis in self.axes)

    def valid_cases(self) -> Iterator[Case]:
        """Those that pass the checks. Raises the first one's InputError if none does."""
        first_error, found = None, False
        for index in range(len(self)):
            try:
                yield self.case(index)
                found = True
            except InputError as error:
                first_error = first_error or error
        if not found:
            raise InputError(f"no member can run. With {self.describe(0)}:\n{first_error}")


@contextmanager
def located(place: str) -> Iterator[None]:
    """Say where the input was that an InputError is about."""
    try:
        yield
    except InputError as error:
        file, comma, _ = place.partition(", column ")  # a table's own errors name their place
        told = comma and str(error).startswith(f"{file}, ")
        raise InputError(str(error) if told else f"{place}: {error}") from None


def read_members(base: Case, options: Mapping[str, Any], place: Place) -> Members:
    """From the options `vary`, `samples`, `sobol`, `seed` and `members`."""
    design = _design(options, place)
    if design == Design.TABLE:
        return _read_table(base, options["members"], place("members"))
    vary = options.get("vary")
    if not isinstance(vary, Mapping) or not vary:
        raise InputError(
            f"{place('vary')}: give at least one key with its values, such as "
            "forcing.geostrophic_u with 4,8,12."
        )
    seed, shares = (None, {}) if design == Design.GRID else _draw(design, options, place)

    def axis(entry: str, keys: tuple[str, ...], parameter: Parameter) -> Axis:
        if design == Design.GRID:
            return grid_axis(keys, parameter, vary[entry])
        return sampled_axis(keys, parameter, vary[entry], shares[entry])

    axes, closures = _read_axes(base, vary, axis, lambda entry: place(f"vary.{entry}"))
    if design == Design.GRID:
        with located(place("vary")):
            _check_count(math.prod(len(axis.values) for axis in axes), "values, or draw a sample")
    return Members(base, axes, closures, design, seed)


def _design(options: Mapping[str, Any], place: Place) -> Design:
    designs = {"samples": Design.HYPERCUBE, "sobol": Design.SOBOL, "members": Design.TABLE}
    given = [option for option in designs if options.get(option) is not None]
    if given == ["members"] and options.get("vary"):
        given.append("vary")
    if len(given) > 1:
        raise InputError(
            f"{place(given[0])} and {place(given[1])} both give the members. Keep one."
        )
    design = designs[given[0]] if given else Design.GRID
    if options.get("seed") is not None and design in (Design.GRID, Design.TABLE):
        raise InputError(f"{place('seed')}: a {design} is not random. Give samples, or no seed.")
    return design


def _draw(
    design: Design, options: Mapping[str, Any], place: Place
) -> tuple[int, dict[str, np.ndarray]]:
    """The seed, and each member's place in the range of each entry of `vary`, from 0 to 1."""
    vary, seed = options["vary"], options.get("seed")
    with located(place("seed")):
        seed = whole_number(0 if seed is None else seed, "the seed", 0, 2**31 - 1)
    if design == Design.SOBOL:
        with located(place("sobol")):
            groups = whole_number(options["sobol"], "the number of groups", 8, MAX_VALUES)
            _check_count(groups * (len(vary) + 2), "groups or keys")
            return seed, dict(zip(vary, sobol_shares(groups, len(vary), seed), strict=True))
    with located(place("samples")):
        count = whole_number(options["samples"], "the number of samples", 1, MAX_VALUES)
    # One member in each equal slice. Importing SciPy's sampler would take a second.
    random = np.random.default_rng(seed)
    return seed, {key: (random.permutation(count) + random.random(count)) / count for key in vary}


def _check_count(count: int, fewer: str) -> None:
    if count > MAX_VALUES:
        raise InputError(f"{count} members pass the limit of {MAX_VALUES}. Give fewer {fewer}.")


def _read_table(base: Case, source: Any, place: str) -> Members:
    from scm.studies.sweep.member_table import read_own_table  # loads xarray

    with located(place):
        columns, labels, files = read_own_table(source)
    name = f"{files[0]}," if files else place

    def axis(entry: str, keys: tuple[str, ...], parameter: Parameter) -> Axis:
        return listed_axis(keys, parameter, columns[entry](parameter))

    axes, closures = _read_axes(base, columns, axis, lambda entry: f"{name} column '{entry}'")
    return Members(base, axes, closures, Design.TABLE, None, labels, files)


def _read_axes(
    base: Case,
    given: Mapping[str, Any],
    make: Callable[[str, tuple[str, ...], Parameter], Axis],
    place: Place,
) -> tuple[tuple[Axis, ...], tuple[str, ...]]:
    """An axis for each entry, which is a key or several joined by "+"; and the closures in use."""
    linked = {entry: tuple(key.strip() for key in str(entry).split("+")) for entry in given}
    chosen: dict[str, tuple[str, ...]] = {
        schema.CLOSURE: (base.closure.name,),
        schema.SIMILARITY: (base.surface.similarity.name,),
    }
    for (entry, keys), head in itertools.product(linked.items(), list(chosen)):
        if {head, f"{head}.name"} & set(keys):
            with located(place(entry)):
                chosen[head] = _names(head, given[entry])
    axes: list[Axis] = []
    seen: list[str] = []
    for entry, keys in linked.items():
        with located(place(entry)):
            seen += keys
            if len(set(seen)) < len(seen):
                raise InputError("a key is varied twice. Keep one.")
            parameter, *others = (schema.parameter_of(key, chosen) for key in keys)
            if any(other.units != parameter.units for other in others):
                raise InputError("keys that share their values must share their unit. Part them.")
            axes.append(make(entry, keys, parameter))
    return tuple(axes), chosen[schema.CLOSURE]


def _names(head: str, given: Any) -> tuple[str, ...]:
    values = given(Parameter(numeric=False)) if callable(given) else as_list(given)
    names = [str(one.get("name") if isinstance(one, Mapping) else one) for one in values]
    for name in names:
        schema.check_choice(head, name)
    return tuple(dict.fromkeys(names))
