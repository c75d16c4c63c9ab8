"""The DEPHY reader, on the community's files and on small ones written to the specification."""

from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import scm
from scm.model import solve

START = "2000-01-01 10:00:00"
Z = np.array([0.0, 500, 1000, 2000])
# An isentropic column of 300 K over 1000 hPa has T = θ - g z/c_p, and p = p₀ (T/θ)^(7/2).
EXNER = 1 - 9.81 / 1004.64 * Z / 300
PRESSURE = 1e5 * EXNER**3.5
# The format has no place for a closure, so most files get this warning.
pytestmark = pytest.mark.filterwarnings("ignore:.*names no closure")
STRICT = pytest.mark.filterwarnings("error:(?!.*names no closure):scm.ModelWarning")
ATTRIBUTES = {
    "start_date": START,
    "end_date": "2000-01-01 12:00:00",
    "radiation": "off",
    "forc_geo": 1,
    "surface_forcing_temp": "surface_flux",
    "surface_forcing_moisture": "beta",
    "surface_forcing_wind": "z0",
}
VARIABLES = {
    "t0": ("t0", f"seconds since {START}", 0),
    "time": ("time", f"seconds since {START}", [0, 7200]),
    "lev": ("lev", "m", Z),
    "ps": ("t0", "Pa", 1e5),
    "lat": ("time", "degrees_north", -45),
    "ua": ("t0 lev", "m s-1", [1, 2, 3, 4]),
    "va": ("t0 lev", "m s-1", 0),
    "theta": ("t0 lev", "K", 300),
    "ug": ("time lev", "m s-1", 5),
    "vg": ("time lev", "m s-1", 0),
    "hfss": ("time", "W m-2", [0, 100]),
    "z0": ("time", "m", 0.1),
}
HUMID = {"qv": ("t0 lev", "1", 0.01), "beta": ("time", "-", 0)}
INPUTS = Path(__file__).parent / "inputs"


@pytest.fixture
def driver(tmp_path):
    """Write a file with these variables changed (None drops one), and these attributes."""

    def write(variables=None, **attributes):
        path = tmp_path / "TEST_REF_SCM_driver.nc"
        with netCDF4.Dataset(path, "w", format="NETCDF3_CLASSIC") as file:
            file.setncatts({k: v for k, v in (ATTRIBUTES | attributes).items() if v is not None})
            for name, size in {"t0": 1, "time": 2, "lev": 4}.items():
                file.createDimension(name, size)
            for name, content in (VARIABLES | (variables or {})).items():
                if content:
                    variable = file.createVariable(name, "f8", content[0].split())
                    variable.units, variable[:] = content[1], content[2]
        return path

    return write


def test_times_and_units_come_from_their_attributes(driver):
    hours = ("time", "hours since 2000-01-01 00:00:00", [10, 12])
    case = scm.load_case(driver({"time": hours, "ps": ("t0", "hPa", 950)}))
    assert case.surface.heat_flux.as_data() == {"time": [0, 7200], "values": [0, 100]}
    assert (case.site.surface_pressure, case.site.latitude, case.duration) == (95000, -45, 7200)


def test_calendar_comes_from_its_attribute(driver):
    """Without leap days, 1 January 2000 is 4 × 365 days after 1 January 1996."""
    path = driver({"time": ("time", "hours since 1996-01-01 10:00", [35040, 35042])})
    with netCDF4.Dataset(path, "a") as file:
        file["time"].calendar = "noleap"
    assert_allclose(scm.load_case(path).surface.heat_flux.time, [0, 7200])


@pytest.mark.parametrize(
    "levels",
    [
        {"lev": ("lev", "m", Z[::-1])},
        {"lev": ("lev", "hPa", PRESSURE[::-1] / 100)},
        {"lev": ("lev", "-", [1, 2, 3, 4]), "pa": ("t0 lev", "Pa", PRESSURE[::-1])}
        | {"pa_forc": ("time lev", "Pa", PRESSURE[::-1])},
    ],
    ids=["heights", "pressures", "level numbers"],
)
def test_temperature_from_the_top_down_gives_the_isentropic_column(driver, levels):
    temperature = {"theta": None, "ta": ("t0 lev", "K", 300 * EXNER[::-1])}
    initial = scm.load_case(driver(levels | temperature)).initial
    assert_allclose(initial.u.z, Z, atol=0.1)
    assert_allclose(initial.u.values, [[4, 3, 2, 1]])
    assert_allclose(getattr(initial.theta, "values", initial.theta), 300, atol=5e-3)


