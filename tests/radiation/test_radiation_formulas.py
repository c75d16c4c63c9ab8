"""The sun and the longwave scheme, apart from any run."""

from datetime import datetime

import fit_longwave
import numpy as np
import pytest

from scm.constants import STEFAN_BOLTZMANN
from scm.radiation import longwave, sun

# Time, latitude, longitude, then the height and distance by NREL's algorithm (pvlib 0.16)
NREL = [
    ("2006-07-01 12:00", 51.9711, 4.9267, 60.966, 1.01668),
    ("2006-07-02 04:30", 51.9711, 4.9267, 7.347, 1.01669),
    ("2009-12-11 16:00", -75.1, 123.35, 8.193, 0.98466),
    ("1967-08-15 23:00", -34.5, 144.93, 21.324, 1.01266),
    ("1999-10-23 19:00", 37.65, -96.74, 39.594, 0.99484),
    ("2024-03-20 06:10", 0, 90, 89.343, 0.9959),
    ("2100-11-03 15:00", 10, -20, 51.687, 0.99231),
    ("1750-02-11 09:00", 60, 330, -6.56, 0.98777),
]


@pytest.mark.parametrize(("time", "latitude", "longitude", "height", "distance"), NREL)
def test_the_sun_stands_where_nrel_puts_it(time, latitude, longitude, height, distance):
    days = sun.days_since_j2000(datetime.fromisoformat(time))
    sine, found = sun.sun_position(days, latitude, longitude)
    assert np.degrees(np.arcsin(sine)) == pytest.approx(height, abs=0.03)
    assert found == pytest.approx(distance, abs=3e-4)


def fluxes(temperature, q, ground, emissivity=1.0):
    pressure = 1e5 * (1 - np.linspace(0, 1, len(temperature) + 1) ** 3)
    layers = longwave.make_layers(pressure, temperature, q)
    longwave.stream_down(layers, len(temperature))
    longwave.stream_up(layers, len(temperature), ground, emissivity)
    return layers["down"], layers["up"]


@pytest.mark.parametrize("temperature", [150.0, 230.0, 300.0, 350.0])
def test_isothermal_air_over_black_ground_sends_up_the_black_body_flux(temperature):
    down, up = fluxes(np.full(12, temperature), np.geomspace(0.02, 1e-6, 12), temperature)
    assert up == pytest.approx(STEFAN_BOLTZMANN * temperature**4, rel=1e-12)
    assert (np.diff(down) < 0).all() and down[0] < up[0] and down[-1] == 0


def test_grey_ground_reflects_what_it_does_not_absorb():
    down, up = fluxes(np.linspace(290, 220, 12), np.geomspace(0.01, 1e-6, 12), 300.0, 0.9)
    assert up[0] == pytest.approx(0.9 * STEFAN_BOLTZMANN * 300.0**4 + 0.1 * down[0])


def test_longwave_matches_line_by_line_fluxes_on_profiles_left_out_of_the_fit(shared_data):
    down, heating = fit_longwave.scores(shared_data / "radiation")
    assert down < 3 and heating < 0.25
