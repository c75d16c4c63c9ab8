"""Humidity, tracers, budgets and the target wind, against conservation and analytic solutions."""

import numpy as np
import pytest
from helpers import CONVECTIVE, result, still

from scm.similarity import family

HUMID = {"initial.q": {"z": [0, 500, 2000], "values": [0.006, 0.005, 0.001]}, "surface.wq": 1e-4}
SOURCE = {"z": [0, 180, 200, 220, 2000], "values": [0, 0, 1e-3, 0, 0]}


def content(run, name):
    return (run[name] - run[name][0]) @ np.diff(run.z_face)


@pytest.mark.parametrize("closure", ["sorbjan", "troen_mahrt", "tke", "edmf", "unified"])
def test_water_and_tracers_gain_what_the_case_puts_in(closure):
    tracers = {"smoke": {"surface_flux": 0.5}, "plume": {"source": SOURCE, "schmidt": 0.7}}
    run = result(CONVECTIVE, {"closure": closure, "tracers": tracers, **HUMID})
    source = np.interp(run.z, SOURCE["z"], SOURCE["values"]) @ np.diff(run.z_face)
    for name, rate in {"q": 1e-4, "smoke": 0.5, "plume": source}.items():
        assert content(run, name) == pytest.approx(rate * run.times, rel=1e-9, abs=1e-12)
    assert run["smoke"].min() > -1e-3 * 5  # the tolerance times its scale


