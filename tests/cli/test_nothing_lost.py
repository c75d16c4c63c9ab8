"""Only our own output of the same kind is ever replaced, and no stale figure stays."""

from pathlib import Path

import pytest
import xarray as xr
from helpers import python
from matplotlib.figure import Figure

from scm.files import remove_stale, write_text
from scm.output.csv_writer import write_csv
from scm.output.netcdf import write_netcdf
from scm.plots.style import save_figure
from scm.provenance import kind_of


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def names(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())


def write(name, kind):
    path = Path(name)
    if path.suffix == ".nc":
        write_netcdf(xr.Dataset(attrs={"kind": kind, "format_version": 1}), path)
    elif path.suffix == ".csv":
        write_csv(path, {kind: [1.0], "b": [2.0]})
    elif path.suffix in (".yaml", ".html"):
        write_text(path, f"name: {kind} θ\n\n")
    else:
        save_figure(Figure(figsize=(0.2, 0.2)), path, kind=kind)


@pytest.mark.parametrize("suffix", ["nc", "png", "pdf", "svg", "csv", "yaml", "html"])
def test_a_users_file_is_moved_aside_and_ours_is_replaced(suffix, caplog):
    for content in (b"first \xff", b"second"):
        Path(f"a.{suffix}").write_bytes(content)
        write(f"a.{suffix}", "run")
        write(f"a.{suffix}", "run")
    assert len(names()) == 3
    assert Path(f"a.old.{suffix}").read_bytes() == b"first \xff"
    assert Path(f"a.old-2.{suffix}").read_bytes() == b"second"
    assert f"Moved a.{suffix} to a.old.{suffix}" in caplog.text


def test_an_edit_makes_a_text_the_users():
    write("a.yaml", "run")
    Path("a.yaml").write_bytes(Path("a.yaml").read_bytes().replace(b"run", b"mine"))
    write("a.yaml", "run")
    assert b"mine" in Path("a.old.yaml").read_bytes()


def test_a_run_and_a_sweep_keep_each_others_results(scm_command):
    assert scm_command("run", "gabls1", "--set", "duration=1h")[0] == 0
    sweep = ("sweep", "gabls1", "--vary", "surface.z0m=0.1,0.2", "--workers", "1", "--no-plot")
    status, _, errors = scm_command(*sweep)
    assert status == 0
    assert names("output") == ["gabls1.nc", "gabls1.run.nc", "gabls1.run.png"]
    assert xr.load_dataset("output/gabls1.run.nc").kind == "run"
    assert "gabls1.run.nc" in errors and "gabls1.run.png" in errors


def test_new_data_leave_no_stale_figure():
    for name in ("a.nc", "a.png", "a.pdf"):
        write(name, "run")
    Path("a.svg").write_text("a user's drawing")
    write("a.nc", "run")
    remove_stale(Path("a.svg"))
    assert names() == ["a.nc", "a.old.pdf", "a.svg"]


def test_a_table_does_not_destroy_the_figure_of_a_run_of_its_name():
    for name, kind in [("a.nc", "run"), ("a.png", "run"), ("a.csv", "fit"), ("a.png", "fit")]:
        write(name, kind)
    assert names() == ["a.csv", "a.nc", "a.png", "a.run.png"]


def test_a_figure_of_the_first_release_is_told_from_a_users():
    figure = Figure(figsize=(1, 1))
    figure.savefig("released.png", dpi=130, pil_kwargs={"compress_level": 3})
    figure.savefig("users.png", dpi=130)
    assert kind_of(Path("released.png"))
    assert not kind_of(Path("users.png"))


@pytest.mark.parametrize(
    ("words", "last_file"),
    [
        ("run gabls1", "gabls1.png"),
        ("calibrate gabls1 --fit closure.asymptotic_length=10:14 --no-plot", "scans.csv"),
    ],
)
def test_files_are_written_though_nobody_reads_the_text(words, last_file):
    """As after `| head`."""
    process = python("-u", "-m", "scm", *words.split(), cwd=".", wait=False)
    process.stdout.close()
    process.stderr.close()
    assert process.wait(timeout=300) == 0
    assert list(Path("output").rglob(last_file))
