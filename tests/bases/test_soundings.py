"""Soundings in formats of their own. The rows are made up; expected values are worked by hand."""

import warnings
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose

import scm
from scm.bases.describe import describe_case_file, describe_sounding

pytestmark = pytest.mark.filterwarnings("error::scm.ModelWarning")

INPUTS = Path(__file__).parent / "inputs"
LISTING = (INPUTS / "textlist.txt").read_text()
KNOT = 1852 / 3600
IGRA = """\
#NLM00006260 2020 06 01 00 2330    6 ncdc-gts ncdc-gts  521000    51800
10 -9999 100000    90B-9999 -9999 -9999 -9999 -9999
21 -9999  98000B  260   120B-9999    70   270    30
20 -9999  95000 -9999   105B-9999    75 -9999 -9999
10 -9999  85000  1440B   50B-9999    70   180   110
10 -9999  70000  3000B  -50B-9999 -8888   180   150
30 -9999  -9999   600 -9999 -9999 -9999    90    50
"""


@pytest.fixture
def load(tmp_path):
    """GABLS1, made humid, from this text or file."""

    def with_sounding(content, more=None, name="sounding.txt"):
        path = content if isinstance(content, Path) else tmp_path / name
        if path is not content:
            path.write_text(content, encoding="utf-8")
        return scm.load_case("gabls1", {"initial.file": path, "surface.wq": 0} | (more or {}))

    return with_sounding


def test_wyoming_listing_stands_on_its_lowest_temperature(load):
    case = load(LISTING)
    assert case.initial.theta.as_data() == {"z": [0, 260, 1180], "values": [286.8, 287.8, 291.4]}
    assert case.initial.u.values[0, 0] == pytest.approx(6 * KNOT * np.sin(np.radians(20)))
    assert case.initial.q.values[0, 0] == pytest.approx(5.6 / 1005.6)
    assert case.site.surface_pressure == 98000


def test_blank_in_a_listing_is_a_gap_in_that_column(load):
    with pytest.warns(scm.ModelWarning, match="line 7, column 'MIXR'"):
        initial = load(LISTING.replace("    3.0     60   5.00", " " * 21)).initial
    assert_allclose(initial.q.z, [0, 1180])
    assert initial.v.values[0, 1] == pytest.approx(14 * KNOT * np.cos(np.radians(40)))
    with pytest.raises(scm.InputError, match="line 7: its values do not stand under the names"):
        load(LISTING.replace("    3.0     60   5.00", " "))


def test_start_chooses_among_the_listings_of_a_web_page(load):
    page = "".join(
        f"<H2>06260 EHDB De Bilt Observations at {hour}Z 01 Jun 2020</H2>\n<PRE>\n{listing}"
        "</PRE><H3>Station information and sounding indices</H3><PRE>\n  Station number: 6260\n"
        "1000 hPa to 500 hPa thickness: 5580.00\n</PRE>\n"
        for hour, listing in {"00": LISTING, "12": LISTING.replace("286.8", "287.5")}.items()
    )
    assert load(page, {"start": "2020-06-01 11:00"}).initial.theta.values[0, 0] == 287.5
    with pytest.raises(scm.InputError, match=r'holds 2 soundings.*"start=2020-06-01 00:00"'):
        load(page)


def test_igra_levels_without_a_height_or_a_pressure(load):
    """980 to 950 hPa at 284.4 K is 259 m thick. At 5 °C, saturation is 872.6 Pa in steam tables."""
    case = load(IGRA)
    assert_allclose(case.initial.theta.z, [0, 259, 1180, 2740], atol=2)
    assert case.initial.theta.values[0, 2] == pytest.approx(278.15 * (1000 / 850) ** (2 / 7))
    assert case.initial.u.as_data() == {"z": [0, 340, 1180, 2740], "values": [3, -5, 0, 0]}
    assert case.initial.q.values[0, 0] == pytest.approx(0.622 * 872.6 / (98000 - 330), rel=1e-3)
    assert case.site.surface_pressure == 98000


def test_igra_station_file(load):
    station = IGRA + IGRA.replace("01 00 2330", "01 12 1130").replace("270    30", "270    40")
    assert load(station, {"start": "2020-06-01 12:00"}).initial.u.values[0, 0] == 4
    with pytest.raises(scm.InputError, match="within 6 h"):
        load(station, {"start": "2020-06-03 12:00"})
    with pytest.raises(scm.InputError, match="announces 6 levels, and 5 follow"):
        load(IGRA[:-52])
    with pytest.raises(scm.InputError, match="line 3: this is not a level"):
        load(IGRA.replace("98000B  260", "98000B 260"))


PLATEAU = (INPUTS / "plateau.csv").read_text()


