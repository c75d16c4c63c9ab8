"""Workers, clusters, kills and resuming. The reference is an unbroken sweep with one worker."""

import errno
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr
from loky.backend.process import LokyProcess

import scm
from scm.studies.runner import helpers, runner
from scm.studies.sweep import fingerprint, job, output_file

WIND = "forcing.geostrophic_u"
pytestmark = pytest.mark.filterwarnings("ignore:.*does not resolve")  # coarse grids are quick
SHORT = {"duration": "1 h", "grid.levels": 16}
VARY = {WIND: "6:10:30", "surface.z0m": "0.01:0.1:20"}
PLUGIN = """\
import scm

LENGTH = {length}

def squared(x):
    return x * x

@scm.closure
def mine(air, share=1.0):
    k = share * squared(LENGTH) * air.shear
    return k, k
"""
posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def plugin_case(folder, length=2.0):
    (folder / "mine.py").write_text(PLUGIN.format(length=length))
    scm.load_plugin(folder / "mine.py")
    return scm.load_case("gabls1", SHORT | {"closure": "mine"})


def stop_at(limit):
    def progress(share):
        if share >= limit:
            raise KeyboardInterrupt

    return progress


def wait_until(condition):
    deadline = time.monotonic() + 120  # only so that a fault cannot hang the suite
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def workers_of(pid=None):
    """A process's children, but for the trackers that remove its semaphores once it has ended."""
    found = []
    for child in psutil.Process(pid).children():
        with suppress(psutil.NoSuchProcess):
            found += [child] * ("LokyProcess" in " ".join(child.cmdline()))
    return found


def test_helper_processes_give_the_same_numbers_with_a_plugin_and_if_one_dies(
    tmp_path, monkeypatch
):
    case = plugin_case(tmp_path)
    expected = scm.sweep(case, VARY, times="final", workers=1)
    here, killed = [], []

    def wait_for_the_helpers(work, number):
        here.append(number)
        wait_until(lambda: len(runners[-1]._chunks_sent) == 2 or killed)
        wait_until(lambda: not any(runners[-1]._chunks_sent.values()))
        return work(number)

    def kill_one(share):
        if share > 0.3 and not killed:
            killed.append(workers_of()[0].kill())

    runners, enter = [], runner.Runner.__enter__
    monkeypatch.setattr(runner.Runner, "__enter__", lambda one: runners.append(one) or enter(one))
    monkeypatch.setattr(runner, "_WORTH_STARTING", 0)
    monkeypatch.setattr(runner, "attempt", wait_for_the_helpers)
    with pytest.warns(scm.ModelWarning, match="a worker was lost"):
        result = scm.sweep(case, VARY, times="final", workers=3, progress=kill_one)
    xr.testing.assert_identical(result, expected)
    assert len(here) < 100  # of 300 blocks
    assert workers_of() == []


def test_a_worker_that_cannot_start_costs_no_member(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EAGAIN, "Resource temporarily unavailable")

    case, vary = scm.load_case("gabls1", SHORT), {WIND: "6:10:8"}
    monkeypatch.setattr(runner, "_WORTH_STARTING", 0)
    monkeypatch.setattr(helpers.loky, "ProcessPoolExecutor", refuse)
    with pytest.warns(scm.ModelWarning, match="a worker was lost.*temporarily unavailable"):
        result = scm.sweep(case, vary, workers=3)
    xr.testing.assert_identical(result, scm.sweep(case, vary, workers=1))


def test_a_stopped_sweep_resumes_only_with_the_same_input(tmp_path, monkeypatch):
    case, path = plugin_case(tmp_path), tmp_path / "out.nc"
    options = {"variables": ["ustar"], "workers": 1}
    vary, solved, solve = {WIND: "6:10:20"}, [], job.solve_member
    monkeypatch.setattr(job, "solve_member", lambda *given: solved.append(1) or solve(*given))

    def solves_after_a_stop(changed_case, changed_vary=vary):
        with pytest.raises(KeyboardInterrupt):
            scm.sweep(plugin_case(tmp_path), vary, output=path, progress=stop_at(0.5), **options)
        second = changed_case()
        solved.clear()
        with scm.sweep(second, changed_vary, output=path, **options) as result:
            count = len(solved)
            xr.testing.assert_identical(result, scm.sweep(second, changed_vary, **options))
        return count

    assert solves_after_a_stop(lambda: plugin_case(tmp_path)) == 10
    assert solves_after_a_stop(lambda: scm.load_case(case, {"surface.z0h": 0.01})) == 20
    assert solves_after_a_stop(lambda: case, {WIND: "6:11:20"}) == 20
    assert solves_after_a_stop(lambda: plugin_case(tmp_path, length=3.0)) == 20
    assert (
        solves_after_a_stop(lambda: monkeypatch.setattr(fingerprint, "__version__", "9") or case)
        == 20
    )


def test_the_file_opens_after_the_last_member_and_a_failure_to_write_loses_none(
    tmp_path, monkeypatch
):
    case, path, vary = scm.load_case("gabls1", SHORT), tmp_path / "out.nc", {WIND: "6:10:20"}
    expected = scm.sweep(case, vary, workers=1)
    events, write = [], output_file._write_members

    def write_until_full(file, job, members, columns):
        events.append("write")
        if members.stop == 20:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(file, job, members, columns)

    with monkeypatch.context() as patch, pytest.raises(scm.RunError, match="disk may be full"):
        patch.setattr(output_file, "_BYTES_AT_ONCE", 1)
        patch.setattr(output_file, "_write_members", write_until_full)
        scm.sweep(case, vary, output=path, workers=1, progress=lambda _: events.append("done"))
    assert events == ["done"] * 20 + ["write"] * 20  # on Windows, a worker would inherit the file
    assert [left.name for left in tmp_path.iterdir()] == ["out.nc.partial"]
    monkeypatch.setattr(job, "solve_member", None)  # none may run again
    with scm.sweep(case, vary, output=path) as resumed:
        xr.testing.assert_identical(resumed, expected)


