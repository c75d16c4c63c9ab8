"""`scm.plot` and `scm plot`: the figure shows the data that were asked for, and says what it is."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from figure_helpers import has_line, misplaced_words, texts
from helpers import ROOT
from matplotlib.figure import Figure

import scm
from scm.quantities import units_text

FIXTURES = sorted((ROOT / "tests" / "fixtures").glob("format_*/*.nc"))


@pytest.fixture(scope="module")
def run():
    return scm.run("gabls1")


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_every_stored_kind_of_output_has_a_figure(path):
    figure = scm.plot(path)
    assert isinstance(figure, Figure)
    assert any(axes.has_data() for axes in figure.axes)
    assert misplaced_words(figure) == []


def test_panels_times_and_heights_are_those_chosen(run):
    figure = scm.plot(run, panels="theta,u_series", times=["3 h", 32400], heights=run.z[5])
    profiles, series = figure.axes
    for record in (18, -1):
        assert has_line(profiles, run.theta[record], run.z)
    assert has_line(series, run.elapsed / 3600, run.u[:, 5])
    assert [axes.get_title("left") for axes in figure.axes] == ["(a)", "(b)"]
    assert scm.plot(run, panels=["theta"], top="0.1 km").axes[0].get_ylim() == (0, 100)


def test_overlaid_runs_keep_their_grids_labels_and_warnings(run):
    other = scm.run(scm.load_case("gabls1", {"grid.levels": 40, "closure.prandtl": 1}))
    other.attrs["warnings"] = "the $lid$ is low. Raise it."
    figure = scm.plot([run, other], panels=["theta"])
    assert all(has_line(figure.axes[0], each.theta[-1], each.z) for each in (run, other))
    assert "prandtl=1" in texts(figure)
    assert r"\$lid\$" in texts(figure)
    assert "mine" in texts(scm.plot({"theirs": run, "mine": other}, panels=["ustar"]))


def test_a_run_of_days_leads_with_time_series():
    days = scm.run(scm.load_case("gabls1", {"duration": "30 h", "grid.levels": 48}))
    assert has_line(scm.plot(days).axes[0], days.elapsed / 3600, days.temperature_2m)


def test_humidity_and_tracers_are_shown_when_present(run):
    smoke = (run.u * 0 + 7).assign_attrs(long_name="smoke", units="kg m-3")
    figure = scm.plot(run.assign(q=run.u * 0 + 0.002, smoke=smoke, w_smoke=run.uw))
    by_label = {axes.get_xlabel(): axes for axes in figure.axes}
    assert has_line(by_label["specific humidity (g/kg)"], np.full(64, 2), run.z)
    assert has_line(by_label["smoke (kg/m³)"], smoke[-1], run.z)


@pytest.mark.parametrize(
    ("choice", "remedy"),
    [
        ({"panels": ["thetta"]}, "Did you mean 'theta'"),
        ({"times": "12 h"}, "covers 0 h to 9 h"),
        ({"times": "soon"}, "times"),
        ({"times": 3600, "panels": "ustar"}, "times are for profiles"),
        ({"heights": 900}, "known from"),
        ({"heights": 10, "panels": "theta"}, "speed_series"),
        ({"panels": "theta_series"}, "needs heights"),
        ({"top": 0}, "above the ground"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(run, choice, remedy):
    with pytest.raises(scm.InputError, match=remedy):
        scm.plot(run, **choice)


def test_a_time_between_records_is_not_passed_off_as_the_one_asked_for(run):
    with pytest.warns(scm.ModelWarning, match="for hours write 3h"):
        assert "profiles at 0 h" in texts(scm.plot(run, panels="theta", times=3))


def test_the_figure_shows_in_a_notebook_pickles_and_keeps_its_text_in_vector_files(run, tmp_path):
    figure = pickle.loads(pickle.dumps(scm.plot(run.isel(time=-1), panels="theta")))
    assert figure._repr_png_().startswith(b"\x89PNG")
    figure.savefig(tmp_path / "a.svg")
    assert "height (m)</text>" in (tmp_path / "a.svg").read_text("utf-8")


def test_the_command_overlays_the_files_that_share_one_figure(scm_command, run):
    for name in "ab":
        run.to_netcdf(f"{name}.nc")
    assert scm_command("plot", "a.nc", "b.nc", "--panels", "theta", "-o", "both.svg")[0] == 0
    assert all(f">{name}</text>" in Path("both.svg").read_text("utf-8") for name in "ab")


def test_units_read_as_in_a_paper():
    given = ("K m s-1", "m2 s-2", "s-1", "1", "kg m-2 s-1", "degree m-1")
    assert [*map(units_text, given)] == ["K m/s", "m²/s²", "1/s", "", "kg/(m² s)", "°/m"]
