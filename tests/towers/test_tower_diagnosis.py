"""Each test says where its expected values come from."""

import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import scm
from scm import diagnose
from scm.cli.diagnose import _score_lines
from scm.column import closures
from scm.errors import InputError, ModelWarning
from scm.output.csv_writer import write_csv
from scm.towers import scores
from scm.towers.gradients import gradient
from validation import towers as validation

Z = np.array([2.0, 5, 10, 20, 40])
BUOYANCY = 9.81 / 290


@pytest.fixture(autouse=True)
def _few_closures(monkeypatch):
    """Scoring every closure would compile every one."""
    names = ("sorbjan", "kim_mahrt", "mahrt_vickers_depth", "troen_mahrt")
    monkeypatch.setattr(scores, "closures", lambda: {name: closures()[name] for name in names})


def tower(shear, ri, **moments):
    """Linear profiles, one a record, with moments on (time, z)."""
    shear, ri = np.c_[shear], np.c_[ri]
    fields = {"speed": 1 + shear * Z, "theta": 290 + ri * shear**2 / BUOYANCY * (Z - Z.mean())}
    time = np.datetime64("2024-05-01", "ns") + np.arange(len(ri)) * np.timedelta64(10, "m")
    variables = {name: (("time", "z"), values) for name, values in (fields | moments).items()}
    return xr.Dataset(variables, {"time": time, "z": Z})


def printed_moments(shear, ri, asymptotic_length):
    """Sorbjan (2012), eqs. 14 and 18, as printed."""
    shear, ri = np.c_[shear], np.c_[ri]
    length = 0.4 * Z / (1 + 0.4 * Z / asymptotic_length)
    velocity, temperature = length * np.sqrt(ri) * shear, length * ri * shear**2 / BUOYANCY
    return {
        "stress": velocity**2 / (ri * (1 + 300 * ri**2) ** 1.5),
        "wtheta": -velocity * temperature / (0.9 * ri**0.5 * (1 + 250 * ri**2) ** 1.5),
        "sigma_w": velocity / (0.85 * ri**0.5 * (1 + 450 * ri**2) ** 0.5),
        "sigma_theta": 5 * temperature / (1 + 2500 * ri**2) ** 0.5,
    }


def random_air(count=300):
    generator = np.random.default_rng(1)
    return generator.uniform(0.03, 0.1, count), generator.uniform(0.02, 0.3, count)


def test_gradients_of_analytic_profiles():
    heights = np.array([1.0, 5, 7, 20])
    parabola = np.array([Z**2, np.where(Z == 10, np.nan, Z**2)])
    expected = np.where(heights < 2, np.nan, 2 * heights)
    assert_allclose(gradient(parabola, Z, heights, "differences")[0], [expected] * 2)
    log_linear = gradient((3 + 0.1 * Z + 2 * np.log(Z))[None], Z, heights, "fit")[0][0]
    assert_allclose(log_linear[1:], 0.1 + 2 / heights[1:])


def test_moments_follow_the_printed_equations():
    shear, ri = random_air(5)
    result = diagnose(tower(shear, ri), submeso=0)
    for name, expected in printed_moments(shear, ri, 12.0).items():
        assert_allclose(result[name], expected, rtol=1e-9)


def test_records_outside_the_range_are_flagged():
    """Flags: 1 no Ri, 2 unstable, 4 above Ri = 0.7, 8 one-sided."""
    result = diagnose(tower([0.1, 0.1, 0.05, 0.0], [0.1, -0.1, 1.0, 0.1]))
    assert result.flag.sel(z=10).values.tolist() == [0, 2, 4, 1]
    assert result.flag[0].values.tolist() == [8, 0, 0, 0, 8]
    assert result.sigma_w.sel(z=10).isnull().values.tolist() == [False, True, False, True]


@pytest.mark.parametrize(
    ("records", "length", "reason"),
    [(1, 20.0, "and there are 5."), (30, np.inf, "between 0.1 m and 10 km.")],
)
def test_the_summary_says_why_no_length_fits(records, length, reason):
    shear, ri = random_air(records)
    result = diagnose(tower(shear, ri, sigma_w=printed_moments(shear, ri, length)["sigma_w"]))
    assert _score_lines(result)[-1].endswith(reason)


