"""The figures of runs that last for days, fall calm, or lose their cloud."""

import numpy as np
import pytest
from figure_helpers import has_line, misplaced_words, texts

import scm

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")


@pytest.fixture(scope="module")
def ten_days():
    keys = {"duration": "10 d", "grid.levels": 24, "output.heights": [10, 100]}
    return scm.run(scm.load_case("fog", keys | {"output.interval": "1 h"}))


@pytest.fixture(scope="module")
def cumulus():
    return scm.run(scm.load_case("bomex", {"duration": "3 h", "output.interval": "30 min"}))


def test_no_words_collide_in_ten_days_over_land(ten_days):
    assert misplaced_words(scm.plot(ten_days)) == []


def test_the_line_of_h_is_left_off_the_sections_of_many_days(ten_days):
    day = ten_days.isel(time=slice(25))
    assert has_line(scm.plot(day, panels="km_section").axes[0], day.elapsed / 3600, day.bl_height)
    assert not scm.plot(ten_days, panels="km_section").axes[0].lines


@pytest.mark.parametrize(("wind", "calm"), [(8, "2 m/s"), (1, "0.5 m/s")])
def test_the_intensity_is_left_out_where_the_wind_dies(ten_days, wind, calm):
    speed = (0 * ten_days.wind_speed + wind).where(ten_days.elapsed != 7200, 0.01)
    run = ten_days.assign(wind_speed=speed, turbulence_intensity=0.2 / speed)
    (axes,) = scm.plot(run, panels="turbulence_intensity").axes
    assert has_line(axes, run.elapsed / 3600, np.where(run.elapsed == 7200, np.nan, 0.2 / wind))
    assert axes.get_title().endswith(calm)


def test_a_spike_does_not_flatten_the_shear_exponent(ten_days):
    usual = 0 * ten_days.wind_speed + 0.2 + 0.1 * np.sin(ten_days.elapsed)
    run = ten_days.assign(shear_exponent=usual.where(usual.elapsed != 7200, 9))
    (axes,) = scm.plot(run.assign(wind_speed=0 * usual + 5), panels="shear_exponent").axes
    assert 0.3 < axes.get_ylim()[1] < 0.5


@pytest.mark.parametrize(
    ("water", "record"),
    [
        ([0, 1, 2, 5, 3, 1, 0], 3),
        ([9, 8, 7, 5, 3, 1, 0], 2),  # the first hour is spin-up
        ([9, 8, 0, 0, 0, 0, 0], 6),
        ([0, 1, 2, 5, 3, 1, 1], 6),
    ],
)
def test_profiles_show_a_cloud_that_has_gone_by_the_end(cumulus, water, record):
    run = cumulus.assign(liquid_water_path=("time", 0.01 * np.array(water)))
    figure = scm.plot(run)
    (axes,) = (axes for axes in figure.axes if axes.get_xlabel().startswith("total water"))
    shown = len(axes.lines[-1].get_xdata())
    assert has_line(axes, 1000 * run.q_total[record, :shown], run.z[:shown])
    assert ("when the cloud is thickest" in texts(figure)) == (record != 6)
