"""Expected values are the papers' formulas, worked by hand from the run's own fluxes."""

import numpy as np
import pytest
from helpers import ROOT
from numpy.testing import assert_allclose

import scm
from scm import diagnose
from scm.errors import InputError
from scm.output.netcdf import read_output, write_netcdf

CONVECTIVE = """
name: heated
duration: 2 h
site: {coriolis: 1.0e-4, reference_theta: 300}
grid: {top: 2000, levels: 80}
initial: {u: 2, v: 0, theta: {z: [0, 500, 2000], values: [300, 300, 309]}}
forcing: {geostrophic_u: 2, geostrophic_v: 0}
surface: {z0m: 0.1, z0h: 0.1, wtheta: 0.15}
closure: troen_mahrt
"""


@pytest.fixture(scope="module")
def run():
    return scm.run(scm.load_case("gabls1"))


def regime(point):
    return point.regime.flag_meanings.split()[point.regime.item()]


def test_a_stable_run(run):
    result = diagnose(run)
    own, last = run.isel(time=-1).sel(z_face=50), result.isel(time=-1)
    at_50, stress = last.sel(z_face=50), np.hypot(own.uw, own.vw)
    assert_allclose(at_50.sigma_w_gradient, own.sigma_w)
    assert_allclose(at_50.sigma_theta_gradient, own.sigma_theta)
    assert_allclose(at_50.sigma_w_local, 1.3 * stress**0.5)
    assert_allclose(at_50.zeta, -50 * 0.4 * 9.81 / 263.5 * own.wtheta / stress**1.5)
    assert_allclose(at_50.flux_richardson, own.ri * own.kh / own.km)
    assert_allclose(last.sigma_w_surface[0], 1.3 * own.ustar)
    assert np.isnan(at_50.sigma_w_surface) and result.sigma_w_mixed_layer.isnull().all()
    regimes = [regime(last.sel(z_face=z)) for z in (6.25, 125, 300)]
    assert regimes == ["surface_layer", "z_less", "above_boundary_layer"]
    assert "0.7" in result.sigma_w_gradient.valid and "Sorbjan" in result.sigma_w_gradient.method


def test_a_convective_run(tmp_path):
    """Lenschow et al. (1980) for σw."""
    (tmp_path / "heated.yaml").write_text(CONVECTIVE)
    point = diagnose(scm.run(scm.load_case(tmp_path / "heated.yaml")), heights=310).isel(time=-1)
    depth = point.bl_height.item()
    wstar, height = (9.81 / 300 * 0.15 * depth) ** (1 / 3), 310 / depth
    expected = 1.8 * wstar**2 * height ** (2 / 3) * (1 - 0.8 * height) ** 2
    assert_allclose(point.sigma_w_mixed_layer**2, expected)
    assert regime(point) == "mixed_layer" and np.isnan(point.sigma_w_local)
    assert point.ri > 0.7 and np.isnan(point.sigma_w_gradient)


def test_options_that_cannot_apply_are_refused(run):
    with pytest.raises(InputError, match="only tower observations take the option average"):
        diagnose(run, average="1 h")
    with pytest.raises(InputError, match=r"from 6\.25 to 393\.75 m"):
        diagnose(run, heights=[2])
    with pytest.raises(InputError, match="by itself"):
        diagnose([run, run])


def test_the_command(run, scm_command, tmp_path):
    write_netcdf(run, tmp_path / "run.nc")
    status, out, _ = scm_command("diagnose", "run.nc")
    assert status == 0 and "z_less" in out and (tmp_path / "output/run_diagnosis.png").exists()
    header, lowest = out.split("The run's own")[1].splitlines()[1:3]
    printed = dict(zip(header.replace(" (m)", "").split(), map(float, lowest.split()), strict=True))
    stored = run.sigma_theta[-1].sel(z_face=printed["z"], method="nearest")
    assert_allclose(printed["σθ"], stored, rtol=5e-3)
    status, _, errors = scm_command("diagnose", "run.nc", "-o", "run.nc")
    assert status == 2 and "would be overwritten" in errors


@pytest.mark.filterwarnings("ignore::scm.ModelWarning")
def test_it_agrees_with_the_run_wherever_both_name_sorbjans_method():
    run = scm.run("gabls4")
    result = diagnose(run)
    named = (result.sigma_method == 1).values
    assert named.any() and (result.sigma_method == 6).any()
    for name in ("sigma_w", "sigma_theta"):
        assert_allclose(result[name], run[name][:, 1:-1])
        assert_allclose(result[f"{name}_gradient"].values[named], result[name].values[named])


def test_a_run_of_format_version_1_diagnoses_as_it_did():
    folder = ROOT / "tests" / "fixtures" / "format_1"
    stored = read_output(folder / "run_diagnosis.nc")
    result = diagnose(folder / "output.nc", heights=stored.z_face.values)
    for name in stored.data_vars:
        assert_allclose(result[name], stored[name], rtol=1e-5, atol=1e-9, err_msg=name)
