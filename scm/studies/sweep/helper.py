"""A helper process: reads a job and then block numbers, and answers each with its block."""

import gc
import os
import pickle
import queue
import sys
import threading
from typing import Any

from scm.studies.sweep.job import run_packed, unpack


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a plugin prints must not land among the answers
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    gc.freeze()  # so that collections pass over the libraries' objects
    packed, answer = requests.get(), None
    unpack(packed)
    while True:
        pickle.dump(answer, answers)  # the first says that it is ready
        answers.flush()
        answer = run_packed(packed, requests.get())


def _listen(requests: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes however the parent ends, and then this process ends too, in mid-solve."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
