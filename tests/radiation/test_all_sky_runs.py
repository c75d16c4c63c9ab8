"""`all_sky` in whole runs."""

import numpy as np
import pytest
from helpers import result

import scm

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")

SIGMA, R, CP, G = 5.670374419e-8, 287.04, 1004.64, 9.81
# Unmixed air under the noon sun, with a cloud of about 70 g/m² from 550 to 800 m
DECK = {
    "start": "2020-06-21 12:00",
    "duration": 1,
    "site": {"latitude": 60, "longitude": 0},
    "grid": {"top": 1200, "levels": 60},
    "initial": {
        "u": 0,
        "theta_l": {"z": [0, 800, 801, 1200], "values": [289, 289, 297, 299]},
        "q_total": {"z": [0, 800, 801, 1200], "values": [8.6, 8.6, 2, 2], "units": "g/kg"},
    },
    "surface": {"no_slip": True, "temperature": 289},
    "clouds": {"settling": False},
    "radiation": "all_sky",
    "closure": {"name": "constant", "km": 0},
}
FLUXES = "shortwave_down", "longwave_down", "longwave_flux_up", "longwave_flux_down"


def water(grams):
    return {"initial.q_total.values": [grams, grams, 2, 2]}


def absorbed(run, term):
    """By each cell in W/m², with a density from the gas law."""
    exner, virtual = run["exner"][0], run["theta"][0] * (1 + 0.608 * run["q"][0])
    mass = 1e5 * exner**2.5 / (R * virtual) * np.diff(run.z_face)
    return CP * mass * exner * run[f"theta_l_tendency_{term}"][-1]


@pytest.mark.parametrize("clouds", [True, False])
def test_with_no_cloud_it_is_clear_sky(clouds):
    keys = {"initial.theta_l": None, "initial.q_total": None, "duration": "1 h"}
    keys |= {"initial.theta": 289, "initial.q": 0.003}
    ours = result(DECK, keys | {"clouds": clouds})
    clear = result(DECK, keys | {"clouds": False, "radiation": "clear_sky"})
    for name in (*FLUXES, "theta"):
        assert ours[name] == pytest.approx(clear[name], rel=1e-12)


def test_clear_sky_sees_the_true_temperature_and_vapour_in_a_cloud():
    cloudy = result(DECK, {"radiation": "clear_sky"})
    z = np.convolve(cloudy.z_face, [0.5, 0.5], "valid")
    true = {f"initial.{name}": {"z": z, "values": cloudy[name][0]} for name in ("theta", "q")}
    keys = {"initial.theta_l": None, "initial.q_total": None, "clouds": False}
    same_air = result(DECK, keys | true | {"radiation": "clear_sky"})
    for name in FLUXES:
        assert cloudy[name][0] == pytest.approx(same_air[name][0], abs=0.2)


def test_a_deck_is_black_cools_at_its_top_and_absorbs_a_few_per_cent_of_the_sun():
    run = result(DECK, {"output.budgets": True})
    cloud = np.flatnonzero(run["cloud_fraction"][0] > 0.5)
    temperature = run["theta"][0] * run["exner"][0]
    top, middle = cloud[-1], cloud[len(cloud) // 2]
    assert run["longwave_flux_up"][0, top + 1] == pytest.approx(
        SIGMA * temperature[top] ** 4, abs=1
    )
    net = run["longwave_flux_up"][0] - run["longwave_flux_down"][0]
    assert abs(net[middle]) < 3 and 60 < net[top + 1] < 110
    assert absorbed(run, "longwave") == pytest.approx(-np.diff(net), rel=0.01, abs=0.1)
    sunshine = absorbed(run, "shortwave")
    assert sunshine.min() > 0 and sunshine.argmax() == top
    assert 0.03 < sunshine[cloud].sum() / (1361 * 0.8 / 1.033) < 0.08


def test_more_and_smaller_droplets_shade_the_ground_more():
    light = [result(DECK, {"clouds.droplets": n})["shortwave_down"][0] for n in (3e7, 1e8, 1e9)]
    assert light[0] > 1.1 * light[1] > 1.4 * light[2]


def test_the_fluxes_change_continuously_as_a_cloud_forms_and_do_not_depend_on_the_grid():
    def at_ground(keys):
        run = result(DECK, keys)
        return run["shortwave_down"][0], run["longwave_down"][0], run["cloud_fraction"][0].max()

    series = np.array([at_ground(water(grams)) for grams in np.linspace(7, 7.8, 41)])
    assert series[0, 2] < 1e-6 and series[-1, 2] > 0.99
    changes = np.diff(series[:, :2], axis=0) * [-1, 1]
    assert changes.min() > 0 and changes.max() < 10
    for grams in (7.45, 8.6):
        coarse, fine = (at_ground(water(grams) | {"grid.levels": n}) for n in (60, 240))
        assert coarse[:2] == pytest.approx(fine[:2], rel=0.01)


def test_holding_the_fluxes_does_not_change_a_growing_cloud():
    keys = water(7.6) | {"duration": "30 min", "radiation.shortwave_down": 0}
    held = result(DECK, keys | {"output.interval": "30 min", "solver.max_step": 2})
    fresh = result(DECK, keys | {"output.interval": 2})  # each record renews them
    path = fresh["liquid_water_path"]
    assert path[-1] > 3 * path[0]
    assert held["liquid_water_path"][-1] == pytest.approx(path[-1], rel=0.02)


@pytest.mark.parametrize(
    ("keys", "said", "remedy"),
    [
        ({"clouds": False}, "`clouds: true`", {"clouds": True}),
        ({"radiation": "clear_sky"}, "`radiation: all_sky`", {"radiation": "all_sky"}),
    ],
)
def test_radiation_and_clouds_that_do_not_meet_warn(keys, said, remedy):
    humid = {"initial": {"u": 0, "theta": 289, "q": 0.003}}
    assert said in scm.run(scm.load_case(DECK | humid, keys)).attrs["warnings"]
    assert said not in scm.run(scm.load_case(DECK | humid, keys | remedy)).attrs.get("warnings", "")
