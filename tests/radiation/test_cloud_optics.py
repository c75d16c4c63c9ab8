"""The fluxes through cloud, apart from any run."""

import cloud_radiation
import fit_droplets
import numpy as np
import pytest
from scipy.integrate import solve_bvp

from scm.constants import STEFAN_BOLTZMANN
from scm.radiation import cloud_longwave, cloud_shortwave, droplet_coefficients, longwave, sun
from scm.radiation.clear_sky import absorbing_path
from scm.radiation.cloud_shortwave import EFFECTIVE_SHARE
from scm.radiation.cloudy_layer import CloudyLayer
from scm.radiation.droplet_optics import fitted, size


def slab(count, liquid_path, q=0.008, radius=10e-6):
    """50 hPa of uniform cloud at 280 K, with that liquid in kg/m²."""
    layers = longwave.make_layers(np.linspace(1e5, 9.5e4, count + 1), 280.0, q, CloudyLayer)
    layers["pressure"] = 1e5  # so that the vapour absorbs sunshine alike at all heights
    layers["liquid_path"][:-1], layers["droplet_size"] = liquid_path / count, size(radius)
    return layers


def shine(layers, sine, albedo, term=None):
    """Under a beam of 1 in one term, or else under the sun with 10 kg/m² of vapour above."""
    if term is None:
        below = absorbing_path(layers.view(np.recarray)).sum()
        cloud_shortwave.illuminate(layers[-1], sine, 1e5, 10 + below, 10, below)
    else:
        layers["beam"][-1, term] = 1
    cloud_shortwave.stream(layers, len(layers) - 1, 1.0, 1 / sine, albedo)
    return layers["sunshine_down"], layers["sunshine_up"]


@pytest.mark.parametrize("term", [0, 2, 4, 7])
@pytest.mark.parametrize(("sine", "albedo", "liquid"), [(0.9, 0.1, 0.05), (0.3, 0.8, 0.01)])
def test_the_light_that_enters_is_reflected_or_absorbed(term, sine, albedo, liquid):
    """SciPy solves the two-stream equations, and adds up what the air absorbs on the way."""
    layers = slab(8, liquid / EFFECTIVE_SHARE)
    down, up = shine(layers, sine, albedo, term)
    tables = (getattr(droplet_coefficients, n) for n in ("ABSORPTION", "SCATTERING", "ASYMMETRY"))
    absorption, scattering, g = (fitted(np.transpose(table), term, 1.0) for table in tables)
    vapour = droplet_coefficients.SUNLIGHT[term][1] * absorbing_path(layers.view(np.recarray)).sum()
    depth = liquid * (absorption + scattering) + vapour
    w = liquid * scattering / depth
    gamma = 2 - w * (1.25 + 0.75 * g), 0.75 * w * (1 - g), 0.5 - 0.75 * g * sine

    def slopes(tau, y):
        beam = np.exp(-tau / sine) / sine
        return [
            gamma[1] * y[1] - gamma[0] * y[0] + w * (1 - gamma[2]) * beam,
            gamma[0] * y[1] - gamma[1] * y[0] - w * gamma[2] * beam,
            (1 - w) * (2 * y[0] + 2 * y[1] + beam),
        ]

    def ends(top, ground):
        return [top[0], top[2], ground[1] - albedo * (ground[0] + np.exp(-depth / sine))]

    exact = solve_bvp(slopes, ends, np.linspace(0, depth, 50), np.zeros((3, 50)), tol=1e-6).y
    assert up[-1] == pytest.approx(exact[1, 0], abs=1e-4)
    assert up[-1] + exact[2, -1] + (1 - albedo) * down[0] == pytest.approx(1, abs=1e-4)


def test_a_cloud_reflects_what_a_monte_carlo_count_of_photons_gives():
    """Geometric optics, τ = 3 LWP/(2 ρ r), and a Henyey-Greenstein phase function with g = 0.86."""
    random, g, depth = np.random.default_rng(0), 0.86, 1.5 * 0.07 / (1000 * 10e-6)
    tau, mu, reflected = np.zeros(20_000), np.full(20_000, 0.6), 0
    while len(tau):
        tau = tau + mu * random.exponential(size=len(tau))
        reflected += (tau < 0).sum()
        tau, mu = (x[(tau >= 0) & (tau <= depth)] for x in (tau, mu))
        u, turn = random.random((2, len(tau)))
        cosine = (1 + g * g - ((1 - g * g) / (1 - g + 2 * g * u)) ** 2) / (2 * g)
        mu = mu * cosine + np.sqrt(abs((1 - mu**2) * (1 - cosine**2))) * np.cos(2 * np.pi * turn)
    up = shine(slab(4, 0.07 / EFFECTIVE_SHARE), 0.6, 0, term=0)[1]
    assert up[-1] == pytest.approx(reflected / 2e4, abs=0.02)


