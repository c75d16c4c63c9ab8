"""h and the turbulence of cloudy layers."""

import numpy as np
import pytest
from helpers import result

from scm.output.run_diagnosis import TURBULENCE
from scm.turbulence.horizontal_sigmas import largest_stress_correlation

COARSE = {"grid.levels": 75}


def assert_realisable(run):
    assert (np.abs(run["wtheta"]) <= run["sigma_w"] * run["sigma_theta"])[:, 1:-1].all()
    assert largest_stress_correlation(run) <= 1 + 1e-9
    assert all(np.isfinite(run[name][:, 1:-1]).all() for name in TURBULENCE)
    assert np.nanmax(run["lagrangian_time_u"]) <= 3600
    # At the start too, it is within a few times the neutral 2.5 κz/u*.
    assert run["lagrangian_time_u"][0, 1] < 8 * run.z_face[1] / run["ustar"][0]


@pytest.mark.parametrize("closure", ["unified", "mynn", "unified_edmf"])
def test_h_of_stratocumulus_is_the_inversion(closure):
    """There the water is halfway from 9 to 1.5 g/kg."""
    run = result("dycoms_rf01", COARSE | {"closure": closure})
    inversion = [np.interp(-5.25e-3, -np.minimum.accumulate(q), run.z) for q in run["q_total"]]
    assert run["bl_height"] == pytest.approx(inversion, abs=10)
    assert_realisable(run)
    assert run.warnings == []
    assert 1 / 3 < np.nanmax(run["sigma_theta"][-1]) / 1.7 < 2  # the simulations peak at 1.7 K


@pytest.mark.parametrize("sigma", ["auto", "flux"])
def test_cloud_top_cooling_drives_turbulence_without_a_heated_surface(sigma):
    """With its surface fluxes the simulations' largest σw² is 0.34, and the flights' 0.52."""
    unheated = {"surface.heat_flux": 0, "surface.latent_heat_flux": 0, "output.sigma": sigma}
    run = result("dycoms_rf01", COARSE | unheated | {"duration": "2 h"})
    upper = (run.z_face > 500) & (run.z_face < 800)
    assert 0.05 < run["sigma_w"][-1, upper].max() ** 2 < 0.5
    assert 0.01 < np.median(run["sigma_theta"][-1, upper]) < 0.15
    assert_realisable(run)


def test_a_deck_that_is_cut_off_aloft_does_not_top_the_layer():
    z = [0, 290, 300, 340, 350, 400]
    deck = {"clouds": True, "initial.q": {"z": z, "values": [1e-3, 1e-3, 3e-3, 3e-3, 1e-3, 1e-3]}}
    run = result("gabls1", deck | {"duration": "3 h"})
    assert run["cloud_cover"][-1] > 0.9 and run["bl_height"][-1] < 220


def test_h_under_cumulus_is_the_top_of_the_subcloud_layer():
    run = result("bomex", {"closure": "unified_edmf"})
    assert 450 < run["bl_height"][-1] < 700
    assert_realisable(run)


def test_a_closure_for_stable_air_is_warned_of_in_stratocumulus():
    unheated = {"surface.heat_flux": 0, "surface.latent_heat_flux": 0, "closure": "tke"}
    run = result("dycoms_rf01", COARSE | unheated | {"duration": "2 h"})
    assert any("is convective" in text for text in run.warnings)


def test_h_follows_the_top_of_a_deepening_fog():
    run = result("fog")
    thick = (run["cloud_base"] == 0) & (run["liquid_water_path"] > 0.02)
    assert thick.sum() > 5
    assert run["bl_height"][thick] == pytest.approx(run["cloud_top"][thick], rel=0.15)
    assert_realisable(run)


@pytest.mark.parametrize("closure", ["troen_mahrt", "unified"])
def test_nothing_jumps_as_a_cooling_sea_cuts_the_deck_off(closure):
    sea = {"z0m": 2e-4, "theta": {"start": 289.5, "rate": "-1 K/h"}, "q": "saturated"}
    settings = {"surface": sea, "closure": closure, "duration": "6 h", "output.interval": 300}
    run = result("dycoms_rf01", COARSE | settings)
    height, in_cloud = run["bl_height"][12:], run["sigma_w"][12:, np.searchsorted(run.z_face, 700)]
    assert height[0] > 800 and height[-1] < 300
    assert np.abs(np.diff(height)).max() < 100
    assert np.abs(np.diff(in_cloud)).max() < 0.1 and in_cloud[-1] > 0.15
