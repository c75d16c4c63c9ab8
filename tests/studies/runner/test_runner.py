"""The runner, and the limit on a member's steps. The reference is the same study in one process."""

import os
import time
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scm
from scm.studies.runner import Failure, Runner, RunOptions, runner, step_limit

COARSE = {"grid.levels": 16}


def test_each_task_is_done_once_and_comes_in_order_with_its_failure_and_warning(
    tmp_path, helper_takes_part
):
    def work(number):
        (tmp_path / str(number)).touch(exist_ok=False)
        if number == 1:
            warnings.warn("take care", scm.ModelWarning, stacklevel=1)
        if number in (2, 3):
            raise scm.InputError("bad") if number == 2 else ValueError("worse")
        return number, os.getpid()

    with (
        pytest.warns(scm.ModelWarning, match="take care"),
        Runner(work, RunOptions(workers=2), closures=()) as running,
    ):
        results = running.map(range(500))
        first = next(results)
        time.sleep(0.2)
        assert len(list(tmp_path.iterdir())) <= 2 * runner._MOST_AHEAD  # results never pile up
        results = [first, *results]
    assert results[2:4] == [Failure("bad"), Failure("ValueError: worse")]
    numbers, processes = zip(*results[:2], *results[4:], strict=True)
    assert (numbers, len(set(processes))) == ((0, 1, *range(4, 500)), 2)


@pytest.mark.parametrize(("foreseen", "started"), [(0, False), (10**12, True)])
def test_helpers_start_early_for_many_tasks_that_come_a_few_at_a_time(
    monkeypatch, foreseen, started
):
    starts = []
    monkeypatch.setattr(runner, "_WORTH_STARTING", 100.0)
    monkeypatch.setattr(Runner, "_start_processes", lambda one: starts.append(one))
    with Runner(abs, RunOptions(workers=2), (), foreseen) as running:
        assert list(running.map([-1, -2, -3])) == [1, 2, 3]
    assert bool(starts) == started


def test_a_comparison_is_the_same_on_two_workers(helper_takes_part):
    case, closures = scm.load_case("gabls1", COARSE), ["sorbjan", "louis", "sorbjan:prandtl=1"]
    with warnings.catch_warnings(action="ignore", category=scm.ModelWarning):
        one, two = (scm.compare(case, closures, reference="gabls1_les", workers=n) for n in (1, 2))
    xr.testing.assert_equal(one, two)


def test_a_calibration_is_the_same_on_two_workers(helper_takes_part):
    case, fit = scm.load_case("gabls1", COARSE), {"closure.asymptotic_length": (5, 50)}
    with warnings.catch_warnings(action="ignore", category=scm.ModelWarning):
        one, two = (scm.calibrate(case, fit, reference="gabls1_les", workers=n) for n in (1, 2))
    pd.testing.assert_frame_equal(one.parameters, two.parameters, check_exact=True)
    pd.testing.assert_frame_equal(one.scans, two.scans, check_exact=True)


def test_a_member_that_takes_a_hundred_times_the_others_steps_is_stopped(scm_command):
    """By hand: steps of 0.2 s make 162,000 in nine hours, and steps of 60 s make about 540."""
    words = "sweep gabls1 --set grid.levels=16 --vary solver.max_step=0.2,60,61 --no-plot -o a.nc"
    status, _, errors = scm_command(*words.split())
    assert status == 1 and "over 100 times" in errors and "--no-step-limit" in errors
    assert (xr.load_dataset("a.nc").status == 2).values.tolist() == [True, False, False]
    assert scm_command(*words.split(), "--no-step-limit")[0] == 0


@pytest.mark.parametrize(("others", "stopped"), [(30, True), (10, False), (0.1, False)])
def test_the_limit_follows_the_others_steps(others, stopped):
    """By hand: the member takes 162,000 steps, and the others 1,080, 3,240 or 324,000."""
    case = scm.load_case("gabls1", COARSE | {"solver.max_step": 0.2})
    peers = [lambda: scm.load_case(case, {"solver.max_step": others})] * 3
    if stopped:
        with pytest.raises(scm.RunError, match="over 100 times"):
            step_limit.solve_member(case, peers)
    else:
        assert np.isfinite(step_limit.solve_member(case, peers)["theta"]).all()


@pytest.mark.parametrize("command", ["compare", "calibrate --fit surface.z0m=0.1:1", "sweep"])
def test_the_studies_share_their_flags(scm_command, command):
    name, *more = command.split()
    status, _, errors = scm_command(name, "gabls1", *more, "--workers=2", "--scheduler=there")
    assert (status, "not both" in errors) == (2, True)
