"""Where forcings, restarts and users' closures meet in unusual ways."""

import sys

import numpy as np
import pytest
from helpers import result, still

import scm
from scm.column import get_closure
from scm.column.fields import times_units
from scm.mixing import Diagnostic, Field, column_closure
from scm.output.names import YIELDING


def test_rising_air_does_not_continue_a_surface_inversion_below_the_ground():
    """Air from below is colder by the column's mean gradient at most: 1 K/km over 108 m."""
    inversion = {"z": [0, 50, 1000], "values": [298.7, 300, 300]}
    theta = still({"initial.theta": inversion, "forcing.vertical_velocity": 0.01})["theta"]
    assert theta[0].min() - 0.12 < theta.min() <= theta.max() <= 300 + 1e-9


def test_the_air_that_sinks_through_the_lid_is_shifted_onto_the_target_wind_too():
    """A uniform wind with no friction stays uniform."""
    forcing = {"target_wind": {"z": 100, "u": 5}, "vertical_velocity": -0.02}
    assert still({"forcing": forcing})["u"] == pytest.approx(5)


def test_a_run_is_not_continued_into_air_that_it_lacks():
    first = scm.run(scm.load_case("gabls1", {"duration": "1 h", "grid.top": 300}))
    with pytest.raises(scm.InputError, match="has no air above"):
        scm.load_case("gabls1", {"continue_from": first})
    scm.load_case("gabls1", {"continue_from": first, "grid.top": 300, "grid.levels": 512})


def test_a_field_stops_at_its_floor_and_its_value_is_the_solvers():
    @column_closure(fields=[Field("fuel", initial=0.1)])
    def drained(column, fuel, face=-1.0):
        for k in range(len(column.z_face)):
            fuel.sink[k] = 1e-4
        if face >= 0:
            fuel.value[int(face)] = 1.0
        return column.km, column.kh

    run = still({"closure": "drained", "duration": 1800, "output.interval": 300})
    assert run["fuel"][:, 3] == pytest.approx(np.maximum(0.1 - 1e-4 * run.times, 0), abs=1e-4)
    assert run.solution.accepted_steps < 300
    for face in (0, 3):
        with pytest.raises(scm.RunError, match=r"solver's to change.*test_edges\.py, line"):
            still({"closure": {"name": "drained", "face": face}})


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("sigma", ["auto", "gradient"])
def test_sigmas_are_finite_where_vapour_alone_stirs_calm_air(sigma):
    calm = {"initial.u": 0, "forcing.geostrophic_u": 0, "closure": "troen_mahrt", "duration": 1200}
    surface = {"surface.wtheta": 0, "surface.wq": 1e-4, "output.sigma": sigma}
    run = result("gabls1", calm | surface)
    assert np.isfinite(run["sigma_theta"][:, 1:-1]).all()


def test_tke_must_be_on_faces():
    with pytest.raises(scm.InputError, match="tke is on faces"):

        @column_closure(fields=[Field("tke", place="cell")])
        def in_cells(column, tke):
            return column.km, column.kh


def test_a_diagnostic_cannot_pass_for_a_variable_of_the_land():
    @column_closure(diagnostics=[Diagnostic("depth", place="series")])
    def deep(column, depth):
        return column.km, column.kh

    @column_closure(diagnostics=[Diagnostic("surface_temperature", place="series")])
    def warm(column, surface_temperature):
        return column.km, column.kh

    for case, closure in (("gabls3", "deep"), ("gabls1", "warm")):
        with pytest.raises(scm.InputError, match="keeps the name"):
            result(case, {"closure": closure})


def test_an_imported_closure_keeps_its_own_source(tmp_path, monkeypatch):
    text = "@scm.closure\ndef imported(air):\n    return 1.0, 1.0\n"
    (tmp_path / "edge_library.py").write_text(f"import scm\n{text}")
    (tmp_path / "plugin.py").write_text("import edge_library\n")
    monkeypatch.syspath_prepend(tmp_path)
    scm.load_plugin(tmp_path / "plugin.py")
    del sys.modules["edge_library"]
    assert get_closure("imported").attributes["plugin_source"] == text


@pytest.mark.parametrize(
    ("units", "factor", "product"),
    [
        ("m s-1", "s-1", "m s-2"),
        ("ug m-3", "m s-1", "ug m-2 s-1"),
        ("kg kg-1", "m", "kg kg-1 m"),
        ("m3 m-3", "m", "m3 m-3 m"),
        ("s", "s-1", "1"),
        ("1", "m s-1", "m s-1"),
        ("Bq/m3", "m s-1", "Bq/m3 m s-1"),
    ],
)
def test_units_multiply(units, factor, product):
    assert times_units(units, factor) == product


@pytest.mark.filterwarnings("ignore::scm.ModelWarning")
@pytest.mark.parametrize("name", [*sorted(YIELDING), "tke_sink", "wtheta_local", "uw_nonlocal"])
def test_a_name_that_an_earlier_release_allowed_is_still_the_users(name):
    keys = {"closure": "unified", "duration": 1800, "output.heights": [10], "initial.q": 1e-3}
    keys["grid.levels"] = 16
    usual, named = (
        scm.run(scm.load_case("gabls1", keys | {f"tracers.{tracer}.initial": 7}))
        for tracer in ("smoke", name)
    )
    assert named[name].dims == ("time", "z") and named[name].values == pytest.approx(7)
    for other in YIELDING.intersection(usual) - {name}:
        np.testing.assert_array_equal(named[other], usual[other])