@pytest.mark.parametrize(
    ("text", "pressure"),
    [
        (PLATEAU, 83499),
        (PLATEAU.replace("10,834.0", "10,"), 83560),
        ("z,u,v,theta,T\n10,1,0,303.49,288.15\n1100,1,0,307.4,281.15\n", 83499),
    ],
    ids=["from 10 m", "from 400 m", "from θ and T"],
)
def test_surface_pressure_of_a_table_that_starts_above_the_ground(load, text, pressure):
    """By the hypsometric equation: 834 hPa exp(10/8431), and 796.2 hPa exp(400/8398)."""
    case = load(text)
    assert case.site.surface_pressure == pytest.approx(pressure, abs=70 if "10,," in text else 10)
    assert case.initial.theta.values[0, 0] == pytest.approx(288.15 / 0.834 ** (2 / 7), abs=0.05)


def test_high_site_without_pressures_gets_the_standard_atmospheres(load):
    """Its table has 845.6 hPa at 1500 m."""
    with pytest.warns(scm.ModelWarning, match="standard atmosphere at 1500 m"):
        case = load("altitude,u,v,T\n1500,1,0,288\n2500,1,0,282\n")
    assert case.site.surface_pressure == 84600


def test_igra_ground_is_the_marked_level_even_without_a_temperature(load):
    with pytest.warns(scm.ModelWarning, match="no value below 400 m"):
        case = load(INPUTS / "igra_no_surface_t.txt")
    assert case.site.surface_pressure == 97000
    assert_allclose(case.initial.u.z, [0, 400, 1100, 2670])
    assert_allclose(case.initial.theta.values[0, :2], 285.65 / 0.925 ** (2 / 7))


def test_igra_wind_is_bridged_down_to_the_ground(load):
    with pytest.warns(scm.ModelWarning, match="'WSPD': there is no value below 400 m"):
        initial = load(INPUTS / "igra_no_surface_wind.txt").initial
    assert_allclose(np.hypot(initial.u.values, initial.v.values), [[8, 8, 11]])
    assert_allclose(initial.u.z, [0, 400, 1100])


@pytest.mark.parametrize(
    "text",
    [
        IGRA.replace("21 -9999  98000", "20 -9999  98000"),
        "hght,pres,u,v,T\n750,925,1,0,285\n1450,850,1,0,281\n",
    ],
    ids=["IGRA2", "table"],
)
def test_launch_without_a_surface_level_warns(load, text):
    with pytest.warns(scm.ModelWarning, match="no level for the surface"):
        load(text)


@pytest.mark.parametrize("blanked", [slice(14, 21), slice(14, None)], ids=["T", "everything"])
def test_wyoming_ground_stays_when_its_values_are_missing(load, blanked):
    line = next(line for line in LISTING.split("\n") if line.split()[:1] == ["980.0"])
    blank = line[: blanked.start] + " " * len(line[blanked]) + line[blanked.stop or len(line) :]
    with warnings.catch_warnings(action="ignore"):
        case = load(LISTING.replace(line, blank))
    assert (case.site.surface_pressure, list(case.initial.u.z)) == (98000, [0, 260, 1180])


def test_wyoming_station_elevation_is_the_ground_if_its_line_is_lost(load):
    line = next(line for line in LISTING.split("\n") if line.split()[:1] == ["980.0"])
    text = LISTING.replace(f"{line}\n", "") + f"\n  Station elevation: {line.split()[1]}.0\n"
    with pytest.warns(scm.ModelWarning, match="no value below 260 m"):
        assert load(text).site.surface_pressure == pytest.approx(98000, abs=50)


def test_gap_at_the_ground_of_a_table_is_bridged_unless_it_is_deep(load):
    text = "z,u,v,theta\n0,1,0,NaN\n200,4,0,281\n3000,8,0,294\n4000,8,0,297\n"
    with pytest.warns(scm.ModelWarning) as caught:
        assert load(text).initial.theta.values[0, 0] == 281
    assert "no value below 200 m" in str(caught[-1].message)
    with pytest.raises(scm.InputError, match="lowest value is 3000 m above the ground"):
        load(text.replace("281", ""))


def test_one_column_of_a_sounding_stands_on_the_soundings_ground(tmp_path):
    (path := tmp_path / "a.csv").write_text("alt,T,u\n350,288,\n380,288,4\n1350,282,9\n")
    with pytest.warns(scm.ModelWarning, match="line 2, column 'u'"):
        case = scm.load_case("gabls1", {"forcing.geostrophic_u": {"file": path, "column": "u"}})
    assert_allclose(case.forcing.geostrophic_u.z, [30, 1000])