def test_tendencies_and_omega_are_converted(driver):
    fields = {"tnta_adv": "K s-1", "tnta_rad": "K s-1", "tnua_adv": "m s-2", "wap": "Pa s-1"}
    variables = {name: ("time lev", units, 1e-4) for name, units in fields.items()}
    path = driver(variables, adv_ta=1, adv_ua=1, forc_wap=1, radiation="tend")
    forcing = scm.load_case(path).forcing
    assert_allclose(forcing.theta_advection.values[0], 1e-4 / EXNER)
    assert forcing.theta_radiation == forcing.theta_advection
    assert (forcing.u_advection, forcing.v_advection) == (1e-4, None)
    density = PRESSURE / (287.04 * 300 * EXNER)
    assert_allclose(forcing.vertical_velocity.values[0], -1e-4 / (density * 9.81))


def test_a_forcing_given_in_two_forms_is_applied_once_and_only_if_switched_on(driver):
    both = dict.fromkeys(("tnta_adv", "tntheta_adv"), ("time lev", "K s-1", 0.0001))
    assert scm.load_case(driver(both, adv_ta=1, adv_theta=1)).forcing.theta_advection == 1e-4
    assert scm.load_case(driver(both)).forcing.theta_advection is None


def test_nudging_in_each_of_its_forms(driver):
    variables = {
        "ua_nud": ("time lev", "m s-1", 7),
        "va_nud": ("time lev", "m s-1", 1),
        "nudging_constant_va": ("time lev", "s-1", 1e-4),
        "ta_nud": ("time lev", "K", 301 * EXNER),
    }
    switches = {"nudging_ua": 3600, "zh_nudging_ua": 800.0, "nudging_va": -1, "nudging_ta": 60}
    nudging = scm.load_case(
        driver(variables, **switches, pa_nudging_ta=PRESSURE[2])
    ).forcing.nudging
    assert (nudging.u.target, nudging.u.timescale, nudging.u.above) == (7, 3600, 800)
    assert nudging.v.rate == 1e-4
    assert nudging.theta.above == pytest.approx(1000)
    assert_allclose(getattr(nudging.theta.target, "values", nudging.theta.target), 301)


def test_levels_that_move(driver):
    moving = {"zh_forc": ("time lev", "m", [Z, 2 * Z]), "ug": ("time lev", "m s-1", Z / 100)}
    wind = scm.load_case(driver(moving)).forcing.geostrophic_u
    assert_allclose(wind.values, [Z / 100, Z / 200])


def test_surface_forms(driver):
    variables = {"wpthetap_s": ("time", "K m s-1", 0.1), "ustar": ("time", "m s-1", 0.3)}
    path = driver(variables, surface_forcing_temp="kinematic", surface_forcing_wind="ustar")
    surface = scm.load_case(path).surface
    assert (surface.wtheta, surface.heat_flux, surface.ustar) == (0.1, None, 0.3)
    variables = {"ts_forc": ("time", "K", 290), "ps_forc": ("time", "Pa", [1e5, 9e4])}
    surface = scm.load_case(driver(variables, surface_forcing_temp="ts")).surface
    assert_allclose(surface.theta.values[:, 0], [290, 290 / 0.9 ** (2 / 7)])


def test_no_geostrophic_forcing_means_no_rotation(driver):
    case = scm.load_case(driver(forc_geo=0))
    assert (case.site.coriolis, case.forcing.geostrophic_u) == (0, 0)


@pytest.mark.parametrize("gap", [np.nan, -9999, 1e20, np.ma.masked])
def test_missing_flux_is_never_a_number(driver, gap):
    values = np.ma.array([0.0, 0.0])
    values[1] = gap
    path = driver({"hfss": ("time", "W m-2", values)})
    with pytest.raises(scm.InputError, match=r"variable hfss.*entry 2 is missing"):
        scm.load_case(path)
    assert scm.load_case(path, {"surface.heat_flux": 50}).surface.heat_flux == 50


