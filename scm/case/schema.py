"""A whole case: its keys, checked together."""

import os
from pathlib import Path
from typing import Any, Self

from pydantic import PrivateAttr, model_validator

from scm.case import checks
from scm.case.components import fill_components
from scm.case.keys import CaseKeys
from scm.case.text import printed_yaml, short_yaml
from scm.files import check_destination, write_text


class _PlainHelp(type(CaseKeys)):  # type: ignore[misc]
    def __dir__(cls) -> list[str]:
        """Keeps 400 lines on pydantic's methods out of `help(Case)`."""
        return ["files", "humid", "to_yaml"]


class Case(CaseKeys, metaclass=_PlainHelp):
    """Everything that defines a run: checked, in SI units, and immutable.

    Make one with `scm.load_case`, and run it with `scm.run`. Its attributes are the keys of a case
    file, as in `case.grid.levels`, with every default filled in and every file read. It prints as
    the YAML of the keys that differ from their defaults, with long tables abridged; `to_yaml`
    gives them whole. To change a key, pass the case to `scm.load_case` again.

    Examples:
        >>> import scm
        >>> case = scm.load_case("gabls1")
        >>> case.grid.levels, case.duration
        (64, 32400.0)
        >>> finer = scm.load_case(case, {"grid.levels": 128})
        >>> "levels: 128" in finer.to_yaml()
        True
    """

    _files: tuple[Path, ...] = PrivateAttr(())
    _recipe: Any = PrivateAttr(None)  # a `bases.recipe.Recipe`, if it is more than its own keys

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that it was read from."""
        return self._files

    def to_yaml(self, path: str | os.PathLike[str] | None = None) -> str:
        """The text of a case file that loads as this case, and needs no other file.

        Args:
            path: Where to save it, if anywhere. A file of your own there is moved aside.
        """
        text = short_yaml(self)
        if path is not None:
            check_destination(Path(path))
            write_text(Path(path), text)
        return text

    def __repr__(self) -> str:
        return printed_yaml(self).rstrip("\n")

    def __str__(self) -> str:
        return repr(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    @classmethod
    def model_json_schema(cls, *arguments: Any, **options: Any) -> dict[str, Any]:
        """The schema of case files, in which `base` and `file` may stand in for required keys."""
        schema = super().model_json_schema(*arguments, **options)
        for section in schema["$defs"].values():
            section.pop("required", None)
        needed = [
            {"required": ["base"]},
            {"required": ["continue_from"]},
            {"required": schema.pop("required")},
        ]
        return schema | {"description": "A case file of ktheory-scm.", "anyOf": needed}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and vars(self) == vars(other)

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        fill_components(self)
        checks.check_case(self)
        return self