def test_pilot_balloon_is_passed_over(load):
    case = load(INPUTS / "igra_pibal.txt", {"start": "2024-05-31 08:00"})
    assert case.initial.theta.values[0, 0] == pytest.approx(288.15 / 0.97 ** (2 / 7))
    with pytest.raises(scm.InputError, match='"start=2024-05-31 12:00"'):
        load(INPUTS / "igra_pibal.txt", {"start": "2024-05-31 05:00"})


@pytest.mark.parametrize(("given", "height"), [("sounding", 830), ("1.5 km", 1500)])
def test_wind_above_the_layer_as_the_geostrophic_wind(load, given, height):
    """Ri_b = 9.81/290 × 0.02 (z - 800) z/U² passes 0.25 between 820 and 830 m."""
    text = "z,u,v,theta\n0,1,2,290\n800,7,0,290\n1000,8,0,294\n2000,12,-2,298\n"
    forcing = load(text, {"forcing.geostrophic_from": given}).forcing
    assert forcing.geostrophic_u.z[[0, 1, -1]].tolist() == [0, height, 2000]
    wind = np.interp(height, [800, 1000, 2000], [7, 8, 12])
    assert_allclose(forcing.geostrophic_u.values[0, [0, 1, -1]], [wind, wind, 12])
    assert forcing.geostrophic_v.values[0, -1] == -2


def test_layer_of_a_cloudy_case_ends_at_its_inversion():
    """θl jumps by 8.6 K at 840 m, where Ri_b = 9.81 × 8.6/289 × 850/79 is far past 0.25."""
    wind = {"z": [0, 2000], "values": [7, 9]}
    keys = {"initial.u": wind, "forcing.geostrophic_from": "sounding"}
    assert scm.load_case("dycoms_rf01", keys).forcing.geostrophic_u.z[1] == 850


@pytest.mark.parametrize("key", [{"repeat": "24 h"}, {"time_units": "h"}])
def test_one_profile_refuses_keys_about_time(tmp_path, key):
    (path := tmp_path / "wind.csv").write_text("z,ug\n0,5\n1000,9\n")
    with pytest.raises(scm.InputError, match=f"no times for `{next(iter(key))}`"):
        scm.load_case("gabls1", {"forcing.geostrophic_u": {"file": path, "column": "ug"} | key})


def test_geostrophic_wind_of_a_sounding_that_is_too_shallow(load):
    text = "z,u,v,theta\n0,1,0,290\n450,7,0,295\n"
    with pytest.raises(scm.InputError, match="Give a lower height, such as 450 m"):
        load(text, {"forcing.geostrophic_from": "sounding"})
    assert load(text, {"forcing.geostrophic_from": "450 m"}).forcing.geostrophic_u.values.min() == 7
    with pytest.raises(scm.InputError, match="cannot stand beside `geostrophic_u`"):
        load(text, {"forcing.geostrophic_from": 450, "forcing.geostrophic_u": 3})


def test_arm_sonde_that_waits_dips_and_bursts(load, tmp_path):
    flight = {
        "alt": ("meters above Mean Sea Level", [315, 315, 415, 412, 1315, 900]),
        "pres": ("hPa", [970, 970, 958, 958.4, 860, 900]),
        "tdry": ("C", [20, 20, 19, 19, 12, 40]),
        "rh": ("%", [50, 50, 55, 55, 60, 0]),
        "wspd": ("m/s", [2, 2, -9999, 5, 10, 0]),
        "deg": ("deg", [270, 270, -9999, 270, 180, 0]),
        "time_offset": ("seconds since 2002-05-07 11:24:00 0:00", range(6)),
    }
    with netCDF4.Dataset(path := tmp_path / "sonde.cdf", "w", format="NETCDF3_CLASSIC") as file:
        file.createDimension("time", None)
        for name, (units, values) in flight.items():
            variable = file.createVariable(name, "f4", "time")
            variable.units, variable[:] = units, list(values)
    with pytest.warns(scm.ModelWarning) as caught:
        case = load(path)
    assert any("record 4: the sonde sinks" in str(warning.message) for warning in caught)
    assert_allclose(case.initial.theta.z, [0, 100, 1000])
    assert case.initial.theta.values[0, 2] == pytest.approx(285.15 * (1000 / 860) ** (2 / 7))
    assert_allclose(case.initial.relative_humidity.values, [[0.5, 0.55, 0.6]])
    assert case.initial.u.as_data() == {"z": [0, 97, 1000], "values": [2, 5, 0]}
    assert "tdry" in describe_case_file(path)


