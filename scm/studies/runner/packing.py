"""A study's work as bytes, with the plugins that it needs, and its running in another process."""

import functools
import pickle
import sys
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack, nullcontext
from typing import Any, NamedTuple

import cloudpickle

from scm.column import Closure
from scm.column.plugins import adopt
from scm.compiler.reach import Reach
from scm.errors import InputError, ModelWarning, RunError
from scm.studies.runner.failures import attempt
from scm.version import __version__

_registry_in_use = threading.Lock()  # on a cluster, two studies' plugins may share a name


class Reply(NamedTuple):
    results: list[Any]
    warnings: list[str]
    seconds: float


def pack(work: Callable[[Any], Any], plugins: Sequence[Closure]) -> bytes:
    """The plugins' modules go along, as a worker may not have them."""
    with ExitStack() as stack:
        for name in {name for one in plugins for name in Reach(one.function).homes}:
            if name in sys.modules and name not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(sys.modules[name])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        try:
            return pickle.dumps((__version__, cloudpickle.dumps((work, plugins))))
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(
                f"the study cannot be sent to other processes: {error}. "
                "Keep that object out of the closure, or use one worker."
            ) from None


@functools.lru_cache(maxsize=4)  # a plugin is then loaded once in each process
def _unpack(packed: bytes) -> tuple[Callable[[Any], Any], Sequence[Closure]]:
    version, contents = pickle.loads(packed)
    if version != __version__:
        raise RunError(f"it has ktheory-scm {__version__}, not {version}")
    return pickle.loads(contents)


def run_packed(packed: bytes, tasks: Sequence[Any]) -> Reply:
    work, plugins = _unpack(packed)
    turn = _registry_in_use if plugins else nullcontext()
    with turn, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModelWarning)
        adopt(plugins)
        began = time.perf_counter()
        results = [attempt(work, task) for task in tasks]
        ours = [str(one.message) for one in caught if issubclass(one.category, ModelWarning)]
        return Reply(results, list(dict.fromkeys(ours)), time.perf_counter() - began)
