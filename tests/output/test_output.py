"""The output: its missing values, and the file against CF."""

import gc
import weakref

import netCDF4
import numpy as np
import pytest
import xarray as xr
import yaml
from helpers import ROOT, result, still

import scm
from scm.output.netcdf import read_output, write_netcdf
from scm.output.variables import VARIABLES
from scm.quantities import QUANTITIES


@pytest.mark.filterwarnings("ignore::scm.ModelWarning")
def test_a_long_output_equals_its_diagnostics_computed_at_once():
    case = scm.load_case("diurnal", {"closure": "tke", "output.interval": 200})
    dataset = scm.run(case)
    for name, values in result(case).items():
        np.testing.assert_allclose(dataset[name], values, rtol=1e-12)


def test_undefined_values_are_missing():
    run = still({})
    for name in (
        "ri",
        "mixing_length",
        "obukhov_length",
        "bl_height",
        "jet_speed",
        "wind_angle",
        "surface_theta",
    ):
        assert np.isnan(run[name]).all(), name


@pytest.mark.filterwarnings("ignore::scm.ModelWarning")
@pytest.mark.parametrize("closure", ["sorbjan", "tke"])
def test_file_is_cf_and_its_case_reruns_to_the_same_numbers(closure, tmp_path):
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    dataset = scm.run(scm.load_case("gabls1", {"closure": closure, "start": "1999-10-23 19:00"}))
    path, report = tmp_path / "run.nc", tmp_path / "report.txt"
    write_netcdf(dataset, path)
    CheckSuite.load_all_available_checkers()
    passed, crashed = ComplianceChecker.run_checker(
        str(path), ["cf:1.8"], 0, "strict", output_filename=str(report)
    )
    assert passed and not crashed, report.read_text()
    stored = xr.load_dataset(path)
    xr.testing.assert_identical(stored, dataset)
    assert stored.time[-1] == np.datetime64("1999-10-24T04:00")
    xr.testing.assert_identical(scm.run(yaml.safe_load(stored.attrs["case"])), dataset)


def test_files_of_format_version_1_still_open_whole_and_rerun():
    """The fixtures are never regenerated: they stand for what users have stored."""
    folder = ROOT / "tests" / "fixtures" / "format_1"
    stored = read_output(folder / "output.nc")
    for source in (folder / "case.yaml", yaml.safe_load(stored.attrs["case"])):
        fresh = scm.run(source)
        for name, variable in stored.variables.items():
            assert fresh[name].dims == variable.dims
            assert fresh[name].attrs.get("units") == variable.attrs.get("units")
        # The highest cell is left out: the stored run lacks the air that subsides through the lid.
        for name in ("u", "v", "theta"):
            assert fresh[name].values[:, :-1] == pytest.approx(
                stored[name][:, :-1].values, abs=0.01
            )


@pytest.mark.parametrize("kind", ["compare", "sweep", "run_diagnosis", "tower", "profile_fit"])
def test_other_output_of_format_version_1_still_opens_whole_and_draws(scm_command, kind):
    """Expected: the variables that the NetCDF library itself lists."""
    path = ROOT / "tests" / "fixtures" / "format_1" / f"{kind}.nc"
    stored = read_output(path)
    with netCDF4.Dataset(path) as file:
        assert (stored.attrs["kind"], set(stored.variables)) == (kind, set(file.variables))
    assert scm_command("plot", path, "-o", "figure.png") == (0, "Wrote figure.png\n", "")


@pytest.mark.filterwarnings("ignore::scm.ModelWarning")
@pytest.mark.parametrize("name", ["gabls1", "fog"])
def test_a_result_is_freed_without_the_garbage_collector(name):
    """Or the blocks of a long output, and the members of a sweep, would pile up in memory."""
    finished = result(name, {"duration": "1 h", "output.heights": [10]})
    finished.to_dataset()
    alive = weakref.ref(finished)
    gc.disable()
    try:
        del finished
        assert alive() is None
    finally:
        gc.enable()


def test_udunits_reads_no_unit_as_a_fraction():
    """UDUNITS takes "K2 m-2/3" for K² m⁻² over 3, so no unit may hold a factor of its own."""
    cf_units = pytest.importorskip("cf_units")
    for entry in QUANTITIES.values():
        assert "/" not in entry.units
        assert cf_units.Unit(entry.units).is_udunits(), entry.name
    assert cf_units.Unit(VARIABLES["ct2"].units).convert(1.0, "K2") == 1.0
