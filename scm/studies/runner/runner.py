"""Sharing tasks between this process and its helpers, and giving back their results in order."""

import heapq
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import Any, Generic, Self, TypeVar

from scm.column.plugins import user_closures
from scm.errors import InputError, warn
from scm.studies.runner.failures import Failure, attempt
from scm.studies.runner.helpers import Cluster, Helper, Process, loss_of_cluster, loss_of_process
from scm.studies.runner.options import RunOptions
from scm.studies.runner.packing import pack

Task = TypeVar("Task")
Value = TypeVar("Value")

_WORTH_STARTING = 1.5  # s of work; a process takes about as long to load the libraries
_CHUNK_SECONDS = 0.1  # shorter tasks are sent several at once
_MOST_AHEAD = 32  # results for each process that may wait for an earlier one


class _Batch:
    """The tasks of one call of `map`, by their numbers."""

    def __init__(self, tasks: Sequence[Any]) -> None:
        self.tasks, self.waiting = tasks, list(range(len(tasks)))  # a heap
        self.results: dict[int, Any] = {}
        self.wanted = 0  # the one that the caller waits for

    def take(self, count: int, processes: int) -> list[int]:
        """Up to `count` of the first that wait, but none so far ahead that results pile up."""
        taken: list[int] = []
        end = self.wanted + _MOST_AHEAD * processes
        while self.waiting and self.waiting[0] < end and len(taken) < count:
            taken.append(heapq.heappop(self.waiting))
        return taken

    def give_back(self, numbers: list[int]) -> None:
        for number in numbers:
            heapq.heappush(self.waiting, number)


