"""Plugins run with their own folder's helpers as they now are, and a run records what it used."""

import hashlib
import importlib
import sys
import warnings

import numpy as np
import pytest

import scm
from scm.column import get_closure

PLUGIN = """
import scm
import {0}

@scm.closure
def mine(air):
    return {0}.k(), {0}.k()
"""
HELPER = """
from pathlib import Path
import numpy as np
W = np.load(Path(__file__).with_name("w.npy"))
def k():
    return W[0]
"""


@pytest.fixture(autouse=True)
def _forget_helpers():
    yield
    for name in ("network", "parts", "parts.network"):
        sys.modules.pop(name, None)


def write(folder, weight, module="network"):
    helper = folder.joinpath(*module.split(".")).with_suffix(".py")
    helper.parent.mkdir(parents=True, exist_ok=True)
    helper.write_text(HELPER, "utf-8")
    np.save(helper.with_name("w.npy"), [weight])
    (folder / "my.py").write_text(PLUGIN.format(module), "utf-8")
    return folder / "my.py"


def k_after_loading(plugin):
    scm.load_plugin(plugin)
    return get_closure("mine").function(None)[0]


@pytest.mark.parametrize("module", ["network", "parts.network"])
@pytest.mark.parametrize("imported", [False, True])
def test_a_helper_in_the_scripts_folder_does_not_stand_in(tmp_path, monkeypatch, module, imported):
    first, second = write(tmp_path / "a", 1.0, module), write(tmp_path / "b", 2.0, module)
    monkeypatch.syspath_prepend(tmp_path / "a")
    own = importlib.import_module(module) if imported else None
    assert [k_after_loading(plugin) for plugin in (first, second, first)] == [1, 2, 1]
    assert not imported or sys.modules[module] is own


@pytest.mark.parametrize("module", ["network", "parts.network"])
def test_loading_again_reads_a_helpers_weights_again(tmp_path, module):
    assert [k_after_loading(write(tmp_path, w, module)) for w in (1.0, 2.0)] == [1, 2]


def test_a_neighbour_with_a_librarys_name_leaves_the_library_alone(tmp_path):
    (tmp_path / "numpy.py").write_text("raise RuntimeError", "utf-8")
    assert k_after_loading(write(tmp_path, 1.0)) == 1


def test_two_files_of_one_command_may_not_declare_the_same_name(tmp_path, scm_command):
    first, second = write(tmp_path / "a", 1.0), write(tmp_path / "b", 2.0)
    status, _, errors = scm_command("closures", "mine", "--plugin", first, "--plugin", second)
    assert status == 2
    assert str(first) in errors and str(second) in errors
    assert scm_command("closures", "mine", "--plugin", first, "--plugin", "a/my.py")[0] == 0


def test_the_record_covers_helpers_and_their_data_but_not_their_place(tmp_path):
    def record(plugin):
        scm.load_plugin(plugin)
        return get_closure("mine").attributes

    first = record(write(tmp_path / "a", 1.0))
    assert "return W[0]" in first["plugin_source"]
    assert record(write(tmp_path / "b", 1.0)) == first
    assert not get_closure("mine").differs_from(first)
    assert record(write(tmp_path / "a", 2.0))["plugin_sha256"] != first["plugin_sha256"]
    assert get_closure("mine").differs_from(first)
    plugin = write(tmp_path / "a", 1.0)
    (tmp_path / "a" / "network.py").write_text(HELPER.replace("W[0]", "-W[0]"), "utf-8")
    assert record(plugin)["plugin_sha256"] != first["plugin_sha256"]


def test_a_run_of_version_0_3_is_judged_by_its_text_alone(tmp_path):
    scm.load_plugin(write(tmp_path, 1.0))
    for text, differs in ((PLUGIN.format("network"), False), (PLUGIN.format("other"), True)):
        stored = {"plugin_source": text, "plugin_sha256": hashlib.sha256(text.encode()).hexdigest()}
        assert get_closure("mine").differs_from(stored) == differs


def test_a_rerun_warns_only_if_its_closure_has_changed(tmp_path):
    scm.load_plugin(write(tmp_path, 1.0))
    with warnings.catch_warnings(action="ignore", category=scm.ModelWarning):
        run = scm.run(scm.load_case("gabls1", {"closure": "mine", "duration": 600}))
    with warnings.catch_warnings(action="error"):
        scm.load_case(run)
        scm.load_plugin(write(tmp_path, 2.0))
        scm.load_case(run, {"closure": "sorbjan"})
    with pytest.warns(scm.ModelWarning, match="closure mine has other code or data"):
        scm.load_case(run, {"duration": 1200})
