"""σu, σv, the dissipation, the Lagrangian times and C_T², against published limits."""

import functools

import numpy as np
import pytest
from helpers import CONVECTIVE, NEUTRAL, result, still

import scm
from scm.column.registry import builtin_names
from scm.output.run_diagnosis import TURBULENCE
from scm.turbulence.horizontal_sigmas import largest_stress_correlation
from validation import turbulence as validation

FINE = {"grid.first_spacing": 2, "grid.levels": 80}
WITH_TKE = ["unified", "unified_edmf", "mynn"]


@functools.cache
def day(closure):
    return result("diurnal", {"closure": closure, "duration": "24 h", "output.interval": 20})


@pytest.mark.parametrize("closure", ["louis", "troen_mahrt", "tke", "k_epsilon", *WITH_TKE])
def test_the_neutral_surface_layer_has_the_published_values(closure):
    """At 6 m: 2.5, 1.9 and 1.3 u*, ε = u*³/κz, and Wyngaard's C_T² = 4.9 θ*² z^(-2/3)."""
    run = result(NEUTRAL, FINE | {"closure": closure, "surface.wtheta": -1e-4})
    ustar, z = run["ustar"][-1], run.z_face[3]
    found = [run[f"sigma_{name}"][-1, 3] / ustar for name in "uvw"]
    assert found == pytest.approx([2.5, 1.9, 1.3], rel=0.08)
    assert run["dissipation"][-1, 3] == pytest.approx(ustar**3 / (0.4 * z), rel=0.1)
    assert run["ct2"][-1, 3] == pytest.approx(4.9 * (1e-4 / ustar) ** 2 / z ** (2 / 3), rel=0.3)
    # One C₀ serves all three components there.
    ratio = run["lagrangian_time_u"][-1, 3] / run["lagrangian_time_w"][-1, 3]
    assert ratio == pytest.approx((found[0] / found[2]) ** 2, rel=0.25)


@pytest.mark.parametrize("closure", builtin_names())
def test_the_variances_allow_the_stress_and_all_is_finite(closure):
    for name in ("gabls1", "diurnal", "free_convection"):
        run = result(name, {"closure": closure, "solver.tolerance": 0.01, "grid.levels": 48})
        assert largest_stress_correlation(run) <= 1 + 1e-9, name
        for variable in TURBULENCE:
            inner = run[variable][:, 1:-1]
            assert np.isfinite(inner).all() and (inner >= 0).all(), (name, variable)
            assert np.isnan(run[variable][:, [0, -1]]).all()
        if name == "gabls1":  # the least variances that allow it are not what meets the rule
            assert (run["stress"] < 0.6 * run["sigma_u"] * run["sigma_w"])[-1, 1:8].all()


@pytest.mark.parametrize("closure", WITH_TKE)
@pytest.mark.parametrize("name", ["gabls1", "pedersen_n02"])
def test_the_variances_add_up_to_twice_the_tke_above_the_flat_eddies(closure, name):
    run = result(name, {"closure": closure})
    height = run.z_face / run["bl_height"][-1]
    total = sum(run[f"sigma_{component}"][-1] ** 2 for component in "uvw")
    inside = (height > 0.25) & (height < 0.9)
    assert total[inside] == pytest.approx(2 * run["tke"][-1, inside])


@pytest.mark.parametrize("closure", ["sorbjan", "troen_mahrt", *WITH_TKE])
def test_particles_diffuse_as_the_column_does_in_stable_air(closure):
    """Taylor's K = σw² T_w."""
    run = result("gabls1", {"closure": closure})
    inside = (run.z_face > 0) & (run.z_face < run["bl_height"][-1])
    taylor = run["sigma_w"] ** 2 * run["lagrangian_time_w"]
    assert taylor[-1, inside] == pytest.approx(run["kh"][-1, inside])


@pytest.mark.parametrize("case", validation.CASES)
def test_horizontal_sigmas_are_within_a_fifth_of_the_simulations(shared_data, case):
    """From 0.1 to 0.8 h. Seven numbers were fitted to these."""
    assert np.abs(validation.relative_errors(case, "unified_edmf")).max() < 0.2


def test_the_dissipation_is_that_of_the_closures_budget():
    run = result("gabls1", {"closure": "k_epsilon"})
    assert run["dissipation"][1:, 1:-1] == pytest.approx(run["epsilon"][1:, 1:-1])


