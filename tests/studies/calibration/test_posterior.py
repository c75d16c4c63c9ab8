"""The posterior: against an analytic one, on any workers, and after an interruption."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats
from scipy.signal import lfilter

import scm
from scm.studies.calibration import posterior, trials
from scm.studies.calibration.chains import Chains
from scm.studies.calibration.uncertainty import independent_values

LENGTH = "closure.asymptotic_length"
COARSE = scm.load_case("gabls1", {"grid.levels": 16})
COMMAND = f"calibrate gabls1 --set grid.levels=16 --fit {LENGTH}=5:50 --posterior --workers 1"

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")


def short_posterior(**options):
    fit = {LENGTH: (5, 50)}
    return scm.calibrate(COARSE, fit, posterior=True, draws=6, **options).posterior


def test_a_linear_problem_has_the_analytic_posterior():
    """With a constant K, u is linear in the geostrophic wind. For errors of an unknown size, the
    posterior is then Student's t about the least-squares values, with n − 2 degrees of freedom."""
    keys = ["forcing.geostrophic_u", "forcing.geostrophic_v"]
    small = {"grid.levels": 16, "grid.top": 800, "duration": "3 h", "solver.tolerance": 1e-3}
    case = scm.load_case("ekman", small | {"initial.u": 0})

    def wind(*values):
        return scm.run(scm.load_case(case, dict(zip(keys, values, strict=True)))).u.isel(time=[-1])

    design = np.column_stack([wind(10, 0)[0], wind(0, 10)[0]]) / 10
    measured = wind(8, 3) + np.random.default_rng(0).normal(0, 0.2, 16) * (-1) ** np.arange(16)
    best, (squares,), *_ = np.linalg.lstsq(design, measured.values[0])
    covariance = squares / 14 * np.linalg.inv(design.T @ design)
    scale = np.sqrt(np.diag(covariance))
    reference = measured.assign_attrs(units="m s-1").to_dataset(name="u")
    fit = dict.fromkeys(keys, (0, 12))
    result = scm.calibrate(case, fit, reference=reference, posterior=True, workers=1)
    assert result.posterior.independent_values == 16 and result.posterior.converged
    for column, share in (("interval_low", 0.05), ("median", 0.5), ("interval_high", 0.95)):
        found = (result.parameters[column] - best) / scale
        # The end of an interval from 1,000 independent draws scatters by 0.08.
        np.testing.assert_allclose(found, stats.t.ppf(share, 14), atol=0.25)
    assert result.correlation.iloc[0, 1] == pytest.approx(covariance[0, 1] / scale.prod(), abs=0.06)
    spread = stats.t.ppf(0.95, 14) * np.sqrt(np.diag(design @ covariance @ design.T))
    widths = result.bands.interval_high - result.bands.interval_low
    np.testing.assert_allclose(widths, 2 * spread, rtol=0.25)


def test_errors_that_are_alike_in_height_and_time_are_worth_fewer_values():
    """By hand: a correlation of r^k at lag k divides their number by (1 + r)/(1 − r)."""
    noise = np.random.default_rng(0).normal(size=(600, 600))
    alike = lfilter([1], [1, -0.5], lfilter([1], [1, -0.75], noise, axis=0), axis=1)
    assert independent_values(noise) == pytest.approx(noise.size, rel=0.02)
    assert independent_values(alike) == pytest.approx(noise.size / 3 / 7, rel=0.1)
    assert independent_values(np.ones((20, 5))) == pytest.approx(1)  # a bias is one error


def test_chains_that_disagree_have_not_converged():
    """By hand: with half of the chains moved by two deviations, all draws spread √2 as widely."""
    draws = np.random.default_rng(0).normal(size=(32, 500, 1))
    assert Chains(draws).converged
    draws[::2] += 2
    assert Chains(draws).r_hat.item() == pytest.approx(2**0.5, rel=0.02)
    assert not Chains(draws).converged


