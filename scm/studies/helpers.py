"""Starting a sweep's helper processes. Imports little, so that one can start before the rest."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_SERVE = "from scm.studies.sweep.helper import serve; serve()"
_spare: list["Helper"] = []


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Helper(subprocess.Popen[bytes]):
    """A fresh Python with this one's search path. Leaving its `with` block ends it."""

    def __init__(self) -> None:
        self.search_path = list(sys.path)
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        path = os.pathsep.join(str(folder) or os.curdir for folder in self.search_path)
        try:
            super().__init__(
                [sys.executable, "-P", "-c", _SERVE],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is for this process to handle
            )
        except OSError:
            self._errors.close()
            raise

    def last_words(self) -> str:
        """The last line of its errors, once it has had a moment to end."""
        with suppress(subprocess.TimeoutExpired):
            self.wait(timeout=2)
        self._errors.seek(0)
        return self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]

    def __exit__(self, *exception: Any) -> None:
        self.kill()
        with self._errors, suppress(OSError):  # a request may be stuck in the pipe
            super().__exit__(*exception)


def take_helper() -> Helper:
    """The spare one, unless a plugin has changed the search path since it started."""
    return _spare.pop() if _spare and _spare[-1].search_path == sys.path else Helper()


@contextmanager
def spare_helper() -> Iterator[None]:
    """Start a helper now, to load its libraries while this process loads its own."""
    with suppress(OSError):  # the sweep will try again, and say why it failed
        _spare.append(Helper())
    try:
        yield
    finally:
        while _spare:
            with _spare.pop():
                pass
