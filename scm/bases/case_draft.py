"""A case on its way from its files to validation."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from scm.case.overrides import as_mapping
from scm.case.schema import Case
from scm.case.varying_keys import field_types

# Profiles from soundings and DEPHY files are kept to this height in m, or to the lid if that is
# higher. They often reach 30 km, where θ is out of range and gaps are common.
KEPT_HEIGHT = 6000.0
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


@dataclass
class CaseDraft:
    name: str  # for messages
    data: Any
    places: dict[str, str] = field(default_factory=dict)  # where each dotted key was written
    files: tuple[Path, ...] = ()
    ignored: set[str] = field(default_factory=set)  # processes that the user leaves out
    left_out: set[str] = field(default_factory=set)  # those that a file asks for in vain
    # From before `initial.file` took the place of its profiles: a sounding has no soil.
    was_humid: bool = False
    former_soil: Any = None
    warnings: list[str] = field(default_factory=list)
    tke_from_file: bool = False
    earlier_case: dict[str, Any] | None = None  # that of a run which this one continues
    earlier_soil_water: float | None = None  # at that run's end
    complete: Callable[["CaseDraft"], None] | None = None  # fills in what no override has set

    def given(self, key: str) -> Any:
        """What stands at a dotted key, unchecked; None if nothing does."""
        return lookup(self.data, key)

    def value(self, key: str) -> Any:
        """A key's value in SI units; None if it is absent or bad, which validation will report."""
        try:
            return kind_of(key).read(self.given(key))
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

    def note_initial_state(self) -> None:
        """Before other keys are set over these."""
        self.was_humid |= bool(self.keys_of("moisture"))
        if (soil := self.given("initial.soil_temperature")) is not None:
            self.former_soil = soil

    def keys_of(self, process: str) -> list[str]:
        return [key for key in PROCESS_KEYS.get(process, ()) if _is_set(self.given(key))]

    @property
    def lid(self) -> float:
        """In m; 0 if the grid does not say."""
        return max([self.value("grid.top") or 0, *(self.value("grid.faces") or ())])

    @property
    def kept_height(self) -> float:
        return max(KEPT_HEIGHT, self.lid)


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