def test_moments_made_with_a_length_give_it_back():
    """And their lengths and Prandtl number are those of Sorbjan (2012), eq. 16."""
    shear, ri = random_air()
    data = tower(shear, ri, **printed_moments(shear, ri, 20.0))
    result = diagnose(data, asymptotic_length=20, submeso=0)
    for name in ("", "_stress", "_wtheta", "_sigma_w", "_sigma_theta"):
        assert_allclose(result[f"fitted_length{name}"], 20, rtol=1e-3)
    assert_allclose([result.wtheta_ratio[0], result.sigma_w_ratio[0]], 1)
    assert_allclose(result.sigma_theta_ratio[1], 1 + 0.4 * Z / 20)
    f_m, f_h = (1 + 300 * ri**2) ** -1.5, (1 + 250 * ri**2) ** -1.5 / 0.9
    assert_allclose(result.observed_prandtl.sel(z=10), f_m / f_h)
    assert_allclose(result.observed_mixing_length.sel(z=10), 4 / 1.2 * np.sqrt(f_m))
    assert result.closure_name.values.tolist() == ["sorbjan", "kim_mahrt"]
    assert result.closures_not_scored == "mahrt_vickers_depth, troen_mahrt"


def test_bins_average_numerator_and_denominator_apart():
    """By hand: mean u* 0.2 over mean shear 0.06, where the mean of the ratios is 7.5."""
    shear, ustar = np.tile([0.02, 0.1], 10), np.tile([[0.275], [0.125]], (10, len(Z)))
    result = diagnose(tower(shear, np.full(20, 0.12), ustar=ustar))
    assert_allclose(result.mixing_length_by_ri.dropna("ri_bin"), [0.2 / 0.06])


def test_unrelated_fluxes_explain_only_their_self_correlation():
    """For independent X, Y and W, r² of XY against XW follows from their first two moments."""
    generator = np.random.default_rng(2)
    shear, ustar = generator.uniform(0.05, 0.1, 4000), generator.uniform(0.1, 0.5, (4000, len(Z)))
    frequency = generator.uniform(0.01, 0.02, 4000)
    data = tower(shear, (frequency / shear) ** 2, ustar=ustar, wtheta=0 * ustar - 1e-3)
    scored = diagnose(data).set_xindex("length_name").sel(length_name="ustar_over_n")
    x, y = 0.4**2 / 12 / 0.3**2, 0.5 / np.log(2) ** 2 - 1  # squared coefficients of variation
    expected = (x / (x + y + x * y)) ** 2
    assert_allclose(scored.length_self_correlation, expected, atol=0.01)
    assert_allclose(scored.length_explained, expected, atol=0.04)


def test_two_sets_of_anemometers_are_never_differenced():
    """Both sets have a shear of 0.1/s; one reads 1 m/s high."""
    columns = {"theta_10m": 290.0, "theta_40m": 291.0}
    for u, v, levels, offset in (("u", "v", (10, 20, 30, 40), 0), ("U", "V", (15, 25, 35), 1)):
        for z in levels:
            columns |= {f"{u}_{z}m": 0.1 * z + offset, f"{v}_{z}m": 0.0}
    data = xr.Dataset({k: ("time", [v]) for k, v in columns.items()}, {"time": ["2024-05-01"]})
    assert_allclose(diagnose(data).shear, 0.1)


def test_a_run_written_as_a_tower_gives_back_its_own_sigmas(tmp_path):
    run = scm.run(scm.load_case("gabls1")).isel(time=slice(1, None, 6))
    write_csv(tmp_path / "run.csv", run[["u", "v", "theta"]].to_dataframe().reset_index(), 17)
    result = diagnose(
        tmp_path / "run.csv",
        heights=run.z_face[1:-1],
        asymptotic_length=run.sigma_w.asymptotic_length,
        reference_theta=run.reference_theta,
        gradients="differences",
        submeso=0,
    )
    inside = (run.z_face < run.bl_height).T.values[:, 1:-1]
    for name in ("sigma_w", "sigma_theta", "km", "wtheta"):
        assert_allclose(result[name].values[inside], run[name].values[:, 1:-1][inside], 1e-6, 1e-9)


@pytest.mark.filterwarnings("ignore::scm.ModelWarning")
def test_the_defaults_against_the_sonics_of_cases99(shared_data):
    result = diagnose(sorted(shared_data.glob("cases99/*.nc")))
    for name, share in (("sigma_w", 0.7), ("sigma_theta", 0.8)):
        ratio = validation.night_ratios(result, name)
        assert_allclose(ratio.median("time"), 1, atol=0.35)
        assert validation.within_two(ratio) >= share
        assert_allclose(ratio.where(result.ri > 0.7).median(), 1, atol=0.35)
    assert 0.8 < validation.neutral_phi(result) < 1.25
    assert "thermometer at 15 m reads 0.15 K low" in result.faulty_sensors
    scored = result.where((result.ri > 0.01) & (result.ri < 0.7)).sel(z=40)
    ratio = scored.wtheta / scored.measured_wtheta  # the score counts a wrong sign as a miss
    share = result.wtheta_within_2.sel(z=40)[0]
    assert_allclose(validation.within_two(ratio.where(np.isfinite(ratio))), share)


