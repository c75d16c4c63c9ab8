"""Fitting a parameter that is a table, and fitting on a mast's nights."""

import importlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from analytic_mast import mast_table, write_mast
from one_by_one import minimise

import scm
from scm.studies.calibration import outcomes
from scm.studies.calibration.least_squares import Search

LENGTH = "closure.asymptotic_length"

pytestmark = pytest.mark.filterwarnings("ignore::scm.ModelWarning")


@pytest.fixture
def intervals():
    """Loaded afresh, since each test forgets its closures."""
    return importlib.reload(importlib.import_module("validation.learning.intervals"))


def test_a_table_of_four_values_is_recovered_from_a_noisy_run(intervals):
    """Expected: the table that made the run."""
    truth = [0.55, 0.25, 0.1, 0.04]
    table = intervals.fit("four_entries", truth, 0.0, 0, posterior=True, draws=15, workers=1)
    assert list(table.index) == [f"closure.f[{entry}]" for entry in range(4)]
    np.testing.assert_allclose(table.value, truth, rtol=0.3)
    assert (abs(table.value - truth) < 3 * table.uncertainty).all()
    assert (table.interval_high < 2.5 * table.interval_low).all()


def test_the_command_writes_a_table_that_runs_again(scm_command, intervals):
    words = "gabls1 --closure four_entries --set grid.levels=16 --fit closure.f=0.003:1 --smooth"
    status, output, _ = scm_command("calibrate", *words.split(), "-o", "out")
    assert status == 0 and Path("out/tables.png").is_file() and "closure.f[3]" in output
    values = pd.read_csv("out/parameters.csv")["value"]
    written = scm.load_case("out/calibrated.yaml").closure.parameters["f"]
    np.testing.assert_allclose(written, values, rtol=1e-6)


def test_smoothness_bridges_an_entry_that_the_reference_does_not_see():
    """By hand: the middle entry has no bend at 0.5, and without smoothness it stays where it is."""
    noise = np.random.default_rng(0).normal(0, 0.01, 50)
    noise -= noise.mean()

    def residuals(table):
        return [table[0] - 0.2 + noise, table[2] - 0.8 + noise]

    start = np.full(3, 0.9)
    rough = minimise(residuals, start, Search(scouted=[]))
    assert rough.deviation[1] > 0.5 and rough.deviation[0] < 0.01
    smooth = minimise(residuals, start, Search(scouted=[], penalties=lambda x: np.diff(x, 2)))
    np.testing.assert_allclose(smooth.position, [0.2, 0.5, 0.8], atol=0.01)


def test_nights_are_left_out_in_groups_and_a_failing_one_is_skipped(
    scm_command, tmp_path, monkeypatch
):
    """Expected: a fit to the second night alone, and a comparison with the fitted value."""
    site, run_period = write_mast(tmp_path, mast_table(4)), outcomes.run_period

    def all_but_the_last(period, *more):
        if period.name == "2021-06-04":
            raise scm.RunError("it broke")
        return run_period(period, *more)

    monkeypatch.setattr(outcomes, "run_period", all_but_the_last)
    words = f"--each night --closure sorbjan --fit {LENGTH}=2:50 --no-plot --workers 1".split()
    status, output, _ = scm_command("calibrate", site, *words, "--leave-out=2", "-o", "out")
    assert status == 0 and "Skipped 2021-06-04: failed: it broke" in output
    left_out = pd.read_csv("out/left_out.csv", index_col="case")
    assert left_out[LENGTH]["2021-06-01"] == left_out[LENGTH]["2021-06-03"]
    second = {"start": "2021-06-02 12:00", "duration": "24 h"}
    second = [f"--set={key}={value}" for key, value in second.items()]
    assert scm_command("calibrate", site, *words, *second, "-o", "one")[0] == 0
    alone = pd.read_csv("one/parameters.csv")["value"].item()
    assert left_out[LENGTH]["2021-06-01"] == pytest.approx(alone, rel=0.02)
    fitted = pd.read_csv("out/parameters.csv")["value"].item()
    again = scm.compare(site, [f"sorbjan:asymptotic_length={fitted}"], each="night", workers=1)
    np.testing.assert_allclose(again.period_error[0, :3], left_out.fitted_error, rtol=1e-4)
    members = xr.load_dataset("out/compare.nc").closure.values
    assert list(members) == ["before", "after", "left_out"]
    assert len(list(Path("out/cases").glob("*.yaml"))) == 3
