"""The errors and the warning that users see, and the wording that their messages share."""

import difflib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

_MOST_COLUMNS = 40


class InputError(ValueError):
    """Bad input: a case, a file, a name or an option that cannot be used.

    The message names the file, the place in it and the remedy. It is a `ValueError`; a command
    prints it and exits with status 2.
    """


class RunError(RuntimeError):
    """Valid input whose run or output could not be completed.

    The solver could not go on, or a file could not be written; the message says when and why. Any
    earlier file of that name is unchanged. A command prints it and exits with status 1.
    """


class ModelWarning(UserWarning):
    """The result stands, but needs care: the message says why, and what would mend it.

    A run keeps its warnings in the attribute `warnings`, one a line, and its figure shows them.
    To stop at the first, call `warnings.simplefilter("error", scm.ModelWarning)`.
    """


def warn(message: str, stacklevel: int = 2) -> None:
    """Give a ModelWarning. `stacklevel` counts from the caller, as for `warnings.warn`."""
    warnings.warn(message, ModelWarning, stacklevel + 1)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Show no warning. Afterwards, the list holds the message of each ModelWarning."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True, action="always", category=ModelWarning) as caught:
        yield messages
    messages += [str(each.message) for each in caught if each.category is ModelWarning]


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest choice, and all of them."""
    names = list(choices)
    nearest = difflib.get_close_matches(str(word).lower(), names, n=1)
    guess = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{guess}Choose from: {', '.join(names)}." if names else "There are none to choose from."


def some_of(things: Iterable[object], most: int) -> str:
    """The first few for a message, as in "a, b and 3 more"."""
    names = [str(thing) for thing in things]
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def its_columns(headers: Iterable[object]) -> str:
    """The sentence that follows a complaint about a file's columns."""
    return f"Its columns are: {some_of(dict.fromkeys(headers), _MOST_COLUMNS)}."


def date_text(date: object) -> str:
    """A datetime or a datetime64 to the minute, as in "2024-05-31 18:30"."""
    return str(date)[:16].replace("T", " ")


def heights_text(z: Iterable[float], most: int = 12) -> str:
    """As in "2, 10, 40 m". Of more than `most`, only the first three and the last are shown."""
    heights = [f"{height:g}" for height in z]
    return ", ".join(heights if len(heights) <= most else [*heights[:3], "…", heights[-1]]) + " m"


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """A line for each row of a table, with its cells in columns."""
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
