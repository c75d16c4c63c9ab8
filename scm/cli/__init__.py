"""The `scm` command. Each subcommand is a module with `add_arguments` and `execute`."""

import argparse
import atexit
import gc
import importlib
import re
import sys
import traceback
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import Any

from scm.cli.console import lasting_streams, plain_messages
from scm.errors import InputError, RunError, suggest
from scm.version import __version__

COMMANDS = {
    "run": "run a case; write NetCDF and a figure",
    "compare": "run a case with several closures, and score them",
    "sweep": "run a case for many values of its keys",
    "calibrate": "fit parameters to a reference",
    "converge": "refine a case's grid: the error, its order, and a grid that is enough",
    "diagnose": "σw, σθ and local scales, of a run or of tower observations",
    "fit": "u*, θ*, z0 and d from measured profiles",
    "inspect": "show how a file is read, and write that as a layout to correct",
    "plot": "draw an output file: choose panels and times, or overlay runs",
    "closures": "list the closures and their parameters",
    "cases": "list the bundled cases, or copy one out",
    "schema": "print the JSON Schema of case files",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 the run failed, 2 bad input, 130 interrupted."""
    if argv is None:  # the process is ours
        _collect_garbage_seldom()
    with lasting_streams(), plain_messages():
        return _execute(list(sys.argv[1:] if argv is None else argv))


def _collect_garbage_seldom() -> None:
    """The libraries' imports make many objects that last until the end.

    Python would search them for garbage again and again, and at exit, for a fifth of a short run.
    """
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)


def _execute(words: list[str]) -> int:
    try:
        arguments = _parser(words[0] if words else "").parse_args(words)
        return int(arguments.execute(arguments))
    except (InputError, RunError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except ModuleNotFoundError as error:
        print(f"error: {_missing_module(error)}", file=sys.stderr)
        return 1
    except MemoryError:
        print("error: out of memory. Use fewer levels, records or members.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\nStopped. Earlier output is unchanged.", file=sys.stderr)
        return 130


def _missing_module(error: ModuleNotFoundError) -> str:
    """Tells a library that is not installed from one that is, and fails to import its own."""
    importer = traceback.extract_tb(error.__traceback__)[-1].filename
    library = (error.name or "").partition(".")[0]
    if Path(importer).is_relative_to(Path(__file__).parents[1]) and library == error.name:
        return (
            f"{sys.executable} lacks the library {library}. Activate the environment that the "
            "README's first command makes, or install that library."
        )
    return (
        f"{importer} could not import {error.name}: {error}. Reinstall or upgrade those two "
        "libraries; `pip check` lists versions that do not fit together."
    )


class _StoreOnce(argparse.Action):
    """argparse would drop all but the last of a repeated flag, without a word."""

    _given = False

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: str | None = None) -> None:
        if self._given:
            raise InputError(f"{flag} is given twice. Keep one.")
        self._given = True
        setattr(namespace, self.dest, values)


class _Parser(argparse.ArgumentParser):
    """Suggests the flag that a misspelt one was meant to be."""

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        # Before parsing, which would take the flag's value for a missing or surplus argument.
        flags = [flag for flag in self._option_string_actions if flag.startswith("--")]
        own = args[:1] if self.prog == "scm" else takewhile(lambda word: word != "--", args)
        for flag in (word.partition("=")[0] for word in own):
            if re.fullmatch(r"--[\w-]+", flag) and flag not in flags:
                longer = [known for known in flags if known.startswith(flag)]
                guess = f"Did you mean '{longer[0]}'?" if longer else suggest(flag, flags)
                raise InputError(f"`{self.prog}` has no flag {flag}. {guess}")
        return super().parse_known_args(args, namespace)


def _parser(chosen: str) -> argparse.ArgumentParser:
    if chosen and not chosen.startswith("-") and chosen not in COMMANDS:
        raise InputError(f"there is no command '{chosen}'. {suggest(chosen, COMMANDS)}")
    parser = _Parser(
        prog="scm", description="A single-column K-theory model of the boundary layer."
    )
    parser.add_argument("--version", action="version", version=f"ktheory-scm {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        # An abbreviation that works today would break when a flag is added.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:  # the others' imports would only slow it
            command.register("action", None, _StoreOnce)
            module = importlib.import_module(f"scm.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(execute=module.execute)
    return parser
