"""How a worker process starts. It imports little, so that this comes before all else."""

import os
import signal
import threading

import psutil

sent: list[bytes] = []  # a study's work, which would be too large to send with each task


def settle(parent: int, work: bytes) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    sent.append(work)


def _end_with(parent: int) -> None:
    """A parent that is killed cannot end its workers."""
    try:
        psutil.Process(parent).wait()
    finally:
        os._exit(0)
