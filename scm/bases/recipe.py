"""All that a case is made from: its sources, and the user's keys."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from scm.bases.case_draft import BaseFiles
from scm.bases.layer import Layer, plain_dicts
from scm.bases.reads import Reads
from scm.case.processes import read_processes
from scm.errors import InputError


@dataclass(frozen=True)
class Recipe:
    """`sources.read_recipe` gives one, and `load.make_case` makes its Case."""

    name: str  # for messages
    layers: tuple[Layer, ...] = ()  # each is set over those before it
    base: BaseFiles | None = None  # data files, whose keys lie under all the layers
    files: tuple[Path, ...] = ()  # of the layers and the base
    ignore: frozenset[str] = frozenset()  # the processes of --ignore
    warnings: tuple[str, ...] = ()  # about the sources
    stored: str | None = None  # if the first layer is a run's case, that run's own recipe as text
    stored_plugin: tuple[str, dict[str, str]] | None = None  # that run's closure, and its record
    reads: Reads = field(default_factory=Reads)
    # These three are known once a case has been made.
    asked: frozenset[str] = frozenset()  # the keys that decided what was taken from the files
    chosen: str = ""  # what a base chose that its user should know, for a summary
    warned: frozenset[str] = frozenset()  # what the user has been told already

    def under(self, layer: Layer) -> "Recipe":
        """With one more layer. A file that it names is read anew, since it may have changed."""
        reads = self.reads.without(layer.file_names())
        return replace(self, layers=(*self.layers, layer), reads=reads)

    def changed(
        self, overrides: Mapping[str, Any] | None, ignore: str | Iterable[str] = ()
    ) -> "Recipe":
        """With the arguments of `load_case` that have these names."""
        if overrides is not None and not isinstance(overrides, Mapping):
            raise InputError("give the overrides as a dict, such as {'grid.levels': 128}.")
        keys = {str(key): plain_dicts(value) for key, value in (overrides or {}).items()}
        recipe = self.under(Layer(keys, overrides=True)) if keys else self
        if not ignore and "ignored" not in keys:
            return recipe
        try:
            flagged = frozenset(read_processes(ignore) if ignore else ())
        except ValueError as error:
            raise InputError(f"--ignore: {error}") from None
        return replace(recipe, ignore=flagged if "ignored" in keys else flagged | self.ignore)

    @property
    def overridden(self) -> list[str]:
        return [key for layer in self.layers if layer.overrides for key in layer.keys]