@pytest.mark.parametrize(
    ("variables", "attributes", "words"),
    [
        ({"hfss": ("time", "K m s-1", 0.1)}, {}, "variable hfss.*Give it in W m-2"),
        ({"hfss": ("time", "", 10)}, {}, "variable hfss.*no attribute `units`"),
        ({"time": ("time", "s", [0, 7200])}, {}, "variable time.*seconds since"),
        ({"time": ("time", f"seconds since {START}", [0, 2])}, {}, "variable hfss.*ends at 2 s"),
        ({"lev": ("lev", "m", [0, 9, 5, 20])}, {}, "variable lev.*out of order"),
        ({"lev": ("lev", "-", [1, 2, 3, 4])}, {}, "no heights or pressures"),
        ({"ug": None}, {}, "variable ug.*missing"),
        ({}, {"forc_omega": 1}, "attribute forc_omega.*not known"),
        ({}, {"surface_forcing_temp": "skin"}, "attribute surface_forcing_temp"),
        ({}, {"end_date": "soon"}, "attribute end_date"),
        ({}, {"start_date": None}, "neither a DEPHY file"),
        ({}, {"radiation": None}, "site.longitude: it is missing(.|\n)*--ignore radiation"),
        ({}, {"surface_forcing_temp": "none"}, "surface_forcing_temp = none.*surface.land=grass"),
        ({"z0": None}, {"surface_forcing_wind": "none"}, "set surface.z0m"),
        (HUMID, {"surface_forcing_moisture": "mrsos"}, "set surface.latent_heat_flux"),
        (HUMID | {"beta": ("time", "-", 0.5)}, {}, "moisture = beta.*surface.land"),
        ({}, {"surface_forcing_moisture": "wet"}, "surface_forcing_moisture: 'wet' is not known"),
        ({}, {"forc_geo": 2}, "forc_geo: 2 is not known"),
        ({}, {"adv_theta": -1}, "adv_theta: -1 is not known"),
        ({}, {"nudging_ua": -2}, "nudging_ua: -2 is not known"),
    ],
)
def test_refusals(driver, variables, attributes, words):
    with pytest.raises(scm.InputError, match=words):
        scm.load_case(driver(variables, **attributes))


def test_surface_model_is_replaced_by_the_users_surface(driver):
    path = driver(surface_forcing_temp="none")
    with pytest.raises(scm.InputError, match="surface: give one of"):
        scm.load_case(path, ignore="surface_model")
    assert scm.load_case(path, {"surface.wtheta": 0}, ignore="surface_model").surface.wtheta == 0


@pytest.mark.parametrize("kept", [10, 400, -8, -16])
def test_file_cut_short_is_refused(driver, kept):
    path = driver()
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(scm.InputError):
        scm.load_case(path)


def test_default_grid_fills_in_only_what_is_not_given(driver, tmp_path):
    path = driver()
    assert scm.load_case(path).grid.first_spacing == 2
    assert scm.load_case(path, {"grid.levels": 2000}).grid.first_spacing is None
    (tmp_path / "a.yaml").write_text(f"base: {path.name}\ngrid: {{top: 400, levels: 64}}\n")
    assert scm.load_case(tmp_path / "a.yaml").grid == scm.load_case("gabls1").grid


@pytest.mark.parametrize("closure", ["sorbjan", "mahrt_vickers", "troen_mahrt"])
@pytest.mark.parametrize("name", ["GABLS1_REF", "GABLS4_STAGE3", "AYOTTE_00SC", "AYOTTE_24SC"])
def test_dry_files_run_and_their_two_forms_agree(shared_data, name, closure):
    first, second = (
        solve(scm.load_case(shared_data / f"dephy/{name}_{form}_driver.nc", {"closure": closure}))
        for form in ("DEF", "SCM")
    )
    # The unbounded hybrid length mixes at any Ri, so its stress can reach any lid.
    allowed = "reaches the lid" if closure == "mahrt_vickers" else "nothing"
    unusual = [text for text in first.warnings + second.warnings if allowed not in text]
    assert [text for text in unusual if closure == "troen_mahrt" or "made for" not in text] == []
    # Not at t = 0: the forms differ in the initial wind of the lowest 10 m.
    assert first["ustar"][1:].mean() == pytest.approx(second["ustar"][1:].mean(), rel=0.02)
    theta = np.interp(first.z, second.z, second["theta"][-1])
    assert np.sqrt(np.mean((theta - first["theta"][-1]) ** 2)) < 0.05


@pytest.mark.parametrize("form", ["DEF", "SCM"])
def test_gabls1_agrees_with_the_bundled_case(shared_data, form):
    same = {"grid": {"top": 400, "levels": 64}, "closure": "sorbjan"}
    file = solve(scm.load_case(shared_data / f"dephy/GABLS1_REF_{form}_driver.nc", same))
    own = solve(scm.load_case("gabls1", same))
    assert file["ustar"][-1] == pytest.approx(own["ustar"][-1], rel=0.02)
    # The SCM form gives a temperature, 265.99 K, where the DEF form gives θ.
    assert_allclose(file["surface_theta"], own["surface_theta"], atol=0.01)