def test_an_error_in_the_callers_progress_is_not_blamed_on_the_disk():
    def progress(share):
        if share > 0.5:
            raise BrokenPipeError

    with pytest.raises(BrokenPipeError):
        scm.sweep(scm.load_case("gabls1", SHORT), {WIND: "6:10:8"}, progress=progress)


@pytest.mark.parametrize(
    ("words", "started"),
    [
        ([f"--vary={WIND}=6:10:1000"], 1),
        (["--vary=misspelt=1"], 0),
        ([f"--vary={WIND}=6,7", "--workers", "1"], 0),
    ],
)
def test_the_command_starts_no_needless_helper_and_leaves_none(
    scm_command, monkeypatch, words, started
):
    made, start = [], LokyProcess.start
    monkeypatch.setattr(LokyProcess, "start", lambda one: made.append(one) or start(one))
    monkeypatch.setattr("loky.cpu_count", lambda: 2)
    monkeypatch.setattr(runner, "_WORTH_STARTING", 0)  # whatever the machine's speed
    settings = [f"--set={key}={value}" for key, value in SHORT.items()]
    scm_command("sweep", "gabls1", *settings, *words, "--times=final", "--no-plot")
    assert [not one.is_alive() for one in made] == [True] * started


def test_two_sweeps_cannot_share_an_output_nor_use_a_foreign_journal(tmp_path):
    case, path = scm.load_case("gabls1", SHORT), tmp_path / "out.nc"

    def second_sweep(_):
        with pytest.raises(scm.InputError, match="another study is writing"):
            scm.sweep(case, {WIND: [5]}, output=path)

    scm.sweep(case, {WIND: [6]}, output=path, progress=second_sweep).close()
    (tmp_path / "out.nc.partial").write_text("somebody's notes")
    with pytest.raises(scm.InputError, match="not from a study"):
        scm.sweep(case, {WIND: [6]}, output=path)
    assert (tmp_path / "out.nc.partial").read_text() == "somebody's notes"


def test_a_plugin_that_does_not_compile_is_bad_input(tmp_path):
    with pytest.raises(scm.InputError, match="does not compile"):
        scm.sweep(plugin_case(tmp_path, length="'two'"), {"closure": ["sorbjan", "mine"]})


# No `__main__` guard. It stalls half-way, so that the signal finds it unfinished on any machine.
SCRIPT = f"""\
import signal, time, scm
signal.signal(signal.SIGINT, signal.default_int_handler)

def progress(share):
    time.sleep(0.01)
    if share > 0.5:
        print("half-way", flush=True)
        time.sleep(120)

case = scm.load_case("gabls1", {SHORT})
scm.sweep(case, {VARY}, times="final", output="out.nc", workers=2, progress=progress)
"""


@posix_only
@pytest.mark.parametrize("sent", ["SIGKILL", "SIGINT"])
def test_a_killed_script_leaves_no_worker_and_the_command_resumes(scm_command, sent):
    Path("out.nc").write_text("earlier output")
    Path("script.py").write_text(SCRIPT)
    with subprocess.Popen([sys.executable, "script.py"], stdout=subprocess.PIPE) as script:
        assert script.stdout.readline() == b"half-way\n"
        (helper,) = workers_of(script.pid)
        script.send_signal(getattr(signal, sent))

    def helper_is_gone():
        try:
            return helper.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(helper_is_gone)
    assert Path("out.nc").read_text() == "earlier output"
    assert len(list(Path().glob(".*.part"))) == 0
    words = [f"--set={k}={v}" for k, v in SHORT.items()]
    words += [f"--vary={k}={v}" for k, v in VARY.items()]
    status, _, err = scm_command(
        "sweep", "gabls1", *words, "--times=final", "-oout.nc", "--no-plot"
    )
    assert (status, "Resuming" in err) == (0, True)
    assert sorted(path.name for path in Path().iterdir()) == ["out.nc", "out.old.nc", "script.py"]
    expected = scm.sweep(scm.load_case("gabls1", SHORT), VARY, times="final", workers=1)
    xr.testing.assert_identical(xr.load_dataset("out.nc"), expected)


def test_a_dask_cluster_gives_the_same_numbers_with_a_plugin_and_a_killed_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    case, vary = plugin_case(tmp_path), {WIND: "6:10:10", "closure.share": "0.5:1:10"}
    expected = scm.sweep(case, vary, workers=1)
    (tmp_path / "mine.py").unlink()
    settings = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    settings |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, local_directory=tmp_path, **settings
    ) as workers:
        doomed = [workers.workers[0].pid]

        def kill_one(share):
            if share > 0.3 and doomed:
                psutil.Process(doomed.pop()).kill()

        result = scm.sweep(case, vary, scheduler=workers.scheduler_address, progress=kill_one)
    assert not doomed
    assert np.isfinite(result.ustar).all()
    xr.testing.assert_identical(result, expected)


def test_an_unreachable_scheduler_is_bad_input(scm_command, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(helpers, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))  # bound and not listening: nobody else can answer
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        status, _, err = scm_command("sweep", "gabls1", f"--vary={WIND}=8", "--scheduler", address)
    assert status == 2
    assert f"cannot reach a Dask scheduler at {address}" in err
    assert list(Path("output").iterdir()) == []
