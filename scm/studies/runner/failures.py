"""A task that fails costs only its own result."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from scm.errors import InputError, RunError

Value = TypeVar("Value")


@dataclass(frozen=True)
class Failure:
    """It stands in place of a result."""

    reason: str


def attempt(function: Callable[..., Value], *arguments: Any) -> Value | Failure:
    try:
        return function(*arguments)
    except (InputError, RunError) as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}")
