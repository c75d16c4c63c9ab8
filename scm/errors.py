"""The errors and the warning that users see."""

import difflib
from collections.abc import Iterable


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
