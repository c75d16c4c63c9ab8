"""What holds for every command that writes NetCDF, and for every public name."""

import inspect
import json
import re
from pathlib import Path

import pytest
import xarray as xr
from analytic_mast import write_mast

import scm
from scm.cli import COMMANDS
from scm.output.netcdf import write_netcdf
from scm.plots.plot import KINDS

MAST = """time,speed_2m,speed_4m,speed_8m,T_2m (degC),T_4m (degC),T_8m (degC),sigma_w_4m,uw_4m,wt_4m
2024-05-31 22:00,3.39,4.00,4.60,12.40,12.55,12.70,0.4,-0.09,-0.02
2024-05-31 23:00,2.41,3.02,3.70,12.10,12.35,12.62,0.3,-0.05,-0.02
"""
WRITERS = {
    "run": "run gabls1 --set output.heights=[10,40] -o a.nc",
    "compare": "compare gabls1 --closures sorbjan,tke -o .",
    "suite": "compare gabls1 andren1994 --closures sorbjan -o .",
    "periods": "compare input/site.yaml --each night --closures sorbjan -o .",
    "sweep": "sweep gabls1 --vary surface.z0m=0.1,0.2 --workers 1 -o a.nc",
    "posterior": "calibrate gabls1 --fit surface.z0m=0.05:0.2 --posterior --draws 6 -o .",
    "converge": "converge gabls1 -o a.nc",
    "run_diagnosis": "diagnose input/run.nc -o a.nc",
    "tower": "diagnose input/mast.csv -o a.nc",
    "profile_fit": "fit input/mast.csv -o a.nc",
}
# A column has no horizontal grid, and these would take most of the time.
HORIZONTAL = ["check_grid_coordinates", "check_reduced_horizontal_grid"]


def in_parts(path, size=40):
    """The file itself if it is small: the checker's time grows as the square of the variables."""
    whole = xr.load_dataset(path, decode_timedelta=False)
    names = list(whole.data_vars)
    if len(names) <= size:
        yield path
        return
    for start in range(0, len(names), size // 2):
        write_netcdf(whole[names[start : start + size // 2]], Path("part.nc"))
        yield Path("part.nc")


def cf_findings(path):
    """The IOOS checker's, for the version that the file declares."""
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    with xr.open_dataset(path) as file:
        version = file.attrs["Conventions"].lower().replace("-", ":")
    CheckSuite.load_all_available_checkers()
    _, crashed = ComplianceChecker.run_checker(
        str(path),
        [version],
        0,
        "strict",
        skip_checks=HORIZONTAL,
        output_filename="cf.json",
        output_format="json",
    )
    assert not crashed
    checks = json.loads(Path("cf.json").read_text())[version]["all_priorities"]
    return [message for check in checks for message in check["msgs"]]


def test_every_kind_is_tried():
    assert set(WRITERS) == set(KINDS)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("kind", WRITERS)
def test_the_file_meets_cf_and_no_plot_draws_nothing(kind, scm_command):
    Path("input").mkdir()
    Path("input/mast.csv").write_text(MAST)
    write_mast(Path("input"))
    scm.run("gabls1").to_netcdf("input/run.nc")
    status, _, errors = scm_command(*WRITERS[kind].split(), "--no-plot")
    assert status == 0, errors
    assert not list(Path().rglob("*.png"))
    (path,) = (path for path in Path().glob("*.nc") if xr.load_dataset(path).kind == kind)
    # A sweep's dimensions bear the case's dotted keys, which CF advises against but allows.
    dotted = re.compile(r"\w+ \w+\.[\w.]+ should begin with")
    findings = [finding for part in in_parts(path) for finding in cf_findings(part)]
    assert [finding for finding in findings if not dotted.match(finding)] == []


@pytest.mark.parametrize(
    "command", sorted(set(COMMANDS) - {"plot", "inspect", "closures", "cases", "schema"})
)
def test_every_command_that_draws_takes_no_plot(command, scm_command, capsys):
    with pytest.raises(SystemExit):
        scm_command(command, "--help")
    assert "--no-plot" in capsys.readouterr().out


@pytest.mark.parametrize("name", sorted(set(scm.__all__) - {"__version__"}))
def test_help_is_a_page_that_names_every_argument(name):
    public = getattr(scm, name)
    page = inspect.getdoc(public)
    assert "\n\n" in page, "a summary line is not enough"
    arguments = inspect.signature(public).parameters if inspect.isfunction(public) else ()
    assert [word for word in arguments if not re.search(rf"\b{word}\b", page)] == []
