"""What has been read from a case's files, so that the cases made from it need not read again."""

from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase
from typing import Any, TypeVar

Content = TypeVar("Content")
_Key = tuple[Callable[..., Any], tuple[str, ...], str]  # the reader, its files and its options


class Reads:
    def __init__(self, known: dict[_Key, Any] | None = None) -> None:
        self._known = known or {}

    def get(
        self, reader: Callable[..., Content], files: Any, *options: Any, **read: Any
    ) -> Content:
        """`reader(files, *options)`, which is called once. `files` is a path, or several.

        The result is shared between cases and sent to other processes. So it must be held in
        memory, be fit to pickle, and never be changed. Keyword arguments pass on what has been
        read from those files already, to derive more from it.
        """
        names = tuple(map(str, files if isinstance(files, list | tuple) else [files]))
        if (key := (reader, names, repr(options))) not in self._known:
            self._known[key] = reader(files, *options, **read)
        return self._known[key]

    def without(self, names: Iterable[str]) -> "Reads":
        """A copy that has forgotten the files with these names or patterns."""
        names = list(names)

        def is_named(file: str) -> bool:
            return any(file == name or fnmatchcase(file, name) for name in names)

        return Reads({k: v for k, v in self._known.items() if not any(map(is_named, k[1]))})