@pytest.mark.filterwarnings("ignore::scm.ModelWarning")
def test_the_default_method_takes_the_pressure_of_the_stations(shared_data):
    """Their barometers read 968 to 974 hPa that day. Release 0.3 took 1000 hPa."""
    day = shared_data / "cases99" / "cases.991005.nc"
    result, given = (diagnose(day, heights=30, pressure=each) for each in (None, "971 hPa"))
    assert "hPa" not in result.assumed
    assert abs(result.n2 / given.n2 - 1).median() < 5e-4
    released = diagnose(day, heights=30, gradients="differences")
    assert "1000 hPa at the ground, with none read from the tower itself" in released.assumed


def test_cases99_at_30_m(shared_data):
    """The sonic's own σw and σθ, on half hours from 18 to 06 local standard time (UTC-6)."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)  # the files hold a few spikes
        level = diagnose(sorted(shared_data.glob("cases99/*.nc")), average="30 min", heights=30)
    night = level.where((level.time.dt.hour < 12) & (level.ri > 0.01) & (level.ri < 0.7))
    for name in ("sigma_w", "sigma_theta", "sigma_u", "sigma_v"):
        ratio = night[name] / night[f"measured_{name}"]
        assert ratio.count() > 150 and abs(ratio.median() - 1) < 0.25


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"heights": [1]}, "from 2 to 40 m"),
        ({"closure": "troen_mahrt"}, "more than local gradients"),
        ({"closure": "kim_mahrt"}, "surface_matching=false"),
        ({"closure": "exponential", "parameters": {"depth_exponent": 1}}, "depth_exponent at 0"),
        ({"parameters": {"asymptotic_lenght": 3}}, "Did you mean"),
        ({"average": 30}, "shorter than the records"),
        ({"pressure": 9e4}, "Leave it out"),
    ],
)
def test_options_that_cannot_apply_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        diagnose(tower([0.1, 0.1], [0.1, 0.1]), **options)


def test_the_papers_figures(scm_command, tmp_path):
    """Moments that obey Sorbjan (2012) lie on his curves, once the height is corrected for."""
    shear, ri = random_air(40)
    data = tower(shear, ri, **printed_moments(shear, ri, 12.0))
    figure = scm.plot(diagnose(data), panels="sorbjan_2012")
    assert [axes.get_title() for axes in figure.axes] == ["at 10 m", "at 40 m"] * 6
    for axes in figure.axes:
        curve, _, _, corrected = (np.log(line.get_xydata()).T for line in axes.lines)
        assert_allclose(corrected[1], np.interp(corrected[0], *curve), atol=0.01)

    data.to_netcdf("mast.nc")
    assert scm_command("diagnose", "mast.nc", "--papers", "-o", "out.nc")[0] == 0
    papers = {"out_sorbjan_2012", "out_sorbjan_2008", "out_mahrt_vickers_2003"}
    assert {path.stem for path in tmp_path.glob("*.png")} == {"out", *papers}
    data[["speed", "theta"]].to_netcdf("cups.nc")
    status, _, errors = scm_command("diagnose", "cups.nc", "--papers")
    assert status == 2 and "--papers needs a tower that measures" in errors


@pytest.mark.parametrize("paper", ["sorbjan_2012", "sorbjan_2008"])
def test_sorbjans_figures_leave_out_records_over_heated_ground(paper):
    shear, ri = random_air(40)
    result = diagnose(tower(shear, ri, **printed_moments(shear, ri, 12.0)))

    def dots():
        lines = scm.plot(result, panels=paper).axes[0].lines
        return next(len(line.get_xdata()) for line in lines if line.get_marker() == ".")

    before = dots()
    result["measured_wtheta"][:10, 0] = 0.1
    assert dots() == 0.75 * before > 0


def test_the_command(scm_command, tmp_path):
    shear, ri = random_air(40)
    data = tower(shear, ri, **printed_moments(shear, ri, 12.0))
    write_csv(tmp_path / "$a_{$.csv", data.to_dataframe().reset_index())
    status, out, _ = scm_command("diagnose", "$a_{$.csv", "--heights", "5,10", "-o", "out.nc")
    assert status == 0 and "together 12" in out and (tmp_path / "out.png").exists()
    assert xr.load_dataset(tmp_path / "out.nc").sigma_w.shape == (40, 2)
    status, _, errors = scm_command("diagnose", "out.nc")
    assert status == 2 and "output of the kind 'tower'" in errors


@pytest.mark.parametrize(
    ("closure", "length"),
    [
        ("garratt", 1 / 1.5**2),
        ("kim_mahrt", 15 * (np.exp(-0.85) + 0.15 / 3.1)),
        ("exponential", 4 * np.exp(-1.8) + 0.5),
    ],
)
def test_lengths_without_matching_are_local(closure, length):
    """K = l² S with Mahrt and Vickers (2003), eqs. 21, 22 and 28, by hand at Ri = 0.1, z = 10 m."""
    data = tower([0.1], [0.1], stress=np.full((1, len(Z)), 0.01))
    result = diagnose(data, heights=10, closure=closure, parameters={"surface_matching": "false"})
    assert_allclose(result.km, length**2 * 0.1, 1e-6)
    assert_allclose(result.stress_ratio[0], length**2, 1e-6)
    assert closure not in result.closures_not_scored


def test_a_negative_diffusivity_stops_the_diagnosis():
    @scm.closure
    def negative_aloft(air):
        return 15 - air.z, 1.0

    with pytest.raises(scm.RunError, match=r"negative_aloft gives K_m = -5 .* at 20 m"):
        diagnose(tower([0.1], [0.1]), closure="negative_aloft")


def test_the_neutral_surface_layer_has_its_textbook_turbulence():
    """A logarithmic wind with u* = 0.4 m/s: ε = u*³/κz, and σu : σv : σw = 2.5 : 1.9 : 1.3."""
    data = tower([1.0], [0.0]).assign(speed=(("time", "z"), [np.log(Z / 0.1)]))
    result = diagnose(data, heights=[7, 15], asymptotic_length=1e6, submeso=0).isel(time=0)
    assert_allclose(result.dissipation, 0.4**3 / (0.4 * result.z), rtol=1e-4)
    assert_allclose([result.sigma_u, result.sigma_v], np.outer([2.5, 1.9], result.sigma_w / 1.3))
    assert_allclose(result.turbulence_intensity, result.sigma_u / np.log(result.z / 0.1))
    assert_allclose(result.sigma_w**2 * result.lagrangian_time_w, result.kh)
    assert_allclose(result.ct2, 0)


def test_small_scales_from_measured_moments():
    """By hand, with S = 0.1/s, Γ = 0.029 K/m, g/θ = 9.81/290, C₀ = 5 and 2 m/s at 10 m."""
    moments = {"stress": 0.04, "wtheta": -0.01, "sigma_u": 0.5, "sigma_w": 0.25}
    data = tower([0.1], [0.0981], **{k: np.full((1, len(Z)), v) for k, v in moments.items()})
    result = diagnose(data).sel(z=10).isel(time=0)
    expected = {
        "observed_dissipation": 0.003662,
        "observed_ct2": 0.006021,
        "observed_lagrangian_time_u": 27.31,
        "observed_lagrangian_time_w": 5.517,
        "measured_turbulence_intensity": 0.25,
    }
    assert_allclose([result[name] for name in expected], list(expected.values()), rtol=1e-3)


def test_variances_are_rotated_into_the_wind():
    """The covariance matrix of σu = 1 and σv = 0.5 m/s, for a wind 120° from the x axis."""
    cos, sin = np.cos(np.radians(120)), np.sin(np.radians(120))
    turn = np.array([[cos, -sin], [sin, cos]])
    (uu, uv), (_, vv) = turn @ np.diag([1.0, 0.25]) @ turn.T
    data = tower([0.1], [0.1])
    ones = xr.ones_like(data.speed)
    data = data.assign(u=cos * data.speed, v=sin * data.speed, u_u=uu * ones, v_v=vv * ones)
    result = diagnose(data.assign(u_v=uv * ones))
    assert_allclose([result.measured_sigma_u, result.measured_sigma_v], [1 * ones, 0.5 * ones])
    assert "σu is along the wind" in diagnose(data).assumed


def test_a_cups_deviation_gives_the_intensity(scm_command):
    Path("mast.csv").write_text(
        "time,WS_40m,WS_60m,WS_80m,WS_60m_Std,T_40m (K),T_80m (K)\n"
        "2024-05-31,16,20,23,2,285,285.5\n"
    )
    status, out, _ = scm_command("diagnose", "mast.csv", "--units", "speed=mph", "-o", "out.nc")
    result = xr.load_dataset("out.nc").sel(z=60)
    assert status == 0 and "Median of diagnosed over measured" in out
    assert_allclose(
        [result.measured_sigma_u, result.measured_turbulence_intensity], [[0.894], [0.1]], 1e-3
    )
    assert_allclose(result.sigma_u_ratio[0], result.sigma_u / 0.894, 1e-3)
