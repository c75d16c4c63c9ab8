"""The skin, the soil and the sea in whole runs, against budgets and analytic solutions."""

import numpy as np
import pytest
import yaml
from helpers import ROOT, result
from scipy.optimize import brentq

import scm
from scm.output.netcdf import read_output
from scm.surface.presets import PRESETS
from scm.surface.soil import soil_faces

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")

SIGMA, R, CP, L = 5.670374419e-8, 287.04, 1004.64, 2.501e6
HOURS = np.arange(25.0)
SUN = {
    "time": 3600 * HOURS,
    "values": 800 * np.maximum(np.sin(2 * np.pi * HOURS / 24), 0),
    "repeat": "24 h",
}
DAY = {
    "duration": "24 h",
    "site": {"coriolis": 1e-4, "reference_theta": 290},
    "grid": {"top": 2500, "levels": 32, "first_spacing": 4},
    "initial": {"u": 6, "theta": {"z": [0, 2500], "values": [290, 302]}, "q": 0.006},
    "forcing": {"geostrophic_u": 6},
    "surface": {"land": "grass"},
    "radiation": {"shortwave_down": SUN, "longwave_down": 290},
    "closure": "troen_mahrt",
}
DENSITY = 1e5 / (R * 290)


def saturation(temperature):
    """Buck's (1981) formula at 1000 hPa, which the model does not use."""
    vapour = 611.21 * np.exp(17.502 * (temperature - 273.15) / (temperature - 32.18))
    return 0.622 * vapour / (1e5 - 0.378 * vapour)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("wind", [0, 6])
def test_each_term_obeys_its_own_law_and_they_balance(preset, wind):
    run = result(DAY, {"surface.land": preset, "initial.u": wind, "forcing.geostrophic_u": wind})
    ground, skin = PRESETS[preset], run["surface_temperature"]
    net = (1 - ground.albedo) * run["shortwave_down"] + ground.emissivity * (290 - SIGMA * skin**4)
    resistance = 1 / ground.skin_conductance + run["depth"][0] / ground.soil_conductivity
    conducted = (skin - run["soil_temperature"][:, 0]) / resistance
    latent = DENSITY * (2.834e6 if ground.frozen else L) * run["wq"][:, 0]
    assert np.abs(net - DENSITY * CP * run["wtheta"][:, 0] - latent - conducted).max() < 1e-3
    assert run["net_radiation"] == pytest.approx(net, abs=1e-6)
    assert run["ground_heat_flux"] == pytest.approx(conducted, abs=1e-3)
    assert run["latent_heat_flux"] == pytest.approx(latent, abs=1e-6)
    assert run["longwave_up"] == pytest.approx(
        ground.emissivity * SIGMA * skin**4 + (1 - ground.emissivity) * 290
    )
    assert 260 < skin.min() < skin.max() < 330


def test_air_and_soil_gain_exactly_the_net_radiation():
    net = SUN | {"values": 0.7 * SUN["values"] - 60}
    run = result(DAY, {"radiation": {"net": net}})
    dz, grass = np.diff(run.z_face), PRESETS["grass"]
    heat = DENSITY * (CP * run["theta"] + L * run["q"]) @ dz
    heat += grass.soil_heat_capacity * run["soil_temperature"] @ np.diff(soil_faces(5, 32))
    assert heat[-1] - heat[0] == pytest.approx(np.trapezoid(net["values"], net["time"]), rel=1e-9)


@pytest.mark.parametrize(("levels", "error"), [(16, 0.04), (64, 0.004)])
def test_the_soils_daily_wave_has_the_analytic_amplitude_and_phase(levels, error):
    """Under a flux F cos ωt, T = F/√(ωkC) exp(-z/D) cos(ωt - z/D - π/4), with D = √(2k/ωC)."""
    omega, times = 2 * np.pi / 86400, np.linspace(0, 86400, 289)
    run = result(
        DAY,
        {
            "duration": "6 d",
            "grid": {"top": 1000, "levels": levels},
            "closure": {"name": "constant", "km": 0},  # so the air takes nothing
            "surface.no_slip": True,
            "radiation": {
                "net": {"time": times, "values": 100 * np.cos(omega * times), "repeat": 86400}
            },
        },
    )
    k, capacity, last = 1.4, 3.1e6, slice(-144, None)
    shallow = run["depth"] < 0.12
    wave = 2 / 144 * np.exp(-1j * omega * run.times[last]) @ run["soil_temperature"][last, shallow]
    scaled = run["depth"][shallow] / np.sqrt(2 * k / (omega * capacity))
    exact = 100 / np.sqrt(omega * k * capacity) * np.exp(-scaled - 1j * (scaled + np.pi / 4))
    assert np.abs(wave / exact) == pytest.approx(1, abs=error)
    assert np.angle(wave / exact) == pytest.approx(0, abs=error)


def test_evaporation_is_that_of_penman_and_monteith_while_the_skin_is_near_the_airs_temperature():
    run = result(DAY, {"surface.land.stomata": False, "surface.land.resistance": 70})
    air, q = run["theta"][:, 0], run["q"][:, 0]
    excess = run["surface_temperature"] - air
    near = (np.abs(excess) < 2) & (run["latent_heat_flux"] > 50)
    conductance = run["wtheta"][:, 0] / excess
    slope, gamma = (saturation(air + 0.5) - saturation(air - 0.5)), CP / L
    available = run["net_radiation"] - run["ground_heat_flux"]
    drying = DENSITY * CP * conductance * (saturation(air) - q)
    expected = (slope * available + drying) / (slope + gamma * (1 + 70 * conductance))
    assert near.sum() > 10
    assert run["latent_heat_flux"][near] == pytest.approx(expected[near], rel=0.01)