@pytest.mark.parametrize("name", ["GABLS1_REF", "GABLS4_STAGE3"])
def test_hydrostatic_heights_match_the_files_own(shared_data, name):
    from scm.inputs.hydrostatic import Atmosphere

    with netCDF4.Dataset(shared_data / f"dephy/{name}_SCM_driver.nc") as file:
        z, pressure, theta = (file[v][0, :300].data.astype(float) for v in ("zh", "pa", "theta"))
    heights = Atmosphere.on_pressures(pressure, theta, pressure[0]).z[:-1]
    assert_allclose(heights, z, rtol=5e-3, atol=0.5)


@pytest.mark.parametrize("changes", [{}, {"surface.ustar": None, "surface.z0m": 0.03}])
@pytest.mark.filterwarnings("ignore:.*but no roughness length")
def test_dice_night_is_no_colder_than_its_ground(shared_data, changes):
    """The observed surface temperature stays above 272 K."""
    path = shared_data / "dephy/DICE_REF_DEF_driver.nc"
    keys = {"closure": "unified", "duration": "24 h"} | changes
    assert solve(scm.load_case(path, keys, ignore="radiation"))["temperature_2m"].min() > 270


def test_dice_runs_without_what_is_ignored(shared_data, scm_command):
    path = shared_data / "dephy/DICE_REF_DEF_driver.nc"
    words = ["--ignore", "moisture,radiation", "--set", "duration=3 h", "--no-plot"]
    status, _, errors = scm_command("run", path, *words)
    assert status == 0
    assert "hfss is prescribed" in errors
    assert xr.load_dataset("output/DICE_REF_DEF.nc").attrs["ignored"] == "moisture, radiation"
    case = scm.load_case("output/DICE_REF_DEF.nc")
    assert (case.ignored, case.humid, case.radiation) == ("moisture, radiation", False, None)


# The files in inputs/ have made-up numbers, in the layouts of published drivers.


@pytest.mark.filterwarnings("ignore:.*holds no water")
def test_forcing_heights_below_the_ground_give_way_to_the_initial_ones():
    with pytest.warns(scm.ModelWarning, match="zh_forc: its heights lie below the ground. zh is"):
        advection = scm.load_case(INPUTS / "underground.nc").forcing.theta_advection
    assert_allclose(advection.z, [0, 100, 300, 1000, 3000])
    assert_allclose(advection.values[0] * 3600, [-2, -2, -2, -1, 0])


SHEARED = {"ug": ("time lev", "m s-1", [1, 2, 3, 4])}


@pytest.mark.parametrize(
    ("heights", "others", "words"),
    [
        (Z - 2000, {"pa_forc": ("time lev", "Pa", PRESSURE)}, "below the ground"),
        (Z * 9.81, {"pa_forc": ("time lev", "Pa", PRESSURE)}, "disagree with the file's pressures"),
        (Z + 800, {"pa_forc": ("time lev", "Pa", PRESSURE)}, "disagree with the file's pressures"),
        (Z + 800, {"orog": ("time", "m", 800)}, "count from sea level"),
        (Z + 25, {"orog": ("time", "m", 25), "pa_forc": ("time lev", "Pa", PRESSURE)}, "sea level"),
    ],
    ids=["from the top", "geopotential", "altitude", "orography", "low orography"],
)
def test_forcing_heights_are_checked(driver, heights, others, words):
    path = driver(SHEARED | others | {"zh_forc": ("time lev", "m", heights)})
    with pytest.warns(scm.ModelWarning, match=words):
        wind = scm.load_case(path).forcing.geostrophic_u
    assert_allclose(wind.z, Z, atol=0.1)
    assert_allclose(wind.values, [[1, 2, 3, 4]])


def test_heights_below_the_ground_with_nothing_in_their_place_are_refused(driver):
    with pytest.raises(scm.InputError, match="lev: its heights lie below the ground"):
        scm.load_case(driver({"lev": ("lev", "m", Z - 2000)}))


@pytest.mark.filterwarnings("ignore:.*holds no water")
def test_levels_that_follow_the_ground_stay_as_its_pressure_falls():
    """The file nudges the wind to 5 m/s at 100 m throughout."""
    result = solve(scm.load_case(INPUTS / "falling_pressure.nc", {"closure": "unified"}))
    assert np.interp(100, result.z, result["u"][-1]) == pytest.approx(5, abs=0.5)
    assert np.ptp(result.case.forcing.nudging.u.target.values, axis=0).max() < 1e-6


