"""References in the layouts of large-eddy models, with cloud and with variances."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scm
from scm.studies.references import default_reference, load_reference
from scm.studies.references.built_in import built_in_reference
from scm.studies.references.moments import along_and_across
from scm.studies.scoring.scores import Scorer

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")

CASE = scm.load_case("gabls1")
CENTRES, FACES = 3.125 + 6.25 * np.arange(64), 6.25 * np.arange(64)


def simulation(units="m", **variables):
    """Each variable is (axis, values, units), on an axis of cell centres or of faces, at 9 h."""
    axes = {axis for axis, _, _ in variables.values()}
    heights = {a: (a, FACES if a[1] in "mw" else CENTRES, {"units": units}) for a in axes}
    return xr.Dataset(
        {
            name: (("time", axis), np.broadcast_to(values, (1, 64)), {"units": unit})
            for name, (axis, values, unit) in variables.items()
        },
        heights | {"time": ("time", [32400.0], {"units": "s"})},
    )


def given(reference, name):
    values = reference.profiles[name][0]
    return reference.z[np.isfinite(values)], values[np.isfinite(values)]


@pytest.fixture(scope="module")
def last():
    return scm.run(CASE).isel(time=-1)


@pytest.mark.parametrize(
    "layout",
    [
        {"u": "u zt", "theta": "thl zt", "wtheta": "wthlt zm", "uw": "uwt zm"},
        {"u": "u zu", "theta": "theta ztheta", "wtheta": "wtheta zwtheta", "uw": "wu zwu"},
    ],
    ids=["DALES", "PALM"],
)
def test_each_variable_is_scored_on_its_own_heights(tmp_path, last, layout):
    """Expected by construction: the run's own profiles, each shifted by 0.01."""
    variables = {
        place.split()[0]: (place.split()[1], last[name].values[:64] + 0.01, last[name].units)
        for name, place in layout.items()
    }
    simulation("meters", **variables).to_netcdf(tmp_path / "les.nc")
    scores = scm.compare(CASE, ["sorbjan"], reference=tmp_path / "les.nc")
    for name in layout:
        assert scores[f"{name}_bias"].item() == pytest.approx(-0.01, abs=2e-4)
        assert scores[f"{name}_rmse"].item() == pytest.approx(0.01, abs=2e-4)


def test_a_simulation_cut_to_a_few_levels_is_not_taken_for_a_tower():
    les = simulation(u=("zt", 5.0, "m/s"), uwt=("zm", -0.1, "m2/s2"))
    reference = load_reference(les.isel(zt=slice(8), zm=slice(8)), CASE)
    assert given(reference, "uw")[0].tolist() == FACES[:8].tolist()


def test_variances_become_deviations_with_the_subgrid_energy():
    """By hand: the wind is along y, and ⅔ of 0.15 adds 0.1 to each variance."""
    stated = {"u2r": ("zt", 0.15), "v2r": ("zt", 0.39), "w2r": ("zm", 0.06), "w2s": ("zm", 0.15)}
    variances = {name: (*place, "m^2/s^2") for name, place in stated.items()}
    les = simulation(u=("zt", 0.0, "m/s"), v=("zt", 5.0, "m/s"), **variances)
    reference = load_reference(les, CASE)
    for name, value in {"sigma_u": 0.7, "sigma_v": 0.5, "sigma_w": 0.4, "tke": 0.45}.items():
        np.testing.assert_allclose(given(reference, name)[1], value)
    assert given(reference, "sigma_w")[0].tolist() == FACES.tolist()


def test_microhhs_variances_are_resolved_ones():
    les = simulation(u=("zt", 5.0, "m/s"), w_2=("zm", 0.04, "m2 s-2"), th_2=("zt", 0.01, "K2"))
    with pytest.warns(scm.ModelWarning, match="in w_2 is too weak"):
        reference = load_reference(les, CASE)
    np.testing.assert_allclose(given(reference, "sigma_w")[1], 0.2)
    np.testing.assert_allclose(given(reference, "sigma_theta")[1], 0.1)


def test_turning_the_variances_keeps_their_sum():
    uu, vv, u, v = np.random.default_rng(0).uniform(0.1, 2, (4, 50))
    np.testing.assert_allclose(sum(along_and_across(uu, vv, u, -v)), uu + vv)


