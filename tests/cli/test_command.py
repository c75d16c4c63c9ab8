"""`scm run`, `plot` and `closures` as users meet them, on good days and bad."""

import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import xarray as xr
from helpers import ROOT, finish, python
from matplotlib.image import imread

from scm.column.registry import builtin_names

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def test_the_main_job(tmp_path):
    done = python(ROOT / "run.py", ROOT / "cases" / "gabls1.yaml", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    for words in ("0.250", "heat flux", "169.", "9.63 m/s at 159 m", "36.3°", "gabls1.png"):
        assert words in done.stdout
    assert sorted(path.name for path in (tmp_path / "output").iterdir()) == [
        "gabls1.nc",
        "gabls1.png",
    ]


def test_plot_draws_the_same_figure_again(scm_command):
    assert (
        scm_command("run", "gabls1", "--set", r"name=../$\x$ <b>", "--set", "duration=1h")[0] == 0
    )
    (figure,) = Path("output").glob("*.png")
    first = imread(figure)
    figure.unlink()
    assert scm_command("plot", figure.with_suffix(".nc"))[0] == 0
    # The layout's rounding can move a line by a pixel.
    assert (imread(figure) != first).mean() < 0.01


def test_a_calm_two_level_run_still_plots(scm_command):
    calm = ["initial.u=0", "forcing.geostrophic_u=0", "grid.levels=2", "output.interval=1d"]
    status, out, _ = scm_command(
        "run", "gabls1", "--closure", "sorbjan", *(f"--set={s}" for s in calm)
    )
    assert status == 0
    assert "undefined" in out


@pytest.mark.parametrize("content", [None, b"text", "foreign"])
def test_plot_refuses_other_files(scm_command, content):
    if content == "foreign":
        xr.Dataset({"a": 1}).to_netcdf("other.nc")
    elif content:
        Path("other.nc").write_bytes(content)
    status, _, errors = scm_command("plot", "other.nc")
    assert status == 2
    assert "other.nc" in errors


def test_set_applies_after_closure_replaces_the_block(scm_command):
    words = ["--set", "closure.prandtl=2", "--closure", "sorbjan", "--no-plot", "-o", "a.nc"]
    assert scm_command("run", "gabls1", *words)[0] == 0
    stored = xr.load_dataset("a.nc")
    assert stored.sigma_w.attrs["asymptotic_length"] == 12
    assert stored.km.values == pytest.approx(2 * stored.kh.values)
    assert not Path("a.png").exists()


def test_the_lid_warning_is_shown_and_stored(scm_command):
    status, _, errors = scm_command("run", "gabls1", "--closure", "mahrt_vickers", "--no-plot")
    assert status == 0
    assert "warning: the boundary layer reaches the lid at 400 m" in errors
    assert "lid" in xr.load_dataset("output/gabls1.nc").attrs["warnings"]


def test_closures_lists_every_closure(scm_command):
    status, out, _ = scm_command("closures")
    assert status == 0
    assert [line for line in out.splitlines() if line[:1].isalpha()] == list(builtin_names())
    assert (
        out.count("Source:") == out.count("Regimes:") == out.count("Valid:") == len(builtin_names())
    )


def test_an_unwritable_destination_is_refused_before_the_run(scm_command):
    Path("file").touch()
    status, out, errors = scm_command("run", "gabls1", "-o", "file/run.nc")
    assert (status, out) == (2, "")
    assert "cannot write file/run.nc" in errors and "-o" in errors


def test_a_file_open_in_a_notebook_is_replaced_and_stays_readable_there(scm_command):
    scm_command("run", "gabls1", "--no-plot", "-o", "a.nc")
    with xr.open_dataset("a.nc") as notebook:
        assert (
            scm_command("run", "gabls1", "--no-plot", "-o", "a.nc", "--set", "grid.levels=32")[0]
            == 0
        )
        assert notebook.u.values.shape == (55, 64)
    assert xr.load_dataset("a.nc").sizes["z"] == 32


def test_a_locked_file_is_kept_and_the_remedy_given(scm_command, monkeypatch):
    """Windows refuses to replace an open file."""

    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    Path("a.nc").write_bytes(b"earlier")
    monkeypatch.setattr(Path, "replace", refuse)
    status, _, errors = scm_command("run", "gabls1", "--no-plot", "-o", "a.nc")
    assert status == 1
    assert "Close any program that has it open" in errors
    assert [path.read_bytes() for path in Path().iterdir()] == [b"earlier"]


def run_after(preparation, folder):
    (folder / "a.nc").write_bytes(b"earlier")
    command = "main(['run', 'gabls1', '--no-plot', '-o', 'a.nc'])"
    code = f"{preparation}\nfrom scm.cli import main\nraise SystemExit({command})"
    done = python("-c", code, cwd=folder)
    assert (folder / "a.nc").read_bytes() == b"earlier"
    return done


@posix
def test_a_full_disk_loses_nothing(tmp_path):
    done = run_after(
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000))", tmp_path
    )
    assert done.returncode == 1
    assert "free some space" in done.stderr and "Traceback" not in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["a.nc"]


@posix
def test_a_kill_during_writing_loses_nothing(tmp_path):
    die = (
        "import os, xarray.backends.common as common\n"
        "common.ArrayWriter.add = lambda *_, **__: os.kill(os.getpid(), 9)"
    )
    assert run_after(die, tmp_path).returncode == -signal.SIGKILL


@posix
def test_a_long_run_shows_progress_and_ctrl_c_stops_it(tmp_path):
    import fcntl
    import pty
    import select
    import struct
    import termios

    terminal, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    hours_of_work = ["grid.levels=1000", "solver.max_step=1e-3", "solver.max_steps=1e9"]
    process = subprocess.Popen(
        [sys.executable, ROOT / "run.py", "gabls1", *(f"--set={s}" for s in hours_of_work)],
        cwd=tmp_path,
        stderr=theirs,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    shown, deadline = b"", time.monotonic() + 120
    while b"left" not in shown and time.monotonic() < deadline and process.poll() is None:
        shown += os.read(terminal, 1000) if select.select([terminal], [], [], 1)[0] else b""
    process.send_signal(signal.SIGINT)
    assert finish(process).returncode == 130
    assert b"%|" in shown
    assert not list(tmp_path.rglob("*.nc"))
    os.close(terminal)
    os.close(theirs)


@pytest.mark.parametrize(
    ("words", "guess"),
    [
        ("rnu gabls1", "run"),
        ("--verison", "--version"),
        ("run --closre sorbjan gabls1", "--closure"),
        ("run gabls1 --out=a.nc", "--output"),
        ("plot a.nc --panel theta", "--panels"),
    ],
)
def test_a_misspelt_command_or_flag_gets_a_suggestion(scm_command, words, guess):
    status, _, errors = scm_command(*words.split())
    assert status == 2
    assert f"Did you mean '{guess}'?" in errors


@pytest.mark.parametrize(
    ("module", "source"),
    [("yaml", "import yaml.part_that_is_gone"), ("numba", "import its_own_dependency")],
)
def test_a_broken_library_is_named_and_not_our_package(tmp_path, module, source):
    (tmp_path / f"{module}.py").write_text(source)
    done = subprocess.run(
        [sys.executable, "-m", "scm", "sweep", "gabls1", "--vary", "surface.z0m=0.1,0.2"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert f"{module}.py could not import" in done.stderr and "Reinstall" in done.stderr
    assert "Install the package" not in done.stderr and "Traceback" not in done.stderr
