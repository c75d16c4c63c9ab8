"""A sweep keeps whatever its runs declare. The reference is each case run alone."""

import numpy as np
import pytest

import scm
from scm.studies.sweep import kept_variables

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")
SHORT = {"duration": "1 h", "grid.levels": 16}
RICH = SHORT | {
    "initial.q": 0.001,
    "surface.wq": 1e-5,
    "tracers.smoke": {"surface_flux": 0.5, "units": "kg m-3"},
    "output.budgets": True,
    "output.heights": [20, 80],
}
PLUGIN = """\
import scm
from scm.mixing import Diagnostic, Field, column_closure

@column_closure(
    fields=[Field("age", "s", "age of the air", place="cell", scale={scale})],
    diagnostics=[Diagnostic("peak", "m2 s-1", "largest K", place="series")],
)
def aging(column, age, peak, k=1.0):
    column.km[:] = k
    age.source[:] = 1.0
    peak[0] = k
    return column.km, column.km
"""


def assert_holds(member, run):
    for name in run.data_vars:
        np.testing.assert_array_equal(member[name], run[name], name)
        assert member[name].attrs.get("units") == run[name].attrs.get("units")


def test_humidity_tracers_budgets_and_station_series_are_kept():
    case, flux = scm.load_case("gabls1", RICH), "tracers.smoke.surface_flux"
    result = scm.sweep(case, {flux: [0.1, 0.2], "closure": ["sorbjan", "tke"]})
    for closure in ("sorbjan", "tke"):
        keys = {flux: 0.2, "closure": closure}
        assert_holds(result.sel(keys), scm.run(scm.load_case(case, keys)))
    assert result.height.values.tolist() == [20, 80]


def test_a_large_sweep_keeps_what_the_case_adds_even_on_different_grids(monkeypatch):
    monkeypatch.setattr(kept_variables, "_SMALL_BYTES", 0)
    case = scm.load_case("gabls1", RICH)
    member, run = scm.sweep(case, {"grid.levels": [16, 20]}).sel({"grid.levels": 16}), scm.run(case)
    np.testing.assert_array_equal(member.smoke[:16], run.smoke[-1])
    np.testing.assert_array_equal(member.wind_speed, run.wind_speed)
    np.testing.assert_array_equal(member.latent_heat_flux, run.latent_heat_flux)


@pytest.mark.parametrize(
    "vary", [{"surface.land.albedo": [0.1, 0.3]}, {"surface.land.soil_depth": [1, 2]}]
)
def test_a_land_surface_keeps_its_soil_at_each_members_depths(vary):
    case, keys = scm.load_case("gabls3", {"duration": "1 h"}), {k: v[1] for k, v in vary.items()}
    result, run = scm.sweep(case, vary), scm.run(scm.load_case(case, keys))
    assert_holds(result.sel(keys), run)
    np.testing.assert_array_equal(result.sel(keys).depth, run.depth)
    assert ("depth" in result.dims) == ("surface.land.albedo" in vary)


def test_a_continued_run_is_swept_from_where_it_stopped():
    first = scm.run(scm.load_case("gabls1", SHORT))
    case = scm.load_case("gabls1", SHORT | {"duration": "2 h", "continue_from": first})
    result, run = scm.sweep(case, {"surface.z0m": [0.1]}), scm.run(case)
    assert_holds(result.isel({"surface.z0m": 0}), run)
    assert result.elapsed[0] == 3600


def test_a_plugins_fields_and_source_are_kept_and_a_new_declaration_starts_afresh(tmp_path):
    def load(scale):
        (tmp_path / "aging.py").write_text(PLUGIN.format(scale=scale))
        scm.load_plugin(tmp_path / "aging.py")
        return scm.load_case("gabls1", SHORT | {"closure": "aging"})

    def stop(_):
        raise KeyboardInterrupt

    options, shares = {"vary": {"closure.k": [1, 2]}, "output": tmp_path / "out.nc"}, []
    with pytest.raises(KeyboardInterrupt):
        scm.sweep(load(100.0), progress=stop, workers=1, **options)
    case = load(10.0)
    with scm.sweep(case, progress=shares.append, workers=1, **options) as result:
        run = scm.run(case)
        assert_holds(result.sel({"closure.k": 1}), run)
        assert (shares, result.plugin_source) == ([0.5, 1], run.plugin_source)


@pytest.mark.parametrize(
    ("keys", "vary", "message"),
    [
        ({"tracers.member": {}}, {"initial.u": [8]}, "needs the name 'member'"),
        ({}, {"output.heights": [[10], [20]]}, "output.heights differ"),
        ({"tracers.smoke": {}}, {"tracers.smoke.units": ["kg", "g"]}, "different units"),
    ],
)
def test_what_cannot_share_a_file_is_refused(keys, vary, message):
    with pytest.raises(scm.InputError, match=message):
        scm.sweep(scm.load_case("gabls1", SHORT | keys), vary)


@pytest.mark.filterwarnings("ignore::scm.ModelWarning")
def test_a_cloudy_member_is_the_lone_run_and_the_figure_leads_with_its_cloud():
    case = scm.load_case("dycoms_rf01", {"duration": "20 min"})
    swept = scm.sweep(case, {"clouds.droplets": [5e7, 2e8]}, workers=1)
    alone = scm.run(scm.load_case(case, {"clouds.droplets": 2e8}))
    assert {"q_liquid", "liquid_water_path", "sigma_u", "dissipation"} <= set(alone)
    for name in alone:
        np.testing.assert_array_equal(swept[name][1], alone[name])
    assert scm.plot(swept).axes[0].get_ylabel().startswith("liquid water path")
