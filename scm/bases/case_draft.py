"""A case on its way from its sources to validation."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from scm.bases.layer import Layer, single_value
from scm.bases.reads import Content, Reads
from scm.case.fields import Kind
from scm.case.overrides import apply_overrides, as_mapping
from scm.case.processes import read_processes
from scm.case.schema import Case
from scm.case.varying_keys import field_types
from scm.errors import some_of
from scm.parameters import ParameterError

# Profiles from soundings and DEPHY files are kept to this height in m, or to the lid if that is
# higher. They often reach 30 km, where θ is out of range and gaps are common.
KEPT_HEIGHT = 6000.0
# The share by which a case's surface pressure may differ from a file's without a warning.
PRESSURE_SLACK = 0.005
# The keys that bring each process into a run.
PROCESS_KEYS = {
    "moisture": (
        *("initial.q", "initial.relative_humidity", "forcing.q_advection", "forcing.nudging.q"),
        *("surface.wq", "surface.latent_heat_flux", "surface.q", "initial.q_total", "clouds"),
    ),
    "clouds": ("clouds",),
    "radiation": ("radiation",),
}


class Profiles(NamedTuple):
    """The keys of `initial` that a file gives, and what else it says about the case."""

    initial: dict[str, Any]
    moist: bool
    defaults: dict[str, Any]  # by dotted key


@dataclass(frozen=True)
class BaseFiles:
    """Data files that give a whole case, such as ERA5's or a mast's."""

    paths: tuple[Path, ...]
    options: dict[str, Any]  # `layout` and `max_gap`, as far as they stand beside `file`
    make: Callable[["BaseFiles", "CaseDraft"], None]  # gives a draft its keys; see `kinds`

    @property
    def name(self) -> str:
        return some_of(self.paths, 1)


@dataclass
class CaseDraft:
    """A base reads its files with `read`, and learns the user's wishes from `said`. It then calls
    `start_from`, and fills in what is still open with `given`, `value` and `set_default`.
    """

    name: str  # for messages
    data: Any  # the keys so far, nested as in a case file
    places: dict[str, str] = field(default_factory=dict)  # where each dotted key was written
    files: tuple[Path, ...] = ()
    layers: tuple[Layer, ...] = ()  # the user's keys
    reads: Reads = field(default_factory=Reads)
    asked: set[str] = field(default_factory=set)  # each key that was looked at; see `rerun`
    flagged: frozenset[str] = frozenset()  # the processes of --ignore
    ignored: set[str] = field(default_factory=set)  # those, and the ones under the key `ignored`
    left_out: set[str] = field(default_factory=set)  # the ignored ones that the case had
    # `initial.file` replaces all of `initial`. These two remember whether the case had humidity
    # before that, and its soil's temperature, which a sounding cannot give.
    was_humid: bool = False
    former_soil: Any = None
    warnings: list[str] = field(default_factory=list)
    chosen: str = ""  # what a base chose that its user should know
    tke_from_file: bool = False
    earlier_case: dict[str, Any] | None = None  # that of a run which this one continues
    earlier_soil_water: float | None = None  # at that run's end
    _users_keys: dict[str, Any] = field(default_factory=dict)

    def read(self, reader: Callable[..., Content], files: Any, *options: Any) -> Content:
        """`reader(files, *options)`, once for this case and all that are made from it."""
        return self.reads.get(reader, files, *options)

    def add_files(self, *paths: Path) -> None:
        """They are inputs of the case, which no output may replace."""
        self.files = tuple(dict.fromkeys((*self.files, *paths)))

    def gather_users_keys(self) -> None:
        """For a base to ask about, before it has given any keys of its own."""
        for layer in self.layers:
            self.places |= layer.places
            self._users_keys = layer.over(self._users_keys)
        self.data = self._users_keys
        self.ignored = self.listed_as_ignored() | self.flagged
        self.asked.add("ignored")

    def said(self, key: str) -> Any:
        """What the user gives for a dotted key, or None. A single value is checked, and in SI."""
        self.asked.add(key)
        given, kind = lookup(self._users_keys, key), kind_of(key)
        if given is None or not isinstance(kind, Kind) or kind.axes:
            return given
        try:
            return kind.read(single_value(given))
        except ValueError as error:
            raise ParameterError(key, str(error)) from None

    def start_from(self, keys: dict[str, Any]) -> None:
        """Take a base's keys, set the user's over them, and leave out the ignored processes."""
        self.data = keys
        for layer in self.layers:
            if layer.starts_anew():
                self._note_initial_state()
            self.places |= layer.places
            self.data = layer.over(self.data)
            if layer.checked or any(key.startswith("initial.tke") for key, _ in layer.entries()):
                self.tke_from_file = layer.checked
        self.ignored = self.listed_as_ignored() | self.flagged
        for process in sorted(self.ignored):
            self._leave_out(process)

    def listed_as_ignored(self) -> set[str]:
        try:
            return read_processes(self.data["ignored"]) if self.data.get("ignored") else set()
        except ValueError as error:
            raise ParameterError("ignored", str(error)) from None

    def _note_initial_state(self) -> None:
        self.was_humid |= bool(_keys_of("moisture", self.data))
        if (soil := lookup(self.data, "initial.soil_temperature")) is not None:
            self.former_soil = soil

    def _leave_out(self, process: str) -> None:
        """Remove its keys. Radiation that an override gives replaces the file's, and stays."""
        keys, flagged = _keys_of(process, self.data), process in self.flagged
        overrides = [key for layer in self.layers if layer.overrides for key in layer.keys]
        overridden = [key for key in keys if any(other.startswith(key) for other in overrides)]
        if not keys or (process == "radiation" and overridden):
            return
        self.data = apply_overrides(self.data, dict.fromkeys(keys))
        self.left_out.add(process)
        if told := overridden if flagged else keys:
            self.warnings.append(
                f"{', '.join(told)}: left out, since {process} is ignored. To use them, remove "
                f"`ignored`{' and --ignore' * flagged}."
            )

    def given(self, key: str) -> Any:
        """What stands at a dotted key, unchecked; None if nothing does."""
        self.asked.add(key)
        return lookup(self.data, key)

    def value(self, key: str) -> Any:
        """A key's value in SI units; None if it is absent or bad, which validation will report."""
        try:
            return None if (given := self.given(key)) is None else kind_of(key).read(given)
        except ValueError:
            return None

    def set_default(self, key: str, value: Any) -> None:
        """Give a dotted key a value unless it has one."""
        if self.given(key) is None:
            *parents, leaf = key.split(".")
            node = self.data
            for depth, parent in enumerate(parents, 1):
                node[parent] = as_mapping(node.get(parent), ".".join(parents[:depth]))
                node = node[parent]
            node[leaf] = value

    def keys_of(self, process: str) -> list[str]:
        """The keys that bring a process into this case."""
        self.asked.update(PROCESS_KEYS.get(process, ()))
        return _keys_of(process, self.data)

    @property
    def lid(self) -> float:
        """In m; 0 if the grid does not say."""
        return max([self.value("grid.top") or 0, *(self.value("grid.faces") or ())])

    @property
    def kept_height(self) -> float:
        return max(KEPT_HEIGHT, self.lid)


def _keys_of(process: str, data: Any) -> list[str]:
    return [key for key in PROCESS_KEYS.get(process, ()) if _is_set(lookup(data, key))]


def _is_set(value: Any) -> bool:
    return not (value is None or value is False or (isinstance(value, str) and value == "false"))


def kind_of(key: str) -> Any:
    kind: Any = Case
    for part in key.split("."):
        kind = field_types(kind)[part]
    return kind


def lookup(node: Any, key: str) -> Any:
    for part in key.split("."):
        node = node.get(part) if isinstance(node, dict) else getattr(node, part, None)
    return node