class Runner(Generic[Task, Value]):
    """Calls `work` on many tasks. Leaving its `with` block ends every process that it started.

    `work` goes to each helper once, so it should hold whatever is large. It, the tasks and the
    results must pickle. `closures` names those that it may run; by default, any. `foreseen` is
    about how many tasks will come in all, if they come a few at a time.

    This process works too, unless there is a cluster. Other processes start only once there is
    enough to do, and get no task until they are ready, so a short study never waits for them.
    """

    def __init__(
        self,
        work: Callable[[Task], Value],
        options: RunOptions,
        closures: Collection[str] | None = None,
        foreseen: int = 0,
    ) -> None:
        self._work, self._scheduler, self._foreseen = work, options.scheduler, foreseen
        self._unstarted = options.processes - 1 if self._scheduler is None else 0
        self._plugins = [one for one in user_closures() if closures is None or one.name in closures]
        self._packed = b""
        # A helper's own thread hands it the next tasks, while this process is busy with its own.
        self._changed = threading.Condition()  # it guards all that follows
        self._batch = _Batch(())
        self._helpers: list[Helper] = []
        self._chunks_sent: dict[Helper, int] = {}  # of each helper that is ready
        self._warnings: list[str] = []
        self._losses: list[BaseException] = []
        self._seconds, self._timed = 0.0, 0

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._helpers = [Cluster(self._scheduler, pack(self._work, self._plugins))]
            self._chunks_sent = dict.fromkeys(self._helpers, 0)
        elif self._unstarted:
            try:
                self._packed = pack(self._work, self._plugins)
            except InputError as error:
                self._unstarted = 0
                warn(f"only one core is used: {error}")
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._batch, self._unstarted = _Batch(()), 0
        for helper in self._helpers:
            helper.close()

    def map(
        self, tasks: Sequence[Task], progress: Callable[[float], None] | None = None
    ) -> Iterator[Value | Failure]:
        """Yield each task's result, in their order. `progress` gets the number that are done."""
        batch = self._batch = _Batch(tasks)
        timer = threading.Timer(_WORTH_STARTING, self._start_processes)  # the first may be long
        timer.daemon = True
        if self._unstarted and not self._helpers:
            timer.start()
        try:
            for number in range(len(tasks)):
                batch.wanted = number
                self._send()
                while number not in batch.results:
                    self._work_or_wait(batch)
                self._report()
                if progress:
                    progress(number + 1)
                yield batch.results.pop(number)
        finally:
            timer.cancel()

    @property
    def _pace(self) -> float:
        """The mean time of a task, in s."""
        return self._seconds / max(self._timed, 1)

    def _processes(self) -> int:
        return sum(helper.slots() for helper in self._chunks_sent) + (self._scheduler is None)

    def _work_or_wait(self, batch: _Batch) -> None:
        self._report()
        with self._changed:
            count = max(self._timed + len(batch.waiting), self._foreseen)
            if count * self._pace >= _WORTH_STARTING:
                self._start_processes()
            self._send()
            own = batch.take(1, self._processes()) if self._scheduler is None else []
            if not own and batch.wanted not in batch.results:
                self._changed.wait(0.2)  # Windows cannot interrupt a wait without end
        for number in own:
            began = time.perf_counter()
            result = attempt(self._work, batch.tasks[number])
            self._keep(batch, own, [result], time.perf_counter() - began)

    def _start_processes(self) -> None:
        with self._changed:
            while self._unstarted and len(self._helpers) < len(self._batch.waiting):
                self._unstarted -= 1
                try:
                    self._helpers.append(Process(self._packed))
                except (OSError, RuntimeError) as error:
                    self._losses.append(error)
                else:
                    self._submit(self._helpers[-1], [])  # its answer shows that it is ready

    def _send(self) -> None:
        """Give every helper that is ready its share of what waits."""
        with self._changed:
            for helper in list(self._chunks_sent):
                while helper in self._chunks_sent and (chunk := self._next_chunk(helper)):
                    self._chunks_sent[helper] += 1
                    self._submit(helper, chunk)

    def _next_chunk(self, helper: Helper) -> list[int]:
        processes = self._processes()
        share = len(self._batch.waiting) // processes
        short_tasks = int(_CHUNK_SECONDS / self._pace) if self._pace else 1
        size = max(min(share, short_tasks, _MOST_AHEAD // 4), 1)
        # A second chunk saves the helper a wait, but near the end all should finish together.
        depth = 2 if share >= 2 * size else 1
        if self._chunks_sent[helper] >= depth * helper.slots():
            return []
        if len(self._batch.tasks) == 1 and self._scheduler is None:  # quicker done than sent
            return []
        return self._batch.take(size, processes)

    def _submit(self, helper: Helper, chunk: list[int]) -> None:
        batch = self._batch
        try:
            future = helper.submit([batch.tasks[number] for number in chunk])
        except Exception as error:
            self._lose(helper, batch, chunk, error)
        else:
            future.add_done_callback(partial(self._receive, helper, batch, chunk))

    def _receive(self, helper: Helper, batch: _Batch, chunk: list[int], future: Any) -> None:
        try:
            reply = future.result()
        except Exception as error:
            self._lose(helper, batch, chunk, error)
            return
        with self._changed:
            if not chunk:
                self._chunks_sent[helper] = 0
            elif helper in self._chunks_sent:
                self._chunks_sent[helper] -= 1
            self._warnings += reply.warnings
            self._keep(batch, chunk, reply.results, reply.seconds)
            self._send()

    def _keep(self, batch: _Batch, numbers: list[int], results: list[Any], seconds: float) -> None:
        with self._changed:
            batch.results.update(zip(numbers, results, strict=True))
            self._seconds, self._timed = self._seconds + seconds, self._timed + len(numbers)
            self._changed.notify()

    def _lose(self, helper: Helper, batch: _Batch, chunk: list[int], error: Exception) -> None:
        """No task is to blame, so they wait for another process."""
        with self._changed:
            batch.give_back(chunk)
            if self._chunks_sent.pop(helper, None) is not None or not chunk:
                self._losses.append(error)
            self._changed.notify()

    def _report(self) -> None:
        """Pass on, in the caller's thread, what the helpers' threads have learnt."""
        while self._warnings:
            warn(self._warnings.pop(0))
        while self._losses:
            if self._scheduler is not None:
                raise loss_of_cluster(self._losses[0])
            warn(loss_of_process(self._losses.pop(0)))
