"""What the tutorial says of its results is what its commands give."""

import re
from pathlib import Path

import pytest
from helpers import ROOT

import scm

PAGE = (ROOT / "docs" / "tutorial.md").read_text("utf-8")


@pytest.fixture(autouse=True)
def _with_its_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for text, name in re.findall(r"^(# (\w+\.\w+)\n.*?)^```", PAGE, re.MULTILINE | re.DOTALL):
        Path(name).write_text(text, "utf-8")


def test_the_grid_is_the_one_that_converge_names():
    flags = re.search(r"scm run calm_night.yaml (--set .*)", PAGE)[1]
    assert scm.converge("calm_night.yaml").verdict.endswith(flags)


@pytest.mark.filterwarnings("ignore::scm.ModelWarning")
def test_the_plugin_ranks_as_stated():
    scm.load_plugin("my.py")
    members = re.search(r"--closures (\S+)", PAGE)[1].split(",")
    rank = scm.compare("gabls1", members)["rank"].to_series()
    assert rank["tke"] == 1 and rank["mine"] == 2