@pytest.mark.parametrize(
    "levels",
    [
        {"pa_forc": ("time lev", "Pa", [PRESSURE, 0.97 * PRESSURE])},
        {"pa_forc": ("time lev", "Pa", [PRESSURE, 0.97 * PRESSURE])}
        | {"pa_ug": ("time lev", "Pa", PRESSURE), "ps_forc": ("time", "Pa", [1e5, 97000])},
    ],
    ids=["no ps_forc", "first pressures only"],
)
def test_other_forms_of_levels_that_follow_the_ground(driver, levels):
    wind = scm.load_case(driver(SHEARED | levels)).forcing.geostrophic_u
    assert_allclose(wind.values, np.broadcast_to([1, 2, 3, 4], wind.values.shape), atol=1e-6)


def test_fixed_pressure_levels_sink_as_the_surface_pressure_falls(driver):
    """The second level reaches the ground."""
    levels = {"pa_forc": ("time lev", "Pa", PRESSURE), "ps_forc": ("time", "Pa", PRESSURE[:2])}
    wind = scm.load_case(driver(SHEARED | levels)).forcing.geostrophic_u
    assert_allclose(wind.values[:, 0], [1, 2])


@pytest.mark.parametrize("changes", [{}, {"surface.ustar": None, "surface.z0m": 0.03}])
@pytest.mark.filterwarnings("ignore:.*holds no water", "ignore:.*but no roughness length")
def test_night_with_a_given_ustar_takes_the_files_surface_temperature(changes):
    result = solve(scm.load_case(INPUTS / "dice_like.nc", {"closure": "unified"} | changes))
    assert result["surface_theta"][-1] == 274 < result["theta"].min()


@pytest.mark.filterwarnings(
    "ignore:.*holds no water", "ignore:.*lie below the ground", "ignore:.*is held constant"
)
def test_advice_to_raise_the_model_top_can_be_followed():
    """600 W/m² for 12 h mixes 3.2 km of air with 5 K/km, and the profiles end at 3 km."""
    keys = {"surface.heat_flux": 600, "forcing.theta_advection": 0, "closure": "unified"}
    coarse = keys | {"grid.levels": 40, "grid.first_spacing": 10}
    result = solve(scm.load_case(INPUTS / "underground.nc", coarse))
    assert result.case.grid.top == 3000
    assert any("Raise grid.top, and extend what ends at 3000 m" in w for w in result.warnings)
    with pytest.warns(scm.ModelWarning, match="ends at 3000 m, and rises by 5 K/km"):
        case = scm.load_case(INPUTS / "underground.nc", coarse | {"grid.top": 6000})
    assert case.initial.theta.values[0, -1] == pytest.approx(310)
    assert not any("grid.top" in warning for warning in solve(case).warnings)


@STRICT
def test_nudging_rate_under_the_name_that_the_formats_writer_gives_it():
    nudge = scm.load_case(INPUTS / "nudging_coefficient.nc").forcing.nudging.u
    assert nudge.target == 9
    assert nudge.rate.as_data() == {"z": [0, 300, 900, 2000], "values": [0, 0, 1e-4, 3e-4]}


@STRICT
def test_forcing_is_held_at_either_end(driver):
    with pytest.warns(scm.ModelWarning, match="hfss: the values end at 1.83 h"):
        flux = scm.load_case(INPUTS / "forcing_ends_early.nc").surface.heat_flux
    assert flux.as_data() == {"time": [0, 3600, 6600, 7200], "values": [10, 35, 60, 60]}
    assert scm.load_case(INPUTS / "forcing_ends_early.nc", {"duration": "1 h"})
    late = {
        "time": ("time", f"seconds since {START}", [900, 7200]),
        "ug": ("time lev", "m/s", [Z / 100, Z / 50]),
    }
    with pytest.warns(scm.ModelWarning, match="ug, hfss: the values begin at 0.25 h"):
        wind = scm.load_case(driver(late)).forcing.geostrophic_u
    assert_allclose(wind.values, [Z / 100, Z / 100, Z / 50])
    nearly = {"time": ("time", f"seconds since {START}", [0.003, 7199.999])}
    assert scm.load_case(driver(nearly)).surface.heat_flux.time[0] == 0


