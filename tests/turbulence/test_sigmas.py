"""σw and σθ against the papers, large-eddy simulations, and what any air must obey."""

import numpy as np
import pytest
from helpers import CONVECTIVE, NEUTRAL, ROOT, result, still

import scm
from scm.bases.library import bundled_cases
from scm.column.registry import builtin_names
from scm.output.netcdf import read_output
from scm.turbulence.sigma_methods import Method
from scm.turbulence.sigmas import largest_correlation


def mean_from(run, name, hours):
    chosen = run.times >= 3600 * hours
    return np.trapezoid(run[name][chosen], axis=0) / (chosen.sum() - 1)


def test_stable_sigmas_are_sorbjans_printed_functions():
    """Eqs. 14c, 14d and 18, with gradients taken afresh from the profiles."""
    run = result("gabls1", {"closure.asymptotic_length": 20})
    u, v, gradient = (np.diff(run[name][-1])[:30] / 6.25 for name in ("u", "v", "theta"))
    n, z = np.sqrt(9.81 / 263.5 * gradient), run.z_face[1:31]
    ri, length = n**2 / (u**2 + v**2), 0.4 * z / (1 + 0.4 * z / 20)
    assert run["ri"][-1, 1:31] == pytest.approx(ri)
    assert run["sigma_w"][-1, 1:31] == pytest.approx(
        length * n / (0.85 * np.sqrt(ri * (1 + 450 * ri**2)))
    )
    assert run["sigma_theta"][-1, 1:31] == pytest.approx(
        5 * length * gradient / np.sqrt(1 + 2500 * ri**2)
    )
    outside = run["sigma_method"] == Method.GRADIENT_BASED_OUTSIDE_FITTED_RI
    assert (outside == ~(run["ri"] < 0.7))[:, 1:-1].all()


def test_neutral_sigma_w_is_the_local_friction_velocity_over_085():
    run = result(NEUTRAL)
    assert run["sigma_w"][-1, 1:10] == pytest.approx(np.sqrt(run["stress"][-1, 1:10]) / 0.85)
    assert np.isnan(run["obukhov_length"]).all()


@pytest.mark.parametrize("closure", builtin_names())
def test_no_closure_has_a_correlation_above_1_on_any_bundled_case(closure):
    """The Cauchy–Schwarz inequality. The Ekman case takes one closure, and has no heat flux."""
    for name in sorted(set(bundled_cases()) - {"ekman", "andren1994"}):
        run = result(name, {"closure": closure, "solver.tolerance": 0.01})
        assert 0.1 < largest_correlation(run) <= 1, name
        if "closure_sigma_theta" not in run:
            assert not (run["sigma_method"] == Method.RAISED_TO_CARRY_THE_FLUX).any(), name


def test_the_gradient_forms_break_that_rule_and_the_check_sees_it():
    run = result("gabls1", {"closure": "mahrt_vickers", "output.sigma": "gradient"})
    assert largest_correlation(run) > 10


def test_sorbjans_forms_are_raised_where_other_coefficients_outrun_them():
    run = result("gabls1", {"closure.heat_coefficient": 1})
    assert largest_correlation(run) == pytest.approx(1)
    assert (run["sigma_method"] == Method.RAISED_TO_CARRY_THE_FLUX).any()


def test_a_heat_flux_without_any_stress_has_equal_kinetic_and_potential_energy():
    """σθ = σw N/β: Sorbjan (2008), eq. 3."""
    run = still({"closure.km": 0.01, "initial.theta": {"z": [0, 1000], "values": [300, 310]}})
    lift = run["sigma_w"][-1, 20] / np.sqrt(run["n2"][-1, 20])
    assert run["sigma_theta"][-1, 20] == pytest.approx(0.01 * lift) and lift > 0


@pytest.mark.parametrize("closure", builtin_names())
def test_a_closure_that_matches_the_gabls1_les_matches_its_sigmas_too(closure):
    """Within two standard deviations of Beare et al.'s (2006) eight runs, at 20-150 m."""
    folder = ROOT / "scm" / "studies" / "references" / "data"
    run = result("gabls1", {"closure": closure})
    ustar, depth = (mean_from(run, name, 8) for name in ("ustar", "bl_height"))
    if abs(ustar - 0.269) > 2 * 0.016 or abs(depth - 180) > 2 * 15:
        assert closure not in ("sorbjan", "tke", "kim_mahrt")
        return
    les = np.genfromtxt(folder / "gabls1_les.csv", delimiter=",", names=True)[1:15]
    for name, units in (("sigma_w", "m_s1"), ("sigma_theta", "K")):
        error = np.interp(les["z_m"], run.z_face, mean_from(run, name, 8)) - les[f"{name}_{units}"]
        assert (np.abs(error) < 2 * les[f"{name}_spread_{units}"]).all(), name


@pytest.mark.parametrize("name, start", [("free_convection", 3), ("sheared_convection", 2.5)])
def test_convective_sigmas_follow_the_les_at_equal_z_over_h(shared_data, name, start):
    les = np.genfromtxt(shared_data / "les" / f"{name}_dales.csv", delimiter=",", names=True)
    run, height = result(name, {"closure": "troen_mahrt"}), np.linspace(0.15, 0.85, 15)
    depth, les_depth = mean_from(run, "bl_height", start), les["z"][les["wtheta"].argmin()]
    sigma_w = np.interp(height * depth, run.z_face, mean_from(run, "sigma_w", start))
    expected = np.interp(height * les_depth, les["z"], les["sigma_w"])
    assert sigma_w == pytest.approx(expected, rel=0.2)
    upper = np.where(run.z_face > depth / 2, mean_from(run, "sigma_theta", start), 0)
    inversion = run.z_face[np.nanargmax(mean_from(run, "n2", start))]
    assert run.z_face[np.nanargmax(upper)] == pytest.approx(inversion, rel=0.05)
    assert 0.5 < np.nanmax(upper) / les["sigma_theta"].max() < 2


