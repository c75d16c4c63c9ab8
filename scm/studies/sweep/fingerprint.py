"""A hash of everything that decides a sweep's numbers, so that a resumed one mixes in no other."""

import hashlib
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from scm.case.text import case_yaml
from scm.compiler.reach import Reach
from scm.studies.sweep.axis import label
from scm.studies.sweep.job import Job
from scm.version import __version__


def _package_hash() -> str:
    digest, package = hashlib.sha256(), Path(__file__).parents[2]
    for path in sorted(package.rglob("*.py")):
        if path.relative_to(package).parts[0] not in ("cli", "plots"):
            with suppress(OSError):
                digest.update(path.read_bytes())
    return digest.hexdigest()


_PACKAGE_HASH = _package_hash()  # at import: of the code that runs, whatever is edited later


def fingerprint(job: Job) -> str:
    members, layout = job.members, job.layout
    parts: list[Any] = [_PACKAGE_HASH, __version__, case_yaml(members.base), members.sizes]
    # Which parameters were written out decides what a change of `closure.name` carries over.
    parts += [members.base.closure.given, members.base.surface.similarity.given]
    parts += [layout.dims, layout.dtype, layout.times, job.step_limit, pickle.dumps(job.scorer)]
    for axis in members.axes:
        parts += [axis.keys, axis.values if axis.numeric else label(axis.values)]
    for plugin in job.plugins:
        parts += [plugin.name, plugin.implicitness, plugin.regimes, plugin.own]
        parts += [Reach(plugin.function).key, plugin.function.__defaults__]
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
        digest.update(b"\0")
    return digest.hexdigest()
