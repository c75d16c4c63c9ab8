"""The bundled cases, `scm cases`, the JSON Schema and the page of keys."""

import json
import runpy
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

import scm
from scm.bases.library import bundled_cases
from scm.case.text import case_yaml
from scm.case.varying import sample
from scm.model import solve

ROOT = Path(__file__).parents[2]
NAMES = ["andren1994", "ayotte_24sc", "diurnal", "ekman", "gabls1", "gabls4", "wangara"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", NAMES)
def test_case_names_its_source_and_runs_without_a_warning(name):
    case = scm.load_case(name)
    assert case.name == name
    assert case.description and case.source
    # The days of GABLS4 are convective, and its closure is for its night.
    expected = ["the boundary layer is convective"] * (name == "gabls4")
    assert [warning[:32] for warning in solve(case).warnings] == expected


def test_ekman_reaches_the_analytic_spiral():
    result = solve("ekman")
    spiral = 10 * (1 - np.exp(-(1 + 1j) * result.z / np.sqrt(2 * 5 / 1e-4)))
    # What is left of the start, an inertial oscillation aloft, is under 1 % of the wind.
    assert_allclose(result["u"][-1] + 1j * result["v"][-1], spiral, atol=0.1)


def test_diurnal_ends_with_a_low_supergeostrophic_jet():
    """Blackadar (1957): the wind overshoots its geostrophic 10 m/s above the night's inversion."""
    result = solve("diurnal")
    assert result["jet_speed"][-1] > 12
    assert result["jet_height"][-1] < 500


def test_wangara_depth_is_within_15_percent_of_the_les():
    """Nakanishi and Niino (2009), table 1, at 12, 14 and 16 h."""
    result = solve("wangara")
    depths = np.interp([3, 5, 7], result.times / 3600, result["bl_height"])
    assert_allclose(depths, [1000, 1240, 1400], rtol=0.15)


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("gabls4", "dephy/GABLS4_STAGE3_DEF_driver.nc"),
        ("ayotte_24sc", "dephy/AYOTTE_24SC_DEF_driver.nc"),
        ("andren1994", "andren1994/andren1994_tab_A1.csv"),
        ("wangara", "wangara/day33_0900.csv"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*names no closure")
def test_initial_state_is_the_published_one(shared_data, name, file):
    own, path = scm.load_case(name), shared_data / file
    if path.suffix == ".nc":
        published = scm.load_case(path)
        assert (own.duration, own.site) == (published.duration, published.site)
        for key in ("z0m", "z0h", "temperature", "heat_flux"):
            assert getattr(own.surface, key) == getattr(published.surface, key)
    else:
        columns = {"u": "u", "v": "v"} | ({"temperature": "tc"} if name == "wangara" else {})
        changes = {f"initial.{key}": {"file": path, "column": c} for key, c in columns.items()}
        if name == "wangara":
            changes["initial.temperature.units"] = "degC"
        published = scm.load_case(name, changes | {"grid.top": 1400})
    z = np.linspace(3, 1000 if name == "gabls4" else 1400, 200)
    for key in ("u", "v", "theta", "temperature"):
        if getattr(own.initial, key) is not None:
            profiles = (sample(getattr(c.initial, key), np.zeros(1), z) for c in (own, published))
            assert_allclose(*profiles, atol=0.06)


def test_cases_command_lists_and_copies_but_never_overwrites(scm_command):
    status, listing, _ = scm_command("cases")
    assert status == 0
    assert [line.split()[0] for line in listing.splitlines()[:-2]] == list(bundled_cases())
    assert scm_command("cases", "wangara")[0] == 0
    with pytest.warns(scm.ModelWarning, match="wangara.yaml in this folder is not used"):
        assert scm.load_case("wangara.yaml") == scm.load_case("wangara")
    Path("wangara.yaml").write_text("mine")
    status, _, errors = scm_command("cases", "wangara")
    assert (status, Path("wangara.yaml").read_text()) == (2, "mine")
    assert "already exists" in errors
    assert scm_command("cases", "wangara", "-o", "new/day.yaml")[0] == 0
    assert scm.load_case("new/day.yaml").name == "day"
    assert "Did you mean 'wangara'" in scm_command("cases", "wangra")[2]


def test_json_schema_accepts_what_files_may_hold_and_no_more(scm_command):
    schema = json.loads(scm_command("schema")[1])
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for name, path in bundled_cases().items():
        for text in (path.read_text(encoding="utf-8"), case_yaml(scm.load_case(name))):
            validator.validate(json.loads(json.dumps(yaml.safe_load(text), default=str)))
    series = {"file": "a.csv", "column": "H", "time": "hour", "time_units": "h"}
    validator.validate(
        {"base": "a.nc", "ignored": ["moisture"], "initial": {"file": "s.csv"}}
        | {"surface": {"heat_flux": series, "z0h": None}}
    )
    for wrong in (
        {"duration": 5},
        {"base": "a", "grid": {"levles": 4}},
        {"base": "a", "surface": {"theta": {"z": [0, 1], "values": [265, 266]}}},
    ):
        assert not validator.is_valid(wrong)


def test_page_of_keys_is_current():
    table = runpy.run_path(str(ROOT / "docs/generate_keys.py"))["keys_page"]()
    page = (ROOT / "docs/keys.md").read_text(encoding="utf-8")
    assert table == page, "run `python docs/generate_keys.py`"


@pytest.mark.filterwarnings("error")
def test_gabls4_night_is_as_shallow_as_its_les():
    """Couvreux et al. (2020): six LES have h of 14.5-19.5 m and H of -5 to -14 W/m² at 17 UTC."""
    hour = scm.run(scm.load_case("gabls4_night", {"closure": "unified"})).sel(
        time="2009-12-11 17:00"
    )
    assert 14.5 < hour.bl_height < 1.2 * 19.5
    assert -14 < hour.surface_heat_flux < -5
