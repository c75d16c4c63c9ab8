"""What differs on Windows, as far as any system can show it."""

import errno
import io
import sys

import pytest
import xarray as xr

import scm.netcdf_files
from scm.cli import main


def test_output_is_written_and_read_in_a_folder_with_an_accent(scm_command):
    assert scm_command("run", "gabls1", "--no-plot", "-o", "José M/é.nc")[0] == 0
    assert scm_command("run", "José M/é.nc", "--no-plot", "-o", "José M/again.nc")[0] == 0


def test_a_path_beyond_the_code_page_is_named_and_not_blamed_on_permissions(
    scm_command, monkeypatch
):
    monkeypatch.setattr(scm.netcdf_files, "_NAME_ENCODING", "cp1252")
    status, _, errors = scm_command("run", "gabls1", "--no-plot", "-o", "θ/run.nc")
    assert status == 2
    assert "without that letter" in errors and "'θ'" in errors


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS takes only UTF-8 names")
def test_xarray_can_use_a_file_whose_name_is_in_a_code_page(tmp_path, monkeypatch):
    monkeypatch.setattr(scm.netcdf_files, "_NAME_ENCODING", "cp1252")
    data = xr.Dataset({"a": ("x", [1.0, 2.0])})
    with scm.netcdf_files.netcdf_file(tmp_path / "é.nc", "w") as file:
        for place in (file, scm.netcdf_files.new_group(file, "copy")):
            data.dump_to_store(xr.backends.NetCDF4DataStore(place))
    if not (tmp_path / "é.nc").exists():  # Python and the library spell it alike only on Windows
        (tmp_path / "é.nc").write_bytes(next(tmp_path.iterdir()).read_bytes())
    with scm.netcdf_files.lazy_dataset(tmp_path / "é.nc") as read:
        xr.testing.assert_equal(read, data)
    with scm.netcdf_files.netcdf_file(tmp_path / "é.nc") as file:
        assert xr.open_dataset(xr.backends.NetCDF4DataStore(file["copy"])).equals(data)


def test_redirected_text_is_utf8_whatever_the_code_page(monkeypatch):
    redirected = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stdout", redirected)
    with pytest.raises(SystemExit):
        main(["--help"])
    assert "σw, σθ" in redirected.buffer.getvalue().decode("utf-8")


def test_a_closed_pipe_is_recognised_as_windows_reports_it(tmp_path, monkeypatch):
    class ClosedPipe(io.TextIOWrapper):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    with ClosedPipe((tmp_path / "pipe").open("wb")) as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        assert main(["run", "gabls1", "--no-plot", "-o", str(tmp_path / "run.nc")]) == 0
    assert (tmp_path / "run.nc").is_file()
