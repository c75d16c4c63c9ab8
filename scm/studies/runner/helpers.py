"""What takes tasks off the process that plans a study: another process, or a cluster.

Threads would queue for the interpreter's lock, as a fifth of a run's time is Python's.
`multiprocessing` must either fork, which is unsafe in a notebook, or import the user's script.
So the processes are loky's.
"""

import logging
import os
import time
import uuid
from collections.abc import Sequence
from typing import Any, Protocol

import loky

from scm.errors import InputError, RunError
from scm.studies import worker
from scm.studies.runner.packing import Reply, run_packed

log = logging.getLogger("scm")
_CONNECT_SECONDS = 10
_SECONDS_BETWEEN_COUNTS = 2.0


class Helper(Protocol):
    def slots(self) -> int:
        """How many tasks it runs at once."""

    def submit(self, tasks: Sequence[Any]) -> Any:
        """A future of their Reply."""

    def close(self) -> None: ...


class Process:
    def __init__(self, packed: bytes) -> None:
        self._pool = loky.ProcessPoolExecutor(
            1,
            initializer=worker.settle,
            initargs=(os.getpid(), packed),
            # loky would take the libraries and the compiler for a leak, and restart the process.
            env={"OPENBLAS_NUM_THREADS": "1", "LOKY_MAX_MEMORY_LEAK_SIZE": "1e12"},
        )

    def slots(self) -> int:
        return 1

    def submit(self, tasks: Sequence[Any]) -> Any:
        return self._pool.submit(_run_there, tasks)

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)


def _run_there(tasks: Sequence[Any]) -> Reply:
    return run_packed(worker.sent[0], tasks)


def loss_of_process(error: BaseException) -> str:
    killed = isinstance(error, loky.process_executor.TerminatedWorkerError)
    return f"a worker was lost ({'it was killed' if killed else error}). The rest do its share."


class Cluster:
    """Dask itself repeats the tasks of a worker that dies."""

    def __init__(self, address: str, packed: bytes) -> None:
        self._client = _connect(address)
        # A task, and not scattered data, which would be lost with the worker that held it.
        self._packed = self._client.submit(bytes, packed, key=f"study-{uuid.uuid4().hex}")
        self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        if not self._threads:
            log.info("The scheduler has no workers yet; waiting for one.")

    def slots(self) -> int:
        if time.monotonic() - self._counted > _SECONDS_BETWEEN_COUNTS:  # workers come and go
            self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        return max(self._threads, 1)

    def submit(self, tasks: Sequence[Any]) -> Any:
        return self._client.submit(run_packed, self._packed, tasks, pure=False)

    def close(self) -> None:
        self._client.close()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask. Install it with: pip install 'ktheory-scm[dask]'"
        ) from None
    if not isinstance(address, str) or not address.strip():  # Dask would start a cluster itself
        raise InputError("give the scheduler's address as text, such as tcp://HOST:8786.")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}). Check that it is running, "
            "and give its address as tcp://HOST:PORT."
        ) from None


def loss_of_cluster(error: BaseException) -> RunError:
    return RunError(
        f"the cluster could not go on: {type(error).__name__}: {error}. Check that it is "
        "running, and that its workers have the same Python, Numba and ktheory-scm as this "
        "machine and all that a plugin imports. Then run the study again."
    )
