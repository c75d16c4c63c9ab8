"""The default method on made-up masts. The expected gradients are analytic."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from scm import diagnose
from scm.errors import ModelWarning

Z = np.array([2.0, 5, 10, 20, 30, 40, 50, 60, 80, 100])
BUOYANCY = 9.81 / 290


def jet(z):
    """Its nose is at 52.4 m."""
    return 0.5 * np.log(z / 0.05) + 4 * np.exp(-0.5 * ((z - 50) / 18) ** 2)


def slope(profile, z):
    return (profile(z + 0.01) - profile(z - 0.01)) / 0.02


def mast(speed, gradient=0.03, records=48, noise=0.02, **more):
    shape = records, len(Z)
    fields = {
        "speed": speed + np.random.default_rng(0).normal(0, noise, shape),
        "theta": 290 + gradient * (Z - Z.mean()),
    }
    time = np.datetime64("2024-05-01", "ns") + np.arange(records) * np.timedelta64(10, "m")
    variables = {k: (("time", "z"), v + np.zeros(shape)) for k, v in (fields | more).items()}
    return xr.Dataset(variables, {"time": time, "z": Z})


@pytest.mark.parametrize("faulty", [10, 30, 50, 60])
def test_a_jet_is_kept_and_a_biased_anemometer_is_named(faulty):
    heights = np.arange(10.0, 81)
    with pytest.warns(ModelWarning, match=f"anemometer at {faulty} m reads [456] % high"):
        result = diagnose(mast(jet(Z) * np.where(faulty == Z, 1.05, 1)), heights=heights)
    assert result.faulty_sensors.count("anemometer") == 1
    mean = result[["speed", "shear"]].mean("time")
    assert abs(mean.speed.idxmax() - heights[jet(heights).argmax()]) <= 2
    assert_allclose(mean.speed, jet(heights), rtol=0.02)
    assert_allclose(mean.shear, abs(slope(jet, heights)), atol=0.015)


def test_a_jet_alone_is_no_fault():
    assert "faulty_sensors" not in diagnose(mast(jet(Z))).attrs


def test_an_inversion_at_the_top_is_no_fault():
    data = mast(np.log(Z / 0.05))
    assert "faulty_sensors" not in diagnose(data.assign(theta=data.theta + (data.z > 90))).attrs


def test_many_levels_show_a_thin_jet():
    def thin(z):
        return 0.5 * np.log(z / 0.05) + 2 * np.exp(-0.5 * ((z - 100) / 12) ** 2)

    z = np.arange(5.0, 300, 5)
    data = xr.Dataset({"speed": ("z", thin(z)), "theta": ("z", 290 + 0.01 * z)}, {"z": z})
    assert_allclose(diagnose(data, heights=z[1:]).shear[0], abs(slope(thin, z[1:])), atol=0.015)


def test_two_turned_vanes_and_a_cold_thermometer_are_named():
    data = mast(np.log(Z / 0.05), direction=200 + 7.0 * np.isin(Z, [20, 40]))
    data["theta"] = data.theta - 0.2 * (data.z == 30)
    with pytest.warns(ModelWarning):
        result = diagnose(data)
    assert result.faulty_sensors.replace(", which was corrected", "").splitlines() == [
        "the vane at 20 m is turned by 7°",
        "the vane at 40 m is turned by 7°",
        "the thermometer at 30 m reads 0.20 K low",
    ]
    assert_allclose(result.shear.median("time"), 1 / Z, rtol=0.05)
    assert_allclose(result.theta_gradient, 0.03, rtol=0.01)


def test_a_cup_that_stalls_for_a_while_is_left_out_then():
    data = mast(np.log(Z / 0.05), noise=0)
    data.speed[10:20, 4] = 0.3
    with pytest.warns(ModelWarning, match="at 30 m is far off in 10 records"):
        assert_allclose(diagnose(data).shear * Z, 1, rtol=1e-6)


def test_a_ragged_profile_makes_no_wild_shear():
    """Errors of 0.3 m/s are three times the usual. Differences would be off by 0.04/s at 40 m."""
    shear = diagnose(mast(np.log(Z / 0.05), records=200, noise=0.3)).shear.sel(z=slice(20, 60))
    assert ((shear - 1 / shear.z) ** 2).mean() ** 0.5 < 0.012


def test_the_sigmas_pass_smoothly_into_the_waves_and_meandering():
    """Far above Ri = 0.7, √(σu² + σv²) is `submeso`, and σθ grows with N as in eq. 11 of 2008."""
    ri, n = np.geomspace(0.05, 50, 200)[:, None], 0.05
    data = mast(1 + n / np.sqrt(ri) * Z, n**2 / BUOYANCY, len(ri), 0)
    level = diagnose(data, heights=30).isel(z=0)
    for name in ("sigma_u", "sigma_w", "sigma_theta"):
        steps = np.diff(np.log(level[name]))
        assert (steps < 0).all() and steps.min() > -0.08 and abs(np.diff(steps)).max() < 0.02
    last = level.isel(time=-1)
    assert_allclose(np.hypot(last.sigma_u, last.sigma_v), 0.2, rtol=1e-3)
    steeper = diagnose(data.assign(theta=290 + 4 * (data.theta - 290)), heights=30).isel(time=-1)
    growth = steeper.sigma_theta**2 - last.sigma_theta**2
    assert_allclose(growth, 3 * (last.sigma_w * n / BUOYANCY) ** 2 / 0.9, rtol=0.01)


@pytest.mark.parametrize(("ustar", "length"), [(0.1, 12.0), (0.5, 0.009 * 0.5 / 1.0667 / 1e-4)])
def test_the_length_follows_a_strong_wind(ustar, length):
    """Neutral air, where Sorbjan's σw is l_o S/0.85. At 2 m his l_o is κz/1.0667."""
    data = mast(ustar / 0.4 * np.log(Z / 0.05), 0.0, 1, 0)
    result = diagnose(data, heights=40, submeso=0)
    assert_allclose(result.sigma_length, length, rtol=1e-3)
    assert_allclose(result.sigma_w, ustar / (1 + 16 / length) / 0.85, rtol=1e-3)
    for fixed in ({"asymptotic_length": 12}, {"gradients": "differences"}, {"gradients": "fit"}):
        assert diagnose(data, heights=40, **fixed).sigma_length == 12


