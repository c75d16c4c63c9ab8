"""Whole runs with clouds: budgets, stratocumulus, continuing, keys and warnings."""

import numpy as np
import pytest
from helpers import result, still

import scm

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")

FOGGY = {
    "duration": "2 h",
    "site": {"coriolis": 1e-4},
    "grid": {"top": 200, "levels": 40},
    "initial": {"u": 3, "theta": {"start": 280, "rate": 0.005}, "relative_humidity": 0.99},
    "forcing": {"geostrophic_u": 3, "theta_radiation": "-1.5 K/h"},
    "surface": {"z0m": 0.03, "wtheta": 0, "wq": 0},
    "clouds": True,
}


@pytest.mark.parametrize(("case", "keys"), [(FOGGY, {}), ("dycoms_rf01", {"clouds": True})])
def test_water_and_heat_are_conserved(case, keys):
    run = result(case, keys | {"output.budgets": True, "duration": "2 h"})
    dz = np.diff(run.z_face)
    for name, plain in (("theta_l", "theta"), ("q_total", "q")):
        gain = (run[name] - run[name][0]) @ dz
        given = run[f"integrated_w{plain}"] + run[f"integrated_{plain}_forcing"]
        assert gain == pytest.approx(given, abs=1e-6 * np.abs(gain).max())
        assert np.nanmax(np.abs(run[f"{name}_tendency_settling"])) > 0


def test_deposited_fog_takes_water_and_leaves_its_latent_heat():
    run = result(FOGGY)
    water, heat = (run.solution.totals[name]["settling"][-1] for name in ("q_total", "theta_l"))
    assert water < -1e-3
    assert heat == pytest.approx(-2.501e6 / 1004.64 * water, rel=0.007)  # T/θ at 200 m
    assert run["visibility"][-1] < 1000 and run["cloud_base"][-1] == 0


def test_the_cloud_top_law_is_that_of_stevens():
    run = result("dycoms_rf01", {"duration": 60, "radiation.divergence": 0})
    path, flux = run["liquid_water_path"][0], run["longwave_flux_net"][0]
    assert path == pytest.approx(0.066, abs=0.005)  # the LES start from 60-70 g/m²
    assert flux[0] == pytest.approx(70 * np.exp(-85 * path) + 22)
    assert flux[-1] == pytest.approx(70 + 22 * np.exp(-85 * path))


def test_its_divergence_keeps_the_air_aloft_steady():
    """Subsidence alone would warm it by 0.3 K at 1200 m."""
    run = result("dycoms_rf01")
    assert np.abs(run["theta_l"][-1] - run["theta_l"][0])[run.z > 1100].max() < 0.05


@pytest.mark.parametrize("closure", ["unified", "mynn"])
def test_stratocumulus_stays_solid(closure):
    """The LES of Stevens et al. (2005) end at 35 ± 16 g/m², and the flights suggest 60."""
    run = result("dycoms_rf01", {"closure": closure})
    assert run["cloud_cover"].min() > 0.95
    spun_up = run["liquid_water_path"][run.times >= 1800]  # the air starts without turbulence
    assert spun_up.min() > 0.025 and spun_up.max() < 0.075
    assert run["q_liquid"].min() >= 0 and run["relative_humidity"].max() < 1 + 1e-4
    assert run.warnings == []


def test_a_continued_run_is_the_unbroken_one():
    whole = scm.run(FOGGY)
    first = scm.run(scm.load_case(FOGGY, {"duration": "1 h"}))
    rest = scm.run({"continue_from": first, "duration": "2 h"})
    assert rest.liquid_water_path.values[-1] == pytest.approx(
        whole.liquid_water_path.values[-1], rel=2e-3
    )
    again = scm.run(scm.load_case(FOGGY, {"initial.file": first}))
    assert again.liquid_water_path.values[0] == pytest.approx(
        first.liquid_water_path.values[-1], rel=0.01
    )


def test_a_clear_run_can_go_on_with_clouds():
    first = scm.run(scm.load_case(FOGGY, {"duration": "1 h"}, ignore="clouds"))
    rest = scm.run(scm.load_case(FOGGY, {"continue_from": first}))
    assert "q_liquid" not in first
    np.testing.assert_allclose(rest.theta_l[0], first.theta[-1])


@pytest.mark.parametrize("keys", [{"clouds": False}, {"clouds": None}])
def test_a_cloudy_start_without_clouds_is_refused_and_the_advice_works(keys):
    with pytest.raises(scm.InputError, match="--ignore clouds"):
        scm.load_case("dycoms_rf01", keys)
    assert "q_liquid" not in result(scm.load_case("dycoms_rf01", {"duration": 60}, ignore="clouds"))


def test_the_keys_survive_a_round_trip(tmp_path):
    for given, droplets in ((True, 1e8), ({"droplets": "50 1/cm3"}, 5e7)):
        case = scm.load_case(FOGGY, {"clouds": given})
        case.to_yaml(tmp_path / "case.yaml")
        assert scm.load_case(tmp_path / "case.yaml").clouds.droplets == pytest.approx(droplets)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"clouds": "yes please"}, "not a switch"),
        ({"clouds.droplets": 100}, "1/cm3"),
        ({"initial.q_total": 0.005}, "theta_l"),
        ({"radiation": {"scheme": "cloud_top", "albedo": 0.1}}, "does not take it"),
        ({"radiation": {"scheme": "clear_sky", "top_flux": 60}}, "cloud_top alone"),
    ],
)
def test_bad_keys_are_refused(keys, message):
    with pytest.raises(scm.InputError, match=message):
        scm.load_case(FOGGY, keys)