def test_palms_subgrid_energy_is_never_taken_for_the_tke():
    wind, subgrid = ("zu", 5.0, "m/s"), ("ze", 0.1, "m2/s2")
    with pytest.warns(scm.ModelWarning, match="e is taken for the subgrid TKE"):
        assert list(load_reference(simulation(u=wind, e=subgrid), CASE).profiles) == ["u"]
    whole = simulation(u=wind, e=subgrid, **{"e*": ("ze*", 0.3, "m2/s2")})
    np.testing.assert_allclose(given(load_reference(whole, CASE), "tke")[1], 0.4)
    renamed = simulation(u=wind, tke=subgrid)  # as the warning advises
    np.testing.assert_allclose(given(load_reference(renamed, CASE), "tke")[1], 0.1)


def test_a_variable_on_a_second_axis_is_named_if_it_is_not_used():
    les = simulation(u=("zt", 5.0, "m/s"), skew=("zm", 0.1, "-"), w2r=("zm", 0.1, "m2/s2"))
    with pytest.warns(scm.ModelWarning) as caught:
        load_reference(les, CASE)
    said = " ".join(str(warning.message) for warning in caught)
    assert "not used: skew." in said and "in w2r is too weak near the ground" in said


def test_a_real_file_of_dales_is_read(shared_data):
    path = shared_data / "clouds" / "fog" / "profiles.001.nc"
    case = scm.load_case(CASE, {"duration": "24 h", "initial.q": 1e-3, "clouds": True})
    reference, raw = load_reference(path, case), xr.load_dataset(path, decode_times=False)
    assert {"theta_l", "q_total", "q_liquid", "wtheta_l", "uw", "tke"} <= reference.profiles.keys()
    np.testing.assert_allclose(given(reference, "wtheta_l")[1], raw.wtlt[0])


def test_cloudy_references_have_the_published_figures():
    """Expected: independent reductions of both archives, given in the reference data's README."""
    expected = {
        ("dycoms_rf01_les", "liquid_water_path"): (0.035, 0.016, 5e-4),
        ("dycoms_rf01_les", "inversion_height"): (858, 11, 0.5),
        ("bomex_les", "liquid_water_path"): (0.0070, 0.0019, 5e-5),
        ("bomex_les", "cloud_cover"): (0.127, 0.032, 5e-4),
    }
    for (name, quantity), (mean, spread, rounding) in expected.items():
        series = built_in_reference(name).series
        found = series[quantity].item(), series[f"{quantity}_spread"].item()
        assert found == pytest.approx((mean, spread), abs=rounding)


def test_a_cloud_is_scored_against_a_users_table(scm_command):
    """Expected by construction: offsets from the run itself, over the documented scales."""
    short = ["--set", "duration=1 h", "--set", "grid.levels=50", "--closures", "unified"]
    changes = {"duration": "1 h", "grid.levels": 50, "closure": "unified"}
    run = scm.run(scm.load_case("dycoms_rf01", changes)).isel(time=-1)
    path = 1e3 * run.liquid_water_path.item()
    columns = {"z": run.z, "thl": run.theta_l + 0.3, "qt (g/kg)": 1e3 * run.q_total - 0.2}
    table = pd.DataFrame(columns | {"cfrac": run.cloud_fraction, "lwp (g/m2)": 2 * path})
    table.to_csv("les.csv", index=False)
    words = ["compare", "dycoms_rf01", *short, "--reference", "les.csv", "-o", "out", "--no-plot"]
    assert scm_command(*words)[0] == 0
    scores = xr.load_dataset("out/compare.nc").isel(closure=0)
    assert scores.theta_l_bias == pytest.approx(-0.3)
    assert scores.q_total_bias == pytest.approx(2e-4)
    assert scores.liquid_water_path_bias == pytest.approx(-path / 1e3)
    assert scores.overall_error == pytest.approx(np.sqrt(np.mean(np.square([2, 1, 0, 1.25]))))
    header = Path("out/scores.csv").read_text("utf-8-sig").splitlines()[0].split(",")
    assert header.index("theta_l_rmse (K)") > header.index("warned")


def test_a_case_without_clouds_names_what_it_cannot_score():
    les = simulation(thl=("zt", 265.0, "K"), cfrac=("zt", 0.5, "-"))
    with pytest.warns(scm.ModelWarning, match="cloud_fraction which a case without `clouds` lacks"):
        assert "theta_rmse" in scm.compare(CASE, ["sorbjan"], reference=les)
    assert default_reference(scm.load_case("bomex", ignore=["clouds"])) is None


