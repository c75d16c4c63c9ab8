import re
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


# What `pytest -m quick` runs: from each folder, modules that take a few seconds once compiled.
QUICK = {
    "bases": ("files", "python_values"),
    "case": ("overrides", "repeat"),
    "cli": ("silent_input", "windows"),
    "closures": ("standard_closures", "unified_edmf"),
    "clouds": ("cloudy_runs", "condensation"),
    "column": ("plugin_files",),
    "compiler": ("plugin_cache",),
    "diagnostics": ("bulk", "checks"),
    "forcing": ("inflow", "model_top"),
    "inputs": ("reading", "archive_layouts"),
    "mixing": ("updraught",),
    "output": ("run_diagnosis", "variables_page"),
    "plots": ("panels",),
    "project": ("imports",),
    "radiation": ("clear_sky_runs",),
    "similarity": ("formulas",),
    "solver": ("analytic", "fields"),
    "studies": ("statistics", "study_file", "simulations", "journal"),
    "surface": ("land_runs",),
    "towers": ("smooth",),
    "turbulence": ("submeso",),
}


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        module = item.path.stem.removeprefix("test_")
        if any(module in QUICK.get(folder, ()) for folder in item.path.parent.parts):
            item.add_marker("quick")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of other people's reference data, which the project does not hold."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs the reference data in ../shared/data, which is not part of the project")
    return folder


@pytest.fixture
def scm_command(tmp_path, monkeypatch, capsys):
    """Run `scm ARGS` in an empty folder; returns the exit status, the output and the errors."""
    from scm.cli import main

    monkeypatch.chdir(tmp_path)

    def command(*words):
        status = main([str(word) for word in words])
        output, errors = capsys.readouterr()
        return status, output, re.sub(r"(?m)^Compiling .*\n", "", errors)  # the cache may be cold

    return command


@pytest.fixture(autouse=True)
def _forget_plugins():
    """A closure that one test declares must not show in another's list."""
    from scm.column import registry

    yield
    for name in set(registry._registered) - set(registry.builtin_names()):
        del registry._registered[name]
