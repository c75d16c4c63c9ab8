"""`scm converge`, against the analytic Ekman spiral and against grids finer than it tries."""

import shlex

import numpy as np
import pytest
import xarray as xr
from helpers import ROOT, result

import scm
from scm.output.netcdf import read_output
from scm.studies.convergence.trial_grids import Change, raised_lid

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")


def test_the_ekman_spiral_converges_at_second_order():
    found = scm.converge(scm.load_case("ekman", {"grid.levels": 60}), refinements=2)
    assert found.order.sel(quantity="wind") == pytest.approx(2, abs=0.25)
    spiral = 10 * np.abs(1 - np.exp(-(1 + 1j) * found.height / np.sqrt(2 * 5 / 1e-4)))
    assert found.wind_speed[-2].values == pytest.approx(spiral.values, abs=0.1)


def test_the_flags_that_it_prints_give_a_run_within_1_percent(scm_command):
    status, out, _ = scm_command("converge", "gabls1")
    assert status == 0 and "observed order" in out and "gabls1_converge.png" in out
    stored = read_output("output/gabls1_converge.nc")
    flags = shlex.split(stored.attrs["verdict"].split(": ")[1])
    assert stored.attrs["verdict"] in out and flags[0] == "--set"
    assert scm_command("run", "gabls1", *flags, "--no-plot")[0] == 0
    advised = read_output("output/gabls1.nc")
    assert advised.sizes["z"] == stored.levels[stored.enough == 1] < 128
    fine = result("gabls1", {"grid.levels": 1024, "grid.first_spacing": 0.22})
    for name in ("ustar", "surface_wtheta", "bl_height"):
        assert advised[name].values[-1] == pytest.approx(fine[name][-1], rel=0.01)


@pytest.mark.parametrize(
    "closure, words",
    [("mahrt_vickers", "Raise grid.top"), ("exponential", "heat flux is uncertain")],
)
def test_it_says_when_no_grid_is_enough(closure, words):
    """One mixes up to any lid. The other's K does not vanish at the ground."""
    found = scm.converge(scm.load_case("gabls1", {"closure": closure}), refinements=2)
    assert found.verdict.startswith("No grid") and words in found.verdict
    assert not found.enough.any()


def test_a_raised_lid_keeps_the_cells_and_continues_the_stratification():
    case = scm.load_case("gabls1", {"duration": 1})
    own, tall = result(case), result(case, raised_lid(case).keys)
    assert tall.z_face[:65].tolist() == own.z_face.tolist() and tall.z_face[-1] == 600
    assert tall["theta"][0, 20:] == pytest.approx(264 + 0.01 * tall.z[20:])


def test_listed_faces_are_split():
    faces = [0, 4, 10, 20, 40, 70, 100, 140, 180, 240, 400]
    found = scm.converge(scm.load_case("gabls1", {"grid.faces": faces}), refinements=2)
    even = found.isel(run=found.change == Change.EVEN)
    assert even.levels.values.tolist() == [10, 20, 40]
    assert "grid.faces=[0,2,4,7,10,15," in even.settings.values[1]


def test_a_grid_that_fails_is_left_out_with_a_warning():
    steps = result("gabls1", {"solver.tolerance": 1e-4, "grid.levels": 128}).solution
    most = int(1.02 * (steps.accepted_steps + steps.rejected_steps))
    with pytest.warns(scm.ModelWarning, match="×8 is left out"):
        found = scm.converge(scm.load_case("gabls1", {"solver.max_steps": most}))
    assert found.error[-2].isnull().all() and "steps" in found.notes.values[-2]
    assert len(scm.plot(found, panels=["theta", "wind_profile"]).axes) == 2


def test_a_still_column_has_no_error():
    still = {"initial.u": 0, "forcing.geostrophic_u": 0, "surface.theta": 265, "closure": "louis"}
    found = scm.converge(scm.load_case("gabls1", still), refinements=2)
    assert found.error.sel(quantity="wind").max() == 0 and found.enough.any()


def test_bad_refinements_are_refused(scm_command):
    status, _, errors = scm_command("converge", "gabls1", "--refinements", "40")
    assert status == 2 and "from 2 to 8" in errors


def test_stored_output_still_opens_and_draws(scm_command):
    path = ROOT / "tests" / "fixtures" / "format_1" / "converge.nc"
    xr.testing.assert_identical(read_output(path), xr.load_dataset(path))
    assert scm_command("plot", path, "-o", "figure.png") == (0, "Wrote figure.png\n", "")


def test_the_figure_shows_the_errors_that_decide():
    """The grid of 64 levels is within 1 % of the finest, but not with that one's own error."""
    calm = {"initial.u": 4, "forcing.geostrophic_u": 4, "surface.theta.rate": "-1 K/h"}
    found = scm.converge(scm.load_case("gabls1", calm))
    thinner = [panel.lines[1] for panel in scm.plot(found).axes[:5]]
    within = np.max([line.get_ydata() for line in thinner], axis=0) <= 1
    assert thinner[0].get_xdata()[within][0] == found.levels[found.enough == 1] == 128


def test_the_water_path_of_a_cloud_counts():
    """Expected: the mean difference of two ordinary runs, over the finer one's mean."""
    case = scm.load_case(
        "dycoms_rf01", {"grid.levels": 25, "duration": "1 h", "closure": "unified"}
    )
    found = scm.converge(case, refinements=2)
    paths = []
    for flags in ("", found.settings.values[-2]):
        keys = dict(word.split("=") for word in shlex.split(flags)[1::2])
        paths.append(result(case, keys | {"solver.tolerance": 1e-4})["liquid_water_path"][1:])
    own = found.isel(run=(found.change == Change.EVEN) & (found.refinement == 0))
    expected = np.abs(paths[0] - paths[1]).mean() / paths[1].mean()
    assert own.error.sel(quantity="liquid_water_path").item() == pytest.approx(expected, rel=0.01)
    assert Change.NEAR_GROUND not in found.change.values  # it would coarsen the cloud's top
    assert "water path" in scm.plot(found).axes[5].get_ylabel()
