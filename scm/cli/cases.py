"""`scm cases`"""

import argparse
from pathlib import Path

from scm.bases.library import bundled_cases
from scm.errors import InputError, aligned, suggest
from scm.inputs.text import read_text
from scm.inputs.yaml_text import parse_yaml


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="the case to copy out for editing")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE.yaml", help="default: NAME.yaml")


def execute(arguments: argparse.Namespace) -> int:
    cases = bundled_cases()
    if arguments.name is None:
        if arguments.output:
            raise InputError(f"-o needs a case to copy. {suggest('', cases)}")
        keys = {name: parse_yaml(read_text(path), name)[0] for name, path in cases.items()}
        print(*aligned([(name, keys[name]["description"]) for name in keys]), sep="\n")
        print("\nRun one with `scm run NAME`, or copy it out for editing with `scm cases NAME`.")
    elif arguments.name in cases:
        print(f"Wrote {_copy(cases[arguments.name], arguments.output)}")
    else:
        name = arguments.name
        raise InputError(f"there is no bundled case '{name}'. {suggest(name, cases)}")
    return 0


def _copy(source: Path, chosen: Path | None) -> Path:
    path = chosen or Path(source.name)
    try:
        if path.is_dir():
            path /= source.name
        path.parent.mkdir(parents=True, exist_ok=True)
        # Without its `name`, the copy names its output after its own file.
        text = read_text(source).removeprefix(f"name: {source.stem}\n")
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError as error:
        raise InputError(f"{error.filename} already exists. Give another name with -o.") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Give another with -o.") from None
    return path
