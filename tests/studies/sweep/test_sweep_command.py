"""`scm sweep`: its files, messages and figures."""

import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import scm

WIND = "forcing.geostrophic_u"
SHORT = ("gabls1", "--set", "duration=1 h", "--set", "grid.levels=16")
STUDY = """\
study: sweep
case: gabls1
set: {duration: 1 h}
vary:
  forcing.geostrophic_u: [4, 8]
  surface.z0m: 0.1:0.3:3
times: final
"""


def test_a_failed_member_gives_status_1_and_still_the_file_and_figure(scm_command):
    status, out, err = scm_command("sweep", *SHORT, "--vary", "surface.z0m=0.1,40")
    assert status == 1
    assert "1 of 2 members failed, the first with surface.z0m=40" in err
    assert "with 1 missing" in out
    assert sorted(path.name for path in Path("output").iterdir()) == ["gabls1.nc", "gabls1.png"]
    assert scm_command("plot", "output/gabls1.nc", "-o", "again.svg")[0] == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "--vary: give at least one key"),
        (["--vary", "grid.level=8,9"], "--vary grid.level: unknown key"),
        (["--vary", "duration=1 h,2 h"], "duration is set, but a varied key replaces it"),
        (["--closure", "louis", "--vary", "closure=tke,sharp"], "closure is set, but"),
        (["--set", "site.latitude=50", "--vary", "site.coriolis=1e-4"], "site.latitude is set"),
        (["--vary", f"{WIND}=4", "--workers", "2", "--scheduler", "x"], "not both"),
    ],
)
def test_bad_input_gives_status_2_and_no_file(scm_command, words, message):
    status, _, err = scm_command("sweep", *SHORT, *words, "-o", "out.nc")
    assert (status, list(Path().iterdir())) == (2, [])
    assert message in err


def test_a_study_file_runs_and_flags_go_before_it(scm_command):
    """Expected: the same case run alone."""
    Path("winds.yaml").write_text(STUDY)
    assert scm_command("sweep", "winds.yaml", "--vary", f"{WIND}=5,6", "--no-plot")[0] == 0
    member = xr.load_dataset("output/winds.nc").sel({WIND: 6, "surface.z0m": 0.2})
    run = scm.run(scm.load_case("gabls1", {"duration": 3600, WIND: 6, "surface.z0m": 0.2}))
    np.testing.assert_array_equal(member.theta, run.theta[-1:])
    Path("winds.yaml").write_text(STUDY.replace("z0m", "z0n"))
    assert "winds.yaml, line 6: surface.z0n: unknown key" in scm_command("sweep", "winds.yaml")[2]


def test_the_stability_map_runs_from_weakly_to_very_stable(scm_command):
    """Expected: h/L grows with cooling and falls with wind, as the bulk Richardson number does."""
    coarse = [f"{WIND}+initial.u=1:15:5", "surface.theta.rate=-0.1 K/h:-2.5 K/h:5"]
    status, _, err = scm_command("sweep", "stability_map", *(f"--vary={one}" for one in coarse))
    result = xr.load_dataset("output/stability_map.nc")
    # At 1 m/s, L comes down to the first level, which is already near the roughness length.
    assert (status, "does not resolve" in err, result.status[1:].any()) == (0, True, False)
    stability = (result.bl_height / result.obukhov_length).values[..., -1]
    assert (np.diff(stability, axis=0) < 0).all()
    assert (np.diff(stability, axis=1) > 0).all()
    assert stability[-1, 1] < 10 < stability[0, -1]
    panel, bar = scm.plot(result, panels="stability").axes
    names = [text.get_text() for text in bar.get_yticklabels()]
    drawn = panel.collections[0].get_array().T[:, ::-1]  # the figure sorts the rates
    assert names[int(drawn[0, -1])].startswith("very stable")
    assert names[int(drawn[-1, 1])].startswith("weakly stable")


@pytest.mark.parametrize(
    "words",
    [
        ["--vary", "closure=sorbjan,sharp", "--vary", "grid.top=300,400"],
        ["--vary", "site.latitude=40:70", "--vary", "output.interval=600:900", "--samples", "3"],
        ["--vary=surface.z0m=log:0.01:0.1", "--vary=grid.top=300:400", "--sobol=8"],
    ],
)
def test_the_file_meets_cf_but_for_the_dots_in_its_keys(scm_command, words):
    """Expected: the IOOS compliance checker's verdict."""
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    assert scm_command("sweep", *SHORT, *words, "-o", "out.nc", "--no-plot")[0] == 0
    CheckSuite.load_all_available_checkers()
    _, crashed = ComplianceChecker.run_checker(
        "out.nc", ["cf:1.8"], 0, "strict", output_filename="cf.json", output_format="json"
    )
    checks = json.loads(Path("cf.json").read_text())["cf:1.8"]["all_priorities"]
    findings = [message for check in checks for message in check["msgs"]]
    assert not crashed
    assert [m for m in findings if not ("." in m.split()[1] and "should begin with" in m)] == []


@pytest.mark.parametrize(
    ("vary", "options"),
    [
        ({WIND: [8]}, {"variables": ["u"]}),
        ({WIND: [9, 7], "initial.v": [0, 1], "closure": ["sorbjan", "sharp"]}, {}),
        ({WIND: (6, 9)}, {"samples": 4}),
        ({WIND: (6, 9), "initial.v": (0, 1), "duration": (600, 900)}, {"samples": 4}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*does not resolve")
def test_every_shape_has_a_figure_in_which_names_stay_text(vary, options):
    case = scm.load_case("gabls1", {"duration": 600, "grid.levels": 16, "name": r"$\bad$"})
    figure = scm.plot(scm.sweep(case, vary, **{"variables": ["ustar"]} | options))
    figure.draw_without_rendering()  # would raise on the unknown symbol
    assert figure.get_suptitle().startswith(r"\$\bad\$")