@pytest.mark.parametrize("closure", ["troen_mahrt", "sorbjan", "tke"])
def test_sigmas_carry_on_across_the_top_of_a_convective_layer(closure):
    run = result("free_convection", {"closure": closure})
    top = np.searchsorted(run.z_face, run["bl_height"][-1])
    assert run["sigma_w"][-1, top + 1] > 0.7 * run["sigma_w"][-1, top - 1]
    assert run["sigma_theta"][-1, top : top + 3].max() > 3 * run["sigma_theta"][-1, top // 2]
    assert run["sigma_method"][-1, top + 1] == Method.ENTRAINMENT_ZONE


@pytest.mark.parametrize("closure", ["troen_mahrt", "sorbjan", "tke", "louis"])
def test_sigmas_do_not_jump_as_the_surface_flux_turns(closure):
    """In m/s and K over 20 s, beside the day's values of about 1 m/s and 0.5 K."""
    run = result("diurnal", {"closure": closure, "duration": "24 h", "output.interval": 20})
    turns = np.flatnonzero(np.diff(run["surface_wtheta"] > 1e-6))
    assert len(turns) >= 2
    for turn in turns[turns > 10]:
        for name, most in (("sigma_w", 0.03), ("sigma_theta", 0.03)):
            assert np.nanmax(np.abs(np.diff(run[name][turn - 1 : turn + 3], axis=0))) < most


def test_the_convective_surface_layer_has_panofskys_sigma_w():
    run = result(CONVECTIVE, {"closure": "troen_mahrt", "grid.first_spacing": 4})
    expected = 1.3 * run["ustar"][-1] * (1 - 3 * 4 / run["obukhov_length"][-1]) ** (1 / 3)
    assert run["sigma_w"][-1, 1] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    "closure, choice, method",
    [
        ("sorbjan", "auto", Method.GRADIENT_BASED),
        ("sorbjan", "flux", Method.FLUX),
        ("louis", "auto", Method.FLUX),
        ("tke", "auto", Method.TKE),
        ("tke", "flux", Method.FLUX),
        ("tke", "gradient", Method.GRADIENT_BASED),
    ],
)
def test_output_sigma_chooses_and_sigma_method_says(closure, choice, method):
    run = result("gabls1", {"closure": closure, "output.sigma": choice})
    assert set(run["sigma_method"][-1, 1:16]) == {method}


def test_gradient_keeps_lenschows_mixed_layer():
    run = result(CONVECTIVE, {"closure": "troen_mahrt", "output.sigma": "gradient"})
    wstar = (9.81 / 290 * 0.15 * run["bl_height"][-1]) ** (1 / 3)
    assert 0.63 < np.nanmax(run["sigma_w"][-1]) / wstar < 0.7  # Lenschow et al.'s peak, and shear
    assert run["sigma_method"][-1, [1, 15]].tolist() == [Method.SURFACE_LAYER, Method.MIXED_LAYER]


def test_gradient_gives_the_values_of_a_stored_run():
    path = ROOT / "tests" / "fixtures" / "format_1" / "output.nc"
    stored, run = read_output(path), result(path, {"output.sigma": "gradient"})
    for name in ("sigma_w", "sigma_theta"):
        np.testing.assert_allclose(run[name], stored[name], rtol=0.02, atol=2e-3)


def test_vapour_alone_drives_the_thermals():
    """The same flux of θv, as heat and as vapour."""
    heated = {"closure": "troen_mahrt", "surface.wtheta": 0.03}
    wq = 0.03 / (0.608 * 290)
    dry = result(CONVECTIVE, heated)
    humid = result(CONVECTIVE, heated | {"surface.wtheta": 0, "surface.wq": wq})
    for name in ("obukhov_length", "bl_height"):
        assert humid[name][-1] == pytest.approx(dry[name][-1], rel=0.03)
    assert humid["sigma_w"][-1, 1:12] == pytest.approx(dry["sigma_w"][-1, 1:12], rel=0.03)
    assert humid["sigma_theta"][-1, 1] < 0.1 * dry["sigma_theta"][-1, 1]
    assert humid["latent_heat_flux"][-1] == pytest.approx(1.2 * 2.5e6 * wq, rel=0.01)
    assert largest_correlation(humid) <= 1
    point = scm.diagnose(humid.to_dataset()).isel(time=-1)
    wstar = (9.81 / 290 * 0.03 * humid["bl_height"][-1]) ** (1 / 3)
    assert point.convective_velocity.item() == pytest.approx(wstar, rel=0.01)


def test_a_closures_own_variances_are_used():
    @scm.mixing.column_closure
    def with_variances(column):
        column.sigma_w[:] = 0.7
        column.sigma_theta[:] = 0.4
        return 0.5 + 0 * column.z_face, 0.5 + 0 * column.z_face

    last = scm.run(scm.load_case("gabls1", {"closure": "with_variances", "duration": "1 h"}))
    inner = last.isel(time=-1, z_face=slice(1, -1))
    assert (inner.sigma_w == 0.7).all() and (inner.sigma_theta == 0.4).all()
    assert (inner.sigma_method == Method.CLOSURE).all() and "closure_sigma_w" not in last


def test_a_heat_flux_that_outruns_the_tke_gives_no_absurd_sigma_theta():
    """At the start E is at its floor, while the unstable air already carries heat."""
    theta = {"z": [0, 400, 2000], "values": [290.2, 290, 298]}
    run = result(CONVECTIVE, {"closure": "unified_edmf", "initial.theta": theta, "duration": 600})
    assert np.nanmax(run["sigma_theta"][0]) < 5
