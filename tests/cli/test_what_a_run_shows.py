"""A run's figure and summary lead with what its case is about."""

import re
from pathlib import Path

import numpy as np
import pytest
from figure_helpers import has_line, texts
from numpy.testing import assert_allclose

import scm
from scm.cli.summary import summary
from scm.output.weather import spells, weather_spells

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")

FOG = Path(__file__).parent / "inputs" / "fog.yaml"


@pytest.fixture(scope="module")
def night():
    return scm.run(FOG)


@pytest.fixture(scope="module")
def made_up_night(night):
    """From 16:00, the air at 2 m is (t/h - 10)²/10 - 1.6 °C, and the ground 0.9 K colder."""
    hours = night.elapsed / 3600
    air = 273.15 + (hours - 10) ** 2 / 10 - 1.6
    return night.assign(
        temperature_2m=air,
        surface_temperature=air - 0.9,
        latent_heat_flux=4.5 - 2.5 * hours,
        visibility=1000 * 2 ** (abs(hours - 12) - 2),
    )


def test_spells_begin_and_end_between_records():
    margin = np.array([1.0, -3, -1, 1, np.nan, 2])
    assert spells(np.arange(6.0), margin) == [(0, 0.25), (2.5, 3.5), (4.5, 5)]


def test_summary_of_a_night_leads_with_its_weather(made_up_night):
    rows = [re.split(r"(?<=\S) +(?=from|lowest)", row.strip(), maxsplit=1)
            for row in summary(made_up_night).splitlines()[1:9]]  # fmt: skip
    assert dict(rows) == {
        "air at 2 m": "lowest -1.6 °C at 02:00 on 11 Nov, highest 8.4 °C at 16:00 on 10 Nov",
        "ground": "lowest -2.5 °C at 02:00 on 11 Nov, highest 7.5 °C at 16:00 on 10 Nov",
        "fog": "from 02:00 on 11 Nov to 06:00 on 11 Nov",
        "visibility": "lowest 250 m at 04:00 on 11 Nov (fog is below 1000 m)",
        "air frost": "from 22:00 on 10 Nov to 06:00 on 11 Nov",
        "ground frost": "from 21:00 on 10 Nov to 07:00 on 11 Nov",
        "dew forms": "from 18:00 on 10 Nov to 21:00 on 10 Nov, and from 07:00 on 11 Nov to the end "
        "of the run",
        "hoar frost forms": "from 21:00 on 10 Nov to 07:00 on 11 Nov",
    }


def test_figure_of_a_night_leads_with_its_weather_on_the_clock(made_up_night):
    figure = scm.plot(made_up_night)
    first = figure.axes[0]
    assert has_line(first, made_up_night.elapsed / 3600, made_up_night.temperature_2m - 273.15)
    assert "2 m: −1.6 °C (02:00) to 8.4 °C (16:00)" in first.get_title("right")
    ticks = dict(zip(first.get_xticks(), first.get_xticklabels(), strict=True))
    assert ticks[8].get_text() == "00:00\n11 Nov"
    assert "22:00 to 06:00" in texts(figure)


def test_times_may_be_given_by_the_clock(night):
    for time in ("06:00", "2024-11-11 07:00+01:00"):
        axes = scm.plot(night, panels="theta", times=time, top=1000).axes[0]
        assert has_line(axes, night.theta.sel(time="2024-11-11 06:00"), night.z)
    with pytest.raises(scm.InputError, match="no date"):
        scm.plot(scm.run("gabls1"), times="06:00")


def test_night_without_clouds_tells_when_its_air_saturates(night):
    ((begin, _),) = weather_spells(night)["fog"]
    assert np.interp(begin, night.elapsed, night.relative_humidity_2m) == pytest.approx(1)
    assert re.search(r"fog +from 1\d:\d\d on 10 Nov", summary(night))


def test_advice_for_the_fog_itself_can_be_followed(night):
    """Droplets form once the air saturates, and the fog then shields the ground from the sky."""
    advice = dict(re.findall(r"--set (\w+)=(\w+)", summary(night)))
    foggy = scm.run(scm.load_case(FOG, advice | {"duration": "10 h"}))
    assert weather_spells(foggy)["fog"][0][0] == pytest.approx(
        weather_spells(night)["fog"][0][0], abs=1800
    )
    assert foggy.surface_temperature[-1] > night.surface_temperature.sel(time=foggy.time[-1]) + 2
    assert re.search(r"visibility +lowest \d+ m", summary(foggy))


def test_ekman_leads_with_its_spiral_and_has_no_constant_panel():
    """The depth is d = √(2K/f) = 316 m, so v peaks at G e^(-π/4) sin(π/4) = 3.224 m/s."""
    run = scm.run(scm.load_case("ekman", {"duration": "2 d", "grid.levels": 50}))
    figure = scm.plot(run)
    spiral, profiles = figure.axes[:2]
    assert spiral.lines[0].get_ydata().max() == pytest.approx(3.224, abs=1e-3)
    v, z = profiles.lines[1].get_data()
    assert z[v.argmax()] == pytest.approx(316.2 * np.pi / 4, abs=5)
    assert not re.search("θ|temperature|diffusivity|viscosity|heat flux", texts(figure))
    assert re.search(r"h/L +0\n", summary(run))


def test_neutral_members_of_a_sweep_have_no_stability():
    case = scm.load_case("andren1994", {"duration": "1 h"})
    sweep = scm.sweep(case, {"surface.z0m": [0.01, 0.1]}, workers=1)
    assert has_line(scm.plot(sweep, panels="stability").axes[0], [0.01, 0.1], [0, 0])


def test_budget_panels_add_up_and_follow_their_advice():
    with pytest.raises(scm.InputError, match=r"--set output\.budgets=true"):
        scm.plot(scm.run("gabls1"), panels="theta_budget")
    run = scm.run(scm.load_case("gabls1", {"closure": "tke", "output.budgets": True}))
    theta, tke = scm.plot(run, panels="theta_budget,tke_budget", top=400).axes
    assert_allclose(theta.lines[-1].get_xdata(), 6 * (run.theta[-1] - run.theta[-2]), atol=1e-9)
    assert has_line(tke, run.tke_tendency_dissipation[-1], run.z_face)


def test_power_of_ten_stands_on_the_ticks(night):
    figure = scm.plot(night.assign(n2=night.z_face / 1e8 + 0 * night.km), panels="n2", top=1000)
    figure.draw_without_rendering()
    axis = figure.axes[0].xaxis
    assert axis.get_offset_text().get_text() == ""
    plain = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")
    labels = [
        re.sub("^(-?)10-", r"\g<1>1e-", tick.get_text().replace("×10", "e").translate(plain))
        for tick in axis.get_ticklabels()
    ]
    assert_allclose([float(label) for label in labels], axis.get_ticklocs(), atol=1e-15)


def test_cloudy_run_leads_with_its_cloud():
    run = scm.run(scm.load_case("dycoms_rf01", {"duration": "30 min", "grid.levels": 40}))
    last, section = run.isel(time=-1), scm.plot(run).axes[0]
    assert section.collections[0].get_array().max() == pytest.approx(1e3 * run.q_liquid.max())
    assert section.get_ylim()[1] > last.cloud_top
    assert f"from {last.cloud_base:.0f} m to {last.cloud_top:.0f} m" in summary(run)
    assert f"water path {1e3 * last.liquid_water_path:.1f} g/m²" in summary(run)
