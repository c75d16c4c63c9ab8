"""A single-column K-theory model of the atmospheric boundary layer.

`load_case` reads and checks a case, `run` solves it, and `plot` draws any result. `compare`,
`sweep`, `calibrate` and `converge` make studies of many runs; `diagnose` and `fit_profiles` work on
tower observations; `closure` declares a closure of your own. Results are xarray objects in SI
units, and nothing is written unless you ask. `help()` on each name says more.

Examples:
    >>> run = scm.run(scm.load_case("gabls1", {"grid.levels": 128}))
    >>> scm.plot(run).savefig("gabls1.pdf")
"""

import importlib
from typing import TYPE_CHECKING, Any

from scm.errors import InputError, ModelWarning, RunError
from scm.version import __version__

if TYPE_CHECKING:
    from scm import mixing, similarity
    from scm.bases.load import load_case
    from scm.case import Case
    from scm.column.interface import Air
    from scm.column.plugin_files import load_plugin
    from scm.column.plugins import closure
    from scm.diagnosis import diagnose
    from scm.model import run
    from scm.plots.plot import plot
    from scm.studies.calibration.driver import calibrate
    from scm.studies.comparison.driver import compare
    from scm.studies.convergence.driver import converge
    from scm.studies.sweep import sweep
    from scm.towers.profile_fit import fit_profiles

# Imported on first use, so that each command loads only what it needs.
_HOMES = {
    "Air": "scm.column.interface",
    "Case": "scm.case",
    "calibrate": "scm.studies.calibration.driver",
    "closure": "scm.column.plugins",
    "compare": "scm.studies.comparison.driver",
    "converge": "scm.studies.convergence.driver",
    "diagnose": "scm.diagnosis",
    "fit_profiles": "scm.towers.profile_fit",
    "load_case": "scm.bases.load",
    "load_plugin": "scm.column.plugin_files",
    "plot": "scm.plots.plot",
    "run": "scm.model",
    "sweep": "scm.studies.sweep",
}

__all__ = [
    "Air",
    "Case",
    "InputError",
    "ModelWarning",
    "RunError",
    "__version__",
    "calibrate",
    "closure",
    "compare",
    "converge",
    "diagnose",
    "fit_profiles",
    "load_case",
    "load_plugin",
    "mixing",
    "plot",
    "run",
    "similarity",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name in ("mixing", "similarity"):
        return importlib.import_module(f"scm.{name}")
    if name in _HOMES:
        return getattr(importlib.import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'scm' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