def test_heights_labelled_as_pressures_give_way_to_the_pressures():
    with pytest.warns(scm.ModelWarning, match="variable zh: its unit, Pa, belies its name"):
        theta = scm.load_case(INPUTS / "zh_labelled_pa.nc").initial.theta
    assert_allclose(theta.z, [0, 300, 900, 2000], rtol=0.01)
    assert_allclose(theta.values, [[284, 285.5, 288.5, 294]])


def test_dip_of_a_sonde_is_dropped():
    with pytest.warns(scm.ModelWarning, match="dip or repeat at 299.6 m"):
        theta = scm.load_case(INPUTS / "sonde_dips.nc").initial.theta
    assert theta.as_data() == {"z": [0, 300, 900, 2000], "values": [284, 285.5, 288.5, 294]}


@STRICT
def test_site_given_for_the_first_time_alone(driver):
    assert scm.load_case(INPUTS / "lat_once.nc").site.latitude == 48
    once = np.ma.array([0.2, 0], mask=[False, True])
    assert scm.load_case(driver({"z0": ("time", "m", once)})).surface.z0m == 0.2


@STRICT
def test_names_in_the_specifications_text_and_roughness_as_attributes(driver):
    variables = {
        "w": ("time lev", "m s-1", -0.01),
        "wpthetap": ("time", "K m s-1", 0.1),
        "z0": None,
    }
    case = scm.load_case(
        driver(variables, forc_wa=1, surface_forcing_temp="kinematic", z0=0.2, z0h=0.02)
    )
    assert (case.forcing.vertical_velocity, case.surface.wtheta) == (-0.01, 0.1)
    assert (case.surface.z0m, case.surface.z0h) == (0.2, 0.02)
    first, second = (
        scm.load_case(driver({name: ("time lev", "Pa s-1", 0.1)}, forc_wap=1))
        for name in ("omega", "wap")
    )
    assert first == second


@STRICT
def test_nudging_of_the_stratosphere_is_no_part_of_the_column(driver):
    path = driver({"ta_nud": ("time lev", "K", 250)}, nudging_ta=3600, pa_nudging_ta=5000.0)
    assert scm.load_case(path).forcing.nudging.theta is None


def test_forcing_that_ends_below_the_lid_is_held(driver):
    low = {"zh_ug": ("time lev", "m", Z / 2), "ug": ("time lev", "m s-1", [1, 2, 3, 4])}
    with pytest.warns(scm.ModelWarning, match="ug: the profile ends at 1000 m"):
        wind = scm.load_case(driver(low), {"grid.top": 2000}).forcing.geostrophic_u
    assert np.interp(1900, wind.z, wind.values[0]) == 4


# 20 % at 300 K and 1000 hPa is 707.4 Pa, from a saturation pressure of 3537 Pa in steam tables.
@pytest.mark.parametrize(
    ("name", "units", "value", "q"),
    [
        ("qv", "1", 0.01, 0.01),
        ("qt", "g kg-1", 10, 0.01),
        ("rv", "1", 0.01, 0.01 / 1.01),
        ("rt", "kg kg-1", 0.01, 0.01 / 1.01),
        ("hur", "%", 20, 0.622 * 707.4 / (1e5 - 0.378 * 707.4)),
    ],
)
def test_humidity_in_each_form_at_the_start_and_as_a_target(driver, name, units, value, q):
    given = {name: ("t0 lev", units, value), f"{name}_nud": ("time lev", units, value)}
    case = scm.load_case(driver(given | {"beta": HUMID["beta"]}, **{f"nudging_{name}": 600}))
    for profile in (case.initial.q, case.forcing.nudging.q.target):
        assert np.ravel(getattr(profile, "values", profile))[0] == pytest.approx(q, rel=1e-3)
    assert (case.surface.wq, case.forcing.nudging.q.timescale) == (0, 600)


@pytest.mark.parametrize(("form", "share"), [("qv", 1), ("qt", 1), ("rv", 0.9801), ("rt", 0.9801)])
def test_advection_and_flux_of_water(driver, form, share):
    """q = r/(1 + r), so dq = (1 - q)² dr."""
    given = {f"tn{form}_adv": ("time lev", "s-1", 1e-8), f"wp{form}p_s": ("time", "m s-1", 1e-4)}
    switches = {f"adv_{form}": 1, "surface_forcing_moisture": "kinematic"}
    case = scm.load_case(driver(HUMID | given, **switches))
    assert (case.forcing.q_advection, case.surface.wq) == pytest.approx(
        (1e-8 * share, 1e-4 * share)
    )