def test_one_length_serves_the_sigmas_and_the_fluxes_of_a_windy_record():
    """Sorbjan (2012), eq. 14 with 18: σw/√τ has no l_o in it. Taylor's K_h is σw² T_w."""
    data = mast(0.5 / 0.4 * np.log(Z / 0.05), 0.002, 1, 0)
    result = diagnose(data, submeso=0)
    assert result.sigma_length > 40
    ratio = (1 + 300 * result.ri**2) ** 0.75 / (0.85 * (1 + 450 * result.ri**2) ** 0.5)
    assert_allclose(result.sigma_w / result.stress**0.5, ratio)
    assert_allclose(result.sigma_w**2 * result.lagrangian_time_w, result.kh)
    fixed = diagnose(data, submeso=0, asymptotic_length=result.sigma_length.item())
    for name in ("km", "wtheta", "dissipation", "ct2", "lagrangian_time_u"):
        assert_allclose(result[name], fixed[name])


@pytest.mark.parametrize(
    ("options", "length"),
    [({"closure": "sharp"}, 40), ({"parameters": {"asymptotic_length": 12}}, 12)],
)
def test_another_closure_or_a_given_length_does_not_follow_the_wind(options, length):
    """In neutral air K_m is l_o² S, and κz is 16 m here. `sharp` has a λ of 40 m."""
    result = diagnose(mast(0.8 / 0.4 * np.log(Z / 0.05), 0.0, 1, 0), heights=40, **options)
    assert_allclose(result.km, (16 / (1 + 16 / length)) ** 2 * 0.8 / 16, rtol=1e-3)
