"""Where a study runs, as the user asked."""

from dataclasses import dataclass
from typing import Any

import loky

from scm.errors import InputError

_MOST_WORKERS = 1024


@dataclass(frozen=True)
class RunOptions:
    workers: int | str | None = None
    scheduler: str | None = None
    step_limit: bool = True  # whether a member that crawls is stopped

    def __post_init__(self) -> None:
        if self.workers is not None and self.scheduler is not None:
            raise InputError(
                "a cluster has its own workers. Give workers or a scheduler, not both."
            )
        if self.workers is not None:
            whole_number(self.workers, "the number of workers", 1, _MOST_WORKERS)

    @property
    def processes(self) -> int:
        """On this machine, with the one that plans the study."""
        return loky.cpu_count() if self.workers is None else int(self.workers)


def whole_number(given: Any, name: str, minimum: int, maximum: int) -> int:
    text = str(given).strip()
    if not (text.isdecimal() and len(text) < 20 and minimum <= int(text) <= maximum):
        raise InputError(f"{name} is {text}. Give a whole number from {minimum} to {maximum}.")
    return int(text)