def test_relative_humidity_as_a_fraction_holds_between_its_points(driver):
    """At 1500 m the column has 285.35 K and 840.1 hPa, and steam tables give 1421 Pa."""
    with pytest.warns(scm.ModelWarning, match="taken for a fraction"):
        q = scm.load_case(driver({"hur": ("t0 lev", "%", 0.5), "beta": HUMID["beta"]})).initial.q
    assert np.interp(1500, q.z, q.values[0]) == pytest.approx(0.622 * 710.5 / 83741, rel=3e-3)


def test_vapour_lifts_the_pressure_levels(driver):
    """Thickness is in proportion to θv."""
    path = driver(HUMID | {"lev": ("lev", "Pa", PRESSURE)})
    assert_allclose(scm.load_case(path).initial.u.z, Z * 1.00608, atol=0.1)
    assert_allclose(scm.load_case(path, ignore="moisture").initial.u.z, Z, atol=0.1)


@pytest.mark.parametrize(
    "attributes", [{"surface_type": "ocean", "surface_forcing_moisture": "none"}, {}]
)
def test_sea_and_wet_ground_are_saturated(driver, attributes):
    wet = {"ts_forc": ("time", "K", 300), "beta": ("time", "-", 1)}
    case = scm.load_case(driver(HUMID | wet, surface_forcing_temp="ts", **attributes))
    assert case.surface.q == pytest.approx(0.622 * 3537 / (1e5 - 0.378 * 3537), rel=1e-3)


@STRICT
def test_ignored_moisture_is_not_even_read(driver, tmp_path):
    path = driver({"qv": ("t0 lev", "furlongs", 0.01)})
    with pytest.raises(scm.InputError, match="variable qv"):
        scm.load_case(path)
    (tmp_path / "a.yaml").write_text(f"base: {path.name}\nignored: moisture\n")
    for case in (
        scm.load_case(path, ignore="moisture"),
        scm.load_case(path, {"ignored": "moisture"}),
        scm.load_case(tmp_path / "a.yaml"),
    ):
        assert (case.humid, case.ignored) == (False, "moisture")


def test_radiation_becomes_clear_sky_at_the_files_place_even_without_rotation(driver):
    site = {"lon": ("time", "degrees_east", 300), "alb": ("time", "1", 0.07)}
    path = driver(site, radiation="on", forc_geo=0)
    with pytest.warns(scm.ModelWarning, match="clear_sky, which has no clouds"):
        case = scm.load_case(path)
    assert (case.radiation.scheme, case.radiation.albedo) == ("clear_sky", 0.07)
    assert (case.site.latitude, case.site.longitude, case.site.coriolis_parameter) == (-45, 300, 0)
    assert scm.load_case(path, ignore="radiation").radiation is None


def test_land_model_runs_once_its_key_is_set(driver):
    nothing = dict.fromkeys(
        ("surface_forcing_temp", "surface_forcing_wind", "surface_forcing_moisture"), "none"
    )
    site = {"lon": ("time", "degrees_east", 5), "alb": ("time", "1", 0.3), "z0": None}
    case = scm.load_case(driver(HUMID | site, **nothing), {"surface.land": "grass"})
    assert (case.surface.land.albedo, case.radiation.scheme, case.ignored) == (
        0.3,
        "all_sky",
        None,
    )


# 1 g/kg of liquid at 500 m, where T/θ is 0.98373, lowers θl by 2.5e6/1004.64/0.98373 × 1e-3.
LIQUID = np.array([0, 1e-3, 0, 0])
THETA_L = [300, 297.47, 300, 300]


@pytest.mark.parametrize(
    "air",
    [
        {"ql": LIQUID},
        {"theta": None, "ta": 300 - 300 * (1 - EXNER) / 1.00608, "rl": LIQUID * 1.001},
        {"qt": 0.01 + LIQUID},
        {"theta": None, "qv": None, "thetal": THETA_L, "qt": 0.01 + LIQUID},
        {"thetal": THETA_L, "qt": 0.01 + LIQUID, "ql": LIQUID},
        {"thetal": 300, "qt": 0.01, "ql": LIQUID},
    ],
    ids=["ql", "T and rl", "qt", "θl and qt", "every form", "θl copied from θ"],
)
def test_start_with_cloud_in_each_form(driver, air):
    given = {
        name: None if values is None else ("t0 lev", "K" if name[0] == "t" else "1", values)
        for name, values in air.items()
    }
    case = scm.load_case(driver(HUMID | given))
    assert case.clouds
    assert_allclose(case.initial.theta_l.values[0], THETA_L, atol=0.02)
    assert_allclose(case.initial.q_total.values[0], 0.01 + LIQUID, atol=1e-6)