def test_a_seed_gives_the_same_draws_on_one_core_on_two_and_on_dask(helper_takes_part, tmp_path):
    one = short_posterior(workers=1, seed=3)
    xr.testing.assert_identical(one, short_posterior(workers=2, seed=3))
    assert not one.equals(short_posterior(workers=1, seed=4))
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    settings |= {"protocol": "tcp"}
    settings |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, processes=False, local_directory=tmp_path, **settings
    ) as cluster:
        on_dask = short_posterior(scheduler=cluster.scheduler_address, seed=3)
    xr.testing.assert_identical(one, on_dask)


def test_an_interrupted_posterior_is_written_and_resumes(scm_command, monkeypatch):
    sampled, stop_after = [], [300]

    def counted(number, keys, *measure):
        sampled.extend([keys] * (not measure))
        if stop_after and len(sampled) == stop_after[0]:
            stop_after.clear()
            raise KeyboardInterrupt
        return trials.Trial(number, keys, *measure)

    monkeypatch.setattr(posterior, "Trial", counted)
    words = [*COMMAND.split(), "--draws=10", "--no-plot", "-o"]
    status, _, errors = scm_command(*words, "out")
    assert status == 130 and "will resume" in errors and "have not converged" in errors
    assert "Traceback" not in errors
    assert xr.load_dataset("out/posterior.nc").interrupted and Path("out/parameters.csv").exists()
    sampled.clear()
    assert scm_command(*words, "out")[0] == 0
    resumed = len(sampled)
    assert scm_command(*words, "whole")[0] == 0
    assert resumed <= len(sampled) - resumed - (300 - 16)  # only the last batch was lost
    xr.testing.assert_identical(*(xr.load_dataset(f"{to}/posterior.nc") for to in ("out", "whole")))


def test_the_files_open_in_arviz_and_outlast_a_plain_fit(scm_command):
    assert scm_command(*COMMAND.split(), "--draws=6", "-o", "out")[0] == 0
    draws, table = xr.load_dataset("out/posterior.nc"), pd.read_csv("out/parameters.csv")
    assert draws[LENGTH].sizes == {"chain": 32, "draw": 6} and draws[LENGTH].units == "m"
    assert table.interval_high.item() == pytest.approx(draws[LENGTH].quantile(0.95))
    released = ["key", "value", "uncertainty", "start", "low", "high", f"correlation with {LENGTH}"]
    assert list(table)[:7] == released
    assert scm_command("plot", "out/posterior.nc", "-o", "pairs.png")[0] == 0
    plain = COMMAND.replace("--posterior", "--no-plot").split()
    assert "from an earlier fit" in scm_command(*plain, "-o", "out")[2]
    assert Path("out/bands.png").exists()
    opened = pytest.importorskip("arviz").from_netcdf("out/posterior.nc")
    np.testing.assert_array_equal(opened.posterior[LENGTH], draws[LENGTH])


def test_no_interval_passes_the_bounds():
    """GABLS1 hardly tells these two apart, and their deviations exceed their values."""
    fit = {LENGTH: (5, 100), "closure.heat_coefficient": (0, 300)}
    table = scm.calibrate(COARSE, fit | {"closure.momentum_coefficient": (0, 300)}).parameters
    assert (table.low <= table.interval_low).all() and (table.interval_high <= table.high).all()
    assert (table.interval_low == table.low).any() or (table.interval_high == table.high).any()
    assert not (table.value - table.uncertainty < table.low).any()
    assert not (table.value + table.uncertainty > table.high).any()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--draws 100", "Add --posterior"),
        ("--seed 1", "Add --posterior"),
        ("--posterior --draws 2", "from 6"),
        ("--posterior --reference hub.csv", "needs at least 4 values"),
        ("--smooth", "needs a table"),
        ("--smooth -1", "out of range"),
    ],
)
def test_bad_input(scm_command, words, message):
    Path("hub.csv").write_text("z,speed\n120,9\n")
    status, _, errors = scm_command("calibrate", "gabls1", f"--fit={LENGTH}=5:50", *words.split())
    assert status == 2 and message in errors