def test_no_layer_makes_light_and_the_grid_does_not_matter():
    random = np.random.default_rng(1)
    for _ in range(30):
        liquid, radius = 10 ** random.uniform(-12, 0.5), 10 ** random.uniform(-6.5, -4)
        q, sine, albedo = random.choice([0, 0.01]), random.uniform(0.03, 1), random.random()
        (down, up), coarse = (shine(slab(n, liquid, q, radius), sine, albedo) for n in (12, 1))
        assert np.diff(down - up).min() > -1e-9 and min(down.min(), up.min()) >= 0
        assert [down[0], up[-1]] == pytest.approx([coarse[0][0], coarse[1][-1]], abs=3e-3)


def test_the_beam_may_decay_just_as_diffuse_light_does():
    """With the sun 30° high in air that only absorbs, the usual formulas are 0/0."""
    near, exact = (shine(slab(2, 1e-20), sine, 0.3, term=5) for sine in (0.5001, 0.5))
    assert np.ravel(exact) == pytest.approx(np.ravel(near), abs=1e-3)


@pytest.mark.parametrize("sine", [0.02, 0.2, 1.0])
def test_without_droplets_the_sunshine_is_that_of_the_clear_sky(sine):
    layers, slant = slab(4, 0.0), sun.air_mass(sine)
    below = absorbing_path(layers.view(np.recarray)).sum()
    cloud_shortwave.illuminate(layers[-1], sine, 1e5, 10 + below, 10, below)
    cloud_shortwave.stream(layers, 4, 1.0, slant, 0.0)
    down = layers["sunshine_down"]
    assert down[0] == pytest.approx(sun.clear_sky_transmission(sine, 1e5, 10 + below), rel=2e-3)
    absorbed = np.diff(sun.vapour_absorption(slant * np.array([10, 10 + below]))).item()
    assert down[-1] - down[0] == pytest.approx(absorbed, rel=0.05 if sine > 0.1 else 0.2)


def glow(layers, emissivity=1.0):
    count = len(layers) - 1
    longwave.stream_down(layers, count)
    longwave.stream_up(layers, count, 280.0, emissivity)
    cloud_longwave.stream_down(layers, count)
    cloud_longwave.stream_up(layers, count, emissivity)
    return layers["down"] + layers["added_down"], layers["up"] + layers["added_up"]


def test_a_thick_cloud_is_a_black_body_and_a_thin_one_does_not_depend_on_the_grid():
    down, up = glow(slab(3, 0.5), emissivity=0.7)
    assert [down[0], *up] == pytest.approx([STEFAN_BOLTZMANN * 280**4] * 5, rel=1e-4)
    assert glow(slab(1, 0.005))[0][0] == pytest.approx(glow(slab(10, 0.005))[0][0], abs=0.5)


@pytest.mark.parametrize("droplets", [None, 1e8])
def test_the_overcast_column_has_ecrads_cloud_effect(shared_data, droplets):
    air, fluxes = cloud_radiation.read(shared_data)
    ours, theirs = cloud_radiation.cloud_effect(air, fluxes, cloud_radiation.OVERCAST, droplets)
    assert ours[::2] == pytest.approx(theirs[::2], abs=10)
    assert ours[1] == pytest.approx(theirs[1], rel=0.2)
    assert ours[3] == pytest.approx(theirs[3], abs=10)


def test_the_script_gives_the_coefficients_that_the_model_has(shared_data):
    x = np.array([0.2, 1.0, 4.0])[:, None]
    for name, (rows, error) in fit_droplets.fit_all(shared_data).items():
        stored, found = np.transpose(getattr(droplet_coefficients, name)), rows.T
        if name != "SUNLIGHT":
            stored, found = (fitted(fit, slice(None), x) for fit in (stored, found))
        assert stored == pytest.approx(found, rel=0.01, abs=1e-6) and error < 0.1
