"""The last release, taken from git, so that a benchmark can time it and this code in one run."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

RELEASE = "96e483d"
ROOT = Path(__file__).resolve().parents[1]


@contextmanager
def released_tree() -> Iterator[Path]:
    """A temporary folder with the release's files. Its first run compiles."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"This needs a git clone with the commit {RELEASE}: fetch the history.")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


def python_in(tree: Path, *words: str) -> dict[str, Any]:
    """Arguments of `subprocess.run` for `python WORDS` with the package in `tree`, such as ROOT."""
    return {
        "args": [sys.executable, *words],
        "cwd": tree,
        "env": os.environ | {"PYTHONPATH": str(tree)},
    }
