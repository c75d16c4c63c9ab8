"""Values at any height, against analytic profiles."""

import numpy as np
import pytest
from helpers import CONVECTIVE, NEUTRAL, result, still
from scipy.integrate import quad

import scm
from scm.inputs.formats.table import read_table


def test_below_the_first_level_neutral_wind_is_logarithmic():
    run, heights = result(NEUTRAL), np.array([0.1001, 0.5, 2, 10, 20])
    law = run["ustar"][-1] / 0.4 * np.log(heights / 0.1)
    station = run.at_heights(heights)
    assert station.wind_speed[-1] == pytest.approx(law, abs=1e-9)
    assert run["wind_speed_10m"][-1] == pytest.approx(law[3])
    assert station.shear_exponent[-1, 3] == pytest.approx(1 / np.log(10 / 0.1), rel=1e-3)


def test_stable_temperature_at_2_m_is_log_linear():
    """Integrated up from the surface, where the product integrates down from the first level."""
    run = result("gabls1")
    scale = -run["surface_wtheta"][-1] / run["ustar"][-1] / 0.4
    theta = 262.75 + scale * (np.log(2 / 0.1) + 7.8 * 1.9 / run["obukhov_length"][-1])
    assert run["temperature_2m"][-1] == pytest.approx(theta - 2 * 9.81 / 1004.64, abs=1e-4)


@pytest.mark.parametrize("wind", [5, 0])
def test_convective_profile_is_the_integral_of_businger_dyer(wind):
    """In a calm the surface layer holds L at -1 m."""
    run = result(CONVECTIVE, {"initial.u": wind, "forcing.geostrophic_u": wind})
    length = run["obukhov_length"][-1] if wind else -1.0

    def integral(top):
        return quad(lambda z: (1 - 16 * z / length) ** -0.5 / z, 0.1, top)[0]

    surface, first = run["surface_theta"][-1], run["theta"][-1, 0]
    expected = surface + (first - surface) * integral(2) / integral(20)
    assert run.at_heights(2).theta[-1, 0] == pytest.approx(expected, abs=1e-4)


def test_heights_in_the_ekman_spiral():
    z = np.array([5.0, 100, 305])
    last = scm.run(scm.load_case("ekman", {"output.heights": list(z)})).isel(time=-1)
    rate = (1 + 1j) / np.sqrt(2 * 5 / 1e-4)
    wind = 10 * (1 - np.exp(-rate * z))
    slope = 10 * rate * np.exp(-rate * z) / wind  # d ln(u + iv)/dz
    assert last.height.values.tolist() == z.tolist()
    assert last.wind_speed.values == pytest.approx(abs(wind), rel=0.03)
    assert last.wind_direction.values == pytest.approx(270 - np.degrees(np.angle(wind)), abs=1)
    assert last.shear_exponent.values == pytest.approx(z * slope.real, abs=0.02)
    assert last.veer.values[1:] == pytest.approx(-np.degrees(slope.imag[1:]), rel=0.03)
    assert last.temperature.values == pytest.approx(300 - 9.81 / 1004.64 * z)


def test_a_calm_has_no_direction_and_nothing_is_made_up_above_the_lid():
    station = still({}).at_heights([2, 100, 1000, 1001])
    assert station.wind_speed[-1, :3].tolist() == [0, 0, 0]
    assert np.isnan([station.wind_direction, station.veer, station.shear_exponent]).all()
    assert np.isnan(station.temperature[-1]).tolist() == [False, False, False, True]


def test_the_profile_holds_at_the_stable_bound():
    """There the surface layer's z/L is not that of its fluxes, and the wind still ends at z0."""
    run = result("gabls1", {"surface.wtheta": -0.05, "duration": "3 h"})
    assert run["surface_limit"][-1] == 1
    low, first = run.at_heights([0.1001, 3.125]).wind_speed[-1]
    assert 0 < low < 1e-3 * first


def test_inversion_strength_is_the_air_at_10_m_less_the_ground():
    land = {"surface.land": "grass", "radiation": {"net": -50}, "grid.levels": 20}
    run = result("gabls1", land)
    air = run["theta"][-1, 0] - 10 * 9.81 / 1004.64  # the first level is at 10 m
    expected = air - run["surface_temperature"][-1]
    assert run["inversion_strength"][-1] == pytest.approx(expected, abs=1e-3)


def test_dew_point_and_humidity_at_2_m_are_those_of_the_tables():
    """Air at 20 °C and 50 % has a dew point of 9.3 °C."""
    run = still({"initial.theta": 293.17, "initial.relative_humidity": 0.5, "grid.top": 160})
    assert run["relative_humidity_2m"] == pytest.approx(0.5, abs=1e-3)
    assert run["dew_point_2m"] == pytest.approx(273.15 + 9.3, abs=0.05)


def test_humidity_below_the_first_level_follows_the_log_law():
    run = result(NEUTRAL, {"surface.q": 0.01, "initial.q": 0.004, "surface.wtheta": 0.0})
    share = (run.at_heights(2).wind_speed / run.at_heights(20).wind_speed)[-1, 0]
    q = 0.01 + share * (run["q"][-1, 0] - 0.01)
    vapour = q * 99976 / (0.622 + 0.378 * q)
    celsius = run["dew_point_2m"][-1] - 273.15
    assert 610.94 * np.exp(17.625 * celsius / (celsius + 243.04)) == pytest.approx(vapour, rel=0.01)


def test_a_csv_name_writes_the_station_series(scm_command):
    status, _, _ = scm_command(
        "run", "gabls1", "--set", "output.heights=[10,62.5]", "-o", "mast.csv", "--no-plot"
    )
    run, table = result("gabls1", {"output.heights": [10, 62.5]}), read_table("mast.csv")
    assert status == 0
    assert table["wind_speed_62.5m (m s-1)"].values == pytest.approx(run["wind_speed"][:, 1])
    assert table["ustar (m s-1)"].values == pytest.approx(run["ustar"])