@pytest.mark.filterwarnings("ignore:.*gets clear_sky")
def test_clouds_take_the_forcing_of_theta_l_and_all_sky_unless_the_user_says_otherwise(driver):
    given = {"lon": ("time", "degrees_east", 5), "ql": ("t0 lev", "1", LIQUID)}
    given |= {
        f"tntheta{form}_adv": ("time lev", "K/s", x) for form, x in {"": 1e-4, "l": 2e-4}.items()
    }
    path = driver(HUMID | given, radiation="on", adv_theta=1, adv_thetal=1)
    case = scm.load_case(path, {"radiation.albedo": 0.1})
    assert (case.radiation.scheme, case.forcing.theta_advection) == ("all_sky", 2e-4)
    case = scm.load_case(path, ignore="clouds")
    assert (case.radiation.scheme, case.forcing.theta_advection) == ("clear_sky", 1e-4)
    assert (case.clouds, case.ignored, case.initial.theta) == (None, "clouds", 300)
    assert scm.load_case(path, {"radiation": "clear_sky"}).radiation.scheme == "clear_sky"
    assert scm.load_case(path, {"initial.theta": 295}).initial.q == 0.01
    for off in (False, None):
        case = scm.load_case(path, {"clouds": off})
        assert (case.clouds, case.radiation.scheme, case.initial.theta) == (None, "clear_sky", 300)


@pytest.mark.parametrize(
    ("variables", "surface", "closure"),
    [
        ({}, "surface_flux", "unified_edmf"),
        ({"hfss": ("time", "W m-2", -10)}, "surface_flux", "sorbjan"),
        (HUMID | {"hfss": ("time", "W m-2", -10)}, "surface_flux", "unified_edmf"),
        ({"ts_forc": ("time", "K", [300, 298])}, "ts", "sorbjan"),
        ({"ts_forc": ("time", "K", 301)}, "ts", "unified_edmf"),
        ({"ts_forc": ("time", "K", [295, 299])}, "ts", "unified_edmf"),
    ],
    ids=["heating", "cooling", "humid", "cold ground", "warm ground", "morning"],
)
def test_default_closure_suits_the_file(driver, recwarn, variables, surface, closure):
    path = driver(variables, surface_forcing_temp=surface)
    assert scm.load_case(path, {"closure": "louis"}).closure.name == "louis"
    assert not any("closure" in str(warning.message) for warning in recwarn)
    assert scm.load_case(path).closure.name == closure
    assert any(closure in str(warning.message) for warning in recwarn) == (closure != "sorbjan")


def test_armcu_without_clouds_is_as_release_0_2_gave_it(shared_data):
    path = shared_data / "dephy/ARMCU_REF_DEF_driver.nc"
    result = solve(scm.load_case(path, {"closure": "unified"}, ignore="clouds"))
    found = result["ustar"][-1], result["theta"][-1, 0], result["q"][-1, 0]
    assert found == pytest.approx((0.3498101, 304.8947, 0.0166239), rel=1e-3)
    assert found[1] == pytest.approx(304.8947, abs=0.005)


def test_armcu_gains_the_water_of_its_forcing_and_warns_of_saturation(shared_data):
    path = shared_data / "dephy/ARMCU_REF_DEF_driver.nc"
    keys = {"closure": "troen_mahrt", "forcing.q_advection": None}
    result = solve(scm.load_case(path, keys, ignore="clouds"))
    assert any("saturate" in warning for warning in result.warnings)
    with netCDF4.Dataset(path) as file:
        latent_heat = np.trapezoid(file["hfls"][:], file["time_hfls"][:])
    gain = (result["q"][-1] - result["q"][0]) @ np.diff(result.z_face)
    density = 97000 / (287.04 * 297)
    assert gain == pytest.approx(latent_heat / (2.5e6 * density), rel=0.01)


def test_sea_without_a_roughness_gets_charnocks():
    """z0 = 0.018 u*²/g + 0.11 ν/u*, the second term for smooth flow."""
    result = solve(scm.load_case(INPUTS / "ocean_no_z0.nc"))
    ustar = result["ustar"][-1]
    assert result["z0m"][-1] == pytest.approx(0.018 * ustar**2 / 9.81 + 1.65e-6 / ustar, rel=0.02)
