"""A run in two parts, against the same run in one."""

from pathlib import Path

import pytest
import xarray as xr
from numpy.testing import assert_allclose

import scm

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")

EVERYTHING = {
    "duration": "3 h",
    "closure": "tke",
    "initial.q": {"z": [0, 400], "values": [0.002, 0.001]},
    "surface.wq": {"time": [0, 3600, 7000], "values": [0, 1e-5, 0], "repeat": 7000},
    "forcing.vertical_velocity": {"z": [0, 400], "values": [0, -0.005]},
    "tracers.smoke": {"surface_flux": 0.5, "decay_time": "2 h"},
    "site.reference_theta": None,
    "solver.tolerance": 1e-5,
}


def assert_goes_on(second, whole, atol):
    xr.testing.assert_equal(second.time, whole.time[-second.time.size :])
    for name, tolerance in atol.items():
        assert_allclose(second[name], whole[name].sel(time=second.time), atol=tolerance, rtol=0)


def test_parts_give_the_numbers_of_the_unbroken_run(tmp_path):
    case = scm.load_case("gabls1", EVERYTHING)
    whole, first = scm.run(case), scm.run(scm.load_case(case, {"duration": "70 min"}))
    second = scm.run({"continue_from": first, "duration": "2 h"})
    third = scm.run(scm.load_case(case, {"continue_from": second}))
    assert second.elapsed[0] == 4200
    atol = {"u": 1e-4, "v": 1e-4, "theta": 1e-4, "q": 1e-7, "tke": 1e-4, "smoke": 1e-3}
    assert_goes_on(third, whole, atol)
    # Its output and its saved case need the first parts no longer.
    scm.load_case(third).to_yaml(tmp_path / "rest.yaml")
    xr.testing.assert_equal(scm.run(tmp_path / "rest.yaml"), third)


def test_from_a_file_that_is_not_overwritten(scm_command):
    Path("more.yaml").write_text("continue_from: output/gabls1.nc\nduration: 2 h\n")
    assert scm_command("run", "gabls1", "--set", "duration=1 h", "--no-plot")[0] == 0
    status, _, errors = scm_command("run", "gabls1", "--set", "continue_from=output/gabls1.nc")
    assert (status, "would be overwritten" in errors) == (2, True)
    assert scm_command("run", "more.yaml")[0] == 0
    whole = scm.run(scm.load_case("gabls1", {"duration": "2 h"}))
    assert_goes_on(xr.load_dataset("output/more.nc"), whole, {"u": 2e-3, "theta": 2e-3})


def test_what_cannot_be_continued():
    first = scm.run(scm.load_case("gabls1", {"duration": "1 h"}))
    for case, words in [
        ({"continue_from": first}, "already reached 1 h. Give the length of both parts"),
        ({"base": "gabls4", "continue_from": first}, "counts its times from 2000-01-01"),
        ({"continue_from": first.drop_vars("v"), "duration": "2 h"}, "has lost v"),
        ({"base": "gabls1", "continue_from": 3}, "give the output of an earlier run"),
    ]:
        with pytest.raises(scm.InputError, match=words):
            scm.load_case(case)


def test_soil_and_sun_go_on():
    case = scm.load_case("gabls3", {"duration": "8 h", "solver.tolerance": 1e-4})
    first = scm.run(scm.load_case(case, {"duration": "5 h"}))
    atol = {"theta": 5e-3, "soil_temperature": 5e-3, "surface_temperature": 0.02, "u": 5e-3}
    assert_goes_on(scm.run({"continue_from": first, "duration": "8 h"}), scm.run(case), atol)
    anew = scm.load_case(case, {"initial.file": first}).initial
    assert_allclose(anew.soil_temperature.values[0], first.soil_temperature[-1])
