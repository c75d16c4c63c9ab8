"""Expected values are those that the profiles were made from, by quadrature of φ (never Ψ)."""

import csv

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.integrate import quad

from scm import fit_profiles
from scm.errors import InputError, ModelWarning
from scm.similarity import family
from scm.similarity.families import FAMILIES
from scm.towers.profile_method import Status

WIND, THETA = np.array([2.0, 3.5, 6, 10, 16]), np.array([2.5, 5, 12])
# u*, L, z0, d
TRUTHS = [(0.3, 25, 0.05, 0.4), (0.15, 8, 0.01, 1.0), (0.4, -30, 0.1, 0.7), (0.2, -3, 0.002, 0.1)]


def profiles(truths, name="businger_dyer", wind=WIND, theta=THETA, q_star=0.0):
    """A tower Dataset with a mean θ of 290 K, and each record's θ*."""
    functions, rows, theta_stars = family(name), [], []

    def integral(phi, levels, length, z0, d):
        def slope(log_z):
            return phi(np.exp(log_z) / length) / functions.kappa

        return np.array([quad(slope, np.log(z0), np.log(z - d))[0] for z in levels])

    for ustar, *shape in truths:
        theta_stars.append(
            ustar**2 * 290 / (functions.kappa * 9.81 * shape[0]) - 0.61 * 290 * q_star
        )
        scalar = integral(functions.phi_h, theta, *shape)
        scalar -= scalar.mean()
        speed = ustar * integral(functions.phi_m, wind, *shape)
        rows.append((speed, 290 + theta_stars[-1] * scalar, 0.01 + q_star * scalar))
    speed, potential, q = map(np.array, zip(*rows, strict=True))
    time = np.datetime64("2024-05-01", "ns") + np.arange(len(rows)) * np.timedelta64(1, "h")
    data = xr.Dataset(
        {"speed": (("time", "z"), speed), "theta": (("time", "z_theta"), potential)},
        {"time": time, "z": wind, "z_theta": theta},
    )
    return data.assign(q=(("time", "z_theta"), q)) if q_star else data, np.array(theta_stars)


def assert_recovered(fit, truths, theta_stars):
    assert (fit.status == Status.OK).all()
    for name, values in zip(
        ("ustar", "obukhov_length", "z0", "d"), np.transpose(truths), strict=True
    ):
        assert_allclose(fit[name], values, rtol=1e-3, err_msg=name)
    assert_allclose(fit.theta_star, theta_stars, rtol=1e-3)


@pytest.mark.parametrize("name", FAMILIES)
def test_synthetic_profiles_give_back_their_parameters(name):
    data, theta_stars = profiles(TRUTHS, name)
    fit = fit_profiles(data, similarity=name)
    assert_recovered(fit, TRUTHS, theta_stars)
    assert fit.speed_rms.max() < 1e-4 and fit.theta_rms.max() < 1e-4


@pytest.mark.parametrize("fixed", [{"z0": 0.05}, {"d": "40 cm"}, {"z0": 0.05, "d": 0.4}])
def test_two_levels_are_enough_with_a_fixed_length(fixed):
    truths = [(0.3, 25, 0.05, 0.4), (0.4, -30, 0.05, 0.4)]
    data, theta_stars = profiles(truths, wind=WIND[[0, 3]], theta=THETA[:2])
    assert_recovered(fit_profiles(data, **fixed), truths, theta_stars)
    with pytest.raises(InputError, match="needs 3"):
        fit_profiles(data)


def test_humidity_gives_q_star_and_counts_in_the_buoyancy():
    data, theta_stars = profiles(TRUTHS, q_star=-2e-4)
    fit = fit_profiles(data, pressure="900 hPa")
    assert_recovered(fit, TRUTHS, theta_stars)
    density = 9e4 / (287.04 * 290)
    assert_allclose(fit.q_star, -2e-4, rtol=1e-3)
    assert_allclose(fit.heat_flux, -density * 1004.64 * fit.ustar * theta_stars, rtol=1e-3)
    density /= 0.9 ** (2 / 7)  # the air is that much colder than its θ
    assert_allclose(fit.latent_heat_flux, density * 2.501e6 * fit.ustar * 2e-4, rtol=1e-3)


def test_noisy_stable_profiles_match_the_papers_closed_form():
    """Kramm and Herbert (2009), eqs. A7 to A9, for one layer."""
    z, speed, theta = [2.0, 8.0], [2.1, 3.9], [289.8, 290.2]
    data = xr.Dataset(
        {"speed": ("z", speed), "theta": ("z", theta)},
        {"z": z, "time": np.datetime64("2024-01-01", "ns")},
    )
    factor = 0.4 * (1 - 5 * 9.81 / 290 * 0.4 * 6 / 1.8**2) / np.log(4)
    fit = fit_profiles(data, d=0)
    assert_allclose([fit.ustar.item(), fit.theta_star.item()], [factor * 1.8, factor * 0.4], 1e-8)


