"""A measured downward longwave beside a scheme, which stands for the sky above the column."""

import numpy as np
import pytest
from helpers import result

import scm

SIGMA = 5.670374419e-8
EVENING = {"duration": "1 h", "start": "2024-09-10 20:00", "grid.top": 400, "grid.levels": 40}


def evening(measured=None, scheme="all_sky", **keys):
    radiation = {"scheme": scheme} | ({} if measured is None else {"longwave_down": measured})
    return result("fog", EVENING | {"radiation": radiation} | keys)


def test_the_schemes_own_flux_changes_nothing():
    own = evening()
    again = evening({"time": own.times, "values": own["longwave_down"]})
    assert again["theta"] == pytest.approx(own["theta"], abs=0.02)
    assert again["longwave_flux_down"] == pytest.approx(own["longwave_flux_down"], abs=0.3)


@pytest.mark.parametrize("scheme", ["clear_sky", "all_sky"])
def test_the_ground_gets_it_and_so_does_the_flux_profile(scheme):
    run = evening({"time": [0, 3600], "values": [305, 380]}, scheme)
    measured = np.interp(run.times, [0, 3600], [305, 380])
    assert run["longwave_down"] == pytest.approx(measured)
    assert run["longwave_flux_down"][:, 0] == pytest.approx(measured)


def test_a_black_sky_stops_the_cooling_of_the_ground_and_of_the_air():
    clear = evening()
    black = evening(SIGMA * float(clear["theta"][0, 0] * clear["exner"][0, 0]) ** 4)
    assert black["surface_temperature"][-1] > clear["surface_temperature"][-1] + 2
    cooling = [run["theta"][0, -5] - run["theta"][-1, -5] for run in (clear, black)]
    assert cooling[0] > 0.03 and cooling[1] < 0.3 * cooling[0]


def test_the_columns_own_fog_adds_to_it_up_to_a_black_body():
    water = {"z": [0, 200, 210, 400], "values": [0.017, 0.017, 0.005, 0.005]}
    foggy = {"duration": 1, "initial.q": water}
    for measured in (290, 380):
        run = evening(measured, **foggy)
        black = SIGMA * (run["theta"][0, 0] * run["exner"][0, 0]) ** 4
        assert run["longwave_down"][0] == pytest.approx(black, abs=3)


def test_less_than_the_column_itself_emits_leaves_no_negative_flux():
    run = evening(40, duration=1)
    assert run["longwave_down"][0] == 40 and run["longwave_flux_down"].min() > -1e-9


@pytest.mark.parametrize("deficit", [10, 40])
def test_a_dimmer_sky_does_not_chill_the_top_of_the_column(deficit):
    """Clear air far above the ground cools by a few K a day, however dry the sky above it is."""
    own = evening()
    dim = evening(float(own["longwave_down"][0]) - deficit)
    assert 1 < 24 * (dim["theta"][0, -1] - dim["theta"][-1, -1]) < 6


def test_a_scheme_set_alone_still_replaces_given_fluxes():
    given = scm.load_case("fog", {"radiation": {"longwave_down": 300, "shortwave_down": 0}})
    assert scm.load_case(given, {"radiation.scheme": "all_sky"}).radiation.longwave_down is None


@pytest.mark.parametrize("keys", [{"scheme": "cloud_top"}, {"scheme": "all_sky", "net": 0}])
def test_it_is_refused_where_it_would_not_act(keys):
    with pytest.raises(scm.InputError):
        scm.load_case("fog", {"radiation": {"longwave_down": 300, **keys}})