@pytest.mark.parametrize("closure", ["troen_mahrt", *WITH_TKE[1:]])
def test_a_mixed_layer_dissipates_what_buoyancy_produces(closure):
    """And T_w is a part of the turnover time, and C_T² follows the free-convection law."""
    run = result("free_convection", {"closure": closure})
    depth, z = run["bl_height"][-1], run.z_face
    produced = run.buoyancy * run["wtheta"][-1, 1:-1].sum()
    assert run["dissipation"][-1, 1:-1].sum() == pytest.approx(produced, rel=0.25)
    middle, low = np.searchsorted(z, [0.5 * depth, 0.2 * depth])
    turnover = depth / (run.buoyancy * 0.24 * depth) ** (1 / 3)
    assert 0.15 < run["lagrangian_time_w"][-1, middle] / turnover < 0.8
    law = 2.5 * 0.24 ** (4 / 3) * run.buoyancy ** (-2 / 3) * z[low] ** (-4 / 3)
    assert run["ct2"][-1, low] == pytest.approx(law, rel=0.3)
    assert run["ct2"][-1, middle:-1].max() > 3 * run["ct2"][-1, middle]  # the inversion's peak


@pytest.mark.parametrize("closure", ["troen_mahrt", "sorbjan", "louis", "unified"])
def test_nothing_jumps_at_dawn_or_dusk(closure):
    """The change over the 20 s in which the heat flux turns, within the boundary layer.

    The K of `troen_mahrt` and `unified` themselves change fast then, and the times and C_T² follow.
    """
    run = day(closure)
    turns = np.flatnonzero(np.diff(run["surface_wtheta"] > 1e-6))
    assert len(turns[turns > 10]) >= 2
    for turn in turns[turns > 10]:
        inside = slice(1, np.searchsorted(run.z_face, run["bl_height"][turn : turn + 2].max()))
        for name in TURBULENCE if closure in ("sorbjan", "louis") else TURBULENCE[:3]:
            before, after = run[name][turn : turn + 2, inside]
            assert np.abs(after - before).max() < 0.06 * run[name][turn - 30, inside].max(), name


@pytest.mark.parametrize("closure", ["troen_mahrt", "louis"])
def test_nothing_jumps_at_the_top_of_a_convective_layer(closure):
    run = result(CONVECTIVE, {"closure": closure, "grid.levels": 400})
    top = np.searchsorted(run.z_face, run["bl_height"][-1])
    for name in TURBULENCE[:3]:
        assert (
            np.abs(np.diff(run[name][-1, top - 2 : top + 2])).max() < 0.1 * run[name][-1, top // 2]
        )


def test_still_air_has_no_turbulence():
    run = still({"output.heights": [10]})
    for name in TURBULENCE:
        assert run[name][:, 1:-1] == pytest.approx(0, abs=1e-9)
    assert np.isnan(run["turbulence_intensity"]).all()


def test_the_neutral_turbulence_intensity_is_one_over_the_logarithm():
    """2.5 u* over (u*/0.4) ln(z/z0), here below the first level."""
    run = result(NEUTRAL, {"closure": "louis", "output.heights": [2, 10, 120]})
    assert run["turbulence_intensity"][-1, :2] == pytest.approx(1 / np.log([20, 100]), rel=0.04)
    for name in ("sigma_u", "sigma_v", "sigma_w"):
        assert run[f"{name}_at_height"][-1, 2] == pytest.approx(run[name][-1, 3])


def test_sigmas_below_a_coarse_first_face_are_those_of_a_fine_grid():
    settings = {"closure": "troen_mahrt", "output.heights": [4]}
    coarse, fine = result(CONVECTIVE, settings), result(CONVECTIVE, settings | FINE)
    for name in ("sigma_u", "sigma_v", "sigma_w", "sigma_theta"):
        name += "_at_height"
        assert coarse[name][-1] == pytest.approx(fine[name][-1], rel=0.12), name


def test_a_diagnosis_has_them_at_its_heights():
    run = scm.run("gabls1")
    diagnosis = scm.diagnose(run, heights=[10, 50])
    for name in TURBULENCE:
        assert diagnosis[name].values == pytest.approx(run[name].interp(z_face=[10, 50]).values)
