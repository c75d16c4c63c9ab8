"""Surface fluxes against profiles integrated independently, and their limits."""

import numpy as np
import pytest
from helpers import result
from scipy.integrate import quad

from scm.similarity import family
from scm.similarity.families import FAMILIES

Z, BUOYANCY = 3.125, 9.81 / 263.5


def first_record(wind, overrides):
    run = result("gabls1", {"duration": 1e-3, "initial.u": wind, **overrides})
    return {name: run[name][0] for name in run if run[name].ndim == 1}


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("length", [-4, -100, 300, 20])
def test_fluxes_are_recovered_from_the_quadrature_of_phi(name, length):
    chosen, ustar = family(name), 0.3
    theta_star = ustar**2 / (chosen.kappa * BUOYANCY * length)
    wind = ustar / chosen.kappa * quad(lambda z: chosen.phi_m(z / length) / z, 0.05, Z)[0]
    rise = theta_star / chosen.kappa * quad(lambda z: chosen.phi_h(z / length) / z, 0.002, Z)[0]
    site = {"surface.similarity": name, "surface.z0m": 0.05, "surface.z0h": 0.002}
    for thermal in ({"surface.theta": 265 - rise}, {"surface.wtheta": -ustar * theta_star}):
        for momentum in ({}, {"surface.ustar": ustar}):
            found = first_record(wind, site | thermal | momentum)
            assert found["ustar"] == pytest.approx(ustar, rel=1e-6)
            assert found["obukhov_length"] == pytest.approx(length, rel=1e-5)
            assert 265 - found["surface_theta"] == pytest.approx(rise, rel=1e-5)


def test_roughness_may_change_in_time():
    """The log law holds at each record, with that time's z0."""
    run = result(
        "gabls1",
        {
            "initial.theta": 265,
            "surface.wtheta": 0,
            "surface.z0m": {"time": [0, 32400], "values": [0.01, 0.5]},
        },
    )
    z0 = 0.01 + 0.49 * run.times / 32400
    assert run["ustar"] == pytest.approx(0.4 * np.hypot(run["u"], run["v"])[:, 0] / np.log(Z / z0))


def test_surface_temperature_is_converted_with_the_pressure():
    """DEPHY's GABLS1 gives both: 265.99 K at 101320 Pa is θ = 265 K."""
    found = first_record(8, {"surface.temperature": 265.9948, "site.surface_pressure": 101320})
    assert found["surface_theta"] == pytest.approx(265, abs=2e-3)


def test_calm_convection_follows_the_three_halves_law():
    weak, strong = (first_record(0, {"surface.theta": 265 + excess}) for excess in (1, 4))
    assert strong["surface_wtheta"] / weak["surface_wtheta"] == pytest.approx(4**1.5)
    assert (strong["ustar"], strong["surface_limit"]) == (0, 2)


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize(
    "thermal", [{"surface.theta": 260}, {"surface.theta": 270}, {"surface.wtheta": -0.05}]
)
def test_fluxes_are_continuous_from_calm_to_windy(name, thermal):
    """With z0h far below z0m the bulk Ri has a maximum, where a careless bound would jump."""
    winds = np.linspace(0, 8, 161)
    overrides = {"surface.similarity": name, "surface.z0h": 1e-6, **thermal}
    ustar = np.array([first_record(wind, overrides)["ustar"] for wind in winds])
    assert (np.diff(ustar) >= 0).all()
    assert np.diff(ustar).max() < 0.07


def test_an_unsustainable_flux_is_kept_and_reported():
    """For φ_m = 1 + βζ the flux is largest where u* is two thirds of its neutral value."""
    run = result("gabls1", {"initial.u": 1, "surface.wtheta": -0.02, "duration": 600})
    assert run["surface_wtheta"] == pytest.approx(-0.02)
    assert run["ustar"][0] == pytest.approx(2 / 3 * 0.4 / np.log(Z / 0.1), rel=1e-5)
    assert np.isnan(run["surface_theta"][0])
    assert "more than the wind can sustain" in run.warnings[0]


def test_beyond_the_critical_bulk_ri_the_flux_is_negligible():
    found = first_record(0.3, {"surface.theta": 255})
    assert -1e-5 < found["surface_wtheta"] < 0
    assert found["surface_limit"] == 1
