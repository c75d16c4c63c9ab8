"""The case `fog` goes through the known stages of a radiation fog. No observation enters."""

import fog
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")

SUNSET, SUNRISE = 2.0, 13.2  # in hours from the start


@pytest.fixture(scope="module", params=["unified", "mynn"])
def closure(request):
    return {"closure": request.param}


@pytest.fixture(scope="module")
def night(closure):
    run = fog.run(closure | {"output.budgets": True})
    return run.assign_coords(hour=("time", run.elapsed.values / 3600)).swap_dims(time="hour")


def at(run, hour):
    return run.sel(hour=hour, method="nearest")


def test_it_forms_at_the_ground_after_sunset_and_deepens(night):
    onset = fog.foggy_hours(night)[0]
    first = at(night, onset)
    assert SUNSET < onset < 4 and not night.attrs.get("warnings")
    assert first.cloud_base == 0 and first.q_liquid.idxmax("z") < 4
    tops = at(night, np.arange(4, 14)).cloud_top.values
    assert np.diff(tops).min() > 0 and 50 < tops[-1] < 150


def test_the_cooling_moves_from_the_ground_to_its_top(night):
    young, old = at(night, SUNSET), at(night, 13)
    assert young.net_radiation < -45 and old.net_radiation > -15
    cooling = old.theta_l_tendency_longwave
    assert 0.75 < cooling.idxmin("z") / old.cloud_top < 1.05
    assert cooling.min() * 3600 < -3


def test_the_layer_beneath_turns_from_stable_to_well_mixed(night):
    young, old = at(night, 4), at(night, 13)
    assert young.wtheta[0] < 0 < old.wtheta[0]
    assert np.ptp(young.theta_l.sel(z=slice(2, 45)).values) > 3
    assert np.ptp(old.theta_l.sel(z=slice(2, 45)).values) < 0.5


def test_the_sun_clears_it(night, closure):
    assert SUNRISE + 1 < fog.foggy_hours(night)[-1] < 18
    assert night.liquid_water_path[-1] < 1e-4
    assert fog.foggy_hours(fog.run(closure | {"radiation.shortwave_down": 0}))[-1] == 20


def test_its_onset_moves_by_under_20_minutes_on_twice_the_levels(night, closure):
    fine = fog.run(closure | fog.DOUBLED | {"duration": "5 h"})
    assert fog.foggy_hours(fine)[0] == pytest.approx(fog.foggy_hours(night)[0], abs=1 / 3)


def test_a_stronger_wind_delays_it_and_a_strong_one_prevents_it(night, closure):
    assert fog.foggy_hours(fog.run(closure | fog.wind(5)))[0] > fog.foggy_hours(night)[0] + 2
    assert not fog.foggy_hours(fog.run(closure | fog.wind(12))).size


def test_thin_cells_do_not_shorten_the_steps():
    def steps(first):
        keys = {"grid.first_spacing": first, "surface.z0m": 0.005, "output.interval": "1 h"}
        attrs = fog.run(keys).attrs
        return attrs["accepted_steps"] + attrs["rejected_steps"]

    assert steps(0.1) < 2 * steps(1)