def test_a_surface_humidity_a_sink_and_subsidence_close_the_budget():
    overrides = {
        "initial.q": 0.004,
        "surface.q": {"start": 0.008, "rate": 1e-7},
        "forcing.q_advection": -2e-8,
        "forcing.nudging.q": {"target": 0.002, "timescale": "3 h", "above": 1000},
        "forcing.vertical_velocity": {"z": [0, 2000], "values": [0, -0.02]},
        "tracers.radon": {"surface_flux": 1, "decay_time": "1 h"},
    }
    run = result(CONVECTIVE, {"closure": "troen_mahrt", **overrides})
    for name, flux in (("q", "wq"), ("radon", "w_radon")):
        gain = run[f"integrated_{flux}"] + run[f"integrated_{name}_forcing"]
        assert content(run, name) == pytest.approx(gain, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("closure", ["sorbjan", "troen_mahrt", "tke", "edmf", "unified"])
def test_a_tracer_with_thetas_start_and_flux_is_theta(closure):
    copy = {"initial": CONVECTIVE["initial"]["theta"], "surface_flux": 0.15}
    run = result(CONVECTIVE, {"closure": closure, "tracers.copy": copy})
    assert run["copy"] == pytest.approx(run["theta"], abs=1e-8)


@pytest.mark.parametrize("schmidt", [None, 2.0])
def test_a_decaying_tracer_in_constant_k_reaches_its_analytic_profile(schmidt):
    """K c'' = c/τ, with the flux F at the ground and none at the lid."""
    tracer = {"surface_flux": 0.5, "decay_time": 2000, "schmidt": schmidt}
    run = still({"closure.km": 20, "grid.levels": 200, "duration": "9 h", "tracers.radon": tracer})
    k = 20 / (schmidt or 1)
    depth = np.sqrt(k * 2000)
    exact = 0.5 * depth / k * np.cosh((1000 - run.z) / depth) / np.sinh(1000 / depth)
    assert run["radon"][-1] == pytest.approx(exact, abs=1e-3 * exact[0])


def test_vapour_alone_drives_the_convection_of_the_same_buoyancy_flux():
    """Against a dry run whose θ and wθ are the humid run's θv and wθv."""
    calm = {"closure": "troen_mahrt", "initial.u": 0, "forcing.geostrophic_u": 0}
    humid = result(CONVECTIVE, {**calm, "surface.wtheta": 0, "initial.q": 0, "surface.wq": 2e-4})
    dry = result(CONVECTIVE, {**calm, "surface.wtheta": 0.608 * 290 * 2e-4})
    assert humid["theta"][-1] * (1 + 0.608 * humid["q"][-1]) == pytest.approx(
        dry["theta"][-1], abs=0.02
    )
    assert humid["km"][-1].max() == pytest.approx(dry["km"][-1].max(), rel=0.01)
    assert dry["km"][-1].max() > 20


@pytest.mark.parametrize("wind", [0.5, 3, 10])
@pytest.mark.parametrize("moisture", [{"wq": 1e-4}, {"wq": -2e-6}, {"q": 0.012}, {"q": 0.0049}])
@pytest.mark.parametrize(
    "heat", [{"theta": 290}, {"theta": 289.9}, {"theta": 292}, {"wtheta": 0.05}]
)
def test_the_surface_layer_is_similar_in_theta_v(heat, moisture, wind):
    """The fluxes must satisfy Monin–Obukhov's integrals at the L that they themselves give."""
    surface = {"z0m": 0.1, "z0h": 0.01, **heat, **moisture}
    overrides = {"surface": surface, "initial.u": wind, "initial.q": 0.005, "duration": 1}
    run = result(CONVECTIVE, {**overrides, "grid": {"top": 100, "levels": 25}})
    ustar, wtheta, wq = np.sqrt(-run["uw"][0, 0]), run["wtheta"][0, 0], run["wq"][0, 0]
    if run["surface_limit"][0]:
        assert wind == 0.5
        return
    zeta = -2 * 0.4 * 9.81 / 290 * (wtheta * (1 + 0.6077 * 0.005) + 0.6077 * 290 * wq) / ustar**3
    similarity = family("businger_dyer")
    f_m = np.log(20) - similarity.psi_m(zeta) + similarity.psi_m(zeta / 20)
    f_h = np.log(200) - similarity.psi_h(zeta) + similarity.psi_h(zeta / 200)
    assert ustar == pytest.approx(0.4 * wind / f_m, rel=1e-4)
    assert wtheta == pytest.approx(0.4 * ustar / f_h * (run["surface_theta"][0] - 290), rel=1e-4)
    if "q" in moisture:
        assert wq == pytest.approx(0.4 * ustar / f_h * (moisture["q"] - 0.005), rel=1e-4)


def test_relative_humidity_gives_the_tabulated_q():
    """Water saturates at 23.39 hPa at 20 °C, which at 1000 hPa is 14.68 g/kg."""
    run = still(
        {"initial.temperature": "20 degC", "initial.relative_humidity": "50 %", "grid.top": 4}
    )
    assert run["q"][0, 0] == pytest.approx(0.622 * 1169.5 / (1e5 - 0.378 * 1169.5), rel=2e-3)


def test_a_sink_stops_at_dry_air_and_says_so():
    run = still({"initial.q": 0.001, "forcing.q_advection": -2e-7})
    assert run["q"].min() >= -1e-6
    assert "take out more q than the air holds, by t = 1.5 h" in run.solution.cautions[0]


def test_budget_terms_are_the_means_of_their_processes():
    """Against the records of the same run, taken often enough for the trapezoidal rule."""
    overrides = {
        "closure": "tke",
        "output": {"budgets": True, "interval": 20},
        "forcing.theta_advection": 1e-5,
        "solver.tolerance": 1e-5,
        "duration": "2 h",
    }
    run = result("gabls1", overrides)

    def mean(values):
        return 0.5 * (values[-1] + values[-2])

    expected = {
        "u_tendency_coriolis": 1.39e-4 * mean(run["v"]),
        "u_tendency_turbulence": -np.diff(mean(run["uw"])) / 6.25,
        "theta_tendency_advection": np.full(64, 1e-5),
        "theta_tendency_turbulence": -np.diff(mean(run["wtheta"])) / 6.25,
        "tke_tendency_shear": mean(run["km"] * run["shear"] ** 2),
        "tke_tendency_buoyancy": 9.81 / 263.5 * mean(run["wtheta"]),
    }
    for name, values in expected.items():
        assert run[name][-1, 1:-1] == pytest.approx(values[1:-1], abs=2e-3 * np.nanmax(abs(values)))
    assert (run["tke_tendency_dissipation"][-1, 1:20] < 0).all()
    for field in ("u", "v", "theta", "tke"):
        total = sum(run[name] for name in run if name.startswith(f"{field}_tendency_"))
        assert 20 * total[1:, 1:] == pytest.approx(np.diff(run[field], axis=0)[:, 1:], abs=1e-12)
    assert np.array_equal(result("gabls1", overrides | {"output.budgets": False})["u"], run["u"])


@pytest.mark.parametrize("closure", ["sorbjan", "tke"])
def test_a_target_wind_is_held_and_its_geostrophic_wind_reruns_it(closure):
    run = result("gabls1", {"closure": closure, "forcing.target_wind": {"z": 90, "u": 8}})
    for name, target in (("u", 8), ("v", 0)):
        assert [np.interp(90, run.z, row) for row in run[name]] == pytest.approx(
            [target] * 55, abs=1e-9
        )
    wind = {
        f"forcing.{name}": {"time": run.times, "values": run[name][:, 0]}
        for name in ("geostrophic_u", "geostrophic_v")
    }
    again = result("gabls1", {"closure": closure, **wind})
    difference = np.hypot(again["u"] - run["u"], again["v"] - run["v"])
    assert difference[:6].max() < 0.1  # the force sets in faster than the records follow
    assert difference[6:].max() < 0.02


def test_subsidence_brings_in_the_cases_own_air_from_above_the_lid():
    """With w = -D z, θ(z, t) = θ₀(z exp(D t)) plus the cooling, in the column and above it."""
    theta = {"z": [0, 970, 1020, 2000], "values": [285, 287, 292, 295]}
    forcing = {
        "vertical_velocity": {"z": [0, 2000], "values": [0, -0.02]},
        "theta_advection": -2e-5,
    }
    run = still({"duration": "9 h", "grid.levels": 100, "initial.theta": theta, "forcing": forcing})
    exact = np.interp(run.z * np.exp(1e-5 * 32400), *theta.values()) - 2e-5 * 32400
    assert run["theta"][-1, -15:] == pytest.approx(exact[-15:], abs=0.01)


def test_repeated_forcing_is_that_written_out():
    day = {"time": [0, 1800, 3600], "values": [0, 1e-4, 0]}
    written = {"time": np.arange(7) * 1800, "values": [0, 1e-4] * 3 + [0]}
    repeated = still({"forcing.theta_advection": day | {"repeat": "1 h"}})
    assert repeated["theta"] == pytest.approx(
        still({"forcing.theta_advection": written})["theta"], abs=1e-10
    )
    assert repeated["theta"][-1, 0] == pytest.approx(300 + 3 * 0.18)


def test_the_full_jacobian_carries_vapour_and_tracers_too(monkeypatch):
    """Against the plain scheme, and the budgets."""
    copy = {"initial": CONVECTIVE["initial"]["theta"], "surface_flux": 0.15}
    overrides = {"closure": "troen_mahrt", "tracers.copy": copy, **HUMID}
    plain = result(CONVECTIVE, overrides)
    monkeypatch.setattr("scm.solver.matrix_choice.MatrixChoice.full_jacobian", True)
    run = result(CONVECTIVE, overrides)
    assert run["copy"] == pytest.approx(run["theta"], abs=1e-8)
    assert run["theta"] == pytest.approx(plain["theta"], abs=0.02)
    for name, flux in (("q", 1e-4), ("theta", 0.15)):
        assert content(run, name) == pytest.approx(flux * run.times, rel=1e-9, abs=1e-12)
