"""The folder in which machine code is kept from run to run, with one file for each function."""

import functools
import hashlib
import os
import platform
import shutil
import sys
import tempfile
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import binding

from scm.compiler import numba_internals

_PACKAGE = Path(__file__).parents[1]
# Kernels import nothing from these, so an edit there need not cost a compilation.
_NOT_COMPILED = {
    *("bases", "case", "cli", "inputs", "output", "plots", "problem", "quantities"),
    *("studies", "towers", "turbulence", "diagnosis.py"),
    *("__init__.py", "errors.py", "files.py", "model.py", "netcdf_files.py", "provenance.py"),
}
_CODE_SETTINGS = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "BOUNDSCHECK", "OPT")
_UNUSED_SECONDS = 30 * 86400
_CHECKSUM_BYTES = 32


@functools.cache
def is_watched(source: str | Path) -> bool:
    """Whether an edit of that file gives the cache a new folder."""
    path = Path(source)
    return (
        path.is_relative_to(_PACKAGE) and path.relative_to(_PACKAGE).parts[0] not in _NOT_COMPILED
    )


def _source_fingerprint() -> str:
    """A hash of the package's source. Numba alone misses edits to a callee in another file."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {np.__version__}".encode())
    for path in sorted(filter(is_watched, _PACKAGE.rglob("*.py"))):
        with suppress(OSError):  # editors leave dangling links as lock files
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


# Taken at import: a file edited later must not lend its name to the code already loaded.
_FINGERPRINT = _source_fingerprint()


def _key() -> str:
    """The source and the CPU: a cluster's unlike nodes share one home folder."""
    target = [platform.machine(), binding.get_host_cpu_name()]
    with suppress(RuntimeError):  # LLVM cannot list them for every CPU
        target.append(binding.get_host_cpu_features().flatten())
    target += [os.environ.get(f"NUMBA_{name}") for name in _CODE_SETTINGS]
    key = f"{_FINGERPRINT} {target} {numba_internals.DIRECT_CALLS}"
    return hashlib.sha256(key.encode()).hexdigest()[:16]


@functools.cache
def folder() -> Path | None:
    """The folder for this source's machine code on this CPU, or None if it cannot be written."""
    try:
        chosen = os.environ.get("SCM_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
        home = chosen or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        own = Path(home) / "ktheory-scm" / _key()
        own.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=own).close()
        os.utime(own)
    except (OSError, RuntimeError):
        return None
    with suppress(OSError):
        for other in filter(_is_unused, own.parent.glob("[0-9a-f]" * 16)):
            shutil.rmtree(other, ignore_errors=True)
    return own


def _is_unused(path: Path) -> bool:
    return time.time() - path.stat().st_mtime > _UNUSED_SECONDS


def file_for(function: Callable[..., Any], form: str) -> Path | None:
    """Where a function is kept, or None if it cannot be. `form` says how it is compiled."""
    code = function.__code__
    if function.__closure__ or not is_watched(code.co_filename) or not (home := folder()):
        return None
    rest = f"{function.__module__} {function.__qualname__} {code.co_firstlineno} {form}"
    return home / f"{function.__name__[:80]}_{hashlib.sha256(rest.encode()).hexdigest()[:24]}.code"


def lacks(word: str) -> bool:
    """Whether there is a cache, and nothing in it has this word in its name."""
    home = None if numba.config.DISABLE_JIT else folder()
    return home is not None and not any(home.glob(f"*_{word}_*"))


def read(file: Path) -> bytes | None:
    """None if it is damaged: such code would load without complaint, then compute nonsense."""
    data = file.read_bytes()
    with suppress(OSError):
        os.utime(file)
    checksum, code = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
    return code if checksum == hashlib.sha256(code).digest() else None


def write(file: Path, code: bytes) -> None:
    """Whole or not at all, since other processes may be reading."""
    unfinished = file.with_name(uuid.uuid4().hex)
    try:
        unfinished.write_bytes(hashlib.sha256(code).digest() + code)
        unfinished.replace(file)
    finally:
        unfinished.unlink(missing_ok=True)
    for old in filter(_is_unused, file.parent.iterdir()):  # each edit of a plugin leaves one
        old.unlink()