@pytest.mark.parametrize(
    ("theta_l", "q_total", "message"),
    [(289, 11e-3, "would drizzle"), (265, 1.7e-3, "to freeze"), (289, 8e-3, "the model top")],
)
def test_what_the_model_lacks_is_warned_of(theta_l, q_total, message):
    run = still({"initial": {"u": 0, "theta_l": theta_l, "q_total": q_total}, "clouds": True})
    assert message in " ".join(run.warnings)


def test_a_closure_without_an_updraught_warns_in_cumulus():
    found = " ".join(result("bomex", {"closure": "unified", "duration": "1 h"}).warnings)
    assert "no moist updraught" in found and "deep" not in found


def test_deep_convection_is_warned_of():
    unstable = {
        "grid": {"top": 6000, "levels": 60},
        "initial.theta_l": {"z": [0, 500, 6000], "values": [299, 299, 318]},
        "initial.q_total": {"z": [0, 500, 3000, 6000], "values": [0.0175, 0.017, 0.006, 0.0015]},
        "forcing": {"geostrophic_u": -8},
        "initial.u": -8,
    }
    run = result("bomex", unstable | {"closure": "unified", "duration": "1 h"})
    assert "would go deep" in " ".join(run.warnings)


def test_the_divergence_finds_the_inversion_of_a_drier_case_too():
    """Subsidence alone would warm the air at 1200 m by 0.2 K."""
    water = {"z": [0, 840, 841, 1840], "values": [7e-3, 7e-3, 1e-3, 1e-3]}
    run = result("dycoms_rf01", {"initial.q_total": water, "duration": "2 h"})
    assert np.abs(run["theta_l"][-1] - run["theta_l"][0])[run.z > 1100].max() < 0.05


def test_given_radiation_warns_that_it_misses_fog_and_the_advice_finds_it():
    night = {"duration": "14 h", "grid.levels": 48}
    given = scm.load_case("fog", night | {"radiation": {"shortwave_down": 0, "longwave_down": 312}})
    assert "--set radiation=all_sky" in " ".join(result(given).warnings)
    assert result(given, {"radiation": "all_sky"})["visibility"].min() < 1000


def test_a_schmidt_number_in_cloud_is_warned_of():
    assert "with schmidt" in " ".join(result(FOGGY, {"schmidt": 2, "duration": 60}).warnings)


@pytest.mark.parametrize("warmth", ["theta", "temperature"])
def test_a_ground_that_is_moister_than_saturation_is_warned_of(warmth):
    """Saturation at 1000 hPa is 6.2 g/kg at 280 K, and 4.7 g/kg at 276 K (Smithsonian tables)."""
    ground = {"z0m": 0.03, "q": 0.006, warmth: {"time": [0, 7200], "values": [280, 276]}}
    case = FOGGY | {"site": {"coriolis": 1e-4, "surface_pressure": 1e5}, "surface": ground}
    assert "surface.q reaches 128 % of saturation" in " ".join(result(case).warnings)
    for mended in ({"surface.q": "saturated"}, {f"surface.{warmth}": 280}):
        assert "of saturation" not in " ".join(result(case, mended).warnings)


def test_water_that_piles_up_is_not_blamed_on_a_heat_flux():
    ground = {"z0m": 0.1, "theta": 270, "latent_heat_flux": 1000}
    keys = {"clouds.settling": False, "duration": "24 h", "grid.levels": 10, "initial.u": 20}
    with pytest.raises(scm.RunError, match=r"liquid water has piled up to \d+ g/kg.*no rain"):
        result(FOGGY | {"surface": ground}, keys | {"forcing.geostrophic_u": 20})


def test_deep_convection_is_told_under_a_top_that_leaves_it_no_room():
    """A made-up afternoon like AMMA's at Niamey, with a cloud base of 2.6 km and a top of 4 km."""
    z = [0, 200, 500, 1000, 2000, 3000, 4000]
    theta = [300.5, 302, 306.5, 309, 312, 313.5, 316.5]
    q = [0.0175, 0.017, 0.014, 0.012, 0.01, 0.008, 0.0055]
    heating = {"time": [0, 10800, 21600, 32400, 43200], "values": [0, 220, 380, 280, 0]}
    case = {
        "duration": "12 h",
        "site": {"coriolis": 0, "surface_pressure": 98800},
        "grid": {"top": 4000, "levels": 40},
        "initial": {"u": 5, "theta": {"z": z, "values": theta}, "q": {"z": z, "values": q}},
        "surface": {"z0m": 0.01, "heat_flux": heating, "latent_heat_flux": 15},
        "clouds": True,
        "closure": "unified_edmf",
    }
    assert "would go deep" in scm.run(case).attrs["warnings"]
