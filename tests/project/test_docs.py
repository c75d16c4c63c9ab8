"""The manual's commands and code run, its links lead somewhere, and generated parts are current."""

import os
import re
import shlex
import warnings
from pathlib import Path

import pytest
from helpers import ROOT

import scm
from docs import generate_closures
from scm.output.variables import VARIABLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_examples_run(page, scm_command):
    """In order, in an empty folder. A block that starts with `# name.ext` is saved as that file."""
    namespace = {"__name__": "example"}
    for language, text in blocks(page):
        if saved := re.match(r"# ([\w-]+\.\w+)\n", text):
            Path(saved[1]).write_text(text, "utf-8")
        elif language == "python":
            with warnings.catch_warnings(action="ignore", category=scm.ModelWarning):
                exec(compile(text, page.name, "exec"), namespace)
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                words = shlex.split(line, comments=True)
                if words[:1] == ["scm"]:
                    redirected = words[-2] == ">"
                    status, out, errors = scm_command(*words[1 : -2 if redirected else None])
                    assert status == 0, f"{line}\n{errors}"
                    if redirected:
                        Path(words[-1]).write_text(out, "utf-8")
                elif words and "venv" not in words:  # .ci/run tries the README's set-up lines
                    assert os.system(line) == 0, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_no_page_holds_the_markers_of_a_merge():
    marker = re.compile(r"^(<{7}|>{7}) ", re.MULTILINE)
    assert [page.name for page in PAGES if marker.search(page.read_text("utf-8"))] == []


def test_plugin_tutorial_is_at_most_20_lines():
    assert len(blocks(ROOT / "docs" / "plugins.md")[0][1].splitlines()) <= 20


def test_closure_catalogue_is_current():
    page = generate_closures.PAGE.read_text("utf-8")
    assert page.endswith(generate_closures.catalogue()), "run python docs/generate_closures.py"


def test_every_public_name_and_output_variable_is_documented():
    api, output = ((ROOT / "docs" / name).read_text("utf-8") for name in ("python.md", "output.md"))
    assert [name for name in scm.__all__ if f"`scm.{name}" not in api] == []
    assert [name for name in VARIABLES if f"`{name}`" not in output] == []
    assert all(getattr(scm, name) for name in scm.__all__)
