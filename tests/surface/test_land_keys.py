"""The keys of land and radiation: presets, overrides, and what is refused or idle."""

import pytest

import scm
from scm.case.energy_checks import energy_cautions
from scm.case.text import case_yaml

DAY = {
    "start": "2020-06-21 06:00",
    "duration": "1 h",
    "site": {"latitude": 50, "longitude": 10},
    "grid": {"top": 1000, "levels": 20},
    "initial": {"u": 5, "theta": 290, "q": 0.006},
    "forcing": {"geostrophic_u": 5},
    "surface": {"land": "snow"},
    "radiation": "clear_sky",
}
SOIL = {"depth": ["0 cm", "50 cm"], "values": [20, 10], "units": "degC"}


def test_a_key_overrides_its_preset_and_leaves_the_rest():
    case = scm.load_case(DAY, {"surface.land.albedo": 0.6, "surface.z0m": 0.01})
    ground = case.surface.land.ground
    assert (ground.albedo, ground.soil_conductivity) == (0.6, 0.1)
    assert case.surface.roughness == (0.01, pytest.approx(0.001))
    grass = scm.load_case(case, {"surface.land.preset": "grass"}).surface.land.ground
    assert (grass.albedo, grass.soil_conductivity) == (0.6, 1.4)


def test_a_stored_land_case_loads_equal(tmp_path):
    case = scm.load_case(DAY, {"initial.soil_temperature": SOIL, "radiation.shortwave_down": 0})
    assert case.initial.soil_temperature.as_data() == {
        "depth": [0, 0.5],
        "values": [293.15, 283.15],
    }
    (tmp_path / "case.yaml").write_text(case_yaml(case), encoding="utf-8")
    assert scm.load_case(tmp_path / "case.yaml") == case


def test_land_replaces_a_prescribed_surface():
    case = scm.load_case("gabls1", {"surface.land": "snow", "radiation.net": -40})
    assert case.surface.theta is None and case.radiation.net == -40


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"surface.land": "gras"}, "grass"),
        ({"radiation": "cloudy"}, "clear_sky"),
        ({"radiation": None}, "it needs `radiation`"),
        ({"site.longitude": None}, "site.longitude: it is missing"),
        ({"radiation.longwave_down": 300}, "For a night, give 0"),
        ({"radiation.net": 0, "surface.theta": 290, "surface.z0m": 0.1}, "only on a land surface"),
        ({"radiation.albedo": 0.3}, "Use surface.land.albedo"),
        ({"initial.q": None, "surface.land.evaporation": True}, "the case is dry"),
        ({"surface.z0m": "charnock"}, "is for the sea"),
        ({"surface.z0m": "sea"}, "Give a length in m, or charnock"),
        ({"initial.soil_temperature": 15}, "15 degC"),
        ({"initial.soil_temperature": {"z": [0, 1], "values": [280, 281]}}, "unknown key"),
        ({"initial.soil_temperature": {"depth": [-1, 0], "values": [280, 281]}}, "minus signs"),
        ({"surface.land": "grass", "grid.first_spacing": 0.1}, "not below the first level"),
    ],
)
def test_a_bad_key_gets_its_remedy(overrides, message):
    with pytest.raises(scm.InputError, match=message):
        scm.load_case(DAY, overrides)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"initial.q": None}, "no evaporation or dew"),
        ({"grid.levels": 10}, "too few for its daily wave"),
        ({"start": None}, "Give `start`"),
        ({"forcing.theta_radiation": -1e-5}, "adds to the heating"),
        ({"radiation.relative_humidity": 0.5}, "has no effect"),
        ({"radiation.net": 0, "surface.land.emissivity": 1}, "no effect with radiation.net"),
        ({"initial.soil_temperature": {"depth": [0, 10], "values": [280, 281]}}, "'5 cm'"),
    ],
)
def test_a_doubtful_key_gets_one_caution(overrides, message):
    assert energy_cautions(scm.load_case(DAY)) == []
    (caution,) = energy_cautions(scm.load_case(DAY, overrides))
    assert message in caution