def test_water_without_its_unit_is_refused(tmp_path):
    (tmp_path / "les.csv").write_text("z,qt\n100,9\n200,8\n")
    with pytest.raises(scm.InputError, match="line 2, column 'qt': q_total is outside"):
        load_reference(tmp_path / "les.csv", scm.load_case("bomex"))


def test_deviations_and_tke_are_scored_but_not_ranked(shared_data):
    """Expected: the simulation's own file, and a closure's σ and TKE averaged with xarray."""
    les = pd.read_csv(shared_data / "les" / "offshore_stable_amr_wind.csv", index_col="z")
    les["tke"] = (les[["sigma_u", "sigma_v", "sigma_w"]] ** 2).sum(axis=1) / 2
    result = scm.compare("offshore_stable", ["unified"]).isel(closure=0).swap_dims(time="elapsed")
    for name in ("sigma_u", "sigma_v", "tke"):
        z = result.reference_z.values[result[f"reference_{name}"][0].notnull()]
        mean = result[name].sel(elapsed=slice(15000, 20000)).integrate("elapsed") / 5000
        error = mean.interp(z_face=z) - np.interp(z, les.index, les[name])
        assert result[f"{name}_bias"] == pytest.approx(error.mean().item(), abs=1e-5)
    assert result.overall_error.quantities == "wind theta"


@pytest.mark.parametrize("name", ["microhh_flat", "microhh_groups", "microhh_since_start", "palm"])
def test_layouts_of_microhh_and_palm(name):
    """The files hold a run of `unified`, with the resolved stress apart or in N/m² and W/m²."""
    path = Path(__file__).parent / "inputs" / f"{name}.nc"
    scores = scm.compare(CASE, ["unified"], reference=path).isel(closure=0)
    assert scores.wind_rmse < 2e-3 and scores.theta_rmse < 2e-3
    if name in ("microhh_flat", "palm"):
        assert scores.uw_rmse < 5e-4  # of 0.07 at the ground
    if name == "palm":
        assert scores.wtheta_rmse < 1e-4  # of 0.011


def test_inspect_shows_a_simulation_as_it_is_scored(scm_command):
    out = scm_command("inspect", Path(__file__).parent / "inputs" / "palm.nc")[1]
    assert out.startswith("As a reference:") and "  uw: -0.0" in out


def test_fluxes_in_watts_are_divided_by_the_density_of_the_cases_air():
    """By hand: at 700 hPa a θ of 300 K is 270.9 K, and the density 0.900 kg/m³."""
    fluxes = {"wu": ("zwu", -0.09, "N/m2"), "wtheta": ("zwtheta", 90.45, "W/m2")}
    les = simulation(theta=("ztheta", 300.0, "K"), **fluxes)
    reference = load_reference(les, scm.load_case(CASE, {"site.surface_pressure": 7e4}))
    np.testing.assert_allclose(given(reference, "uw")[1], -0.1, rtol=1e-3)
    np.testing.assert_allclose(given(reference, "wtheta")[1], 0.1 * 300 / 270.9, rtol=2e-3)


def test_ustar_that_stands_in_every_row_is_the_grounds(tmp_path):
    (tmp_path / "les.csv").write_text("z,u,ustar\n10,3,0.3\n50,5,0.3\n")
    reference = load_reference(tmp_path / "les.csv", CASE)
    assert reference.series["ustar"].tolist() == [0.3] and list(reference.profiles) == ["u"]


def test_a_run_is_a_reference_by_its_elapsed_time_whatever_its_date():
    run = scm.run(scm.load_case(CASE, {"start": "2015-06-01 18:00", "output.interval": "3 h"}))
    scores = scm.compare(CASE, ["sorbjan"], reference=run)
    assert scores.reference_end.values.tolist() == [0, 10800, 21600, 32400]
    assert scores.wind_rmse.item() < 1e-3 and "ustar_rmse" not in scores


@pytest.mark.filterwarnings("error::scm.ModelWarning")
@pytest.mark.parametrize(
    "part",
    [
        lambda run: run,
        lambda run: run.isel(z=5),
        lambda run: run.drop_vars("elapsed"),
        lambda run: run.drop_attrs(deep=False),
        lambda run: run.isel(time=[-1]).mean("time"),
    ],
)
def test_any_part_of_a_run_scores_that_run_without_error(part):
    case = scm.load_case(CASE, {"grid.first_spacing": 2, "output.interval": "3 h"})
    scorer = Scorer(load_reference(part(scm.run(case)[["u", "v", "theta"]]), case), case)
    assert scorer.scores(scorer.sample(case))["wind_rmse"] < 1e-4  # a tenth of the tolerance