@pytest.mark.parametrize(
    ("old", "new"),
    [("", ""), ("291.0  0.0", "291.0 0.0 0.0 0.0"), ("12.0  2.0\n", "12.0 2.0\n\nFrom a paper\n")],
    ids=["as it is", "first line filled up", "note"],
)
def test_first_line_of_wrf_cm1_and_erf_is_the_ground(load, old, new):
    case = load((INPUTS / "input_sounding").read_text().replace(old, new))
    assert case.initial.theta.as_data() == {
        "z": [0, 120, 600, 3000],
        "values": [291, 294, 296, 305],
    }
    assert_allclose(case.initial.u.values, [[4, 4, 8, 12]])
    assert case.site.surface_pressure == 100200


def test_wrf_layouts_give_their_mixing_ratios_in_different_units(load):
    ideal = load("970 290 10\n600 292 5 4 -8\n")
    single = load("0 3 -9 290 0.010 97000\n600 4 -8 292 0.005\n")
    for case in (ideal, single):
        assert_allclose(case.initial.q.values[0, [0, -1]], [10 / 1010, 5 / 1005])


@pytest.mark.parametrize(
    ("name", "heading"),
    [
        ("prof.inp.001", "# zf thl qt u v tke"),
        ("prof.inp.2", "any words"),
        ("a.txt", "zf thl qt u v tke"),
    ],
)
def test_dales_profile(load, name, heading):
    text = (INPUTS / "prof.inp.001").read_text().replace("# zf thl qt u v tke", heading)
    initial = load(text.replace("281.5 0.0", "281.5 0.004"), name=name).initial
    assert initial.theta.as_data() == {"z": [5, 205, 505], "values": [281, 281.5, 284]}
    assert_allclose([initial.q.values[0], initial.tke.values[0]], [[0, 0.004, 0], [0.2, 0.1, 0]])


@pytest.mark.parametrize("name", ["textlist.txt", "input_sounding", "prof.inp.001"])
def test_each_runs_from_the_command_line(scm_command, name):
    words = ["--set", f"initial.file={INPUTS / name}", "--set", "duration=10 min", "--no-plot"]
    status, _, errors = scm_command("run", "gabls1", *words)
    assert status == 0
    assert ("--set surface.wq=0" in errors) == (name == "textlist.txt")


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("q (g/kg)", 8, "q", 0.008),
        ("mixing ratio (g/kg)", 8, "q", 8 / 1008),
        ("dew point (degC)", 5, "q", 0.622 * 872.6 / (1e5 - 330)),
        ("RH", 60, "relative_humidity", 0.6),
    ],
)
def test_humidity_of_a_table_is_used_by_a_humid_case_alone(
    load, tmp_path, header, cell, key, value
):
    case = load(f"z,u,v,theta,{header}\n0,1,0,290,{cell}\n500,1,0,291,{cell}\n")
    assert getattr(case.initial, key).values[0, 0] == pytest.approx(value, rel=1e-3)
    file = {"initial.file": tmp_path / "sounding.txt"}
    assert not scm.load_case("gabls1", file, ignore="moisture").humid
    was_humid = scm.load_case(scm.load_case("gabls1", {"initial.q": 0}), file)
    assert was_humid.initial == case.initial
    assert header in describe_sounding(tmp_path / "sounding.txt")


def test_land_keeps_its_soil_and_takes_the_soundings_humidity():
    own = scm.load_case("gabls3", {"grid": {"top": 1000, "levels": 50}})
    with pytest.warns(scm.ModelWarning, match="surface pressure of 98000 Pa"):
        initial = scm.load_case(own, {"initial.file": INPUTS / "textlist.txt"}).initial
    assert initial.soil_temperature == own.initial.soil_temperature
    assert initial.q.values[0, 0] == pytest.approx(5.6 / 1005.6)


def test_humidity_in_grams_without_its_unit_is_refused(load):
    with pytest.raises(scm.InputError, match=r"as in 'q \(g/kg\)'"):
        load("z,u,v,theta,q\n0,1,0,290,8\n500,1,0,291,7\n")


def test_descriptions_say_what_is_read_and_what_is_left_out(tmp_path):
    text = describe_case_file(INPUTS / "textlist.txt")
    assert "3.08667 to 11.3178 m/s, 1 missing" in text
    assert text.endswith("THTE, THTV.")
    text = describe_case_file(INPUTS / "ocean_no_z0.nc")
    assert "ts_forc   surface.temperature    285 K" in text
    assert "z0m: charnock" in text
    (tmp_path / "tower.csv").write_text("time,ws_2m,ws_8m\n0,1,2\n600,2,3\n")
    assert describe_case_file(tmp_path / "tower.csv") is None


def test_inspect_shows_a_real_wyoming_table_as_a_sounding(scm_command, shared_data):
    status, out, _ = scm_command(
        "inspect", str(shared_data / "soundings/wyoming_OUN_1999050400.csv")
    )
    assert status == 0
    assert "As a sounding" in out and "345 to 10505 m" in out