def test_neutral_air_has_the_log_law_and_no_obukhov_length():
    data, _ = profiles([(0.3, np.inf, 0.03, 0.0)])
    fit = fit_profiles(data).isel(time=0)
    assert_allclose([fit.ustar, fit.z0, fit.d, fit.theta_star], [0.3, 0.03, 0, 0], 1e-6, 1e-9)
    assert np.isnan(fit.obukhov_length)


def test_a_record_that_cannot_be_fitted_says_why_and_has_no_numbers():
    data, _ = profiles([TRUTHS[0]] * 8)
    data.speed[0, 2] = np.nan
    data.speed[1, 2:] = np.nan
    data.theta[2, 1:] = np.nan
    data.speed[3] = data.speed[3].values[::-1]
    data.speed[4] = 0.0
    data.theta[5] = 280 + 2 * THETA  # a bulk Ri far above 0.2
    data.speed[6], data.theta[6] = np.log((WIND - 1.99) / 0.001), 290.0
    data.speed[7], data.theta[7] = [2, 3, 1, 4, 2.8], 290.0
    fit = fit_profiles(data)
    assert [Status(code).name.lower() for code in fit.status.values] == [
        "ok",
        "too_few_wind_levels",
        "too_few_temperature_levels",
        "wind_does_not_increase",
        "wind_does_not_increase",
        "too_stable",
        "displacement_reaches_lowest_level",
        "poor_fit",
    ]
    assert_allclose(fit.ustar[0], 0.3, rtol=1e-3)
    failed = fit.drop_vars(["status", "speed", "theta"]).isel(time=slice(1, None))
    assert all(variable.isnull().all() for variable in failed.data_vars.values())


def test_the_command(scm_command, tmp_path):
    profiles(TRUTHS)[0].to_netcdf(tmp_path / "mast.nc")
    status, out, _ = scm_command("fit", "mast.nc")
    rows = list(csv.DictReader((tmp_path / "output/mast_fit.csv").read_text().splitlines()))
    assert status == 0 and "Fitted 4 of 4" in out and (tmp_path / "output/mast_fit.png").exists()
    assert_allclose([float(row["ustar"]) for row in rows], np.transpose(TRUTHS)[0], rtol=1e-3)
    for words, message in (
        (["-o", "mast.nc"], "would be overwritten"),
        (["--d", "3"], "not above d + z0"),
        (["--similarity", "busnger_dyer"], "Did you mean"),
        (["--column", "ustar=speed"], "does not use ustar"),
    ):
        status, _, errors = scm_command("fit", "mast.nc", *words)
        assert status == 2 and message in errors


def test_a_surface_temperature_gives_back_z0h():
    """θ at z0h = 2 mm follows from the lowest level's by quadrature of φ_h."""
    data, theta_stars = profiles(TRUTHS)
    phi, surface = family("businger_dyer").phi_h, []
    for (_, length, _, d), scale, lowest in zip(TRUTHS, theta_stars, data.theta[:, 0], strict=True):
        ends = np.log([0.002, THETA[0] - d])
        rise = quad(lambda log_z, length=length: phi(np.exp(log_z) / length), *ends)[0]
        surface.append(lowest.item() - scale / 0.4 * rise)
    fit = fit_profiles(data.assign(surface_temperature=("time", surface)))
    assert_allclose(fit.z0h, 0.002, rtol=0.01)


def test_a_record_with_an_impossible_z0_gets_the_median_of_the_others():
    """Its u* is then the least-squares slope of the wind against ln(z/z0)/κ."""
    data, _ = profiles([(0.3, np.inf, z0, 0.0) for z0 in (0.02, 0.05, 0.09, 1e-9)])
    fit, shape = fit_profiles(data, d=0).isel(time=3), np.log(WIND / 0.05) / 0.4
    assert fit.status == Status.MEDIAN_ROUGHNESS
    assert_allclose(
        [fit.z0, fit.ustar], [0.05, shape @ data.speed.values[3] / (shape @ shape)], 1e-6
    )


def test_impossible_fluxes_are_flagged():
    """q* = -7e-4 at u* = 0.4 m/s is 840 W/m²; L = -3 m at 0.4 m/s takes 1900 W/m²."""
    data, _ = profiles([(0.4, -30, 0.1, 0.0)] * 3, q_star=-7e-4)
    with pytest.warns(ModelWarning, match="hygrometer is probably biased"):
        fit = fit_profiles(data, d=0)
    assert (fit.status == Status.IMPOSSIBLE_LATENT_HEAT_FLUX).all()
    assert fit.latent_heat_flux.isnull().all()
    assert_allclose(fit.heat_flux, fit_profiles(data, d=0, exclude="q").heat_flux)
    hot = fit_profiles(profiles([(0.4, -3, 0.1, 0.0)])[0], d=0)
    assert hot.status == Status.IMPOSSIBLE_HEAT_FLUX and hot.heat_flux.isnull()