def test_stomata_close_in_the_dark_and_dew_meets_no_resistance():
    run = result(DAY)
    conductance = run["wtheta"][:, 0] / (run["surface_temperature"] - run["theta"][:, 0])
    deficit = saturation(run["surface_temperature"]) - run["q"][:, 0]
    resistance = deficit / run["wq"][:, 0] - 1 / conductance
    dark = run["shortwave_down"] < 1e-6
    drying, dew = dark & (deficit > 1e-3), deficit < -2e-4
    assert drying.any() and dew.any()
    assert resistance[drying] == pytest.approx(50 * 0.81 / 0.05, rel=0.02)
    assert resistance[36] == pytest.approx(50 * 0.81 * 4.2 / 3.25, rel=0.02)  # in 800 W/m²
    assert run["wq"][dew, 0] == pytest.approx((conductance * deficit)[dew], rel=0.05)


@pytest.mark.parametrize("wind", [1.0, 4.0, 10.0])
def test_it_reduces_to_the_conceptual_model_of_van_de_wiel(wind):
    """Q - λΔT = ρ c_p c_D U ΔT (1 - 5 Rb)², with the air at 10 m and the soil held at 290 K."""
    run = result(
        DAY,
        {
            "duration": 1e-3,
            "grid": {"top": 100, "levels": 5},
            "initial": {"u": wind, "theta": 290},
            "surface": {"z0m": 0.01, "z0h": 0.01},
            "surface.land": {"skin_conductance": 7, "fixed_soil": True},
            "radiation": {"net": -70},
        },
    )

    def imbalance(inversion):
        ri = 9.81 / 290 * (10 - 0.01) * inversion / wind**2
        drag = (0.4 / np.log(10 / 0.01)) ** 2 * max(1 - 5 * ri, 0) ** 2
        return 70 - 7 * inversion - DENSITY * CP * drag * wind * inversion

    assert 290 - run["surface_temperature"][0] == pytest.approx(brentq(imbalance, 0, 11), rel=2e-3)
    assert (run["soil_temperature"] == 290).all()


def test_a_dry_case_does_not_evaporate_and_says_so():
    run = result(DAY, {"initial.q": None, "duration": "3 h"})
    assert "q" not in run and not run["latent_heat_flux"].any()
    assert any("no evaporation" in warning for warning in run.warnings)


def test_a_run_goes_on_with_its_soil(tmp_path):
    whole = scm.run(scm.load_case(DAY, {"duration": "8 h"}))
    scm.run(scm.load_case(DAY, {"duration": "4 h"})).to_netcdf(tmp_path / "first.nc")
    rest = scm.run(scm.load_case(DAY, {"duration": "8 h", "continue_from": tmp_path / "first.nc"}))
    assert whole.soil_temperature.dims == ("time", "depth") and "depth" in whole.coords
    assert rest.soil_temperature[-1].values == pytest.approx(whole.soil_temperature[-1], abs=2e-3)


def test_land_output_of_format_1_opens_and_reruns():
    """The fixture is never regenerated: it stands for what users have stored."""
    path = ROOT / "tests" / "fixtures" / "format_1" / "land.nc"
    stored, fresh = read_output(path), scm.run(path)
    assert all(fresh[name].dims == variable.dims for name, variable in stored.variables.items())
    for name in ("soil_temperature", "surface_temperature", "theta"):
        assert fresh[name].values == pytest.approx(stored[name].values, abs=0.02)


def test_the_inversion_collapses_within_a_narrow_range_of_wind_on_either_grid():
    """Van de Wiel et al. (2017): two plateaus, and a threshold that is higher over snow."""
    study = yaml.safe_load((ROOT / "cases/studies/regime_transition.yaml").read_text("utf-8"))
    night = scm.load_case(study["case"], study["set"])

    def inversions(preset, winds, refinement):
        grid = {"grid.levels": 48 * refinement, "grid.first_spacing": 1 / refinement}
        keys = [{"initial.u": wind, "forcing.target_wind.u": wind} | grid for wind in winds]
        runs = [result(night, own | {"surface.land.preset": preset}) for own in keys]
        return np.array([run["inversion_strength"][-1] for run in runs])

    for preset, winds in (("grass", [0.5, 2, 3, 7]), ("snow", [0.5, 3.75, 4.75, 7])):
        calm, before, after, windy = found = inversions(preset, winds, 1)
        assert before - after > 0.6 * (calm - windy) and calm > 3 * windy
        assert inversions(preset, winds, 2) == pytest.approx(found, abs=0.2)


@pytest.mark.parametrize("wind", [0.5, 8.0, 30.0])
def test_charnocks_roughness_gives_the_neutral_log_law_its_own_stress(wind):
    keys = {"duration": "1 h", "radiation": None, "initial": {"u": wind, "theta": 290}}
    keys |= {"forcing.geostrophic_u": wind, "surface": {"z0m": "charnock", "wtheta": 0}}
    run = result(DAY, keys)
    speed = np.hypot(run["u"][-1, 0], run["v"][-1, 0])

    def z0m(ustar):
        return 0.018 * ustar**2 / 9.81 + 0.11 * 1.5e-5 / ustar

    ustar = brentq(lambda ustar: ustar / 0.4 * np.log(2 / z0m(ustar)) - speed, 1e-3, 3)
    assert run["ustar"][-1] == pytest.approx(ustar, rel=1e-4)
    assert run["z0m"][-1] == pytest.approx(z0m(ustar), rel=1e-3)
    assert run["z0h"][-1] == pytest.approx(0.4 * 1.5e-5 / ustar, rel=1e-3)
