"""Running blocks on this machine's cores: in this process, and in helper processes.

Threads alone would queue for the interpreter's lock. `multiprocessing` must either fork, which is
unsafe in a notebook and impossible on Windows, or import the user's script again. This process
works from the first moment, so a small sweep is over before any helper has started.
"""

import pickle
import queue
import threading
import warnings
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, suppress
from typing import Any

from scm.errors import ModelWarning
from scm.studies.helpers import Helper, take_helper
from scm.studies.sweep.job import Block, Job

_HEAD_START = 0.05  # s
_CERTAINLY_LONG = 1000  # members; their helpers start up while this process does
_MOST_WAITING = 32  # finished blocks; a slow disk then holds the workers back


def run_locally(job: Job, numbers: Sequence[int], workers: int) -> Generator[Block, None, None]:
    """Yield the blocks as they finish. Closing the generator ends every worker."""
    crew = _Crew(job, numbers)
    try:
        crew.start(min(workers, len(numbers)) - 1)
        for _ in numbers:
            yield crew.next_block()
    finally:
        crew.stop()


class _Stopped(BaseException):
    """Passes through the solver and the handler of a member's failure."""


class _Crew:
    def __init__(self, job: Job, numbers: Sequence[int]) -> None:
        self.job = job
        self.waiting: queue.SimpleQueue[int | None] = queue.SimpleQueue()
        self.finished: queue.Queue[Block | BaseException] = queue.Queue(_MOST_WAITING)
        self.compiled, self.stopped = threading.Event(), threading.Event()
        self.threads: list[threading.Thread] = []
        self.processes: list[Helper] = []
        self.launching = threading.Lock()
        for number in numbers:
            self.waiting.put(number)

    def start(self, helpers: int) -> None:
        packed = self.job.pack() if helpers > 0 else b""
        for target in [self._work_here, *[lambda: self._work_in_helper(packed)] * helpers]:
            self.threads.append(threading.Thread(target=self._guard, args=(target,), daemon=True))
            self.threads[-1].start()

    def next_block(self) -> Block:
        while True:
            with suppress(queue.Empty):  # Windows cannot interrupt a wait without end
                item = self.finished.get(timeout=0.2)
                if isinstance(item, Block):
                    return item
                if not isinstance(item, ModelWarning):
                    raise item
                warnings.warn(item, stacklevel=2)

    def stop(self) -> None:
        with self.launching:
            self.stopped.set()
        self.compiled.set()
        for _ in self.threads:
            self.waiting.put(None)
        for process in self.processes:
            process.kill()
        for process in self.processes:
            process.wait()
        for thread in self.threads:
            thread.join(timeout=0.5)  # one that is compiling ends when that is done

    def _guard(self, work: Callable[[], None]) -> None:
        with suppress(_Stopped):
            try:
                work()
            except Exception as error:
                self._hand_in(error)

    def _take(self) -> int:
        number = self.waiting.get()
        if number is None or self.stopped.is_set():
            raise _Stopped
        return number

    def _hand_in(self, item: Block | BaseException) -> None:
        while not self.stopped.is_set():
            with suppress(queue.Full):
                return self.finished.put(item, timeout=0.1)
        raise _Stopped

    def _work_here(self) -> None:
        def between_steps(_: float) -> None:
            if self.stopped.is_set():
                raise _Stopped
            if not self.compiled.is_set():
                self.compiled.set()

        while True:
            self._hand_in(self.job.run(self._take(), between_steps))

    def _work_in_helper(self, packed: bytes) -> None:
        if len(self.job.members) < _CERTAINLY_LONG:
            self.compiled.wait()
            self.stopped.wait(_HEAD_START)
        process = number = None
        with ExitStack() as stack:
            try:
                process = stack.enter_context(self._launch())
                self.compiled.wait()  # so that it finds the solver in the cache
                _ask(process, packed)
                while True:
                    number = self._take()
                    self._hand_in(_ask(process, number))
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                if number is not None:
                    self.waiting.put(number)
                said = process and process.last_words()
                cause = said or getattr(error, "strerror", None) or "it was killed"
                self._hand_in(ModelWarning(f"a worker was lost ({cause}). The rest do its share."))

    def _launch(self) -> Helper:
        with self.launching:
            if self.stopped.is_set():
                raise _Stopped
            self.processes.append(take_helper())
            return self.processes[-1]


def _ask(process: Any, request: object) -> Any:
    pickle.dump(request, process.stdin)
    process.stdin.flush()
    return pickle.load(process.stdout)
