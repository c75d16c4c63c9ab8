"""`site.submeso` in a run, through a day and a weak night over grass."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import scm

CASE = Path(__file__).with_name("night_stack.yaml")
AXES = ("u", "v", "w", "theta")


@pytest.fixture(scope="module")
def still():
    with pytest.warns(scm.ModelWarning, match="σw at .* m is under 0.02 m/s.*site.submeso"):
        return scm.run(scm.load_case(CASE))


@pytest.fixture(scope="module")
def real():
    return scm.run(scm.load_case(CASE, {"site.submeso": 0.2}))


def test_it_adds_to_the_variances_and_changes_nothing_else(still, real):
    for name in ("u", "theta", "km", "kh", "wtheta", "tke", "dissipation", "ct2", "sigma_method"):
        assert_array_equal(real[name], still[name])
    for name in (f"sigma_{axis}" for axis in AXES):
        assert f"submeso_{name}" not in still
        assert_allclose(
            real[name] ** 2 - real[f"submeso_{name}"] ** 2, still[name] ** 2, atol=1e-12
        )
    assert_allclose(np.hypot(real.submeso_sigma_u, real.submeso_sigma_v)[:, 1:-1], 0.2)
    assert (real.turbulence_intensity > still.turbulence_intensity).all()


def test_the_nights_plume_is_near_pasquills_class_f(real):
    """Its widths at 1 km are 35 and 13 m. Ours are by Taylor's formula, from 20 to 05 UTC."""
    night = real.sel(time=slice("2024-09-10 20:00", "2024-09-11 05:00"), height=100)
    stack = night.interp(z_face=100)
    for axis, pasquill in (("v", 35), ("w", 13)):
        sigma, memory = stack[f"sigma_{axis}"], stack[f"lagrangian_time_{axis}"]
        age = 1000 / stack.wind_speed / memory
        ratio = sigma * memory * np.sqrt(2 * (age - 1 + np.exp(-age))) / pasquill
        assert ratio.min() > 1 / 3 and ratio.max() < 3


def test_the_sigmas_can_carry_the_heat_flux(real):
    assert (abs(real.wtheta) <= real.sigma_w * real.sigma_theta)[:, 1:-1].all()


@pytest.mark.parametrize("along", ["time", "z_face"])
def test_it_makes_no_jump_at_h_dawn_or_dusk(still, real, along):
    """No step is larger than the turbulence's own by more than a tenth of the usual σ."""
    for name, usual in (("sigma_u", 0.2), ("sigma_w", 0.1), ("sigma_theta", 0.4)):
        own, total = (abs(run[name].diff(along)) for run in (still, real))
        assert (total - own).max() < 0.1 * usual


def test_zero_keeps_the_turbulence_alone_without_a_warning(still):
    assert_array_equal(scm.run(scm.load_case(CASE, {"site.submeso": 0})).sigma_w, still.sigma_w)


@pytest.mark.parametrize(
    ("changes", "is_warned"),
    [({}, False), ({"start": "2024-01-01 18:00"}, True)],
    ids=["as in a simulation", "dated"],
)
def test_only_real_air_is_warned_of(changes, is_warned):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cooling = {"surface.theta": {"time": [0, 32400], "values": [265, 262.75]}}
        scm.run(scm.load_case("gabls1", {"output.heights": [350]} | cooling | changes))
    assert any("site.submeso" in str(each.message) for each in caught) == is_warned
