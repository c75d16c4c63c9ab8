"""Cases made of DataArrays, Series, dates and runs in memory, and cases as text."""

import pydoc
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scm
from scm.bases.library import bundled_cases

pytestmark = pytest.mark.filterwarnings("error::scm.ModelWarning")

DATES = pd.to_datetime(["2024-05-01 18:00", "2024-05-02 03:00"])
HOURS = xr.Variable("time", [0, 9], {"units": "h"})


@pytest.mark.parametrize(
    "series",
    [
        pd.Series([280, 275], DATES),
        pd.Series([280, 275], DATES.tz_localize("UTC").tz_convert("Europe/Paris")),
        pd.Series([280, 275], DATES - DATES[0]),
        pd.Series([280, 275], [0, 32400]),
        xr.DataArray([6.85, 1.85], {"time": DATES}, attrs={"units": "degC"}),
        xr.DataArray([280, 275], {"time": HOURS}, "time"),
        {"time": list(DATES.to_pydatetime()), "values": [280, 275]},
        {"time": ["2024-05-01 18:00", "2024-05-02T05:00+02:00"], "values": [280, 275]},
        {"time": DATES, "values": pd.Series([280, 275])},
        {"time": [timedelta(0), timedelta(hours=9)], "values": np.array([280, 275])},
    ],
)
@pytest.mark.parametrize("start", [datetime(2024, 5, 1, 18), np.datetime64("2024-05-01T18", "ns")])
def test_series_in_each_form(series, start):
    theta = scm.load_case("gabls1", {"surface.theta": series, "start": start}).surface.theta
    assert theta.time.tolist() == [0, 32400]
    assert theta.values.ravel() == pytest.approx([280, 275])


def test_first_date_is_the_default_start_and_another_start_must_be_among_them():
    changes = {"surface.theta": pd.Series([280, 275], DATES)}
    for source in ("gabls1", scm.load_case("gabls1")):
        assert scm.load_case(source, changes).start == datetime(2024, 5, 1, 18)
    with pytest.raises(
        scm.InputError, match=r"surface\.theta: its dates run from 2024-05-01 18:00"
    ):
        scm.load_case("gabls1", changes | {"start": "2023-01-01"})


def test_time_and_height_in_either_order():
    heights = xr.Variable("height", [0.4, 0], {"units": "km"})
    array = xr.DataArray([[2, 4], [1, 3]], {"height": heights, "time": HOURS}, ("height", "time"))
    frame = pd.DataFrame([[2, 1], [4, 3]], DATES, [400, 0])
    for given in (array, array.T, frame):
        wind = scm.load_case("gabls1", {"forcing.geostrophic_u": given}).forcing.geostrophic_u
        assert wind.as_data() == {"time": [0, 32400], "z": [0, 400], "values": [[1, 2], [3, 4]]}


@pytest.mark.parametrize(
    ("key", "given", "words"),
    [
        ("surface.theta", pd.Series([280, 275]), "only counts the rows"),
        ("forcing.geostrophic_u", pd.Series([1, 2], [0, 400]), "Name them time and z"),
        ("initial.u", xr.DataArray([1, 2], dims="z"), "has no coordinate"),
        ("initial.u", xr.DataArray([], {"z": []}), "it is empty"),
        ("surface.theta", pd.Series([280, 275], [DATES[0], pd.NaT]), "time 2 is missing"),
        ("initial.u", "<500 levels, 0 to 10>", "Save the case with `to_yaml`"),
        ("initial.u", pd.Series([1, 2], DATES), "cannot vary with time"),
        ("initial.u", xr.DataArray([1, 2], {"z": [0, 400]}, attrs={"units": "K"}), "converted"),
        ("surface.theta", pd.Series([280, np.nan], DATES), "entry 2 is missing"),
    ],
)
def test_array_that_does_not_fit(key, given, words):
    with pytest.raises(scm.InputError, match=words):
        scm.load_case("gabls1", {key: given})


def test_run_in_memory_gives_its_case_its_air_and_its_variables():
    case = scm.load_case("gabls1", {"duration": "1 h"})
    run = scm.run(case)
    assert scm.load_case(run) == scm.load_case({"base": run}) == case
    steady = {"surface.theta": run.surface_theta[-1]}
    restarted = scm.load_case(case, steady | {"initial.file": run})
    assert (
        restarted.initial.theta
        == scm.load_case(case, {"initial.theta": run.theta[-1]}).initial.theta
    )
    assert restarted.surface.theta == pytest.approx(264.75)
    driven = scm.load_case(case, {"surface.heat_flux": run.surface_heat_flux})
    assert driven.surface.heat_flux.time.tolist() == run.elapsed.values.tolist()
    with pytest.raises(scm.InputError, match="not the output of a single run"):
        scm.load_case(run.drop_attrs())


@pytest.mark.parametrize("name", bundled_cases())
def test_case_prints_and_saves_as_yaml_that_loads_as_itself(tmp_path, name):
    case = scm.load_case(name, {"tracers.no": {}, "output.interval": 300})
    case.to_yaml(tmp_path / "saved.yaml")
    assert scm.load_case(tmp_path / "saved.yaml") == case
    assert "output: {interval: 300}" in str(case)
    assert "tolerance" not in repr(case) or case.solver.tolerance != 1e-3


def test_long_table_is_abridged_in_print_alone():
    z = np.linspace(0, 400, 500)
    case = scm.load_case("gabls1", {"initial.u": {"z": z, "values": z / 40}})
    assert "  u: <500 levels, 0 to 10>" in str(case).splitlines()
    assert "<" not in case.to_yaml()


def test_help_is_a_page_for_users():
    page = pydoc.render_doc(scm.Case)
    assert "to_yaml" in page
    assert "model_dump" not in page


def test_ignoring_moisture_dries_any_case():
    case = scm.load_case("wangara_moist", ignore="moisture")
    assert (case.humid, case.ignored) == (False, "moisture")
    with pytest.warns(scm.ModelWarning, match=r"initial\.q: left out, since moisture is ignored"):
        assert not scm.load_case(case, {"initial.q": 0.001}).humid
