"""Standard output and standard error, as a command uses them."""

import errno
import io
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

from scm.errors import ModelWarning

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)  # Windows reports it as the second


class _LastingStream:
    """Discards its text once the reader has left, as `| head` does, so that files get written."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream = stream or io.StringIO()  # None if it was closed from the start
        if hasattr(stream, "reconfigure"):
            # Windows would write to a file or a pipe in its own code page, which has no θ.
            encoding = None if os.environ.get("PYTHONIOENCODING") else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._unless_unread():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._unless_unread():
            self._stream.flush()

    @contextmanager
    def _unless_unread(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno not in _CLOSED_PIPE:
                raise
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())


@contextmanager
def lasting_streams() -> Iterator[None]:
    output: Any = _LastingStream(sys.stdout)
    errors: Any = _LastingStream(sys.stderr)
    with redirect_stdout(output), redirect_stderr(errors):
        try:
            yield
        finally:
            output.flush()


@contextmanager
def plain_messages() -> Iterator[None]:
    """Show the package's warnings and notices as plain lines on standard error."""
    log, handler = logging.getLogger("scm"), logging.StreamHandler(sys.stderr)
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    usual, shown = warnings.showwarning, set()

    def show(message: Any, category: type[Warning], *rest: Any, **more: Any) -> None:
        if not issubclass(category, ModelWarning):
            usual(message, category, *rest, **more)
        elif str(message) not in shown:
            shown.add(str(message))
            print(f"warning: {message}", file=sys.stderr)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", ModelWarning)
            warnings.showwarning = show
            yield
    finally:
        log.removeHandler(handler)
